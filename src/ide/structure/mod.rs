//! The structure of an instance, as it is reported.

mod diagnostics;
mod report;
mod wording;

use std::sync::Arc;

pub use report::{comparison, shape_json, shape_summary};

use super::settings::StructureSettings;
use crate::budget::Budget;
use crate::reader::Reading;
use crate::structure::clusters::{Cluster, ClusterGraph, Limits, Partition, WeightedGraph, foretell};
use crate::structure::*;

#[derive(Clone)]
pub struct Structure {
    pub shape: Arc<Shape>,
    /// It follows the shape by a moment.
    pub clustering: Option<Arc<Clustering>>,
}

/// What depends on the primal graph alone, and so survives the edits that leave that as it is.
#[derive(Clone)]
pub struct Shape {
    pub graph: Arc<PrimalGraph>,
    pub treewidth: Treewidth,
    pub method: Method,
    pub max_separator: Option<usize>,
    /// The one that is shown: by `method`, with its separators capped.
    pub decomposition: Decomposition,
    pub disconnected: Vec<DisconnectedBag>,
    pub details: Option<Arc<Details>>,
    /// No more time is to be spent on it.
    pub is_final: bool,
}

/// What the first look at a graph leaves for later.
pub struct Details {
    pub components: usize,
    /// Of the best bag-connected decomposition, and of its largest bag once separators are capped at 15.
    pub bag_connected_width: usize,
    pub searched_width: usize,
    /// If wide constraints make the width: their least arity, and the width without them.
    pub without_widest: Option<(usize, usize)>,
    pub independent: IndependentSet,
    /// By CliqueRemoval, where the graph is small enough for it, and by least degree.
    pub independent_sizes: (Option<usize>, usize),
    pub cycle_cutset: usize,
}

pub struct Clustering {
    pub weighted: WeightedGraph,
    pub detected: Vec<Cluster>,
    /// In the order of their comments.
    pub declared: Vec<Cluster>,
    /// Grown from the declared clusters, or else from the detected ones.
    pub partition: Partition,
    pub contracted: ClusterGraph,
}

/// For each of the heuristics that run after every edit: a few hundredths of a second.
const QUICK_EFFORT: u64 = 60_000_000;
/// The separators that `btd` allows by default.
const USUAL_SEPARATOR: usize = 15;

impl Shape {
    pub const QUICK_EFFORT: u64 = QUICK_EFFORT;

    /// A first interval, or all that `earlier` knew if the graph is the same.
    pub fn first(
        graph: PrimalGraph,
        settings: &StructureSettings,
        earlier: Option<&Arc<Self>>,
        budget: &Budget,
    ) -> Arc<Self> {
        let earlier = earlier.filter(|earlier| *earlier.graph == graph);
        if let Some(same) = earlier
            .filter(|earlier| (earlier.method, earlier.max_separator) == (settings.method, settings.max_separator))
        {
            return same.clone();
        }
        let mut treewidth =
            earlier.map_or_else(|| Treewidth::first(&graph, budget), |earlier| earlier.treewidth.clone());
        let chosen =
            (settings.method != Method::Best).then(|| settings.method.decompose(&graph, Method::FULL_EFFORT, budget).1);
        chosen.iter().for_each(|chosen| _ = treewidth.offer(chosen.clone()));
        let mut shape = Self {
            graph: Arc::new(graph),
            method: settings.method,
            max_separator: settings.max_separator,
            decomposition: Decomposition::default(),
            disconnected: Vec::new(),
            details: earlier.and_then(|earlier| earlier.details.clone()),
            is_final: earlier.is_some_and(|earlier| earlier.is_final),
            treewidth,
        };
        shape.show(chosen.unwrap_or_else(|| shape.treewidth.decomposition.clone()));
        Arc::new(shape)
    }

