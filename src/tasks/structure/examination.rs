//! What takes more than the graph: the model's arrays and groups, propagation, and a short search.

use itertools::Itertools;

use super::open::Open;
use super::probes::{Probe, modest, reformulations};
use super::slices::Slices;
use super::ties::{Split, Tie};
use crate::budget::Budget;
use crate::reader::Reading;
use crate::reformulate::Note;
use crate::solvers::decisions;
use crate::structure::{PrimalGraph, Vertex};
use crate::tasks::Settings;

#[derive(Default)]
pub struct Examination {
    pub open: Option<Open>,
    /// The tied variables that no constraint computes from others. Empty if they are not known.
    pub decisions: Vec<Vertex>,
    pub split: Option<Split>,
    pub tie: Option<Tie>,
    pub slices: Option<Slices>,
    pub probe: Option<Probe>,
    pub reformulations: Vec<Note>,
}

impl Examination {
    /// `effort` is for the treewidth of what is left open.
    pub fn new(reading: &Reading, graph: &PrimalGraph, settings: &Settings, effort: u64, budget: &Budget) -> Self {
        let model = &*reading.model;
        let mut examination = Self::default();
        if !reading.has_errors() && !budget.is_spent() {
            examination.probe = Probe::new(reading, graph.size(), settings, budget);
            examination.open = Open::new(model, graph, effort, settings.solver.seed, &modest(budget));
        }
        if examination.probe.is_some() {
            let vertices = decisions(model, &modest(budget)).into_iter().flatten().map(|variable| variable.0);
            examination.decisions = vertices.filter(|&vertex| graph.degree_bound(vertex) > 0).collect();
            examination.reformulations = reformulations(model, budget);
        }
        if !budget.is_spent() {
            let parts = PrimalGraph::part_scopes_of(model).collect_vec();
            examination.split = Split::find(model, graph, &parts);
            examination.slices = Slices::find(reading, &parts);
            examination.tie = Tie::find(reading, graph, &parts, budget);
        }
        examination
    }
}
