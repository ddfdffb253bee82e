//! Sums of variables with constant coefficients.

use super::{Builder, Comparison, Linear, Primitive};
use crate::engine::Literal;
use crate::model::{Expression, MAX_MAGNITUDE, Operator, Relation, Value, VariableId};

/// A larger factor is not multiplied into a subexpression, so that no sum of products passes 128 bits.
const LARGEST_DISTRIBUTED: i128 = 1 << 32;

/// Wider than a value, since multiplying out can pass the bounds of the expression that it comes from.
#[derive(Default)]
pub(super) struct LinearForm {
    pub terms: Vec<(i128, VariableId)>,
    pub constant: i128,
}

/// The value of an expression with no variable. As everywhere in a network, an undefined operation gives 0.
pub(super) fn constant_value(expression: &Expression) -> Option<Value> {
    match expression {
        Expression::Constant(value) => Some(*value),
        Expression::Call(operator, operands) => {
            Some(operator.apply(&operands.iter().map(constant_value).collect::<Option<Vec<_>>>()?).unwrap_or(0))
        }
        Expression::Variable(_) | Expression::Parameter(_) => None,
    }
}

pub(super) fn is_linear_call(operator: Operator, operands: &[Expression]) -> bool {
    matches!(operator, Operator::Add | Operator::Sub | Operator::Neg)
        || (operator == Operator::Mul && operands.iter().filter(|o| constant_value(o).is_none()).count() <= 1)
}

/// Whether it needs no auxiliary variable.
pub(super) fn is_linear(expression: &Expression) -> bool {
    match expression {
        Expression::Call(operator, operands) => is_linear_call(*operator, operands) && operands.iter().all(is_linear),
        _ => true,
    }
}

impl LinearForm {
    fn merged(mut self) -> Self {
        self.terms.sort_by_key(|term| term.1);
        self.terms.dedup_by(|next, kept| {
            let is_same = next.1 == kept.1;
            kept.0 += if is_same { next.0 } else { 0 };
            is_same
        });
        self.terms.retain(|term| term.0 != 0);
        self
    }
}

impl Builder {
    /// The form of `Σ factor · expression`.
    pub fn linear_form(&mut self, parts: &[(i128, &Expression)]) -> LinearForm {
        let mut form = LinearForm::default();
        for &(factor, expression) in parts {
            self.add_to_form(&mut form, factor, expression);
        }
        form.merged()
    }

    /// `left relation right`, with the coefficients divided by their common factor. It may have no term.
    pub fn comparison(&mut self, left: &Expression, relation: Relation, right: &Expression) -> Linear {
        let sign = if matches!(relation, Relation::Greater | Relation::GreaterOrEqual) { -1 } else { 1 };
        let mut form = self.linear_form(&[(sign, left), (-sign, right)]);
        form.constant += i128::from(matches!(relation, Relation::Less | Relation::Greater));
        let comparison = match relation {
            Relation::Equal => Comparison::Equal,
            Relation::NotEqual => Comparison::NotEqual,
            _ => Comparison::AtMost,
        };
        self.compared_with_zero(form, comparison)
    }

    pub fn compared_with_zero(&mut self, form: LinearForm, comparison: Comparison) -> Linear {
        let mut divisor = form.terms.iter().fold(0, |divisor, term| num_integer::gcd(divisor, term.0)).max(1);
        if comparison != Comparison::AtMost {
            if form.constant % divisor != 0 {
                return Linear { terms: Vec::new(), comparison, constant: 1, truth: None };
            }
            divisor *= form.terms.first().map_or(1, |term| term.0.signum());
        }
        let mut terms = Vec::with_capacity(form.terms.len());
        for (coefficient, variable) in form.terms {
            let (mut rest, mut carrier) = (coefficient / divisor, variable);
            // A coefficient past 64 bits is spread over copies of its variable.
            while let Err(_) | Ok(Value::MIN) = Value::try_from(rest) {
                let part = rest.signum() as Value * Value::MAX;
                terms.push((part, carrier));
                rest -= i128::from(part);
                carrier = self.copy(variable);
            }
            terms.push((rest as Value, carrier));
        }
        Linear { terms, comparison, constant: num_integer::div_floor(-form.constant, divisor), truth: None }
    }

