//! `solve`, `count` and `solvers`.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Mutex;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;

use super::arguments::Solve;
use super::context::Context;
use super::output::{self, print_json, print_line, refuse};
use super::overrun::{self, Wanted};
use super::{Exit, Finished, keeping, listing, show};
use crate::budget::Budget;
use crate::explain::{Depth, Pin};
use crate::model::Value;
use crate::reader::Reading;
use crate::report::breakdown::objective_section;
use crate::report::labels::Length;
use crate::report::structure::Hotspots;
use crate::report::values::instantiation;
use crate::report::verdicts::suite_table;
use crate::report::{json, reformulations};
use crate::solvers::{ListEnd, Outcome, Request, Solution, Status, descriptions};
use crate::tasks::structure::probes;
use crate::tasks::{Results, Runner, Snapshot, Task};
use crate::text::counted;

const LINES_IN_ONE_WRITE: usize = 1000;

/// With a spinner on standard error, if that is a terminal, and above it the fixes that are found so far.
pub fn run(
    snapshot: &Snapshot,
    task: Task,
    request: Request,
    results: Results,
    budget: &Budget,
    publish: &(dyn Fn(&Results) + Sync),
) -> Result<Results, Exit> {
    let style = ProgressStyle::with_template("{prefix}{spinner} {msg}").expect("the template is well formed");
    let spinner = ProgressBar::new_spinner().with_style(style);
    if !spinner.is_hidden() {
        spinner.enable_steady_tick(Duration::from_millis(200));
    }
    let (publish, progress) = (
        |results: &Results| {
            spinner.set_prefix(fix_lines(&snapshot.reading, results));
            spinner.suspend(|| publish(results))
        },
        |message: &str| spinner.set_message(message.to_owned()),
    );
    let runner =
        Runner { reading: &snapshot.reading, request, budget, results, publish: &publish, progress: &progress };
    let results = overrun::run_task(&snapshot.reading, runner, task);
    spinner.finish_and_clear();
    results.map_err(refuse)
}

fn fix_lines(reading: &Reading, results: &Results) -> String {
    let fixes = results.shown_explanation().into_iter().flat_map(|explanation| explanation.placed_fixes(reading));
    fixes.map(|fix| format!("{}: {}\n", fix.whereabouts(reading), fix.label)).collect()
}

pub fn pin(reading: &Reading, (name, text): &(String, String)) -> Result<Pin, Exit> {
    let variable = reading.one_variable(name).map_err(refuse)?;
    Ok((
        variable,
        reading.read_value(variable, text).ok_or_else(|| refuse(format!("`{text}` is no value for {name}")))?,
    ))
}

pub fn pinned(reading: &Reading, pins: &[(String, String)]) -> Result<Results, Exit> {
    Ok(Results { pins: pins.iter().map(|pair| pin(reading, pair)).try_collect()?, ..Results::default() })
}

/// What has been printed of an optimisation in progress.
#[derive(Default)]
struct Announced {
    objective: Option<Value>,
    bound_and_gap: Option<String>,
}

impl Announced {
    fn print_news(&mut self, outcome: &Outcome, results: &Results) {
        // Tools take each `o` line for better than the last, which only holds of one objective.
        let news = if results.levels.is_empty() {
            Self { objective: outcome.objective(), bound_and_gap: outcome.bound_and_gap() }
        } else {
            Self {
                objective: None,
                bound_and_gap: if results.is_running {
                    results.standing().map(|text| format!("so far: {text}"))
                } else {
                    None
                },
            }
        };
        if let Some(objective) = news.objective
            && news.objective != self.objective
        {
            print_line(format!("o {objective}"));
        }
        if news.bound_and_gap != self.bound_and_gap
            && let Some(text) = &news.bound_and_gap
        {
            print_line(format!("c {text}"));
        }
        *self = news;
    }
}

