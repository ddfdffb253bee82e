//! Splits a graph into pieces whose greatest treewidth is its own.

use fixedbitset::FixedBitSet;
use itertools::Itertools;

use crate::structure::bits::{Matrix, members};
use crate::structure::elimination::{Rule, eliminate};
use crate::structure::{Decomposition, Effort, Vertex};

/// A connected minor of the graph, in which the separators that cut it out are cliques.
pub struct Piece {
    pub graph: Matrix,
    /// For each of its vertices, one of the whole graph.
    pub names: Vec<Vertex>,
    pub decomposition: Decomposition,
}

/// Cuts along components, cliques, and minimal separators that are cliques but for one vertex (Bodlaender and
/// Koster). The candidates are the separators of a Min-Fill decomposition.
pub fn split(mut graph: Matrix, names: &[Vertex], effort: &mut Effort) -> Vec<Piece> {
    let whole = Decomposition::from_bags(graph.size, eliminate(graph.clone(), Rule::MinFill, effort));
    let (mut groups, mut group_of) = (Vec::<Vec<usize>>::new(), Vec::<usize>::new());
    for bag in 0..whole.bags.len() {
        let separator = whole.separator(bag);
        match whole.parents[bag] {
            Some(parent) if !is_safe(&graph, &separator, effort) => group_of.push(group_of[parent]),
            _ => {
                graph.add_clique(&separator);
                group_of.push(groups.len());
                groups.push(Vec::new());
            }
        }
        groups[group_of[bag]].push(bag);
    }
    let piece = |group: Vec<usize>| {
        let vertices = group.iter().flat_map(|&bag| &whole.bags[bag]).copied().sorted_unstable().dedup().collect_vec();
        let local = |vertex: &Vertex| vertices.binary_search(vertex).unwrap_or(0) as Vertex;
        let bags = group.iter().map(|&bag| whole.bags[bag].iter().map(local).collect()).collect();
        Piece {
            graph: graph.induced(&vertices),
            names: vertices.iter().map(|&vertex| names[vertex as usize]).collect(),
            decomposition: Decomposition::from_bags(vertices.len(), bags),
        }
    };
    groups.into_iter().map(piece).collect()
}

/// Whether making it a clique leaves the treewidth as it is.
fn is_safe(graph: &Matrix, separator: &[Vertex], effort: &mut Effort) -> bool {
    let pairs = separator.iter().map(|&vertex| vertex as usize).array_combinations::<2>();
    let mut missing = pairs.filter(|&[first, second]| !graph.has(first, second));
    if !effort.spend(separator.len().pow(2)) {
        return false;
    }
    let Some(first) = missing.next() else { return true };
    let is_almost_clique = first.iter().any(|cover| missing.clone().all(|pair| pair.contains(cover)));
    is_almost_clique && effort.spend(graph.size * (graph.words + 20)) && full_component_count(graph, separator) >= 2
}

/// The components of the graph less `separator` that touch every vertex of it.
fn full_component_count(graph: &Matrix, separator: &[Vertex]) -> usize {
    let mut is_seen = FixedBitSet::with_capacity(graph.size);
    is_seen.extend(separator.iter().map(|&vertex| vertex as usize));
    let mut full = 0;
    for start in graph.neighbours(separator[0] as usize) {
        if is_seen.put(start as usize) {
            continue;
        }
        let (mut pending, mut touched) = (vec![start as usize], vec![0; graph.words]);
        while let Some(vertex) = pending.pop() {
            for (word, row) in touched.iter_mut().zip(graph.row(vertex)) {
                *word |= row;
            }
            pending.extend(members(graph.row(vertex)).filter(|&other| !is_seen.put(other)));
        }
        full += usize::from(separator.iter().all(|&vertex| touched[vertex as usize / 64] >> (vertex % 64) & 1 == 1));
    }
    full
}
