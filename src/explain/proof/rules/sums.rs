//! Adding up comparisons, and bounding both sides. All of it is exact: an overflow gives no argument.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Argument;
use super::rows::Row;
use crate::explain::proof::view::{MOST_ENUMERATED, View, only_variable, value_at, variables_of};
use crate::model::{Domain, Expression, Operator, Relation, Value, VariableId};

/// Comparisons, added up, put something that is at least `least` below something that is at most `most`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Imbalance {
    pub least: i128,
    pub most: i128,
    /// What each comparison is multiplied by.
    pub weights: Vec<i128>,
    /// Their authors wrote the larger side first, as in "the sum is at least 5".
    pub is_reversed: bool,
    /// No variable stands on both sides, so the two figures are bounds on the sides as they are written.
    pub keeps_sides: bool,
    /// It counts on terms being all different.
    pub uses_distinctness: bool,
    /// If each comparison is on how often a value occurs, or on the load of a bin: those values.
    pub counted: Option<Vec<Value>>,
    pub shortage: Option<Box<Shortage>>,
    pub variables: Vec<VariableId>,
}

/// Some comparisons ask for a total, and the others put a limit on it. Where one side has none, the domains do that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Shortage {
    pub needed: i128,
    pub allowed: i128,
    /// Of those that ask and of those that limit: positions among the parts of the argument.
    pub parts: [Vec<usize>; 2],
    /// If what is asked for is variables with these values.
    pub values: Option<Domain>,
}

/// The terms that are bounded together: those of one variable, if its values or their corners are few, or else one term.
struct Factor<'a> {
    variable: Option<VariableId>,
    entries: Vec<Entry<'a>>,
}

struct Entry<'a> {
    row: usize,
    /// As it counts in `smaller − larger`.
    coefficient: i128,
    term: &'a Expression,
    is_on_larger_side: bool,
}

fn factors<'a>(rows: impl Iterator<Item = &'a Row>, view: &View) -> Vec<Factor<'a>> {
    let (mut factors, mut positions) = (Vec::new(), FxHashMap::default());
    for (row, Row { smaller, larger, .. }) in rows.enumerate() {
        for (form, is_on_larger_side) in [(smaller, false), (larger, true)] {
            for (coefficient, term) in &form.terms {
                let variable = only_variable(term)
                    .filter(|&variable| has_straight_pieces(term) || view.domain(variable).size() <= MOST_ENUMERATED);
                let position = *positions.entry(variable.ok_or(term)).or_insert_with(|| {
                    factors.push(Factor { variable, entries: Vec::new() });
                    factors.len() - 1
                });
                let coefficient = if is_on_larger_side { coefficient.saturating_neg() } else { *coefficient };
                factors[position].entries.push(Entry { row, coefficient, term, is_on_larger_side });
            }
        }
    }
    factors
}

impl Factor<'_> {
    /// Values of its entries' terms. Every weighted sum of them is least at one of these points.
    fn points(&self, view: &View) -> Option<Vec<Vec<Value>>> {
        let Some(variable) = self.variable else {
            let (low, high) = view.bounds(self.entries[0].term)?;
            return Some(vec![vec![low; self.entries.len()], vec![high; self.entries.len()]]);
        };
        let point = |value| self.entries.iter().map(|entry| value_at(entry.term, value)).collect();
        if !self.entries.iter().all(|entry| has_straight_pieces(entry.term)) {
            return view.domain(variable).values().map(point).collect();
        }
        let cuts = self.entries.iter().filter_map(|entry| threshold(entry.term));
        corners(view.domain(variable), cuts).into_iter().map(point).collect()
    }
}

/// The constant, if `term` compares a variable with one.
fn threshold(term: &Expression) -> Option<Value> {
    let Expression::Call(Operator::Compare(_), operands) = term else { return None };
    let [Expression::Variable(_), Expression::Constant(value)] = **operands else { return None };
    Some(value)
}

/// Whether it is linear in its variable, but for a jump at a threshold.
fn has_straight_pieces(term: &Expression) -> bool {
    matches!(term, Expression::Variable(_)) || threshold(term).is_some()
}

/// The values of `domain` that are cuts, and the first and the last of those between two cuts.
fn corners(domain: &Domain, cuts: impl Iterator<Item = Value>) -> Vec<Value> {
    let starts = cuts.flat_map(|cut| [cut, cut + 1]).chain([Value::MIN, Value::MAX]).sorted_unstable().dedup();
    let pieces = starts.tuple_windows().map(|(start, next)| domain.intersection(&Domain::range(start, next - 1)));
    pieces.filter_map(|piece| piece.bounds()).flat_map(<[Value; 2]>::from).dedup().collect()
}

