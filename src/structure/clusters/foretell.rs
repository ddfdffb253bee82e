//! Foretell (Epstein and Li): variable neighbourhood search for near cliques under high pressure.

use std::cmp::Reverse;

use itertools::Itertools;
use rand::SeedableRng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};

use super::WeightedGraph;
use crate::structure::{Effort, Vertex};

#[derive(Clone, Debug, PartialEq)]
pub struct Cluster {
    /// In order.
    pub variables: Vec<Vertex>,
    /// The share of its pairs that are edges.
    pub density: f64,
    /// The mean over its edges.
    pub tightness: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits {
    /// The share of all variables that the clusters may hold together.
    pub coverage: f64,
    /// The steps spent on each cluster.
    pub cluster_effort: u64,
    /// The first seed that yields no cluster ends the search, as in the paper. One that is in no triangle of
    /// the whole graph never could yield one, and is passed over.
    pub stops_at_first_failure: bool,
    /// Members that only loose edges tie in are dropped again, which the paper does not do.
    pub trims: bool,
    pub seed: u64,
}

struct Search<'a> {
    graph: &'a WeightedGraph,
    /// By pressure, then degree, then chance. The lower is preferred.
    ranks: Vec<usize>,
    /// It is in a cluster already, or in the current one.
    is_taken: Vec<bool>,
    members: Vec<Vertex>,
    /// For each vertex, its neighbours among the members.
    links: Vec<usize>,
    missing_edges: usize,
    random: SmallRng,
}

/// The most members that one shake removes.
const NEIGHBOURHOODS: usize = 10;
const LARGEST_CLUSTER: usize = 100;

impl Default for Limits {
    fn default() -> Self {
        Self { coverage: 1.0, cluster_effort: 2_000_000, stops_at_first_failure: false, trims: true, seed: 0 }
    }
}

impl Limits {
    /// For all clusters together.
    pub fn total_effort(&self) -> u64 {
        self.cluster_effort.saturating_mul(100).max(200_000_000)
    }
}

impl Cluster {
    /// Of any variables, such as those that the user declared a cluster.
    pub fn measure(graph: &WeightedGraph, variables: &[Vertex]) -> Self {
        let variables = variables.iter().copied().sorted_unstable().collect_vec();
        let edges = variables.iter().flat_map(|&vertex| &graph.edges[vertex as usize]);
        let inner = edges.filter(|edge| variables.binary_search(&edge.0).is_ok());
        let (arcs, total) = inner.fold((0.0, 0.0), |(arcs, total), edge| (arcs + 1.0, total + f64::from(edge.1)));
        let possible = variables.len() * variables.len().saturating_sub(1);
        Self { density: arcs / possible.max(1) as f64, tightness: total / f64::max(arcs, 1.0), variables }
    }

    pub fn score(&self) -> f64 {
        self.variables.len() as f64 * self.density * self.tightness
    }
}

/// Disjoint clusters, the highest score first.
pub fn foretell(graph: &WeightedGraph, limits: Limits, effort: &mut Effort) -> Vec<Cluster> {
    let (count, mut random) = (graph.edges.len(), SmallRng::seed_from_u64(limits.seed));
    let mut order = (0..count).collect_vec();
    order.shuffle(&mut random);
    order.sort_by(|&a, &b| {
        graph.pressures[b].total_cmp(&graph.pressures[a]).then(graph.edges[b].len().cmp(&graph.edges[a].len()))
    });
    let mut ranks = vec![0; count];
    for (rank, &vertex) in order.iter().enumerate() {
        ranks[vertex] = rank;
    }
    let mut search = Search {
        graph,
        ranks,
        is_taken: vec![false; count],
        members: Vec::new(),
        links: vec![0; count],
        missing_edges: 0,
        random,
    };
    let (mut clusters, mut covered) = (Vec::new(), 0);
    for seed in order {
        if covered as f64 >= limits.coverage * count as f64 || !effort.is_left() {
            break;
        }
        if search.is_taken[seed] {
            continue;
        }
        match search.around(seed as Vertex, limits, effort) {
            Some(cluster) => {
                for &vertex in &cluster.variables {
                    search.is_taken[vertex as usize] = true;
                }
                covered += cluster.variables.len();
                clusters.push(cluster);
            }
            None if limits.stops_at_first_failure && is_in_triangle(graph, seed as Vertex, effort) => break,
            None => {}
        }
    }
    clusters.sort_by(|a, b| b.score().total_cmp(&a.score()));
    clusters
}

fn is_in_triangle(graph: &WeightedGraph, vertex: Vertex, effort: &mut Effort) -> bool {
    let around = &graph.edges[vertex as usize];
    let mut pairs = around.iter().array_combinations().take_while(|_| effort.spend(10));
    pairs.any(|[first, second]| graph.tightness(first.0, second.0).is_some())
}

