//! Boolean expressions as literals and as requirements.

use itertools::Itertools;

use super::linear_form::{constant_value, is_linear};
use super::{Builder, Comparison, Linear, Primitive};
use crate::engine::Literal;
use crate::model::{Condition, Domain, Expression, Operator, Polarity, Relation, Value};

/// A longer `ne` or `in` is not written out as pairs of copies, whose size grows with the square of its own.
const MOST_COMPARED_IN_PAIRS: usize = 50;

pub(super) fn all_of(parts: impl IntoIterator<Item = Expression>) -> Expression {
    combined(Operator::And, parts, 1)
}

pub(super) fn any_of(parts: impl IntoIterator<Item = Expression>) -> Expression {
    combined(Operator::Or, parts, 0)
}

pub(super) fn sum_of(parts: impl IntoIterator<Item = Expression>) -> Expression {
    combined(Operator::Add, parts, 0)
}

pub(super) fn negation(part: Expression) -> Expression {
    Expression::call(Operator::Not, [part])
}

pub(super) fn equality(left: impl Into<Expression>, right: impl Into<Expression>) -> Expression {
    Expression::compare(left.into(), Relation::Equal, right.into())
}

pub(super) fn at_most(left: impl Into<Expression>, right: impl Into<Expression>) -> Expression {
    Expression::compare(left.into(), Relation::LessOrEqual, right.into())
}

fn combined(operator: Operator, parts: impl IntoIterator<Item = Expression>, when_empty: i64) -> Expression {
    let parts: Box<[_]> = parts.into_iter().collect();
    if parts.is_empty() { when_empty.into() } else { Expression::Call(operator, parts) }
}

/// The same statement with `and`, `or`, `xor` or a binary comparison at its top, if it is not so already.
fn unfolded(operator: Operator, operands: &[Expression]) -> Option<Expression> {
    let compare =
        |relation| move |(a, b): (&Expression, &Expression)| Expression::compare(a.clone(), relation, b.clone());
    Some(match (operator, operands) {
        (Operator::Imp, [test, then]) => any_of([negation(test.clone()), then.clone()]),
        (Operator::Compare(relation @ Relation::NotEqual), [_, _, _, ..]) => {
            all_of(operands.iter().array_combinations().map(|[a, b]| (a, b)).map(compare(relation)))
        }
        (Operator::Compare(relation), [_, _, _, ..]) => all_of(operands.iter().tuple_windows().map(compare(relation))),
        (
            Operator::Compare(relation @ (Relation::Equal | Relation::NotEqual)),
            [Expression::Call(a, _), Expression::Call(b, _)],
        ) if a.is_boolean() && b.is_boolean() => {
            Expression::call(if relation == Relation::Equal { Operator::Iff } else { Operator::Xor }, operands.to_vec())
        }
        (Operator::Iff, [left, right]) => Expression::call(Operator::Xor, [negation(left.clone()), right.clone()]),
        (Operator::Iff, _) => all_of(operands.windows(2).map(|pair| Expression::call(Operator::Iff, pair.to_vec()))),
        (Operator::NotIn, _) => negation(Expression::call(Operator::In, operands.to_vec())),
        (Operator::In, [subject, set @ ..]) if constant_set(set).is_none() => {
            any_of(set.iter().map(|item| equality(subject.clone(), item.clone())))
        }
        (Operator::Not, [Expression::Call(inner, parts)]) => match (inner, &parts[..]) {
            (Operator::Not, [part]) => part.clone(),
            (Operator::Or, _) => all_of(parts.iter().cloned().map(negation)),
            (Operator::And, _) => any_of(parts.iter().cloned().map(negation)),
            (Operator::Compare(relation), [a, b]) => compare(relation.negated())((a, b)),
            _ => return None,
        },
        _ => return None,
    })
}

fn constant_set(items: &[Expression]) -> Option<Domain> {
    items.iter().map(constant_value).collect::<Option<Vec<_>>>().map(Domain::from_values)
}

