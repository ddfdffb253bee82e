//! Runs solvers against each other until one has a proof. They take turns on each thread and share their best
//! solution. Every solution passes through here, where the model checks it.

mod results;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::entrant::{Entrant, FOLLOWERS_MEMORY, Runner, next_to_run};
use super::versions::{Version, Versions};
use crate::budget::{Budget, interruptible, resident_bytes};
use crate::engine::OutOfBudget;
use crate::reformulate::{Note, Remedy};
use crate::solvers::contract::{
    Context, Findings, Observer, Outcome, Problem, Progress, START, Statistics, Status, Step,
};

/// Flattening and dropping an expression recurse as deep as it nests.
pub const STACK_BYTES: usize = 64 << 20;
/// Units of work for each unit of share: a few milliseconds, so that a result soon reaches the others.
const TURN: u64 = 1_000_000;
const REPORT_INTERVAL: Duration = Duration::from_millis(200);

struct Race<'a> {
    /// As written.
    problem: &'a Problem<'a>,
    versions: &'a Versions<'a>,
    /// Cancelled by the first proof.
    budget: Budget,
    observer: Observer<'a>,
    standing: Mutex<Standing>,
}

struct Standing {
    outcome: Outcome,
    is_over: bool,
    is_reformulated: bool,
    /// By entrant, and last those of the solvers that were left for another version.
    statistics: Vec<Statistics>,
    /// Of all entrants together, their building included.
    work: u64,
    /// How much the process grew while the first entrant was built.
    first_bytes: usize,
    reported_at: Option<Instant>,
}

/// `name` is the solver of an outcome that no entrant decided.
pub fn race(problem: &Problem, name: &str, entrants: &[Entrant], budget: &Budget, observer: Observer) -> Outcome {
    let (outcome, statistics) = (Outcome::unknown(name), vec![Statistics::default(); entrants.len() + 1]);
    let standing = Standing {
        outcome,
        is_over: false,
        is_reformulated: false,
        statistics,
        work: 0,
        first_bytes: 0,
        reported_at: None,
    };
    let reformulation = OnceLock::new();
    let is_wanted = entrants.iter().any(|entrant| entrant.version != Version::Written);
    let versions =
        &Versions::new(problem, is_wanted.then_some(&reformulation), entrants.first().and_then(|first| first.omitted));
    let race = Race { problem, versions, budget: budget.child(), observer, standing: Mutex::new(standing) };
    if let Some(values) = problem.known.0.clone() {
        race.accept(START, values, &Findings::default);
    }
    if let Some(bound) = problem.known.1 {
        race.accept_bound(START, bound, None);
    }
    if entrants.is_empty() {
        return race.into_outcome(budget);
    }
    let lanes = lanes(entrants, problem.request.threads);
    std::thread::scope(|scope| {
        for lane in &lanes[1..] {
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            if thread.spawn_scoped(scope, || race.run_lane(lane)).is_err() {
                race.standing().outcome.remarks.push("A thread could not be started.".to_owned());
            }
        }
        race.run_lane(&lanes[0]);
    });
    race.into_outcome(budget)
}

/// The entrants of each thread, in order and with their positions. The threads' shares are about equal.
fn lanes(entrants: &[Entrant], threads: usize) -> Vec<Vec<(usize, &Entrant)>> {
    let mut lanes: Vec<Vec<(usize, &Entrant)>> = vec![Vec::new(); threads.clamp(1, entrants.len())];
    let order = entrants.iter().enumerate().sorted_by_key(|(_, entrant)| Reverse((entrant.splits, entrant.share)));
    for (position, entrant) in order {
        let lightest = lanes.iter_mut().min_by_key(|lane| lane.iter().map(|(_, entrant)| entrant.share).sum::<u64>());
        if let Some(lane) = lightest {
            lane.push((position, entrant));
        }
    }
    for lane in &mut lanes {
        lane.sort_by_key(|&(position, _)| position);
    }
    lanes
}

fn crash(name: &str) -> String {
    format!("{name} crashed. This is a bug in xcsp-ls; please report it with the instance.")
}

