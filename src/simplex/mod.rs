//! The dual simplex method on bounded columns, with steepest-edge pricing and a ratio test that flips bounds.
//!
//! Every column has two bounds, so any basis can be made dual feasible, and it can stop at any step with a bound.

mod factors;

use itertools::Itertools;

use factors::Factors;

const FEASIBILITY: f64 = 1e-7;
const SMALLEST_PIVOT: f64 = 1e-7;
const LEAST_WEIGHT: f64 = 1e-4;
const PIVOTS_BETWEEN_REBUILDS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    Optimal,
    /// This row of the inverse, times the sign, adds the rows up to one that cannot hold.
    Infeasible {
        row: usize,
        sign: f64,
    },
    /// The objective has passed the cutoff, or the work is done.
    Stopped,
}

/// `Σ coefficient · column ≤ limit`, with no coefficient larger than 1.
#[derive(Clone)]
pub struct Scaled {
    pub terms: Vec<(u32, f64)>,
    pub limit: f64,
}

/// An unknown, and a number that goes with it.
type Entry = (usize, f64);

/// A column, or the slack of a row.
#[derive(Clone, Copy)]
struct Unknown {
    low: f64,
    high: f64,
    reduced: f64,
    /// In the basis.
    position: Option<u32>,
}

pub struct Simplex {
    costs: Vec<f64>,
    /// The columns and then the slacks, as are the values.
    unknowns: Vec<Unknown>,
    values: Vec<f64>,
    rows: Vec<Scaled>,
    /// By column.
    entries: Vec<Vec<(u32, f64)>>,
    basis: Vec<usize>,
    factors: Factors,
    /// Rows have come or gone since the factors were made.
    is_stale: bool,
    /// By position: about the squared length of its row of the inverse, which is the steepest-edge weight.
    weights: Vec<f64>,
    work: usize,
    /// By unknown: room for a row of the tableau.
    tableau: Vec<f64>,
    pivots: usize,
}

