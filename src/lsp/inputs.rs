//! Edits in the data and the modules that a model has read. Those files need not be open, and are not ours to serve.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Diagnostic, MessageType, Url, WorkspaceEdit};

use super::call::Call;
use super::document::Document;
use super::extensions::{InputFix, answer};
use super::lock;
use super::protocol::Translator;
use super::workspace::Workspace;
use crate::reader::ModelFile;
use crate::tasks::Snapshot;
use crate::text::Edit;

impl Workspace {
    /// They take the place of those that `model` gave before.
    pub fn publish_on_inputs(&self, model: &Document, snapshot: Option<&Snapshot>) {
        let mut fresh = BTreeMap::<Url, Vec<Diagnostic>>::new();
        let shown = snapshot.and_then(|own| Some((own, own.results.shown_explanation()?)));
        if let Some((snapshot, explanation)) = shown
            && model.is_generated
        {
            for (edit, remedy) in explanation.remedies(&snapshot.reading).iter().enumerate() {
                let (Some(file), Some(span)) = (&remedy.file, remedy.span()) else { continue };
                let Ok(uri) = Url::from_file_path(&file.path) else { continue };
                let translator =
                    Translator { source: &file.source, uri: &uri, version: 0, abilities: self.abilities() };
                let data = answer(InputFix { title: remedy.label.clone(), uri: model.uri.clone(), edit });
                let diagnostic = translator.diagnostic(&explanation.remedy_diagnostic(remedy, span));
                fresh.entry(uri.clone()).or_default().push(Diagnostic { data: Some(data), ..diagnostic });
            }
        }
        let mut known = lock(&self.input_diagnostics);
        for uri in fresh.keys() {
            known.entry(uri.clone()).or_default();
        }
        for (uri, by_model) in known.iter_mut() {
            let own = fresh.remove(uri).unwrap_or_default();
            if by_model.get(&model.uri).map_or(&[][..], Vec::as_slice) != own {
                by_model.insert(model.uri.clone(), own);
                let all: Vec<_> = by_model.values().flatten().collect();
                self.outbox.notify("textDocument/publishDiagnostics", json!({"uri": uri, "diagnostics": all}));
            }
        }
        known.retain(|_, by_model| by_model.values().any(|own| !own.is_empty()));
    }

    /// For a module that is open, whose own diagnostics would wipe them out.
    pub fn diagnostics_as_input(&self, uri: &Url) -> Vec<Diagnostic> {
        let known = lock(&self.input_diagnostics);
        let own = known.iter().filter(|(file, _)| super::uri::mean_the_same(file, uri));
        own.flat_map(|(_, by_model)| by_model.values().flatten().cloned()).collect()
    }
}

impl Call {
    /// The edits are to the text that the model has read, which is that on the disk.
    pub async fn apply_to_input(
        &self,
        label: &str,
        file: &ModelFile,
        edits: &[Edit],
        unsaved: &[PathBuf],
    ) -> Result<Value> {
        let uri = Url::from_file_path(&file.path).map_err(|()| Error::internal_error())?;
        let open = self.workspace.document(&uri).ok().and_then(|document| document.latest());
        let is_same_file = |path: &PathBuf| path.canonicalize().ok() == Path::new(&file.path).canonicalize().ok();
        if open.is_some_and(|(_, own)| !own.reading.source().text().lines().eq(file.source.text().lines()))
            || unsaved.iter().any(is_same_file)
        {
            return Err(Error::invalid_params(format!("{} has unsaved changes: save it, and solve again", file.path)));
        }
        let translator =
            Translator { source: &file.source, uri: &uri, version: 0, abilities: self.workspace.abilities() };
        let edit = WorkspaceEdit::new([(uri.clone(), translator.text_edits(edits))].into());
        let answer = self.send_edit(label, edit, false).await?;
        if answer["applied"] == true {
            let name = Path::new(&file.path).file_name().unwrap_or_default().display();
            self.workspace.show_message(MessageType::INFO, &format!("{name} is edited: save it, and solve again"));
        }
        Ok(answer)
    }
}