/// Whether it is a disjunction of tests that each compare one variable with a constant.
fn is_plain_clause(expression: &Expression) -> bool {
    use Expression::{Call, Constant, Variable};
    match expression {
        Call(Operator::Or, parts) => parts.iter().all(is_plain_clause),
        Call(Operator::Not, parts) => matches!(parts[..], [Variable(_)]),
        Call(Operator::Compare(_), parts) => {
            matches!(parts[..], [Variable(_), Constant(_)] | [Constant(_), Variable(_)])
        }
        Call(..) => false,
        _ => true,
    }
}

/// Whether it is an inequality between linear sums, on which bounds already give domain consistency.
pub(super) fn is_linear_inequality(expression: &Expression) -> bool {
    matches!(expression, Expression::Call(Operator::Compare(relation), sides)
        if !matches!(relation, Relation::Equal | Relation::NotEqual) && sides.iter().all(is_linear))
}

impl Builder {
    /// The literal that is true when `expression` is not 0.
    pub fn literal(&mut self, expression: &Expression) -> Literal {
        let (operator, operands) = match expression {
            Expression::Call(operator, operands) if operator.is_boolean() => (*operator, &operands[..]),
            _ => {
                let variable = self.variable(expression);
                return self.normalized(!Literal::equal(variable, 0));
            }
        };
        match (operator, operands) {
            (Operator::Not, [part]) => return !self.literal(part),
            _ if let Some(unfolded) = self.unfolded_in_linear_size(operator, operands) => {
                return self.literal(&unfolded);
            }
            (Operator::Compare(relation), [left, right]) => {
                let comparison = self.comparison(left, relation, right);
                return self.comparison_literal(comparison);
            }
            _ if let Some(&literal) = self.literal_cache.get(expression) => return literal,
            _ => {}
        }
        let literal = if operator == Operator::In {
            let subject = self.variable(&operands[0]);
            self.membership(subject, &constant_set(&operands[1..]).unwrap_or_default())
        } else {
            let parts = operands.iter().map(|part| self.literal(part)).collect_vec();
            match operator {
                Operator::And => !self.disjunction(parts.into_iter().map(|part| !part).collect()),
                Operator::Or => self.disjunction(parts),
                _ => self.parity(&parts),
            }
        };
        self.literal_cache.insert(expression.clone(), literal);
        literal
    }

    /// Requires that `expression` is not 0, as one table if that is small and filters better.
    pub fn require_true(&mut self, expression: &Expression) {
        let Expression::Call(operator, operands) = expression else {
            let literal = self.literal(expression);
            return self.require_clause([literal]);
        };
        if *operator == Operator::Compare(Relation::NotEqual) && operands.len() > MOST_COMPARED_IN_PAIRS {
            return self.post_all_different(operands, &[]);
        }
        if let Some(unfolded) = self.unfolded_in_linear_size(*operator, operands) {
            return self.require_true(&unfolded);
        }
        if !is_plain_clause(expression) && !is_linear_inequality(expression) && self.require_tabulated(expression) {
            return;
        }
        match (operator, &operands[..]) {
            (Operator::And, parts) => {
                for part in parts {
                    self.require_true(part);
                }
            }
            (Operator::Compare(relation), [left, right]) => self.require_comparison(left, *relation, right),
            (Operator::Xor, [first @ .., last]) => {
                let first = first.iter().map(|part| self.literal(part)).collect_vec();
                let (first, last) = (self.parity(&first), self.literal(last));
                self.require_clause([first, last]);
                self.require_clause([!first, !last]);
            }
            _ => {
                let mut literals = Vec::new();
                self.collect_disjuncts(expression, &mut literals);
                self.require_clause(literals);
            }
        }
    }

    pub fn require_comparison(&mut self, left: &Expression, relation: Relation, right: &Expression) {
        let linear = self.comparison(left, relation, right);
        match self.as_literal(&linear) {
            Some(literal) => self.require_clause([literal]),
            None => self.require(Primitive::Linear(linear)),
        }
    }

    pub fn require_condition(&mut self, subject: &Expression, condition: &Condition) {
        match condition {
            Condition::Compare(relation, operand) => self.require_comparison(subject, *relation, operand),
            Condition::In(set) | Condition::NotIn(set) => {
                let polarity =
                    if matches!(condition, Condition::In(_)) { Polarity::Supports } else { Polarity::Conflicts };
                let subject = self.variable(subject);
                self.require_member(subject, set, polarity);
            }
        }
    }

