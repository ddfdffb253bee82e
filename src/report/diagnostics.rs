//! Results as diagnostics.

use std::sync::Arc;

use itertools::Itertools;

use super::findings;
use super::labels::{self, fact};
use super::structure::Hotspots;
use super::verification::check_solution_comments;
use crate::budget::Budget;
use crate::explain::{ExampleVerdict, ValueReport};
use crate::model::VariableId;
use crate::reader::{Declaration, Reading, written_values};
use crate::solvers::Status;
use crate::tasks::{Results, Snapshot};
use crate::text::{Code, Diagnostic, listed};

impl Snapshot {
    pub fn find_warnings(&self, budget: &Budget) -> Arc<[Diagnostic]> {
        let lints = if self.settings.lints.enabled { self.reading.lints(budget) } else { Vec::new() };
        lints.into_iter().chain(check_solution_comments(&self.reading)).collect()
    }

    /// From every producer, in the order of the text.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut all = self.reading.diagnostics();
        all.extend_from_slice(&self.warnings);
        all.extend(self.structure.iter().flat_map(|structure| structure.diagnostics(&self.reading, &self.settings)));
        all.extend(self.results.diagnostics(&self.reading));
        if let Some(outcome) = &self.results.outcome {
            all.extend(Hotspots::new(&self.reading, &outcome.profile).diagnostics(self.structure.as_deref()));
        }
        all.sort_by_key(|diagnostic| diagnostic.span.start());
        all
    }

    /// On [`Reading::users_source`].
    pub fn users_diagnostics(&self) -> Vec<Diagnostic> {
        let Some(origins) = &self.reading.origins else { return self.diagnostics() };
        let mut all = findings::remarks(origins);
        all.extend(findings::findings(&self.reading, origins, &self.diagnostics()));
        all.extend(
            self.results.shown_explanation().into_iter().flat_map(|own| findings::edits(&self.reading, origins, own)),
        );
        findings::merged(all)
    }
}

impl Results {
    pub fn diagnostics(&self, reading: &Reading) -> Vec<Diagnostic> {
        let mut all = Vec::new();
        if let Some(outcome) = &self.outcome {
            let code = match outcome.status {
                Status::Unsat if outcome.is_unchecked && self.explanation.is_none() => Code::Undecided,
                Status::Unsat => Code::Unsatisfiable,
                Status::Sat | Status::Optimal => Code::Solution,
                Status::Unknown | Status::Unsupported => Code::Undecided,
            };
            let mut head = Diagnostic::new(code, reading.head(), self.verdict(reading));
            if let Some(explanation) = &self.explanation {
                explanation.link(reading, &mut head);
            }
            all.push(head);
            let remarks = outcome.remarks.iter().chain(outcome.runs.iter().flat_map(|run| &run.remarks)).unique();
            all.extend(
                remarks
                    .filter(|remark| remark.contains("is a bug"))
                    .map(|remark| Diagnostic::new(Code::SolverFault, reading.head(), remark)),
            );
        }
        if let Some(question) = &self.question {
            let mut answer =
                Diagnostic::new(Code::Why, reading.variable_span(question.pin.0), question.answer(reading));
            if let Some(explanation) = &question.explanation {
                explanation.link(reading, &mut answer);
            }
            all.push(answer);
        }
        if let Some(explanation) = self.shown_explanation() {
            all.extend(explanation.diagnostics(reading));
        }
        if let Some(refutation) = self.refutation() {
            all.extend(refutation.nogood_diagnostics(reading));
        }
        if let Some((bound, text)) = self.bound.as_ref().zip(self.bound_text(reading)) {
            let mut head = Diagnostic::new(Code::Bound, reading.head(), text);
            bound.link(reading, &mut head);
            all.push(head);
        }
        if let Some(example) = &self.example {
            let code = match example.example.as_ref().map(|own| &own.verdict) {
                Some(ExampleVerdict::Valid) => Code::Solution,
                Some(ExampleVerdict::Rejected | ExampleVerdict::Unreadable(_)) => Code::Violated,
                Some(ExampleVerdict::Undecided) | None => Code::Undecided,
            };
            let mut head = Diagnostic::new(code, reading.head(), example.example_verdict(reading).unwrap_or_default());
            example.link(reading, &mut head);
            all.push(head);
        }
        all.extend(self.count_text(&reading.model).map(|text| Diagnostic::new(Code::Solution, reading.head(), text)));
        all.extend(self.tag_check.iter().flat_map(|check| check.diagnostics(reading)));
        let pins = self.pins_text(&reading.model);
        all.extend(
            self.values
                .iter()
                .flat_map(|report| {
                    reading.declarations.all().iter().flat_map(|d| dead_and_forced(reading, report, d, &pins))
                })
                .take(1000),
        );
        all.extend(self.verification.iter().flat_map(|verification| verification.diagnostics(reading, reading.head())));
        all
    }
}

/// Dead values are faded where the domain's text belongs to variables for which they are all dead.
fn dead_and_forced(reading: &Reading, report: &ValueReport, declaration: &Declaration, pins: &str) -> Vec<Diagnostic> {
    let model = &reading.model;
    let narrowed = declaration.variables().filter(|variable| !report.dead[variable.index()].is_empty()).collect_vec();
    let left = |variable: VariableId| {
        model.variable(variable).domain.intersection(&report.dead[variable.index()].complement())
    };
    let (forced, others): (Vec<_>, Vec<_>) = narrowed.iter().partition(|&&variable| left(variable).size() == 1);
    let mut all = Vec::new();
    if !forced.is_empty() {
        let message = format!(
            "In every solution{pins}, {}",
            listed(forced.iter().map(|&variable| fact(model, &(variable, left(variable)))), 6)
        );
        all.push(Diagnostic::new(Code::ForcedValue, declaration.name_span, message));
    }
    if !others.is_empty() {
        let excluded =
            others.iter().map(|&variable| labels::exclusion(model, variable, &report.dead[variable.index()]));
        all.push(Diagnostic::new(
            Code::ForcedValue,
            declaration.name_span,
            format!("In every solution{pins}, {}", listed(excluded, 6)),
        ));
    }
    if !narrowed.is_empty() {
        for (span, values, owners) in written_values(reading, declaration).into_iter() {
            if owners.iter().all(|owner| values.intersection(&report.dead[owner.index()]) == values) {
                all.push(Diagnostic::new(Code::DeadValue, span, format!("No solution{pins} uses this")));
            }
        }
    }
    all
}
