//! All that is known about one model.

use std::sync::Arc;

use super::Verification;
use super::tags::TagCheck;
use crate::explain::{Conflict, Explanation, Pin, ValueReport};
use crate::model::{Value, VariableId};
use crate::reader::Reading;
use crate::solvers::{Count, Outcome, Solution};

#[derive(Clone, Default)]
pub struct Results {
    /// While a solver runs, its best solution so far.
    pub outcome: Option<Outcome>,
    pub is_running: bool,
    /// Values that the user holds fixed without editing the file.
    pub pins: Vec<Pin>,
    pub explanation: Option<Explanation>,
    /// The answer to "why not better?".
    pub bound: Option<Explanation>,
    /// The answer to "why not?".
    pub question: Option<Question>,
    pub values: Option<Arc<ValueReport>>,
    pub count: Option<Count>,
    pub tag_check: Option<TagCheck>,
    pub verification: Option<Verification>,
    /// Those shown so far, so that the next one differs.
    pub earlier_solutions: Vec<Vec<Value>>,
    /// Proved when the first of them was found.
    pub optimum: Option<Value>,
    /// Of [`Self::solution`], in order: the variables that any value suits.
    pub free: Arc<[VariableId]>,
    pub earlier_conflicts: Vec<Conflict>,
    /// What the last request came to, if nothing above says it.
    pub notice: Option<Notice>,
    /// There were results, until an edit changed the model.
    pub is_outdated: bool,
}

#[derive(Clone)]
pub enum Notice {
    NoObjective,
    InexplicableObjective,
    UnexplainedOptimum(Value),
    Solution { number: usize, objective: Option<Value> },
    LastSolution { count: usize },
    SaidToBeLastSolution { solver: String },
    NoSolutionInTime,
    LastConflict { count: usize },
    NoConflictInTime,
}

#[derive(Clone)]
pub struct Question {
    pub pin: Pin,
    /// Of the instance with that value.
    pub outcome: Outcome,
    pub explanation: Option<Explanation>,
}

impl Results {
    /// The answer to the main question, which no "why not?" changes. Only without one is it that of the question.
    pub fn solution(&self) -> Option<&Solution> {
        self.outcome.as_ref().and_then(|outcome| outcome.solution.as_ref()).or(self.answering_solution())
    }

    /// The one that has the value which was asked about.
    pub fn answering_solution(&self) -> Option<&Solution> {
        self.question.as_ref()?.outcome.solution.as_ref()
    }

    /// What the pictures compare with, after "next solution" or "why not?".
    pub fn previous_solution(&self) -> Option<&[Value]> {
        match &self.question {
            Some(_) => self.outcome.as_ref()?.solution.as_ref().map(|solution| &solution.values[..]),
            None => self.earlier_solutions.last().map(Vec::as_slice),
        }
    }

    /// Whether "why not?" or "why not better?" stands before the main answer.
    pub fn has_side_answer(&self) -> bool {
        self.question.is_some() || self.bound.is_some()
    }

    pub fn without_side_answer(&self) -> Self {
        Self { question: None, bound: None, notice: None, ..self.clone() }
    }

    /// Of the question, or else of the instance.
    pub fn refutation(&self) -> Option<&Explanation> {
        self.question.as_ref().and_then(|question| question.explanation.as_ref()).or(self.explanation.as_ref())
    }

    /// The one that is marked in the text.
    pub fn shown_explanation(&self) -> Option<&Explanation> {
        self.refutation().or(self.bound.as_ref())
    }

    /// What is left after an edit of the model: the pins on variables that are still declared, found by name.
    pub fn pins_only(&self, before: &Reading, now: &Reading) -> Self {
        let carried = |&(old, value): &Pin| {
            let variable = now.one_variable(&before.model.variable(old).name).ok()?;
            Some((variable, now.read_value(variable, &before.model.value_text(old, value))?))
        };
        let is_outdated = self.is_outdated || self.is_running || !self.is_empty();
        Self { pins: self.pins.iter().filter_map(carried).collect(), is_outdated, ..Self::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.outcome.is_none()
            && self.pins.is_empty()
            && self.question.is_none()
            && self.count.is_none()
            && self.verification.is_none()
    }
}
