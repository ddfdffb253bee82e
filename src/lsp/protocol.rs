//! Between `ide`'s plain data and the protocol's types.

use tower_lsp::lsp_types::{self as lsp, Url};

use super::abilities::Abilities;
use super::extensions::{Argument, answer};
use crate::ide::{Action, ActionKind, Effect};
use crate::text::{Code, Diagnostic, Edit, Position, Severity, Source, Span};

/// For one version of one document.
pub struct Translator<'a> {
    pub source: &'a Source,
    pub uri: &'a Url,
    pub version: i32,
    pub abilities: &'a Abilities,
}

pub fn position_of(position: lsp::Position) -> Position {
    Position { line: position.line as usize, column: position.character as usize }
}

impl Translator<'_> {
    pub fn offset(&self, position: lsp::Position) -> usize {
        self.source.offset(position_of(position), self.abilities.unit)
    }

    pub fn span(&self, range: lsp::Range) -> Span {
        Span::new(self.offset(range.start), self.offset(range.end))
    }

    pub fn position(&self, offset: usize) -> lsp::Position {
        let position = self.source.position(offset, self.abilities.unit);
        lsp::Position::new(position.line as u32, position.column as u32)
    }

    pub fn range(&self, span: Span) -> lsp::Range {
        lsp::Range::new(self.position(span.start()), self.position(span.end()))
    }

    pub fn location(&self, span: Span) -> lsp::Location {
        lsp::Location::new(self.uri.clone(), self.range(span))
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> lsp::Diagnostic {
        let related = |(span, message): &(Span, String)| lsp::DiagnosticRelatedInformation {
            location: self.location(*span),
            message: message.clone(),
        };
        let is_faded = matches!(diagnostic.code, Code::DeadValue | Code::UnusedDefinition | Code::DuplicateConstraint);
        lsp::Diagnostic {
            range: self.range(diagnostic.span),
            severity: Some(match diagnostic.code.severity() {
                Severity::Error => lsp::DiagnosticSeverity::ERROR,
                Severity::Warning => lsp::DiagnosticSeverity::WARNING,
                Severity::Information => lsp::DiagnosticSeverity::INFORMATION,
                Severity::Hint => lsp::DiagnosticSeverity::HINT,
            }),
            code: Some(lsp::NumberOrString::String(diagnostic.code.name().to_owned())),
            source: Some("xcsp".to_owned()),
            message: diagnostic.message.clone(),
            // Some clients read related places without saying that they do, and the others ignore them.
            related_information: (!diagnostic.related.is_empty())
                .then(|| diagnostic.related.iter().map(related).collect()),
            tags: (is_faded && self.abilities.diagnostic_tags).then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
            ..lsp::Diagnostic::default()
        }
    }

    pub fn text_edits(&self, edits: &[Edit]) -> Vec<lsp::TextEdit> {
        edits.iter().map(|edit| lsp::TextEdit::new(self.range(edit.span), edit.text.clone())).collect()
    }

    /// With the version where the client takes one, so that it is never applied to other text.
    pub fn workspace_edit(&self, edits: &[Edit]) -> lsp::WorkspaceEdit {
        if !self.abilities.versioned_edits {
            return lsp::WorkspaceEdit::new([(self.uri.clone(), self.text_edits(edits))].into());
        }
        let text_document = lsp::OptionalVersionedTextDocumentIdentifier::new(self.uri.clone(), self.version);
        let edit = lsp::TextDocumentEdit {
            text_document,
            edits: self.text_edits(edits).into_iter().map(lsp::OneOf::Left).collect(),
        };
        lsp::WorkspaceEdit {
            document_changes: Some(lsp::DocumentChanges::Edits(vec![edit])),
            ..lsp::WorkspaceEdit::default()
        }
    }

    pub fn command(&self, action: &Action) -> Option<lsp::Command> {
        let (command, arguments) = match &action.effect {
            Effect::Command(command, arguments) => (*command, (**arguments).clone()),
            Effect::Edits(..) if !self.abilities.action_literals => action.fallback.clone()?,
            Effect::Edits(..) => return None,
        };
        let argument = answer(Argument { uri: Some(self.uri.clone()), arguments });
        Some(lsp::Command::new(action.title.clone(), command.name().to_owned(), Some(vec![argument])))
    }

    pub fn action_kind(action: &Action) -> lsp::CodeActionKind {
        match action.kind {
            ActionKind::Fix => lsp::CodeActionKind::QUICKFIX,
            ActionKind::Rewrite => lsp::CodeActionKind::REFACTOR_REWRITE,
            ActionKind::Run => lsp::CodeActionKind::EMPTY,
        }
    }

    /// `None` for a quick fix that no command makes, if the client takes only commands.
    pub fn action(&self, action: &Action) -> Option<lsp::CodeActionOrCommand> {
        if !self.abilities.action_literals {
            return self.command(action).map(Into::into);
        }
        let mut literal = lsp::CodeAction {
            title: action.title.clone(),
            kind: Some(Self::action_kind(action)),
            command: self.command(action),
            ..Default::default()
        };
        if let Effect::Edits(edits, diagnostic) = &action.effect {
            literal.edit = Some(self.workspace_edit(edits));
            literal.diagnostics = Some(vec![self.diagnostic(diagnostic)]);
        }
        Some(literal.into())
    }
}
