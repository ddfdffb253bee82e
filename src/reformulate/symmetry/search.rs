//! Finds automorphisms, and prefers those that move little, such as the exchange of two neighbouring rows.
//!
//! It fixes the vertices of a base one after another. Then it frees them from the last, and tries to map each to the
//! others of its cell. It does not backtrack far, so it can miss an automorphism. Each that it gives is verified.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::graph::{Graph, Vertex};
use super::partition::Partition;
use crate::budget::Meter;

/// It gives up after this much work without a find, and so much more for each vertex. A million take about 3 ms.
const PATIENCE: u64 = 500_000;
const PATIENCE_PER_VERTEX: u64 = 100;
const MOST_WORK: u64 = 60_000_000;
/// For one vertex, once the first has been mapped.
const MOST_TRIED_IMAGES: usize = 4;

/// Each moved vertex with its image, in order.
pub type Moves = Vec<(Vertex, Vertex)>;

/// Each cell of the left partition is to map onto the same cell of the right.
struct Search<'a> {
    graph: &'a Graph,
    left: &'a mut Partition,
    right: Partition,
    /// By vertex: its place in the base.
    ranks: Vec<u32>,
    /// By vertex. It is the identity between uses.
    image: Vec<Vertex>,
    meter: &'a mut Meter,
    until: u64,
}

pub fn automorphisms(graph: &Graph, partition: &mut Partition, base: &[Vertex], meter: &mut Meter) -> Vec<Moves> {
    let (count, mut levels) = (graph.colours.len(), Vec::new());
    let (patience, end) = (PATIENCE + PATIENCE_PER_VERTEX * count as u64, meter.spent() + MOST_WORK);
    let mut ranks = vec![u32::MAX; count];
    for (rank, &vertex) in (0..).zip(base) {
        ranks[vertex as usize] = rank;
        if !partition.is_alone(vertex) {
            levels.push((vertex, partition.mark()));
            partition.single_out(vertex, graph, meter);
        }
    }
    let (right, image, until) = (partition.clone(), (0..count as Vertex).collect(), meter.spent() + patience);
    let mut search = Search { graph, left: partition, right, ranks, image, meter, until };
    let (mut orbits, mut found) = (UnionFind::<Vertex>::new(count), Vec::new());
    for &(vertex, mark) in levels.iter().rev() {
        search.undo_to(mark);
        let cell = search.left.members(search.left.cell(vertex)).iter().copied();
        let others = cell.sorted_unstable_by_key(|&other| search.ranks[other as usize]).collect_vec();
        search.meter.spend(5 * others.len());
        let mut failed = Vec::new();
        for other in others {
            if search.meter.spent() > search.until {
                return found;
            }
            if orbits.equiv(vertex, other) || failed.iter().any(|&known| orbits.equiv(known, other)) {
                continue;
            }
            match search.mapping(vertex, other) {
                Some(moves) => {
                    for &(from, to) in &moves {
                        orbits.union(from, to);
                    }
                    found.push(moves);
                    search.until = end.min(search.meter.spent() + patience);
                }
                None => failed.push(other),
            }
            search.undo_to(mark);
        }
    }
    found
}

impl Search<'_> {
    fn undo_to(&mut self, mark: usize) {
        self.left.undo_to(mark);
        self.right.undo_to(mark);
    }

    /// An automorphism that maps `from` to `to`. The two partitions are equal when it starts.
    fn mapping(&mut self, from: Vertex, to: Vertex) -> Option<Moves> {
        let start = self.left.mark();
        self.pair(from, &[to])?;
        let mut seen = start;
        let mut pending = Vec::new();
        loop {
            // Only a vertex whose cell has changed can lie in different cells.
            let changed = self.left.changed_since(seen).chain(self.right.changed_since(seen));
            pending.extend(changed);
            seen = self.left.mark();
            self.meter.spend(2 * pending.len());
            pending.retain(|&vertex| self.left.cell(vertex) != self.right.cell(vertex) && !self.left.is_alone(vertex));
            // Closing a cycle first keeps the mapping an exchange.
            let key = |&&vertex: &&Vertex| (self.source(vertex).is_none(), self.ranks[vertex as usize], vertex);
            let Some(&vertex) = pending.iter().min_by_key(key) else { return self.verified(start) };
            if self.meter.spent() > self.until {
                return None;
            }
            let (cell, source) = (self.left.cell(vertex), self.source(vertex));
            let members = self.right.members(cell);
            self.meter.spend(2 * members.len());
            let key = |&other: &Vertex| {
                (Some(other) != source, self.left.cell(other) == cell, self.ranks[other as usize], other)
            };
            let images = members.iter().copied().k_smallest_by_key(MOST_TRIED_IMAGES, key).collect_vec();
            self.pair(vertex, &images)?;
        }
    }

    /// The vertex that is known to map to this one.
    fn source(&self, vertex: Vertex) -> Option<Vertex> {
        self.right.is_alone(vertex).then(|| self.left.members(self.right.cell(vertex))[0])
    }

    /// Maps `from` to the first of `images` that splits the cells in the same way.
    fn pair(&mut self, from: Vertex, images: &[Vertex]) -> Option<()> {
        let mark = self.left.mark();
        let digest = self.left.single_out(from, self.graph, self.meter);
        for &to in images {
            if self.right.single_out(to, self.graph, self.meter) == digest && self.right.mark() == self.left.mark() {
                return Some(());
            }
            self.right.undo_to(mark);
        }
        None
    }

    /// The cells with several vertices are equal on both sides, and those stay in place.
    fn verified(&mut self, start: usize) -> Option<Moves> {
        let changed = self.left.changed_since(start).chain(self.right.changed_since(start));
        let moved =
            changed.filter(|&own| self.left.cell(own) != self.right.cell(own)).sorted_unstable().dedup().collect_vec();
        let moves = moved.iter().map(|&own| (own, self.right.members(self.left.cell(own))[0])).collect_vec();
        for &(from, to) in &moves {
            self.image[from as usize] = to;
            self.meter
                .spend(20 + 10 * (self.graph.children[from as usize].len() + self.graph.parents[from as usize].len()));
        }
        let is_permutation = moves.iter().map(|own| own.1).sorted_unstable().eq(moved.iter().copied());
        let is_right = is_permutation && self.graph.is_automorphism(&self.image, &moved);
        for &vertex in &moved {
            self.image[vertex as usize] = vertex;
        }
        is_right.then_some(moves)
    }
}
