//! pycsp3 models. The instance that one generates is a second document behind it, which lasts until the model
//! is edited, or a file that it has read changes.
//!
//! Only `xcsp.runModel` starts a model. After it, the search for a fix's literal may run the same text again.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{CodeLens, InlayHint, Range, Url};

use super::commands::Call;
use super::document::{Document, Stamp};
use super::features::Features;
use super::workers::on_worker;
use super::workspace::Workspace;
use super::{lock, uri};
use crate::budget::Budget;
use crate::ide::models::{generated_json, model_actions, model_hints, model_lenses};
use crate::ide::{Command, Hint};
use crate::pycsp3::{self, Inputs, Invocation, RunFailure};
use crate::reader::Reading;
use crate::tasks::{Results, Snapshot};
use crate::text::{Diagnostic, Span};

pub const ONLY_FOR_XML: &str = "This edits XCSP, and so does not apply to a pycsp3 model";
const FAILED_RUN: &str = "The last run has failed";

/// Not every editor reports changes of files, and none those outside its folders, so we look ourselves.
const WATCHING_PAUSE: Duration = Duration::from_millis(500);

/// What is known of a Python document.
#[derive(Default)]
pub struct ModelState {
    /// The last that were given.
    arguments: Vec<String>,
    running: Option<Budget>,
    /// Of the last run, if it failed.
    errors: Vec<Diagnostic>,
    generated: Option<Arc<Document>>,
    /// Of the last run, whether it failed or not, while they are unchanged.
    inputs: Option<Arc<Mutex<Inputs>>>,
    /// Why `generated` is gone, as "grid.json has changed".
    outdated_by: Option<String>,
    /// What `generated` then held. The next run takes over the pins, and the results if its model is the same.
    earlier: Option<Snapshot>,
}

/// The argument of `xcsp.runModel`, besides `uri`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct RunArguments {
    arguments: Option<Vec<String>>,
    python: Option<PathBuf>,
    /// A command to go on with, which gets the same argument.
    then: Option<String>,
}

/// A Python document as its features see it.
pub struct ModelView {
    generated: Option<Snapshot>,
    /// Nothing else can be run.
    is_file: bool,
    is_running: bool,
    errors: Vec<Diagnostic>,
}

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

impl Document {
    pub fn generated(&self) -> Option<Arc<Document>> {
        lock(self.model.as_ref()?).generated.clone()
    }

    pub fn stop_model(&self) {
        if let Some(budget) = self.model.as_ref().and_then(|model| lock(model).running.take()) {
            budget.cancel();
        }
    }

    /// Tells whether there was anything to forget.
    pub fn forget_run(&self, reason: &str) -> bool {
        self.stop_model();
        self.outdate(reason)
    }

    pub fn forget_earlier_results(&self) {
        if let Some(model) = &self.model {
            lock(model).earlier = None;
            lock(model).outdated_by = None;
        }
    }

    fn outdate(&self, reason: &str) -> bool {
        let Some(mut model) = self.model.as_ref().map(lock) else { return false };
        model.errors.clear();
        model.inputs = None;
        let Some(generated) = model.generated.take() else { return false };
        model.outdated_by = Some(reason.to_owned());
        model.earlier = generated.latest().map(|(_, snapshot)| snapshot);
        drop(model);
        generated.lifetime.cancel();
        // It may be publishing, which must not come after what follows.
        drop(lock(&generated.publisher));
        true
    }

    fn has_inputs(&self, inputs: &Arc<Mutex<Inputs>>) -> bool {
        self.model.as_ref().is_some_and(|model| lock(model).inputs.as_ref().is_some_and(|own| Arc::ptr_eq(own, inputs)))
    }

    pub fn model_view(&self) -> Option<ModelView> {
        let model = lock(self.model.as_ref()?);
        let generated = model.generated.as_ref().and_then(|generated| generated.latest()).map(|(_, latest)| latest);
        let is_file = uri::file_path(&self.uri).is_some();
        Some(ModelView { generated, is_file, is_running: model.running.is_some(), errors: model.errors.clone() })
    }

