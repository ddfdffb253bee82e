//! Treewidth, anytime: an interval at once, which is then tightened until its ends meet.

mod annealing;
mod contraction;
pub(super) mod exact;
mod pieces;
mod refinement;
mod sieve;

use super::bits::Matrix;
use super::elimination::{self, Rule};
use super::{Decomposition, Effort, Method, PrimalGraph, Vertex, layers};
use crate::budget::Budget;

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
    /// They are the scope of one constraint.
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
        if !self.is_exact() && graph.vertex_count() <= Matrix::LIMIT && !budget.is_spent() {
            let names: Vec<_> = graph.vertices().collect();
            self.raise_by_contraction(&Matrix::of(graph), &names, &mut Effort::new(share, budget));
        }
        for rule in [Rule::MinDegree, Rule::MinFill, Rule::MaximumCardinality] {
            if !self.is_exact() && !budget.is_spent() {
                self.offer(elimination::decompose(graph, rule, &mut Effort::new(share, budget)));
            }
        }
        report(self);
        if !self.is_exact() && !budget.is_spent() {
            refinement::refine(self, graph, Effort::new(effort / 2, budget), budget, seed, report);
        }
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
            (self.lower, self.reason) = (lower, reason());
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
