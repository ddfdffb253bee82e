//! Checks a solution that comes as text.

use itertools::Itertools;

use super::auxiliaries::{Derivation, derive};
use crate::model::{ConstraintId, Value, VariableId, Violation};
use crate::reader::{Reading, SOLUTION_MARK};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verification {
    pub values: Vec<Value>,
    /// Variables that a constraint needs, and to which the text gives no value.
    pub unassigned: Vec<VariableId>,
    pub violations: Vec<Violation>,
    pub is_fully_read: bool,
    pub objective: Option<Value>,
    /// The `cost` that the text gives.
    pub claimed: Option<Value>,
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
        let objective = match &model.objective {
            Some(objective) if violations.is_empty() => objective.value(&values),
            _ => None,
        };
        let claimed = text.rsplit_once("<instantiation").and_then(|(_, rest)| {
            rest.split('>').next()?.split_once("cost=")?.1.split(['"', '\'']).nth(1)?.trim().parse().ok()
        });
        Ok(Self { values, unassigned, violations, is_fully_read: model.is_fully_read(), objective, claimed })
    }

    pub fn is_valid(&self) -> bool {
        self.unassigned.is_empty() && self.violations.is_empty() && self.is_fully_read
    }
}

/// The objective of the solution that was written into the file, if that is still valid.
pub fn written_objective(reading: &Reading) -> Option<Value> {
    let mut texts =
        reading.solution_comments().map(|comment| reading.source().slice(reading.tree.comment_inside(comment)));
    let written = texts.find(|text| text.trim_start().starts_with(SOLUTION_MARK))?;
    Verification::new(reading, written).ok().filter(Verification::is_valid)?.objective
}
