//! Clusters that cover every variable, and whether contracting them leaves a forest (Razgon and O'Sullivan).

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::model::{Constraint, ConstraintId, Model};
use crate::structure::{PrimalGraph, Vertex};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Partition {
    /// For each variable. The clusters that it was grown from keep their numbers.
    pub cluster_of: Vec<usize>,
    pub clusters: Vec<Vec<Vertex>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClusterGraph {
    /// The constraints between each two clusters.
    pub links: BTreeMap<[usize; 2], Vec<ConstraintId>>,
    /// Without these the graph is a forest: the thinnest links of its cycles, and the constraints on three clusters.
    pub closers: Vec<ConstraintId>,
}

impl Partition {
    /// Layer by layer, each other variable joins the cluster in which it has the most neighbours. A component
    /// with no cluster becomes one.
    pub fn grow(graph: &PrimalGraph, seeds: impl IntoIterator<Item = Vec<Vertex>>) -> Self {
        const NONE: usize = usize::MAX;
        let (mut clusters, mut cluster_of) = (seeds.into_iter().collect_vec(), vec![NONE; graph.vertex_count()]);
        for (number, cluster) in clusters.iter().enumerate() {
            for &vertex in cluster {
                cluster_of[vertex as usize] = number;
            }
        }
        let (mut layer, mut is_scope_seen) = (clusters.concat(), vec![false; graph.scopes().len()]);
        while !layer.is_empty() {
            let mut votes = Vec::new();
            for &vertex in &layer {
                let wide = graph
                    .wide_scopes_of(vertex)
                    .filter(|(number, _)| !std::mem::replace(&mut is_scope_seen[*number], true));
                let around = graph.narrow_neighbours(vertex).iter().chain(wide.flat_map(|(_, scope)| scope));
                votes.extend(
                    around
                        .filter(|&&other| cluster_of[other as usize] == NONE)
                        .map(|&other| (other, cluster_of[vertex as usize])),
                );
            }
            layer.clear();
            for (_, (vertex, cluster)) in
                votes.into_iter().sorted_unstable().dedup_with_count().sorted_by_key(|vote| Reverse(vote.0))
            {
                if cluster_of[vertex as usize] == NONE {
                    cluster_of[vertex as usize] = cluster;
                    clusters[cluster].push(vertex);
                    layer.push(vertex);
                }
            }
        }
        for component in graph.components() {
            if cluster_of[component[0] as usize] == NONE {
                for &vertex in &component {
                    cluster_of[vertex as usize] = clusters.len();
                }
                clusters.push(component);
            }
        }
        Self { cluster_of, clusters }
    }

    pub fn contract(&self, model: &Model) -> ClusterGraph {
        let mut graph = ClusterGraph::default();
        // Clues are set one by one, and tie nothing.
        for id in model.constraint_ids().filter(|&id| !matches!(model.constraint(id), Constraint::Instantiation { .. }))
        {
            let scope = model.constraint(id).scope();
            let touched =
                scope.iter().map(|variable| self.cluster_of[variable.index()]).sorted_unstable().dedup().collect_vec();
            for &other in touched.iter().skip(1) {
                graph.links.entry([touched[0], other]).or_default().push(id);
            }
            if touched.len() > 2 {
                graph.closers.push(id);
            }
        }
        let mut trees = UnionFind::new(self.clusters.len());
        for (ends, constraints) in graph.links.iter().sorted_by_key(|link| Reverse(link.1.len())) {
            if !trees.union(ends[0], ends[1]) {
                graph.closers.extend(constraints);
            }
        }
        graph.closers.sort_unstable();
        graph.closers.dedup();
        graph
    }

    /// The base-10 logarithm of M² · (clusters − 1), the most backtracks of FC-EBJ-NL with LCC when the cluster
    /// graph is a forest. M, the most partial solutions of a cluster, is bounded by its partial assignments.
    pub fn log_backtrack_bound(&self, model: &Model) -> f64 {
        let choices = |&vertex: &Vertex| (model.variables[vertex as usize].domain.size() as f64 + 1.0).log10();
        let largest = self.clusters.iter().map(|cluster| cluster.iter().map(choices).sum()).fold(0.0, f64::max);
        2.0 * largest + (self.clusters.len().max(2) as f64 - 1.0).log10()
    }
}

impl ClusterGraph {
    pub fn is_acyclic(&self) -> bool {
        self.closers.is_empty()
    }
}
