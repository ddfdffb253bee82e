//! Ruin and recreate, under annealing: it takes out a few stretches that lie near each other, and puts each of their
//! nodes back where it costs least (after Christiaens and Vanden Berghe).

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use super::{Tour, home, is_depot};
use crate::budget::Meter;
use crate::model::Value;
use crate::reformulate::Routing;

const LONGEST_STRETCH: usize = 10;
const MOST_STRETCHES: usize = 3;
/// The chance that the cheapest place so far is passed over.
const BLINK: f64 = 0.02;
/// Rounds for each node in the first cooling. Each cooling is half as long again as the last.
const FIRST_ROUNDS: usize = 20;
/// What is left of the temperature at the end of one.
const COOLING: f64 = 0.02;

/// A tour that keeps every resource. It starts at home, and may use arcs that do not exist.
#[derive(Clone)]
struct Draft {
    nodes: Vec<usize>,
    /// They found no place.
    missing: Vec<usize>,
    cost: Value,
}

pub struct Rebuilding {
    /// By two nodes. An arc that does not exist costs `fine`, and a missing node twice that.
    costs: Vec<Vec<Value>>,
    fine: Value,
    /// By node, from the nearest on.
    neighbours: Vec<Vec<usize>>,
    /// It never moves.
    is_anchor: Vec<bool>,
    current: Draft,
    best: Draft,
    /// By resource and position: the least and the most that it can be.
    reach: Vec<Vec<(Value, Value)>>,
    first_temperature: f64,
    round: usize,
    rounds: usize,
    random: SmallRng,
}

impl Rebuilding {
    pub fn new(routing: &Routing, seed: u64) -> Option<Self> {
        let (count, home) = (routing.node_count(), home(routing)?);
        let (least, most) = routing.prices.iter().flatten().flatten().copied().minmax().into_option()?;
        let fine = (most - least + 1) * count as Value;
        let cost = |price: &Option<Value>| price.map_or(fine, |price| price - least);
        let costs = routing.prices.iter().map(|onward| onward.iter().map(cost).collect_vec()).collect_vec();
        let is_anchor = (0..count).map(|node| node == home || is_depot(routing, node)).collect_vec();
        let (anchors, others): (Vec<_>, Vec<_>) =
            (0..count).filter(|&node| node != home).partition(|&node| is_anchor[node]);
        let near = |node: usize| {
            let distance = |&other: &usize| if other == node { -1 } else { costs[node][other].min(costs[other][node]) };
            others.iter().copied().sorted_by_key(distance).collect_vec()
        };
        let usual = |&node: &usize| {
            costs[node].iter().filter(|&&cost| cost < fine).k_smallest(4).last().map_or(0, |&cost| cost)
        };
        let first_temperature = 1.0 + others.iter().map(usual).sum::<Value>() as f64 / count as f64;
        let start = Draft { nodes: [vec![home], anchors].concat(), missing: others.clone(), cost: Value::MAX };
        (!others.is_empty()).then(|| Self {
            neighbours: (0..count).map(near).collect(),
            costs: costs.clone(),
            fine,
            is_anchor,
            best: start.clone(),
            current: start,
            reach: vec![Vec::new(); routing.resources.len()],
            first_temperature,
            round: 0,
            rounds: FIRST_ROUNDS * count,
            random: SmallRng::seed_from_u64(seed),
        })
    }

    /// Of the tour of a solution. The next cooling may start from there.
    pub fn hear_of(&mut self, routing: &Routing, next: impl Fn(usize) -> Option<usize>) {
        let nodes = std::iter::successors(Some(self.best.nodes[0]), |&node| next(node)).take(routing.node_count());
        let mut draft = Draft { nodes: nodes.collect(), missing: Vec::new(), cost: 0 };
        draft.cost = self.cost_of(&draft);
        if draft.cost < self.best.cost {
            self.best = draft;
        }
    }

