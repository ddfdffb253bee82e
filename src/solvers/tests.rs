//! Every solver and variant against brute force.

use itertools::Itertools;

use super::*;
use crate::budget::Budget;
use crate::engine::tests::seeds;
use crate::model::{Constraint, Model, random};

pub fn run(model: &Model, solver: &str, settings: &[(&str, &str)]) -> Outcome {
    let settings = settings.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
    let request = Request { solver: solver.to_owned(), settings, ..Request::default() };
    solve(model, &request, &Budget::unlimited(), &|_| {}).unwrap()
}

fn model_for(seed: u64) -> Model {
    match seed % 4 {
        0 => random::mixed_model(seed),
        1 => random::optimisation_model(seed / 4),
        _ => random::table_model(seed, 7, 15),
    }
}

/// Settings that make the rare paths common on tiny instances.
fn eager_settings(description: &Description) -> Vec<(&'static str, &'static str)> {
    let eager = [("cutoff", "1"), ("tries", "30")];
    eager.into_iter().filter(|(key, _)| description.settings.iter().any(|setting| setting.key == *key)).collect()
}

fn check(model: &Model, solutions: &[Vec<i64>], description: &Description, settings: &[(&str, &str)], seed: u64) {
    let outcome = run(model, description.name, settings);
    let context = format!("{} {settings:?} on seed {seed}: {outcome:?}", description.name);
    assert!(!outcome.remarks.iter().any(|remark| remark.contains("bug")), "{context}");
    let expected = match (solutions.is_empty(), &model.objective) {
        (true, _) => Status::Unsat,
        (false, None) => Status::Sat,
        (false, Some(_)) => Status::Optimal,
    };
    let falls_short = outcome.status == Status::Unknown || (outcome.status, expected) == (Status::Sat, Status::Optimal);
    assert!(outcome.status == expected || (falls_short && !description.complete), "{context}");
    assert!(outcome.solution.iter().all(|solution| solutions.contains(&solution.values)), "{context}");
    if outcome.status == Status::Optimal {
        assert_eq!(outcome.solution.as_ref().unwrap().objective, random::optimum(model), "{context}");
    }
    if outcome.status == Status::Unsat {
        let constraints = outcome.conflict.iter().map(|&id| model.constraint(id).clone()).collect();
        assert!(random::solutions(&Model { constraints, ..model.clone() }).is_empty(), "{context}");
    }
    for (nogood, values) in outcome.nogoods.iter().cartesian_product(solutions) {
        assert!(!nogood.literals.iter().all(|l| l.values().contains(values[l.variable.index()])), "{context}");
    }
}

#[test]
fn every_solver_and_variant_agrees_with_brute_force() {
    for seed in seeds(60) {
        let model = model_for(seed);
        let solutions = random::solutions(&model);
        for description in descriptions().into_iter().filter(|description| description.name != "all") {
            let eager = eager_settings(description);
            check(&model, &solutions, description, &eager, seed);
            // Each round moves every setting on, at a different pace, so that combinations meet too.
            let choosable = description.settings.iter().filter(|setting| !setting.choices.is_empty()).collect_vec();
            for round in 0..choosable.iter().map(|setting| setting.choices.len()).max().unwrap_or(0) {
                let chosen = choosable.iter().enumerate().map(|(position, setting)| {
                    (
                        setting.key,
                        setting.choices[(round + (seed as usize >> (2 + position % 4))) % setting.choices.len()],
                    )
                });
                check(&model, &solutions, description, &chosen.chain(eager.clone()).collect_vec(), seed);
            }
        }
    }
}

#[test]
fn an_unread_constraint_rules_out_sat_but_not_unsat() {
    for seed in 0..20 {
        let mut model = random::table_model(seed, 7, 15);
        let expected = if random::solutions(&model).is_empty() { Status::Unsat } else { Status::Unsupported };
        model.constraints.push(Constraint::Unread { variables: Vec::new() });
        let outcome = run(&model, "auto", &[]);
        assert_eq!((outcome.status, outcome.solution), (expected, None));
    }
}

#[test]
fn a_cancelled_run_says_unknown() {
    let budget = Budget::unlimited();
    budget.cancel();
    for description in descriptions() {
        let request = Request { solver: description.name.to_owned(), ..Request::default() };
        assert_eq!(solve(&random::table_model(1, 7, 15), &request, &budget, &|_| {}).unwrap().status, Status::Unknown);
    }
}

#[test]
fn a_bad_request_lists_the_choices() {
    let refusal = |solver: &str, key: &str, value: &str| {
        let request =
            Request { solver: solver.into(), settings: vec![(key.into(), value.into())], ..Request::default() };
        solve(&Model::default(), &request, &Budget::unlimited(), &|_| {}).unwrap_err().0
    };
    assert!(refusal("ace", "a", "b").contains("choose one of auto, all, mac"));
    assert!(refusal("mac", "colour", "red").contains("it has order, value"));
    assert_eq!(
        refusal("all", "mac.restarts", "often"),
        "`restarts` cannot be `often`: it takes one of geometric, luby, none"
    );
}
