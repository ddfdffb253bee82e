//! What the commands share: the options, the budget, and the reading of a file.

use std::io::Read;
use std::path::Path;
use std::sync::{Arc, Once};

use serde_json::Value;

use super::arguments::Options;
use super::{Exit, models, output, signals};
use crate::budget::Budget;
use crate::pycsp3::{RunFailure, import_of_pycsp3};
use crate::reader::Reading;
use crate::tasks::{Settings, Snapshot};
use crate::text::{Code, Diagnostic, LoadError, Source, Span, load, load_bytes};

pub struct Context {
    pub options: Options,
    /// Ctrl-C cancels it.
    interrupt: Budget,
    handler: Once,
}

/// What `FILE` comes to.
pub enum Input {
    Text(Source),
    /// By a pycsp3 model.
    Generated(Box<Reading>),
    /// The model was stopped.
    Unfinished(RunFailure),
}

impl Input {
    pub fn text(&self) -> &str {
        match self {
            Self::Text(source) => source.text(),
            Self::Generated(reading) => reading.source().text(),
            Self::Unfinished(_) => "",
        }
    }
}

impl Context {
    pub fn new(options: Options) -> Self {
        let interrupt = Budget::unlimited();
        if options.for_module {
            let interrupt = interrupt.clone();
            std::thread::spawn(move || {
                drop(std::io::copy(&mut std::io::stdin(), &mut std::io::sink()));
                interrupt.cancel();
            });
        }
        Self { options, interrupt, handler: Once::new() }
    }

    pub fn settings(&self) -> Settings {
        let mut settings = Settings { external_solvers: self.options.external.clone(), ..Settings::default() };
        settings.solver.threads = self.options.threads.map_or(0, usize::from);
        settings.solver.seed = self.options.seed;
        settings
    }

    /// The clock starts now.
    pub fn budget(&self) -> Budget {
        let budget =
            self.interrupt.child().with_time_limit(self.options.time_limit.unwrap_or(std::time::Duration::MAX));
        budget.with_memory_limit(self.options.memory_limit.map(|mebibytes| mebibytes.saturating_mul(1 << 20)))
    }

    /// From now on Ctrl-C ends the work and lets its best result be printed.
    pub fn catch_interrupts(&self) {
        self.handler.call_once(|| signals::cancel_on_interrupt(self.interrupt.clone()));
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.is_cancelled()
    }

    pub fn load(&self, path: &Path) -> Result<Source, Exit> {
        self.load_with(path, |input, size| load(input, size)).map(Source::new)
    }

    fn load_with<T>(&self, path: &Path, read: fn(&mut dyn Read, usize) -> Result<T, LoadError>) -> Result<T, Exit> {
        let read_file = || {
            let mut file = std::fs::File::open(path)?;
            let size = file.metadata()?.len() as usize;
            read(&mut file, size)
        };
        let content = if path == Path::new("-") { read(&mut std::io::stdin().lock(), 0) } else { read_file() };
        content.map_err(|error| match error {
            LoadError::TooLarge => {
                self.report(path, &Source::default(), &[Diagnostic::new(Code::Limit, Span::at(0), error.to_string())])
            }
            other => output::refuse(format!("{}: {other}", path.display())),
        })
    }

    pub fn input(&self, path: &Path) -> Result<Input, Exit> {
        if self.options.run {
            return self.run_model(path, &self.load_with(path, |input, size| load_bytes(input, size))?);
        }
        let source = self.load(path)?;
        if self.options.trace { self.read_trace(path, &source) } else { Ok(Input::Text(source)) }
    }

    pub fn finished_input(&self, path: &Path) -> Result<Input, Exit> {
        match self.input(path)? {
            Input::Unfinished(stop) => Err(self.report_stop(path, &stop)),
            finished => Ok(finished),
        }
    }

    fn report_stop(&self, path: &Path, stop: &RunFailure) -> Exit {
        self.report(path, &Source::default(), &[Diagnostic::new(Code::Limit, Span::at(0), stop.to_string())])
    }

