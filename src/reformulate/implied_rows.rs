//! The rows that a global constraint implies.

use itertools::Itertools;

use super::form::{Domains, Form, scope_of};
use super::row::{Row, constants, occurrences, variables};
use crate::model::{BinLoads, Condition, Constraint, Domain, Expression, Extreme, Operator, Relation, Value};

/// A constraint that has a row for each value gives none if they would hold more terms together.
const MOST_TERMS: u64 = 200_000;

/// Rows that hold together exactly where the constraint does.
pub fn equivalent_rows(constraint: &Constraint, domains: Domains) -> Option<Vec<Row>> {
    let is_closed_by = |list: &[Expression], values: Domain| {
        values_of(list, domains).is_some_and(|taken| taken.intersection(&values) == taken)
    };
    match constraint {
        Constraint::Cardinality { list, values, closed: true, .. }
            if !is_closed_by(list, Domain::from_values(constants(values)?)) =>
        {
            None
        }
        Constraint::BinPacking { list, loads: BinLoads::PerBin { start, conditions }, .. }
            if !is_closed_by(list, Domain::range(*start, start + conditions.len() as Value - 1)) =>
        {
            None
        }
        Constraint::Cardinality { .. } | Constraint::BinPacking { .. } | Constraint::Knapsack { .. } => {
            implied_rows(constraint, domains)
        }
        _ => None,
    }
}

pub fn implied_rows(constraint: &Constraint, domains: Domains) -> Option<Vec<Row>> {
    let loads = |list: &[Expression], sizes: &[Value], bins: &mut dyn Iterator<Item = (Value, &Condition)>| {
        let bins = bins.take(1 + MOST_TERMS as usize / list.len().max(1)).collect_vec();
        if (bins.len() * list.len()) as u64 > MOST_TERMS {
            return None;
        }
        let load = |(bin, condition): (Value, &Condition)| {
            let items = list.iter().enumerate().map(|(position, item)| (item, *sizes.get(position).unwrap_or(&1)));
            Row::meeting(occurrences(items, &[bin.into()], domains)?, condition, domains)
        };
        bins.into_iter().map(load).collect()
    };
    match constraint {
        Constraint::AllDifferent { list, except } => {
            let values = values_of(list, domains)?;
            // With many values to spare, none of these rows can be short.
            if values.size() > 4 * list.len() as u64 {
                return None;
            }
            let once = Condition::Compare(Relation::LessOrEqual, 1.into());
            loads(list, &[], &mut values.values().filter(|value| !except.contains(value)).map(|value| (value, &once)))
        }
        Constraint::Cardinality { list, values, occurs, .. } => {
            loads(list, &[], &mut constants(values)?.into_iter().zip(occurs))
        }
        Constraint::BinPacking { list, sizes, loads: BinLoads::PerBin { start, conditions } } => {
            loads(list, sizes, &mut (*start..).zip(conditions))
        }
        // An empty bin holds no more than one that is used.
        Constraint::BinPacking { list, sizes, loads: BinLoads::Used(condition) }
            if matches!(condition, Condition::Compare(Relation::Less | Relation::LessOrEqual, _))
                && !list.is_empty()
                && sizes.iter().all(|&size| size >= 0) =>
        {
            loads(list, sizes, &mut values_of(list, domains)?.values().map(|bin| (bin, condition)))
        }
        Constraint::Knapsack { weight, profit } => {
            Some(vec![Row::of_sum(weight, domains)?, Row::of_sum(profit, domains)?])
        }
        Constraint::Extremum { extreme, list, condition: Condition::Compare(relation, operand) } => {
            let relation = match (extreme, relation) {
                (Extreme::Maximum, Relation::Equal | Relation::LessOrEqual) => Relation::LessOrEqual,
                (Extreme::Minimum, Relation::Equal | Relation::GreaterOrEqual) => Relation::GreaterOrEqual,
                (Extreme::Maximum, Relation::Less) | (Extreme::Minimum, Relation::Greater) => *relation,
                _ => return None,
            };
            list.iter().map(|item| Row::comparing(item, relation, operand, domains)).collect()
        }
        // A row that is missed only makes a sum weaker.
        _ => None,
    }
}

/// What a maximum or a minimum in the form says of its operands.
pub fn extremum_rows(form: &Form, domains: Domains) -> Vec<Row> {
    let mut rows = Vec::new();
    for (other, _) in &form.others {
        let (relation, operands) = match other {
            Expression::Call(Operator::Max, operands) => (Relation::LessOrEqual, operands),
            Expression::Call(Operator::Min, operands) => (Relation::GreaterOrEqual, operands),
            _ => continue,
        };
        // Each row holds the whole of it.
        if (operands.len() * scope_of(other).len()) as u64 <= MOST_TERMS {
            rows.extend(operands.iter().filter_map(|operand| Row::comparing(operand, relation, other, domains)));
        }
    }
    rows
}

/// Of variables and constants.
fn values_of(list: &[Expression], domains: Domains) -> Option<Domain> {
    let (fixed, open): (Vec<_>, Vec<_>) =
        list.iter().cloned().partition(|item| matches!(item, Expression::Constant(_)));
    let intervals = variables(&open)?.into_iter().map(domains).dedup().flat_map(Domain::intervals).copied();
    Some(Domain::from_intervals(intervals.chain(constants(&fixed)?.into_iter().map(|value| (value, value)))))
}
