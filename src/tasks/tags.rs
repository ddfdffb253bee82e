//! Whether the constraints that are tagged as symmetry-breaking or redundant change the answer.

use crate::explain::{Tagged, broken_by, untagged};
use crate::model::{Model, Value};
use crate::solvers::{Outcome, Status};

#[derive(Clone)]
pub struct TagCheck {
    /// If they change the answer, only those that rule out the better one.
    pub tagged: Vec<Tagged>,
    /// `None` if that was not decided.
    pub changes_answer: Option<bool>,
    pub with: Answer,
    pub without: Answer,
}

pub type Answer = (Status, Option<Value>);

pub fn without_tagged(model: &Model, tagged: &[Tagged]) -> Model {
    Model { objective: model.objective.clone(), ..model.restricted_to(untagged(model, tagged)) }
}

impl TagCheck {
    pub fn new(model: &Model, tagged: Vec<Tagged>, with: &Outcome, without: &Outcome) -> Self {
        let beats = |own: Option<Value>, other: Option<Value>| match (&model.objective, own, other) {
            (Some(objective), Some(own), Some(other)) => objective.sense.is_better(own, other),
            _ => false,
        };
        let is_beaten = with.status == Status::Unsat || beats(without.objective(), with.bound);
        let better = without.solution.as_ref().filter(|_| is_beaten);
        let is_matched = match model.objective {
            Some(_) => without.bound.is_some() && without.bound == with.objective(),
            None => with.solution.is_some(),
        };
        let (tagged, changes_answer) = match better {
            Some(solution) => (broken_by(model, tagged, &solution.values), Some(true)),
            None if tagged.is_empty() || is_matched || without.status == Status::Unsat => (tagged, Some(false)),
            None => (tagged, None),
        };
        let [with, without] = [with, without].map(|outcome| (outcome.status, outcome.objective()));
        Self { tagged, changes_answer, with, without }
    }
}
