//! What an editor offers on a model: lenses, actions, hints, and the way to the generated XCSP3 and back.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::{Action, ActionKind, Arguments, Command, Effect, GivenValue, Hint};
use crate::reader::{PublicOrigin, Reading};
use crate::report::breakdown::objective_terms;
use crate::tasks::Snapshot;
use crate::tasks::settings::HintSettings;
use crate::text::{Code, ColumnUnit, Diagnostic, Position, Span, shortened};

/// These look at the model as it is now, data files included, so they run it first.
const STARTS: [(&str, Command); 3] =
    [("Solve", Command::Solve), ("Explain", Command::Explain), ("Structure", Command::ShowStructure)];

fn action(title: &str, command: Command, arguments: Arguments) -> Action {
    Action {
        title: title.to_owned(),
        kind: ActionKind::Run,
        effect: Effect::Command(command, arguments.into()),
        fallback: None,
    }
}

fn run_then(title: &str, command: Command) -> Action {
    action(title, Command::RunModel, Arguments { then: Some(command.name().to_owned()), ..Arguments::default() })
}

/// For a script that goes on after a `solve()`.
fn other_solves(generated: &Snapshot) -> Vec<Action> {
    let number = generated.reading.origins.as_ref().map_or(0, |origins| origins.solve);
    let look = |title: &str, solve: String| {
        let then = Some(Command::Solve.name().to_owned());
        action(
            title,
            Command::RunModel,
            Arguments { solve: Some(GivenValue::Text(solve)), then, ..Arguments::default() },
        )
    };
    let mut all = Vec::new();
    if generated.reading.stop_remark().is_some() {
        all.push(look("Look at the next solve()", (number + 1).to_string()));
        all.push(look("Look at the first solve() with no solution", "unsat".to_owned()));
    }
    all.extend((number > 2).then(|| look("Look at the solve() before", (number - 1).to_string())));
    all.extend((number > 1).then(|| look("Look at the first solve()", "1".to_owned())));
    all
}

/// Those of the generated instance that neither edit it nor begin anew.
fn is_follow_up(action: &Action) -> bool {
    let Effect::Command(command, _) = action.effect else { return false };
    action.kind == ActionKind::Run && !command.edits_the_instance() && STARTS.iter().all(|start| start.1 != command)
}

/// `generated` is the instance of the present text, if the model has been run.
pub fn model_lenses(generated: Option<&Snapshot>, is_running: bool) -> Vec<Action> {
    if is_running || generated.is_some_and(|snapshot| snapshot.results.is_running) {
        return vec![action("Stop", Command::Stop, Arguments::default())];
    }
    let starts = STARTS.into_iter().map(|(title, command)| run_then(title, command));
    starts.chain(generated.into_iter().flat_map(Snapshot::lenses).filter(is_follow_up)).collect()
}

/// `diagnostics` are those on the model. Elsewhere than on them and on `head`, the user's Python tools are left alone.
pub fn model_actions(generated: Option<&Snapshot>, diagnostics: &[Diagnostic], head: Span, range: Span) -> Vec<Action> {
    let met = diagnostics.iter().filter(|diagnostic| diagnostic.span.meets(range)).collect_vec();
    if met.is_empty() && !head.meets(range) {
        return Vec::new();
    }
    let is_blame = |found: &&&Diagnostic| {
        matches!(found.code, Code::Unsatisfiable | Code::Conflict | Code::Fix | Code::Bound | Code::Violated)
    };
    let mut actions = Vec::new();
    if let Some((snapshot, &blamed)) = generated.zip(met.iter().find(is_blame)) {
        let explanation = snapshot.results.shown_explanation();
        let remedies = explanation.into_iter().flat_map(|explanation| explanation.remedies(&snapshot.reading));
        for (position, remedy) in remedies.enumerate().filter(|(_, remedy)| !remedy.edits.is_empty()) {
            let (fix, arguments) = (remedy.quick_fix(), Arguments { edit: Some(position), ..Arguments::default() });
            let effect = match remedy.file {
                Some(_) => Effect::Command(Command::Fix, arguments.clone().into()),
                None => Effect::Edits(fix.edits, Box::new(blamed.clone())),
            };
            let fallback = Some((Command::Fix, arguments));
            actions.push(Action { title: fix.title, kind: ActionKind::Fix, effect, fallback });
        }
    }
    actions.extend(generated.into_iter().flat_map(other_solves));
    actions.extend(generated.and_then(|snapshot| snapshot.wish_action(met.iter().copied())));
    actions.extend([
        run_then("Run the model and solve it", Command::Solve),
        run_then("Run the model and explain it", Command::Explain),
        run_then("Run the model and show its structure", Command::ShowStructure),
    ]);
    match generated {
        Some(snapshot) => {
            actions.extend(snapshot.actions(Span::at(0), &[]).into_iter().filter(is_follow_up));
            let line = snapshot.reading.users_source().line_number(range.start());
            actions.push(action(
                "Show the generated XCSP3",
                Command::ShowGenerated,
                Arguments { line: Some(line), ..Arguments::default() },
            ));
        }
        None => actions.push(run_then("Run the model and show the generated XCSP3", Command::ShowGenerated)),
    }
    actions
}

