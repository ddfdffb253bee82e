//! Each load is the total size of the items in its bin. Bounds consistent on each bin; no size is negative.

use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::Store;
use crate::engine::store::{ANY, BOUNDS};
use crate::model::{Value, VariableId};

pub struct BinLoads {
    items: Vec<(VariableId, Value)>,
    start: Value,
    loads: Vec<VariableId>,
    /// For each bin, the size that is sure to be in it and the size that may be.
    ranges: Vec<(Value, Value)>,
    /// Each bin that an open item may go to, with the item.
    choices: Vec<(usize, VariableId, Value)>,
}

impl BinLoads {
    pub fn new(items: &[VariableId], sizes: &[Value], start: Value, loads: &[VariableId]) -> Self {
        let items = items.iter().copied().zip(sizes.iter().copied()).collect();
        Self { items, start, loads: loads.to_vec(), ranges: Vec::new(), choices: Vec::new() }
    }
}

impl Propagator for BinLoads {
    fn watches(&self) -> Watches {
        let mut watches = watch(self.items.iter().map(|(item, _)| item), ANY);
        watches.extend(watch(&self.loads, BOUNDS));
        watches
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        self.ranges.clear();
        self.ranges.resize(self.loads.len(), (0, 0));
        self.choices.clear();
        for &(item, size) in &self.items {
            for bin in store.values_between(item, self.start, self.start + self.loads.len() as Value - 1) {
                let bin = (bin - self.start) as usize;
                self.ranges[bin].1 += size;
                match store.is_fixed(item) {
                    true => self.ranges[bin].0 += size,
                    false => self.choices.push((bin, item, size)),
                }
            }
        }
        store.spend(3 * self.choices.len());
        self.loads.iter().zip(&self.ranges).try_for_each(|(&load, range)| store.set_bounds(load, range.0, range.1))?;
        for &(bin, item, size) in &self.choices {
            let (sure, possible) = self.ranges[bin];
            if sure + size > store.max(self.loads[bin]) {
                store.remove(item, self.start + bin as Value)?;
            } else if possible - size < store.min(self.loads[bin]) {
                store.assign(item, self.start + bin as Value)?;
            }
        }
        Ok(Status::Active)
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