pub fn solve(context: &Context, command: &Solve) -> Finished {
    let budget = context.budget();
    command.html.iter().try_for_each(|path| output::check_target(path, Some(&command.file)))?;
    keeping::check_files(command)?;
    let snapshot = overrun::open(context, &command.file, &budget, Wanted::Verdict)?;
    let snapshot = super::pycsp3::with_bounds(snapshot, command.lowest, command.highest)?;
    let (reading, printed) = (&*snapshot.reading, Mutex::new(Announced::default()));
    output::check_targets_of_model(command.save.iter().chain(&command.html), reading)?;
    let request = Request {
        settings: command.set.clone(),
        keeps_profile: command.profile,
        keeps_all_nogoods: command.nogoods,
        ..snapshot.settings.request(Some(&command.solver), reading)
    };
    let announce = |results: &Results| {
        if let Some(outcome) = results.outcome.as_ref()
            && !context.options.json
            && let Ok(mut printed) = printed.lock()
        {
            printed.print_news(outcome, results);
        }
    };
    // A picture of a refutation marks its conflict, so that must be the small one.
    let depth = if command.show || command.html.is_some() { Depth::Quick } else { Depth::Verdict };
    // The search may take all the time, so this comes first.
    let is_as_written = command.solver != "auto" || command.set.iter().any(|set| set.0 == "reformulate");
    let usable = if command.profile && is_as_written {
        probes::reformulations(&reading.model, &budget.with_time_share(0.2))
    } else {
        Vec::new()
    };
    let task = match command.near {
        Some(_) => Task::Nearest(depth),
        None if command.check_tags => Task::CheckTags,
        None => Task::Solve(depth),
    };
    let mut given = pinned(reading, &command.pin)?;
    keeping::add_given(context, command, reading, &mut given)?;
    let (first, saved) = keeping::while_saving(command.save.as_deref(), reading, |save| {
        let has_aims = reading.model.objective.is_some() || !command.soft.is_empty();
        let share = budget.with_time_share(if command.diverse && has_aims { 0.5 } else { 1.0 });
        let objectives = Mutex::new(BTreeSet::new());
        let publish = |results: &Results| {
            announce(results);
            save(results);
            if let (Some(most), Ok(mut seen)) = (command.improvements, objectives.lock()) {
                seen.extend(results.solution().map(|solution| solution.objective));
                if seen.len() >= most {
                    share.cancel();
                }
            }
        };
        run(&snapshot, task, request.clone(), given, &share, &publish).inspect(publish)
    });
    let mut first = first?;
    let has_several_points = first.front().len() > 1;
    if let (Some(outcome), Some(_), true) = (&mut first.outcome, &command.save, has_several_points) {
        outcome.remarks.push("Only the first point of the front was saved; --json has them all.".to_owned());
    }
    if let Some(outcome) = first.outcome.as_mut().filter(|outcome| outcome.reformulations.is_empty()) {
        outcome.remarks.extend(reformulations::sentence("Not used, as it is only by `auto`", reading, &usable));
    }
    let listing = command.solutions.map(|most| listing::list(&snapshot, &mut first, command, most, &budget));
    let profiled = if command.profile { first.outcome.as_ref() } else { None };
    let hotspots = profiled.map(|outcome| Hotspots::new(reading, &outcome.profile));
    // The answer is printed even if the page cannot be written.
    let page = command.html.as_ref().map_or(Ok(()), |path| show::write_page(path, &command.file, reading, &first));
    let others = listing.as_ref().and_then(|listing| listing.solutions.get(1..)).unwrap_or_default();
    if context.options.json {
        let mut fields = json::Solve::new(reading, &first);
        fields.profile = hotspots.map(|hotspots| hotspots.ranking(Length::Whole, None));
        if command.skip_unused {
            let named = reading.model.variables.iter().zip(reading.used_variables());
            fields.unused = named.filter(|(_, is_used)| !is_used).map(|(variable, _)| variable.name.as_str()).collect();
        }
        if command.nogoods {
            fields.add_derived(&reading.model, &first);
        }
        if let Some(listing) = &listing {
            fields.add_listing(&reading.model, listing);
        }
        print_json(&command.file, fields, context.text_for_module(|| show::plain_text(reading, &first)));
    } else {
        let mut comments = hotspots.map_or_else(Vec::new, |hotspots| hotspots.lines());
        let finished = profiled.filter(|outcome| matches!(outcome.status, Status::Optimal | Status::Unsat));
        comments.extend(finished.and_then(|outcome| outcome.advice(reading)));
        if command.nogoods {
            comments.extend(first.derived_lines(&reading.model, Length::Whole));
        }
        if let Some(listing) = listing.as_ref().filter(|all| all.end == ListEnd::Complete && !all.solutions.is_empty())
        {
            comments.push(format!("{} in all", counted(listing.solutions.len(), "solution")));
        }
        comments.extend(solution_lines(reading, &first));
        for comment in comments {
            print_line(format!("c {comment}"));
        }
        print_competition_lines(reading, &command.solver, &first, others);
        if command.show {
            print_line("");
            show::print_pictures(reading, &first);
            show::print_later_pictures(reading, &first, others);
        }
    }
    std::mem::forget(snapshot);
    page.and(saved).map(|()| Exit::Done)
}

