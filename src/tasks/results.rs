//! All that is known about one model.

use std::sync::Arc;

use super::Verification;
use super::answers::{Answer, Baseline, Source};
use super::carried::Carried;
use super::goals::Level;
use super::tags::TagCheck;
use super::terms::Wish;
use crate::explain::{Conflict, Explanation, Pin, ValueReport};
use crate::model::{Assignment, Value, VariableId};
use crate::solvers::{Count, Outcome, Solution, Status};

#[derive(Clone, Default)]
pub struct Results {
    /// While a solver runs, its best solution so far.
    pub outcome: Option<Outcome>,
    /// What its solution has reached, if there was more to aim at than one objective.
    pub levels: Vec<Level>,
    pub source: Source,
    pub is_running: bool,
    /// Values that the user holds fixed without editing the file.
    pub pins: Vec<Pin>,
    /// Constraints that the user lets be broken, at a price. In order.
    pub wishes: Vec<Wish>,
    /// In the order of their numbers.
    pub answers: Vec<Arc<Answer>>,
    pub baseline: Option<Arc<Baseline>>,
    /// What the user has given the next search to go on from.
    pub start: Option<Arc<Assignment>>,
    /// From before the last edit.
    pub carried: Option<Arc<Carried>>,
    pub explanation: Option<Explanation>,
    /// The answer to "why not better?".
    pub bound: Option<Explanation>,
    /// A solution that should be valid, for the next request.
    pub given_example: Option<Arc<str>>,
    /// What rejects it.
    pub example: Option<Explanation>,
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
    Solution {
        number: usize,
        objective: Option<Value>,
    },
    LastSolution {
        count: usize,
    },
    SaidToBeLastSolution {
        solver: String,
    },
    NoSolutionInTime,
    LastConflict {
        count: usize,
    },
    NoConflictInTime,
    Alternatives {
        count: usize,
        least_distance: usize,
        is_complete: bool,
    },
    /// They were found earlier, and have been checked again.
    Recalled,
    /// An edit has taken away what they were about.
    LostTerms {
        pins: usize,
        wishes: usize,
    },
}

#[derive(Clone)]
pub struct Question {
    pub pin: Pin,
    /// Of the instance with that value.
    pub outcome: Outcome,
    pub levels: Vec<Level>,
    pub explanation: Option<Explanation>,
}

impl Results {
    /// The answer to the main question, which no "why not?" changes. Only without one is it that of the question.
    pub fn solution(&self) -> Option<&Solution> {
        self.outcome.as_ref().and_then(|outcome| outcome.solution.as_ref()).or(self.answering_solution())
    }

    /// Of [`Self::solution`]. An optimum under pins, or of a side question, is none of the instance.
    pub fn status_to_write(&self) -> Status {
        match &self.outcome {
            Some(main) if main.solution.is_some() && self.pins.is_empty() => main.status,
            _ => Status::Sat,
        }
    }

    /// The one that has the value which was asked about.
    pub fn answering_solution(&self) -> Option<&Solution> {
        self.question.as_ref()?.outcome.solution.as_ref()
    }

    /// What the solution in view is compared with.
    pub fn compared(&self) -> Option<Arc<Baseline>> {
        match self.answering_solution() {
            Some(_) => Some(Arc::new(Baseline::of(self.outcome.as_ref()?.solution.as_ref()?, None))),
            None => self.baseline.clone(),
        }
    }

    /// That which the pictures show.
    pub fn solution_in_view(&self) -> Option<&Solution> {
        self.answering_solution().or(self.solution())
    }

    /// Whether "why not?", "why not better?" or an example stands before the main answer.
    pub fn has_side_answer(&self) -> bool {
        self.question.is_some() || self.bound.is_some() || self.example.is_some()
    }

    pub fn without_side_answer(&self) -> Self {
        Self { question: None, bound: None, example: None, notice: None, ..self.clone() }
    }

    /// Of the question, or else of the instance.
    pub fn refutation(&self) -> Option<&Explanation> {
        self.question.as_ref().and_then(|question| question.explanation.as_ref()).or(self.explanation.as_ref())
    }

    /// The one that is marked in the text.
    pub fn shown_explanation(&self) -> Option<&Explanation> {
        self.example.as_ref().or(self.refutation()).or(self.bound.as_ref())
    }

    /// The same, if edits of the text can answer it.
    pub fn explanation_to_mend(&mut self) -> Option<&mut Explanation> {
        let is_of_text = self.question.is_none() && self.wishes.is_empty();
        let shown = self.example.as_mut().or(if is_of_text { self.explanation.as_mut() } else { None });
        shown.or(self.bound.as_mut()).filter(|explanation| explanation.pins.is_empty())
    }

    pub fn is_empty(&self) -> bool {
        self.outcome.is_none()
            && self.pins.is_empty()
            && self.wishes.is_empty()
            && self.answers.is_empty()
            && self.question.is_none()
            && self.example.is_none()
            && self.count.is_none()
            && self.verification.is_none()
    }
}
