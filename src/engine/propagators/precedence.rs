//! Each value first occurs after the one before it. Domain consistent on each pair of consecutive values.

use super::sweep::Sweep;
use super::{Cost, Propagated, Propagator, Watches, watch};
use crate::engine::Store;
use crate::engine::store::ANY;
use crate::model::{Value, VariableId};

pub struct Precedence {
    list: Vec<VariableId>,
    values: Vec<Value>,
    sweep: Sweep,
}

impl Precedence {
    pub fn new(store: &mut Store, list: &[VariableId], values: &[Value]) -> Self {
        Self { list: list.to_vec(), values: values.to_vec(), sweep: Sweep::new(store) }
    }
}

impl Propagator for Precedence {
    fn watches(&self) -> Watches {
        watch(&self.list, ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        self.sweep.run(store, self.values.len().saturating_sub(1), |store, rank| {
            let (earlier, later) = (self.values[rank], self.values[rank + 1]);
            let first = self.list.iter().position(|&variable| store.contains(variable, earlier));
            let (before, after) = self.list.split_at(first.map_or(self.list.len(), |first| first + 1));
            store.spend(2 * before.len());
            for &variable in before {
                store.remove(variable, later)?;
            }
            let next = after.iter().position(|&v| store.contains(v, earlier) || store.fixed_value(v) == Some(later));
            store.spend(next.unwrap_or(after.len()) / 2);
            if let (Some(first), Some(next)) = (first, next)
                && store.fixed_value(after[next]) == Some(later)
            {
                store.assign(self.list[first], earlier)?;
            }
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
