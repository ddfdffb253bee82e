//! A table of a few supports over small domains. Domain consistent. Its tuples fit in `WORDS` words, so working out
//! the valid ones afresh is quicker than keeping them.

use std::rc::Rc;

use super::tuple_masks::TupleMasks;
use super::{Propagated, Propagator, Status, Watches, watch};
use crate::engine::layout::{ValueIndex, ones};
use crate::engine::store::ANY;
use crate::engine::{Conflict, Store};
use crate::model::VariableId;

pub struct SmallTable<const WORDS: usize> {
    /// Each with the slot of its first value.
    columns: Vec<(VariableId, usize)>,
    masks: Rc<TupleMasks>,
}

/// Over all the variables.
const MOST_VALUES: u32 = 48;

/// `None` if the table or the domains are too large.
pub fn small_table(store: &Store, variables: &[VariableId], masks: &Rc<TupleMasks>) -> Option<Box<dyn Propagator>> {
    let value_count: u64 = variables.iter().map(|&variable| u64::from(store.layout(variable).span)).sum();
    if value_count > MOST_VALUES.into() {
        return None;
    }
    let columns = variables.iter().enumerate().map(|(column, &v)| (v, masks.slot(column, ValueIndex(0)))).collect();
    match masks.flat_words()? {
        1 => Some(Box::new(SmallTable::<1> { columns, masks: masks.clone() })),
        _ => Some(Box::new(SmallTable::<{ TupleMasks::MOST_FLAT_WORDS }> { columns, masks: masks.clone() })),
    }
}

impl<const WORDS: usize> Propagator for SmallTable<WORDS> {
    fn watches(&self) -> Watches {
        watch(self.columns.iter().map(|column| &column.0), ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let (masks, _) = self.masks.flat.as_chunks::<WORDS>();
        let mut valid = [u64::MAX; WORDS];
        for &(variable, first) in &self.columns {
            let present = ones(store.word(variable, 0)).map(|bit| &masks[first + bit as usize]);
            let held = present.fold([0; WORDS], |held, mask| std::array::from_fn(|word| held[word] | mask[word]));
            valid = std::array::from_fn(|word| valid[word] & held[word]);
        }
        if valid == [0; WORDS] {
            return Err(Conflict);
        }
        let mut open = 0;
        for &(variable, first) in &self.columns {
            if !store.is_fixed(variable) {
                let is_lost = |bit: &u32| masks[first + *bit as usize].iter().zip(valid).all(|(a, b)| a & b == 0);
                let lost = ones(store.word(variable, 0)).filter(is_lost).fold(0u64, |lost, bit| lost | 1 << bit);
                store.spend(store.size(variable) as usize);
                if lost != 0 {
                    store.retain_words(variable, |_, _, _| !lost)?;
                }
                open += usize::from(!store.is_fixed(variable));
            }
        }
        Ok(Status::entailed_if(open <= 1))
    }

    fn is_idempotent(&self) -> bool {
        true
    }
}
