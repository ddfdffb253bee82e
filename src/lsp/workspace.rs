//! What all handlers share: the open documents, the settings, and the ways to reach the client.

use std::collections::BTreeMap;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use serde_json::{Value, json};
use tokio::runtime::Handle;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{MessageType, ProgressToken, Url};

use super::abilities::Abilities;
use super::document::Document;
use super::extensions::Status;
use super::protocol::Translator;
use super::shown_files::ShownFiles;
use super::transport::{Outbox, without_links};
use super::workers::{Queues, on_worker};
use super::{lock, uri};
use crate::budget::Budget;
use crate::tasks::{Settings, Snapshot};

pub struct Workspace {
    pub client: Client,
    pub outbox: Outbox,
    pub budget: Budget,
    pub abilities: OnceLock<Abilities>,
    pub initial_options: OnceLock<Value>,
    pub documents: Mutex<HashMap<Url, Arc<Document>>>,
    pub settings: Mutex<Arc<Settings>>,
    /// About the settings. Each is shown once.
    pub complaints: Mutex<Vec<String>>,
    /// The long requests, by number, with the token of their progress.
    pub running: Mutex<HashMap<u64, (ProgressToken, Budget)>>,
    pub queues: Queues,
    /// The documents whose lenses the client has been told to ask for, and has not.
    pub due_lenses: Mutex<HashMap<Url, Instant>>,
    pub shown_files: Mutex<ShownFiles>,
    /// For each data file or module that has some: the diagnostics that each model has given it.
    pub input_diagnostics: Mutex<BTreeMap<Url, BTreeMap<Url, Vec<tower_lsp::lsp_types::Diagnostic>>>>,
    /// The results that the store has yet to get, the oldest first.
    pub unkept: Mutex<Vec<(Arc<Document>, Snapshot)>>,
    /// Held while the store is used. It has the last failure that the user was told of.
    pub store: Mutex<String>,
}

/// A solver may improve its solution thousands of times a second.
const PUBLISHING_PAUSE: Duration = Duration::from_millis(120);
const LENS_REMINDERS: usize = 3;
const REMINDING_PAUSE: Duration = Duration::from_secs(1);

impl Workspace {
    pub fn new(client: Client, outbox: Outbox, budget: Budget) -> Self {
        Self {
            client,
            outbox,
            budget,
            abilities: OnceLock::new(),
            initial_options: OnceLock::new(),
            documents: Mutex::default(),
            settings: Mutex::default(),
            complaints: Mutex::default(),
            running: Mutex::default(),
            queues: Queues::default(),
            due_lenses: Mutex::default(),
            shown_files: Mutex::default(),
            input_diagnostics: Mutex::default(),
            unkept: Mutex::default(),
            store: Mutex::default(),
        }
    }

    pub fn abilities(&self) -> &Abilities {
        self.abilities.get_or_init(Abilities::default)
    }

    pub fn settings(&self) -> Arc<Settings> {
        lock(&self.settings).clone()
    }

    pub fn document(&self, wanted: &Url) -> Result<Arc<Document>> {
        let documents = lock(&self.documents);
        let spelt_otherwise = || documents.values().find(|document| uri::mean_the_same(&document.uri, wanted));
        let found = documents.get(wanted).or_else(spelt_otherwise).cloned();
        found.ok_or_else(|| Error::invalid_params(format!("{} is not open", uri::spelling(wanted))))
    }

    pub fn show_message(&self, kind: MessageType, message: &str) {
        self.outbox.notify("window/showMessage", json!({"type": kind, "message": without_links(message)}));
    }

