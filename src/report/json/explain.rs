//! `explain`.

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;

use super::Traced;
use super::solve::Solve;
use crate::explain::{ExampleVerdict, Explanation};
use crate::model::{ConstraintId, Model, Value};
use crate::reader::Reading;
use crate::report::explanation::{Member, Remedy, Room};
use crate::report::labels::{Length, Place};
use crate::solvers::Status;
use crate::tasks::Results;

#[derive(Serialize, JsonSchema)]
pub struct Explain<'a> {
    #[serde(flatten)]
    pub solve: Solve<'a>,
    /// Whether `conflict` is proved to need each of its constraints.
    minimal: bool,
    /// Whole constraints that cannot all hold.
    pub conflict: Vec<Place>,
    /// Whole constraints without which there is a solution.
    repair: Vec<Place>,
    repair_minimal: bool,
    /// Those that the conflict needs.
    pins: Vec<String>,
    /// What the conflict needs of its constraints, and each template or shared list whose numbers that uses.
    parts: Vec<Place>,
    parts_minimal: bool,
    domains: Vec<Place>,
    domains_minimal: bool,
    fixes: Vec<Fix>,
    /// Changes of the user's text that mend it, the likeliest first.
    edits: Vec<Edit>,
    /// How often a pycsp3 model was run again, to try them.
    edit_runs: usize,
    repair_parts: Vec<Place>,
    steps: Vec<Step>,
    steps_complete: bool,
    nogoods: Vec<String>,
    /// With `--conflicts`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflicts: Option<Vec<Vec<Place>>>,
    /// With `--dead-values`: for each variable that has any, its values that are in no solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    dead: Option<IndexMap<String, String>>,
}

/// After this change of one number there is a solution, or a better one.
#[derive(Serialize, JsonSchema)]
struct Fix {
    label: String,
    line: usize,
    column: usize,
    old: Value,
    new: Value,
    /// No smaller change of this number does it.
    smallest: bool,
    objective: Option<Value>,
    #[serde(flatten)]
    traced: Option<Traced>,
    /// Only for a pycsp3 model: whether the place is that of a literal to edit.
    #[serde(skip_serializing_if = "Option::is_none")]
    literal: Option<bool>,
}

/// After it there is a solution, or the example is one.
#[derive(Serialize, JsonSchema)]
struct Edit {
    label: String,
    /// The instance, the model, a module or the data.
    file: String,
    line: usize,
    column: usize,
    /// Within one line.
    old: String,
    new: String,
}

#[derive(Serialize, JsonSchema)]
struct Step {
    depth: usize,
    /// A sentence, which may count what it has no room for. `deductions` has all of it.
    text: String,
    line: Option<usize>,
    deductions: Vec<Deduction>,
    #[serde(flatten)]
    traced: Option<Traced>,
}

#[derive(Serialize, JsonSchema)]
struct Deduction {
    fact: String,
    given: Vec<String>,
    line: Option<usize>,
}

