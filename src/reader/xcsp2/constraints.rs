//! `<constraint>`: a scope, and a reference to what holds on it.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::globals;
use super::parameters::{self, Parameter};
use super::sections::{SOLVER_DATA, check_attributes, check_count, members};
use crate::model::{Constraint, Cost, CostTable, Expression, List, Polarity, Predicate, Table};
use crate::reader::assembly::Assembly;
use crate::reader::declarations::{duplicate, undeclared};
use crate::reader::failure::{REPORTED, Read, fail, missing, unsupported};
use crate::reader::scanner::Scanner;
use crate::reader::stray_text::check_no_text;
use crate::reader::vocabulary::unknown_element;
use crate::syntax::{Attribute, Element};
use crate::text::{Code, Diagnostic, Edit, Span, counted};

pub enum Definition {
    Relation(Arc<Table>, Polarity),
    SoftRelation(Arc<CostTable>),
    Formula { body: Arc<Expression>, arity: usize, is_cost: bool },
}

type Definitions = FxHashMap<String, Option<Definition>>;

pub fn read<'a>(root: Element<'a>, definitions: &Definitions, out: &mut Assembly<'a>) {
    let elements = members(root, "constraint", out);
    let mut names = FxHashMap::with_capacity_and_hasher(elements.len(), Default::default());
    for element in elements {
        if let Some(name) = element.attribute("name")
            && let Some(first) = names.insert(name.value(), name.value_span)
        {
            // Nothing refers to a constraint, so the meaning is clear.
            out.report(Diagnostic { code: Code::DuplicateName, ..duplicate(name.value(), name.value_span, first) });
        }
        if !out.reuse(element, element) {
            let mark = out.mark();
            let read = if element.is_damaged() { Err(REPORTED) } else { constraint(element, definitions, out) };
            out.add(element, element, mark, read.map(|constraint| [constraint]));
        }
    }
}

fn constraint(element: Element, definitions: &Definitions, out: &mut Assembly) -> Read<Constraint> {
    let (mut scope, mut reference, mut arity, mut is_usual) = (None, None, None, true);
    for attribute in element.attributes() {
        match attribute.name() {
            "scope" => scope = Some(attribute),
            "reference" => reference = Some(attribute),
            "arity" => arity = Some(attribute),
            other => is_usual &= other == "name",
        }
    }
    if !is_usual {
        check_attributes(element, out);
    }
    let written_scope = scope.ok_or_else(|| missing(element, "a `scope`"))?;
    let reference = reference.ok_or_else(|| missing(element, "a `reference`"))?.content();
    let (name, span) = (reference.text().trim(), reference.span());
    let scope = read_scope(written_scope, out)?;
    check_count(arity, scope.len() as u64, out);
    check_no_text(element, out)?;
    let mut given = element.children().filter(|child| child.name() != SOLVER_DATA);
    let given = match (given.next(), given.next()) {
        (Some(first), None) if first.name() == "parameters" => Some(first),
        (Some(other), second) => return Err(unknown_element(second.unwrap_or(other), ["parameters"])),
        (None, _) => None,
    };
    let read_parameters = || given.map_or(Ok(Vec::new()), |given| parameters::read(given, &out.declarations));
    let constraint = match name
        .split_at_checked("global:".len())
        .filter(|(prefix, _)| prefix.eq_ignore_ascii_case("global:"))
    {
        Some((prefix, global)) => {
            let global = globals::find(global, Span::new(span.start() + prefix.len(), span.end()))?;
            globals::build(global, span, &read_parameters()?, &scope)?
        }
        None => match definitions.get(name).ok_or_else(|| undeclared(name, span))?.as_ref().ok_or(REPORTED)? {
            Definition::Relation(..) | Definition::SoftRelation(_)
                if let Some(given) = given
                    && !repeats_scope(&read_parameters()?, &scope) =>
            {
                return Err(unsupported(given.name_span(), "A relation with parameters other than its scope").into());
            }
            Definition::Relation(table, polarity) => {
                let table = fitted(table, &scope, written_scope)?.map_or_else(|| table.clone(), Arc::new);
                return Ok(Constraint::Extension { list: scope, table, polarity: *polarity });
            }
            Definition::SoftRelation(table) => {
                let empty = |tuples| Arc::new(CostTable { tuples, costs: Vec::new(), default: table.default });
                let table = fitted(&table.tuples, &scope, written_scope)?.map_or_else(|| table.clone(), empty);
                return Ok(Constraint::Soft(Arc::new(Cost::Table { list: scope, table })));
            }
            Definition::Formula { body, arity, is_cost } => {
                let arguments: List = match given {
                    Some(_) => read_parameters()?.iter().map(Parameter::term).try_collect()?,
                    None => scope.clone(),
                };
                if arguments.len() != *arity {
                    let message = format!("`{name}` takes {}, but has {}", counted(arity, "argument"), arguments.len());
                    return fail(Code::ArgumentCount, given.map_or(span, Element::name_span), message);
                }
                let predicate = Predicate { body: body.clone(), arguments };
                if *is_cost {
                    Constraint::Soft(Arc::new(Cost::Function(predicate)))
                } else {
                    Constraint::Intension(predicate)
                }
            }
        },
    };
    check_scope(&constraint, &scope, written_scope, out);
    Ok(constraint)
}

fn repeats_scope(parameters: &[Parameter], scope: &List) -> bool {
    parameters.is_empty()
        || parameters.iter().map(|parameter| parameter.term().ok()).eq(scope.iter().cloned().map(Some))
}

fn read_scope(attribute: Attribute, out: &mut Assembly) -> Read<List> {
    let content = attribute.content();
    let (mut scanner, mut scope, mut is_read) = (Scanner::new(&content), Vec::new(), true);
    while let (start, Some(name)) = (scanner.start(), scanner.run_until(b"")) {
        match parameters::variable(name, scanner.span_from(start), &out.declarations) {
            Ok(variable) => scope.push(variable),
            Err(failure) => {
                out.report(failure);
                is_read = false;
            }
        }
    }
    if is_read { Ok(scope) } else { Err(REPORTED) }
}

/// A relation with no tuple fits any scope: then this is its empty table of the right arity.
fn fitted(table: &Table, scope: &List, written: Attribute) -> Read<Option<Table>> {
    if table.arity == scope.len() {
        return Ok(None);
    }
    if table.cells.is_empty() && !scope.is_empty() {
        return Ok(Some(Table { arity: scope.len(), cells: Vec::new() }));
    }
    let message =
        format!("This scope has {}, but the relation's tuples have {}", counted(scope.len(), "variable"), table.arity);
    fail(Code::ArgumentCount, written.value_span, message)
}

/// The parameters decide what is constrained, but other tools go by the scope.
fn check_scope(constraint: &Constraint, scope: &List, written: Attribute, out: &mut Assembly) {
    let mut stated = Vec::with_capacity(scope.len());
    for term in scope {
        term.for_each_variable(&mut |variable| stated.push(variable));
    }
    stated.sort_unstable();
    let lacking = constraint.scope().into_iter().filter(|variable| stated.binary_search(variable).is_err());
    let names =
        lacking.map(|variable| crate::syntax::escaped(&out.model.variable(variable).name).into_owned()).join(" ");
    if !names.is_empty() {
        let message = format!("The parameters use {}, which the scope leaves out", crate::text::shortened(&names, 60));
        let warning = Diagnostic::new(Code::ScopeMismatch, written.value_span, message);
        out.report(warning.with_fix("Add to the scope", [Edit::insert(written.value_span.end(), format!(" {names}"))]));
    }
}
