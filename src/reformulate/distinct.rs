//! Which variables must differ, the sets of them that all do, and what such a set adds up to.

use std::cmp::Reverse;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::form::Domains;
use crate::budget::Meter;
use crate::model::{Constraint, Domain, Expression, Operator, Polarity, Relation, STAR, Table, Value, VariableId};

pub type Pair = (VariableId, VariableId);

/// Edge lookups, after which a search for cliques stops.
const WORK_LIMIT: usize = 5_000_000;
const SMALLEST_CLIQUE: usize = 3;
/// A formula on two variables is tried on each value that they share, if those are at most so many.
const MOST_TRIED_VALUES: u64 = 128;
/// A clique grows by the best of so many candidates.
const COMPARED_CANDIDATES: usize = 60;

pub fn pair(a: VariableId, b: VariableId) -> Pair {
    (a.min(b), a.max(b))
}

#[derive(Default)]
pub struct Differences {
    /// For each two variables that a binary constraint keeps apart, the position of one such constraint.
    reasons: FxHashMap<Pair, usize>,
    neighbours: FxHashMap<VariableId, Vec<VariableId>>,
}

/// The two variables, if it says that they differ and nothing else.
pub fn disequality(constraint: &Constraint) -> Option<Pair> {
    let of = |operands: &[Expression], arguments: &[Expression]| {
        let variable = |operand: &Expression| match operand {
            Expression::Parameter(position) if let Expression::Variable(own) = arguments[*position as usize] => {
                Some(own)
            }
            Expression::Variable(own) => Some(*own),
            _ => None,
        };
        let [a, b] = operands else { return None };
        Some(pair(variable(a)?, variable(b)?)).filter(|(a, b)| a != b)
    };
    match constraint {
        Constraint::Intension(predicate) => match &*predicate.body {
            Expression::Call(Operator::Compare(Relation::NotEqual), operands) => of(operands, &predicate.arguments),
            _ => None,
        },
        Constraint::AllDifferent { list, except } if except.is_empty() => of(list, &[]),
        _ => None,
    }
}

