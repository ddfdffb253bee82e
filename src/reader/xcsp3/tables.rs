//! `<extension>`.

use std::iter::repeat_n;
use std::ops::Range;
use std::sync::Arc;

use memchr::{memchr, memchr_iter, memrchr};

use super::Reader;
use super::items::Item;
use super::sorts::Sorts;
use crate::model::{Constraint, Domain, MAX_MAGNITUDE, Polarity, Predicate, STAR, Table, Value, VariableKind};
use crate::reader::assembly::StoredTable;
use crate::reader::declarations::undeclared;
use crate::reader::failure::{Read, fail, missing, wrong_tuple_length};
use crate::reader::scanner::Scanner;
use crate::syntax::{Content, Element};
use crate::text::{Code, counted};

/// The cells of the tuples on either side of an edit, and the bytes of the text between them.
struct Unchanged<'a> {
    before: &'a [Value],
    between: Range<usize>,
    after: &'a [Value],
}

impl<'a> Reader<'a, '_> {
    pub(super) fn extension(&mut self, element: Element<'a>) -> Read<Constraint> {
        let list_part = self.part(element, "list")?;
        let items = self.part_items(list_part)?;
        let mut list = self.terms(items.clone(), list_part)?;
        let kinds = column_kinds(&items);
        self.check_filled(list_part, &list)?;
        if list.len() > 1 {
            // Each column has its own.
            self.sorts = Sorts::default();
        }
        let (part, polarity) = match (element.child("supports"), element.child("conflicts")) {
            (Some(part), None) => (part, Polarity::Supports),
            (None, Some(part)) => (part, Polarity::Conflicts),
            (None, None) => return Err(missing(element, "`<supports>` or `<conflicts>`")),
            (Some(_), Some(part)) => {
                return fail(Code::Misplaced, part.name_span(), "Give supports or conflicts, not both");
            }
        };
        let holder = self.holder(part)?;
        match self.out.memory.tables.get(&holder.span()) {
            Some(_)
                if self
                    .table_columns
                    .get(&holder.span())
                    .is_some_and(|known| known.len() == kinds.len() && *known != kinds) => {}
            Some(StoredTable::Crisp(table)) if table.arity == list.len() => {
                return Ok(Constraint::Extension { list, table: table.clone(), polarity });
            }
            Some(stored) if self.arguments.is_some() => {
                let (found, arity) = (counted(list.len(), "variable"), stored.tuples().arity);
                return Err(self.mistake(
                    Code::ArgumentCount,
                    part,
                    format!("This gives {found}, but the tuples have {arity} values"),
                ));
            }
            _ => {}
        }
        let content = holder.content();
        if list.len() == 1 && !content.text().trim_start().starts_with('(') {
            let values = self.unary_values(holder)?;
            return Ok(Constraint::Member { term: list.swap_remove(0), values, polarity });
        }
        // Where a column is symbolic, only the type tells a column such as `c1` from a misspelt symbol.
        let is_hybrid = self.hybrid_tables.contains_key(&(holder.span(), kinds.clone()))
            || (element.attribute("type").is_some() && kinds.contains(&VariableKind::Symbolic));
        if !is_hybrid && let Some(table) = self.plain_table(holder, &content, &kinds)? {
            self.out.spend_cells(table.cells.len(), part.name_span())?;
            let table = Arc::new(table);
            if !table.cells.is_empty() {
                self.out.memory.tables.insert(holder.span(), StoredTable::Crisp(table.clone()));
                if !self.out.model.symbols.is_empty() {
                    self.table_columns.insert(holder.span(), kinds);
                }
            }
            return Ok(Constraint::Extension { list, table, polarity });
        }
        let listed = Constraint::Intension(Predicate { body: self.hybrid_table(holder, &kinds)?, arguments: list });
        Ok(if polarity == Polarity::Supports { listed } else { Constraint::Not(Box::new(listed)) })
    }

    fn unary_values(&mut self, part: Element<'a>) -> Read<Domain> {
        let mut intervals = Vec::new();
        let items = self.part_items(part)?;
        self.note_sorts(&items, part);
        for item in items {
            if matches!(item, Item::Star) {
                return Ok(Domain::range(-MAX_MAGNITUDE, MAX_MAGNITUDE));
            }
            let values = item
                .values()
                .ok_or_else(|| self.mistake(Code::BadValue, part, "A table holds values, not variables"))?;
            intervals.extend_from_slice(values.intervals());
        }
        Ok(Domain::from_intervals(intervals))
    }

    /// `None` if a cell is more than a value or `*`, as in a hybrid table.
    fn plain_table(&self, holder: Element, content: &Content, kinds: &[VariableKind]) -> Read<Option<Table>> {
        let (arity, has_symbols) = (kinds.len(), kinds.contains(&VariableKind::Symbolic));
        let tuple_count = memchr_iter(b'(', content.text().as_bytes()).count();
        let mut cells = Vec::with_capacity(tuple_count.saturating_mul(arity).min(content.text().len() / 2));
        let mut scanner = Scanner::new(content);
        let unchanged = self.unchanged_tuples(holder, content, arity);
        let Unchanged { before, between, after } =
            unchanged.unwrap_or(Unchanged { before: &[], between: 0..usize::MAX, after: &[] });
        cells.extend_from_slice(before);
        scanner.position = between.start;
        while scanner.peek().is_some() && scanner.position < between.end {
            let (start, first) = (scanner.position, cells.len());
            if !scanner.eat(b'(') {
                return Err(scanner.expected("a tuple, such as `(1,2)`"));
            }
            loop {
                let cell = if has_symbols && kinds.get(cells.len() - first) == Some(&VariableKind::Symbolic) {
                    self.symbolic_cell(&mut scanner)?
                } else {
                    scanner.integer()?.or_else(|| scanner.eat(b'*').then_some(STAR))
                };
                cells.extend(cell);
                match (cell, scanner.peek()) {
                    (Some(_), Some(b',')) => scanner.position += 1,
                    (Some(_), Some(b')')) => break,
                    _ => return Ok(None),
                }
            }
            scanner.position += 1;
            if cells.len() - first != arity {
                return Err(wrong_tuple_length(scanner.span_from(start), cells.len() - first, arity));
            }
        }
        cells.extend_from_slice(after);
        Ok(Some(Table { arity, cells }))
    }

    fn unchanged_tuples(&self, holder: Element, content: &Content, arity: usize) -> Option<Unchanged<'a>> {
        let text = content.text().as_bytes();
        let span = content.is_plain().then(|| content.span_of(0, text.len()))?;
        let (old, edit) = self.out.edited_table(holder, span).filter(|(old, _)| old.arity == arity)?;
        let (first, last) = (edit.start() - span.start(), edit.end() - span.start());
        let start = memrchr(b')', &text[..first]).map_or(0, |closer| closer + 1);
        let end = memchr(b'(', &text[last..]).map_or(text.len(), |opener| last + opener);
        let cells_in = |part| memchr_iter(b'(', part).count() * arity;
        let before = old.cells.get(..cells_in(&text[..start]))?;
        let after = &old.cells[old.cells.len().checked_sub(cells_in(&text[end..]))?..];
        Some(Unchanged { before, between: start..end, after })
    }

    /// `None` for a cell of a hybrid table.
    fn symbolic_cell(&self, scanner: &mut Scanner) -> Read<Option<Value>> {
        let start = scanner.start();
        match scanner.word() {
            Some(name) => {
                self.declarations.symbol(name).map(Some).ok_or_else(|| undeclared(name, scanner.span_from(start)))
            }
            None if scanner.eat(b'*') => Ok(Some(STAR)),
            None if scanner.clone().integer()?.is_none() => Ok(None),
            None => Err(scanner.expected("a symbol, since this variable is symbolic")),
        }
    }
}

fn column_kinds(list: &[Item]) -> Vec<VariableKind> {
    let columns = |item: &Item| match *item {
        Item::Symbolic(_) => repeat_n(VariableKind::Symbolic, 1),
        Item::Range(low, high) => repeat_n(VariableKind::Integer, high.abs_diff(low) as usize + 1),
        _ => repeat_n(VariableKind::Integer, 1),
    };
    list.iter().flat_map(columns).collect()
}
