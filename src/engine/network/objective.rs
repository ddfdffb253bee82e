//! The variable that holds the objective, and the costs of weighted instances.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::logic::{all_of, equality, sum_of};
use super::{Builder, Primitive};
use crate::model::{Aggregate, Cost, CostTable, Domain, Expression, Objective, ObjectiveForm, Operator, Polarity};
use crate::model::{Relation, Table, Value, VariableId, weighted};

const MOST_TABULATED_COSTS: u64 = 1 << 16;

impl CostTable {
    /// Each listed tuple once, with the cost that counts.
    fn entries(&self) -> impl Iterator<Item = (&[Value], Option<Value>)> {
        self.tuples.tuples().zip(self.costs.iter().copied()).unique_by(|entry| entry.0)
    }
}

impl Builder {
    pub fn objective_variable(&mut self, objective: &Objective) -> VariableId {
        let expression = match &objective.form {
            ObjectiveForm::Expression(expression) => expression.clone(),
            ObjectiveForm::List { aggregate, list, coefficients } => {
                let terms = weighted(list, coefficients);
                match aggregate {
                    Aggregate::Sum | Aggregate::Lex => sum_of(terms),
                    Aggregate::Product => Expression::call(Operator::Mul, terms),
                    Aggregate::Minimum => Expression::call(Operator::Min, terms),
                    Aggregate::Maximum => Expression::call(Operator::Max, terms),
                    Aggregate::NValues => return self.distinct_defined_values(&terms, &[]),
                }
            }
            ObjectiveForm::NValuesExcept { list, except } => return self.distinct_defined_values(list, except),
            ObjectiveForm::TotalCost { initial, costs, maximal } => {
                let costs = costs.iter().map(|cost| self.finite_cost(cost)).collect_vec();
                let total = self.variable(&sum_of(costs.into_iter().chain([(*initial).into()]))).into();
                if let Some(maximal) = *maximal {
                    self.require_comparison(&total, Relation::Less, &maximal.into());
                }
                total
            }
        };
        self.require_defined(&expression);
        self.variable(&expression)
    }

    fn distinct_defined_values(&mut self, list: &[Expression], except: &[Value]) -> VariableId {
        for term in list {
            self.require_defined(term);
        }
        self.distinct_values(list, except)
    }

    pub fn forbid_infinite_costs(&mut self, cost: &Cost) {
        let Cost::Table { list, table } = cost else { return };
        let polarity = if table.default.is_some() { Polarity::Conflicts } else { Polarity::Supports };
        let listed = table.entries().filter(|entry| polarity.allows(entry.1.is_some()));
        let listed = Table { arity: list.len(), cells: listed.flat_map(|entry| entry.0).copied().collect() };
        let variables = self.variables(list);
        self.require_table(variables, Arc::new(listed), polarity);
    }

    /// The cost where it is finite. Elsewhere the soft constraint fails, so any value will do.
    fn finite_cost(&mut self, cost: &Cost) -> Expression {
        let (list, table) = match cost {
            Cost::Table { list, table } => (list, table),
            Cost::Function(function) => {
                self.require_defined(&function.expanded());
                return function.expanded();
            }
        };
        let default = table.default.or_else(|| table.costs.iter().flatten().min().copied()).unwrap_or(0);
        let costs: FxHashMap<_, _> = table.entries().map(|(tuple, cost)| (tuple, cost.unwrap_or(default))).collect();
        let mut variables = self.variables(list);
        if self.combinations(&variables) > MOST_TABULATED_COSTS || !variables.iter().all_unique() {
            let matches = |tuple: &[Value]| all_of(variables.iter().zip(tuple).map(|(&v, &cell)| equality(v, cell)));
            let extras = table
                .entries()
                .map(|(tuple, _)| Expression::call(Operator::Mul, [matches(tuple), (costs[tuple] - default).into()]));
            return sum_of(extras.chain([default.into()]));
        }
        let mut columns = self.all_combinations(&variables);
        let cost_of = |row: usize| *costs.get(&columns.iter().map(|c| c[row]).collect_vec()[..]).unwrap_or(&default);
        let results = (0..columns[0].len()).map(cost_of).collect_vec();
        let result = self.new_variable(Domain::from_values(results.iter().copied()));
        variables.push(result);
        let rows = 0..results.len();
        columns.push(results);
        let table = self.keep_table(&columns, rows);
        self.define(Primitive::Table { variables, table, polarity: Polarity::Supports });
        result.into()
    }
}
