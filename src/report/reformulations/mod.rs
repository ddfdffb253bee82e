//! What was recognised in a model or derived from it, in its author's terms.

use std::cmp::Reverse;

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::labels::{Length, Place};
use super::structure::held;
use crate::model::{ConstraintId, VariableId};
use crate::reader::{Reading, Whereabouts};
use crate::reformulate::{Note, Remedy};
use crate::solvers::{Outcome, Status};
use crate::text::{counted, grouped};

/// A line names so many, and counts the others.
const MOST_NAMED: usize = 4;
const MOST_NAMED_SYMMETRIES: usize = 2;

#[derive(Serialize, JsonSchema)]
pub struct Reformulation {
    /// Such as "symmetry", "binPacking" or "shortage". The manual lists them.
    kind: &'static str,
    text: String,
    /// The constraints that it was made from, or else the declarations of the variables that it is about.
    places: Vec<Place>,
}

impl Reformulation {
    pub fn all(reading: &Reading, notes: &[Note]) -> Vec<Self> {
        let one =
            |note: &Note| Self { kind: kind(note.remedy), text: text(reading, note), places: places(reading, note) };
        applied(notes).map(one).collect()
    }
}

fn applied(notes: &[Note]) -> impl Iterator<Item = &Note> {
    notes.iter().filter(|note| !matches!(note.remedy, Remedy::NearlyValues(_)))
}

/// All that apply, after `heading`.
pub fn sentence(heading: &str, reading: &Reading, notes: &[Note]) -> Option<String> {
    let is_refutation = |note: &&Note| matches!(note.remedy, Remedy::Shortage | Remedy::Remainder(_));
    if let Some(refutation) = notes.iter().find(is_refutation) {
        return Some(format!("{heading}: {}", text(reading, refutation)));
    }
    let (symmetries, others): (Vec<_>, Vec<_>) = applied(notes).partition(|note| kind(note.remedy) == "symmetry");
    let size =
        |note: &&Note| if let Remedy::Values(count) | Remedy::Sets { count, .. } = note.remedy { count } else { 0 };
    let largest = symmetries.into_iter().sorted_by_key(|note| Reverse(size(note))).take(MOST_NAMED_SYMMETRIES);
    let named = others.into_iter().chain(largest).take(MOST_NAMED).map(|note| text(reading, note)).collect_vec();
    let unnamed = applied(notes).count() - named.len();
    let rest = if unnamed > 0 { format!("; and {unnamed} more") } else { String::new() };
    (!named.is_empty()).then(|| format!("{heading}: {}{rest}", named.join("; ")))
}

impl Outcome {
    /// The quiet lines under its verdict: what was used, and for a run that stays open, what might help.
    pub fn reformulation_lines(&self, reading: &Reading) -> Vec<String> {
        let is_open = self.status == Status::Unknown || (self.status == Status::Sat && self.objective().is_some());
        let advice = if is_open { self.advice(reading) } else { None };
        sentence("Used", reading, &self.reformulations).into_iter().chain(advice).collect()
    }

    /// A remedy that only the model's author can apply.
    pub fn advice(&self, reading: &Reading) -> Option<String> {
        let note = self.reformulations.iter().find(|note| matches!(note.remedy, Remedy::NearlyValues(_)))?;
        Some(format!("Not used: {}", text(reading, note)))
    }
}

fn kind(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::Integers(_) => "integers",
        Remedy::AllDifferent => "allDifferent",
        Remedy::Cardinality => "cardinality",
        Remedy::BinPacking => "binPacking",
        Remedy::NoOverlap => "noOverlap",
        Remedy::Cumulative => "cumulative",
        Remedy::Circuit => "circuit",
        Remedy::Indicators(_) => "indicators",
        Remedy::Assignment => "assignment",
        Remedy::Selection => "selection",
        Remedy::Values(_) | Remedy::Cells(_) | Remedy::Sets { .. } | Remedy::Mirror | Remedy::NearlyValues(_) => {
            "symmetry"
        }
        Remedy::Shortage => "shortage",
        Remedy::Remainder(_) => "remainder",
        Remedy::Bound(_) => "bound",
        Remedy::Parts(_) => "parts",
    }
}

