//! A solution as text: an `<instantiation>`, on its own, in a comment or as a solver prints it, or else JSON or CSV.

mod grid;
mod json;
mod labelled;
mod table;
#[cfg(test)]
mod tests;

use itertools::Itertools;

use super::Reading;
use crate::limits::SOLUTION_BYTES;
use crate::model::{Assignment, Value, VariableId, VariableKind};
use crate::syntax::{Element, Tree};
use crate::text::{Source, Span, counted, shortened};

/// Starts the comment that holds a written solution.
pub const SOLUTION_MARK: &str = "xcsp-ls: solution";

impl Reading {
    /// In any of the forms that people keep one in.
    pub fn read_solution(&self, text: &str) -> Result<Assignment, String> {
        let text = text.trim_start_matches('\u{feff}');
        let is_json = text.trim_start().starts_with(['{', '[']) && text.trim_end().ends_with(['}', ']']);
        let is_output = |line: &str| is_value_line(line) || line.starts_with("s UN");
        if text.contains("<instantiation") || (!is_json && text.lines().any(is_output)) {
            return self.read_solver_output(text);
        }
        if text.len() > SOLUTION_BYTES {
            return Err(format!("A solution in JSON or CSV may have {} MiB at most", SOLUTION_BYTES >> 20));
        }
        if is_json || text.lines().any(|line| line.trim_start().starts_with('{')) {
            return json::read(self, text);
        }
        let is_one_list = text.trim().lines().count() == 1 && !text.contains([',', ';', '\t']);
        self.read_solver_output(text).or_else(|fault| match table::read(self, text) {
            Err(_) if is_one_list => Err(fault),
            read => read,
        })
    }

    /// The last solution in `text`.
    pub fn read_solver_output(&self, text: &str) -> Result<Assignment, String> {
        let plain = anstream::adapter::strip_str(text).to_string();
        let value_lines = plain.lines().filter_map(|line| line.trim_start().strip_prefix("v ")).collect_vec();
        let text = if value_lines.is_empty() { plain.clone() } else { value_lines.join("\n") };
        let Some(start) = text.rfind("<instantiation") else {
            // The competitions of XCSP 2.x had solvers print the values alone, in the order of the variables.
            let is_bare = |line: &&&str| line.split_whitespace().all(|word| word.parse::<Value>().is_ok());
            let last = value_lines
                .last()
                .filter(is_bare)
                .filter(|line| line.split_whitespace().count() == self.model.variables.len());
            let values = last.copied().unwrap_or(&text);
            return if is_bare(&&values) && !values.trim().is_empty() {
                self.assign(self.model.variable_ids().map(Some).collect(), values)
            } else {
                Err("No `<instantiation>` and no `v` line was found".into())
            };
        };
        let tree = Tree::parse(Source::new(&text[start..]));
        let part = |name| {
            let part = tree.root().and_then(|root| root.child(name)).filter(|part| !part.is_damaged());
            part.map(Element::content).ok_or(format!("The `<instantiation>` has no whole `<{name}>`"))
        };
        let mut cells = Vec::new();
        for name in part("list")?.text().split_whitespace() {
            let unknown = || format!("`{}` is not a variable of this instance", shortened(name, 40));
            cells.extend(self.declarations.resolve_cells(name).ok_or_else(unknown)?);
            if cells.len() > 2 * crate::limits::VARIABLES {
                return Err("The list names its variables several times".into());
            }
        }
        self.assign(cells, part("values")?.text())
    }

    /// The comments that hold a solution: one that was written here, or any that was pasted.
    pub fn solution_comments(&self) -> impl Iterator<Item = Span> {
        let holds_one = |&comment: &Span| is_solution(self.source().slice(self.tree.comment_inside(comment)));
        self.tree.comments.iter().copied().filter(holds_one)
    }

