//! Decompositions by eliminating one vertex after another: Min-Fill, Min-Degree and maximum cardinality search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use super::bits::{Matrix, common_count, count, members, word_members};
use super::sparse_elimination::SparseGraph;
use super::{Decomposition, Effort, PrimalGraph, Vertex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    MinFill,
    MinDegree,
    MaximumCardinality,
}

struct Elimination {
    graph: Matrix,
    degrees: Vec<usize>,
    is_gone: Vec<bool>,
    left: usize,
    bags: Vec<Vec<Vertex>>,
}

/// A graph too large for a matrix first loses its vertices of least degree, whatever the rule. When the effort
/// runs out, each component of what is left becomes one bag, so the result is always valid.
pub fn decompose(graph: &PrimalGraph, rule: Rule, effort: &mut Effort) -> Decomposition {
    if graph.vertex_count() <= Matrix::LIMIT {
        return Decomposition::from_bags(graph.vertex_count(), eliminate(Matrix::of(graph), rule, effort));
    }
    let mut sparse = SparseGraph::new(graph);
    sparse.eliminate_down_to(Matrix::LIMIT / 2, effort);
    let rest = match sparse.rest_as_matrix() {
        Some((names, matrix)) => renamed(eliminate(matrix, rule, effort), &names).collect(),
        None => sparse.rest_as_components(),
    };
    sparse.bags.extend(rest);
    Decomposition::from_bags(graph.vertex_count(), sparse.bags)
}

pub fn renamed(bags: Vec<Vec<Vertex>>, names: &[Vertex]) -> impl Iterator<Item = Vec<Vertex>> {
    bags.into_iter().map(|bag| bag.into_iter().map(|vertex| names[vertex as usize]).collect())
}

pub fn eliminate(graph: Matrix, rule: Rule, effort: &mut Effort) -> Vec<Vec<Vertex>> {
    let degrees = (0..graph.size).map(|vertex| count(graph.row(vertex))).collect();
    let mut state =
        Elimination { degrees, is_gone: vec![false; graph.size], left: graph.size, bags: Vec::new(), graph };
    match rule {
        Rule::MinFill => state.by_fill(effort),
        Rule::MinDegree => state.by_degree(effort),
        Rule::MaximumCardinality => state.by_cardinality(effort),
    }
    state.finish()
}

impl Elimination {
    fn by_degree(&mut self, effort: &mut Effort) {
        let entry = |state: &Self, vertex: usize| Reverse((state.degrees[vertex] as u32, vertex as u32));
        let mut queue: BinaryHeap<_> =
            (0..self.graph.size).filter(|&v| !self.is_gone[v]).map(|v| entry(self, v)).collect();
        // An entry is never above its vertex's degree, so a rise is noticed when the entry comes up.
        let mut queued = self.degrees.clone();
        while let Some(Reverse((degree, vertex))) = queue.pop()
            && effort.spend(30)
        {
            let vertex = vertex as usize;
            if self.is_gone[vertex] || degree as usize != queued[vertex] {
                continue;
            }
            let touched =
                if self.degrees[vertex] == degree as usize { self.remove(vertex, effort) } else { Vec::new() };
            for other in touched.into_iter().map(|other| other as usize).chain([vertex]).filter(|&v| !self.is_gone[v]) {
                if self.degrees[other] < queued[other] || other == vertex {
                    queued[other] = self.degrees[other];
                    queue.push(entry(self, other));
                }
            }
        }
    }

