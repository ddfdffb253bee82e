//! The propagation loop, and the reason for each of its steps.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::blame::Culprit;
use super::clauses::Clauses;
use super::propagators::{Cost, Propagator};
use super::rows::{Rows, Sum};
use super::trail::{NO_PROPAGATOR, Reason};
use super::{Atom, Formula, Propagated, Row, Trail, View};
use crate::budget::{Budget, Meter, interrupt};
use crate::engine::Conflict;
use crate::model::Value;

/// A propagation looks for a cycle of rows after so many events, and again each time that they double.
const EVENTS_BEFORE_CYCLE_SEARCH: usize = 120;
/// Besides a few for each variable.
const MOST_EVENTS: usize = 3_000_000;

#[derive(Clone, Copy)]
enum Sleeper {
    /// The view is that of its guard.
    Row(u32),
    Propagator(u32),
}

/// It is built and used under [`crate::budget::interruptible`].
pub struct Learner {
    pub formula: Arc<Formula>,
    pub trail: Trail,
    /// How many events have been seen.
    head: usize,
    pub(super) clauses: Clauses,
    pub(super) rows: Rows,
    /// Each with its level.
    derived: Vec<(usize, Sum)>,
    propagators: Vec<Box<dyn Propagator>>,
    /// By view.
    sleepers: Vec<Vec<Sleeper>>,
    /// By cost.
    queues: [VecDeque<u32>; 3],
    /// For each propagator: its cost, and whether it is queued.
    waiting: Vec<(Cost, bool)>,
    /// How many clauses and rows there were when the floor was raised.
    lasting: (usize, usize),
    pub(super) analysis: Analysis,
    /// Each with its conflicts.
    pub(super) culprits: FxHashMap<Culprit, u64>,
    is_refuted: bool,
    is_stuck: bool,
    meter: Meter,
}

impl Learner {
    pub fn new(formula: &Arc<Formula>, budget: &Budget) -> Self {
        let meter = Meter::new(budget);
        meter.reserve(300 * formula.bounds.len());
        let mut learner = Self {
            formula: Arc::clone(formula),
            trail: Trail::new(),
            head: 0,
            clauses: Clauses::default(),
            rows: Rows::default(),
            derived: Vec::new(),
            propagators: Vec::new(),
            sleepers: Vec::new(),
            queues: Default::default(),
            waiting: Vec::new(),
            lasting: (0, 0),
            analysis: Analysis::default(),
            culprits: FxHashMap::default(),
            is_refuted: false,
            is_stuck: false,
            meter,
        };
        learner.trail.spend(learner.meter.spent() as usize);
        learner.load(formula);
        learner
    }

    fn load(&mut self, formula: &Formula) {
        for &bounds in &formula.bounds {
            self.add_variable(bounds);
        }
        for row in &formula.rows {
            self.add_row(row);
        }
        for propagator in &formula.propagators {
            let (id, triggers) = (self.propagators.len() as u32, propagator.triggers());
            self.spend(50 + 10 * triggers.len());
            for view in triggers {
                self.sleepers[view.index()].push(Sleeper::Propagator(id));
            }
            self.propagators.push(propagator.attached_to(&mut self.trail));
            self.waiting.push((propagator.cost(), true));
            self.queues[propagator.cost() as usize].push_back(id);
        }
        for (index, clause) in (0..).zip(&formula.clauses) {
            self.spend(10 + 2 * clause.len());
            match clause[..] {
                [] => self.is_refuted = true,
                [only] => self.is_refuted |= self.assume(only).is_err(),
                [_, _] => {}
                _ => drop(self.clauses.add(clause, 0, Some(index))),
            }
        }
    }

    /// Also where the budget is checked.
    pub fn spend(&mut self, work: usize) {
        self.trail.spend(work);
        self.meter.spend((self.trail.work() - self.meter.spent()) as usize);
    }

    /// Whether it was interrupted because bounds were creeping through wide domains, and would have filled the memory.
    pub fn is_stuck(&self) -> bool {
        self.is_stuck
    }

