//! Bag-Connected-TD (Jégou and Terrioux): each bag starts as the boundary of a component that is left, and takes
//! in vertices of that component until it is connected.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::{Decomposition, Effort, PrimalGraph, Vertex};

/// Which vertex next to the growing bag joins it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NextVertex {
    /// NV1: one next to those already chosen.
    Neighbour,
    /// NV2: the one of greatest degree.
    Degree,
    /// NV3: breadth first from the boundary.
    Breadth,
    /// NV4: the one with the most neighbours in the boundary.
    Attachment,
}

struct Builder<'a> {
    graph: &'a PrimalGraph,
    rule: NextVertex,
    is_placed: Vec<bool>,
    /// The last walk that saw each vertex, with a number that it gave the vertex.
    marks: Vec<(u32, u32)>,
    scope_marks: Vec<u32>,
    walk: u32,
}

/// A component of the vertices not yet placed.
struct Part {
    vertices: Vec<Vertex>,
    boundary: Vec<Vertex>,
    parent: usize,
}

/// When the effort runs out, each part that is left becomes one bag, which is connected too.
pub fn decompose(graph: &PrimalGraph, rule: NextVertex, effort: &mut Effort) -> Decomposition {
    let count = graph.vertex_count();
    let scope_marks = vec![0; graph.scopes().len()];
    let mut builder =
        Builder { graph, rule, is_placed: vec![false; count], marks: vec![(0, 0); count], scope_marks, walk: 0 };
    let mut result = Decomposition::default();
    for component in graph.components() {
        let clique = builder.first_clique(&component);
        let mut parts = VecDeque::from(builder.place(&clique, &component, result.bags.len(), effort));
        result.bags.push(clique);
        result.parents.push(None);
        while let Some(Part { vertices, boundary, parent }) = parts.pop_front() {
            let chosen = if effort.is_left() { builder.grow(&boundary, &vertices, effort) } else { vertices.clone() };
            let swallows_parent = boundary.len() == result.bags[parent].len();
            let position = if swallows_parent { parent } else { result.bags.len() };
            parts.extend(builder.place(&chosen, &vertices, position, effort));
            if swallows_parent {
                result.bags[parent].extend(chosen);
            } else {
                result.bags.push([boundary, chosen].concat());
                result.parents.push(Some(parent));
            }
        }
    }
    for bag in &mut result.bags {
        bag.sort_unstable();
    }
    result
}

impl Builder<'_> {
    fn first_clique(&self, component: &[Vertex]) -> Vec<Vertex> {
        let by_degree = |&vertex: &Vertex| Reverse(self.graph.degree_bound(vertex));
        let Some(first) = component.iter().copied().min_by_key(by_degree) else { return Vec::new() };
        if let Some((_, scope)) = self.graph.wide_scopes_of(first).max_by_key(|(_, scope)| scope.len()) {
            return scope.to_vec();
        }
        let mut clique = vec![first];
        for candidate in self.graph.neighbours(first).sorted_by_key(by_degree) {
            if clique.iter().rev().all(|&member| self.graph.are_adjacent(candidate, member)) {
                clique.push(candidate);
            }
        }
        clique
    }

    /// Places `chosen`, and splits what is left of `vertices` into parts that hang from the bag `parent`.
    fn place(&mut self, chosen: &[Vertex], vertices: &[Vertex], parent: usize, effort: &mut Effort) -> Vec<Part> {
        for &vertex in chosen {
            self.is_placed[vertex as usize] = true;
        }
        let (first_walk, mut parts) = (self.walk + 1, Vec::new());
        for &start in vertices {
            if self.is_placed[start as usize] || self.marks[start as usize].0 >= first_walk {
                continue;
            }
            self.walk += 1;
            self.marks[start as usize].0 = self.walk;
            let (mut part, mut next) = (Part { vertices: vec![start], boundary: Vec::new(), parent }, 0);
            while let Some(&vertex) = part.vertices.get(next) {
                next += 1;
                effort.spend(10 + 2 * self.graph.narrow_neighbours(vertex).len());
                let wide = self.graph.wide_scopes_of(vertex);
                let unseen = wide
                    .filter(|(number, _)| std::mem::replace(&mut self.scope_marks[*number], self.walk) != self.walk);
                for &other in self.graph.narrow_neighbours(vertex).iter().chain(unseen.flat_map(|(_, scope)| scope)) {
                    if std::mem::replace(&mut self.marks[other as usize].0, self.walk) != self.walk {
                        if self.is_placed[other as usize] { &mut part.boundary } else { &mut part.vertices }
                            .push(other);
                    }
                }
            }
            parts.push(part);
        }
        parts
    }

    /// Vertices of the part, at least one, that make its boundary connected.
    fn grow(&mut self, boundary: &[Vertex], vertices: &[Vertex], effort: &mut Effort) -> Vec<Vertex> {
        const IN_PART: u32 = u32::MAX;
        const QUEUED: u32 = u32::MAX - 1;
        self.walk += 1;
        let (graph, walk) = (self.graph, self.walk);
        for &vertex in vertices {
            self.marks[vertex as usize] = (walk, IN_PART);
        }
        let (mut bag, mut sets, mut pieces) = (Vec::new(), UnionFind::<u32>::new_empty(), 0);
        let (mut queue, mut arrivals, mut attachments) =
            (BinaryHeap::new(), 0, rustc_hash::FxHashMap::<Vertex, usize>::default());
        if self.rule == NextVertex::Attachment {
            for other in boundary.iter().flat_map(|&vertex| graph.neighbours(vertex)) {
                *attachments.entry(other).or_default() += 1;
            }
        }
        let mut given = boundary.iter().copied();
        while pieces > 1 || bag.len() <= boundary.len() {
            let Some(vertex) = given.next().or_else(|| queue.pop().map(|(_, _, vertex)| vertex)) else { break };
            if !effort.spend(10 + 3 * graph.degree_bound(vertex)) {
                return vertices.to_vec();
            }
            let own = sets.new_set();
            self.marks[vertex as usize] = (walk, own);
            bag.push(vertex);
            pieces += 1;
            for other in graph.neighbours(vertex).filter(|&other| self.marks[other as usize].0 == walk).collect_vec() {
                let is_from_chosen = bag.len() > boundary.len();
                let priority = match (self.marks[other as usize].1, self.rule) {
                    (IN_PART, NextVertex::Neighbour) if !is_from_chosen && arrivals > 0 => continue,
                    (IN_PART, NextVertex::Neighbour | NextVertex::Breadth) => 0,
                    (IN_PART, NextVertex::Degree) => graph.degree_bound(other),
                    (IN_PART, NextVertex::Attachment) => attachments.get(&other).copied().unwrap_or(0),
                    (QUEUED, _) => continue,
                    (set, _) => {
                        pieces -= usize::from(sets.union(own, set));
                        continue;
                    }
                };
                self.marks[other as usize].1 = QUEUED;
                arrivals += 1;
                queue.push((priority, Reverse(arrivals), other));
            }
        }
        bag.split_off(boundary.len())
    }
}
