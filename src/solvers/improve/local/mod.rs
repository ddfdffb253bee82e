//! `local`: local search on the model's decisions, with all else computed from them incrementally.
//!
//! It has two ways. Mending picks a broken constraint, jumps to the best of a few values that would help it, and gives
//! more weight to constraints that stay broken. Annealing makes random moves, which keep permutations and circuits.

mod annealing;
mod evaluation;
mod excursions;
mod function;
mod graph;
mod mending;
mod moves;
mod repair;
mod wiring;

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rustc_hash::FxHashMap;

use super::arrays::Arrays;
use super::bandit::Bandit;
use super::definitions::{Definition, Definitions};
use crate::budget::Meter;
use crate::engine::{Network, OutOfBudget, PrimitiveId};
use crate::model::{Sense, Value};
use crate::solvers::contract::{
    Context, Description, Profile, Solution, Solver, Started, Statistics, Step, Unable, options,
};
use crate::solvers::search::profile_from;
use annealing::Annealing;
use excursions::Stay;
use graph::{Graph, NodeId};
use mending::Mending;
use moves::Family;

pub const DESCRIPTION: Description = Description {
    name: "local",
    summary: "Local search: jumps that mend broken constraints, and annealing on permutations and circuits",
    complete: false,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "tries" => tries: u32 = "0", "How many times it starts again from the best solution; 0 for no limit";
    }
}

/// The work of the first try, for each node of the graph. Each try is longer than the last.
const WORK_PER_NODE: u64 = 300;
const GROWTH: f64 = 1.25;

/// What both ways work on.
struct Position {
    graph: Graph,
    /// By declared variable.
    declared: Vec<NodeId>,
    /// The open decisions, in order.
    decisions: Vec<NodeId>,
    /// The objective, and what turns it into a cost.
    objective: Option<(NodeId, Value)>,
    best_cost: Value,
    /// Of the declared variables. While the search is away from home, it is the best since it left.
    best: Option<Vec<Value>>,
    is_best_new: bool,
    random: SmallRng,
    statistics: Statistics,
    /// By node: how often it was given more weight for staying broken.
    failures: Vec<u64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Way {
    Annealing,
    Mending,
}

/// A stretch of search that starts from the best solution.
struct Try {
    way: Way,
    work: std::ops::Range<u64>,
    cost_before: Value,
}

/// What is set aside while the search is away from the best solution.
struct Home {
    cost: Value,
    values: Vec<Value>,
    length: f64,
}

struct Local {
    position: Position,
    network: Arc<Network>,
    owners: FxHashMap<NodeId, PrimitiveId>,
    annealing: Annealing,
    mending: Mending,
    ways: Bandit,
    current: Try,
    length: f64,
    /// Where the search began: the value of each decision, and the length of a try.
    origin: (Vec<(NodeId, Value)>, f64),
    stay: Stay,
    home: Option<Home>,
    tries_left: Option<u32>,
    meter: Meter,
}

pub fn start<'a>(context: &Context<'a>, options: &Options) -> Started<'a> {
    let (narrowed, mut meter) = (context.problem.narrowed()?, Meter::new(&context.budget));
    let unable = |reason| -> Started<'a> { Ok(Box::new(Unable(reason))) };
    if narrowed.is_refuted() {
        return unable("Propagation leaves no solution to look for. `auto` proves that.");
    }
    let (network, definitions) = (&narrowed.network, Definitions::new(&narrowed, &mut meter));
    let Some(wiring::Wired { mut graph, nodes, owners }) = wiring::wire(&narrowed, &definitions, &mut meter) else {
        return unable("Local search cannot start: the numbers are too large, or a constraint can never hold.");
    };
    let families = Family::all(network, &nodes, &Arrays::of(context.problem.model), &graph);
    for family in families.iter().rev() {
        graph.apply(&family.first_values(&graph));
    }
    graph.commit();
    let sign = |sense| if sense == Sense::Minimize { 1 } else { -1 };
    let position = Position {
        declared: network.declared_variables().map(|variable| nodes[variable.index()]).collect(),
        decisions: definitions.decisions(&narrowed).iter().map(|variable| nodes[variable.index()]).sorted().collect(),
        objective: network.objective.map(|(variable, sense)| (nodes[variable.index()], sign(sense))),
        best_cost: Value::MAX,
        best: None,
        is_best_new: false,
        random: SmallRng::seed_from_u64(context.seed),
        statistics: Statistics::default(),
        failures: vec![0; graph.nodes.len()],
        graph,
    };
    let length = (WORK_PER_NODE * position.graph.nodes.len() as u64) as f64;
    Ok(Box::new(Local {
        network: Arc::clone(network),
        owners,
        annealing: Annealing::new(families),
        mending: Mending::new(&position.graph),
        ways: Bandit::new(2, 0.8),
        current: Try { way: Way::Mending, work: 0..0, cost_before: Value::MAX },
        length,
        origin: (position.decisions.iter().map(|&node| (node, position.graph.value(node))).collect(), length),
        stay: Stay::default(),
        home: None,
        tries_left: Some(options.tries).filter(|&tries| tries > 0),
        position,
        meter,
    }))
}

