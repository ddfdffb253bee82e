//! `workspace/executeCommand`.

use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ExecuteCommandParams, MessageType};

use super::call::Call;
use super::document::Document;
use super::extensions::{Applied, Argument, Occasion, Shown, answer};
use super::workers::on_worker;
use super::workspace::Workspace;
use super::{lock, tasks};
use crate::explain::{Depth, Pin};
use crate::ide::{Arguments, Command, rewrite};
use crate::report::instances::{conflict_instance, convert};
use crate::report::json;
use crate::report::verdicts::{suite_remarks, suite_table};
use crate::tasks::{Results, Task, Verification, add_wishes, can_rank, written_solution};
use crate::text::{Edit, shortened};

const MOST_CHOICES: usize = 100;
const USUAL_ALTERNATIVES: usize = 5;
const MOST_ALTERNATIVES: usize = 20;

pub async fn execute(workspace: &Arc<Workspace>, params: ExecuteCommandParams) -> Result<Value> {
    let command = Command::ALL.iter().copied().find(|command| command.name() == params.command);
    let command = command.ok_or_else(|| Error::invalid_params(format!("There is no command `{}`", params.command)))?;
    let Argument { uri, arguments } = params
        .arguments
        .first()
        .map_or(Ok(Argument::default()), Argument::deserialize)
        .map_err(|error| Error::invalid_params(error.to_string()))?;
    if command == Command::ListSolvers {
        return Ok(answer(json::Solvers::new(&workspace.settings().external_solvers)));
    }
    let document =
        workspace.document(uri.as_ref().ok_or_else(|| Error::invalid_params("The argument needs a `uri`"))?)?;
    if command == Command::RunModel {
        let solve = arguments.solve.map(|given| given.text().parse()).transpose().map_err(Error::invalid_params)?;
        workspace.run_model(document, arguments.python, arguments.arguments, solve).await?;
        return match arguments.then {
            Some(next) if next != params.command => {
                Box::pin(execute(workspace, ExecuteCommandParams { command: next, ..params })).await
            }
            _ => Ok(Value::Null),
        };
    }
    if matches!(command, Command::Stop | Command::Clear) {
        document.stop_model();
    } else if document.model.is_some() {
        let (workspace, document) = (workspace.clone(), document.clone());
        on_worker(move || workspace.check_inputs(&document)).await?;
    }
    let document = document.target_of(command)?;
    if matches!(command, Command::Stop | Command::Clear) {
        return stop(workspace, document, command).await;
    }
    let (reader, keeper, settings) = (document.clone(), workspace.clone(), workspace.settings());
    let read = move || {
        reader.snapshot(&settings);
        keeper.recall(&reader);
        reader.snapshot(&settings)
    };
    let (stamp, snapshot) = on_worker(read).await?;
    let call = Call {
        workspace: workspace.clone(),
        document,
        stamp,
        snapshot,
        token: params.work_done_progress_params.work_done_token,
    };
    let works_around_errors = matches!(
        command,
        Command::ShowGenerated | Command::ShowStructure | Command::CompareDecompositions | Command::UseDecomposition
    );
    match call.snapshot.reading.format {
        _ if command == Command::NewInstance => call.run(command, arguments).await,
        None => Err(Error::invalid_params("This is not an XCSP instance")),
        Some(_) if !call.snapshot.is_solvable() && !works_around_errors => {
            Err(Error::invalid_params("Fix the errors in the file first"))
        }
        Some(_) => call.run(command, arguments).await,
    }
}

async fn stop(workspace: &Arc<Workspace>, document: Arc<Document>, command: Command) -> Result<Value> {
    {
        let state = &mut *lock(&document.state);
        if let Some(task) = &state.task {
            task.1.cancel();
        }
        if command == Command::Clear {
            state.task = None;
            if let Some((_, snapshot)) = &mut state.latest {
                snapshot.results = Arc::default();
                workspace.keep(&document, snapshot);
            }
        }
    }
    if command == Command::Clear {
        document.forget_earlier_results();
    }
    let workspace = workspace.clone();
    workspace.refresh(&document.uri);
    on_worker(move || workspace.publish(&document)).await.map(|()| Value::Null)
}

