//! Why each variable's values fail, read off a proof. These are eliminating explanations: each names the cases that
//! it rests on, and the constraints that take part.

use std::collections::{BTreeMap, BTreeSet};

use super::{Ending, Fact, Proof};
use crate::model::{ConstraintId, Domain, VariableId};

/// Under `constraints`, the variable takes none of `values` when the conditions hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub variable: VariableId,
    pub values: Domain,
    pub conditions: Vec<Fact>,
    /// The one that removes the values, if a single one does, comes first.
    pub constraints: Vec<ConstraintId>,
}

/// What a variable's present domain rests on: constraints, and cases by their depth.
#[derive(Clone, Default)]
struct Support {
    constraints: BTreeSet<ConstraintId>,
    cases: BTreeSet<usize>,
}

struct Walk<'a> {
    conflict: &'a [ConstraintId],
    cases: Vec<Fact>,
    reasons: Vec<Reason>,
}

/// The simplest first. Values that fail for the same reason come together. The `facts` that the proof assumes become
/// conditions.
pub fn reasons(proof: &Proof, conflict: &[ConstraintId], facts: &[Fact]) -> Vec<Reason> {
    let mut walk = Walk { conflict, cases: Vec::new(), reasons: Vec::new() };
    walk.visit(proof, BTreeMap::new());
    for reason in &mut walk.reasons {
        facts.iter().for_each(|fact| reason.assume(fact));
    }
    walk.reasons.retain(|reason| !reason.values.is_empty());
    walk.reasons.sort_by_key(|reason| reason.conditions.len());
    walk.reasons
}

impl Reason {
    fn assume(&mut self, (variable, values): &Fact) {
        match self.conditions.iter_mut().find(|known| known.0 == *variable) {
            Some((_, known)) => *known = known.intersection(values),
            None if self.variable == *variable => self.values = self.values.intersection(values),
            None => self.conditions.push((*variable, values.clone())),
        }
    }
}

impl Support {
    fn add(&mut self, other: &Self) {
        self.constraints.extend(&other.constraints);
        self.cases.extend(&other.cases);
    }
}

impl Walk<'_> {
    /// Gives what the failure rests on.
    fn visit(&mut self, proof: &Proof, mut supports: BTreeMap<VariableId, Support>) -> Support {
        let mut last = Support::default();
        for removal in &proof.removals {
            let mut support = Support { constraints: [removal.constraint].into(), cases: BTreeSet::new() };
            removal.given.iter().filter_map(|fact| supports.get(&fact.0)).for_each(|given| support.add(given));
            self.record(removal.variable, &removal.values, Some(removal.constraint), &support);
            let own = supports.entry(removal.variable).or_default();
            own.add(&support);
            last = own.clone();
        }
        match &proof.ending {
            Ending::Wipeout => last,
            Ending::False(constraint) => Support { constraints: [*constraint].into(), cases: BTreeSet::new() },
            Ending::Search | Ending::Objective => {
                Support { constraints: self.conflict.iter().copied().collect(), cases: (0..self.cases.len()).collect() }
            }
            Ending::Split(variable, cases) => {
                let (depth, mut all) = (self.cases.len(), supports.get(variable).cloned().unwrap_or_default());
                for (values, proof) in cases {
                    let mut assumed = supports.clone();
                    assumed.insert(*variable, Support { constraints: BTreeSet::new(), cases: [depth].into() });
                    self.cases.push((*variable, values.clone()));
                    let mut failure = self.visit(proof, assumed);
                    self.cases.pop();
                    failure.cases.remove(&depth);
                    self.record(*variable, values, None, &failure);
                    all.add(&failure);
                }
                all
            }
        }
    }

    fn record(&mut self, variable: VariableId, values: &Domain, direct: Option<ConstraintId>, support: &Support) {
        // A case on the variable itself only says which values are meant.
        let conditions: Vec<_> =
            support.cases.iter().map(|&depth| self.cases[depth].clone()).filter(|case| case.0 != variable).collect();
        let constraints: Vec<_> =
            direct.into_iter().chain(support.constraints.iter().copied().filter(|&id| Some(id) != direct)).collect();
        let is_alike = |other: &&mut Reason| {
            (other.variable, &other.conditions, &other.constraints) == (variable, &conditions, &constraints)
        };
        match self.reasons.iter_mut().rev().take(200).find(is_alike) {
            Some(alike) => alike.values = alike.values.union(values),
            None => self.reasons.push(Reason { variable, values: values.clone(), conditions, constraints }),
        }
    }
}
