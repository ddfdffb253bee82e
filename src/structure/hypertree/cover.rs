//! The fewest scopes that hold all of a bag between them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use crate::structure::{Effort, PrimalGraph, Vertex};

/// The position of a scope in [`PrimalGraph::scopes`].
pub type ScopeNumber = u32;

pub struct Coverer<'a> {
    graph: &'a PrimalGraph,
    /// For each vertex its scopes, the widest first.
    scopes_of: Vec<Vec<ScopeNumber>>,
}

/// The steps that one bag may spend on improving its greedy cover.
const STEPS_FOR_ONE_BAG: u64 = 1_000_000;

impl<'a> Coverer<'a> {
    pub fn new(graph: &'a PrimalGraph) -> Self {
        let mut scopes_of = vec![Vec::new(); graph.vertex_count()];
        for (number, scope) in graph.scopes().enumerate().sorted_by_key(|(_, scope)| Reverse(scope.len())) {
            for &vertex in scope {
                scopes_of[vertex as usize].push(number as ScopeNumber);
            }
        }
        Self { graph, scopes_of }
    }

    /// It stops at a cover of `enough` scopes. With no effort left it still gives one, in linear time.
    pub fn cover(&self, bag: &[Vertex], enough: usize, effort: &mut Effort) -> Vec<ScopeNumber> {
        let first = self.by_widest_scopes(bag);
        if first.len() <= enough.max(1) || !effort.is_left() {
            return first;
        }
        let traces = self.traces(bag, effort);
        let mut best = std::cmp::min_by_key(first, greedy_cover(bag.len(), &traces), Vec::len);
        if best.len() <= enough || bag.len() > Masks::MOST_VERTICES {
            return best;
        }
        let masks = Masks::new(bag.len(), traces.iter().map(|(number, trace)| (*number, mask_of(trace))), effort);
        let mut own_effort = effort.part(STEPS_FOR_ONE_BAG);
        while best.len() > enough
            && let Some(smaller) = masks.cover(masks.all, best.len() - 1, &mut own_effort)
        {
            best = smaller;
        }
        effort.spend(own_effort.spent() as usize);
        best
    }

    /// No cover of `vertices` is smaller.
    pub fn lower_bound(&self, vertices: &[Vertex], effort: &mut Effort) -> usize {
        let widest = self.traces(vertices, effort).iter().map(|(_, trace)| trace.len()).max();
        widest.map_or(0, |widest| vertices.len().div_ceil(widest))
    }

    fn by_widest_scopes(&self, bag: &[Vertex]) -> Vec<ScopeNumber> {
        let mut is_covered = vec![false; bag.len()];
        let mut cover = Vec::new();
        for (position, &vertex) in bag.iter().enumerate() {
            if is_covered[position] {
                continue;
            }
            let Some(&number) = self.scopes_of[vertex as usize].first() else {
                continue;
            };
            cover.push(number);
            mark_covered(bag, self.graph.scope(number as usize), &mut is_covered);
        }
        cover
    }

    /// Each scope that meets the bag, with the positions in the bag that it holds.
    fn traces(&self, bag: &[Vertex], effort: &mut Effort) -> Vec<(ScopeNumber, Vec<u32>)> {
        let mut pairs = Vec::new();
        for (position, &vertex) in bag.iter().enumerate() {
            pairs.extend(self.scopes_of[vertex as usize].iter().map(|&number| (number, position as u32)));
        }
        effort.spend(100 * pairs.len());
        pairs.sort_unstable();
        let trace = |pairs: &[(ScopeNumber, u32)]| (pairs[0].0, pairs.iter().map(|pair| pair.1).collect());
        pairs.chunk_by(|first, second| first.0 == second.0).map(trace).collect()
    }
}

/// It walks the shorter of the two lists.
pub fn mark_covered(bag: &[Vertex], scope: &[Vertex], is_covered: &mut [bool]) {
    if scope.len() < bag.len() {
        for position in scope.iter().filter_map(|member| bag.binary_search(member).ok()) {
            is_covered[position] = true;
        }
    } else {
        for position in bag.iter().positions(|member| scope.binary_search(member).is_ok()) {
            is_covered[position] = true;
        }
    }
}

pub fn mask_of(members: &[u32]) -> u128 {
    members.iter().fold(0, |mask, member| mask | 1 << member)
}

fn greedy_cover(size: usize, traces: &[(ScopeNumber, Vec<u32>)]) -> Vec<ScopeNumber> {
    let mut is_covered = vec![false; size];
    let mut cover = Vec::new();
    let mut queue: BinaryHeap<_> = traces.iter().enumerate().map(|(at, trace)| (trace.1.len(), Reverse(at))).collect();
    while let Some((promised, Reverse(at))) = queue.pop() {
        let (number, trace) = &traces[at];
        let gain = trace.iter().filter(|&&position| !is_covered[position as usize]).count();
        if gain == promised {
            cover.push(*number);
            for &position in trace {
                is_covered[position as usize] = true;
            }
        } else if gain > 0 {
            queue.push((gain, Reverse(at)));
        }
    }
    cover
}

/// Scopes over few enough vertices for exact search.
pub struct Masks {
    /// The vertices that are in a scope.
    pub all: u128,
    /// For each vertex, those of its scopes that lie in no other.
    scopes_of: Vec<Vec<(ScopeNumber, u128)>>,
    widest: usize,
}

impl Masks {
    pub const MOST_VERTICES: usize = 128;

    pub fn new(size: usize, scopes: impl Iterator<Item = (ScopeNumber, u128)>, effort: &mut Effort) -> Self {
        let mut masks = Self { all: 0, scopes_of: vec![Vec::new(); size], widest: 0 };
        for (number, mask) in scopes.sorted_by_key(|(_, mask)| Reverse(mask.count_ones())) {
            let rivals = &masks.scopes_of[mask.trailing_zeros() as usize];
            if effort.spend(20 + rivals.len()) && rivals.iter().any(|(_, rival)| mask & !rival == 0) {
                continue;
            }
            masks.all |= mask;
            masks.widest = masks.widest.max(mask.count_ones() as usize);
            for vertex in members(mask) {
                masks.scopes_of[vertex].push((number, mask));
            }
        }
        masks
    }

    /// `None` if no `most` scopes cover `vertices`, or if the effort runs out.
    pub fn cover(&self, vertices: u128, most: usize, effort: &mut Effort) -> Option<Vec<ScopeNumber>> {
        let count = vertices.count_ones() as usize;
        if count == 0 {
            return Some(Vec::new());
        }
        if count > most * self.widest || !effort.spend(10 + 2 * count) {
            return None;
        }
        let scopes = members(vertices).map(|vertex| &self.scopes_of[vertex]).min_by_key(|scopes| scopes.len())?;
        effort.spend(3 * scopes.len());
        scopes.iter().find_map(|&(number, mask)| {
            let mut cover = self.cover(vertices & !mask, most - 1, effort)?;
            cover.push(number);
            Some(cover)
        })
    }

    /// The vertex and those that share a scope with it.
    pub fn around(&self, vertex: usize) -> u128 {
        self.scopes_of[vertex].iter().fold(0, |all, (_, mask)| all | mask)
    }
}

pub fn members(mut mask: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        member
    })
}