impl Position {
    fn cost(&self) -> Value {
        self.objective.map_or(0, |(node, sign)| sign * self.graph.value(node))
    }

    /// Keeps the changes, and the solution if it is the best.
    fn commit(&mut self) {
        self.graph.commit();
        self.statistics.nodes += 1;
        if self.graph.broken().is_empty() && self.cost() < self.best_cost {
            self.graph.work += self.declared.len() as u64;
            self.best = Some(self.declared.iter().map(|&node| self.graph.value(node)).collect());
            self.best_cost = self.cost();
            self.is_best_new = true;
        }
    }

    fn return_to_best(&mut self) {
        let Some(best) = &self.best else { return };
        let values = self.declared.iter().copied().zip(best.iter().copied());
        let change: Vec<_> = values.filter(|&(node, _)| self.decisions.binary_search(&node).is_ok()).collect();
        self.graph.apply(&change);
        self.graph.commit();
    }
}

impl Local {
    /// Leaves the best solution for the origin, or comes back to it.
    fn move_on(&mut self) {
        let position = &mut self.position;
        if let Some(home) = self.home.take() {
            position.best_cost = home.cost;
            position.best = Some(home.values);
            self.length = home.length;
        } else if let Some(values) = position.best.take() {
            let cost = std::mem::replace(&mut position.best_cost, Value::MAX);
            self.home = Some(Home { cost, values, length: self.length });
            position.graph.apply(&self.origin.0);
            self.length = self.origin.1;
        }
        self.stay = Stay::new(position.graph.work);
    }

    /// A new best solution of this stay. It is news if it beats the one at home, and then its basin is the new home.
    fn see_own_best(&mut self) {
        self.stay.see_improvement(self.work());
        self.home.take_if(|home| self.position.best_cost < home.cost);
        self.position.is_best_new = self.home.is_none();
    }

    fn begin_try(&mut self) {
        let Try { way, work, cost_before } = &self.current;
        let gain = f64::from(u8::from(self.position.best_cost < *cost_before));
        self.ways.record(*way as usize, gain, work.end - work.start);
        if self.stay.has_stalled(self.work()) && !self.position.is_best_new {
            self.move_on();
        }
        let position = &mut self.position;
        let way = [Way::Annealing, Way::Mending][self.ways.choose(&mut position.random)];
        position.return_to_best();
        position.commit();
        position.statistics.backtracks += 1;
        self.length *= GROWTH;
        let work = position.graph.work..position.graph.work + self.length as u64;
        if way == Way::Annealing {
            self.annealing.reheat(&mut position.random);
        }
        self.current = Try { way, work, cost_before: position.best_cost };
    }
}

