//! A tour leaves every set of nodes, and as often as its load takes vehicles. So fewer arcs lie within the set.

use itertools::{Itertools, iproduct};

use super::pool::at_most;
use crate::engine::lcg::{Atom, Formula, Row};
use crate::model::{Expression, Value};
use crate::reformulate::{Resource, Routing};

const LEAST_EXCESS: f64 = 0.02;
const MOST_CUTS: usize = 12;

pub struct Subtours {
    /// By two nodes. Each is about a Boolean, or is a constant.
    arcs: Vec<Vec<Atom>>,
    /// What each node adds to a load, and the most that one visit to a set of such nodes takes. `None` for a depot.
    weights: Vec<Option<Value>>,
    capacity: Value,
}

impl Subtours {
    pub fn new(routing: &Routing, formula: &Formula) -> Self {
        let count = routing.node_count();
        let arc = |from: usize, to: usize| match routing.successors[from] {
            _ if routing.prices[from][to].is_none() => Atom::FALSE,
            Expression::Variable(successor) => {
                formula.has_value(formula.declared[successor.index()], routing.start + to as Value)
            }
            _ => Atom::TRUE,
        };
        let arcs = (0..count).map(|from| (0..count).map(|to| arc(from, to)).collect()).collect();
        let visits =
            |(weights, capacity): &(Vec<Option<Value>>, Value)| weights.iter().flatten().sum::<Value>() / capacity;
        let loads =
            routing.resources.iter().filter_map(|resource| load(routing, resource)).filter(|load| visits(load) > 0);
        let (weights, capacity) = loads.max_by_key(visits).unwrap_or((vec![Some(0); count], 1));
        Self { arcs, weights, capacity }
    }

    /// The rows that these values of the arcs break most, and the work of finding them. A set grows from each node, by
    /// the node that is most tied to it.
    pub fn broken(&self, value_of: impl Fn(Atom) -> f64) -> (Vec<Row>, usize) {
        let count = self.arcs.len();
        let mut ties = vec![Vec::new(); count];
        for (from, to) in iproduct!(0..count, 0..count).filter(|&(from, to)| self.arcs[from][to] != Atom::FALSE) {
            let value = value_of(self.arcs[from][to]);
            if value > 1e-6 {
                ties[from].push((to, value));
                ties[to].push((from, value));
            }
        }
        let mut work = 3 * count * count;
        let seeds = (0..count).filter(|&node| self.weights[node].is_some());
        let sets =
            seeds.filter_map(|seed| self.worst_set(seed, &ties, &mut work)).sorted_by(|a, b| b.0.total_cmp(&a.0));
        let cuts = sets.map(|set| set.1).unique().take(MOST_CUTS).map(|set| self.cut(&set)).collect_vec();
        let terms: usize = cuts.iter().map(|cut| cut.terms.len()).sum();
        (cuts, work + 20 * terms)
    }

    fn visits(&self, weight: Value) -> usize {
        num_integer::div_ceil(weight, self.capacity).max(1) as usize
    }

    /// With how far it has too many arcs. Its nodes are in order.
    fn worst_set(&self, seed: usize, ties: &[Vec<(usize, f64)>], work: &mut usize) -> Option<(f64, Vec<usize>)> {
        let (mut set, mut inside, mut weight, mut worst) = (Vec::new(), 0.0, 0, (LEAST_EXCESS, 0));
        let (mut is_out, mut pulls) = (self.weights.iter().map(Option::is_some).collect_vec(), vec![0.0; ties.len()]);
        let mut frontier = vec![seed];
        while set.len() + 1 < ties.len()
            && let Some(place) = frontier.iter().position_max_by(|&&a, &&b| f64::total_cmp(&pulls[a], &pulls[b]))
        {
            let node = frontier.swap_remove(place);
            *work += 10 + frontier.len() + 3 * ties[node].len();
            is_out[node] = false;
            set.push(node);
            inside += pulls[node];
            weight += self.weights[node]?;
            for &(other, value) in ties[node].iter().filter(|tie| is_out[tie.0]) {
                frontier.extend((pulls[other] == 0.0).then_some(other));
                pulls[other] += value;
            }
            let excess = inside + self.visits(weight) as f64 - set.len() as f64;
            if excess > worst.0 + 1e-6 {
                worst = (excess, set.len());
            }
        }
        (worst.1 > 1).then(|| (worst.0, set[..worst.1].iter().copied().sorted_unstable().collect()))
    }

    /// A set is left as often as the rest is, so the cut is written on the smaller of the two.
    fn cut(&self, set: &[usize]) -> Row {
        let visits = self.visits(set.iter().filter_map(|&node| self.weights[node]).sum());
        let rest = (0..self.arcs.len()).filter(|node| set.binary_search(node).is_err()).collect_vec();
        let side = if rest.len() < set.len() { &rest } else { set };
        let arcs = iproduct!(side, side).map(|(&from, &to)| self.arcs[from][to]).filter(|&arc| arc != Atom::FALSE);
        let (certain, open): (Vec<_>, Vec<_>) = arcs.partition(|&arc| arc == Atom::TRUE);
        let mut cut = at_most(open, side.len());
        cut.limit -= (visits + certain.len()) as i128;
        cut.merged()
    }
}

/// The least that the resource rises after each node on the way to another that has it, and the most that those rises
/// add up to on a path among such nodes.
fn load(routing: &Routing, resource: &Resource) -> Option<(Vec<Option<Value>>, Value)> {
    let stops = (0..routing.node_count()).filter(|&node| !resource.is_fixed_at(node)).collect_vec();
    let mut weights = vec![None; routing.node_count()];
    for &from in &stops {
        let gaps = stops.iter().filter(|&&to| routing.prices[from][to].is_some()).map(|&to| resource.gaps[from][to]);
        weights[from] = Some(Some(gaps.min().unwrap_or(0)).filter(|&weight| weight >= 0)?);
    }
    let least = stops.iter().map(|&node| resource.windows[node].0).min()?;
    let most = stops.iter().filter_map(|&node| Some(resource.windows[node].1 + weights[node]?)).max()?;
    (most > least).then_some((weights, most - least))
}
