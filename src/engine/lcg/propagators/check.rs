//! An atom is true exactly when a constraint holds, by the model's own definition, once its variables are fixed.

use std::sync::Arc;

use super::{Atom, Cost, Integer, Propagated, Propagator, Trail, View, both_bounds, both_sides};
use crate::model::{Constraint, VariableId};

#[derive(Clone)]
pub struct Check {
    pub constraint: Arc<Constraint>,
    pub scope: Vec<(VariableId, Integer)>,
    pub truth: Atom,
}

impl Propagator for Check {
    fn triggers(&self) -> Vec<View> {
        both_sides(self.scope.iter().map(|member| member.1))
    }

    fn attached_to(&self, trail: &mut Trail) -> Box<dyn Propagator> {
        let room = self.scope.iter().map(|member| member.0.index() + 1).fold(trail.assignment.len(), usize::max);
        trail.assignment.resize(room, 0);
        Box::new(self.clone())
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        trail.spend(self.scope.len());
        if !self.scope.iter().all(|member| trail.is_fixed(member.1.view)) {
            return Ok(());
        }
        trail.spend(40 * self.scope.len());
        for &(variable, integer) in &self.scope {
            trail.assignment[variable.index()] = trail.min(integer);
        }
        let verdict = if self.constraint.is_satisfied(&trail.assignment) { self.truth } else { !self.truth };
        let reasons: Vec<_> = self.scope.iter().flat_map(|member| both_bounds(trail, member.1)).collect();
        trail.imply(verdict, &reasons)
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
