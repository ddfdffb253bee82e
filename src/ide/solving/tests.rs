use std::sync::Arc;

use expect_test::expect;
use itertools::Itertools;

use super::*;
use crate::ide::Snapshot;
use crate::ide::testing::{FIXTURES, open, run};
use crate::reader::Reading;
use crate::text::{Edit, Source};

/// The lines that have hints, with each hint in «».
fn hinted(snapshot: &Snapshot) -> String {
    let (source, hints) = (
        snapshot.reading.source(),
        snapshot.results.hints(&snapshot.reading, snapshot.reading.source().whole(), &snapshot.settings.hints),
    );
    let edits = hints.into_iter().map(|hint| Edit::insert(hint.offset, format!("«{}»", hint.label))).collect_vec();
    Edit::apply_all(&edits, source.text()).lines().filter(|line| line.contains('«')).map(str::trim).join("\n")
}

fn pin(snapshot: &Snapshot, name: &str, value: i64) -> Pin {
    (snapshot.reading.one_variable(name).unwrap(), value)
}

#[test]
fn values_stand_at_declarations_and_uses() {
    expect![[r#""#]].assert_eq(&hinted(&run(open(FIXTURES[3]), Task::Solve(Depth::Quick))));
}

#[test]
fn a_refutation_puts_nogoods_beside_the_variables() {
    let snapshot = run(open(FIXTURES[0]), Task::Solve(Depth::Quick));
    expect![[r#""#]].assert_eq(&hinted(&snapshot));
    expect![[r#""#]].assert_eq(&snapshot.results.explanation.as_ref().unwrap().report(&snapshot.reading));
    let codes = snapshot.diagnostics().iter().map(|diagnostic| diagnostic.code.name()).dedup().join(" ");
    assert_eq!(codes, "unsatisfiable nogood conflict");
}

#[test]
fn why_not_gives_a_solution_the_best_objective_or_a_conflict() {
    let answer = |fixture: usize, name, value| {
        let snapshot = open(FIXTURES[fixture]);
        let asked = run(snapshot.clone(), Task::Why(pin(&snapshot, name, value)));
        asked.results.question.as_ref().unwrap().answer(&asked.reading)
    };
    let answers = [
        answer(1, "hill[0]", 10),
        answer(1, "hill[0]", 3),
        answer(3, "packed[2]", 0),
        answer(0, "sport", 2),
        answer(1, "road[0]", 77),
    ];
    expect![[r#""#]].assert_eq(&answers.join("\n"));
}

#[test]
fn only_the_pins_that_clash_are_blamed() {
    let mut snapshot = open(FIXTURES[1]);
    let pins = vec![pin(&snapshot, "road[0]", 2), pin(&snapshot, "hill[0]", 1), pin(&snapshot, "road[1]", 2)];
    snapshot.results = Arc::new(Results { pins: pins.clone(), ..Results::default() });
    let explanation = run(snapshot, Task::Solve(Depth::Quick)).results.explanation.clone().unwrap();
    assert_eq!(
        (explanation.pins, explanation.conflict.constraints.len(), explanation.repair),
        (vec![pins[0], pins[2]], 1, None)
    );
}

#[test]
fn next_solution_steps_through_them_all() {
    let first = run(open(FIXTURES[4]), Task::NextSolution);
    let second = run(first.clone(), Task::NextSolution);
    assert_ne!(first.results.solution(), second.results.solution());
    assert_eq!(run(second, Task::NextSolution).results.notice.as_deref(), Some("There is no other solution: 2 in all"));
}

#[test]
fn results_outlive_only_the_edits_that_leave_the_model_alone() {
    let solved = run(open(FIXTURES[1]), Task::Solve(Depth::Quick));
    let after = |old: &str, new: &str| {
        solved.followed_by(Reading::new(Source::new(FIXTURES[1].replace(old, new)), Some(&solved.reading)))
    };
    assert!(after("three towns", "3 towns").results.solution().is_some());
    assert!(after("eq(harbour[1],7)", "eq(harbour[1],4)").results.is_empty());
}
