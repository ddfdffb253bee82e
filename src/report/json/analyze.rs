//! `analyze`.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use crate::reader::Reading;
use crate::report::labels::{Length, Place};
use crate::report::reformulations::Reformulation;
use crate::structure::{Role, Vertex, clusters};
use crate::tasks::structure::{Shape, Structure};

/// What does not apply, or was not reached in time, is null or empty.
#[derive(Default, Serialize, JsonSchema)]
pub struct Analyze {
    variables: usize,
    constraints: usize,
    components: usize,
    treewidth: Bounds,
    hypertree_width: Option<Bounds>,
    hypertree_decomposition: Option<HypertreeDecomposition>,
    decomposition: Decomposition,
    clusters: Vec<Cluster>,
    cluster_graph: ClusterGraph,
    independent_set: Vec<String>,
    dangling: Option<Vec<String>>,
    cutset: Option<Vec<String>>,
    declared_clusters: Vec<Cluster>,
    recommended_solver: Option<&'static str>,
    /// How many times less work that solver needed in a short search.
    lead_over_auto: Option<u64>,
    open: Option<Open>,
    pieces: Option<Pieces>,
    tie: Option<Tie>,
    /// A sentence.
    slices: Option<String>,
    /// What `auto` can recognise in the model or derive from it.
    reformulations: Vec<Reformulation>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    remarks: Vec<String>,
}

#[derive(Default, Serialize, JsonSchema)]
struct Bounds {
    lower: usize,
    upper: usize,
}

#[derive(Default, Serialize, JsonSchema)]
struct Decomposition {
    method: &'static str,
    width: usize,
    max_separator: usize,
    bags: Vec<Vec<String>>,
    /// Pairs of positions in `bags`.
    edges: Vec<[usize; 2]>,
    disconnected_bags: Vec<usize>,
    harmful_bags: Vec<usize>,
}

#[derive(Serialize, JsonSchema)]
struct HypertreeDecomposition {
    width: usize,
    bags: Vec<Vec<String>>,
    edges: Vec<[usize; 2]>,
    /// For each bag, positions in `scopes`.
    covers: Vec<Vec<usize>>,
    scopes: Vec<Vec<String>>,
}

#[derive(Serialize, JsonSchema)]
struct Cluster {
    variables: Vec<String>,
    density: f64,
    tightness: f64,
    score: f64,
    hard: bool,
}

#[derive(Default, Serialize, JsonSchema)]
struct ClusterGraph {
    acyclic: bool,
    links: Vec<Link>,
    /// Constraints that close a cycle.
    closers: Vec<Place>,
}

#[derive(Serialize, JsonSchema)]
struct Link {
    clusters: [usize; 2],
    constraints: usize,
}

/// What is left after propagation.
#[derive(Serialize, JsonSchema)]
struct Open {
    variables: usize,
    treewidth: Bounds,
    refuted: bool,
}

/// The independent parts of the instance.
#[derive(Serialize, JsonSchema)]
struct Pieces {
    variables: Vec<Vec<String>>,
    /// The one constraint that joins them, if any.
    but_for: Option<Place>,
    tied_by_objective: bool,
}

/// The constraints that account for most of the width.
#[derive(Serialize, JsonSchema)]
struct Tie {
    place: Place,
    width_without: usize,
}

fn bounds((lower, upper): (usize, usize)) -> Bounds {
    Bounds { lower, upper }
}

impl Analyze {
    /// Its vertices are named by their numbers, from 1.
    pub fn of_bare_graph(shape: &Shape) -> Self {
        Self::of_shape(shape, shape.graph.scopes().len(), &|vertex| (vertex + 1).to_string())
    }

