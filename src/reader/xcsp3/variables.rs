//! `<var>` and `<array>`.

use std::fmt::Write;
use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::schema;
use crate::limits;
use crate::model::{Domain, Value, Variable, VariableId, VariableKind};
use crate::reader::assembly::Assembly;
use crate::reader::declarations::{Declaration, Declarations, undeclared};
use crate::reader::domain::read_domain;
use crate::reader::failure::{REPORTED, Read, fail, failure, missing, past_limit, unsupported};
use crate::reader::scanner::{Scanner, word_length};
use crate::syntax::{Attribute, Element};
use crate::text::{Code, Diagnostic, Edit, Span};

struct VariableReader<'a, 'r> {
    out: &'r mut Assembly<'a>,
    declarations: Declarations,
    cell_count: usize,
    root: Element<'a>,
    /// The `<var>`, `<array>` and `<domain>` elements by their ids, once an `as` needs them.
    identified: Option<FxHashMap<&'a str, Element<'a>>>,
    /// What such an element lends. An error while it is being worked out, so that a circle is found.
    loans: FxHashMap<Span, Read<Loan>>,
    loan_depth: usize,
    lent_cell_count: usize,
}

/// The domains that `as` takes: one for all cells, or one for each.
type Loan = (Rc<Cells>, VariableKind);

/// How many times in a row `as` may name a later declaration.
const LONGEST_CHAIN: usize = 100;

/// A domain for each cell that exists.
type Cells = Vec<Option<Domain>>;

pub fn read<'a>(root: Element<'a>, out: &mut Assembly<'a>) -> Declarations {
    let mut reader = VariableReader {
        out,
        declarations: Declarations::default(),
        cell_count: 0,
        root,
        identified: None,
        loans: FxHashMap::default(),
        loan_depth: 0,
        lent_cell_count: 0,
    };
    for section in root.children_named("variables") {
        schema::check_container(section, reader.out);
        for element in section.children() {
            let read = match element.name() {
                "var" | "array" => reader.declare(element),
                _ => Err(schema::unknown_child(element)),
            };
            read.unwrap_or_else(|failure| reader.out.leave_out(if element.is_damaged() { REPORTED } else { failure }));
        }
    }
    reader.declarations
}

