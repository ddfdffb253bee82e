//! Edits that write comments: a solution, and clusters.

use itertools::Itertools;

use crate::reader::{Reading, SOLUTION_MARK, cluster_comment};
use crate::report::values::instantiation;
use crate::solvers::{Solution, Status};
use crate::structure::clusters::Cluster;
use crate::structure::variables;
use crate::text::{Edit, Span};
use crate::writer::compact_list;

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
