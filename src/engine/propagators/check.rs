//! A literal is true exactly when a constraint holds, by the model's own definition. Forward checking.
//!
//! It gives a global constraint inside `or`, `not` or `ifThen` its truth value. Where that value is true,
//! the constraint's own propagators do the filtering. It also stands for a constraint whose arithmetic passes 64
//! bits; if that is an intension or a sum, the bounds of its variables are shaved by interval arithmetic.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use super::arithmetic::shaved;
use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::store::{BOUNDS, FIXED};
use crate::engine::{Conflict, Literal, Store};
use crate::model::{Constraint, Expression, Value, VariableId};

pub struct Check {
    constraint: Arc<Constraint>,
    scope: Vec<VariableId>,
    truth: Literal,
    formula: Option<Formula>,
    /// Room for a value of every variable, shared by all the checks.
    assignment: Rc<RefCell<Vec<Value>>>,
}

/// The constraint as one expression.
struct Formula {
    expression: Expression,
    node_count: usize,
    may_be_undefined: bool,
}

const MOST_VALUES_TRIED: u64 = 256;
/// Variables times nodes. A larger formula is only tested, since shaving evaluates it for each variable.
const LARGEST_SHAVED: usize = 100_000;
const WORK_PER_NODE: usize = 20;

impl Formula {
    fn of(constraint: &Constraint) -> Option<Self> {
        let expression = match constraint {
            Constraint::Intension(predicate) => predicate.expanded(),
            Constraint::Sum(sum) => sum.as_expression(),
            // Any constraint is still checked once its variables are fixed.
            _ => return None,
        };
        Some(Self { node_count: expression.node_count(), may_be_undefined: expression.may_be_undefined(), expression })
    }

    /// Whether it is satisfied, if that is the same throughout these bounds.
    fn verdict(&self, bounds_of: &dyn Fn(VariableId) -> (Value, Value)) -> Option<bool> {
        self.expression.interval(bounds_of).truth().filter(|&is_true| !is_true || !self.may_be_undefined)
    }

    fn filter(&self, store: &mut Store, scope: &[VariableId], truth: Literal) -> Result<(), Conflict> {
        store.spend(WORK_PER_NODE * self.node_count);
        if let Some(holds) = self.verdict(&|variable| store.bounds(variable)) {
            store.enforce(if holds { truth } else { !truth })?;
            return Ok(());
        }
        if let Some(wanted) = store.truth(truth)
            && scope.len() * self.node_count <= LARGEST_SHAVED
        {
            for &variable in scope {
                self.shave(store, variable, wanted)?;
            }
        }
        Ok(())
    }

    fn shave(&self, store: &mut Store, variable: VariableId, wanted: bool) -> Result<(), Conflict> {
        let (min, max) = store.bounds(variable);
        let mut evaluations = 0;
        let mut misses = |range| {
            evaluations += 1;
            self.verdict(&|other| if other == variable { range } else { store.bounds(other) }) == Some(!wanted)
        };
        let from_below = shaved(max - min, |count| misses((min, min + count - 1)));
        let from_above = shaved(max - min, |count| misses((max - count + 1, max)));
        store.spend(WORK_PER_NODE * self.node_count * evaluations);
        store.set_bounds(variable, min + from_below, max - from_above)?;
        Ok(())
    }
}

impl Check {
    pub fn new(constraint: &Arc<Constraint>, truth: Literal, assignment: &Rc<RefCell<Vec<Value>>>) -> Self {
        let scope = constraint.scope();
        let length = assignment.borrow().len().max(scope.last().map_or(0, |last| last.index() + 1));
        assignment.borrow_mut().resize(length, 0);
        Self {
            formula: Formula::of(constraint),
            constraint: Arc::clone(constraint),
            scope,
            truth,
            assignment: Rc::clone(assignment),
        }
    }
}

impl Propagator for Check {
    fn watches(&self) -> Watches {
        watch(self.scope.iter().chain([&self.truth.variable]), if self.formula.is_some() { BOUNDS } else { FIXED })
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        if let Some(formula) = &self.formula {
            formula.filter(store, &self.scope, self.truth)?;
        }
        let mut open = self.scope.iter().copied().filter(|&variable| !store.is_fixed(variable));
        let (last, None) = (open.next(), open.next()) else { return Ok(Status::Active) };
        let mut values = self.assignment.borrow_mut();
        for &variable in &self.scope {
            values[variable.index()] = store.min(variable);
        }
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
