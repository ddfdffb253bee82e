//! `--run`: what the commands do differently for a pycsp3 model.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::input::{Context, Input};
use super::{Exit, output};
use crate::budget::Budget;
use crate::explain::Explanation;
use crate::pycsp3::{self, Invocation, RunFailure};
use crate::reader::{Origins, Reading, Trace};
use crate::report::findings::{Finding, findings, merged, remarks};
use crate::tasks::{Results, Snapshot};
use crate::text::{Diagnostic, Edit, Source, declared_as_utf8, decode};

/// Of a time limit, what an explanation may take. The rest is for trying its fixes on the model.
const EXPLAINING_SHARE: f64 = 0.75;

/// With `--run`, what follows `--` is the model's. Otherwise `--` only ends the flags.
pub fn split_arguments(mut all: Vec<OsString>) -> (Vec<OsString>, Vec<String>) {
    let Some(end) = all.iter().position(|word| word == "--") else { return (all, Vec::new()) };
    if !all[..end].iter().any(|word| word == "--run") {
        return (all, Vec::new());
    }
    let models = all.drain(end..).skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    (all, models)
}

pub fn refuse_notebook(path: &Path) -> Result<(), Exit> {
    if path.extension().is_some_and(|ending| ending == "ipynb") {
        let ways = "In a cell, call `xcsp_ls.solve()` after `import xcsp_ls`; or export it as a script, and --run that";
        return Err(output::refuse(format!("{} is a notebook, which cannot be run here. {ways}", path.display())));
    }
    Ok(())
}

impl Context {
    fn invocation(&self, path: &Path) -> Result<Invocation, Exit> {
        let named = self.options.python.as_deref().map(|python| match python.components().count() {
            1 => python.to_owned(),
            _ => std::path::absolute(python).unwrap_or(python.to_owned()),
        });
        let python = pycsp3::find_python(named.as_deref())
            .map_err(|reason| output::refuse(format!("{reason}. Name an interpreter with --python")))?;
        let path = if path == Path::new("-") { PathBuf::from("model.py") } else { path.to_owned() };
        Ok(Invocation {
            python,
            python_setting: "--python",
            path,
            arguments: self.options.model_arguments.clone(),
            folder: None,
        })
    }

    pub(super) fn run_model(&self, path: &Path, content: &[u8]) -> Result<Input, Exit> {
        refuse_notebook(path)?;
        let text = decode(content.to_vec());
        if text.trim_start().starts_with('<') {
            return Err(output::refuse(format!("{} is XML, and needs no --run", path.display())));
        }
        self.catch_interrupts();
        match self.invocation(path)?.run(&text, Some(content), &self.budget()) {
            Ok(reading) => self.accept_model(path, reading),
            Err(RunFailure::Unusable(reason)) => Err(output::refuse(reason)),
            Err(stop) => Ok(Input::Unfinished(stop)),
        }
    }

    pub(super) fn read_trace(&self, path: &Path, source: &Source) -> Result<Input, Exit> {
        let trace =
            Trace::parse(source.text()).map_err(|fault| output::refuse(format!("this is no trace: {fault}")))?;
        self.accept_model(path, trace.read())
    }

    fn accept_model(&self, path: &Path, reading: Reading) -> Result<Input, Exit> {
        if reading.format.is_none() {
            return Err(self.report_on(path, &reading, &[]));
        }
        Ok(Input::Generated(Box::new(reading)))
    }

    pub fn explaining_budget(&self, budget: &Budget) -> Budget {
        match budget.remaining().filter(|_| self.options.run) {
            Some(time) => budget.child().with_time_limit(time.mul_f64(EXPLAINING_SHARE)),
            None => budget.clone(),
        }
    }

    /// It runs the model again, with each likely literal changed.
    pub fn find_literal_edits(&self, path: &Path, snapshot: &Snapshot, results: &Results, budget: &Budget) {
        if let Some(Ok(invocation)) = self.options.run.then(|| self.invocation(path)) {
            snapshot.find_literal_edits(results, &invocation, budget);
        }
    }

    /// The Python module prints results as the terminal would, so its JSON has that text too.
    pub fn add_text(&self, fields: &mut Value, text: impl FnOnce() -> String) {
        if self.options.for_module {
            fields["text"] = anstream::adapter::strip_str(text().trim_end()).to_string().into();
        }
    }
}

/// What `--fixed` writes: the text that the user gave, or for a model the XCSP3 if `target` is named so.
pub fn fixed_content(reading: &Reading, explanation: &Explanation, target: &Path) -> Option<Vec<u8>> {
    let fixes = explanation.placed_fixes(reading);
    match &reading.origins {
        Some(origins) if target.extension().is_none_or(|ending| ending != "xml") => {
            let edit = fixes.iter().find_map(|fix| fix.literal)?.edit();
            Some(origins.encoded(&Edit::apply_all(&[edit], origins.source().text())))
        }
        _ => {
            let text = Edit::apply_all(&[fixes.first()?.edit()], reading.source().text());
            Some(declared_as_utf8(&text).as_bytes().to_vec())
        }
    }
}

/// `diagnostics` are about the generated text. What Python had to say comes first.
pub fn diagnostics_json(reading: &Reading, origins: &Origins, diagnostics: &[Diagnostic]) -> Value {
    let entry = |Finding { diagnostic, whereabouts }| {
        let mut entry = output::diagnostics_json(origins.source(), &[diagnostic])[0].take();
        entry["origin"] = json!(whereabouts.origin);
        entry
    };
    let mut all: Vec<_> = remarks(origins).into_iter().map(entry).collect();
    match output::diagnostics_json(reading.source(), diagnostics) {
        Value::Array(plain) if !origins.is_traced() => all.extend(plain),
        _ => all.extend(findings(reading, origins, diagnostics).into_iter().map(entry)),
    }
    all.into()
}

pub fn excerpts(reading: &Reading, origins: &Origins, diagnostics: &[Diagnostic]) -> String {
    let (path, mut all) = (Path::new(origins.path()), remarks(origins));
    let mut generated = String::new();
    if origins.is_traced() {
        all.extend(findings(reading, origins, diagnostics));
    } else {
        let name = format!("{} (generated XCSP3)", path.display());
        generated = output::excerpts(Path::new(&name), reading.source(), diagnostics);
    }
    output::excerpts(path, origins.source(), &merged(all)) + &generated
}