impl Solver for Local {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work().saturating_add(effort);
        while self.work() < until && !(self.position.is_best_new && self.position.objective.is_none()) {
            let (before, work) = (self.work(), self.current.work.clone());
            let (best_cost, was_best_new) = (self.position.best_cost, self.position.is_best_new);
            if before >= work.end {
                match &mut self.tries_left {
                    Some(0) if self.position.is_best_new => break,
                    Some(0) => return Ok(Step::GaveUp("Local search has used all its tries.".to_owned())),
                    Some(left) => *left -= 1,
                    None => {}
                }
                self.begin_try();
            } else if self.current.way == Way::Annealing {
                self.annealing.run(&mut self.position, (before - work.start) as f64 / (work.end - work.start) as f64);
            } else {
                self.mending.step(&mut self.position);
            }
            if self.position.is_best_new && (!was_best_new || self.position.best_cost < best_cost) {
                self.see_own_best();
            }
            self.position.graph.work += 20;
            self.meter.spend((self.work() - before) as usize);
        }
        if std::mem::take(&mut self.position.is_best_new)
            && let Some(best) = &self.position.best
        {
            return Ok(Step::Found(best.clone()));
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        let position = &mut self.position;
        let Some(cost) = position.objective.zip(best.objective).map(|((_, sign), value)| sign * value) else { return };
        if let Some(home) = &mut self.home {
            if cost < home.cost {
                home.cost = cost;
                home.values = best.values.clone();
            }
        } else if cost < position.best_cost {
            self.stay.see_improvement(position.graph.work);
            if position.best.is_none() {
                self.current.work.end = position.graph.work.max(self.current.work.start);
            }
            self.current.cost_before =
                if self.current.cost_before == position.best_cost { cost } else { self.current.cost_before };
            position.best_cost = cost;
            position.best = Some(best.values.clone());
            position.is_best_new = false;
        }
    }

    fn work(&self) -> u64 {
        self.position.graph.work
    }

    fn statistics(&self) -> Statistics {
        self.position.statistics
    }

    fn profile(&self) -> Profile {
        let mut failures = BTreeMap::new();
        for (&node, &owner) in &self.owners {
            *failures.entry(owner).or_default() += self.position.failures[node as usize];
        }
        profile_from(&self.network, failures.iter().map(|(&id, &count)| (id, count)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::engine::Narrowed;
    use crate::model::random::{self, seeds};

    /// Each assignment is reached by a change from the last, so the increments and the undoing are tested too.
    #[test]
    fn the_graph_finds_exactly_the_solutions_and_their_objectives() {
        let (budget, mut checked) = (Budget::unlimited(), 0);
        for seed in seeds(600) {
            let model = random::optimisation_model(2 * seed);
            let (narrowed, meter) = (Narrowed::new(&model, &budget).unwrap(), &mut Meter::new(&budget));
            if narrowed.is_refuted() {
                continue;
            }
            let definitions = Definitions::new(&narrowed, meter);
            let Some(wiring::Wired { mut graph, nodes, .. }) = wiring::wire(&narrowed, &definitions, meter) else {
                continue;
            };
            let choices = definitions.decisions(&narrowed).into_iter().map(|variable| {
                assert!(narrowed.network.is_declared(variable), "seed {seed}");
                narrowed.domain(variable).values().map(|value| (nodes[variable.index()], value)).collect_vec()
            });
            let (mut found, mut last) = (Vec::new(), Vec::new());
            for change in choices.multi_cartesian_product() {
                graph.apply(&change);
                graph.commit();
                graph.apply(&std::mem::replace(&mut last, change));
                graph.undo();
                let values = nodes[..model.variables.len()].iter().map(|&node| graph.value(node)).collect_vec();
                if graph.broken().is_empty() {
                    let objective = graph.value(nodes[narrowed.network.objective.unwrap().0.index()]);
                    assert_eq!(model.objective.as_ref().unwrap().value(&values), Some(objective), "seed {seed}");
                    found.push(values);
                }
            }
            assert_eq!(found.into_iter().sorted().collect_vec(), random::solutions(&model), "seed {seed}");
            checked += 1;
        }
        assert!(checked > 200);
    }
}