    /// Gives its best tour, if that is a true one.
    pub fn advance(&mut self, routing: &Routing, until: u64, meter: &mut Meter) -> Option<Tour> {
        while meter.spent() < until {
            if self.round == self.rounds {
                (self.round, self.rounds) = (0, self.rounds + self.rounds / 2);
                self.current = self.best.clone();
            }
            self.round += 1;
            let mut draft = self.current.clone();
            self.ruin(&mut draft);
            meter.spend(100 + (1 + draft.missing.len()) * routing.node_count() * (2 + 2 * self.reach.len()));
            if !self.recreate(routing, &mut draft) {
                continue;
            }
            let temperature = self.first_temperature * COOLING.powf(self.round as f64 / self.rounds as f64);
            if draft.cost < self.best.cost {
                self.best = draft.clone();
            }
            if (draft.cost as f64) < self.current.cost as f64 - temperature * self.random.random::<f64>().ln() {
                self.current = draft;
            }
        }
        let arcs = self.best.nodes.iter().circular_tuple_windows().map(|(&from, &to)| routing.prices[from][to]);
        let price = arcs.sum::<Option<Value>>()?;
        self.best.missing.is_empty().then(|| Tour { nodes: self.best.nodes.clone(), price })
    }

    fn cost_of(&self, draft: &Draft) -> Value {
        let arcs = draft.nodes.iter().circular_tuple_windows().map(|(&from, &to)| self.costs[from][to]);
        arcs.sum::<Value>() + 2 * self.fine * draft.missing.len() as Value
    }

    fn ruin(&mut self, draft: &mut Draft) {
        let seed = self.random.random_range(0..self.neighbours.len());
        let seed = draft.missing.first().copied().unwrap_or(seed);
        let (mut stretches, longest) =
            (self.random.random_range(1..=MOST_STRETCHES), self.random.random_range(1..=LONGEST_STRETCH));
        for &node in &self.neighbours[seed] {
            let Some(position) = draft.nodes.iter().position(|&own| own == node) else { continue };
            let length = self.random.random_range(1..=longest);
            let first = position.saturating_sub(self.random.random_range(0..length));
            let stretch = first..(first + length).min(draft.nodes.len());
            draft.missing.extend(draft.nodes.extract_if(stretch, |&mut own| !self.is_anchor[own]));
            stretches -= 1;
            if stretches == 0 {
                break;
            }
        }
    }

    /// Gives whether the resources hold.
    fn recreate(&mut self, routing: &Routing, draft: &mut Draft) -> bool {
        let (mut homeless, home) = (std::mem::take(&mut draft.missing), draft.nodes[0]);
        homeless.shuffle(&mut self.random);
        match (self.random.random_range(0..4), routing.resources.first()) {
            (0, _) => homeless.sort_by_key(|&node| -self.costs[home][node]),
            (1, Some(resource)) => homeless.sort_by_key(|&node| resource.windows[node].1 - resource.windows[node].0),
            _ => {}
        }
        draft.nodes.push(home);
        let mut holds = self.measure(routing, &draft.nodes);
        for node in homeless {
            match self.cheapest_place(routing, &draft.nodes, node) {
                Some(position) => {
                    draft.nodes.insert(position + 1, node);
                    holds = self.measure(routing, &draft.nodes);
                }
                None => draft.missing.push(node),
            }
        }
        draft.nodes.pop();
        draft.cost = self.cost_of(draft);
        holds
    }

    /// `nodes` end at home too. Gives whether the resources hold.
    fn measure(&mut self, routing: &Routing, nodes: &[usize]) -> bool {
        let mut holds = true;
        for (resource, reach) in routing.resources.iter().zip(&mut self.reach) {
            reach.clear();
            reach.extend(nodes.iter().map(|&node| resource.windows[node]));
            for position in 1..nodes.len() {
                let least = resource.after(reach[position - 1].0, nodes[position - 1], nodes[position]);
                holds &= least <= reach[position].1;
                reach[position].0 = least;
            }
            for position in (1..nodes.len()).rev() {
                let most = reach[position].1 - resource.gaps[nodes[position - 1]][nodes[position]];
                reach[position - 1].1 = reach[position - 1].1.min(most);
            }
        }
        holds
    }

    /// The position that it would follow.
    fn cheapest_place(&mut self, routing: &Routing, nodes: &[usize], node: usize) -> Option<usize> {
        let (mut place, mut least) = (None, Value::MAX);
        for (position, pair) in nodes.windows(2).enumerate() {
            let (from, to) = (pair[0], pair[1]);
            let added = self.costs[from][node] + self.costs[node][to] - self.costs[from][to];
            let fits = || {
                routing.resources.iter().zip(&self.reach).all(|(resource, reach)| {
                    let value = resource.after(reach[position].0, from, node);
                    value <= resource.windows[node].1 && resource.after(value, node, to) <= reach[position + 1].1
                })
            };
            if added < least && fits() && (place.is_none() || !self.random.random_bool(BLINK)) {
                (place, least) = (Some(position), added);
            }
        }
        place
    }
}
