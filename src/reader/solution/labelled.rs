//! Sheets whose rows, columns or values go by the labels of a model.

use itertools::Itertools;

use super::grid::Row;
use crate::reader::{Declaration, Reading};

impl Reading {
    /// Empty if that dimension has none.
    pub fn index_labels(&self, array: &Declaration, dimension: usize) -> &[String] {
        let labels = array.variables().next().and_then(|first| self.model.labels_of(first));
        labels.and_then(|labels| labels.indexes.get(dimension)).map_or(&[], Vec::as_slice)
    }

    /// Whether it is the label of some value.
    pub(super) fn is_value_label(&self, word: &str) -> bool {
        self.model.labels.iter().any(|labels| labels.value_named(word).is_some())
    }
}

/// If the sheet has all the labels of a matrix's rows in one column, or of its columns in one row: the sheet with
/// them in the model's order and named as `x[2][]` and `x[][3]`.
pub fn in_order(reading: &Reading, rows: &[Row]) -> Option<Vec<Row>> {
    let matrices = reading.declarations.own().filter(|array| array.dimensions.len() == 2);
    let sorted = |array: &Declaration| {
        let mut rows = rows.to_vec();
        let has_header = sort_columns(&mut rows, array, reading.index_labels(array, 1));
        (sort_rows(&mut rows, array, reading.index_labels(array, 0)) || has_header).then_some(rows)
    };
    matrices.filter_map(sorted).exactly_one().ok()
}

/// A label that the sheet lacks, though it has most others in another order. By position it would be read wrongly.
pub fn missing_label(reading: &Reading, rows: &[Row]) -> Option<String> {
    let lacking = |kind: &str, cells: Vec<&str>, labels: &[String]| {
        let found = cells.iter().filter_map(|cell| labels.iter().position(|label| label == cell)).collect_vec();
        let is_shuffled = 2 * found.len() > labels.len() && found.iter().all_unique() && !found.is_sorted();
        let missing = labels.iter().enumerate().find(|(index, _)| !found.contains(index))?.1;
        (is_shuffled && !reading.is_value_label(missing))
            .then(|| format!("The {kind}s go by their names, but the {kind} of {missing} is not among them"))
    };
    reading.declarations.own().filter(|array| array.dimensions.len() == 2).find_map(|array| {
        let most = 2 * array.dimensions[0].max(array.dimensions[1]) + 10;
        let column = |column| {
            lacking("row", rows.iter().take(most).map(|row| row.cell(column)).collect(), reading.index_labels(array, 0))
        };
        let header = |row: &Row| {
            lacking("column", row.cells.iter().take(most).map(String::as_str).collect(), reading.index_labels(array, 1))
        };
        (0..3).find_map(column).or_else(|| rows.iter().take(3).find_map(header))
    })
}

/// Where each label stands among `cells`, if each does just once.
fn places<'a>(cells: impl Iterator<Item = &'a str>, labels: &[String]) -> Option<Vec<usize>> {
    let all = cells.enumerate().map(|(place, cell)| (cell, place)).into_group_map();
    let only = |label: &String| all.get(label.as_str())?.iter().copied().exactly_one().ok();
    labels.iter().map(only).collect::<Option<Vec<_>>>().filter(|places| !places.is_empty())
}

fn sort_columns(rows: &mut [Row], array: &Declaration, labels: &[String]) -> bool {
    let header = |row: &Row| places(row.cells.iter().map(String::as_str), labels);
    // Further down they would be values.
    let Some((top, places)) = rows.iter().take(3).enumerate().find_map(|(top, row)| Some((top, header(row)?))) else {
        return false;
    };
    if rows.len() - top <= array.dimensions[0] {
        return false;
    }
    let slots = places.iter().copied().sorted_unstable().collect_vec();
    for row in rows[top..].iter_mut().filter(|row| Some(&row.cells.len()) > slots.last()) {
        let cells = places.iter().map(|&place| row.cells[place].clone()).collect_vec();
        for (&slot, cell) in slots.iter().zip(cells) {
            row.cells[slot] = cell;
        }
    }
    for (index, &slot) in slots.iter().enumerate() {
        rows[top].cells[slot] = format!("{}[][{index}]", array.name);
    }
    true
}

fn sort_rows(rows: &mut [Row], array: &Declaration, labels: &[String]) -> bool {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    let in_column = |column| Some((column, places(rows.iter().map(|row| row.cell(column)), labels)?));
    let Some((column, places)) = (0..width.saturating_sub(array.dimensions[1]).min(3)).find_map(in_column) else {
        return false;
    };
    let sorted = places.iter().map(|&place| rows[place].clone()).collect_vec();
    for (index, (slot, row)) in places.into_iter().sorted_unstable().zip(sorted).enumerate() {
        rows[slot] = row;
        rows[slot].cells[column] = format!("{}[{index}][]", array.name);
    }
    true
}
