//! Minimal repairs.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Conflict, Prover, shrink};
use crate::model::ConstraintId;
use crate::solvers::Answer;

/// Constraints without which the instance has a solution.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repair {
    pub constraints: Vec<ConstraintId>,
    /// It is proved that none of them can stay.
    pub is_minimal: bool,
}

/// `together` gives the constraints that can only be removed with a given one, itself included; none if it must
/// stay. `None` if time ran out, or no removal helps.
pub fn repair(
    prover: &mut Prover,
    conflict: &Conflict,
    together: &dyn Fn(ConstraintId) -> Vec<ConstraintId>,
) -> Option<Repair> {
    let all = prover.constraints();
    let ask_without = |prover: &mut Prover, removed: &[Vec<ConstraintId>]| {
        let removed: BTreeSet<_> = removed.iter().flatten().collect();
        prover.ask(&all.iter().copied().filter(|id| !removed.contains(id)).collect_vec())
    };
    let (mut removed, mut core) = (Vec::new(), conflict.constraints.clone());
    loop {
        // What forbids the least is the least loss; and what comes last in a file was often added last.
        let units = core.iter().rev().map(|&id| together(id)).filter(|unit| !unit.is_empty());
        removed.push(
            units.min_by_key(|unit| unit.iter().map(|&id| prover.model.constraint(id).scope().len()).sum::<usize>())?,
        );
        core = match ask_without(prover, &removed) {
            Answer::Solution(_) => break,
            Answer::Refuted(next) if next.len() <= 20 => next,
            Answer::Refuted(next) => {
                let mut other = prover.beside();
                shrink(&mut other, next, &|_| Vec::new(), &mut |_| {}).constraints
            }
            Answer::Unknown => return None,
        };
    }
    let mut is_minimal = true;
    for position in (0..removed.len()).rev().skip(1) {
        let unit = removed.remove(position);
        let answer = ask_without(prover, &removed);
        is_minimal &= !matches!(answer, Answer::Unknown);
        if !matches!(answer, Answer::Solution(_)) {
            removed.insert(position, unit);
        }
    }
    // The last one was needed beside all the others, so it is needed beside fewer.
    Some(Repair { constraints: removed.concat().into_iter().sorted().dedup().collect(), is_minimal })
}
