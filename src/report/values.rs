//! The values of a solution, as text.

use itertools::Itertools;

use super::labels::{Length, values};
use crate::model::{Model, Value, VariableId};
use crate::reader::{Declaration, Reading};
use crate::solvers::{Solution, Status};
use crate::syntax::escaped;
use crate::tasks::Results;
use crate::writer::compact_list;

/// On one line, as the competitions print it.
pub fn instantiation(reading: &Reading, solution: &Solution, status: Status) -> String {
    let model = &reading.model;
    let name = |declaration: &crate::reader::Declaration| match declaration.variables().len() {
        0 => Vec::new(),
        count if count == declaration.cell_count() => {
            vec![format!("{}{}", declaration.name, "[]".repeat(declaration.dimensions.len()))]
        }
        _ => compact_list(model, declaration.variables()),
    };
    let names = reading.declarations.all().iter().flat_map(name).join(" ");
    let values =
        model.variable_ids().map(|variable| model.value_text(variable, solution.values[variable.index()])).join(" ");
    let kind = if status == Status::Optimal { "optimum" } else { "solution" };
    let cost = solution.objective.map_or(String::new(), |objective| format!(" cost=\"{objective}\""));
    format!(
        "<instantiation type=\"{kind}\"{cost}> <list> {} </list> <values> {values} </values> </instantiation>",
        escaped(&names)
    )
}

impl Results {
    /// "= 3", or "∈ {2, 5, 7}" when the solver found a family of solutions.
    pub fn value_label(&self, model: &Model, variable: VariableId, value: Value) -> String {
        let sets = self.outcome.as_ref().map_or(&[][..], |outcome| &outcome.value_sets);
        match sets.binary_search_by_key(&variable, |set| set.0) {
            Ok(position) => format!("∈ {}", values(model, variable, &sets[position].1)),
            Err(_) if self.pins.contains(&(variable, value)) => {
                format!("= {} (pinned)", model.value_name(variable, value))
            }
            Err(_) if self.is_free(variable) => format!("= {} (any value suits)", model.value_name(variable, value)),
            Err(_) => format!("= {}", model.value_name(variable, value)),
        }
    }

    /// The variables that have dead values, with those values.
    pub fn dead_values(&self, model: &Model) -> Vec<(String, String)> {
        let dead = self
            .values
            .iter()
            .flat_map(|report| model.variable_ids().zip(&report.dead))
            .filter(|(_, dead)| !dead.is_empty());
        dead.map(|(id, dead)| (model.variable(id).name.clone(), Length::Whole.written_values(model, id, dead)))
            .collect()
    }

    /// The solution with one entry for each declaration.
    pub fn value_lines(&self, reading: &Reading, most_cells: usize) -> Vec<String> {
        let Some(solution) = self.solution() else { return Vec::new() };
        let line = |declaration: &crate::reader::Declaration| {
            let text = match declaration.variables().next() {
                Some(variable) if declaration.dimensions.is_empty() => {
                    self.value_label(&reading.model, variable, solution.values[variable.index()])
                }
                _ => {
                    format!("= {}", array_text(&reading.model, declaration, &solution.values, most_cells))
                }
            };
            format!("{} {text}", declaration.name)
                .replace('\n', &format!("\n{}", " ".repeat(declaration.name.chars().count() + 3)))
        };
        reading.declarations.all().iter().map(line).collect()
    }
}

/// The first `most` cells, on a line for each run along the last dimension. A cell that does not exist
/// is a dot.
pub fn array_text(model: &Model, array: &Declaration, values: &[Value], most: usize) -> String {
    let text =
        |position| array.cell(position).map_or("·".to_owned(), |cell| model.value_name(cell, values[cell.index()]));
    let cells = (0..array.cell_count().min(most)).map(text).collect_vec();
    let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
    let rows = cells
        .chunks(array.dimensions.last().copied().unwrap_or(1))
        .map(|row| format!("[{}]", row.iter().map(|cell| format!("{cell:>width$}")).join(" ")));
    rows.chain((array.cell_count() > most).then(|| "…".to_owned())).join("\n")
}
