//! Elimination on adjacency sets, for graphs too large for a matrix and for the safe reductions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::bits::Matrix;
use super::graph::groups;
use super::{Effort, PrimalGraph, Vertex};

pub struct SparseGraph<'a> {
    graph: &'a PrimalGraph,
    /// Through the narrow scopes and the edges added since. A vertex of a wide scope is never eliminated.
    neighbours: Vec<FxHashSet<Vertex>>,
    is_gone: Vec<bool>,
    left: usize,
    pub bags: Vec<Vec<Vertex>>,
}

/// Past this, eliminating costs more than the few vertices that it takes off a huge bag are worth.
const LARGEST_DEGREE: usize = 150;
const LARGEST_REDUCED_DEGREE: usize = 40;

impl<'a> SparseGraph<'a> {
    pub fn new(graph: &'a PrimalGraph) -> Self {
        let neighbours =
            graph.vertices().map(|vertex| graph.narrow_neighbours(vertex).iter().copied().collect()).collect();
        Self {
            graph,
            neighbours,
            is_gone: vec![false; graph.vertex_count()],
            left: graph.vertex_count(),
            bags: Vec::new(),
        }
    }

    /// By least degree.
    pub fn eliminate_down_to(&mut self, count: usize, effort: &mut Effort) {
        let entry = |state: &Self, vertex: Vertex| Reverse((state.neighbours[vertex as usize].len() as u32, vertex));
        let mut queue: BinaryHeap<_> =
            self.graph.vertices().filter(|&v| self.is_free(v)).map(|v| entry(self, v)).collect();
        while let Some(top @ Reverse((degree, vertex))) = queue.pop() {
            if self.left <= count || degree as usize > LARGEST_DEGREE || !effort.spend(100) {
                return;
            }
            if self.is_free(vertex) && top == entry(self, vertex) {
                let touched = self.remove(vertex, effort);
                queue.extend(touched.into_iter().filter(|&other| self.is_free(other)).map(|other| entry(self, other)));
            }
        }
    }

    /// Removes simplicial vertices, and almost simplicial ones of degree up to `lower`. Neither can raise the
    /// width above the treewidth, and what is left is a minor (Bodlaender, Koster and van den Eijkhof).
    pub fn reduce(&mut self, lower: usize, effort: &mut Effort) {
        let (mut pending, mut is_pending) = (self.graph.vertices().rev().collect_vec(), vec![true; self.is_gone.len()]);
        while let Some(vertex) = pending.pop()
            && effort.spend(10)
        {
            is_pending[vertex as usize] = false;
            let around = &self.neighbours[vertex as usize];
            if !self.is_free(vertex) || around.len() > LARGEST_REDUCED_DEGREE {
                continue;
            }
            effort.spend(4 * around.len().pow(2));
            let pairs = around.iter().copied().array_combinations::<2>();
            let mut missing = pairs.filter(|[first, second]| !self.neighbours[*first as usize].contains(second));
            let is_safe = match missing.next() {
                None => true,
                Some(_) if around.len() > lower => false,
                Some(ends) => {
                    let mut covers = ends.map(Some);
                    missing.all(|pair| {
                        covers = covers.map(|cover| cover.filter(|cover| pair.contains(cover)));
                        covers != [None, None]
                    })
                }
            };
            if is_safe {
                let touched = self.remove(vertex, effort);
                pending.extend(
                    touched.into_iter().filter(|&other| !std::mem::replace(&mut is_pending[other as usize], true)),
                );
            }
        }
    }

    /// The vertices that are left and their graph, if a matrix can hold it.
    pub fn rest_as_matrix(&self) -> Option<(Vec<Vertex>, Matrix)> {
        let names = (self.left <= Matrix::LIMIT).then(|| self.rest().collect_vec())?;
        let mut positions = vec![0; self.is_gone.len()];
        for (position, &vertex) in names.iter().enumerate() {
            positions[vertex as usize] = position;
        }
        let mut matrix = Matrix::new(names.len());
        for (position, &vertex) in names.iter().enumerate() {
            for &other in &self.neighbours[vertex as usize] {
                matrix.add_edge(position, positions[other as usize]);
            }
        }
        for scope in self.graph.wide_scopes() {
            matrix.add_clique(&scope.iter().map(|&vertex| positions[vertex as usize] as Vertex).collect_vec());
        }
        Some((names, matrix))
    }

    pub fn rest_as_components(&self) -> Vec<Vec<Vertex>> {
        let mut sets = UnionFind::new(self.is_gone.len());
        for vertex in self.rest() {
            for &other in &self.neighbours[vertex as usize] {
                _ = sets.union(vertex, other);
            }
        }
        for pair in self.graph.wide_scopes().flat_map(|scope| scope.windows(2)) {
            _ = sets.union(pair[0], pair[1]);
        }
        groups(sets, self.rest())
    }

    fn rest(&self) -> impl Iterator<Item = Vertex> {
        self.graph.vertices().filter(|&vertex| !self.is_gone[vertex as usize])
    }

    fn is_free(&self, vertex: Vertex) -> bool {
        !self.is_gone[vertex as usize] && self.graph.wide_scopes_of(vertex).next().is_none()
    }

    fn remove(&mut self, vertex: Vertex, effort: &mut Effort) -> Vec<Vertex> {
        let around = std::mem::take(&mut self.neighbours[vertex as usize]).into_iter().sorted_unstable().collect_vec();
        effort.spend(10 * around.len().pow(2) + 100 * around.len());
        for &other in &around {
            let own = &mut self.neighbours[other as usize];
            own.remove(&vertex);
            own.extend(around.iter().filter(|&&third| third != other));
        }
        self.is_gone[vertex as usize] = true;
        self.left -= 1;
        self.bags.push([&around[..], &[vertex]].concat());
        around
    }
}
