//! Finds the allDifferent constraints that a model spells out as pairs, and adds what follows from them as
//! redundant primitives.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Comparison, Network, Origin, Primitive, PrimitiveId};
use crate::budget::{Budget, Meter, OutOfBudget, interruptible};
use crate::engine::Literal;
use crate::model::{ConstraintId, Domain, Polarity, STAR, Table, Value, VariableId};

type Pair = (VariableId, VariableId);

/// Edge lookups, after which the search for cliques stops.
const WORK_LIMIT: usize = 5_000_000;
const SMALLEST_CLIQUE: usize = 3;

fn pair(a: VariableId, b: VariableId) -> Pair {
    (a.min(b), a.max(b))
}

impl Network {
    /// Covers the disequalities greedily with cliques, and keeps those that are large for the values they share:
    /// the others hold no Hall set. It also bounds the sums of variables that all differ.
    pub fn with_cliques(self, budget: &Budget) -> Result<Self, OutOfBudget> {
        interruptible(|| {
            let meter = &mut Meter::new(budget);
            let mut network = self.add_cliques(meter);
            network.add_distinct_sums(meter);
            network
        })
    }

    fn add_cliques(mut self, meter: &mut Meter) -> Self {
        let reasons = self.disequalities(meter);
        if reasons.is_empty() {
            return self;
        }
        let mut neighbours = vec![Vec::new(); self.variable_count()];
        for &(a, b) in reasons.keys().sorted() {
            meter.spend(10);
            neighbours[a.index()].push(b);
            neighbours[b.index()].push(a);
        }
        for id in self.primitive_ids() {
            self.bound_distinct_values(id, &reasons, &neighbours, meter);
        }
        let (mut covered, mut work) = (FxHashSet::default(), 0);
        for &(a, b) in reasons.keys().sorted_by_key(|&&(a, b)| (Reverse(neighbours[a.index()].len()), a, b)) {
            if work > WORK_LIMIT || covered.contains(&(a, b)) {
                continue;
            }
            let mut clique = vec![a, b];
            let mut candidates = neighbours[a.index()].clone();
            while let Some(&last) = clique.last() {
                work += candidates.len();
                meter.spend(10 + 4 * candidates.len());
                candidates.retain(|&other| reasons.contains_key(&pair(last, other)));
                let is_fresh = |other: &&VariableId| !covered.contains(&pair(a, **other));
                let Some(&next) = candidates.iter().find(is_fresh).or(candidates.first()) else { break };
                clique.push(next);
            }
            let pairs = clique.iter().array_combinations().map(|[&a, &b]| pair(a, b)).collect_vec();
            covered.extend(pairs.iter().copied());
            let smallest_domain = clique.iter().map(|&v| self.domain(v).size()).filter(|&size| size > 1).min();
            if clique.len() >= SMALLEST_CLIQUE
                && smallest_domain.is_some_and(|size| 2 * size <= 3 * clique.len() as u64)
            {
                let origin = Origin::Implied(pairs.iter().map(|pair| reasons[pair]).collect());
                self.push(Primitive::AllDifferent { list: clique, except: Domain::default() }, origin, None);
            }
        }
        self
    }

    /// A list has at least as many distinct values as a clique within it has members.
    fn bound_distinct_values(
        &mut self,
        id: PrimitiveId,
        reasons: &FxHashMap<Pair, ConstraintId>,
        neighbours: &[Vec<VariableId>],
        meter: &mut Meter,
    ) {
        let Primitive::NValues { list, except, result } = self.primitive(id) else { return };
        if !except.is_empty() {
            return;
        }
        let members: FxHashSet<_> = list.iter().collect();
        let (mut largest, mut work) = (Vec::new(), 0);
        let most_work = WORK_LIMIT.min(10_000 * list.len());
        for &first in list.iter().sorted_by_key(|member| Reverse(neighbours[member.index()].len())) {
            meter.spend(1000 + 4 * neighbours[first.index()].len());
            let around = neighbours[first.index()].iter().copied().filter(|other| members.contains(other));
            let (mut clique, mut candidates) = (vec![first], around.collect_vec());
            while clique.len() + candidates.len() > largest.len() && work < most_work {
                work += candidates.len() + candidates.len().min(60).pow(2);
                let ties = |&one: &VariableId| {
                    candidates.iter().take(60).filter(|&&other| reasons.contains_key(&pair(one, other))).count()
                };
                let Some(next) = candidates.iter().copied().take(60).max_by_key(ties) else { break };
                candidates.retain(|&other| reasons.contains_key(&pair(next, other)));
                clique.push(next);
            }
            largest = std::cmp::max_by_key(clique, largest, Vec::len);
        }
        if largest.len() > 1 {
            let origin = largest.iter().array_combinations().map(|[&a, &b]| reasons[&pair(a, b)]).collect();
            let bound = Primitive::Clause(vec![Literal::at_least(*result, largest.len() as Value)]);
            self.push(bound, Origin::Implied(origin), None);
        }
    }

    /// For each two declared variables that a binary constraint keeps apart, one such constraint.
    fn disequalities(&self, meter: &mut Meter) -> FxHashMap<Pair, ConstraintId> {
        let mut verdicts = FxHashMap::default();
        let mut separates = |id: PrimitiveId| match self.primitive(id) {
            Primitive::Linear(linear) if linear.comparison == Comparison::NotEqual && linear.truth.is_none() => {
                linear.as_offset().filter(|found| found.2 == 0).map(|(a, b, _)| pair(a, b))
            }
            Primitive::Table { variables, table, polarity } if let [a, b] = variables[..] => {
                let key = (Arc::as_ptr(table), *polarity, self.domain_class(a), self.domain_class(b));
                let common = || self.domain(a).intersection(self.domain(b));
                let verdict = verdicts.entry(key).or_insert_with(|| forbids_equality(table, *polarity, &common()));
                verdict.then(|| pair(a, b))
            }
            // A disequality that is missed only leaves a clique unfound.
            _ => None,
        };
        let reasons = self.primitive_ids().inspect(|_| meter.spend(20)).filter_map(|id| match self.origin(id) {
            Origin::Constraint(constraint) if self.guard(id).is_none() => Some((separates(id)?, *constraint)),
            _ => None,
        });
        reasons.filter(|((_, larger), _)| self.is_declared(*larger)).collect()
    }
}

fn forbids_equality(table: &Table, polarity: Polarity, common: &Domain) -> bool {
    match polarity {
        Polarity::Supports => table.tuples().all(|t| !t.contains(&STAR) && (t[0] != t[1] || !common.contains(t[0]))),
        Polarity::Conflicts => {
            let listed = Domain::from_values(table.tuples().filter(|t| t[0] == t[1]).map(|t| t[0]));
            common.intersection(&listed) == *common
        }
    }
}
