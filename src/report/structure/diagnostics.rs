//! `treewidth`, `disconnected-bag`, `cluster`, `declared-cluster` and `cluster-cycle`. They inform and must not nag:
//! a few of each kind are shown, and the last of them sums up the rest.

use std::cmp::Reverse;

use itertools::Itertools;

use super::wording::held;
use crate::model::{ConstraintId, VariableId};
use crate::reader::Reading;
use crate::report::labels::label;
use crate::structure::clusters::Cluster;
use crate::structure::{Reason, Vertex, variables};
use crate::tasks::Settings;
use crate::tasks::structure::{Clustering, Structure};
use crate::text::{Code, Diagnostic, Span, counted, grouped, listed};

const MOST_RELATED: usize = 12;

impl Structure {
    pub fn diagnostics(&self, reading: &Reading, settings: &Settings) -> Vec<Diagnostic> {
        if reading.model.variables.is_empty() || !settings.structure.enabled {
            return Vec::new();
        }
        let most = settings.structure.max_diagnostics;
        let mut all = vec![self.treewidth(reading)];
        all.extend(self.disconnected_bags(reading, most));
        match &self.clustering {
            Some(clustering) if !clustering.declared.is_empty() => {
                all.extend(clustering.declared_diagnostics(self, reading, most));
            }
            // Until the probe has run, nobody knows which are hard.
            Some(clustering) if self.examination.is_some() => all.extend(self.clusters(clustering, reading, most)),
            _ => {}
        }
        all
    }

    fn treewidth(&self, reading: &Reading) -> Diagnostic {
        let findings = self.findings(reading);
        let mut sentences = vec![self.headline(&reading.model)];
        sentences.extend(findings.first().map(|finding| finding.0.clone()));
        sentences.extend(self.lead.iter().map(|lead| format!("Try `{}`: {}", lead.solver, self.reason_for_solver())));
        let mut diagnostic = Diagnostic::new(Code::Treewidth, reading.head(), sentences.join(". "));
        if let Some((cause, vertices)) = self.shape.cause(&|vertices| held(&reading.model, vertices, 6)) {
            let is_scope = matches!(self.shape.treewidth.reason, Reason::Scope(_));
            let is_owner = |&id: &ConstraintId| {
                let scope = reading.model.constraint(id).scope();
                variables(vertices).all(|variable| scope.binary_search(&variable).is_ok())
            };
            let owner = is_scope.then(|| reading.model.constraint_ids().find(is_owner)).flatten();
            let span = owner.map_or_else(|| place(reading, vertices), |id| reading.constraint_mark(id));
            diagnostic.related.push((span, format!("Why: {cause}")));
        }
        diagnostic.related.extend(self.shape.hypertree_sentence().map(|sentence| (reading.head(), sentence)));
        diagnostic.related.extend(findings.into_iter().skip(1).map(|(sentence, span)| (span, sentence)));
        diagnostic
    }

    fn disconnected_bags(&self, reading: &Reading, most: usize) -> Vec<Diagnostic> {
        let (shape, model) = (&self.shape, &reading.model);
        let bags = &shape.decomposition.bags;
        let ranked = shape.disconnected.iter().sorted_by_key(|bag| Reverse((bag.hurts_search, bags[bag.bag].len())));
        let hurting = shape.disconnected.iter().filter(|bag| bag.hurts_search).count();
        // One harmless bag is enough to say that there are some.
        let shown = ranked.take(most.min(hurting.max(1))).map(|bag| {
            let effect = if bag.hurts_search {
                "which hurts a search by bags: a failure in one part redoes the others"
            } else {
                "which is harmless to search"
            };
            let (size, parts) = (counted(bags[bag.bag].len(), "variable"), bag.parts.len());
            let own = shape.decomposition.own_vertices(bag.bag);
            let message = format!(
                "A bag of {size} around {} falls into {parts} unconnected parts, {effect}",
                held(model, &own, 2)
            );
            let related = bag
                .parts
                .iter()
                .take(MOST_RELATED)
                .map(|part| (place(reading, part), format!("One part: {}", held(model, part, 8))));
            let code = if self.is_troubling(bag) { Code::DisconnectedBag } else { Code::QuietBag };
            Diagnostic { related: related.collect(), ..Diagnostic::new(code, place(reading, &own), message) }
        });
        let mut shown = shown.collect_vec();
        let others = shape.disconnected.len() - shown.len();
        if let Some(last) = shown.last_mut()
            && others > 0
        {
            last.message += &format!(
                ". In all, {} of {} fall apart and {} hurt",
                grouped(shape.disconnected.len()),
                counted(bags.len(), "bag"),
                grouped(hurting)
            );
        }
        if let Some((last, details)) = shown.last_mut().zip(shape.details.as_ref()) {
            let (connected, width) = (details.bag_connected_width, shape.decomposition.width());
            if connected == width {
                last.message += ". Connected bags give the same width";
            } else {
                last.message += &format!(". With connected bags the width is {connected} instead of {width}");
            }
        }
        shown
    }

