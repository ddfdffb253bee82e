//! `analyze`.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::arguments::Analyze;
use super::context::Context;
use super::output::{self, print_json, print_line, write_file};
use super::{Exit, Finished, overrun};
use crate::budget::Budget;
use crate::report::json;
use crate::report::structure::{comparison, shape_summary};
use crate::report::view::StructurePage;
use crate::structure::{Method, PrimalGraph, Vertex, pace};
use crate::tasks::Snapshot;
use crate::tasks::structure::{Clustering, Interim, Shape, Structure};
use crate::text::{Source, listed};

/// With no time limit the work is counted instead, so that it repeats: some two seconds.
const USUAL_EFFORT: u64 = 3_000_000_000;
/// Kept back from a time limit for the printing: this much, and more for each entry of a bag.
const PRINTING_TIME: Duration = Duration::from_millis(5);
const PRINTING_TIME_PER_ENTRY: Duration = Duration::from_nanos(1000);
/// The percentage of a memory limit that all but the printing may take.
const MEMORY_SHARE: usize = 80;

struct Analysis<'a> {
    context: &'a Context,
    command: &'a Analyze,
    budget: Budget,
    /// `None` for a bare graph.
    snapshot: Option<Snapshot>,
}

enum Report {
    /// With its text for the Python module.
    Json(Box<json::Analyze>, Option<String>),
    Lines(Vec<String>),
}

pub fn analyze(context: &Context, command: &Analyze) -> Finished {
    let (budget, path) = (context.budget(), command.file.as_path());
    command.td.iter().chain(&command.html).try_for_each(|target| output::check_target(target, Some(path)))?;
    let (snapshot, shape) = overrun::require(context, path, &budget, || first_look(context, command, &budget))?;
    if let Some(snapshot) = &snapshot {
        output::check_targets_of_model(command.td.iter().chain(&command.html), &snapshot.reading)?;
    }
    let analysis = Analysis { context, command, budget, snapshot };
    let interim = Interim::new(Structure::of_shape(Arc::clone(&shape)));
    let structure = if command.first {
        interim.latest()
    } else {
        let budget = analysis.budget_before_printing(&shape);
        let print_latest = |_| analysis.print(&interim.latest()).unwrap_or_else(|exit| exit);
        overrun::watch(&budget, || analysis.complete(&interim, shape.method, &budget), print_latest)
    };
    let printed = analysis.print(&structure);
    // Freeing a large model takes a good part of the time that reading it did.
    std::mem::forget((analysis, shape, interim, structure));
    printed
}

fn first_look(context: &Context, command: &Analyze, budget: &Budget) -> Result<(Option<Snapshot>, Arc<Shape>), Exit> {
    let (path, mut settings) = (command.file.as_path(), context.settings().structure);
    settings.method = Method::from_name(&command.method).unwrap_or_default();
    settings.max_separator = command.max_separator;
    let input = context.input(path)?;
    if !pace::is_graph(input.text()) {
        let snapshot = context.read_valid(path, input)?;
        let shape = Shape::first(PrimalGraph::of(&snapshot.reading.model), &settings, None, budget);
        return Ok((Some(snapshot), shape));
    }
    if command.html.is_some() {
        return Err(output::refuse("--html needs an instance, not a bare graph"));
    }
    let graph =
        pace::read_graph(input.text()).map_err(|error| context.report(path, &Source::new(input.text()), &[error]))?;
    context.catch_interrupts();
    Ok((None, Shape::first(graph, &settings, None, budget)))
}

impl Analysis<'_> {
    fn path(&self) -> &Path {
        &self.command.file
    }

    /// The comparison of methods gets half of the time.
    fn budget_before_printing(&self, first: &Shape) -> Budget {
        let entries = first.decomposition.bags.iter().map(Vec::len).sum::<usize>();
        let printing = PRINTING_TIME + PRINTING_TIME_PER_ENTRY * u32::try_from(entries).unwrap_or(u32::MAX);
        let parts = if self.command.compare && !self.context.options.json { 2 } else { 1 };
        let time = self.budget.remaining().map_or(Duration::MAX, |time| time.saturating_sub(printing) / parts);
        self.budget.with_memory_share(MEMORY_SHARE).with_time_limit(time)
    }

    fn complete(&self, interim: &Interim, method: Method, budget: &Budget) -> Structure {
        let settings = self.context.settings();
        let effort = match self.context.options.time_limit {
            Some(_) => u64::MAX,
            None if method == Method::Best => USUAL_EFFORT,
            None => Shape::QUICK_EFFORT,
        };
        let Some(snapshot) = &self.snapshot else {
            return Structure::complete_graph_from(interim, effort, settings.solver.seed, budget);
        };
        let mut limits = Clustering::limits(&settings);
        limits.stops_at_first_failure = self.command.stop_at_first_failure;
        limits.trims = !self.command.no_trimming;
        limits.cluster_effort = self.command.cluster_effort.map_or(limits.cluster_effort, u64::from);
        Structure::complete_from(interim, &snapshot.reading, &settings, limits, effort, budget)
    }

    fn print(&self, structure: &Structure) -> Finished {
        let (path, shape) = (self.path(), &structure.shape);
        let prepare = || (self.page(structure), self.report(structure));
        let (page, report) = overrun::require(self.context, path, &self.budget, prepare);
        if let Some((target, page)) = self.command.html.as_ref().zip(page) {
            write_file(target, &page, Some(path))?;
        }
        if let Some(target) = &self.command.td {
            write_file(
                target,
                &pace::decomposition_text(&shape.decomposition, shape.graph.vertex_count()),
                Some(path),
            )?;
        }
        match report {
            Report::Json(fields, text) => print_json(path, fields, text),
            Report::Lines(lines) => {
                for line in lines {
                    print_line(line);
                }
                if self.command.compare {
                    let table = overrun::watch(&self.budget, || comparison(shape, &self.budget), |_| Exit::Done);
                    print_line(format!("\n{table}"));
                }
            }
        }
        Ok(Exit::Done)
    }

    fn page(&self, structure: &Structure) -> Option<String> {
        let (Some(snapshot), Some(_)) = (&self.snapshot, &self.command.html) else { return None };
        let title = self.path().file_name().unwrap_or_default().to_string_lossy();
        Some(StructurePage::new(snapshot, structure, &title).html())
    }

    fn report(&self, structure: &Structure) -> Report {
        let shape = &structure.shape;
        let numbers = |vertices: &[Vertex]| listed(vertices.iter().map(|vertex| vertex + 1), 8);
        match (&self.snapshot, self.context.options.json) {
            (Some(snapshot), true) => {
                let text = self.context.text_for_module(|| structure.summary(&snapshot.reading).join("\n"));
                Report::Json(json::Analyze::new(&snapshot.reading, structure).into(), text)
            }
            (Some(snapshot), false) => Report::Lines(structure.summary(&snapshot.reading)),
            (None, true) => Report::Json(json::Analyze::of_bare_graph(shape).into(), None),
            (None, false) => Report::Lines(shape_summary(shape, &numbers)),
        }
    }
}
