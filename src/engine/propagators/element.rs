//! `result = list[index - start]`. Domain consistent, except that a large result is only bounds consistent.

use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::Store;
use crate::engine::store::ANY;
use crate::model::{Value, VariableId};

pub struct Element {
    list: Vec<VariableId>,
    start: Value,
    index: VariableId,
    result: VariableId,
    /// The positions that the index can still take.
    live: Vec<usize>,
    /// For each value of the result, modulo their number: the position that last supported it.
    residues: Vec<u32>,
}

const LARGE_RESULT: u64 = 256;

impl Element {
    pub fn new(list: &[VariableId], start: Value, index: VariableId, result: VariableId) -> Self {
        Self { list: list.to_vec(), start, index, result, live: Vec::new(), residues: Vec::new() }
    }
}

impl Propagator for Element {
    fn watches(&self) -> Watches {
        watch(self.list.iter().chain([&self.index, &self.result]), ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let Self { list, start, index, result, live, residues } = self;
        let (start, index, result) = (*start, *index, *result);
        store.set_bounds(index, start, start + list.len() as Value - 1)?;
        if let Some(chosen) = store.fixed_value(index) {
            store.equate(list[(chosen - start) as usize], result, 0)?;
            return Ok(Status::Active);
        }
        live.clear();
        live.extend(store.values(index).map(|value| (value - start) as usize));
        store.spend(6 * live.len());
        let (mut low, mut high, mut kept) = (Value::MAX, Value::MIN, 0);
        for next in 0..live.len() {
            let item = list[live[next]];
            if store.can_equal(item, result, 0) {
                (low, high) = (low.min(store.min(item)), high.max(store.max(item)));
                live[kept] = live[next];
                kept += 1;
            } else {
                store.remove(index, start + live[next] as Value)?;
            }
        }
        live.truncate(kept);
        store.set_bounds(result, low, high)?;
        let is_aliased = index == result || live.iter().any(|&position| list[position] == result);
        if store.is_enumerated(result) && (2..=LARGE_RESULT).contains(&store.size(result)) && !is_aliased {
            let slots = (store.layout(result).span as usize).min(LARGE_RESULT as usize).next_power_of_two();
            residues.resize(slots, 0);
            store.retain(result, |store, value| {
                let residue = &mut residues[value as usize & (slots - 1)];
                let supports = |position: usize| store.contains(list[position], value);
                (supports(*residue as usize) && store.contains(index, start + Value::from(*residue)))
                    || live.iter().find(|&&position| supports(position)).inspect(|&&p| *residue = p as u32).is_some()
            })?;
        }
        Ok(Status::Active)
    }

    fn cost(&self) -> Cost {
        if self.list.len() > 8 { Cost::Higher } else { Cost::Linear }
    }
}
