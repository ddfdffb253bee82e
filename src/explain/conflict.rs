//! Minimal conflicts.

use std::collections::{BTreeSet, VecDeque};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Prover;
use crate::model::{ConstraintId, Value, VariableId};
use crate::solvers::Answer;

/// Constraints that no assignment satisfies together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Conflict {
    /// In order. Empty when the domains or the prover's facts are enough.
    pub constraints: Vec<ConstraintId>,
    /// It is proved that dropping any one makes the rest satisfiable.
    pub is_minimal: bool,
}

/// For a constraint, what holds it, from the outermost block down to itself.
pub type Path<'a> = &'a dyn Fn(ConstraintId) -> Vec<usize>;

/// Values tried for one variable when a solution is varied.
const MOST_ROTATED_VALUES: usize = 64;

/// Shrinks `core`, which is unsatisfiable: by blocks, then by groups, then one by one. `report` sees each step.
pub fn shrink(
    prover: &mut Prover,
    mut core: Vec<ConstraintId>,
    path: Path,
    report: &mut dyn FnMut(&Conflict),
) -> Conflict {
    let mut try_without = |prover: &mut Prover, core: &mut Vec<ConstraintId>, dropped: &[ConstraintId]| {
        let answer = prover.ask(&core.iter().copied().filter(|id| dropped.binary_search(id).is_err()).collect_vec());
        if let Answer::Refuted(smaller) = &answer
            && smaller.len() < core.len()
        {
            core.clone_from(smaller);
            report(&Conflict { constraints: core.clone(), is_minimal: false });
        }
        answer
    };
    // A core of a core is often far smaller.
    for _ in 0..3 {
        let before = core.len();
        try_without(prover, &mut core, &[]);
        if 10 * core.len() >= 9 * before {
            break;
        }
    }
    let paths: FxHashMap<_, _> = core.iter().map(|&id| (id, path(id))).collect();
    for depth in 0..paths.values().map(Vec::len).max().unwrap_or(0) {
        let parts = core.iter().copied().filter(|id| depth < paths[id].len()).into_group_map_by(|id| paths[id][depth]);
        for part in parts
            .into_values()
            .filter(|part| part.len() > 1)
            .sorted_by_key(|part| (std::cmp::Reverse(part.len()), part[0]))
        {
            if part.iter().any(|id| core.binary_search(id).is_ok()) && !prover.budget.is_spent() {
                try_without(prover, &mut core, &part);
            }
        }
    }
    let mut needed = BTreeSet::new();
    while let Some(candidate) = core.iter().copied().find(|id| !needed.contains(id)) {
        match try_without(prover, &mut core, &[candidate]) {
            Answer::Solution(values) => rotate(prover, &core, candidate, values, &mut needed),
            Answer::Refuted(_) => {}
            Answer::Unknown => return Conflict { constraints: core, is_minimal: false },
        }
    }
    Conflict { constraints: core, is_minimal: true }
}

/// `values` breaks `broken` alone, which is therefore needed. Where changing one value breaks exactly one other
/// constraint instead, that one is needed too, at no cost of a search (model rotation).
fn rotate(
    prover: &Prover,
    core: &[ConstraintId],
    broken: ConstraintId,
    values: Vec<Value>,
    needed: &mut BTreeSet<ConstraintId>,
) {
    let model = prover.model;
    needed.insert(broken);
    if model.objective.as_ref().is_some_and(|objective| objective.may_forbid()) {
        return;
    }
    let holders = core
        .iter()
        .flat_map(|&id| model.constraint(id).scope().into_iter().map(move |variable| (variable, id)))
        .into_group_map();
    let is_allowed =
        |variable: VariableId, value| prover.facts.iter().all(|fact| fact.0 != variable || fact.1.contains(value));
    let mut pending = vec![(broken, values)];
    while let Some((broken, mut values)) = pending.pop().filter(|_| !prover.budget.is_spent()) {
        for variable in model.constraint(broken).scope().into_iter().take(32) {
            let original = values[variable.index()];
            for value in model
                .variable(variable)
                .domain
                .values()
                .take(MOST_ROTATED_VALUES)
                .filter(|&value| is_allowed(variable, value))
            {
                values[variable.index()] = value;
                if model.constraint(broken).is_satisfied(&values)
                    && let Ok(&only) = holders[&variable]
                        .iter()
                        .filter(|&&id| !model.constraint(id).is_satisfied(&values))
                        .exactly_one()
                    && needed.insert(only)
                {
                    pending.push((only, values.clone()));
                }
            }
            values[variable.index()] = original;
        }
    }
}

/// One that is none of `known`. `Ok(None)` if there is no other, and `Err` if time ran out before that was clear.
pub fn another_conflict(prover: &mut Prover, known: &[Conflict], path: Path) -> Result<Option<Conflict>, ()> {
    // Another conflict avoids a member of each known one.
    let (all, mut pending, mut seen) = (prover.constraints(), VecDeque::from([BTreeSet::new()]), BTreeSet::new());
    while let Some(avoided) = pending.pop_front() {
        if prover.budget.is_spent() || seen.len() > 1_000_000 {
            return Err(());
        }
        match known.iter().find(|conflict| !conflict.constraints.iter().any(|id| avoided.contains(id))) {
            Some(unbroken) => {
                let larger =
                    unbroken.constraints.iter().map(|&id| avoided.iter().copied().chain([id]).collect::<BTreeSet<_>>());
                pending.extend(larger.filter(|set| seen.insert(set.clone())));
            }
            None => match prover.ask(&all.iter().copied().filter(|id| !avoided.contains(id)).collect_vec()) {
                Answer::Refuted(core) => return Ok(Some(shrink(prover, core, path, &mut |_| {}))),
                Answer::Solution(_) => {}
                Answer::Unknown => return Err(()),
            },
        }
    }
    Ok(None)
}
