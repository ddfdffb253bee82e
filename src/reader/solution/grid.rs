//! The grid of one array, among the titles, headers, labels and notes of a sheet.

use std::ops::Range;

use itertools::Itertools;

use crate::model::{Assignment, Value};
use crate::reader::{Declaration, Reading};
use crate::text::{counted, listed};

#[derive(Clone)]
pub struct Row {
    /// From 1.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }
}

pub fn is_value(reading: &Reading, cell: &str) -> bool {
    cell == "*"
        || cell.parse::<Value>().is_ok()
        || reading.declarations.symbol(cell).is_some()
        || reading.is_value_label(cell)
}

/// The part of the sheet that holds values. Its first row or column may still be a header or labels in numbers.
struct Block<'a> {
    reading: &'a Reading,
    rows: Vec<Row>,
    columns: Range<usize>,
}

pub fn read(reading: &Reading, rows: Vec<Row>) -> Result<Assignment, String> {
    let block = Block::new(reading, &rows);
    let with_blanks = block.with_blanks(&rows);
    let arrays = reading.declarations.own().filter(|declared| !declared.dimensions.is_empty()).collect_vec();
    let mut attempts = arrays
        .iter()
        .map(|array| block.assignment(array).or_else(|fault| with_blanks.assignment(array).or(Err(fault))))
        .collect_vec();
    let fitting = attempts.iter().positions(Result::is_ok).collect_vec();
    let advice = "Write rows of `variable,value`";
    let shapes = |positions: &mut dyn Iterator<Item = usize>| {
        listed(positions.map(|position| format!("`{}`", arrays[position].shape())), 4)
    };
    match (&fitting[..], arrays.len()) {
        (&[only], _) => attempts.swap_remove(only),
        ([], 0) => Err(format!("No row names a variable, and there is no array for a grid. {advice}")),
        ([], 1) => attempts.swap_remove(0),
        ([], count) => Err(format!("{} fits none of {}. {advice}", block.size(), shapes(&mut (0..count)))),
        _ => Err(format!("The grid fits each of {}. {advice}", shapes(&mut fitting.iter().copied()))),
    }
}

