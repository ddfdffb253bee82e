//! Rows as limits on sums of independent factors, and the exact test of a weighted total of them.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::folding::{equitable_classes, folded, numbered};
use super::program::{COST, Factor, Point, Proposal, System, propose};
use crate::budget::Meter;
use crate::model::{Domain, Expression, Value, VariableId};
use crate::reformulate::form::{Domains, Form, bounds_of};
use crate::reformulate::row::Row;

/// Of all the points together.
const MOST_ENTRIES: usize = 4_000_000;
/// With no more classes, the program is solved at once. With more, one for each family of rows is tried first.
const FEW_CLASSES: usize = 200;
/// The multipliers of a contradiction are scaled so that the least is each of these in turn, and rounded.
const SCALES: [f64; 11] = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 10.0, 12.0, 60.0, 1000.0, 1e6];
/// The weight of the cost in a bound.
const COST_WEIGHT: i128 = 1 << 30;

/// A weight goes with the position of a row. A positive one takes its upper limit, and a negative one its lower.
pub enum Added {
    Contradiction(Vec<(usize, i128)>),
    /// The cost is at least this.
    Bound(Value, Vec<(usize, i128)>),
    Nothing,
    Unfinished,
}

/// What one variable adds to each limit.
#[derive(Default)]
pub(super) struct Shares {
    pub slopes: Point,
    pub by_value: BTreeMap<Value, Point>,
}

/// The terms of some forms, by what they are on.
#[derive(Default)]
pub(super) struct Columns<'a> {
    pub variables: IndexMap<VariableId, Shares, FxBuildHasher>,
    pub others: IndexMap<&'a Expression, Point, FxBuildHasher>,
}

impl<'a> Columns<'a> {
    /// The places must come in order.
    pub fn add(&mut self, place: usize, form: &'a Form, sign: i128) {
        for term in &form.terms {
            let shares = self.variables.entry(term.variable).or_default();
            let point = term.value.map_or(&mut shares.slopes, |value| shares.by_value.entry(value).or_default());
            point.push((place as u32, sign * i128::from(term.weight)));
        }
        for (other, weight) in &form.others {
            self.others.entry(other).or_default().push((place as u32, sign * i128::from(*weight)));
        }
    }
}

fn times(point: &Point, value: Value) -> impl Iterator<Item = (u32, i128)> {
    point.iter().map(move |&(place, share)| (place, share * i128::from(value))).filter(|entry| entry.1 != 0)
}

impl Shares {
    /// Any weighted total is least at one of these.
    fn points(&self, domain: &Domain) -> Vec<Point> {
        let is_unnamed = |value: &Value| !self.by_value.contains_key(value);
        let lowest = domain.values().find(is_unnamed);
        let highest = domain.intervals().iter().rev().flat_map(|&(low, high)| (low..=high).rev()).find(is_unnamed);
        let point = |value: Value| {
            times(&self.slopes, value).chain(self.by_value.get(&value).into_iter().flatten().copied()).collect()
        };
        lowest.into_iter().chain(highest).chain(self.by_value.keys().copied()).map(point).dedup().collect()
    }
}

