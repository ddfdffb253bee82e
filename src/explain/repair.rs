//! Repairs: constraints, or parts of them, without which there is a solution.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::parts::model_of;
use super::setting::Setting;
use super::{Prover, shrink};
use crate::model::{ConstraintId, Part, Value, Violation};
use crate::solvers::Answer;

/// Constraints without which the instance has a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    pub constraints: Vec<ConstraintId>,
    /// It is proved that none of them can stay.
    pub is_minimal: bool,
    pub solution: Vec<Value>,
}

/// The constraints that can only be removed with a given one, itself included; none if it must stay.
pub type Together<'a> = &'a dyn Fn(ConstraintId) -> Vec<ConstraintId>;

type Unit = Vec<ConstraintId>;

struct Repairing<'a, 'p> {
    prover: &'a mut Prover<'p>,
    together: Together<'a>,
    all: Vec<ConstraintId>,
}

/// The work for one question, in each pass. A question that is hard counts as a no, and more is removed instead.
const QUESTION_WORK: [u64; 3] = [30_000_000, 300_000_000, 3_000_000_000];
/// Units that are tried alone, before several are removed.
const MOST_SINGLES: usize = 8;
/// A larger core is shrunk before a member is chosen from it.
const LARGEST_PLAIN_CORE: usize = 20;
/// Members of one part that are tried, each with a solver of its own.
const MOST_TRIED_MEMBERS: usize = 6;

/// What `near_solution` breaks is a first repair. `report` sees the first that is proved, and each smaller one.
/// `None` if time ran out, or no removal helps.
pub fn repair(
    prover: &mut Prover,
    conflict: &[ConstraintId],
    together: Together,
    near_solution: Option<&[Value]>,
    report: &mut dyn FnMut(&Repair),
) -> Option<Repair> {
    prover.most_work = Some(QUESTION_WORK[0]);
    let mut repairing = Repairing { all: prover.constraints(), prover, together };
    let known = near_solution.and_then(|values| repairing.broken_by(values));
    if let Some((removed, solution)) = &known {
        report(&repair_of(&[], removed, solution.clone()));
    }
    let (removed, solution) = repairing.one_unit(conflict).or(known).or_else(|| repairing.enough_units(conflict))?;
    Some(repairing.put_back(removed, solution, report))
}

fn repair_of(needed: &[Unit], open: &[Unit], solution: Vec<Value>) -> Repair {
    Repair {
        constraints: needed.iter().chain(open).flatten().copied().sorted().dedup().collect(),
        is_minimal: open.is_empty() || needed.len() + open.len() == 1,
        solution,
    }
}

impl Repairing<'_, '_> {
    fn broken_by(&self, values: &[Value]) -> Option<(Vec<Unit>, Vec<Value>)> {
        let unit = |violation| match violation {
            Violation::Constraint(id) => Some((self.together)(id)).filter(|unit| !unit.is_empty()),
            Violation::OutsideDomain(_) | Violation::Objective => None,
        };
        let units: Vec<_> = self.prover.model.violations(values).map(unit).collect::<Option<_>>()?;
        Some((units.into_iter().unique().collect(), values.to_vec()))
    }

