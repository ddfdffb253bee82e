//! Which relations are made consistent together: those of each bag, with what is added on the separators.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Separators;
use super::relation::{Relation, Relations, Universe};
use crate::budget::{Budget, Meter};
use crate::engine::{OutOfBudget, Store};
use crate::model::VariableId;
use crate::structure::{Decomposition, Method, PrimalGraph, Vertex, variables};

const MOST_COMBINATIONS: usize = 200_000;

/// For each variable, the relations on it.
pub fn by_variable(relations: &[Relation], variable_count: usize) -> Vec<Vec<usize>> {
    let mut lists = vec![Vec::new(); variable_count];
    for (index, relation) in relations.iter().enumerate() {
        for variable in &relation.scope {
            lists[variable.index()].push(index);
        }
    }
    lists
}

/// The relations whose whole scope lies in `bag`.
pub fn within(bag: &[Vertex], relations: &[Relation], by_variable: &[Vec<usize>], meter: &mut Meter) -> Vec<usize> {
    meter.spend(bag.iter().map(|&vertex| 4 + 8 * by_variable[vertex as usize].len()).sum());
    let starting_here = bag.iter().flat_map(|&vertex| {
        by_variable[vertex as usize].iter().filter(move |&&index| relations[index].scope[0].0 == vertex)
    });
    starting_here
        .copied()
        .filter(|&index| relations[index].scope.iter().all(|variable| bag.binary_search(&variable.0).is_ok()))
        .collect()
}

/// Adds redundant relations on each separator: projections of those in the two bags, and then, for `binary` or
/// `clique`, unconstrained ones on the edges or the cliques of a triangulation of the separator.
pub fn add_to_separators(
    kind: Separators,
    decomposition: &Decomposition,
    graph: &PrimalGraph,
    relations: &mut Relations,
    universe: &Universe,
    store: &mut Store,
    budget: &Budget,
) {
    let (on_variable, mut meter) = (by_variable(&relations.list, graph.vertex_count()), Meter::new(budget));
    let mut scopes: FxHashSet<Vec<VariableId>> = relations.list.iter().map(|relation| relation.scope.clone()).collect();
    for (bag, parent) in decomposition.parents.iter().enumerate().filter_map(|(bag, parent)| Some((bag, (*parent)?))) {
        let separator = decomposition.separator(bag);
        let sides =
            [bag, parent].map(|side| within(&decomposition.bags[side], &relations.list, &on_variable, &mut meter));
        for index in sides.concat() {
            let relation = &relations.list[index];
            let is_shared = |variable: &VariableId| separator.binary_search(&variable.0).is_ok();
            let scope = relation.scope.iter().copied().filter(is_shared).collect_vec();
            if scope.len() > 1 && !relations.is_full() && scopes.insert(scope.clone()) {
                meter.spend(40 * relation.tuple_count());
                let cells = relation.projection(&scope);
                relations.add(scope, cells, relation.source, universe, store);
            }
        }
        if !matches!(kind, Separators::Binary | Separators::Clique) {
            continue;
        }
        for clique in triangulation(&separator, graph, budget) {
            let edges = || clique.iter().copied().array_combinations::<2>().map(Vec::from).collect();
            for scope in if kind == Separators::Binary { edges() } else { vec![clique.clone()] } {
                if scope.len() > 1
                    && !relations.is_full()
                    && let Some(tuples) = universe.product(&scope)
                    && scopes.insert(scope.clone())
                {
                    let cells = tuples.flatten().collect_vec();
                    meter.spend(10 * cells.len());
                    relations.add(scope, cells, None, universe, store);
                }
            }
        }
    }
}

fn triangulation(separator: &[Vertex], graph: &PrimalGraph, budget: &Budget) -> Vec<Vec<VariableId>> {
    let pairs = (0..separator.len().min(300) as Vertex).array_combinations::<2>();
    let edges = pairs.filter(|&[a, b]| graph.are_adjacent(separator[a as usize], separator[b as usize])).map(Vec::from);
    let (_, cliques) = Method::Best.decompose(&PrimalGraph::new(separator.len(), edges), 10_000_000, budget);
    cliques
        .bags
        .iter()
        .map(|clique| variables(clique).map(|local| VariableId(separator[local.index()])).collect())
        .collect()
}

/// The connected sets of `size` of these relations. With 0, or too few relations, all of them are one set.
pub fn connected_sets(
    members: Vec<usize>,
    size: usize,
    relations: &[Relation],
    budget: &Budget,
) -> Result<Vec<Vec<usize>>, OutOfBudget> {
    if size == 0 || members.len() <= size {
        return Ok(vec![members]);
    }
    let overlap = |a: usize, b: usize| {
        relations[a].scope.iter().any(|variable| relations[b].scope.binary_search(variable).is_ok())
    };
    let mut sets = members.iter().map(|&member| vec![member]).collect_vec();
    for _ in 1..size {
        let mut larger = Vec::new();
        for set in sets {
            let before = larger.len();
            let joining = members
                .iter()
                .filter(|&&other| !set.contains(&other) && set.iter().any(|&member| overlap(member, other)));
            larger.extend(joining.map(|&other| set.iter().copied().chain([other]).sorted().collect_vec()));
            if larger.len() == before {
                larger.push(set);
            }
            if budget.is_spent() {
                return Err(OutOfBudget);
            }
            // Leaving sets out filters less, and is still sound.
            if larger.len() > MOST_COMBINATIONS {
                break;
            }
        }
        sets = larger.into_iter().sorted().dedup().collect();
    }
    Ok(sets)
}
