//! The commands that bring a solution in, hand one out, or choose among those that are kept.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};

use super::call::Call;
use super::extensions::{Occasion, Shown, answer};
use super::lock;
use super::workers::on_worker;
use crate::explain::Depth;
use crate::ide::Command;
use crate::report::export::Format;
use crate::tasks::{Results, Task, can_rank, given_solution};

impl Call {
    /// In place of the present results. It stops a search, whose best solution is kept.
    pub async fn show(&self, mut results: Results) -> Result<Value> {
        let reading = self.snapshot.reading.clone();
        let complete = move || {
            results.find_free_variables(&reading);
            Results { is_running: false, ..results }
        };
        let results = Arc::new(on_worker(complete).await?);
        {
            let state = &mut *lock(&self.document.state);
            let latest = state.latest.as_mut().map(|(_, latest)| latest);
            let latest = latest.filter(|latest| Arc::ptr_eq(&latest.reading.model, &self.snapshot.reading.model));
            let latest = latest.ok_or_else(Error::content_modified)?;
            latest.results = results;
            self.workspace.keep(&self.document, latest);
            if let Some((_, budget, _)) = state.task.take() {
                budget.cancel();
            }
        }
        self.workspace.publish_soon(&self.document);
        Ok(Value::Null)
    }

    /// `Choose` shows it, against the one that was shown. `Compare` leaves that in view, and compares it with this.
    pub async fn choose_solution(&self, command: Command, number: Option<usize>, mut known: Results) -> Result<Value> {
        known.keep_answer();
        if known.answers.is_empty() {
            return Err(Error::invalid_params("There is no solution yet: run Solve first"));
        }
        let number = match number {
            Some(number) => Some(number),
            None => {
                let question = if command == Command::Choose { "Show which solution?" } else { "Compare with which?" };
                let label = self.choose(question, known.answers.iter().map(|answer| answer.label()).collect()).await?;
                known.answers.iter().find(|answer| answer.label() == label).map(|answer| answer.number)
            }
        };
        let chosen = number.and_then(|number| known.answer(number));
        let chosen = chosen.ok_or_else(|| Error::invalid_params("No solution with that number is kept"))?;
        let shown = known.shown_answer().unwrap_or(chosen);
        let (shown, other) = if command == Command::Choose { (chosen, shown) } else { (shown, chosen) };
        let baseline = if other.number == shown.number { None } else { other.baseline() };
        let done = self.show(Results { baseline, ..known.showing(shown) }).await;
        self.offer_results(Occasion::Solved);
        done
    }

    /// A plugin asks for the file's name, and writes the text itself.
    pub async fn export(&self, known: &Results, name: Option<&str>) -> Result<Value> {
        let name = name.unwrap_or("csv");
        let format = Format::of_file(name).map_err(Error::invalid_params)?;
        let solution = known
            .solution()
            .ok_or_else(|| Error::invalid_params("No solution is shown: run Solve, or choose a kept one"))?;
        let text = format.write(&self.snapshot.reading, solution, known.status_to_write());
        let mut uri = None;
        if !self.workspace.abilities().is_plugin {
            let ending = name.rsplit('.').next().unwrap_or_default();
            uri = Some(self.show_file(&format!("solution.{ending}"), &text).await?);
        }
        Ok(answer(Shown { uri, text: Some(text) }))
    }

    /// Without a text, `SolveNear` stays near the last solution, which may be from before an edit.
    pub async fn with_given_solution(
        &self,
        command: Command,
        text: Option<String>,
        mut known: Results,
    ) -> Result<(Task, Results)> {
        let reading = self.snapshot.reading.clone();
        if command == Command::SolveNear && !can_rank(&reading.model) {
            return Err(Error::invalid_params("This does not apply to a weighted instance: convert it first"));
        }
        known.keep_answer();
        let Some(text) = text else {
            let last = if command == Command::SolveNear { known.point_of_departure(&reading) } else { None };
            let last =
                last.ok_or_else(|| Error::invalid_params("There is no solution to go on from: give one from a file"))?;
            return Ok((Task::Nearest(Depth::Quick), Results { baseline: Some(last), ..known }));
        };
        let (given, whole) =
            on_worker(move || given_solution(&reading, &text)).await?.map_err(Error::invalid_params)?;
        let start = Some(Arc::new(whole.unwrap_or_else(|| given.values.clone())));
        Ok(match command {
            Command::SolveNear => {
                (Task::Nearest(Depth::Quick), Results { start, baseline: Some(Arc::new(given)), ..known })
            }
            _ => (Task::Solve(Depth::Quick), Results { start, ..known }),
        })
    }
}
