//! Edits that comment whole constraints out.

use itertools::Itertools;

use crate::model::ConstraintId;
use crate::reader::{Reading, removal_edits};
use crate::syntax::comment;
use crate::text::{Edit, Span};

/// Comments do not nest, so the ones inside stay as they are, with ours around the text between them.
pub fn comment_out(reading: &Reading, constraints: &[ConstraintId]) -> Vec<Edit> {
    let (spans, mut edits) =
        removal_edits(reading, &constraints.iter().map(|&id| reading.constraint_element(id)).collect_vec());
    for &span in &spans {
        let comments = reading.tree.comments_in(span);
        let starts = [span.start()].into_iter().chain(comments.iter().map(|comment| comment.end()));
        for stretch in starts
            .zip(comments.iter().map(|comment| comment.start()).chain([span.end()]))
            .map(|(start, end)| Span::new(start, end))
        {
            let text = reading.source().slice(stretch);
            let start = stretch.start() + text.len() - text.trim_start().len();
            edits.extend(
                (!text.trim().is_empty())
                    .then(|| Edit::replace(Span::new(start, start + text.trim().len()), comment(text.trim()))),
            );
        }
    }
    edits.extend(hand_over_borrowed_text(reading, &spans));
    edits
}

/// An element that takes its text from a removed one, through `as`, gets a copy.
fn hand_over_borrowed_text(reading: &Reading, removed: &[Span]) -> Vec<Edit> {
    let is_removed = |span: Span| removed.iter().any(|removed| removed.contains(span));
    let lenders =
        removed.iter().flat_map(|&span| reading.tree.elements_in(span)).filter(|element| is_removed(element.span()));
    let lenders = lenders.filter_map(|element| Some((element.value_of("id")?, element))).collect_vec();
    let borrowers = reading
        .tree
        .document()
        .descendants()
        .skip(1)
        .filter(|element| !lenders.is_empty() && !is_removed(element.span()));
    let copies = borrowers.filter(|element| !matches!(element.name(), "var" | "array")).filter_map(|borrower| {
        let (_, lender) = lenders.iter().find(|lender| Some(lender.0) == borrower.value_of("as"))?;
        let kept = borrower.attributes().filter(|attribute| attribute.name() != "as");
        let kept = kept
            .map(|a| format!(" {}", reading.source().slice(Span::new(a.name_span.start(), a.value_span.end() + 1))))
            .join("");
        Some(Edit::replace(
            borrower.span(),
            format!("<{0}{kept}>{1}</{0}>", borrower.name(), reading.source().slice(lender.inside())),
        ))
    });
    copies.collect()
}
