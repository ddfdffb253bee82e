//! A literal is true exactly when a constraint holds, by the model's own definition. Forward checking.
//!
//! It gives a global constraint inside `or`, `not` or `ifThen` its truth value. Where that value is true,
//! the constraint's own propagators do the filtering.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::store::FIXED;
use crate::engine::{Literal, Store};
use crate::model::{Constraint, Value, VariableId};

pub struct Check {
    constraint: Arc<Constraint>,
    scope: Vec<VariableId>,
    truth: Literal,
    /// Room for a value of every variable, shared by all the checks.
    assignment: Rc<RefCell<Vec<Value>>>,
}

const MOST_VALUES_TRIED: u64 = 256;

impl Check {
    pub fn new(constraint: &Arc<Constraint>, truth: Literal, assignment: &Rc<RefCell<Vec<Value>>>) -> Self {
        let scope = constraint.scope();
        let length = assignment.borrow().len().max(scope.last().map_or(0, |last| last.index() + 1));
        assignment.borrow_mut().resize(length, 0);
        Self { constraint: Arc::clone(constraint), scope, truth, assignment: Rc::clone(assignment) }
    }
}

impl Propagator for Check {
    fn watches(&self) -> Watches {
        watch(self.scope.iter().chain([&self.truth.variable]), FIXED)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let mut open = self.scope.iter().copied().filter(|&variable| !store.is_fixed(variable));
        let (last, None) = (open.next(), open.next()) else { return Ok(Status::Active) };
        let mut values = self.assignment.borrow_mut();
        self.scope.iter().for_each(|&variable| values[variable.index()] = store.min(variable));
        match (last, store.truth(self.truth)) {
            (None, _) => {
                store.spend(40 * self.scope.len());
                store.enforce(if self.constraint.is_satisfied(&values) { self.truth } else { !self.truth })?;
            }
            (Some(last), Some(wanted)) if store.size(last) <= MOST_VALUES_TRIED => {
                store.spend(40 * self.scope.len() * store.size(last) as usize);
                store.retain(last, |_, value| {
                    values[last.index()] = value;
                    self.constraint.is_satisfied(&values) == wanted
                })?;
            }
            _ => {}
        }
        Ok(Status::Active)
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
