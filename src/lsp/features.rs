//! Each request about a document: from its snapshot to the protocol's answer.

use tower_lsp::lsp_types::*;

use super::abilities::TOKEN_TYPES;
use super::document::ModelView;
use super::protocol::Translator;
use crate::ide::language::{self, CompletionKind, Symbol};
use crate::ide::pycsp3::{model_actions, model_hints, model_lenses};
use crate::ide::rewrite;
use crate::tasks::Snapshot;
use crate::text::Span;

pub struct Features<'a> {
    pub snapshot: &'a Snapshot,
    /// If the document is Python.
    pub model: Option<ModelView>,
    pub translator: Translator<'a>,
}

const MOST_HIGHLIGHTS: usize = 5000;

impl Features<'_> {
    pub fn hover(&self, position: Position) -> Option<Hover> {
        let (span, value) = language::hover(self.snapshot, self.translator.offset(position))?;
        let content = if self.translator.abilities.markdown {
            MarkupContent { kind: MarkupKind::Markdown, value }
        } else {
            MarkupContent { kind: MarkupKind::PlainText, value: crate::report::markdown::plain(&value) }
        };
        Some(Hover { contents: HoverContents::Markup(content), range: Some(self.translator.range(span)) })
    }

    pub fn completion(&self, position: Position) -> Option<CompletionResponse> {
        let item = |(rank, completion): (usize, language::Completion)| {
            let snippet = if self.translator.abilities.snippets { completion.snippet } else { None };
            CompletionItem {
                kind: Some(match completion.kind {
                    CompletionKind::Element => CompletionItemKind::STRUCT,
                    CompletionKind::Attribute => CompletionItemKind::PROPERTY,
                    CompletionKind::Operator => CompletionItemKind::FUNCTION,
                    CompletionKind::Variable => CompletionItemKind::VARIABLE,
                    CompletionKind::Value => CompletionItemKind::ENUM_MEMBER,
                }),
                sort_text: Some(format!("{rank:04}")),
                insert_text_format: Some(if snippet.is_some() {
                    InsertTextFormat::SNIPPET
                } else {
                    InsertTextFormat::PLAIN_TEXT
                }),
                text_edit: Some(
                    TextEdit::new(self.translator.range(completion.span), snippet.unwrap_or(completion.text)).into(),
                ),
                ..CompletionItem::new_simple(completion.label, completion.detail)
            }
        };
        let items: Vec<_> = language::completions(&self.snapshot.reading, self.translator.offset(position))
            .into_iter()
            .enumerate()
            .map(item)
            .collect();
        let is_incomplete = self.snapshot.reading.declarations.all().len() > items.len();
        (!items.is_empty()).then_some(CompletionResponse::List(CompletionList { is_incomplete, items }))
    }

    pub fn signature_help(&self, position: Position) -> Option<SignatureHelp> {
        let signature = language::signature(&self.snapshot.reading, self.translator.offset(position))?;
        let mut start = signature.label.find('(').unwrap_or(0) as u32 + 1;
        let parameter = |name: &String| {
            let end = start + name.encode_utf16().count() as u32;
            let label = if self.translator.abilities.label_offsets {
                ParameterLabel::LabelOffsets([std::mem::replace(&mut start, end + 2), end])
            } else {
                ParameterLabel::Simple(name.clone())
            };
            ParameterInformation { label, documentation: None }
        };
        let information = SignatureInformation {
            parameters: Some(signature.parameters.iter().map(parameter).collect()),
            label: signature.label,
            documentation: Some(Documentation::String(signature.documentation.to_owned())),
            active_parameter: None,
        };
        Some(SignatureHelp {
            signatures: vec![information],
            active_signature: Some(0),
            active_parameter: Some(signature.active as u32),
        })
    }

    pub fn definition(&self, position: Position) -> Option<GotoDefinitionResponse> {
        language::definition(&self.snapshot.reading, self.translator.offset(position))
            .map(|span| self.translator.location(span).into())
    }

    pub fn references(&self, position: Position, context: ReferenceContext) -> Option<Vec<Location>> {
        let all = language::references(&self.snapshot.reading, self.translator.offset(position)).into_iter();
        Some(
            all.filter(|token| context.include_declaration || !token.is_definition)
                .map(|token| self.translator.location(token.extent))
                .collect(),
        )
    }

    pub fn highlights(&self, position: Position) -> Option<Vec<DocumentHighlight>> {
        let all = language::references(&self.snapshot.reading, self.translator.offset(position))
            .into_iter()
            .take(MOST_HIGHLIGHTS);
        let kind = |is_definition| {
            Some(if is_definition { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ })
        };
        Some(
            all.map(|token| DocumentHighlight {
                range: self.translator.range(token.extent),
                kind: kind(token.is_definition),
            })
            .collect(),
        )
    }

    pub fn prepare_rename(&self, position: Position) -> Option<PrepareRenameResponse> {
        language::renamable(&self.snapshot.reading, self.translator.offset(position))
            .map(|span| PrepareRenameResponse::Range(self.translator.range(span)))
    }

    pub fn rename(&self, position: Position, name: &str) -> Result<Option<WorkspaceEdit>, String> {
        if self.snapshot.reading.format.is_none() {
            return Ok(None);
        }
        language::rename(&self.snapshot.reading, self.translator.offset(position), name)
            .map(|edits| Some(self.translator.workspace_edit(&edits)))
    }

    pub fn document_symbols(&self) -> Option<DocumentSymbolResponse> {
        self.snapshot.reading.format?;
        Some(if self.translator.abilities.symbol_trees {
            language::outline(&self.snapshot.reading)
                .into_iter()
                .map(|symbol| self.symbol_tree(symbol))
                .collect::<Vec<_>>()
                .into()
        } else {
            self.flat_symbols("").into()
        })
    }

    #[expect(deprecated, reason = "the protocol's types have a field that must be filled in")]
    fn symbol_tree(&self, symbol: Symbol) -> DocumentSymbol {
        DocumentSymbol {
            kind: symbol_kind(&symbol),
            name: symbol.name,
            detail: Some(symbol.detail),
            tags: None,
            deprecated: None,
            range: self.translator.range(symbol.span),
            selection_range: self.translator.range(symbol.name_span),
            children: Some(symbol.children.into_iter().map(|child| self.symbol_tree(child)).collect()),
        }
    }

    /// Those whose name holds `query`, in any case.
    #[expect(deprecated, reason = "the protocol's types have a field that must be filled in")]
    pub fn flat_symbols(&self, query: &str) -> Vec<SymbolInformation> {
        let (mut pending, mut found, query) = (
            std::collections::VecDeque::from(language::outline(&self.snapshot.reading)),
            Vec::new(),
            query.to_lowercase(),
        );
        while let Some(symbol) = pending.pop_front() {
            if symbol.name.to_lowercase().contains(&query) {
                let (kind, location) = (symbol_kind(&symbol), self.translator.location(symbol.name_span));
                found.push(SymbolInformation {
                    name: symbol.name,
                    kind,
                    tags: None,
                    deprecated: None,
                    location,
                    container_name: None,
                });
            }
            pending.extend(symbol.children);
        }
        found
    }

    pub fn folds(&self) -> Option<Vec<FoldingRange>> {
        let fold = |(span, is_comment): (Span, bool)| {
            let range = self.translator.range(span);
            // The line of the end tag stays in view.
            let end_line = range.end.line - u32::from(!is_comment);
            let kind = is_comment.then_some(FoldingRangeKind::Comment);
            (range.start.line < end_line).then(|| FoldingRange {
                start_line: range.start.line,
                end_line,
                kind,
                ..FoldingRange::default()
            })
        };
        self.snapshot
            .reading
            .format
            .map(|_| language::folds(&self.snapshot.reading).into_iter().filter_map(fold).collect())
    }

    pub fn selection_ranges(&self, positions: &[Position]) -> Option<Vec<SelectionRange>> {
        let nested = |&position: &Position| {
            let offset = self.translator.offset(position);
            let spans = language::enclosing_spans(&self.snapshot.reading, offset).into_iter().rev();
            let innermost = spans.fold(None, |parent, span| {
                Some(Box::new(SelectionRange { range: self.translator.range(span), parent }))
            });
            innermost
                .map_or(SelectionRange { range: self.translator.range(Span::at(offset)), parent: None }, |range| *range)
        };
        self.snapshot.reading.format.map(|_| positions.iter().map(nested).collect())
    }

    pub fn linked_ranges(&self, position: Position) -> Option<LinkedEditingRanges> {
        let names = language::linked_names(&self.snapshot.reading, self.translator.offset(position))?;
        Some(LinkedEditingRanges {
            ranges: names.map(|span| self.translator.range(span)).into(),
            word_pattern: Some(r"[A-Za-z_][\w.-]*".to_owned()),
        })
    }

    pub fn semantic_tokens(&self, range: Option<Range>) -> Option<SemanticTokens> {
        let span = range.map_or(self.translator.source.whole(), |range| self.translator.span(range));
        let mut last = Position::default();
        let token = |(span, highlight, is_definition)| {
            let Range { start, end } = self.translator.range(span);
            let before = std::mem::replace(&mut last, start);
            SemanticToken {
                delta_line: start.line - before.line,
                delta_start: start.character - if start.line == before.line { before.character } else { 0 },
                length: end.character - start.character,
                token_type: TOKEN_TYPES.iter().position(|kind| kind.0 == highlight).unwrap_or(0) as u32,
                token_modifiers_bitset: u32::from(is_definition),
            }
        };
        self.snapshot.reading.format?;
        Some(SemanticTokens {
            result_id: None,
            data: language::highlights(&self.snapshot.reading, span).into_iter().map(token).collect(),
        })
    }

    pub fn formatting(&self, options: &FormattingOptions) -> Option<Vec<TextEdit>> {
        let indent =
            if options.insert_spaces { " ".repeat(options.tab_size.min(16) as usize) } else { "\t".to_owned() };
        self.snapshot
            .reading
            .format
            .map(|_| self.translator.text_edits(&rewrite::format(&self.snapshot.reading, &indent)))
    }

    pub fn lenses(&self) -> Option<Vec<CodeLens>> {
        let (head, actions) = match &self.model {
            Some(model) => {
                (model.head(self.translator.source)?, model_lenses(model.generated.as_ref(), model.is_running))
            }
            None => (self.snapshot.reading.head(), self.snapshot.lenses()),
        };
        let range = self.translator.range(head);
        Some(
            actions
                .iter()
                .map(|action| CodeLens { range, command: self.translator.command(action), data: None })
                .collect(),
        )
    }

    pub fn actions(&self, range: Range, only: Option<&[CodeActionKind]>) -> Option<CodeActionResponse> {
        let all = match &self.model {
            Some(model) => model_actions(
                model.generated.as_ref(),
                &model.diagnostics(),
                model.head(self.translator.source)?,
                self.translator.span(range),
            ),
            None => self.snapshot.actions(self.translator.span(range), &self.snapshot.diagnostics()),
        };
        let is_wanted = |action: &&_| {
            only.is_none_or(|kinds| {
                kinds.iter().any(|kind| Translator::action_kind(action).as_str().starts_with(kind.as_str()))
            })
        };
        Some(all.iter().filter(is_wanted).filter_map(|action| self.translator.action(action)).collect())
    }

    pub fn hints(&self, range: Range) -> Option<Vec<InlayHint>> {
        let span = self.translator.span(range);
        let hints = match &self.model {
            Some(model) => model_hints(model.generated.as_ref()?, span),
            None => self.snapshot.results.hints(&self.snapshot.reading, span, &self.snapshot.settings.hints),
        };
        let hints = hints.into_iter().map(|hint| InlayHint {
            position: self.translator.position(hint.offset),
            label: hint.label.into(),
            kind: None,
            text_edits: None,
            tooltip: hint.tooltip.map(InlayHintTooltip::String),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        });
        Some(hints.collect())
    }
}

fn symbol_kind(symbol: &Symbol) -> SymbolKind {
    match symbol.kind {
        language::SymbolKind::Section => SymbolKind::NAMESPACE,
        language::SymbolKind::Variable => SymbolKind::VARIABLE,
        language::SymbolKind::Array => SymbolKind::ARRAY,
        language::SymbolKind::Definition => SymbolKind::CLASS,
        language::SymbolKind::Constraint => SymbolKind::FUNCTION,
    }
}
