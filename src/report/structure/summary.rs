//! Structure as JSON and as a summary to read.

use itertools::Itertools;
use serde_json::{Value, json};

use super::wording::held;
use crate::budget::Budget;
use crate::reader::Reading;
use crate::report::labels::{Length, Place};
use crate::report::markdown::table;
use crate::structure::clusters::Cluster;
use crate::structure::{Decomposition, Method, Role, Vertex, disconnected_bags};
use crate::tasks::structure::{Shape, Structure};
use crate::text::{counted, grouped, listed};

/// The keys of `analyze --json` for a bare graph.
pub fn shape_json(shape: &Shape, constraint_count: usize, name: &dyn Fn(Vertex) -> String) -> Value {
    let named = |vertices: &[Vertex]| vertices.iter().map(|&vertex| name(vertex)).collect_vec();
    let (decomposition, details) = (&shape.decomposition, shape.details.as_deref());
    let with_role = |is_meant: fn(&Role) -> bool| {
        details.map(|d| d.independent.roles.iter().positions(is_meant).map(|v| name(v as Vertex)).collect_vec())
    };
    json!({
        "variables": shape.graph.vertex_count(),
        "constraints": constraint_count,
        "components": details.map_or_else(|| shape.graph.components().len(), |details| details.components),
        "treewidth": {"lower": shape.treewidth.lower, "upper": shape.treewidth.upper()},
        "hypertree_width": shape.hypertree_width().map(bounds_json),
        "hypertree_decomposition": hypertree_json(shape, &named),
        "decomposition": {
            "method": shape.method.name(),
            "width": decomposition.width(),
            "max_separator": decomposition.largest_separator(),
            "bags": decomposition.bags.iter().map(|bag| named(bag)).collect_vec(),
            "edges": decomposition.edges().collect_vec(),
            "disconnected_bags": shape.disconnected.iter().map(|bag| bag.bag).collect_vec(),
            "harmful_bags": shape.disconnected.iter().filter(|bag| bag.hurts_search).map(|bag| bag.bag).collect_vec(),
        },
        "clusters": [],
        "cluster_graph": {"acyclic": true},
        "independent_set": details.map_or_else(Vec::new, |details| named(&details.independent.vertices)),
        "dangling": with_role(|role| matches!(role, Role::Dangling(_))),
        "cutset": with_role(|role| *role == Role::Cutset),
    })
}

fn bounds_json((lower, upper): (usize, usize)) -> Value {
    json!({"lower": lower, "upper": upper})
}

/// A cover lists positions in `scopes`, which has each scope that some cover uses.
fn hypertree_json(shape: &Shape, named: &dyn Fn(&[Vertex]) -> Vec<String>) -> Option<Value> {
    let hypertree = shape.hypertree.as_ref().filter(|_| shape.has_wide_scopes())?;
    let used = hypertree.covers.iter().flatten().copied().sorted_unstable().dedup().collect_vec();
    let positions = |cover: &Vec<u32>| cover.iter().filter_map(|number| used.binary_search(number).ok()).collect_vec();
    Some(json!({
        "width": hypertree.upper(),
        "bags": hypertree.decomposition.bags.iter().map(|bag| named(bag)).collect_vec(),
        "edges": hypertree.decomposition.edges().collect_vec(),
        "covers": hypertree.covers.iter().map(positions).collect_vec(),
        "scopes": used.iter().map(|&number| named(shape.graph.scope(number as usize))).collect_vec(),
    }))
}

/// For a bare graph.
pub fn shape_summary(shape: &Shape, names: &dyn Fn(&[Vertex]) -> String) -> Vec<String> {
    [vec![shape.headline(shape.suitability(&[]))], width_lines(shape, names), decomposition_lines(shape)].concat()
}

fn width_lines(shape: &Shape, names: &dyn Fn(&[Vertex]) -> String) -> Vec<String> {
    let mut lines = Vec::new();
    lines.extend(shape.cause(names).map(|(cause, _)| format!("  {cause}")));
    lines.extend(shape.hypertree_sentence());
    lines
}

fn decomposition_lines(shape: &Shape) -> Vec<String> {
    let decomposition = &shape.decomposition;
    let mut lines = Vec::new();
    let (bags, separator) = (counted(decomposition.bags.len(), "bag"), decomposition.largest_separator());
    lines.push(format!(
        "Decomposition ({}): width {}, {bags}, largest separator {separator}",
        shape.method.name(),
        decomposition.width()
    ));
    let hurting = grouped(shape.disconnected.iter().filter(|bag| bag.hurts_search).count());
    lines.push(format!("  {}, {hurting} harmful to search", counted(shape.disconnected.len(), "disconnected bag")));
    if let Some(details) = &shape.details {
        let (set, (by_cliques, by_degree)) = (&details.independent, details.independent_sizes);
        let components = counted(details.components, "component");
        lines.push(if shape.disconnected.is_empty() {
            format!("  the graph has {components}")
        } else {
            format!("  with connected bags the width is {}; the graph has {components}", details.bag_connected_width)
        });
        let by_cliques = by_cliques.map_or(String::new(), |size| format!("{} by CliqueRemoval, ", grouped(size)));
        lines.push(format!(
            "Independent set: {by_cliques}{} by least degree; {} in dangling trees",
            grouped(by_degree),
            grouped(set.dangling.len())
        ));
        lines.push(format!(
            "  that leaves {} to search; a cycle cutset has {}",
            grouped(set.count(Role::Cutset)),
            grouped(details.cycle_cutset)
        ));
    }
    lines
}

