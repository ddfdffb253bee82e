//! The variables that any value suits, while the others keep theirs.

use super::Results;
use crate::model::{ConstraintId, VariableId};
use crate::reader::Reading;

/// In units of `checking_cost`, which is some tens of milliseconds. Variables that it does not reach are not marked.
const MOST_WORK: u64 = 50_000_000;

impl Results {
    /// Any value must keep its objective too.
    pub fn find_free_variables(&mut self, reading: &Reading) {
        let model = &reading.model;
        self.free = Default::default();
        let Some(solution) = self.solution() else { return };
        let mut constraints_on = vec![Vec::<ConstraintId>::new(); model.variables.len()];
        for id in model.constraint_ids() {
            for variable in model.constraint(id).scope() {
                constraints_on[variable.index()].push(id);
            }
        }
        let costs: Vec<_> = model.constraints.iter().map(|constraint| constraint.checking_cost() as u64 + 1).collect();
        let objective_scope = model.objective.as_ref().map_or(Vec::new(), |objective| objective.scope());
        let mut work_left = MOST_WORK;
        let mut spend = |work: u64| {
            work_left = work_left.saturating_sub(work);
            work_left > 0
        };
        let mut held: Vec<_> = self.pins.iter().map(|pin| pin.0).collect();
        held.extend(reading.later_objectives.all.iter().flat_map(|objective| objective.scope()));
        if self.answering_solution() == Some(solution) {
            held.extend(self.question.as_ref().map(|question| question.pin.0));
        }
        let (mut values, mut free) = (solution.values.clone(), Vec::new());
        for variable in model.variable_ids() {
            let (domain, constraints) = (&model.variable(variable).domain, &constraints_on[variable.index()]);
            let objective =
                if objective_scope.binary_search(&variable).is_ok() { model.objective.as_ref() } else { None };
            let mut suits = |value| {
                values[variable.index()] = value;
                constraints.iter().all(|&id| spend(costs[id.index()]) && model.constraint(id).is_satisfied(&values))
                    && objective.is_none_or(|objective| {
                        spend(20 * objective_scope.len() as u64) && objective.value(&values) == solution.objective
                    })
            };
            let is_unused = constraints.is_empty() && objective.is_none();
            // A bound is the likeliest value to fail.
            let mut trials = domain.bounds().map(|bounds| bounds.1).into_iter().chain(domain.values());
            if domain.size() > 1 && !held.contains(&variable) && (is_unused || trials.all(&mut suits)) {
                free.push(variable);
            }
            values[variable.index()] = solution.values[variable.index()];
        }
        self.free = free.into();
    }

    pub fn is_free(&self, variable: VariableId) -> bool {
        self.free.binary_search(&variable).is_ok()
    }
}
