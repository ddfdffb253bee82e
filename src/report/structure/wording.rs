//! Structure in a modeller's terms.

use itertools::Itertools;

use crate::model::{Model, VariableId};
use crate::structure::clusters::Cluster;
use crate::structure::{Reason, Role, Vertex, variables};
use crate::tasks::structure::verdicts::Suitability;
use crate::tasks::structure::{Clustering, Shape, Structure};
use crate::text::{counted, listed, shortened};
use crate::writer::block_names;

/// A larger bound on the backtracks promises nothing. Nor does one that passes the number of assignments.
const LARGEST_EXPONENT: f64 = 12.0;

/// `7`, or `7–9`.
pub(super) fn range(lower: usize, upper: usize) -> String {
    if lower >= upper { upper.to_string() } else { format!("{lower}–{upper}") }
}

pub(super) fn percentage(part: u64, whole: u64) -> String {
    if part > 0 && part < whole / 100 {
        return "<1%".to_owned();
    }
    format!("{:.0}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// `x[2][], y[0..3], …`.
pub fn held(model: &Model, vertices: &[Vertex], most: usize) -> String {
    let sorted = variables(vertices).sorted_unstable().collect_vec();
    let mut names = block_names(model, &sorted).take(most + 2).map(|name| shortened(&name, 40)).collect_vec();
    if names.len() > most + 1 {
        names.splice(most.., ["…".to_owned()]);
    }
    names.join(", ")
}

impl Shape {
    pub fn interval(&self) -> String {
        range(self.treewidth.lower, self.treewidth.upper())
    }

    pub(super) fn headline(&self, suitability: Suitability) -> String {
        let largest = counted(self.largest_part.vertices.len(), "variable");
        let parts = format!("small separators cut it into parts of at most {largest}");
        let verdict = match suitability {
            Suitability::NoTies => "no constraint ties two variables together".to_owned(),
            Suitability::Tree => "the constraints form a tree".to_owned(),
            Suitability::Good => format!("well suited to decomposition, as {parts}"),
            Suitability::Fair => format!("decomposition may help, as {parts}"),
            Suitability::OnePart => {
                format!("decomposition gains nothing, as all that needs a search lies in one part of {largest}")
            }
            Suitability::TooTight => "too tightly knit for decomposition".to_owned(),
            Suitability::NoSmallSeparators if self.largest_part.vertices.len() >= self.graph.vertex_count() => {
                "not suited to decomposition, as no small separator was found".to_owned()
            }
            Suitability::NoSmallSeparators => {
                format!("not suited to decomposition, as the small separators found leave a part of {largest}")
            }
        };
        format!("Treewidth {} over {}: {verdict}", self.interval(), counted(self.graph.vertex_count(), "variable"))
    }

    /// `None` if it says nothing that the treewidth does not.
    pub(super) fn hypertree_sentence(&self) -> Option<String> {
        if !self.has_wide_scopes() {
            return None;
        }
        let (lower, upper) = self.hypertree_width()?;
        Some(match upper {
            1 => "Hypertree width 1: the constraints are acyclic".to_owned(),
            _ => format!(
                "Hypertree width {}: no bag needs more than {upper} constraints to cover it",
                range(lower, upper)
            ),
        })
    }

    /// Why the width is at least the lower bound, and the vertices that show it.
    pub(super) fn cause(&self, names: &dyn Fn(&[Vertex]) -> String) -> Option<(String, &[Vertex])> {
        let lower = self.treewidth.lower;
        let (text, vertices) = match &self.treewidth.reason {
            _ if lower <= 1 => return None,
            Reason::Trivial => return None,
            Reason::Scope(scope) => {
                (format!("one constraint ties {} together, which forces at least {lower}", names(scope)), scope)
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
}

pub(super) fn figures(cluster: &Cluster) -> String {
    format!("density {:.2}, pairwise tightness {:.2}", cluster.density, cluster.tightness)
}

impl Clustering {
    pub(super) fn acyclicity(&self, model: &Model) -> String {
        let clusters = counted(self.in_use().len(), "cluster");
        if self.contracted.is_acyclic() {
            let exponent = self.partition.log_backtrack_bound(model).ceil();
            let assignments: f64 = model.variables.iter().map(|variable| (variable.domain.size() as f64).log10()).sum();
            if exponent <= LARGEST_EXPONENT && exponent < assignments {
                format!("The graph of the {clusters} is acyclic, so `fc-ebj` needs at most 10^{exponent} backtracks")
            } else {
                format!("The graph of the {clusters} is acyclic")
            }
        } else {
            let closers = counted(self.contracted.closers.len(), "constraint");
            format!("The graph of the {clusters} has cycles, closed by {closers}")
        }
    }
}

impl Structure {
    /// Why the recommended solver is the one.
    pub(super) fn reason_for_solver(&self) -> String {
        match (&self.lead, self.probe()) {
            (Some(lead), _) if lead.has_auto_finished => {
                format!("in a short trial `auto` needed {} times its work to finish", lead.factor)
            }
            (Some(lead), _) => {
                format!("in a short trial it finished, and `auto` had not after {} times the work", lead.factor)
            }
            (None, Some(probe)) if probe.is_easy => "a short search decides the instance".to_owned(),
            (None, _) => "no other was measured to be ahead of it".to_owned(),
        }
    }

    /// Its figures, and the failures that make it hard.
    pub(super) fn evidence(&self, cluster: &Cluster) -> String {
        match self.hardness(cluster) {
            Some((inside, all)) => {
                format!(
                    "{}; a short search had {} of its {} here",
                    figures(cluster),
                    percentage(inside, all),
                    counted(all, "failure")
                )
            }
            None => figures(cluster),
        }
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
        if let Some((index, bag)) = holding.iter().rev().max_by_key(|(_, bag)| bag.len())
            && largest > 1
        {
            lines.push(format!("Bag {} holds {}", index + 1, held(model, bag, 5)));
        }
        let clusters = self.clustering.as_ref().map_or(&[][..], |clustering| clustering.in_use());
        if let Some((index, cluster)) =
            clusters.iter().enumerate().find(|(_, cluster)| cluster.variables.binary_search(&vertex).is_ok())
        {
            let name = reading.clusters.get(index).map_or((index + 1).to_string(), |declared| declared.name.clone());
            lines.push(format!(
                "In the {} cluster {name}: {} ({})",
                self.adjective(cluster),
                held(model, &cluster.variables, 8),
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
