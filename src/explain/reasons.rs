//! Why each variable's values fail, read off a proof. These are eliminating explanations: each names the cases that
//! it rests on, and the constraints that take part.

use std::collections::{BTreeMap, BTreeSet};

use super::proof::{Argument, Branch, Ending};
use super::{Fact, Proof};
use crate::model::{Domain, Model, Value, VariableId};

/// Under these parts of the proof, the variable takes none of `values` when the conditions hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reason {
    pub variable: VariableId,
    pub values: Domain,
    pub conditions: Vec<Fact>,
    /// The one that removes the values, if a single one does, comes first.
    pub parts: Vec<usize>,
}

/// What a variable's present domain rests on: parts, and cases by their depth.
#[derive(Clone, Default)]
struct Support {
    parts: BTreeSet<usize>,
    cases: BTreeSet<usize>,
}

struct Walk<'a> {
    model: &'a Model,
    part_count: usize,
    cases: Vec<Fact>,
    reasons: Vec<Reason>,
}

/// Alike reasons are looked for among this many of the latest.
const MERGING_WINDOW: usize = 200;

/// The simplest first. Values that fail for the same reason come together. The `facts` that the proof assumes become
/// conditions.
pub fn reasons(model: &Model, proof: &Proof, facts: &[Fact]) -> Vec<Reason> {
    let mut walk = Walk { model, part_count: proof.parts.len(), cases: Vec::new(), reasons: Vec::new() };
    walk.visit(&proof.root, BTreeMap::new());
    for reason in &mut walk.reasons {
        for fact in facts {
            reason.assume(fact);
        }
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
        self.parts.extend(&other.parts);
        self.cases.extend(&other.cases);
    }

    fn of(parts: &[usize], given: &[Fact], supports: &BTreeMap<VariableId, Support>) -> Self {
        let mut support = Self { parts: parts.iter().copied().collect(), cases: BTreeSet::new() };
        for known in given.iter().filter_map(|fact| supports.get(&fact.0)) {
            support.add(known);
        }
        support
    }
}

impl Walk<'_> {
    /// Gives what the failure rests on.
    fn visit(&mut self, branch: &Branch, mut supports: BTreeMap<VariableId, Support>) -> Support {
        for deduction in &branch.deductions {
            let support = Support::of(&[deduction.part], &deduction.given, &supports);
            let (variable, allowed) = &deduction.fact;
            self.record(*variable, &allowed.complement(), Some(deduction.part), &support);
            supports.entry(*variable).or_default().add(&support);
        }
        match &branch.ending {
            Ending::Wipeout(variable) => supports.remove(variable).unwrap_or_default(),
            Ending::Contradiction { parts, given, argument } => {
                self.record_argument(parts, given, argument, &supports);
                Support::of(parts, given, &supports)
            }
            Ending::Search(_) | Ending::Objective => {
                Support { parts: (0..self.part_count).collect(), cases: (0..self.cases.len()).collect() }
            }
            Ending::Split(variable, cases) => {
                let (depth, mut all) = (self.cases.len(), supports.get(variable).cloned().unwrap_or_default());
                for (values, case) in cases {
                    let mut assumed = supports.clone();
                    assumed.entry(*variable).or_default().cases.insert(depth);
                    self.cases.push((*variable, values.clone()));
                    let mut failure = self.visit(case, assumed);
                    self.cases.pop();
                    failure.cases.remove(&depth);
                    self.record(*variable, values, None, &failure);
                    all.add(&failure);
                }
                all
            }
        }
    }

    /// A chain pushes each of its variables. Any other argument rules out what was left to one variable.
    fn record_argument(
        &mut self,
        parts: &[usize],
        given: &[Fact],
        argument: &Argument,
        supports: &BTreeMap<VariableId, Support>,
    ) {
        if let Argument::Chain { links, start, .. } = argument
            && links[0].from != links[links.len() - 1].to
        {
            let (mut reach, mut support) = (*start, supports.get(&links[0].from).cloned().unwrap_or_default());
            for link in links {
                let Some(next) = reach.checked_add(link.gap).filter(|&next| next > Value::MIN) else { break };
                reach = next;
                support.parts.insert(link.part);
                self.record(link.to, &Domain::range(Value::MIN, reach - 1), Some(link.part), &support);
            }
            return;
        }
        let last_named = || argument.variables().last().map(|&variable| (variable, Domain::default().complement()));
        let Some((victim, values)) = given.last().cloned().or_else(last_named) else { return };
        let others = &given[..given.len().saturating_sub(1)];
        self.record(victim, &values, parts.first().copied(), &Support::of(parts, others, supports));
    }

    fn record(&mut self, variable: VariableId, values: &Domain, direct: Option<usize>, support: &Support) {
        let mut values = values.intersection(&self.model.variable(variable).domain);
        let mut conditions = Vec::new();
        for case in support.cases.iter().map(|&depth| &self.cases[depth]) {
            // A case on the variable itself only says which values are meant.
            if case.0 == variable {
                values = values.intersection(&case.1);
            } else {
                conditions.push(case.clone());
            }
        }
        let parts: Vec<_> =
            direct.into_iter().chain(support.parts.iter().copied().filter(|&part| Some(part) != direct)).collect();
        let is_alike =
            |other: &&mut Reason| (other.variable, &other.conditions, &other.parts) == (variable, &conditions, &parts);
        match self.reasons.iter_mut().rev().take(MERGING_WINDOW).find(is_alike) {
            Some(alike) => alike.values = alike.values.union(&values),
            None => self.reasons.push(Reason { variable, values, conditions, parts }),
        }
    }
}
