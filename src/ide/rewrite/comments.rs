//! Edits that write comments: a repair, a solution, and clusters.

use itertools::Itertools;

use crate::ide::solving::instantiation;
use crate::model::ConstraintId;
use crate::reader::{Reading, SOLUTION_MARK, cluster_comment, removal_edits};
use crate::solvers::{Solution, Status};
use crate::structure::clusters::Cluster;
use crate::structure::variables;
use crate::syntax::comment;
use crate::text::{Edit, Span};
use crate::writer::compact_list;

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

/// It replaces the one that was written before, but not the words around it, and else goes at the end of the instance.
pub fn write_solution(reading: &Reading, solution: &Solution, status: Status) -> Vec<Edit> {
    const END: &str = "</instantiation>";
    let (source, line_break) = (reading.source(), reading.source().line_break());
    let text =
        instantiation(reading, solution, status).replace("--", "-&#45;").replace("> <", &format!(">{line_break}    <"));
    let earlier = reading.solution_comments().find_map(|comment| {
        let inside = reading.tree.comment_inside(comment);
        let old = Some(source.slice(inside)).filter(|old| old.trim_start().starts_with(SOLUTION_MARK))?;
        let start = old.rfind("<instantiation")?;
        let length = old[start..].find(END)? + END.len();
        Some(Span::new(inside.start() + start, inside.start() + start + length))
    });
    let whole = format!("{line_break}  <!-- {SOLUTION_MARK}{line_break}    {text}{line_break}  -->");
    match (earlier, reading.tree.root().and_then(|root| root.children().last())) {
        (Some(earlier), _) => vec![Edit::replace(earlier, text)],
        (None, Some(last)) => vec![Edit::insert(last.span().end(), whole)],
        (None, None) => Vec::new(),
    }
}

/// After the variables.
pub fn declare_clusters(reading: &Reading, clusters: &[Cluster]) -> Vec<Edit> {
    let Some(section) = reading.tree.root().and_then(|root| root.children_named("variables").last()) else {
        return Vec::new();
    };
    let start = format!(
        "{}{}",
        reading.source().line_break(),
        reading.source().indentation(section.span().start()).unwrap_or("")
    );
    let line = |(cluster, number): (&Cluster, usize)| {
        format!(
            "{start}{}",
            cluster_comment(
                &format!("c{number}"),
                &compact_list(&reading.model, variables(&cluster.variables)).join(" ")
            )
        )
    };
    vec![Edit::insert(section.span().end(), clusters.iter().zip(1..).map(line).join(""))]
}
