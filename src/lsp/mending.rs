//! The commands that edit an instance so that it has a solution.

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

use super::call::Call;
use super::tasks;
use crate::explain::Depth;
use crate::tasks::{Results, Task};

impl Call {
    /// The least destructive removal.
    pub(super) async fn repair(&self, mut known: Results) -> Result<Value> {
        let reading = &self.snapshot.reading;
        let removal = |results: &Results| results.refutation()?.removal(reading);
        if removal(&known).is_none() {
            known = self.explained(Depth::Repair, known).await?;
        }
        let found = removal(&known).ok_or_else(|| Error::invalid_params(known.why_nothing_mends(reading, "repair")))?;
        self.apply("Repair", &found.edits).await
    }

    /// The user is asked which, unless `position` says so or there is only one.
    pub(super) async fn fix(&self, mut known: Results, position: Option<usize>) -> Result<Value> {
        let reading = &self.snapshot.reading;
        let fixes = |results: &Results| {
            let placed = results.shown_explanation().map(|explanation| explanation.placed_fixes(reading));
            placed.into_iter().flatten().map(|fix| fix.quick_fix(reading)).collect::<Vec<_>>()
        };
        if fixes(&known).is_empty() && known.bound.is_none() {
            known = self.explained(Depth::Full, known).await?;
        }
        let fixes = fixes(&known);
        let chosen = match (position, &fixes[..]) {
            (_, []) => return Err(Error::invalid_params(known.why_nothing_mends(reading, "change of one number"))),
            (Some(position), _) => fixes.get(position),
            (None, [only]) => Some(only),
            (None, _) => {
                let title = self.choose("Which fix?", fixes.iter().map(|fix| fix.title.clone()).collect()).await?;
                fixes.iter().find(|fix| fix.title == title)
            }
        };
        let chosen =
            chosen.ok_or_else(|| Error::invalid_params(format!("`fix` runs from 0 to {}", fixes.len() - 1)))?;
        if chosen.edits.is_empty() {
            let reason = "This number was not found as a literal of the model, so the change is yours to make";
            return Err(Error::invalid_params(format!("{}. {reason}", chosen.title)));
        }
        self.apply_to_users_text(&chosen.title, &chosen.edits).await
    }

    async fn explained(&self, depth: Depth, known: Results) -> Result<Results> {
        tasks::run(self, Task::Explain(depth), Some("auto"), known).await?.ok_or_else(Error::content_modified)
    }
}
