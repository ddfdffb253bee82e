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

/// A conflict on its way to being minimal.
pub struct Shrinking {
    pub conflict: Conflict,
    /// Those of its constraints that are proved to be needed.
    needed: BTreeSet<ConstraintId>,
}

/// For a constraint, what holds it, from the outermost block down to itself.
pub type Path<'a> = &'a dyn Fn(ConstraintId) -> Vec<usize>;

/// Values tried for one variable when a solution is varied.
const MOST_ROTATED_VALUES: usize = 64;
/// After so many questions that pass the prover's work limit, the others are likely to pass it too.
const MOST_UNDECIDED: usize = 3;

/// Shrinks `core`, which is unsatisfiable: by blocks, then by groups, then one by one. `report` sees each step.
pub fn shrink(prover: &mut Prover, core: Vec<ConstraintId>, path: Path, report: &mut dyn FnMut(&Conflict)) -> Conflict {
    let mut shrinking = Shrinking::new(Conflict { constraints: core, is_minimal: false });
    shrinking.advance(prover, path, report);
    shrinking.conflict
}

impl Shrinking {
    pub fn new(conflict: Conflict) -> Self {
        Self { conflict, needed: BTreeSet::new() }
    }

    /// Until it is minimal, the prover's budget ends or its questions are too hard. A later call goes on from there.
    pub fn advance(&mut self, prover: &mut Prover, path: Path, report: &mut dyn FnMut(&Conflict)) {
        if self.conflict.is_minimal {
            return;
        }
        if self.needed.is_empty() {
            self.drop_in_bulk(prover, path, report);
        }
        let mut undecided = BTreeSet::new();
        let is_open = |id: &ConstraintId, needed: &BTreeSet<_>, undecided: &BTreeSet<_>| {
            !needed.contains(id) && !undecided.contains(id)
        };
        while let Some(&candidate) = self.conflict.constraints.iter().find(|id| is_open(id, &self.needed, &undecided)) {
            match self.try_without(prover, &[candidate], report) {
                Answer::Solution(values) => {
                    rotate(prover, &self.conflict.constraints, candidate, values, &mut self.needed)
                }
                Answer::Refuted(_) => {}
                Answer::Unknown if prover.budget.is_spent() || undecided.len() + 1 >= MOST_UNDECIDED => return,
                Answer::Unknown => _ = undecided.insert(candidate),
            }
        }
        self.conflict.is_minimal = self.conflict.constraints.iter().all(|id| self.needed.contains(id));
    }

    fn drop_in_bulk(&mut self, prover: &mut Prover, path: Path, report: &mut dyn FnMut(&Conflict)) {
        // A core of a core is often far smaller.
        for _ in 0..3 {
            let before = self.conflict.constraints.len();
            self.try_without(prover, &[], report);
            if 10 * self.conflict.constraints.len() >= 9 * before {
                break;
            }
        }
        let paths: FxHashMap<_, _> = self.conflict.constraints.iter().map(|&id| (id, path(id))).collect();
        for depth in 0..paths.values().map(Vec::len).max().unwrap_or(0) {
            let nested = self.conflict.constraints.iter().copied().filter(|id| depth < paths[id].len());
            let groups = nested.into_group_map_by(|id| paths[id][depth]).into_values().filter(|group| group.len() > 1);
            for group in groups.sorted_by_key(|group| (std::cmp::Reverse(group.len()), group[0])) {
                let is_left = group.iter().any(|id| self.conflict.constraints.binary_search(id).is_ok());
                if is_left && !prover.budget.is_spent() {
                    self.try_without(prover, &group, report);
                }
            }
        }
    }

    fn try_without(
        &mut self,
        prover: &mut Prover,
        dropped: &[ConstraintId],
        report: &mut dyn FnMut(&Conflict),
    ) -> Answer {
        let core = &mut self.conflict.constraints;
        let answer = prover.ask(&core.iter().copied().filter(|id| dropped.binary_search(id).is_err()).collect_vec());
        if let Answer::Refuted(smaller) = &answer
            && smaller.len() < core.len()
        {
            core.clone_from(smaller);
            report(&self.conflict);
        }
        answer
    }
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
    while let Some((broken, mut values)) = pending.pop()
        && !prover.budget.is_spent()
    {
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
