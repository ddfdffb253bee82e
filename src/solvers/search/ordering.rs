//! Which variable to branch on: a small domain for the trouble that the variable has been in.

use itertools::Itertools;

use super::{Dependencies, Outlook};
use crate::budget::{Budget, Meter};
use crate::engine::store::Cell;
use crate::engine::{Network, Policy, PrimitiveId, Store};
use crate::model::VariableId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Heuristic {
    /// dom/wdeg: each failure adds 1 to its constraint (Boussemart et al.).
    WeightedDegree,
    /// A failure is shared among the open variables of its constraint, the small domains first (Wattez et al.).
    RefinedWeights,
    /// A failure credits each variable whose change made a constraint prune on the way to it (Audemard et al.).
    Picks,
    /// How often and how lately a decision on the variable failed at once (Li et al.).
    FailureRate,
    /// dom/deg, which learns nothing.
    Degree,
}

pub struct Ordering {
    pub heuristic: Heuristic,
    /// The variables of primitive `p` are `members[starts[p]..starts[p + 1]]`.
    starts: Vec<u32>,
    members: Vec<VariableId>,
    /// For each member, the position of its link among those of its variable.
    positions: Vec<u32>,
    links: Vec<Vec<Link>>,
    /// The sum of each variable's weights: a bound on its weighted degree.
    totals: Vec<Weights>,
    picks: Vec<f32>,
    /// The variable whose change last reached each primitive.
    wakers: Vec<VariableId>,
    picked: Vec<VariableId>,
    records: Vec<Record>,
    failures: u64,
    /// The variable whose decision last failed at once. It is tried first until it is fixed.
    last_conflict: Option<VariableId>,
    follows_last_conflict: bool,
}

/// A variable's part in one primitive.
struct Link {
    /// Another variable of the primitive. The primitive counts while one is open.
    witness: VariableId,
    primitive: PrimitiveId,
    is_binary: bool,
    weights: Weights,
}

/// Plain, refined, and constant.
type Weights = [f32; 3];

#[derive(Clone, Copy, Default)]
struct Record {
    decisions: u32,
    failures: u32,
    last_failure: u64,
}

/// The variables that a search must still fix, as a reversible set.
pub struct OpenVariables {
    variables: Vec<VariableId>,
    count: Cell,
    /// With very many variables, the best few of the last scan, which serve until the next failure.
    shortlist: Vec<VariableId>,
    shortlisted_at: u64,
}

const LARGEST_SCAN: usize = 3000;

impl Ordering {
    pub fn new(network: &Network, heuristic: Heuristic, budget: &Budget) -> Self {
        let meter = &mut Meter::new(budget);
        let dependencies = Dependencies::new(network, meter);
        let count = network.variable_count();
        let mut ordering = Self {
            heuristic,
            starts: vec![0],
            members: Vec::new(),
            positions: Vec::new(),
            links: std::iter::repeat_with(Vec::new).take(count).collect(),
            totals: vec![[0.0; 3]; count],
            picks: vec![0.0; count],
            wakers: vec![VariableId(0); network.primitive_ids().len()],
            picked: Vec::new(),
            records: vec![Record::default(); count],
            failures: 0,
            last_conflict: None,
            follows_last_conflict: false,
        };
        for primitive in network.primitive_ids() {
            let scope = dependencies.extended_scope(network, primitive);
            let linked = if scope.len() > 1 { &scope[..] } else { &[] };
            for (&variable, &witness) in linked.iter().circular_tuple_windows() {
                meter.spend(20);
                let weights = [1.0, 0.01, 1.0];
                ordering.members.push(variable);
                ordering.positions.push(ordering.links[variable.index()].len() as u32);
                ordering.links[variable.index()].push(Link {
                    witness,
                    primitive,
                    is_binary: scope.len() == 2,
                    weights,
                });
                add(&mut ordering.totals[variable.index()], weights);
            }
            ordering.starts.push(ordering.members.len() as u32);
        }
        ordering
    }

