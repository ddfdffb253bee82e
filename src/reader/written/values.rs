//! Which values of a domain stand where in the text.

use itertools::Itertools;

use crate::model::{Domain, Value, VariableId};
use crate::reader::{Declaration, Format, Namespace, Reading, TokenKind};
use crate::syntax::Element;
use crate::text::Span;

/// The elements that hold the text of a declaration's domains, each with the variables that it is written for.
pub fn domain_texts<'a>(reading: &'a Reading, declaration: &Declaration) -> Vec<(Element<'a>, Vec<VariableId>)> {
    let Some(element) = reading.tree.element_at(declaration.name_span.start()) else { return Vec::new() };
    if reading.format == Some(Format::Xcsp2) {
        // A domain that several variables share is given with the first of them.
        let name = element.value_of("domain");
        let users =
            element.parent().into_iter().flat_map(Element::children).filter(|other| other.value_of("domain") == name);
        if users.clone().next() != Some(element) {
            return Vec::new();
        }
        let owners = users.filter_map(|user| reading.declarations.resolve(user.value_of("name")?)).concat();
        let mut domains =
            reading.tree.root().into_iter().flat_map(|root| root.children_named("domains")).flat_map(Element::children);
        return domains
            .find(|domain| domain.value_of("name") == name)
            .map(|domain| (domain, owners))
            .into_iter()
            .collect();
    }
    if !element.has_children() {
        return vec![(element, declaration.variables().collect())];
    }
    let named = |part: Element| {
        part.value_of("for")
            .unwrap_or("")
            .split_whitespace()
            .filter_map(|cells| reading.declarations.resolve(cells))
            .concat()
    };
    let listed: std::collections::BTreeSet<_> = element.children().flat_map(named).collect();
    let owners = |part: Element| match part.value_of("for") {
        Some("others") => declaration.variables().filter(|variable| !listed.contains(variable)).collect(),
        _ => named(part),
    };
    element.children().map(|part| (part, owners(part))).collect()
}

/// Each value or range in the text of a declaration's domains, with the variables that it is written for.
pub fn written_values(reading: &Reading, declaration: &Declaration) -> Vec<(Span, Domain, std::rc::Rc<[VariableId]>)> {
    let mut all = Vec::new();
    for (element, owners) in domain_texts(reading, declaration) {
        let (content, owners) = (element.content(), std::rc::Rc::<[_]>::from(owners));
        for word in content.text().split_whitespace().take(2000) {
            let start = word.as_ptr().addr() - content.text().as_ptr().addr();
            let ends = word.split_once("..").unwrap_or((word, word));
            let bounds = owners
                .first()
                .and_then(|&owner| reading.read_value(owner, ends.0).zip(reading.read_value(owner, ends.1)));
            all.extend(bounds.map(|(low, high)| {
                (content.span_of(start, start + word.len()), Domain::range(low, high), owners.clone())
            }));
        }
    }
    all
}

/// The value that the cursor is on in a domain, with the variables that may take it. In a range it is the nearer end.
pub fn value_at(reading: &Reading, offset: usize) -> Option<(Value, Vec<VariableId>)> {
    reading
        .token_at(offset)
        .filter(|token| matches!(token.kind, TokenKind::Number | TokenKind::Name(Namespace::Symbol)))?;
    let element = reading.tree.element_at(offset)?;
    let name = match reading.format? {
        Format::Xcsp3 => element.ancestors().find(|around| matches!(around.name(), "var" | "array"))?.value_of("id"),
        Format::Xcsp2 => {
            let mut variables = reading.tree.root()?.children_named("variables").flat_map(Element::children);
            variables
                .find(|variable| element.name() == "domain" && variable.value_of("domain") == element.value_of("name"))?
                .value_of("name")
        }
    };
    let (span, values, owners) = written_values(reading, reading.declarations.get(name?)?)
        .into_iter()
        .find(|written| written.0.touches(offset))?;
    let (low, high) = values.bounds()?;
    Some((if 2 * (offset - span.start()) <= span.len() { low } else { high }, owners.to_vec()))
}
