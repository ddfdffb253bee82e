//! `<predicate>` and `<function>`, whose body may be functional, postfix, infix or MathML.

use std::sync::Arc;

use itertools::Itertools;

use super::constraints::Definition;
use super::infix::read_infix;
use super::sections::SOLVER_DATA;
use super::variables::whole_integer;
use crate::model::{Expression, Operator, Relation, Value};
use crate::reader::declarations::{duplicate, undeclared};
use crate::reader::failure::{Read, fail, missing, unsupported};
use crate::reader::functional::{Leaves, Sort, call, check_depth, read_expression};
use crate::reader::scanner::Scanner;
use crate::reader::vocabulary::unknown_element;
use crate::syntax::{Element, Piece};
use crate::text::{Code, Span};

/// The names of a predicate's parameters, each with its position and its place.
#[derive(Default)]
pub struct Formals(rustc_hash::FxHashMap<String, (u32, Span)>);

pub fn read(element: Element) -> Read<Definition> {
    let mut formals = Formals::read(element.child("parameters").ok_or_else(|| missing(element, "`<parameters>`"))?)?;
    let holder = element.child("expression").ok_or_else(|| missing(element, "an `<expression>`"))?;
    let is_usable =
        |notation: &Element| notation.name() != "infix" || notation.value_of("syntax").is_none_or(|s| s == "C");
    let notation =
        ["functional", "postfix", "infix", "math"].into_iter().find_map(|name| holder.child(name).filter(is_usable));
    let Some(notation) = notation else {
        return Err(match holder.children().next() {
            Some(other) => unknown_element(other, ["functional", "postfix", "math"]),
            None => missing(holder, "a `<functional>`"),
        });
    };
    let content = notation.content();
    let mut scanner = Scanner::new(&content);
    let body = match (notation.name(), notation.children().next()) {
        ("math", _) => {
            formals.math(notation.children().exactly_one().map_err(|_| missing(notation, "one `<apply>`"))?)?
        }
        (_, Some(child)) => return Err(unknown_element(child, [])),
        ("functional", _) => read_expression(&mut scanner, &mut formals)?.0,
        ("postfix", _) => formals.postfix(&mut scanner)?,
        _ => read_infix(&mut scanner, &|name, span| formals.resolve(name, span))?,
    };
    scanner.expect_end()?;
    Ok(Definition::Formula { body: Arc::new(body), arity: formals.0.len(), is_cost: element.name() == "function" })
}

impl Formals {
    fn read(parameters: Element) -> Read<Self> {
        let mut formals = Self::default();
        for piece in parameters.pieces() {
            match piece {
                Piece::Child(child) if child.name() == "parameter" => {
                    let name = super::name_of(child)?;
                    formals.add(name.value(), name.value_span)?;
                }
                Piece::Child(child) if child.name() == SOLVER_DATA => {}
                Piece::Child(child) => return Err(unknown_element(child, ["parameter"])),
                Piece::Text(text) => {
                    let mut scanner = Scanner::new(&text);
                    while scanner.peek().is_some() {
                        if !scanner.eat_text("int") {
                            return Err(scanner.expected("`int` before the parameter's name"));
                        }
                        let start = scanner.start();
                        let name = scanner.word().ok_or_else(|| scanner.expected("the parameter's name"))?;
                        formals.add(name, scanner.span_from(start))?;
                    }
                }
            }
        }
        Ok(formals)
    }

    fn add(&mut self, name: &str, span: Span) -> Read<()> {
        match self.0.insert(name.to_owned(), (self.0.len() as u32, span)) {
            Some((_, first)) => Err(duplicate(name, span, first).into()),
            None => Ok(()),
        }
    }

    pub fn resolve(&self, name: &str, span: Span) -> Read<Expression> {
        match (self.0.get(name), name) {
            (Some(&(position, _)), _) => Ok(Expression::Parameter(position)),
            (None, "true" | "false") => Ok(Value::from(name == "true").into()),
            _ => Err(undeclared(name, span)),
        }
    }

