//! The whole of `auto` against brute force. On a model that small MAC would end before any other solver joins, so
//! here all join at once, and each turn is a few steps long.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::contract::{Context, Findings, Problem, Settings, Solver, Started, Step};
use super::portfolio::entrant::Entrant;
use super::portfolio::versions::Version;
use super::portfolio::{auto, race};
use super::*;
use crate::budget::Budget;
use crate::engine::OutOfBudget;
use crate::model::random::{self, seeds};
use crate::model::{Model, Value};
use crate::reformulate::{Note, tests as reformulations};

/// They apply to few of the random models, and have tests of their own.
const SPECIALISTS: [&str; 5] = ["lattice", "tours", "windows", "schedules", "pairs"];

/// What each entrant has done, by name, over all races.
type Ledger = Arc<Mutex<BTreeMap<&'static str, Deeds>>>;

#[derive(Debug, Default)]
struct Deeds {
    turns: usize,
    solutions: usize,
    solutions_heard_of: usize,
    proofs: usize,
}

/// A solver whose turns are short, and all count the same.
struct Hurried<'a> {
    solver: Box<dyn Solver + 'a>,
    name: &'static str,
    /// It searches in one of so many turns, for so much work.
    period: u64,
    effort: u64,
    turns: u64,
    /// The entrants that have yet to be built. None searches before all are.
    awaited: Arc<AtomicUsize>,
    ledger: Ledger,
}

impl Solver for Hurried<'_> {
    fn advance(&mut self, _: u64) -> Result<Step, OutOfBudget> {
        self.turns += 1;
        // It lets the other thread in, even on one core.
        std::thread::yield_now();
        if self.awaited.load(Relaxed) > 0 || !self.turns.is_multiple_of(self.period) {
            return Ok(Step::Paused);
        }
        let step = self.solver.advance(self.effort)?;
        let mut ledger = self.ledger.lock().unwrap();
        let deeds = ledger.entry(self.name).or_default();
        deeds.turns += 1;
        deeds.solutions += usize::from(matches!(step, Step::Found(_)));
        deeds.proofs += usize::from(matches!(step, Step::Refuted(_)));
        Ok(step)
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.ledger.lock().unwrap().entry(self.name).or_default().solutions_heard_of += 1;
        self.solver.require_better_than(best);
    }

    fn bound(&self) -> Option<Value> {
        self.solver.bound()
    }

    fn work(&self) -> u64 {
        self.turns
    }

    fn statistics(&self) -> Statistics {
        self.solver.statistics()
    }

    fn findings(&self) -> Findings {
        self.solver.findings()
    }
}

/// Gives the outcome, and the number of lemmas that were shared. The seed says who is the favourite.
fn race_of_all(model: &Model, threads: usize, seed: u64, ledger: &Ledger) -> (Outcome, usize) {
    let (request, budget) = (Request { threads, seed, ..Request::default() }, Budget::unlimited());
    let problem = Problem::new(model, &request, &budget);
    let mut entrants = auto::entrants(&problem, &Settings::default());
    entrants.retain(|entrant| !["totals", "parts", "advice"].contains(&entrant.name) && !entrant.needs_version);
    let awaited = Arc::new(AtomicUsize::new(entrants.len()));
    let favourite = seed as usize / 3 % entrants.len();
    let hurry = |(position, entrant): (usize, Entrant)| {
        let Entrant { name, start, .. } = entrant;
        // The favourite searches more than the others, so that each entrant ends some of the races.
        let (period, effort) = if position == favourite { (1, 20_000) } else { ([1, 4, 30][seed as usize % 3], 300) };
        let (awaited, ledger) = (awaited.clone(), ledger.clone());
        Entrant {
            start: Box::new(move |context| {
                let solver = start(context);
                awaited.fetch_sub(1, Relaxed);
                let (awaited, ledger) = (awaited.clone(), ledger.clone());
                Ok(Box::new(Hurried { solver: solver?, name, period, effort, turns: 0, awaited, ledger }))
            }),
            share: 1,
            delay: 0,
            start_cost: 0,
            needs_solution: false,
            version: Version::Written,
            applies: Some(|_, _| true),
            ..entrant
        }
    };
    let entrants: Vec<_> = entrants.into_iter().enumerate().map(hurry).collect();
    let outcome = race::race(&problem, "auto", &entrants, &budget, &|progress| {
        if let Progress::Improved { so_far: Outcome { bound: Some(bound), .. }, .. } = progress
            && let Some((objective, optimum)) = model.objective.as_ref().zip(random::optimum(model))
        {
            assert!(!objective.sense.is_better(optimum, *bound), "seed {seed}");
        }
    });
    (outcome, problem.exchange.trade(&mut Default::default(), Vec::new(), Value::MIN).len())
}

