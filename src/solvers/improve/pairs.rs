//! The entrant that anneals a model whose costs are tables over pairs. It keeps what each state of each unit would cost, so
//! a step draws among all the states of a unit at once (the heat bath).

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::completion::Completion;
use crate::budget::Meter;
use crate::engine::OutOfBudget;
use crate::reformulate::Pairwise;
use crate::solvers::contract::{Context, Solution, Solver, Started, Statistics, Step, Unable};

/// In the first cooling. Each is a little longer than the last.
const FIRST_SWEEPS: f64 = 50.0;
const GROWTH: f64 = 1.03;
/// A state that costs so many temperatures more than the best is never drawn.
const REACH: f32 = 9.0;

struct Pairs<'a> {
    pairwise: Pairwise,
    /// By unit: each neighbour, with a row over its states for each state of the unit.
    links: Vec<Vec<(usize, Vec<f32>)>>,
    /// By unit and state: the cost of the unit alone, and with its neighbours as they are.
    alone: Vec<Vec<f32>>,
    fields: Vec<Vec<f32>>,
    states: Vec<usize>,
    cost: f64,
    /// The cheapest states so far, and those of this cooling.
    best: (f64, Vec<usize>),
    offered: f64,
    /// The least and the greatest difference within a table.
    scales: (f32, f32),
    /// What a broken rule costs.
    fine: f32,
    first_temperature: f32,
    sweep: f64,
    sweeps: f64,
    weights: Vec<f32>,
    completion: Completion<'a>,
    random: SmallRng,
    meter: Meter,
}

pub fn start<'a>(context: &Context<'a>, _: &()) -> Started<'a> {
    let pairwise = Pairwise::of(context.problem.model, &context.budget).filter(|pairwise| pairwise.units.len() > 1);
    Ok(match pairwise {
        Some(pairwise) => Box::new(Pairs::new(pairwise, context)),
        None => Box::new(Unable("")),
    })
}

impl<'a> Pairs<'a> {
    fn new(mut pairwise: Pairwise, context: &Context<'a>) -> Self {
        let (count, tables) = (pairwise.units.len(), std::mem::take(&mut pairwise.tables));
        let ends = |table: &Vec<f32>| {
            table.iter().copied().filter(|price| price.is_finite()).minmax().into_option().unwrap_or_default()
        };
        let spans = tables.values().map(ends).map(|(least, most)| most - least).filter(|&span| span > 0.0);
        let (scales, has_costs) = spans.minmax().into_option().map_or(((1.0, 1.0), false), |scales| (scales, true));
        let fine = if has_costs { 2.0 * scales.1 } else { 1.0 };
        let (mut links, mut alone) =
            (vec![Vec::new(); count], (0..count).map(|unit| vec![0.0; pairwise.state_count(unit)]).collect_vec());
        for ([first, second], table) in tables {
            let (least, width) = (ends(&table).0, pairwise.state_count(second));
            let table = table.into_iter().map(|price| (price - least).min(fine)).collect_vec();
            if first == second {
                alone[first] = table;
            } else {
                links[second].push((
                    first,
                    (0..width).flat_map(|column| table[column..].iter().step_by(width)).copied().collect(),
                ));
                links[first].push((second, table));
            }
        }
        let mut meter = Meter::new(&context.budget);
        meter.spend(pairwise.work as usize);
        Self {
            pairwise,
            links,
            fields: alone.clone(),
            alone,
            states: vec![0; count],
            cost: 0.0,
            best: (f64::INFINITY, vec![0; count]),
            offered: f64::INFINITY,
            scales,
            fine,
            first_temperature: 0.0,
            sweep: FIRST_SWEEPS,
            sweeps: FIRST_SWEEPS,
            weights: Vec::new(),
            completion: Completion::new(context),
            random: SmallRng::seed_from_u64(context.seed),
            meter,
        }
    }

    /// Sums afresh, which also ends the drift of rounding errors.
    fn move_to(&mut self, states: Vec<usize>) {
        self.fields.clone_from(&self.alone);
        for (links, &state) in self.links.iter().zip(&states) {
            for (other, table) in links {
                let field = &mut self.fields[*other];
                self.meter.spend(5 + field.len() / 4);
                let row = &table[state * field.len()..];
                for (total, price) in field.iter_mut().zip(row) {
                    *total += price;
                }
            }
        }
        let twice =
            |(unit, &state): (usize, &usize)| f64::from(self.fields[unit][state]) + f64::from(self.alone[unit][state]);
        self.cost = states.iter().enumerate().map(twice).sum::<f64>() / 2.0;
        self.states = states;
    }

