//! A solution in JSON: what `solve --json` prints, or an object of names and nested lists.

use serde_json::Value as Json;

use crate::model::{Assignment, VariableId};
use crate::reader::{Declaration, Reading};
use crate::text::{counted, shortened};

pub fn read(reading: &Reading, text: &str) -> Result<Assignment, String> {
    let whole: Json = serde_json::from_str(text).map_err(|error| format!("The JSON is malformed: {error}"))?;
    let mut filling = Filling { reading, assignment: vec![None; reading.model.variables.len()] };
    match (whole.get("values").filter(|values| values.is_object()).unwrap_or(&whole), whole.get("status")) {
        (Json::Object(fields), Some(Json::String(status))) if fields.is_empty() => {
            return Err(format!("This is a result without a solution: its status is `{}`", shortened(status, 20)));
        }
        (Json::Object(fields), _) => {
            for (name, value) in fields {
                filling.add(name, value)?;
            }
        }
        (lists, _) => match reading.declarations.own().collect::<Vec<_>>()[..] {
            [only] => filling.add_part(only, only.name.to_string(), &only.dimensions, 0, lists)?,
            _ => return Err("A list does not say which array it is: write {\"NAME\": […]}".to_owned()),
        },
    }
    Ok(filling.assignment)
}

struct Filling<'a> {
    reading: &'a Reading,
    assignment: Assignment,
}

impl Filling<'_> {
    fn add(&mut self, name: &str, value: &Json) -> Result<(), String> {
        let whole_name = name.trim_end_matches("[]");
        if let Some(declared) = self.reading.declarations.get(whole_name).filter(|own| own.cell_count() > 0) {
            return self.add_part(declared, whole_name.to_owned(), &declared.dimensions, 0, value);
        }
        match self.reading.one_variable(name) {
            Ok(variable) => self.add_cell(variable, value),
            // pycsp3 numbers its own variables anew after each edit.
            Err(_) if name.starts_with("aux_gb") => Ok(()),
            Err(fault) => Err(fault),
        }
    }

    /// `sizes` are the dimensions that `name` leaves open, and `position` counts the parts of that shape before it.
    fn add_part(
        &mut self,
        array: &Declaration,
        name: String,
        sizes: &[usize],
        position: usize,
        value: &Json,
    ) -> Result<(), String> {
        match (sizes.split_first(), value) {
            (_, Json::Null) => Ok(()),
            (None, _) => array.cell(position).map_or(Ok(()), |variable| self.add_cell(variable, value)),
            (Some((&size, inner)), Json::Array(items)) if items.len() == size => {
                for (index, item) in items.iter().enumerate() {
                    self.add_part(array, format!("{name}[{index}]"), inner, position * size + index, item)?;
                }
                Ok(())
            }
            (Some((size, _)), Json::Array(items)) => {
                Err(format!("`{name}` has {}, where `{}` needs {size}", counted(items.len(), "item"), array.shape()))
            }
            (Some((size, _)), _) => Err(format!("`{name}` must be a list of {size}, as in `{}`", array.shape())),
        }
    }

    fn add_cell(&mut self, variable: VariableId, value: &Json) -> Result<(), String> {
        let word = match value {
            Json::Null => return Ok(()),
            Json::String(text) if text == "*" => return Ok(()),
            Json::String(text) => text.trim().to_owned(),
            Json::Bool(truth) => u8::from(*truth).to_string(),
            other => other.to_string().trim_end_matches(".0").to_owned(),
        };
        self.reading.give_value(&mut self.assignment, variable, &word)
    }
}