    pub fn add_variable(&mut self, bounds: (Value, Value)) -> View {
        self.spend(60);
        self.clauses.add_variable();
        self.rows.add_variable();
        self.sleepers.extend([Vec::new(), Vec::new()]);
        self.trail.add_variable(bounds)
    }

    /// At the floor, after a propagation. Above the root it has no guard, and lasts as long as the floor.
    pub fn add_row(&mut self, row: &Row) {
        self.spend(50 + 15 * row.terms.len());
        let id = self.rows.add(row, &self.trail);
        if row.guard != Atom::TRUE {
            self.sleepers[row.guard.view.index()].push(Sleeper::Row(id));
        }
    }

    /// At the floor. No two atoms have the same view.
    pub fn add_clause(&mut self, atoms: &[Atom], glue: u32) -> Propagated {
        if atoms.iter().any(|&atom| self.trail.is_true(atom)) {
            return Ok(());
        }
        let open: Vec<_> = atoms.iter().copied().filter(|&atom| !self.trail.is_false(atom)).collect();
        if open.len() < 2 {
            return self.assume(open.first().copied().unwrap_or(Atom::FALSE));
        }
        self.clauses.add(&open, glue, None);
        Ok(())
    }

    /// Makes `atom` true with no reason: as the first event of a level, or at or below the floor.
    pub fn assume(&mut self, atom: Atom) -> Propagated {
        let assumed = self.trail.set(atom, Reason::Decision);
        self.is_refuted |= assumed.is_err() && self.trail.level() == 0;
        assumed
    }

    /// `atom` is neither true nor false.
    pub fn decide(&mut self, atom: Atom) {
        self.trail.push_level();
        let decided = self.assume(atom);
        debug_assert!(decided.is_ok());
    }

    /// Propagates once an inequality that the formula implies. It is forgotten with the level.
    pub fn apply(&mut self, terms: &[(Value, View)], limit: i128) -> Propagated {
        self.spend(10 * terms.len());
        let sum = Sum::new(terms.iter().copied(), limit, &self.trail);
        let (slack, reason) = (sum.slack(&self.trail), Reason::Derived(self.derived.len() as u32));
        let before = self.trail.events.len();
        let applied = match slack {
            ..0 => self.trail.set(Atom::FALSE, reason),
            _ => sum.bound_terms(slack, &mut self.trail, reason),
        };
        if self.trail.level() > self.trail.floor() && (applied.is_err() || self.trail.events.len() > before) {
            self.derived.push((self.trail.level(), sum));
        }
        self.is_refuted |= applied.is_err() && self.trail.level() == 0;
        applied
    }

    /// Whether there are events that have yet to be propagated.
    pub fn has_news(&self) -> bool {
        self.head < self.trail.events.len()
    }

    pub fn propagate(&mut self) -> Propagated {
        let propagated = if self.is_refuted { Err(Conflict) } else { self.reach_fixpoint() };
        if self.trail.level() == 0 {
            self.is_refuted = propagated.is_err();
            self.trail.forget_history();
            self.head = 0;
            if !self.is_refuted && self.clauses.is_crowded() {
                self.clauses.reduce(&mut self.trail);
            }
        }
        propagated
    }

    fn reach_fixpoint(&mut self) -> Propagated {
        let (start, mut patience) = (self.head, EVENTS_BEFORE_CYCLE_SEARCH);
        loop {
            while self.has_news() {
                self.see_next_event()?;
            }
            self.spend(2);
            if self.head - start > patience {
                patience = 2 * (self.head - start);
                self.break_cycle()?;
                if self.head > MOST_EVENTS + 4 * self.trail.variable_count() {
                    self.is_stuck = true;
                    interrupt();
                }
                continue;
            }
            if let Some(row) = self.rows.next_short() {
                self.rows.propagate(row, &mut self.trail)?;
            } else if let Some(id) = self.queues[Cost::Low as usize].pop_front() {
                self.run(id)?;
            } else if let Some(row) = self.rows.next_long() {
                self.rows.propagate(row, &mut self.trail)?;
            } else if let Some(id) = self.queues.iter_mut().find_map(VecDeque::pop_front) {
                self.run(id)?;
            } else {
                return Ok(());
            }
        }
    }