/// The values of each declaration, and what each term adds to the objective, at the end of its line in the model.
pub fn model_hints(generated: &Snapshot, range: Span) -> Vec<Hint> {
    let (reading, usual) = (&*generated.reading, &generated.settings.hints);
    let Some(origins) = &reading.origins else { return Vec::new() };
    let mut hints = Vec::new();
    for declaration in reading.declarations.all().iter().filter(|declaration| !declaration.is_auxiliary()) {
        let span = reading.origin(declaration.name_span, &[]).and_then(|origin| origins.span(&origin));
        let offset = span.map(|span| origins.source().line_around(span.end()).end());
        let Some(offset) = offset.filter(|&offset| range.touches(offset)) else { continue };
        let name = format!("{} ", declaration.name);
        let max_length = usual.max_length.saturating_sub(name.len()).max(usual.max_length / 2);
        let settings = HintSettings { uses: false, max_length };
        let line = reading.source().line_around(declaration.name_span.start());
        for hint in generated.results.hints(reading, line, &settings) {
            let label = if hint.label.starts_with(['=', '∈']) { format!("{name}{}", hint.label) } else { hint.label };
            hints.push(Hint { offset, label, ..hint });
        }
    }
    let terms = generated.results.solution().map_or(Vec::new(), |solution| objective_terms(reading, &solution.values));
    let own =
        terms.iter().filter(|term| term.place.origin.as_ref().is_some_and(|origin| origin.file == origins.path()));
    for (line, terms) in own.into_group_map_by(|term| term.place.end_line).into_iter().sorted_by_key(|pair| pair.0) {
        let start = origins.source().offset(Position { line: line - 1, column: 0 }, ColumnUnit::Byte);
        let offset = origins.source().line_around(start).end();
        let label = format!("objective: {}", terms.iter().map(|term| term.value).join(" + ").replace("+ -", "− "));
        if range.touches(offset) {
            hints.push(Hint { offset, label: shortened(&label, usual.max_length), tooltip: None });
        }
    }
    hints
}

/// The XCSP3 that a model has generated.
#[derive(Serialize, JsonSchema)]
pub struct Generated {
    text: String,
    /// That of what the asked line of the model made, or else the nearest line above it.
    line: usize,
    links: Vec<Link>,
}

/// From some generated lines to the Python that made them.
#[derive(Serialize, JsonSchema)]
struct Link {
    line: usize,
    end_line: usize,
    origin: Option<PublicOrigin>,
}

pub fn generated(reading: &Reading, model_line: Option<usize>) -> Generated {
    let (mut links, mut nearest) = (Vec::new(), None);
    for (origins, (element, origin)) in
        reading.origins.iter().cartesian_product(reading.generated_elements().collect_vec())
    {
        let [line, end_line] =
            [element.span().start(), element.span().end()].map(|at| reading.source().line_number(at));
        let whereabouts = origins.whereabouts(origin);
        // A group and its first row have the same line, and the group comes first.
        if model_line.is_some_and(|wanted| whereabouts.line <= wanted)
            && nearest.is_none_or(|(best, _)| whereabouts.line > best)
        {
            nearest = Some((whereabouts.line, line));
        }
        links.push(Link { line, end_line, origin: whereabouts.origin });
    }
    Generated { text: reading.source().text().to_owned(), line: nearest.map_or(1, |(_, line)| line), links }
}
