//! What a model says of one arc when it looks things up by the successor, as in `t[next[i]] >= t[i] + d[i][next[i]]`.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{Condition, Constraint, Expression, IndexedList, Rank, Value, VariableId};
use crate::reformulate::cost::solved;
use crate::reformulate::draft::{Draft, Item};
use crate::reformulate::row::{Row, disjuncts};

type Users = std::collections::HashMap<VariableId, Vec<usize>>;

/// By variable, the items that have it outside a list that they index.
pub fn users(draft: &Draft) -> Users {
    let variables = |item: &Item| match &item.constraint {
        Constraint::Element { index, condition, .. } => {
            index.iter().chain(condition.operand()).flat_map(Expression::scope).collect()
        }
        Constraint::Intension(_) => item.scope.clone(),
        _ => Vec::new(),
    };
    draft
        .items
        .iter()
        .enumerate()
        .flat_map(|(position, item)| variables(item).into_iter().map(move |own| (own, position)))
        .into_group_map()
}

fn lookup(item: &Item, successor: VariableId) -> Option<(&IndexedList, &Condition)> {
    match &item.constraint {
        Constraint::Element { list, index: Some(index), rank: Rank::Any, condition } if *index == successor.into() => {
            Some((list, condition))
        }
        _ => None,
    }
}

fn item_at(list: &IndexedList, value: Value) -> Option<Expression> {
    list.items.get(usize::try_from(value.checked_sub(list.start)?).ok()?).cloned()
}

/// For each value of `successor`, rows that hold if it has that value.
pub fn rows_by_value(draft: &Draft, users: &Users, successor: VariableId) -> Vec<(Value, Row)> {
    let items_of =
        |variable: VariableId| users.get(&variable).into_iter().flatten().map(|&position| &draft.items[position]);
    let lookups = items_of(successor).filter_map(|item| lookup(item, successor)).collect_vec();
    let result = |&(list, condition): &(_, &Condition)| match condition.operand() {
        Some(&Expression::Variable(own)) if *condition == Condition::equal_to(own) => Some((own, list)),
        _ => None,
    };
    let results: Vec<(VariableId, &IndexedList)> = lookups.iter().filter_map(result).collect();
    let is_result = |variable: &VariableId| results.iter().any(|result| result.0 == *variable);
    // pycsp3 gives a name to a sum that an `element` is compared with, or that has the result of one.
    let compared = lookups.iter().filter_map(|own| own.1.operand()).flat_map(Expression::scope);
    let uses = results.iter().flat_map(|result| items_of(result.0)).filter(|item| item.scope.len() <= 5);
    let beside_results = uses.flat_map(|item| item.scope.iter().copied());
    let definition = |own| items_of(own).find_map(|item| solved(item.row.as_ref()?, own)).map(|sum| sum.expression());
    let defined = |own| Some((own, definition(own)?));
    let of_results = beside_results.filter_map(defined).filter(|(_, sum)| sum.scope().iter().any(is_result));
    let sums = compared.filter_map(defined).chain(of_results);
    let is_listed = |own: VariableId| lookups.iter().any(|lookup| lookup.0.items.contains(&own.into()));
    let sums = sums.filter(|(own, _)| !is_result(own) && !is_listed(*own) && *own != successor).collect_vec();
    let formulas = results.iter().flat_map(|result| items_of(result.0)).filter_map(|item| match &item.constraint {
        Constraint::Intension(predicate) if item.scope.len() <= 5 => Some(predicate.expanded()),
        _ => None,
    });
    let (formulas, mut rows) = (formulas.unique().take(8).collect_vec(), Vec::new());
    for value in draft.domain(successor).values() {
        let mut known = FxHashMap::from_iter([(successor, Expression::from(value))]);
        known.extend(results.iter().filter_map(|&(own, list)| Some((own, item_at(list, value)?))));
        known.extend(sums.iter().map(|(own, sum)| (*own, resolved(sum, &known))).collect_vec());
        let statement = |&(list, condition): &(_, &Condition)| match condition {
            Condition::Compare(relation, operand) => {
                Some(Expression::compare(item_at(list, value)?, *relation, operand.clone()))
            }
            _ => None,
        };
        for formula in lookups.iter().filter_map(statement).chain(formulas.iter().cloned()) {
            rows.extend(row_of(&resolved(&formula, &known), draft).map(|row| (value, row)));
        }
    }
    rows
}

fn resolved(expression: &Expression, known: &FxHashMap<VariableId, Expression>) -> Expression {
    expression.map_leaves(&mut |leaf| match leaf {
        Expression::Variable(variable) => known.get(variable).unwrap_or(leaf).clone(),
        _ => leaf.clone(),
    })
}

/// If all its other ways to hold are false.
fn row_of(formula: &Expression, draft: &Draft) -> Option<Row> {
    let is_false = |&(statement, truth): &(&Expression, bool)| {
        statement.scope().is_empty() && statement.evaluate(&[]).is_some_and(|value| (value != 0) != truth)
    };
    let (statement, truth) = disjuncts(formula, true).into_iter().filter(|way| !is_false(way)).exactly_one().ok()?;
    Row::of_statement(statement, truth, &|variable| draft.domain(variable))
}