/// Gives what each entrant did, and the number of lemmas that were shared.
fn check_races(model_for: fn(u64) -> Model, threads: usize) -> (BTreeMap<&'static str, Deeds>, usize) {
    let (ledger, mut lemmas) = (Ledger::default(), 0);
    for seed in seeds(120) {
        let model = model_for(seed);
        let (outcome, shared) = race_of_all(&model, threads, seed, &ledger);
        tests::check_outcome(&model, &random::solutions(&model), &outcome, false, &format!("auto on seed {seed}"));
        lemmas += shared;
    }
    (std::mem::take(&mut ledger.lock().unwrap()), lemmas)
}

#[test]
fn all_the_optimisers_together_agree_with_brute_force() {
    let model_for =
        |seed| if seed % 5 == 0 { random::optimisation_model(seed) } else { objective_tests::model_for(seed) };
    for threads in [1, 2] {
        let (mut ledger, lemmas) = check_races(model_for, threads);
        ledger.retain(|name, _| !SPECIALISTS.contains(name));
        assert_eq!(ledger.len(), 8, "{ledger:?}");
        for (name, deeds) in &ledger {
            assert!(deeds.turns > 50 && deeds.solutions > 0 && deeds.solutions_heard_of > 0, "{name}: {ledger:?}");
        }
        assert!(ledger.values().filter(|deeds| deeds.proofs > 0).count() >= 4, "{ledger:?}");
        assert!(lemmas > 100, "{lemmas}");
    }
}

#[test]
fn all_the_satisfiers_together_agree_with_brute_force() {
    let model_for = |seed| match seed % 4 {
        0 => random::table_model(seed, 7, 15),
        1 => random::mixed_model(seed),
        _ => Model { objective: None, ..objective_tests::model_for(seed / 2) },
    };
    for threads in [1, 2] {
        let (mut ledger, _) = check_races(model_for, threads);
        ledger.retain(|name, _| !SPECIALISTS.contains(name));
        assert_eq!(ledger.len(), 5, "{ledger:?}");
        assert!(ledger.values().all(|deeds| deeds.solutions + deeds.proofs > 0), "{ledger:?}");
    }
}

/// A solver that spends its first turn on nothing, which makes it time to reformulate.
struct Late<'a>(Box<dyn Solver + 'a>, u64);

impl Solver for Late<'_> {
    fn advance(&mut self, _: u64) -> Result<Step, OutOfBudget> {
        self.1 += 1;
        if self.1 == 1 { Ok(Step::Paused) } else { self.0.advance(20_000) }
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.0.require_better_than(best);
    }

    fn bound(&self) -> Option<Value> {
        self.0.bound()
    }

    fn work(&self) -> u64 {
        1_000_000 * self.1
    }

    fn statistics(&self) -> Statistics {
        self.0.statistics()
    }

    fn note(&self) -> Option<Note> {
        self.0.note()
    }
}

#[test]
fn solvers_on_different_versions_of_a_model_agree_with_brute_force() {
    let (mut winners, mut reformulated) = (std::collections::BTreeSet::new(), 0);
    for (model, seed) in reformulations::plain_models(12).zip(0..) {
        let (request, budget) = (Request { threads: 1 + seed % 2, ..Request::default() }, Budget::unlimited());
        let problem = Problem::new(&model, &request, &budget);
        let late = |entrant: Entrant| {
            let Entrant { start, .. } = entrant;
            let start: Box<dyn for<'a> Fn(&Context<'a>) -> Started<'a> + Sync> =
                Box::new(move |context| Ok(Box::new(Late(start(context)?, 0))));
            Entrant { start, delay: 0, start_cost: 0, share: 1, ..entrant }
        };
        let mut entrants: Vec<_> = auto::entrants(&problem, &Settings::default()).into_iter().map(late).collect();
        let first = seed / 13 % entrants.len();
        entrants.rotate_left(first);
        let outcome = race::race(&problem, "auto", &entrants, &budget, &|_| {});
        let (answer, context) =
            (reformulations::answer(&model, &reformulations::solutions(&model)), (&outcome, &model));
        assert_eq!(outcome.solution.as_ref().map(|solution| solution.objective), answer, "{context:?}");
        assert!(outcome.remarks.iter().all(|remark| !remark.contains("bug")), "{context:?}");
        match answer {
            None => assert!(
                reformulations::solutions(&model.restricted_to(outcome.conflict.clone())).is_empty(),
                "{context:?}"
            ),
            Some(optimum) => assert_eq!(outcome.bound, optimum, "{context:?}"),
        }
        reformulated += usize::from(!outcome.reformulations.is_empty());
        winners.insert(outcome.solver);
    }
    assert!(reformulated > 100 && winners.len() >= 6, "{reformulated} and {winners:?}");
}
