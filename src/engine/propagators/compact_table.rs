//! A table over distinct, enumerated variables. Domain consistent (compact-table). Supports may hold stars;
//! conflicts may not, and remove a value when they are as many as the combinations that could support it.

use std::rc::Rc;

use super::tuple_masks::{Mask, TupleMasks};
use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::layout::{ValueIndex, ones};
use crate::engine::store::{ANY, Cell};
use crate::engine::{Conflict, Store};
use crate::model::{Polarity, VariableId};

pub struct CompactTable {
    columns: Vec<Column>,
    masks: Rc<TupleMasks>,
    polarity: Polarity,
    valid: TupleSet,
    /// For each slot, the position in its mask where a valid tuple was last found.
    residues: Vec<u32>,
    has_filtered: Cell,
}

struct Column {
    variable: VariableId,
    /// The size of the domain when the valid tuples last took it into account, followed by its bits.
    seen: Cell,
}

/// A reversible bitset that skips its zero words.
struct TupleSet {
    words: Cell,
    /// The first `live_count` are the positions of the non-zero words.
    live: Vec<u32>,
    live_count: Cell,
    /// Meaningful only at the live words.
    gathered: Vec<u64>,
}

impl TupleSet {
    #[inline]
    fn live(&self, store: &Store) -> &[u32] {
        &self.live[..store.get(self.live_count) as usize]
    }

    #[inline]
    fn word(&self, store: &Store, word: u32) -> u64 {
        store.get(self.words.offset(word as usize))
    }

    /// The words that a pass over it reads.
    #[inline]
    fn cost_of(&self, store: &Store, mask: Mask) -> usize {
        match mask {
            Mask::Dense(_) => self.live(store).len(),
            Mask::Sparse(words) => words.len(),
        }
    }

    #[inline]
    fn gather(&mut self, store: &mut Store, mask: Mask) {
        store.spend(1 + self.cost_of(store, mask));
        match mask {
            Mask::Dense(words) => {
                for &word in &self.live[..store.get(self.live_count) as usize] {
                    self.gathered[word as usize] |= words[word as usize];
                }
            }
            Mask::Sparse(words) => {
                for &(word, bits) in words {
                    self.gathered[word as usize] |= bits;
                }
            }
        }
    }

    /// Keeps the gathered tuples, or with `inversion` all ones, the others.
    #[inline]
    fn keep_gathered(&mut self, store: &mut Store, inversion: u64) {
        let mut count = self.live(store).len();
        for position in (0..count).rev() {
            let word = self.live[position];
            let kept = self.word(store, word) & (self.gathered[word as usize] ^ inversion);
            store.set(self.words.offset(word as usize), kept);
            if kept == 0 {
                count -= 1;
                self.live.swap(position, count);
            }
        }
        store.set(self.live_count, count as u64);
    }

    #[inline]
    fn meets(&self, store: &Store, mask: Mask, residue: &mut u32) -> bool {
        let found = match mask {
            Mask::Dense(words) => {
                let meets = |word: &u32| self.word(store, *word) & words[*word as usize] != 0;
                Some(*residue).filter(meets).or_else(|| self.live(store).iter().copied().find(meets))
            }
            Mask::Sparse(words) => {
                let meets =
                    |at: &u32| words.get(*at as usize).is_some_and(|&(w, bits)| self.word(store, w) & bits != 0);
                Some(*residue).filter(meets).or_else(|| (0..words.len() as u32).find(meets))
            }
        };
        found.inspect(|&position| *residue = position).is_some()
    }

    fn count(&self, store: &Store, mask: Mask) -> u64 {
        let common = |word: u32, bits: u64| u64::from((self.word(store, word) & bits).count_ones());
        match mask {
            Mask::Dense(words) => self.live(store).iter().map(|&word| common(word, words[word as usize])).sum(),
            Mask::Sparse(words) => words.iter().map(|&(word, bits)| common(word, bits)).sum(),
        }
    }
}

impl CompactTable {
    pub fn new(store: &mut Store, variables: &[VariableId], masks: Rc<TupleMasks>, polarity: Polarity) -> Self {
        let mut column = |&variable: &VariableId| {
            let bits = (0..store.layout(variable).word_count()).map(|word| store.word(variable, word));
            let seen: Vec<u64> = [store.size(variable)].into_iter().chain(bits).collect();
            Column { variable, seen: store.new_cells(seen) }
        };
        let columns = variables.iter().map(&mut column).collect();
        let valid = TupleSet {
            words: store.new_bits(masks.tuple_count),
            live: (0..masks.word_count() as u32).collect(),
            live_count: store.new_cells([masks.word_count() as u64]),
            gathered: vec![0; masks.word_count()],
        };
        let (residues, has_filtered) = (vec![0; masks.slot_count()], store.new_cells([0]));
        Self { columns, masks, polarity, valid, residues, has_filtered }
    }