    /// The inside of the `<list>` or the `<values>` of the solution in a comment, unless a solver's `v` breaks it up.
    pub fn solution_part(&self, comment: Span, tag: &str) -> Option<Span> {
        let inside = self.tree.comment_inside(comment);
        let text = Some(self.source().slice(inside)).filter(|text| is_solution(text))?;
        let start = text.rfind(&format!("<{tag}>"))? + tag.len() + 2;
        let part = &text[start..start + text[start..].find(&format!("</{tag}>"))?];
        let is_whole = !part.lines().skip(1).any(is_value_line);
        is_whole.then(|| Span::new(inside.start() + start, inside.start() + start + part.len()))
    }

    fn assign(&self, mut cells: Vec<Option<VariableId>>, text: &str) -> Result<Assignment, String> {
        let mut words = Vec::new();
        for word in text.split_whitespace() {
            let is_value = |value: &str| value == "*" || value.parse::<Value>().is_ok();
            let repeated = word.split_once('x').filter(|(value, _)| is_value(value));
            let (value, count) =
                repeated.and_then(|(value, count)| Some((value, count.parse().ok()?))).unwrap_or((word, 1));
            words.extend(std::iter::repeat_n(value, usize::min(count, (cells.len() + 1).saturating_sub(words.len()))));
        }
        // Some solvers print `*` for a cell that does not exist, and others nothing.
        let all_cells = cells.len();
        if words.len() != all_cells {
            cells.retain(Option::is_some);
        }
        if words.len() != cells.len() {
            let found = if words.len() > all_cells { "more values".into() } else { counted(words.len(), "value") };
            return Err(format!("The solution has {found} for {}", counted(cells.len(), "variable")));
        }
        let mut assignment = vec![None; self.model.variables.len()];
        for (id, word) in
            cells.into_iter().zip(words).filter_map(|(cell, word)| Some((cell?, word))).filter(|pair| pair.1 != "*")
        {
            self.give_value(&mut assignment, id, word)?;
        }
        Ok(assignment)
    }

    fn give_value(&self, assignment: &mut Assignment, variable: VariableId, word: &str) -> Result<(), String> {
        let name = &self.model.variable(variable).name;
        let value = self
            .read_value(variable, word)
            .ok_or_else(|| format!("`{}` is not a value for {name}", shortened(word, 40)))?;
        if assignment[variable.index()].replace(value).is_some_and(|other| other != value) {
            return Err(format!("The solution gives {name} two values"));
        }
        Ok(())
    }

    /// The variable that a user names, or why there is none.
    pub fn one_variable(&self, name: &str) -> Result<VariableId, String> {
        match self.declarations.resolve(name.trim()).as_deref() {
            Some(&[only]) => Ok(only),
            Some([]) => Err(format!("`{}` is a hole of its array, and so no variable", shortened(name, 40))),
            Some(_) => Err(format!("`{}` is not a single variable: name one cell", shortened(name, 40))),
            None => Err(format!("`{}` is not a variable of this instance", shortened(name, 40))),
        }
    }

    /// The integer, the symbol or the labelled value that `word` is for `variable`. It may lie outside the domain.
    pub fn read_value(&self, variable: VariableId, word: &str) -> Option<Value> {
        match self.model.variable(variable).kind {
            VariableKind::Symbolic => self.declarations.symbol(word),
            VariableKind::Integer => {
                let number = word.parse().ok().or_else(|| self.model.labels_of(variable)?.value_named(word));
                number.filter(|value: &Value| value.unsigned_abs() <= crate::model::MAX_MAGNITUDE as u64)
            }
        }
    }
}

fn is_value_line(line: &str) -> bool {
    line.trim_start().starts_with("v ")
}

fn is_solution(comment: &str) -> bool {
    let text = comment.trim_start();
    text.starts_with(SOLUTION_MARK)
        || text.contains("<instantiation") && text.lines().any(is_value_line)
        || text.starts_with("<instantiation") && (text.contains("\"solution\"") || text.contains("\"optimum\""))
}
