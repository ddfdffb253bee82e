//! `all`: each solver gets its share of the time, on its own, and the verdicts are compared.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::entrant::Entrant;
use super::members::{MEMBERS, Member};
use super::race::{STACK_BYTES, race};
use crate::budget::Budget;
use crate::model::{Model, Value};
use crate::solvers::contract::{
    Description, Observer, Outcome, Problem, Progress, RequestError, Settings, Status, choices, disagreement, options,
};

pub const DESCRIPTION: Description = Description {
    name: "all",
    summary: "The full suite: each solver gets its share of the time, and the verdicts are compared",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "compare" => comparison: Comparison = "quick",
            "With `full` each solver keeps its whole share of the time after another has proved the verdict";
    }
}

choices! {
    Comparison {
        Quick = "quick",
        Full = "full",
    }
}

/// A solver's time when the run has no limit. Some never end on their own.
const SHARE_WITHOUT_LIMIT: Duration = Duration::from_secs(10);
/// A solver's time once the verdict is proved. All of ours together then take about two seconds at most.
const GRACE: Duration = Duration::from_millis(250);
/// Another program has to start first, and may be written in Java.
const EXTERNAL_GRACE: Duration = Duration::from_secs(2);

struct Suite<'a> {
    problem: &'a Problem<'a>,
    observer: Observer<'a>,
    /// Those of each member.
    entrants: Vec<Vec<Entrant>>,
    comparison: Comparison,
    count: usize,
    threads: usize,
    board: Mutex<Board>,
}

#[derive(Default)]
struct Board {
    /// The grace and the budget of each solver that has started.
    started: Vec<(Duration, Budget)>,
    finished: BTreeMap<usize, Outcome>,
    is_in_grace: bool,
}

/// A setting of a member is written `solver.key`.
pub fn run(problem: &Problem, observer: Observer) -> Result<Outcome, RequestError> {
    let is_own = |pair: &(String, String)| Options::SETTINGS.iter().any(|setting| setting.key == pair.0);
    let (own, others): (Vec<_>, Vec<_>) = problem.request.settings.iter().cloned().partition(is_own);
    let (entrants, comparison) = (entrants(&others)?, Options::from(&Settings::new(&DESCRIPTION, &own)?).comparison);
    let count = entrants.len() + problem.request.externals.len();
    let threads = problem.request.threads.clamp(1, count);
    let suite = &Suite { problem, observer, entrants, comparison, count, threads, board: Mutex::default() };
    std::thread::scope(|scope| {
        let (verdicts, heard) = mpsc::channel();
        // The work of a thread that cannot start falls to the others.
        for verdicts in std::iter::repeat_n(verdicts.clone(), threads - 1) {
            drop(
                std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || suite.work(&verdicts)),
            );
        }
        drop(std::thread::Builder::new().spawn_scoped(scope, move || suite.end_graces(&heard)));
        suite.work(&verdicts);
    });
    let runs = std::mem::take(&mut suite.board().finished);
    Ok(combined(problem.model, runs.into_values().collect()))
}

impl Suite<'_> {
    fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The next solver's position, with its budget.
    fn start_next(&self) -> Option<(usize, Budget)> {
        let mut board = self.board();
        let position = Some(board.started.len()).filter(|&position| position < self.count)?;
        let rounds_left = (self.count - position).div_ceil(self.threads) as u32;
        let share = self.problem.budget.remaining().map_or(SHARE_WITHOUT_LIMIT, |time| time / rounds_left);
        let grace = if position < self.entrants.len() { GRACE } else { EXTERNAL_GRACE };
        let budget =
            self.problem.budget.child().with_time_limit(if board.is_in_grace { share.min(grace) } else { share });
        board.started.push((grace, budget.clone()));
        Some((position, budget))
    }

    /// `verdicts` is told how many solvers had started when the verdict was proved.
    fn work(&self, verdicts: &Sender<usize>) {
        let Self { problem, observer, entrants, .. } = self;
        while let Some((position, budget)) = self.start_next() {
            let started = Instant::now();
            let mut outcome = match entrants.get(position) {
                Some(own) => race(problem, own[0].name, own, &budget, observer),
                None => problem.request.externals[position - entrants.len()].run(problem.model, &budget, observer),
            };
            outcome.statistics.seconds = started.elapsed().as_secs_f64();
            let mut board = self.board();
            let is_proved = match outcome.status {
                Status::Sat => problem.model.objective.is_none(),
                Status::Unsat | Status::Optimal => !outcome.is_unchecked,
                Status::Unknown | Status::Unsupported => false,
            };
            if is_proved && !board.is_in_grace && self.comparison == Comparison::Quick {
                board.is_in_grace = true;
                _ = verdicts.send(board.started.len());
            } else if !is_proved && board.is_in_grace && budget.is_spent() && !problem.budget.is_spent() {
                let remark =
                    "Once the verdict was proved, the others got a moment each; `compare=full` gives them more.";
                outcome.remarks.push(remark.to_owned());
            }
            board.finished.insert(position, outcome);
            observer(Progress::Compared {
                so_far: &combined(problem.model, board.finished.values().cloned().collect()),
            });
        }
    }

    /// Stops the solvers that were running when the verdict came. It ends when the workers have.
    fn end_graces(&self, verdicts: &Receiver<usize>) {
        let Ok(started) = verdicts.recv() else { return };
        let (proved_at, running) = (Instant::now(), self.board().started[..started].to_vec());
        for (grace, budget) in running {
            _ = verdicts.recv_timeout(grace.saturating_sub(proved_at.elapsed()));
            budget.cancel();
        }
    }
}

