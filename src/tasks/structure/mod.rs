//! The structure of an instance, as it is worked out step by step.

mod examination;
mod interim;
mod lead;
pub mod open;
pub mod probes;
pub mod slices;
pub mod ties;
pub mod verdicts;

use std::sync::Arc;

pub use examination::Examination;
pub use interim::Interim;

use super::Settings;
use super::settings::StructureSettings;
use crate::budget::Budget;
use crate::reader::Reading;
use crate::structure::clusters::{Cluster, ClusterGraph, Limits, Partition, WeightedGraph, foretell};
use crate::structure::*;
use probes::Lead;
use ties::Tie;
use verdicts::Part;

#[derive(Clone)]
pub struct Structure {
    pub shape: Arc<Shape>,
    /// It follows the shape by a moment.
    pub clustering: Option<Arc<Clustering>>,
    /// It follows the clustering.
    pub examination: Option<Arc<Examination>>,
    /// It comes last, and only if a solver is ahead of `auto`.
    pub lead: Option<Arc<Lead>>,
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
    /// The most variables between small separators, in the best decomposition for that so far.
    pub largest_part: Arc<Part>,
    /// It has been checked, and comes with the details.
    pub hypertree: Option<Arc<Hypertree>>,
    pub details: Option<Arc<Details>>,
    /// No more time is to be spent on it.
    pub is_final: bool,
}

/// What the first look at a graph leaves for later.
pub struct Details {
    pub components: usize,
    /// Of the best bag-connected decomposition.
    pub bag_connected_width: usize,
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
    /// What detecting the clusters took.
    pub detection_steps: u64,
}

/// For each of the heuristics that run after every edit: a few hundredths of a second.
const QUICK_EFFORT: u64 = 60_000_000;
/// Covering larger decompositions takes too long to do at each improvement.
const MOST_COVERED_ENTRIES: usize = 200_000;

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
        if let Some(chosen) = &chosen {
            _ = treewidth.offer(chosen.clone());
        }
        let largest_part = match earlier {
            Some(earlier) => Arc::clone(&earlier.largest_part),
            None => Arc::new(Part::largest_of(&treewidth.decomposition, &graph)),
        };
        let mut shape = Self {
            graph: Arc::new(graph),
            method: settings.method,
            max_separator: settings.max_separator,
            decomposition: Decomposition::default(),
            disconnected: Vec::new(),
            largest_part,
            hypertree: earlier.and_then(|earlier| earlier.hypertree.clone()),
            details: earlier.and_then(|earlier| earlier.details.clone()),
            is_final: earlier.is_some_and(|earlier| earlier.is_final),
            treewidth,
        };
        shape.show(chosen.unwrap_or_else(|| shape.treewidth.decomposition.clone()));
        Arc::new(shape)
    }

    /// `report` sees the lower bound of a large graph, which comes first.
    pub fn with_details(&self, budget: &Budget, report: &mut dyn FnMut(&Treewidth)) -> Self {
        let graph = &*self.graph;
        let mut bounds = self.treewidth.clone();
        bounds.raise_if_large(graph, budget);
        report(&bounds);
        // In a large graph nearly each step of a walk misses the cache.
        let effort = if graph.is_large() { QUICK_EFFORT / 4 } else { 2 * QUICK_EFFORT };
        let (_, connected) = Method::BestBagConnected.decompose(graph, effort, budget);
        let by_cliques = clique_removal(graph, &mut Effort::new(QUICK_EFFORT / 2, budget));
        let by_degree = minimum_degree_set(graph);
        let independent_sizes = (by_cliques.as_ref().map(Vec::len), by_degree.len());
        let larger = by_cliques.filter(|set| set.len() >= by_degree.len()).unwrap_or(by_degree);
        let details = Details {
            components: graph.components().len(),
            bag_connected_width: connected.width(),
            independent: IndependentSet::new(graph, larger).with_dangling_trees(graph),
            independent_sizes,
            cycle_cutset: cycle_cutset(graph).len(),
        };
        let largest_part = Part::largest_of(&connected, graph);
        bounds.offer(connected);
        let mut shape = self.with_bounds(bounds);
        shape.offer_part(largest_part);
        shape.details = Some(Arc::new(details));
        let hypertree = Hypertree::first(graph, &shape.treewidth, &mut Effort::new(QUICK_EFFORT / 2, budget));
        shape.hypertree = hypertree.is_valid_for(graph).then(|| Arc::new(hypertree));
        shape
    }

    /// `report` sees each improvement of the bounds.
    pub fn tightened(&self, effort: u64, seed: u64, budget: &Budget, report: &mut dyn FnMut(&Treewidth)) -> Self {
        let mut shape = self.clone();
        if let Some(hypertree) = shape.hypertree.as_mut()
            && self.has_wide_scopes()
        {
            let share = (effort / 4).min(Method::FULL_EFFORT / 2);
            Arc::make_mut(hypertree).tighten(&self.graph, seed, &mut Effort::new(share, &budget.with_time_share(0.3)));
        }
        let mut bounds = self.treewidth.clone();
        bounds.tighten(&self.graph, effort, budget, seed, report);
        let entries = bounds.decomposition.bags.iter().map(Vec::len).sum::<usize>();
        if let Some(hypertree) = shape.hypertree.as_mut()
            && entries <= MOST_COVERED_ENTRIES
        {
            // The treewidth takes all of a time limit, and this takes a few milliseconds.
            let unlimited = Budget::unlimited();
            Arc::make_mut(hypertree).follow(&self.graph, &bounds, &mut Effort::new(QUICK_EFFORT / 10, &unlimited));
        }
        shape.with_bounds(bounds)
    }

    /// With none, hypertree width says nothing that treewidth does not.
    pub fn has_wide_scopes(&self) -> bool {
        self.graph.widest_scope().len() > 2
    }

    /// Its lower and upper bounds. One scope for each vertex covers any bag.
    pub fn hypertree_width(&self) -> Option<(usize, usize)> {
        self.hypertree.as_ref().map(|known| (known.lower, known.upper().min(self.treewidth.upper() + 1)))
    }

    pub fn with_bounds(&self, treewidth: Treewidth) -> Self {
        let mut shape = Self { treewidth, ..self.clone() };
        if shape.treewidth.upper() < self.treewidth.upper() {
            shape.offer_part(Part::largest_of(&shape.treewidth.decomposition, &self.graph));
            if self.method == Method::Best {
                shape.show(shape.treewidth.decomposition.clone());
            }
        }
        shape
    }

    fn offer_part(&mut self, part: Part) {
        if part.vertices.len() < self.largest_part.vertices.len() {
            self.largest_part = Arc::new(part);
        }
    }

    fn show(&mut self, decomposition: Decomposition) {
        self.decomposition =
            self.max_separator.map(|limit| decomposition.with_separators_up_to(limit)).unwrap_or(decomposition);
        self.disconnected = disconnected_bags(&self.graph, &self.decomposition);
    }
}

