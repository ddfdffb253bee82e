//! Questions about the current domains.

use std::ops::Range;

use super::{BOUNDS_ONLY, Store};
use crate::engine::layout::{Layout, ValueIndex, ones};
use crate::engine::{Literal, Test};
use crate::model::{Domain, Value, VariableId};

impl Store {
    #[inline]
    pub fn min(&self, variable: VariableId) -> Value {
        self.states[variable.index()].min
    }

    #[inline]
    pub fn max(&self, variable: VariableId) -> Value {
        self.states[variable.index()].max
    }

    #[inline]
    pub fn bounds(&self, variable: VariableId) -> (Value, Value) {
        (self.min(variable), self.max(variable))
    }

    #[inline]
    pub fn size(&self, variable: VariableId) -> u64 {
        self.states[variable.index()].size
    }

    #[inline]
    pub fn is_fixed(&self, variable: VariableId) -> bool {
        self.size(variable) == 1
    }

    #[inline]
    pub fn fixed_value(&self, variable: VariableId) -> Option<Value> {
        self.is_fixed(variable).then(|| self.min(variable))
    }

    /// Whether its inner values can be removed.
    #[inline]
    pub fn is_enumerated(&self, variable: VariableId) -> bool {
        self.states[variable.index()].first_cell != BOUNDS_ONLY
    }

    #[inline]
    pub fn has_holes(&self, variable: VariableId) -> bool {
        self.size(variable) <= self.max(variable).abs_diff(self.min(variable))
    }

    #[inline]
    pub fn contains(&self, variable: VariableId, value: Value) -> bool {
        let state = &self.states[variable.index()];
        (state.min..=state.max).contains(&value)
            && (!self.has_holes(variable)
                || self.layout(variable).index(value).is_some_and(|i| self.word(variable, i.word()) & i.mask() != 0))
    }

    /// The least value that is at least `from`.
    #[inline]
    pub fn value_from(&self, variable: VariableId, from: Value) -> Option<Value> {
        let (min, max) = self.bounds(variable);
        if from > max {
            None
        } else if from <= min || !self.has_holes(variable) {
            Some(from.max(min))
        } else {
            let layout = self.layout(variable);
            Some(layout.value(self.present_from(variable, layout.index_from(from))))
        }
    }

    pub fn values(&self, variable: VariableId) -> impl Iterator<Item = Value> + '_ {
        self.values_between(variable, Value::MIN, Value::MAX)
    }

    /// Quicker than [`Self::values`].
    #[inline]
    pub fn for_each_value(&self, variable: VariableId, mut visit: impl FnMut(Value)) {
        if !self.has_holes(variable) {
            for value in self.min(variable)..self.max(variable) + 1 {
                visit(value);
            }
            return;
        }
        let layout = self.layout(variable);
        for word in self.live_words(variable) {
            for bit in ones(self.word(variable, word)) {
                visit(layout.value(ValueIndex::at(word, bit)));
            }
        }
    }

    pub fn values_between(&self, variable: VariableId, low: Value, high: Value) -> impl Iterator<Item = Value> + '_ {
        std::iter::successors(self.value_from(variable, low), move |&value| self.value_from(variable, value + 1))
            .take_while(move |&value| value <= high)
    }

    pub fn domain(&self, variable: VariableId) -> Domain {
        if self.has_holes(variable) {
            Domain::from_values(self.values(variable))
        } else {
            Domain::range(self.min(variable), self.max(variable))
        }
    }

    #[inline]
    pub fn intersects(&self, variable: VariableId, set: &Domain) -> bool {
        set.intervals().iter().any(|&(low, high)| self.value_from(variable, low).is_some_and(|value| value <= high))
    }

    /// A bit for each of the 64 values from `first` on, set if the variable has that value.
    #[inline]
    pub(in crate::engine) fn window(&self, variable: VariableId, first: Value) -> u64 {
        let (min, max) = self.bounds(variable);
        let (low, high) = (min.max(first), max.min(first.saturating_add(63)));
        if low > high {
            return 0;
        }
        let between = (u64::MAX >> (63 - (high - low))) << (low - first);
        if !self.has_holes(variable) {
            return between;
        }
        let Some(origin) = self.layout(variable).origin() else {
            return self.values_between(variable, low, high).fold(0, |bits, value| bits | 1 << (value - first));
        };
        let (from, until) = ((low - origin) as usize, (high - origin) as usize);
        let words = u128::from(self.word(variable, from / 64)) | u128::from(self.word(variable, until / 64)) << 64;
        ((words >> (from % 64)) as u64) << (low - first) & between
    }

    /// Whether `left = right + offset` has a solution.
    pub fn can_equal(&self, left: VariableId, right: VariableId, offset: Value) -> bool {
        let (min, max) = self.bounds(left);
        if max.abs_diff(min) < 64 {
            return self.window(left, min) & self.window(right, min.saturating_sub(offset)) != 0;
        }
        let mut from = self.min(left);
        while let Some(candidate) = self.value_from(left, from) {
            let Some(answer) = self.value_from(right, candidate.saturating_sub(offset)) else { break };
            from = answer.saturating_add(offset);
            if from == candidate {
                return true;
            }
        }
        false
    }

    #[inline]
    pub fn is_false(&self, Literal { variable, test, value }: Literal) -> bool {
        match test {
            Test::Equal => !self.contains(variable, value),
            Test::NotEqual => self.bounds(variable) == (value, value),
            Test::AtMost => self.min(variable) > value,
            Test::AtLeast => self.max(variable) < value,
        }
    }

    #[inline]
    pub fn is_true(&self, Literal { variable, test, value }: Literal) -> bool {
        match test {
            Test::Equal => self.bounds(variable) == (value, value),
            Test::NotEqual => !self.contains(variable, value),
            Test::AtMost => self.max(variable) <= value,
            Test::AtLeast => self.min(variable) >= value,
        }
    }

    #[inline]
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        if self.is_true(literal) { Some(true) } else { self.is_false(literal).then_some(false) }
    }

    #[inline]
    pub(in crate::engine) fn layout(&self, variable: VariableId) -> &Layout {
        &self.layouts[variable.index()]
    }

    /// Of an enumerated variable, as are the next three.
    #[inline]
    pub(in crate::engine) fn word(&self, variable: VariableId, word: usize) -> u64 {
        self.cells[self.states[variable.index()].first_cell as usize + word]
    }

    /// The words from that of the least value to that of the greatest.
    #[inline]
    pub(in crate::engine) fn live_words(&self, variable: VariableId) -> Range<usize> {
        let state = &self.states[variable.index()];
        state.min_index.word()..state.max_index.word() + 1
    }

    /// There must be a present value at or after `index`.
    #[inline]
    pub(super) fn present_from(&self, variable: VariableId, index: ValueIndex) -> ValueIndex {
        let mut word = index.word();
        let mut bits = self.word(variable, word) & !(index.mask() - 1);
        while bits == 0 {
            word += 1;
            bits = self.word(variable, word);
        }
        ValueIndex::at(word, bits.trailing_zeros())
    }

    /// There must be a present value at or before `index`.
    #[inline]
    pub(super) fn present_until(&self, variable: VariableId, index: ValueIndex) -> ValueIndex {
        let mut word = index.word();
        let mut bits = self.word(variable, word) & (index.mask() | (index.mask() - 1));
        while bits == 0 {
            word -= 1;
            bits = self.word(variable, word);
        }
        ValueIndex::at(word, bits.ilog2())
    }
}
