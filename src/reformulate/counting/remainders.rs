//! Equations that add up to one whose sides cannot have the same remainder, as when fifteen people are each to meet five.

use std::collections::BTreeMap;

use itertools::Itertools;
use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::program::Point;
use super::system::Columns;
use crate::budget::Meter;
use crate::model::{Domain, Value};
use crate::reformulate::form::Domains;
use crate::reformulate::row::Row;

/// Some sums, weighted, must add up to `total`. They can only make `left` more than a multiple of `modulus`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Remainder {
    pub modulus: Value,
    pub left: Value,
    pub total: i128,
}

/// `Σ coefficient · unknown = constant`, over all the integers.
#[derive(Clone, Default)]
struct Equation {
    terms: FxHashMap<usize, i128>,
    constant: i128,
}

/// An equation that is solved for one unknown, which no later one holds.
struct Pivot {
    row: usize,
    unknown: usize,
    equation: Equation,
    /// It is its row and so many times each of these earlier pivots.
    added: Vec<(usize, i128)>,
}

/// The least value, and a number that divides the distance between any two.
fn progression(values: &Domain) -> (Value, Value) {
    let first = values.nth(0).unwrap_or(0);
    let steps = values.intervals().iter().map(|&(low, high)| if low < high { 1 } else { low - first });
    (first, steps.fold(0, |stride: Value, step| stride.gcd(&step)))
}

/// Each solution of the rows gives one of these.
fn equations(rows: &[&Row], domains: Domains) -> Vec<Equation> {
    let (mut equations, mut columns, mut unknowns) = (vec![Equation::default(); rows.len()], Columns::default(), 0..);
    let mut add = |equations: &mut [Equation], steps: &mut dyn Iterator<Item = (u32, i128)>| {
        let unknown = unknowns.next().unwrap_or(0);
        for (place, step) in steps {
            let terms = &mut equations[place as usize].terms;
            *terms.entry(unknown).or_default() += step;
            if terms[&unknown] == 0 {
                terms.remove(&unknown);
            }
        }
    };
    let start_at = |equations: &mut [Equation], point: &Point, times: Value| {
        for &(place, share) in point {
            equations[place as usize].constant -= share * i128::from(times);
        }
    };
    for (place, row) in rows.iter().enumerate() {
        let (first, stride) = progression(&row.allowed);
        columns.add(place, &row.form, 1);
        equations[place].constant = first.into();
        add(&mut equations, &mut [(place as u32, stride.into())].into_iter());
    }
    for (&variable, shares) in &columns.variables {
        let (first, stride) = progression(domains(variable));
        start_at(&mut equations, &shares.slopes, first);
        add(&mut equations, &mut shares.slopes.iter().map(|&(place, slope)| (place, slope * i128::from(stride))));
        let is_all_named = shares.by_value.len() as u64 == domains(variable).size();
        let start = if is_all_named { shares.by_value[&first].clone() } else { Point::new() };
        start_at(&mut equations, &start, 1);
        for point in shares.by_value.values() {
            add(&mut equations, &mut point.iter().copied().chain(start.iter().map(|&(place, share)| (place, -share))));
        }
    }
    for weights in columns.others.values() {
        add(&mut equations, &mut weights.iter().copied());
    }
    equations
}

impl Equation {
    /// `None` on an overflow.
    fn add(&mut self, other: &Self, times: i128) -> Option<()> {
        for (&unknown, coefficient) in &other.terms {
            let own = self.terms.entry(unknown).or_default();
            *own = own.checked_add(coefficient.checked_mul(times)?)?;
            if *own == 0 {
                self.terms.remove(&unknown);
            }
        }
        self.constant = self.constant.checked_add(other.constant.checked_mul(times)?)?;
        Some(())
    }

    /// A common divisor of the coefficients that does not divide the constant.
    fn modulus(&self) -> Option<i128> {
        let divisor = self.terms.values().fold(0, |divisor: i128, coefficient| divisor.gcd(coefficient));
        Some(divisor).filter(|&divisor| divisor > 1 && self.constant % divisor != 0)
    }
}