impl<'a> Explain<'a> {
    /// `file` is the user's own.
    pub fn new(reading: &'a Reading, results: &'a Results, file: &str) -> Self {
        let none = Explanation::default();
        let explanation = results.shown_explanation().unwrap_or(&none);
        let constraints = |ids: &[ConstraintId]| ids.iter().map(|&id| Length::Whole.place(reading, id)).collect();
        let places = |members: Vec<Member>| members.into_iter().map(|member| member.place(reading)).collect();
        let mut solve = Solve::new(reading, results);
        solve.run.stats.shrinking_seconds = Some(explanation.seconds);
        if let Some(example) = &explanation.example {
            solve.set_status(match example.verdict {
                ExampleVerdict::Valid => Status::Sat,
                ExampleVerdict::Rejected | ExampleVerdict::Unreadable(_) => Status::Unsat,
                ExampleVerdict::Undecided => Status::Unknown,
            });
        }
        let mut parts = explanation.members(reading, Length::Whole, usize::MAX);
        parts.extend(explanation.shared_numbers(reading));
        parts.sort_by_key(|member| member.extent.start());
        let (steps, steps_complete) = steps(reading, explanation);
        let nogoods = explanation.reasons.iter().map(|reason| explanation.reason_text(reading, reason, Length::Whole));
        Self {
            solve,
            minimal: explanation.conflict.is_minimal,
            conflict: constraints(explanation.written_constraints(reading)),
            repair: constraints(explanation.repair.as_ref().map_or(&[], |repair| &repair.constraints)),
            repair_minimal: explanation.repair.as_ref().is_some_and(|repair| repair.is_minimal),
            pins: explanation.pin_texts(reading).collect(),
            parts: places(parts),
            parts_minimal: explanation.narrowed.as_ref().is_some_and(|narrowed| narrowed.is_minimal),
            domains: places(explanation.domains(reading, Length::Whole)),
            domains_minimal: explanation.blame.as_ref().is_some_and(|blame| blame.is_minimal),
            fixes: fixes(reading, explanation),
            edits: explanation.remedies(reading).iter().filter_map(|own| Edit::new(reading, own, file)).collect(),
            edit_runs: explanation.edits.as_ref().map_or(0, |edits| edits.runs),
            repair_parts: places(explanation.removable_members(reading, Length::Whole)),
            steps,
            steps_complete,
            nogoods: nogoods.collect(),
            conflicts: None,
            dead: None,
        }
    }

    pub fn add_dead_values(&mut self, model: &Model, results: &Results) {
        self.dead = Some(results.dead_values(model).into_iter().collect());
    }
}

impl Edit {
    fn new(reading: &Reading, remedy: &Remedy, own_file: &str) -> Option<Self> {
        let (edit, place) = (remedy.edits.last()?, &remedy.whereabouts);
        let source = remedy.file.as_ref().map_or(reading.users_source(), |file| &file.source);
        Some(Self {
            label: remedy.label.clone(),
            file: place.origin.as_ref().map_or(own_file, |origin| &origin.file).to_owned(),
            line: place.line,
            column: place.column,
            old: source.slice(edit.span).to_owned(),
            new: edit.text.clone(),
        })
    }
}

fn fixes(reading: &Reading, explanation: &Explanation) -> Vec<Fix> {
    let mut fixes = Vec::new();
    for fix in explanation.placed_fixes(reading) {
        let (place, found) = (fix.whereabouts(reading), fix.found);
        let (old, new) = fix.literal.map_or((found.old, found.new), |literal| (literal.old, literal.new));
        fixes.push(Fix {
            line: place.line,
            column: place.column,
            old,
            new,
            smallest: found.is_smallest,
            objective: found.objective,
            traced: reading.origins.as_ref().map(|_| Traced { origin: place.origin }),
            literal: reading.origins.as_ref().map(|_| fix.literal.is_some()),
            label: fix.label,
        });
    }
    fixes
}

/// Also tells whether they are the whole proof.
fn steps(reading: &Reading, explanation: &Explanation) -> (Vec<Step>, bool) {
    let wording = explanation.wording(reading, Room::WHOLE);
    let (steps, is_complete) = explanation.steps(reading, usize::MAX);
    let steps = steps.into_iter().map(|step| {
        let deductions = step.deductions.iter().map(|deduction| Deduction {
            fact: wording.fact(&deduction.fact),
            given: deduction.given.iter().map(|fact| wording.fact(fact)).collect(),
            line: explanation.proof.as_ref().and_then(|proof| wording.line(&proof.parts[deduction.part])),
        });
        let origin = || step.part.and_then(|part| wording.whereabouts(part)?.origin);
        Step {
            depth: step.depth,
            line: step.part.and_then(|part| wording.line(part)),
            deductions: deductions.collect(),
            traced: reading.origins.as_ref().map(|_| Traced { origin: origin() }),
            text: step.text,
        }
    });
    (steps.collect(), is_complete)
}
