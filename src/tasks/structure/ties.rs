//! What holds an instance together: the group or block that makes its width, and the one constraint without which it
//! would fall into pieces.

use std::cmp::Reverse;

use itertools::Itertools;

use super::Shape;
use crate::budget::Budget;
use crate::model::{ConstraintId, Model};
use crate::reader::{Passage, Reading};
use crate::structure::{Method, PrimalGraph, Vertex, best_cut_constraint, is_real_split, pieces};

/// The scope of each part, with its constraint.
pub type PartScopes = [(ConstraintId, Vec<Vertex>)];

/// The passage without which the graph is narrowest.
pub struct Tie {
    pub passage: Passage,
    /// An upper bound.
    pub width_without: usize,
}

/// Independent pieces.
pub struct Split {
    /// The largest first.
    pub pieces: Vec<Vec<Vertex>>,
    /// The one constraint that joins them.
    pub but_for: Option<ConstraintId>,
    pub is_tied_by_objective: bool,
}

const MOST_CANDIDATES: usize = 12;
/// The sizes of the graphs that are decomposed for all candidates together.
const MOST_ENTRIES: usize = 1_000_000;

impl Tie {
    /// What is left must still tie half of the variables, or else the passage is simply the model.
    pub fn find(reading: &Reading, graph: &PrimalGraph, parts: &PartScopes, budget: &Budget) -> Option<Self> {
        let mut pairs_before = vec![0; reading.model.constraints.len() + 1];
        for (owner, scope) in parts {
            pairs_before[owner.index() + 1] += scope.len() * scope.len().saturating_sub(1) / 2;
        }
        for position in 1..pairs_before.len() {
            pairs_before[position] += pairs_before[position - 1];
        }
        let pairs = |passage: &Passage| pairs_before[passage.end.index()] - pairs_before[passage.first.index()];
        let candidates = Passage::all(reading).into_iter().filter(|passage| pairs(passage) > 1);
        let count = MOST_CANDIDATES.min(MOST_ENTRIES / graph.size().max(1));
        let tied = |graph: &PrimalGraph| pieces(graph).iter().map(Vec::len).sum::<usize>();
        let tied_in_all = tied(graph);
        let mut ties = Vec::new();
        for passage in candidates.sorted_by_key(|passage| Reverse(pairs(passage))).take(count) {
            let rest = without(graph, parts, |owner| passage.contains(owner));
            if 2 * tied(&rest) >= tied_in_all && !budget.is_spent() {
                let (_, decomposition) = Method::Best.decompose(&rest, Shape::QUICK_EFFORT / 4, budget);
                ties.push(Self { passage, width_without: decomposition.width() });
            }
        }
        ties.into_iter().min_by_key(|tie| (tie.width_without, tie.passage.len()))
    }

    /// Whether a third of the width or more goes with it.
    pub fn matters(&self, shape: &Shape) -> bool {
        shape.treewidth.upper() > 3 && 3 * self.width_without <= 2 * shape.treewidth.upper()
    }
}

impl Split {
    pub fn find(model: &Model, graph: &PrimalGraph, parts: &PartScopes) -> Option<Self> {
        let mut found = pieces(graph);
        let mut but_for = None;
        if !is_real_split(&found) {
            let mut scopes = vec![Vec::new(); model.constraints.len()];
            for (owner, scope) in parts.iter().filter(|(_, scope)| scope.len() > 1) {
                scopes[owner.index()].extend(scope);
            }
            for scope in &mut scopes {
                scope.sort_unstable();
                scope.dedup();
            }
            but_for = Some(best_cut_constraint(graph.vertex_count(), &scopes)?);
            found =
                Some(pieces(&without(graph, parts, |owner| Some(owner) == but_for))).filter(|p| is_real_split(p))?;
        }
        let objective = model.objective.as_ref().map(|objective| objective.scope()).unwrap_or_default();
        let mut is_in_objective = vec![false; graph.vertex_count()];
        for variable in objective {
            is_in_objective[variable.index()] = true;
        }
        let touched = found.iter().filter(|piece| piece.iter().any(|&vertex| is_in_objective[vertex as usize]));
        Some(Self { is_tied_by_objective: touched.count() > 1, pieces: found, but_for })
    }
}

fn without(graph: &PrimalGraph, parts: &PartScopes, is_dropped: impl Fn(ConstraintId) -> bool) -> PrimalGraph {
    let kept = parts.iter().filter(|(owner, _)| !is_dropped(*owner));
    PrimalGraph::new(graph.vertex_count(), kept.map(|(_, scope)| scope.clone()))
}
