//! A solver in a race: when it starts, how often it has a turn, and when it must leave.

use std::time::Duration;

use itertools::Itertools;

use crate::budget::Budget;
use crate::model::Value;
use crate::solvers::contract::{Context, Problem, Solver, Started};

/// The percentage of the memory limit at which all entrants but the first leave, so that it can go on.
const FOLLOWERS_MEMORY: usize = 85;

const PATIENCE: u64 = 40_000_000;

/// A proof is near if its forecast is within so many times the work of the whole race.
const NEAR: u64 = 4;
/// The factor on the share of a runner whose proof is near.
const BOOST: u64 = 10;
/// A proof is overdue after so many times its forecast.
const OVERDUE: u64 = 3;

type Starter = Box<dyn for<'a> Fn(&Context<'a>) -> Started<'a> + Sync>;

#[derive(Clone, Copy)]
pub enum Stage {
    Improving,
    /// No better solution has come for long.
    Stalled,
    /// As well as that, a solver has forecast a proof that is within reach.
    Proving,
}

pub struct Entrant {
    pub name: &'static str,
    pub start: Starter,
    /// Its part of a thread's work, against that of the others.
    pub share: u64,
    /// The work that an entrant with a share of 1 does before this one is built.
    pub delay: u64,
    /// What starting it costs, in buildings of an engine. That cannot be paused, so it waits at least as long.
    pub start_cost: u64,
    /// It waits for a first solution to improve.
    pub needs_solution: bool,
    /// What its share is divided by, in each [`Stage`], while it has long improved neither the solution nor the bound.
    pub fading: [u64; 3],
    /// Whether its failures count in the profile of the race.
    pub is_profiled: bool,
    /// Asked when its first turn comes. Such an entrant is a guess, and leaves without a word.
    pub applies: Option<fn(&Problem, &Budget) -> bool>,
}

/// An entrant on its thread.
pub struct Runner<'a> {
    pub position: usize,
    pub entrant: &'a Entrant,
    pub solver: Option<Box<dyn Solver + 'a>>,
    pub budget: Budget,
    /// The objective that it knows it must beat.
    pub bound: Option<Value>,
    /// The work that it is charged besides its own, as for the time before it started.
    handicap: u64,
    /// Its work when it last improved the solution, or closed a good part of the gap.
    pub fruitful_at: u64,
    /// The work of building it.
    pub start_work: u64,
    /// The work that it is not charged, since it did it while its proof seemed near.
    discount: u64,
    /// Its work by when that proof is overdue.
    due_at: Option<u64>,
    missed_proofs: u32,
}

impl Entrant {
    pub fn new<Options: Sync + 'static>(
        name: &'static str,
        options: Options,
        start: for<'a> fn(&Context<'a>, &Options) -> Started<'a>,
    ) -> Self {
        let start: Starter = Box::new(move |context| start(context, &options));
        Self {
            name,
            start,
            share: 1,
            delay: 0,
            start_cost: 0,
            needs_solution: false,
            fading: [1; 3],
            is_profiled: true,
            applies: None,
        }
    }
}

impl<'a> Runner<'a> {
    pub fn new(position: usize, entrant: &'a Entrant, budget: &Budget) -> Self {
        Self {
            position,
            entrant,
            solver: None,
            budget: if position == 0 { budget.clone() } else { budget.with_memory_share(FOLLOWERS_MEMORY) },
            bound: None,
            handicap: entrant.delay,
            fruitful_at: 0,
            start_work: 0,
            discount: 0,
            due_at: None,
            missed_proofs: 0,
        }
    }

    fn clock(&self) -> u64 {
        self.handicap
            + self.solver.as_ref().map_or(0, |solver| solver.work().saturating_sub(self.discount) / self.entrant.share)
    }

    /// After a turn of this much work.
    pub fn charge(&mut self, work: u64, race_work: u64, stage: Stage) {
        let Some(own_work) = self.solver.as_ref().map(|solver| solver.work()) else { return };
        if self.is_closing_in(own_work, race_work) {
            self.discount += work - work / BOOST;
        } else if own_work > 3 * self.fruitful_at / 2 + PATIENCE {
            self.handicap += work / self.entrant.share * (self.entrant.fading[stage as usize] - 1);
        }
    }

    /// Each forecast that does not come true makes the next one harder to believe.
    fn is_closing_in(&mut self, own_work: u64, race_work: u64) -> bool {
        if self.due_at.take_if(|&mut due_at| own_work > due_at).is_some() {
            self.missed_proofs += 1;
        }
        let reach = race_work.saturating_mul(NEAR).unbounded_shr(self.missed_proofs * (self.missed_proofs + 1));
        let forecast = self.solver.as_ref().and_then(|solver| solver.forecast()).filter(|&forecast| forecast < reach);
        if let Some(forecast) = forecast {
            self.due_at.get_or_insert(own_work + (OVERDUE * forecast).max(race_work / 2));
        }
        forecast.is_some()
    }

    fn is_delayed(&self) -> bool {
        self.solver.is_none() && self.entrant.delay > 0
    }

    /// Whether it must be dropped now to be gone by the deadline.
    pub fn must_leave(&self) -> bool {
        let time_to_free = self.solver.as_ref().map_or(Duration::ZERO, |solver| solver.time_to_free());
        self.budget.is_out_of_memory() || self.budget.remaining().is_some_and(|time| time < time_to_free)
    }

    /// The clock of this leader at which `delayed` starts. One that has yet to backtrack may well be diving straight to
    /// a solution, so only a quarter of its work counts.
    fn head_start(&self, delayed: &Entrant) -> u64 {
        let statistics = self.solver.as_ref().map(|solver| solver.statistics()).unwrap_or_default();
        let is_diving = statistics.nodes > 0 && statistics.backtracks == 0 && self.bound.is_none();
        delayed.delay.max(delayed.start_cost * self.start_work) + if is_diving { self.clock() / 4 * 3 } else { 0 }
    }
}

/// The index of the runner whose clock is furthest behind. They are in the order of their positions.
pub fn next_to_run(runners: &mut [Runner], has_solution: bool) -> usize {
    if let [leader @ Runner { position: 0, .. }, followers @ ..] = runners {
        for follower in followers.iter_mut().filter(|follower| follower.is_delayed()) {
            follower.handicap = follower.handicap.max(leader.head_start(follower.entrant));
        }
    }
    let is_ready = |runner: &Runner| has_solution || !runner.entrant.needs_solution;
    let next = runners.iter().position_min_by_key(|runner| (!is_ready(runner), runner.clock())).unwrap_or(0);
    let now = runners[next].clock();
    // One that waits for a solution saves up no turns.
    for waiting in runners.iter_mut().filter(|runner| runner.solver.is_none() && !is_ready(runner)) {
        waiting.handicap = waiting.handicap.max(now);
    }
    next
}
