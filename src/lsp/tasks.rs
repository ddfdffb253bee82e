//! Runs a solver for a document, with progress and every way to cancel it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::json;
use tokio::task::JoinHandle;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ProgressToken, request};

use super::call::Call;
use super::extensions::Occasion;
use super::lock;
use super::progress::ProgressBar;
use super::workers::on_worker;
use crate::budget::Budget;
use crate::tasks::{Results, Runner, Task};

/// How long an answer waits for the client to make the progress bar, which must end before it.
const CREATION_PATIENCE: Duration = Duration::from_millis(500);

/// `$/cancelRequest` only drops the handler before it is answered, so dropping this stops the solver and its bar.
struct EndOnDrop(Budget, ProgressBar);

impl Drop for EndOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
        self.1.end();
    }
}

/// A request among the running ones. It leaves them when it is dropped, after a panic too.
struct Running {
    call: Call,
    number: u64,
    bar: ProgressBar,
    /// Why its results should open, until they have.
    page: Mutex<Option<Occasion>>,
}

impl Running {
    fn is_current(&self, task: &Option<(u64, Budget, String)>) -> bool {
        task.as_ref().is_some_and(|task| task.0 == self.number)
    }

    fn report(&self, message: &str) {
        let mut state = lock(&self.call.document.state);
        let name = |message: &str| message.split(':').next().map(str::to_owned);
        let Some(task) = state.task.as_mut().filter(|task| task.0 == self.number) else { return };
        let is_new_phase = name(&std::mem::replace(&mut task.2, message.to_owned())) != name(message);
        let standing = state.latest.as_ref().and_then(|(_, snapshot)| snapshot.results.standing());
        drop(state);
        if is_new_phase || self.bar.is_report_due() {
            self.bar.report(&standing.map_or(message.to_owned(), |standing| format!("{standing} · {message}")));
        }
        if is_new_phase && let Some((_, snapshot)) = self.call.document.latest() {
            self.call.workspace.send_status(&self.call.document, &snapshot);
        }
    }

    /// Tells whether they still count: no edit has changed the model, and no later request has taken over.
    fn store(&self, results: &Results) -> bool {
        let state = &mut *lock(&self.call.document.state);
        let latest = if self.is_current(&state.task) { state.latest.as_mut() } else { None };
        let Some((_, snapshot)) = latest else { return false };
        if self.call.document.is_generated && self.call.document.lifetime.is_cancelled() {
            return false;
        }
        snapshot.results = Arc::new(results.clone());
        self.call.workspace.keep(&self.call.document, snapshot);
        let has_news = results.solution().is_some() || results.shown_explanation().is_some();
        if let Some(occasion) = lock(&self.page).take_if(|occasion| has_news || *occasion == Occasion::Suite) {
            self.call.offer_results(occasion);
        }
        true
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let Call { workspace, document, .. } = &self.call;
        {
            let state = &mut *lock(&document.state);
            if self.is_current(&state.task) {
                state.task = None;
                if let Some((_, snapshot)) = &mut state.latest {
                    Arc::make_mut(&mut snapshot.results).is_running = false;
                }
            }
        }
        lock(&workspace.running).remove(&self.number);
    }
}

/// `start` is what is known before it. `None` if the results no longer count when it ends.
pub async fn run(call: &Call, task: Task, solver: Option<&str>, start: Results) -> Result<Option<Results>> {
    static NUMBERS: AtomicU64 = AtomicU64::new(0);
    let (number, budget) = (NUMBERS.fetch_add(1, Relaxed), call.document.lifetime.child());
    let request = call.snapshot.settings.request(solver, &call.snapshot.reading);
    {
        let state = &mut *lock(&call.document.state);
        if !state
            .latest
            .as_ref()
            .is_some_and(|(_, latest)| Arc::ptr_eq(&latest.reading.model, &call.snapshot.reading.model))
        {
            return Err(Error::content_modified());
        }
        if let Some(earlier) = state.task.replace((number, budget.clone(), request.solver.clone())) {
            earlier.1.cancel();
        }
    }
    let token = call.token.clone().unwrap_or_else(|| ProgressToken::String(format!("xcsp/{number}")));
    lock(&call.workspace.running).insert(number, (token.clone(), budget.clone()));
    let bar = ProgressBar::new(call.workspace.outbox.clone(), token);
    let page = Occasion::of_task(task, &request.solver, &call.snapshot).into();
    let running = Running { call: call.clone(), number, bar: bar.clone(), page };
    let creation = begin_progress(call, &bar, task);
    let _end = EndOnDrop(budget.clone(), bar);
    if call.workspace.queues.searches.is_full() {
        running.report("waiting for other solvers to end");
    }
    let Some(turn) = call.workspace.queues.searches.turn(&budget).await else {
        drop(running);
        call.workspace.publish_soon(&call.document);
        return Ok(None);
    };
    let work = move || {
        let Call { workspace, document, snapshot, .. } = running.call.clone();
        let (_turn, budget) = (turn, snapshot.settings.budget(&budget));
        let publish = |results: &Results| _ = running.store(results).then(|| workspace.publish_soon(&document));
        let (runtime, progress) = (tokio::runtime::Handle::current(), |message: &str| running.report(message));
        // Solvers report from threads of their own.
        let publish = |results: &Results| drop((runtime.enter(), publish(results)));
        publish(&Results { is_running: true, is_outdated: false, ..start.clone() });
        let mut results = Runner {
            reading: &snapshot.reading,
            request,
            budget: &budget,
            results: start,
            publish: &publish,
            progress: &progress,
        }
        .run(task);
        if let Ok(results) = &mut results {
            running.call.find_edits(task, results, &budget, &progress);
        }
        let results = results.map(|mut results| {
            results.find_free_variables(&snapshot.reading);
            running.store(&results).then_some(results)
        });
        drop(running);
        workspace.publish(&document);
        workspace.refresh(&document.uri);
        results
    };
    let results = on_worker(work).await?;
    if let Some(creation) = creation {
        _ = tokio::time::timeout(CREATION_PATIENCE, creation).await;
    }
    results.map_err(|refusal| Error::invalid_params(refusal.0))
}

/// Gives the task that begins it, if the client must first be asked to make it.
fn begin_progress(call: &Call, bar: &ProgressBar, task: Task) -> Option<JoinHandle<()>> {
    let title = match task {
        Task::Count => "Counting",
        Task::Explain(_) | Task::Why(_) | Task::WhyNotBetter | Task::Example | Task::AnotherConflict => "Explaining",
        Task::Solve(_)
        | Task::Nearest(_)
        | Task::Alternatives(_)
        | Task::NextSolution
        | Task::PossibleValues
        | Task::CheckTags => "Solving",
    };
    if call.token.is_some() {
        bar.begin(title);
        return None;
    }
    if !call.workspace.abilities().progress {
        return None;
    }
    let (workspace, bar) = (call.workspace.clone(), bar.clone());
    Some(tokio::spawn(async move {
        if workspace.ask::<request::WorkDoneProgressCreate>(json!({"token": bar.token})).await.is_some() {
            bar.begin(title);
        }
    }))
}
