//! Arc consistency on binary tables, a word of values at a time.
//!
//! These are most of the constraints in many instances, so they bypass the propagator queue.

use std::rc::Rc;

use super::layout::{Layout, ValueIndex, ones};
use super::{Conflict, PrimitiveId, Store};
use crate::model::{Domain, Polarity, STAR, Table, VariableId};

/// One direction of a binary table: it removes the values of `target` that a change to the source left unsupported.
pub struct Revision {
    pub primitive: PrimitiveId,
    pub target: VariableId,
    /// While the source has more values than this, every value of the target has a support.
    pub most_conflicts: u32,
    /// A row for each value of the source, over the values of the target.
    forward: Rc<Matrix>,
    backward: Rc<Matrix>,
}

pub struct Matrix {
    bits: Box<[u64]>,
    row_words: usize,
    /// The most declared values that one row leaves out.
    most_conflicts: u32,
    /// For each row, the word in which a support was last found.
    residues: Box<[std::cell::Cell<u16>]>,
}

impl Matrix {
    /// The rows are the values of column `row_column` of the table.
    pub fn new(table: &Table, polarity: Polarity, row_column: usize, sides: [(&Domain, &Layout); 2]) -> Self {
        let ((row_domain, rows), (column_domain, columns)) = (sides[row_column], sides[1 - row_column]);
        let row_words = columns.word_count();
        let mut declared = vec![0; row_words];
        for index in column_domain.values().filter_map(|value| columns.index(value)) {
            declared[index.word()] |= index.mask();
        }
        let mut bits = vec![0; rows.span as usize * row_words];
        for tuple in table.tuples() {
            let listed_rows = match tuple[row_column] {
                STAR => 0..rows.span as usize,
                value => rows.index(value).map_or(0..0, |index| index.get()..index.get() + 1),
            };
            for row in listed_rows {
                let row = &mut bits[row * row_words..][..row_words];
                match tuple[1 - row_column] {
                    STAR => row.fill(u64::MAX),
                    value => {
                        if let Some(index) = columns.index(value) {
                            row[index.word()] |= index.mask();
                        }
                    }
                }
            }
        }
        for (word, declared) in bits.iter_mut().zip(declared.iter().cycle()) {
            *word = declared & if polarity == Polarity::Supports { *word } else { !*word };
        }
        let residues = vec![std::cell::Cell::new(0); rows.span as usize].into();
        let mut matrix = Self { bits: bits.into(), row_words, most_conflicts: 0, residues };
        let supports = |index| matrix.row(index).iter().map(|word| word.count_ones()).sum::<u32>();
        let fewest = row_domain.values().filter_map(|value| rows.index(value)).map(supports).min();
        matrix.most_conflicts = column_domain.size() as u32 - fewest.unwrap_or(0);
        matrix
    }

    #[inline]
    fn row(&self, index: ValueIndex) -> &[u64] {
        &self.bits[index.get() * self.row_words..][..self.row_words]
    }
}

impl Revision {
    pub fn new(primitive: PrimitiveId, target: VariableId, forward: Rc<Matrix>, backward: Rc<Matrix>) -> Self {
        Self { primitive, target, most_conflicts: backward.most_conflicts, forward, backward }
    }

    #[inline]
    pub fn revise(&self, store: &mut Store, source: VariableId) -> Result<(), Conflict> {
        if self.forward.row_words == 1 {
            let unsupported = self.unsupported(store, source, 0, store.word(self.target, 0));
            return if unsupported == 0 { Ok(()) } else { store.retain_words(self.target, |_, _, _| !unsupported) };
        }
        let union_cost = store.size(source) * store.live_words(self.target).len() as u64;
        store.spend(union_cost.min(2 * store.size(self.target)) as usize);
        if union_cost <= 2 * store.size(self.target) {
            return store.retain_words(self.target, |store, word, bits| !self.unsupported(store, source, word, bits));
        }
        store.retain_indexes(self.target, |store, index| {
            let (row, residue) = (self.backward.row(index), &self.backward.residues[index.get()]);
            let supports = |word: usize| row[word] & store.word(source, word) != 0;
            supports(residue.get().into())
                || store.live_words(source).find(|&word| supports(word)).inspect(|&w| residue.set(w as u16)).is_some()
        })
    }

    /// Those of `bits`, one word of the target, that no value of the source supports.
    #[inline]
    fn unsupported(&self, store: &Store, source: VariableId, word: usize, mut bits: u64) -> u64 {
        for source_word in store.live_words(source) {
            for bit in ones(store.word(source, source_word)) {
                bits &= !self.forward.bits[ValueIndex::at(source_word, bit).get() * self.forward.row_words + word];
                if bits == 0 {
                    return 0;
                }
            }
        }
        bits
    }
}
