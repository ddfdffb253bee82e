//! The protocol's handlers. They only pass work on.

use std::sync::Arc;

use serde_json::{Value, json};
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use super::abilities::Abilities;
use super::document::Document;
use super::features::Features;
use super::lock;
use super::workers::on_worker;
use super::workspace::Workspace;

pub struct Server(pub Arc<Workspace>);

impl Server {
    /// Answers from a snapshot of the text that the request was made on.
    async fn answer<T: Send + 'static>(
        &self,
        uri: &Url,
        answer: impl FnOnce(Features) -> T + Send + 'static,
    ) -> Result<T> {
        let (workspace, document) = (self.0.clone(), self.0.document(uri)?);
        let asked_about = document.stamp();
        let work = move || {
            workspace.check_inputs(&document);
            let (stamp, snapshot) = document.snapshot(&workspace.settings());
            (stamp == asked_about).then(|| {
                answer(Features {
                    snapshot: &snapshot,
                    model: document.model_view(),
                    translator: workspace.translator(&document, &snapshot, stamp.version),
                })
            })
        };
        on_worker(work).await?.ok_or_else(Error::content_modified)
    }

    async fn answer_at<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: impl FnOnce(&Features, Position) -> T + Send + 'static,
    ) -> Result<T> {
        self.answer(&at.text_document.uri, move |features| answer(&features, at.position)).await
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        for (token, budget) in lock(&self.0.running).values() {
            if *token == params.token {
                budget.cancel();
            }
        }
    }

    fn fetch_configuration(&self) {
        let workspace = self.0.clone();
        tokio::spawn(async move {
            if let Some(sections) =
                workspace.ask::<request::WorkspaceConfiguration>(json!({"items": [{"section": "xcsp"}]})).await
            {
                workspace.configure(sections.first().unwrap_or(&Value::Null));
            }
        });
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let as_sent = params.capabilities.experimental.unwrap_or_default();
        let capabilities = self.0.abilities.get_or_init(|| Abilities::of(&as_sent)).server_capabilities();
        self.0
            .initial_options
            .get_or_init(|| params.initialization_options.filter(Value::is_object).unwrap_or(json!({})));
        self.0.configure(&Value::Null);
        let server_info =
            Some(ServerInfo { name: "xcsp-ls".to_owned(), version: Some(env!("CARGO_PKG_VERSION").to_owned()) });
        Ok(InitializeResult { capabilities, server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        if self.0.abilities().configuration {
            self.fetch_configuration();
        }
    }

    async fn shutdown(&self) -> Result<()> {
        let documents: Vec<_> = lock(&self.0.documents).values().cloned().collect();
        for document in &documents {
            self.0.keep_latest(document);
        }
        self.0.budget.cancel();
        Ok(())
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match params.settings.get("xcsp") {
            None if self.0.abilities().configuration => self.fetch_configuration(),
            _ => self.0.configure(&params.settings),
        }
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, language_id } = params.text_document;
        let mut document = Document::new(uri.clone(), &text, version, self.0.budget.child());
        document.model = (language_id == "python").then(Default::default);
        let document = Arc::new(document);
        if let Some(earlier) = lock(&self.0.documents).insert(uri, document.clone()) {
            earlier.lifetime.cancel();
        }
        self.0.analyse(&document);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        match self.0.document(&params.text_document.uri) {
            Ok(document) => {
                document.edit(params.content_changes, params.text_document.version, self.0.abilities().unit);
                if document.forget_run(super::pycsp3::EDITED) {
                    self.0.refresh(&document.uri);
                }
                self.0.analyse(&document);
            }
            Err(error) => self.0.outbox.log_error(&error.message),
        }
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let Ok(document) = self.0.document(&params.text_document.uri) else { return };
        lock(&self.0.documents).remove(&document.uri);
        self.0.keep_latest(&document);
        document.lifetime.cancel();
        document.forget_run("The model was closed");
        let (_in_order, left) = (lock(&document.publisher), self.0.diagnostics_as_input(&document.uri));
        self.0.outbox.notify("textDocument/publishDiagnostics", json!({"uri": document.uri, "diagnostics": left}));
        self.0.publish_on_inputs(&document, None);
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {}

    async fn did_change_watched_files(&self, _: DidChangeWatchedFilesParams) {}

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        super::commands::execute(&self.0, params).await.map(Some)
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.answer_at(params.text_document_position_params, |features, at| features.hover(at)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.answer_at(params.text_document_position, |features, at| features.completion(at)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.answer_at(params.text_document_position_params, |features, at| features.signature_help(at)).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.answer_at(params.text_document_position_params, |features, at| features.definition(at)).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.answer_at(params.text_document_position, move |features, at| features.references(at, params.context)).await
    }

    async fn document_highlight(&self, params: DocumentHighlightParams) -> Result<Option<Vec<DocumentHighlight>>> {
        self.answer_at(params.text_document_position_params, |features, at| features.highlights(at)).await
    }

    async fn prepare_rename(&self, params: TextDocumentPositionParams) -> Result<Option<PrepareRenameResponse>> {
        self.answer_at(params, |features, at| features.prepare_rename(at)).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.answer_at(params.text_document_position, move |features, at| features.rename(at, &params.new_name))
            .await?
            .map_err(Error::invalid_params)
    }

    async fn linked_editing_range(&self, params: LinkedEditingRangeParams) -> Result<Option<LinkedEditingRanges>> {
        self.answer_at(params.text_document_position_params, |features, at| features.linked_ranges(at)).await
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.answer(&params.text_document.uri, |features| features.document_symbols()).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        let (mut uris, mut found): (Vec<_>, Vec<_>) = (lock(&self.0.documents).keys().cloned().collect(), Vec::new());
        uris.sort();
        for uri in uris {
            let query = params.query.clone();
            found.extend(
                self.answer(&uri, move |features| features.flat_symbols(&query)).await.into_iter().flatten().take(500),
            );
        }
        Ok(Some(found))
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.answer(&params.text_document.uri, |features| features.folds()).await
    }

    async fn selection_range(&self, params: SelectionRangeParams) -> Result<Option<Vec<SelectionRange>>> {
        self.answer(&params.text_document.uri, move |features| features.selection_ranges(&params.positions)).await
    }

    async fn semantic_tokens_full(&self, params: SemanticTokensParams) -> Result<Option<SemanticTokensResult>> {
        self.answer(&params.text_document.uri, |features| features.semantic_tokens(None).map(Into::into)).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        self.answer(&params.text_document.uri, move |features| {
            features.semantic_tokens(Some(params.range)).map(Into::into)
        })
        .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.answer(&params.text_document.uri, move |features| features.formatting(&params.options)).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        lock(&self.0.due_lenses).remove(&self.0.document(&params.text_document.uri)?.uri);
        self.answer(&params.text_document.uri, |features| features.lenses()).await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        self.answer(&params.text_document.uri, move |features| {
            features.actions(params.range, params.context.only.as_deref())
        })
        .await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.answer(&params.text_document.uri, move |features| features.hints(params.range)).await
    }
}