    /// An expression that says whether `subject` meets `condition`.
    pub fn meets(&mut self, subject: &Expression, condition: &Condition) -> Expression {
        match condition {
            Condition::Compare(relation, operand) => Expression::compare(subject.clone(), *relation, operand.clone()),
            Condition::In(set) => {
                let subject = self.variable(subject);
                let literal = self.membership(subject, set);
                self.indicator(literal).into()
            }
            Condition::NotIn(set) => negation(self.meets(subject, &Condition::In(set.clone()))),
        }
    }

    pub fn disjunction(&mut self, mut parts: Vec<Literal>) -> Literal {
        if parts.iter().any(|&part| self.truth(part) == Some(true)) {
            return self.constant_literal(true);
        }
        parts.retain(|&part| self.truth(part).is_none());
        match parts[..] {
            [] => self.constant_literal(false),
            [only] => only,
            _ => {
                let any = self.new_literal();
                for &part in &parts {
                    self.define_clause([!part, any]);
                }
                self.define_clause(parts.into_iter().chain([!any]));
                any
            }
        }
    }

    /// As [`unfolded`], with auxiliary variables where that would copy the operands many times.
    fn unfolded_in_linear_size(&mut self, operator: Operator, operands: &[Expression]) -> Option<Expression> {
        if operands.len() <= MOST_COMPARED_IN_PAIRS {
            return unfolded(operator, operands);
        }
        match (operator, operands) {
            (Operator::Compare(Relation::NotEqual), _) => {
                Some(equality(self.distinct_values(operands, &[]), operands.len() as Value))
            }
            (Operator::In, [subject, set @ ..]) if constant_set(set).is_none() => {
                let subject = self.variable(subject);
                Some(any_of(set.iter().map(|item| equality(subject, item.clone()))))
            }
            _ => unfolded(operator, operands),
        }
    }

    fn parity(&mut self, parts: &[Literal]) -> Literal {
        let Some((&first, rest)) = parts.split_first() else { return self.constant_literal(false) };
        rest.iter().fold(first, |a, &b| {
            let odd = self.new_literal();
            for clause in [[!a, !b, !odd], [a, b, !odd], [!a, b, odd], [a, !b, odd]] {
                self.define_clause(clause);
            }
            odd
        })
    }

    fn membership(&mut self, subject: crate::model::VariableId, set: &Domain) -> Literal {
        let count = self.count(vec![subject], set.clone());
        Literal::at_least(count, 1)
    }

    fn collect_disjuncts(&mut self, expression: &Expression, literals: &mut Vec<Literal>) {
        match expression {
            Expression::Call(Operator::Or, parts) => {
                for part in parts {
                    self.collect_disjuncts(part, literals);
                }
            }
            Expression::Call(operator, parts)
                if let Some(unfolded) = self.unfolded_in_linear_size(*operator, parts) =>
            {
                self.collect_disjuncts(&unfolded, literals)
            }
            _ => literals.push(self.literal(expression)),
        }
    }

    /// A comparison and its negation share one literal.
    fn comparison_literal(&mut self, linear: Linear) -> Literal {
        if let Some(literal) = self.as_literal(&linear) {
            return literal;
        }
        match linear.comparison {
            Comparison::NotEqual => !self.comparison_literal(Linear { comparison: Comparison::Equal, ..linear }),
            Comparison::AtMost if linear.terms[0].0 < 0 => {
                let terms = linear.terms.iter().map(|&(coefficient, variable)| (-coefficient, variable)).collect();
                !self.comparison_literal(Linear { terms, constant: -linear.constant - 1, ..linear })
            }
            _ if let Some(&literal) = self.comparison_cache.get(&linear) => literal,
            _ => {
                let literal = self.new_literal();
                self.define(Primitive::Linear(Linear { truth: Some(literal), ..linear.clone() }));
                self.comparison_cache.insert(linear, literal);
                literal
            }
        }
    }
}
