//! The best solution and the best bound of a run as they improve, whichever of its solvers finds them.

use std::time::Instant;

use crate::model::{Sense, Value};
use crate::solvers::contract::{Improvement, Outcome, Status};

/// An outcome that is shown during the run is copied often, so it gets only about so many of the improvements.
const MOST_SHOWN_LIVE: usize = 200;

pub struct History {
    sense: Sense,
    started: Instant,
    so_far: Outcome,
    improvements: Vec<Improvement>,
}

impl History {
    pub fn new(solver: &str, sense: Sense) -> Self {
        Self { sense, started: Instant::now(), so_far: Outcome::unknown(solver), improvements: Vec::new() }
    }

    /// Gives the outcome so far, if `news` from `solver` improves it.
    pub fn record(&mut self, solver: &str, news: &Outcome) -> Option<&Outcome> {
        let is_better = |value: Value, than: Option<Value>| than.is_none_or(|than| self.sense.is_better(value, than));
        let has_better_solution = news.objective().is_some_and(|value| is_better(value, self.so_far.objective()));
        let has_better_bound =
            news.bound.is_some_and(|bound| self.so_far.bound.is_none_or(|known| self.sense.is_better(known, bound)));
        if !has_better_solution && !has_better_bound {
            return None;
        }
        if has_better_solution {
            self.so_far.status = Status::Sat;
            self.so_far.solution.clone_from(&news.solution);
        }
        if has_better_bound {
            self.so_far.bound = news.bound;
        }
        let seconds = self.started.elapsed().as_secs_f64();
        let (objective, bound) = (self.so_far.objective(), self.so_far.bound);
        self.improvements.push(Improvement { seconds, objective, bound, solver: solver.to_owned() });
        let stride = self.improvements.len().div_ceil(MOST_SHOWN_LIVE);
        self.so_far.history = self.improvements.iter().rev().step_by(stride).rev().cloned().collect();
        self.so_far.statistics.seconds = seconds;
        Some(&self.so_far)
    }

    /// Gives the final `outcome` its bound and its history.
    pub fn close(mut self, outcome: &mut Outcome) {
        if outcome.is_proved_optimal() {
            outcome.bound = outcome.objective();
        }
        if matches!(outcome.status, Status::Sat | Status::Optimal | Status::Unknown) {
            self.record(&outcome.solver, outcome);
            outcome.bound = self.so_far.bound;
        } else {
            outcome.bound = None;
        }
        outcome.history = self.improvements;
    }
}
