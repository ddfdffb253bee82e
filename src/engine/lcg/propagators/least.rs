//! Some item whose condition is true is at most the result. That is the hard half of minimum, maximum and element.

use super::{Atom, Integer, Propagated, Propagator, Trail, View};
use crate::model::Value;

#[derive(Clone)]
pub struct Least {
    items: Vec<(Atom, Integer)>,
    result: Integer,
    /// Two items that were candidates when last seen. The first was also no greater than the result's least value.
    witnesses: [usize; 2],
    /// Rows tie the result to an item whose condition is true, so the last candidate needs no bound from here.
    is_tied: bool,
    reasons: Vec<Atom>,
}

impl Least {
    /// `items` is not empty.
    pub fn new(items: Vec<(Atom, Integer)>, result: Integer) -> Self {
        let is_tied = items.iter().all(|item| item.0 != Atom::TRUE);
        Self { items, result, witnesses: [0, 0], is_tied, reasons: Vec::new() }
    }

    fn can_be_at_most(&self, index: usize, value: Value, trail: &Trail) -> bool {
        let (condition, item) = self.items[index];
        !trail.is_false(condition) && trail.min(item) <= value
    }

    /// Why no item but `spared` is under `value`.
    fn collect_reasons(&mut self, value: Value, spared: Option<usize>, trail: &Trail) {
        self.reasons.clear();
        for (_, &(condition, item)) in self.items.iter().enumerate().filter(|(index, _)| Some(*index) != spared) {
            let bound = item.at_least(value);
            if !trail.is_given(bound) && !trail.is_given(!condition) {
                self.reasons.push(if trail.is_true(bound) { bound } else { !condition });
            }
        }
    }
}

impl Propagator for Least {
    fn triggers(&self) -> Vec<View> {
        let result = if self.is_tied { None } else { Some(-self.result.view) };
        self.items.iter().flat_map(|(condition, item)| [-condition.view, item.view]).chain(result).collect()
    }

    fn attached_to(&self, _: &mut Trail) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        let (low, high) = (trail.min(self.result), trail.max(self.result));
        if !self.can_be_at_most(self.witnesses[0], low, trail) {
            trail.spend(6 * self.items.len());
            let possible = self.items.iter().enumerate().filter(|(_, item)| !trail.is_false(item.0));
            let least = possible.map(|(index, item)| (trail.min(item.1), index)).min();
            let (least, index) = least.unwrap_or((high + 1, 0));
            self.witnesses[0] = index;
            if least > low {
                let least = least.min(high + 1);
                self.collect_reasons(least, None, trail);
                trail.imply(self.result.at_least(least), &self.reasons)?;
            }
        }
        let [first, second] = self.witnesses;
        let (_, only) = self.items[first];
        if self.is_tied || trail.max(only) <= high || (second != first && self.can_be_at_most(second, high, trail)) {
            return Ok(());
        }
        trail.spend(4 * self.items.len());
        if let Some(other) = (0..self.items.len()).find(|&i| i != first && self.can_be_at_most(i, high, trail)) {
            self.witnesses[1] = other;
            return Ok(());
        }
        self.collect_reasons(high + 1, Some(first), trail);
        self.reasons.push(self.result.at_most(high));
        trail.imply(only.at_most(high), &self.reasons)
    }
}
