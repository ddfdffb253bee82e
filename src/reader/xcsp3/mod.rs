//! The reader of XCSP3.

mod automata;
mod comparison;
mod connection;
mod constraints;
mod containers;
mod counting;
mod elements;
mod hybrid;
mod items;
mod labels;
mod objectives;
mod packing;
mod parts;
mod rows;
pub mod schema;
mod sorts;
mod states;
mod tables;
mod variables;

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::assembly::Assembly;
use super::declarations::{Declarations, duplicate};
use super::failure::{missing, unsupported};
use super::foreign_data::skip_foreign_data;
use crate::model::{Expression, List, VariableKind};
use crate::syntax::Element;
use crate::text::{Code, Diagnostic, Edit, Span};
use automata::Machine;
use rows::Row;
use sorts::Sorts;

struct Reader<'a, 'r> {
    out: &'r mut Assembly<'a>,
    declarations: Arc<Declarations>,
    /// The elements, besides variables, that have an id.
    identified: FxHashMap<&'a str, Element<'a>>,
    /// What `%0` and the like stand for, while a template is read.
    arguments: Option<Arguments>,
    /// The current constraint depends on a domain, or through `as` on the text of another element.
    looks_elsewhere: bool,
    /// A name in the current list was reported, and reading went on to find the other mistakes.
    has_bad_name: bool,
    /// An `<args>` row is being read.
    is_in_row: bool,
    sorts: Sorts,
    /// Read once for all the rows of a group, by the span of their element.
    automata: FxHashMap<Span, Machine>,
    /// Also by the kind of each column.
    hybrid_tables: FxHashMap<(Span, Vec<VariableKind>), Arc<Expression>>,
    /// In an instance with symbols, the kind of each column that a stored table was read with.
    table_columns: FxHashMap<Span, Vec<VariableKind>>,
    /// By their first items.
    long_lists: FxHashMap<List, Arc<List>>,
}

struct Arguments {
    row: Row,
    /// Where `%...` begins.
    rest: usize,
}

pub(super) fn read<'a>(root: Element<'a>, out: &mut Assembly<'a>) {
    let end = root.children_named("variables").last().map_or(0, |variables| variables.span().end());
    out.declare(end, |out| variables::read(root, out));
    let mut reader = Reader {
        declarations: out.declarations.clone(),
        out,
        identified: FxHashMap::default(),
        arguments: None,
        looks_elsewhere: false,
        has_bad_name: false,
        is_in_row: false,
        sorts: Sorts::default(),
        automata: FxHashMap::default(),
        hybrid_tables: FxHashMap::default(),
        table_columns: FxHashMap::default(),
        long_lists: FxHashMap::default(),
    };
    reader.collect_ids(root);
    reader.instance(root);
}

impl<'a> Reader<'a, '_> {
    fn instance(&mut self, root: Element<'a>) {
        schema::check_container(root, self.out);
        if root.child("variables").is_none() {
            self.out.leave_out(missing(root, "a `<variables>` element"));
        }
        if let Some(format) = root.attribute("format").filter(|format| format.value() != "XCSP3" && !root.is_broken()) {
            let warning = Diagnostic::new(Code::UnknownAttribute, format.value_span, "Solvers need `XCSP3` here");
            self.out.report(warning.with_fix("Change to `XCSP3`", [Edit::replace(format.value_span, "XCSP3")]));
        }
        if root.attribute("format").is_none() && !root.is_broken() {
            let warning =
                Diagnostic::new(Code::UnknownAttribute, root.name_span(), "Solvers need `format=\"XCSP3\"` here");
            self.out.report(
                warning.with_fix("Add the format", [Edit::insert(root.name_span().end(), " format=\"XCSP3\"")]),
            );
        }
        for section in root.children() {
            match section.name() {
                "variables" | "objectives" => {}
                "constraints" => self.container(section),
                "annotations" => self.annotations(section),
                _ if skip_foreign_data(section, self.out) => {}
                _ => self.out.leave_out(schema::unknown_child(section)),
            }
        }
        self.objectives(root);
        self.check_type(root);
    }

    fn check_type(&mut self, root: Element<'a>) {
        if root.is_broken() {
            return;
        }
        let Some(kind) = root.attribute("type") else { return };
        let (wanted, has) = if root.child("objectives").is_some() { ("COP", "an") } else { ("CSP", "no") };
        if !["CSP", "COP"].contains(&kind.value()) {
            self.out.leave_out(unsupported(kind.value_span, "A type other than CSP and COP"));
            self.out.forget_constraints();
        } else if kind.value() != wanted && self.out.tree.errors.is_empty() {
            let message = format!("This instance has {has} objective, so its type is `{wanted}`");
            let warning = Diagnostic::new(Code::WrongType, kind.value_span, message);
            self.out
                .report(warning.with_fix(format!("Change to `{wanted}`"), [Edit::replace(kind.value_span, wanted)]));
        }
    }

    fn collect_ids(&mut self, root: Element<'a>) {
        for element in root.children().filter(|section| section.name() != "variables").flat_map(Element::descendants) {
            let Some(id) = element.attribute("id") else { continue };
            let first = match self.identified.entry(id.value()) {
                Entry::Occupied(first) => first.get().attribute("id").map(|first| first.value_span),
                Entry::Vacant(place) => {
                    place.insert(element);
                    self.declarations.get(id.value()).map(|variable| variable.name_span)
                }
            };
            if let Some(first) = first {
                self.out.report(duplicate(id.value(), id.value_span, first));
            }
        }
    }

    fn annotations(&mut self, annotations: Element<'a>) {
        for annotation in annotations.children().filter(|annotation| !annotation.is_damaged()) {
            if annotation.name() != "decision" {
                let message = "This annotation is advice to solvers, and ours do not follow it";
                self.out.report(Diagnostic::new(Code::IgnoredAnnotation, annotation.name_span(), message));
                continue;
            }
            schema::check_attributes(annotation, self.out).unwrap_or_else(|failure| self.out.report(failure));
            let decisions = self.list(annotation).map_err(|failure| self.out.report(failure)).unwrap_or_default();
            let chosen = &mut self.out.model.decision_variables;
            for term in &decisions {
                term.for_each_variable(&mut |variable| chosen.push(variable));
            }
        }
    }
}