/// The strongest of the outcomes. Where two contradict each other, a checked solution beats a claimed proof.
fn combined(model: &Model, runs: Vec<Outcome>) -> Outcome {
    let objective = |run: &Outcome| run.solution.as_ref().and_then(|solution| solution.objective);
    let solved = runs.iter().filter(|run| run.solution.is_some());
    let best = solved.reduce(|best, run| if is_better(model, objective(run), objective(best)) { run } else { best });
    let is_disproved = |run: &Outcome| match (run.status, best) {
        (Status::Unsat, Some(_)) => true,
        (Status::Optimal, Some(best)) => is_better(model, objective(best), objective(run)),
        _ => false,
    };
    let proofs = runs.iter().filter(|run| matches!(run.status, Status::Unsat | Status::Optimal));
    let (wrong, sound): (Vec<_>, Vec<_>) = proofs.partition(|run| is_disproved(run));
    let chosen =
        sound.into_iter().min_by_key(|run| (run.is_unchecked, run.conflict.is_empty(), run.conflict.len())).or(best);
    let mut outcome = chosen.cloned().unwrap_or_else(|| Outcome::unknown(DESCRIPTION.name));
    if chosen.is_none() && !model.is_fully_read() {
        outcome.status = Status::Unsupported;
    }
    outcome.remarks = match best {
        Some(best) => wrong.iter().map(|run| disagreement(run, best)).collect(),
        None => Vec::new(),
    };
    if outcome.is_unchecked {
        outcome.remarks.extend(chosen.into_iter().flat_map(|run| run.remarks.clone()));
    }
    outcome.nogoods = runs.iter().filter(|run| !is_disproved(run)).flat_map(|run| run.nogoods.clone()).collect();
    outcome.profile = Default::default();
    for run in &runs {
        outcome.profile.add(run.profile.clone());
    }
    outcome.statistics = runs.iter().map(|run| run.statistics).sum();
    Outcome { runs, ..outcome }
}

/// As [`combined`], for outcomes that are no suite's.
pub fn strongest(model: &Model, runs: Vec<Outcome>) -> Outcome {
    let remarks = runs.iter().flat_map(|run| run.remarks.clone()).collect_vec();
    let outcome = combined(model, runs);
    let remarks = remarks.into_iter().chain(outcome.remarks).unique().collect();
    Outcome { runs: Vec::new(), remarks, ..outcome }
}

fn is_better(model: &Model, value: Option<Value>, than: Option<Value>) -> bool {
    let sense = model.objective.as_ref().map(|objective| objective.sense);
    sense.zip(value).is_some_and(|(sense, value)| than.is_none_or(|than| sense.is_better(value, than)))
}

fn entrants(pairs: &[(String, String)]) -> Result<Vec<Vec<Entrant>>, RequestError> {
    let own_key =
        |member: &Member, key: &str| key.strip_prefix(member.description.name)?.strip_prefix('.').map(str::to_owned);
    if let Some((key, _)) = pairs.iter().find(|(key, _)| MEMBERS.iter().all(|member| own_key(member, key).is_none())) {
        return Err(RequestError(format!(
            "`{key}` names no member of the suite: write SOLVER.KEY, as in `mac.restarts`"
        )));
    }
    let entrant = |member: &Member| {
        let own = pairs.iter().filter_map(|(key, value)| Some((own_key(member, key)?, value))).collect_vec();
        member.entrants(&own)
    };
    MEMBERS.iter().map(entrant).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solvers::contract::Solution;

    #[test]
    fn a_solution_beats_a_refutation_and_the_disagreement_is_reported() {
        let solution = Some(Solution { values: Vec::new(), objective: None });
        let refuter = Outcome { status: Status::Unsat, ..Outcome::unknown("btd") };
        let outcome = combined(
            &Model::default(),
            vec![refuter, Outcome { status: Status::Sat, solution, ..Outcome::unknown("mac") }],
        );
        assert_eq!((outcome.status, outcome.solver.as_str()), (Status::Sat, "mac"));
        assert!(outcome.remarks[0].starts_with("THE SOLVERS DISAGREE: btd says unsat"));
    }
}
