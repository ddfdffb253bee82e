//! A document, or its conflict, as an XCSP3 instance.

use itertools::Itertools;

use super::labels::Place;
use crate::explain::Explanation;
use crate::model::{Constraint, Domain, Polarity};
use crate::reader::{Format, Reading, cluster_comment};
use crate::syntax::comment;
use crate::text::Span;
use crate::writer::{Remarks, legal_names, write_instance};

/// Comments and the presentation move to the top. It refuses when something would be lost.
pub fn convert(reading: &Reading) -> Result<String, String> {
    let (model, source) = (&reading.model, reading.source());
    if reading.format == Some(Format::Xcsp3) {
        return Ok(source.text().to_owned());
    }
    if reading.has_errors() || !model.is_fully_read() {
        return Err(
            "Part of the instance is unsupported or has errors, so converting it would lose that part".to_owned()
        );
    }
    let unused = reading.unused_definitions().into_iter().map(|(element, _)| element.span()).collect_vec();
    // What the model has no place for stays as it was written.
    let is_carried = |element: &crate::syntax::Element| {
        let is_converted = matches!(
            element.name(),
            "domains" | "variables" | "relations" | "predicates" | "functions" | "constraints"
        );
        (element.parent_name() == "instance" && !is_converted)
            || element.name() == "extension"
            || unused.binary_search(&element.span()).is_ok()
    };
    let carried = reading
        .tree
        .document()
        .descendants()
        .skip(1)
        .filter(|element| is_carried(element) && !element.ancestors().skip(1).any(|around| is_carried(&around)));
    let carried = carried.map(|element| (element.span(), comment(source.slice(element.span())))).collect_vec();
    let names = legal_names(model);
    let comments =
        reading.tree.comments.iter().filter(|&&span| !carried.iter().any(|other| other.0.contains(span))).map(
            |&span| match reading.clusters.iter().find(|cluster| span.contains(cluster.name_span)) {
                Some(cluster) => (
                    span,
                    cluster_comment(
                        &cluster.name,
                        &cluster.variables.iter().map(|variable| &names[variable.index()]).join(" "),
                    ),
                ),
                None => (span, with_new_names(reading, span, &names)),
            },
        );
    let owners = reading
        .tree
        .root()
        .into_iter()
        .flat_map(|root| root.children_named("variables"))
        .flat_map(|all| all.children());
    let owners = owners
        .filter_map(|variable| Some(format!("{}:{}", variable.value_of("name")?, variable.value_of("agent")?)))
        .join(" ");
    let owners = (!owners.is_empty()).then(|| comment(&format!("agents of the variables: {owners}")));
    let renamed = model.variables.iter().zip(&names).filter(|(variable, name)| variable.name != **name);
    let renamed = renamed.map(|(variable, name)| format!("{}:{name}", variable.name)).join(" ");
    let renamed = (!renamed.is_empty()).then(|| comment(&format!("renamed variables: {renamed}")));
    let comments = comments
        .chain(carried.iter().cloned())
        .sorted()
        .map(|(_, text)| text.replace("\r\n", "\n"))
        .chain(owners)
        .chain(renamed)
        .collect();
    let labels = model.constraint_ids().map(|id| reading.constraint_name(id).map(String::from)).collect();
    Ok(write_instance(model, &Remarks { comments, labels, omits_unused: false }).replace('\n', source.line_break()))
}

/// The text of a comment. If it holds a solution, that lists its variables under `names`.
fn with_new_names(reading: &Reading, comment: Span, names: &[String]) -> String {
    let source = reading.source();
    let Some(list) = reading.solution_part(comment, "list") else { return source.slice(comment).to_owned() };
    let words = source.slice(list).split_whitespace();
    let mut words = words.map(|word| reading.one_variable(word).map_or(word, |variable| &names[variable.index()]));
    let [before, after] = [Span::new(comment.start(), list.start()), Span::new(list.end(), comment.end())];
    format!("{} {} {}", source.slice(before), words.join(" "), source.slice(after))
}

/// Only its constraints, its pins and their variables.
pub fn conflict_instance(reading: &Reading, explanation: &Explanation) -> String {
    let members = &explanation.conflict.constraints;
    let mut part = reading.model.restricted_to(members.iter().copied());
    let pin = |&(variable, value): &(crate::model::VariableId, _)| Constraint::Member {
        term: variable.into(),
        values: Domain::range(value, value),
        polarity: Polarity::Supports,
    };
    part.constraints.extend(explanation.pins.iter().map(pin));
    let label = |&id| {
        Some(reading.constraint_name(id).map_or_else(|| format!("line {}", Place::of(reading, id).line), String::from))
    };
    let labels =
        members.iter().map(label).chain(explanation.pins.iter().map(|_| Some("pinned value".to_owned()))).collect();
    let kind =
        if explanation.conflict.is_minimal { "A minimal conflict" } else { "A conflict, which may not be minimal" };
    let omits_unused = part.used_variables().contains(&true);
    write_instance(&part, &Remarks { comments: vec![comment(kind)], labels, omits_unused })
}
