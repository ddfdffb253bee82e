//! The commands that edit an instance so that it has a solution.

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

use super::call::Call;
use super::tasks;
use crate::explain::Depth;
use crate::ide::Arguments;
use crate::tasks::{Results, Task};
use crate::text::Fix;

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

    /// The user is asked which, unless the arguments say so, there is only one, or the likeliest is the only number.
    pub(super) async fn fix(&self, mut known: Results, arguments: &Arguments) -> Result<Value> {
        let reading = &self.snapshot.reading;
        let remedies = |results: &Results| results.shown_explanation().map_or(Vec::new(), |own| own.remedies(reading));
        if remedies(&known).is_empty() && known.bound.is_none() && known.example.is_none() {
            known = self.explained(Depth::Full, known).await?;
        }
        let remedies = remedies(&known);
        let chosen = match (arguments.fix, arguments.edit, &remedies[..]) {
            (.., []) => return Err(Error::invalid_params(known.why_nothing_mends(reading, "change of one number"))),
            (Some(_), ..) => remedies.iter().find(|remedy| remedy.fix == arguments.fix),
            (None, Some(position), _) => remedies.get(position),
            (None, None, [only]) => Some(only),
            (None, None, [first, rest @ ..]) if first.fix.is_some() && rest.iter().all(|own| own.fix.is_none()) => {
                Some(first)
            }
            (None, None, _) => {
                let title =
                    self.choose("Which fix?", remedies.iter().map(|own| own.quick_fix().title).collect()).await?;
                remedies.iter().find(|remedy| remedy.quick_fix().title == title)
            }
        };
        let chosen = chosen.ok_or_else(|| {
            let fixes = remedies.iter().filter(|remedy| remedy.fix.is_some()).count();
            let (key, count) = if arguments.fix.is_some() { ("fix", fixes) } else { ("edit", remedies.len()) };
            Error::invalid_params(format!("`{key}` runs from 0 to {}", count as isize - 1))
        })?;
        let Fix { title, edits } = chosen.quick_fix();
        if edits.is_empty() {
            let reason = "This number was not found as a literal of the model, so the change is yours to make";
            return Err(Error::invalid_params(format!("{title}. {reason}")));
        }
        match &chosen.file {
            Some(file) => self.apply_to_input(&title, file, &edits, &arguments.unsaved).await,
            None => self.apply_to_users_text(&title, &edits).await,
        }
    }

    async fn explained(&self, depth: Depth, known: Results) -> Result<Results> {
        tasks::run(self, Task::Explain(depth), Some("auto"), known).await?.ok_or_else(Error::content_modified)
    }
}
