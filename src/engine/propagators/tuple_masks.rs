//! For each value of each column of a table, the set of tuples that hold it. Built once per table and domains.

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::budget::Meter;
use crate::engine::Store;
use crate::engine::layout::ValueIndex;
use crate::model::{Polarity, STAR, Table, VariableId};

pub struct TupleMasks {
    pub tuple_count: usize,
    /// Where each column's slots begin. The first is for the star, and one for each value index follows.
    first_slots: Vec<usize>,
    slots: Vec<Slot>,
    dense: Vec<u64>,
    sparse: Vec<(u32, u64)>,
    /// For a short table, [`Self::flat_words`] words for each slot, with the column's stars counted in.
    pub flat: Vec<u64>,
}

#[derive(Clone)]
enum Slot {
    Dense(usize),
    Sparse(Range<usize>),
}

/// A set of tuples. A rare value lists its non-zero words, which keeps the size proportional to the table.
#[derive(Clone, Copy)]
pub enum Mask<'a> {
    Dense(&'a [u64]),
    Sparse(&'a [(u32, u64)]),
}

impl TupleMasks {
    pub const MOST_FLAT_WORDS: usize = 4;

    /// Leaves out the tuples that lie outside the domains, and repeated conflicts, which would be counted twice.
    pub fn new(store: &Store, variables: &[VariableId], table: &Table, polarity: Polarity, meter: &mut Meter) -> Self {
        let mut first_slots = vec![0];
        for &variable in variables {
            first_slots.push(first_slots[first_slots.len() - 1] + store.layout(variable).span as usize + 1);
        }
        meter.reserve(first_slots[variables.len()] * (size_of::<Vec<()>>() + size_of::<Slot>()));
        let mut words: Vec<Vec<(u32, u64)>> = vec![Vec::new(); first_slots[variables.len()]];
        let mut seen = FxHashSet::default();
        let mut tuple_count = 0;
        for tuple in table.tuples() {
            meter.spend(3 * tuple.len());
            let is_valid = tuple.iter().zip(variables).all(|(&cell, &v)| cell == STAR || store.contains(v, cell));
            if !is_valid || (polarity == Polarity::Conflicts && !seen.insert(tuple)) {
                continue;
            }
            let (word, bit) = ((tuple_count / 64) as u32, 1 << (tuple_count % 64));
            for ((&cell, &variable), first) in tuple.iter().zip(variables).zip(&first_slots) {
                let slot = &mut words[first + store.layout(variable).index(cell).map_or(0, |index| index.get() + 1)];
                match slot.last_mut() {
                    Some(last) if last.0 == word => last.1 |= bit,
                    _ => slot.push((word, bit)),
                }
            }
            tuple_count += 1;
        }
        let (dense, sparse, flat) = Default::default();
        let mut masks = Self { tuple_count, first_slots, slots: Vec::new(), dense, sparse, flat };
        masks.flatten(&words);
        for words in words {
            meter.spend(2 + words.len());
            masks.add_slot(words);
        }
        masks
    }

    pub fn word_count(&self) -> usize {
        self.tuple_count.div_ceil(64)
    }

    pub fn flat_words(&self) -> Option<usize> {
        [1, Self::MOST_FLAT_WORDS]
            .into_iter()
            .find(|&words| self.word_count() <= words && self.first_slots.last() < Some(&128))
    }

    pub fn slot_count(&self) -> usize {
        self.slots.len()
    }

    #[inline]
    pub fn star_slot(&self, column: usize) -> usize {
        self.first_slots[column]
    }

    #[inline]
    pub fn slot(&self, column: usize, index: ValueIndex) -> usize {
        self.first_slots[column] + 1 + index.get()
    }

    #[inline]
    pub fn mask(&self, slot: usize) -> Mask<'_> {
        match &self.slots[slot] {
            Slot::Dense(first) => Mask::Dense(&self.dense[*first..][..self.word_count()]),
            Slot::Sparse(range) => Mask::Sparse(&self.sparse[range.clone()]),
        }
    }

    fn flatten(&mut self, words: &[Vec<(u32, u64)>]) {
        let Some(width) = self.flat_words() else { return };
        self.flat = vec![0; width * words.len()];
        for column in self.first_slots.windows(2) {
            for slot in column[0]..column[1] {
                let tuples = words[slot].iter().chain(&words[column[0]]);
                for &(word, bits) in tuples {
                    self.flat[slot * width + word as usize] |= bits;
                }
            }
        }
    }

    fn add_slot(&mut self, words: Vec<(u32, u64)>) {
        if words.len() * 16 <= self.word_count() {
            self.slots.push(Slot::Sparse(self.sparse.len()..self.sparse.len() + words.len()));
            self.sparse.extend(words);
        } else {
            let first = self.dense.len();
            self.slots.push(Slot::Dense(first));
            self.dense.resize(first + self.word_count(), 0);
            for (word, bits) in words {
                self.dense[first + word as usize] = bits;
            }
        }
    }
}
