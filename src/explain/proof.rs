//! A refutation that a person can follow: the values that each constraint removes, in order, and a split into
//! cases where that is not enough.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Fact;
use crate::budget::Budget;
use crate::engine::{Engine, Halt, Network};
use crate::model::{ConstraintId, Domain, Model, Variable, VariableId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    /// Only those that the ending needs.
    pub removals: Vec<Removal>,
    pub ending: Ending,
}

/// Given what is left to its other variables, a constraint allows none of these values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Removal {
    pub constraint: ConstraintId,
    pub variable: VariableId,
    pub values: Domain,
    pub left: Domain,
    /// Its other variables that have lost values, with what they have left.
    pub given: Vec<Fact>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The last removal leaves its variable no value.
    Wipeout,
    /// A constraint on no variable is false.
    False(ConstraintId),
    /// The cases cover what is left to the variable.
    Split(VariableId, Vec<(Domain, Proof)>),
    /// Each variable has one value and no constraint objects, so the objective does.
    Objective,
    /// The rest takes more search than is worth reading.
    Search,
}

/// A longer chain is not tried again without each of its steps.
const LONGEST_TRIMMED: usize = 24;
const MOST_DEPTH: usize = 4;
/// A larger domain is cut into this many parts instead of its values.
const MOST_CASES: u64 = 6;
/// Counted in variables of the model, for each time that a constraint is propagated.
const MOST_WORK: usize = 6_000_000;

struct Prover<'a> {
    model: &'a Model,
    budget: &'a Budget,
    constraints: &'a [ConstraintId],
    holders: FxHashMap<VariableId, Vec<ConstraintId>>,
    /// The model of one constraint. Its other variables have one value.
    scratch: Model,
    work: usize,
}

type Domains = FxHashMap<VariableId, Domain>;

/// `constraints` and `facts` must be unsatisfiable together.
pub fn prove(model: &Model, constraints: &[ConstraintId], facts: &[Fact], budget: &Budget) -> Proof {
    let pairs =
        constraints.iter().flat_map(|&id| model.constraint(id).scope().into_iter().map(move |variable| (variable, id)));
    let holders: FxHashMap<_, _> = pairs.into_group_map().into_iter().collect();
    let mut domains: Domains =
        holders.keys().map(|&variable| (variable, model.variable(variable).domain.clone())).collect();
    facts.iter().for_each(|(variable, values)| {
        _ = domains.entry(*variable).and_modify(|domain| *domain = domain.intersection(values))
    });
    let blank =
        |variable: &Variable| Variable { name: String::new(), domain: Domain::range(0, 0), kind: variable.kind };
    let scratch = Model { variables: model.variables.iter().map(blank).collect(), ..Model::default() };
    let mut prover = Prover { model, budget, constraints, holders, scratch, work: 0 };
    // What a constraint says of one variable alone reads best at the start.
    prover
        .refute(
            domains,
            constraints.iter().copied().sorted_by_cached_key(|&id| model.constraint(id).scope().len()).collect(),
            0,
        )
        .0
}

