//! `duplicate-constraint`.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::is_shown;
use super::removal::with_deletion;
use crate::model::{Constraint, ConstraintId};
use crate::reader::Reading;
use crate::text::{Code, Diagnostic};

pub fn check(reading: &Reading, warnings: &mut Vec<Diagnostic>) {
    let model = &reading.model;
    let mut seen = FxHashMap::<u64, ConstraintId>::with_capacity_and_hasher(model.constraints.len(), FxBuildHasher);
    let before = warnings.len();
    for id in model.constraint_ids() {
        let Some(key) = fingerprint(model.constraint(id)) else { continue };
        let first = *seen.entry(key).or_insert(id);
        if first == id || model.constraint(first) != model.constraint(id) {
            continue;
        }
        let element = reading.constraint_element(id);
        if element.name() != "slide" {
            let warning = Diagnostic::new(
                Code::DuplicateConstraint,
                reading.constraint_mark(id),
                "This repeats an earlier constraint",
            )
            .with_related(reading.constraint_mark(first), "The first one");
            warnings.push(if is_shown(warnings.len() - before) {
                with_deletion(warning, "Remove the duplicate", reading, element)
            } else {
                warning
            });
        }
    }
}

/// Equal for equal constraints. It samples tables and automata, which thousands of constraints may share.
/// Costs add up, so a repeated one is no duplicate.
fn fingerprint(constraint: &Constraint) -> Option<u64> {
    Some(match constraint {
        Constraint::Soft(_) | Constraint::Unread { .. } => return None,
        Constraint::Extension { list, table, polarity } => {
            FxBuildHasher.hash_one((list, polarity, table.cells.len(), &table.cells[..table.cells.len().min(16)]))
        }
        Constraint::Regular { list, automaton } => FxBuildHasher.hash_one((list, automaton.transitions.len())),
        other => FxBuildHasher.hash_one(other),
    })
}
