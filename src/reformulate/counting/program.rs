//! The linear program that proposes multipliers. It takes a mixture of each factor's points, within the limits and at the
//! least cost. The simplex holds only the rows that its solutions have broken.

use itertools::Itertools;

use crate::budget::Meter;
use crate::simplex::{Scaled, Simplex, Status};

/// The place of the cost among the limits. It has no limit.
pub const COST: usize = 0;

/// The simplex keeps a square of numbers with this side.
const MOST_ROWS: usize = 1500;
const ROWS_PER_ROUND: usize = 200;
/// The simplex looks at the budget after each turn of this much work.
const TURN: u64 = 1_000_000;
const LEAST_VIOLATION: f64 = 1e-6;

/// What a factor adds to each sum, by the place of its limit.
pub type Point = Vec<(u32, i128)>;

/// Each copy takes one of the points.
pub struct Factor {
    pub points: Vec<Point>,
    pub copies: u64,
}

pub struct System {
    pub limits: Vec<i128>,
    pub factors: Vec<Factor>,
}

/// Multipliers are by limit, and none is negative.
pub enum Proposal {
    /// With these the limits add up to a contradiction.
    Ray(Vec<f64>),
    /// With these they add up to the best bound on the cost.
    Duals(Vec<f64>),
    TooLarge,
    Unfinished,
}

/// A column leads from a factor's cheapest point to another.
struct Program {
    /// Those of the limits, and then those that keep a mixture within its copies.
    rows: Vec<Scaled>,
    costs: Vec<f64>,
    lengths: Vec<f64>,
}

impl Program {
    fn add(&mut self, factor: &Factor) {
        let cost = |point: &Point| point.iter().find(|entry| entry.0 as usize == COST).map_or(0, |entry| entry.1);
        let Some(first) = factor.points.iter().min_by_key(|point| cost(point)) else { return };
        let (copies, mut mixture) = (factor.copies as f64, Vec::new());
        for &(place, share) in first {
            self.rows[place as usize].limit -= share as f64 * copies;
        }
        for point in factor.points.iter().filter(|&point| point != first) {
            let entries = point.iter().copied().merge(first.iter().map(|&(place, share)| (place, -share)));
            let changes = entries.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
            let changes = changes.filter(|&(place, change)| place as usize != COST && change != 0).collect_vec();
            // It costs no less than the first, so it is of use only if it relieves some limit.
            if changes.iter().all(|change| change.1 > 0) {
                continue;
            }
            // A column is as long as its largest effect, so that a gap of 1 still shows beside a wide domain.
            let length = changes.iter().map(|change| change.1.abs()).max().unwrap_or(1) as f64;
            let column = self.costs.len() as u32;
            for (place, change) in changes {
                self.rows[place as usize].terms.push((column, change as f64 / length));
            }
            mixture.push((column, length));
            self.costs.push((cost(point) - cost(first)) as f64 / length);
            self.lengths.push(length * copies);
        }
        if mixture.len() > 1 {
            let shortest = mixture.iter().map(|column| column.1).fold(f64::INFINITY, f64::min);
            let terms = mixture.into_iter().map(|(column, length)| (column, shortest / length)).collect();
            self.rows.push(Scaled { terms, limit: shortest * copies });
        }
    }

    /// Each is moved a little, and by a different amount, since ties make the simplex stall.
    fn nudged_costs(&self) -> Vec<f64> {
        let is_free = self.costs.iter().all(|&cost| cost == 0.0);
        let size = if is_free { 1.0 } else { 0.02 / self.lengths.iter().sum::<f64>() };
        self.costs
            .iter()
            .enumerate()
            .map(|(column, cost)| cost + size * (1.0 + (column as f64 * 0.618_034).fract()))
            .collect()
    }
}

/// The points are in the order of their places. It stops once the meter shows `until`.
pub fn propose(system: &System, meter: &mut Meter, until: u64) -> Proposal {
    let rows = system.limits.iter().map(|&limit| Scaled { terms: Vec::new(), limit: limit as f64 }).collect();
    let mut program = Program { rows, costs: Vec::new(), lengths: Vec::new() };
    for factor in &system.factors {
        meter.spend(factor.points.iter().map(|point| 20 + 10 * point.len()).sum());
        program.add(factor);
    }
    program.rows[COST].limit = 0.0;
    let mut simplex = Simplex::new(program.nudged_costs());
    simplex.set_bounds(program.lengths.iter().map(|&length| (0.0, length)));
    let (mut active, mut is_active) = (Vec::new(), vec![false; program.rows.len()]);
    let by_limit = |active: &[usize], multipliers: &mut dyn Iterator<Item = f64>| {
        let mut all = vec![0.0; program.rows.len()];
        for (&row, multiplier) in active.iter().zip(multipliers) {
            all[row] = multiplier.max(0.0);
        }
        all
    };
    while meter.spent() < until {
        let status = simplex.solve(f64::INFINITY, TURN);
        meter.spend(simplex.take_work());
        match status {
            Status::Stopped => continue,
            Status::Infeasible { row, sign } => {
                return Proposal::Ray(by_limit(
                    &active,
                    &mut simplex.inverse_row(row).iter().map(|entry| sign * entry),
                ));
            }
            Status::Optimal => {}
        }
        let depth = |row: usize| {
            let Scaled { terms, limit } = &program.rows[row];
            meter.spend(3 + terms.len());
            let total: f64 = terms.iter().map(|&(column, entry)| entry * simplex.value(column as usize)).sum();
            ((total - limit) / (1.0 + terms.len() as f64).sqrt(), row)
        };
        let broken =
            (0..is_active.len()).filter(|&row| !is_active[row]).map(depth).filter(|row| row.0 > LEAST_VIOLATION);
        let broken = broken.k_largest_by(ROWS_PER_ROUND, |a, b| a.0.total_cmp(&b.0)).collect_vec();
        if broken.is_empty() {
            return Proposal::Duals(by_limit(&active, &mut simplex.duals()));
        }
        if active.len() + broken.len() > MOST_ROWS.min(2 * simplex.tight_count() + 2 * ROWS_PER_ROUND) {
            for row in simplex.drop_loose_rows() {
                is_active[active.swap_remove(row)] = false;
            }
        }
        if active.len() + broken.len() > MOST_ROWS {
            return Proposal::TooLarge;
        }
        for (_, row) in broken {
            simplex.add_row(program.rows[row].clone());
            active.push(row);
            is_active[row] = true;
        }
    }
    Proposal::Unfinished
}