impl Clustering {
    pub fn limits(settings: &Settings) -> Limits {
        Limits { coverage: settings.structure.cluster_coverage, seed: settings.solver.seed, ..Limits::default() }
    }

    pub fn new(reading: &Reading, graph: &PrimalGraph, limits: Limits, budget: &Budget) -> Self {
        let mut weighing = Effort::new(WeightedGraph::EFFORT, budget);
        let weighted = WeightedGraph::new(&reading.model, &mut weighing);
        let mut searching = Effort::new(limits.total_effort(), budget);
        let detected = foretell(&weighted, limits, &mut searching);
        let members = reading
            .clusters
            .iter()
            .map(|cluster| cluster.variables.iter().map(|variable| variable.0).collect::<Vec<_>>());
        let declared: Vec<_> = members.map(|members| Cluster::measure(&weighted, &members)).collect();
        let seeds = if declared.is_empty() { &detected } else { &declared };
        let partition = Partition::grow(graph, seeds.iter().map(|cluster| cluster.variables.clone()));
        let detection_steps = weighing.spent() + searching.spent();
        Self {
            contracted: partition.contract(&reading.model),
            weighted,
            detected,
            declared,
            partition,
            detection_steps,
        }
    }

    /// Those that the solvers follow.
    pub fn in_use(&self) -> &[Cluster] {
        if self.declared.is_empty() { &self.detected } else { &self.declared }
    }
}

impl Structure {
    pub fn of_shape(shape: Arc<Shape>) -> Self {
        Self { shape, clustering: None, examination: None, lead: None }
    }

    /// All of it in one go, with `effort` for the treewidth.
    pub fn complete(reading: &Reading, settings: &Settings, effort: u64, budget: &Budget) -> Self {
        let first = Shape::first(PrimalGraph::of(&reading.model), &settings.structure, None, budget);
        let interim = Interim::new(Self::of_shape(first));
        Self::complete_from(&interim, reading, settings, Clustering::limits(settings), effort, budget)
    }

    /// Goes on from `interim`, and keeps each step there. The treewidth comes last, since it can use any time that is
    /// left.
    pub fn complete_from(
        interim: &Interim,
        reading: &Reading,
        settings: &Settings,
        limits: Limits,
        effort: u64,
        budget: &Budget,
    ) -> Self {
        let mut structure = interim.latest();
        let graph = Arc::clone(&structure.shape.graph);
        structure.clustering = Some(Arc::new(Clustering::new(reading, &graph, limits, budget)));
        interim.keep(&structure);
        structure.add_details(interim, budget);
        let (share, half) = ((effort / 2).min(Method::FULL_EFFORT / 2), budget.with_time_share(0.5));
        structure.examination = Some(Arc::new(Examination::new(reading, &graph, settings, share, &half)));
        interim.keep(&structure);
        structure.lead = structure.find_lead(reading, settings, &half).map(Arc::new);
        interim.keep(&structure);
        structure.tightened(interim, effort, settings.solver.seed, budget)
    }

    /// As [`Self::complete_from`], for a graph with no instance behind it.
    pub fn complete_graph_from(interim: &Interim, effort: u64, seed: u64, budget: &Budget) -> Self {
        let mut structure = interim.latest();
        structure.add_details(interim, budget);
        structure.tightened(interim, effort, seed, budget)
    }

    fn add_details(&mut self, interim: &Interim, budget: &Budget) {
        self.shape = Arc::new(self.shape.with_details(budget, &mut |bounds| interim.keep_bounds(bounds)));
        interim.keep(self);
    }

    fn tightened(self, interim: &Interim, effort: u64, seed: u64, budget: &Budget) -> Self {
        let shape = self.shape.tightened(effort, seed, budget, &mut |bounds| interim.keep_bounds(bounds));
        Self { shape: Arc::new(Shape { is_final: true, ..shape }), ..self }
    }

    /// The group or block that makes much of the width.
    pub fn tie(&self) -> Option<&Tie> {
        self.examination.as_ref()?.tie.as_ref().filter(|tie| tie.matters(&self.shape))
    }
}