impl Prover<'_> {
    /// Also gives the variables on whose domains the proof relies.
    fn refute(
        &mut self,
        mut domains: Domains,
        mut pending: VecDeque<ConstraintId>,
        depth: usize,
    ) -> (Proof, BTreeSet<VariableId>) {
        let (start, mut removals) = (domains.clone(), Vec::new());
        let (ending, mut needed) = loop {
            let Some(constraint) = pending.pop_front().filter(|_| self.work < MOST_WORK && !self.budget.is_spent())
            else {
                break self.split(&domains, depth);
            };
            let Some(made) = self.apply(constraint, None, &mut domains) else {
                break (Ending::False(constraint), BTreeSet::new());
            };
            for removal in &made {
                let woken = self.holders[&removal.variable]
                    .iter()
                    .filter(|&&other| other != constraint && !pending.contains(&other));
                pending.extend(woken.copied().collect_vec());
            }
            removals.extend(made);
            if let Some(last) = removals.last().filter(|last| last.left.is_empty()) {
                break (Ending::Wipeout, BTreeSet::from([last.variable]));
            }
        };
        let victims = needed.clone();
        keep_needed(&mut removals, &mut needed);
        if ending == Ending::Wipeout && depth <= 1 && removals.len() <= LONGEST_TRIMMED {
            removals = self.trimmed(removals, &start);
            needed = removals.last().map_or(victims, |last| [last.variable].into());
            keep_needed(&mut removals, &mut needed);
        }
        (Proof { removals, ending }, needed)
    }

    /// Drops each step without which the chain still ends in a wipeout.
    fn trimmed(&mut self, mut chain: Vec<Removal>, start: &Domains) -> Vec<Removal> {
        let mut position = 0;
        while position + 1 < chain.len() && self.work < MOST_WORK / 2 && !self.budget.is_spent() {
            let (mut domains, mut shorter) = (start.clone(), Vec::<Removal>::new());
            for step in chain[..position].iter().chain(&chain[position + 1..]) {
                if shorter.last().is_none_or(|last| !last.left.is_empty()) {
                    shorter.extend(self.apply(step.constraint, Some(step.variable), &mut domains).unwrap_or_default());
                }
            }
            match shorter.last() {
                Some(last) if last.left.is_empty() => chain = shorter,
                _ => position += 1,
            }
        }
        chain
    }

    /// What a constraint removes, from `only` or else from all its variables. `None` if it is false and has none.
    fn apply(
        &mut self,
        constraint: ConstraintId,
        only: Option<VariableId>,
        domains: &mut Domains,
    ) -> Option<Vec<Removal>> {
        let scope = self.model.constraint(constraint).scope();
        let is_reduced = |variable: &&VariableId| domains[variable] != self.model.variable(**variable).domain;
        let reduced =
            scope.iter().filter(is_reduced).map(|&variable| (variable, domains[&variable].clone())).collect_vec();
        let narrowed = match self.propagate(constraint, &scope, domains) {
            Some(narrowed) => narrowed,
            // When it fails, the variable with the most values left makes the clearest victim. But if several have
            // lost values the fault lies among them, and an untouched one would be a bystander.
            None => {
                let is_suspect =
                    |variable: &&VariableId| reduced.len() < 2 || reduced.iter().any(|fact| fact.0 == **variable);
                let victim = scope.iter().filter(is_suspect).max_by_key(|variable| domains[variable].size());
                vec![(only.or(victim.copied())?, Domain::default())]
            }
        };
        let removal = |(variable, left): Fact| {
            let values = domains.insert(variable, left.clone()).unwrap_or_default().intersection(&left.complement());
            Removal {
                constraint,
                variable,
                values,
                left,
                given: reduced.iter().filter(|fact| fact.0 != variable).cloned().collect(),
            }
        };
        Some(narrowed.into_iter().filter(|fact| only.is_none_or(|only| only == fact.0)).map(removal).collect())
    }

    fn split(&mut self, domains: &Domains, depth: usize) -> (Ending, BTreeSet<VariableId>) {
        let open = domains.iter().filter(|(_, domain)| domain.size() > 1);
        let priority = |(variable, domain): &(&VariableId, &Domain)| {
            (1000 * domain.size().min(1 << 40) / self.holders[variable].len() as u64, **variable)
        };
        let (chosen, is_propagated) = (open.min_by_key(priority), self.work < MOST_WORK && !self.budget.is_spent());
        let can_go_on = depth < MOST_DEPTH && is_propagated && self.constraints.len() > 1;
        let Some((&variable, domain)) = chosen.filter(|_| can_go_on) else {
            let is_objective = chosen.is_none() && is_propagated && self.model.objective.is_some();
            return (if is_objective { Ending::Objective } else { Ending::Search }, domains.keys().copied().collect());
        };
        let (mut cases, mut needed) = (Vec::new(), BTreeSet::from([variable]));
        let step = if domain.size() <= 2 * MOST_CASES { 1 } else { domain.size().div_ceil(MOST_CASES) };
        for first in (0..domain.size()).step_by(step as usize) {
            let [low, high] = [first, (first + step).min(domain.size()) - 1].map(|rank| domain.nth(rank).unwrap_or(0));
            let (values, mut narrowed) = (domain.intersection(&Domain::range(low, high)), domains.clone());
            narrowed.insert(variable, values.clone());
            let (proof, used) = self.refute(narrowed, self.holders[&variable].iter().copied().collect(), depth + 1);
            needed.extend(used);
            cases.push((values, proof));
        }
        (Ending::Split(variable, cases), needed)
    }

    /// The domains that the constraint alone narrows; `None` if it fails.
    fn propagate(&mut self, constraint: ConstraintId, scope: &[VariableId], domains: &Domains) -> Option<Vec<Fact>> {
        self.work += 100 + self.scratch.variables.len();
        self.scratch.constraints = vec![self.model.constraint(constraint).clone()];
        scope.iter().for_each(|variable| self.scratch.variables[variable.index()].domain = domains[variable].clone());
        let engine =
            Network::new(&self.scratch, self.budget).and_then(|network| Engine::new(&Arc::new(network), self.budget));
        let single = Domain::range(0, 0);
        scope.iter().for_each(|variable| self.scratch.variables[variable.index()].domain = single.clone());
        let Ok(mut engine) = engine else { return Some(Vec::new()) };
        let result = engine.propagate(&mut ());
        self.work += engine.store.work() as usize / 20;
        if let Err(Halt::Conflict(_)) = result {
            return None;
        }
        let left =
            scope.iter().map(|&variable| (variable, engine.store.domain(variable).intersection(&domains[&variable])));
        Some(left.filter(|(variable, left)| *left != domains[variable]).collect())
    }
}

/// Keeps the removals on which the domains of `needed` rest, and adds the variables that those rest on.
fn keep_needed(removals: &mut Vec<Removal>, needed: &mut BTreeSet<VariableId>) {
    removals.reverse();
    removals.retain(|removal| {
        let is_needed = needed.contains(&removal.variable);
        needed.extend(removal.given.iter().map(|fact| fact.0).filter(|_| is_needed));
        is_needed
    });
    removals.reverse();
}
