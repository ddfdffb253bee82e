//! Running a pycsp3 model, and watching the files that it has read.
//!
//! Only `xcsp.runModel` starts a model. After it, the search for edits may run the same text again.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::call::Call;
use super::document::{Document, Stamp};
use super::extensions::{ShownGenerated, answer};
use super::workers::on_worker;
use super::workspace::Workspace;
use super::{lock, uri};
use crate::budget::Budget;
use crate::explain::Explanation;
use crate::ide::pycsp3::generated;
use crate::pycsp3::{self, ChosenSolve, Inputs, Invocation, RunFailure, SolvingFlags};
use crate::reader::Reading;
use crate::tasks::{Results, Snapshot, Task};

pub const EDITED: &str = "The model has changed";
const FAILED_RUN: &str = "The last run has failed";

/// For the edits that follow a Solve. Explain takes longer.
const UNASKED_TRIALS: Duration = Duration::from_secs(5);

/// Not every editor reports changes of files, and none those outside its folders, so we look ourselves.
const WATCHING_PAUSE: Duration = Duration::from_millis(500);

/// Whether it is dropped with its request or not, the run ends and is no longer shown.
struct Running(Arc<Workspace>, Arc<Document>, Budget);

impl Drop for Running {
    fn drop(&mut self) {
        self.2.cancel();
        if let Some(model) = &self.1.model {
            lock(model).running.take_if(|budget| budget.is_cancelled());
        }
        self.0.publish_soon(&self.1);
    }
}

impl Workspace {
    pub async fn run_model(
        self: &Arc<Self>,
        document: Arc<Document>,
        python: Option<PathBuf>,
        arguments: Option<Vec<String>>,
        solve: Option<ChosenSolve>,
    ) -> Result<()> {
        let model = document.model.as_ref().ok_or_else(|| Error::invalid_params("This is not a pycsp3 model"))?;
        let (settings, reader) = (self.settings(), document.clone());
        let arguments = arguments.unwrap_or_else(|| lock(model).arguments.clone());
        let solve = solve.unwrap_or(lock(model).solve);
        let invocation = self.invocation(&document.uri, python, arguments.clone(), solve)?;
        let budget = document.lifetime.child();
        document.stop_model();
        let has_new_arguments = std::mem::replace(&mut lock(model).arguments, arguments) != invocation.arguments;
        lock(model).running = Some(budget.clone());
        let _running = Running(self.clone(), document.clone(), budget.clone());
        self.publish_soon(&document);
        let differs = |earlier: Arc<Document>| {
            earlier
                .invocation
                .as_ref()
                .is_some_and(|own| (&own.python, &own.arguments) != (&invocation.python, &invocation.arguments))
        };
        if has_new_arguments || document.generated().is_some_and(differs) {
            document.outdate("The model's arguments have changed");
        }
        let own_budget = budget.clone();
        let work = move || {
            let (stamp, snapshot) = reader.snapshot(&settings);
            let reading = invocation.run(snapshot.reading.source().text(), None, &settings.budget(&own_budget));
            reading.map(|reading| (stamp, reading, invocation))
        };
        match self.queues.searches.run(&budget, work).await? {
            Ok((stamp, ..)) if stamp != document.stamp() => Err(Error::content_modified()),
            Ok((stamp, reading, invocation)) => {
                document.stop_model();
                self.keep_run(&document, stamp, reading, Some(invocation))
            }
            Err(RunFailure::Cancelled) => Err(Error::request_cancelled()),
            Err(failure) => {
                document.outdate(FAILED_RUN);
                Err(Error::invalid_params(failure.to_string()))
            }
        }
    }

    /// Brings back a kept run of this very text, if the files that it read are unchanged. It runs nothing, and blocks.
    pub fn recall_run(self: &Arc<Self>, document: &Arc<Document>) {
        let (Some(model), Some(path)) = (&document.model, uri::file_path(&document.uri)) else { return };
        let is_idle = || {
            let model = lock(model);
            model.generated.is_none() && model.running.is_none() && model.errors.is_empty()
        };
        let Some((stamp, snapshot)) = document.latest() else { return };
        let text = snapshot.reading.source().text();
        if !is_idle() || pycsp3::import_of_pycsp3(text).is_none() {
            return;
        }
        self.write_kept();
        let Some((reading, arguments)) = self.with_store(document, |store| store.recall_run(text, &path)) else {
            return;
        };
        let has_changed = reading.origins.as_ref().is_none_or(|own| Inputs::new(&own.inputs).find_changed().is_some());
        let has_other_arguments = {
            let model = lock(model);
            model.earlier.is_some() && model.arguments != arguments
        };
        if has_changed || has_other_arguments || !is_idle() {
            return;
        }
        lock(model).arguments = arguments;
        _ = self.keep_run(document, stamp, reading, None);
        if document.stamp() != stamp {
            document.outdate(EDITED);
        }
        self.refresh(&document.uri);
    }

    /// Outdates what the last run found if a file that it read has changed. It blocks.
    pub fn check_inputs(self: &Arc<Self>, document: &Arc<Document>) {
        let Some(model) = &document.model else { return };
        let Some(inputs) = lock(model).inputs.clone() else { return };
        let Some(changed) = lock(&inputs).find_changed().map(Path::to_owned) else { return };
        if document.has_inputs(&inputs) {
            document.outdate(&format!("{} has changed", changed.file_name().unwrap_or_default().display()));
            self.publish_soon(document);
        }
    }

