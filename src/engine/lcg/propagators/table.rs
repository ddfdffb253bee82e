//! A table of supports, as a bit set of the tuples that are left. A value is explained by what ruled its tuples out.

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

use super::{Atom, Cost, Propagated, Propagator, Trail, View};
use crate::budget::Meter;
use crate::model::{STAR, Table, Value};

/// The hint of a table with no tuple left.
const EMPTIED: usize = u32::MAX as usize;

/// For each column, an entry for each value that it lists and a last one for its stars, each with its tuples.
pub struct Masks {
    tuple_count: usize,
    word_count: usize,
    /// By entry.
    pub values: Vec<Value>,
    /// The entries of each column.
    pub columns: Vec<Range<usize>>,
    words: Vec<u64>,
}

#[derive(Clone)]
pub struct CompactTable {
    masks: Arc<Masks>,
    /// By entry. That of the stars says that the variable has a value that is not listed.
    atoms: Arc<[Atom]>,
    /// The entries of each column, those that were open when last seen first.
    entries: Vec<u32>,
    /// By entry: the word where it last had a tuple.
    residues: Vec<u32>,
    /// The words, those that are not zero first.
    word_order: Vec<u32>,
    /// On the trail: the words, the number that are not zero, and for each column the number of open entries.
    first_cell: usize,
}

impl Masks {
    pub fn new(table: &Table, meter: &mut Meter) -> Self {
        let (tuple_count, mut values, mut columns) = (table.tuples().len(), Vec::new(), Vec::new());
        for column in 0..table.arity {
            meter.spend(20 * tuple_count);
            let first = values.len();
            values.extend(table.tuples().map(|tuple| tuple[column]).filter(|&v| v != STAR).sorted_unstable().dedup());
            values.push(STAR);
            columns.push(first..values.len());
        }
        let word_count = tuple_count.div_ceil(64);
        meter.reserve(8 * word_count * values.len());
        let mut words = vec![0; word_count * values.len()];
        for (row, tuple) in table.tuples().enumerate() {
            meter.spend(10 * table.arity);
            for (cell, column) in tuple.iter().zip(&columns) {
                let listed = &values[column.start..column.end - 1];
                let entry = column.start + listed.binary_search(cell).unwrap_or(listed.len());
                words[entry * word_count + row / 64] |= 1 << (row % 64);
            }
        }
        Self { tuple_count, word_count, values, columns, words }
    }

    pub fn is_used(&self, entry: usize) -> bool {
        self.of(entry).iter().any(|&word| word != 0)
    }

    fn of(&self, entry: usize) -> &[u64] {
        &self.words[entry * self.word_count..][..self.word_count]
    }

    fn all(&self) -> impl Iterator<Item = u64> {
        (0..self.word_count).map(|word| u64::MAX >> (64 * (word + 1)).saturating_sub(self.tuple_count))
    }
}

impl CompactTable {
    pub fn new(masks: Arc<Masks>, atoms: Vec<Atom>) -> Self {
        let (entries, word_order) = ((0..atoms.len() as u32).collect(), (0..masks.word_count as u32).collect());
        Self { residues: vec![0; atoms.len()], entries, word_order, atoms: atoms.into(), masks, first_cell: 0 }
    }

    fn live_cell(&self) -> usize {
        self.first_cell + self.masks.word_count
    }

    fn open_cell(&self, column: usize) -> usize {
        self.live_cell() + 1 + column
    }

    /// Takes out the tuples of the entries that have become false. Gives whether there were any.
    fn update(&mut self, column: usize, trail: &mut Trail) -> bool {
        let (masks, range) = (&*self.masks, self.masks.columns[column].clone());
        let (open_cell, live_cell) = (self.open_cell(column), self.live_cell());
        let entries = &mut self.entries[range.start..][..trail.cell(open_cell) as usize];
        trail.spend(4 + entries.len());
        let open_count = itertools::partition(&mut *entries, |&entry| !trail.is_false(self.atoms[entry as usize]));
        let (open, closed) = entries.split_at(open_count);
        if closed.is_empty() {
            return false;
        }
        trail.set_cell(open_cell, open_count as u64);
        let (stars, mut live) = (range.end - 1, trail.cell(live_cell) as usize);
        trail.spend(live * (4 + open.len().min(closed.len())));
        let mut has_changed = false;
        for position in (0..live).rev() {
            let word = self.word_order[position] as usize;
            let union = |entries: &[u32]| entries.iter().fold(0, |all, &entry| all | masks.of(entry as usize)[word]);
            let kept = masks.of(stars)[word] | if open.len() < closed.len() { union(open) } else { !union(closed) };
            let old = trail.cell(self.first_cell + word);
            if old & !kept != 0 {
                has_changed = true;
                trail.set_cell(self.first_cell + word, old & kept);
            }
            if old & kept == 0 {
                live -= 1;
                self.word_order.swap(position, live);
            }
        }
        trail.set_cell(live_cell, live as u64);
        has_changed
    }

