//! The propagation queue, and the engine that solvers drive.

use std::collections::VecDeque;
use std::sync::Arc;

use super::binary::Revision;
use super::clauses::Clauses;
use super::propagators::{Propagator, Status};
use super::store::{ANY, BOUNDS, Cell, Events, FIXED, NO_CAUSE};
use super::{Conflict, Literal, Network, PrimitiveId, Store};
use crate::budget::Budget;
use crate::model::{ConstraintId, Sense, Value, VariableId};

pub struct Engine {
    pub store: Store,
    pub network: Arc<Network>,
    pub(super) budget: Budget,
    /// For each source variable, those with the most conflicts first.
    pub(super) revisions: Vec<Vec<Revision>>,
    pub(super) clauses: Clauses,
    pub(super) propagators: Vec<Entry>,
    /// For each variable, the propagators to wake and the events that wake them.
    pub(super) watchers: Vec<Vec<(u32, Events)>>,
    pub(super) agenda: Agenda,
    /// The primitives that have ever removed a value or failed.
    pub(super) used: Vec<bool>,
    /// How often each primitive has failed.
    pub(super) failures: Vec<u32>,
    pub(super) next_budget_check: u64,
    /// The work after which one propagation pauses.
    pub(super) longest_propagation: u64,
    pub(super) is_paused: bool,
    /// A conflict at the root is final.
    pub(super) is_refuted: bool,
}

/// Why propagation stopped short of a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// With the primitive that failed, unless a decision or a learned nogood did.
    Conflict(Option<PrimitiveId>),
    OutOfBudget,
    /// Only after [`Engine::pause_propagation_after`]. The next propagation goes on from there.
    Paused,
}

/// Lets a solver watch propagation, or hold some of it back. Clauses are never held back.
pub trait Policy {
    /// The search is about to narrow `variable`.
    #[inline]
    fn before_move(&mut self, _store: &Store, _variable: VariableId) {}

    /// Whether the change to `variable` should reach `primitive`.
    #[inline]
    fn admits(&mut self, _store: &Store, _variable: VariableId, _primitive: PrimitiveId) -> bool {
        true
    }

    /// A primitive other than a clause has just removed values.
    #[inline]
    fn pruned(&mut self, _store: &Store, _primitive: PrimitiveId) {}

    /// A clause is about to enforce its first literal, all the others being false. It is learned if it has no primitive.
    #[inline]
    fn clause_fires(&mut self, _store: &Store, _primitive: Option<PrimitiveId>, _literals: &[Literal]) {}
}

/// Propagates everything.
impl Policy for () {}

pub(super) struct Entry {
    pub propagator: Box<dyn Propagator>,
    pub primitive: PrimitiveId,
    /// The propagator runs only while this is true.
    pub guard: Option<Literal>,
    /// The cause to give its changes: itself if it is idempotent.
    pub cause: u32,
    pub work: usize,
}

/// The propagators that wait to run, the cheap ones first.
#[derive(Default)]
pub(super) struct Agenda {
    queues: [VecDeque<u32>; 3],
    tickets: Vec<Ticket>,
}

struct Ticket {
    queue: u8,
    is_waiting: bool,
    is_entailed: Cell,
    primitive: PrimitiveId,
}

const WORK_BETWEEN_BUDGET_CHECKS: u64 = 20_000;

impl Agenda {
    pub fn register(&mut self, store: &mut Store, primitive: PrimitiveId, queue: u8) {
        self.tickets.push(Ticket { queue, is_waiting: false, is_entailed: store.new_cells([0]), primitive });
        self.push(store, self.tickets.len() as u32 - 1);
    }

    #[inline]
    fn push(&mut self, store: &Store, propagator: u32) {
        let ticket = &mut self.tickets[propagator as usize];
        if !ticket.is_waiting && store.get(ticket.is_entailed) == 0 {
            ticket.is_waiting = true;
            self.queues[ticket.queue as usize].push_back(propagator);
        }
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        let propagator = self.queues.iter_mut().find_map(VecDeque::pop_front)? as usize;
        self.tickets[propagator].is_waiting = false;
        Some(propagator)
    }
}

impl Engine {
    /// Starts a level that [`Self::backtrack_to`] can undo. Propagate first: backtracking drops pending work.
    pub fn push_level(&mut self) {
        self.store.push_level();
    }

    pub fn backtrack_to(&mut self, level: usize) {
        if level < self.store.level() {
            self.store.backtrack_to(level);
            while self.agenda.pop().is_some() {}
            self.is_paused = false;
        }
    }

