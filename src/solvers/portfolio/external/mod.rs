//! The user's own solvers: any program that reads XCSP3 and prints the competition's `s` and `v` lines.

mod answer;
mod dialogue;
mod group;
mod process;

use std::time::Instant;

pub use dialogue::Dialogue;
pub use process::run as run_program;

use crate::budget::Budget;
use crate::model::Model;
use crate::solvers::contract::{External, Observer, Outcome, Progress, Statistics, Status};
use crate::writer::{Remarks, write_instance};

impl External {
    /// Its solution is checked like ours. Its proofs cannot be, so they carry its name.
    pub fn run(&self, model: &Model, budget: &Budget, observer: Observer) -> Outcome {
        let started = Instant::now();
        let mut outcome = Outcome::unknown(&self.name);
        if !model.is_fully_read() {
            return Outcome { status: Status::Unsupported, ..outcome };
        }
        if budget.is_spent() {
            return outcome;
        }
        observer(Progress::Searching { solver: &self.name, statistics: Statistics::default() });
        let instance = write_instance(model, &Remarks::default());
        match process::run(&self.command, self.folder, &instance, budget) {
            Ok(transcript) => outcome = answer::understand(&self.name, &transcript, model, instance),
            Err(error) => outcome.remarks.push(format!("{} could not be run: {error}.", self.name)),
        }
        outcome.statistics.seconds = started.elapsed().as_secs_f64();
        outcome
    }
}
