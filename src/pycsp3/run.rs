//! Runs a model under the tracer, in a child process.

use std::path::PathBuf;

use serde::Serialize;
use serde_json::json;

use super::package::{self, PACKAGE};
use crate::budget::Budget;
use crate::reader::{Reading, Trace};
use crate::solvers::{WorkingFolder, run_program};
use crate::text::{Span, shortened};

/// Which `solve()` of a script to look at. Those before it are answered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ChosenSolve {
    /// From 1.
    Number(usize),
    FirstWithoutSolution,
}

impl Default for ChosenSolve {
    fn default() -> Self {
        Self::Number(1)
    }
}

impl std::str::FromStr for ChosenSolve {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim().parse() {
            Ok(number @ 1..) => Ok(Self::Number(number)),
            _ if text.trim() == "unsat" => Ok(Self::FirstWithoutSolution),
            _ => Err("a solve is named by its number from 1, or by `unsat` for the first with no solution".to_owned()),
        }
    }
}

/// For the solves that a script makes, unless it says otherwise.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct SolvingFlags {
    pub time_limit: Option<f64>,
    pub memory_limit: Option<usize>,
    pub threads: Option<usize>,
    pub seed: u64,
}

/// How the user asked for a model to be run.
#[derive(Clone, Debug, PartialEq)]
pub struct Invocation {
    /// Absolute.
    pub python: PathBuf,
    /// The flag or the setting with which the user names another.
    pub python_setting: &'static str,
    pub path: PathBuf,
    pub arguments: Vec<String>,
    pub solve: ChosenSolve,
    pub flags: SolvingFlags,
    /// Where the model runs. `None` for our own working folder.
    pub folder: Option<PathBuf>,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunFailure {
    #[error("The model was still running at the time limit")]
    OutOfTime,
    #[error("The model was stopped while it ran")]
    Cancelled,
    #[error("{0}")]
    Unusable(String),
}

impl Invocation {
    /// Runs `text` as if it were the file. If Python raises, the reading has no format, and a remark says why.
    /// `content` is the bytes that the text was guessed from, for Python to decode in its own way.
    pub fn run(&self, text: &str, content: Option<&[u8]>, budget: &Budget) -> Result<Reading, RunFailure> {
        let unusable = |reason: String| RunFailure::Unusable(format!("{} {reason}", self.python.display()));
        let content = content.map(|bytes| bytes.iter().copied().map(char::from).collect::<String>());
        let transcript = self
            .script("xcsp_ls._run", text, json!({"content": content}))
            .and_then(|script| run_program(&self.words(), self.start_folder(), &script, budget))
            .map_err(|error| unusable(format!("could not be run: {error}")))?;
        // A process that the model has started may solve before the model ends.
        let answer = transcript.output.lines().find_map(|line| Trace::parse(line).ok());
        match (answer, transcript.exit_status) {
            (_, None) if budget.is_cancelled() => Err(RunFailure::Cancelled),
            (Some(trace), _) => Ok(trace.with_model_path(&self.path).read()),
            (None, None) if budget.remaining().is_some_and(|time| time.is_zero()) => Err(RunFailure::OutOfTime),
            (None, None) => Err(unusable("was stopped: the model's instance is too large".to_owned())),
            (None, Some(status)) => {
                let last_words =
                    transcript.errors.lines().next_back().map(|line| format!(": {}", shortened(line, 300)));
                Err(unusable(format!("ended before the model did ({status}){}", last_words.unwrap_or_default())))
            }
        }
    }

    pub(super) fn words(&self) -> [String; 1] {
        [self.python.to_string_lossy().into_owned()]
    }

    pub(super) fn start_folder(&self) -> WorkingFolder {
        if self.folder.is_some() { WorkingFolder::Empty } else { WorkingFolder::Current }
    }

    /// It calls the `main` of the module `entry`, with `request` and what every run needs.
    pub(super) fn script(&self, entry: &str, text: &str, mut request: serde_json::Value) -> std::io::Result<String> {
        let package: serde_json::Map<_, _> = PACKAGE.iter().map(|&(name, text)| (name.into(), text.into())).collect();
        request["entry"] = entry.into();
        request["package"] = package.into();
        request["program"] = std::env::current_exe()?.to_string_lossy().into();
        request["path"] = std::path::absolute(&self.path)?.to_string_lossy().into();
        request["folder"] = self.folder.clone().map_or_else(std::env::current_dir, Ok)?.to_string_lossy().into();
        request["text"] = text.into();
        request["python_setting"] = self.python_setting.into();
        request["arguments"] = json!(self.arguments);
        request["flags"] = json!(self.flags);
        request["solve"] = match self.solve {
            ChosenSolve::Number(number) => number.into(),
            ChosenSolve::FirstWithoutSolution => serde_json::Value::Null,
        };
        // A JSON string is a Python string too.
        Ok(format!("{}\nlaunch({})\n", package::file("_launch.py"), json!(request.to_string())))
    }
}

/// The first line that imports it, if the text is a pycsp3 model.
pub fn import_of_pycsp3(text: &str) -> Option<Span> {
    let is_pycsp3 = |module: &str| module.trim_start().split([' ', '.', ';', '\t']).next() == Some("pycsp3");
    let mut start = 0;
    for line in text.split_inclusive(['\n', '\r']) {
        let code = line.trim_start_matches('\u{feff}').trim();
        let is_import = code.strip_prefix("from ").is_some_and(is_pycsp3)
            || code.strip_prefix("import ").is_some_and(|modules| modules.split(',').any(is_pycsp3));
        if is_import {
            let end = start + line.trim_end().len();
            return Some(Span::new(end - code.len(), end));
        }
        start += line.len();
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_model_is_known_by_its_import() {
        let found = |text: &'static str| import_of_pycsp3(text).map(|span| &text[span.range()]);
        assert_eq!(found("\"\"\"é\"\"\"\r\n  from pycsp3 import *\r\n"), Some("from pycsp3 import *"));
        assert_eq!(found("import os, pycsp3 as p"), Some("import os, pycsp3 as p"));
        assert_eq!(found("\u{feff}from pycsp3.functions import Var"), Some("from pycsp3.functions import Var"));
        assert_eq!(found("# import pycsp3\nimport pycsp3_explain\nprint('from pycsp3 import *')"), None);
    }
}
