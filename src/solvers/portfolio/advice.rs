//! The entrant that solves nothing. Once a run is long, it looks for a remedy that only the model's author can apply.

use crate::engine::OutOfBudget;
use crate::reformulate::{Note, near_symmetry};
use crate::solvers::contract::{Context, Solution, Solver, Started, Statistics, Step};

struct Advice(Option<Note>);

pub fn start<'a>(context: &Context<'a>, _: &()) -> Started<'a> {
    Ok(Box::new(Advice(near_symmetry(context.problem.model, &context.budget))))
}

impl Solver for Advice {
    fn advance(&mut self, _: u64) -> Result<Step, OutOfBudget> {
        Ok(Step::GaveUp(String::new()))
    }

    fn require_better_than(&mut self, _: &Solution) {}

    fn work(&self) -> u64 {
        0
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }

    fn note(&self) -> Option<Note> {
        self.0.clone()
    }
}