    /// The document that `command` works on.
    pub fn target_of(self: Arc<Self>, command: Command) -> Result<Arc<Self>> {
        let refuse = |reason: &'static str| Err(Error::invalid_params(reason));
        match self.generated() {
            _ if self.model.is_none() && command == Command::ShowGenerated => refuse("This is not a pycsp3 model"),
            _ if self.model.is_none() => Ok(self),
            _ if command.edits_the_instance() => refuse(ONLY_FOR_XML),
            Some(generated) => Ok(generated),
            None if matches!(command, Command::Stop | Command::Clear) => Ok(self),
            None => {
                Err(Error::invalid_params(match self.model.as_ref().and_then(|own| lock(own).outdated_by.clone()) {
                    Some(reason) => format!("{reason}, and the model has not been run since: run Solve first"),
                    None => "The model has not been run yet: run Solve first".to_owned(),
                }))
            }
        }
    }
}

/// Those of `snapshot`, on the text that the user has open.
pub fn shown_diagnostics(document: &Document, snapshot: &Snapshot) -> Vec<Diagnostic> {
    match document.model_view() {
        Some(view) => view.diagnostics(),
        None => snapshot.users_diagnostics(),
    }
}

impl ModelView {
    fn diagnostics(&self) -> Vec<Diagnostic> {
        self.generated.as_ref().map_or_else(|| self.errors.clone(), Snapshot::users_diagnostics)
    }

    /// Where its lenses go, if it can be run.
    fn head(&self, features: &Features) -> Option<Span> {
        if self.is_file { pycsp3::import_of_pycsp3(features.translator.source.text()) } else { None }
    }

    pub fn lenses(&self, features: &Features) -> Option<Vec<CodeLens>> {
        let range = features.translator.range(self.head(features)?);
        let lens = |action| CodeLens { range, command: features.translator.command(&action), data: None };
        Some(model_lenses(self.generated.as_ref(), self.is_running).into_iter().map(lens).collect())
    }

    pub fn actions(&self, features: &Features, range: Span) -> Option<Vec<crate::ide::Action>> {
        let head = self.head(features)?;
        Some(model_actions(self.generated.as_ref(), &self.diagnostics(), head, range))
    }

    pub fn hints(&self, features: &Features, range: Range) -> Option<Vec<InlayHint>> {
        let hint = |Hint { offset, label, tooltip }| {
            let position = features.translator.position(offset);
            serde_json::from_value(
                json!({"position": position, "label": label, "tooltip": tooltip, "paddingLeft": true}),
            )
            .ok()
        };
        model_hints(self.generated.as_ref()?, features.translator.span(range)).into_iter().map(hint).collect()
    }
}

impl Workspace {
    /// Gives the command to go on with, if any.
    pub async fn run_model(self: &Arc<Self>, document: Arc<Document>, argument: &Value) -> Result<Option<String>> {
        let given = RunArguments::deserialize(argument).map_err(|error| Error::invalid_params(error.to_string()))?;
        let model = document.model.as_ref().ok_or_else(|| Error::invalid_params("This is not a pycsp3 model"))?;
        let (settings, reader) = (self.settings(), document.clone());
        let arguments = given.arguments.unwrap_or_else(|| lock(model).arguments.clone());
        let invocation = self.invocation(&document.uri, given.python, arguments.clone())?;
        let budget = document.lifetime.child();
        document.stop_model();
        lock(model).arguments = arguments;
        lock(model).running = Some(budget.clone());
        let _running = Running(self.clone(), document.clone(), budget.clone());
        self.publish_soon(&document);
        if document.generated().is_some_and(|earlier| earlier.invocation.as_ref() != Some(&invocation)) {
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
                self.keep_run(&document, stamp, reading, invocation).map(|()| given.then)
            }
            Err(RunFailure::Cancelled) => Err(Error::request_cancelled()),
            Err(failure) => {
                document.outdate(FAILED_RUN);
                Err(Error::invalid_params(failure.to_string()))
            }
        }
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
    fn invocation(&self, uri: &Url, python: Option<PathBuf>, arguments: Vec<String>) -> Result<Invocation> {
        let reason = "Only a saved file can be run, in its folder. In a notebook, call `xcsp_ls.solve()` in a cell";
        let path = uri::file_path(uri).ok_or_else(|| Error::invalid_params(reason))?;
        let options = self.initial_options.get().unwrap_or(&Value::Null);
        let chosen = options.get("xcsp").unwrap_or(options)["python"].as_str().filter(|name| !name.is_empty());
        let python = pycsp3::find_python(python.as_deref().or(chosen.map(Path::new)))
            .map_err(|reason| Error::invalid_params(format!("{reason}. Name an interpreter in `xcsp.python`")))?;
        Ok(Invocation {
            python,
            python_setting: "xcsp.python",
            arguments,
            folder: path.parent().map(Path::to_owned),
            path,
        })
    }