    /// From now on a propagation halts once it has done so much work, so that other solvers get their turns.
    pub fn pause_propagation_after(&mut self, work: u64) {
        self.longest_propagation = work;
    }

    /// Whether the last propagation ended as [`Halt::Paused`], and has not been undone.
    pub fn is_paused(&self) -> bool {
        self.is_paused
    }

    /// Makes `literal` true at the current level and propagates.
    pub fn enforce(&mut self, literal: Literal, policy: &mut impl Policy) -> Result<(), Halt> {
        self.store.cause = NO_CAUSE;
        if self.is_refuted || self.store.enforce(literal).is_err() {
            self.is_refuted |= self.store.level() == 0;
            return Err(Halt::Conflict(None));
        }
        self.propagate(policy)
    }

    /// Has the next propagation treat `variable` as changed in every way, for a policy that held its changes back.
    pub fn wake(&mut self, variable: VariableId) {
        self.store.cause = NO_CAUSE;
        self.store.announce(variable, ANY | FIXED | BOUNDS);
    }

    pub fn propagate(&mut self, policy: &mut impl Policy) -> Result<(), Halt> {
        self.is_paused = false;
        let result = if self.is_refuted { Err(Halt::Conflict(None)) } else { self.reach_fixpoint(policy) };
        self.store.cause = NO_CAUSE;
        if let Err(Halt::Conflict(culprit)) = result {
            if let Some(primitive) = culprit {
                self.used[primitive.index()] = true;
                self.failures[primitive.index()] = self.failures[primitive.index()].saturating_add(1);
            }
            self.is_refuted |= self.store.level() == 0;
        }
        result
    }

    /// Forbids that all of `nogood` be true. Call it at the root, and propagate afterwards.
    pub fn learn(&mut self, nogood: impl IntoIterator<Item = Literal>) {
        self.add_clause(nogood.into_iter().map(|literal| !literal), None);
    }

    /// As [`Self::learn`], at any level. Two literals that are not true yet must be there to watch; it tells if they were.
    pub fn try_to_learn(&mut self, nogood: &[Literal]) -> bool {
        self.store.spend(nogood.len());
        if nogood.iter().filter(|&&literal| !self.store.is_true(literal)).count() < 2 {
            return false;
        }
        let mut clause: Vec<Literal> = nogood.iter().map(|&literal| !literal).collect();
        clause.sort_by_key(|&literal| self.store.is_false(literal));
        self.clauses.add(&clause, None);
        true
    }

    pub fn failures_of(&self, primitive: PrimitiveId) -> u64 {
        self.failures[primitive.index()].into()
    }

    /// Each is a disjunction: the negation of a nogood, less what the root had already decided.
    pub fn learned_clauses(&self) -> impl ExactSizeIterator<Item = &[Literal]> {
        self.clauses.learned()
    }

    /// Keeps the `count` shortest learned nogoods. Call it at the root, and propagate afterwards.
    pub fn keep_shortest_nogoods(&mut self, count: usize) {
        let mut learned: Vec<Vec<Literal>> = self.clauses.learned().map(<[_]>::to_vec).collect();
        learned.sort_by_key(Vec::len);
        self.clauses.forget_learned();
        for clause in learned.into_iter().take(count) {
            self.add_clause(clause, None);
        }
    }

    /// The constraints behind every removal and failure so far. After a refutation they suffice for it.
    pub fn used_constraints(&self) -> Vec<ConstraintId> {
        self.network.constraints_behind(self.network.primitive_ids().filter(|id| self.used[id.index()]))
    }

    /// The best value that the objective still has.
    pub fn objective_bound(&self) -> Option<Value> {
        if self.is_refuted {
            return None;
        }
        self.network.objective.map(|(variable, sense)| match sense {
            Sense::Minimize => self.store.min(variable),
            Sense::Maximize => self.store.max(variable),
        })
    }

    /// The least value of each declared variable: the solution, once all are fixed.
    pub fn assignment(&self) -> Vec<Value> {
        self.network.declared_variables().map(|variable| self.store.min(variable)).collect()
    }

