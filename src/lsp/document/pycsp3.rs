//! What a Python document has besides its text. The instance that it generates is a second document behind it, which
//! lasts until the model is edited, or a file that it has read changes.

use std::sync::{Arc, Mutex};

use tower_lsp::jsonrpc::{Error, Result};

use super::Document;
use crate::budget::Budget;
use crate::ide::Command;
use crate::lsp::{lock, uri};
use crate::pycsp3::{ChosenSolve, Inputs, import_of_pycsp3};
use crate::tasks::Snapshot;
use crate::text::{Diagnostic, Source, Span};

pub const ONLY_FOR_XML: &str = "This edits XCSP, and so does not apply to a pycsp3 model";

/// What is known of a Python document.
#[derive(Default)]
pub struct ModelState {
    /// The last that were given.
    pub arguments: Vec<String>,
    pub solve: ChosenSolve,
    pub running: Option<Budget>,
    /// Of the last run, if it failed.
    pub errors: Vec<Diagnostic>,
    pub generated: Option<Arc<Document>>,
    /// Of the last run, whether it failed or not, while they are unchanged.
    pub inputs: Option<Arc<Mutex<Inputs>>>,
    /// Why `generated` is gone, as "grid.json has changed".
    pub outdated_by: Option<String>,
    /// What `generated` then held. The next run takes over the pins, and the results if its model is the same.
    pub earlier: Option<Snapshot>,
}

/// A Python document as its features see it.
pub struct ModelView {
    pub generated: Option<Snapshot>,
    /// Nothing else can be run.
    pub is_file: bool,
    pub is_running: bool,
    pub outdated_by: Option<String>,
    pub errors: Vec<Diagnostic>,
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

    pub fn outdate(&self, reason: &str) -> bool {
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

    pub fn has_inputs(&self, inputs: &Arc<Mutex<Inputs>>) -> bool {
        self.model.as_ref().is_some_and(|model| lock(model).inputs.as_ref().is_some_and(|own| Arc::ptr_eq(own, inputs)))
    }

    pub fn model_view(&self) -> Option<ModelView> {
        let model = lock(self.model.as_ref()?);
        let generated = model.generated.as_ref().and_then(|generated| generated.latest()).map(|(_, latest)| latest);
        let is_file = uri::file_path(&self.uri).is_some();
        Some(ModelView {
            generated,
            is_file,
            is_running: model.running.is_some(),
            outdated_by: model.outdated_by.clone(),
            errors: model.errors.clone(),
        })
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

impl ModelView {
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.generated.as_ref().map_or_else(|| self.errors.clone(), Snapshot::users_diagnostics)
    }

    /// Where its lenses go, if it can be run.
    pub fn head(&self, source: &Source) -> Option<Span> {
        if self.is_file { import_of_pycsp3(source.text()) } else { None }
    }
}
