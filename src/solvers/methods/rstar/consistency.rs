//! The fixpoint between the domains and the relations, at each node of the search.

use std::collections::BTreeSet;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::BagOrder;
use super::agenda::{Agenda, Bag};
use super::relation::{Relation, Universe};
use super::supports::{Algorithm, Combination};
use crate::budget::{Budget, Meter};
use crate::engine::store::Cell;
use crate::engine::{Engine, Halt, OutOfBudget, Store, ones};
use crate::model::{ConstraintId, VariableId};

pub enum Level {
    /// The engine's own.
    Gac,
    /// A value needs, in each relation, a tuple that agrees with one of each overlapping relation.
    MaxRpwc,
    RelationWise(Algorithm),
}

pub struct Consistency {
    pub level: Level,
    pub order: BagOrder,
    pub universe: Universe,
    pub relations: Vec<Relation>,
    pub by_variable: Vec<Vec<usize>>,
    pub bags: Vec<Bag>,
    /// For each relation, the bags that hold it.
    pub bags_of: Vec<Vec<usize>>,
    /// For each variable, its size when the relations last followed it.
    pub known_sizes: Cell,
    pub used: BTreeSet<ConstraintId>,
    pub budget: Budget,
}

impl Consistency {
    /// Tells whether the domains stay non-empty.
    pub fn enforce(&mut self, engine: &mut Engine) -> Result<bool, OutOfBudget> {
        let mut agenda = Agenda::new(self.order);
        let mut changed = BTreeSet::new();
        loop {
            changed.append(&mut self.follow_domains(&mut engine.store));
            for &bag in changed.iter().flat_map(|&index| &self.bags_of[index]) {
                agenda.add(bag);
            }
            let filtered = match (&self.level, agenda.take(&self.bags, |bag| self.removed_share(bag, &engine.store))) {
                (Level::MaxRpwc, _) if !changed.is_empty() => {
                    self.pairwise(std::mem::take(&mut changed), &mut engine.store)?
                }
                (&Level::RelationWise(algorithm), Some(bag)) => {
                    changed.clear();
                    self.filter_bag(bag, algorithm, &mut agenda, &mut engine.store)
                }
                _ => return Ok(true),
            };
            match filtered.then(|| engine.propagate(&mut ())) {
                Some(Ok(())) => {}
                Some(Err(Halt::OutOfBudget | Halt::Paused)) => return Err(OutOfBudget),
                _ => return Ok(false),
            }
        }
    }

    /// Removes the tuples that hold a removed value, and gives the relations on the variables that changed.
    fn follow_domains(&mut self, store: &mut Store) -> BTreeSet<usize> {
        let (mut changed, mut meter) = (BTreeSet::new(), Meter::new(&self.budget));
        store.spend(self.by_variable.len());
        for (index, holders) in self.by_variable.iter().enumerate() {
            let (variable, known) = (VariableId(index as u32), self.known_sizes.offset(index));
            let is_first_look = store.get(known) == 0;
            if holders.is_empty() || store.get(known) == store.size(variable) {
                continue;
            }
            store.set(known, store.size(variable));
            let gone = self
                .universe
                .values(variable)
                .iter()
                .positions(|&value| !store.contains(variable, value))
                .collect_vec();
            for &holder in holders {
                let (relation, mut live) = (&self.relations[holder], self.relations[holder].live(store));
                let column = relation.columns_of(&[variable])[0];
                for &rank in &gone {
                    for (word, mask) in live.iter_mut().zip(relation.mask(column, rank)) {
                        *word &= !mask;
                    }
                }
                store.spend(10 + gone.len() * relation.words);
                meter.spend(200 + (1 + gone.len()) * relation.words);
                if relation.set_live(store, &live) || is_first_look {
                    changed.insert(holder);
                }
            }
        }
        changed
    }

    /// Of the tuples of its relations, in thousandths.
    fn removed_share(&self, bag: usize, store: &Store) -> usize {
        let (mut left, mut all) = (0, 1);
        for relation in self.bags[bag].members.iter().map(|&index| &self.relations[index]) {
            left += relation.live(store).iter().map(|word| word.count_ones() as usize).sum::<usize>();
            all += relation.tuple_count();
        }
        1000 - 1000 * left / all
    }