    pub(super) fn add_clause(&mut self, clause: impl IntoIterator<Item = Literal>, primitive: Option<PrimitiveId>) {
        if self.is_refuted {
            return;
        }
        let mut open: Vec<Literal> = clause.into_iter().filter(|&literal| !self.store.is_false(literal)).collect();
        if open.iter().any(|&literal| self.store.is_true(literal)) {
            return;
        }
        open.sort_unstable();
        open.dedup();
        if open.len() < 2 {
            if let Some(primitive) = primitive {
                self.used[primitive.index()] = true;
            }
            self.store.cause = NO_CAUSE;
            self.is_refuted = open.first().is_none_or(|&literal| self.store.enforce(literal).is_err());
            if self.is_refuted || self.store.is_true(open[0]) {
                return;
            }
            // A variable that keeps only its bounds cannot lose an inner value, so the literal stays watched.
            open.push(open[0]);
        }
        self.clauses.add(&open, primitive);
    }

    fn reach_fixpoint(&mut self, policy: &mut impl Policy) -> Result<(), Halt> {
        let pause_at = self.store.work().saturating_add(self.longest_propagation);
        self.next_budget_check = self.next_budget_check.min(pause_at);
        loop {
            if self.store.work() >= self.next_budget_check {
                self.check_budget(pause_at)?;
            }
            if let Some((variable, change)) = self.store.take_change() {
                self.propagate_clauses(variable, change.events, policy)?;
                self.revise_neighbours(variable, change.cause, policy)?;
                self.store.spend(self.watchers[variable.index()].len());
                for &(propagator, events) in &self.watchers[variable.index()] {
                    let primitive = self.agenda.tickets[propagator as usize].primitive;
                    if events & change.events != 0
                        && primitive.0 != change.cause
                        && policy.admits(&self.store, variable, primitive)
                    {
                        self.agenda.push(&self.store, propagator);
                    }
                }
            } else if let Some(propagator) = self.agenda.pop() {
                self.run(propagator, policy)?;
            } else {
                return Ok(());
            }
        }
    }

    #[cold]
    fn check_budget(&mut self, pause_at: u64) -> Result<(), Halt> {
        if self.budget.is_spent() {
            return Err(Halt::OutOfBudget);
        }
        self.next_budget_check = pause_at.min(self.store.work() + WORK_BETWEEN_BUDGET_CHECKS);
        self.is_paused = self.store.work() > pause_at;
        if self.is_paused { Err(Halt::Paused) } else { Ok(()) }
    }

    #[inline]
    fn propagate_clauses(
        &mut self,
        variable: VariableId,
        events: Events,
        policy: &mut impl Policy,
    ) -> Result<(), Halt> {
        self.store.cause = NO_CAUSE;
        let mut last = None;
        let result = self.clauses.propagate(&mut self.store, variable, events, |store, literal, primitive, clause| {
            last = primitive;
            if let Some(primitive) = primitive {
                self.used[primitive.index()] = true;
            }
            policy.clause_fires(store, primitive, clause);
            store.enforce(literal)
        });
        result.map_err(|Conflict| Halt::Conflict(last))
    }

    #[inline]
    fn revise_neighbours(&mut self, source: VariableId, cause: u32, policy: &mut impl Policy) -> Result<(), Halt> {
        let size = self.store.size(source);
        for revision in self.revisions[source.index()].iter().take_while(|r| size <= r.most_conflicts.into()) {
            let primitive = revision.primitive;
            if primitive.0 == cause || !policy.admits(&self.store, source, primitive) {
                continue;
            }
            let before = self.store.narrowings();
            self.store.cause = primitive.0;
            self.store.spend(4);
            revision.revise(&mut self.store, source).map_err(|Conflict| Halt::Conflict(Some(primitive)))?;
            if self.store.narrowings() != before {
                self.used[primitive.index()] = true;
                policy.pruned(&self.store, primitive);
            }
        }
        Ok(())
    }

    #[inline]
    fn run(&mut self, propagator: usize, policy: &mut impl Policy) -> Result<(), Halt> {
        let entry = &mut self.propagators[propagator];
        if entry.guard.is_some_and(|guard| !self.store.is_true(guard)) {
            return Ok(());
        }
        let before = self.store.narrowings();
        self.store.cause = entry.cause;
        self.store.spend(entry.work);
        let status = entry.propagator.propagate(&mut self.store);
        match status.map_err(|Conflict| Halt::Conflict(Some(entry.primitive)))? {
            Status::Active => {}
            Status::Entailed => self.store.set(self.agenda.tickets[propagator].is_entailed, 1),
            Status::Unfinished => self.agenda.push(&self.store, propagator as u32),
        }
        if self.store.narrowings() != before {
            self.used[entry.primitive.index()] = true;
            policy.pruned(&self.store, entry.primitive);
        }
        Ok(())
    }
}
