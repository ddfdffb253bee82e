//! Runs a model under the tracer, in a child process.

use std::path::PathBuf;

use serde_json::json;

use crate::budget::Budget;
use crate::reader::{Reading, Trace};
use crate::solvers::{WorkingFolder, run_program};
use crate::text::{Span, shortened};

macro_rules! tracer_files {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../../python/xcsp_ls/_tracing/", $name)))),*] };
}

const LAUNCHER: &str = include_str!("../../python/xcsp_ls/_tracing/launch.py");
const TRACER: [(&str, &str); 9] = tracer_files!(
    "__init__.py",
    "coding.py",
    "files.py",
    "hooks.py",
    "messages.py",
    "run.py",
    "source.py",
    "stack.py",
    "trace.py"
);

/// How the user asked for a model to be run.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invocation {
    /// Absolute.
    pub python: PathBuf,
    /// The flag or the setting with which the user names another.
    pub python_setting: &'static str,
    pub path: PathBuf,
    pub arguments: Vec<String>,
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
        let script = self.script(text, content).map_err(|error| unusable(format!("could not be run: {error}")))?;
        let start_in = if self.folder.is_some() { WorkingFolder::Empty } else { WorkingFolder::Current };
        let transcript = run_program(&[self.python.to_string_lossy().into_owned()], start_in, &script, budget)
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

    fn script(&self, text: &str, content: Option<&[u8]>) -> std::io::Result<String> {
        let folder = self.folder.clone().map_or_else(std::env::current_dir, Ok)?;
        let request = json!({
            "path": std::path::absolute(&self.path)?.to_string_lossy(),
            "text": text,
            "content": content.map(|bytes| bytes.iter().copied().map(char::from).collect::<String>()),
            "python_setting": self.python_setting,
            "arguments": self.arguments,
            "folder": folder.to_string_lossy(),
            "tracer": TRACER.into_iter().map(|(name, text)| (name.to_owned(), json!(text))).collect::<serde_json::Map<_, _>>(),
        });
        // A JSON string is a Python string too.
        Ok(format!("{LAUNCHER}\nlaunch({})\n", json!(request.to_string())))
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
