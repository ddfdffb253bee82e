//! One version of a document, with what is known about it so far.

use std::sync::Arc;

use super::structure::Structure;
use super::{Results, Settings};
use crate::budget::Budget;
use crate::explain::{ExampleVerdict, Setting};
use crate::pycsp3::{self, Invocation};
use crate::reader::Reading;
use crate::text::Diagnostic;

#[derive(Clone)]
pub struct Snapshot {
    pub reading: Arc<Reading>,
    pub settings: Arc<Settings>,
    /// The lints, and the checks of solutions in comments.
    pub warnings: Arc<[Diagnostic]>,
    pub structure: Option<Arc<Structure>>,
    /// They speak of the model, so all but the pins, the wishes and a hint go with an edit that changes it.
    pub results: Arc<Results>,
}

impl Snapshot {
    pub fn new(reading: Reading, settings: Arc<Settings>) -> Self {
        Self {
            reading: Arc::new(reading),
            settings,
            warnings: Arc::default(),
            structure: None,
            results: Arc::default(),
        }
    }

    /// The snapshot of the next version. It keeps what still describes the text, and nothing else.
    pub fn followed_by(&self, mut reading: Reading) -> Self {
        if reading.model != self.reading.model || reading.later_objectives != self.reading.later_objectives {
            let results = Arc::new(self.results.after_edit(&self.reading, &reading));
            return Self { results, ..Self::new(reading, self.settings.clone()) };
        }
        reading.model = self.reading.model.clone();
        let members =
            |reading: &Reading| reading.clusters.iter().map(|cluster| cluster.variables.clone()).collect::<Vec<_>>();
        let structure = if members(&reading) == members(&self.reading) { self.structure.clone() } else { None };
        Self { structure, results: self.results.clone(), ..Self::new(reading, self.settings.clone()) }
    }

    /// For a pycsp3 model: runs it again, with each edit that may mend what `results` show.
    pub fn find_edits(&self, results: &mut Results, invocation: &Invocation, budget: &Budget) {
        let Some(explanation) = results.explanation_to_mend() else { return };
        let has_fault = match explanation.example.as_ref().map(|example| &example.verdict) {
            Some(ExampleVerdict::Valid | ExampleVerdict::Undecided) => false,
            Some(ExampleVerdict::Rejected | ExampleVerdict::Unreadable(_)) => true,
            None => explanation.optimum.is_none() || !explanation.fixes.is_empty(),
        };
        if has_fault && self.reading.model.is_fully_read() && !budget.is_cancelled() {
            let request = self.settings.request(Some("auto"), &self.reading);
            let setting = Setting { model: &self.reading.model, facts: &[], request: &request, budget: budget.clone() };
            explanation.edits = Some(Arc::new(pycsp3::find_edits(&setting, &self.reading, explanation, invocation)));
        }
    }

    /// Whether solvers may run on it.
    pub fn is_solvable(&self) -> bool {
        self.reading.format.is_some() && !self.reading.has_errors()
    }
}