impl<'a> Block<'a> {
    fn new(reading: &'a Reading, rows: &[Row]) -> Self {
        let value_count = |row: &Row| row.cells.iter().filter(|cell| is_value(reading, cell)).count();
        let rows = rows.iter().filter(|row| value_count(row) > 0).cloned().collect_vec();
        // For each column: whether it has a value, and its values less its other texts.
        let mut tallies = vec![(false, 0isize); rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)];
        for (column, cell) in rows.iter().flat_map(|row| row.cells.iter().enumerate()) {
            if is_value(reading, cell) {
                tallies[column] = (true, tallies[column].1 + 1);
            } else if !cell.is_empty() {
                tallies[column].1 -= 1;
            }
        }
        let holds_values = |&(has_value, lead): &(bool, isize)| has_value && lead >= 0;
        let first = tallies.iter().position(holds_values).unwrap_or(0);
        let columns = first..tallies.iter().rposition(holds_values).map_or(first, |last| last + 1);
        Self { reading, rows, columns }
    }

    /// With the rows that have only a label, and the columns that have only a header: their values are left open.
    fn with_blanks(&self, all: &[Row]) -> Self {
        let filled = |row: &Row| row.cells.iter().positions(|cell| !cell.is_empty()).collect_vec();
        let top = all.iter().position(|row| filled(row).len() > 2).unwrap_or(0);
        let has_values = |row: &Row| self.rows.binary_search_by_key(&row.line, |own| own.line).is_ok();
        let is_label = |row: &Row| {
            row.cells.len() >= self.columns.end && matches!(filled(row)[..], [only] if only < self.columns.start)
        };
        let rows = all.iter().skip(top).filter(|row| has_values(row) || is_label(row)).cloned().collect_vec();
        let is_blank = |column: usize| rows.iter().all(|row| row.cell(column).is_empty());
        let is_open =
            |column: &usize| all.get(top).is_some_and(|header| !header.cell(*column).is_empty()) && is_blank(*column);
        let start = (0..self.columns.start).rev().take_while(is_open).last().unwrap_or(self.columns.start);
        let end = (self.columns.end..).take_while(is_open).last().map_or(self.columns.end, |last| last + 1);
        Self { reading: self.reading, rows, columns: start..end }
    }

    fn size(&self) -> String {
        format!("The grid of {} and {}", counted(self.rows.len(), "row"), counted(self.columns.len(), "column"))
    }

    fn assignment(&self, array: &Declaration) -> Result<Assignment, String> {
        let width = array.dimensions.last().copied().unwrap_or(1);
        let height = array.cell_count() / width;
        let upright = self.assignment_in(array, height, width);
        if array.dimensions.len() == 1 {
            upright.or_else(|fault| self.assignment_in(array, width, 1).or(Err(fault)))
        } else {
            upright
        }
    }

    fn assignment_in(&self, array: &Declaration, height: usize, width: usize) -> Result<Assignment, String> {
        let (rows, columns) = self.without_numbering(array, height, width);
        if (rows.len(), columns.len()) != (height, width) {
            return Err(self.misfit(array, rows, columns.len(), [height, width]));
        }
        let mut assignment = vec![None; self.reading.model.variables.len()];
        for (index, row) in rows.iter().enumerate() {
            for (offset, column) in columns.clone().enumerate() {
                let Some(variable) = array.cell(index * width + offset) else { continue };
                let given = match row.cells.get(column).map(String::as_str) {
                    Some("" | "*") => Ok(()),
                    Some(word) => self.reading.give_value(&mut assignment, variable, word),
                    None => Err(format!(
                        "the row ends after {}, where `{}` has {width}",
                        counted(offset, "value"),
                        array.shape()
                    )),
                };
                given.map_err(|fault| format!("Line {}: {fault}", row.line))?;
            }
        }
        Ok(assignment)
    }

    /// Numbers are a header or labels if they count up by one and are one line too many, or cannot be values.
    fn without_numbering(&self, array: &Declaration, height: usize, width: usize) -> (&[Row], Range<usize>) {
        let (mut rows, mut columns) = (&self.rows[..], self.columns.clone());
        let domains = array.variables().map(|variable| &self.reading.model.variable(variable).domain);
        let domains = domains.dedup().collect_vec();
        let is_foreign = |number: &Value| domains.iter().all(|domain| !domain.contains(*number));
        let numbers =
            |cells: &mut dyn Iterator<Item = &str>| cells.map(|cell| cell.parse().ok()).collect::<Option<Vec<Value>>>();
        let counts_up = |numbers: &[Value]| numbers.windows(2).all(|pair| pair[0].checked_add(1) == Some(pair[1]));
        let last_columns = columns.end.saturating_sub(width).max(columns.start)..columns.end;
        // A title may have a number in it, as in "Week,12".
        let is_title =
            |row: &Row| 2 * last_columns.clone().filter(|&own| is_value(self.reading, row.cell(own))).count() < width;
        while rows.len() > height && is_title(&rows[0]) {
            rows = &rows[1..];
        }
        if let Some(top) = rows.first().and_then(|row| numbers(&mut last_columns.clone().map(|own| row.cell(own))))
            // The days of a month begin again.
            && top.split(|&day| day == 1).filter(|days| !days.is_empty()).all(counts_up)
            && (counts_up(&top) || (top.iter().all_unique() && top.iter().any(is_foreign)))
            && (rows.len() == height + 1 || (width > 2 && rows.len() > 1 && top.iter().any(is_foreign)))
        {
            rows = &rows[1..];
        }
        if let Some(left) = numbers(&mut rows.iter().map(|row| row.cell(columns.start))) {
            let is_extra = columns.len() == width + 1;
            let is_numbering = counts_up(&left) && (is_extra || (rows.len() > 2 && left.iter().any(is_foreign)));
            if columns.len() > 1 && (is_numbering || (is_extra && left.iter().all(is_foreign))) {
                columns.start += 1;
            }
        }
        (rows, columns)
    }

    fn misfit(&self, array: &Declaration, rows: &[Row], column_count: usize, [height, width]: [usize; 2]) -> String {
        let (first, last) = (rows.first().map_or(0, |row| row.line), rows.last().map_or(0, |row| row.line));
        let longer = rows.iter().filter(|row| is_value(self.reading, row.cell(self.columns.end - 1))).collect_vec();
        let advice = match longer[..] {
            _ if (rows.len(), column_count) == (width, height) => {
                ". Its rows and columns seem to be swapped".to_owned()
            }
            [only] if column_count > width && rows.len() > 1 => {
                format!(". Line {} is longer than the others", only.line)
            }
            _ if rows.len() > height || column_count > width => {
                ". Remove totals and other numbers, or put a letter in them".to_owned()
            }
            _ => String::new(),
        };
        let (found_rows, found_columns) = (counted(rows.len(), "row"), counted(column_count, "column"));
        format!(
            "Lines {first} to {last} have {found_rows} and {found_columns} of values, where `{}` has {height} and {width}{advice}",
            array.shape()
        )
    }
}
