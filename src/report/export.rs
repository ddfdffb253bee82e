//! A solution as a file, in a form that `Reading::read_solution` reads back.

use itertools::Itertools;
use serde_json::Value as Json;

use super::values::instantiation;
use crate::model::{Model, Value, VariableId};
use crate::reader::{Declaration, Reading};
use crate::solvers::{Solution, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Csv,
    Json,
    Xml,
}

impl Format {
    pub fn of_file(name: &str) -> Result<Self, String> {
        match name.rsplit('.').next().unwrap_or_default().to_ascii_lowercase().as_str() {
            "csv" => Ok(Self::Csv),
            "json" => Ok(Self::Json),
            "xml" => Ok(Self::Xml),
            _ => Err(format!("{name}: the name of a solution's file ends in .csv, .json or .xml")),
        }
    }

    pub fn write(self, reading: &Reading, solution: &Solution, status: Status) -> String {
        match self {
            Self::Csv => csv(reading, &solution.values),
            Self::Json => json(reading, &solution.values),
            Self::Xml => instantiation(reading, solution, status) + "\n",
        }
    }
}

/// A line for each declaration. It leaves out pycsp3's own variables, as does the CSV.
fn json(reading: &Reading, values: &[Value]) -> String {
    let line = |declared: &Declaration| {
        format!(
            "  {}: {}",
            Json::from(&*declared.name),
            nested(&reading.model, declared, &declared.dimensions, 0, values)
        )
    };
    format!("{{\n{}\n}}\n", reading.declarations.own().map(line).join(",\n"))
}

fn nested(model: &Model, array: &Declaration, sizes: &[usize], position: usize, values: &[Value]) -> Json {
    match (sizes.split_first(), sizes.is_empty().then(|| array.cell(position)).flatten()) {
        (Some((&size, inner)), _) => {
            (0..size).map(|index| nested(model, array, inner, position * size + index, values)).collect()
        }
        (None, Some(cell)) => model.symbol(cell, values[cell.index()]).map_or(values[cell.index()].into(), Json::from),
        (None, None) => Json::Null,
    }
}

/// The grid of a model that is one matrix, and else rows of `variable,value`.
fn csv(reading: &Reading, values: &[Value]) -> String {
    let (model, own) = (&reading.model, reading.declarations.own().collect_vec());
    let cell = |variable: VariableId| {
        let value = values[variable.index()];
        let label = model.labels_of(variable).and_then(|labels| labels.of_value(value));
        label.or(model.symbol(variable, value)).map_or_else(|| value.to_string(), as_text)
    };
    let mut rows: Vec<Vec<String>> = Vec::new();
    if let [array] = own[..]
        && let [height @ (2..), width @ (2..)] = array.dimensions[..]
        && array.variables().len() == height * width
    {
        // Headers with a letter cannot be taken for values.
        let head = |dimension: usize, index: usize| match reading.index_labels(array, dimension).get(index) {
            Some(label) => as_text(label),
            None if dimension == 0 => format!("{}[{index}][]", array.name),
            None => format!("{}[][{index}]", array.name),
        };
        rows.push([String::new()].into_iter().chain((0..width).map(|column| head(1, column))).collect());
        for (row, cells) in (&array.variables().chunks(width)).into_iter().enumerate() {
            rows.push([head(0, row)].into_iter().chain(cells.map(cell)).collect());
        }
    } else {
        rows.push(vec!["variable".to_owned(), "value".to_owned()]);
        let variables = own.iter().flat_map(|declared| declared.variables());
        rows.extend(variables.map(|variable| vec![as_text(&model.variable(variable).name), cell(variable)]));
    }
    let mut writer = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("the rows are equally long");
    }
    let text = String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned();
    // Excel takes a file without this mark to be in the system's code page.
    if text.is_ascii() { text } else { format!("\u{feff}{text}") }
}

/// A spreadsheet would take `=A1` for a formula, `007` for a number, `TRUE` for a Boolean and `MAR1` for a date.
fn as_text(text: &str) -> String {
    const MONTHS: [&str; 12] = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"];
    let lower = text.to_lowercase();
    let is_date =
        lower.ends_with(|last: char| last.is_ascii_digit()) && MONTHS.iter().any(|month| lower.starts_with(month));
    let is_plain = text.starts_with(|first: char| first.is_alphabetic() || first == '_');
    if is_plain && !is_date && lower != "true" && lower != "false" { text.to_owned() } else { format!("'{text}") }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::Source;

    fn round_trips(instance: &str, values: Vec<Value>) -> String {
        let reading = Reading::new(Source::new(instance), None);
        let solution = Solution { values, objective: None };
        for format in [Format::Csv, Format::Json, Format::Xml] {
            let text = format.write(&reading, &solution, Status::Sat);
            assert_eq!(reading.read_solution(&text), Ok(solution.values.iter().copied().map(Some).collect()), "{text}");
        }
        Format::Csv.write(&reading, &solution, Status::Sat)
    }

    #[test]
    fn what_is_written_reads_back_and_text_stays_text() {
        let declaring =
            |variables| format!("<instance format='XCSP3' type='CSP'><variables>{variables}</variables></instance>");
        let grid = round_trips(&declaring("<array id='x' size='[2][3]'> -1..9 </array>"), vec![0, 1, 2, 1, -1, 9]);
        assert_eq!(grid, ",x[][0],x[][1],x[][2]\r\nx[0][],0,1,2\r\nx[1][],1,-1,9\r\n");
        let holed = "<array id='y' size='[2][2]'><domain for='y[0][1] y[1][]'> 0..5 </domain></array>
            <array id='s' size='[3]' type='symbolic'> TRUE MAR1 red </array>";
        assert!(
            round_trips(&declaring(holed), vec![3, 4, 5, 0, 1, 2]).ends_with("'TRUE\r\ns[1],'MAR1\r\ns[2],red\r\n")
        );
        assert_eq!(["=1+1", "@a", "-b", "a=b"].map(as_text), ["'=1+1", "'@a", "'-b", "a=b"]);
    }
}
