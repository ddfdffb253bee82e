//! `--run`: what the commands do differently for a pycsp3 model.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::context::Context;
use super::{Exit, Finished, output};
use crate::budget::Budget;
use crate::explain::{Explanation, better_than};
use crate::model::{MAX_MAGNITUDE, Model, Objective, Sense, Value};
use crate::pycsp3::{self, Invocation, SolvingFlags};
use crate::reader::Reading;
use crate::tasks::{Results, Snapshot};
use crate::text::{Edit, Source, declared_as_utf8};
use crate::writer::{Remarks, write_instance};

/// Of a time limit, what an explanation may take. The rest is for trying edits on the model.
const EXPLAINING_SHARE: f64 = 0.4;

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
        let ways = "In a cell, call `xcsp_ls.install()` or `xcsp_ls.solve()`; or export it as a script, and --run that";
        return Err(output::refuse(format!("{} is a notebook, which cannot be run here. {ways}", path.display())));
    }
    Ok(())
}

impl Context {
    pub fn invocation(&self, path: &Path) -> Result<Invocation, Exit> {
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
            solve: self.options.at_solve.unwrap_or_default(),
            flags: SolvingFlags {
                time_limit: self.options.time_limit.map(|time| time.as_secs_f64()),
                memory_limit: self.options.memory_limit,
                threads: self.options.threads.map(usize::from),
                seed: self.options.seed,
            },
            folder: None,
        })
    }

    pub fn explaining_budget(&self, budget: &Budget) -> Budget {
        match budget.remaining() {
            Some(time) if self.options.run => budget.child().with_time_limit(time.mul_f64(EXPLAINING_SHARE)),
            _ => budget.clone(),
        }
    }

    /// It runs the model again, with each likely edit.
    pub fn find_edits(&self, path: &Path, snapshot: &Snapshot, results: &mut Results, budget: &Budget) {
        if let Some(Ok(invocation)) = self.options.run.then(|| self.invocation(path)) {
            snapshot.find_edits(results, &invocation, budget);
        }
    }
}

pub fn run_script(context: &Context, path: &Path, arguments: Vec<String>) -> Finished {
    refuse_notebook(path)?;
    if path.extension().is_some_and(|ending| ending == "xml") {
        return Err(output::refuse(format!("{} is an instance, and no script: use `solve`", path.display())));
    }
    std::fs::metadata(path).map_err(|error| output::refuse(format!("{}: {error}", path.display())))?;
    let invocation = Invocation { arguments, ..context.invocation(path)? };
    match invocation.run_to_the_end() {
        Ok(status) => std::process::exit(status),
        Err(error) => Err(output::refuse(format!("{} could not be run: {error}", invocation.python.display()))),
    }
}

/// For a script that bounds the objective in the solver's options.
pub fn with_bounds(snapshot: Snapshot, lowest: Option<Value>, highest: Option<Value>) -> Result<Snapshot, Exit> {
    let limits = [(Sense::Maximize, lowest), (Sense::Minimize, highest)];
    let (Some(objective), Some(_)) = (&snapshot.reading.model.objective, lowest.or(highest)) else {
        return Ok(snapshot);
    };
    let mut model = Model::clone(&snapshot.reading.model);
    for (sense, limit) in limits.into_iter().filter_map(|(sense, limit)| Some((sense, limit?))) {
        let just_beyond = limit.clamp(1 - MAX_MAGNITUDE, MAX_MAGNITUDE - 1) + sense.sign();
        model.objective = Some(Objective { sense, ..objective.clone() });
        model = better_than(&model, just_beyond).ok_or_else(|| output::refuse("this objective cannot be bounded"))?;
    }
    model.objective = Some(objective.clone());
    let text = write_instance(&model, &Remarks::default());
    Ok(Snapshot::new(Reading::new(Source::new(text), None), snapshot.settings))
}

/// What `--fixed` writes: the text that the user gave, or for a model the XCSP3 if `target` is named so.
pub fn fixed_content(reading: &Reading, explanation: &Explanation, target: &Path) -> Option<Vec<u8>> {
    // An edit of its own file that is not the likeliest would only work round a slip in the data.
    let own_edit = || {
        let remedies = explanation.remedies(reading).into_iter().enumerate();
        let mut own = remedies.filter(|(rank, remedy)| remedy.file.is_none() && (*rank == 0 || remedy.fix.is_some()));
        own.find_map(|(_, mut remedy)| remedy.edits.pop())
    };
    let edit = match (&reading.origins, explanation.placed_fixes(reading).first()) {
        (Some(origins), _) if target.extension().is_none_or(|ending| ending != "xml") => {
            return Some(origins.encoded(&Edit::apply_all(&[own_edit()?], origins.source().text())));
        }
        (_, Some(fix)) => fix.edit(),
        (None, None) => own_edit()?,
        (Some(_), None) => return None,
    };
    Some(declared_as_utf8(&Edit::apply_all(&[edit], reading.source().text())).as_bytes().to_vec())
}