/// A table with a row for each method.
pub fn comparison(shape: &Shape, budget: &Budget) -> String {
    let row = |name: &str, decomposition: &Decomposition| {
        let disconnected = disconnected_bags(&shape.graph, decomposition);
        let hurting = disconnected.iter().filter(|bag| bag.hurts_search).count();
        let counts = [
            decomposition.width(),
            decomposition.largest_separator(),
            decomposition.bags.len(),
            disconnected.len(),
            hurting,
        ];
        [name.to_owned()].into_iter().chain(counts.map(|count| count.to_string())).collect()
    };
    let heading =
        ["method", "width", "largest separator", "bags", "disconnected", "harmful"].map(String::from).to_vec();
    let single = Method::all()
        .filter(|method| !matches!(method, Method::Best | Method::BestBagConnected))
        .take_while(|_| !budget.is_spent());
    let rows = single.map(|method| row(method.name(), &method.decompose(&shape.graph, Method::FULL_EFFORT, budget).1));
    table(&[heading, row("best", &shape.treewidth.decomposition)].into_iter().chain(rows).collect_vec())
}

impl Structure {
    pub fn json(&self, reading: &Reading) -> Value {
        let name = |vertex: Vertex| reading.model.variables[vertex as usize].name.clone();
        let mut all = shape_json(&self.shape, reading.model.constraints.len(), &name);
        let cluster = |cluster: &Cluster| {
            let members = cluster.variables.iter().map(|&vertex| name(vertex)).collect_vec();
            json!({"variables": members, "density": cluster.density, "tightness": cluster.tightness, "score": cluster.score(), "hard": self.hardness(cluster).is_some()})
        };
        if let Some(clustering) = &self.clustering {
            let links = clustering
                .contracted
                .links
                .iter()
                .map(|(ends, constraints)| json!({"clusters": ends, "constraints": constraints.len()}));
            let closers =
                clustering.contracted.closers.iter().map(|&id| Length::Whole.place(reading, id)).collect_vec();
            all["clusters"] = clustering.detected.iter().map(cluster).collect();
            all["declared_clusters"] = clustering.declared.iter().map(cluster).collect();
            all["cluster_graph"] = json!({"acyclic": clustering.contracted.is_acyclic(), "links": links.collect_vec(), "closers": closers});
        }
        all["recommended_solver"] = self.recommended_solver().into();
        all["lead_over_auto"] = self.lead.as_ref().map(|lead| lead.factor).into();
        if let Some(examination) = &self.examination {
            all["open"] = json!(examination.open.as_ref().map(|open| {
                let treewidth = bounds_json(open.treewidth(&self.shape.treewidth));
                json!({"variables": open.variables, "treewidth": treewidth, "refuted": open.is_refuted})
            }));
            all["pieces"] = json!(examination.split.as_ref().map(|split| {
                let named = |piece: &Vec<Vertex>| piece.iter().map(|&vertex| name(vertex)).collect_vec();
                json!({
                    "variables": split.pieces.iter().map(named).collect_vec(),
                    "but_for": split.but_for.map(|id| Length::Whole.place(reading, id)),
                    "tied_by_objective": split.is_tied_by_objective,
                })
            }));
            all["tie"] = json!(self.tie().map(|tie| {
                let place = Place::new(reading, tie.passage.name(reading, Length::Whole), tie.passage.mark(reading));
                json!({"place": place, "width_without": tie.width_without})
            }));
            all["slices"] = examination.slices.as_ref().map(|slices| slices.sentence(reading)).into();
        }
        all
    }

    pub fn summary(&self, reading: &Reading) -> Vec<String> {
        const MOST_CLUSTERS: usize = 10;
        let names = |vertices: &[Vertex]| held(&reading.model, vertices, 8);
        let mut lines = vec![self.headline(&reading.model)];
        lines.extend(width_lines(&self.shape, &names));
        lines.extend(self.findings(reading).into_iter().map(|(sentence, _)| sentence));
        let heading = lines.len();
        lines.extend(decomposition_lines(&self.shape));
        if let Some(sentence) = self.largest_bag_sentence(&reading.model) {
            lines.insert(heading + 1, format!("  {sentence}"));
        }
        if let Some(clustering) = &self.clustering {
            let clusters = clustering.in_use();
            let sizes = clusters.iter().map(|cluster| cluster.variables.len());
            let origin = if clustering.declared.is_empty() { "detected" } else { "declared" };
            let (count, held) = (grouped(clusters.len()), counted(sizes.clone().sum::<usize>(), "variable"));
            lines.push(match sizes.max() {
                Some(largest) => format!("Clusters: {count} {origin}, holding {held}, the largest {largest}"),
                None => "Clusters: none detected".to_owned(),
            });
            let line = |cluster: &Cluster| {
                let (adjective, members) = (self.adjective(cluster), names(&cluster.variables));
                format!("  {adjective}: {members} (score {:.1}, {})", cluster.score(), self.evidence(cluster))
            };
            lines.extend(
                clusters
                    .iter()
                    .sorted_by_cached_key(|cluster| std::cmp::Reverse(self.hardness(cluster)))
                    .take(MOST_CLUSTERS)
                    .map(line)
                    .chain((clusters.len() > MOST_CLUSTERS).then(|| "  …".to_owned())),
            );
            let closers = listed(clustering.contracted.closers.iter().take(3).map(|&id| Place::of(reading, id)), 3);
            let example = if closers.is_empty() { closers } else { format!(", such as {closers}") };
            lines.extend((clusters.len() > 1).then(|| format!("  {}{example}", clustering.acyclicity(&reading.model))));
        }
        lines.extend(
            self.recommended_solver()
                .map(|solver| format!("Recommended solver: {solver}, since {}", self.reason_for_solver())),
        );
        lines
    }
}
