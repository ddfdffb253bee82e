//! Edits of a model, its modules and its data. `python/xcsp_ls/_slips` proposes them, and runs the model with each.

use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value as Json, json};

use super::run::{ChosenSolve, Invocation};
use crate::budget::Budget;
use crate::explain::{Edits, Explanation, Made, NumberFix, Proposal, Search, Setting, Subject, Suspect, suspects};
use crate::model::VariableId;
use crate::reader::{Holes, ModelFile, Origins, Reading, Region};
use crate::solvers::Dialogue;
use crate::text::{Source, Span, shortened};

const MOST_RUNS: usize = 150;
/// With no time limit.
const LONGEST_SEARCH: Duration = Duration::from_secs(60);
/// A trial may take so many times as long as the model as it is, or else the second.
const PATIENCE: (f64, f64) = (4.0, 1.0);
const USUAL_MEMORY_LIMIT: usize = 4 << 30;
const MOST_NUMBERS: usize = 5000;
const MOST_EXPRESSIONS: usize = 8;

#[derive(Deserialize)]
struct Proposals {
    files: FxHashMap<String, String>,
    edits: Vec<Candidate>,
}

#[derive(Deserialize)]
struct Candidate {
    path: String,
    region: Region,
    new: String,
    prior: f64,
    label: String,
    suspect: Option<usize>,
    fix: Option<usize>,
    is_concession: bool,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Generated {
    instance: Option<String>,
    holes: Holes,
    warnings: isize,
    error: Option<String>,
}

pub fn find_edits(setting: &Setting, reading: &Reading, explanation: &Explanation, invocation: &Invocation) -> Edits {
    let budget = setting.budget.child().with_time_limit(LONGEST_SEARCH);
    try_edits(&Setting { budget, ..setting.clone() }, reading, explanation, invocation)
        .unwrap_or_else(|obstacle| Edits { obstacle: Some(obstacle), ..Edits::default() })
}

fn try_edits(
    setting: &Setting,
    reading: &Reading,
    explanation: &Explanation,
    invocation: &Invocation,
) -> Result<Edits, String> {
    let origins = reading.origins.as_ref().filter(|origins| origins.is_traced()).ok_or("it could not be traced")?;
    let budget = &setting.budget;
    let mut dialogue = start(origins, invocation, budget).map_err(|error| error.to_string())?;
    let suspects = if explanation.optimum.is_some() { Vec::new() } else { suspects(setting, reading, explanation) };
    let proposals: Proposals = ask(&mut dialogue, &suspicion(reading, origins, explanation, &suspects), budget)?;
    let proposals = proposals.placed(origins, suspects.len(), explanation.fixes.len());
    if proposals.is_empty() {
        return Ok(Edits { is_complete: true, ..Edits::default() });
    }
    let started = Instant::now();
    let unchanged: Generated = ask(&mut dialogue, &json!([null, LONGEST_SEARCH.as_secs()]), budget)?;
    if let Some(error) = &unchanged.error {
        return Err(format!("it fails when it is kept from changing anything ({})", shortened(error, 200)));
    }
    if unchanged.instance.as_deref() != Some(reading.source().text()) {
        return Err("it generates another instance each time. If it draws random numbers, give it a seed".to_owned());
    }
    let seconds = (PATIENCE.0 * started.elapsed().as_secs_f64()).max(PATIENCE.1);
    let mut make = |position: usize| {
        let made: Generated = ask(&mut dialogue, &json!([position, seconds]), budget).ok()?;
        let more_warnings = made.warnings - unchanged.warnings;
        Some(Made { reading: reading.generated_again(made.instance?, made.holes), more_warnings })
    };
    let search = Search { setting: setting.clone(), reading, explanation, suspects: &suspects, most_trials: MOST_RUNS };
    let edits = search.run(&proposals, &mut make);
    Ok(Edits { runs: edits.runs + 1, ..edits })
}

fn start(origins: &Origins, invocation: &Invocation, budget: &Budget) -> std::io::Result<Dialogue> {
    let inputs = origins.inputs.iter().map(|input| &input.path).collect_vec();
    let request = json!({"inputs": inputs, "memory_limit": budget.memory_limit().unwrap_or(USUAL_MEMORY_LIMIT)});
    let invocation = Invocation { solve: ChosenSolve::Number(origins.solve.max(1)), ..invocation.clone() };
    let script = invocation.script("xcsp_ls._slips.trials", origins.source().text(), request)?;
    Dialogue::start(&invocation.words(), invocation.start_folder(), &script)
}

fn ask<T: DeserializeOwned>(dialogue: &mut Dialogue, question: &Json, budget: &Budget) -> Result<T, String> {
    let silence = || if budget.is_spent() { "there was no time left" } else { "Python has ended" };
    let answer = dialogue.ask(&question.to_string(), budget).ok_or_else(silence)?;
    serde_json::from_str(&answer).map_err(|error| error.to_string())
}

fn suspicion(reading: &Reading, origins: &Origins, explanation: &Explanation, suspects: &[Suspect]) -> Json {
    let places = |span: Span, variables: &[VariableId]| {
        reading.origin(span, variables).map_or(Vec::new(), |origin| origins.regions(&origin))
    };
    let suspect = |suspect: &Suspect| {
        let rules = suspect.blamed.iter().map(|&id| reading.constraint_span(id));
        let spans = rules.chain(suspect.variables.iter().map(|&variable| reading.variable_span(variable)));
        let places = spans.flat_map(|span| places(span, &[])).unique().take(MOST_EXPRESSIONS).collect_vec();
        json!({"places": places, "is_cleared": suspect.is_cleared, "weight": suspect.weight})
    };
    let fix = |fix: &NumberFix| {
        let (span, variables) = (reading.anchored(fix.anchor).unwrap_or_default(), fix.subject.variables());
        let bindings = reading.origin(span, &variables).map_or(Vec::new(), |origin| origin.bindings);
        json!({
            "places": places(span, &variables),
            "old": fix.old,
            "new": fix.new,
            "likelihood": fix.likelihood,
            "bindings": bindings.iter().filter_map(|(_, value)| value.as_u64()).collect_vec(),
            "position": if let Subject::Part { position, .. } = fix.subject { position } else { None },
            "is_bound": matches!(fix.subject, Subject::Domain { .. }),
        })
    };
    json!({
        "suspects": suspects.iter().map(suspect).collect_vec(),
        "fixes": explanation.fixes.iter().map(fix).collect_vec(),
        "numbers": numbers_of(reading, explanation),
    })
}

/// Those of the conflict and of its domains, without their signs.
fn numbers_of(reading: &Reading, explanation: &Explanation) -> Vec<u64> {
    let written = explanation.conflict.constraints.iter().filter(|id| id.index() < reading.model.constraints.len());
    let rows = written.map(|&id| reading.constraint_element(id));
    let templates = rows.clone().filter(|row| row.name() == "args").filter_map(|row| row.parent()?.children().next());
    let of_rules = rows.chain(templates.dedup()).flat_map(|element| reading.numbers_of(element)).map(|own| own.value);
    let domains = explanation.blame.iter().flat_map(|blame| &blame.domains);
    let bounds = domains.filter_map(|blamed| reading.model.variable(blamed.variables[0]).domain.bounds());
    bounds.flat_map(<[_; 2]>::from).chain(of_rules).map(i64::unsigned_abs).unique().take(MOST_NUMBERS).collect()
}

impl Proposals {
    fn placed(self, origins: &Origins, suspects: usize, fixes: usize) -> Vec<Proposal> {
        let file =
            |(path, text): (String, String)| (path.clone(), Arc::new(ModelFile { path, source: Source::new(text) }));
        let files: FxHashMap<_, _> = self.files.into_iter().map(file).collect();
        let proposal = |candidate: Candidate| {
            let file = files.get(&candidate.path).cloned();
            Proposal {
                span: candidate.region.span_in(file.as_ref().map_or(origins.source(), |file| &file.source)),
                file,
                new: candidate.new,
                label: candidate.label,
                likelihood: candidate.prior,
                suspect: candidate.suspect.filter(|&position| position < suspects),
                fix: candidate.fix.filter(|&position| position < fixes),
                is_concession: candidate.is_concession,
            }
        };
        self.edits.into_iter().map(proposal).collect()
    }
}
