//! The one function behind each verdict, wherever it is shown.

use super::probes::Probe;
use super::{Shape, Structure};
use crate::structure::clusters::Cluster;
use crate::structure::{Decomposition, DisconnectedBag, PrimalGraph, Vertex};

/// How far a search gains by decomposition. A small width is not enough for that: the separators must be small too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suitability {
    NoTies,
    Tree,
    Good,
    Fair,
    /// The separators are small, but cut off nothing that needs a search.
    OnePart,
    /// Proved: some bag has more than half of the variables.
    TooTight,
    NoSmallSeparators,
}

/// A search fails this often, and this percentage of its failures, inside what is called hard.
const LEAST_FAILURES: u64 = 10;
const LEAST_PERCENTAGE: u64 = 3;
/// A part with many variables is a hard problem of its own, however large the whole.
const LARGEST_GOOD_PART: usize = 100;
const LARGEST_FAIR_PART: usize = 300;

/// The most variables that a search by a decomposition must assign together.
pub struct Part {
    /// In order.
    pub vertices: Vec<Vertex>,
    /// Those of the whole graph that are tied to another. An array often has cells that no constraint uses.
    tied_count: usize,
    /// No two variables outside it are tied, so propagation settles them.
    has_only_leaves: bool,
}

impl Part {
    pub fn largest_of(decomposition: &Decomposition, graph: &PrimalGraph) -> Self {
        let vertices = decomposition.largest_searched_part();
        let is_outside = |vertex: &&Vertex| vertices.binary_search(vertex).is_err();
        let has_only_leaves = graph.scopes().all(|scope| scope.iter().filter(is_outside).nth(1).is_none());
        let tied_count = graph.vertices().filter(|&vertex| graph.degree_bound(vertex) > 0).count();
        Self { vertices, tied_count, has_only_leaves }
    }

    fn holds(&self, vertices: &[Vertex]) -> bool {
        !vertices.is_empty() && vertices.iter().all(|vertex| self.vertices.binary_search(vertex).is_ok())
    }
}

impl Shape {
    /// `decisions` are empty where they are not known.
    pub fn suitability(&self, decisions: &[Vertex]) -> Suitability {
        let part = &*self.largest_part;
        let (size, count) = (part.vertices.len(), part.tied_count);
        let is_fair = 2 * size <= count && size <= LARGEST_FAIR_PART;
        match self.treewidth.upper() {
            0 => Suitability::NoTies,
            1 => Suitability::Tree,
            _ if is_fair && (part.has_only_leaves || part.holds(decisions)) => Suitability::OnePart,
            _ if 3 * size <= count && size <= LARGEST_GOOD_PART => Suitability::Good,
            _ if is_fair => Suitability::Fair,
            _ if 2 * self.treewidth.lower > count => Suitability::TooTight,
            _ => Suitability::NoSmallSeparators,
        }
    }
}

impl Structure {
    pub fn suitability(&self) -> Suitability {
        self.shape.suitability(self.examination.as_ref().map_or(&[], |examination| &examination.decisions))
    }

    pub fn probe(&self) -> Option<&Probe> {
        self.examination.as_ref()?.probe.as_ref()
    }

    /// If the probe really failed inside the cluster: how often, and how often in all.
    pub fn failures_inside(&self, cluster: &Cluster) -> Option<(u64, u64)> {
        let profile = &self.probe()?.profile;
        let inside = profile.failures_within(&cluster.variables);
        (inside >= LEAST_FAILURES && 100 * inside >= LEAST_PERCENTAGE * profile.failures)
            .then_some((inside, profile.failures))
    }

    /// Those figures, if the cluster is hard. One that holds much of the instance gets many failures by its size alone.
    pub fn hardness(&self, cluster: &Cluster) -> Option<(u64, u64)> {
        let (size, count) = (cluster.variables.len() as u64, self.shape.graph.vertex_count() as u64);
        self.failures_inside(cluster).filter(|&(inside, all)| 2 * inside * count >= 3 * all * size)
    }

    /// "hard" or "dense".
    pub fn adjective(&self, cluster: &Cluster) -> &'static str {
        if self.hardness(cluster).is_some() { "hard" } else { "dense" }
    }

    /// Whether it deserves an underline: it hurts a search by decomposition, and there is a search to hurt.
    pub fn is_troubling(&self, bag: &DisconnectedBag) -> bool {
        bag.hurts_search
            && matches!(self.suitability(), Suitability::Good | Suitability::Fair)
            && self.probe().is_some_and(|probe| !probe.is_easy && probe.profile.failures >= LEAST_FAILURES)
    }

    /// `None` until the model has been examined.
    pub fn recommended_solver(&self) -> Option<&'static str> {
        self.examination.as_ref().map(|_| self.lead.as_ref().map_or("auto", |lead| lead.solver))
    }
}
