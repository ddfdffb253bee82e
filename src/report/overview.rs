//! The model as its author arranged it: arrays, and a tree of blocks, groups and constraints. The structure view starts
//! from this.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::labels::{self, Place};
use crate::model::{ConstraintId, VariableId};
use crate::reader::{Declaration, Reading};
use crate::syntax::Element;
use crate::text::{Span, shortened};

/// Of one row. The rest are summed up in one more.
const MOST_CHILDREN: usize = 150;
/// Past this many rows in all, groups no longer open.
const MOST_ROWS: usize = 5000;
/// Of an array that has holes, or of the single variables.
const MOST_LISTED_CELLS: usize = 10_000;
/// Fewer constraints of one kind side by side keep their own rows.
const LEAST_RUN: usize = 3;
/// Blocks inside this many others are not opened.
const MOST_DEPTH: usize = 12;

/// `editors/view/src/data.ts` describes its JSON.
#[derive(Serialize, JsonSchema)]
pub struct Overview {
    arrays: Vec<Array>,
    rows: Vec<Row>,
}

/// The single variables count as one more array.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "ArrayOverview")]
struct Array {
    place: Place,
    note: Option<String>,
    shape: Vec<usize>,
    /// The numbers of its variables, as ranges with both ends included.
    variables: Vec<[u32; 2]>,
    /// The variable of each cell, unless they simply follow each other.
    cells: Option<Vec<Option<u32>>>,
    /// Of the single variables.
    singles: Option<Vec<Place>>,
}

#[derive(Serialize, JsonSchema)]
struct Row {
    place: Place,
    note: Option<String>,
    /// Of its constraints.
    count: usize,
    variables: Vec<[u32; 2]>,
    conflict: bool,
    children: Vec<Row>,
}

/// An element that holds constraints or is one, with those.
#[derive(Clone, Copy)]
struct Holder<'a> {
    element: Element<'a>,
    constraints: &'a [ConstraintId],
}

struct Builder<'a> {
    reading: &'a Reading,
    conflict: &'a [ConstraintId],
    row_count: usize,
}

impl Overview {
    /// `conflict` is in order.
    pub fn new(reading: &Reading, conflict: &[ConstraintId]) -> Self {
        let declared = reading.declarations.all().iter().filter(|declared| declared.variables().len() > 0);
        let (singles, arrays): (Vec<_>, Vec<_>) = declared.partition(|declared| declared.dimensions.is_empty());
        let arrays =
            arrays.into_iter().map(|array| Array::new(reading, array)).chain(Array::of_singles(reading, &singles));
        let (mut builder, all) =
            (Builder { reading, conflict, row_count: 0 }, reading.model.constraint_ids().collect_vec());
        let section = |name| reading.tree.root()?.child(name);
        let mut rows = section("constraints")
            .map_or(Vec::new(), |element| builder.children(Holder { element, constraints: &all }, 0));
        if let Some(objective) = &reading.model.objective {
            let span = section("objectives").map_or(reading.head(), Element::span);
            let place = Place::new(reading, "the objective".to_owned(), span);
            rows.push(Row {
                place,
                note: None,
                count: 1,
                variables: ranges(objective.scope()),
                conflict: false,
                children: Vec::new(),
            });
        }
        Self { arrays: arrays.collect(), rows }
    }
}

impl Array {
    fn new(reading: &Reading, array: &Declaration) -> Self {
        let cell = |position| array.cell(position).map(|variable| variable.0);
        let has_holes = array.variables().len() < array.cell_count();
        Self {
            place: Place::new(reading, array.shape(), array.name_span),
            note: reading.tree.element_at(array.name_span.start()).and_then(note),
            shape: array.dimensions.clone(),
            variables: ranges(array.variables()),
            cells: has_holes.then(|| (0..array.cell_count().min(MOST_LISTED_CELLS)).map(cell).collect()),
            singles: None,
        }
    }

    fn of_singles(reading: &Reading, singles: &[&Declaration]) -> Option<Self> {
        let listed = || singles.iter().take(MOST_LISTED_CELLS);
        Some(Self {
            place: Place::new(reading, "single variables".to_owned(), singles.first()?.name_span),
            note: None,
            shape: vec![singles.len()],
            variables: ranges(singles.iter().flat_map(|single| single.variables())),
            cells: Some(listed().map(|single| single.cell(0).map(|variable| variable.0)).collect()),
            singles: Some(
                listed().map(|single| Place::new(reading, single.name.to_string(), single.name_span)).collect(),
            ),
        })
    }
}