    async fn watch_inputs(self: Arc<Self>, document: Arc<Document>, inputs: Arc<Mutex<Inputs>>) {
        while document.has_inputs(&inputs) && !document.lifetime.is_cancelled() {
            let (workspace, document) = (self.clone(), document.clone());
            _ = on_worker(move || workspace.check_inputs(&document)).await;
            tokio::time::sleep(WATCHING_PAUSE).await;
        }
    }

    /// The interpreter is named by the client or by the user's own options, and never by a workspace's settings.
    fn invocation(
        &self,
        uri: &Url,
        python: Option<PathBuf>,
        arguments: Vec<String>,
        solve: ChosenSolve,
    ) -> Result<Invocation> {
        let reason = "Only a saved file can be run, in its folder. In a notebook, call `xcsp_ls.solve()` in a cell";
        let path = uri::file_path(uri).ok_or_else(|| Error::invalid_params(reason))?;
        let options = self.initial_options.get().unwrap_or(&Value::Null);
        let chosen = options.get("xcsp").unwrap_or(options)["python"].as_str().filter(|name| !name.is_empty());
        let python = pycsp3::find_python(python.as_deref().or(chosen.map(Path::new)))
            .map_err(|reason| Error::invalid_params(format!("{reason}. Name an interpreter in `xcsp.python`")))?;
        let (threads, seed) = (self.settings().solver.threads, self.settings().solver.seed);
        Ok(Invocation {
            python,
            python_setting: "xcsp.python",
            arguments,
            solve,
            flags: SolvingFlags { threads: (threads > 0).then_some(threads), seed, ..SolvingFlags::default() },
            folder: path.parent().map(Path::to_owned),
            path,
        })
    }

    fn keep_run(
        self: &Arc<Self>,
        document: &Arc<Document>,
        stamp: Stamp,
        reading: Reading,
        invocation: Option<Invocation>,
    ) -> Result<()> {
        let Some(model) = &document.model else { return Ok(()) };
        document.outdate(FAILED_RUN);
        if let Some(origins) = reading.origins.as_ref().filter(|origins| !origins.inputs.is_empty()) {
            let inputs = Arc::new(Mutex::new(Inputs::new(&origins.inputs)));
            lock(model).inputs = Some(inputs.clone());
            tokio::spawn(self.clone().watch_inputs(document.clone(), inputs));
        }
        // A choice that fails is not kept, or no later run could succeed.
        let reached = reading.origins.as_ref().filter(|_| reading.format.is_some()).map_or(1, |own| own.solve.max(1));
        lock(model).solve = ChosenSolve::Number(reached);
        if reading.format.is_none() {
            let errors = Snapshot::new(reading, self.settings()).users_diagnostics();
            let message = errors.iter().find(|found| found.is_error()).map(|error| error.message.clone());
            lock(model).errors = errors;
            return Err(Error::invalid_params(message.unwrap_or_default()));
        }
        let earlier = lock(model).earlier.take();
        let mut snapshot = match earlier {
            Some(earlier) => {
                reading.keep_literal_edits_of(&earlier.reading);
                earlier.followed_by(reading)
            }
            None => Snapshot::new(reading, self.settings()),
        };
        let results = Arc::make_mut(&mut snapshot.results);
        results.is_running = false;
        // The data may be written otherwise now, and yet give the same instance.
        if let Some(explanation) = results.explanation_to_mend() {
            explanation.edits.take_if(|edits| edits.found.iter().any(|edit| edit.file.is_some()));
        }
        let generated = Arc::new(Document::generated_by(document, stamp, snapshot, invocation));
        lock(model).generated = Some(generated.clone());
        lock(model).outdated_by = None;
        self.analyse(&generated);
        Ok(())
    }
}

impl Call {
    /// It blocks. The fixes are shown before it, as numbers with no edit.
    pub fn find_edits(&self, task: Task, results: &mut Results, budget: &Budget, progress: &dyn Fn(&str)) {
        let is_asked_for = matches!(task, Task::Explain(_) | Task::Example);
        let is_due = |own: &mut Explanation| own.edits.as_ref().is_none_or(|edits| is_asked_for && !edits.is_complete);
        if let (true, Some(invocation)) = (results.explanation_to_mend().is_some_and(is_due), &self.document.invocation)
        {
            progress("trying edits on the model");
            // The search may have used all its time, so this gets as much again.
            let budget = self.snapshot.settings.budget(&budget.without_deadline());
            let budget = if is_asked_for { budget } else { budget.with_time_limit(UNASKED_TRIALS) };
            self.snapshot.find_edits(results, invocation, &budget);
        }
    }

    /// A plugin shows the text itself, so that it can follow the links.
    pub async fn show_generated(&self, line: Option<usize>) -> Result<Value> {
        let reading = self.snapshot.reading.clone();
        let mut shown = ShownGenerated { generated: on_worker(move || generated(&reading, line)).await?, uri: None };
        if !self.workspace.abilities().is_plugin {
            shown.uri = Some(self.show_file("generated.xml", self.snapshot.reading.source().text()).await?);
        }
        Ok(answer(shown))
    }
}
