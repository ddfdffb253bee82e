//! The nodes that do not loop on themselves form one cycle, given that the successors are all different.
//! It keeps a path from closing too early, and the nodes that must be on the cycle strongly connected.

use super::components::Components;
use super::{Cost, MOST_EDGES, Propagated, Propagator, Status, Watches, watch};
use crate::engine::store::FIXED;
use crate::engine::{Conflict, Store};
use crate::model::{Value, VariableId};

pub struct Circuit {
    successors: Vec<VariableId>,
    start: Value,
    is_entered: Vec<bool>,
    components: Components,
}

impl Circuit {
    pub fn new(successors: &[VariableId], start: Value) -> Self {
        Self { successors: successors.to_vec(), start, is_entered: Vec::new(), components: Components::default() }
    }

    fn name(&self, node: usize) -> Value {
        self.start + node as Value
    }

    fn is_mandatory(&self, store: &Store, node: usize) -> bool {
        !store.contains(self.successors[node], self.name(node))
    }

    fn next(&self, store: &Store, node: usize) -> Option<usize> {
        store.fixed_value(self.successors[node]).map(|value| (value - self.start) as usize).filter(|&next| next != node)
    }

    fn keep_paths_open(&mut self, store: &mut Store) -> Result<(), Conflict> {
        let count = self.successors.len();
        self.is_entered.clear();
        self.is_entered.resize(count, false);
        for node in 0..count {
            if let Some(next) = self.next(store, node) {
                if std::mem::replace(&mut self.is_entered[next], true) {
                    return Err(Conflict);
                }
                store.remove(self.successors[next], self.name(next))?;
            }
        }
        let mandatory = (0..count).filter(|&node| self.is_mandatory(store, node)).count();
        for first in (0..count).filter(|&node| !self.is_entered[node]) {
            let path = std::iter::successors(Some(first), |&node| self.next(store, node)).take(count);
            if let Some((steps, last)) = path.enumerate().last()
                && steps > 0
                && steps + 1 < mandatory
            {
                store.remove(self.successors[last], self.name(first))?;
            }
        }
        Ok(())
    }
}

impl Propagator for Circuit {
    fn watches(&self) -> Watches {
        watch(&self.successors, FIXED)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let (count, start) = (self.successors.len(), self.start);
        for &next in &self.successors {
            store.set_bounds(next, start, start + count as Value - 1)?;
        }
        self.keep_paths_open(store)?;
        let Some(anchor) = (0..count).find(|&node| self.is_mandatory(store, node)) else {
            let all_loop = self.successors.iter().all(|&next| store.is_fixed(next));
            return if all_loop { Err(Conflict) } else { Ok(Status::Active) };
        };
        let choices: u64 = self.successors.iter().map(|&next| store.size(next) - 1).sum();
        if choices > MOST_EDGES {
            store.spend(8 * count);
            return Ok(Status::Active);
        }
        self.components.clear();
        for &next in &self.successors {
            self.components.add_node(store.values(next).map(|value| (value - start) as u32));
        }
        store.spend(8 * count + 3 * self.components.edge_count());
        let component = self.components.compute();
        for node in (0..count).filter(|&node| component[node] != component[anchor]) {
            store.assign(self.successors[node], start + node as Value)?;
        }
        Ok(Status::Active)
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
