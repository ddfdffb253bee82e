//! From `FILE` to a snapshot, or to a report of why there is none.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use super::context::Context;
use super::{Exit, excerpts, output, pycsp3};
use crate::pycsp3::{RunFailure, import_of_pycsp3};
use crate::reader::{Reading, Trace};
use crate::tasks::Snapshot;
use crate::text::{Code, Diagnostic, LoadError, Source, Span, decode, load, load_bytes};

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
            pycsp3::refuse_notebook(path)?;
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
        anstream::eprint!("{}", excerpts::of_reading(path, &snapshot.reading, &unsupported));
        self.catch_interrupts();
        Ok(snapshot)
    }

    pub fn open(&self, path: &Path) -> Result<Snapshot, Exit> {
        self.read_valid(path, self.input(path)?)
    }

    fn run_model(&self, path: &Path, content: &[u8]) -> Result<Input, Exit> {
        pycsp3::refuse_notebook(path)?;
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

    fn read_trace(&self, path: &Path, source: &Source) -> Result<Input, Exit> {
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
}
