//! Multipliers with which some comparisons add up to a contradiction. [`counting`] proposes them, and they count only
//! once the sum is confirmed on the comparisons as they are written.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Argument;
use super::pigeonhole::Distinct;
use super::rows::{Form, Row, equals};
use super::sums::{Imbalance, added_up};
use crate::budget::{Budget, Meter, interruptible};
use crate::explain::proof::view::{View, only_variable};
use crate::model::{Condition, Domain, Relation};
use crate::reformulate::counting::{self, Added};
use crate::reformulate::{self, Domains};

/// Of all the comparisons, and of those that say that terms differ.
const MOST_TERMS: usize = 200_000;
/// In the units of the engine's clock.
const MOST_WORK: u64 = 30_000_000;
/// A set of distinct terms gives a row for each of its values. Of more, only the least and the greatest get one.
const MOST_DISTINCT_VALUES: u64 = 128;

pub fn find(
    rows: &[&Row],
    distinct: &[Distinct],
    view: &View,
    budget: &Budget,
    work: &mut u64,
) -> Option<Vec<(Row, i128)>> {
    if rows.is_empty() {
        return None;
    }
    if let Some(found) = find_among(rows, view, budget, work) {
        return Some(found);
    }
    let mut term_count = 0;
    let extra = distinct.iter().filter_map(|set| distinctness_rows(set, view)).flatten().take_while(|row| {
        term_count += row.smaller.terms.len();
        term_count <= MOST_TERMS
    });
    let extra = extra.collect_vec();
    if extra.is_empty() {
        return None;
    }
    let found = find_among(&rows.iter().copied().chain(&extra).collect_vec(), view, budget, work)?;
    found.iter().any(|(row, _)| !row.is_distinctness).then_some(found)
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
    let term_count: usize = rows.iter().map(|row| row.smaller.terms.len() + row.larger.terms.len()).sum();
    if term_count > MOST_TERMS {
        return None;
    }
    let (domains, mut meter): (Domains, _) = (&|variable| view.domain(variable), Meter::new(budget));
    let (written, normal): (Vec<_>, Vec<_>) =
        rows.iter().filter_map(|&row| Some((row, normalised(row, domains)?))).unzip();
    let added = interruptible(|| counting::added_up(&normal, None, domains, &mut meter, MOST_WORK));
    *work += meter.spent() + 30 * term_count as u64;
    let Ok(Added::Contradiction(weights)) = added else { return None };
    let used: FxHashSet<_> = weights.iter().map(|weight| weight.0).collect();
    let sum = weights.into_iter().map(|(position, weight)| (written[position].clone(), weight)).collect_vec();
    match added_up(&sum, view, work)? {
        Argument::Sum(Imbalance { shortage: Some(_), least, most, .. }) => {
            let is_unused = |position: &usize| !used.contains(position) && !written[*position].is_distinctness;
            let unused = (0..written.len()).filter(is_unused).map(|position| written[position]).collect_vec();
            Some(widened(sum, least - most, unused, view, work))
        }
        _ => Some(sum),
    }
}

/// With the other rows that make the shortage larger, so that its figures are the whole demand and the whole supply.
fn widened(
    mut sum: Vec<(Row, i128)>,
    mut gap: i128,
    mut unused: Vec<&Row>,
    view: &View,
    work: &mut u64,
) -> Vec<(Row, i128)> {
    let until = *work + MOST_WORK;
    for _ in 0..2 {
        unused.retain(|&row| {
            if *work > until {
                return false;
            }
            sum.push((row.clone(), 1));
            match added_up(&sum, view, work) {
                Some(Argument::Sum(Imbalance { shortage: Some(_), least, most, .. })) if least - most > gap => {
                    gap = least - most;
                    false
                }
                _ => sum.pop().is_some(),
            }
        });
    }
    sum
}

/// It has only an upper limit, so its weight in a sum is positive.
fn normalised(row: &Row, domains: Domains) -> Option<reformulate::Row> {
    let mut form = reformulate::Form::default();
    for (side, sign) in [(&row.smaller, 1), (&row.larger, -1)] {
        for (coefficient, term) in &side.terms {
            form.add(term, coefficient.checked_mul(sign)?.try_into().ok()?, domains)?;
        }
    }
    form.constant =
        form.constant.checked_add(row.smaller.constant.checked_sub(row.larger.constant)?.try_into().ok()?)?;
    reformulate::Row::meeting(form, &Condition::Compare(Relation::LessOrEqual, 0.into()), domains)
}