    fn leaf(&self, scanner: &mut Scanner) -> Read<Expression> {
        let start = scanner.start();
        match scanner.word() {
            Some(name) => self.resolve(name, scanner.span_from(start)),
            None => scanner
                .integer()?
                .map(Expression::Constant)
                .ok_or_else(|| scanner.expected("a parameter or an integer")),
        }
    }

    fn postfix(&self, scanner: &mut Scanner) -> Read<Expression> {
        let mut stack: Vec<(Expression, usize)> = Vec::new();
        while scanner.peek().is_some() {
            let start = scanner.position;
            let Some(operator) =
                scanner.word().filter(|name| !self.0.contains_key(*name)).and_then(Operator::from_name)
            else {
                scanner.position = start;
                stack.push((self.leaf(scanner)?, 0));
                continue;
            };
            let (span, arity) = (scanner.span_from(start), operator.arity());
            let count = if arity.start() == arity.end() { *arity.start() } else { 2 };
            if stack.len() < count {
                return fail(
                    Code::ArgumentCount,
                    span,
                    format!("`{}` needs {count} operands before it", operator.name()),
                );
            }
            let (operands, depths): (Vec<_>, Vec<_>) = stack.drain(stack.len() - count..).unzip();
            let depth = depths.into_iter().max().unwrap_or(0) + 1;
            check_depth(depth, span)?;
            stack.push((call(operator, operands, span)?, depth));
        }
        stack
            .into_iter()
            .exactly_one()
            .map(|only| only.0)
            .map_err(|_| scanner.expected("an operator that leaves one value"))
    }

    fn math(&self, element: Element) -> Read<Expression> {
        let content = element.content();
        match element.name() {
            "ci" => self.resolve(content.text().trim(), content.span()),
            "cn" => whole_integer(&content).map(Expression::Constant),
            "true" | "false" => self.resolve(element.name(), element.span()),
            "apply" => {
                let head = element.children().next().ok_or_else(|| missing(element, "an operator"))?;
                let operands: Vec<_> = element.children().skip(1).map(|operand| self.math(operand)).try_collect()?;
                let operator = match head.name() {
                    "minus" if operands.len() == 1 => Operator::Neg,
                    "minus" => Operator::Sub,
                    "plus" => Operator::Add,
                    "times" => Operator::Mul,
                    "divide" | "quotient" => Operator::Div,
                    "rem" => Operator::Mod,
                    "power" => Operator::Pow,
                    "neq" => Operator::Compare(Relation::NotEqual),
                    "geq" => Operator::Compare(Relation::GreaterOrEqual),
                    "leq" => Operator::Compare(Relation::LessOrEqual),
                    "implies" => Operator::Imp,
                    "equivalent" => Operator::Iff,
                    other => Operator::from_name(other)
                        .ok_or_else(|| unsupported(head.name_span(), "This MathML operator"))?,
                };
                call(operator, operands, head.name_span())
            }
            "piecewise" => self.piecewise(element),
            _ => Err(unknown_element(element, ["apply", "ci", "cn"])),
        }
    }

    fn piecewise(&self, element: Element) -> Read<Expression> {
        let parts = |part: Element| part.children().map(|operand| self.math(operand)).collect::<Read<Vec<_>>>();
        let otherwise = element.child("otherwise").ok_or_else(|| missing(element, "an `<otherwise>`"))?;
        let mut value = parts(otherwise)?.into_iter().exactly_one().map_err(|_| missing(otherwise, "one value"))?;
        for (depth, piece) in element.children_named("piece").collect_vec().into_iter().rev().enumerate() {
            check_depth(depth * element.ancestors().count(), piece.name_span())?;
            let [then, test] =
                <[_; 2]>::try_from(parts(piece)?).map_err(|_| missing(piece, "a value and a condition"))?;
            value = Expression::call(Operator::If, [test, then, value]);
        }
        Ok(value)
    }
}

impl Leaves for Formals {
    fn read_leaf(&mut self, scanner: &mut Scanner, operands: &mut Vec<Expression>) -> Read<Sort> {
        operands.push(self.leaf(scanner)?);
        Ok(Sort::Integer)
    }
}
