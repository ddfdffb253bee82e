//! The ways to shrink a domain.

use std::ops::Range;

use super::{Cell, Conflict, State, Store};
use crate::engine::layout::{ValueIndex, ones};
use crate::engine::{Literal, Test};
use crate::model::{Domain, Value, VariableId};

type Narrowed = Result<(), Conflict>;

impl Store {
    #[inline]
    pub fn enforce(&mut self, Literal { variable, test, value }: Literal) -> Narrowed {
        match test {
            Test::Equal => self.assign(variable, value),
            Test::NotEqual => self.remove(variable, value),
            Test::AtMost => self.set_max(variable, value),
            Test::AtLeast => self.set_min(variable, value),
        }
    }

    #[inline]
    pub fn set_min(&mut self, variable: VariableId, min: Value) -> Narrowed {
        if min <= self.min(variable) { Ok(()) } else { self.shrink_bounds(variable, min, self.max(variable)) }
    }

    #[inline]
    pub fn set_max(&mut self, variable: VariableId, max: Value) -> Narrowed {
        if max >= self.max(variable) { Ok(()) } else { self.shrink_bounds(variable, self.min(variable), max) }
    }

    #[inline]
    pub fn set_bounds(&mut self, variable: VariableId, min: Value, max: Value) -> Narrowed {
        let old = self.bounds(variable);
        let new = (min.max(old.0), max.min(old.1));
        if new == old { Ok(()) } else { self.shrink_bounds(variable, new.0, new.1) }
    }

    #[inline]
    pub fn assign(&mut self, variable: VariableId, value: Value) -> Narrowed {
        self.set_bounds(variable, value, value)
    }

    #[inline]
    pub fn remove(&mut self, variable: VariableId, value: Value) -> Narrowed {
        if self.contains(variable, value) { self.remove_between(variable, value, value) } else { Ok(()) }
    }

    pub fn remove_between(&mut self, variable: VariableId, low: Value, high: Value) -> Narrowed {
        let (min, max) = self.bounds(variable);
        if low <= min {
            self.set_min(variable, high.saturating_add(1))
        } else if high >= max {
            self.set_max(variable, low - 1)
        } else if self.is_enumerated(variable) && low <= high {
            let layout = self.layout(variable);
            let removed = self.clear(variable, layout.index_from(low).0..layout.index_from(high + 1).0);
            self.settle(variable, removed)
        } else {
            Ok(())
        }
    }

    /// Removes the values in `set`.
    pub fn remove_all(&mut self, variable: VariableId, set: &Domain) -> Narrowed {
        // Intervals are never adjacent, so moving a bound past one cannot land it in another.
        set.intervals().iter().try_for_each(|&(low, high)| self.remove_between(variable, low, high))
    }

    /// Keeps the values that pass `keep`, which is asked about each one: the domain must be small.
    pub fn retain(&mut self, variable: VariableId, mut keep: impl FnMut(&Self, Value) -> bool) -> Narrowed {
        self.spend(self.size(variable) as usize);
        if self.is_enumerated(variable) {
            return self.retain_indexes(variable, |store, index| keep(store, store.layout(variable).value(index)));
        }
        let (min, max) = self.bounds(variable);
        let min = (min..=max).find(|&value| keep(self, value)).ok_or(Conflict)?;
        let max = (min..=max).rfind(|&value| keep(self, value)).ok_or(Conflict)?;
        self.set_bounds(variable, min, max)
    }

    /// Makes `left = right + offset` domain consistent.
    pub fn equate(&mut self, left: VariableId, right: VariableId, offset: Value) -> Narrowed {
        for (target, source, offset) in [(left, right, offset), (right, left, -offset), (left, right, offset)] {
            self.set_bounds(target, self.min(source).saturating_add(offset), self.max(source).saturating_add(offset))?;
            if self.has_holes(source) && self.is_enumerated(target) {
                self.retain_windows(target, |store, first| store.window(source, first.saturating_sub(offset)))?;
            }
        }
        Ok(())
    }