impl Builder<'_> {
    fn children(&mut self, parent: Holder, depth: usize) -> Vec<Row> {
        let Some(first) = parent.constraints.first() else { return Vec::new() };
        let mut holders = Vec::new();
        for element in parent.element.children() {
            let mut inside = self.reading.constraints_meeting(element.span());
            let (count, start) = (inside.len(), inside.next().and_then(|id| id.index().checked_sub(first.index())));
            if let Some(constraints) = start.and_then(|start| parent.constraints.get(start..start + count)) {
                holders.push(Holder { element, constraints });
            }
        }
        let is_alike = |a: &Holder, b: &Holder| {
            let kind = |holder: &Holder| self.reading.model.constraint(holder.constraints[0]).name();
            let is_plain = |holder: &Holder| holder.constraints.len() == 1 && note(holder.element).is_none();
            parent.element.name() != "group" && is_plain(a) && is_plain(b) && kind(a) == kind(b)
        };
        let mut runs = Vec::new();
        for run in holders.chunk_by(is_alike) {
            let is_gathered = run.len() >= LEAST_RUN && (depth == 0 || run.len() < holders.len());
            runs.extend(run.chunks(if is_gathered { run.len() } else { 1 }));
        }
        self.rows(&runs, depth)
    }

    fn rows(&mut self, runs: &[&[Holder]], depth: usize) -> Vec<Row> {
        let (shown, rest) = runs.split_at(runs.len().min(MOST_CHILDREN));
        self.row_count += shown.len();
        let mut rows = shown.iter().map(|run| self.row(run, depth)).collect_vec();
        if !rest.is_empty() {
            rows.push(self.summary("the rest".to_owned(), &rest.concat()));
        }
        rows
    }

    fn row(&mut self, run: &[Holder], depth: usize) -> Row {
        let (holder, may_open) = (run[0], self.row_count < MOST_ROWS && depth < MOST_DEPTH);
        let kind = self.reading.model.constraint(holder.constraints[0]).name();
        if run.len() > 1 {
            let children = if may_open { self.rows(&run.chunks(1).collect_vec(), depth + 1) } else { Vec::new() };
            return Row { children, ..self.summary(kind.to_owned(), run) };
        }
        let (label, is_container) = match holder.element.name() {
            "block" => {
                (holder.element.text_of("class").map_or("block".to_owned(), |class| shortened(&class, 40)), true)
            }
            "group" => (format!("group of {kind}"), true),
            "slide" => (format!("slide of {kind}"), false),
            _ => (labels::label(self.reading, holder.constraints[0]), false),
        };
        let children = if is_container && may_open { self.children(holder, depth + 1) } else { Vec::new() };
        Row { note: note(holder.element), children, ..self.summary(label, run) }
    }

    fn summary(&self, label: String, run: &[Holder]) -> Row {
        let constraints = || run.iter().flat_map(|holder| holder.constraints);
        Row {
            place: Place::new(self.reading, label, Span::at(run[0].element.span().start())),
            note: None,
            count: constraints().count(),
            variables: ranges(constraints().flat_map(|&id| self.reading.model.constraint(id).scope())),
            conflict: constraints().any(|id| self.conflict.binary_search(id).is_ok()),
            children: Vec::new(),
        }
    }
}

fn note(element: Element) -> Option<String> {
    element.attribute("note").map(|note| shortened(note.content().text(), 160))
}

fn ranges(variables: impl IntoIterator<Item = VariableId>) -> Vec<[u32; 2]> {
    let singles = variables.into_iter().sorted_unstable().map(|variable| [variable.0; 2]);
    singles.coalesce(|a, b| if b[0] <= a[1] + 1 { Ok([a[0], b[1]]) } else { Err((a, b)) }).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ide::testing::{FIXTURES, open};

    fn check_adds_up(row: &Row) {
        let cells = |row: &Row| row.variables.iter().flat_map(|&[first, last]| first..=last).collect_vec();
        if !row.children.is_empty() {
            assert_eq!(row.children.iter().map(|child| child.count).sum::<usize>(), row.count);
            assert_eq!(row.children.iter().flat_map(cells).sorted().dedup().collect_vec(), cells(row));
        }
        for inner in &row.children {
            check_adds_up(inner);
        }
    }

    #[test]
    fn every_constraint_is_in_one_row_of_each_level() {
        let many = format!(
            "<block><group><intension> ne(%0,1) </intension>{}</group></block>",
            "<args> x[0][0] </args>".repeat(200)
        );
        let crowded = FIXTURES[5].replace("</constraints>", &format!("{many}</constraints>"));
        for text in FIXTURES.into_iter().chain([crowded.as_str()]) {
            let reading = open(text).reading;
            let (rows, model) = (Overview::new(&reading, &[]).rows, &reading.model);
            assert_eq!(
                rows.iter().map(|row| row.count).sum::<usize>(),
                model.constraints.len() + model.objective.iter().len()
            );
            for inner in &rows {
                check_adds_up(inner);
            }
        }
    }
}
