//! The structure view: one page that holds its script and its data. `editors/view` has the script's source.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::labels::Place;
use super::overview::Overview;
use super::structure::{FailureProfile, held};
use crate::model::{ConstraintId, VariableId};
use crate::reader::Reading;
use crate::solvers::Statistics;
use crate::structure::{Decomposition, Vertex};
use crate::tasks::Snapshot;
use crate::tasks::structure::Structure;

/// Past these, clusters or bags are drawn in place of their variables.
const MOST_NODES: usize = 800;
const MOST_EDGES: usize = 6000;
const MOST_BAGS: usize = 700;
/// With more variables, a node does not list its own.
const MOST_NAMED: usize = 50_000;

/// Every string may come from the instance, so the page only ever sets one as text.
#[derive(Serialize, JsonSchema)]
pub struct StructurePage {
    title: String,
    summary: Vec<String>,
    profile: Option<FailureProfile>,
    verdict: String,
    overview: Overview,
    graph: Graph,
    tree: Vec<Bag>,
    conflict: Vec<Place>,
    runs: Vec<Run>,
}

/// Of a member of the suite.
#[derive(Serialize, JsonSchema)]
struct Run {
    solver: String,
    status: &'static str,
    seconds: f64,
    nodes: u64,
    backtracks: u64,
    nogoods: u64,
}

#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Graph {
    unit: Unit,
    nodes: Vec<Node>,
    /// Two nodes, the tightness, and whether it is in the conflict.
    edges: Vec<(usize, usize, f64, bool)>,
    hidden_edges: usize,
    clusters: Vec<Outline>,
}

/// What a node stands for.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
enum Unit {
    #[default]
    Variables,
    Clusters,
    Bags,
}

#[derive(Serialize, JsonSchema)]
struct Node {
    place: Place,
    size: usize,
    conflict: bool,
    hard: bool,
    members: Option<String>,
}

/// Of a cluster.
#[derive(Serialize, JsonSchema)]
struct Outline {
    nodes: Vec<Vertex>,
    hard: bool,
    density: f64,
    tightness: f64,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
struct Bag {
    /// Of its own variables.
    place: Place,
    parent: Option<usize>,
    size: usize,
    /// More than 1 when several bags are drawn as one.
    bags: usize,
    separator: usize,
    /// The variables of its separator, in the model's terms.
    linked_by: String,
    state: BagState,
    members: String,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
enum BagState {
    Connected,
    Disconnected,
    Harmful,
}

impl StructurePage {
    pub fn new(snapshot: &Snapshot, structure: &Structure, title: &str) -> Self {
        let (reading, results) = (&*snapshot.reading, &snapshot.results);
        let conflict =
            results.shown_explanation().map_or(&[][..], |explanation| explanation.written_constraints(reading));
        let runs = results.outcome.iter().flat_map(|outcome| &outcome.runs).map(|run| {
            let Statistics { nodes, backtracks, nogoods, seconds } = run.statistics;
            Run { solver: run.solver.clone(), status: run.status.name(), seconds, nodes, backtracks, nogoods }
        });
        let places = Places::new(reading);
        Self {
            title: title.to_owned(),
            summary: structure.summary(reading).into_iter().filter(|line| !line.starts_with(' ')).collect(),
            profile: structure.failure_profile(reading, results.outcome.as_ref()),
            verdict: results.verdict(reading),
            overview: Overview::new(reading, conflict),
            graph: graph(reading, structure, conflict, &places),
            tree: tree(reading, structure, &places),
            conflict: conflict.iter().take(300).map(|&id| Place::of(reading, id)).collect(),
            runs: runs.collect(),
        }
    }

    pub fn html(&self) -> String {
        let style = include_str!("../../editors/view/src/view.css");
        super::page::html("XCSP structure", style, include_str!("../../editors/view/dist/view.js"), self)
    }
}

/// Where a click on each variable leads: its declaration, or for a cell of an array its first constraint.
struct Places(Vec<Option<ConstraintId>>);

impl Places {
    fn new(reading: &Reading) -> Self {
        let mut first = vec![None; reading.model.variables.len()];
        for id in reading.model.constraint_ids() {
            reading.model.constraint(id).for_each_term(&mut |term| {
                term.for_each_variable(&mut |variable| _ = first[variable.index()].get_or_insert(id))
            });
        }
        Self(first)
    }

