//! Each value first occurs after the one before it. Domain consistent on each pair of consecutive values.

use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::Store;
use crate::engine::store::ANY;
use crate::model::{Value, VariableId};

pub struct Precedence {
    list: Vec<VariableId>,
    values: Vec<Value>,
}

impl Precedence {
    pub fn new(list: &[VariableId], values: &[Value]) -> Self {
        Self { list: list.to_vec(), values: values.to_vec() }
    }
}

impl Propagator for Precedence {
    fn watches(&self) -> Watches {
        watch(&self.list, ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        for pair in self.values.windows(2) {
            let (earlier, later) = (pair[0], pair[1]);
            let first = self.list.iter().position(|&variable| store.contains(variable, earlier));
            let (before, after) = self.list.split_at(first.map_or(self.list.len(), |first| first + 1));
            store.spend(2 * before.len());
            before.iter().try_for_each(|&variable| store.remove(variable, later))?;
            let next = after.iter().find(|&&v| store.contains(v, earlier) || store.fixed_value(v) == Some(later));
            if let (Some(first), Some(&next)) = (first, next)
                && store.fixed_value(next) == Some(later)
            {
                store.assign(self.list[first], earlier)?;
            }
        }
        Ok(Status::Active)
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
