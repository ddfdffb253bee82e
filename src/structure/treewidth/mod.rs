//! Treewidth, anytime: an interval at once, which is then tightened until its ends meet.

mod annealing;
mod contraction;
pub(super) mod exact;
mod pieces;
mod refinement;
mod sieve;
mod sparse_contraction;

use super::bits::Matrix;
use super::elimination::{self, Rule};
use super::{Decomposition, Effort, Method, PrimalGraph, Vertex, dissection, layers, sweep};
use crate::budget::Budget;
use sparse_contraction::SparseMinor;

/// On a smaller graph, annealing soon finds what dissection would.
const LEAST_DISSECTED: usize = 500;
/// For each vertex and each entry of a scope.
const CONTRACTION_STEPS: u64 = 2000;
/// The dissections that are tried in vain before the search for a better one ends.
const DISSECTION_PATIENCE: u64 = 3;

#[derive(Clone, Debug, Default)]
pub struct Treewidth {
    pub lower: usize,
    pub reason: Reason,
    /// Its width is the upper bound.
    pub decomposition: Decomposition,
}

/// What forces the lower bound.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Reason {
    /// Nothing has to: it is 0.
    #[default]
    Trivial,
    /// They are the scope of one part of a constraint.
    Scope(Vec<Vertex>),
    Clique(Vec<Vertex>),
    /// Once others are merged into them, each has as many neighbours among them as the bound.
    Minor(Vec<Vertex>),
    /// Exhaustive search on a minor with these vertices found nothing narrower.
    Search(Vec<Vertex>),
}

impl Treewidth {
    /// In time proportional to the size of the graph.
    pub fn first(graph: &PrimalGraph, budget: &Budget) -> Self {
        let mut effort = Effort::new(400_000 + 500 * graph.size() as u64, budget);
        let decomposition = elimination::decompose(graph, Rule::MinDegree, &mut effort);
        let mut first = Self { decomposition, ..Self::default() };
        first.raise(graph.widest_scope().len().saturating_sub(1), || Reason::Scope(graph.widest_scope().to_vec()));
        if !first.is_exact() && !effort.is_left() {
            first.offer(layers::decompose(graph));
            first.offer_sweep(graph);
        }
        first
    }

    pub fn upper(&self) -> usize {
        self.decomposition.width()
    }

    pub fn is_exact(&self) -> bool {
        self.lower >= self.upper()
    }

    /// Works until the bounds meet, or the effort or the budget ends. `report` sees each improvement.
    pub fn tighten(
        &mut self,
        graph: &PrimalGraph,
        effort: u64,
        budget: &Budget,
        seed: u64,
        report: &mut dyn FnMut(&Self),
    ) {
        let share = (effort / 5).min(Method::FULL_EFFORT / 2);
        let is_open = |bounds: &Self| !bounds.is_exact() && !budget.is_spent();
        let mut minor = None;
        if is_open(self) && !graph.is_large() {
            let names: Vec<_> = graph.vertices().collect();
            self.raise_by_contraction(&Matrix::of(graph), &names, &mut Effort::new(share, budget));
        } else if is_open(self) {
            minor = self.raise_by_sparse_contraction(graph, &mut Effort::new(2 * share, budget));
            report(self);
        }
        for rule in [Rule::MinDegree, Rule::MinFill, Rule::MaximumCardinality] {
            if is_open(self) {
                self.offer(elimination::decompose(graph, rule, &mut Effort::new(share, budget)));
            }
        }
        if is_open(self) {
            self.offer_sweep(graph);
        }
        report(self);
        if is_open(self) && graph.vertex_count() >= LEAST_DISSECTED {
            self.dissect(graph, seed, &mut Effort::new((effort / 4).min(4 * Method::FULL_EFFORT), budget), report);
        }
        if is_open(self) {
            refinement::refine(self, graph, minor, Effort::new(effort / 2, budget), budget, seed, report);
        }
    }

    /// For a graph too large for a matrix, whose lower bound would otherwise come late. It takes near linear time.
    pub fn raise_if_large(&mut self, graph: &PrimalGraph, budget: &Budget) {
        if graph.is_large() && !self.is_exact() && !budget.is_spent() {
            let steps = (CONTRACTION_STEPS * graph.size() as u64).min(Method::FULL_EFFORT);
            self.raise_by_sparse_contraction(graph, &mut Effort::new(steps, budget));
        }
    }

    fn offer_sweep(&mut self, graph: &PrimalGraph) {
        if let Some(narrower) = sweep::narrower_than(graph, self.upper()) {
            self.offer(narrower);
        }
    }

    fn dissect(&mut self, graph: &PrimalGraph, seed: u64, effort: &mut Effort, report: &mut dyn FnMut(&Self)) {
        let mut last_round = DISSECTION_PATIENCE;
        let mut round = 0;
        while round < last_round && effort.is_left() && !self.is_exact() {
            round += 1;
            if let Some(narrower) = dissection::narrower_than(graph, self.upper(), seed.wrapping_add(round), effort) {
                self.offer(narrower);
                report(self);
                last_round = round + DISSECTION_PATIENCE;
            }
        }
    }

    /// Gives the minor that a matrix can hold, with a vertex of the graph for each of its own.
    fn raise_by_sparse_contraction(
        &mut self,
        graph: &PrimalGraph,
        effort: &mut Effort,
    ) -> Option<(Vec<Vertex>, Matrix)> {
        let minor = SparseMinor::new(graph, Matrix::LIMIT / 2, effort);
        let names = minor.vertices();
        let least_degree = names.iter().map(|&vertex| minor.degree(vertex)).min().unwrap_or(0);
        self.raise(least_degree, || Reason::Minor(names.clone()));
        let matrix = minor.matrix()?;
        self.raise_by_contraction(&matrix, &names, effort);
        Some((names, matrix))
    }

    /// Tells whether it was narrower.
    pub fn offer(&mut self, decomposition: Decomposition) -> bool {
        let is_narrower = decomposition.width() < self.upper();
        if is_narrower {
            self.decomposition = decomposition;
        }
        is_narrower
    }

    fn raise(&mut self, lower: usize, reason: impl FnOnce() -> Reason) {
        if lower > self.lower {
            self.lower = lower;
            self.reason = reason();
        }
    }

    /// `minor` is a minor of the graph, and `names` gives a vertex of the graph for each of its own.
    fn raise_by_contraction(&mut self, minor: &Matrix, names: &[Vertex], effort: &mut Effort) {
        let (bound, vertices) = contraction::lower_bound(minor, effort);
        let is_whole_graph =
            names.len() == self.decomposition.bags.iter().flatten().max().map_or(0, |&last| last as usize + 1);
        let is_clique =
            || vertices.iter().all(|&a| vertices.iter().all(|&b| a == b || minor.has(a as usize, b as usize)));
        self.raise(bound, || {
            let named = vertices.iter().map(|&vertex| names[vertex as usize]).collect();
            if is_whole_graph && is_clique() { Reason::Clique(named) } else { Reason::Minor(named) }
        });
    }
}
