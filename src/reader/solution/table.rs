//! A solution in CSV, as people and spreadsheets keep it: rows of `variable,value`, or else the grid of an array.

use itertools::Itertools;

use super::grid::{self, Row};
use super::labelled;
use crate::model::Assignment;
use crate::reader::Reading;
use crate::text::shortened;

const SEPARATORS: [u8; 5] = *b",;\t| ";
/// The separator is chosen on so many bytes.
const SAMPLE_BYTES: usize = 64 << 10;

pub fn read(reading: &Reading, text: &str) -> Result<Assignment, String> {
    // The crate counts no line that ends with a bare carriage return.
    let text = &text.replace("\r\n", "\n").replace('\r', "\n");
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    let value_count = |&separator: &u8| {
        let cells = rows(reading, sample, separator).into_iter().flat_map(|row| row.cells);
        std::cmp::Reverse(cells.filter(|cell| grid::is_value(reading, cell)).count())
    };
    let rows = rows(reading, text, SEPARATORS.into_iter().min_by_key(value_count).unwrap_or(b','));
    if let Some(fault) = labelled::missing_label(reading, &rows) {
        return Err(fault);
    }
    let rows = labelled::in_order(reading, &rows).unwrap_or(rows);
    if !rows.iter().flat_map(|row| &row.cells).any(|cell| grid::is_value(reading, cell)) {
        return Err(
            "This has no values of the model. They are numbers or its symbols, as CSV, JSON or an `<instantiation>`"
                .to_owned(),
        );
    }
    // Listing the cells of a whole array for each text of a large file would take for ever.
    let is_many = |cell: &str| {
        cell.contains("[]")
            || cell.contains("..")
            || reading.declarations.get(cell).is_some_and(|own| own.cell_count() > 1)
    };
    let is_name =
        |cell: &String| !grid::is_value(reading, cell) && !is_many(cell) && reading.one_variable(cell).is_ok();
    let name_count = |row: &Row| row.cells.iter().filter(|cell| is_name(cell)).count();
    match rows.iter().position(|row| name_count(row) > 0) {
        Some(first) if name_count(&rows[first]) > 1 && rows[first + 1..].iter().all(|row| name_count(row) == 0) => {
            read_under_names(reading, &rows[first], &rows[first + 1..])
        }
        Some(first) => {
            let names = rows[first].cells.iter().position(is_name).unwrap_or(0);
            read_pairs(reading, &rows[..first], &rows[first..], names)
        }
        None => read_by_slices(reading, &rows).unwrap_or_else(|| grid::read(reading, rows)),
    }
}

/// Without the blank ones and the comments.
fn rows(reading: &Reading, text: &str, separator: u8) -> Vec<Row> {
    let mut builder = csv::ReaderBuilder::new();
    let mut reader = builder.has_headers(false).flexible(true).delimiter(separator).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    for record in reader.records().map_while(Result::ok) {
        let mut cells = record.iter().map(|cell| plain(reading, cell)).collect_vec();
        if separator == b' ' {
            cells.retain(|cell| !cell.is_empty());
        }
        // A record's position is before the empty lines that it skips.
        let (line, start) = record.position().map_or((0, 0), |position| (position.line(), position.byte()));
        let skipped = text.as_bytes()[start as usize..].iter().take_while(|&&byte| byte == b'\n').count();
        if cells.iter().any(|cell| !cell.is_empty()) && !cells[0].starts_with("# ") {
            rows.push(Row { line: line as usize + skipped, cells });
        }
    }
    rows
}

/// Undoes what spreadsheets do to a value: `'a`, `="3"`, `3.00`, `3E+00`, `−2`, `TRUE`. `1.000` stays, since it may be
/// 1000, and so does a large number with an exponent, which may have been rounded.
fn plain(reading: &Reading, cell: &str) -> String {
    let cell = cell.trim().trim_start_matches('\'');
    let cell = cell.strip_prefix("=\"").or(cell.strip_prefix('"')).map_or(cell, |rest| rest.trim_end_matches('"'));
    if reading.declarations.symbol(cell).is_some() || reading.is_value_label(cell) {
        return cell.to_owned();
    }
    let signed = cell.replace('−', "-");
    if signed.contains(['e', 'E'])
        && let Some(number) = signed.parse::<f64>().ok().filter(|number| number.fract() == 0.0 && number.abs() < 1e6)
    {
        return (number as i64).to_string();
    }
    match signed.split_once(['.', ',']) {
        Some((whole, "0" | "00")) if whole.parse::<i64>().is_ok() => whole.to_owned(),
        _ if cell.eq_ignore_ascii_case("true") => "1".to_owned(),
        _ if cell.eq_ignore_ascii_case("false") => "0".to_owned(),
        _ => signed,
    }
}

