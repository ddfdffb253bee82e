//! The results page: when it opens, and how each kind of client gets it.

use serde_json::Value;
use tower_lsp::jsonrpc::Result;

use super::call::Call;
use super::extensions::{Occasion, ResultsOffer, Shown, ShownResults, answer};
use super::workers::on_worker;
use crate::ide::{Arguments, PageFormat};
use crate::report::pictures::{ResultsPage, is_worth_drawing};
use crate::tasks::{Snapshot, Task};

const USUAL_WIDTH: usize = 80;

impl Occasion {
    pub fn of_task(task: Task, solver: &str, snapshot: &Snapshot) -> Option<Self> {
        match task {
            Task::Solve(_) if solver == "all" => Some(Self::Suite),
            Task::Alternatives(_) | Task::Example => Some(Self::Solved),
            Task::Solve(_) | Task::Nearest(_) | Task::NextSolution | Task::Why(_)
                if snapshot.settings.results.auto_open =>
            {
                is_worth_drawing(&snapshot.reading).then_some(Self::Solved)
            }
            _ => None,
        }
    }
}

impl Call {
    /// Tells whether the client has a window of its own for them.
    pub fn offer_results(&self, occasion: Occasion) -> bool {
        let is_able = self.workspace.abilities().shows_results;
        if is_able {
            self.workspace.outbox.notify("xcsp/showResults", ResultsOffer { uri: &self.document.uri, occasion });
        }
        is_able
    }

    pub async fn show_results(&self, Arguments { format, width, open, .. }: Arguments) -> Result<Value> {
        let is_opened = open != Some(false);
        if format.is_none() && is_opened && self.offer_results(Occasion::Asked) {
            return Ok(Value::Null);
        }
        let (Snapshot { reading, results, .. }, title) = (self.snapshot.clone(), self.file_stem());
        let shown = on_worker(move || {
            let page = ResultsPage::new(&reading, &results, &title);
            let mut shown = ShownResults { is_outdated: results.is_outdated, ..ShownResults::default() };
            match format.unwrap_or(PageFormat::Html) {
                PageFormat::Html => shown.html = Some(page.html(&reading)),
                PageFormat::Data => shown.data = Some(page),
                PageFormat::Text => shown.drawing = Some(page.drawing(width.unwrap_or(USUAL_WIDTH))),
            }
            shown
        })
        .await?;
        match &shown.html {
            Some(page) if is_opened => {
                Ok(answer(Shown { uri: Some(self.show_file("results.html", page).await?), text: None }))
            }
            _ => on_worker(move || answer(shown)).await,
        }
    }
}
