//! Expressions in the syntax of C.

use crate::model::{Expression, Operator, Relation};
use crate::reader::failure::Read;
use crate::reader::functional::{call, check_depth, unknown_operator};
use crate::reader::scanner::Scanner;
use crate::text::Span;

/// With how tightly each binds. A sign comes before the shorter ones that start it.
const BINARY: [(&str, u8, Operator); 14] = [
    ("||", 1, Operator::Or),
    ("&&", 2, Operator::And),
    ("^", 3, Operator::Xor),
    ("==", 4, Operator::Compare(Relation::Equal)),
    ("!=", 4, Operator::Compare(Relation::NotEqual)),
    ("<=", 5, Operator::Compare(Relation::LessOrEqual)),
    (">=", 5, Operator::Compare(Relation::GreaterOrEqual)),
    ("<", 5, Operator::Compare(Relation::Less)),
    (">", 5, Operator::Compare(Relation::Greater)),
    ("+", 6, Operator::Add),
    ("-", 6, Operator::Sub),
    ("*", 7, Operator::Mul),
    ("/", 7, Operator::Div),
    ("%", 7, Operator::Mod),
];

struct Parser<'s, 'a> {
    scanner: &'s mut Scanner<'a>,
    resolve: &'s dyn Fn(&str, Span) -> Read<Expression>,
    nesting: usize,
}

/// An expression with its depth, which a long chain such as `a - b - c` raises without any nesting.
type Measured = (Expression, usize);

pub fn read_infix(scanner: &mut Scanner, resolve: &dyn Fn(&str, Span) -> Read<Expression>) -> Read<Expression> {
    Ok(Parser { scanner, resolve, nesting: 0 }.conditional()?.0)
}

impl Parser<'_, '_> {
    fn conditional(&mut self) -> Read<Measured> {
        let start = self.scanner.start();
        let test = self.binary(1)?;
        if !self.scanner.eat(b'?') {
            return Ok(test);
        }
        let then = self.nested(Self::conditional)?;
        self.scanner.expect(b':')?;
        let otherwise = self.nested(Self::conditional)?;
        self.combine(Operator::If, vec![test, then, otherwise], start)
    }

    fn binary(&mut self, loosest: u8) -> Read<Measured> {
        let mut left = self.nested(Self::unary)?;
        loop {
            let start = self.scanner.start();
            let next = BINARY.into_iter().find(|(sign, ..)| self.scanner.rest().starts_with(sign));
            let Some((sign, strength, operator)) = next.filter(|next| next.1 >= loosest) else { return Ok(left) };
            self.scanner.position += sign.len();
            let right = self.binary(strength + 1)?;
            left = self.combine(operator, vec![left, right], start)?;
        }
    }

    fn unary(&mut self) -> Read<Measured> {
        let start = self.scanner.start();
        if let Some(value) = self.scanner.integer()? {
            return Ok((value.into(), 0));
        }
        if let Some((_, operator)) =
            [(b'!', Operator::Not), (b'-', Operator::Neg)].into_iter().find(|sign| self.scanner.eat(sign.0))
        {
            let operand = self.nested(Self::unary)?;
            return self.combine(operator, vec![operand], start);
        }
        if self.scanner.eat(b'(') {
            let inside = self.conditional()?;
            return self.scanner.expect(b')').map(|()| inside);
        }
        let length =
            self.scanner.rest().bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
        let name = self.scanner.take(length).ok_or_else(|| self.scanner.expected("a parameter or an integer"))?;
        let span = self.scanner.span_from(start);
        if !self.scanner.eat(b'(') {
            return Ok(((self.resolve)(name, span)?, 0));
        }
        let operator = Operator::from_name(name).ok_or_else(|| unknown_operator(name, span))?;
        let mut operands = vec![self.conditional()?];
        while self.scanner.eat(b',') {
            operands.push(self.conditional()?);
        }
        self.scanner.expect(b')')?;
        self.combine(operator, operands, start)
    }

    fn nested(&mut self, read: fn(&mut Self) -> Read<Measured>) -> Read<Measured> {
        self.nesting += 1;
        check_depth(self.nesting, self.scanner.span_from(self.scanner.position))?;
        let result = read(self);
        self.nesting -= 1;
        result
    }

    fn combine(&self, operator: Operator, operands: Vec<Measured>, start: usize) -> Read<Measured> {
        let (span, depth) =
            (self.scanner.span_from(start), operands.iter().map(|operand| operand.1).max().unwrap_or(0) + 1);
        check_depth(depth, span)?;
        Ok((call(operator, operands.into_iter().map(|operand| operand.0).collect(), span)?, depth))
    }
}
