//! How many lines a proof takes to read.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::outline::{Merging, outline};
use super::{Branch, Ending, Proof};
use crate::model::{Constraint, Expression, Part};
use crate::reader::{Format, Reading};

/// What a screen shows at a glance. Steps are merged further until they come to this.
pub const READABLE_LINES: usize = 12;

/// Parts are alike when they come from one template or one list, or stand side by side and have the same shape.
pub fn kinds<'a>(reading: &Reading, parts: impl Iterator<Item = &'a Part>) -> Vec<usize> {
    let mut numbers = FxHashMap::default();
    let kind = |part: &Part| {
        let mut hasher = FxHasher::default();
        if part.owner.index() < reading.model.constraints.len() {
            let element = reading.constraint_element(part.owner);
            let is_row = element.name() == "args" || element.name() == "slide";
            let note = element.value_of("note");
            let around = if element.name() == "slide" { Some(element) } else { element.parent() };
            (around.map(|around| around.span()), note, part.constraint.name()).hash(&mut hasher);
            if let (Constraint::Intension(predicate), false) = (&part.constraint, is_row) {
                hash_shape(&predicate.body, &mut hasher);
            }
            // In XCSP 2.x a relation often serves a single constraint.
            if reading.format == Some(Format::Xcsp2) && !matches!(part.constraint, Constraint::Extension { .. }) {
                element.value_of("reference").hash(&mut hasher);
            }
        }
        let count = numbers.len();
        *numbers.entry(hasher.finish()).or_insert(count)
    };
    parts.map(kind).collect()
}

fn hash_shape(expression: &Expression, hasher: &mut FxHasher) {
    if let Expression::Call(operator, operands) = expression {
        operator.hash(hasher);
        for operand in operands {
            hash_shape(operand, hasher);
        }
    }
}

/// The least merging that makes it readable, and the lines that it then takes.
pub fn merging_for(proof: &Proof, kinds: &[usize]) -> (Merging, usize) {
    let mut best = (Merging::SideBySide, usize::MAX);
    for merging in [Merging::SideBySide, Merging::InTurn, Merging::Alternating] {
        let lines = lines_of(&proof.root, kinds, merging);
        if lines < best.1 {
            best = (merging, lines);
        }
        if lines <= READABLE_LINES {
            break;
        }
    }
    best
}

/// The first line of a case shares that of its heading.
fn lines_of(branch: &Branch, kinds: &[usize], merging: Merging) -> usize {
    let cases = match &branch.ending {
        Ending::Split(_, cases) => cases.iter().map(|(_, case)| lines_of(case, kinds, merging)).sum(),
        _ => 0,
    };
    outline(branch, kinds, merging).len() + 1 + cases
}

/// As good as endless for a proof that does not reach its contradiction.
pub fn line_count(reading: &Reading, proof: &Proof) -> usize {
    if proof.is_complete() { merging_for(proof, &kinds(reading, proof.parts.iter())).1 } else { usize::MAX }
}
