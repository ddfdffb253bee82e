//! How a race divides its work, among solvers that only count it.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::*;
use crate::model::{Value, random};
use crate::solvers::contract::{Request, Solution, Solver};

#[derive(Clone, Default)]
struct Idler {
    work: Arc<AtomicU64>,
    forecast: Option<u64>,
    /// It finds this in its first turn.
    solution: Option<Vec<Value>>,
}

impl Solver for Idler {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        self.work.fetch_add(effort.min(TURN / 10), Relaxed);
        Ok(self.solution.take().map_or(Step::Paused, Step::Found))
    }

    fn require_better_than(&mut self, _: &Solution) {}

    fn forecast(&self) -> Option<u64> {
        self.forecast
    }

    fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}

impl Idler {
    fn entrant(&self) -> Entrant {
        Entrant::new("idler", self.clone(), |_, idler| Ok(Box::new(idler.clone())))
    }
}

/// Has an objective and a solution.
fn model() -> crate::model::Model {
    (0..).map(random::optimisation_model).find(|model| random::optimum(model).is_some()).unwrap()
}

fn run_for(turns: u64, entrants: &[Entrant]) {
    let request = Request { threads: 1, most_work: Some(turns * TURN), ..Request::default() };
    let (model, budget) = (model(), Budget::unlimited());
    race(&Problem::new(&model, &request, &budget), "", entrants, &budget, &|_| {});
}

/// The percentage of the work that goes to a solver that always makes this forecast, beside one that makes none.
fn percentage(forecast: u64, turns: u64) -> u64 {
    let prover = Idler { forecast: Some(forecast), ..Idler::default() };
    run_for(turns, &[prover.entrant(), Idler::default().entrant()]);
    100 * prover.work() / (turns * TURN)
}

#[test]
fn a_proof_that_is_near_gets_most_of_the_work() {
    assert!(percentage(40 * TURN, 100) > 80);
    assert_eq!(percentage(4000 * TURN, 100), 50);
}

#[test]
fn a_forecast_that_never_comes_true_loses_its_lead() {
    assert!(percentage(40 * TURN, 10_000) < 55);
}

#[test]
fn a_solver_that_has_long_found_nothing_loses_most_of_its_share() {
    let percentage = |turns| {
        let seeker = Idler::default();
        run_for(turns, &[Idler::default().entrant(), Entrant { fading: 9, ..seeker.entrant() }]);
        100 * seeker.work() / (turns * TURN)
    };
    assert_eq!(percentage(50), 50);
    assert!(percentage(1000) < 15);
}

#[test]
fn a_first_solution_does_not_cut_the_leaders_head_start_short() {
    for (turns, has_started) in [(4, false), (8, true)] {
        let (leader, follower) =
            (Idler { solution: random::solutions(&model()).pop(), ..Idler::default() }, Idler::default());
        run_for(
            turns,
            &[leader.entrant(), Entrant { share: 8, delay: 5 * TURN, needs_solution: true, ..follower.entrant() }],
        );
        assert_eq!(follower.work() > 0, has_started);
    }
}