    pub fn with_last_conflict(self, follows_last_conflict: bool) -> Self {
        Self { follows_last_conflict, ..self }
    }

    /// The best of the `candidates` that are not fixed; the earliest declared on a tie.
    pub fn select(&mut self, store: &mut Store, candidates: &[VariableId]) -> Option<VariableId> {
        if let Some(variable) = self.last_conflict.filter(|&v| !store.is_fixed(v) && candidates.contains(&v)) {
            return Some(variable);
        }
        let (mut best, mut best_score, mut work) = (None, -1.0, candidates.len());
        for &variable in candidates.iter().filter(|&&variable| !store.is_fixed(variable)) {
            let size = store.size(variable) as f32;
            let beats = |score: f32| score > best_score || (score == best_score && Some(variable) < best);
            if beats(self.optimistic_weight(variable) / size) {
                work += self.links[variable.index()].len();
                let score = self.weight(store, variable) / size;
                if beats(score) {
                    best = Some(variable);
                    best_score = score;
                }
            }
        }
        store.spend(work);
        best
    }

    /// The sum of the dom/wdeg weights of the primitives that involve any of `variables`.
    pub fn weight_around(&self, store: &mut Store, variables: &[VariableId]) -> f32 {
        let links = variables.iter().flat_map(|variable| &self.links[variable.index()]);
        store.spend(4 * variables.iter().map(|variable| self.links[variable.index()].len()).sum::<usize>());
        links.unique_by_with_hasher(|link| link.primitive, rustc_hash::FxBuildHasher).map(|link| link.weights[0]).sum()
    }

    pub fn begin_move(&mut self) {
        self.picked.clear();
    }

    pub fn record_decision(&mut self, variable: VariableId, outlook: Outlook) {
        let record = &mut self.records[variable.index()];
        record.decisions = record.decisions.saturating_add(1);
        if outlook == Outlook::Failed {
            record.failures = record.failures.saturating_add(1);
            record.last_failure = self.failures;
        }
        self.last_conflict =
            if outlook == Outlook::Failed && self.follows_last_conflict { Some(variable) } else { None };
    }

    pub fn record_failure(&mut self, store: &Store, culprit: Option<PrimitiveId>) {
        self.failures += 1;
        for variable in &self.picked {
            self.picks[variable.index()] += 1.0;
        }
        let Some(culprit) = culprit else { return };
        let slots = self.slots(culprit);
        let open = self.members[slots.clone()].iter().filter(|&&variable| !store.is_fixed(variable)).count();
        for (&variable, &position) in self.members[slots.clone()].iter().zip(&self.positions[slots]) {
            let is_involved = open == 0 || !store.is_fixed(variable);
            let refined = if is_involved { 1.0 / (open.max(1) as f32 * store.size(variable) as f32) } else { 0.0 };
            add(&mut self.links[variable.index()][position as usize].weights, [1.0, refined, 0.0]);
            add(&mut self.totals[variable.index()], [1.0, refined, 0.0]);
            self.picks[variable.index()] += refined;
        }
    }

    /// Makes what was learned so far count for less.
    pub fn decay(&mut self, factor: f32) {
        for (links, total) in self.links.iter_mut().zip(&mut self.totals) {
            *total = [0.0; 3];
            for link in links {
                link.weights = [1.0 + (link.weights[0] - 1.0) * factor, 0.01 + (link.weights[1] - 0.01) * factor, 1.0];
                add(total, link.weights);
            }
        }
        for picks in &mut self.picks {
            *picks *= factor;
        }
    }

    pub fn forget_failure_rates(&mut self) {
        self.records.fill(Record::default());
    }

    fn slots(&self, primitive: PrimitiveId) -> std::ops::Range<usize> {
        self.starts[primitive.index()] as usize..self.starts[primitive.index() + 1] as usize
    }

