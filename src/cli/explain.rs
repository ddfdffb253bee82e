//! `explain`.

use std::path::Path;

use itertools::Itertools;

use super::arguments::Explain;
use super::context::Context;
use super::output::{self, print_json, print_line, refuse};
use super::overrun::{self, Wanted};
use super::solve::{pin, pinned, run};
use super::{Exit, Finished, show};
use crate::explain::{Depth, ExampleVerdict, comment_out};
use crate::report::instances::conflict_instance;
use crate::report::json;
use crate::report::labels::Length;
use crate::tasks::{Results, Task};
use crate::text::{Edit, declared_as_utf8};

pub fn explain(context: &Context, command: &Explain) -> Finished {
    let (budget, input) = (context.budget(), Some(command.file.as_path()));
    let targets = [&command.core, &command.repaired, &command.fixed, &command.html].into_iter().flatten().collect_vec();
    targets.iter().try_for_each(|path| output::check_target(path, input))?;
    if !targets.iter().all_unique() {
        return Err(refuse("--core, --repaired, --fixed and --html need different files"));
    }
    let snapshot = overrun::open(context, &command.file, &budget, Wanted::Explanation)?;
    let reading = &*snapshot.reading;
    output::check_targets_of_model(targets, reading)?;
    let task = match &command.why {
        Some(pair) => Task::Why(pin(reading, pair)?),
        None if command.example.is_some() => Task::Example,
        None if command.no_fixes => Task::Explain(Depth::Steps),
        None if command.dead_values => Task::PossibleValues,
        None if command.why_not_better => Task::WhyNotBetter,
        None => Task::Explain(if command.brief { Depth::Conflict } else { Depth::Full }),
    };
    let share = if command.brief || command.dead_values { budget.clone() } else { context.explaining_budget(&budget) };
    let mut request = snapshot.settings.request(command.solver.as_deref(), reading);
    request.settings.extend(command.set.clone());
    request.keeps_all_nogoods = command.solver.is_some();
    let step = |task, known| run(&snapshot, task, request.clone(), known, &share, &|_| {});
    let given_example =
        command.example.as_ref().map(|path| context.load(path)).transpose()?.map(|own| own.text().into());
    let mut all = vec![step(task, Results { given_example, ..pinned(reading, &command.pin)? })?];
    while let Some(last) =
        all.last().filter(|last| all.len() < command.conflicts && last.explanation.is_some() && last.notice.is_none())
    {
        all.push(step(Task::AnotherConflict, last.clone())?);
    }
    if !command.brief {
        context.find_edits(&command.file, &snapshot, &mut all[0], &budget);
    }
    let (results, explanation, file) = (&all[0], all[0].shown_explanation(), command.file.to_string_lossy());
    if let Some((path, own)) = command.example.as_ref().zip(explanation)
        && let Some(ExampleVerdict::Unreadable(fault)) = own.example.as_ref().map(|example| &example.verdict)
        && own.remedies(reading).is_empty()
    {
        return Err(refuse(format!("{}: {fault}", path.display())));
    }
    let write = |path: &Path, what: &str, content: Option<Vec<u8>>| match content {
        Some(content) => output::write_bytes(path, &content, input),
        None => {
            output::remark(format!("{} was not written: no {what} was found", path.display()));
            Ok(())
        }
    };
    if let Some(path) = &command.core {
        write(path, "conflict", explanation.map(|explanation| conflict_instance(reading, explanation).into_bytes()))?;
    }
    if let Some(path) = &command.repaired {
        let repaired = explanation.and_then(|explanation| explanation.repair.as_ref()).map(|repair| {
            let text = Edit::apply_all(&comment_out(reading, &repair.constraints), reading.source().text());
            declared_as_utf8(&text).as_bytes().to_vec()
        });
        write(path, "repair", repaired)?;
    }
    if let Some(path) = &command.fixed {
        let what = if reading.origins.is_some() { "likely change of the model's own file" } else { "fix" };
        write(
            path,
            what,
            explanation.and_then(|explanation| super::pycsp3::fixed_content(reading, explanation, path)),
        )?;
    }
    if let Some(path) = &command.html {
        show::write_page(path, &command.file, reading, results)?;
    }
    let section = |results: &Results| {
        let details = match (results.shown_explanation(), &results.values) {
            _ if results.notice.is_some() => String::new(),
            (Some(explanation), _) => explanation.report(reading),
            (None, Some(_)) => results
                .dead_values(&reading.model)
                .iter()
                .map(|(name, values)| format!("{name} is never {values}"))
                .join("\n"),
            (None, None) => results.value_lines(reading, 2000).join("\n"),
        };
        format!("{}\n\n{details}", results.headline(reading, task)).trim_end().to_owned()
    };
    if context.options.json {
        let mut fields = json::Explain::new(reading, results, &file);
        if command.conflicts > 1 {
            let found = all.iter().filter(|one| one.notice.is_none());
            fields.conflicts = Some(found.map(|one| json::Explain::new(reading, one, &file).conflict).collect());
        }
        if command.solver.is_some() {
            fields.solve.add_derived(&reading.model, results);
        }
        if command.dead_values {
            fields.add_dead_values(&reading.model, results);
        }
        print_json(&command.file, fields, context.text_for_module(|| all.iter().map(section).join("\n\n")));
        return Ok(Exit::Done);
    }
    print_line(all.iter().map(section).join("\n\n"));
    if command.solver.is_some() {
        print_line(format!("\n{}", results.derived_lines(&reading.model, Length::Short).join("\n")));
    }
    Ok(Exit::Done)
}
