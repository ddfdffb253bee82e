//! Keeps `--time-limit` and `--memory-limit` through the steps that cannot look at the budget, such as reading.
//!
//! Work is given a moment to stop by itself. If it does not, the command answers with what it had, and ends.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::thread::Builder;
use std::time::Duration;

use super::Exit;
use super::context::Context;
use super::input::Input;
use super::output::{print_json, print_line};
use crate::budget::{Budget, resident_bytes};
use crate::reader::Reading;
use crate::report::json;
use crate::solvers::{Outcome, RequestError, STACK_BYTES};
use crate::tasks::{Notice, Results, Runner, Snapshot, Task};
use crate::text::{Code, Diagnostic, Source, Span};

/// How far past a limit work may go on its way to stopping.
const SPARE_TIME: Duration = Duration::from_millis(250);
const SPARE_BYTES: usize = 48 << 20;
const POLLING_INTERVAL: Duration = Duration::from_millis(4);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    #[error("the time limit")]
    Time,
    #[error("the memory limit")]
    Memory,
}

/// What a command was asked for.
#[derive(Clone, Copy)]
pub enum Wanted {
    Verdict,
    Count,
    Explanation,
}

enum News {
    Progress(String),
    Published(Results),
    Ended(Result<Results, RequestError>),
}

fn has_limit(budget: &Budget) -> bool {
    budget.deadline().is_some() || budget.memory_limit().is_some()
}

fn passed_limit(budget: &Budget) -> Option<Limit> {
    if budget.memory_limit().is_some_and(|limit| resident_bytes().saturating_sub(SPARE_BYTES) > limit) {
        return Some(Limit::Memory);
    }
    budget.deadline().is_some_and(|deadline| deadline.elapsed() > SPARE_TIME).then_some(Limit::Time)
}

/// The next message, or `None` once its sender is gone.
fn receive<T>(receiver: &Receiver<T>, budget: &Budget) -> Result<Option<T>, Limit> {
    loop {
        match receiver.recv_timeout(POLLING_INTERVAL) {
            Ok(message) => return Ok(Some(message)),
            Err(RecvTimeoutError::Disconnected) => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Some(limit) = passed_limit(budget) {
            return Err(limit);
        }
    }
}

/// Runs `work`. If that passes a limit, `last_words` prints the command's answer and the process ends.
pub fn watch<T>(budget: &Budget, work: impl FnOnce() -> T, last_words: impl FnOnce(Limit) -> Exit + Send) -> T {
    if !has_limit(budget) {
        return work();
    }
    std::thread::scope(|scope| {
        let (_while_working, receiver) = channel::<()>();
        let watchdog = move || {
            if let Err(limit) = receive(&receiver, budget) {
                std::process::exit(last_words(limit) as i32);
            }
        };
        // If the system refuses a thread, the work goes unwatched.
        drop(Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, watchdog));
        work()
    })
}

/// For a step without which there is no answer at all: passing a limit is an error, like passing an input limit.
pub fn require<T>(context: &Context, path: &Path, budget: &Budget, work: impl FnOnce() -> T) -> T {
    watch(budget, work, |limit| {
        let error = Diagnostic::new(Code::Limit, Span::at(0), format!("The file is too large for {limit}"));
        context.report(path, &Source::default(), &[error])
    })
}

/// As [`Context::open`]. If reading passes a limit, the answer is "unknown".
pub fn open(context: &Context, path: &Path, budget: &Budget, wanted: Wanted) -> Result<Snapshot, Exit> {
    let answer_unknown = |remark: String| {
        let outcome = Outcome { remarks: vec![remark.clone()], ..Outcome::unknown("auto") };
        let results = Results { outcome: Some(outcome), ..Results::default() };
        let nothing = Reading::new(Source::default(), None);
        match (wanted, context.options.json) {
            (Wanted::Verdict, true) => print_json(path, json::Solve::new(&nothing, &results), None),
            (Wanted::Count, true) => print_json(path, json::Count::new(&nothing, &results), None),
            (Wanted::Explanation, true) => print_json(path, json::Explain::new(&nothing, &results, ""), None),
            (Wanted::Verdict, false) => print_line(format!("c {remark}\ns UNKNOWN")),
            (Wanted::Count, false) => print_line("at least 0"),
            (Wanted::Explanation, false) => print_line(remark),
        }
        Exit::Done
    };
    let open = || match context.input(path)? {
        Input::Unfinished(stop) => Err(answer_unknown(format!("{stop}."))),
        input => context.read_valid(path, input),
    };
    watch(budget, open, |limit| answer_unknown(format!("Reading stopped at {limit}.")))
}

/// As [`Runner::run`]. A task that passes a limit is left behind, and what it last published is its result.
pub fn run_task(reading: &Arc<Reading>, runner: Runner, task: Task) -> Result<Results, RequestError> {
    // Another program must be stopped, and heard to the end.
    if !has_limit(runner.budget) || !runner.request.externals.is_empty() {
        return runner.run(task);
    }
    let Ok(news) = start(Arc::clone(reading), &runner, task) else { return runner.run(task) };
    let mut latest = runner.results;
    loop {
        match receive(&news, runner.budget) {
            Ok(Some(News::Progress(message))) => (runner.progress)(&message),
            Ok(Some(News::Published(results))) => {
                (runner.publish)(&results);
                latest = results;
            }
            Ok(Some(News::Ended(results))) => return results,
            // The task has panicked, and said so.
            Ok(None) => std::panic::resume_unwind(Box::new(())),
            Err(limit) => return Ok(cut_short(latest, &runner.request.solver, task, limit)),
        }
    }
}

fn start(reading: Arc<Reading>, runner: &Runner, task: Task) -> std::io::Result<Receiver<News>> {
    let (request, budget, results) = (runner.request.clone(), runner.budget.clone(), runner.results.clone());
    let (sender, receiver) = channel();
    Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let publish = &|results: &Results| drop(sender.send(News::Published(results.clone())));
        let progress = &|message: &str| drop(sender.send(News::Progress(message.to_owned())));
        let ended = Runner { reading: &reading, request, budget: &budget, results, publish, progress }.run(task);
        drop(reading);
        drop(sender.send(News::Ended(ended)));
    })?;
    Ok(receiver)
}

fn cut_short(mut results: Results, solver: &str, task: Task, limit: Limit) -> Results {
    let remark = format!("The search stopped at {limit}.");
    results.is_running = false;
    match task {
        Task::Count => results.count = Some(crate::solvers::Count { solutions: 0u8.into(), exact: false }),
        Task::AnotherConflict => results.notice = Some(Notice::NoConflictInTime),
        _ => results.outcome.get_or_insert_with(|| Outcome::unknown(solver)).remarks.push(remark),
    }
    results
}