    fn of_shape(shape: &Shape, constraints: usize, name: &dyn Fn(Vertex) -> String) -> Self {
        let named = |vertices: &[Vertex]| vertices.iter().map(|&vertex| name(vertex)).collect_vec();
        let (decomposition, details) = (&shape.decomposition, shape.details.as_deref());
        let with_role = |is_meant: fn(&Role) -> bool| {
            Some(details?.independent.roles.iter().positions(is_meant).map(|vertex| name(vertex as Vertex)).collect())
        };
        Self {
            variables: shape.graph.vertex_count(),
            constraints,
            components: details.map_or_else(|| shape.graph.components().len(), |details| details.components),
            treewidth: bounds((shape.treewidth.lower, shape.treewidth.upper())),
            hypertree_width: shape.hypertree_width().map(bounds),
            hypertree_decomposition: hypertree(shape, &named),
            decomposition: Decomposition {
                method: shape.method.name(),
                width: decomposition.width(),
                max_separator: decomposition.largest_separator(),
                bags: decomposition.bags.iter().map(|bag| named(bag)).collect(),
                edges: decomposition.edges().collect(),
                disconnected_bags: shape.disconnected.iter().map(|bag| bag.bag).collect(),
                harmful_bags: shape.disconnected.iter().filter(|bag| bag.hurts_search).map(|bag| bag.bag).collect(),
            },
            cluster_graph: ClusterGraph { acyclic: true, ..ClusterGraph::default() },
            independent_set: details.map_or_else(Vec::new, |details| named(&details.independent.vertices)),
            dangling: with_role(|role| matches!(role, Role::Dangling(_))),
            cutset: with_role(|role| *role == Role::Cutset),
            ..Self::default()
        }
    }

    pub fn new(reading: &Reading, structure: &Structure) -> Self {
        let name = |vertex: Vertex| reading.model.variables[vertex as usize].name.clone();
        let named = |vertices: &Vec<Vertex>| vertices.iter().map(|&vertex| name(vertex)).collect_vec();
        let cluster = |cluster: &clusters::Cluster| Cluster {
            variables: named(&cluster.variables),
            density: cluster.density,
            tightness: cluster.tightness,
            score: cluster.score(),
            hard: structure.hardness(cluster).is_some(),
        };
        let mut all = Self {
            recommended_solver: structure.recommended_solver(),
            lead_over_auto: structure.lead.as_ref().map(|lead| lead.factor),
            remarks: reading.stop_remark().into_iter().collect(),
            ..Self::of_shape(&structure.shape, reading.model.constraints.len(), &name)
        };
        if let Some(clustering) = &structure.clustering {
            let graph = &clustering.contracted;
            let links = graph.links.iter().map(|(&ends, ids)| Link { clusters: ends, constraints: ids.len() });
            all.clusters = clustering.detected.iter().map(cluster).collect();
            all.declared_clusters = clustering.declared.iter().map(cluster).collect();
            all.cluster_graph = ClusterGraph {
                acyclic: graph.is_acyclic(),
                links: links.collect(),
                closers: graph.closers.iter().map(|&id| Length::Whole.place(reading, id)).collect(),
            };
        }
        if let Some(examination) = &structure.examination {
            all.open = examination.open.as_ref().map(|open| Open {
                variables: open.variables,
                treewidth: bounds(open.treewidth(&structure.shape.treewidth)),
                refuted: open.is_refuted,
            });
            all.pieces = examination.split.as_ref().map(|split| Pieces {
                variables: split.pieces.iter().map(named).collect(),
                but_for: split.but_for.map(|id| Length::Whole.place(reading, id)),
                tied_by_objective: split.is_tied_by_objective,
            });
            all.tie = structure.tie().map(|tie| Tie {
                place: Place::new(reading, tie.passage.name(reading, Length::Whole), tie.passage.mark(reading)),
                width_without: tie.width_without,
            });
            all.reformulations = Reformulation::all(reading, &examination.reformulations);
            all.slices = examination.slices.as_ref().map(|slices| slices.sentence(reading));
        }
        all
    }
}

fn hypertree(shape: &Shape, named: &dyn Fn(&[Vertex]) -> Vec<String>) -> Option<HypertreeDecomposition> {
    if !shape.has_wide_scopes() {
        return None;
    }
    let hypertree = shape.hypertree.as_ref()?;
    let used = hypertree.covers.iter().flatten().copied().sorted_unstable().dedup().collect_vec();
    let positions = |cover: &Vec<u32>| cover.iter().filter_map(|number| used.binary_search(number).ok()).collect();
    Some(HypertreeDecomposition {
        width: hypertree.upper(),
        bags: hypertree.decomposition.bags.iter().map(|bag| named(bag)).collect(),
        edges: hypertree.decomposition.edges().collect(),
        covers: hypertree.covers.iter().map(positions).collect(),
        scopes: used.iter().map(|&number| named(shape.graph.scope(number as usize))).collect(),
    })
}
