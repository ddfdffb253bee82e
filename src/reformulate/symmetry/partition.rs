//! The vertices in cells, such that those of one cell cannot be told apart by their edges to any other. Cells are split
//! in an order that does not depend on the names of vertices, so two partitions that an automorphism relates stay related.

use std::collections::VecDeque;

use itertools::Itertools;

use super::graph::{Graph, Vertex};
use crate::budget::Meter;
use crate::reformulate::mixed;

#[derive(Clone)]
pub struct Partition {
    /// Cell after cell. A cell is known by its first position.
    order: Vec<Vertex>,
    /// By vertex, as are the cells and the keys.
    positions: Vec<u32>,
    cells: Vec<u32>,
    /// What the edges from the cell at hand add up to; 0 between refinements.
    keys: Vec<u64>,
    /// By cell.
    lengths: Vec<u32>,
    is_queued: Vec<bool>,
    /// Each cell that was split off, with the one that it came from.
    trail: Vec<(u32, u32)>,
}

impl Partition {
    pub fn equitable(graph: &Graph, meter: &mut Meter) -> Self {
        let count = graph.colours.len();
        let order = (0..count as Vertex).sorted_by_key(|&vertex| graph.colours[vertex as usize]).collect_vec();
        let (mut positions, mut cells, mut lengths) = (vec![0; count], vec![0; count], vec![0; count]);
        let (mut queue, mut is_queued, mut position) = (VecDeque::new(), vec![false; count], 0);
        for alike in order.chunk_by(|&a, &b| graph.colours[a as usize] == graph.colours[b as usize]) {
            let cell = position;
            lengths[cell as usize] = alike.len() as u32;
            is_queued[cell as usize] = true;
            queue.push_back(cell);
            for &vertex in alike {
                positions[vertex as usize] = position;
                cells[vertex as usize] = cell;
                position += 1;
            }
        }
        let mut partition =
            Self { order, positions, cells, keys: vec![0; count], lengths, is_queued, trail: Vec::new() };
        partition.refine(graph, queue, meter);
        partition
    }

    pub fn cell(&self, vertex: Vertex) -> u32 {
        self.cells[vertex as usize]
    }

    pub fn members(&self, cell: u32) -> &[Vertex] {
        &self.order[cell as usize..][..self.lengths[cell as usize] as usize]
    }

    pub fn is_alone(&self, vertex: Vertex) -> bool {
        self.lengths[self.cell(vertex) as usize] == 1
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// The vertices whose cell has changed since the mark. One may come twice.
    pub fn changed_since(&self, mark: usize) -> impl Iterator<Item = Vertex> {
        self.trail[mark..].iter().flat_map(|&(_, cell)| self.members(cell)).copied()
    }

    pub fn undo_to(&mut self, mark: usize) {
        for (origin, cell) in self.trail.drain(mark..).rev() {
            let length = self.lengths[cell as usize];
            for &vertex in &self.order[cell as usize..][..length as usize] {
                self.cells[vertex as usize] = origin;
            }
            self.lengths[origin as usize] += length;
        }
    }

    /// Gives a vertex a cell of its own. The result is a digest of all the splits that follow.
    pub fn single_out(&mut self, vertex: Vertex, graph: &Graph, meter: &mut Meter) -> u64 {
        let mut queue = VecDeque::new();
        self.keys[vertex as usize] = 1;
        self.split(&[vertex], &mut queue);
        self.keys[vertex as usize] = 0;
        self.refine(graph, queue, meter)
    }

    fn refine(&mut self, graph: &Graph, mut queue: VecDeque<u32>, meter: &mut Meter) -> u64 {
        let (mut digest, mut touched) = (0, Vec::new());
        while let Some(cell) = queue.pop_front() {
            self.is_queued[cell as usize] = false;
            for &vertex in &self.order[cell as usize..][..self.lengths[cell as usize] as usize] {
                for (direction, edges) in [(1, &graph.children[vertex as usize]), (2, &graph.parents[vertex as usize])]
                {
                    meter.spend(1 + 2 * edges.len());
                    for &(label, other) in edges {
                        let key = &mut self.keys[other as usize];
                        if *key == 0 {
                            touched.push(other);
                        }
                        // Short enough that no sum comes back to 0.
                        *key += mixed((label as u64) << 2 | direction) >> 24 | 1;
                    }
                }
            }
            meter.spend(10 * touched.len());
            touched.sort_unstable_by_key(|&vertex| (self.cells[vertex as usize], self.keys[vertex as usize]));
            let mut rest = &touched[..];
            while let Some(&first) = rest.first() {
                let (alike, later) = rest.split_at(rest.partition_point(|&other| self.cell(other) == self.cell(first)));
                digest = mixed(digest ^ self.split(alike, &mut queue));
                rest = later;
            }
            for vertex in touched.drain(..) {
                self.keys[vertex as usize] = 0;
            }
        }
        digest
    }

    /// `touched` are of one cell, in the order of their keys. They go to its end, and each key gets a cell.
    fn split(&mut self, touched: &[Vertex], queue: &mut VecDeque<u32>) -> u64 {
        let cell = self.cell(touched[0]);
        let end = cell + self.lengths[cell as usize];
        let key = |vertex: &Vertex| self.keys[*vertex as usize];
        let mut digest = mixed(key(&touched[0]) ^ u64::from(cell) << 32 ^ touched.len() as u64);
        if touched.len() as u32 == end - cell && key(&touched[0]) == key(&touched[touched.len() - 1]) {
            return digest;
        }
        let (mut starts, mut last_key) = (vec![cell], 0);
        for (position, &vertex) in (end - touched.len() as u32..).zip(touched) {
            if self.keys[vertex as usize] != last_key && position != cell {
                starts.push(position);
                digest = mixed(digest ^ self.keys[vertex as usize] ^ u64::from(position) << 32);
            }
            last_key = self.keys[vertex as usize];
            let (displaced, from) = (self.order[position as usize], self.positions[vertex as usize]);
            self.order.swap(position as usize, from as usize);
            self.positions[displaced as usize] = from;
            self.positions[vertex as usize] = position;
            self.cells[vertex as usize] = starts[starts.len() - 1];
        }
        for (&start, &next) in starts.iter().zip(starts[1..].iter().chain([&end])) {
            self.lengths[start as usize] = next - start;
        }
        self.trail.extend(starts[1..].iter().rev().map(|&start| (cell, start)));
        // The edges to the largest piece follow from those to the others.
        let largest = starts.iter().copied().rev().max_by_key(|&start| self.lengths[start as usize]);
        let spared = if self.is_queued[cell as usize] { Some(cell) } else { largest };
        for start in starts.into_iter().filter(|&start| Some(start) != spared) {
            self.is_queued[start as usize] = true;
            queue.push_back(start);
        }
        digest
    }
}