    /// Fails, with a report, on XML that is no instance.
    pub fn read(&self, path: &Path, input: Input) -> Result<Snapshot, Exit> {
        let reading = match input {
            Input::Text(source) => Reading::new(source, None),
            Input::Generated(reading) => *reading,
            Input::Unfinished(stop) => return Err(self.report_stop(path, &stop)),
        };
        if reading.format.is_none() {
            models::refuse_notebook(path)?;
            let import = import_of_pycsp3(reading.source().text());
            if import.is_some() || path.extension().is_some_and(|ending| ending == "py") {
                let message = "This is Python, which is never run unasked. Add --run to run it as a pycsp3 model";
                let refusal = Diagnostic::new(Code::NotXcsp, import.unwrap_or_default(), message);
                return Err(self.report(path, reading.source(), &[refusal]));
            }
        }
        if reading.format.is_none() {
            let message = match reading.source().text().trim() {
                "" => "This is not an XCSP instance: it is empty",
                _ => {
                    "This is not an XCSP instance: its root is neither `<instance format=\"XCSP3\">` nor an `<instance>` with a `<presentation>`"
                }
            };
            let limit = reading.tree.errors.iter().find(|error| error.code == Code::Limit).cloned();
            return Err(self.report(
                path,
                reading.source(),
                &[limit.unwrap_or(Diagnostic::new(Code::NotXcsp, reading.head(), message))],
            ));
        }
        Ok(Snapshot::new(reading, Arc::new(self.settings())))
    }

    /// Fails, as `check` would report, on an instance with errors.
    pub fn read_valid(&self, path: &Path, input: Input) -> Result<Snapshot, Exit> {
        let snapshot = self.read(path, input)?;
        if snapshot.reading.has_errors() {
            return Err(self.report_on(path, &snapshot.reading, &snapshot.diagnostics()));
        }
        let unsupported: Vec<_> =
            snapshot.diagnostics().into_iter().filter(|diagnostic| diagnostic.code == Code::Unsupported).collect();
        anstream::eprint!("{}", excerpts_of(path, &snapshot.reading, &unsupported));
        self.catch_interrupts();
        Ok(snapshot)
    }

    pub fn open(&self, path: &Path) -> Result<Snapshot, Exit> {
        self.read_valid(path, self.input(path)?)
    }

    pub fn report(&self, path: &Path, source: &Source, diagnostics: &[Diagnostic]) -> Exit {
        let excerpts = || output::excerpts(path, source, diagnostics);
        self.print_diagnostics(path, || output::diagnostics_json(source, diagnostics), excerpts);
        if diagnostics.iter().any(Diagnostic::is_error) { Exit::Faulty } else { Exit::Done }
    }

    /// On the text that the user wrote, which may be a model.
    pub fn report_on(&self, path: &Path, reading: &Reading, diagnostics: &[Diagnostic]) -> Exit {
        self.print_diagnostics(path, || json_of(reading, diagnostics), || excerpts_of(path, reading, diagnostics));
        if reading.format.is_none() || diagnostics.iter().any(Diagnostic::is_error) { Exit::Faulty } else { Exit::Done }
    }

    fn print_diagnostics(&self, path: &Path, json: impl FnOnce() -> Value, excerpts: impl FnOnce() -> String) {
        if !self.options.json {
            return output::print_styled(&excerpts());
        }
        let mut fields = serde_json::json!({"diagnostics": json()});
        self.add_text(&mut fields, excerpts);
        output::print_json(path, fields);
    }
}

pub fn json_of(reading: &Reading, diagnostics: &[Diagnostic]) -> Value {
    match &reading.origins {
        Some(origins) => models::diagnostics_json(reading, origins, diagnostics),
        None => output::diagnostics_json(reading.source(), diagnostics),
    }
}

pub fn excerpts_of(path: &Path, reading: &Reading, diagnostics: &[Diagnostic]) -> String {
    match &reading.origins {
        Some(origins) => models::excerpts(reading, origins, diagnostics),
        None => output::excerpts(path, reading.source(), diagnostics),
    }
}
