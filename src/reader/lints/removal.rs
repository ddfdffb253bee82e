//! Taking elements out of a file so that it stays valid.

use itertools::Itertools;

use crate::reader::xcsp2::count_attribute;
use crate::reader::{Format, Reading};
use crate::syntax::Element;
use crate::text::{Diagnostic, Edit, Span};

/// What must go with `elements`, and the edits that keep the stated counts right. A group that would lose its
/// last row goes whole.
pub fn removal_edits(reading: &Reading, elements: &[Element]) -> (Vec<Span>, Vec<Edit>) {
    let (mut spans, mut recounts) = (Vec::new(), Vec::new());
    let sorted = elements.iter().copied().sorted_by_key(|element| element.span()).dedup();
    for (_, siblings) in sorted.into_group_map_by(|element| element.parent().map(Element::span)) {
        let Some(parent) = siblings[0].parent() else { continue };
        let left =
            parent.children().filter(|child| child.name() == siblings[0].name()).count().saturating_sub(siblings.len());
        if parent.name() == "group" && left == 0 {
            spans.push(parent.span());
            continue;
        }
        spans.extend(siblings.iter().map(|element| element.span()));
        if let Some(count) = count_attribute(parent)
            && reading.format == Some(Format::Xcsp2)
        {
            recounts.push(Edit::replace(count.value_span, left.to_string()));
        }
    }
    spans.sort();
    (spans, recounts)
}

/// Offers to delete `element`, unless a comment or a part that others refer to would go with it.
pub fn with_deletion(warning: Diagnostic, title: &str, reading: &Reading, element: Element) -> Diagnostic {
    let (spans, recounts) = removal_edits(reading, &[element]);
    let is_needed = |&span: &Span| {
        let lends_text = |part: Element| {
            span.contains(part.span()) && !part.has_children() && part != element && part.attribute("id").is_some()
        };
        !reading.tree.comments_in(span).is_empty() || reading.tree.elements_in(span).any(lends_text)
    };
    if spans.iter().any(is_needed) {
        return warning;
    }
    warning.with_fix(
        title,
        spans.into_iter().map(|span| Edit::delete(reading.source().with_own_lines(span))).chain(recounts),
    )
}
