//! Independent sets, the trees that dangle from them, and the cutset that is left (Gompert and Choueiry).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::{Effort, PrimalGraph, Vertex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Search assigns it.
    Cutset,
    /// All its neighbours are in the cutset, or dangle from it.
    Independent,
    /// It lies in a tree that hangs from an independent vertex, under this neighbour.
    Dangling(Vertex),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct IndependentSet {
    /// Maximal, and in order. Some of them may dangle from others.
    pub vertices: Vec<Vertex>,
    pub roles: Vec<Role>,
    /// Each after the one that it hangs from.
    pub dangling: Vec<Vertex>,
}

/// Ramsey's search recurses as deep as the graph is large.
const MOST_RAMSEY_VERTICES: usize = 1500;

impl IndependentSet {
    /// With no dangling trees.
    pub fn new(graph: &PrimalGraph, vertices: Vec<Vertex>) -> Self {
        let mut roles = vec![Role::Cutset; graph.vertex_count()];
        for &vertex in &vertices {
            roles[vertex as usize] = Role::Independent;
        }
        Self { vertices, roles, dangling: Vec::new() }
    }

    pub fn with_dangling_trees(mut self, graph: &PrimalGraph) -> Self {
        let mut degrees = graph.vertices().map(|vertex| graph.degree_bound(vertex)).collect_vec();
        let (mut leaves, mut peeled) =
            (graph.vertices().filter(|&v| degrees[v as usize] == 1).collect_vec(), Vec::new());
        while let Some(leaf) = leaves.pop() {
            let Some(parent) = graph.neighbours(leaf).find(|&other| degrees[other as usize] > 0) else { continue };
            degrees[leaf as usize] = 0;
            degrees[parent as usize] -= 1;
            if degrees[parent as usize] == 1 {
                leaves.push(parent);
            }
            peeled.push((leaf, parent));
        }
        for (vertex, parent) in peeled.into_iter().rev() {
            if self.roles[parent as usize] != Role::Cutset {
                self.roles[vertex as usize] = Role::Dangling(parent);
                self.dangling.push(vertex);
            }
        }
        self
    }

    pub fn count(&self, role: Role) -> usize {
        self.roles.iter().filter(|&&other| other == role).count()
    }
}

/// CliqueRemoval (Boppana and Halldórsson), made maximal. `None` on a graph too large for it.
pub fn clique_removal(graph: &PrimalGraph, effort: &mut Effort) -> Option<Vec<Vertex>> {
    let mut left = (graph.vertex_count() <= MOST_RAMSEY_VERTICES).then(|| graph.vertices().collect_vec())?;
    let mut best = Vec::new();
    while left.len() > best.len() && effort.is_left() {
        let (clique, independent) = ramsey(graph, &left, effort);
        best = longer(best, independent);
        left.retain(|vertex| !clique.contains(vertex));
    }
    let mut is_blocked = vec![false; graph.vertex_count()];
    let candidates = best.into_iter().chain(graph.vertices());
    let maximal = candidates.filter(|&vertex| {
        let is_free = !std::mem::replace(&mut is_blocked[vertex as usize], true);
        if is_free {
            for other in graph.neighbours(vertex) {
                is_blocked[other as usize] = true;
            }
        }
        is_free
    });
    Some(maximal.sorted().collect())
}

/// A clique and an independent set.
fn ramsey(graph: &PrimalGraph, vertices: &[Vertex], effort: &mut Effort) -> (Vec<Vertex>, Vec<Vertex>) {
    let Some((&pivot, others)) = vertices.split_first() else { return Default::default() };
    effort.spend(50 + 10 * others.len());
    let (near, far): (Vec<_>, Vec<_>) = others.iter().partition(|&&other| graph.are_adjacent(pivot, other));
    let ((mut near_clique, near_set), (far_clique, mut far_set)) =
        (ramsey(graph, &near, effort), ramsey(graph, &far, effort));
    near_clique.push(pivot);
    far_set.push(pivot);
    (longer(near_clique, far_clique), longer(far_set, near_set))
}

fn longer(first: Vec<Vertex>, second: Vec<Vertex>) -> Vec<Vertex> {
    if second.len() > first.len() { second } else { first }
}

/// Takes a vertex of least degree and drops its neighbours, again and again.
pub fn minimum_degree_set(graph: &PrimalGraph) -> Vec<Vertex> {
    let mut degrees = graph.vertices().map(|vertex| graph.degree_bound(vertex)).collect_vec();
    let mut queue: BinaryHeap<_> = graph.vertices().map(|vertex| Reverse((degrees[vertex as usize], vertex))).collect();
    let (mut is_gone, mut set) = (vec![false; graph.vertex_count()], Vec::new());
    while let Some(Reverse((_, vertex))) = queue.pop() {
        if std::mem::replace(&mut is_gone[vertex as usize], true) {
            continue;
        }
        set.push(vertex);
        let dropped = graph
            .neighbours(vertex)
            .filter(|&other| !std::mem::replace(&mut is_gone[other as usize], true))
            .collect_vec();
        let touched =
            dropped.into_iter().flat_map(|other| graph.narrow_neighbours(other)).filter(|&&v| !is_gone[v as usize]);
        for (count, &other) in touched.sorted_unstable().dedup_with_count() {
            degrees[other as usize] -= count;
            queue.push(Reverse((degrees[other as usize], other)));
        }
    }
    set.sort_unstable();
    set
}

/// Vertices without which no cycle is left: greedily, those of greatest degree once the trees are peeled off.
pub fn cycle_cutset(graph: &PrimalGraph) -> Vec<Vertex> {
    let mut is_gone = vec![false; graph.vertex_count()];
    let mut cutset = graph.wide_scopes().flat_map(|scope| &scope[1..]).copied().sorted_unstable().dedup().collect_vec();
    for &vertex in &cutset {
        is_gone[vertex as usize] = true;
    }
    let degree = |vertex| graph.narrow_neighbours(vertex).iter().filter(|&&other| !is_gone[other as usize]).count();
    let mut degrees = graph.vertices().map(degree).collect_vec();
    let mut leaves = graph.vertices().filter(|&vertex| degrees[vertex as usize] <= 1).collect_vec();
    let mut queue: BinaryHeap<_> = graph.vertices().map(|vertex| (degrees[vertex as usize], Reverse(vertex))).collect();
    loop {
        let vertex = match leaves.pop().ok_or_else(|| queue.pop()) {
            Ok(leaf) => leaf,
            Err(Some((degree, Reverse(vertex)))) if degree > degrees[vertex as usize] => {
                queue.push((degrees[vertex as usize], Reverse(vertex)));
                continue;
            }
            Err(Some((_, Reverse(vertex)))) => vertex,
            Err(None) => return cutset,
        };
        if std::mem::replace(&mut is_gone[vertex as usize], true) {
            continue;
        }
        if degrees[vertex as usize] > 1 {
            cutset.push(vertex);
        }
        for &other in graph.narrow_neighbours(vertex).iter().filter(|&&other| !is_gone[other as usize]) {
            degrees[other as usize] -= 1;
            if degrees[other as usize] == 1 {
                leaves.push(other);
            }
        }
    }
}
