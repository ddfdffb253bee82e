//! The results page: when it opens, and how each kind of client gets it.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;

use super::commands::Call;
use super::workers::on_worker;
use crate::report::pictures::{ResultsPage, is_worth_drawing};
use crate::tasks::{Snapshot, Task};

const USUAL_WIDTH: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PageFormat {
    Html,
    /// What the page's script draws, to bring an open page up to date.
    Data,
    Text,
}

/// Why the results are shown.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Occasion {
    Asked,
    Steps,
    Suite,
    /// Nobody asked, so they must not take the focus.
    Solved,
}

impl Occasion {
    pub fn of_task(task: Task, solver: &str, snapshot: &Snapshot) -> Option<Self> {
        match task {
            Task::Solve(_) if solver == "all" => Some(Self::Suite),
            Task::Solve(_) | Task::NextSolution | Task::Why(_) if snapshot.settings.results.auto_open => {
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
            self.workspace.outbox.notify("xcsp/showResults", json!({"uri": self.document.uri, "occasion": occasion}));
        }
        is_able
    }

    pub async fn show_results(
        &self,
        format: Option<PageFormat>,
        width: Option<usize>,
        open: Option<bool>,
    ) -> Result<Value> {
        let is_opened = open != Some(false);
        if format.is_none() && is_opened && self.offer_results(Occasion::Asked) {
            return Ok(Value::Null);
        }
        let (Snapshot { reading, results, .. }, title) = (self.snapshot.clone(), self.file_stem());
        let answer = on_worker(move || {
            let page = ResultsPage::new(&reading, &results, &title);
            let mut answer = match format.unwrap_or(PageFormat::Html) {
                PageFormat::Html => json!({"html": page.html(&reading)}),
                PageFormat::Data => json!({"data": page.data()}),
                PageFormat::Text => json!(page.drawing(width.unwrap_or(USUAL_WIDTH))),
            };
            answer["isOutdated"] = results.is_outdated.into();
            answer
        })
        .await?;
        match answer["html"].as_str().filter(|_| is_opened) {
            Some(page) => Ok(json!({"uri": self.show_file("results.html", page).await?})),
            None => Ok(answer),
        }
    }
}