    /// From the best states, at a temperature between the scales.
    fn reheat(&mut self) {
        let (least, most) = (self.scales.0 / 3.0, self.fine / 4.0);
        let height = if self.best.0.is_finite() { self.random.random::<f32>().sqrt() } else { 1.0 };
        self.first_temperature = least * (most / least).powf(height);
        (self.sweep, self.sweeps) = (0.0, self.sweeps * GROWTH);
        self.move_to(self.best.1.clone());
    }

    fn draw(&mut self, unit: usize, temperature: f32) -> usize {
        let field = &self.fields[unit];
        let (least, mut total) =
            (field.iter().copied().fold(f32::INFINITY, |least, cost| if cost < least { cost } else { least }), 0.0);
        self.weights.clear();
        for &cost in field {
            if cost - least < REACH * temperature {
                total += ((least - cost) / temperature).exp();
            }
            self.weights.push(total);
        }
        let drawn = self.random.random::<f32>() * total;
        self.weights.partition_point(|&weight| weight <= drawn).min(field.len() - 1)
    }

    fn take_sweep(&mut self) {
        let last_temperature = self.scales.0 / 8.0;
        let temperature = self.first_temperature
            * (last_temperature / self.first_temperature).powf((self.sweep / self.sweeps) as f32);
        self.sweep += 1.0;
        for unit in 0..self.states.len() {
            let (old, new, mut work) = (self.states[unit], self.draw(unit, temperature), 15 + self.fields[unit].len());
            if new != old {
                self.cost += f64::from(self.fields[unit][new] - self.fields[unit][old]);
                self.states[unit] = new;
                for (other, table) in &self.links[unit] {
                    let field = &mut self.fields[*other];
                    let (added, removed) = (&table[new * field.len()..], &table[old * field.len()..]);
                    work += 4 + field.len() / 8;
                    for ((total, added), removed) in field.iter_mut().zip(added).zip(removed) {
                        *total += added - removed;
                    }
                }
            }
            self.meter.spend(work);
        }
        if self.cost <= self.best.0 {
            self.best.0 = self.cost;
            self.best.1.clone_from(&self.states);
        }
    }
}

impl Solver for Pairs<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        if self.completion.is_futile() {
            return Ok(Step::GaveUp(String::new()));
        }
        let until = self.meter.spent() + effort;
        while self.meter.spent() < until {
            if self.sweep >= self.sweeps {
                self.reheat();
            }
            self.take_sweep();
        }
        let width = |unit: usize| self.alone[unit].len();
        let states = &self.best.1;
        let is_broken = |(unit, &state): (usize, &usize)| {
            self.alone[unit][state] == self.fine
                || self.links[unit]
                    .iter()
                    .any(|(other, table)| table[state * width(*other) + states[*other]] == self.fine)
        };
        if self.best.0 >= self.offered || states.iter().enumerate().any(is_broken) {
            return Ok(Step::Paused);
        }
        self.offered = self.best.0;
        let chosen = self
            .pairwise
            .units
            .iter()
            .zip(states)
            .flat_map(|(unit, &state)| unit.iter().map(move |(variable, values)| (*variable, values[state])));
        Ok(self.completion.solution_with(&chosen.collect_vec()).map_or(Step::Paused, Step::Found))
    }

    fn require_better_than(&mut self, best: &Solution) {
        let state = |(unit, variables): (usize, &Vec<(crate::model::VariableId, Vec<i64>)>)| {
            (0..self.alone[unit].len()).find(|&state| {
                variables.iter().all(|(variable, values)| values[state] == best.values[variable.index()])
            })
        };
        let Some(states) = self.pairwise.units.iter().enumerate().map(state).collect() else { return };
        let own = self.states.clone();
        self.move_to(states);
        if self.cost < self.best.0 {
            self.best = (self.cost, self.states.clone());
        }
        self.offered = self.offered.min(self.cost);
        self.move_to(own);
    }

    fn work(&self) -> u64 {
        self.meter.spent() + self.completion.work()
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
