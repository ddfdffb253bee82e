//! What XML forbids, though its meaning is clear. It is read all the same, but other tools refuse the file.

use super::Attribute;
use super::content::reference;
use crate::text::{Code, Diagnostic, Edit, Span};

/// `span` is a whole comment, processing instruction or the like.
pub(super) fn in_markup(text: &str, span: Span) -> Option<Diagnostic> {
    let (markup, before) = (&text[span.range()], &text[..span.start()]);
    if let Some(comment) = markup.strip_prefix("<!--") {
        let start = span.start() + "<!--".len() + comment.find("--").filter(|&at| at + "-->".len() < comment.len())?;
        return Some(slip(Span::new(start, start + 2), "`--` inside a comment"));
    }
    (markup.starts_with("<?xml ") && !matches!(before, "" | "\u{feff}"))
        .then(|| slip(span, "anything before the XML declaration"))
}

pub(super) fn in_attribute(text: &str, attribute: Attribute) -> Option<Diagnostic> {
    let (name, value) = (attribute.name_span, attribute.value_span);
    if matches!(text.as_bytes()[name.start() - 1], b'"' | b'\'') {
        let space = Edit::insert(name.start(), " ");
        return Some(slip(name, "attributes with no space between them").with_fix("Add a space", [space]));
    }
    let start = value.range().find(|&at| text.as_bytes()[at] == b'&' && reference(&text[at..]).is_none())?;
    let span = Span::new(start, start + 1);
    Some(slip(span, "a bare `&`").with_fix("Change to `&amp;`", [Edit::replace(span, "&amp;")]))
}

fn slip(span: Span, what: &str) -> Diagnostic {
    Diagnostic::new(Code::IllFormed, span, format!("XML forbids {what}, so other tools will refuse this file"))
}
