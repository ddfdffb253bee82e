//! Expressions on small scopes as tables, computed once for each distinct expression and domains.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::linear_form::is_linear;
use super::logic::is_linear_inequality;
use super::{Builder, Primitive};
use crate::model::{Domain, Expression, Operator, Polarity, Table, Value, VariableId};

/// An expression over variables numbered in order of appearance, and the class of each one's domain.
type Shape = (Expression, Vec<u32>);

#[derive(Default)]
pub(super) struct Tabulations {
    predicates: FxHashMap<Shape, (Arc<Table>, Polarity)>,
    /// The last column is the result, and the domain is its values.
    functions: FxHashMap<Shape, (Arc<Table>, Domain)>,
    /// Operators applied so far, plus the cells kept.
    work: u64,
}

const MOST_VARIABLES: usize = 12;
/// Once this much work is done, only tiny tables are made: the instance has too many distinct expressions.
const WORK_LIMIT: u64 = 40_000_000;
const TINY: u64 = 128;
/// For one expression, whose operands each take a column of 8 bytes a row.
const MOST_WORK_AT_ONCE: u64 = 16_000_000;

impl Builder {
    /// Whether `predicate` was small enough to be required as a table.
    pub fn require_tabulated(&mut self, predicate: &Expression) -> bool {
        let Some((shape, variables)) = self.shape(predicate) else { return false };
        let limit = match predicate {
            _ if self.keeps_parts && variables.len() > 1 => return false,
            // Two ways to order tasks: the search does best by branching on the choice.
            Expression::Call(Operator::Or, parts) if parts.iter().all(is_linear_inequality) => 1 << 10,
            Expression::Call(Operator::Compare(_), sides) if sides.iter().all(is_linear) => 1 << 12,
            _ if variables.len() <= 2 => 1 << 16,
            _ => 1 << 13,
        };
        if !self.tabulations.predicates.contains_key(&shape) {
            let Some((columns, results)) = self.evaluate(&shape.0, &variables, limit) else { return false };
            let support_count = results.iter().filter(|&&result| result != 0).count();
            let prefers_conflicts = match variables.len() {
                0..=2 => 2 * support_count > results.len(),
                _ => {
                    support_count + 1 >= results.len() || (support_count > 512 && 8 * support_count > 7 * results.len())
                }
            };
            let polarity = if prefers_conflicts { Polarity::Conflicts } else { Polarity::Supports };
            let rows = (0..results.len()).filter(|&row| polarity.allows(results[row] != 0));
            let table = self.keep_table(&columns, rows);
            self.tabulations.predicates.insert(shape.clone(), (table, polarity));
        }
        let (table, polarity) = self.tabulations.predicates[&shape].clone();
        self.require_table(variables, table, polarity);
        true
    }

    /// A variable that a table makes equal to `function`, if that is small and filters better than arithmetic.
    pub fn tabulated_function(&mut self, function: &Expression) -> Option<VariableId> {
        if self.keeps_parts && (is_linear(function) || !has_one_variable(function)) {
            return None;
        }
        self.tabulated_up_to(function, if is_linear(function) { 1 << 10 } else { 1 << 12 })
    }

    pub fn tabulated_up_to(&mut self, function: &Expression, limit: u64) -> Option<VariableId> {
        let (shape, mut variables) = self.shape(function)?;
        if variables.len() > if is_linear(function) { 2 } else { 4 } {
            return None;
        }
        if !self.tabulations.functions.contains_key(&shape) {
            let (mut columns, results) = self.evaluate(&shape.0, &variables, limit)?;
            let (values, rows) = (Domain::from_values(results.iter().copied()), 0..results.len());
            columns.push(results);
            let table = self.keep_table(&columns, rows);
            self.tabulations.functions.insert(shape.clone(), (table, values));
        }
        let (table, values) = self.tabulations.functions[&shape].clone();
        let result = self.new_variable(values);
        variables.push(result);
        self.define(Primitive::Table { variables, table, polarity: Polarity::Supports });
        Some(result)
    }

    fn shape(&self, expression: &Expression) -> Option<(Shape, Vec<VariableId>)> {
        let mut variables = Vec::new();
        expression.for_each_variable(&mut |variable| {
            if variables.len() <= MOST_VARIABLES && !variables.contains(&variable) {
                variables.push(variable);
            }
        });
        if variables.is_empty() || variables.len() > MOST_VARIABLES || self.combinations(&variables) > 1 << 16 {
            return None;
        }
        let renamed = expression.map_leaves(&mut |leaf| match variables.iter().position(|&v| *leaf == v.into()) {
            Some(position) => VariableId(position as u32).into(),
            None => leaf.clone(),
        });
        let classes = variables.iter().map(|&variable| self.network.domain_class(variable)).collect();
        Some(((renamed, classes), variables))
    }

    /// Every combination of values, a column for each variable, and the expression's value on each.
    fn evaluate(
        &mut self,
        shape: &Expression,
        variables: &[VariableId],
        limit: u64,
    ) -> Option<(Vec<Vec<Value>>, Vec<Value>)> {
        let count = self.combinations(variables);
        let work = count.saturating_mul(node_count(shape));
        if count > limit || work > MOST_WORK_AT_ONCE || (count > TINY && self.tabulations.work + work > WORK_LIMIT) {
            return None;
        }
        self.tabulations.work += work;
        self.meter.spend(work as usize);
        let columns = self.all_combinations(variables);
        let results = evaluate_columns(shape, &columns);
        Some((columns, results))
    }

    pub fn all_combinations(&self, variables: &[VariableId]) -> Vec<Vec<Value>> {
        let count = self.combinations(variables) as usize;
        let mut run = count;
        let column = |&variable: &VariableId| {
            run /= self.size(variable) as usize;
            let period: Vec<_> =
                self.network.domain(variable).values().flat_map(|v| std::iter::repeat_n(v, run)).collect();
            period.repeat(count / period.len())
        };
        variables.iter().map(column).collect()
    }

    pub fn keep_table(&mut self, columns: &[Vec<Value>], rows: impl Iterator<Item = usize>) -> Arc<Table> {
        let cells: Vec<_> = rows.flat_map(|row| columns.iter().map(move |column| column[row])).collect();
        self.tabulations.work += 2 * cells.len() as u64;
        self.meter.spend(cells.len());
        Arc::new(Table { arity: columns.len(), cells })
    }
}

fn has_one_variable(expression: &Expression) -> bool {
    let (mut first, mut is_alone) = (None, true);
    expression.for_each_variable(&mut |variable| is_alone &= *first.get_or_insert(variable) == variable);
    is_alone
}

fn node_count(expression: &Expression) -> u64 {
    match expression {
        Expression::Call(_, operands) => 1 + operands.iter().map(node_count).sum::<u64>(),
        _ => 1,
    }
}

/// A whole column at a time, which is several times quicker than walking the tree for each tuple.
fn evaluate_columns(expression: &Expression, columns: &[Vec<Value>]) -> Vec<Value> {
    let row_count = columns[0].len();
    match expression {
        Expression::Variable(variable) => columns[variable.index()].clone(),
        Expression::Constant(value) => vec![*value; row_count],
        Expression::Parameter(_) => vec![0; row_count],
        Expression::Call(operator, operands) => {
            let operands: Vec<_> = operands.iter().map(|operand| evaluate_columns(operand, columns)).collect();
            let mut values = vec![0; operands.len()];
            let apply = |row: usize| {
                for (value, column) in values.iter_mut().zip(&operands) {
                    *value = column[row];
                }
                operator.apply(&values).unwrap_or(0)
            };
            (0..row_count).map(apply).collect()
        }
    }
}
