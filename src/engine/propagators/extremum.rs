//! `result` is the minimum or the maximum of a list. Bounds consistent.

use super::{Propagated, Propagator, Status, Watches, watch};
use crate::engine::store::BOUNDS;
use crate::engine::{Conflict, Store};
use crate::model::{Extreme, Value, VariableId};

pub struct Extremum {
    extreme: Extreme,
    list: Vec<VariableId>,
    result: VariableId,
}

impl Extremum {
    pub fn new(extreme: Extreme, list: &[VariableId], result: VariableId) -> Self {
        Self { extreme, list: list.to_vec(), result }
    }

    /// A minimum is handled as the maximum of the opposites.
    fn oriented(&self, (low, high): (Value, Value)) -> (Value, Value) {
        if self.extreme == Extreme::Maximum { (low, high) } else { (-high, -low) }
    }

    fn restrict(&self, store: &mut Store, variable: VariableId, bounds: (Value, Value)) -> Result<(), Conflict> {
        let (low, high) = self.oriented(bounds);
        store.set_bounds(variable, low, high)
    }
}

impl Propagator for Extremum {
    fn watches(&self) -> Watches {
        watch(self.list.iter().chain([&self.result]), BOUNDS)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let ranges = self.list.iter().map(|&item| self.oriented(store.bounds(item)));
        let reach = ranges.reduce(|a, b| (a.0.max(b.0), a.1.max(b.1))).ok_or(Conflict)?;
        self.restrict(store, self.result, reach)?;
        let (low, high) = self.oriented(store.bounds(self.result));
        if high < reach.1 {
            for &item in &self.list {
                self.restrict(store, item, (-Value::MAX, high))?;
            }
        }
        let mut candidates = self.list.iter().filter(|&&item| self.oriented(store.bounds(item)).1 >= low);
        if let (Some(&only), None) = (candidates.next(), candidates.next()) {
            store.equate(only, self.result, 0)?;
        }
        Ok(Status::Active)
    }
}