/// Pins are constraints too, which follow those of the text.
fn written<'a>(reading: &'a Reading, note: &'a Note) -> impl Iterator<Item = ConstraintId> + 'a {
    note.constraints.iter().copied().filter(|id| id.index() < reading.model.constraints.len())
}

fn text(reading: &Reading, note: &Note) -> String {
    let names = || held(&reading.model, &note.variables.iter().map(|variable| variable.0).collect_vec(), 2);
    let lines = Whereabouts::lines_of(written(reading, note).map(|id| reading.constraint_whereabouts(id)));
    let lines = lines.unwrap_or_else(|| "the pins".to_owned());
    match note.remedy {
        Remedy::Integers(1) => format!("a row of 0/1 variables is one integer ({lines})"),
        Remedy::Integers(count) => format!("{} rows of 0/1 variables are one integer each ({lines})", grouped(count)),
        Remedy::AllDifferent
        | Remedy::Cardinality
        | Remedy::BinPacking
        | Remedy::NoOverlap
        | Remedy::Cumulative
        | Remedy::Circuit => format!("`{}` for {lines}", kind(note.remedy)),
        Remedy::Indicators(count) => format!("{} in place of a large factor ({lines})", counted(count, "condition")),
        Remedy::Assignment => format!("the cheapest assignment bounds the costs ({lines})"),
        Remedy::Selection => format!("only the set of values of {} matters", names()),
        // They are those of the integers that rows of 0/1 variables stand for.
        Remedy::Values(count @ 3..) if reading.model.variable(note.variables[0]).domain.size() <= 2 => {
            format!("{count} choices in {} are interchangeable", names())
        }
        Remedy::Values(count) => format!("{count} values of {} are interchangeable", names()),
        Remedy::Cells(1) => format!("{} are interchangeable", names()),
        Remedy::Cells(count) => format!("{} groups of cells are each interchangeable ({})", grouped(count), names()),
        Remedy::Sets { count, axis } => {
            let sets = match (axis, reading.declarations.of(note.variables[0]).dimensions.len()) {
                (Some(0), 2) => "rows",
                (Some(1), 2) => "columns",
                (Some(_), _) => "slices",
                (None, _) => "sets of cells",
            };
            format!("{} {sets} of {} are interchangeable", grouped(count), names())
        }
        Remedy::Mirror => format!("each solution has a mirror image in {}", names()),
        Remedy::Shortage => format!("the totals of {lines} do not fit"),
        Remedy::Remainder(modulus) => format!("the totals of {lines} differ in their remainder by {modulus}"),
        Remedy::Bound(bound) => format!("the totals of {lines} bound the objective at {bound}"),
        Remedy::Parts(count) if note.variables.is_empty() => format!("{count} parts can be solved apart"),
        Remedy::Parts(count) => format!("{count} parts can be solved apart, once {} is fixed", names()),
        Remedy::NearlyValues(count) => format!(
            "{count} values of {} would be interchangeable but for {lines}. If that can be said without telling them apart, the search has far less to try",
            names()
        ),
    }
}

fn places(reading: &Reading, note: &Note) -> Vec<Place> {
    if !note.constraints.is_empty() {
        let places = written(reading, note).map(|id| Length::Short.place(reading, id));
        return places
            .unique_by(|place| (place.origin.as_ref().map(|origin| origin.file.clone()), place.line))
            .collect();
    }
    let place = |cells: &[VariableId]| {
        let label = held(&reading.model, &cells.iter().map(|cell| cell.0).collect_vec(), 4);
        Place::new(reading, label, reading.variable_span(cells[0])).about(&reading.model, cells.iter().copied())
    };
    note.variables.chunk_by(|&a, &b| reading.variable_span(a) == reading.variable_span(b)).map(place).collect()
}

#[cfg(test)]
mod tests;
