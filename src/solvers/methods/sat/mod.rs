//! `learn`: clause learning. The network is written as clauses for CaDiCaL. What is too large for that is checked
//! on each candidate instead, and a candidate that fails is ruled out by one more clause.

mod encoding;
mod formula;
mod integers;
mod oracle;
mod primitives;
mod scheduling;
mod sums;
mod tables;
mod terms;

pub use oracle::{Answer, Oracle};

use std::time::Duration;

use crate::budget::{Budget, Meter};
use crate::engine::{Engine, Halt, Literal, OutOfBudget};
use crate::model::{Domain, Model, Sense, Value};
use crate::solvers::contract::{
    Context, Description, Solution, Solver, Started, Statistics, Step, choices, options, refuted_by_all,
};
use encoding::Encoding;

pub const DESCRIPTION: Description = Description {
    name: "learn",
    summary: "Clause learning, by CaDiCaL on a SAT encoding",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "cliques" => finds_cliques: bool = "on", "Recognise cliques of disequalities as allDifferent";
        "gaps" => gaps: Gaps = "check", "For a constraint too large to encode: check it on each candidate, or give up";
    }
}

choices! {
    Gaps {
        Check = "check",
        Stop = "stop",
    }
}

/// What a tick of CaDiCaL's clock costs, in the engine's units of work.
const WORK_PER_TICK: u64 = 9;
/// CaDiCaL takes some 60 bytes for each.
const MOST_LITERALS: usize = 12_000_000;
/// Propagation only makes the encoding smaller, so it is left unfinished after this much work, plus so many times
/// that of building the engine.
const PROPAGATION_WORK: u64 = 10_000_000;
const PROPAGATION_PER_BUILDING: u64 = 10;

struct Sat<'a> {
    model: &'a Model,
    /// Until it has narrowed the domains.
    engine: Option<Engine>,
    propagation_work: u64,
    most_propagation_work: u64,
    seed: u64,
    /// From then on, unless that has refuted the instance.
    encoding: Option<Encoding>,
    checks_gaps: bool,
    best: Option<Solution>,
    /// The clauses do not know of `best` yet.
    is_bound_new: bool,
    /// How much better the next solution is first asked to be. It doubles while that succeeds.
    ambition: Value,
    /// No solution is better than this, as a proof has shown.
    limit: Option<Value>,
    calls: u64,
    budget: Budget,
}

pub fn start<'a>(context: &Context<'a>, options: &Options) -> Started<'a> {
    let engine = if options.finds_cliques { context.strengthened_engine()? } else { context.engine()? };
    Ok(Box::new(Sat {
        model: context.problem.model,
        propagation_work: 0,
        most_propagation_work: PROPAGATION_WORK + PROPAGATION_PER_BUILDING * engine.store.work(),
        engine: Some(engine),
        seed: context.seed,
        encoding: None,
        checks_gaps: options.gaps == Gaps::Check,
        best: None,
        is_bound_new: false,
        ambition: 0,
        limit: None,
        calls: 0,
        budget: context.budget.clone(),
    }))
}

impl Sat<'_> {
    /// One turn of the propagation that comes before the encoding.
    fn narrow_domains(&mut self, mut engine: Engine, effort: u64) -> Result<(), OutOfBudget> {
        let before = engine.store.work();
        engine.pause_propagation_after(effort);
        let propagated = engine.propagate(&mut ());
        self.propagation_work += engine.store.work() - before;
        match propagated {
            Err(Halt::Conflict(_)) => {}
            Err(Halt::OutOfBudget) => return Err(OutOfBudget),
            Err(Halt::Paused) if self.propagation_work < self.most_propagation_work => self.engine = Some(engine),
            Ok(()) | Err(Halt::Paused) => self.encoding = self.encoding_within(engine),
        }
        Ok(())
    }

    /// `None` if a domain is empty.
    fn encoding_within(&self, engine: Engine) -> Option<Encoding> {
        let (network, domains) = (engine.network.clone(), engine.domains(&mut Meter::new(&self.budget)));
        drop(engine);
        if domains.iter().any(Domain::is_empty) {
            return None;
        }
        Some(Encoding::new(network, domains.into_iter(), MOST_LITERALS, self.seed, &self.budget))
    }

    /// A bound between the best solution and the proved limit, if there is room for one.
    fn ambitious_bound(&self, encoding: &Encoding) -> Option<Literal> {
        let ((objective, sense), best) = (encoding.network.objective?, self.best.as_ref()?.objective?);
        let (low, high) = encoding.integers.bounds(objective);
        let room = best.abs_diff(self.limit.unwrap_or(if sense == Sense::Minimize { low } else { high })) as Value;
        let stride = Some(self.ambition.min(room / 2)).filter(|&stride| stride > 1 && !encoding.has_gaps)?;
        Some(if sense == Sense::Minimize {
            Literal::at_most(objective, best - stride)
        } else {
            Literal::at_least(objective, best + stride)
        })
    }
}

