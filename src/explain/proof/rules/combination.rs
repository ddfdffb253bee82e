//! Multipliers with which some comparisons add up to a contradiction. A linear program proposes them, and they count
//! only once the sum is confirmed in integers.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::pigeonhole::Distinct;
use super::rows::{Form, Row, equals};
use super::sums::{Factor, added_up, factors};
use crate::budget::Budget;
use crate::explain::proof::view::{View, only_variable};
use crate::model::{Domain, Value};
use crate::simplex::{Scaled, Simplex, Status};

/// The program's time grows faster than these.
const MOST_ROWS: usize = 600;
const MOST_POINTS: usize = 3000;
const MOST_ENTRIES: usize = 60_000;
/// The simplex looks at the budget after each turn of this much work, and gives up after so many turns.
const TURN: u64 = 2_000_000;
const MOST_TURNS: usize = 200;
/// A set of distinct terms gives a row for each of its values. Of more, only the least and the greatest get one.
const MOST_DISTINCT_VALUES: u64 = 128;
/// Against 1 for a written comparison: these are not shown, so any number of them will do.
const DISTINCTNESS_COST: f64 = 1e-4;
/// The multipliers are scaled so that the least is each of these in turn, and rounded.
const SCALES: [f64; 10] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 10.0, 12.0, 60.0, 1000.0];

pub fn find(
    rows: &[&Row],
    distinct: &[Distinct],
    view: &View,
    budget: &Budget,
    work: &mut u64,
) -> Option<Vec<(Row, i128)>> {
    if rows.is_empty() || rows.len() > MOST_ROWS {
        return None;
    }
    if let Some(found) = find_among(rows, view, budget, work) {
        return Some(found);
    }
    let extra = distinct.iter().filter_map(|set| distinctness_rows(set, view)).flatten();
    let extra = extra.take(MOST_ROWS + 1).collect_vec();
    if extra.is_empty() || rows.len() + extra.len() > MOST_ROWS {
        return None;
    }
    find_among(&rows.iter().copied().chain(&extra).collect_vec(), view, budget, work)
}

fn distinctness_rows(set: &Distinct, view: &View) -> Option<Vec<Row>> {
    let [part] = set.parts[..] else { return None };
    let terms = set.terms.iter().filter(|term| only_variable(term).is_some());
    let terms: Vec<_> = terms.map(|term| Some((term, view.values(term)?))).collect::<Option<_>>()?;
    let values = terms.iter().fold(Domain::default(), |all, (_, values)| all.union(values));
    let mut values = values.intersection(&set.except.complement());
    if values.size() > MOST_DISTINCT_VALUES {
        let count = (terms.len() as u64).min(MOST_DISTINCT_VALUES / 2);
        let inner = Domain::range(values.nth(count)?, values.nth(values.size() - count - 1)?);
        values = values.intersection(&inner.complement());
    }
    let row = |value| Row {
        part,
        smaller: Form { terms: terms.iter().map(|(term, _)| (1, equals(term, value))).collect(), constant: 0 },
        larger: Form { terms: Vec::new(), constant: 1 },
        is_reversed: false,
        counted: None,
        is_distinctness: true,
    };
    Some(values.values().map(row).collect())
}

fn find_among(rows: &[&Row], view: &View, budget: &Budget, work: &mut u64) -> Option<Vec<(Row, i128)>> {
    let multipliers = propose(rows, view, budget, work)?;
    let written =
        rows.iter().zip(&multipliers).filter(|(row, _)| !row.is_distinctness).map(|(_, &multiplier)| multiplier);
    let largest = written.clone().fold(0.0, f64::max);
    let least = written.filter(|&multiplier| multiplier > 1e-7 * largest).reduce(f64::min)?;
    SCALES.into_iter().find_map(|scale| {
        let rounded = multipliers.iter().map(|multiplier| (multiplier / least * scale).round() as i128);
        let used = rows.iter().zip(rounded).filter(|(_, multiplier)| *multiplier > 0);
        let sum = used.map(|(&row, multiplier)| (row.clone(), multiplier)).collect_vec();
        added_up(&sum, view, work).map(|_| sum)
    })
}