impl Call {
    async fn run(&self, command: Command, arguments: Arguments) -> Result<Value> {
        let (known, reading) = (Results::clone(&self.snapshot.results), self.snapshot.reading.clone());
        let solver = arguments.solver.as_deref();
        let needs = |what: &str| Error::invalid_params(format!("There is no {what} yet: run Solve first"));
        match command {
            Command::Solve => self.solve(Task::Solve(Depth::Quick), solver, known).await,
            Command::SolveSuite => self.solve(Task::Solve(Depth::Quick), Some("all"), known).await,
            Command::SolveWith => {
                let all = json::Solvers::new(&self.snapshot.settings.external_solvers);
                let names = all.solvers.into_iter().map(|solver| solver.name).collect();
                let chosen = match arguments.solver {
                    Some(given) => given,
                    None => self.choose("Solve with", names).await?,
                };
                self.solve(Task::Solve(Depth::Quick), Some(&chosen), known).await
            }
            Command::Explain => self.solve(Task::Explain(Depth::Full), Some("auto"), known).await,
            Command::Count => self.solve(Task::Count, None, known).await,
            Command::NextSolution => self.solve(Task::NextSolution, solver, known).await,
            Command::DeadValues => self.solve(Task::PossibleValues, Some("auto"), known).await,
            Command::AnotherConflict => self.solve(Task::AnotherConflict, None, known).await,
            Command::Why => self.solve(Task::Why(self.pin(&arguments).await?), Some("auto"), known).await,
            Command::Back if !known.has_side_answer() && known.way_back().is_some() => {
                self.show(known.way_back().map(|answer| known.showing(answer)).unwrap_or_default()).await
            }
            Command::Choose | Command::Compare => self.choose_solution(command, arguments.solution, known).await,
            Command::ExportSolution => self.export(&known, arguments.name.as_deref()).await,
            Command::Alternatives => {
                let count = arguments.count.unwrap_or(USUAL_ALTERNATIVES).clamp(1, MOST_ALTERNATIVES);
                self.solve(Task::Alternatives(count), Some("auto"), known).await
            }
            Command::StartFrom | Command::SolveNear => {
                let (task, start) = self.with_given_solution(command, arguments.text, known).await?;
                self.solve(task, solver, start).await
            }
            Command::Wish | Command::Unwish => {
                let mut start = known;
                start.keep_answer();
                match (command, &arguments.what) {
                    (Command::Unwish, _) => start.wishes.clear(),
                    (_, Some(what)) => add_wishes(&mut start.wishes, &reading, what).map_err(Error::invalid_params)?,
                    (_, None) => {
                        return Err(Error::invalid_params("The argument needs `what`: a class, an id or a line"));
                    }
                }
                self.solve(Task::Solve(Depth::Quick), solver, start.without_answer()).await
            }
            Command::Back => {
                {
                    let state = &mut *lock(&self.document.state);
                    // An explanation that is still in the making would bring the question back.
                    if let Some((_, budget, _)) = state.task.take_if(|_| known.has_side_answer()) {
                        budget.cancel();
                    }
                    let is_running = state.task.is_some();
                    if let Some((_, snapshot)) = &mut state.latest {
                        snapshot.results = Arc::new(Results { is_running, ..snapshot.results.without_side_answer() });
                    }
                }
                self.workspace.publish_soon(&self.document);
                Ok(Value::Null)
            }
            Command::Pin | Command::Unpin => {
                let mut known = known;
                known.keep_answer();
                let baseline = known.point_of_departure(&reading);
                let (mut pins, added) = (
                    known.pins.clone(),
                    if command == Command::Pin { Some(self.pin(&arguments).await?) } else { None },
                );
                let freed = added.map(|pin| &reading.model.variable(pin.0).name).or(arguments.variable.as_ref());
                pins.retain(|pin| freed.is_some_and(|name| reading.model.variable(pin.0).name != *name));
                pins.extend(added);
                let is_what_if = added.is_some() && can_rank(&reading.model);
                let task = if is_what_if { Task::Nearest(Depth::Quick) } else { Task::Solve(Depth::Quick) };
                self.solve(task, solver, Results { pins, baseline, ..known.without_answer() }).await
            }
            Command::Verify => {
                let text =
                    arguments.text.ok_or_else(|| Error::invalid_params("The argument needs the solution as `text`"))?;
                let verification =
                    on_worker(move || Verification::new(&reading, &text)).await?.map_err(Error::invalid_params)?;
                self.workspace.show_message(MessageType::INFO, &verification.summary());
                let fields = json::Verify::new(&self.snapshot.reading, &verification);
                self.document.amend(self.stamp, |snapshot| {
                    Arc::make_mut(&mut snapshot.results).verification = Some(verification)
                });
                self.workspace.publish_soon(&self.document);
                Ok(answer(fields))
            }
            Command::Example => {
                let text =
                    arguments.text.ok_or_else(|| Error::invalid_params("The argument needs the solution as `text`"))?;
                self.solve(Task::Example, Some("auto"), Results { given_example: Some(text.into()), ..known }).await
            }
            Command::ShowSteps => {
                let text = known.shown_explanation().ok_or_else(|| needs("conflict"))?.report(&reading);
                if !self.offer_results(Occasion::Steps) {
                    self.show_report("Conflict", &text).await?;
                }
                Ok(answer(Shown { uri: None, text: Some(text) }))
            }
            Command::ShowResults => self.show_results(arguments).await,
            Command::NewInstance => {
                let edit = rewrite::skeleton(&reading).ok_or_else(|| Error::invalid_params("The file is not empty"))?;
                self.apply("Start an instance", &[edit]).await
            }
            Command::OpenConflict => {
                let explanation = known.refutation().cloned().ok_or_else(|| needs("conflict"))?;
                let text = on_worker(move || conflict_instance(&reading, &explanation)).await?;
                let uri = self.show_file("conflict.xml", &text).await?;
                Ok(answer(Shown { uri: Some(uri), text: Some(text) }))
            }
            Command::WhyNotBetter => self.solve(Task::WhyNotBetter, Some("auto"), known).await,
            Command::CheckTags => self.solve(Task::CheckTags, Some("auto"), known).await,
            Command::Repair => self.repair(known).await,
            Command::Fix => self.fix(known, &arguments).await,
            Command::WriteSolution => self.write_solution(&known).await,
            Command::TightenDomains => {
                let (Some(report), [], []) = (known.values, &known.pins[..], &known.wishes[..]) else {
                    return Err(Error::invalid_params("Show the dead values first, with no pins or wishes"));
                };
                let edits = on_worker(move || rewrite::tighten_domains(&reading, &report)).await?;
                if edits.is_empty() {
                    let message = "No domain was changed. Those that are shared, symbolic or hold a comment stay";
                    self.workspace.show_message(MessageType::INFO, message);
                }
                self.apply("Tighten the domains", &edits).await
            }
            Command::Convert => {
                let text = on_worker(move || convert(&reading)).await?.map_err(Error::invalid_params)?;
                self.apply("Convert to XCSP3", &[Edit::replace(self.snapshot.reading.source().whole(), text)]).await
            }
            Command::ShowGenerated => self.show_generated(arguments.line).await,
            Command::Stop | Command::Clear | Command::ListSolvers | Command::RunModel => Ok(Value::Null),
            Command::DeclareClusters => self.declare_clusters().await,
            Command::UseDecomposition => self.use_decomposition(arguments.method.as_deref()),
            Command::CompareDecompositions => self.compare_decompositions(arguments.open).await,
            Command::ShowStructure => self.show_structure(arguments).await,
        }
    }

