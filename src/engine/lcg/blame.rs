//! Which primitives the conflicts are due to. A conflict counts for the last step towards it that a constraint took, so
//! learned clauses, and the steps between a variable and the Booleans of its values, pass the blame on.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::trail::{NO_PROPAGATOR, Reason};
use super::{Atom, Formula, Learner, View};
use crate::engine::PrimitiveId;

/// A piece of a formula, by its index there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Culprit {
    Clause(u32),
    Row(u32),
    Propagator(u32),
    /// A binary clause or a group that keeps these two views from both rising. It is only looked for at the end.
    Pair([View; 2]),
}

/// How many pieces of each kind a formula had once a primitive was lowered.
pub(super) struct Extent {
    primitive: PrimitiveId,
    clauses: u32,
    groups: u32,
    rows: u32,
    propagators: u32,
}

fn pair(a: View, b: View) -> [View; 2] {
    [a.min(b), a.max(b)]
}

impl Formula {
    /// The pieces since the last call come from `primitive`.
    pub(super) fn attribute_to(&mut self, primitive: PrimitiveId) {
        self.extents.push(Extent {
            primitive,
            clauses: self.clauses.len() as u32,
            groups: self.groups.len() as u32,
            rows: self.rows.len() as u32,
            propagators: self.propagators.len() as u32,
        });
    }

    /// `None` for what no one primitive made.
    fn owner(&self, index: u32, count: fn(&Extent) -> u32) -> Option<PrimitiveId> {
        let found = self.extents.partition_point(|extent| count(extent) <= index);
        self.extents.get(found).map(|extent| extent.primitive)
    }

    /// Whether one of the two is the Boolean of a value, and the other a bound on its variable.
    fn is_about_one_variable(&self, trigger: Atom, implied: Atom) -> bool {
        self.equality(trigger.view, trigger.value - 1) == Some(!implied)
            || self.equality(implied.view, implied.value) == Some(trigger)
    }

    /// Adds the failures of each pair to the first binary clause or group that has it.
    fn settle_pairs(&self, mut pairs: FxHashMap<[View; 2], u64>, failures: &mut BTreeMap<PrimitiveId, u64>) {
        let mut add = |owner: Option<PrimitiveId>, count: Option<u64>| {
            if let Some((owner, count)) = owner.zip(count) {
                *failures.entry(owner).or_default() += count;
            }
        };
        for (index, clause) in (0..).zip(&self.clauses) {
            if let [a, b] = clause[..]
                && let Some(count) = pairs.remove(&pair(-a.view, -b.view))
            {
                add(self.owner(index, |extent| extent.clauses), Some(count));
            }
        }
        let partners = pairs.keys().map(|&[a, b]| (a, b)).into_group_map();
        let mut latest_group = vec![None; 2 * self.bounds.len()];
        for (index, group) in (0..).zip(&self.groups) {
            for atom in group {
                latest_group[atom.view.index()] = Some(index);
            }
            for atom in group {
                let partners = partners.get(&atom.view).into_iter().flatten();
                for &partner in partners.filter(|partner| latest_group.get(partner.index()) == Some(&Some(index))) {
                    add(self.owner(index, |extent| extent.groups), pairs.remove(&[atom.view, partner]));
                }
            }
        }
    }
}

impl Learner {
    /// Counts a conflict against the step that implied `atom`. False if no constraint took that step.
    pub(super) fn blame(&mut self, atom: Atom, reason: Reason) -> bool {
        let culprit = match reason {
            Reason::Clause(clause) => self.clauses.source(clause).map(Culprit::Clause),
            Reason::Row(row) | Reason::Guard(row) if (row as usize) < self.formula.rows.len() => {
                Some(Culprit::Row(row))
            }
            Reason::Lazy { propagator, .. } => Some(Culprit::Propagator(propagator)),
            Reason::Listed { propagator, .. } => {
                (propagator != NO_PROPAGATOR).then_some(Culprit::Propagator(propagator))
            }
            Reason::Implied(trigger) if !self.formula.is_about_one_variable(trigger, atom) => {
                Some(Culprit::Pair(pair(trigger.view, -atom.view)))
            }
            _ => None,
        };
        if let Some(culprit) = culprit {
            *self.culprits.entry(culprit).or_default() += 1;
        }
        culprit.is_some()
    }

    /// For a conflict that is not analysed.
    pub fn blame_last_step(&mut self) {
        let (atom, reason) = self.trail.failure;
        self.blame(atom, reason);
    }

    /// The conflicts so far, by the primitive that they are due to.
    pub fn failures(&self) -> BTreeMap<PrimitiveId, u64> {
        let (mut failures, mut pairs) = (BTreeMap::new(), FxHashMap::default());
        for (&culprit, &count) in &self.culprits {
            let owner = match culprit {
                Culprit::Clause(index) => self.formula.owner(index, |extent| extent.clauses),
                Culprit::Row(index) => self.formula.owner(index, |extent| extent.rows),
                Culprit::Propagator(index) => self.formula.owner(index, |extent| extent.propagators),
                Culprit::Pair(views) => {
                    pairs.insert(views, count);
                    continue;
                }
            };
            if let Some(owner) = owner {
                *failures.entry(owner).or_default() += count;
            }
        }
        if !pairs.is_empty() {
            self.formula.settle_pairs(pairs, &mut failures);
        }
        failures
    }
}
