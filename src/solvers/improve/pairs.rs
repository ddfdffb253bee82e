//! The entrant that anneals a model whose costs are tables over pairs. It keeps what each state of each unit would cost, so
//! a step draws among all the states of a unit at once (the heat bath). It heats and cools one region at a time.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::completion::Completion;
use crate::budget::Meter;
use crate::engine::OutOfBudget;
use crate::reformulate::Pairwise;
use crate::solvers::contract::{Context, Solution, Solver, Started, Statistics, Step, Unable};

/// In units. These three were tuned on frequency assignment.
const LARGEST_REGION: usize = 15;
const SWEEPS: u8 = 10;
/// The usual rise that is kept, as a share of the least cost.
const SLACK: f64 = 0.02;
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
    /// The cheapest states so far.
    best: (f64, Vec<usize>),
    offered: f64,
    /// The least and the greatest difference within a table.
    scales: (f32, f32),
    /// What a broken rule costs.
    fine: f32,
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
        let mut pairs = Self {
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
            weights: Vec::new(),
            completion: Completion::new(context),
            random: SmallRng::seed_from_u64(context.seed),
            meter,
        };
        pairs.move_to(vec![0; count]);
        pairs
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

    /// Units that hang together, around a random one.
    fn region(&mut self) -> Vec<usize> {
        let size = self.random.random_range(2..=LARGEST_REGION);
        let mut region = vec![self.random.random_range(0..self.states.len())];
        for _ in 0..4 * size {
            let from = region[self.random.random_range(0..region.len())];
            let next = self.links[from].choose(&mut self.random).map(|link| link.0);
            region.extend(next.filter(|next| region.len() < size && !region.contains(next)));
        }
        self.meter.spend(30 * size);
        region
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

    fn set(&mut self, unit: usize, new: usize) {
        let old = std::mem::replace(&mut self.states[unit], new);
        if new == old {
            return;
        }
        self.cost += f64::from(self.fields[unit][new] - self.fields[unit][old]);
        for (other, table) in &self.links[unit] {
            let field = &mut self.fields[*other];
            let (added, removed) = (&table[new * field.len()..], &table[old * field.len()..]);
            self.meter.spend(4 + field.len() / 8);
            for ((total, added), removed) in field.iter_mut().zip(added).zip(removed) {
                *total += added - removed;
            }
        }
    }

    /// From a temperature between the scales. A worse outcome is mostly taken back.
    fn anneal_a_region(&mut self) {
        let (region, before) = (self.region(), self.cost);
        let old = region.iter().map(|&unit| self.states[unit]).collect_vec();
        let (least, most) = (self.scales.0 / 3.0, self.fine / 2.0);
        let mut temperature = least * (most / least).powf(self.random.random::<f32>().powf(0.25));
        let cooling = (self.scales.0 / 8.0 / temperature).powf(1.0 / f32::from(SWEEPS));
        for _ in 0..SWEEPS {
            for &unit in &region {
                self.meter.spend(15 + self.fields[unit].len() / 2);
                let state = self.draw(unit, temperature);
                self.set(unit, state);
            }
            temperature *= cooling;
        }
        if self.cost < self.best.0 {
            self.meter.spend(self.states.len() / 4);
            self.best = (self.cost, self.states.clone());
        }
        if self.cost > before - SLACK * self.best.0 * self.random.random::<f64>().ln() {
            for (unit, state) in region.into_iter().zip(old) {
                self.set(unit, state);
            }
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
            self.anneal_a_region();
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
