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

pub use oracle::{Answer, Oracle};

use super::registry::{Description, Method};
use super::settings::Setting;
use super::solver::{Context, Solver, Started, Step};
use super::{Solution, Statistics};
use crate::budget::Budget;
use crate::engine::{Halt, Literal, OutOfBudget};
use crate::model::{Constraint, Model, Sense, Value};
use encoding::{Encoding, MOST_LITERALS};

pub const DESCRIPTION: Description = Description {
    name: "learn",
    summary: "Clause learning, by CaDiCaL on a SAT encoding",
    complete: true,
    settings: &[
        Setting::choice("cliques", &["on", "off"], "Recognise cliques of disequalities as allDifferent"),
        Setting::choice(
            "gaps",
            &["check", "stop"],
            "For a constraint too large to encode: check it on each candidate, or give up",
        ),
    ],
    method: Method::Single(start),
};

/// What a literal of the encoding and a tick of CaDiCaL's clock cost, in the engine's units of work.
const WORK_PER_LITERAL: u64 = 40;
const WORK_PER_TICK: u64 = 9;

struct Learn<'a> {
    model: &'a Model,
    /// `None` once propagation alone has refuted the instance.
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

fn start<'a>(context: &Context<'a>) -> Started<'a> {
    let mut engine = context.engine()?;
    let encoding = match engine.propagate(&mut ()) {
        Err(Halt::OutOfBudget) => return Err(OutOfBudget),
        Err(Halt::Conflict(_)) => None,
        Ok(()) => {
            let (network, store) = (&engine.network, &engine.store);
            let domain = |variable| match network.domain(variable) {
                declared if store.size(variable) == declared.size() && store.is_enumerated(variable) => {
                    declared.clone()
                }
                declared => store.domain(variable).intersection(declared),
            };
            Some(Encoding::new(network.clone(), network.variables().map(domain), context.seed, &context.budget))
        }
    };
    Ok(Box::new(Learn {
        model: context.problem.model,
        encoding,
        checks_gaps: context.settings.word("gaps") == "check",
        best: None,
        is_bound_new: false,
        ambition: 0,
        limit: None,
        calls: 0,
        budget: context.budget.clone(),
    }))
}

impl Learn<'_> {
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

impl Solver for Learn<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let ticks = effort.max(self.work() / 8) / WORK_PER_TICK;
        let aim = self.encoding.as_ref().and_then(|encoding| self.ambitious_bound(encoding));
        let all = || {
            Step::Refuted(
                self.model
                    .constraint_ids()
                    .filter(|&id| !matches!(self.model.constraint(id), Constraint::Unread { .. }))
                    .collect(),
            )
        };
        let Some(encoding) = &mut self.encoding else { return Ok(all()) };
        let until = encoding.integers.formula.size + (effort / WORK_PER_LITERAL) as usize;
        while !encoding.is_complete() {
            encoding.write_next();
            if encoding.integers.formula.is_cut_short {
                return Err(OutOfBudget);
            }
            if encoding.outgrows(MOST_LITERALS) || (encoding.has_gaps && !self.checks_gaps) {
                return Ok(Step::GaveUp("The instance is too large to write as clauses.".to_owned()));
            }
            if encoding.integers.formula.size > until {
                return Ok(Step::Paused);
            }
        }
        if let Some(best) = self.best.as_ref().filter(|_| std::mem::take(&mut self.is_bound_new)) {
            self.model
                .variable_ids()
                .for_each(|variable| encoding.integers.prefer(variable, best.values[variable.index()]));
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
                (self.limit, self.ambition) = (aim.map(|aim| (!aim).value), self.ambition / 4);
            }
            (None, _) if self.budget.is_spent() => return Err(OutOfBudget),
            (None, _) => self.ambition /= 2,
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        (self.best, self.is_bound_new) = (Some(best.clone()), true);
    }

    fn work(&self) -> u64 {
        self.encoding.as_ref().map_or(0, |encoding| {
            let formula = &encoding.integers.formula;
            // Each call also walks over all the variables, which the ticks leave out.
            formula.size as u64 * WORK_PER_LITERAL
                + formula.statistic("ticks") * WORK_PER_TICK
                + self.calls * (1000 + formula.size as u64 / 4)
        })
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
