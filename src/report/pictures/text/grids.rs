//! Arrays and single variables, in characters.

use std::ops::Range;

use itertools::Itertools;

use super::{Drawing, Ink, Stroke};
use crate::report::pictures::Item;
use crate::report::pictures::grid::Grid;
use crate::text::shortened;

const LONGEST_VALUE: usize = 20;

/// The widths that line a grid's columns up.
#[derive(Clone, Copy)]
struct Columns {
    /// Of the indexes on the left.
    margin: usize,
    value: usize,
    /// 1 if values may stand between signs, and else 0.
    sign: usize,
}

impl Columns {
    fn cell(self) -> usize {
        self.value + 1 + self.sign
    }
}

fn value_text(item: &Item) -> String {
    if item.value.is_empty() { "·".to_owned() } else { shortened(&item.value, LONGEST_VALUE) }
}

impl Drawing {
    pub(super) fn add_grid(&mut self, grid: &Grid) {
        let key = grid.padding.as_ref().map_or(String::new(), |padding| format!(", with · for {padding}"));
        self.add_heading(&grid.heading, &format!("{}{key}", grid.heading.title));
        let (&width, outer) = grid.shape.split_last().unwrap_or((&1, &[]));
        let longest = |dimension: usize| {
            let last = grid.shape[dimension].saturating_sub(1).to_string().len();
            (0..grid.labels[dimension].len())
                .map(|index| grid.index_text(dimension, index).chars().count())
                .max()
                .unwrap_or(last)
        };
        let value_room = |value: usize| value.max(longest(outer.len()));
        let value = grid.cells.iter().flatten().map(|item| value_text(item).chars().count()).max().unwrap_or(1);
        let sign = usize::from(grid.cells.iter().flatten().any(|item| !item.marks.is_empty()));
        let Some((&height, leading)) = outer.split_last() else {
            return self.add_list(grid, Columns { margin: 2, value: value_room(value), sign });
        };
        let columns = Columns { margin: longest(leading.len()) + 2, value: value_room(value), sign };
        for (layer, cells) in grid.cells.chunks(height * width).enumerate() {
            if !leading.is_empty() {
                let name = grid.heading.title.split('[').next().unwrap_or_default();
                self.add_line(&format!("  {name}{}", grid.layer_indexes(layer, leading)), Ink::Title);
            }
            for band in self.bands(width.min(cells.len()), columns, grid.boxes.map(|size| size[1])) {
                self.add_band(cells, width, band, columns, grid);
            }
        }
    }

    /// The columns that fit side by side.
    fn bands(&self, count: usize, columns: Columns, box_width: Option<usize>) -> Vec<Range<usize>> {
        let walls = box_width.map_or(0, |box_width| 2 * (count / box_width));
        let fitting = (self.width.saturating_sub(columns.margin + walls) / columns.cell()).max(1);
        let step = if fitting >= count || fitting < 10 { fitting } else { fitting - fitting % 5 };
        (0..count).step_by(step).map(|first| first..count.min(first + step)).collect()
    }

    fn add_list(&mut self, grid: &Grid, columns: Columns) {
        for band in self.bands(grid.cells.len(), columns, None) {
            self.add_indexes(grid, &band, columns, None);
            self.lines.push(vec![Stroke::blank(2)]);
            for cell in &grid.cells[band] {
                self.push_cell(cell.as_ref(), columns);
            }
        }
    }

    fn add_indexes(&mut self, grid: &Grid, band: &Range<usize>, columns: Columns, box_width: Option<usize>) {
        let mut text = " ".repeat(columns.margin);
        for column in band.clone() {
            if is_wall(column, band.start, box_width) {
                text += &" ".repeat(2 - columns.sign);
            }
            let index = grid.index_text(grid.shape.len() - 1, column);
            text += &format!(" {index:>0$}{1}", columns.value, " ".repeat(columns.sign));
        }
        self.add_line(&text, Ink::Faint);
    }

    fn add_band(&mut self, cells: &[Option<Item>], width: usize, band: Range<usize>, columns: Columns, grid: &Grid) {
        let Grid { boxes, padding, .. } = grid;
        let (box_height, box_width) = (boxes.map(|size| size[0]), boxes.map(|size| size[1]));
        self.add_indexes(grid, &band, columns, box_width);
        for (row, cells) in cells.chunks(width).enumerate() {
            if is_wall(row, 0, box_height) {
                let crossing = if columns.sign == 0 { "─┼" } else { "┼" };
                let wall = |column| if is_wall(column, band.start, box_width) { crossing } else { "" };
                let rule = band.clone().map(|column| wall(column).to_owned() + &"─".repeat(columns.cell())).join("");
                self.add_line(&(" ".repeat(columns.margin) + &rule), Ink::Faint);
            }
            let index = grid.index_text(grid.shape.len() - 2, row);
            self.add_line(&format!("{index:>0$} ", columns.margin - 1), Ink::Faint);
            for column in band.clone() {
                if is_wall(column, band.start, box_width) {
                    self.push(Stroke::new(if columns.sign == 0 { " │" } else { "│" }, Ink::Faint));
                }
                match &cells[column] {
                    Some(item) if item.marks.is_empty() && padding.as_ref() == Some(&item.value) => {
                        let dot = format!("{:>1$}{2}", "·", columns.cell() - columns.sign, " ".repeat(columns.sign));
                        self.push(Stroke::of(item, &dot, Ink::Faint));
                    }
                    cell => self.push_cell(cell.as_ref(), columns),
                }
            }
        }
    }

    fn push_cell(&mut self, cell: Option<&Item>, columns: Columns) {
        let Some(item) = cell else { return self.push(Stroke::blank(columns.cell())) };
        let mut stroke = self.marked(item, &value_text(item));
        let after = if item.marks.is_empty() { columns.sign } else { 0 };
        stroke.text = format!("{:>2$}{}", stroke.text, " ".repeat(after), columns.cell() - after);
        self.push(stroke);
    }

    pub(super) fn add_table(&mut self, items: &[Item]) {
        let name_width = items.iter().map(|item| item.name.chars().count()).max().unwrap_or(0).min(self.width / 2);
        let values = items.iter().map(|item| self.marked(item, &value_text(item))).collect_vec();
        let value_width = values.iter().map(Stroke::width).max().unwrap_or(0);
        let entry = |(item, value): (&Item, Stroke)| {
            let padding = Stroke::blank(value_width - value.width());
            vec![Stroke::of(item, &format!("{:name_width$} = ", item.name), Ink::Plain), value, padding]
        };
        self.add_wrapped(items.iter().zip(values).map(entry).collect(), "   ");
    }
}

fn is_wall(position: usize, first: usize, period: Option<usize>) -> bool {
    position > first && period.is_some_and(|period| position.is_multiple_of(period))
}

impl Grid {
    fn index_text(&self, dimension: usize, index: usize) -> String {
        self.labels[dimension].get(index).map_or_else(|| index.to_string(), |label| shortened(label, LONGEST_VALUE))
    }

    /// `[1][2]`, for the layer with that number in row-major order.
    fn layer_indexes(&self, mut layer: usize, sizes: &[usize]) -> String {
        let mut text = String::new();
        for (dimension, size) in sizes.iter().enumerate().rev() {
            text.insert_str(0, &format!("[{}]", self.index_text(dimension, layer % size)));
            layer /= size;
        }
        text
    }
}
