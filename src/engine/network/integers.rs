//! Integer expressions as variables.

use super::linear_form::{constant_value, is_linear_call};
use super::{Builder, Comparison, Primitive};
use crate::engine::propagators::image;
use crate::engine::{Literal, Test};
use crate::model::{Domain, Expression, Extreme, Operator, Value, VariableId};

impl Builder {
    /// The variable that is equal to `expression`.
    pub fn variable(&mut self, expression: &Expression) -> VariableId {
        if let Expression::Variable(variable) = expression {
            return *variable;
        }
        if let Some(&variable) = self.variable_cache.get(expression) {
            return variable;
        }
        let variable = match (expression, constant_value(expression)) {
            (Expression::Call(..), Some(value)) => self.constant(value),
            (Expression::Call(operator, operands), None) => self.call_variable(expression, *operator, operands),
            (_, value) => self.new_variable(Domain::from_values([value.unwrap_or(0)])),
        };
        self.variable_cache.insert(expression.clone(), variable);
        variable
    }

    pub fn variables(&mut self, list: &[Expression]) -> Vec<VariableId> {
        list.iter().map(|item| self.variable(item)).collect()
    }

    /// The variable of `literal`, if it is 1 when the literal is true and 0 otherwise.
    pub fn as_zero_one(&self, literal: Literal) -> Option<VariableId> {
        let is_one = literal.test == Test::AtLeast && literal.value == 1;
        (is_one && self.bounds(literal.variable) == (0, 1)).then_some(literal.variable)
    }

    /// A variable that is 1 when `literal` is true, and 0 otherwise.
    pub fn indicator(&mut self, literal: Literal) -> VariableId {
        if let Some(truth) = self.truth(literal) {
            return self.constant(truth.into());
        }
        if let Some(variable) = self.as_zero_one(literal).or_else(|| self.indicator_cache.get(&literal).copied()) {
            return variable;
        }
        let indicator = self.new_literal();
        self.define_clause([!indicator, literal]);
        self.define_clause([indicator, !literal]);
        self.indicator_cache.insert(literal, indicator.variable);
        indicator.variable
    }

    /// `list` is not empty.
    pub fn extremum(&mut self, extreme: Extreme, list: Vec<VariableId>) -> VariableId {
        let operator = if extreme == Extreme::Minimum { Operator::Min } else { Operator::Max };
        let ranges: Vec<_> = list.iter().map(|&item| self.bounds(item)).collect();
        let result = self.new_range(image(operator, &ranges));
        self.define(Primitive::Extremum { extreme, list, result });
        result
    }

    /// The item of `list` at `index`, which is always in range.
    pub fn item_at(&mut self, list: Vec<VariableId>, start: Value, index: VariableId) -> VariableId {
        let values = list.iter().flat_map(|&item| self.network.domain(item).intervals()).copied();
        let result = self.new_variable(Domain::from_intervals(values));
        let element = self.element(list, start, index, result);
        self.define(element);
        result
    }

    fn call_variable(&mut self, expression: &Expression, operator: Operator, operands: &[Expression]) -> VariableId {
        if operator.is_boolean() {
            let literal = self.literal(expression);
            return self.indicator(literal);
        }
        if let Some(variable) = self.tabulated_function(expression) {
            return variable;
        }
        match (operator, operands) {
            _ if is_linear_call(operator, operands) => self.sum_variable(expression),
            (Operator::Min | Operator::Max, _) => {
                let list = self.variables(operands);
                self.extremum(if operator == Operator::Min { Extreme::Minimum } else { Extreme::Maximum }, list)
            }
            (Operator::If, [test, then, otherwise]) => {
                let (test, list) = (self.literal(test), vec![self.variable(otherwise), self.variable(then)]);
                let index = self.indicator(test);
                self.item_at(list, 0, index)
            }
            (Operator::Dist, _) => {
                self.variable(&Expression::call(Operator::Abs, [Expression::call(Operator::Sub, operands.to_vec())]))
            }
            (Operator::Mul, [left, right]) if left == right => {
                self.variable(&Expression::call(Operator::Sqr, [left.clone()]))
            }
            (Operator::Mul, [first, rest @ ..]) if rest.len() > 1 => {
                let product = rest.iter().fold(first.clone(), |product, factor| {
                    self.variable(&Expression::call(Operator::Mul, [product, factor.clone()])).into()
                });
                self.variable(&product)
            }
            _ => {
                let operands = self.variables(operands);
                let ranges: Vec<_> = operands.iter().map(|&operand| self.bounds(operand)).collect();
                let result = self.new_range(image(operator, &ranges));
                self.define(Primitive::Arithmetic { operator, operands, result });
                result
            }
        }
    }

    fn sum_variable(&mut self, expression: &Expression) -> VariableId {
        let mut form = self.linear_form(&[(1, expression)]);
        let bounds = self.form_bounds(&form);
        match form.terms[..] {
            [] => self.constant(bounds.0),
            [(1, variable)] if form.constant == 0 => variable,
            _ => {
                let result = self.new_range(bounds);
                form.terms.push((-1, result));
                let equation = self.compared_with_zero(form, Comparison::Equal);
                self.define(Primitive::Linear(equation));
                result
            }
        }
    }
}
