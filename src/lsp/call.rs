//! A command in progress, and how it asks the user, shows them a page and edits their text in any client.

use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{MessageType, ProgressToken, Url, WorkspaceEdit, request};

use super::document::{Document, ONLY_FOR_XML, Stamp};
use super::extensions::{Applied, Report, answer};
use super::transport::without_links;
use super::workspace::Workspace;
use super::{lock, uri};
use crate::tasks::Snapshot;
use crate::text::Edit;

/// One command on one version of a document.
#[derive(Clone)]
pub struct Call {
    pub workspace: Arc<Workspace>,
    pub document: Arc<Document>,
    pub stamp: Stamp,
    pub snapshot: Snapshot,
    pub token: Option<ProgressToken>,
}

impl Call {
    /// The name of the document's file, without its extensions.
    pub fn file_stem(&self) -> String {
        let spelling = uri::spelling(&self.document.uri);
        let path = spelling.split(['?', '#']).next().unwrap_or_default();
        let name = path.rsplit(['/', ':']).next().and_then(|name| name.split('.').next()).unwrap_or("");
        Some(name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '-', "_"))
            .filter(|stem| (1..100).contains(&stem.len()))
            .unwrap_or("instance".into())
    }

    /// Its path, or else its URI.
    pub fn file_name(&self) -> String {
        let uri = &self.document.uri;
        uri::file_path(uri).map_or_else(|| uri::spelling(uri).to_string(), |path| path.to_string_lossy().into_owned())
    }

    /// Fails as cancelled if the user picks none.
    pub async fn choose(&self, question: &str, choices: Vec<String>) -> Result<String> {
        let actions: Vec<_> = choices.into_iter().map(|title| json!({"title": title})).collect();
        let params = json!({"type": MessageType::INFO, "message": without_links(question), "actions": actions});
        self.workspace
            .ask::<request::ShowMessageRequest>(params)
            .await
            .flatten()
            .map(|chosen| chosen.title)
            .ok_or_else(Error::request_cancelled)
    }

    /// A table or a proof, which needs a window with a fixed-width font.
    pub async fn show_report(&self, title: &str, text: &str) -> Result<()> {
        match self.workspace.abilities() {
            abilities if abilities.is_plugin => {
                self.workspace.outbox.notify("xcsp/report", Report { uri: &self.document.uri, title, text })
            }
            abilities if abilities.shows_documents => {
                _ = self.show_file(&format!("{}.txt", title.to_lowercase().replace(' ', "-")), text).await?
            }
            _ => self.workspace.show_message(MessageType::INFO, &format!("{title}\n{text}")),
        }
        Ok(())
    }

    /// Writes it to a folder of the server's, and has the client open it: a page in the browser.
    pub async fn show_file(&self, ending: &str, text: &str) -> Result<Url> {
        let written = lock(&self.workspace.shown_files).write(&self.file_stem(), ending, text);
        let path = written.map_err(|error| Error {
            message: format!("A temporary file could not be written: {error}").into(),
            ..Error::internal_error()
        })?;
        let uri = Url::from_file_path(&path).map_err(|()| Error::internal_error())?;
        let params = json!({"uri": uri, "external": ending.ends_with(".html"), "takeFocus": true});
        let is_shown = self.workspace.abilities().shows_documents
            && self.workspace.ask::<request::ShowDocument>(params).await.is_some_and(|shown| shown.success);
        if !is_shown {
            self.workspace.show_message(MessageType::INFO, &format!("Written to {}", path.display()));
        }
        Ok(uri)
    }

    /// As one edit, which one undo takes back. The answer holds it too, for a client that applies none.
    pub async fn apply(&self, label: &str, edits: &[Edit]) -> Result<Value> {
        if self.snapshot.reading.origins.is_some() {
            return Err(Error::invalid_params(ONLY_FOR_XML));
        }
        self.apply_to_users_text(label, edits).await
    }

    /// For a pycsp3 model, `edits` are to its Python.
    pub async fn apply_to_users_text(&self, label: &str, edits: &[Edit]) -> Result<Value> {
        if self.document.stamp() != self.stamp {
            return Err(Error::content_modified());
        }
        let edit = self.workspace.translator(&self.document, &self.snapshot, self.stamp.version).workspace_edit(edits);
        self.send_edit(label, edit, edits.is_empty()).await
    }

    pub async fn send_edit(&self, label: &str, edit: WorkspaceEdit, is_empty: bool) -> Result<Value> {
        let params = json!({"label": label, "edit": edit});
        if !self.workspace.abilities().applies_edits {
            self.workspace.show_message(MessageType::WARNING, "This editor does not let the server edit the file");
        }
        let can_apply = self.workspace.abilities().applies_edits && !is_empty;
        let applied = can_apply
            && self.workspace.ask::<request::ApplyWorkspaceEdit>(params).await.is_some_and(|answer| answer.applied);
        Ok(answer(Applied { applied, edit: Some(edit) }))
    }
}
