//! `<domains>` and `<variables>`.

use rustc_hash::FxHashMap;

use super::name_of;
use super::sections::{SOLVER_DATA, check_count, members};
use crate::limits;
use crate::model::{Domain, Variable, VariableKind};
use crate::reader::assembly::Assembly;
use crate::reader::declarations::{Declaration, Declarations, duplicate, undeclared};
use crate::reader::domain::read_domain;
use crate::reader::failure::{REPORTED, Read, missing, past_limit, unsupported};
use crate::reader::scanner::Scanner;
use crate::reader::vocabulary::unknown_element;
use crate::syntax::{Content, Element, Piece};
use crate::text::{Code, Diagnostic, Span};

/// `None` for one with an error.
type Domains = FxHashMap<String, (Span, Option<Domain>)>;

pub fn read<'a>(root: Element<'a>, out: &mut Assembly<'a>) -> Declarations {
    let mut domains = Domains::default();
    for element in members(root, "domain", out) {
        let Ok(name) = name_of(element).map_err(|failure| out.report(failure)) else { continue };
        let (span, name) = (name.value_span, name.content().text().trim().to_owned());
        match domains.get(&name) {
            Some(first) => out.report(duplicate(&name, span, first.0)),
            None => _ = domains.insert(name, (span, domain(element, out).map_err(|failure| out.report(failure)).ok())),
        }
    }
    let mut declarations = Declarations::default();
    for element in members(root, "variable", out) {
        declare(element, &domains, &mut declarations, out).unwrap_or_else(|failure| out.leave_out(failure));
    }
    declarations
}

fn declare(element: Element, domains: &Domains, declarations: &mut Declarations, out: &mut Assembly) -> Read<()> {
    let written = name_of(element)?.content();
    let name = written.text().trim();
    declarations.check_new(name, written.span())?;
    if out.model.variables.len() >= limits::VARIABLES {
        return Err(past_limit(written.span(), limits::VARIABLES, "variable"));
    }
    let mut declaration = Declaration::new(name, written.span(), out.model.variables.len());
    let read = domain_of(element, domains).map(|domain| {
        out.model.variables.push(Variable { name: name.to_owned(), domain, kind: VariableKind::Integer });
        declaration.ids.end += 1;
    });
    declaration.is_unread = read.is_err();
    declarations.add(declaration);
    read
}

fn domain_of(variable: Element, domains: &Domains) -> Read<Domain> {
    if let Some(kind) = variable.attribute("type").filter(|kind| kind.value() == "random") {
        return Err(unsupported(kind.value_span, "A random variable").into());
    }
    let name = variable.attribute("domain").ok_or_else(|| missing(variable, "a `domain`"))?.content();
    match domains.get(name.text().trim()) {
        Some((_, domain)) => domain.clone().ok_or(REPORTED),
        None if variable.is_broken() => Err(REPORTED),
        None => Err(undeclared(name.text(), name.span())),
    }
}

fn domain(element: Element, out: &mut Assembly) -> Read<Domain> {
    if element.is_damaged() {
        return Err(REPORTED);
    }
    let mut intervals = Vec::new();
    for piece in element.pieces() {
        match piece {
            Piece::Text(text) => intervals.extend_from_slice(read_domain(&text, &mut out.findings)?.intervals()),
            Piece::Child(child) => {
                let bound = |name| {
                    whole_integer(&child.attribute(name).ok_or_else(|| missing(child, "`min` and `max`"))?.content())
                };
                match child.name() {
                    "i" => intervals.push(whole_integer(&child.content()).map(|value| (value, value))?),
                    "interval" => intervals.push((bound("min")?, bound("max")?)),
                    SOLVER_DATA => {}
                    _ => return Err(unknown_element(child, ["i", "interval"])),
                }
            }
        }
    }
    let domain = Domain::from_intervals(intervals);
    check_count(element.attribute("nbValues"), domain.size(), out);
    if domain.is_empty() {
        out.report(Diagnostic::new(
            Code::EmptyDomain,
            element.name_span(),
            "A variable with this empty domain can take no value",
        ));
    }
    Ok(domain)
}

pub fn whole_integer(content: &Content) -> Read<i64> {
    let mut scanner = Scanner::new(content);
    let value = scanner.expect_integer()?;
    scanner.expect_end().map(|()| value)
}