    /// Of an enumerated variable. `keep` gets a value, and gives a bit for each of the 64 from there on that may stay.
    #[inline]
    pub(in crate::engine) fn retain_windows(
        &mut self,
        variable: VariableId,
        mut keep: impl FnMut(&Self, Value) -> u64,
    ) -> Narrowed {
        let Some(origin) = self.layout(variable).origin() else {
            return self.retain(variable, |store, value| keep(store, value) & 1 == 1);
        };
        self.spend(3 * self.live_words(variable).len());
        self.retain_words(variable, |store, word, _| keep(store, origin + 64 * word as Value))
    }

    #[inline]
    pub(in crate::engine) fn retain_indexes(
        &mut self,
        variable: VariableId,
        mut keep: impl FnMut(&Self, ValueIndex) -> bool,
    ) -> Narrowed {
        self.retain_words(variable, |store, word, bits| {
            ones(bits).filter(|&bit| keep(store, ValueIndex::at(word, bit))).fold(0, |kept, bit| kept | 1 << bit)
        })
    }

    /// `keep` gets the position and the bits of each live word, and gives a mask of those that stay.
    /// It must not read the domain that is being narrowed.
    #[inline]
    pub(in crate::engine) fn retain_words(
        &mut self,
        variable: VariableId,
        mut keep: impl FnMut(&Self, usize, u64) -> u64,
    ) -> Narrowed {
        let mut removed = 0;
        for word in self.live_words(variable) {
            let bits = self.word(variable, word);
            removed += self.clear_bits(variable, word, !keep(self, word, bits));
        }
        self.settle(variable, removed)
    }

    fn shrink_bounds(&mut self, variable: VariableId, min: Value, max: Value) -> Narrowed {
        let state = self.states[variable.index()];
        if min > max {
            return Err(Conflict);
        }
        if !self.is_enumerated(variable) {
            self.commit(variable, State { min, max, size: max.abs_diff(min) + 1, ..state });
            return Ok(());
        }
        let mut removed = 0;
        if min > state.min {
            removed += self.clear(variable, state.min_index.0..self.layout(variable).index_from(min).0);
        }
        if max < state.max {
            removed += self.clear(variable, self.layout(variable).index_from(max + 1).0..state.max_index.0 + 1);
        }
        self.settle(variable, removed)
    }

    /// Clears a range of indexes, and counts those that were present.
    #[inline]
    fn clear(&mut self, variable: VariableId, indexes: Range<u32>) -> u64 {
        let (mut from, mut removed) = (indexes.start, 0);
        while from < indexes.end {
            let until = indexes.end.min((from | 63) + 1);
            let mask = (u64::MAX >> (64 - (until - from))) << (from % 64);
            removed += self.clear_bits(variable, from as usize / 64, mask);
            from = until;
        }
        removed
    }

    #[inline]
    fn clear_bits(&mut self, variable: VariableId, word: usize, mask: u64) -> u64 {
        let cell = Cell(self.states[variable.index()].first_cell).offset(word);
        let bits = self.get(cell);
        if bits & mask == 0 {
            return 0;
        }
        self.set(cell, bits & !mask);
        (bits & mask).count_ones().into()
    }

    /// Brings the size and the bounds in line with the bits.
    #[inline]
    fn settle(&mut self, variable: VariableId, removed: u64) -> Narrowed {
        if removed == 0 {
            return Ok(());
        }
        let state = self.states[variable.index()];
        if removed == state.size {
            return Err(Conflict);
        }
        let min_index = self.present_from(variable, state.min_index);
        let max_index = self.present_until(variable, state.max_index);
        let layout = self.layout(variable);
        let (min, max) = (layout.value(min_index), layout.value(max_index));
        self.commit(variable, State { min, max, size: state.size - removed, min_index, max_index, ..state });
        Ok(())
    }
}
