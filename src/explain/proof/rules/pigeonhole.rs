//! More terms that must differ than values for them.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Argument;
use crate::explain::proof::view::View;
use crate::model::{Constraint, Domain, Expression, Operator, Part, Relation, Value, VariableId};

/// Terms that all differ, by one part or by one for each pair.
#[derive(Clone)]
pub struct Distinct {
    pub terms: Vec<Expression>,
    /// Terms that take these may be equal.
    pub except: Domain,
    /// For pairs, in the order of `array_combinations`.
    pub parts: Vec<usize>,
}

/// Cliques are grown from this many variables.
const MOST_CLIQUES: usize = 64;
/// The matching takes the square of it at worst.
const MOST_MATCHED_VALUES: u64 = 2_000_000;

pub fn distinct_sets(parts: &[Part]) -> Vec<Distinct> {
    let (mut sets, mut pairs) = (Vec::new(), BTreeMap::new());
    for (position, part) in parts.iter().enumerate() {
        if let Constraint::Channel { first, second } = &part.constraint
            && first.items.len() == second.items.len()
            && first != second
        {
            sets.push(Distinct { terms: second.items.to_vec(), except: Domain::default(), parts: vec![position] });
        }
        let (terms, except) = match &part.constraint {
            Constraint::AllDifferent { list, except } => (list.clone(), Domain::from_values(except.iter().copied())),
            Constraint::Channel { first: list, .. } | Constraint::Circuit { list, .. } => {
                (list.items.to_vec(), Domain::default())
            }
            Constraint::Intension(predicate)
                if let Expression::Call(Operator::Compare(Relation::NotEqual), _) = *predicate.body
                    && let Expression::Call(_, operands) = predicate.expanded() =>
            {
                (operands.into_vec(), Domain::default())
            }
            _ => continue,
        };
        if let [Expression::Variable(a), Expression::Variable(b)] = terms[..]
            && except.is_empty()
        {
            pairs.extend([((a, b), position), ((b, a), position)]);
        }
        if terms.len() > 2 || !matches!(part.constraint, Constraint::Intension(_)) {
            sets.push(Distinct { terms, except, parts: vec![position] });
        }
    }
    sets.extend(cliques(&pairs));
    sets
}

/// Of three or more variables, grown greedily from those with the most neighbours.
fn cliques(pairs: &BTreeMap<(VariableId, VariableId), usize>) -> Vec<Distinct> {
    let neighbours = pairs.keys().copied().filter(|(a, b)| a != b).into_group_map();
    let by_degree = |variable: &VariableId| (std::cmp::Reverse(neighbours[variable].len()), *variable);
    let mut found = BTreeSet::new();
    for seed in neighbours.keys().copied().sorted_by_key(by_degree).take(MOST_CLIQUES) {
        let mut clique = vec![seed];
        for other in neighbours[&seed].iter().copied().sorted_by_key(by_degree) {
            if clique.iter().all(|&member| pairs.contains_key(&(member, other))) {
                clique.push(other);
            }
        }
        clique.sort_unstable();
        found.insert(clique);
    }
    let set = |clique: Vec<VariableId>| Distinct {
        parts: clique.iter().array_combinations().map(|[&a, &b]| pairs[&(a, b)]).collect(),
        terms: clique.into_iter().map(Into::into).collect(),
        except: Domain::default(),
    };
    found.into_iter().filter(|clique| clique.len() > 2).map(set).collect()
}

impl Distinct {
    /// Two terms with one value, or else a set that a matching cannot serve.
    pub fn crowded_subset(&self, view: &View, work: &mut u64) -> Option<Self> {
        let count = self.terms.len() as u64;
        *work += 60 * count;
        let is_tight = |values: &Domain| values.size() < count && values.intersection(&self.except).is_empty();
        let values = |(position, term)| Some((position, view.values(term).filter(is_tight)?));
        let tight = self.terms.iter().enumerate().filter_map(values).sorted_by_key(|(_, values)| values.size());
        let (positions, domains): (Vec<_>, Vec<_>) = tight.unzip();
        let members = if domains.iter().map(Domain::size).sum::<u64>() <= MOST_MATCHED_VALUES {
            unmatched_set(&domains, work)?
        } else {
            (0..domains.len()).collect()
        };
        let kept = members.into_iter().map(|member| positions[member]).sorted_unstable().collect_vec();
        Some(self.subset(&kept)).filter(|subset| subset.argument(view, work).is_some())
    }

    fn subset(&self, kept: &[usize]) -> Self {
        let is_kept = |position: &usize| kept.binary_search(position).is_ok();
        let parts = match self.parts[..] {
            [only] => vec![only],
            _ => {
                let pairs = (0..self.terms.len()).array_combinations().zip(&self.parts);
                pairs.filter(|([a, b], _)| is_kept(a) && is_kept(b)).map(|(_, &part)| part).collect()
            }
        };
        Self {
            terms: kept.iter().map(|&position| self.terms[position].clone()).collect(),
            except: self.except.clone(),
            parts,
        }
    }

    pub fn argument(&self, view: &View, work: &mut u64) -> Option<Argument> {
        *work += 60 * self.terms.len() as u64;
        let domains: Vec<_> = self.terms.iter().map(|term| view.values(term)).collect::<Option<_>>()?;
        let values = Domain::from_intervals(domains.iter().flat_map(|domain| domain.intervals().iter().copied()));
        let is_crowded = values.size() < self.terms.len() as u64 && values.intersection(&self.except).is_empty();
        (is_crowded && self.terms.len() > 1).then(|| Argument::Pigeonhole { terms: self.terms.clone(), values })
    }
}

/// Gives each domain a value of its own, in order. The first that gets none comes with all that it competes with.
fn unmatched_set(domains: &[Domain], work: &mut u64) -> Option<Vec<usize>> {
    let mut owners: FxHashMap<Value, usize> = FxHashMap::default();
    let mut taken: Vec<Value> = Vec::new();
    for newcomer in 0..domains.len() {
        // Breadth first: each entry wants the value of a later one.
        let (mut reached, mut wanted_by, mut next) = (vec![newcomer], FxHashMap::default(), 0);
        let (mut member, mut value) = loop {
            let Some(&member) = reached.get(next) else { return Some(reached) };
            next += 1;
            *work += 10 * domains[member].size();
            if let Some(free) = domains[member].values().find(|value| !owners.contains_key(value)) {
                break (member, free);
            }
            for owner in domains[member].values().map(|value| owners[&value]) {
                if let std::collections::hash_map::Entry::Vacant(entry) = wanted_by.entry(owner) {
                    entry.insert(member);
                    reached.push(owner);
                }
            }
        };
        taken.push(value);
        while member != newcomer {
            owners.insert(value, member);
            value = std::mem::replace(&mut taken[member], value);
            member = wanted_by[&member];
        }
        owners.insert(value, newcomer);
        taken[newcomer] = value;
    }
    None
}
