//! Every narrowing on the way to a contradiction, in order.

use rustc_hash::FxHashMap;

use super::view::{Domains, View};
use crate::model::{Domain, VariableId};

pub struct Trail<'a> {
    pub events: Vec<Event>,
    /// After the last event.
    pub view: View<'a>,
    histories: FxHashMap<VariableId, Vec<usize>>,
}

pub struct Event {
    pub variable: VariableId,
    /// `None` for a case or a pin.
    pub part: Option<usize>,
    /// How many events the part had seen.
    pub basis: usize,
    /// What the part, or the case, allows.
    pub allowed: Domain,
    pub removed: Domain,
    pub left: Domain,
}

impl<'a> Trail<'a> {
    pub fn new(declared: &'a Domains) -> Self {
        Self { events: Vec::new(), view: View::given(declared, &[]), histories: FxHashMap::default() }
    }

    /// Tells whether that removed a value.
    pub fn narrow(&mut self, variable: VariableId, allowed: Domain, part: Option<usize>, basis: usize) -> bool {
        let before = self.view.domain(variable);
        let left = before.intersection(&allowed);
        if left == *before {
            return false;
        }
        let removed = before.intersection(&allowed.complement());
        self.view.narrowed.insert(variable, left.clone());
        self.histories.entry(variable).or_default().push(self.events.len());
        self.events.push(Event { variable, part, basis, allowed, removed, left });
        true
    }

    pub fn undo_to(&mut self, length: usize) {
        for event in self.events.drain(length..).rev() {
            let history = self.histories.entry(event.variable).or_default();
            history.pop();
            if history.is_empty() {
                self.view.narrowed.remove(&event.variable)
            } else {
                self.view.narrowed.insert(event.variable, event.left.union(&event.removed))
            };
        }
    }

    /// The events on `variable` among the first `length`.
    pub fn history(&self, variable: VariableId, length: usize) -> &[usize] {
        let all = self.histories.get(&variable).map_or(&[][..], Vec::as_slice);
        &all[..all.partition_point(|&event| event < length)]
    }
}
