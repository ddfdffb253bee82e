//! `result = list[index - start]`. Domain consistent, except that a large result is only bounds consistent.

use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::layout::ones;
use crate::engine::store::ANY;
use crate::engine::{Conflict, Store};
use crate::model::{Value, VariableId};

pub struct Element {
    list: Vec<VariableId>,
    start: Value,
    index: VariableId,
    result: VariableId,
    /// The index is neither the result nor in the list.
    is_plain: bool,
    /// The positions that the index can still take.
    live: Vec<usize>,
    /// For each value of the result, modulo their number: the position that last supported it.
    residues: Vec<u32>,
}

const LARGE_RESULT: u64 = 256;

impl Element {
    pub fn new(list: &[VariableId], start: Value, index: VariableId, result: VariableId) -> Self {
        let is_plain = index != result && !list.contains(&index);
        Self { list: list.to_vec(), start, index, result, is_plain, live: Vec::new(), residues: Vec::new() }
    }

    /// For a result whose values all lie within one window.
    fn filter_by_windows(&self, store: &mut Store) -> Result<(), Conflict> {
        let least = store.min(self.result);
        let (wanted, mut offered) = (store.window(self.result, least), 0u64);
        store.spend(3 * store.size(self.index) as usize);
        store.retain(self.index, |store, position| {
            let shared = store.window(self.list[(position - self.start) as usize], least) & wanted;
            offered |= shared;
            shared != 0
        })?;
        store.set_bounds(
            self.result,
            least + Value::from(offered.trailing_zeros()),
            least + Value::from(offered.ilog2()),
        )?;
        ones(wanted & !offered).try_for_each(|bit| store.remove(self.result, least + Value::from(bit)))
    }

    fn filter_by_residues(&mut self, store: &mut Store) -> Result<(), Conflict> {
        let Self { list, start, index, result, live, residues, .. } = self;
        let (start, index, result) = (*start, *index, *result);
        live.clear();
        live.extend(store.values(index).map(|value| (value - start) as usize));
        store.spend(6 * live.len());
        let (mut low, mut high, mut kept) = (Value::MAX, Value::MIN, 0);
        for next in 0..live.len() {
            let item = list[live[next]];
            if store.can_equal(item, result, 0) {
                low = low.min(store.min(item));
                high = high.max(store.max(item));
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
        Ok(())
    }
}

impl Propagator for Element {
    fn watches(&self) -> Watches {
        watch(self.list.iter().chain([&self.index, &self.result]), ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let (index, result) = (self.index, self.result);
        store.set_bounds(index, self.start, self.start + self.list.len() as Value - 1)?;
        if !store.is_fixed(index) {
            let is_narrow = store.max(result).abs_diff(store.min(result)) < 64;
            if is_narrow && self.is_plain && store.is_enumerated(index) {
                self.filter_by_windows(store)?;
            } else {
                self.filter_by_residues(store)?;
            }
        }
        let Some(chosen) = store.fixed_value(index) else { return Ok(Status::Active) };
        store.equate(self.list[(chosen - self.start) as usize], result, 0)?;
        Ok(Status::entailed_if(store.is_fixed(result)))
    }

    fn cost(&self) -> Cost {
        if self.list.len() > 8 { Cost::Higher } else { Cost::Linear }
    }
}
