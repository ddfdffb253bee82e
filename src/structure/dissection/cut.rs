//! The fewest vertices that part two ends of a connected graph, by maximum flow.

use itertools::Itertools;

use crate::structure::{Effort, Vertex};

/// The neighbours of `v` are `targets[starts[v]..starts[v + 1]]`.
pub struct Region {
    starts: Vec<usize>,
    targets: Vec<Vertex>,
}

/// Paths that share no vertex. Each vertex is two nodes, its entry `2v` and its exit `2v + 1`, with room for one path.
struct Flow<'a> {
    region: &'a Region,
    sources: &'a [Vertex],
    is_sink: Vec<bool>,
    /// The vertex before each on its path: itself at the start of one, and `NONE` on none.
    previous: Vec<Vertex>,
    /// The node from which the last search reached each node, or `NONE`.
    reached_from: Vec<u32>,
}

const NONE: u32 = u32::MAX;
/// Each end takes one in so many vertices, so that no side is left with much more than the rest.
const END_SHARE: usize = 4;

impl Region {
    pub fn new(lists: impl Iterator<Item = impl Iterator<Item = Vertex>>) -> Self {
        let mut region = Self { starts: vec![0], targets: Vec::new() };
        for list in lists {
            region.targets.extend(list);
            region.starts.push(region.targets.len());
        }
        region
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn neighbours(&self, vertex: Vertex) -> &[Vertex] {
        &self.targets[self.starts[vertex as usize]..self.starts[vertex as usize + 1]]
    }

    /// Those that `start` reaches through vertices whose distance is `NONE`, nearest first. It sets their distances.
    fn explore(&self, start: Vertex, distances: &mut [u32]) -> Vec<Vertex> {
        let mut order = vec![start];
        distances[start as usize] = 0;
        let mut next = 0;
        while let Some(&vertex) = order.get(next) {
            next += 1;
            for &other in self.neighbours(vertex) {
                if distances[other as usize] == NONE {
                    distances[other as usize] = distances[vertex as usize] + 1;
                    order.push(other);
                }
            }
        }
        order
    }

    pub fn farthest_from(&self, start: Vertex) -> Vertex {
        self.explore(start, &mut vec![NONE; self.len()]).pop().unwrap_or(start)
    }

    pub fn components_without(&self, cut: &[Vertex]) -> Vec<Vec<Vertex>> {
        let mut distances = vec![NONE; self.len()];
        for &vertex in cut {
            distances[vertex as usize] = 0;
        }
        let mut components = Vec::new();
        for vertex in 0..self.len() {
            if distances[vertex] == NONE {
                components.push(self.explore(vertex as Vertex, &mut distances));
            }
        }
        components
    }

    /// Between the end around `start` and the end farthest from it. `None` if the effort runs out.
    pub fn cut_across(&self, start: Vertex, effort: &mut Effort) -> Option<Vec<Vertex>> {
        let (mut near, mut far) = (vec![NONE; self.len()], vec![NONE; self.len()]);
        let mut order = self.explore(start, &mut near);
        self.explore(order[order.len() - 1], &mut far);
        order.sort_by_key(|&vertex| i64::from(near[vertex as usize]) - i64::from(far[vertex as usize]));
        effort.spend(100 * self.len() + 10 * self.targets.len());
        let end = self.len().div_ceil(END_SHARE);
        let mut flow = Flow {
            region: self,
            sources: &order[..end],
            is_sink: vec![false; self.len()],
            previous: vec![NONE; self.len()],
            reached_from: vec![NONE; 2 * self.len()],
        };
        for &vertex in &order[self.len() - end..] {
            flow.is_sink[vertex as usize] = true;
        }
        while flow.augment(effort) {
            if !effort.is_left() {
                return None;
            }
        }
        let is_cut = |nodes: &[u32]| nodes[0] != NONE && nodes[1] == NONE;
        Some(flow.reached_from.chunks(2).positions(is_cut).map(|vertex| vertex as Vertex).collect())
    }
}

impl Flow<'_> {
    /// Grows a tree from each source, and adds a path for each tree that meets a sink. Tells whether one did.
    fn augment(&mut self, effort: &mut Effort) -> bool {
        self.reached_from.fill(NONE);
        let mut queue = Vec::new();
        for (tree, &source) in self.sources.iter().enumerate() {
            self.reached_from[2 * source as usize] = 2 * source;
            queue.push((2 * source, tree));
        }
        let mut is_done = vec![false; self.sources.len()];
        let mut ends = Vec::new();
        let mut next = 0;
        while let Some(&(node, tree)) = queue.get(next) {
            next += 1;
            if is_done[tree] {
                continue;
            }
            let vertex = node / 2;
            let previous = self.previous[vertex as usize];
            let mut reach = |target: u32| {
                if self.reached_from[target as usize] == NONE {
                    self.reached_from[target as usize] = node;
                    queue.push((target, tree));
                }
            };
            if node == 2 * vertex {
                if previous == NONE {
                    reach(node + 1);
                } else if previous != vertex {
                    reach(2 * previous + 1);
                }
            } else if self.is_sink[vertex as usize] {
                is_done[tree] = true;
                ends.push(node);
            } else {
                for &other in self.region.neighbours(vertex) {
                    reach(2 * other);
                }
                if previous != NONE {
                    reach(node - 1);
                }
            }
        }
        effort.spend(queue.len() * (8 + self.region.targets.len() / self.region.len()));
        for &end in &ends {
            self.add_path_to(end);
        }
        !ends.is_empty()
    }

    fn add_path_to(&mut self, mut node: u32) {
        loop {
            let (vertex, from) = (node / 2, self.reached_from[node as usize]);
            if node == 2 * vertex {
                self.previous[vertex as usize] = if from == node + 1 { NONE } else { from / 2 };
            }
            if from == node {
                return;
            }
            node = from;
        }
    }
}