    fn filter_bag(&mut self, bag: usize, algorithm: Algorithm, agenda: &mut Agenda, store: &mut Store) -> bool {
        let combinations = &self.bags[bag].combinations;
        for members in combinations.iter().filter(|members| members.len() > 1) {
            let relations = members.iter().map(|&index| &self.relations[index]).collect_vec();
            let live = relations.iter().map(|relation| relation.live(store)).collect();
            let (mut combination, domains) = Combination::new(relations.clone(), live, &self.universe, &self.budget);
            let is_consistent = combination.filter(domains, algorithm);
            store.spend(combination.work);
            let narrowed = members
                .iter()
                .zip(&combination.live)
                .filter(|&(&index, live)| self.relations[index].set_live(store, live))
                .collect_vec();
            if !is_consistent || !narrowed.is_empty() {
                self.used.extend(relations.iter().filter_map(|relation| relation.source));
            }
            if !is_consistent || !narrowed.iter().all(|&(&index, live)| self.project(index, live, store)) {
                return false;
            }
            for &holder in narrowed.iter().flat_map(|&(&index, _)| &self.bags_of[index]) {
                if holder != bag || combinations.len() > 1 {
                    agenda.add(holder);
                } else {
                    agenda.touch(holder);
                }
            }
        }
        true
    }

    /// Keeps the values that have a tuple among `tuples`.
    fn project(&self, index: usize, tuples: &[u64], store: &mut Store) -> bool {
        let relation = &self.relations[index];
        relation.scope.iter().enumerate().all(|(column, &variable)| {
            let has_tuple = |rank| relation.mask(column, rank).iter().zip(tuples).any(|(mask, live)| mask & live != 0);
            store
                .retain(variable, |_, value| self.universe.values(variable).binary_search(&value).is_ok_and(has_tuple))
                .is_ok()
        })
    }

    /// maxRPWC removes values but no tuples, so what it finds of a tuple is not kept.
    fn pairwise(&mut self, changed: BTreeSet<usize>, store: &mut Store) -> Result<bool, OutOfBudget> {
        let overlapping = |index: usize| {
            let others =
                self.relations[index].scope.iter().flat_map(|variable| &self.by_variable[variable.index()]).copied();
            others
                .sorted_unstable()
                .dedup_with_count()
                .filter(move |&(shared, other)| shared > 1 && other != index)
                .map(|(_, other)| other)
        };
        for index in changed.iter().flat_map(|&index| overlapping(index).chain([index])).sorted_unstable().dedup() {
            let (relation, mut kept) = (&self.relations[index], self.relations[index].live(store));
            for other in overlapping(index).map(|other| &self.relations[other]) {
                let (own_columns, other_columns) =
                    (relation.columns_of(&other.scope), other.columns_of(&relation.scope));
                let key = |relation: &Relation, row, columns: &[usize]| {
                    columns.iter().map(|&column| relation.tuple(row)[column]).collect_vec()
                };
                let offered: FxHashSet<_> =
                    rows(&other.live(store)).map(|row| key(other, row, &other_columns)).collect();
                let lost =
                    rows(&kept).filter(|&row| !offered.contains(&key(relation, row, &own_columns))).collect_vec();
                for row in &lost {
                    kept[row / 64] &= !(1 << (row % 64));
                }
                if !lost.is_empty() {
                    self.used.extend([relation.source, other.source].into_iter().flatten());
                }
                store.spend(10 * (offered.len() + relation.tuple_count()));
                if self.budget.is_spent() {
                    return Err(OutOfBudget);
                }
            }
            if kept != relation.live(store) && !self.project(index, &kept, store) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

fn rows(live: &[u64]) -> impl Iterator<Item = usize> {
    live.iter().enumerate().flat_map(|(word, &bits)| ones(bits).map(move |bit| 64 * word + bit as usize))
}