/// The least multipliers with which `smaller − larger`, added up, is positive at every point.
///
/// They are the duals of this program: take a mixture of each factor's points, so that the rows need the least
/// allowance. Column 0 is the allowance. Each other one leads from a factor's first point to another.
fn propose(rows: &[&Row], view: &View, budget: &Budget, work: &mut u64) -> Option<Vec<f64>> {
    let cost = |row: &Row| if row.is_distinctness { DISTINCTNESS_COST } else { 1.0 };
    let start = |row: &&Row| Scaled {
        terms: vec![(0, -cost(row))],
        limit: row.larger.constant as f64 - row.smaller.constant as f64,
    };
    let mut program = rows.iter().map(start).collect_vec();
    let mut lengths = vec![0.0];
    let (mut point_count, mut entry_count) = (0, 0);
    for factor in factors(rows.iter().copied(), view) {
        let points = factor.points(view)?.into_iter().unique().collect_vec();
        point_count += points.len();
        entry_count += points.iter().map(|point| shares(&factor, |entry| point[entry] as f64).len()).sum::<usize>();
        *work += 30 * (points.len() * factor.entries.len()) as u64;
        if point_count > MOST_POINTS || entry_count > MOST_ENTRIES || budget.is_spent() {
            return None;
        }
        add_factor(&factor, &points, &mut program, &mut lengths);
    }
    *work += (point_count * (rows.len() + point_count)) as u64;
    // With this much, the first points will do.
    lengths[0] = rows.iter().zip(&program).map(|(row, own)| -own.limit / cost(row)).fold(0.0, f64::max) + 1.0;
    let mut costs = vec![0.0; lengths.len()];
    costs[0] = 1.0;
    let mut simplex = Simplex::new(costs);
    for row in program {
        simplex.add_row(row);
    }
    simplex.set_bounds(lengths.into_iter().map(|length| (0.0, length)));
    for _ in 0..MOST_TURNS {
        simplex.take_work();
        match simplex.solve(f64::INFINITY, TURN) {
            Status::Stopped if !budget.is_spent() => {}
            Status::Optimal if simplex.value(0) > 0.0 => return Some(simplex.duals().take(rows.len()).collect()),
            _ => break,
        }
    }
    None
}

/// What a factor adds to each row, given the value of each of its entries.
fn shares(factor: &Factor, value: impl Fn(usize) -> f64) -> BTreeMap<usize, f64> {
    let mut shares = BTreeMap::new();
    for (position, entry) in factor.entries.iter().enumerate() {
        *shares.entry(entry.row).or_insert(0.0) += entry.coefficient as f64 * value(position);
    }
    shares.retain(|_, share| *share != 0.0);
    shares
}

/// A column is as long as its largest effect on a row, so that a gap of 1 still shows beside a wide domain.
fn add_factor(factor: &Factor, points: &[Vec<Value>], program: &mut Vec<Scaled>, lengths: &mut Vec<f64>) {
    let Some((first, others)) = points.split_first() else { return };
    for (row, share) in shares(factor, |entry| first[entry] as f64) {
        program[row].limit -= share;
    }
    let first_column = lengths.len();
    for point in others {
        let changes = shares(factor, |entry| point[entry] as f64 - first[entry] as f64);
        let length = changes.values().map(|change| change.abs()).fold(1.0, f64::max);
        for (row, change) in changes {
            program[row].terms.push((lengths.len() as u32, change / length));
        }
        lengths.push(length);
    }
    // The parts of a mixture add up to at most 1. A single column has that as its bound.
    if others.len() > 1 {
        let shortest = lengths[first_column..].iter().copied().fold(f64::INFINITY, f64::min);
        let terms = (first_column..lengths.len()).map(|column| (column as u32, shortest / lengths[column]));
        program.push(Scaled { terms: terms.collect(), limit: shortest });
    }
}
