//! A solver in a race: when it starts, how often it has a turn, and when it must leave.

use std::time::Duration;

use itertools::Itertools;

use super::shares::{Record, Turn};
use super::versions::Version;
use crate::budget::Budget;
use crate::model::Value;
use crate::reformulate::Rule;
use crate::solvers::contract::{Context, Problem, Solver, Started};

/// The percentage of the memory limit at which all entrants but the first leave, so that it can go on.
pub const FOLLOWERS_MEMORY: usize = 85;

type Starter = Box<dyn for<'a> Fn(&Context<'a>) -> Started<'a> + Sync>;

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
    /// What its share is divided by while it has long found no better solution.
    pub fading: u64,
    /// Whether its failures count in the profile of the race.
    pub is_profiled: bool,
    /// It moves to this version of the model, or the nearest to it, once there is one.
    pub version: Version,
    /// No version of the race is made with this rule.
    pub omitted: Option<Rule>,
    /// It waits for its very version, since another entrant does the same on the others.
    pub needs_version: bool,
    /// No two such entrants share a thread.
    pub splits: bool,
    /// Asked when its first turn comes. Such an entrant is a guess, and leaves without a word.
    pub applies: Option<fn(&Problem, &Budget) -> bool>,
}

/// An entrant on its thread.
pub struct Runner<'a> {
    pub position: usize,
    pub entrant: &'a Entrant,
    pub solver: Option<Box<dyn Solver + 'a>>,
    /// That of its solver.
    pub version: Version,
    pub budget: Budget,
    /// The objective that it knows it must beat.
    pub bound: Option<Value>,
    /// The runner whose clock is furthest behind has the next turn. It starts at the delay, and advances by the work that
    /// the runner is charged, divided by its share.
    clock: u64,
    /// The work of building it.
    pub start_work: u64,
    pub record: Record,
    /// It could not work on its version, and waits for another.
    is_parked: bool,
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
            fading: 1,
            is_profiled: true,
            version: Version::Written,
            omitted: None,
            needs_version: false,
            splits: false,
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
            version: Version::Written,
            budget: if position == 0 { budget.clone() } else { budget.with_memory_share(FOLLOWERS_MEMORY) },
            bound: None,
            clock: entrant.delay,
            start_work: 0,
            record: Record::default(),
            is_parked: false,
        }
    }

    /// After a turn of this much work.
    pub fn charge(&mut self, work: u64, race_work: u64) {
        let Some(solver) = &self.solver else { return };
        let turn = Turn { work, own_work: solver.work(), race_work, forecast: solver.forecast() };
        self.clock += self.record.charge(&turn, self.entrant.fading).div_ceil(self.entrant.share);
    }

    /// It starts afresh at its next turn.
    pub fn move_to(&mut self, version: Version) {
        self.version = version;
        self.solver = None;
        self.bound = None;
        self.record = Record::default();
        self.is_parked = false;
    }

    /// After it has given up. Gives whether it stays, for a version of the model that may suit it better.
    pub fn park(&mut self) -> bool {
        let may_move = self.version == Version::Written && self.entrant.version != Version::Written;
        let stays = may_move && self.entrant.applies.is_some() && !self.is_parked;
        self.move_to(self.version);
        self.is_parked = true;
        stays
    }

    fn is_delayed(&self) -> bool {
        self.solver.is_none() && self.entrant.delay > 0
    }

    /// Whether it must be dropped now to be gone by the deadline.
    pub fn must_leave(&self) -> bool {
        let time_to_free = self.solver.as_ref().map_or(Duration::ZERO, |solver| solver.time_to_free());
        self.budget.is_out_of_memory() || self.budget.remaining().is_some_and(|time| time < time_to_free)
    }
}

/// The index of the runner whose clock is furthest behind. They are in the order of their positions.
pub fn next_to_run(runners: &mut [Runner], has_solution: bool) -> usize {
    if let [leader @ Runner { position: 0, .. }, followers @ ..] = runners {
        for follower in followers.iter_mut().filter(|follower| follower.is_delayed()) {
            follower.clock = follower.clock.max(follower.entrant.start_cost * leader.start_work);
        }
    }
    let is_ready = |Runner { entrant, version, is_parked, solver, .. }: &Runner| {
        let waits = *is_parked || solver.as_ref().is_some_and(|solver| solver.is_idle());
        !waits && (has_solution || !entrant.needs_solution) && (*version == entrant.version || !entrant.needs_version)
    };
    let next = runners.iter().position_min_by_key(|runner| (!is_ready(runner), runner.clock)).unwrap_or(0);
    let now = runners[next].clock;
    // One that waits saves up no turns.
    for waiting in runners.iter_mut().filter(|runner| !is_ready(runner)) {
        waiting.clock = waiting.clock.max(now);
    }
    next
}