    pub fn with_details(&self, budget: &Budget) -> Self {
        let graph = &*self.graph;
        let (_, connected) = Method::BestBagConnected.decompose(graph, 2 * QUICK_EFFORT, budget);
        let by_cliques = clique_removal(graph, &mut Effort::new(QUICK_EFFORT / 2, budget));
        let by_degree = minimum_degree_set(graph);
        let independent_sizes = (by_cliques.as_ref().map(Vec::len), by_degree.len());
        let larger = by_cliques.filter(|set| set.len() >= by_degree.len()).unwrap_or(by_degree);
        let widest = graph.widest_scope().len();
        let without_widest = (widest > 4 && 2 * widest > self.treewidth.upper()).then(|| {
            let (kept, dropped): (Vec<_>, Vec<_>) = graph.scopes().partition(|scope| 2 * scope.len() <= widest);
            let rest = PrimalGraph::new(graph.vertex_count(), kept.into_iter().map(<[_]>::to_vec));
            (
                dropped.iter().map(|scope| scope.len()).min().unwrap_or(widest),
                Method::Best.decompose(&rest, QUICK_EFFORT, budget).1.width(),
            )
        });
        let details = Details {
            components: graph.components().len(),
            bag_connected_width: connected.width(),
            searched_width: connected.with_separators_up_to(USUAL_SEPARATOR).width(),
            without_widest,
            independent: IndependentSet::new(graph, larger).with_dangling_trees(graph),
            independent_sizes,
            cycle_cutset: cycle_cutset(graph).len(),
        };
        let mut bounds = self.treewidth.clone();
        bounds.offer(connected);
        Self { details: Some(Arc::new(details)), ..self.with_bounds(bounds) }
    }

    /// `report` sees each improvement of the bounds.
    pub fn tightened(&self, effort: u64, seed: u64, budget: &Budget, report: &mut dyn FnMut(&Treewidth)) -> Self {
        let mut bounds = self.treewidth.clone();
        bounds.tighten(&self.graph, effort, budget, seed, report);
        self.with_bounds(bounds)
    }

    pub fn with_bounds(&self, treewidth: Treewidth) -> Self {
        let mut shape = Self { treewidth, ..self.clone() };
        if self.method == Method::Best && shape.treewidth.upper() < self.treewidth.upper() {
            shape.show(shape.treewidth.decomposition.clone());
        }
        shape
    }

    fn show(&mut self, decomposition: Decomposition) {
        self.decomposition =
            self.max_separator.map(|limit| decomposition.with_separators_up_to(limit)).unwrap_or(decomposition);
        self.disconnected = disconnected_bags(&self.graph, &self.decomposition);
    }
}

impl Clustering {
    pub fn new(
        reading: &Reading,
        graph: &PrimalGraph,
        settings: &StructureSettings,
        seed: u64,
        budget: &Budget,
    ) -> Self {
        let weighted = WeightedGraph::new(&reading.model, &mut Effort::new(5 * QUICK_EFFORT, budget));
        let limits = Limits { coverage: settings.cluster_coverage, seed, ..Limits::default() };
        let detected = foretell(&weighted, limits, &mut Effort::new(3 * QUICK_EFFORT, budget));
        let members = reading
            .clusters
            .iter()
            .map(|cluster| cluster.variables.iter().map(|variable| variable.0).collect::<Vec<_>>());
        let declared: Vec<_> = members.map(|members| Cluster::measure(&weighted, &members)).collect();
        let seeds = if declared.is_empty() { &detected } else { &declared };
        let partition = Partition::grow(graph, seeds.iter().map(|cluster| cluster.variables.clone()));
        Self { contracted: partition.contract(&reading.model), weighted, detected, declared, partition }
    }

    /// Those that the solvers follow.
    pub fn in_use(&self) -> &[Cluster] {
        if self.declared.is_empty() { &self.detected } else { &self.declared }
    }
}

impl Structure {
    /// All of it in one go, with `effort` for the treewidth.
    pub fn complete(reading: &Reading, settings: &super::Settings, effort: u64, budget: &Budget) -> Self {
        let shape = Shape::first(PrimalGraph::of(&reading.model), &settings.structure, None, budget);
        let clustering = Clustering::new(reading, &shape.graph, &settings.structure, settings.solver.seed, budget);
        let shape = shape.with_details(budget).tightened(effort, settings.solver.seed, budget, &mut |_| {});
        Self { shape: Arc::new(Shape { is_final: true, ..shape }), clustering: Some(Arc::new(clustering)) }
    }
}