impl<'a> VariableReader<'a, '_> {
    fn declare(&mut self, element: Element) -> Read<()> {
        let id = element.attribute("id").ok_or_else(|| missing(element, "an `id`"))?.content();
        let name = id.text().trim();
        if name.is_empty() || word_length(name) < name.len() {
            return fail(Code::BadValue, id.span(), "An id is a letter followed by letters, digits and `_`");
        }
        self.declarations.check_new(name, id.span())?;
        let mut declaration = Declaration::new(name, id.span(), self.out.model.variables.len());
        let read = self.define(element, &mut declaration);
        declaration.is_unread = read.is_err();
        self.declarations.add(declaration);
        read
    }

    fn define(&mut self, element: Element, declaration: &mut Declaration) -> Read<()> {
        declared_kind(element)?;
        schema::check_shape(element, self.out)?;
        let count = shape(element, declaration, self.cell_count)?;
        self.cell_count += count;
        let (mut cells, kind) = self.cells(element, declaration, count)?;
        for &position in self.out.holes.get(&*declaration.name).into_iter().flatten() {
            if let Some(cell) = cells.get_mut(position) {
                *cell = None;
            }
        }
        self.add_variables(declaration, cells, kind);
        Ok(())
    }

    /// Of a `<var>`, an `<array>` or a `<domain>`.
    fn cells(&mut self, element: Element, declaration: &Declaration, count: usize) -> Read<(Cells, VariableKind)> {
        let declared = declared_kind(element)?;
        let kind = declared.unwrap_or(VariableKind::Integer);
        match element.attribute("as") {
            Some(other) if element.first_text().is_some() || element.has_children() => {
                fail(Code::Misplaced, other.name_span, "Give either `as` or a domain, not both")
            }
            Some(other) => match self.borrowed_cells(other, count)? {
                (_, lent) if declared.is_some_and(|declared| declared != lent) => {
                    fail(Code::BadValue, other.value_span, "This has another type: one is integer, and one symbolic")
                }
                borrowed => Ok(borrowed),
            },
            None if element.has_children() => Ok((self.mixed_cells(element, declaration, count)?, kind)),
            None => Ok((vec![Some(self.domain(element, kind)?); count], kind)),
        }
    }

    fn add_variables(&mut self, declaration: &mut Declaration, cells: Cells, kind: VariableKind) {
        let variables = &mut self.out.model.variables;
        let mut ids = cells.contains(&None).then(Vec::new);
        let mut indexes = vec![0; declaration.dimensions.len()];
        for cell in cells {
            if let Some(ids) = &mut ids {
                ids.push(cell.as_ref().map(|_| VariableId(variables.len() as u32)));
            }
            if let Some(domain) = cell {
                let mut name = String::with_capacity(declaration.name.len() + 5 * indexes.len());
                name.push_str(&declaration.name);
                for index in &indexes {
                    _ = write!(name, "[{index}]");
                }
                variables.push(Variable { name, domain, kind });
            }
            for (index, &length) in indexes.iter_mut().zip(&declaration.dimensions).rev() {
                *index = (*index + 1) % length;
                if *index > 0 {
                    break;
                }
            }
        }
        declaration.ids.end = variables.len() as u32;
        declaration.cells = ids;
    }

    fn borrowed_cells(&mut self, attribute: Attribute, count: usize) -> Read<(Cells, VariableKind)> {
        let name = attribute.content();
        let (cells, kind) = self.loan(name.text().trim(), name.span())?;
        if cells.len() == count {
            return Ok((cells.to_vec(), kind));
        }
        match cells.iter().flatten().all_equal_value() {
            Ok(domain) => Ok((vec![Some(domain.clone()); count], kind)),
            Err(_) => {
                let message = format!(
                    "`{}` has several domains and another size, so it is unclear which to take",
                    name.text().trim()
                );
                fail(Code::LengthMismatch, name.span(), message)
            }
        }
    }

    fn loan(&mut self, name: &str, span: Span) -> Read<Loan> {
        let root = self.root;
        let identified = self.identified.get_or_insert_with(|| {
            let mut identified = FxHashMap::default();
            let elements = root.children_named("variables").flat_map(Element::children).flat_map(Element::descendants);
            for (id, element) in elements.filter_map(|element| Some((element.value_of("id")?.trim(), element))) {
                identified.entry(id).or_insert(element);
            }
            identified
        });
        let lender = *identified.get(name).ok_or_else(|| undeclared(name, span))?;
        if let Some(loan) = self.loans.get(&lender.span()) {
            return loan.clone();
        }
        if self.loan_depth == LONGEST_CHAIN {
            return Err(past_limit(span, LONGEST_CHAIN, "chained reference"));
        }
        self.loans.insert(lender.span(), fail(Code::BadValue, span, "These `as` lead in a circle, and to no domain"));
        self.loan_depth += 1;
        let loan = if lender.is_damaged() { Err(REPORTED) } else { self.lent_cells(lender, name, span) };
        self.loan_depth -= 1;
        self.loans.insert(lender.span(), loan.clone());
        loan
    }

    fn lent_cells(&mut self, lender: Element, name: &str, span: Span) -> Read<Loan> {
        let mut declaration = Declaration::new(name, span, 0);
        let count = shape(lender, &mut declaration, self.lent_cell_count)?;
        self.lent_cell_count += count;
        let (mut cells, kind) = self.cells(lender, &declaration, count)?;
        if cells.iter().all_equal() {
            cells = cells[..1].to_vec();
        }
        Ok((Rc::new(cells), kind))
    }

    fn mixed_cells(&mut self, array: Element, declaration: &Declaration, count: usize) -> Read<Cells> {
        let (mut cells, mut others) = (vec![None; count], None);
        for element in array.children() {
            let targets = element.attribute("for").ok_or_else(|| missing(element, "a `for`"))?.content();
            let domain = self.cells(element, declaration, 1)?.0.pop().flatten().ok_or(REPORTED)?;
            let mut scanner = Scanner::new(&targets);
            while scanner.peek().is_some() {
                let start = scanner.position;
                match scanner.word() {
                    Some(name) if name == &*declaration.name => {
                        for position in declaration.select(&mut scanner, start)?.positions() {
                            if cells[position].replace(domain.clone()).is_some() {
                                return fail(
                                    Code::BadValue,
                                    scanner.span_from(start),
                                    "A cell here already has a domain",
                                );
                            }
                        }
                    }
                    Some("others") if others.is_some() => {
                        return fail(Code::BadValue, scanner.span_from(start), "The other cells already have a domain");
                    }
                    Some("others") => others = Some(domain.clone()),
                    _ => {
                        scanner.position = start;
                        return Err(scanner.expected(&format!("cells of `{}`, or `others`", declaration.name)));
                    }
                }
            }
        }
        Ok(cells.into_iter().map(|cell| cell.or_else(|| others.clone())).collect())
    }

    fn domain(&mut self, element: Element, kind: VariableKind) -> Read<Domain> {
        let content = element.content();
        if content.is_blank() {
            return Err(missing(element, "a domain, such as 0..9"));
        }
        let mut scanner = Scanner::new(&content);
        if kind == VariableKind::Integer {
            if scanner.word().is_some_and(|word| word != "infinity") && element.name() != "domain" {
                let error = Diagnostic::new(Code::BadValue, content.span(), "Names as values need `type=\"symbolic\"`");
                let edit = Edit::insert(element.start_tag().end() - 1, " type=\"symbolic\"");
                return Err(if element.attribute("type").is_none() {
                    error.with_fix("Make it symbolic", [edit])
                } else {
                    error
                }
                .into());
            }
            return read_domain(&content, &mut self.out.findings);
        }
        let mut values = Vec::new();
        while scanner.peek().is_some() {
            let symbol = scanner.word().ok_or_else(|| scanner.expected("a symbol, which starts with a letter"))?;
            let symbols = &mut self.out.model.symbols;
            values.push(*self.declarations.symbols.entry(symbol.to_owned()).or_insert_with(|| {
                symbols.push(symbol.to_owned());
                symbols.len() as Value - 1
            }));
        }
        Ok(Domain::from_values(values))
    }
}