    /// Keeps, for each vertex, the number of pairs of its neighbours that are not adjacent.
    fn by_fill(&mut self, effort: &mut Effort) {
        let (size, words) = (self.graph.size, self.graph.words);
        let mut fills = Vec::with_capacity(size);
        for vertex in 0..size {
            let (row, degree) = (self.graph.row(vertex), self.degrees[vertex]);
            let linked: usize = members(row).map(|other| common_count(row, self.graph.row(other))).sum();
            fills.push((degree * degree.saturating_sub(1) - linked) / 2);
            if !effort.spend(degree * words) {
                return;
            }
        }
        let mut open = (0..size).collect_vec();
        while let Some(position) = open.iter().position_min_by_key(|&vertex| (fills[vertex], self.degrees[vertex])) {
            let vertex = open[position];
            if self.degrees[vertex] + 1 == self.left || !effort.spend(2 * open.len()) {
                return;
            }
            open.remove(position);
            let around = self.graph.row(vertex).to_vec();
            for first in members(&around).filter(|_| fills[vertex] > 0).collect_vec() {
                let strangers = around.iter().zip(self.graph.row(first)).map(|(near, own)| near & !own).collect_vec();
                for second in members(&strangers).filter(|&second| second > first) {
                    let mut common = 0;
                    for (index, (a, b)) in self.graph.row(first).iter().zip(self.graph.row(second)).enumerate() {
                        for both in word_members(index, a & b) {
                            fills[both] -= 1;
                            common += 1;
                        }
                    }
                    for end in [first, second] {
                        fills[end] += self.degrees[end] - common;
                        self.degrees[end] += 1;
                    }
                    self.graph.add_edge(first, second);
                    effort.spend(2 * words + 2 * common);
                }
            }
            for other in members(&around) {
                fills[other] -= self.degrees[other] - self.degrees[vertex];
            }
            self.bags.push(members(&around).chain([vertex]).map(|member| member as Vertex).collect());
            self.detach(vertex);
        }
    }

    fn by_cardinality(&mut self, effort: &mut Effort) {
        let (mut open, mut weights, mut order) =
            ((0..self.graph.size).collect_vec(), vec![0u32; self.graph.size], Vec::new());
        while let Some(position) = open.iter().position_min_by_key(|&vertex| Reverse(weights[vertex])) {
            let vertex = open.remove(position);
            for other in members(self.graph.row(vertex)) {
                weights[other] += 1;
            }
            order.push(vertex);
            if !effort.spend(open.len() + self.degrees[vertex]) {
                return;
            }
        }
        for vertex in order.into_iter().rev() {
            if !self.is_gone[vertex] && effort.is_left() {
                self.remove(vertex, effort);
            }
        }
    }

    /// Makes its neighbours a clique, and gives them. Those that then have no other neighbour go with it.
    fn remove(&mut self, vertex: usize, effort: &mut Effort) -> Vec<Vertex> {
        let (mut clique, neighbours) = (self.graph.row(vertex).to_vec(), self.graph.neighbours(vertex));
        effort.spend((neighbours.len() + 1) * (2 * self.graph.words + 10));
        let mut leaving = vec![vertex];
        clique[vertex / 64] |= 1 << (vertex % 64);
        for other in neighbours.iter().map(|&other| other as usize) {
            self.graph.join(other, &clique);
            self.degrees[other] = count(self.graph.row(other));
            if self.degrees[other] == neighbours.len() {
                leaving.push(other);
            }
        }
        for gone in leaving {
            self.detach(gone);
        }
        self.bags.push(members(&clique).map(|member| member as Vertex).collect());
        neighbours
    }

    fn detach(&mut self, vertex: usize) {
        for index in 0..self.graph.words {
            for other in word_members(index, std::mem::take(&mut self.graph.row_mut(vertex)[index])) {
                self.graph.remove_arc(other, vertex);
                self.degrees[other] -= 1;
            }
        }
        self.is_gone[vertex] = true;
        self.left -= 1;
    }

    fn finish(mut self) -> Vec<Vec<Vertex>> {
        let mut unseen = vec![u64::MAX; self.graph.words];
        for start in (0..self.graph.size).filter(|&vertex| !self.is_gone[vertex]) {
            if unseen[start / 64] >> (start % 64) & 1 == 0 {
                continue;
            }
            unseen[start / 64] ^= 1 << (start % 64);
            let (mut component, mut next) = (vec![start as Vertex], 0);
            while let Some(&vertex) = component.get(next) {
                next += 1;
                for (index, (unseen, row)) in unseen.iter_mut().zip(self.graph.row(vertex as usize)).enumerate() {
                    component.extend(word_members(index, *unseen & row).map(|member| member as Vertex));
                    *unseen &= !row;
                }
            }
            self.bags.push(component);
        }
        self.bags
    }
}
