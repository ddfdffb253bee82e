//! Clauses with two watched atoms, and the choice of which learned ones to keep.

use super::trail::Reason;
use super::{Atom, Propagated, Trail, View};
use crate::model::Value;

/// A learned clause that spans no more levels than this is kept for good.
const LASTING_GLUE: u32 = 2;
const FIRST_CAPACITY: usize = 3000;
const CAPACITY_STEP: usize = 300;

#[derive(Clone, Copy)]
struct Clause {
    start: u32,
    length: u32,
    /// Where the last search for an atom to watch ended.
    resume_at: u32,
    /// How many levels it spanned when it was learned; 0 if it was not learned.
    glue: u32,
    was_used: bool,
}

/// It fires when the bound of its view reaches `threshold`, which makes a watched atom false.
#[derive(Clone, Copy)]
struct Watch {
    threshold: Value,
    /// Another atom of the clause. While that is true, the clause need not be looked at.
    blocker: Atom,
    clause: u32,
}

#[derive(Default)]
pub(super) struct Clauses {
    atoms: Vec<Atom>,
    clauses: Vec<Clause>,
    /// By clause: its index in the formula, if it is from there.
    sources: Vec<Option<u32>>,
    /// By view.
    watches: Vec<Vec<Watch>>,
    forgettable_count: usize,
    reductions: usize,
}

impl Clause {
    fn range(&self) -> std::ops::Range<usize> {
        self.start as usize..(self.start + self.length) as usize
    }
}

impl Clauses {
    pub fn add_variable(&mut self) {
        self.watches.extend([Vec::new(), Vec::new()]);
    }

    pub fn len(&self) -> usize {
        self.clauses.len()
    }

    pub fn atoms(&self, clause: u32) -> &[Atom] {
        &self.atoms[self.clauses[clause as usize].range()]
    }

    pub fn source(&self, clause: u32) -> Option<u32> {
        self.sources[clause as usize]
    }

    pub fn mark_used(&mut self, clause: u32) {
        self.clauses[clause as usize].was_used = true;
    }

    /// The first two atoms are watched. No two atoms have the same view.
    pub fn add(&mut self, atoms: &[Atom], glue: u32, source: Option<u32>) -> u32 {
        let (clause, start) = (self.clauses.len() as u32, self.atoms.len() as u32);
        self.clauses.push(Clause { start, length: atoms.len() as u32, resume_at: 2, glue, was_used: false });
        self.sources.push(source);
        self.atoms.extend_from_slice(atoms);
        self.forgettable_count += usize::from(glue > LASTING_GLUE);
        for (watched, blocker) in [(!atoms[0], atoms[1]), (!atoms[1], atoms[0])] {
            self.watches[watched.view.index()].push(Watch { threshold: watched.value, blocker, clause });
        }
        clause
    }

    /// The bound of `view` has risen from `old` to `new`.
    pub fn propagate(&mut self, trail: &mut Trail, view: View, old: Value, new: Value) -> Propagated {
        if self.watches[view.index()].is_empty() {
            return Ok(());
        }
        let mut watches = std::mem::take(&mut self.watches[view.index()]);
        let (mut position, mut result, mut work) = (0, Ok(()), watches.len());
        while position < watches.len() && result.is_ok() {
            let watch = &mut watches[position];
            position += 1;
            if watch.threshold <= old || watch.threshold > new || trail.is_true(watch.blocker) {
                continue;
            }
            let clause = &mut self.clauses[watch.clause as usize];
            let atoms = &mut self.atoms[clause.range()];
            if atoms[0].view == -view {
                atoms.swap(0, 1);
            }
            watch.blocker = atoms[0];
            work += 8;
            if trail.is_true(atoms[0]) {
                continue;
            }
            let resume_at = clause.resume_at as usize;
            let is_open = |index: &usize| {
                work += 1;
                !trail.is_false(atoms[*index])
            };
            match (resume_at..atoms.len()).chain(2..resume_at).find(is_open) {
                Some(open) => {
                    clause.resume_at = open as u32;
                    atoms.swap(1, open);
                    let watched = !atoms[1];
                    self.watches[watched.view.index()].push(Watch { threshold: watched.value, ..*watch });
                    position -= 1;
                    watches.swap_remove(position);
                }
                None => result = trail.set(atoms[0], Reason::Clause(watch.clause)),
            }
        }
        trail.spend(work);
        self.watches[view.index()] = watches;
        result
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        let Some(first) = self.clauses.get(count).copied() else { return };
        let mut views = Vec::new();
        for clause in self.clauses.drain(count..) {
            self.forgettable_count -= usize::from(clause.glue > LASTING_GLUE);
            views.extend(self.atoms[clause.range()][..2].iter().map(|atom| -atom.view));
        }
        views.sort_unstable();
        views.dedup();
        for view in views {
            self.watches[view.index()].retain(|watch| (watch.clause as usize) < count);
        }
        self.sources.truncate(count);
        self.atoms.truncate(first.start as usize);
    }

    pub fn is_crowded(&self) -> bool {
        self.forgettable_count > FIRST_CAPACITY + CAPACITY_STEP * self.reductions
    }

    /// Forgets the less useful half, and what the root has decided. Propagation there is complete.
    pub fn reduce(&mut self, trail: &mut Trail) {
        trail.spend(4 * self.atoms.len() + self.watches.len());
        let (atoms, clauses) = (std::mem::take(&mut self.atoms), std::mem::take(&mut self.clauses));
        let sources = std::mem::take(&mut self.sources);
        let rank = |index: usize| {
            let clause: &Clause = &clauses[index];
            (!clause.was_used, clause.glue, std::cmp::Reverse(index))
        };
        let forgettable = (0..clauses.len()).filter(|&index| clauses[index].glue > LASTING_GLUE);
        let mut ranks: Vec<_> = forgettable.map(rank).collect();
        let middle = ranks.len() / 2;
        let worst_kept = *ranks.select_nth_unstable(middle).1;
        for watchers in &mut self.watches {
            watchers.clear();
        }
        self.forgettable_count = 0;
        self.reductions += 1;
        let mut open = Vec::new();
        for (index, clause) in clauses.iter().enumerate() {
            let atoms = &atoms[clause.range()];
            let is_kept = clause.glue <= LASTING_GLUE || rank(index) <= worst_kept;
            if is_kept && !atoms.iter().any(|&atom| trail.is_true(atom)) {
                open.clear();
                open.extend(atoms.iter().filter(|&&atom| !trail.is_false(atom)));
                self.add(&open, clause.glue, sources[index]);
            }
        }
    }
}
