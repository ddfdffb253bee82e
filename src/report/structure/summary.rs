//! Structure as a summary to read.

use itertools::Itertools;

use super::wording::held;
use crate::budget::Budget;
use crate::reader::Reading;
use crate::report::labels::Place;
use crate::report::markdown::table;
use crate::structure::clusters::Cluster;
use crate::structure::{Decomposition, Method, Role, Vertex, disconnected_bags};
use crate::tasks::structure::{Shape, Structure};
use crate::text::{counted, grouped, listed};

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