impl Simplex {
    pub fn new(costs: Vec<f64>) -> Self {
        Self {
            unknowns: costs.iter().map(|&reduced| Unknown { low: 0.0, high: 0.0, reduced, position: None }).collect(),
            values: vec![0.0; costs.len()],
            rows: Vec::new(),
            entries: vec![Vec::new(); costs.len()],
            basis: Vec::new(),
            factors: Factors::default(),
            is_stale: false,
            weights: Vec::new(),
            work: 0,
            tableau: vec![0.0; costs.len()],
            pivots: 0,
            costs,
        }
    }

    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work) + self.factors.take_work()
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn value(&self, column: usize) -> f64 {
        self.values[column]
    }

    pub fn reduced(&self, column: usize) -> f64 {
        self.unknowns[column].reduced
    }

    pub fn objective(&self) -> f64 {
        self.costs.iter().zip(&self.values).map(|(cost, value)| cost * value).sum()
    }

    /// By row.
    pub fn duals(&self) -> impl Iterator<Item = f64> {
        self.unknowns[self.costs.len()..].iter().map(|slack| slack.reduced)
    }

    /// Right after [`Self::solve`].
    pub fn inverse_row(&self, position: usize) -> Vec<f64> {
        let mut unit = vec![0.0; self.rows.len()];
        unit[position] = 1.0;
        self.factors.solve_transposed(unit)
    }

    pub fn tight_count(&self) -> usize {
        self.basis.iter().filter(|&&unknown| unknown < self.costs.len()).count()
    }

    pub fn fractional_columns(&self, tolerance: f64) -> impl Iterator<Item = usize> {
        let columns = self.basis.iter().copied().filter(|&unknown| unknown < self.costs.len());
        columns.filter(move |&column| (self.values[column] - self.values[column].round()).abs() > tolerance)
    }

    /// The rows of the inverse that give a fractional column, the most promising for a cut first.
    pub fn fractional_rows(&self) -> impl Iterator<Item = Vec<f64>> {
        let promise = |column: usize| {
            let (position, fraction) = (self.unknowns[column].position? as usize, self.values[column].rem_euclid(1.0));
            Some((fraction * (1.0 - fraction) / self.weights[position], position))
        };
        let best_first = self.fractional_columns(0.03).filter_map(promise).sorted_by(|a, b| b.0.total_cmp(&a.0));
        best_first.map(|(_, position)| self.inverse_row(position))
    }

    pub fn add_row(&mut self, row: Scaled) {
        self.is_stale = true;
        self.weights.push(1.0);
        self.work += 10 + 2 * row.terms.len();
        for &(column, entry) in &row.terms {
            self.entries[column as usize].push((self.rows.len() as u32, entry));
        }
        self.values.push(row.limit - row.terms.iter().map(|&(j, entry)| entry * self.values[j as usize]).sum::<f64>());
        let position = Some(self.basis.len() as u32);
        self.basis.push(self.unknowns.len());
        self.unknowns.push(Unknown { low: 0.0, high: f64::INFINITY, reduced: 0.0, position });
        self.tableau.push(0.0);
        self.rows.push(row);
    }

    /// Gives the rows in the order of their removal. Each time, the last row takes the place of the one removed.
    pub fn drop_loose_rows(&mut self) -> Vec<usize> {
        let (first, mut dropped) = (self.costs.len(), Vec::new());
        for row in (0..self.rows.len()).rev() {
            let Some(position) = self.unknowns[first + row].position else { continue };
            self.is_stale = true;
            self.weights.swap_remove(position as usize);
            self.basis.swap_remove(position as usize);
            if let Some(&moved) = self.basis.get(position as usize) {
                self.unknowns[moved].position = Some(position);
            }
            self.rows.swap_remove(row);
            self.unknowns.swap_remove(first + row);
            self.values.swap_remove(first + row);
            dropped.push(row);
        }
        // The slacks that moved were not basic, so the basis still names the right unknowns.
        self.tableau.truncate(self.unknowns.len());
        for line in &mut self.entries {
            line.clear();
        }
        for (index, row) in (0..).zip(&self.rows) {
            self.work += 2 * row.terms.len();
            for &(column, entry) in &row.terms {
                self.entries[column as usize].push((index, entry));
            }
        }
        dropped
    }

    /// By column.
    pub fn set_bounds(&mut self, bounds: impl Iterator<Item = (f64, f64)>) {
        self.work += 3 * self.costs.len();
        self.refresh();
        let mut moves = Vec::new();
        for (column, (low, high)) in bounds.enumerate() {
            let unknown = &mut self.unknowns[column];
            unknown.low = low;
            unknown.high = high;
            let wanted = if unknown.reduced >= 0.0 { low } else { high };
            if unknown.position.is_none() && self.values[column] != wanted {
                moves.push((column, wanted));
            }
        }
        self.move_columns(&moves);
    }

    /// Gives new values to columns outside the basis.
    fn move_columns(&mut self, moves: &[(usize, f64)]) {
        if moves.is_empty() {
            return;
        }
        let mut change = vec![0.0; self.rows.len()];
        for &(column, value) in moves {
            let step = value - std::mem::replace(&mut self.values[column], value);
            self.work += self.entries[column].len();
            for &(row, entry) in &self.entries[column] {
                change[row as usize] += entry * step;
            }
        }
        for (&unknown, step) in self.basis.iter().zip(self.factors.solve(change)) {
            self.values[unknown] -= step;
        }
    }

    pub fn solve(&mut self, cutoff: f64, most_work: u64) -> Status {
        loop {
            self.refresh();
            if self.pivots > PIVOTS_BETWEEN_REBUILDS {
                self.rebuild();
            }
            self.work += self.factors.take_work();
            let Some((position, violation)) = self.leaving() else { return Status::Optimal };
            if self.work as u64 > most_work || (self.pivots.is_multiple_of(8) && self.objective() > cutoff) {
                return Status::Stopped;
            }
            if !self.step(position, violation) {
                return Status::Infeasible { row: position, sign: violation.signum() };
            }
        }
    }

    /// A position in the basis, and how much its value must rise.
    fn leaving(&mut self) -> Option<(usize, f64)> {
        self.work += 2 * self.basis.len() + self.costs.len() / 16;
        let violation = |&unknown: &usize| {
            let (Unknown { low, high, .. }, value) = (self.unknowns[unknown], self.values[unknown]);
            (low - value).max(0.0) + (high - value).min(0.0)
        };
        let score = |&(position, violation): &(usize, f64)| violation * violation / self.weights[position];
        let broken = self.basis.iter().map(violation).enumerate().filter(|found| found.1.abs() > FEASIBILITY);
        broken.max_by(|a, b| score(a).total_cmp(&score(b)))
    }

    /// The entries of the unknowns outside the basis in one row of the tableau.
    fn tableau_row(&mut self, inverse_row: &[f64]) -> Vec<(usize, f64)> {
        let (mut touched, mut work) = (Vec::new(), self.rows.len());
        for (index, &factor) in inverse_row.iter().enumerate().filter(|entry| entry.1.abs() > 1e-11) {
            let terms = self.rows[index].terms.iter().map(|&(column, entry)| (column as usize, entry));
            work += self.rows[index].terms.len();
            for (unknown, entry) in terms.chain([(self.costs.len() + index, 1.0)]) {
                if self.tableau[unknown] == 0.0 {
                    touched.push(unknown);
                }
                self.tableau[unknown] += factor * entry;
            }
        }
        self.work += work + 5 * touched.len();
        let entries = touched.into_iter().map(|unknown| (unknown, std::mem::take(&mut self.tableau[unknown])));
        entries.filter(|&(unknown, entry)| entry != 0.0 && self.unknowns[unknown].position.is_none()).collect()
    }

    /// The unknown that enters and its entry, and the columns that go to their other bounds.
    fn entering(&self, row: &[(usize, f64)], violation: f64) -> Option<(Entry, Vec<Entry>)> {
        let helps = |&&(unknown, entry): &&(usize, f64)| {
            let Unknown { low, high, .. } = self.unknowns[unknown];
            low < high && entry.abs() > SMALLEST_PIVOT && (self.values[unknown] == low) == (entry * violation < 0.0)
        };
        let ratio = |&(unknown, entry): &(usize, f64)| ((self.unknowns[unknown].reduced / entry).abs(), unknown, entry);
        let mut candidates = row.iter().filter(helps).map(ratio).collect_vec();
        let (mut left, mut flips) = (violation.abs(), Vec::new());
        let by_ratio = |a: &(f64, usize, f64), b: &(f64, usize, f64)| a.0.total_cmp(&b.0);
        for next in 0..candidates.len() {
            // Most steps end at one of the first few, so the rest are sorted only when they are needed.
            match next {
                0..4 => drop(candidates[next..].select_nth_unstable_by(0, by_ratio)),
                4 => candidates[next..].sort_unstable_by(by_ratio),
                _ => {}
            }
            let (ratio, unknown, entry) = candidates[next];
            let Unknown { low, high, .. } = self.unknowns[unknown];
            left -= entry.abs() * (high - low);
            if left <= FEASIBILITY {
                let ties = candidates[next..].iter().filter(|other| other.0 <= ratio + 1e-9 / entry.abs());
                return ties.max_by(|a, b| a.2.abs().total_cmp(&b.2.abs())).map(|best| ((best.1, best.2), flips));
            }
            flips.push((unknown, if self.values[unknown] == low { high } else { low }));
        }
        None
    }

    fn column_of(&self, unknown: usize) -> Vec<f64> {
        let mut column = vec![0.0; self.rows.len()];
        match self.entries.get(unknown) {
            Some(entries) => {
                for &(row, entry) in entries {
                    column[row as usize] = entry;
                }
            }
            None => column[unknown - self.costs.len()] = 1.0,
        }
        self.factors.solve(column)
    }

    /// False if nothing can enter.
    fn step(&mut self, position: usize, violation: f64) -> bool {
        let inverse_row = self.inverse_row(position);
        let (row, leaving) = (self.tableau_row(&inverse_row), self.basis[position]);
        let Some(((entering, entry), flips)) = self.entering(&row, violation) else { return false };
        let column = self.column_of(entering);
        if (column[position] - entry).abs() > 1e-6 * entry.abs() && self.pivots > 1 {
            self.rebuild();
            return true;
        }
        let bound = if violation > 0.0 { self.unknowns[leaving].low } else { self.unknowns[leaving].high };
        let price = self.unknowns[entering].reduced / entry;
        for &(unknown, entry) in &row {
            self.unknowns[unknown].reduced -= price * entry;
        }
        self.unknowns[entering].reduced = 0.0;
        self.unknowns[leaving].reduced = -price;
        self.move_columns(&flips);
        let stride = (self.values[leaving] - bound) / entry;
        for (&unknown, entry) in self.basis.iter().zip(&column) {
            self.values[unknown] -= stride * entry;
        }
        self.values[entering] += stride;
        self.values[leaving] = bound;
        self.reweigh(position, inverse_row, &column);
        self.factors.exchange(position, &column);
        self.unknowns[std::mem::replace(&mut self.basis[position], entering)].position = None;
        self.unknowns[entering].position = Some(position as u32);
        self.pivots += 1;
        true
    }

    /// Before the exchange (Forrest and Goldfarb).
    fn reweigh(&mut self, position: usize, inverse_row: Vec<f64>, column: &[f64]) {
        let own: f64 = inverse_row.iter().map(|entry| entry * entry).sum();
        self.work += column.len();
        for ((weight, product), entry) in self.weights.iter_mut().zip(self.factors.solve(inverse_row)).zip(column) {
            if *entry != 0.0 {
                let ratio = entry / column[position];
                *weight = (*weight + ratio * (ratio * own - 2.0 * product)).max(LEAST_WEIGHT);
            }
        }
        self.weights[position] = (own / column[position].powi(2)).max(LEAST_WEIGHT);
    }

    fn refresh(&mut self) {
        if (self.is_stale || self.factors.is_worn()) && !self.factorise() {
            self.reprice();
        }
    }

    /// Gives false if slacks had to take the places of columns that depend on the others.
    fn factorise(&mut self) -> bool {
        self.work += self.factors.take_work() + 100;
        self.is_stale = false;
        let (first, slacks) = (self.costs.len(), (0..self.rows.len() as u32).map(|row| [(row, 1.0)]).collect_vec());
        let column =
            |&unknown: &usize| self.entries.get(unknown).map_or_else(|| &slacks[unknown - first][..], Vec::as_slice);
        match Factors::new(&self.basis.iter().map(column).collect_vec()) {
            Ok(factors) => self.factors = factors,
            Err(replacements) => {
                for &(position, _) in &replacements {
                    self.unknowns[self.basis[position]].position = None;
                }
                for (position, row) in replacements {
                    (self.basis[position], self.weights[position]) = (first + row, 1.0);
                    self.unknowns[first + row].position = Some(position as u32);
                }
                self.factorise();
                return false;
            }
        }
        true
    }

    /// Computes the factors, the reduced costs and the values afresh, which ends the drift of rounding errors.
    fn rebuild(&mut self) {
        self.factorise();
        self.pivots = 1;
        self.reprice();
    }

    fn reprice(&mut self) {
        let gains = self.basis.iter().map(|&unknown| self.costs.get(unknown).map_or(0.0, |cost| -cost)).collect();
        let (first, duals) = (self.costs.len(), self.factors.solve_transposed(gains));
        self.work += 1000 + 2 * self.entries.iter().map(Vec::len).sum::<usize>();
        for (index, unknown) in self.unknowns.iter_mut().enumerate() {
            unknown.reduced = match self.entries.get(index) {
                _ if unknown.position.is_some() => 0.0,
                Some(entries) => entries.iter().fold(self.costs[index], |sum, &(row, e)| sum + duals[row as usize] * e),
                None => duals[index - first].max(0.0),
            };
            self.values[index] = match unknown.position {
                Some(_) => 0.0,
                None if unknown.reduced >= 0.0 => unknown.low,
                None => unknown.high,
            };
        }
        let room = |row: &Scaled| row.terms.iter().fold(row.limit, |room, &(j, e)| room - e * self.values[j as usize]);
        let rooms = self.rows.iter().map(room).collect();
        for (&unknown, value) in self.basis.iter().zip(self.factors.solve(rooms)) {
            self.values[unknown] = value;
        }
    }
}

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};
    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;
    use crate::model::random::seeds;

    #[test]
    fn it_agrees_with_another_solver_as_rows_come_and_bounds_change() {
        let mut verdicts = [0, 0];
        for seed in seeds(100) {
            let mut random = SmallRng::seed_from_u64(seed);
            let costs = (0..6).map(|_| random.random_range(-5..6).into()).collect_vec();
            let mut simplex = Simplex::new(costs.clone());
            for round in 0..8 {
                let terms =
                    (0..6).map(|j| (j, f64::from(random.random_range(-4..5)) / 4.0)).filter(|t| t.1 != 0.0).collect();
                simplex.add_row(Scaled { terms, limit: random.random_range(-3..4).into() });
                let bounds = (0..6).map(|_| (random.random_range(-2..1).into(), random.random_range(0..3).into()));
                let bounds = bounds.collect_vec();
                simplex.set_bounds(bounds.iter().copied());
                let mut peer = Problem::new(OptimizationDirection::Minimize);
                let columns = costs.iter().zip(bounds).map(|(&cost, bounds)| peer.add_var(cost, bounds)).collect_vec();
                for row in &simplex.rows {
                    let terms = row.terms.iter().map(|&(j, entry)| (columns[j as usize], entry)).collect_vec();
                    peer.add_constraint(terms, ComparisonOp::Le, row.limit);
                }
                let expected = peer.solve().ok().and_then(|solved| solved.into_solution().ok());
                assert_eq!(
                    simplex.solve(f64::INFINITY, u64::MAX) == Status::Optimal,
                    expected.is_some(),
                    "seed {seed}"
                );
                verdicts[usize::from(expected.is_some())] += 1;
                assert!(
                    expected.is_none_or(|best| (best.objective() - simplex.objective()).abs() < 1e-6),
                    "seed {seed}"
                );
                match round % 4 {
                    1 => simplex.rebuild(),
                    3 => drop(simplex.drop_loose_rows()),
                    _ => {}
                }
            }
        }
        assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
    }
}