/// What it has changed and broken, what its objective is made of, and the front.
fn solution_lines(reading: &Reading, results: &Results) -> Vec<String> {
    let mut sections = results.comparison_sections(reading);
    // Whoever solves plain XML wants the competition's lines and little else.
    let traced = if reading.origins.is_some() { results.solution() } else { None };
    sections.extend(traced.and_then(|solution| objective_section(reading, &solution.values)));
    let mut lines =
        sections.iter().flat_map(|section| section.text().lines().map(str::to_owned).collect_vec()).collect_vec();
    for point in results.front() {
        let values = reading.objectives().filter_map(|objective| objective.value(point.values())).collect_vec();
        lines.push(format!("front: {}", values.iter().join(", ")));
    }
    if !results.levels.is_empty() {
        lines.push(results.bare_verdict(reading));
    }
    lines
}

/// `others` are further solutions.
fn print_competition_lines(reading: &Reading, asked: &str, results: &Results, others: &[Solution]) {
    let Some(outcome) = &results.outcome else { return };
    let counts = outcome.statistics;
    let name = if outcome.solver == asked || !outcome.runs.is_empty() {
        asked.to_owned()
    } else {
        format!("{asked} (answer from {})", outcome.solver)
    };
    let mut comments =
        vec![format!("{name}: {} nodes, {} backtracks, {:.3} s", counts.nodes, counts.backtracks, counts.seconds)];
    comments.extend((!outcome.runs.is_empty()).then(|| suite_table(outcome)));
    comments.extend(outcome.remarks.iter().chain(outcome.runs.iter().flat_map(|run| &run.remarks)).unique().cloned());
    comments.extend(outcome.reformulation_lines(reading));
    comments.extend(results.tag_check.as_ref().map(|check| check.sentence(reading)));
    let set_line = |(variable, _): &(crate::model::VariableId, _)| {
        format!("{} {}", reading.model.variable(*variable).name, results.value_label(&reading.model, *variable, 0))
    };
    comments.extend(outcome.value_sets.iter().map(set_line));
    for line in comments.iter().flat_map(|comment| comment.lines()) {
        print_line(format!("c {line}"));
    }
    if let (Some(objective), false) = (outcome.objective(), results.levels.is_empty()) {
        print_line(format!("o {objective}"));
    }
    print_line(match results.reported_status().unwrap_or(outcome.status) {
        Status::Sat => "s SATISFIABLE",
        Status::Unsat => "s UNSATISFIABLE",
        Status::Optimal => "s OPTIMUM FOUND",
        Status::Unknown => "s UNKNOWN",
        Status::Unsupported => "s UNSUPPORTED",
    });
    let points = results.front().into_iter().filter_map(|point| point.ranked.outcome.solution.as_ref());
    let points = points.filter(|&point| others.is_empty() && Some(point) != outcome.solution.as_ref());
    let mut solutions = outcome.solution.iter().chain(others).chain(points).collect_vec();
    if (reading.model.objective.is_some() || !results.wishes.is_empty()) && !solutions.is_empty() {
        // Tools take the last solution for the best.
        solutions.rotate_left(1);
    }
    let line = |solution: &&Solution| {
        let status = if solution.objective == outcome.objective() { outcome.status } else { Status::Sat };
        format!("v {}", instantiation(reading, solution, status))
    };
    for some in solutions.chunks(LINES_IN_ONE_WRITE) {
        print_line(some.iter().map(line).join("\n"));
    }
}

pub fn count(context: &Context, path: &Path) -> Finished {
    let budget = context.budget();
    let snapshot = overrun::open(context, path, &budget, Wanted::Count)?;
    let results = run(
        &snapshot,
        Task::Count,
        snapshot.settings.request(None, &snapshot.reading),
        Results::default(),
        &budget,
        &|_| {},
    )?;
    match &results.count {
        Some(count) if !context.options.json => {
            print_line(format!("{}{}", if count.exact { "" } else { "at least " }, count.solutions))
        }
        _ => print_json(path, json::Count::new(&snapshot.reading, &results), None),
    }
    std::mem::forget(snapshot);
    Ok(Exit::Done)
}

pub fn list(context: &Context) -> Exit {
    if context.options.json {
        print_line(serde_json::to_string(&json::Solvers::new(&context.options.external)).unwrap_or_default());
        return Exit::Done;
    }
    for solver in descriptions() {
        print_line(format!(
            "{:8} {}{}",
            solver.name,
            solver.summary,
            if solver.complete { "" } else { " (incomplete)" }
        ));
        for setting in solver.settings {
            let others = setting.choices.iter().filter(|&&choice| choice != setting.default).join(", ");
            let others = if others.is_empty() { others } else { format!(" [or {others}]") };
            print_line(format!("           {}={}{others}: {}", setting.key, setting.default, setting.summary));
        }
    }
    Exit::Done
}
