//! Expressions in functional notation: `eq(add(x,1),y)`.

use super::failure::{Read, fail, past_limit};
use super::scanner::Scanner;
use super::spelling::intended;
use crate::limits;
use crate::model::{Expression, Operator, Relation};
use crate::text::{Code, Diagnostic, Span, counted, shortened};

/// What stands where no operator does. It differs between the formats.
pub trait Leaves {
    /// Adds the operands that the next token stands for.
    fn read_leaf(&mut self, scanner: &mut Scanner, operands: &mut Vec<Expression>) -> Read<Sort>;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Integer,
    Symbolic,
    /// The leaf has an error of its own.
    Unknown,
}

/// The operators of XCSP3 on sets and reals.
const OUTSIDE_SCOPE: &str = "card union inter diff sdiff hull djoint subset subseq supseq supset convex \
    fdiv fmod sqrt nroot exp log ln sin cos tan asin acos atan sinh cosh tanh";

pub fn read_expression(scanner: &mut Scanner, leaves: &mut impl Leaves) -> Read<(Expression, Sort)> {
    let (start, mut operands) = (scanner.start(), Vec::with_capacity(1));
    let sort = read_operand(scanner, leaves, &mut operands, 0)?;
    match <[_; 1]>::try_from(operands) {
        Ok([expression]) => Ok((expression, sort)),
        Err(many) => {
            fail(Code::BadExpression, scanner.span_from(start), format!("One value is needed here, not {}", many.len()))
        }
    }
}

/// Fails on the operator, at `span`, if it does not take that many operands.
pub fn call(operator: Operator, operands: Vec<Expression>, span: Span) -> Read<Expression> {
    let arity = operator.arity();
    if arity.contains(&operands.len()) {
        return Ok(Expression::Call(operator, operands.into()));
    }
    let bound = if arity.start() == arity.end() { "" } else { "at least " };
    let needed = counted(arity.start(), "argument");
    fail(Code::ArgumentCount, span, format!("`{}` takes {bound}{needed}, but has {}", operator.name(), operands.len()))
}

pub fn check_depth(depth: usize, span: Span) -> Read<()> {
    if depth > limits::EXPRESSION_DEPTH {
        Err(past_limit(span, limits::EXPRESSION_DEPTH, "nested operator"))
    } else {
        Ok(())
    }
}

pub fn unknown_operator(name: &str, span: Span) -> Diagnostic {
    if OUTSIDE_SCOPE.split(' ').any(|other| other == name) {
        return super::failure::unsupported(span, format_args!("The operator `{name}`"));
    }
    Diagnostic::new(Code::BadExpression, span, format!("`{}` is not an operator", shortened(name, 40)))
        .with_suggestion(intended(name, Operator::all().map(Operator::name)))
}

fn read_operand(
    scanner: &mut Scanner,
    leaves: &mut impl Leaves,
    operands: &mut Vec<Expression>,
    depth: usize,
) -> Read<Sort> {
    let start = scanner.start();
    let name = scanner.word();
    let span = scanner.span_from(start);
    let Some(name) = name.filter(|_| scanner.eat(b'(')) else {
        scanner.position = start;
        return leaves.read_leaf(scanner, operands);
    };
    check_depth(depth, span)?;
    let operator = Operator::from_name(name).ok_or_else(|| unknown_operator(name, span))?;
    let is_membership = matches!(operator, Operator::In | Operator::NotIn);
    let (mut own, mut sorts, mut written) = (Vec::with_capacity(2), [false; 3], 0);
    scanner.separated(b')', |scanner| {
        written += 1;
        let is_condition = operator == Operator::If && written == 1;
        let mut read = |scanner: &mut Scanner| {
            let sort = read_operand(scanner, leaves, &mut own, depth + 1)?;
            sorts[sort as usize] |= !is_condition;
            Ok(())
        };
        match (is_membership, written) {
            (true, 2) => read_set(scanner, read),
            (true, 3..) => fail(Code::ArgumentCount, span, format!("`{name}` takes a value and one `set(…)`")),
            _ => read(scanner),
        }
    })?;
    if is_membership && written < 2 {
        return fail(Code::ArgumentCount, span, format!("`{name}` takes a value and a `set(…)`"));
    }
    let [has_integer, has_symbol, _] = sorts;
    let compares =
        is_membership || matches!(operator, Operator::If | Operator::Compare(Relation::Equal | Relation::NotEqual));
    if has_symbol && (has_integer || !compares) {
        let message = "A symbolic value can only be compared with another, by `eq`, `ne`, `in` or `notin`";
        return fail(Code::BadExpression, span, message);
    }
    operands.push(call(operator, own, span)?);
    Ok(if has_symbol && operator == Operator::If { Sort::Symbolic } else { Sort::Integer })
}

fn read_set(scanner: &mut Scanner, mut read: impl FnMut(&mut Scanner) -> Read<()>) -> Read<()> {
    if scanner.eat_text("set") {
        scanner.expect(b'(')?;
        scanner.separated(b')', |scanner| read(scanner))
    } else if scanner.eat(b'{') {
        scanner.separated(b'}', |scanner| read(scanner))
    } else if scanner.peek() == Some(b'%') {
        read(scanner)
    } else {
        Err(scanner.expected("a set, such as `set(1,3,5)`"))
    }
}
