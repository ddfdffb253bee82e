//! Successors along which some number must rise, except into one node, make a single tour: the formulation of Miller,
//! Tucker and Zemlin. It adds the `circuit`, and keeps every solution.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gaps::{Guarded, guarded_gaps};
use super::permutation::Permutation;
use crate::model::{Constraint, Expression, IndexedList, Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::note::Remedy;

/// If `member = value`, the first number is below the second.
struct Arc {
    position: usize,
    member: VariableId,
    value: Value,
    numbers: [VariableId; 2],
}

pub fn circuit(draft: &mut Draft, permutation: &Permutation) -> bool {
    let Permutation { members, values, positions } = permutation;
    if values.len() != members.len() || values[values.len() - 1] - values[0] + 1 != values.len() as Value {
        return false;
    }
    let arc = |Guarded { position, guards, gap, .. }| {
        let [guard] = guards[..] else { return None };
        let (member, value, numbers) = (guard.variable, guard.value, [gap.before, gap.after]);
        (guard.is_equal && gap.length > 0 && members.contains(&member)).then_some(Arc {
            position,
            member,
            value,
            numbers,
        })
    };
    let mut arcs = guarded_gaps(draft).into_iter().filter_map(arc).collect_vec();
    draft.meter.spend(50 * arcs.len());
    // The members may as well be predecessors.
    for _ in 0..2 {
        if let Some(items) = successors(draft, permutation, &arcs) {
            let support = draft.support(arcs.iter().map(|arc| arc.position).chain(positions.iter().copied()));
            draft.note(Remedy::Circuit, &support);
            let list = IndexedList { items: items.into(), start: values[0] };
            draft.add(Constraint::Circuit { list, size: None }, support);
            draft.remove(positions.iter().copied());
            return true;
        }
        for arc in &mut arcs {
            arc.numbers.reverse();
        }
    }
    false
}

/// For each value, the member that leaves its node.
fn successors(draft: &Draft, permutation: &Permutation, arcs: &[Arc]) -> Option<Vec<Expression>> {
    let leaving: FxHashMap<_, _> = arcs.iter().map(|arc| (arc.numbers[0], arc.member)).collect();
    let entering: FxHashMap<_, _> = arcs.iter().map(|arc| (arc.value, arc.numbers[1])).collect();
    let nodes = permutation.values.iter().filter_map(|value| Some((*value, *leaving.get(entering.get(value)?)?)));
    let nodes: FxHashMap<Value, VariableId> = nodes.collect();
    let home = permutation.members.iter().filter(|member| !nodes.values().contains(member)).exactly_one().ok()?;
    let rising: FxHashSet<_> = arcs.iter().map(|arc| (arc.member, arc.value, arc.numbers)).collect();
    let rises = |(from, &member): (&Value, &VariableId)| {
        let mut onward = draft.domain(member).values().filter(|to| nodes.contains_key(to));
        onward.all(|to| rising.contains(&(member, to, [entering[from], entering[&to]])))
    };
    let is_tour = nodes.len() + 1 == permutation.members.len() && nodes.iter().all(rises);
    is_tour.then(|| permutation.values.iter().map(|value| (*nodes.get(value).unwrap_or(home)).into()).collect())
}
