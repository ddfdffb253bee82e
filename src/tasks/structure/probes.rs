//! Short searches, on which every word about hardness and every recommendation rests. Their work is counted, so they
//! repeat.

use std::time::Duration;

use crate::budget::{Budget, interruptible, resident_bytes};
use crate::model::Model;
use crate::reader::Reading;
use crate::reformulate::{Note, is_supported, survey};
use crate::solvers::{self, Outcome, Profile, Request, Status};
use crate::tasks::Settings;

/// What `mac` met in a short search.
pub struct Probe {
    pub profile: Profile,
    /// It ended so soon that no solver could be noticeably quicker.
    pub is_easy: bool,
}

/// A solver that was measured to be ahead of `auto`.
pub struct Lead {
    pub solver: &'static str,
    /// How many times its work `auto` did.
    pub factor: u64,
    /// Otherwise `auto` was stopped there, and needs more.
    pub has_auto_finished: bool,
}

/// In units of the solvers' work, which take some 5 ns.
pub(super) const SHORT_SEARCH: u64 = 20_000_000;
const EASY_SEARCH: u64 = 6_000_000;
pub(super) const AUTO_SEARCH: u64 = 80_000_000;
/// The solvers count their work in units that differ by a factor of about two, so a smaller lead shows nothing.
pub(super) const LEAST_LEAD: u64 = 4;
/// The steps of a heuristic on the graph that take as long as one unit of a solver's work.
pub(super) const STEPS_PER_WORK: u64 = 5;
/// No solver gets far with a larger graph in a short search.
const LARGEST_PROBED: usize = 400_000;
/// The counted work ends a probe long before these do, unless building a solver is out of all proportion.
const LONGEST_PROBE: Duration = Duration::from_secs(5);
const MOST_BYTES: usize = 300 << 20;

/// A share of `budget` for work that the user did not ask for.
pub fn modest(budget: &Budget) -> Budget {
    let bytes = (resident_bytes() + MOST_BYTES).min(budget.memory_limit().unwrap_or(usize::MAX));
    budget.child().with_time_limit(LONGEST_PROBE).with_memory_limit(Some(bytes))
}

/// What `auto` would use in a long run.
pub fn reformulations(model: &Model, budget: &Budget) -> Vec<Note> {
    if !is_supported(model) {
        return Vec::new();
    }
    interruptible(|| survey(model, &modest(budget))).unwrap_or_default()
}

/// With its default settings. `None` if it was stopped by anything but the count.
pub(super) fn run(reading: &Reading, settings: &Settings, solver: &str, work: u64, budget: &Budget) -> Option<Outcome> {
    let request = Request {
        solver: solver.to_owned(),
        settings: Vec::new(),
        threads: 1,
        most_work: Some(work),
        externals: Vec::new(),
        ..settings.request(None, reading)
    };
    let budget = modest(budget);
    let outcome = solvers::solve(&reading.model, &request, &budget, &|_| {}).ok()?;
    (!budget.is_spent()).then_some(outcome)
}

pub(super) fn has_finished(outcome: &Outcome) -> bool {
    match outcome.status {
        Status::Unsat | Status::Optimal => true,
        Status::Sat => outcome.objective().is_none(),
        Status::Unknown | Status::Unsupported => false,
    }
}

impl Probe {
    pub fn new(reading: &Reading, graph_size: usize, settings: &Settings, budget: &Budget) -> Option<Self> {
        if graph_size > LARGEST_PROBED {
            return None;
        }
        let outcome = run(reading, settings, "mac", SHORT_SEARCH, budget)?;
        Some(Self { is_easy: has_finished(&outcome) && outcome.work <= EASY_SEARCH, profile: outcome.profile })
    }
}

impl Lead {
    /// Of a solver that finished with so much work. `None` unless it is clear, and long enough to notice.
    pub fn over(auto: &Outcome, solver: &'static str, work: u64) -> Option<Self> {
        let is_ahead = auto.work > EASY_SEARCH && auto.work >= LEAST_LEAD * work;
        is_ahead.then(|| Self { solver, factor: auto.work / work, has_auto_finished: has_finished(auto) })
    }
}
