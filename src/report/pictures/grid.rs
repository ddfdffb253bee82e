//! Each array in its own shape, and a table of the other variables.

use std::collections::BTreeSet;

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::scene::Scene;
use super::{Gallery, Heading, Item, MOST_ITEMS, Picture};
use crate::model::{Constraint, Expression, VariableKind};
use crate::reader::Declaration;
use crate::text::shortened;

/// More colours than this cannot be told apart.
const MOST_COLOURS: usize = 8;
/// A grid that is cut keeps at least this many cells, so that a large array does not hide those after it.
const LEAST_CELLS: usize = 100;

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Grid {
    pub heading: Heading,
    /// The size of each dimension. With one it is a list; with more than two, a grid for each leading index.
    pub shape: Vec<usize>,
    /// In row-major order, and only the first rows of a large array. `None` where the array has no variable.
    pub cells: Vec<Option<Item>>,
    /// For each dimension, the names of its indexes. Empty where it has none.
    pub labels: Vec<Vec<String>>,
    /// The height and width of the boxes that tile it, if an `allDifferent` holds in each.
    pub boxes: Option<[usize; 2]>,
    /// Its values in order, if they are so few and so often repeated that a colour for each shows a pattern.
    pub palette: Vec<String>,
    /// The value that only fills its rows up.
    pub padding: Option<String>,
}

pub fn add_all(scene: &Scene, gallery: &mut Gallery) {
    let declarations = scene.reading.declarations.all().iter();
    let is_drawn =
        |declared: &&Declaration| !declared.is_auxiliary() && declared.variables().any(|own| scene.has_news_of(own));
    let declarations = declarations.filter(is_drawn);
    let (singles, arrays): (Vec<_>, Vec<_>) = declarations.partition(|declared| declared.dimensions.is_empty());
    let mut room = MOST_ITEMS;
    let mut arrays = arrays.into_iter().sorted_by_key(|array| array.dimensions.len() == 1);
    let mut hidden_cells = 0;
    for array in arrays.by_ref().take(MOST_ITEMS / LEAST_CELLS) {
        let grid = draw(scene, array, room.max(LEAST_CELLS));
        room = room.saturating_sub(grid.cells.len());
        hidden_cells += array.cell_count() - grid.cells.len();
        gallery.pictures.push(Picture::Grid(grid));
    }
    let variables = singles.iter().flat_map(|single| single.variables());
    let items = variables.take(room.max(LEAST_CELLS)).map(|variable| scene.variable_item(variable)).collect_vec();
    hidden_cells += arrays.map(|array| array.cell_count()).sum::<usize>() + singles.len() - items.len();
    if !items.is_empty() {
        gallery.pictures.push(Picture::Table { items });
    }
    gallery.leave_out(hidden_cells, "more variable");
}

fn draw(scene: &Scene, array: &Declaration, room: usize) -> Grid {
    let width = array.dimensions[array.dimensions.len() - 1];
    let whole_rows = if room >= width { room - room % width } else { room };
    let cell = |position| array.cell(position).map(|variable| scene.variable_item(variable));
    let cells = (0..array.cell_count().min(whole_rows)).map(cell).collect_vec();
    let element = scene.reading.tree.element_at(array.name_span.start());
    let note = element.and_then(|element| element.attribute("note")).map(|note| shortened(note.content().text(), 200));
    Grid {
        heading: scene.heading_at(array.shape(), note, array.name_span),
        shape: array.dimensions.clone(),
        cells,
        labels: (0..array.dimensions.len()).map(|own| scene.reading.index_labels(array, own).to_vec()).collect(),
        boxes: boxes(scene, array),
        palette: palette(scene, array),
        padding: super::rows::padding(scene, array)
            .zip(array.variables().next())
            .map(|(value, first)| scene.model.value_name(first, value)),
    }
}

fn palette(scene: &Scene, array: &Declaration) -> Vec<String> {
    let (Some(solution), Some(first)) = (scene.solution, array.variables().next()) else { return Vec::new() };
    let values = array.variables().map(|variable| solution[variable.index()]).unique().take(MOST_COLOURS + 1);
    let values = values.sorted_unstable().collect_vec();
    let is_symbolic = scene.model.variable(first).kind == VariableKind::Symbolic;
    if !(2..=MOST_COLOURS).contains(&values.len()) || (!is_symbolic && array.variables().len() < 3 * values.len()) {
        return Vec::new();
    }
    values.into_iter().map(|value| scene.model.value_name(first, value)).collect()
}

fn boxes(scene: &Scene, array: &Declaration) -> Option<[usize; 2]> {
    let &[rows, columns] = &array.dimensions[..] else { return None };
    if array.variables().len() != rows * columns {
        return None;
    }
    let first = array.variables().next()?.index();
    let place = |term: &Expression| match term {
        Expression::Variable(variable) if (first..first + rows * columns).contains(&variable.index()) => {
            Some(((variable.index() - first) / columns, (variable.index() - first) % columns))
        }
        _ => None,
    };
    let mut found = BTreeSet::new();
    for constraint in &scene.model.constraints {
        let Constraint::AllDifferent { list, .. } = constraint else { continue };
        let Some(cells) = list.iter().map(place).collect::<Option<BTreeSet<_>>>() else { continue };
        let (Some(&(top, left)), Some(&(bottom, right))) = (cells.first(), cells.last()) else { continue };
        let (height, width) = (bottom - top + 1, right.saturating_sub(left) + 1);
        let is_full = cells.len() == height * width && cells.iter().all(|cell| (left..=right).contains(&cell.1));
        if is_full && height > 1 && width > 1 && top % height == 0 && left % width == 0 {
            found.insert(([height, width], top, left));
        }
    }
    let sizes = found.into_iter().map(|(size, ..)| size).dedup_with_count();
    let mut tilings = sizes.filter(|&(count, [height, width])| count > 1 && count * height * width == rows * columns);
    tilings.next().map(|(_, size)| size)
}
