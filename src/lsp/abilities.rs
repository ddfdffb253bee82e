//! What the client can do, and what the server offers.

use serde_json::{Value, json};
use tower_lsp::lsp_types::ServerCapabilities;

use crate::ide::Command;
use crate::ide::language::Highlight;
use crate::text::ColumnUnit;

pub const TOKEN_TYPES: [(Highlight, &str); 6] = [
    (Highlight::Variable, "variable"),
    (Highlight::Parameter, "parameter"),
    (Highlight::Function, "function"),
    (Highlight::Number, "number"),
    (Highlight::Constant, "enumMember"),
    (Highlight::Type, "type"),
];

#[derive(Clone, Debug, Default)]
pub struct Abilities {
    pub unit: ColumnUnit,
    pub markdown: bool,
    pub snippets: bool,
    pub label_offsets: bool,
    pub diagnostic_tags: bool,
    pub action_literals: bool,
    pub symbol_trees: bool,
    pub versioned_edits: bool,
    pub applies_edits: bool,
    pub configuration: bool,
    pub progress: bool,
    pub shows_documents: bool,
    pub refreshes_hints: bool,
    pub refreshes_lenses: bool,
    pub prepares_rename: bool,
    /// It is one of our plugins, and takes `xcsp/status` and `xcsp/report`.
    pub is_plugin: bool,
    /// It takes `xcsp/showResults`, and then fetches the page itself.
    pub shows_results: bool,
}

impl Abilities {
    /// `client` is the capabilities as they were sent.
    pub fn of(client: &Value) -> Self {
        let has = |path: &str| client.pointer(path).is_some_and(|value| !value.is_null() && *value != json!(false));
        let lists = |path: &str, word: &str| {
            client.pointer(path).and_then(Value::as_array).is_some_and(|all| all.contains(&json!(word)))
        };
        let units = [("utf-8", ColumnUnit::Byte), ("utf-16", ColumnUnit::Utf16), ("utf-32", ColumnUnit::Character)];
        Self {
            unit: units
                .into_iter()
                .find(|(name, _)| lists("/general/positionEncodings", name))
                .map_or(ColumnUnit::Utf16, |(_, unit)| unit),
            markdown: lists("/textDocument/hover/contentFormat", "markdown"),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            label_offsets: has(
                "/textDocument/signatureHelp/signatureInformation/parameterInformation/labelOffsetSupport",
            ),
            diagnostic_tags: has("/textDocument/publishDiagnostics/tagSupport"),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            symbol_trees: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            applies_edits: has("/workspace/applyEdit"),
            configuration: has("/workspace/configuration"),
            progress: has("/window/workDoneProgress"),
            shows_documents: has("/window/showDocument/support"),
            refreshes_hints: has("/workspace/inlayHint/refreshSupport"),
            refreshes_lenses: has("/workspace/codeLens/refreshSupport"),
            prepares_rename: has("/textDocument/rename/prepareSupport"),
            is_plugin: has("/experimental/xcsp"),
            shows_results: has("/experimental/xcspResults"),
        }
    }

    pub fn server_capabilities(&self) -> ServerCapabilities {
        let encoding = match self.unit {
            ColumnUnit::Byte => "utf-8",
            ColumnUnit::Utf16 => "utf-16",
            ColumnUnit::Character => "utf-32",
        };
        let offered = json!({
            "positionEncoding": encoding,
            "textDocumentSync": {"openClose": true, "change": 2},
            "completionProvider": {"triggerCharacters": ["<", "/", "\"", "("]},
            "signatureHelpProvider": {"triggerCharacters": ["(", ","]},
            "hoverProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": if self.prepares_rename { json!({"prepareProvider": true}) } else { json!(true) },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "foldingRangeProvider": true,
            "selectionRangeProvider": true,
            "linkedEditingRangeProvider": true,
            "semanticTokensProvider": {"legend": {"tokenTypes": TOKEN_TYPES.map(|kind| kind.1), "tokenModifiers": ["declaration"]}, "range": true, "full": true},
            "documentFormattingProvider": true,
            "codeLensProvider": {},
            "codeActionProvider": true,
            "inlayHintProvider": true,
            "executeCommandProvider": {"commands": Command::ALL.iter().map(|command| command.name()).collect::<Vec<_>>(), "workDoneProgress": true},
        });
        serde_json::from_value(offered).unwrap_or_default()
    }
}
