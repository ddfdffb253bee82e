//! Hybrid tables, whose cells may be ranges, sets, comparisons, and references to other columns.

use std::sync::Arc;

use super::Reader;
use super::items::integer_set;
use crate::model::{Domain, Expression, Operator, Relation};
use crate::reader::failure::{Read, fail, wrong_tuple_length};
use crate::reader::scanner::Scanner;
use crate::syntax::Element;
use crate::text::Code;

const SIGNS: [(&str, Relation); 11] = [
    ("≠", Relation::NotEqual),
    ("!=", Relation::NotEqual),
    ("≤", Relation::LessOrEqual),
    ("<=", Relation::LessOrEqual),
    ("≥", Relation::GreaterOrEqual),
    (">=", Relation::GreaterOrEqual),
    ("﹤", Relation::Less),
    ("<", Relation::Less),
    ("﹥", Relation::Greater),
    (">", Relation::Greater),
    ("=", Relation::Equal),
];

impl Reader<'_, '_> {
    /// The disjunction of the tuples, with a parameter for each column.
    pub(super) fn hybrid_table(&mut self, part: Element, arity: usize) -> Read<Arc<Expression>> {
        if let Some(body) = self.hybrid_tables.get(&(part.span(), arity)) {
            return Ok(body.clone());
        }
        let content = part.content();
        self.out.spend_terms(content.text().len(), part.name_span())?;
        let (mut scanner, mut rows) = (Scanner::new(&content), Vec::new());
        while scanner.peek().is_some() {
            let (start, mut tests, mut column) = (scanner.position, Vec::new(), 0);
            scanner.expect(b'(')?;
            scanner.separated(b')', |scanner| {
                tests.extend(cell(scanner, Expression::Parameter(column), arity)?);
                column += 1;
                Ok(())
            })?;
            if column as usize != arity {
                return Err(wrong_tuple_length(scanner.span_from(start), column as usize, arity));
            }
            rows.push(joined(Operator::And, tests));
        }
        let body = Arc::new(joined(Operator::Or, rows));
        self.hybrid_tables.insert((part.span(), arity), body.clone());
        Ok(body)
    }
}

/// What the cell asks of `column`; nothing for `*`.
fn cell(scanner: &mut Scanner, column: Expression, arity: usize) -> Read<Option<Expression>> {
    if scanner.eat(b'*') {
        return Ok(None);
    }
    if scanner.eat_text("∁") {
        let values = values(scanner)?.ok_or_else(|| scanner.expected("a range or a set"))?;
        return Ok(Some(Expression::call(Operator::Not, [membership(&column, &values)])));
    }
    let start = scanner.position;
    if let Some(values) = values(scanner)?.filter(|_| !matches!(scanner.peek(), Some(b'+' | b'-'))) {
        return Ok(Some(membership(&column, &values)));
    }
    scanner.position = start;
    let relation = SIGNS.into_iter().find(|(sign, _)| scanner.eat_text(sign)).map_or(Relation::Equal, |sign| sign.1);
    let first = operand(scanner, arity)?;
    let right = match [(b'+', Operator::Add), (b'-', Operator::Sub)].into_iter().find(|(sign, _)| scanner.eat(*sign)) {
        Some((_, operator)) => Expression::call(operator, [first, operand(scanner, arity)?]),
        None => first,
    };
    Ok(Some(Expression::compare(column, relation, right)))
}

fn values(scanner: &mut Scanner) -> Read<Option<Domain>> {
    match scanner.eat(b'{') {
        true => integer_set(scanner, b'}').map(Some),
        false => Ok(scanner.interval()?.map(|(low, high)| Domain::range(low, high))),
    }
}

/// An integer, or a column such as `c2`.
fn operand(scanner: &mut Scanner, arity: usize) -> Read<Expression> {
    let start = scanner.start();
    if !matches!(scanner.rest().as_bytes(), [b'c', b'0'..=b'9', ..]) {
        return scanner.integer()?.map(Expression::Constant).ok_or_else(|| scanner.expected("an integer or `*`"));
    }
    scanner.position += 1;
    match scanner.expect_integer()? {
        column if (column as usize) < arity => Ok(Expression::Parameter(column as u32)),
        _ => fail(Code::IndexRange, scanner.span_from(start), format!("The columns are c0 to c{}", arity - 1)),
    }
}

fn membership(column: &Expression, values: &Domain) -> Expression {
    let compare = |relation, value| Expression::compare(column.clone(), relation, Expression::Constant(value));
    let within = |&(low, high): &(_, _)| match low == high {
        true => compare(Relation::Equal, low),
        false => Expression::call(
            Operator::And,
            [compare(Relation::GreaterOrEqual, low), compare(Relation::LessOrEqual, high)],
        ),
    };
    joined(Operator::Or, values.intervals().iter().map(within).collect())
}

fn joined(operator: Operator, mut operands: Vec<Expression>) -> Expression {
    match operands.len() {
        0 => Expression::Constant((operator == Operator::And).into()),
        1 => operands.swap_remove(0),
        _ => Expression::call(operator, operands),
    }
}
