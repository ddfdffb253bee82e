//! Sums of rows in exact arithmetic, from multipliers that floating point proposed.

use num_integer::Integer;
use rustc_hash::FxHashMap;

use super::pool::LARGEST_NUMBER;
use crate::engine::lcg::{Atom, Goal, Row, Trail, View};
use crate::model::Value;

/// The multipliers are scaled so that their largest product with a coefficient is near this.
const PRECISION: f64 = (1u64 << 46) as f64;
/// The fractions in a cut are rounded to multiples of one over this.
const CUT_DENOMINATOR: i128 = 2520;
const LARGEST_CUT_COEFFICIENT: Value = 1 << 26;
const LONGEST_CUT: usize = 500;

/// `Σ terms ≤ limit`.
pub struct Total {
    pub terms: Vec<(Value, View)>,
    pub limit: i128,
    pub work: usize,
}

/// `Σ coefficient · variable`, compared with `limit`.
#[derive(Default)]
struct Sum {
    coefficients: FxHashMap<usize, i128>,
    limit: i128,
}

impl Sum {
    fn add(&mut self, factor: i128, terms: &[(Value, View)], limit: i128) {
        for &(coefficient, view) in terms {
            *self.coefficients.entry(view.variable()).or_default() += factor * i128::from(view.signed(coefficient));
        }
        self.limit += factor * limit;
    }

    fn terms(&self) -> impl Iterator<Item = (i128, View)> {
        let terms = self.coefficients.iter().map(|(&variable, &coefficient)| View::term(coefficient, variable));
        terms.filter(|term| term.0 != 0)
    }

    fn into_row(self) -> Option<Row> {
        let divisor = self.terms().fold(0, |divisor, term| if divisor == 1 { 1 } else { term.0.gcd(&divisor) }).max(1);
        let terms = self.terms().map(|(coefficient, view)| Some(((coefficient / divisor).try_into().ok()?, view)));
        Some(Row { guard: Atom::TRUE, terms: terms.collect::<Option<_>>()?, limit: self.limit.div_euclid(divisor) })
    }
}

/// The power of two that the multipliers are scaled by. `None` if they are too large for any.
fn unit(rows: &[(f64, &Row)], largest_other: Value) -> Option<f64> {
    let size =
        |(multiplier, row): &(f64, &Row)| multiplier.abs() * row.terms.iter().map(|t| t.0).max().unwrap_or(1) as f64;
    let largest = rows.iter().map(size).fold(largest_other as f64, f64::max);
    let is_sane = rows.iter().all(|row| row.0.is_finite()) && largest <= PRECISION;
    is_sane.then(|| (PRECISION / largest).log2().floor().exp2())
}

impl Total {
    /// The rows, whose multipliers are not negative, plus the equation of the goal.
    pub fn of(rows: &[(f64, &Row)], goal: Option<&Goal>) -> Option<Self> {
        let weights = goal.iter().flat_map(|goal| &goal.terms).map(|term| term.0);
        let (unit, mut sum) = (unit(rows, weights.max().unwrap_or(1))?, Sum::default());
        if let Some(goal) = goal {
            sum.add(unit as i128, &goal.terms, -goal.constant);
            sum.add(unit as i128, &[(1, -goal.cost.view)], 0);
        }
        for &(multiplier, row) in rows {
            sum.add((multiplier * unit).round() as i128, &row.terms, row.limit);
        }
        let work = 8 * rows.iter().map(|row| row.1.terms.len()).sum::<usize>() + 12 * sum.coefficients.len();
        sum.into_row().map(|row| Self { terms: row.terms, limit: row.limit, work })
    }
}

/// Gomory's mixed-integer rounding of a sum of rows, each with its slack. It holds within the bounds of `trail`.
pub fn rounding_cut(rows: &[(f64, &Row)], value_of: impl Fn(View) -> f64, trail: &Trail) -> Option<Row> {
    let unit = unit(rows, 1)?;
    let rows: Vec<_> = rows.iter().map(|&(multiplier, row)| ((multiplier * unit).round() as i128, row)).collect();
    let mut sum = Sum::default();
    for &(multiplier, row) in &rows {
        sum.add(multiplier, &row.terms, row.limit);
    }
    // Each variable is measured from its nearer bound, so that it is not negative.
    let from_nearer = |(coefficient, view): (i128, View)| {
        let is_low = 2.0 * value_of(view) <= (trail.lower(view) + trail.upper(view)) as f64;
        if is_low { (coefficient, view) } else { (-coefficient, -view) }
    };
    let terms: Vec<_> = sum.terms().map(from_nearer).collect();
    let limit = sum.limit - terms.iter().map(|&(c, view)| c * i128::from(trail.lower(view))).sum::<i128>();
    let mut rounding = Rounding::new(limit, unit as i128)?;
    let mut cut = Sum::default();
    for (coefficient, view) in terms {
        let rounded = rounding.apply(coefficient, (trail.upper(view) - trail.lower(view)).into())?;
        cut.add(rounded, &[(1, view)], trail.lower(view).into());
    }
    for (multiplier, row) in rows {
        let least: i128 = row.terms.iter().map(|&(c, view)| i128::from(c) * i128::from(trail.lower(view))).sum();
        cut.add(-rounding.apply(multiplier, (row.limit - least).max(0))?, &row.terms, row.limit);
    }
    cut.limit += rounding.limit();
    let is_tame =
        |row: &Row| row.terms.iter().all(|term| term.0 <= LARGEST_CUT_COEFFICIENT) && row.limit.abs() < 1 << 62;
    cut.into_row().filter(|row| row.terms.len() <= LONGEST_CUT && is_tame(row))
}

