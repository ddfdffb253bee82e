//! Which bags fall apart.

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::elimination::renamed;
use super::graph::groups;
use super::{Decomposition, PrimalGraph, Vertex};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DisconnectedBag {
    pub bag: usize,
    pub parts: Vec<Vec<Vertex>>,
    /// Its own variables, the bag less its separator, fall apart too. Search assigns those together, so a
    /// failure in one part makes it redo the others (Jégou and Terrioux, section 3.1).
    pub hurts_search: bool,
}

pub fn disconnected_bags(graph: &PrimalGraph, decomposition: &Decomposition) -> Vec<DisconnectedBag> {
    let describe = |(bag, vertices): (usize, &Vec<Vertex>)| {
        let parts = parts(graph, vertices)?;
        Some(DisconnectedBag {
            bag,
            parts,
            hurts_search: self::parts(graph, &decomposition.own_vertices(bag)).is_some(),
        })
    };
    decomposition.bags.iter().enumerate().filter_map(describe).collect()
}

/// The components of the graph on `vertices`, which are in order; `None` if there is just one.
fn parts(graph: &PrimalGraph, vertices: &[Vertex]) -> Option<Vec<Vec<Vertex>>> {
    let (mut sets, mut count, mut first_in_scope) =
        (UnionFind::new(vertices.len()), vertices.len(), FxHashMap::default());
    for (position, &vertex) in vertices.iter().enumerate() {
        if count <= 1 {
            break;
        }
        let mut join = |other: usize| count -= usize::from(sets.union(position as Vertex, other as Vertex));
        // A hub lies in many small bags, so the shorter list is the one to walk.
        let neighbours = graph.narrow_neighbours(vertex);
        if neighbours.len() < vertices.len() {
            for position in neighbours.iter().filter_map(|other| vertices.binary_search(other).ok()) {
                join(position);
            }
        } else {
            for position in (0..vertices.len()).filter(|&other| neighbours.binary_search(&vertices[other]).is_ok()) {
                join(position);
            }
        }
        for (number, _) in graph.wide_scopes_of(vertex) {
            join(*first_in_scope.entry(number).or_insert(position));
        }
    }
    (count > 1).then(|| renamed(groups(sets, 0..vertices.len() as Vertex), vertices).collect())
}