    async fn solve(&self, task: Task, solver: Option<&str>, start: Results) -> Result<Value> {
        let (reading, file) = (self.snapshot.reading.clone(), self.file_name());
        let Some(results) = tasks::run(self, task, solver, start).await? else {
            return Ok(answer(json::Explain::new(&reading, &Results::default(), &file)));
        };
        let (headline, suite) = (
            results.headline(&reading, task),
            results.outcome.as_ref().filter(|outcome| !outcome.runs.is_empty()).map(suite_table),
        );
        self.workspace.show_message(
            if headline.contains("is a bug") { MessageType::ERROR } else { MessageType::INFO },
            &headline,
        );
        if let Some(table) = suite
            && matches!(task, Task::Solve(_))
            && !self.workspace.abilities().shows_results
        {
            let remarks = results.outcome.as_ref().map_or(Vec::new(), suite_remarks);
            let (call, text) = (self.clone(), format!("{table}\n\n{}", remarks.join("\n")));
            tokio::spawn(async move { call.show_report("Solver suite", text.trim_end()).await });
        }
        on_worker(move || {
            if task == Task::Count {
                return answer(json::Count::new(&reading, &results));
            }
            let mut fields = json::Explain::new(&reading, &results, &file);
            if task == Task::PossibleValues {
                fields.add_dead_values(&reading.model, &results);
            }
            answer(fields)
        })
        .await
    }