    pub fn translator<'a>(&'a self, document: &'a Document, snapshot: &'a Snapshot, version: i32) -> Translator<'a> {
        Translator { source: snapshot.reading.users_source(), uri: &document.uri, version, abilities: self.abilities() }
    }

    /// Sends the diagnostics of the latest snapshot, unless the text has changed since. It blocks.
    pub fn publish(&self, document: &Document) {
        if let Some(generated) = document.generated() {
            return self.publish(&generated);
        }
        let _in_order = lock(&document.publisher);
        let Some((stamp, snapshot)) = document.latest().filter(|(stamp, _)| *stamp == document.stamp()) else { return };
        let translator = self.translator(document, &snapshot, stamp.version);
        let diagnostics = document.model_view().map_or_else(|| snapshot.users_diagnostics(), |view| view.diagnostics());
        let mut diagnostics: Vec<_> = diagnostics.iter().map(|diagnostic| translator.diagnostic(diagnostic)).collect();
        diagnostics.extend(self.diagnostics_as_input(&document.uri));
        if stamp != document.stamp() || document.lifetime.is_cancelled() {
            return;
        }
        self.outbox.notify(
            "textDocument/publishDiagnostics",
            json!({"uri": document.uri, "version": stamp.version, "diagnostics": diagnostics}),
        );
        self.publish_on_inputs(document, Some(&snapshot));
        self.send_status(document, &snapshot);
    }

    pub fn send_status(&self, document: &Document, snapshot: &Snapshot) {
        if !self.abilities().is_plugin || document.lifetime.is_cancelled() {
            return;
        }
        let mut status = Status {
            uri: document.uri.clone(),
            is_xcsp: snapshot.reading.format.is_some(),
            treewidth: snapshot.structure.as_ref().map(|structure| structure.shape.interval()),
            running: lock(&document.state).task.as_ref().map(|task| task.2.clone()),
            verdict: snapshot.results.outcome.as_ref().map(|outcome| outcome.status.name()),
            standing: snapshot.results.standing(),
            is_outdated: snapshot.results.is_outdated,
            outdated_by: snapshot.results.is_outdated.then(|| "The model has changed".to_owned()),
            needs_run: document.model.is_some(),
            run: document.is_generated.then_some(document.number),
        };
        if let Some(view) = document.model_view() {
            status.is_xcsp = view.head(snapshot.reading.source()).is_some();
            status.running = view.is_running.then(|| "running the model".to_owned());
            status.is_outdated = view.outdated_by.is_some();
            status.outdated_by = view.outdated_by;
        }
        self.outbox.notify("xcsp/status", status);
    }

    /// As [`Self::publish`] and [`Self::refresh`], but a moment later, together with whatever comes until then.
    pub fn publish_soon(self: &Arc<Self>, document: &Arc<Document>) {
        if !document.is_publishing_due.swap(true, Relaxed) {
            let (workspace, document) = (self.clone(), document.clone());
            Handle::current().spawn(async move {
                tokio::time::sleep(PUBLISHING_PAUSE).await;
                document.is_publishing_due.store(false, Relaxed);
                workspace.refresh(&document.uri);
                drop(on_worker(move || workspace.publish(&document)).await);
            });
        }
    }

    /// Has the client ask for its hints and lenses again. Nothing waits for its answer.
    pub fn refresh(self: &Arc<Self>, uri: &Url) {
        if self.abilities().refreshes_hints {
            let client = self.client.clone();
            Handle::current().spawn(async move { client.inlay_hint_refresh().await });
        }
        if self.abilities().refreshes_lenses
            && let Entry::Vacant(entry) = lock(&self.due_lenses).entry(uri.clone())
        {
            Handle::current().spawn(self.clone().refresh_lenses(uri.clone(), *entry.insert(Instant::now())));
        }
    }

    /// VS Code waits for a pause in the refreshes before it asks, and forgets one when the editor loses the focus. So
    /// the next is held back until it has asked, and this one is repeated if it does not.
    async fn refresh_lenses(self: Arc<Self>, uri: Url, due_since: Instant) {
        for reminders_left in (0..=LENS_REMINDERS).rev() {
            if lock(&self.due_lenses).get(&uri) != Some(&due_since) {
                return;
            }
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
            if reminders_left > 0 {
                tokio::time::sleep(REMINDING_PAUSE).await;
            }
        }
        lock(&self.due_lenses).remove(&uri);
    }

    /// tower-lsp panics if a request to the client is dropped, so it runs in a task of its own.
    pub async fn ask<R: tower_lsp::lsp_types::request::Request + 'static>(&self, params: Value) -> Option<R::Result>
    where
        R::Params: Send,
        R::Result: Send,
    {
        let (client, params) = (self.client.clone(), serde_json::from_value(params).ok()?);
        tokio::spawn(async move { client.send_request::<R>(params).await }).await.ok()?.ok()
    }
}