    #[inline]
    fn optimistic_weight(&self, variable: VariableId) -> f32 {
        let totals = &self.totals[variable.index()];
        match self.heuristic {
            Heuristic::WeightedDegree => totals[0],
            Heuristic::RefinedWeights => totals[1],
            Heuristic::Degree => totals[2],
            Heuristic::Picks => self.picks[variable.index()] + totals[2] / 100.0,
            Heuristic::FailureRate => {
                let Record { decisions, failures, last_failure } = self.records[variable.index()];
                (failures as f32 + 0.5) / (decisions as f32 + 1.0) + 1.0 / (self.failures - last_failure + 1) as f32
            }
        }
    }

    fn weight(&mut self, store: &Store, variable: VariableId) -> f32 {
        let kind = match self.heuristic {
            Heuristic::WeightedDegree => 0,
            Heuristic::RefinedWeights => 1,
            Heuristic::Degree => 2,
            Heuristic::Picks | Heuristic::FailureRate => return self.optimistic_weight(variable),
        };
        let mut weight = 0.0;
        for link in &mut self.links[variable.index()] {
            if store.is_fixed(link.witness) {
                if link.is_binary {
                    continue;
                }
                let [start, end] = [0, 1].map(|next| self.starts[link.primitive.index() + next] as usize);
                let is_open = |other: &&VariableId| **other != variable && !store.is_fixed(**other);
                let Some(&witness) = self.members[start..end].iter().find(is_open) else { continue };
                link.witness = witness;
            }
            weight += link.weights[kind];
        }
        weight
    }
}

fn add(total: &mut Weights, weights: Weights) {
    for (total, weight) in total.iter_mut().zip(weights) {
        *total += weight;
    }
}

impl AsMut<Self> for Ordering {
    fn as_mut(&mut self) -> &mut Self {
        self
    }
}

impl Policy for Ordering {
    #[inline]
    fn admits(&mut self, _: &Store, variable: VariableId, primitive: PrimitiveId) -> bool {
        if self.heuristic == Heuristic::Picks {
            self.wakers[primitive.index()] = variable;
        }
        true
    }

    #[inline]
    fn pruned(&mut self, _: &Store, primitive: PrimitiveId) {
        let waker = (self.heuristic == Heuristic::Picks).then(|| self.wakers[primitive.index()]);
        if waker.is_some() && self.picked.last().copied() != waker {
            self.picked.extend(waker);
        }
    }

    #[inline]
    fn clause_fires(&mut self, _: &Store, _: Option<PrimitiveId>, literals: &[crate::engine::Literal]) {
        if self.heuristic == Heuristic::Picks && self.picked.last() != Some(&literals[1].variable) {
            self.picked.push(literals[1].variable);
        }
    }
}

impl OpenVariables {
    pub fn new(store: &mut Store, variables: Vec<VariableId>) -> Self {
        let count = store.new_cells([variables.len() as u64]);
        Self { variables, count, shortlist: Vec::new(), shortlisted_at: 0 }
    }

    /// `None` once they are all fixed.
    pub fn select(&mut self, store: &mut Store, ordering: &mut Ordering) -> Option<VariableId> {
        if ordering.failures < self.shortlisted_at + 8
            && let Some(variable) = ordering.select(store, &self.shortlist)
        {
            return Some(variable);
        }
        let mut count = store.get(self.count) as usize;
        store.spend(count);
        for position in (0..count).rev() {
            if store.is_fixed(self.variables[position]) {
                count -= 1;
                self.variables.swap(position, count);
            }
        }
        store.set(self.count, count as u64);
        let open = &self.variables[..count];
        self.shortlist.clear();
        if count <= LARGEST_SCAN {
            return ordering.select(store, open);
        }
        let score = |variable: VariableId| ordering.optimistic_weight(variable) / store.size(variable) as f32;
        let best = open.iter().map(|&variable| (score(variable), variable));
        let best = best.k_smallest_by(4 * count.isqrt(), |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        self.shortlist.extend(best.map(|entry| entry.1));
        self.shortlisted_at = ordering.failures;
        store.spend(4 * count);
        ordering.select(store, &self.shortlist)
    }
}
