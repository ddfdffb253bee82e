//! Decides whether a connected graph has treewidth at most k, by Tamaki's positive-instance-driven form of the
//! dynamic programme of Bouchitté and Todinca.
//!
//! Among the full components of a minimal separator, the one with the least vertex is outbound and the others are
//! inbound. An inbound component is feasible if, with its neighbours, it has width at most k. Only feasible ones
//! are ever listed. They combine into outbound blocks, from which the potential maximal cliques arise that
//! make larger components feasible.

use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::sieve::{Block, Sieve};
use crate::structure::bits::{Matrix, Set, with_popcnt};
use crate::structure::{Effort, Vertex};

pub enum Verdict {
    /// With the bags of such a decomposition.
    Fits(Vec<Vec<Vertex>>),
    TooWide,
    /// It would take too much memory.
    GaveUp,
}

pub trait Decider {
    /// `None` if it needs more effort.
    fn advance(&mut self, effort: &mut Effort) -> Option<Verdict>;
}

struct Search<const W: usize> {
    neighbours: Vec<Set<W>>,
    all: Set<W>,
    width: usize,
    /// Each feasible component, with the bag that covers its neighbours.
    feasible: FxHashMap<Set<W>, Set<W>>,
    /// Those still to be combined, as indexes into `listed`. The largest first reach a solution soonest.
    queue: BinaryHeap<(usize, usize)>,
    listed: Vec<Part<W>>,
    outbound: Sieve<W>,
    outbound_separators: FxHashSet<Set<W>>,
    tried: FxHashSet<Set<W>>,
    /// Potential maximal cliques, under a component that must be feasible before they are.
    waiting: FxHashMap<Set<W>, Vec<Set<W>>>,
    root: Option<Set<W>>,
    /// The components that the last call of `separate` found.
    parts: Vec<Part<W>>,
    steps: usize,
}

#[derive(Clone, Copy)]
struct Part<const W: usize> {
    vertices: Set<W>,
    neighbours: Set<W>,
}

const MOST_BYTES: usize = 300 << 20;
pub const MOST_VERTICES: usize = 1024;

pub fn decider(graph: &Matrix, width: usize) -> Box<dyn Decider> {
    match graph.words {
        0..=1 => Box::new(Search::<1>::new(graph, width)),
        2 => Box::new(Search::<2>::new(graph, width)),
        3..=4 => Box::new(Search::<4>::new(graph, width)),
        5..=8 => Box::new(Search::<8>::new(graph, width)),
        _ => Box::new(Search::<16>::new(graph, width)),
    }
}

impl<const W: usize> Decider for Search<W> {
    fn advance(&mut self, effort: &mut Effort) -> Option<Verdict> {
        with_popcnt(
            #[inline(always)]
            || self.combine(effort),
        )
    }
}

impl<const W: usize> Search<W> {
    #[inline(always)]
    fn combine(&mut self, effort: &mut Effort) -> Option<Verdict> {
        let mut found = Vec::new();
        while effort.spend(std::mem::take(&mut self.steps) * (1 + W / 2) * 2) {
            if let Some(root) = self.root {
                return Some(Verdict::Fits(self.bags(root)));
            }
            if (2 * self.tried.len() + 5 * self.outbound_separators.len() + 6 * self.listed.len()) * (8 * W + 4)
                > MOST_BYTES
            {
                return Some(Verdict::GaveUp);
            }
            let Some((_, index)) = self.queue.pop() else { return Some(Verdict::TooWide) };
            let part = self.listed[index];
            self.steps += self.outbound.collect(&part.vertices, &part.neighbours, &mut found);
            for block in found.drain(..) {
                self.try_union(block.separator | part.neighbours);
            }
            if !self.outbound_separators.contains(&part.neighbours) {
                self.separate(part.neighbours);
                // The components come in the order of their least vertices.
                if let Some(outbound) = self.parts.iter().find(|other| other.neighbours == part.neighbours) {
                    self.add_outbound(*outbound);
                }
            }
            for clique in self.waiting.remove(&part.vertices).unwrap_or_default() {
                self.separate(clique);
                self.settle(clique);
            }
        }
        None
    }

    fn new(graph: &Matrix, width: usize) -> Self {
        let mut search = Self {
            neighbours: graph.sets(),
            all: (0..graph.size).collect(),
            width,
            feasible: FxHashMap::default(),
            queue: BinaryHeap::new(),
            listed: Vec::new(),
            outbound: Sieve::new(),
            outbound_separators: FxHashSet::default(),
            tried: FxHashSet::default(),
            waiting: FxHashMap::default(),
            root: None,
            parts: Vec::new(),
            steps: 0,
        };
        for vertex in 0..graph.size {
            search.try_clique(search.neighbours[vertex].with(vertex));
        }
        search
    }

