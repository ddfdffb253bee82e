//! What the user can ask for, and where it is offered.

use itertools::Itertools;

use super::commands::{Arguments, Command, GivenValue};
use super::rewrite;
use crate::model::{Value, VariableId};
use crate::reader::{Format, value_at};
use crate::solvers::Status;
use crate::structure::Method;
use crate::tasks::{Snapshot, can_rank};
use crate::text::{Code, Diagnostic, Edit, Fix, Span};

#[derive(Clone, Debug, PartialEq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    pub effect: Effect,
    /// A command that makes the same edits, for a client that takes only commands.
    pub fallback: Option<(Command, Arguments)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ActionKind {
    Fix,
    Rewrite,
    Run,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Effect {
    /// With the diagnostic that they fix.
    Edits(Vec<Edit>, Box<Diagnostic>),
    /// With its arguments besides `uri`.
    Command(Command, Box<Arguments>),
}

impl Action {
    fn run(title: impl Into<String>, command: Command) -> Self {
        Self {
            title: title.into(),
            kind: ActionKind::Run,
            effect: Effect::Command(command, Box::default()),
            fallback: None,
        }
    }

    fn with(self, arguments: Arguments) -> Self {
        if let Effect::Command(command, _) = self.effect {
            Self { effect: Effect::Command(command, arguments.into()), ..self }
        } else {
            self
        }
    }

    fn rewrite(title: &str, command: Command) -> Self {
        Self { kind: ActionKind::Rewrite, ..Self::run(title, command) }
    }
}

impl Snapshot {
    /// The fixes for `diagnostics` that meet `range`, then what concerns the cursor, then the rest.
    pub fn actions(&self, range: Span, diagnostics: &[Diagnostic]) -> Vec<Action> {
        let fix = |diagnostic: &Diagnostic| {
            let fix = diagnostic.fix.clone()?;
            Some(Action {
                title: fix.title,
                kind: ActionKind::Fix,
                effect: Effect::Edits(fix.edits, Box::new(diagnostic.clone())),
                fallback: None,
            })
        };
        // Whoever has just typed a formula is at its end, and not on its first wrong sign.
        let is_rewritten = |error: &Diagnostic| {
            error.is_error() && error.fix.iter().flat_map(|fix| &fix.edits).any(|edit| edit.span.meets(range))
        };
        let met = diagnostics.iter().filter(|diagnostic| diagnostic.span.meets(range) || is_rewritten(diagnostic));
        let mut actions: Vec<_> = met.clone().filter_map(fix).collect();
        actions.extend(self.mending_actions(range, met.clone()));
        actions.extend(self.wish_action(met));
        let mut actions: Vec<_> = actions.into_iter().unique_by(|action| action.title.clone()).collect();
        if self.is_solvable() {
            actions.extend(self.value_actions(range.start()));
            actions.extend(self.solver_actions());
            actions.extend(self.structure_actions());
        }
        actions.extend(self.start_action());
        actions
    }

    /// Anything that an explanation marks offers all that mends it, the number in `range` first.
    fn mending_actions<'a>(&self, range: Span, mut met: impl Iterator<Item = &'a Diagnostic>) -> Vec<Action> {
        let blamed =
            met.find(|found| matches!(found.code, Code::Unsatisfiable | Code::Conflict | Code::Fix | Code::Bound));
        let Some((blamed, explanation)) = blamed.zip(self.results.shown_explanation()) else { return Vec::new() };
        let action = |fix: Fix, fallback| Action {
            title: fix.title,
            kind: ActionKind::Fix,
            effect: Effect::Edits(fix.edits, Box::new(blamed.clone())),
            fallback: Some(fallback),
        };
        let remedies = explanation.remedies(&self.reading).into_iter().enumerate();
        let remedies = remedies.sorted_by_key(|(_, remedy)| !remedy.span().is_some_and(|span| span.meets(range)));
        remedies
            .map(|(position, remedy)| {
                action(remedy.quick_fix(), (Command::Fix, Arguments { edit: Some(position), ..Arguments::default() }))
            })
            .chain(explanation.removal(&self.reading).map(|fix| action(fix, (Command::Repair, Arguments::default()))))
            .collect()
    }

    /// For the line of the first of `met`, on the user's text, that is part of a conflict.
    pub(super) fn wish_action<'a>(&self, mut met: impl Iterator<Item = &'a Diagnostic>) -> Option<Action> {
        let blamed = met.find(|found| found.code == Code::Conflict)?;
        let line = self.reading.users_source().line_number(blamed.span.start()).to_string();
        let is_possible = can_rank(&self.reading.model) && self.reading.constraints_named(&line).is_ok();
        let arguments = Arguments { what: Some(line), ..Arguments::default() };
        is_possible.then(|| Action::run("Make this line a wish, and solve", Command::Wish).with(arguments))
    }

    /// For the head of the instance. The verdict comes first, since a narrow editor cuts the rest.
    pub fn lenses(&self) -> Vec<Action> {
        if !self.is_solvable() {
            return self.start_action().into_iter().collect();
        }
        let (results, verdict) = (&self.results, self.results.short_verdict());
        let (is_idle, explanation) = (!results.is_running, results.shown_explanation());
        let may_be_fixed = explanation
            .is_some_and(|shown| !shown.fixes.is_empty() || (is_idle && shown.pins.is_empty() && !shown.has_all_fixes));
        let may_be_repaired = results.explanation.as_ref().is_some_and(|own| own.pins.is_empty());
        let [may_be_fixed, may_be_repaired] =
            [may_be_fixed, may_be_repaired].map(|may| may && results.wishes.is_empty());
        let offers = [
            (!is_idle, "Stop", Command::Stop),
            (verdict.is_some(), verdict.as_deref().unwrap_or_default(), Command::ShowResults),
            (is_idle && (results.has_side_answer() || results.way_back().is_some()), "Back", Command::Back),
            (explanation.is_some_and(|shown| is_idle || shown.proof.is_some()), "Steps", Command::ShowSteps),
            (may_be_fixed, "Fix", Command::Fix),
            (is_idle && !may_be_fixed && may_be_repaired, "Fix", Command::Repair),
            (is_idle && results.solution().is_some(), "Next", Command::NextSolution),
            (is_idle, "Solve", Command::Solve),
            (is_idle, "Run suite", Command::SolveSuite),
            (is_idle, "Count", Command::Count),
            (true, "Structure", Command::ShowStructure),
            (is_idle && !results.is_empty(), "Clear", Command::Clear),
        ];
        offers.into_iter().filter(|offer| offer.0).map(|(_, title, command)| Action::run(title, command)).collect()
    }

    fn start_action(&self) -> Option<Action> {
        rewrite::skeleton(&self.reading).map(|_| Action::run("Start an XCSP3 instance", Command::NewInstance))
    }

    /// On a value in a domain they are about that value; on a variable, about a value to be chosen.
    fn value_actions(&self, offset: usize) -> Vec<Action> {
        const MOST_OWNERS: usize = 3;
        let (reading, mut actions) = (&self.reading, Vec::new());
        let mut offer = |variable: VariableId, value: Option<Value>| {
            let (name, text) =
                (&reading.model.variable(variable).name, value.map(|value| reading.model.value_text(variable, value)));
            let subject = format!("{name} = {}", text.as_deref().unwrap_or("…"));
            let named = Arguments { variable: Some(name.clone()), ..Arguments::default() };
            let arguments = Arguments { value: text.map(GivenValue::Text), ..named.clone() };
            actions.push(Action::run(format!("Why not {subject}?"), Command::Why).with(arguments.clone()));
            actions.push(
                if self.results.pins.iter().any(|pin| pin.0 == variable && value.is_none_or(|value| value == pin.1)) {
                    Action::run(format!("Unpin {name}"), Command::Unpin).with(named)
                } else {
                    Action::run(format!("What if {subject}? Pin it and solve"), Command::Pin).with(arguments)
                },
            );
        };
        match (
            value_at(reading, offset),
            reading.token_at(offset).map(|token| reading.token_variables(token)).as_deref(),
        ) {
            (Some((value, owners)), _) if owners.len() <= MOST_OWNERS => {
                for owner in owners {
                    offer(owner, Some(value));
                }
            }
            (Some((value, owners)), _) => {
                let text = reading.model.value_text(owners[0], value);
                let arguments = Arguments {
                    value: Some(GivenValue::Text(text.clone())),
                    among: owners.iter().take(100).map(|&owner| reading.model.variable(owner).name.clone()).collect(),
                    ..Arguments::default()
                };
                actions.push(Action::run(format!("Why not … = {text}?"), Command::Why).with(arguments.clone()));
                actions
                    .push(Action::run(format!("What if … = {text}? Pin it and solve"), Command::Pin).with(arguments));
            }
            (None, Some(&[variable])) => offer(variable, None),
            _ => {}
        }
        actions
    }

    fn solver_actions(&self) -> Vec<Action> {
        let results = &self.results;
        if results.is_running {
            return vec![Action::run("Stop the solver", Command::Stop)];
        }
        let (explanation, has_solution) = (results.shown_explanation(), results.solution().is_some());
        let is_unfinished =
            results.explanation.as_ref().is_some_and(|own| self.reading.model.is_fully_read() && own.is_unfinished());
        let is_optimal = results.outcome.as_ref().is_some_and(|outcome| outcome.status == Status::Optimal);
        let has_tags = results.tag_check.is_none() && !self.reading.tagged_passages().is_empty();
        let can_rank = can_rank(&self.reading.model);
        let has_earlier = can_rank && results.carried.as_ref().is_some_and(|carried| !carried.values.is_empty());
        let has_dead_values = results.pins.is_empty()
            && results.values.as_ref().is_some_and(|report| report.dead.iter().any(|dead| !dead.is_empty()));
        let offers = [
            (true, Action::run("Solve", Command::Solve)),
            (results.has_side_answer(), Action::run("Back to the answer", Command::Back)),
            (is_unfinished, Action::run("Go on explaining: shrink the conflict, and find fixes", Command::Explain)),
            (
                explanation.is_some_and(|shown| shown.proof.is_some()),
                Action::run("Show the conflict step by step", Command::ShowSteps),
            ),
            (
                results.refutation().is_some(),
                Action::run("Open the conflict as its own instance", Command::OpenConflict),
            ),
            (results.explanation.is_some(), Action::run("Find another conflict", Command::AnotherConflict)),
            (is_optimal && results.bound.is_none(), Action::run("Why not better?", Command::WhyNotBetter)),
            (has_tags, Action::run("Check whether the tagged constraints change the answer", Command::CheckTags)),
            (results.outcome.is_some(), Action::run("Show the results", Command::ShowResults)),
            (has_solution, Action::run("Next solution", Command::NextSolution)),
            (has_solution && can_rank, Action::run("Find five solutions that are far apart", Command::Alternatives)),
            (
                !has_solution && has_earlier,
                Action::run("Solve with the fewest changes to the last solution", Command::SolveNear),
            ),
            (results.answers.len() > 1, Action::run("Go to another solution…", Command::Choose)),
            (!results.wishes.is_empty(), Action::run("Make all wishes rules again", Command::Unwish)),
            (has_solution, Action::rewrite("Write the solution into the file", Command::WriteSolution)),
            (has_dead_values, Action::rewrite("Tighten the domains", Command::TightenDomains)),
            (true, Action::run("Run the full solver suite", Command::SolveSuite)),
            (true, Action::run("Solve with…", Command::SolveWith)),
            (results.explanation.is_none(), Action::run("Count the solutions", Command::Count)),
            (results.explanation.is_none(), Action::run("Show dead and forced values", Command::DeadValues)),
            (!results.pins.is_empty(), Action::run("Remove all pins", Command::Unpin)),
            (!results.is_empty(), Action::run("Clear the results", Command::Clear)),
            (
                self.reading.format == Some(Format::Xcsp2) && self.reading.model.is_fully_read(),
                Action::rewrite("Convert to XCSP3", Command::Convert),
            ),
        ];
        offers.into_iter().filter_map(|(is_offered, action)| is_offered.then_some(action)).collect()
    }

    fn structure_actions(&self) -> Vec<Action> {
        let Some(structure) = &self.structure else { return Vec::new() };
        let using = |title, method: Method| {
            Action::run(title, Command::UseDecomposition)
                .with(Arguments { method: Some(method.name().to_owned()), ..Arguments::default() })
        };
        let switch = match structure.shape.method {
            Method::Best if structure.shape.disconnected.is_empty() => None,
            Method::Best | Method::Elimination(_) => {
                Some(using("Use a bag-connected decomposition", Method::BestBagConnected))
            }
            _ => Some(using("Use the narrowest decomposition", Method::Best)),
        };
        let has_undeclared = structure
            .clustering
            .as_ref()
            .is_some_and(|clustering| clustering.declared.is_empty() && !clustering.detected.is_empty());
        let always = [
            Action::run("Show the structure", Command::ShowStructure),
            Action::run("Compare decompositions", Command::CompareDecompositions),
        ];
        always
            .into_iter()
            .chain(switch)
            .chain(
                has_undeclared
                    .then(|| Action::rewrite("Write the detected clusters as comments", Command::DeclareClusters)),
            )
            .collect()
    }
}