impl Search<'_> {
    fn around(&mut self, seed: Vertex, limits: Limits, effort: &mut Effort) -> Option<Cluster> {
        let (until, mut best, mut neighbourhood) = (effort.spent() + limits.cluster_effort, None::<Cluster>, 1);
        self.add(seed, effort);
        loop {
            while (self.grow(effort) || self.swap(effort)) && effort.is_left() {}
            let found = if limits.trims { self.trimmed() } else { Cluster::measure(self.graph, &self.members) };
            effort.spend(
                10 * found.variables.iter().map(|&vertex| self.graph.edges[vertex as usize].len()).sum::<usize>(),
            );
            for member in self.members.clone() {
                self.remove(member);
            }
            neighbourhood += 1;
            if found.variables.len() >= 3 && found.score() > best.as_ref().map_or(0.0, Cluster::score) + 1e-9 {
                best = Some(found);
                neighbourhood = 1;
            }
            let kept = &best.as_ref()?.variables;
            if neighbourhood > NEIGHBOURHOODS.min(kept.len() - 1) || effort.spent() > until || !effort.is_left() {
                return best;
            }
            let shaken = kept.choose_multiple(&mut self.random, kept.len() - neighbourhood).copied().collect_vec();
            for member in shaken {
                self.add(member, effort);
            }
        }
    }

    /// The members, less those that loose edges alone tie to the rest, if that raises the score.
    fn trimmed(&self) -> Cluster {
        let mut best = Cluster::measure(self.graph, &self.members);
        let mut left = best.variables.clone();
        while left.len() > 3 {
            let tie = |&vertex: &Vertex| left.iter().filter_map(|&other| self.graph.tightness(vertex, other)).sum();
            let ties: Vec<f32> = left.iter().map(tie).collect();
            let mean = ties.iter().sum::<f32>() / ties.len() as f32;
            let loosest = ties.iter().position_min_by(|a, b| a.total_cmp(b));
            let Some(loosest) = loosest.filter(|&position| ties[position] < 0.6 * mean) else { break };
            left.remove(loosest);
            let smaller = Cluster::measure(self.graph, &left);
            let missing = (1.0 - smaller.density) * (left.len() * (left.len() - 1) / 2) as f64;
            if smaller.score() > best.score() && missing.round() as usize <= (left.len() - 1) / 2 {
                best = smaller;
            }
        }
        best
    }

    /// Whether the members stay a near clique with a vertex that has `links` neighbours among them. The least
    /// is a triangle.
    fn admits(&self, links: usize) -> bool {
        let (size, missing) = (self.members.len(), self.missing_edges);
        let added = size - links;
        if size < 3 {
            return added + missing == 0;
        }
        (added as f64) < size as f64 / 2.0 + missing as f64 / (size - 1) as f64 && missing + added <= size / 2
    }

    /// The vertices that could join, the best first.
    fn candidates(&self, effort: &mut Effort) -> Vec<Vertex> {
        // One that may join misses at most half of the members, so it is next to one of these.
        let by_degree =
            self.members.iter().map(|&member| &self.graph.edges[member as usize]).sorted_by_key(|edges| edges.len());
        let near = by_degree
            .take((self.members.len() / 2).saturating_sub(self.missing_edges) + 1)
            .flatten()
            .map(|edge| edge.0);
        let near = near.inspect(|_| _ = effort.spend(4));
        let open = near.filter(|&vertex| !self.is_taken[vertex as usize] && self.admits(self.links[vertex as usize]));
        open.sorted_unstable_by_key(|&vertex| self.ranks[vertex as usize]).dedup().collect()
    }

    fn grow(&mut self, effort: &mut Effort) -> bool {
        let mut candidates = self.candidates(effort);
        if let [only] = self.members[..] {
            // An edge that lies in no triangle is a dead end.
            let is_open = |&&(third, _): &&(Vertex, f32)| {
                !self.is_taken[third as usize] && self.graph.tightness(only, third).is_some()
            };
            let in_triangle = |&vertex: &Vertex| {
                let around = &self.graph.edges[vertex as usize];
                effort.spend(10 * around.len()) && around.iter().any(|edge| is_open(&edge))
            };
            candidates = candidates.into_iter().find(in_triangle).into_iter().collect();
        }
        let next = if self.members.len() < LARGEST_CLUSTER { candidates.first() } else { None };
        next.map(|&vertex| self.add(vertex, effort)).is_some()
    }

    /// Trades one member for two adjacent vertices.
    fn swap(&mut self, effort: &mut Effort) -> bool {
        if !(3..LARGEST_CLUSTER).contains(&self.members.len()) {
            return false;
        }
        for member in self.members.clone().into_iter().sorted_by_key(|&member| Reverse(self.ranks[member as usize])) {
            self.remove(member);
            for first in self.candidates(effort).into_iter().filter(|&first| first != member).take(8) {
                self.add(first, effort);
                let is_partner = |&second: &Vertex| second != member && self.graph.tightness(first, second).is_some();
                if let Some(second) = self.candidates(effort).into_iter().find(is_partner) {
                    self.add(second, effort);
                    return true;
                }
                self.remove(first);
            }
            self.add(member, effort);
        }
        false
    }

    fn add(&mut self, vertex: Vertex, effort: &mut Effort) {
        self.missing_edges += self.members.len() - self.links[vertex as usize];
        self.members.push(vertex);
        self.is_taken[vertex as usize] = true;
        for edge in &self.graph.edges[vertex as usize] {
            self.links[edge.0 as usize] += 1;
        }
        effort.spend(100 + 3 * self.graph.edges[vertex as usize].len());
    }

    fn remove(&mut self, vertex: Vertex) {
        self.members.retain(|&member| member != vertex);
        self.is_taken[vertex as usize] = false;
        self.missing_edges -= self.members.len() - self.links[vertex as usize];
        for edge in &self.graph.edges[vertex as usize] {
            self.links[edge.0 as usize] -= 1;
        }
    }
}