    /// Finds the components of the graph less `removed`.
    fn separate(&mut self, removed: Set<W>) {
        self.parts.clear();
        self.steps += self.neighbours.len() + 20;
        let mut rest = self.all - removed;
        while let Some(start) = rest.first() {
            let (before, mut reach) = (rest, self.neighbours[start]);
            rest = rest.without(start);
            let mut frontier = reach & rest;
            while !frontier.is_empty() {
                rest = rest - frontier;
                for vertex in frontier.iter() {
                    reach |= self.neighbours[vertex];
                }
                frontier = reach & rest;
            }
            self.parts.push(Part { vertices: before - rest, neighbours: reach & removed });
        }
    }

    #[inline(always)]
    fn try_union(&mut self, union: Set<W>) {
        self.steps += 10;
        if self.tried.contains(&union) || self.outbound_separators.contains(&union) {
            return;
        }
        self.separate(union);
        match self.parts.iter().find(|part| part.neighbours == union) {
            Some(&full) if union.len() <= self.width => self.add_outbound(full),
            Some(_) => _ = self.tried.insert(union),
            None => {
                self.tried.insert(union);
                if self.is_cliquish(union) {
                    self.settle(union);
                }
            }
        }
    }

    #[inline(always)]
    fn add_outbound(&mut self, Part { vertices, neighbours }: Part<W>) {
        self.outbound_separators.insert(neighbours);
        let margin = self.width + 1 - neighbours.len();
        self.outbound.insert(Block { component: vertices, separator: neighbours, margin });
        self.steps += 50 + neighbours.len();
        for vertex in neighbours.iter() {
            let inside = self.neighbours[vertex] & vertices;
            if inside.len() <= margin {
                self.try_clique(neighbours | inside);
            }
        }
    }

    #[inline(always)]
    fn try_clique(&mut self, candidate: Set<W>) {
        self.steps += 10;
        if candidate.len() > self.width + 1 || self.tried.contains(&candidate) {
            return;
        }
        self.separate(candidate);
        if self.parts.iter().all(|part| part.neighbours != candidate) {
            self.tried.insert(candidate);
            if self.is_cliquish(candidate) {
                self.settle(candidate);
            }
        }
    }

    /// Whether each two vertices of it are adjacent, or both touch one component.
    fn is_cliquish(&self, candidate: Set<W>) -> bool {
        candidate.iter().all(|vertex| {
            let touched = self.parts.iter().filter(|part| part.neighbours.has(vertex));
            candidate
                .is_within(&touched.fold(self.neighbours[vertex].with(vertex), |reach, part| reach | part.neighbours))
        })
    }

    /// The neighbours of the outbound components of a potential maximal clique. Those are nested.
    fn outlet(&self, clique: Set<W>) -> Set<W> {
        let is_outbound = |part: &&Part<W>| {
            let beside = self
                .parts
                .iter()
                .filter(|other| other.neighbours.is_within(&part.neighbours) && other.neighbours != part.neighbours);
            let full = beside.fold(self.all - part.neighbours, |rest, other| rest - other.vertices);
            full.first() == part.vertices.first()
        };
        self.parts.iter().filter(is_outbound).fold(Set::EMPTY, |outlet, part| outlet | part.neighbours) & clique
    }

    /// Uses a potential maximal clique, whose components are in `parts`, or has it wait for one of them.
    fn settle(&mut self, clique: Set<W>) {
        let outlet = self.outlet(clique);
        self.steps += 20 + self.parts.len().pow(2);
        let mut inside = clique - outlet;
        for part in self.parts.iter().filter(|part| !part.neighbours.is_within(&outlet)) {
            if !self.feasible.contains_key(&part.vertices) {
                return self.waiting.entry(part.vertices).or_default().push(clique);
            }
            inside |= part.vertices;
        }
        if outlet.is_empty() {
            self.root = Some(clique);
        } else if let std::collections::hash_map::Entry::Vacant(entry) = self.feasible.entry(inside) {
            entry.insert(clique);
            self.queue.push((inside.len(), self.listed.len()));
            self.listed.push(Part { vertices: inside, neighbours: outlet });
        }
    }

    fn bags(&mut self, root: Set<W>) -> Vec<Vec<Vertex>> {
        let (mut pending, mut bags) = (vec![(root, self.all)], Vec::new());
        while let Some((bag, inside)) = pending.pop() {
            bags.push(bag.vertices());
            self.separate(bag);
            let below = self.parts.iter().filter(|part| part.vertices.is_within(&inside));
            pending.extend(below.map(|part| (self.feasible[&part.vertices], part.vertices)));
        }
        bags
    }
}
