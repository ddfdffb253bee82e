//! The bounds of the variables, and the history of how each came to be.

use super::{Atom, Integer, View};
use crate::engine::Conflict;
use crate::model::Value;

pub type Propagated = Result<(), Conflict>;

const NO_EVENT: u32 = u32::MAX;
pub(super) const NO_PROPAGATOR: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    Decision,
    Implied(Atom),
    /// A range of [`Trail::listed`], and the propagator that was running.
    Listed {
        start: u32,
        end: u32,
        propagator: u32,
    },
    Clause(u32),
    /// The row bounds one of its terms.
    Row(u32),
    /// The row cannot hold, so its guard is false.
    Guard(u32),
    /// A row that lasts as long as its level. It bounds one of its terms, or cannot hold.
    Derived(u32),
    /// The propagator explains it if asked.
    Lazy {
        propagator: u32,
        hint: u32,
    },
}

#[derive(Clone, Copy)]
pub struct Event {
    pub atom: Atom,
    /// The bound that it replaced.
    pub(super) old: Value,
    previous: u32,
    pub(super) level: u32,
    pub(super) reason: Reason,
}

#[derive(Clone, Copy)]
struct Level {
    events: usize,
    listed: usize,
    cell_changes: usize,
}

pub struct Trail {
    /// By view, as are the next two.
    lower: Vec<Value>,
    /// The bounds that need no reason: those of the floor.
    given: Vec<Value>,
    latest: Vec<u32>,
    pub(super) events: Vec<Event>,
    levels: Vec<Level>,
    /// The level that a search takes for its root.
    floor: usize,
    pub(super) listed: Vec<Atom>,
    /// The propagators' reversible state.
    cells: Vec<u64>,
    cell_changes: Vec<(usize, u64)>,
    /// After a conflict: what could not be made true.
    pub(super) failure: (Atom, Reason),
    pub(super) running_propagator: u32,
    /// Room for a value of each declared variable.
    pub(super) assignment: Vec<Value>,
    work: u64,
}

impl Trail {
    pub(super) fn new() -> Self {
        Self {
            lower: Vec::new(),
            given: Vec::new(),
            latest: Vec::new(),
            events: Vec::new(),
            levels: Vec::new(),
            floor: 0,
            listed: Vec::new(),
            cells: Vec::new(),
            cell_changes: Vec::new(),
            failure: (Atom::FALSE, Reason::Decision),
            running_propagator: NO_PROPAGATOR,
            assignment: Vec::new(),
            work: 0,
        }
    }

    pub(super) fn add_variable(&mut self, (low, high): (Value, Value)) -> View {
        self.lower.extend([low, -high]);
        self.given.extend([low, -high]);
        self.latest.extend([NO_EVENT; 2]);
        View::of(self.variable_count() - 1)
    }

    pub fn variable_count(&self) -> usize {
        self.lower.len() / 2
    }

    /// In the units of [`crate::engine::Store::work`].
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    pub fn lower(&self, view: View) -> Value {
        self.lower[view.index()]
    }

    pub fn upper(&self, view: View) -> Value {
        -self.lower(-view)
    }

    pub fn is_fixed(&self, view: View) -> bool {
        self.lower(view) == self.upper(view)
    }

    pub fn min(&self, integer: Integer) -> Value {
        integer.at(self.lower(integer.view))
    }

    pub fn max(&self, integer: Integer) -> Value {
        integer.at(self.upper(integer.view))
    }

    pub fn is_true(&self, atom: Atom) -> bool {
        self.lower(atom.view) >= atom.value
    }

    pub fn is_false(&self, atom: Atom) -> bool {
        self.upper(atom.view) < atom.value
    }

    pub fn given(&self, view: View) -> Value {
        self.given[view.index()]
    }

    pub fn is_given(&self, atom: Atom) -> bool {
        self.given(atom.view) >= atom.value
    }

    /// The least value of each variable.
    pub fn values(&self) -> Vec<Value> {
        self.lower.iter().copied().step_by(2).collect()
    }

    /// The bound when there were only `position` events.
    pub(super) fn lower_before(&self, view: View, position: u32) -> Value {
        let (mut index, mut bound) = (self.latest[view.index()], self.lower(view));
        while index != NO_EVENT && index >= position {
            let event = &self.events[index as usize];
            index = event.previous;
            bound = event.old;
        }
        bound
    }