    fn ask_without<'u>(&mut self, removed: impl IntoIterator<Item = &'u Unit>) -> Answer {
        let removed: BTreeSet<_> = removed.into_iter().flatten().collect();
        self.prover.ask(&self.all.iter().copied().filter(|id| !removed.contains(id)).collect_vec())
    }

    /// What forbids the least is the least loss; and what comes last in a file was often added last.
    fn units(&self, core: &[ConstraintId]) -> Vec<Unit> {
        let units = core.iter().rev().map(|&id| (self.together)(id)).filter(|unit| !unit.is_empty()).unique();
        let loss = |unit: &Unit| unit.iter().map(|&id| self.prover.model.constraint(id).scope().len()).sum::<usize>();
        units.sorted_by_cached_key(loss).collect()
    }

    /// It would have to lie in every conflict.
    fn one_unit(&mut self, conflict: &[ConstraintId]) -> Option<(Vec<Unit>, Vec<Value>)> {
        let mut candidates = self.units(conflict);
        for _ in 0..MOST_SINGLES.min(candidates.len()) {
            let unit = (!candidates.is_empty()).then(|| candidates.remove(0))?;
            match self.ask_without([&unit]) {
                Answer::Solution(values) => return Some((vec![unit], values)),
                Answer::Refuted(core) => {
                    candidates.retain(|other| other.iter().any(|id| core.binary_search(id).is_ok()))
                }
                Answer::Unknown => return None,
            }
        }
        None
    }

    /// Removes more at each turn, so that even a hard instance soon turns easy.
    fn enough_units(&mut self, conflict: &[ConstraintId]) -> Option<(Vec<Unit>, Vec<Value>)> {
        let (mut removed, mut core, mut count) = (Vec::<Unit>::new(), conflict.to_vec(), 1);
        for turn in 0.. {
            let gone: BTreeSet<_> = removed.iter().flatten().copied().collect();
            let left_of = |constraints: &[ConstraintId]| {
                constraints.iter().copied().filter(|id| !gone.contains(id)).collect_vec()
            };
            let mut units = self.units(&left_of(&core));
            if units.is_empty() {
                units = self.units(&left_of(&self.all));
            }
            if units.is_empty() || self.prover.budget.is_spent() {
                break;
            }
            removed.extend(units.into_iter().take(count));
            match self.ask_without(&removed) {
                Answer::Solution(values) => return Some((removed, values)),
                Answer::Refuted(next) if next.is_empty() => break,
                Answer::Refuted(next) if turn < MOST_SINGLES && next.len() > LARGEST_PLAIN_CORE => {
                    core = self.smaller(next)
                }
                Answer::Refuted(next) => {
                    core = next;
                    count += count.min(turn / MOST_SINGLES);
                }
                Answer::Unknown => count *= 2,
            }
        }
        None
    }

    fn smaller(&self, core: Vec<ConstraintId>) -> Vec<ConstraintId> {
        let time = self.prover.budget.remaining().map_or(std::time::Duration::MAX, |time| time / 16);
        let budget = self.prover.budget.child().with_time_limit(time);
        shrink(&mut self.prover.beside(&budget), core, &|_| Vec::new(), &mut |_| {}).constraints
    }

    /// A unit that is needed beside some others is needed beside fewer, so each is proved so once.
    fn put_back(&mut self, mut open: Vec<Unit>, solution: Vec<Value>, report: &mut dyn FnMut(&Repair)) -> Repair {
        let model = self.prover.model;
        // A bound on the total cost is broken by no constraint alone.
        let is_broken = |unit: &Unit, values: &[Value]| {
            unit.iter().any(|&id| model.constraint(id).cost().is_some() || !model.constraint(id).is_satisfied(values))
        };
        open.retain(|unit| is_broken(unit, &solution));
        let mut needed = Vec::new();
        let mut best = repair_of(&needed, &open, solution);
        report(&best);
        for work in QUESTION_WORK {
            self.prover.most_work = Some(work);
            for unit in open.clone().into_iter().rev() {
                if best.is_minimal || self.prover.budget.is_spent() || !open.contains(&unit) {
                    continue;
                }
                match self.ask_without(needed.iter().chain(open.iter().filter(|other| **other != unit))) {
                    Answer::Solution(values) => {
                        open.retain(|other| *other != unit && is_broken(other, &values));
                        best = repair_of(&needed, &open, values);
                        report(&best);
                    }
                    Answer::Refuted(_) => {
                        open.retain(|other| *other != unit);
                        needed.push(unit);
                        best = repair_of(&needed, &open, best.solution);
                    }
                    Answer::Unknown => {}
                }
            }
        }
        best
    }
}

/// What to take out of constraints, which otherwise stay, with a solution of the rest. For a part with members, those
/// are what goes. `None` if that cannot be done with less than whole constraints.
pub fn repair_by_parts(
    setting: &Setting,
    conflict: &[Part],
    is_removable: &dyn Fn(&Part) -> bool,
    near_solution: Option<&[Value]>,
) -> Option<(Vec<Part>, Vec<Value>)> {
    without_parts(setting, conflict, is_removable, near_solution)
        .or_else(|| without_a_member(setting, conflict, is_removable))
}

fn without_parts(
    setting: &Setting,
    conflict: &[Part],
    is_removable: &dyn Fn(&Part) -> bool,
    near_solution: Option<&[Value]>,
) -> Option<(Vec<Part>, Vec<Value>)> {
    let is_piece = |part: &Part| !part.path.is_empty() && part.members.is_none() && is_removable(part);
    if !conflict.iter().any(is_piece) {
        return None;
    }
    let parts_of = |owner| {
        let parts = setting.model.parts(owner);
        let whole =
            || Part { owner, path: Vec::new(), members: None, constraint: setting.model.constraint(owner).clone() };
        if parts.len() == 1 || is_piece(&parts[0]) { parts } else { vec![whole()] }
    };
    let parts = setting.model.constraint_ids().flat_map(parts_of).collect_vec();
    let model = model_of(setting.model, &parts);
    let is_in_conflict = |id: &ConstraintId| {
        let part = &parts[id.index()];
        conflict.iter().any(|member| member.owner == part.owner && member.path.starts_with(&part.path))
    };
    let core = model.constraint_ids().filter(is_in_conflict).collect_vec();
    let together = |id: ConstraintId| if parts[id.index()].path.is_empty() { Vec::new() } else { vec![id] };
    let found = repair(&mut setting.prover(&model), &core, &together, near_solution, &mut |_| {})?;
    Some((found.constraints.iter().map(|id| parts[id.index()].clone()).collect(), found.solution))
}

fn without_a_member(
    setting: &Setting,
    conflict: &[Part],
    is_removable: &dyn Fn(&Part) -> bool,
) -> Option<(Vec<Part>, Vec<Value>)> {
    for part in conflict.iter().filter(|part| part.path.is_empty()) {
        let whole = setting.model.parts(part.owner).swap_remove(0);
        let count = setting.model.member_count(&whole.constraint);
        let members = part.members.clone().unwrap_or_else(|| (0..count).collect());
        if count > 2 {
            for member in members.into_iter().rev().take(MOST_TRIED_MEMBERS) {
                let dropped = whole.with_members(&[member]);
                if !is_removable(&dropped) || setting.budget.is_spent() {
                    break;
                }
                let mut model = setting.model.restricted_to(setting.model.constraint_ids());
                let rest = (0..count).filter(|&other| other != member).collect_vec();
                model.constraints[part.owner.index()] = whole.with_members(&rest).constraint;
                if let Answer::Solution(values) = setting.ask(&model, QUESTION_WORK[0]) {
                    return Some((vec![dropped], values));
                }
            }
        }
    }
    None
}
