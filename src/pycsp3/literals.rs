//! Finds the literal of a model that a fix's number comes from.
//!
//! The text only suggests candidates. One counts when the model, run again with it changed, is seen to be mended.

use std::cmp::Reverse;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::Invocation;
use crate::budget::Budget;
use crate::explain::{NumberFix, Subject};
use crate::model::Value;
use crate::reader::{Literal, LiteralEdit, Origins, Reading};
use crate::solvers::{Request, solve};
use crate::text::{Edit, Source, Span};

const MOST_CANDIDATES: usize = 4;
/// Each run takes at least the quarter of a second in which Python imports pycsp3.
const MOST_RUNS: usize = 16;
/// After this, a slow model is not run again for any fix but the likeliest.
const PATIENCE: Duration = Duration::from_secs(20);
/// For an edit that changes more than the one number, and so needs a proof of its own.
const SOLVING_TIME: Duration = Duration::from_secs(5);

/// What it finds is remembered in the reading's origins, where the fixes look for it.
pub fn find_literal_edits(
    reading: &Reading,
    fixes: &[NumberFix],
    invocation: &Invocation,
    request: &Request,
    budget: &Budget,
) {
    let Some(origins) = &reading.origins else { return };
    let (started, mut runs) = (Instant::now(), 0);
    for (rank, fix) in fixes.iter().enumerate() {
        let unknown = |&number: &Span| origins.literal_edit(number, fix.new).is_none();
        let Some(number) = reading.anchored(fix.anchor).filter(unknown) else { continue };
        let trial = Trial { reading, origins, invocation, request, budget, fix, number };
        for candidate in trial.candidates() {
            if budget.is_spent() || runs == MOST_RUNS || (rank > 0 && started.elapsed() > PATIENCE) {
                return;
            }
            runs += 1;
            if let Some(edit) = trial.confirm(candidate) {
                origins.remember_literal_edit(number, fix.new, edit);
                break;
            }
        }
    }
}

struct Trial<'a> {
    reading: &'a Reading,
    request: &'a Request,
    origins: &'a Origins,
    invocation: &'a Invocation,
    budget: &'a Budget,
    fix: &'a NumberFix,
    /// In the generated text.
    number: Span,
}

impl Trial<'_> {
    /// The likeliest first: the same value, then the same indexes as the loop variables, then the nearest.
    fn candidates(&self) -> Vec<LiteralEdit> {
        let (variables, position) = (self.fix.subject.variables(), self.position());
        let Some(origin) = self.reading.origin(self.number, &variables) else { return Vec::new() };
        let bound = origin.bindings.iter().filter_map(|(_, value)| usize::try_from(value.as_u64()?).ok()).collect_vec();
        let candidate = |literal: &Literal| {
            let distance = self.origins.reach(&origin).iter().position(|span| span.contains(literal.span))?;
            let edit = LiteralEdit {
                span: literal.span,
                old: literal.value,
                new: self.new_value_of(literal.value)?,
                changes_more: false,
            };
            // A bound is more often written as the end of a `range`, one past it, than as itself.
            let is_bound = matches!(self.fix.subject, Subject::Domain { .. }) && literal.value == self.fix.old + 1;
            let is_same = literal.value == self.fix.old || is_bound;
            let strays = literal.indexes.iter().filter(|&&index| !bound.contains(&index) && Some(index) != position);
            let in_order = literal.indexes.iter().zip(&bound).filter(|(index, bound)| index == bound).count();
            Some(((!is_same, distance > 0, strays.count(), Reverse(in_order), distance), edit))
        };
        let ranked =
            self.origins.literals.iter().filter_map(candidate).sorted_by_key(|(rank, edit)| (*rank, edit.span));
        ranked.map(|(_, edit)| edit).take(MOST_CANDIDATES).collect()
    }

    /// The number's place in its list.
    fn position(&self) -> Option<usize> {
        match self.fix.subject {
            Subject::Part { position, .. } => position,
            Subject::Domain { .. } => None,
        }
    }

    /// `range(n)`, `n + 1` and `a - n` are the usual ways in which a literal differs from the number that it makes.
    fn new_value_of(&self, literal: Value) -> Option<Value> {
        let (old, new) = (self.fix.old, self.fix.new);
        match literal.checked_sub(old)? {
            offset @ -1..=1 => new.checked_add(offset),
            _ => (literal.checked_neg()? == old).then_some(-new),
        }
    }

    fn confirm(&self, candidate: LiteralEdit) -> Option<LiteralEdit> {
        let reading = self.reading;
        let edited = Edit::apply_all(&[candidate.edit()], self.origins.source().text());
        let made = self.invocation.run(&edited, None, self.budget).ok()?;
        if made.format.is_none() || made.has_errors() {
            return None;
        }
        let fixed = Edit::apply_all(&[Edit::replace(self.number, self.fix.new.to_string())], reading.source().text());
        if made.model == Reading::new(Source::new(fixed), Some(reading)).model {
            return Some(candidate);
        }
        let sizes = |reading: &Reading| (reading.model.variables.len(), reading.model.constraints.len());
        let is_same_problem = sizes(&made) == sizes(reading) && self.fix.objective.is_none();
        (is_same_problem && self.has_new_number(&made) && self.has_solution(&made))
            .then_some(LiteralEdit { changes_more: true, ..candidate })
    }

    /// pycsp3 writes each element on a line of its own, so the number keeps its line and its place in it.
    fn has_new_number(&self, made: &Reading) -> bool {
        let (reading, start) = (self.reading, self.number.start());
        let numbers = reading.numbers_in(reading.source().line_around(start));
        let Some(place) = numbers.iter().position(|number| number.span == self.number) else { return false };
        let line = crate::text::Position { line: reading.source().line_number(start) - 1, column: 0 };
        let line = made.source().line_around(made.source().offset(line, Default::default()));
        made.numbers_in(line).get(place).is_some_and(|number| number.value == self.fix.new)
    }

    fn has_solution(&self, made: &Reading) -> bool {
        let request = Request { stops_at_first_solution: true, ..self.request.clone() };
        let budget = self.budget.child().with_time_limit(SOLVING_TIME);
        solve(&made.model, &request, &budget, &|_| {}).is_ok_and(|outcome| outcome.solution.is_some())
    }
}
