//! Finds the symmetries of a model, and keeps of each set of symmetric solutions at least the first. That keeps the
//! verdict and the optimum.
//!
//! Every constraint that is added says that a solution comes no later than its image, in one order of the variables. So
//! they agree with each other. The user's own constraints are part of the model whose symmetries are sought, so they agree
//! with those too.

mod breaking;
mod description;
mod encoding;
mod flags;
mod generator;
mod graph;
mod partition;
mod search;
mod sorts;

use std::cmp::Reverse;

use itertools::Itertools;

pub use generator::Symmetries;

use super::distinct::Differences;
use super::draft::Draft;
use super::note::{Note, Remedy};
use crate::model::{BinLoads, Constraint, VariableId};
use generator::Generator;
use graph::Graph;

/// A near symmetry is worth a word if at most one constraint in so many stands in its way.
const ITEMS_PER_OBSTACLE: usize = 10;

/// The constraints that break them go into the draft.
pub fn break_symmetries(draft: &mut Draft) -> Option<Symmetries> {
    let graph = encoding::graph_of(draft)?;
    let symmetries = find(draft, &graph)?;
    breaking::post(draft, &symmetries, &graph.sorts);
    Some(symmetries)
}

fn find(draft: &mut Draft, graph: &Graph) -> Option<Symmetries> {
    let mut partition = partition::Partition::equitable(graph, &mut draft.meter);
    if graph.leaves().all(|leaf| partition.is_alone(leaf)) {
        return None;
    }
    let order = order(draft, graph);
    let base = order.iter().map(|variable| variable.0).chain(graph.value_vertices()).collect_vec();
    let automorphisms = search::automorphisms(graph, &mut partition, &base, &mut draft.meter);
    let generators = automorphisms.iter().filter_map(|moves| Generator::of(moves, graph)).collect_vec();
    (!generators.is_empty()).then(|| Symmetries::new(draft, order, generators, &graph.sorts))
}

/// The variables whose values may be interchangeable come first, and of those the ones that decide most: a clique, then
/// the large items of a packing, then those with many constraints.
fn order(draft: &mut Draft, graph: &Graph) -> Vec<VariableId> {
    let (mut order, rest): (Vec<_>, Vec<_>) = graph.used_variables().partition(|&own| graph.sorts.is_nominal(own));
    if !order.is_empty() {
        let domains = &|variable: VariableId| &draft.variables[variable.index()].domain;
        let differences =
            Differences::among(draft.items.iter().map(|item| &item.constraint), domains, &mut draft.meter);
        let clique = differences.large_clique(&order, &mut draft.meter);
        let mut sizes = vec![0; draft.variables.len()];
        for item in &draft.items {
            if let Constraint::BinPacking { list, sizes: own, loads: BinLoads::PerBin { .. } | BinLoads::Used(_) } =
                &item.constraint
            {
                for (member, &size) in list.iter().zip(own) {
                    member
                        .for_each_variable(&mut |variable| sizes[variable.index()] = size.max(sizes[variable.index()]));
                }
            }
        }
        let is_outside = |variable: &VariableId| clique.len() < 3 || !clique.contains(variable);
        order.sort_by_cached_key(|own| {
            (is_outside(own), Reverse((sizes[own.index()], differences.neighbours(*own).len())))
        });
    }
    order.extend(rest);
    order
}

/// Values that would be interchangeable, but for a few constraints that treat them as numbers. Those leave the draft.
pub fn near_symmetry(draft: &mut Draft) -> Option<Note> {
    let (members, obstacles) = encoding::graph_of(draft)?.sorts.largest_numeric()?;
    if obstacles.len() > draft.items.len().div_ceil(ITEMS_PER_OBSTACLE) {
        return None;
    }
    let constraints = draft.support(obstacles.iter().copied()).constraints;
    draft.remove(obstacles);
    draft.notes.clear();
    break_symmetries(draft)?;
    let (variables, value_count) = (draft.lineage.written_variables(&members), draft.values_of(members).size());
    draft.notes.iter().find_map(|note| match note.remedy {
        Remedy::Values(count @ 3..) if note.variables == variables && 2 * count as u64 > value_count => Some(Note {
            remedy: Remedy::NearlyValues(count),
            constraints: constraints.clone(),
            variables: variables.clone(),
        }),
        _ => None,
    })
}