    fn has_tuple(&mut self, entry: usize, trail: &mut Trail) -> bool {
        let mask = self.masks.of(entry);
        let meets = |word: u32| mask[word as usize] & trail.cell(self.first_cell + word as usize) != 0;
        if meets(self.residues[entry]) {
            return true;
        }
        let live = &self.word_order[..trail.cell(self.live_cell()) as usize];
        let found = live.iter().copied().find(|&word| meets(word));
        trail.spend(live.len());
        self.residues[entry] = found.unwrap_or(self.residues[entry]);
        found.is_some()
    }
}

impl Propagator for CompactTable {
    fn triggers(&self) -> Vec<View> {
        self.atoms.iter().map(|atom| -atom.view).collect()
    }

    fn attached_to(&self, trail: &mut Trail) -> Box<dyn Propagator> {
        let counts = [self.masks.word_count].into_iter().chain(self.masks.columns.iter().map(Range::len));
        let first_cell = trail.add_cells(self.masks.all().chain(counts.map(|count| count as u64)));
        Box::new(Self { first_cell, ..self.clone() })
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        let arity = self.masks.columns.len();
        let changed_count = (0..arity).filter(|&column| self.update(column, trail)).count();
        if trail.cell(self.live_cell()) == 0 {
            return trail.imply_lazily(Atom::FALSE, EMPTIED);
        }
        if changed_count == 0 {
            return Ok(());
        }
        for column in 0..arity {
            let (range, open_count) = (self.masks.columns[column].clone(), trail.cell(self.open_cell(column)) as usize);
            if self.has_tuple(range.end - 1, trail) {
                continue;
            }
            trail.spend(3 * open_count);
            for position in range.take(open_count) {
                let entry = self.entries[position] as usize;
                if !self.has_tuple(entry, trail) {
                    trail.imply_lazily(!self.atoms[entry], entry)?;
                }
            }
        }
        Ok(())
    }

    fn explain(&self, hint: usize, position: u32, trail: &Trail, reasons: &mut Vec<Atom>) -> usize {
        let masks = &*self.masks;
        let own = masks.columns.iter().find(|column| column.contains(&hint));
        let wanted = |(word, all): (usize, u64)| {
            (word, own.map_or(all, |column| masks.of(hint)[word] | masks.of(column.end - 1)[word]))
        };
        let mut left = masks.all().enumerate().map(wanted).filter(|word| word.1 != 0).collect_vec();
        let mut work = 50 + 2 * masks.word_count + 4 * self.atoms.len();
        let mut rule_out = |reason: Atom, ruled_out: &dyn Fn(usize) -> u64| {
            work += 3 * left.len();
            if left.iter().any(|&(word, bits)| bits & ruled_out(word) != 0) {
                reasons.push(reason);
                for (word, bits) in &mut left {
                    *bits &= !ruled_out(*word);
                }
                left.retain(|word| word.1 != 0);
            }
        };
        let others = masks.columns.iter().filter(|&column| Some(column) != own);
        let listed = || others.clone().flat_map(|column| column.start..column.end - 1);
        for entry in listed().filter(|&entry| trail.is_given(!self.atoms[entry])) {
            rule_out(!self.atoms[entry], &|word| masks.of(entry)[word]);
        }
        // One value that is taken says more than all those that are not.
        for column in others.clone() {
            if let Some(entry) = column.clone().find(|&entry| trail.was_true(self.atoms[entry], position)) {
                rule_out(self.atoms[entry], &|word| !masks.of(entry)[word] & !masks.of(column.end - 1)[word]);
            }
        }
        for entry in listed().filter(|&entry| trail.was_true(!self.atoms[entry], position)) {
            rule_out(!self.atoms[entry], &|word| masks.of(entry)[word]);
        }
        debug_assert!(left.is_empty());
        work
    }

    fn cost(&self) -> Cost {
        Cost::Medium
    }
}
