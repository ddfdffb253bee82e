//! What the check of a solution has found, as sentences and diagnostics.

use itertools::Itertools;

use super::figures::figure;
use super::labels::{Length, Place, names, statement};
use crate::model::{VariableId, Violation};
use crate::reader::Reading;
use crate::tasks::Verification;
use crate::text::{Code, Diagnostic, Span, counted, listed};
use crate::writer::compact_list;

impl Verification {
    pub fn summary(&self) -> String {
        match (self.violations.len() + usize::from(!self.unassigned.is_empty()), self.objective) {
            (0, _) if !self.is_fully_read => {
                "The solution breaks nothing that was read, but part of the instance is unsupported".to_owned()
            }
            (0, Some(objective)) => match self.claimed.filter(|&claimed| claimed != objective) {
                Some(claimed) => {
                    format!("The solution is valid, with objective {objective}, not {claimed} as it claims")
                }
                None => format!("The solution is valid, with objective {objective}"),
            },
            (0, None) => "The solution is valid".to_owned(),
            (count, _) => format!("The solution is wrong: it has {}", counted(count, "fault")),
        }
    }

    /// Where each fault shows, with a label and a sentence.
    pub(super) fn faults<'a>(&'a self, reading: &'a Reading) -> impl Iterator<Item = (Span, Place, String)> + 'a {
        let model = &reading.model;
        let value = |variable: VariableId| {
            format!("{} = {}", model.variable(variable).name, model.value_name(variable, self.values[variable.index()]))
        };
        let at = move |span: Span, label: String, message| (span, Place::new(reading, label, span), message);
        let unassigned = self.unassigned.first().map(|&first| {
            let all = names(model, self.unassigned.iter().copied(), 5);
            let each = compact_list(model, self.unassigned.iter().copied()).join(", ");
            at(
                reading.variable_span(first),
                format!("value of {each}"),
                format!("The solution gives no value to {all}"),
            )
        });
        unassigned.into_iter().chain(self.violations.iter().map(move |violation| match *violation {
            Violation::OutsideDomain(variable) => at(
                reading.variable_span(variable),
                format!("domain of {}", model.variable(variable).name),
                format!("{} is outside this domain", value(variable)),
            ),
            Violation::Constraint(id) => {
                let values = listed(model.constraint(id).scope().into_iter().map(value), 6);
                let how = match figure(model.constraint(id), &self.values) {
                    Some(figure) if figure.starts_with("has") => format!(": it {figure}"),
                    Some(figure) => format!(": {figure}"),
                    None => format!(", with {values}"),
                };
                let message = format!("The solution breaks {}{how}", statement(reading, id));
                (reading.constraint_mark(id), Length::Whole.place(reading, id), message)
            }
            Violation::Objective => at(
                reading.head(),
                "objective".to_owned(),
                "The objective is undefined, or reaches the maximal cost".to_owned(),
            ),
        }))
    }

    /// The summary goes at `origin`.
    pub fn diagnostics(&self, reading: &Reading, origin: Span) -> Vec<Diagnostic> {
        let faults = self
            .faults(reading)
            .take(100)
            .map(|(span, _, message)| Diagnostic::new(Code::Violated, span, message))
            .collect_vec();
        let related = faults.iter().take(20).map(|fault| (fault.span, fault.message.clone())).collect();
        let code = if !faults.is_empty() {
            Code::Violated
        } else if self.is_fully_read {
            Code::Solution
        } else {
            Code::Undecided
        };
        let summary = Diagnostic::new(code, origin, self.summary());
        [Diagnostic { related, ..summary }].into_iter().chain(faults).collect()
    }
}

/// A solution that stands in a comment is checked as the file is edited.
pub fn check_solution_comments(reading: &Reading) -> Vec<Diagnostic> {
    if reading.format.is_none() || reading.has_errors() {
        return Vec::new();
    }
    let check = |comment: Span| {
        let origin = Span::new(comment.start(), comment.end().min(reading.source().line_around(comment.start()).end()));
        match Verification::new(reading, reading.source().slice(reading.tree.comment_inside(comment))) {
            Ok(verification) => verification.diagnostics(reading, origin),
            Err(fault) => vec![Diagnostic::new(Code::BadComment, origin, fault)],
        }
    };
    reading.solution_comments().take(10).flat_map(check).collect()
}
