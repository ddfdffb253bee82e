//! `unused-variable` and `unused-definition`.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::is_shown;
use super::removal::with_deletion;
use crate::reader::{Format, Reading};
use crate::syntax::Element;
use crate::text::{Code, Diagnostic, counted, listed};

pub fn variables(reading: &Reading, warnings: &mut Vec<Diagnostic>) {
    let model = &reading.model;
    if model.has_unread_parts || model.constraints.is_empty() {
        return;
    }
    let is_used = model.used_variables();
    let first = warnings.len();
    for declaration in reading.declarations.all() {
        let unused = declaration.variables().filter(|variable| !is_used[variable.index()]);
        let count = unused.clone().count();
        if count == 0 {
            continue;
        }
        let is_whole = count == declaration.variables().len();
        let message = match is_whole {
            true => format!("`{}` is in no constraint", declaration.name),
            false => {
                let names = listed(unused.map(|variable| &model.variable(variable).name), 3);
                format!("No constraint has {} of `{}`: {names}", counted(count, "cell"), declaration.name)
            }
        };
        let warning = Diagnostic::new(Code::UnusedVariable, declaration.name_span, message);
        // An `as`, an annotation or a cluster may still name it.
        let is_named_once = || {
            let text = reading.source().text().as_bytes();
            text.len() < 1 << 20
                && reading
                    .token_at(declaration.name_span.start())
                    .is_some_and(|name| reading.occurrences(name).len() == 1)
        };
        let element = reading.tree.element_at(declaration.name_span.start());
        warnings.push(
            match element
                .filter(|_| is_whole && model.symbols.is_empty() && is_shown(warnings.len() - first) && is_named_once())
            {
                Some(element) => with_deletion(warning, "Remove the unused variable", reading, element),
                None => warning,
            },
        );
    }
}

pub fn definitions(reading: &Reading, warnings: &mut Vec<Diagnostic>) {
    let Some(root) = reading.tree.root().filter(|_| reading.format == Some(Format::Xcsp2)) else { return };
    let members = root.children().flat_map(Element::children);
    let referring = |element: Element| match element.name() {
        "variable" => Some((true, reading.token_text(element.attribute("domain")?.value_span).trim().to_owned())),
        "constraint" => Some((false, reading.token_text(element.attribute("reference")?.value_span).trim().to_owned())),
        _ => None,
    };
    let used: FxHashSet<_> = members.clone().filter_map(referring).dedup().collect();
    let first = warnings.len();
    for element in members.filter(|element| matches!(element.name(), "domain" | "relation" | "predicate" | "function"))
    {
        let Some(name) = element.attribute("name") else { continue };
        if !used.contains(&(element.name() == "domain", name.content().text().trim().to_owned())) {
            let warning = Diagnostic::new(
                Code::UnusedDefinition,
                name.value_span,
                format!("Nothing uses this {}", element.name()),
            );
            warnings.push(match is_shown(warnings.len() - first) {
                true => with_deletion(warning, &format!("Remove the unused {}", element.name()), reading, element),
                false => warning,
            });
        }
    }
}
