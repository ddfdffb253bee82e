//! When results go to the store, and when they come back.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use tokio::runtime::Handle;
use tower_lsp::lsp_types::MessageType;

use super::document::Document;
use super::workers::on_worker;
use super::workspace::Workspace;
use super::{lock, uri};
use crate::reader::Reading;
use crate::tasks::store::Store;
use crate::tasks::{Results, Snapshot};

/// What a crash can lose.
const KEEPING_PAUSE: Duration = Duration::from_millis(300);

impl Workspace {
    /// Runs `work` on the document's part of the store, unless the user wants none. It blocks.
    pub fn with_store<T>(&self, document: &Document, work: impl FnOnce(&mut Store) -> Option<T>) -> Option<T> {
        if !self.settings().results.keep {
            return None;
        }
        let name = match uri::file_path(&document.uri) {
            Some(path) => path.to_string_lossy().into_owned(),
            // The next new buffer of that name is another.
            None => format!("{} {} {}", document.uri, std::process::id(), document.number),
        };
        let (_alone, mut store) = (lock(&self.store), Store::new(&Store::usual_root()?, &name));
        let answer = work(&mut store);
        for complaint in &store.complaints {
            self.show_message(MessageType::WARNING, complaint);
        }
        answer
    }

    /// A moment later, together with whatever comes until then.
    pub fn keep(self: &Arc<Self>, document: &Arc<Document>, snapshot: &Snapshot) {
        if snapshot.results.is_outdated || !snapshot.is_solvable() {
            return;
        }
        let mut unkept = lock(&self.unkept);
        if unkept.is_empty() {
            let workspace = self.clone();
            Handle::current().spawn(async move {
                tokio::time::sleep(KEEPING_PAUSE).await;
                drop(on_worker(move || workspace.write_kept()).await);
            });
        }
        unkept.retain(|(_, earlier)| !Arc::ptr_eq(&earlier.reading.model, &snapshot.reading.model));
        unkept.push((document.clone(), snapshot.clone()));
    }

    /// An edit that leaves the model as it is, such as one of a note, may still give it another name in the store.
    pub fn keep_latest(self: &Arc<Self>, document: &Arc<Document>) {
        if let Some((_, snapshot)) = document.latest().filter(|(_, latest)| !latest.results.is_empty()) {
            self.keep(document, &snapshot);
        }
    }

    /// It blocks.
    pub fn write_kept(&self) {
        // So an older result is never written after a newer one.
        static WRITING: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let _in_order = lock(&WRITING);
        let unkept = std::mem::take(&mut *lock(&self.unkept));
        for (document, Snapshot { reading, results, .. }) in unkept {
            let failure = self.with_store(&document, |store| {
                // A run may be large, and does not change while a search improves its solution.
                let is_due = !document.is_run_kept.swap(true, Relaxed) || !results.is_running;
                let run = match &document.invocation {
                    Some(run) if is_due => store.save_run(&reading, &run.arguments),
                    _ => Ok(()),
                };
                store.save(&reading, &results).and(run).err()
            });
            if let Some(message) = failure.map(|error| format!("The results could not be kept: {error}"))
                && std::mem::replace(&mut *lock(&self.store), message.clone()) != message
            {
                self.show_message(MessageType::WARNING, &message);
            }
        }
    }

    /// Brings back what is kept of the document's present model, and takes up a solution that is written in the file.
    /// It blocks, and tells whether there was any.
    pub fn recall(&self, document: &Document) -> bool {
        let mut recalled = lock(&document.recalled);
        let Some((_, snapshot)) = document.latest().filter(|(_, latest)| latest.is_solvable()) else { return false };
        let (reading, model) = (&*snapshot.reading, Arc::downgrade(&snapshot.reading.model));
        let is_vacant =
            |results: &Results| results.outcome.is_none() && results.answers.is_empty() && !results.is_running;
        let last = recalled.replace(model.clone());
        if last.as_ref().is_some_and(|last| last.ptr_eq(&model)) || !is_vacant(&snapshot.results) {
            return false;
        }
        self.write_kept();
        let is_new = last.is_none() && snapshot.results.carried.is_none();
        let stored = self.with_store(document, |store| {
            store.recall(reading).or_else(|| if is_new { store.recall_latest(reading) } else { None })
        });
        let Some(results) = completed(reading, stored, &snapshot.results) else { return false };
        let state = &mut *lock(&document.state);
        let latest = state.latest.as_mut().map(|(_, latest)| latest);
        match latest.filter(|latest| Arc::ptr_eq(&latest.results, &snapshot.results)) {
            Some(latest) => latest.results = Arc::new(results),
            None => return false,
        }
        true
    }
}

fn completed(reading: &Reading, stored: Option<Results>, present: &Results) -> Option<Results> {
    let mut results = stored.as_ref().unwrap_or(present).with_written_solution(reading).or(stored)?;
    results.find_free_variables(reading);
    Some(results)
}
