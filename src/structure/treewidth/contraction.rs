//! Lower bounds from minors: no graph is narrower than a minor of it, nor than its own least degree.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::structure::bits::{Matrix, common_count, count, members};
use crate::structure::{Effort, Vertex};

/// Merges a vertex of least degree into the neighbour with which it shares the fewest (MMD+ with least-c).
pub struct Contraction {
    graph: Matrix,
    degrees: Vec<usize>,
    pub left: Vec<Vertex>,
}

/// The bound, and the vertices of the clique or the minor that gives it.
pub fn lower_bound(graph: &Matrix, effort: &mut Effort) -> (usize, Vec<Vertex>) {
    let clique = greedy_clique(graph, effort);
    let mut best = (clique.len().saturating_sub(1), clique);
    let mut contraction = Contraction::new(graph);
    while contraction.left.len() > best.0 + 1 && effort.is_left() {
        let least = contraction.left.iter().map(|&vertex| contraction.degrees[vertex as usize]).min().unwrap_or(0);
        if least > best.0 {
            best = (least, contraction.left.clone());
        }
        contraction.step(effort);
    }
    best
}

fn greedy_clique(graph: &Matrix, effort: &mut Effort) -> Vec<Vertex> {
    let mut best = Vec::new();
    for start in (0..graph.size).sorted_by_cached_key(|&vertex| Reverse(count(graph.row(vertex)))).take(24) {
        let (mut clique, mut candidates) = (vec![start as Vertex], graph.row(start).to_vec());
        while clique.len() + count(&candidates) > best.len() && effort.spend(count(&candidates) * graph.words) {
            let Some(next) = members(&candidates).max_by_key(|&vertex| common_count(graph.row(vertex), &candidates))
            else {
                break;
            };
            clique.push(next as Vertex);
            for (word, row) in candidates.iter_mut().zip(graph.row(next)) {
                *word &= row;
            }
        }
        if clique.len() > best.len() {
            best = clique;
        }
    }
    best.sort_unstable();
    best
}

impl Contraction {
    pub fn new(graph: &Matrix) -> Self {
        let degrees = (0..graph.size).map(|vertex| count(graph.row(vertex))).collect();
        Self { graph: graph.clone(), degrees, left: (0..graph.size as Vertex).collect() }
    }

    pub fn step(&mut self, effort: &mut Effort) {
        let Some(position) = self.left.iter().position_min_by_key(|&vertex| self.degrees[vertex as usize]) else {
            return;
        };
        let vertex = self.left.remove(position) as usize;
        let row = self.graph.row(vertex).to_vec();
        effort.spend(2 * self.left.len() + self.degrees[vertex] * (self.graph.words + 8));
        let by_overlap = |&other: &usize| (common_count(&row, self.graph.row(other)), self.degrees[other]);
        let Some(target) = members(&row).min_by_key(by_overlap) else { return };
        for other in members(&row) {
            self.graph.remove_arc(other, vertex);
            self.degrees[other] -= 1;
            if other != target && !self.graph.has(other, target) {
                self.graph.add_edge(other, target);
                self.degrees[other] += 1;
                self.degrees[target] += 1;
            }
        }
    }

    /// Its vertex `i` is `left[i]`.
    pub fn minor(&self) -> Matrix {
        self.graph.induced(&self.left)
    }
}