/// Each row comes with its multiplier, which is positive.
pub fn added_up(rows: &[(Row, i128)], view: &View, work: &mut u64) -> Option<Argument> {
    let is_written = |row: usize| !rows[row].0.is_distinctness;
    let (mut least, mut most, mut variables, mut keeps_sides) = (0i128, 0i128, Vec::new(), true);
    // What the distinctness of terms adds to the gap, and whether they stand on the smaller and on the larger side.
    let (mut tightening, mut distinct_sides) = (0i128, [false; 2]);
    for factor in factors(rows.iter().map(|(row, _)| row), view) {
        let points = factor.points(view)?;
        *work += 30 * (points.len() * factor.entries.len()) as u64;
        let weights = factor.entries.iter().map(|entry| entry.coefficient.checked_mul(rows[entry.row].1));
        let weights: Vec<_> = weights.collect::<Option<_>>()?;
        let total = |point: &Vec<Value>| {
            let mut shares = weights.iter().zip(point).map(|(weight, &value)| weight.checked_mul(value.into()));
            shares.try_fold(0, |total: i128, share| total.checked_add(share?))
        };
        let lowest = points.iter().map(total).collect::<Option<Vec<_>>>()?.into_iter().min()?;
        let stands_on = |is_larger| {
            factor.entries.iter().any(|entry| is_written(entry.row) && entry.is_on_larger_side == is_larger)
        };
        let sides = [stands_on(false), stands_on(true)];
        match sides {
            [false, false] => tightening = tightening.checked_add(lowest)?,
            [true, false] => least = least.checked_add(lowest)?,
            [true, true] if lowest >= 0 => least = least.checked_add(lowest)?,
            _ => most = most.checked_sub(lowest)?,
        }
        if factor.entries.iter().any(|entry| !is_written(entry.row)) {
            distinct_sides = [distinct_sides[0] || sides[0], distinct_sides[1] || sides[1]];
        }
        keeps_sides &= sides != [true, true] && distinct_sides != [true, true];
        variables.extend(factor.entries.iter().flat_map(|entry| variables_of(entry.term)));
    }
    for (row, multiplier) in rows {
        let allowance = row.larger.constant.checked_mul(*multiplier)?;
        if row.is_distinctness {
            tightening = tightening.checked_sub(allowance)?;
        } else {
            least = least.checked_add(row.smaller.constant.checked_mul(*multiplier)?)?;
            most = most.checked_add(allowance)?;
        }
    }
    if distinct_sides[0] {
        least = least.checked_add(tightening)?;
    } else {
        most = most.checked_sub(tightening)?;
    }
    let written: Vec<_> = rows.iter().filter(|(row, _)| !row.is_distinctness).collect();
    let imbalance = Imbalance {
        least,
        most,
        weights: written.iter().map(|(_, multiplier)| *multiplier).collect(),
        is_reversed: written.iter().all(|(row, _)| row.is_reversed),
        keeps_sides,
        uses_distinctness: written.len() < rows.len(),
        counted: written.iter().map(|(row, _)| row.counted).collect(),
        shortage: if written.len() == rows.len() { shortage(rows).map(Box::new) } else { None },
        variables,
    };
    (least > most).then_some(Argument::Sum(imbalance))
}

fn shortage(rows: &[(Row, i128)]) -> Option<Shortage> {
    let owners = rows.iter().map(|(row, _)| row.part).sorted_unstable().dedup().collect_vec();
    let (mut needed, mut allowed, mut parts, mut asked) = (0i128, 0i128, [Vec::new(), Vec::new()], Vec::new());
    let (mut limited, mut is_weighted) = (Vec::new(), [false; 2]);
    for (Row { part, smaller, larger, .. }, multiplier) in rows {
        let is_demand = smaller.terms.is_empty();
        let is_plain = smaller.terms.iter().chain(&larger.terms).all(|term| term.0 > 0);
        if !is_plain || is_demand == larger.terms.is_empty() {
            return None;
        }
        is_weighted[usize::from(is_demand)] |= *multiplier != 1;
        if is_demand {
            needed = needed.checked_add(smaller.constant.checked_sub(larger.constant)?.checked_mul(*multiplier)?)?;
            asked.extend(&larger.terms);
        } else {
            limited.extend(&smaller.terms);
            allowed = allowed.checked_add(larger.constant.checked_sub(smaller.constant)?.checked_mul(*multiplier)?)?;
        }
        parts[usize::from(!is_demand)].extend(owners.binary_search(part));
    }
    // Shifts may be counted in hours, but the figures of one side must be those that its author wrote.
    if is_weighted == [true; 2] {
        return None;
    }
    let value = |(coefficient, term): &(i128, Expression)| match term {
        _ if is_weighted != [false; 2] => None,
        Expression::Call(Operator::Compare(Relation::Equal), _) if *coefficient == 1 => threshold(term),
        _ => None,
    };
    let values = if asked.is_empty() { limited } else { asked }
        .into_iter()
        .map(value)
        .collect::<Option<Vec<_>>>()
        .map(Domain::from_values);
    let parts = parts.map(|own| own.into_iter().sorted_unstable().dedup().collect_vec());
    (if parts.iter().any(Vec::is_empty) { values.is_some() && owners.len() > 1 } else { needed > allowed })
        .then_some(Shortage { needed, allowed, parts, values })
}