    /// Drops the tuples that a column's domain no longer holds, by its lost values or its remaining ones.
    fn update(&mut self, store: &mut Store, column: usize) {
        let Column { variable, seen } = self.columns[column];
        let (size, lost) = (store.size(variable), store.get(seen) - store.size(variable));
        let live_count = self.valid.live(store).len();
        store.spend(2 * (1 + live_count));
        for &word in &self.valid.live[..live_count] {
            self.valid.gathered[word as usize] = 0;
        }
        for word in 0..store.layout(variable).word_count() {
            let present = store.word(variable, word);
            for bit in ones(if lost < size { store.get(seen.offset(1 + word)) & !present } else { present }) {
                self.valid.gather(store, self.masks.mask(self.masks.slot(column, ValueIndex::at(word, bit))));
            }
        }
        if lost >= size {
            self.valid.gather(store, self.masks.mask(self.masks.star_slot(column)));
        }
        self.valid.keep_gathered(store, if lost < size { u64::MAX } else { 0 });
        self.columns[column].remember(store);
    }

    fn filter_supports(&mut self, store: &mut Store, unaffected: Option<usize>) -> Propagated {
        let Self { columns, masks, valid, residues, .. } = self;
        let mut work = 0;
        let mut is_supported = |store: &Store, slot: usize| {
            let is_met = valid.meets(store, masks.mask(slot), &mut residues[slot]);
            work += if is_met { 3 } else { 3 + valid.cost_of(store, masks.mask(slot)) };
            is_met
        };
        let mut open = 0;
        for (position, column) in columns.iter().enumerate() {
            let size = store.size(column.variable);
            if size > 1 && Some(position) != unaffected && !is_supported(store, masks.star_slot(position)) {
                store
                    .retain_indexes(column.variable, |store, index| is_supported(store, masks.slot(position, index)))?;
                if store.size(column.variable) < size {
                    column.remember(store);
                }
            }
            open += usize::from(!store.is_fixed(column.variable));
        }
        store.spend(work);
        Ok(Status::entailed_if(open <= 1))
    }

    fn filter_conflicts(&mut self, store: &mut Store) -> Propagated {
        let sizes = self.columns.iter().map(|column| store.size(column.variable));
        let Some(all) = sizes.into_iter().try_fold(1u64, u64::checked_mul) else { return Ok(Status::Active) };
        let live_count = self.valid.live(store).len();
        for (position, &Column { variable, seen }) in self.columns.iter().enumerate() {
            // The valid tuples describe the domains as they were before this loop, and so must the product.
            let combinations = all / store.get(seen);
            if combinations <= 64 * live_count as u64 {
                store.spend(store.size(variable) as usize * live_count);
                store.retain_indexes(variable, |store, index| {
                    self.valid.count(store, self.masks.mask(self.masks.slot(position, index))) < combinations
                })?;
            }
        }
        Ok(Status::Active)
    }
}

impl Column {
    #[inline]
    fn remember(&self, store: &mut Store) {
        store.set(self.seen, store.size(self.variable));
        for word in 0..store.layout(self.variable).word_count() {
            store.set(self.seen.offset(1 + word), store.word(self.variable, word));
        }
    }
}

impl Propagator for CompactTable {
    fn watches(&self) -> Watches {
        watch(self.columns.iter().map(|column| &column.variable), ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let (mut changed_count, mut last_changed) = (0, 0);
        for column in 0..self.columns.len() {
            if store.size(self.columns[column].variable) != store.get(self.columns[column].seen) {
                self.update(store, column);
                changed_count += 1;
                last_changed = column;
            }
        }
        match (self.polarity, self.valid.live(store).is_empty()) {
            (Polarity::Supports, true) => Err(Conflict),
            (Polarity::Conflicts, true) => Ok(Status::Entailed),
            (Polarity::Conflicts, false) => self.filter_conflicts(store),
            (Polarity::Supports, false) => {
                // The values left in the only column that changed have kept all their tuples.
                let unaffected = (changed_count == 1 && store.get(self.has_filtered) == 1).then_some(last_changed);
                store.set(self.has_filtered, 1);
                self.filter_supports(store, unaffected)
            }
        }
    }

    fn cost(&self) -> Cost {
        if self.masks.word_count() > 32 { Cost::Higher } else { Cost::Linear }
    }

    fn is_idempotent(&self) -> bool {
        self.polarity == Polarity::Supports
    }
}
