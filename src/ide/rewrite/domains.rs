//! The edit that takes dead values out of their domains.

use itertools::Itertools;

use crate::explain::ValueReport;
use crate::model::{Domain, VariableId, VariableKind};
use crate::reader::{Reading, domain_texts};
use crate::syntax::Element;
use crate::text::Edit;
use crate::writer::compact_list;

/// A declaration that holds a comment, or that another one copies with `as`, is left alone.
pub fn tighten_domains(reading: &Reading, report: &ValueReport) -> Vec<Edit> {
    let (model, source) = (&reading.model, reading.source());
    let left = |variable: VariableId| {
        model.variable(variable).domain.intersection(&report.dead[variable.index()].complement())
    };
    let sections = reading.tree.root().into_iter().flat_map(|root| root.children_named("variables"));
    let lenders = sections
        .flat_map(Element::descendants)
        .filter_map(|element| element.value_of("as"))
        .collect::<std::collections::BTreeSet<_>>();
    let mut edits = Vec::new();
    for declaration in reading.declarations.all().iter().filter(|declaration| !lenders.contains(&*declaration.name)) {
        let parts = domain_texts(reading, declaration).into_iter();
        for (element, owners) in parts.filter(|(element, _)| {
            let is_lent = element.value_of("id").is_some_and(|id| lenders.contains(id));
            element.content().is_plain() && !element.has_children() && !element.content().is_blank() && !is_lent
        }) {
            // A symbol that no domain holds would be undeclared in the constraints that name it.
            let Some(&first) = owners.first().filter(|&&first| model.variable(first).kind == VariableKind::Integer)
            else {
                continue;
            };
            let groups = owners
                .iter()
                .copied()
                .into_group_map_by(|&owner| left(owner))
                .into_iter()
                .sorted_by_key(|group| group.1[0])
                .collect_vec();
            let union = groups.iter().fold(Domain::default(), |all, group| all.union(&group.0));
            let start = format!("{}{}", source.line_break(), source.indentation(element.span().start()).unwrap_or(""));
            let mut parts = groups.iter().map(|(domain, cells)| {
                let cells = compact_list(model, cells.iter().copied()).join(" ");
                format!("<domain for=\"{cells}\"> {domain} </domain>")
            });
            if groups.len() > 1 && element.name() == "array" {
                let parts = parts.map(|part| format!("{start}  {part}")).join("");
                edits.push(Edit::replace(element.inside(), parts + &start));
            } else if groups.len() > 1 && element.attributes().map(|attribute| attribute.name()).eq(["for"]) {
                edits.push(Edit::replace(element.span(), parts.join(&start)));
            } else if union != model.variable(first).domain {
                edits.push(Edit::replace(element.content().span(), union.to_string()));
                edits.extend(
                    element
                        .attribute("nbValues")
                        .map(|count| Edit::replace(count.value_span, union.size().to_string())),
                );
            }
        }
    }
    edits
}
