//! What rejects a solution that should be valid.

use std::sync::Arc;

use itertools::Itertools;

use super::verification::Verification;
use crate::explain::{self, Blame, BlamedDomain, Conflict, Example, ExampleVerdict, Explanation, Setting, Side};
use crate::model::{Assignment, ConstraintId, Value, VariableId};
use crate::reader::Reading;
use crate::solvers::Answer;

/// With its edits, unless a model must be run for them.
pub fn explain_example(setting: &Setting, reading: &Reading, text: &str) -> Explanation {
    let mut explanation = Explanation::default();
    let mut example = Example { text: text.to_owned(), ..Example::default() };
    match own_values(reading, text) {
        Ok(values) => {
            example.values = values;
            example.verdict = find_rejection(setting, reading, &mut example, &mut explanation);
        }
        Err(fault) => example.verdict = ExampleVerdict::Unreadable(fault),
    }
    let is_rejected = example.verdict == ExampleVerdict::Rejected;
    explanation.example = Some(Arc::new(example));
    if is_rejected && reading.origins.is_none() && reading.model.is_fully_read() {
        explanation.edits = Some(Arc::new(explain::edits_of_xml(setting, reading, &explanation)));
    }
    explanation
}

fn own_values(reading: &Reading, text: &str) -> Result<Assignment, String> {
    let mut values = reading.read_solution(text)?;
    for variable in reading.model.variable_ids().filter(|&variable| reading.declarations.is_auxiliary(variable)) {
        values[variable.index()] = None;
    }
    if values.iter().all(Option::is_none) { Err("It gives no variable a value".to_owned()) } else { Ok(values) }
}

fn find_rejection(
    setting: &Setting,
    reading: &Reading,
    example: &mut Example,
    explanation: &mut Explanation,
) -> ExampleVerdict {
    let Some(pinned) = explain::with_example(reading, &example.text) else {
        let domains = passed_domains(reading, &example.values);
        explanation.blame = Some(Arc::new(Blame { domains, is_minimal: true }));
        return ExampleVerdict::Rejected;
    };
    let broken = Verification::of(reading, &example.values).broken_constraints().collect_vec();
    if !broken.is_empty() {
        explanation.conflict = Conflict { constraints: broken, is_minimal: false };
        return ExampleVerdict::Rejected;
    }
    let mut prover = setting.prover(&pinned);
    match prover.ask(&prover.constraints()) {
        Answer::Solution(values) if reading.model.is_fully_read() && reading.model.is_solution(&values) => {
            example.values = values.into_iter().map(Some).collect();
            ExampleVerdict::Valid
        }
        Answer::Refuted(constraints) => {
            let mut shrinking = explain::Shrinking::new(Conflict { constraints, is_minimal: false });
            shrinking.advance(&mut prover, &|id: ConstraintId| reading.constraint_path(id), &mut |_| {});
            explanation.conflict = shrinking.conflict;
            ExampleVerdict::Rejected
        }
        Answer::Solution(_) | Answer::Unknown => ExampleVerdict::Undecided,
    }
}

/// For each declaration, the first of its variables whose value is not in its domain.
fn passed_domains(reading: &Reading, values: &[Option<Value>]) -> Vec<BlamedDomain> {
    let passed = |(variable, value): (VariableId, &Option<Value>)| {
        let domain = &reading.model.variable(variable).domain;
        let value = value.filter(|&value| !domain.contains(value))?;
        let side = match domain.bounds() {
            Some((low, _)) if value < low => Side::Low,
            Some((_, high)) if value > high => Side::High,
            _ => Side::Gaps,
        };
        Some(BlamedDomain { variables: vec![variable], sides: vec![(side, Some(value))] })
    };
    let all = reading.model.variable_ids().zip(values).filter_map(passed);
    all.unique_by(|domain| reading.variable_span(domain.variables[0])).collect()
}
