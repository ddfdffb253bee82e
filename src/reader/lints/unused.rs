//! `unused-variable` and `unused-definition`.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::is_shown;
use super::removal::with_deletion;
use crate::reader::{Format, Reading};
use crate::syntax::Element;
use crate::text::{Code, Diagnostic, Span, counted, listed};

pub fn variables(reading: &Reading, warnings: &mut Vec<Diagnostic>) {
    let model = &reading.model;
    if model.has_unread_parts || model.constraints.is_empty() {
        return;
    }
    let is_used = reading.used_variables();
    let first = warnings.len();
    for declaration in reading.declarations.all() {
        let unused = declaration.variables().filter(|variable| !is_used[variable.index()]);
        let count = unused.clone().count();
        if count == 0 {
            continue;
        }
        let is_whole = count == declaration.variables().len();
        let message = if is_whole {
            format!("`{}` is in no constraint", declaration.name)
        } else {
            let names = listed(unused.map(|variable| &model.variable(variable).name), 3);
            format!("No constraint has {} of `{}`: {names}", counted(count, "cell"), declaration.name)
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
        // Another declaration may take one of its domains by that id.
        let element = element.filter(|array| array.children().all(|domain| domain.attribute("id").is_none()));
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
    for (position, (element, name)) in reading.unused_definitions().into_iter().enumerate() {
        let warning = Diagnostic::new(Code::UnusedDefinition, name, format!("Nothing uses this {}", element.name()));
        warnings.push(if is_shown(position) {
            with_deletion(warning, &format!("Remove the unused {}", element.name()), reading, element)
        } else {
            warning
        });
    }
}

impl Reading {
    /// The domains, relations, predicates and functions of XCSP 2.x to which nothing refers, with their names.
    pub fn unused_definitions(&self) -> Vec<(Element<'_>, Span)> {
        if self.format != Some(Format::Xcsp2) {
            return Vec::new();
        }
        let Some(root) = self.tree.root() else { return Vec::new() };
        let members = root.children().flat_map(Element::children);
        let text = |span| match self.token_text(span) {
            Cow::Borrowed(text) => Cow::Borrowed(text.trim()),
            Cow::Owned(text) => Cow::Owned(text.trim().to_owned()),
        };
        let referring = |element: Element| match element.name() {
            "variable" => Some((true, text(element.attribute("domain")?.value_span))),
            "constraint" => Some((false, text(element.attribute("reference")?.value_span))),
            _ => None,
        };
        let used: FxHashSet<_> = members.clone().filter_map(referring).dedup().collect();
        let definitions =
            members.filter(|element| matches!(element.name(), "domain" | "relation" | "predicate" | "function"));
        let named = definitions.filter_map(|element| Some((element, element.attribute("name")?.value_span)));
        named.filter(|(element, name)| !used.contains(&(element.name() == "domain", text(*name)))).collect()
    }
}
