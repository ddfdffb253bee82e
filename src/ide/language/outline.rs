//! What follows from the nesting alone: symbols, folds, selections and paired tags.

use crate::reader::Reading;
use crate::syntax::Element;
use crate::text::{Span, counted, shortened};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub name: String,
    pub detail: String,
    pub kind: SymbolKind,
    pub span: Span,
    pub name_span: Span,
    pub children: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    Section,
    Variable,
    Array,
    Definition,
    Constraint,
}

/// In one section. An outline of more helps nobody.
const MOST_SYMBOLS: usize = 2000;
const MOST_FOLDS: usize = 5000;

pub fn outline(reading: &Reading) -> Vec<Symbol> {
    let mut room = 10 * MOST_SYMBOLS;
    match reading.tree.root() {
        Some(root) if reading.format.is_some() => symbols(root, &mut room),
        _ => Vec::new(),
    }
}

fn symbols(parent: Element, room: &mut usize) -> Vec<Symbol> {
    let symbol = |element: Element| {
        *room = room.checked_sub(1)?;
        let id = element.attribute("id").or(element.attribute("name")).filter(|id| !id.value().is_empty());
        let kind = match (element.name(), parent.name()) {
            ("", _) | ("presentation", _) => return Some(None),
            (_, "instance") | ("block", _) => SymbolKind::Section,
            ("array", _) => SymbolKind::Array,
            (_, "variables") => SymbolKind::Variable,
            (_, "constraints" | "block" | "objectives") => SymbolKind::Constraint,
            _ => SymbolKind::Definition,
        };
        let detail = match (element.name(), element.text_of("note").or(element.text_of("class"))) {
            (_, Some(note)) => note.into_owned(),
            ("group", _) => format!(
                "{} × {}",
                counted(element.children_named("args").count(), "row"),
                element.children().next().map_or("", Element::name)
            ),
            _ => ["size", "domain", "reference"]
                .into_iter()
                .find_map(|name| element.value_of(name))
                .unwrap_or("")
                .to_owned(),
        };
        let children = if kind == SymbolKind::Section { symbols(element, room) } else { Vec::new() };
        let (name, name_span) =
            id.map_or((element.name().into(), element.name_span()), |id| (id.content().into_text(), id.value_span));
        Some(Some(Symbol {
            name: shortened(&name, 100),
            detail: shortened(&detail, 80),
            kind,
            span: element.span(),
            name_span,
            children,
        }))
    };
    parent.children().take(MOST_SYMBOLS).map_while(symbol).flatten().filter(|symbol| !symbol.name.is_empty()).collect()
}

/// The elements that span lines, and whether each is a comment instead.
pub fn folds(reading: &Reading) -> Vec<(Span, bool)> {
    let elements = reading.tree.document().descendants().skip(1).map(|element| (element.span(), false));
    let all = elements
        .chain(reading.tree.comments.iter().map(|&comment| (comment, true)))
        .filter(|_| reading.format.is_some());
    all.filter(|(span, _)| memchr::memchr2(b'\n', b'\r', reading.source().slice(*span).as_bytes()).is_some())
        .take(MOST_FOLDS)
        .collect()
}

/// Ever larger spans around `offset`: the token, the calls and tuples, the text, the elements.
pub fn enclosing_spans(reading: &Reading, offset: usize) -> Vec<Span> {
    let mut spans: Vec<_> = reading.token_at(offset).into_iter().flat_map(|token| [token.span, token.extent]).collect();
    let innermost = reading.tree.element_at(offset);
    if let Some(inside) =
        innermost.filter(|element| !element.has_children()).map(Element::inside).filter(|inside| inside.len() < 1 << 20)
    {
        let (text, mut open) = (reading.source().slice(inside), Vec::new());
        for (position, bracket) in text.match_indices(['(', ')']) {
            match bracket {
                "(" => open.push(text[..position].trim_end_matches(|c: char| c.is_ascii_alphabetic()).len()),
                _ => spans
                    .extend(open.pop().map(|start| Span::new(inside.start() + start, inside.start() + position + 1))),
            }
        }
        spans.extend(innermost.map(|element| element.content().span()));
    }
    spans.extend(innermost.into_iter().flat_map(Element::ancestors).map(Element::span));
    let mut last = Span::at(offset);
    spans.retain(|&span| {
        span.contains(last) && span != last && {
            last = span;
            true
        }
    });
    spans
}

/// The names in an element's two tags, when the cursor is on one and they are alike.
pub fn linked_names(reading: &Reading, offset: usize) -> Option<[Span; 2]> {
    reading.format?;
    let element = reading.tree.element_at(offset)?;
    let names = [element.name_span(), element.end_name_span()?];
    (names.iter().any(|name| name.touches(offset)) && reading.source().slice(names[1]) == element.name())
        .then_some(names)
}
