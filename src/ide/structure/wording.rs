//! Structure in a modeller's terms.

use super::{Clustering, Shape, Structure};
use crate::ide::labels::names;
use crate::model::{Model, VariableId};
use crate::structure::clusters::Cluster;
use crate::structure::{Reason, Role, Treewidth, Vertex, variables};
use crate::text::{counted, listed};

/// `7`, or `7–9`.
pub fn interval(bounds: &Treewidth) -> String {
    if bounds.is_exact() { bounds.upper().to_string() } else { format!("{}–{}", bounds.lower, bounds.upper()) }
}

impl Shape {
    pub fn interval(&self) -> String {
        interval(&self.treewidth)
    }

    pub(super) fn headline(&self) -> String {
        let (count, lower, upper) = (self.graph.vertex_count(), self.treewidth.lower, self.treewidth.upper());
        let verdict = match upper {
            0 => "no constraint ties two variables together",
            1 => "the constraints form a tree, so propagation alone decides it",
            _ if 4 * upper <= count => "well suited to decomposition",
            _ if 2 * upper <= count => "decomposition may help",
            _ if 2 * lower > count => "too tightly knit for decomposition",
            _ => "no good decomposition was found",
        };
        format!("Treewidth {} over {}: {verdict}", self.interval(), counted(count, "variable"))
    }

    /// Why the width is at least the lower bound, and the vertices that show it.
    pub(super) fn cause(&self, names: &dyn Fn(&[Vertex]) -> String) -> Option<(String, &[Vertex])> {
        let lower = self.treewidth.lower;
        let (text, vertices) = match &self.treewidth.reason {
            _ if lower <= 1 => return None,
            Reason::Trivial => return None,
            Reason::Scope(scope) => {
                (format!("one constraint on {} variables forces at least {lower}", scope.len()), scope)
            }
            Reason::Clique(clique) => {
                (format!("{} all constrain one another, which forces at least {lower}", names(clique)), clique)
            }
            Reason::Minor(minor) => (
                format!("each of {} is tied to {lower} of the others, directly or along separate paths", names(minor)),
                minor,
            ),
            Reason::Search(part) => (
                format!("an exhaustive search shows that the part around {} needs at least {lower}", names(part)),
                part,
            ),
        };
        Some((text, vertices))
    }

    pub(super) fn without_widest(&self) -> Option<String> {
        let (arity, width) =
            self.details.as_ref()?.without_widest.filter(|&(_, width)| width < self.treewidth.upper())?;
        Some(format!("without the constraints on {arity} variables or more it is at most {width}"))
    }
}

pub(super) fn figures(cluster: &Cluster) -> String {
    format!("density {:.2}, tightness {:.2}", cluster.density, cluster.tightness)
}

impl Clustering {
    pub(super) fn acyclicity(&self, model: &Model) -> String {
        let clusters = counted(self.partition.clusters.len(), "cluster");
        if self.contracted.is_acyclic() {
            let exponent = self.partition.log_backtrack_bound(model).ceil();
            format!("The graph of the {clusters} is acyclic, so `fc-ebj` needs at most 10^{exponent} backtracks")
        } else {
            let closers = counted(self.contracted.closers.len(), "constraint");
            format!("The graph of the {clusters} has cycles, closed by {closers}")
        }
    }
}

impl Structure {
    /// A solver, and why.
    pub fn recommendation(&self) -> Option<(&'static str, String)> {
        let (details, clustering) = (self.shape.details.as_ref()?, self.clustering.as_ref()?);
        let count = self.shape.graph.vertex_count();
        let mean = |tightness: &mut dyn Iterator<Item = f32>| {
            tightness.fold((0.0, 0.0), |(sum, count), next| (sum + f64::from(next), count + 1.0))
        };
        let (total, edges) = mean(&mut clustering.weighted.edges.iter().flatten().map(|edge| edge.1));
        let standout = clustering
            .detected
            .first()
            .filter(|best| best.tightness * edges > 1.3 * total && 3 * best.variables.len() < count);
        Some(if clustering.declared.len() > 1 && clustering.contracted.is_acyclic() {
            ("fc-ebj", "your clusters form a tree, which bounds its backtracks".into())
        } else if 4 * details.searched_width < count && details.searched_width > 0 {
            (
                "btd",
                format!(
                    "small separators cut the instance into parts of at most {} variables",
                    details.searched_width + 1
                ),
            )
        } else if standout.is_some() {
            ("focus", "its clusters are much tighter than the rest".into())
        } else {
            ("auto", "neither small separators nor tight clusters stand out".into())
        })
    }

    /// A variable's degree, bags, cluster and role, one sentence each.
    pub fn describe(&self, reading: &crate::reader::Reading, variable: VariableId) -> Vec<String> {
        let (shape, vertex, model) = (&self.shape, variable.0, &reading.model);
        let holding: Vec<_> =
            shape.decomposition.bags.iter().enumerate().filter(|(_, bag)| bag.binary_search(&vertex).is_ok()).collect();
        let largest = holding.iter().map(|(_, bag)| bag.len()).max().unwrap_or(0);
        let (numbers, noun) =
            (listed(holding.iter().map(|(index, _)| index + 1), 4), if holding.len() == 1 { "bag" } else { "bags" });
        let mut lines = vec![format!(
            "Degree {}; in {noun} {numbers}, with up to {}",
            shape.graph.degree(vertex),
            counted(largest, "variable")
        )];
        let clusters = self.clustering.as_ref().map_or(&[][..], |clustering| clustering.in_use());
        if let Some((index, cluster)) =
            clusters.iter().enumerate().find(|(_, cluster)| cluster.variables.binary_search(&vertex).is_ok())
        {
            let name = reading.clusters.get(index).map_or((index + 1).to_string(), |declared| declared.name.clone());
            lines.push(format!(
                "In cluster {name}: {} ({})",
                names(model, variables(&cluster.variables), 8),
                figures(cluster)
            ));
        }
        lines.extend(shape.details.as_ref().map(|details| match details.independent.roles[variable.index()] {
            Role::Cutset => "In the cutset, which search must assign".to_owned(),
            Role::Independent => "Independent: once the cutset is assigned, it can be chosen on its own".to_owned(),
            Role::Dangling(parent) => {
                format!("In a dangling tree under {}, so it needs no search", model.variables[parent as usize].name)
            }
        }));
        lines
    }
}