/// `names` is the column of the variables.
fn read_pairs(reading: &Reading, heading: &[Row], rows: &[Row], names: usize) -> Result<Assignment, String> {
    let is_value = |cell: &String| grid::is_value(reading, cell);
    let titled = heading.last().and_then(|row| row.cells.iter().position(|cell| cell.eq_ignore_ascii_case("value")));
    let filled = rows.iter().flat_map(|row| row.cells.iter().positions(is_value)).unique().collect_vec();
    let values = match (titled, &filled[..]) {
        (Some(column), _) | (None, &[column]) => column,
        _ => {
            let line = rows.iter().find(|row| row.cells.iter().filter(|cell| is_value(cell)).count() != 1);
            let line = line.unwrap_or(&rows[0]).line;
            return Err(format!(
                "Line {line}: it is not clear which column has the values. Give it the header `value`"
            ));
        }
    };
    // A misspelt first name must not pass for a title.
    let is_pair = |row: &&Row| row.cell(names).contains('[') && grid::is_value(reading, row.cell(values));
    let mut assignment = vec![None; reading.model.variables.len()];
    for row in heading.iter().filter(is_pair).chain(rows) {
        let (name, word) = (row.cell(names), row.cell(values));
        let given = match reading.one_variable(name) {
            _ if word.is_empty() || word == "*" || word.eq_ignore_ascii_case("value") => Ok(()),
            Ok(variable) => reading.give_value(&mut assignment, variable, word),
            Err(_) if name.starts_with("aux_gb") || name.eq_ignore_ascii_case("total") => Ok(()),
            Err(fault) => Err(fault),
        };
        given.map_err(|fault| format!("Line {}: {fault}", row.line))?;
    }
    Ok(assignment)
}

/// A header of variables, and one row of their values.
fn read_under_names(reading: &Reading, header: &Row, rows: &[Row]) -> Result<Assignment, String> {
    let filled = rows.iter().filter(|row| row.cells.iter().any(|cell| grid::is_value(reading, cell))).collect_vec();
    let [row] = filled[..] else {
        return Err(format!("The variables of line {} need one row of values, not {}", header.line, filled.len()));
    };
    let mut assignment = vec![None; reading.model.variables.len()];
    for (name, word) in header.cells.iter().zip(&row.cells).filter(|(_, word)| !word.is_empty() && *word != "*") {
        let given = match reading.one_variable(name) {
            Ok(variable) => reading.give_value(&mut assignment, variable, word),
            Err(_) if name.is_empty() || !grid::is_value(reading, word) => Ok(()),
            Err(_) => Err(format!("`{}` is not a variable of this instance", shortened(name, 40))),
        };
        given.map_err(|fault| format!("Line {}: {fault}", row.line))?;
    }
    Ok(assignment)
}

/// A grid with headers such as `x[][2]` and labels such as `x[5][]`, whose rows and columns may have been sorted.
/// `None` if it lacks either.
fn read_by_slices(reading: &Reading, rows: &[Row]) -> Option<Result<Assignment, String>> {
    // The headers and the labels each name every cell once, and the headers are looked at twice.
    let room = std::cell::Cell::new(4 * reading.model.variables.len());
    let slice = |cell: &String| {
        let cells =
            if cell.contains("[]") && room.get() > 0 { reading.declarations.resolve(cell)? } else { return None };
        room.set(room.get().saturating_sub(cells.len()));
        Some(cells)
    };
    let top = rows.iter().position(|row| row.cells.iter().filter_map(slice).count() > 1)?;
    let columns = rows[top].cells.iter().map(slice).collect_vec();
    let mut labelled =
        rows[top + 1..].iter().filter_map(|row| Some((row, row.cells.iter().find_map(slice)?))).peekable();
    labelled.peek()?;
    let mut assignment = vec![None; reading.model.variables.len()];
    for (row, own) in labelled {
        for (column, word) in columns.iter().zip(&row.cells).filter(|(_, word)| !word.is_empty() && *word != "*") {
            let Some(column) = column else { continue };
            let (few, many) = if own.len() < column.len() { (&own, column) } else { (column, &own) };
            let given = match few.iter().filter(|cell| many.binary_search(cell).is_ok()).exactly_one() {
                Ok(&variable) => reading.give_value(&mut assignment, variable, word),
                Err(_) => Err("its label and a header have no one cell in common".to_owned()),
            };
            if let Err(fault) = given {
                return Some(Err(format!("Line {}: {fault}", row.line)));
            }
        }
    }
    Some(if room.get() == 0 {
        Err("The grid names its rows or columns several times".to_owned())
    } else {
        Ok(assignment)
    })
}
