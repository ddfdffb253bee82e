//! A solution that a model has had, with what it was the answer to.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::goals::Ranked;
use super::terms::Wish;
use crate::explain::Pin;
use crate::model::{Assignment, Value};
use crate::reader::Reading;
use crate::solvers::Solution;

#[derive(Clone, Debug)]
pub struct Answer {
    /// From 1, in the order in which they came.
    pub number: usize,
    pub source: Source,
    pub pins: Vec<Pin>,
    pub wishes: Vec<Wish>,
    /// It has a solution.
    pub ranked: Ranked,
}

/// What it was the answer to. The store keeps these names.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    #[default]
    Solve,
    Nearest,
    Next,
    Alternative,
    Front,
    CompleteFront,
    /// It is written in the file.
    File,
}

/// What the changes of a solution are told against.
#[derive(Clone, Debug, Default)]
pub struct Baseline {
    pub values: Assignment,
    pub objective: Option<Value>,
    /// If it is one of the answers.
    pub number: Option<usize>,
}

impl Source {
    pub fn is_front(self) -> bool {
        matches!(self, Self::Front | Self::CompleteFront)
    }
}

impl Baseline {
    pub fn of(solution: &Solution, number: Option<usize>) -> Self {
        Self { values: solution.values.iter().copied().map(Some).collect(), objective: solution.objective, number }
    }
}

impl Answer {
    pub fn values(&self) -> &[Value] {
        self.ranked.outcome.solution.as_ref().map_or(&[], |solution| &solution.values)
    }

    pub fn baseline(&self) -> Option<Arc<Baseline>> {
        Some(Arc::new(Baseline::of(self.ranked.outcome.solution.as_ref()?, Some(self.number))))
    }

    /// Whether no search under its pins and wishes could do better.
    pub fn is_final(&self, reading: &Reading) -> bool {
        let Ranked { outcome, levels } = &self.ranked;
        match self.source {
            Source::CompleteFront => true,
            _ if reading.later_objectives.is_pareto => false,
            Source::Solve if !levels.is_empty() => levels.iter().all(|level| level.is_proved),
            _ if !self.wishes.is_empty() => false,
            _ => reading.model.objective.is_none() || (outcome.is_proved_optimal()),
        }
    }
}
