//! The constraints that an author has tagged as symmetry-breaking or redundant, and so promises to change no answer.

use super::Prover;
use crate::model::{ConstraintId, Model, Value};
use crate::reader::{Passage, Reading};
use crate::solvers::Answer;

/// With its tag.
pub type Tagged = (Passage, &'static str);

pub fn untagged(model: &Model, tagged: &[Tagged]) -> Vec<ConstraintId> {
    let mut is_tagged = vec![false; model.constraints.len()];
    for (passage, _) in tagged {
        is_tagged[passage.first.index()..passage.end.index()].fill(true);
    }
    model.constraint_ids().filter(|id| !is_tagged[id.index()]).collect()
}

/// Those that rule out `values`.
pub fn broken_by(model: &Model, mut tagged: Vec<Tagged>, values: &[Value]) -> Vec<Tagged> {
    let constraints = |passage: &Passage| &model.constraints[passage.first.index()..passage.end.index()];
    tagged.retain(|(passage, _)| constraints(passage).iter().any(|constraint| !constraint.is_satisfied(values)));
    tagged
}

/// Some that `conflict` needs, and others if it takes those too. Without them there is a solution. Empty if no such are
/// found.
pub fn blamed_tags(prover: &mut Prover, reading: &Reading, conflict: &[ConstraintId]) -> Vec<Tagged> {
    let all = reading.tagged_passages();
    let is_in_conflict = |(passage, _): &Tagged| conflict.iter().any(|&id| passage.contains(id));
    let suspects: Vec<_> = all.iter().copied().filter(is_in_conflict).collect();
    if suspects.is_empty() || !reading.model.is_fully_read() {
        return Vec::new();
    }
    let others = (all != suspects).then_some(all);
    for tagged in [suspects].into_iter().chain(others) {
        if let Answer::Solution(values) = prover.ask(&untagged(prover.model, &tagged)) {
            return broken_by(prover.model, tagged, &values);
        }
    }
    Vec::new()
}