impl Differences {
    pub fn among<'a>(constraints: impl Iterator<Item = &'a Constraint>, domains: Domains, meter: &mut Meter) -> Self {
        let mut verdicts = FxHashMap::default();
        let mut differences = Self::default();
        for (position, constraint) in constraints.enumerate() {
            meter.spend(20);
            let separated = match constraint {
                _ if let Some(pair) = disequality(constraint) => Some(pair),
                Constraint::Extension { list, table, polarity }
                    if let [Expression::Variable(a), Expression::Variable(b)] = list[..] =>
                {
                    let common = || domains(a).intersection(domains(b));
                    let key = (Arc::as_ptr(table), *polarity, domains(a), domains(b));
                    let verdict = verdicts.entry(key).or_insert_with(|| forbids_equality(table, *polarity, &common()));
                    (*verdict && a != b).then_some(pair(a, b))
                }
                Constraint::Intension(predicate) if let [a, b] = constraint.scope()[..] => {
                    let common = domains(a).intersection(domains(b));
                    let holds_at = |value: Value| {
                        meter.spend(100);
                        let fill = |leaf: &Expression| match leaf {
                            Expression::Variable(_) => value.into(),
                            _ => leaf.clone(),
                        };
                        predicate.expanded().map_leaves(&mut { fill }).evaluate(&[]).is_some_and(|truth| truth != 0)
                    };
                    // An order is more than a difference, and its own propagation sees what a clique would.
                    let is_order = matches!(*predicate.body, Expression::Call(Operator::Compare(_), ref operands)
                        if !operands.iter().any(has_distance));
                    let is_tried = !is_order && (1..=MOST_TRIED_VALUES).contains(&common.size());
                    (is_tried && !common.values().any(holds_at)).then_some((a, b))
                }
                // A disequality that is missed only leaves a clique unfound.
                _ => None,
            };
            if let Some(pair) = separated {
                differences.add(pair, position);
            }
        }
        differences
    }

    pub fn add(&mut self, (a, b): Pair, position: usize) {
        if self.reasons.insert((a, b), position).is_none() {
            self.neighbours.entry(a).or_default().push(b);
            self.neighbours.entry(b).or_default().push(a);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.reasons.is_empty()
    }

    pub fn neighbours(&self, variable: VariableId) -> &[VariableId] {
        self.neighbours.get(&variable).map_or(&[], Vec::as_slice)
    }

    fn differ(&self, a: VariableId, b: VariableId) -> bool {
        self.reasons.contains_key(&pair(a, b))
    }

    /// The positions of the constraints that make it a clique.
    pub fn reasons(&self, clique: &[VariableId]) -> Vec<usize> {
        clique.iter().array_combinations().map(|[&a, &b]| self.reasons[&pair(a, b)]).collect()
    }

    /// Those of a cover that are large for the values they share: the others hold no Hall set.
    pub fn crowded_cliques(&self, domains: Domains, meter: &mut Meter) -> Vec<Vec<VariableId>> {
        let mut cliques = self.cover(meter);
        cliques.retain(|clique| {
            let smallest_domain = clique.iter().map(|&member| domains(member).size()).filter(|&size| size > 1).min();
            clique.len() >= SMALLEST_CLIQUE && smallest_domain.is_some_and(|size| size <= 3 * clique.len() as u64 / 2)
        });
        cliques
    }

    /// Cliques that hold all the pairs, found greedily.
    pub fn cover(&self, meter: &mut Meter) -> Vec<Vec<VariableId>> {
        let (mut cliques, mut covered, mut work) = (Vec::new(), FxHashSet::default(), 0);
        for &(a, b) in self.reasons.keys().sorted_by_cached_key(|&&(a, b)| (Reverse(self.neighbours(a).len()), a, b)) {
            if work > WORK_LIMIT || covered.contains(&(a, b)) {
                continue;
            }
            let mut clique = vec![a, b];
            let mut candidates = self.neighbours(a).iter().copied().sorted_unstable().collect_vec();
            while let Some(&last) = clique.last() {
                work += candidates.len();
                meter.spend(10 + 4 * candidates.len());
                candidates.retain(|&other| self.differ(last, other));
                let is_fresh = |other: &&VariableId| !covered.contains(&pair(a, **other));
                let Some(&next) = candidates.iter().find(is_fresh).or(candidates.first()) else { break };
                clique.push(next);
            }
            covered.extend(clique.iter().array_combinations().map(|[&a, &b]| pair(a, b)));
            cliques.push(clique);
        }
        cliques
    }

    /// A large one among `list`, found greedily.
    pub fn large_clique(&self, list: &[VariableId], meter: &mut Meter) -> Vec<VariableId> {
        let members: FxHashSet<_> = list.iter().collect();
        let (mut largest, mut work) = (Vec::new(), 0);
        let most_work = WORK_LIMIT.min(10_000 * list.len());
        for &first in list.iter().sorted_by_key(|&&member| Reverse(self.neighbours(member).len())) {
            let around = self.neighbours(first).iter().copied().filter(|other| members.contains(other));
            let (mut clique, mut candidates) = (vec![first], around.sorted_unstable().collect_vec());
            while clique.len() + candidates.len() > largest.len() && work < most_work {
                let compared = &candidates[..candidates.len().min(COMPARED_CANDIDATES)];
                work += candidates.len() + compared.len().pow(2);
                meter.spend(10 + candidates.len() + compared.len().pow(2));
                let ties = |&one: &VariableId| compared.iter().filter(|&&other| self.differ(one, other)).count();
                let Some(next) = compared.iter().copied().max_by_key(ties) else { break };
                candidates.retain(|&other| self.differ(next, other));
                clique.push(next);
            }
            largest = std::cmp::max_by_key(clique, largest, Vec::len);
        }
        largest
    }
}

fn has_distance(expression: &Expression) -> bool {
    matches!(expression, Expression::Call(Operator::Dist | Operator::Abs | Operator::Mul, _))
}

pub fn forbids_equality(table: &Table, polarity: Polarity, common: &Domain) -> bool {
    match polarity {
        Polarity::Supports => table.tuples().all(|t| !t.contains(&STAR) && (t[0] != t[1] || !common.contains(t[0]))),
        Polarity::Conflicts => {
            let listed = Domain::from_values(table.tuples().filter(|t| t[0] == t[1]).map(|t| t[0]));
            common.intersection(&listed) == *common
        }
    }
}

/// Of variables that all differ, with coefficients of one sign. `None` if the variables' own bounds give as much.
pub fn least_sum(mut terms: Vec<(Value, VariableId)>, domains: Domains) -> Option<i128> {
    let is_rising = terms[0].0 > 0;
    let values = Domain::from_intervals(terms.iter().flat_map(|term| domains(term.1).intervals()).copied());
    let cheapest: Vec<Value> = if is_rising {
        values.values().take(terms.len()).collect()
    } else {
        values.intervals().iter().rev().flat_map(|&(low, high)| (low..=high).rev()).take(terms.len()).collect()
    };
    if cheapest.len() < terms.len() || !terms.iter().map(|term| term.1).all_unique() {
        return None;
    }
    terms.sort_by_key(|term| Reverse(term.0.unsigned_abs()));
    let (mut distinct, mut plain) = (0i128, 0i128);
    for (&(coefficient, variable), value) in terms.iter().zip(cheapest) {
        let (low, high) = domains(variable).bounds()?;
        distinct = distinct.checked_add(i128::from(coefficient) * i128::from(value))?;
        plain = plain.checked_add(i128::from(coefficient) * i128::from(if is_rising { low } else { high }))?;
    }
    (distinct > plain).then_some(distinct)
}
