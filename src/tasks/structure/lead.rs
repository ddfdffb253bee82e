//! Looks for a structural method that is ahead of `auto`, among those that the structure suits.

use super::probes::{AUTO_SEARCH, LEAST_LEAD, Lead, STEPS_PER_WORK, has_finished, run};
use super::verdicts::Suitability;
use super::{Clustering, Structure};
use crate::budget::Budget;
use crate::reader::Reading;
use crate::tasks::Settings;

impl Structure {
    /// Races the solvers that the structure speaks for against `auto`.
    pub fn find_lead(&self, reading: &Reading, settings: &Settings, budget: &Budget) -> Option<Lead> {
        if self.probe()?.is_easy {
            return None;
        }
        let mut finishers = Vec::new();
        for (solver, preparation) in self.candidates(self.clustering.as_ref()?) {
            let Some(allowed) = (AUTO_SEARCH / LEAST_LEAD).checked_sub(preparation) else { continue };
            let finished = run(reading, settings, solver, allowed, budget).filter(has_finished);
            finishers.extend(finished.map(|outcome| ((outcome.work + preparation).max(1), solver)));
        }
        let (work, solver) = finishers.into_iter().min()?;
        Lead::over(&run(reading, settings, "auto", AUTO_SEARCH, budget)?, solver, work)
    }

    /// Each with the work that it does on the graph before it searches, which it does not count itself.
    fn candidates(&self, clustering: &Clustering) -> Vec<(&'static str, u64)> {
        let detection = if clustering.declared.is_empty() { clustering.detection_steps / STEPS_PER_WORK } else { 0 };
        let mut candidates = Vec::new();
        if matches!(self.suitability(), Suitability::Good | Suitability::Fair) {
            candidates.push(("btd", 100 * self.shape.graph.size() as u64));
        }
        if clustering.in_use().iter().any(|cluster| self.failures_inside(cluster).is_some()) {
            candidates.push(("focus", detection));
        }
        if clustering.declared.len() > 1 && clustering.contracted.is_acyclic() {
            candidates.push(("fc-ebj", detection));
        }
        candidates
    }
}