    fn see_next_event(&mut self) -> Propagated {
        let event = &self.trail.events[self.head];
        let (view, old, new) = (event.atom.view, event.old, event.atom.value);
        self.head += 1;
        self.rows.see_rise(view, new - old, &mut self.trail);
        let sleepers = &self.sleepers[view.index()];
        self.trail.spend(16 + sleepers.len());
        for &sleeper in sleepers {
            match sleeper {
                Sleeper::Row(row) => self.rows.wake(row, &self.trail),
                Sleeper::Propagator(id) => {
                    let (cost, is_queued) = &mut self.waiting[id as usize];
                    if !std::mem::replace(is_queued, true) {
                        self.queues[*cost as usize].push_back(id);
                    }
                }
            }
        }
        self.formula.reactions.propagate(&mut self.trail, view, old, new)?;
        self.clauses.propagate(&mut self.trail, view, old, new)
    }

    fn run(&mut self, id: u32) -> Propagated {
        self.waiting[id as usize].1 = false;
        self.trail.running_propagator = id;
        self.trail.spend(8);
        let propagated = self.propagators[id as usize].propagate(&mut self.trail);
        self.trail.running_propagator = NO_PROPAGATOR;
        propagated
    }

    /// Propagation was complete at the end of `level`.
    pub fn backtrack_to(&mut self, level: usize) {
        if level >= self.trail.level() {
            return;
        }
        let kept = self.trail.end_of(level);
        for event in self.trail.events.get(kept..self.head).unwrap_or_default() {
            self.rows.undo_rise(event.atom.view, event.atom.value - event.old);
        }
        self.head = self.head.min(kept);
        self.trail.backtrack_to(level);
        self.derived.truncate(self.derived.partition_point(|derived| derived.0 <= level));
        self.rows.clear_queues();
        for id in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.waiting[id as usize].1 = false;
        }
    }

    /// From now on what is true counts as given. So lessons are short, but hold only until [`Self::drop_floor`].
    pub fn raise_floor(&mut self) {
        self.spend(self.trail.variable_count());
        self.trail.raise_floor();
        self.rows.narrow(&mut self.trail);
        self.lasting = (self.clauses.len(), self.rows.len());
    }

    /// Goes back to the root.
    pub fn drop_floor(&mut self) {
        self.backtrack_to(0);
        if self.trail.floor() > 0 {
            self.trail.drop_floor();
            self.clauses.truncate(self.lasting.0);
            self.rows.restore(self.lasting.1);
        }
    }

    /// Adds atoms that were true before `position` and imply `atom`, which `reason` implied or a stronger one.
    pub(super) fn explain(&mut self, atom: Atom, reason: Reason, position: u32, reasons: &mut Vec<Atom>) {
        let trail = &self.trail;
        let mut explain_sum = |sum: &Sum, atom| {
            sum.explain(atom, position, trail, reasons);
            20 + 3 * sum.terms.len()
        };
        let work = match reason {
            Reason::Decision => 0,
            Reason::Derived(index) => {
                explain_sum(&self.derived[index as usize].1, Some(atom).filter(|&atom| atom != Atom::FALSE))
            }
            Reason::Guard(row) => explain_sum(self.rows.sum(row), None),
            Reason::Row(row) => {
                let work = explain_sum(self.rows.sum(row), Some(atom));
                reasons.push(self.rows.guard(row));
                work
            }
            Reason::Implied(trigger) => {
                reasons.push(trigger);
                2
            }
            Reason::Listed { start, end, .. } => {
                reasons.extend_from_slice(&trail.listed[start as usize..end as usize]);
                4
            }
            Reason::Clause(clause) => {
                let others = self.clauses.atoms(clause).iter().filter(|other| other.view != atom.view);
                reasons.extend(others.map(|&other| !other));
                10
            }
            Reason::Lazy { propagator, hint } => {
                self.propagators[propagator as usize].explain(hint as usize, position, trail, reasons)
            }
        };
        debug_assert!(reasons.iter().all(|&atom| self.trail.was_true(atom, position)), "{reason:?}");
        self.trail.spend(work);
    }
}
