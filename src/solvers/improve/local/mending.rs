//! Search that is driven by what is broken, with weights on the constraints (feasibility jump, and breakout before it).

use rand::Rng;
use rand::seq::IndexedRandom;

use super::Position;
use super::graph::{Graph, NodeId};
use super::repair::suggest;
use crate::model::Value;

/// The suggestions that are tried in one step.
const SAMPLES: usize = 16;
const MOST_REWEIGHED: usize = 30;
/// A decision that has changed is left alone for between this many steps and three times as many.
const TENURE: u64 = 2;

pub struct Mending {
    /// By node: the step until which it must not change.
    frozen_until: Vec<u64>,
    steps: u64,
    /// What a unit of cost weighs, and the usual change of cost in a move.
    cost_weight: f64,
    usual_change: f64,
    /// By node: what its weight grows by.
    increments: Vec<f64>,
}

impl Mending {
    pub fn new(graph: &Graph) -> Self {
        let increments = (0..graph.nodes.len()).map(|node| graph.weight(node as NodeId)).collect();
        Self { frozen_until: vec![0; graph.nodes.len()], steps: 0, cost_weight: 0.0, usual_change: 1.0, increments }
    }

    pub fn step(&mut self, position: &mut Position) {
        self.steps += 1;
        let cost = position.cost();
        let objective = if cost >= position.best_cost { position.objective } else { None };
        let mut best: Option<(f64, (NodeId, Value))> = None;
        for sample in 0..SAMPLES {
            let (graph, random) = (&mut position.graph, &mut position.random);
            let broken = graph.broken().choose(random).map(|&node| (node, graph.shortfall(node)));
            let dearer = objective.map(|(node, sign)| (node, -sign * (cost - position.best_cost + 1)));
            let Some((node, rise)) = (if sample % 4 == 0 { dearer.or(broken) } else { broken.or(dearer) }) else {
                break;
            };
            let suggestion = suggest(graph, node, rise, random);
            let Some(change) = suggestion.filter(|change| self.frozen_until[change.0 as usize] <= self.steps) else {
                continue;
            };
            graph.apply(&[change]);
            let added_cost = (position.cost() - cost) as f64;
            let score = position.graph.added_penalty + self.cost_weight * added_cost;
            position.graph.undo();
            self.usual_change += if added_cost == 0.0 { 0.0 } else { 0.01 * (added_cost.abs() - self.usual_change) };
            best = best.filter(|best| best.0 <= score).or(Some((score, change)));
        }
        let is_stuck = best.is_none_or(|best| best.0 >= 0.0);
        if is_stuck {
            self.reweigh(position, objective.is_some());
        }
        let is_forced = position.graph.broken().is_empty() || position.random.random_bool(0.1);
        if let Some((_, change)) = best.filter(|best| best.0 <= 0.0 || is_forced) {
            self.frozen_until[change.0 as usize] = self.steps + position.random.random_range(TENURE..=3 * TENURE);
            position.graph.apply(&[change]);
            position.commit();
        }
    }

    fn reweigh(&mut self, position: &mut Position, is_too_dear: bool) {
        let (count, graph) = (position.graph.broken().len(), &mut position.graph);
        let first = position.random.random_range(0..count.max(1));
        for place in (first..count).chain(0..first).take(MOST_REWEIGHED) {
            let node = graph.broken()[place];
            *graph.weight_mut(node) += self.increments[node as usize];
            position.failures[node as usize] += 1;
            graph.work += 4;
        }
        if is_too_dear {
            self.cost_weight += if count == 0 { 0.3 } else { 0.02 } / self.usual_change;
        }
    }
}
