//! `tuple-outside-domain`. A shared table may well be wider than one of its scopes, so a tuple is only
//! reported when one of its values is in no domain that its column is ever used with.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{Constraint, ConstraintId, Domain, Expression, STAR, Table, Value};
use crate::reader::assembly::StoredTable;
use crate::reader::{Format, Reading};
use crate::text::{Code, Diagnostic, Edit, Span, counted};

struct Use<'a> {
    table: &'a Table,
    first: ConstraintId,
    /// For each column; `None` once it holds an expression.
    domains: Vec<Option<Domain>>,
    last: Vec<Option<&'a Domain>>,
}

pub fn check(reading: &Reading, warnings: &mut Vec<Diagnostic>) {
    let model = &reading.model;
    let mut uses = FxHashMap::<*const Table, Use>::default();
    for id in model.constraint_ids() {
        let Constraint::Extension { list, table, .. } = model.constraint(id) else { continue };
        let new = || Use {
            table,
            first: id,
            domains: vec![Some(Domain::default()); list.len()],
            last: vec![None; list.len()],
        };
        let used = uses.entry(Arc::as_ptr(table)).or_insert_with(new);
        for ((term, union), last) in list.iter().zip(&mut used.domains).zip(&mut used.last) {
            match (term, union.as_mut()) {
                (Expression::Variable(variable), Some(union)) => {
                    let domain = &model.variable(*variable).domain;
                    if last.replace(domain) != Some(domain) {
                        *union = if union.is_empty() { domain.clone() } else { union.union(domain) };
                    }
                }
                _ => *union = None,
            }
        }
    }
    for (&span, stored) in &reading.memory.tables {
        let StoredTable::Crisp(table) = stored else { continue };
        warnings.extend(uses.get(&Arc::as_ptr(table)).and_then(|used| check_table(reading, span, used)));
    }
}

fn check_table(reading: &Reading, element: Span, used: &Use) -> Option<Diagnostic> {
    let is_outside = |(&cell, domain): (&Value, &Option<Domain>)| {
        domain.as_ref().is_some_and(|domain| match *domain.intervals() {
            [(low, high)] => (cell < low || cell > high) && cell != STAR,
            _ => cell != STAR && !domain.contains(cell),
        })
    };
    let rows = used.table.tuples().positions(|tuple| tuple.iter().zip(&used.domains).any(is_outside)).collect_vec();
    let tuple = used.table.tuples().nth(*rows.first()?)?;
    let column = tuple.iter().zip(&used.domains).position(is_outside)?;
    let Constraint::Extension { list, .. } = reading.model.constraint(used.first) else { return None };
    let Expression::Variable(variable) = list[column] else { return None };
    let (value, name) = (reading.model.value_text(variable, tuple[column]), &reading.model.variable(variable).name);
    let others =
        if rows.len() > 1 { format!(" (nor can {})", counted(rows.len() - 1, "more tuple")) } else { String::new() };
    let message = format!("{value} is not in the domain of `{name}`, so this tuple can never match{others}");
    let element = reading.tree.element_at(element.start())?;
    let Some(spans) = tuple_spans(reading, element.inside()).filter(|spans| spans.len() == used.table.tuples().len())
    else {
        return Some(Diagnostic::new(Code::TupleOutsideDomain, element.name_span(), message));
    };
    let warning = Diagnostic::new(Code::TupleOutsideDomain, spans[rows[0]], message);
    let can_delete = reading.format == Some(Format::Xcsp3) && rows.len() <= 1000 && reading.model.is_fully_read();
    Some(if can_delete {
        warning.with_fix("Remove the tuples that can never match", rows.iter().map(|&row| Edit::delete(spans[row])))
    } else {
        warning
    })
}

/// `None` if markup stands between them.
fn tuple_spans(reading: &Reading, inside: Span) -> Option<Vec<Span>> {
    let text = reading.source().slice(inside);
    if memchr::memchr2(b'<', b'&', text.as_bytes()).is_some() {
        return None;
    }
    let mut start = inside.start();
    let spans =
        text.split_inclusive(if reading.format == Some(Format::Xcsp3) { ')' } else { '|' }).filter_map(|part| {
            let (tuple, part_start) = (part.trim_end_matches('|').trim_end(), start);
            start += part.len();
            let span = Span::new(part_start + tuple.len() - tuple.trim_start().len(), part_start + tuple.len());
            (!span.is_empty()).then_some(span)
        });
    Some(spans.collect())
}
