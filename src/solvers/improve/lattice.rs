//! The entrant for systems of linear equations, on which bounds see little. Their integer solutions are one point plus a
//! lattice. With a reduced basis, rounding finds those near the middle of the domains (Aardal, Hurkens and Lenstra).
//!
//! Its numbers are whole, but held in floating point. An error there only yields a candidate that fails its check.

use itertools::{Itertools, izip};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::completion::Completion;
use crate::budget::Meter;
use crate::engine::OutOfBudget;
use crate::model::{Constraint, Model, Value, VariableId};
use crate::reformulate::Row;
use crate::solvers::contract::{Context, Solution, Solver, Started, Statistics, Step, Unable};

const MOST_VARIABLES: usize = 200;
const LARGEST: f64 = 1e12;
/// Two neighbours of the basis change places if that shortens the first to this share.
const GAIN: f64 = 0.99;
/// What is left, after each try, of how far the aim has been pushed from the middle.
const MEMORY: f64 = 0.999;

type Vector = Vec<f64>;

struct Lattice<'a> {
    variables: Vec<VariableId>,
    bounds: Vec<(f64, f64)>,
    /// By variable: one over the square of its range, so that all ranges count alike.
    weights: Vector,
    /// Those that the point and the basis do not satisfy yet, each with its total.
    equations: Vec<(Vector, f64)>,
    point: Vector,
    basis: Vec<Vector>,
    /// What is left of each vector of the basis beside those before it, and the square of its length.
    orthogonal: Vec<(Vector, f64)>,
    aim: Vector,
    completion: Completion<'a>,
    random: SmallRng,
    meter: Meter,
}

/// Whether most of its constraints are sums.
pub fn may_suit(model: &Model) -> bool {
    let sums = model.constraints.iter().filter(|constraint| matches!(constraint, Constraint::Sum(_)));
    model.variables.len() <= 5 * MOST_VARIABLES && 2 * sums.count() > model.constraints.len()
}

pub fn start<'a>(context: &Context<'a>, _: &()) -> Started<'a> {
    let model = context.problem.model;
    let rows =
        model.constraints.iter().filter_map(|constraint| Row::of(constraint, &|own| &model.variable(own).domain));
    let is_linear = |row: &Row| row.form.others.is_empty() && row.form.terms.iter().all(|term| term.value.is_none());
    let rows = rows.filter(|row| is_linear(row) && row.target().is_some()).collect_vec();
    let terms = || rows.iter().flat_map(|row| &row.form.terms);
    let variables = terms().map(|term| term.variable).sorted_unstable().dedup().collect_vec();
    // With no coefficient but 1, the bounds do as well.
    if variables.len() > MOST_VARIABLES || terms().all(|term| term.weight.abs() == 1) {
        return Ok(Box::new(Unable("")));
    }
    let equation = |row: &Row| {
        let weight = |variable| {
            row.form.terms.iter().find(|term| term.variable == variable).map_or(0.0, |term| term.weight as f64)
        };
        (variables.iter().copied().map(weight).collect(), row.target().unwrap_or(0) as f64)
    };
    let bounds = variables.iter().map(|&own| model.variable(own).domain.bounds().unwrap_or_default());
    let bounds = bounds.map(|(low, high)| (low as f64, high as f64)).collect_vec();
    let unit = |axis: usize| (0..variables.len()).map(|own| f64::from(u8::from(own == axis))).collect();
    Ok(Box::new(Lattice {
        weights: bounds.iter().map(|(low, high)| (high - low + 1.0).powi(-2)).collect(),
        equations: rows.iter().map(equation).collect(),
        point: bounds.iter().map(|bounds| bounds.0).collect(),
        basis: (0..variables.len()).map(unit).collect(),
        orthogonal: Vec::new(),
        aim: bounds.iter().map(|(low, high)| low.midpoint(*high)).collect(),
        completion: Completion::new(context),
        random: SmallRng::seed_from_u64(context.seed),
        meter: Meter::new(&context.budget),
        bounds,
        variables,
    }))
}

fn add(vector: &mut [f64], factor: f64, other: &[f64]) {
    for (own, added) in vector.iter_mut().zip(other) {
        *own += factor * added;
    }
}

