//! The entrant that adds the model's sums up, with more work each time, until that gives a result or clearly will not.

use crate::engine::OutOfBudget;
use crate::model::Value;
use crate::reformulate::Note;
use crate::reformulate::counting::{Count, Counting};
use crate::solvers::contract::{Context, Solution, Solver, Started, Statistics, Step};

/// An attempt cannot be paused, so each gets so many times the work that went before it.
const GROWTH: u64 = 3;
/// About half a second.
const MOST_WORK: u64 = 150_000_000;

struct Totals {
    counting: Counting,
    bound: Option<Value>,
    note: Option<Note>,
}

pub fn start<'a>(context: &Context<'a>, _: &()) -> Started<'a> {
    Ok(Box::new(Totals { counting: Counting::new(context.problem.model, &context.budget), bound: None, note: None }))
}

impl Solver for Totals {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        if self.bound.is_some() || self.work() > MOST_WORK {
            return Ok(Step::GaveUp(String::new()));
        }
        Ok(match self.counting.attempt(effort.max(GROWTH * self.work()).min(MOST_WORK)) {
            Count::Refuted(constraints, note) => {
                self.note = Some(note);
                Step::Refuted(constraints)
            }
            Count::Bound(bound, note) => {
                self.bound = Some(bound);
                self.note = Some(note);
                Step::Paused
            }
            Count::Nothing => Step::GaveUp(String::new()),
            Count::Unfinished => Step::Paused,
        })
    }

    fn require_better_than(&mut self, _: &Solution) {}

    fn bound(&self) -> Option<Value> {
        self.bound
    }

    fn work(&self) -> u64 {
        self.counting.work()
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }

    fn note(&self) -> Option<Note> {
        self.note.clone()
    }
}