    /// The literal that is equivalent to a comparison with at most one term.
    pub fn as_literal(&mut self, linear: &Linear) -> Option<Literal> {
        let beyond = i128::from(MAX_MAGNITUDE) + 1;
        let value = linear.constant.clamp(-beyond, beyond) as Value;
        let literal = match (&linear.terms[..], linear.comparison) {
            ([], Comparison::AtMost) => self.constant_literal(value >= 0),
            ([], comparison) => self.constant_literal((value == 0) == (comparison == Comparison::Equal)),
            (&[(1, variable)], Comparison::AtMost) => Literal::at_most(variable, value),
            (&[(-1, variable)], Comparison::AtMost) => Literal::at_least(variable, -value),
            (&[(1, variable)], Comparison::Equal) => Literal::equal(variable, value),
            (&[(1, variable)], Comparison::NotEqual) => !Literal::equal(variable, value),
            _ => return None,
        };
        Some(self.normalized(literal))
    }

    pub fn form_bounds(&self, form: &LinearForm) -> (Value, Value) {
        let (low, high) = form.terms.iter().fold((form.constant, form.constant), |sum, &(coefficient, variable)| {
            let ends = <[Value; 2]>::from(self.bounds(variable)).map(|end| coefficient * i128::from(end));
            (sum.0 + ends[0].min(ends[1]), sum.1 + ends[0].max(ends[1]))
        });
        let clamped = |bound: i128| bound.clamp((-MAX_MAGNITUDE).into(), MAX_MAGNITUDE.into()) as Value;
        (clamped(low), clamped(high))
    }

    /// Another variable that always has the same value.
    pub fn copy(&mut self, variable: VariableId) -> VariableId {
        let copy = self.new_variable(self.network.domain(variable).clone());
        let terms = vec![(1, variable), (-1, copy)];
        self.define(Primitive::Linear(Linear { terms, comparison: Comparison::Equal, constant: 0, truth: None }));
        copy
    }

    fn add_to_form(&mut self, form: &mut LinearForm, factor: i128, expression: &Expression) {
        match expression {
            Expression::Constant(value) => form.constant += factor * i128::from(*value),
            Expression::Call(..) if factor.abs() > LARGEST_DISTRIBUTED => {
                self.add_as_variable(form, factor, expression)
            }
            Expression::Call(Operator::Mul, operands) if is_linear_call(Operator::Mul, operands) => {
                // The whole product is within the limit, so if its constants are not, another operand is always 0.
                let constant = operands.iter().filter_map(constant_value).try_fold(1, Value::checked_mul).unwrap_or(0);
                let factor = factor * i128::from(constant);
                let scaled = operands.iter().find(|operand| constant_value(operand).is_none());
                self.add_to_form(form, factor, scaled.unwrap_or(&Expression::Constant(1)));
            }
            Expression::Call(operator @ (Operator::Add | Operator::Sub | Operator::Neg), operands) => {
                for (position, operand) in operands.iter().enumerate() {
                    let is_negated = *operator == Operator::Neg || (*operator == Operator::Sub && position == 1);
                    self.add_to_form(form, if is_negated { -factor } else { factor }, operand);
                }
            }
            Expression::Call(operator, _) if operator.is_boolean() => {
                let literal = self.literal(expression);
                if self.as_zero_one(!literal).is_some() {
                    form.constant += factor;
                    self.add_to_form(form, -factor, &literal.variable.into());
                } else {
                    let indicator = self.indicator(literal);
                    self.add_to_form(form, factor, &indicator.into());
                }
            }
            _ => self.add_as_variable(form, factor, expression),
        }
    }

    fn add_as_variable(&mut self, form: &mut LinearForm, factor: i128, expression: &Expression) {
        let variable = self.variable(expression);
        match self.fixed_value(variable) {
            Some(value) => form.constant += factor * i128::from(value),
            None => form.terms.push((factor, variable)),
        }
    }
}