    fn keep_run(
        self: &Arc<Self>,
        document: &Arc<Document>,
        stamp: Stamp,
        reading: Reading,
        invocation: Invocation,
    ) -> Result<()> {
        let Some(model) = &document.model else { return Ok(()) };
        document.forget_run(FAILED_RUN);
        if let Some(origins) = reading.origins.as_ref().filter(|origins| !origins.inputs.is_empty()) {
            let inputs = Arc::new(Mutex::new(Inputs::new(&origins.inputs)));
            lock(model).inputs = Some(inputs.clone());
            tokio::spawn(self.clone().watch_inputs(document.clone(), inputs));
        }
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
        Arc::make_mut(&mut snapshot.results).is_running = false;
        let generated = Arc::new(Document::generated_by(document, stamp, snapshot, invocation));
        lock(model).generated = Some(generated.clone());
        lock(model).outdated_by = None;
        self.analyse(&generated);
        Ok(())
    }
}

/// A model counts as an instance, whether it has been run or not.
pub fn amend_status(document: &Document, snapshot: &Snapshot, status: &mut Value) {
    status["run"] = json!(document.invocation.as_ref().map(|_| document.number));
    status["needsRun"] = document.model.is_some().into();
    status["outdatedBy"] = json!(snapshot.results.is_outdated.then_some("The model has changed"));
    if let Some((view, model)) = document.model_view().zip(document.model.as_ref()) {
        let outdated_by = lock(model).outdated_by.clone();
        status["isXcsp"] =
            (view.is_file && pycsp3::import_of_pycsp3(snapshot.reading.source().text()).is_some()).into();
        status["running"] = json!(view.is_running.then_some("running the model"));
        status["isOutdated"] = outdated_by.is_some().into();
        status["outdatedBy"] = json!(outdated_by);
    }
}

impl Call {
    /// It blocks. The fixes are shown before it, as numbers with no edit.
    pub fn find_literal_edits(&self, results: &Results, budget: &Budget, progress: &dyn Fn(&str)) {
        let has_fixes = results.shown_explanation().is_some_and(|explanation| !explanation.fixes.is_empty());
        if let Some(invocation) = self.document.invocation.as_ref().filter(|_| has_fixes) {
            progress("trying the fixes on the model");
            // The search may have used all its time, so this gets as much again.
            let budget = self.snapshot.settings.budget(&budget.without_deadline());
            self.snapshot.find_literal_edits(results, invocation, &budget);
        }
    }

    /// A plugin shows the text itself, so that it can follow the links.
    pub async fn show_generated(&self, line: Option<usize>) -> Result<Value> {
        let reading = self.snapshot.reading.clone();
        let mut answer = on_worker(move || generated_json(&reading, line)).await?;
        if !self.workspace.abilities().is_plugin {
            answer["uri"] = json!(self.show_file("generated.xml", self.snapshot.reading.source().text()).await?);
        }
        Ok(answer)
    }
}
