//! Checks a solution that comes as text.

use itertools::Itertools;
use serde_json::json;

use super::auxiliaries::{Derivation, derive};
use crate::ide::labels::{Length, Place, names, statement};
use crate::model::{ConstraintId, Value, VariableId, Violation};
use crate::reader::{Reading, SOLUTION_MARK};
use crate::text::{Code, Diagnostic, Span, counted, listed};
use crate::writer::compact_list;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verification {
    values: Vec<Value>,
    /// Variables that a constraint needs, and to which the text gives no value.
    unassigned: Vec<VariableId>,
    violations: Vec<Violation>,
    is_fully_read: bool,
    pub objective: Option<Value>,
    /// The `cost` that the text gives.
    claimed: Option<Value>,
}

impl Verification {
    /// A variable may be `*`, or left out, if its value makes no difference. Any one value is tried for it.
    /// Those that pycsp3 has added are derived.
    pub fn new(reading: &Reading, text: &str) -> Result<Self, String> {
        let (model, assignment) = (&reading.model, reading.read_solution(text)?);
        let mut values = assignment
            .iter()
            .zip(&model.variables)
            .map(|(value, variable)| value.or(variable.domain.nth(0)).unwrap_or(0))
            .collect_vec();
        let is_used = model.used_variables();
        let is_needed = |id: &VariableId| {
            assignment[id.index()].is_none() && is_used[id.index()] && model.variable(*id).domain.size() != 1
        };
        let mut unassigned = model.variable_ids().filter(is_needed).collect_vec();
        // Arithmetic is only known to be safe within the domains.
        let outside = model
            .violations(&values)
            .take_while(|violation| matches!(violation, Violation::OutsideDomain(_)))
            .collect_vec();
        let is_auxiliary = |&id: &VariableId| reading.declarations.of(id).is_auxiliary();
        let (auxiliaries, own): (Vec<_>, Vec<_>) = unassigned.iter().copied().partition(is_auxiliary);
        let mut blamed = Vec::new();
        if outside.is_empty() && !auxiliaries.is_empty() {
            match derive(model, &values, &auxiliaries) {
                Derivation::Values(derived) => values = derived,
                Derivation::Impossible(constraints) if own.is_empty() => blamed = constraints,
                Derivation::Impossible(_) | Derivation::Undecided => {}
            }
        }
        let mut violations = if outside.is_empty() { model.violations(&values).collect() } else { outside };
        if violations.is_empty() {
            unassigned.clear();
        }
        let is_guessed = |id: ConstraintId| {
            let scope = model.constraint(id).scope();
            let has_any = |variables: &[VariableId]| scope.iter().any(|own| variables.binary_search(own).is_ok());
            if own.is_empty() {
                !blamed.is_empty() && !blamed.contains(&id) && has_any(&auxiliaries)
            } else {
                has_any(&unassigned)
            }
        };
        violations.retain(|violation| !matches!(violation, Violation::Constraint(id) if is_guessed(*id)));
        unassigned.retain(|variable| !is_auxiliary(variable));
        let objective =
            model.objective.as_ref().filter(|_| violations.is_empty()).and_then(|objective| objective.value(&values));
        let claimed = text.rsplit_once("<instantiation").and_then(|(_, rest)| {
            rest.split('>').next()?.split_once("cost=")?.1.split(['"', '\'']).nth(1)?.trim().parse().ok()
        });
        Ok(Self { values, unassigned, violations, is_fully_read: model.is_fully_read(), objective, claimed })
    }

    pub fn is_valid(&self) -> bool {
        self.unassigned.is_empty() && self.violations.is_empty() && self.is_fully_read
    }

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
    fn faults<'a>(&'a self, reading: &'a Reading) -> impl Iterator<Item = (Span, Place, String)> + 'a {
        let model = &reading.model;
        let value = |variable: VariableId| {
            format!("{} = {}", model.variable(variable).name, model.value_text(variable, self.values[variable.index()]))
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
                (
                    reading.constraint_mark(id),
                    Length::Whole.place(reading, id),
                    format!("The solution breaks {}, with {values}", statement(reading, id)),
                )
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
        let code = match faults.is_empty() {
            true if self.is_fully_read => Code::Solution,
            true => Code::Undecided,
            false => Code::Violated,
        };
        let summary = Diagnostic::new(code, origin, self.summary());
        [Diagnostic { related, ..summary }].into_iter().chain(faults).collect()
    }

    pub fn json(&self, reading: &Reading) -> serde_json::Value {
        json!({
            "valid": self.is_valid(),
            "violated": self.faults(reading).map(|fault| fault.1).collect_vec(),
            "objective": self.objective,
            "unsupported": !self.is_fully_read,
        })
    }
}

/// The objective of the solution that was written into the file, if that is still valid.
pub fn written_objective(reading: &Reading) -> Option<Value> {
    let mut texts =
        reading.solution_comments().map(|comment| reading.source().slice(reading.tree.comment_inside(comment)));
    let written = texts.find(|text| text.trim_start().starts_with(SOLUTION_MARK))?;
    Verification::new(reading, written).ok().filter(Verification::is_valid)?.objective
}

/// A solution that stands in a comment is checked as the file is edited.
pub fn check_solution_comments(reading: &Reading) -> Vec<Diagnostic> {
    let check = |comment: Span| {
        let origin = Span::new(comment.start(), comment.end().min(reading.source().line_around(comment.start()).end()));
        match Verification::new(reading, reading.source().slice(reading.tree.comment_inside(comment))) {
            Ok(verification) => verification.diagnostics(reading, origin),
            Err(fault) => vec![Diagnostic::new(Code::BadComment, origin, fault)],
        }
    };
    reading
        .solution_comments()
        .filter(|_| reading.format.is_some() && !reading.has_errors())
        .take(10)
        .flat_map(check)
        .collect()
}
