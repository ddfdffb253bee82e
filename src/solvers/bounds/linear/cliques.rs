//! Booleans of which no two can be true add up to at most 1, which says far more than their pairs do.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pool::at_most;
use crate::budget::Meter;
use crate::engine::lcg::{Atom, Formula, Learner, Row, View};

const LARGEST_SPELLED_GROUP: usize = 40;
const MOST_WORK: usize = 2_000_000;

pub struct Cliques {
    /// For each atom, those that it excludes, in order.
    rivals: FxHashMap<Atom, Vec<Atom>>,
}

impl Cliques {
    pub fn new(formula: &Formula, meter: &mut Meter) -> Self {
        let pairs = formula.clauses.iter().filter(|clause| clause.len() == 2).map(|clause| [!clause[0], !clause[1]]);
        let groups = formula.groups.iter().filter(|group| group.len() <= LARGEST_SPELLED_GROUP);
        let pairs = pairs.chain(groups.flat_map(|group| group.iter().copied().array_combinations()));
        let pairs = pairs.filter(|pair| pair.iter().all(|atom| formula.is_boolean(atom.view)));
        let mut rivals: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for [a, b] in pairs.filter(|[a, b]| a.view.variable() != b.view.variable()) {
            meter.spend(30);
            rivals.entry(a).or_default().push(b);
            rivals.entry(b).or_default().push(a);
        }
        for rivals in rivals.values_mut() {
            rivals.sort_unstable();
        }
        Self { rivals }
    }

    /// Grows a clique from each fractional atom, and gives those whose values add up to more than 1.
    pub fn broken(&self, value_of: impl Fn(View) -> Option<f64>, learner: &mut Learner) -> Vec<Row> {
        let truth = |atom: Atom| value_of(atom.view).map(|value| value - (atom.value - 1) as f64);
        let seeds = self.rivals.keys().copied().filter(|&atom| truth(atom).is_some_and(|t| t > 0.01 && t < 0.99));
        let (mut cuts, mut covered, mut work) = (Vec::new(), FxHashSet::default(), 0);
        for seed in seeds.sorted_unstable() {
            if covered.contains(&seed) || work > MOST_WORK {
                continue;
            }
            let rivals = self.rivals[&seed].iter().dedup().filter_map(|&rival| Some((truth(rival)?, rival)));
            let mut candidates = rivals.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
            let (mut clique, mut total) = (vec![seed], truth(seed).unwrap_or(0.0));
            while let Some((value, next)) = candidates.pop().filter(|next| next.0 > 1e-6 || total > 1.01) {
                work += 10 * candidates.len();
                let rivals = &self.rivals[&next];
                candidates.retain(|candidate| rivals.binary_search(&candidate.1).is_ok());
                clique.push(next);
                total += value;
            }
            if total > 1.01 {
                covered.extend(clique.iter().copied());
                cuts.push(at_most(clique, 1));
            }
        }
        learner.spend(work + 10 * self.rivals.len());
        cuts
    }
}