/// `None` if it does not say. A `<domain>` has the type of its array.
fn declared_kind(element: Element) -> Read<Option<VariableKind>> {
    if let Some(array) = element.parent()
        && element.name() == "domain"
    {
        return Ok(declared_kind(array)?.or(Some(VariableKind::Integer)));
    }
    match element.attribute("type") {
        None => Ok(None),
        Some(kind) if kind.value() == "integer" => Ok(Some(VariableKind::Integer)),
        Some(kind) if kind.value() == "symbolic" => Ok(Some(VariableKind::Symbolic)),
        Some(kind) => Err(unsupported(kind.value_span, "A variable that is neither integer nor symbolic").into()),
    }
}

/// Sets the dimensions, and gives the number of cells if there is room for them beside `earlier_count`.
fn shape(element: Element, declaration: &mut Declaration, earlier_count: usize) -> Read<usize> {
    if element.name() == "array" {
        declaration.dimensions = dimensions(element.attribute("size").ok_or_else(|| missing(element, "a `size`"))?)?;
    }
    let count = declaration.dimensions.iter().fold(1usize, |count, &length| count.saturating_mul(length));
    if earlier_count.saturating_add(count) > limits::VARIABLES {
        return Err(past_limit(declaration.name_span, limits::VARIABLES, "variable"));
    }
    Ok(count)
}

fn dimensions(size: Attribute) -> Read<Vec<usize>> {
    let content = size.content();
    let mut scanner = Scanner::new(&content);
    let malformed =
        || failure(Code::BadValue, size.value_span, "Write the size as `[5]` or `[3][4]`, with positive lengths");
    let mut dimensions = Vec::new();
    while scanner.eat(b'[') {
        let length = scanner.integer()?.filter(|&length| length > 0 && scanner.eat(b']')).ok_or_else(malformed)?;
        dimensions.push(usize::try_from(length).unwrap_or(usize::MAX));
    }
    if dimensions.len() > limits::ARRAY_DIMENSIONS {
        return Err(past_limit(size.value_span, limits::ARRAY_DIMENSIONS, "dimension"));
    }
    if dimensions.is_empty() || scanner.peek().is_some() { Err(malformed()) } else { Ok(dimensions) }
}