/// It stops after about `work`. The rows and the cost were read on these domains.
pub fn added_up(rows: &[Row], cost: Option<&Form>, domains: Domains, meter: &mut Meter, work: u64) -> Added {
    let until = meter.spent() + work;
    let (mut columns, mut sides, mut limits, mut families) = (Columns::default(), vec![(0, 0)], vec![0], vec![0]);
    if let Some(cost) = cost {
        columns.add(COST, cost, 1);
    }
    for (position, row) in rows.iter().enumerate() {
        meter.spend(50 + 30 * row.form.terms.len());
        if row.allowed.is_empty() {
            return Added::Contradiction(vec![(position, 1)]);
        }
        for (sign, limit) in [(1, row.high()), (-1, row.low())] {
            let Some(limit) = limit else { continue };
            columns.add(limits.len(), &row.form, sign);
            sides.push((position, sign));
            limits.push(sign * i128::from(limit));
            let first = row.form.terms.first().map(|term| (term.value, term.weight.signum()));
            families.push(FxBuildHasher.hash_one((sign, first, row.form.terms.len())) | 1);
        }
    }
    let Some(factors) = factors(&columns, domains, meter).filter(|_| limits.len() > 1) else { return Added::Nothing };
    let system = System { limits, factors };
    let weights = |multipliers: &[i128]| {
        let signed = sides.iter().zip(multipliers).skip(1).map(|(&(row, sign), multiplier)| (row, sign * multiplier));
        signed.filter(|weight| weight.1 != 0).collect_vec()
    };
    let classes = equitable_classes(&system, meter);
    let is_few = classes.iter().all(|&class| (class as usize) < FEW_CLASSES);
    let mut added = Added::Nothing;
    for classes in if is_few { vec![classes] } else { vec![numbered(&families), classes] } {
        let by_row = |multipliers: Vec<f64>| classes.iter().map(|&class| multipliers[class as usize]).collect_vec();
        added = match propose(&folded(&system, &classes, meter), meter, until) {
            Proposal::Ray(ray) => match contradiction(&system, &by_row(ray), meter) {
                Some(multipliers) => return Added::Contradiction(weights(&multipliers)),
                None => Added::Nothing,
            },
            Proposal::Duals(duals) if let Some(cost) = cost => match bound(&system, &by_row(duals), cost, meter) {
                Some((bound, multipliers)) => Added::Bound(bound, weights(&multipliers)),
                None => Added::Nothing,
            },
            Proposal::Duals(_) | Proposal::TooLarge => Added::Nothing,
            Proposal::Unfinished => return Added::Unfinished,
        };
    }
    added
}

fn factors(columns: &Columns, domains: Domains, meter: &mut Meter) -> Option<Vec<Factor>> {
    let (mut factors, mut entry_count) = (Vec::new(), 0);
    for (&variable, shares) in &columns.variables {
        let named: usize = shares.by_value.values().map(Vec::len).sum();
        let size = named + (2 + shares.by_value.len()) * shares.slopes.len();
        entry_count += size;
        meter.spend(50 + 10 * size);
        if entry_count > MOST_ENTRIES {
            return None;
        }
        factors.push(shares.points(domains(variable)));
    }
    for (other, weights) in &columns.others {
        let (low, high) = bounds_of(other, domains)?;
        factors.push(vec![times(weights, low).collect(), times(weights, high).collect()]);
    }
    Some(factors.into_iter().map(|points| Factor { points, copies: 1 }).collect())
}

/// The least by which the weighted total of the sums passes that of their limits. `None` on an overflow.
fn excess(system: &System, multipliers: &[i128], meter: &mut Meter) -> Option<i128> {
    let total = |entries: &mut dyn Iterator<Item = (usize, i128)>| {
        let mut total = 0i128;
        for (place, share) in entries {
            total = total.checked_add(share.checked_mul(multipliers[place])?)?;
        }
        Some(total)
    };
    let mut excess = total(&mut system.limits.iter().map(|limit| -limit).enumerate())?;
    for factor in &system.factors {
        let mut least = i128::MAX;
        for point in &factor.points {
            meter.spend(2 + 2 * point.len());
            least = least.min(total(&mut point.iter().map(|&(place, share)| (place as usize, share)))?);
        }
        excess = excess.checked_add(least)?;
    }
    Some(excess)
}

fn contradiction(system: &System, ray: &[f64], meter: &mut Meter) -> Option<Vec<i128>> {
    let largest = ray.iter().copied().fold(0.0, f64::max);
    let least = ray.iter().copied().filter(|&multiplier| multiplier > 1e-7 * largest).reduce(f64::min)?;
    let rounded = |scale: f64| ray.iter().map(|multiplier| (multiplier / least * scale).round() as i128).collect_vec();
    SCALES.into_iter().map(rounded).find(|multipliers| excess(system, multipliers, meter) > Some(0))
}

fn bound(system: &System, duals: &[f64], cost: &Form, meter: &mut Meter) -> Option<(Value, Vec<i128>)> {
    let mut multipliers = duals.iter().map(|dual| (dual * COST_WEIGHT as f64).round() as i128).collect_vec();
    multipliers[COST] = COST_WEIGHT;
    let least = num_integer::div_ceil(excess(system, &multipliers, meter)?, COST_WEIGHT);
    Some((Value::try_from(least).ok()?.checked_add(cost.constant)?, multipliers))
}
