//! A tour leaves every set of nodes, and as often as its load takes vehicles. So fewer arcs lie within the set.

use itertools::{Itertools, iproduct};

use super::pool::at_most;
use crate::engine::lcg::{Atom, Formula, Row};
use crate::model::{Expression, Value};
use crate::reformulate::Paths;

const LEAST_EXCESS: f64 = 0.02;
const MOST_CUTS: usize = 12;

pub struct Subtours {
    /// By two nodes. Each is about a Boolean, or is a constant.
    arcs: Vec<Vec<Atom>>,
    is_tour: bool,
    /// What each node adds to a load, and the most that one visit to a set of such nodes takes. `None` for a depot.
    weights: Vec<Option<Value>>,
    capacity: Value,
}

impl Subtours {
    pub fn new(paths: &Paths, formula: &Formula) -> Self {
        let atom = |arc: &Option<(Expression, Value)>| match arc {
            None => Atom::FALSE,
            Some((Expression::Variable(variable), value)) => {
                formula.has_value(formula.declared[variable.index()], *value)
            }
            Some(_) => Atom::TRUE,
        };
        let arcs = paths.arcs.iter().map(|onward| onward.iter().map(atom).collect()).collect();
        Self { arcs, is_tour: paths.is_tour, weights: paths.load.weights.clone(), capacity: paths.load.capacity }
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
        while set.len() + usize::from(self.is_tour) < ties.len()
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

    /// A tour leaves a set as often as it leaves the rest, so the cut is written on the smaller of the two.
    fn cut(&self, set: &[usize]) -> Row {
        let visits = self.visits(set.iter().filter_map(|&node| self.weights[node]).sum());
        let rest = (0..self.arcs.len()).filter(|node| set.binary_search(node).is_err()).collect_vec();
        let side = if self.is_tour && rest.len() < set.len() { &rest } else { set };
        let arcs = iproduct!(side, side).map(|(&from, &to)| self.arcs[from][to]).filter(|&arc| arc != Atom::FALSE);
        let (certain, open): (Vec<_>, Vec<_>) = arcs.partition(|&arc| arc == Atom::TRUE);
        let mut cut = at_most(open, side.len());
        cut.limit -= (visits + certain.len()) as i128;
        cut.merged()
    }
}
