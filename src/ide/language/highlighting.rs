//! Colours inside the text of elements, where an XML grammar sees nothing.

use crate::reader::{Namespace, Reading, TokenKind};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Highlight {
    Variable,
    Parameter,
    Function,
    Number,
    Constant,
    Type,
}

/// Of a request for more, only the start is coloured.
const MOST_BYTES: usize = 400_000;

/// In order, each with whether it is a definition. None spans lines.
pub fn highlights(reading: &Reading, range: Span) -> Vec<(Span, Highlight, bool)> {
    let range = Span::new(range.start(), range.end().min(range.start() + MOST_BYTES));
    let tokens =
        reading.tokens(range).into_iter().filter(|token| !reading.source().slice(token.span).contains(['\n', '\r']));
    let highlight = |token: crate::reader::Token| {
        let highlight = match token.kind {
            TokenKind::Name(Namespace::Variable) => Highlight::Variable,
            TokenKind::Name(Namespace::Parameter(_)) | TokenKind::Placeholder => Highlight::Parameter,
            TokenKind::Name(Namespace::Symbol | Namespace::State(_)) => Highlight::Constant,
            TokenKind::Name(Namespace::Domain | Namespace::Agent | Namespace::Label) => Highlight::Type,
            TokenKind::Name(Namespace::Definition) | TokenKind::Operator => Highlight::Function,
            TokenKind::Number => Highlight::Number,
        };
        (token.span, highlight, token.is_definition)
    };
    tokens.map(highlight).collect()
}
