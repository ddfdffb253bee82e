//! XCSP3-core has no soft constraints, so each becomes a hard one with a variable for its cost.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::*;

/// A cost table with a default is written out over the domains when they have no more combinations than this.
const MOST_ROWS: u64 = 200_000;

/// The same problem with an ordinary objective. Its first constraints stand for those of `model`, one for one.
pub fn with_cost_variables(model: &Model) -> Model {
    let mut result = model.clone();
    let taken: FxHashSet<_> = model.variables.iter().map(|variable| super::names::split(&variable.name).0).collect();
    let array = (0..)
        .map(|count| format!("cost{}", "_".repeat(count)))
        .find(|name| !taken.contains(name.as_str()))
        .unwrap_or_default();
    let (mut summed, mut tables) = (List::new(), FxHashMap::default());
    for (constraint, hard) in model.constraints.iter().zip(&mut result.constraints) {
        let Constraint::Soft(cost) = constraint else { continue };
        let variable = Expression::Variable(VariableId(result.variables.len() as u32));
        let domain;
        (*hard, domain) = match &**cost {
            Cost::Function(function) => {
                let (low, high) = model.bounds(&function.expanded()).unwrap_or((0, 0));
                (equal(variable.clone(), function.expanded()), Domain::range(low, high))
            }
            Cost::Table { list, table } => {
                let costs = Domain::from_values(table.costs.iter().chain([&table.default]).flatten().copied());
                let domains = list.iter().map(|term| term_domain(model, term)).collect_vec();
                let rows = tables
                    .entry((Arc::as_ptr(table), domains.clone()))
                    .or_insert_with(|| rows(table, &domains))
                    .clone();
                let hard = match rows {
                    Some(table) => Constraint::Extension {
                        list: [&list[..], std::slice::from_ref(&variable)].concat(),
                        table,
                        polarity: Polarity::Supports,
                    },
                    None => by_cases(list, table, &variable),
                };
                (hard, if costs.is_empty() { Domain::range(0, 0) } else { costs })
            }
        };
        result.variables.push(Variable {
            name: format!("{array}[{}]", summed.len()),
            domain,
            kind: VariableKind::Integer,
        });
        summed.push(variable);
    }
    if let Some(Objective { sense, form: ObjectiveForm::TotalCost { initial, maximal, .. } }) = model.objective {
        if initial != 0 || summed.is_empty() {
            let name = format!("{array}[{}]", summed.len());
            summed.push(VariableId(result.variables.len() as u32).into());
            result.variables.push(Variable {
                name,
                domain: Domain::range(initial, initial),
                kind: VariableKind::Integer,
            });
        }
        let below = |maximal: Value| WeightedSum {
            list: summed.clone(),
            coefficients: Vec::new(),
            condition: Condition::Compare(Relation::Less, maximal.into()),
        };
        result.constraints.extend(maximal.map(below).map(Constraint::Sum));
        result.objective = Some(Objective {
            sense,
            form: ObjectiveForm::List { aggregate: Aggregate::Sum, list: summed, coefficients: Vec::new() },
        });
    }
    result
}

fn equal(left: Expression, right: Expression) -> Constraint {
    Constraint::Intension(Expression::compare(left, Relation::Equal, right).into())
}

fn term_domain(model: &Model, term: &Expression) -> Domain {
    match term {
        Expression::Variable(variable) => model.variable(*variable).domain.clone(),
        other => model.bounds(other).map_or_else(Domain::default, |(low, high)| Domain::range(low, high)),
    }
}

/// The allowed tuples, each with its cost last; `None` if they are too many.
fn rows(table: &CostTable, domains: &[Domain]) -> Option<Arc<Table>> {
    let listed = table.tuples.tuples().zip(&table.costs).unique_by(|row| row.0).collect_vec();
    let mut cells = listed.iter().filter_map(|(tuple, cost)| Some([tuple, &[(**cost)?][..]].concat())).concat();
    if let Some(default) = table.default {
        domains
            .iter()
            .try_fold(1u64, |count, domain| count.checked_mul(domain.size()).filter(|&count| count <= MOST_ROWS))?;
        let listed: FxHashSet<_> = listed.iter().map(|row| row.0).collect();
        let others =
            domains.iter().map(Domain::values).multi_cartesian_product().filter(|tuple| !listed.contains(&tuple[..]));
        cells.extend(others.flat_map(|tuple| tuple.into_iter().chain([default])));
    }
    Some(Arc::new(Table { arity: domains.len() + 1, cells }))
}

/// The cost as the default plus a correction for the tuple that matches.
fn by_cases(list: &[Expression], table: &CostTable, cost: &Expression) -> Constraint {
    let default = table.default.unwrap_or(0);
    let (mut terms, mut tests) = (vec![default.into()], Vec::new());
    for (tuple, own) in table.tuples.tuples().zip(&table.costs).unique_by(|row| row.0) {
        let cells = list
            .iter()
            .zip(tuple)
            .map(|(term, &value)| Expression::compare(term.clone(), Relation::Equal, value.into()));
        let matches = Expression::call(Operator::And, cells.chain([1.into()]));
        match own {
            Some(own) => terms.push(Expression::call(Operator::Mul, [matches, (own - default).into()])),
            None => tests.push(Expression::call(Operator::Not, [matches])),
        }
    }
    tests.push(Expression::compare(cost.clone(), Relation::Equal, Expression::call(Operator::Add, terms)));
    Constraint::Intension(Expression::call(Operator::And, tests).into())
}
