//! Runs a solver for a document, with progress and every way to cancel it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ProgressToken, request};

use super::commands::Call;
use super::lock;
use super::workspace::{Workspace, on_worker};
use crate::budget::Budget;
use crate::ide::solving::{Results, Runner, Task};

const PROGRESS_PAUSE: Duration = Duration::from_millis(100);

/// `$/cancelRequest` only drops the handler, so dropping this stops the solver.
struct CancelOnDrop(Budget);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// A request among the running ones, with its progress bar. It leaves them when it is dropped, after a panic too.
struct Running {
    call: Call,
    number: u64,
    token: ProgressToken,
    /// When the bar last changed; `None` until the client has one.
    shown_at: Mutex<Option<Instant>>,
}

impl Running {
    fn is_current(&self, task: &Option<(u64, Budget, String)>) -> bool {
        task.as_ref().is_some_and(|task| task.0 == self.number)
    }

    fn send(&self, value: Value) {
        self.call.workspace.outbox.notify("$/progress", json!({"token": self.token, "value": value}));
    }

    fn begin(&self, title: &str) {
        let mut shown_at = lock(&self.shown_at);
        self.send(json!({"kind": "begin", "title": title, "cancellable": true}));
        *shown_at = Instant::now().checked_sub(PROGRESS_PAUSE).or(Some(Instant::now()));
    }

    fn report(&self, message: &str) {
        let mut state = lock(&self.call.document.state);
        let name = |message: &str| message.split(':').next().map(str::to_owned);
        let Some(task) = state.task.as_mut().filter(|task| task.0 == self.number) else { return };
        let is_new_phase = name(&std::mem::replace(&mut task.2, message.to_owned())) != name(message);
        drop(state);
        if let Some(shown_at) =
            lock(&self.shown_at).as_mut().filter(|shown_at| is_new_phase || shown_at.elapsed() >= PROGRESS_PAUSE)
        {
            *shown_at = Instant::now();
            self.send(json!({"kind": "report", "message": message, "cancellable": true}));
        }
        self.call
            .document
            .latest()
            .iter()
            .filter(|_| is_new_phase)
            .for_each(|(_, snapshot)| self.call.workspace.send_status(&self.call.document, snapshot));
    }

    /// Tells whether they still count: no edit has changed the model, and no later request has taken over.
    fn store(&self, results: &Results) -> bool {
        let state = &mut *lock(&self.call.document.state);
        let latest = state.latest.as_mut().filter(|_| self.is_current(&state.task));
        latest.map(|(_, snapshot)| snapshot.results = Arc::new(results.clone())).is_some()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let Call { workspace, document, .. } = &self.call;
        {
            let state = &mut *lock(&document.state);
            if self.is_current(&state.task) {
                state.task = None;
                state
                    .latest
                    .iter_mut()
                    .for_each(|(_, snapshot)| Arc::make_mut(&mut snapshot.results).is_running = false);
            }
        }
        if lock(&self.shown_at).is_some() {
            self.send(json!({"kind": "end"}));
        }
        lock(&workspace.running).remove(&self.token);
    }
}

/// `start` is what is known before it. `None` if the results no longer count when it ends.
pub async fn run(call: &Call, task: Task, solver: Option<&str>, start: Results) -> Result<Option<Results>> {
    static NUMBERS: AtomicU64 = AtomicU64::new(0);
    let (number, budget) = (NUMBERS.fetch_add(1, Relaxed), call.snapshot.settings.budget(&call.document.lifetime));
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
        state
            .task
            .replace((number, budget.clone(), request.solver.clone()))
            .into_iter()
            .for_each(|earlier| earlier.1.cancel());
    }
    let token = call.token.clone().unwrap_or_else(|| ProgressToken::String(format!("xcsp/{number}")));
    lock(&call.workspace.running).insert(token.clone(), budget.clone());
    let running = Arc::new(Running { call: call.clone(), number, token, shown_at: Mutex::default() });
    start_progress(&call.workspace, &running, task);
    let _stop = CancelOnDrop(budget.clone());
    let work = move || {
        let Call { workspace, document, snapshot, .. } = running.call.clone();
        let publish = |results: &Results| _ = running.store(results).then(|| workspace.publish_soon(&document));
        let (runtime, progress) = (tokio::runtime::Handle::current(), |message: &str| running.report(message));
        // Solvers report from threads of their own.
        let publish = |results: &Results| drop((runtime.enter(), publish(results)));
        publish(&Results { is_running: true, ..start.clone() });
        let results = Runner {
            reading: &snapshot.reading,
            request,
            budget: &budget,
            results: start,
            publish: &publish,
            progress: &progress,
        }
        .run(task);
        let results = results.map(|results| running.store(&results).then_some(results));
        drop(running);
        workspace.publish(&document);
        workspace.refresh();
        results
    };
    on_worker(work).await?.map_err(|refusal| Error::invalid_params(refusal.0))
}

fn start_progress(workspace: &Arc<Workspace>, running: &Arc<Running>, task: Task) {
    let title = match task {
        Task::Count => "Counting",
        Task::Explain(_) | Task::Why(_) | Task::AnotherConflict => "Explaining",
        Task::Solve(_) | Task::NextSolution | Task::PossibleValues => "Solving",
    };
    if running.call.token.is_some() {
        return running.begin(title);
    }
    if workspace.abilities().progress {
        let (workspace, token, running) = (workspace.clone(), running.token.clone(), Arc::downgrade(running));
        tokio::spawn(async move {
            workspace.ask::<request::WorkDoneProgressCreate>(json!({"token": token})).await?;
            match running.upgrade() {
                Some(running) => running.begin(title),
                // A token that was made must be used.
                None => [json!({"kind": "begin", "title": title}), json!({"kind": "end"})].iter().for_each(|value| {
                    workspace.outbox.notify("$/progress", json!({"token": token, "value": value}));
                }),
            }
            Some(())
        });
    }
}
