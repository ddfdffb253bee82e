//! `analyze`.

use std::sync::Arc;
use std::time::Duration;

use super::arguments::Analyze;
use super::input::Context;
use super::output::{self, print_json, print_line, write_file};
use super::{Exit, Finished};
use crate::budget::Budget;
use crate::ide::structure::{Clustering, Shape, Structure, comparison, shape_json, shape_summary};
use crate::ide::{Settings, view};
use crate::structure::{Method, PrimalGraph, Vertex, pace};
use crate::text::listed;

/// With no time limit the work is counted instead, so that it repeats: some two seconds.
const USUAL_EFFORT: u64 = 3_000_000_000;
/// Kept back from a time limit, for the printing.
const PRINTING_TIME: Duration = Duration::from_millis(5);

pub fn analyze(context: &Context, command: &Analyze) -> Finished {
    let (budget, path, mut settings) = (context.budget(), command.file.as_path(), context.settings());
    command.td.iter().chain(&command.html).try_for_each(|target| output::check_target(target, Some(path)))?;
    (settings.structure.method, settings.structure.max_separator) =
        (Method::from_name(&command.method).unwrap_or_default(), command.max_separator);
    let source = context.load(path)?;
    let (shape, report) = if pace::is_graph(source.text()) {
        if command.html.is_some() {
            return Err(output::refuse("--html needs an instance, not a bare graph"));
        }
        let graph = pace::read_graph(source.text()).map_err(|error| context.report(path, &source, &[error]))?;
        context.catch_interrupts();
        let edge_count = graph.scopes().len();
        let shape = Shape::first(graph, &settings.structure, None, &budget);
        let shape = finish(context, command, shape, &settings, &budget);
        let report = match context.options.json {
            true => Ok(shape_json(&shape, edge_count, &|vertex| (vertex + 1).to_string())),
            false => {
                Err(shape_summary(&shape, &|vertices: &[Vertex]| listed(vertices.iter().map(|vertex| vertex + 1), 8)))
            }
        };
        (shape, report)
    } else {
        let snapshot = context.read_valid(path, source)?;
        let reading = &*snapshot.reading;
        let shape = Shape::first(PrimalGraph::of(&reading.model), &settings.structure, None, &budget);
        let clustering = (!command.first).then(|| {
            Arc::new(Clustering::new(reading, &shape.graph, &settings.structure, settings.solver.seed, &budget))
        });
        let structure = Structure { shape: finish(context, command, shape, &settings, &budget), clustering };
        if let Some(target) = &command.html {
            write_file(
                target,
                &view::page(&view::data(
                    &snapshot,
                    &structure,
                    &path.file_name().unwrap_or_default().to_string_lossy(),
                )),
                Some(path),
            )?;
        }
        (
            structure.shape.clone(),
            if context.options.json { Ok(structure.json(reading)) } else { Err(structure.summary(reading)) },
        )
    };
    if let Some(target) = &command.td {
        write_file(target, &pace::decomposition_text(&shape.decomposition, shape.graph.vertex_count()), Some(path))?;
    }
    match report {
        Ok(fields) => print_json(path, fields),
        Err(lines) => lines
            .into_iter()
            .chain(command.compare.then(|| format!("\n{}", comparison(&shape, &context.budget()))))
            .for_each(print_line),
    }
    Ok(Exit::Done)
}

fn finish(context: &Context, command: &Analyze, first: Arc<Shape>, settings: &Settings, budget: &Budget) -> Arc<Shape> {
    if command.first {
        return first;
    }
    let effort = match context.options.time_limit {
        Some(_) => u64::MAX,
        None if first.method == Method::Best => USUAL_EFFORT,
        None => Shape::QUICK_EFFORT,
    };
    let budget = budget
        .child()
        .with_time_limit(budget.remaining().map_or(Duration::MAX, |time| time.saturating_sub(PRINTING_TIME)));
    Arc::new(first.with_details(&budget).tightened(effort, settings.solver.seed, &budget, &mut |_| {}))
}
