//! Checks a solution that comes as text.

use itertools::Itertools;

use super::answers::Baseline;
use super::auxiliaries::{Derivation, derive};
use crate::model::{Assignment, ConstraintId, Value, VariableId, Violation};
use crate::reader::{Reading, SOLUTION_MARK};
use crate::solvers::Solution;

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
        let claimed = text.rsplit_once("<instantiation").and_then(|(_, rest)| {
            rest.split('>').next()?.split_once("cost=")?.1.split(['"', '\'']).nth(1)?.trim().parse().ok()
        });
        Ok(Self { claimed, ..Self::of(reading, &reading.read_solution(text)?) })
    }

    pub(super) fn of(reading: &Reading, assignment: &[Option<Value>]) -> Self {
        let model = &reading.model;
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
        Self { values, unassigned, violations, is_fully_read: model.is_fully_read(), objective, claimed: None }
    }

    pub(super) fn broken_constraints(&self) -> impl Iterator<Item = ConstraintId> {
        self.violations.iter().filter_map(|own| if let Violation::Constraint(id) = own { Some(*id) } else { None })
    }

    pub fn is_valid(&self) -> bool {
        self.unassigned.is_empty() && self.violations.is_empty() && self.is_fully_read
    }
}

/// The solution that was written into the file, if that is still valid.
pub fn written_solution(reading: &Reading) -> Option<Solution> {
    let mut texts =
        reading.solution_comments().map(|comment| reading.source().slice(reading.tree.comment_inside(comment)));
    let written = texts.find(|text| text.trim_start().starts_with(SOLUTION_MARK))?;
    let Verification { values, objective, .. } =
        Verification::new(reading, written).ok().filter(Verification::is_valid)?;
    Some(Solution { values, objective })
}

/// One to start from or to stay near. It also gives all its values, derived ones included, if it is valid.
pub fn given_solution(reading: &Reading, text: &str) -> Result<(Baseline, Option<Assignment>), String> {
    let mut values = reading.read_solution(text)?;
    let is_whole = values.iter().all(Option::is_some);
    let mut valid = is_whole.then(|| Verification::of(reading, &values)).filter(Verification::is_valid);
    // After an edit of the model, pycsp3's own variables may stand for other terms.
    for variable in reading.model.variable_ids().filter(|&variable| reading.declarations.is_auxiliary(variable)) {
        values[variable.index()] = None;
    }
    if values.iter().all(Option::is_none) && !values.is_empty() {
        return Err("It gives no variable a value".to_owned());
    }
    valid = valid.or_else(|| Some(Verification::of(reading, &values)).filter(Verification::is_valid));
    let objective = valid.as_ref().and_then(|valid| valid.objective);
    Ok((Baseline { values, objective, number: None }, valid.map(|valid| valid.values.into_iter().map(Some).collect())))
}
