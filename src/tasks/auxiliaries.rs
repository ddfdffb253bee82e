//! The values of pycsp3's auxiliary variables, which a solution may leave out since they follow from the others.

use std::collections::BTreeMap;

use crate::budget::Budget;
use crate::explain::minimal_subset;
use crate::model::{
    Condition, Constraint, ConstraintId, Domain, Expression, Model, Operator, Relation, Value, VariableId,
};
use crate::solvers::{Request, Status, solve};

/// Propagation finds them all, unless the file only looks like one of pycsp3's.
const MOST_WORK: u64 = 200_000_000;

pub enum Derivation {
    Values(Vec<Value>),
    /// These constraints leave them no values, as when an index is out of range.
    Impossible(Vec<ConstraintId>),
    Undecided,
}

/// `values` has the values of the variables that are not `missing`, which are in order.
pub fn derive(model: &Model, values: &[Value], missing: &[VariableId]) -> Derivation {
    let is_missing = |variable: &VariableId| missing.binary_search(variable).is_ok();
    let solve_under = |constraints: Vec<ConstraintId>| {
        let mut part = model.restricted_to(constraints.iter().copied());
        for id in model.variable_ids().filter(|id| !is_missing(id)) {
            part.variables[id.index()].domain = Domain::from_values([values[id.index()]]);
        }
        let request = Request { most_work: Some(MOST_WORK), stops_at_first_solution: true, ..Request::default() };
        let Ok(outcome) = solve(&part, &request, &Budget::unlimited(), &|_| {}) else { return Derivation::Undecided };
        match outcome.solution {
            Some(solution) => Derivation::Values(solution.values),
            None if outcome.status == Status::Unsat => {
                Derivation::Impossible(outcome.conflict.iter().map(|id| constraints[id.index()]).collect())
            }
            None => Derivation::Undecided,
        }
    };
    let uses_one = |&id: &ConstraintId| model.constraint(id).scope().iter().any(is_missing);
    let users: Vec<_> = model.constraint_ids().filter(uses_one).collect();
    let mut derivation = solve_under(users.clone());
    if let Derivation::Impossible(_) = derivation {
        // With the values that their definitions give them, the blame falls on the rule that is broken.
        derivation = solve_under(definitions(model, &users, is_missing));
    }
    if let Derivation::Impossible(blamed) = &mut derivation {
        let is_enough = |kept: &[ConstraintId]| matches!(solve_under(kept.to_vec()), Derivation::Impossible(_));
        *blamed = minimal_subset(blamed, is_enough);
    }
    derivation
}

/// For each of the variables, the first constraint that sets a term equal to it. A global one goes before a formula.
pub fn definitions(
    model: &Model,
    users: &[ConstraintId],
    is_wanted: impl Fn(&VariableId) -> bool,
) -> Vec<ConstraintId> {
    let mut found = BTreeMap::new();
    let is_formula = |&&id: &&ConstraintId| matches!(model.constraint(id), Constraint::Intension(_));
    let (formulas, globals): (Vec<_>, Vec<_>) = users.iter().partition(is_formula);
    for &id in globals.into_iter().chain(formulas) {
        if let Some(variable) = defined_by(model.constraint(id)).filter(&is_wanted) {
            found.entry(variable).or_insert(id);
        }
    }
    found.into_values().collect()
}

fn defined_by(constraint: &Constraint) -> Option<VariableId> {
    use Constraint::*;
    let condition = match constraint {
        Intension(predicate) => {
            let Expression::Call(Operator::Compare(Relation::Equal) | Operator::Iff, sides) = predicate.expanded()
            else {
                return None;
            };
            return match sides[..] {
                [Expression::Call(..), Expression::Variable(own)]
                | [Expression::Variable(own), Expression::Call(..)] => Some(own),
                _ => None,
            };
        }
        Sum(sum) => &sum.condition,
        Count { condition, .. }
        | NValues { condition, .. }
        | Extremum { condition, .. }
        | ExtremumIndex { condition, .. }
        | Element { condition, .. }
        | ElementMatrix { condition, .. } => condition,
        _ => return None,
    };
    match condition {
        Condition::Compare(Relation::Equal, Expression::Variable(own)) => Some(*own),
        _ => None,
    }
}