    /// A better one that the file holds is replaced only if the user says so.
    async fn write_solution(&self, known: &Results) -> Result<Value> {
        const REPLACE: &str = "Replace it";
        let reading = self.snapshot.reading.clone();
        let solution =
            known.solution().ok_or_else(|| Error::invalid_params("There is no solution yet: run Solve first"))?;
        if !known.broken_wishes(&reading).is_empty() {
            return Err(Error::invalid_params(
                "This solution breaks wishes, which the file states as rules: export it instead",
            ));
        }
        let edits = rewrite::write_solution(&reading, solution, known.status_to_write());
        if let Some((sense, own)) = reading.model.objective.as_ref().map(|goal| goal.sense).zip(solution.objective)
            && let Some(written) = on_worker(move || written_solution(&reading)?.objective).await?
            && sense.is_better(written, own)
        {
            let question = format!("The file holds a better solution, at {written}, than this one at {own}");
            if self.choose(&question, vec!["Keep it".to_owned(), REPLACE.to_owned()]).await? != REPLACE {
                return Ok(answer(Applied { applied: false, edit: None }));
            }
        }
        self.apply("Write the solution", &edits).await
    }

    /// The user is asked for what the arguments leave out.
    async fn pin(&self, arguments: &Arguments) -> Result<Pin> {
        let reading = &self.snapshot.reading;
        let name = match &arguments.variable {
            Some(name) => name.clone(),
            None if arguments.among.is_empty() => return Err(Error::invalid_params("The argument needs a `variable`")),
            None => self.choose("Which variable?", arguments.among.clone()).await?,
        };
        let variable = reading.one_variable(&name).map_err(Error::invalid_params)?;
        let text = match &arguments.value {
            Some(value) => value.text(),
            None => {
                let values = reading
                    .model
                    .variable(variable)
                    .domain
                    .values()
                    .take(MOST_CHOICES)
                    .map(|value| reading.model.value_name(variable, value));
                self.choose(&format!("Which value of {name}?"), values.collect()).await?
            }
        };
        let value = reading.read_value(variable, text.trim());
        value
            .map(|value| (variable, value))
            .ok_or_else(|| Error::invalid_params(format!("`{}` is no value for {name}", shortened(&text, 40))))
    }
}
