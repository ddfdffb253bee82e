//! What is left open after propagation at the root. Clues and fixed variables often cut most of the graph away.

use std::sync::Arc;

use crate::budget::{Budget, interruptible};
use crate::engine::{Engine, Halt, Network};
use crate::model::Model;
use crate::structure::{PrimalGraph, Treewidth, Vertex, is_real_split, pieces};

#[derive(Default)]
pub struct Open {
    /// Those with two values or more.
    pub variables: usize,
    /// Of the graph on them. `None` if that is the whole graph.
    treewidth: Option<(usize, usize)>,
    /// Empty unless they fall apart.
    pub pieces: Vec<Vec<Vertex>>,
    pub is_refuted: bool,
}

/// About a quarter of a second. A propagation that is cut short only leaves more open.
const MOST_PROPAGATION: u64 = 50_000_000;

impl Open {
    /// `effort` is for the treewidth. `None` if the budget ends first.
    pub fn new(model: &Model, graph: &PrimalGraph, effort: u64, seed: u64, budget: &Budget) -> Option<Self> {
        let Some(open) = open_vertices(model, budget)? else {
            return Some(Self { treewidth: Some((0, 0)), is_refuted: true, ..Self::default() });
        };
        if open.len() == graph.vertex_count() {
            return Some(Self { variables: open.len(), ..Self::default() });
        }
        let rest = graph.induced(&open);
        let mut bounds = Treewidth::first(&rest, budget);
        bounds.tighten(&rest, effort, budget, seed, &mut |_| {});
        let mut pieces = pieces(&rest);
        if !is_real_split(&pieces) {
            pieces.clear();
        }
        for vertex in pieces.iter_mut().flatten() {
            *vertex = open[*vertex as usize];
        }
        Some(Self { variables: open.len(), treewidth: Some((bounds.lower, bounds.upper())), pieces, is_refuted: false })
    }

    /// Its lower and upper bounds. It is a part of the `whole` graph, and so no wider.
    pub fn treewidth(&self, whole: &Treewidth) -> (usize, usize) {
        let (lower, upper) = self.treewidth.unwrap_or((whole.lower, whole.upper()));
        (lower, upper.min(whole.upper()))
    }
}

/// `Some(None)` if propagation refutes the model.
fn open_vertices(model: &Model, budget: &Budget) -> Option<Option<Vec<Vertex>>> {
    if model.variables.iter().any(|variable| variable.domain.is_empty()) {
        return Some(None);
    }
    let mut engine = Engine::new(&Arc::new(Network::new(model, budget).ok()?), budget).ok()?;
    engine.pause_propagation_after(MOST_PROPAGATION);
    match interruptible(|| engine.propagate(&mut ())).ok()? {
        Ok(()) | Err(Halt::Paused) => {}
        Err(Halt::Conflict(_)) => return Some(None),
        Err(Halt::OutOfBudget) => return None,
    }
    let open = model.variable_ids().filter(|&variable| !engine.store.is_fixed(variable));
    Some(Some(open.map(|variable| variable.0).collect()))
}
