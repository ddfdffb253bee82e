//! Hybrid tables, whose cells may be ranges, sets, comparisons, and references to other columns.

use std::sync::Arc;

use super::Reader;
use super::items::Item;
use super::labels::{COMPLEMENT, Label, sign};
use crate::model::{Expression, Operator, Relation, Value, VariableKind};
use crate::reader::failure::{Read, fail, wrong_tuple_length};
use crate::reader::scanner::Scanner;
use crate::syntax::Element;
use crate::text::Code;

impl Reader<'_, '_> {
    /// The disjunction of the tuples, with a parameter for each column.
    pub(super) fn hybrid_table(&mut self, part: Element, kinds: &[VariableKind]) -> Read<Arc<Expression>> {
        let key = (part.span(), kinds.to_vec());
        if let Some(body) = self.hybrid_tables.get(&key) {
            return Ok(body.clone());
        }
        let content = part.content();
        self.out.spend_terms(content.text().len(), part.name_span())?;
        let (mut scanner, mut rows) = (Scanner::new(&content), Vec::new());
        while scanner.peek().is_some() {
            let (start, mut tests, mut column) = (scanner.position, Vec::new(), 0);
            scanner.expect(b'(')?;
            scanner.separated(b')', |scanner| {
                tests.extend(self.cell(scanner, column, kinds)?);
                column += 1;
                Ok(())
            })?;
            if column != kinds.len() {
                return Err(wrong_tuple_length(scanner.span_from(start), column, kinds.len()));
            }
            rows.push(joined(Operator::And, tests));
        }
        let body = Arc::new(joined(Operator::Or, rows));
        if !content.text().contains('%') {
            self.hybrid_tables.insert(key, body.clone());
        }
        Ok(body)
    }

    /// What the cell asks of its column; nothing for `*`.
    fn cell(&mut self, scanner: &mut Scanner, column: usize, kinds: &[VariableKind]) -> Read<Option<Expression>> {
        if scanner.eat(b'*') {
            return Ok(None);
        }
        let (start, subject) = (scanner.start(), Expression::Parameter(column as u32));
        let written = scanner.clone().run_until(b",)").unwrap_or("");
        let (test, is_symbolic) = if written.starts_with(COMPLEMENT) || written.contains('{') || written.contains("..")
        {
            let label = self.label(scanner)?;
            (membership(&subject, &label), label.operand.is_symbolic())
        } else {
            let relation = sign(scanner).unwrap_or(Relation::Equal);
            let (right, is_symbolic) = self.right_side(scanner, column, kinds)?;
            if is_symbolic && !matches!(relation, Relation::Equal | Relation::NotEqual) {
                return fail(
                    Code::BadValue,
                    scanner.span_from(start),
                    "Symbolic values have no order and no arithmetic",
                );
            }
            (Expression::compare(subject, relation, right), is_symbolic)
        };
        if kinds.get(column).is_some_and(|&kind| is_symbolic != (kind == VariableKind::Symbolic)) {
            return fail(
                Code::BadValue,
                self.blamed(scanner.span_from(start)),
                "Symbols cannot be compared with integers",
            );
        }
        Ok(Some(test))
    }

    /// An operand, or the sum or difference of two; and whether it is symbolic.
    fn right_side(&mut self, scanner: &mut Scanner, own: usize, kinds: &[VariableKind]) -> Read<(Expression, bool)> {
        let start = scanner.start();
        let (first, is_symbolic) = self.operand(scanner, own, kinds)?;
        let Some((_, operator)) =
            [(b'+', Operator::Add), (b'-', Operator::Sub)].into_iter().find(|(sign, _)| scanner.eat(*sign))
        else {
            return Ok((first, is_symbolic));
        };
        match self.operand(scanner, own, kinds)? {
            (second, false) if !is_symbolic => Ok((Expression::call(operator, [first, second]), false)),
            _ => fail(Code::BadValue, scanner.span_from(start), "Symbolic values have no order and no arithmetic"),
        }
    }

    /// An integer, a symbol, or a column such as `c2`. `%2` is a parameter in a template, and elsewhere a column.
    fn operand(&mut self, scanner: &mut Scanner, own: usize, kinds: &[VariableKind]) -> Read<(Expression, bool)> {
        let start = scanner.start();
        if kinds.get(own) == Some(&VariableKind::Symbolic)
            && let Some(symbol) = scanner.word().and_then(|word| self.declarations.symbol(word))
        {
            return Ok((symbol.into(), true));
        }
        scanner.position = start;
        match scanner.rest().as_bytes() {
            [b'%', ..] if self.arguments.is_some() => match self.one_item(scanner)? {
                Item::Term(term) => Ok((term, false)),
                Item::Symbolic(term) => Ok((term, true)),
                _ => fail(Code::BadValue, self.blamed(scanner.span_from(start)), "A cell needs a value or a variable"),
            },
            [mark @ (b'c' | b'%'), b'0'..=b'9', ..] => {
                scanner.position += 1;
                let column = scanner.expect_integer()? as usize;
                let Some(&kind) = kinds.get(column) else {
                    let message = format!("The columns are {0}0 to {0}{1}", *mark as char, kinds.len() - 1);
                    return fail(Code::IndexRange, scanner.span_from(start), message);
                };
                Ok((Expression::Parameter(column as u32), kind == VariableKind::Symbolic))
            }
            _ => Ok((scanner.integer()?.ok_or_else(|| scanner.expected("an integer or `*`"))?.into(), false)),
        }
    }
}

fn membership(column: &Expression, label: &Label) -> Expression {
    let compare = |relation, value| Expression::compare(column.clone(), relation, Expression::Constant(value));
    let within = |&(low, high): &(Value, Value)| {
        if low == high {
            return compare(Relation::Equal, low);
        }
        let above = (low > Value::MIN).then(|| compare(Relation::GreaterOrEqual, low));
        let below = (high < Value::MAX).then(|| compare(Relation::LessOrEqual, high));
        joined(Operator::And, above.into_iter().chain(below).collect())
    };
    // Symbols have no order, so they are listed.
    if let Some(symbols) = label.operand.values()
        && label.operand.is_symbolic()
    {
        let operator = if label.values == symbols { Operator::In } else { Operator::NotIn };
        return Expression::call(operator, [column.clone()].into_iter().chain(symbols.values().map(Expression::from)));
    }
    joined(Operator::Or, label.values.intervals().iter().map(within).collect())
}

fn joined(operator: Operator, mut operands: Vec<Expression>) -> Expression {
    match operands.len() {
        0 => Expression::Constant((operator == Operator::And).into()),
        1 => operands.swap_remove(0),
        _ => Expression::call(operator, operands),
    }
}
