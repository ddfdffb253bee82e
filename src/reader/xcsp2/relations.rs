//! `<relation>`: tuples that are allowed, forbidden or weighted, in the abridged and the tagged form.

use std::sync::Arc;

use super::Costs;
use super::constraints::Definition;
use super::sections::{SOLVER_DATA, check_count};
use super::variables::whole_integer;
use crate::model::{CostTable, Polarity, Table, Value};
use crate::reader::assembly::{Assembly, StoredTable};
use crate::reader::failure::{Read, fail, missing, wrong_tuple_length};
use crate::reader::scanner::Scanner;
use crate::reader::vocabulary::{unknown_element, without_effect};
use crate::syntax::{Content, Element, Piece};
use crate::text::{Code, Span};

struct Tuples {
    rules: Costs,
    is_soft: bool,
    stated_arity: Option<usize>,
    /// That of the first tuple, and where it stands.
    first: Option<(usize, Span)>,
    cells: Vec<Value>,
    costs: Vec<Option<Value>>,
    /// The last cost that was written.
    cost: Option<Option<Value>>,
}

pub fn read(element: Element, rules: Costs, out: &mut Assembly) -> Read<Definition> {
    let semantics = element.attribute("semantics").ok_or_else(|| missing(element, "`semantics`"))?;
    let polarity = match semantics.value() {
        "supports" | "soft" => Polarity::Supports,
        "conflicts" => Polarity::Conflicts,
        _ => return fail(Code::BadValue, semantics.value_span, "`semantics` is supports, conflicts or soft"),
    };
    if let Some(default) = element.attribute("defaultCost")
        && semantics.value() != "soft"
    {
        out.report(without_effect(default));
    }
    let stored = match out.memory.tables.get(&element.span()) {
        Some(stored) => stored.clone(),
        None => {
            let stored = Tuples::read(element, rules)?;
            out.spend_cells(stored.tuples().cells.len(), element.name_span())?;
            out.memory.tables.insert(element.span(), stored.clone());
            stored
        }
    };
    let table = stored.tuples();
    check_count(element.attribute("nbTuples"), table.tuples().len() as u64, out);
    if !table.cells.is_empty() {
        check_count(element.attribute("arity"), table.arity as u64, out);
    }
    Ok(match stored {
        StoredTable::Crisp(table) => Definition::Relation(table, polarity),
        StoredTable::Soft(table) => Definition::SoftRelation(table),
    })
}

impl Tuples {
    fn read(element: Element, rules: Costs) -> Read<StoredTable> {
        let is_soft = element.value_of("semantics") == Some("soft");
        let stated_arity = element.value_of("arity").and_then(|arity| arity.parse().ok());
        let mut tuples =
            Self { rules, is_soft, stated_arity, first: None, cells: Vec::new(), costs: Vec::new(), cost: None };
        tuples.add_inside(element)?;
        tuples.cells.shrink_to_fit();
        // Course files list the values of a unary relation as a domain is written, with no `|`.
        let arity = tuples.first.map_or(1, |first| first.0);
        let is_value_list = !is_soft
            && stated_arity == Some(1)
            && arity == tuples.cells.len()
            && element.value_of("nbTuples") == Some(&arity.to_string());
        let table = Table { arity: if is_value_list { 1 } else { arity }, cells: tuples.cells };
        if !is_soft {
            return Ok(StoredTable::Crisp(Arc::new(table)));
        }
        let default =
            rules.of_attribute(element.attribute("defaultCost").ok_or_else(|| missing(element, "a `defaultCost`"))?)?;
        Ok(StoredTable::Soft(Arc::new(CostTable { tuples: table, costs: tuples.costs, default })))
    }

    fn add_inside(&mut self, element: Element) -> Read<()> {
        for piece in element.pieces() {
            match piece {
                Piece::Text(text) => self.add_abridged(&text)?,
                Piece::Child(child) => match child.name() {
                    "tuple" => self.add_tagged(child)?,
                    "weight" if self.is_soft => {
                        let value = child.attribute("value").ok_or_else(|| missing(child, "a `value`"))?;
                        self.cost = Some(self.rules.of_attribute(value)?);
                        self.add_inside(child)?;
                    }
                    SOLVER_DATA => {}
                    _ => return Err(unknown_element(child, ["tuple"])),
                },
            }
        }
        Ok(())
    }

    fn add_tagged(&mut self, tuple: Element) -> Read<()> {
        let first = self.cells.len();
        for piece in tuple.pieces() {
            match piece {
                Piece::Child(value) if value.name() == "i" => self.cells.push(whole_integer(&value.content())?),
                Piece::Child(other) => return Err(unknown_element(other, ["i"])),
                Piece::Text(text) => {
                    let mut scanner = Scanner::new(&text);
                    while scanner.peek().is_some() {
                        self.cells.push(scanner.expect_integer()?);
                    }
                }
            }
        }
        self.finish_tuple(first, || tuple.span())
    }

    fn add_abridged(&mut self, content: &Content) -> Read<()> {
        let mut scanner = Scanner::new(content);
        while let Some(next) = scanner.peek() {
            if next == b'|' {
                scanner.position += 1;
                continue;
            }
            if self.is_soft && scanner.rest().bytes().find(|byte| matches!(byte, b':' | b'|')) == Some(b':') {
                self.cost = Some(self.rules.scan(&mut scanner)?);
                scanner.expect(b':')?;
            }
            let (start, first) = (scanner.start(), self.cells.len());
            let mut end = start;
            while let Some(value) = scanner.integer()? {
                self.cells.push(value);
                end = scanner.position;
            }
            if !matches!(scanner.here(), None | Some(b'|')) {
                return Err(scanner.expected("an integer or `|`"));
            }
            self.finish_tuple(first, || content.span_of(start, end))?;
        }
        Ok(())
    }

    fn finish_tuple(&mut self, first_cell: usize, span: impl Fn() -> Span) -> Read<()> {
        let length = self.cells.len() - first_cell;
        let (arity, first_span) = *self.first.get_or_insert_with(|| (length, span()));
        if length == 0 {
            return fail(Code::TupleLength, span(), "This tuple is empty");
        }
        if length != arity {
            // When the stated arity sides with this tuple, the first is the wrong one.
            let is_first_wrong = self.stated_arity == Some(length) && first_cell == arity;
            return Err(if is_first_wrong {
                wrong_tuple_length(first_span, arity, length)
            } else {
                wrong_tuple_length(span(), length, arity)
            });
        }
        if self.is_soft {
            let Some(cost) = self.cost else {
                return fail(Code::Missing, span(), "Put a cost before the first tuple, as in `5: 1 2`");
            };
            self.costs.push(cost);
        }
        Ok(())
    }
}
