//! Warnings about what is legal but suspect. One file for each.

mod duplicate_constraint;
mod removal;
mod repeated_variable;
mod trivial_constraint;
mod tuple_outside_domain;
mod unused;

pub use removal::removal_edits;

use super::Reading;
use super::findings::grouped;
use crate::budget::Budget;
use crate::text::Diagnostic;

impl Reading {
    /// None while the file has errors, which would make half of them false.
    pub fn lints(&self, budget: &Budget) -> Vec<Diagnostic> {
        let lints: [fn(&Self, &mut Vec<Diagnostic>); 6] = [
            unused::variables,
            unused::definitions,
            duplicate_constraint::check,
            tuple_outside_domain::check,
            repeated_variable::check,
            trivial_constraint::check,
        ];
        let mut warnings = Vec::new();
        if self.format.is_some() && !self.has_errors() {
            for lint in lints.into_iter().take_while(|_| !budget.is_cancelled()) {
                lint(self, &mut warnings);
            }
        }
        grouped(warnings)
    }
}

/// Only the first few warnings of a kind are shown, so only they need a fix worked out.
fn is_shown(count_before: usize) -> bool {
    count_before < super::findings::MOST_WARNINGS
}