    /// The hard ones are underlined. The others are hints.
    fn clusters(&self, clustering: &Clustering, reading: &Reading, most: usize) -> Vec<Diagnostic> {
        // The whole instance is no subproblem.
        let is_part = |(_, cluster): &(usize, &Cluster)| cluster.variables.len() < reading.model.variables.len();
        let parts = clustering.detected.iter().enumerate().filter(is_part);
        let hardest_first = parts.sorted_by_cached_key(|(_, cluster)| Reverse(self.hardness(cluster)));
        let count = hardest_first.len();
        // That the variables of one constraint are densely tied is no news.
        let is_news = |(_, cluster): &(usize, &Cluster)| {
            let holds = |scope: &[Vertex]| cluster.variables.iter().all(|vertex| scope.binary_search(vertex).is_ok());
            self.hardness(cluster).is_some() || !self.shape.graph.scopes().any(holds)
        };
        let mut shown = Vec::new();
        for (position, cluster) in hardest_first.take(most.saturating_mul(2)).filter(is_news).take(most) {
            let (code, adjective) = match self.hardness(cluster) {
                Some(_) => (Code::Cluster, "Hard"),
                None => (Code::DenseCluster, "Dense"),
            };
            let (size, members) = (cluster.variables.len(), held(&reading.model, &cluster.variables, 8));
            let figures = format!("cluster {}, {}", position + 1, self.evidence(cluster));
            let message = format!("{adjective} cluster of {size} variables: {members} ({figures})");
            let inside = constraints_within(reading, &cluster.variables).take(MOST_RELATED);
            let related =
                inside.map(|id| (reading.constraint_mark(id), format!("Inside it: {}", label(reading, id)))).collect();
            shown.push(Diagnostic { related, ..Diagnostic::new(code, place(reading, &cluster.variables), message) });
        }
        let others = count - shown.len();
        if let Some(last) = shown.last_mut()
            && others > 0
        {
            last.message += &format!("; and {}", counted(others, "more cluster"));
        }
        shown
    }
}

impl Clustering {
    fn declared_diagnostics(&self, structure: &Structure, reading: &Reading, most: usize) -> Vec<Diagnostic> {
        let name = |cluster: usize| reading.clusters.get(cluster).map_or("other variables", |declared| &declared.name);
        let describe = |(index, (declared, cluster)): (usize, (&crate::reader::DeclaredCluster, _))| {
            let links = self
                .contracted
                .links
                .keys()
                .filter(|ends| ends.contains(&index))
                .map(|ends| name(ends[0] + ends[1] - index));
            let links =
                Some(listed(links.unique(), 4)).filter(|links| !links.is_empty()).unwrap_or("no other cluster".into());
            let mut message = format!(
                "{}, {}; linked to {links}",
                counted(declared.variables.len(), "variable"),
                structure.evidence(cluster)
            );
            if let joined @ 1.. = self.partition.clusters[index].len() - declared.variables.len() {
                message += &format!("; joined by {} in no declared cluster", counted(joined, "nearby variable"));
            }
            message.extend((index == 0).then(|| format!(". {}", self.acyclicity(&reading.model))));
            Diagnostic::new(Code::DeclaredCluster, declared.name_span, message)
        };
        let cycle = |&id: &ConstraintId| {
            let scope = reading.model.constraint(id).scope();
            let touched =
                scope.iter().map(|variable| self.partition.cluster_of[variable.index()]).sorted().dedup().map(name);
            Diagnostic::new(
                Code::ClusterCycle,
                reading.constraint_mark(id),
                format!("This ties {}, which closes a cycle of clusters", listed(touched, 4)),
            )
        };
        reading
            .clusters
            .iter()
            .zip(&self.declared)
            .enumerate()
            .take(200)
            .map(describe)
            .chain(self.contracted.closers.iter().take(most).map(cycle))
            .collect()
    }
}

/// Those on two or more of `vertices`, which are in order, and on no other.
fn constraints_within<'a>(reading: &'a Reading, vertices: &'a [Vertex]) -> impl Iterator<Item = ConstraintId> + 'a {
    reading.model.constraint_ids().filter(move |&id| {
        let (mut count, mut is_within) = (0, true);
        reading.model.constraint(id).for_each_term(&mut |term| {
            term.for_each_variable(&mut |variable| {
                count += 1;
                is_within = is_within && vertices.binary_search(&variable.0).is_ok();
            })
        });
        is_within && count > 1
    })
}

/// A variable that is declared on its own is found there. The cells of an array share their declaration, so they
/// are found at a constraint.
pub fn place(reading: &Reading, vertices: &[Vertex]) -> Span {
    let Some(first) = vertices.first().map(|&vertex| VariableId(vertex)) else { return reading.head() };
    let mentions = |&id: &ConstraintId| {
        let mut found = false;
        reading
            .model
            .constraint(id)
            .for_each_term(&mut |term| term.for_each_variable(&mut |variable| found |= variable == first));
        found
    };
    let at_constraint =
        || constraints_within(reading, vertices).next().or_else(|| reading.model.constraint_ids().find(mentions));
    let is_cell = !reading.declarations.of(first).dimensions.is_empty();
    is_cell.then(at_constraint).flatten().map_or(reading.variable_span(first), |id| reading.constraint_mark(id))
}
