//! What the commands share: the options, the budget, and the way in which diagnostics are reported.

use std::path::Path;
use std::sync::Once;

use super::arguments::Options;
use super::{Exit, excerpts, output, signals};
use crate::budget::Budget;
use crate::reader::Reading;
use crate::report::json;
use crate::tasks::Settings;
use crate::text::{Diagnostic, Source};

pub struct Context {
    pub options: Options,
    /// Ctrl-C cancels it.
    interrupt: Budget,
    handler: Once,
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

    pub fn report(&self, path: &Path, source: &Source, diagnostics: &[Diagnostic]) -> Exit {
        let excerpts = || excerpts::in_source(path, source, diagnostics);
        self.print_diagnostics(path, || json::Diagnostic::all_in(source, diagnostics), excerpts);
        if diagnostics.iter().any(Diagnostic::is_error) { Exit::Faulty } else { Exit::Done }
    }

    /// On the text that the user wrote, which may be a model.
    pub fn report_on(&self, path: &Path, reading: &Reading, diagnostics: &[Diagnostic]) -> Exit {
        let excerpts = || excerpts::of_reading(path, reading, diagnostics);
        self.print_diagnostics(path, || json::Diagnostic::all_of(reading, diagnostics), excerpts);
        if reading.format.is_none() || diagnostics.iter().any(Diagnostic::is_error) { Exit::Faulty } else { Exit::Done }
    }

    fn print_diagnostics(
        &self,
        path: &Path,
        all: impl FnOnce() -> Vec<json::Diagnostic>,
        excerpts: impl FnOnce() -> String,
    ) {
        if self.options.json {
            output::print_json(path, json::Rejection { diagnostics: all() }, self.text_for_module(excerpts));
        } else {
            output::print_styled(&excerpts());
        }
    }

    /// The Python module prints results as the terminal would, so its JSON has that text too.
    pub fn text_for_module(&self, text: impl FnOnce() -> String) -> Option<String> {
        self.options.for_module.then(|| anstream::adapter::strip_str(text().trim_end()).to_string())
    }
}