impl Solver for Sat<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        if let Some(engine) = self.engine.take() {
            return self.narrow_domains(engine, effort).map(|()| Step::Paused);
        }
        let ticks = effort.max(self.work() / 8) / WORK_PER_TICK;
        let aim = self.encoding.as_ref().and_then(|encoding| self.ambitious_bound(encoding));
        let all = || refuted_by_all(self.model);
        let Some(encoding) = &mut self.encoding else { return Ok(all()) };
        let until = encoding.integers.formula.work().saturating_add(effort);
        while !encoding.is_complete() {
            if encoding.write_next().is_err() || (encoding.has_gaps && !self.checks_gaps) {
                let reason = "The instance is too large to write as clauses.".to_owned();
                return if self.budget.is_spent() { Err(OutOfBudget) } else { Ok(Step::GaveUp(reason)) };
            }
            if encoding.integers.formula.work() > until {
                return Ok(Step::Paused);
            }
        }
        if !encoding.integers.formula.send(until) {
            return Ok(Step::Paused);
        }
        if std::mem::take(&mut self.is_bound_new)
            && let Some(best) = &self.best
        {
            // The phases are left to CaDiCaL. Its `phase` forces a value for good, which measured worse.
            let bound = best
                .objective
                .and_then(|value| encoding.network.better_than(value))
                .map(|bound| encoding.integers.literal(bound));
            encoding.integers.formula.define(bound.as_slice());
        }
        let assumption = aim.map(|aim| encoding.integers.literal(aim));
        self.calls += 1;
        match (encoding.integers.formula.solve(assumption.as_slice(), ticks), assumption) {
            (Some(true), _) => {
                let sense = self.model.objective.as_ref().map(|objective| objective.sense);
                let to_beat = sense.zip(self.best.as_ref().and_then(|best| best.objective));
                let is_good = |value| to_beat.is_none_or(|(sense, best)| sense.is_better(value, best));
                if let Some(values) = encoding.checked_solution(self.model, self.model.constraint_ids(), is_good) {
                    self.ambition = self.ambition.saturating_mul(2).max(1);
                    return Ok(Step::Found(values));
                }
            }
            (Some(false), None) => return Ok(all()),
            (Some(false), Some(assumption)) => {
                encoding.integers.formula.define(&[-assumption]);
                self.limit = aim.map(|aim| (!aim).value);
                self.ambition /= 4;
            }
            (None, _) if self.budget.is_spent() => return Err(OutOfBudget),
            (None, _) => self.ambition /= 2,
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.best = Some(best.clone());
        self.is_bound_new = true;
    }

    fn work(&self) -> u64 {
        self.propagation_work
            + self.encoding.as_ref().map_or(0, |encoding| {
                let formula = &encoding.integers.formula;
                // Each call also walks over all the variables, which the ticks leave out.
                formula.work()
                    + formula.statistic("ticks") * WORK_PER_TICK
                    + self.calls * (1000 + formula.size as u64 / 4)
            })
    }

    fn time_to_free(&self) -> Duration {
        self.encoding.as_ref().map_or(Duration::ZERO, |encoding| encoding.integers.formula.time_to_free())
    }

    fn statistics(&self) -> Statistics {
        let count = |name| self.encoding.as_ref().map_or(0, |encoding| encoding.integers.formula.statistic(name));
        Statistics {
            nodes: count("decisions"),
            backtracks: count("conflicts"),
            nogoods: count("conflicts"),
            seconds: 0.0,
        }
    }
}