/// Of these rows with these weights, if that refutes them.
pub fn remainder_of(weighted: &[(&Row, i128)], domains: Domains) -> Option<Remainder> {
    let (rows, mut sum, mut total) = (weighted.iter().map(|row| row.0).collect_vec(), Equation::default(), 0i128);
    for (equation, &(row, weight)) in equations(&rows, domains).iter().zip(weighted) {
        sum.add(equation, weight)?;
        total = total.checked_add(weight.checked_mul(row.allowed.nth(0)?.into())?)?;
    }
    let modulus = sum.modulus()?;
    let left = total.checked_sub(sum.constant)?.rem_euclid(modulus);
    Some(Remainder { modulus: modulus.try_into().ok()?, left: left.try_into().ok()?, total })
}

/// Positive weights for some of the rows, by their positions. It eliminates the unknowns whose coefficient is 1 or -1,
/// and stops after about `work`.
pub fn indivisible(
    rows: &[Row],
    domains: Domains,
    meter: &mut Meter,
    work: u64,
) -> Option<(Vec<(usize, i128)>, Remainder)> {
    let until = meter.spent() + work;
    let positions =
        rows.iter().positions(|row| !row.allowed.is_empty() && progression(&row.allowed).1 != 1).collect_vec();
    let chosen = positions.iter().map(|&position| &rows[position]).collect_vec();
    meter.spend(chosen.iter().map(|row| 100 + 40 * row.form.terms.len()).sum());
    let equations = equations(&chosen, domains);
    let uses = equations.iter().flat_map(|equation| equation.terms.keys().copied()).counts();
    let (mut pivots, mut pivot_of) = (Vec::<Pivot>::new(), FxHashMap::<usize, usize>::default());
    for (row, mut equation) in equations.into_iter().enumerate().sorted_by_key(|(_, equation)| equation.terms.len()) {
        let mut added = Vec::new();
        while let Some(&number) = equation.terms.keys().filter_map(|unknown| pivot_of.get(unknown)).min() {
            let pivot = &pivots[number];
            let times = -equation.terms[&pivot.unknown] * pivot.equation.terms[&pivot.unknown];
            meter.spend(3 * equation.terms.len() + 8 * pivot.equation.terms.len());
            equation.add(&pivot.equation, times)?;
            added.push((number, times));
            if meter.spent() > until {
                return None;
            }
        }
        if let Some(modulus) = equation.modulus().filter(|&modulus| modulus <= i128::from(u32::MAX)) {
            let weights = unfolded(row, added, &pivots, modulus);
            let remainder =
                remainder_of(&weights.iter().map(|&(row, weight)| (chosen[row], weight)).collect_vec(), domains)?;
            return Some((weights.into_iter().map(|(row, weight)| (positions[row], weight)).collect(), remainder));
        }
        let units = equation.terms.iter().filter(|term| term.1.abs() == 1).map(|term| (uses[term.0], *term.0));
        if let Some((_, unknown)) = units.min() {
            pivot_of.insert(unknown, pivots.len());
            pivots.push(Pivot { row, unknown, equation, added });
        }
    }
    None
}

/// The weight of each row in an equation, as a remainder. In order.
fn unfolded(row: usize, added: Vec<(usize, i128)>, pivots: &[Pivot], modulus: i128) -> Vec<(usize, i128)> {
    let (mut weights, mut pending) = (vec![(row, 1)], BTreeMap::from_iter(added));
    while let Some((number, times)) = pending.pop_last() {
        let times = times.rem_euclid(modulus);
        if times != 0 {
            weights.push((pivots[number].row, times));
            for &(earlier, inner) in &pivots[number].added {
                let total = pending.entry(earlier).or_default();
                *total = total.rem_euclid(modulus) + times * inner.rem_euclid(modulus);
            }
        }
    }
    weights.sort_unstable();
    weights
}
