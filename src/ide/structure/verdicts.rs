//! The one function behind each verdict, wherever it is shown.

use super::probes::Probe;
use super::{Shape, Structure};
use crate::structure::DisconnectedBag;
use crate::structure::clusters::Cluster;

/// How far a search gains by decomposition. A small width is not enough for that: the separators must be small too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Suitability {
    NoTies,
    Tree,
    Good,
    Fair,
    /// The separators are small, but cut off single variables and no more.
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

impl Shape {
    pub fn suitability(&self) -> Suitability {
        let (count, part) = (self.graph.vertex_count(), self.largest_part);
        let is_fair = 2 * part.size <= count && part.size <= LARGEST_FAIR_PART;
        match self.treewidth.upper() {
            0 => Suitability::NoTies,
            1 => Suitability::Tree,
            _ if is_fair && part.is_only => Suitability::OnePart,
            _ if 3 * part.size <= count && part.size <= LARGEST_GOOD_PART => Suitability::Good,
            _ if is_fair => Suitability::Fair,
            _ if 2 * self.treewidth.lower > count => Suitability::TooTight,
            _ => Suitability::NoSmallSeparators,
        }
    }
}

impl Structure {
    pub fn probe(&self) -> Option<&Probe> {
        self.examination.as_ref()?.probe.as_ref()
    }

    /// If the probe really failed inside the cluster: how often, and how often in all.
    pub(super) fn failures_inside(&self, cluster: &Cluster) -> Option<(u64, u64)> {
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
            && matches!(self.shape.suitability(), Suitability::Good | Suitability::Fair)
            && self.probe().is_some_and(|probe| !probe.is_easy && probe.profile.failures >= LEAST_FAILURES)
    }

    /// `None` until the model has been examined.
    pub fn recommended_solver(&self) -> Option<&'static str> {
        self.examination.as_ref().map(|_| self.lead.as_ref().map_or("auto", |lead| lead.solver))
    }
}