/// Divides `Σ coefficient · integer ≤ limit` by `divisor` and rounds it, where no integer is negative.
struct Rounding {
    divisor: i128,
    quotient: i128,
    remainder: i128,
    /// What rounding coefficients up may have added, in parts of which `divisor - remainder` make 1.
    excess: i128,
}

impl Rounding {
    /// `None` if the limit is so near a multiple of the divisor that nothing would be cut off.
    fn new(limit: i128, divisor: i128) -> Option<Self> {
        let (quotient, remainder) = limit.div_mod_floor(&divisor);
        let is_useful = 50 * remainder > divisor && 50 * (divisor - remainder) > divisor;
        (is_useful && quotient.abs() < LARGEST_NUMBER.into()).then_some(Self {
            divisor,
            quotient,
            remainder,
            excess: 0,
        })
    }

    /// The new coefficient of an integer that is at most `range`.
    fn apply(&mut self, coefficient: i128, range: i128) -> Option<i128> {
        let (whole, (quotient, remainder)) = (self.divisor - self.remainder, coefficient.div_mod_floor(&self.divisor));
        let exact = CUT_DENOMINATOR * (quotient * whole + (remainder - self.remainder).max(0));
        let (down, left) = exact.div_mod_floor(&whole);
        let added = (whole - left).saturating_mul(range);
        // Noise in the multipliers leaves many coefficients just under a whole number.
        let is_noise = left > 0 && added < whole / 1000;
        self.excess += if is_noise { added } else { 0 };
        Some(down + i128::from(is_noise)).filter(|rounded| rounded.abs() < LARGEST_NUMBER.into())
    }

    fn limit(&self) -> i128 {
        CUT_DENOMINATOR * self.quotient + self.excess / (self.divisor - self.remainder)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use itertools::Itertools;
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::budget::Budget;
    use crate::engine::lcg::{Formula, Learner};
    use crate::model::random::seeds;

    #[test]
    fn no_multipliers_give_a_total_or_a_cut_that_an_integer_point_breaks() {
        let (mut formula, mut cutting) = (Formula::default(), 0);
        formula.bounds = vec![(0, 0), (0, 1), (-3, 2), (1, 4), (-1, 0)];
        let points = formula.bounds.iter().map(|&(low, high)| low..=high).multi_cartesian_product().collect_vec();
        let trail = Learner::new(&Arc::new(formula), &Budget::unlimited()).trail;
        let holds = |terms: &[(Value, View)], limit, point: &[Value]| {
            terms.iter().map(|&(c, v)| i128::from(c) * i128::from(v.signed(point[v.variable()]))).sum::<i128>() <= limit
        };
        for seed in seeds(400) {
            let (mut random, size) = (SmallRng::seed_from_u64(seed), [1, 1, 1000][seed as usize % 3]);
            let mut row = || {
                let terms = (1..5).map(|v| (random.random_range(1..7 * size), View(2 * v + random.random_range(0..2))));
                Row {
                    terms: terms.collect(),
                    guard: Atom::TRUE,
                    limit: random.random_range(-3 * size..12 * size).into(),
                }
            };
            let rows = [row(), row()];
            let signed =
                rows.iter().map(|row| (random.random_range(-9..9) as f64 / (7 * size) as f64, row)).collect_vec();
            let positive = signed.iter().map(|&(multiplier, row)| (multiplier.abs(), row)).collect_vec();
            let (total, cut) = (Total::of(&positive, None).unwrap(), rounding_cut(&signed, |_| 0.4, &trail));
            for point in &points {
                let is_feasible = rows.iter().all(|row| holds(&row.terms, row.limit, point));
                let meets_cut = cut.as_ref().is_none_or(|cut| holds(&cut.terms, cut.limit, point));
                assert!(!is_feasible || (meets_cut && holds(&total.terms, total.limit, point)), "seed {seed}");
                cutting += usize::from(!meets_cut);
            }
        }
        assert!(cutting > 1000);
    }
}