impl<'a> Race<'a> {
    fn standing(&self) -> MutexGuard<'_, Standing> {
        self.standing.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn run_lane(&self, lane: &[(usize, &'a Entrant)]) {
        let mut runners =
            lane.iter().map(|&(position, entrant)| Runner::new(position, entrant, &self.budget)).collect_vec();
        while !runners.is_empty() && !self.budget.is_spent() {
            if let Some(leaving) = runners.iter().position(Runner::must_leave) {
                self.retire(&runners.remove(leaving));
                continue;
            }
            self.reformulate_when_due();
            for runner in &mut runners {
                self.update_version(runner);
            }
            let has_solution = self.standing().outcome.solution.is_some();
            let next = next_to_run(&mut runners, has_solution);
            let name = runners[next].entrant.name;
            let turn = || interruptible(|| self.take_turn(&mut runners[next])).flatten();
            let reason = match catch_unwind(AssertUnwindSafe(turn)) {
                Ok(Ok(None)) => continue,
                Ok(Err(OutOfBudget)) => {
                    self.retire(&runners[next]);
                    String::new()
                }
                Ok(Ok(Some(reason))) => {
                    self.retire(&runners[next]);
                    if reason.is_empty() && runners[next].park() {
                        continue;
                    }
                    reason
                }
                Err(_) => crash(name),
            };
            self.standing().outcome.remarks.extend(Some(reason).filter(|reason| !reason.is_empty()));
            runners.remove(next);
        }
        for runner in &runners {
            self.retire(runner);
        }
    }

    fn reformulate_when_due(&self) {
        let mut standing = self.standing();
        if !standing.is_reformulated && self.versions.is_due(standing.work) {
            standing.is_reformulated = true;
            drop(standing);
            let budget = self.budget.with_memory_share(FOLLOWERS_MEMORY);
            match catch_unwind(AssertUnwindSafe(|| self.versions.reformulate(&budget))) {
                Ok(work) => self.standing().work += work,
                Err(_) => self.standing().outcome.remarks.push(crash("Reformulation")),
            }
        }
    }

    fn update_version(&self, runner: &mut Runner) {
        let version = self.versions.nearest(runner.entrant.version);
        if version != runner.version {
            self.retire(runner);
            let statistics = &mut self.standing().statistics;
            let own = std::mem::take(&mut statistics[runner.position]);
            if let Some(left) = statistics.last_mut() {
                *left = [*left, own].into_iter().sum();
            }
            runner.move_to(version);
        }
    }

    /// Gives the reason if the runner drops out.
    fn take_turn(&self, runner: &mut Runner<'a>) -> Result<Option<String>, OutOfBudget> {
        let Entrant { name, start, share, applies, .. } = runner.entrant;
        let (version, problem) = (runner.version, self.versions.problem(runner.version));
        if runner.solver.is_none() && runner.position > 0 {
            // It may take as much again in a step that cannot be paused, and so end the first entrant too.
            runner.budget.reserve(self.standing().first_bytes)?;
        }
        if runner.solver.is_none() && applies.is_some_and(|applies| !applies(problem, &runner.budget)) {
            return Ok(Some(String::new()));
        }
        self.report(runner);
        let work_before = runner.solver.as_ref().map_or(0, |solver| solver.work());
        let solver = match &mut runner.solver {
            Some(solver) => solver,
            unbuilt => {
                let seed = self.problem.request.seed.wrapping_add(runner.position as u64);
                let context = Context { problem, budget: runner.budget.clone(), seed };
                let bytes_before = resident_bytes();
                let solver = unbuilt.insert(start(&context)?);
                if runner.position == 0 {
                    self.standing().first_bytes = resident_bytes().saturating_sub(bytes_before);
                }
                runner.start_work = solver.work();
                solver
            }
        };
        let best = self.standing().outcome.solution.as_ref().filter(|best| best.objective != runner.bound).cloned();
        if let Some(best) = best {
            runner.bound = best.objective;
            solver.require_better_than(&self.versions.carried_over(version, best));
        }
        let most_work = self.problem.request.most_work.unwrap_or(u64::MAX);
        // The first turns are short, since another entrant may be about to finish.
        let effort = (TURN * share).min(TURN + solver.work() / 2).min(most_work.saturating_sub(self.standing().work));
        let step = match solver.advance(effort)? {
            Step::Found(values) => Step::Found(self.versions.restored(version, values)),
            Step::Refuted(conflict) => Step::Refuted(self.versions.written_conflict(version, conflict)),
            step => step,
        };
        // What was learned of another version need not hold as written.
        let findings = || if version == Version::Written { solver.findings() } else { Findings::default() };
        let work = solver.work().saturating_sub(work_before);
        self.standing().work += work;
        match step {
            Step::Paused => {}
            Step::GaveUp(reason) => {
                self.standing().statistics[runner.position] = solver.statistics();
                return Ok(Some(if applies.is_some() { String::new() } else { reason }));
            }
            Step::Refuted(conflict) => self.accept_proof(name, conflict, &findings, runner.bound),
            Step::Found(values) if self.problem.model.is_solution(&values) => {
                runner.record.improved_at = solver.work();
                self.accept(name, values, &findings)
            }
            Step::Found(_) => {
                return Ok(Some(format!(
                    "{name} gave a wrong solution, which was discarded. This is a bug in xcsp-ls."
                )));
            }
        }
        if let Some(bound) = solver.bound() {
            self.accept_bound(name, bound, runner.bound);
        }
        let standing = self.standing();
        runner.charge(work, standing.work);
        if standing.work >= most_work {
            self.budget.cancel();
        }
        Ok(None)
    }

    /// Takes what a runner leaves behind.
    fn retire(&self, runner: &Runner) {
        let Some(solver) = &runner.solver else { return };
        self.record_statistics(runner);
        if self.problem.request.keeps_profile && runner.entrant.is_profiled {
            let profile = self.versions.written_profile(runner.version, solver.profile());
            self.standing().outcome.profile.add(profile);
        }
        let mut standing = self.standing();
        standing.outcome.reformulations.extend(solver.note());
        let is_as_written = runner.version == Version::Written && runner.bound.is_none();
        if self.problem.request.keeps_all_nogoods && !standing.is_over && is_as_written {
            standing.outcome.nogoods.extend(self.wanted(solver.findings().nogoods));
        }
    }

    fn record_statistics(&self, runner: &Runner) {
        if let Some(solver) = &runner.solver {
            self.standing().statistics[runner.position] = solver.statistics();
        }
    }

    fn report(&self, runner: &Runner) {
        self.record_statistics(runner);
        let mut standing = self.standing();
        if standing.reported_at.is_none_or(|time| time.elapsed() >= REPORT_INTERVAL) {
            standing.reported_at = Some(Instant::now());
            let statistics = standing.statistics.iter().copied().sum();
            (self.observer)(Progress::Searching { solver: runner.entrant.name, statistics });
        }
    }

    fn into_outcome(self, budget: &Budget) -> Outcome {
        let Standing { mut outcome, statistics, is_over, work, .. } =
            self.standing.into_inner().unwrap_or_else(PoisonError::into_inner);
        outcome.statistics = statistics.into_iter().sum();
        outcome.work = work;
        let is_overtaken = |note: &Note| matches!(note.remedy, Remedy::Bound(own) if Some(own) != outcome.bound);
        outcome.reformulations.retain(|note| !is_overtaken(note));
        outcome.reformulations = Note::merged(self.versions.notes().into_iter().chain(outcome.reformulations));
        if outcome.status == Status::Unknown && !self.problem.model.is_fully_read() {
            outcome.status = Status::Unsupported;
        }
        let is_out_of_time = budget.remaining().is_some_and(|time| time.is_zero());
        if !is_over && self.budget.is_out_of_memory() && !is_out_of_time {
            outcome.remarks.push("The search stopped at the memory limit.".to_owned());
        }
        outcome
    }
}