impl Lattice<'_> {
    fn product(&self, first: &[f64], second: &[f64]) -> f64 {
        izip!(first, second, &self.weights).map(|(a, b, weight)| a * b * weight).sum()
    }

    /// Euclid's algorithm leaves one vector that changes the sum. It brings the point to the total, and goes. `None` if no
    /// point has that total, or the numbers grow too large.
    fn impose(&mut self, (coefficients, total): &(Vector, f64)) -> Option<()> {
        let sum = |vector: &Vector| vector.iter().zip(coefficients).map(|(own, factor)| own * factor).sum::<f64>();
        let mut sums = self.basis.iter().map(sum).collect_vec();
        let least = |sums: &[f64]| {
            sums.iter().positions(|&own| own != 0.0).min_by(|&a, &b| sums[a].abs().total_cmp(&sums[b].abs()))
        };
        while let Some(pivot) = least(&sums) {
            self.meter.spend(self.basis.len() * self.point.len());
            let (vector, step) = (self.basis[pivot].clone(), sums[pivot]);
            for (other, own) in
                self.basis.iter_mut().zip(&mut sums).enumerate().filter(|entry| entry.0 != pivot).map(|entry| entry.1)
            {
                add(other, -(*own / step).round(), &vector);
                *own -= (*own / step).round() * step;
            }
            if sums.iter().filter(|&&own| own != 0.0).count() == 1 {
                let steps = ((total - sum(&self.point)) / step).round();
                add(&mut self.point, steps, &vector);
                self.basis.remove(pivot);
                break;
            }
        }
        let is_small = self.basis.iter().flatten().chain(&self.point).all(|own| own.abs() < LARGEST);
        (is_small && sum(&self.point) == *total).then_some(())
    }

    /// Gives how much of each earlier orthogonal vector lies in each vector of the basis.
    fn orthogonalise(&mut self) -> Vec<Vector> {
        self.meter.spend(self.basis.len().pow(2) * self.point.len() / 3);
        self.orthogonal.clear();
        let mut shares = Vec::new();
        for mut rest in self.basis.clone() {
            let mut own = Vec::new();
            for (earlier, square) in &self.orthogonal {
                own.push(self.product(&rest, earlier) / square);
                add(&mut rest, -own[own.len() - 1], earlier);
            }
            let square = self.product(&rest, &rest);
            self.orthogonal.push((rest, square));
            shares.push(own);
        }
        shares
    }

    /// The reduction of Lenstra, Lenstra and Lovász.
    fn reduce(&mut self) {
        let mut shares = self.orthogonalise();
        let mut squares = self.orthogonal.iter().map(|own| own.1).collect_vec();
        let (mut at, mut swaps_left) = (1, 50 * self.basis.len().pow(2));
        while at < self.basis.len() && swaps_left > 0 {
            self.meter.spend(10 + 3 * self.basis.len());
            for earlier in (0..at).rev() {
                let (times, (before, after)) = (shares[at][earlier].round(), self.basis.split_at_mut(at));
                if times != 0.0 {
                    self.meter.spend(after[0].len() / 4);
                    add(&mut after[0], -times, &before[earlier]);
                    let (before, after) = shares.split_at_mut(at);
                    add(&mut after[0], -times, &before[earlier]);
                    after[0][earlier] -= times;
                }
            }
            let share = shares[at][at - 1];
            let square = squares[at] + share * share * squares[at - 1];
            if square >= GAIN * squares[at - 1] {
                at += 1;
                continue;
            }
            let new_share = share * squares[at - 1] / square;
            (squares[at - 1], squares[at]) = (square, squares[at] * squares[at - 1] / square);
            self.basis.swap(at - 1, at);
            shares.swap(at - 1, at);
            shares[at - 1].pop();
            shares[at].push(new_share);
            for later in &mut shares[at + 1..] {
                let left = later[at - 1] - share * later[at];
                (later[at - 1], later[at]) = (later[at] + new_share * left, left);
            }
            (at, swaps_left) = ((at - 1).max(1), swaps_left - 1);
        }
        self.orthogonalise();
    }

    /// Babai's rounding, with some noise.
    fn approach_the_aim(&mut self) {
        self.meter.spend(20 + self.basis.len() * self.point.len() / 2);
        let mut rest = self.aim.iter().zip(&self.point).map(|(aim, own)| aim - own).collect_vec();
        for (vector, (orthogonal, square)) in self.basis.iter().zip(&self.orthogonal).rev() {
            let times = (self.product(&rest, orthogonal) / square + self.random.random_range(-0.1..0.1)).round();
            add(&mut self.point, times, vector);
            add(&mut rest, -times, vector);
        }
    }

    /// It pushes the aim away from the bounds that the point passes. Gives whether there are none.
    fn is_within_bounds(&mut self) -> bool {
        let mut is_within = true;
        for (aim, &value, &(low, high)) in izip!(&mut self.aim, &self.point, &self.bounds) {
            let (middle, shortfall) = (low.midpoint(high), value.clamp(low, high) - value);
            *aim = middle + MEMORY * (*aim - middle) + shortfall;
            is_within &= shortfall == 0.0;
        }
        is_within
    }
}

impl Solver for Lattice<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work() + effort;
        while self.work() < until {
            let equation = self.equations.pop();
            if self.completion.is_futile() || equation.as_ref().is_some_and(|equation| self.impose(equation).is_none())
            {
                return Ok(Step::GaveUp(String::new()));
            }
            if equation.is_some() {
                self.reduce();
            }
            self.approach_the_aim();
            if self.equations.is_empty() && self.is_within_bounds() {
                let chosen =
                    self.variables.iter().zip(&self.point).map(|(&variable, &value)| (variable, value as Value));
                if let Some(solution) = self.completion.solution_with(&chosen.collect_vec()) {
                    return Ok(Step::Found(solution));
                }
            }
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, _: &Solution) {}

    fn work(&self) -> u64 {
        self.meter.spent() + self.completion.work()
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
