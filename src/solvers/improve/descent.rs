//! Asks each run for a larger improvement than the last, while runs succeed.

use crate::engine::{Engine, Literal};
use crate::model::{Sense, Value};
use crate::solvers::search::{Driver, RunEnd};

#[derive(Default)]
pub struct Descent {
    /// How much better the next run first tries to be.
    ambition: Value,
}

impl Driver for Descent {
    fn open_run(&mut self, engine: &Engine) -> Option<Literal> {
        let (objective, sense) = engine.network.objective?;
        let (min, max) = engine.store.bounds(objective);
        let stride = self.ambition.min((max - min + 1) / 2);
        match sense {
            _ if stride <= 1 => None,
            Sense::Minimize => Some(Literal::at_most(objective, max - stride)),
            Sense::Maximize => Some(Literal::at_least(objective, min + stride)),
        }
    }

    fn close_run(&mut self, end: RunEnd) {
        match end {
            RunEnd::Solution => self.ambition = self.ambition.saturating_mul(2).max(1),
            RunEnd::Cutoff => self.ambition = 0,
        }
    }
}