    fn of(&self, reading: &Reading, members: &[Vertex], most_names: usize) -> Place {
        let variable = VariableId(members.first().copied().unwrap_or(0));
        let constraint =
            if !reading.declarations.of(variable).dimensions.is_empty() { self.0[variable.index()] } else { None };
        let span = constraint.map_or(reading.variable_span(variable), |id| reading.constraint_span(id));
        Place::new(reading, held(&reading.model, members, most_names), span)
    }
}

fn graph(reading: &Reading, structure: &Structure, conflict: &[ConstraintId], places: &Places) -> Graph {
    let Some(clustering) = &structure.clustering else {
        return Graph::default();
    };
    let (count, clusters) = (reading.model.variables.len(), clustering.in_use());
    let (unit, groups) = match clustering.partition.clusters.len() {
        _ if count <= MOST_NODES => (Unit::Variables, (0..count as Vertex).map(|vertex| vec![vertex]).collect()),
        20..=MOST_NODES => (Unit::Clusters, clustering.partition.clusters.clone()),
        _ => (
            Unit::Bags,
            merged_bags(&structure.shape.decomposition, count.div_ceil(MOST_NODES / 3))
                .into_iter()
                .flat_map(|(_, own)| own.chunks(count.div_ceil(MOST_NODES / 6)).map(<[_]>::to_vec).collect_vec())
                .collect(),
        ),
    };
    let mut node_of = vec![0; count];
    for (node, members) in groups.iter().enumerate() {
        for &vertex in members {
            node_of[vertex as usize] = node;
        }
    }
    let (mut edges, mut is_in_conflict) = (BTreeMap::<[usize; 2], (f32, bool)>::new(), vec![false; groups.len()]);
    let mut join = |a: usize, b: usize, tightness: f32, is_conflict: bool| {
        if a != b {
            let edge = edges.entry([a.min(b), a.max(b)]).or_default();
            *edge = (edge.0.max(tightness), edge.1 || is_conflict);
        }
    };
    for (vertex, around) in clustering.weighted.edges.iter().enumerate() {
        for &(other, tightness) in around {
            join(node_of[vertex], node_of[other as usize], tightness, false);
        }
    }
    // A wide constraint has no weighted edges, and is drawn as a chain.
    for pair in structure.shape.graph.scopes().flat_map(|scope| scope.windows(2)) {
        join(node_of[pair[0] as usize], node_of[pair[1] as usize], 0.0, false);
    }
    for scope in conflict.iter().map(|&id| reading.model.constraint(id).scope()) {
        for variable in &scope {
            is_in_conflict[node_of[variable.index()]] = true;
        }
        for [a, b] in scope.iter().take(12).array_combinations() {
            join(node_of[a.index()], node_of[b.index()], 0.0, true);
        }
    }
    let (edge_count, kept) = (
        edges.len(),
        edges.into_iter().k_largest_by(MOST_EDGES, |a, b| {
            (a.1.1, a.1.0).partial_cmp(&(b.1.1, b.1.0)).unwrap_or(std::cmp::Ordering::Equal)
        }),
    );
    let hard = clusters.iter().filter(|cluster| structure.hardness(cluster).is_some());
    let hard_nodes: BTreeSet<_> =
        hard.flat_map(|cluster| &cluster.variables).map(|&own| node_of[own as usize]).collect();
    let node = |(members, is_conflict): (&Vec<Vertex>, bool)| {
        let is_hard = members.first().is_some_and(|&first| hard_nodes.contains(&node_of[first as usize]));
        let names = || members.iter().map(|&vertex| &reading.model.variables[vertex as usize].name).join(" ");
        Node {
            place: places.of(reading, members, 3),
            size: members.len(),
            conflict: is_conflict,
            hard: is_hard,
            members: (members.len() > 1 && count <= MOST_NAMED).then(names),
        }
    };
    let outlined = if unit == Unit::Variables { clusters } else { &[] };
    let outlines = outlined.iter().map(|cluster| Outline {
        nodes: cluster.variables.clone(),
        hard: structure.hardness(cluster).is_some(),
        density: cluster.density,
        tightness: cluster.tightness,
    });
    let rounded = |tightness: f32| (f64::from(tightness) * 100.0).round() / 100.0;
    Graph {
        unit,
        nodes: groups.iter().zip(is_in_conflict).map(node).collect(),
        edges: kept.rev().map(|([a, b], (tightness, is_conflict))| (a, b, rounded(tightness), is_conflict)).collect(),
        hidden_edges: edge_count.saturating_sub(MOST_EDGES),
        clusters: outlines.collect(),
    }
}

/// Joins bags with their parents until each group has `least` own vertices. It gives each group's bags, the top one
/// first, and its own vertices.
fn merged_bags(decomposition: &Decomposition, least: usize) -> Vec<(Vec<usize>, Vec<Vertex>)> {
    let mut groups =
        (0..decomposition.bags.len()).map(|bag| (vec![bag], decomposition.own_vertices(bag))).collect_vec();
    if least > 1 {
        for bag in (1..groups.len()).rev() {
            if groups[bag].1.len() < least {
                let (bags, own) = std::mem::take(&mut groups[bag]);
                let parent = &mut groups[decomposition.parents[bag].unwrap_or(0)];
                parent.0.extend(bags);
                parent.1.extend(own);
            }
        }
    }
    groups.retain(|group| !group.0.is_empty());
    groups
}

fn tree(reading: &Reading, structure: &Structure, places: &Places) -> Vec<Bag> {
    let (decomposition, count) = (&structure.shape.decomposition, reading.model.variables.len());
    let groups = merged_bags(
        decomposition,
        if decomposition.bags.len() <= MOST_BAGS { 1 } else { count.div_ceil(MOST_BAGS / 2) },
    );
    let (mut group_of, mut states) = (vec![0; decomposition.bags.len()], vec![BagState::Connected; groups.len()]);
    for (group, (bags, _)) in groups.iter().enumerate() {
        for &bag in bags {
            group_of[bag] = group;
        }
    }
    for bag in &structure.shape.disconnected {
        let state = if bag.hurts_search { BagState::Harmful } else { BagState::Disconnected };
        states[group_of[bag.bag]] = states[group_of[bag.bag]].max(state);
    }
    let node = |((bags, own), state): (&(Vec<usize>, Vec<Vertex>), BagState)| {
        let separator = decomposition.separator(bags[0]);
        let all = separator
            .iter()
            .chain(own)
            .take(300)
            .map(|&vertex| &reading.model.variables[vertex as usize].name)
            .join(" ");
        Bag {
            place: places.of(reading, own, 6),
            parent: decomposition.parents[bags[0]].map(|parent| group_of[parent]),
            size: bags.iter().map(|&bag| decomposition.bags[bag].len()).max().unwrap_or(0),
            bags: bags.len(),
            separator: separator.len(),
            linked_by: held(&reading.model, &separator, 6),
            state,
            members: all,
        }
    };
    groups.iter().zip(states).map(node).collect()
}
