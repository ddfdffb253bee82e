//! `check` and `verify`.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::arguments::Check;
use super::context::Context;
use super::output::{self, print_line};
use super::{Exit, Finished, excerpts, overrun, show, solve};
use crate::budget::Budget;
use crate::explain::Depth;
use crate::reader::Reading;
use crate::report::json;
use crate::report::verdicts::suite_table;
use crate::tasks::structure::{Shape, Structure};
use crate::tasks::{Results, Snapshot, Task, Verification};
use crate::text::{Code, Diagnostic, Severity, counted};

const SUITE_TIME: Duration = Duration::from_secs(10);

pub fn check(context: &Context, command: &Check) -> Finished {
    let files = command.files.iter().take_while(|_| !context.is_interrupted());
    Ok(files.map(|file| check_file(context, command, file).unwrap_or_else(|exit| exit)).max().unwrap_or(Exit::Done))
}

fn check_file(context: &Context, command: &Check, path: &Path) -> Finished {
    let budget = context.budget();
    // Passing a limit ends the process, which would leave other files unchecked.
    let watched = if command.files.len() == 1 { budget.clone() } else { Budget::unlimited() };
    let mut snapshot = overrun::require(context, path, &watched, || context.read(path, context.input(path)?))?;
    let report_so_far = |snapshot: &Snapshot, limit| {
        output::remark(format!("The checks stopped at {limit}."));
        report(context, path, snapshot, false)
    };
    let warnings = || snapshot.find_warnings(&budget);
    snapshot.warnings = overrun::watch(&watched, warnings, |limit| report_so_far(&snapshot, limit));
    if !command.no_structure {
        context.catch_interrupts();
        let structure = || Structure::complete(&snapshot.reading, &snapshot.settings, 2 * Shape::QUICK_EFFORT, &budget);
        snapshot.structure =
            Some(Arc::new(overrun::watch(&watched, structure, |limit| report_so_far(&snapshot, limit))));
    }
    let is_solved = command.solve && snapshot.is_solvable();
    if is_solved {
        context.catch_interrupts();
        // The explanation of a refutation needs some of the time.
        let budget = if context.options.time_limit.is_none() { budget.with_time_limit(SUITE_TIME) } else { budget };
        let suite_budget = budget.child().with_time_limit(budget.remaining().unwrap_or(SUITE_TIME).mul_f64(0.8));
        let request = snapshot.settings.request(Some("all"), &snapshot.reading);
        let mut results = solve::run(
            &snapshot,
            Task::Solve(Depth::Verdict),
            request.clone(),
            Results::default(),
            &suite_budget,
            &|_| {},
        )?;
        if results.explanation.is_some() {
            results = solve::run(&snapshot, Task::Explain(Depth::Quick), request, results, &budget, &|_| {})?;
            context.find_edits(path, &snapshot, &mut results, &budget);
        }
        snapshot.results = Arc::new(results);
    }
    let exit = report(context, path, &snapshot, is_solved);
    // Freeing a large model takes a good part of the time that reading it did.
    if command.files.len() == 1 {
        std::mem::forget(snapshot);
    }
    Ok(exit)
}

fn report(context: &Context, path: &Path, snapshot: &Snapshot, is_solved: bool) -> Exit {
    let (reading, mut diagnostics) = (&snapshot.reading, snapshot.diagnostics());
    if context.options.json {
        let fields = json::Check {
            solved: is_solved.then(|| json::Explain::new(reading, &snapshot.results, &path.to_string_lossy())),
            diagnostics: json::Diagnostic::all_of(reading, &diagnostics),
        };
        let text = || excerpts::of_reading(path, reading, &diagnostics) + &tally(reading, &diagnostics);
        output::print_json(path, fields, context.text_for_module(text));
    } else {
        // The report below says all this once.
        diagnostics.retain(|diagnostic| {
            !matches!(diagnostic.code, Code::Conflict | Code::Unsatisfiable | Code::Nogood) || !is_solved
        });
        // Beside an answer, hints on the search only bury it. `solve --profile` and `analyze` have them.
        diagnostics.retain(|diagnostic| !is_solved || diagnostic.code.severity() != Severity::Hint);
        diagnostics.retain(|diagnostic| {
            !is_solved
                || diagnostic.span != snapshot.reading.head()
                || !matches!(diagnostic.code, Code::Solution | Code::Undecided)
        });
        context.report_on(path, reading, &diagnostics);
        print_results(snapshot);
        print_line(format!("{}: {}", path.display(), tally(reading, &diagnostics)));
    }
    if snapshot.reading.has_errors() { Exit::Faulty } else { Exit::Done }
}

fn tally(reading: &Reading, diagnostics: &[Diagnostic]) -> String {
    let remarks = reading.origins.iter().flat_map(|origins| &origins.remarks).map(|remark| remark.code);
    let codes = remarks.chain(diagnostics.iter().map(|diagnostic| diagnostic.code));
    let count = |severity| codes.clone().filter(|code| code.severity() == severity).count();
    format!("{}, {}", counted(count(Severity::Error), "error"), counted(count(Severity::Warning), "warning"))
}

fn print_results(snapshot: &Snapshot) {
    let (reading, results) = (&snapshot.reading, &snapshot.results);
    let Some(outcome) = &results.outcome else { return };
    print_line(format!("{}\n\n{}\n", suite_table(outcome), results.verdict(reading)));
    show::print_pictures(reading, results);
    if let Some(explanation) = &results.explanation {
        print_line(format!("{}\n", explanation.report(reading)));
    }
}

pub fn verify(context: &Context, path: &Path, solution: &Path) -> Finished {
    if [path, solution] == [Path::new("-"); 2] {
        return Err(output::refuse("only one of the two can come from standard input"));
    }
    let text = context.load(solution)?;
    let reading = context.open(path)?.reading;
    let verification = Verification::new(&reading, text.text()).map_err(|fault| {
        if context.options.json {
            output::print_json(path, json::Verify::unreadable(fault), None)
        } else {
            print_line(format!("{}: {fault}", solution.display()))
        }
        Exit::Faulty
    })?;
    if context.options.json {
        output::print_json(path, json::Verify::new(&reading, &verification), None);
    } else {
        context.report_on(path, &reading, &verification.diagnostics(&reading, reading.head())[1..]);
        print_line(verification.summary());
    }
    Ok(if verification.is_valid() { Exit::Done } else { Exit::Faulty })
}