    /// The last of the first `position` events that raised `view`.
    pub(super) fn event_before(&self, view: View, position: u32) -> Option<u32> {
        let mut index = self.latest[view.index()];
        while index != NO_EVENT && index >= position {
            index = self.events[index as usize].previous;
        }
        (index != NO_EVENT).then_some(index)
    }

    pub(super) fn min_before(&self, integer: Integer, position: u32) -> Value {
        integer.at(self.lower_before(integer.view, position))
    }

    pub(super) fn was_true(&self, atom: Atom, position: u32) -> bool {
        self.is_true(atom) && self.lower_before(atom.view, position) >= atom.value
    }

    /// The event that made `atom` true, which it is, but not given.
    pub(super) fn cause(&self, atom: Atom) -> u32 {
        let mut index = self.latest[atom.view.index()];
        while self.events[index as usize].old >= atom.value {
            index = self.events[index as usize].previous;
        }
        index
    }

    #[inline]
    pub(super) fn set(&mut self, atom: Atom, reason: Reason) -> Propagated {
        let old = self.lower(atom.view);
        if old >= atom.value {
            return Ok(());
        }
        if self.is_false(atom) {
            self.failure = (atom, reason);
            return Err(Conflict);
        }
        let index = atom.view.index();
        let previous = std::mem::replace(&mut self.latest[index], self.events.len() as u32);
        self.events.push(Event { atom, old, previous, level: self.levels.len() as u32, reason });
        self.lower[index] = atom.value;
        if self.levels.len() == self.floor {
            self.given[index] = atom.value;
        }
        Ok(())
    }

    /// `reasons` are true, and imply `atom`.
    pub(super) fn imply(&mut self, atom: Atom, reasons: &[Atom]) -> Propagated {
        if self.is_true(atom) {
            return Ok(());
        }
        let start = self.listed.len() as u32;
        self.listed.extend_from_slice(reasons);
        self.spend(reasons.len());
        self.set(atom, Reason::Listed { start, end: self.listed.len() as u32, propagator: self.running_propagator })
    }

    /// The running propagator gets `hint` back if it has to explain `atom`.
    pub(super) fn imply_lazily(&mut self, atom: Atom, hint: usize) -> Propagated {
        self.set(atom, Reason::Lazy { propagator: self.running_propagator, hint: hint as u32 })
    }

    /// Gives the index of the first.
    pub(super) fn add_cells(&mut self, values: impl IntoIterator<Item = u64>) -> usize {
        let first = self.cells.len();
        self.cells.extend(values);
        first
    }

    pub(super) fn cell(&self, index: usize) -> u64 {
        self.cells[index]
    }

    pub(super) fn set_cell(&mut self, index: usize, value: u64) {
        let old = std::mem::replace(&mut self.cells[index], value);
        if old != value {
            self.cell_changes.push((index, old));
        }
    }

    pub fn level(&self) -> usize {
        self.levels.len()
    }

    pub fn floor(&self) -> usize {
        self.floor
    }

    pub fn push_level(&mut self) {
        let (events, listed, cell_changes) = (self.events.len(), self.listed.len(), self.cell_changes.len());
        self.levels.push(Level { events, listed, cell_changes });
    }

    /// How many events there are up to the end of `level`.
    pub(super) fn end_of(&self, level: usize) -> usize {
        self.levels.get(level).map_or(self.events.len(), |next| next.events)
    }

    pub fn events_above(&self, level: usize) -> &[Event] {
        &self.events[self.end_of(level)..]
    }

    pub(super) fn backtrack_to(&mut self, level: usize) {
        let Some(&kept) = self.levels.get(level) else { return };
        for event in self.events.drain(kept.events..).rev() {
            self.lower[event.atom.view.index()] = event.old;
            self.latest[event.atom.view.index()] = event.previous;
        }
        for (index, old) in self.cell_changes.drain(kept.cell_changes..).rev() {
            self.cells[index] = old;
        }
        self.listed.truncate(kept.listed);
        self.levels.truncate(level);
    }

    pub(super) fn raise_floor(&mut self) {
        self.floor = self.level();
        self.given.copy_from_slice(&self.lower);
    }

    /// At the root.
    pub(super) fn drop_floor(&mut self) {
        self.floor = 0;
        self.given.copy_from_slice(&self.lower);
    }

    /// At the root, where nothing is ever undone or explained.
    pub(super) fn forget_history(&mut self) {
        for event in self.events.drain(..) {
            self.latest[event.atom.view.index()] = NO_EVENT;
        }
        self.listed.clear();
        self.cell_changes.clear();
    }
}
