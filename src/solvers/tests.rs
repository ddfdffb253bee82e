//! Every solver and variant against brute force.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::contract::{Description, Problem};
use super::methods::{btd, mac, sat};
use super::portfolio::entrant::Entrant;
use super::portfolio::members::Member;
use super::portfolio::{race, registry};
use super::*;
use crate::budget::Budget;
use crate::model::random::seeds;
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
    let may_fall_short = !description.complete || settings.contains(&("gaps", "stop"));
    let context = format!("{} {settings:?} on seed {seed}", description.name);
    check_outcome(model, solutions, &run(model, description.name, settings), may_fall_short, &context);
}

pub fn check_outcome(model: &Model, solutions: &[Vec<i64>], outcome: &Outcome, may_fall_short: bool, context: &str) {
    let context = format!("{context}: {outcome:?}");
    assert!(!outcome.remarks.iter().any(|remark| remark.contains("bug")), "{context}");
    let expected = match (solutions.is_empty(), &model.objective) {
        (true, _) => Status::Unsat,
        (false, None) => Status::Sat,
        (false, Some(_)) => Status::Optimal,
    };
    let falls_short = outcome.status == Status::Unknown || (outcome.status, expected) == (Status::Sat, Status::Optimal);
    assert!(outcome.status == expected || (falls_short && may_fall_short), "{context}");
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
fn every_solver_goes_on_from_a_solution_a_bound_or_any_hint() {
    let mut mended = 0;
    for seed in seeds(120) {
        let (model, mut random) = (model_for(seed), SmallRng::seed_from_u64(seed));
        let solutions = random::solutions(&model);
        let is_whole = seed % 3 == 0 && !solutions.is_empty();
        let values = if is_whole {
            solutions[random.random_range(0..solutions.len())].iter().copied().map(Some).collect()
        } else {
            model.variables.iter().map(|_| Some(random.random_range(-2..5)).filter(|&value| value != 4)).collect()
        };
        let start = Start { values, bound: if seed % 5 == 0 { random::optimum(&model) } else { None } };
        for description in descriptions().into_iter().filter(|description| description.name != "all") {
            let settings = eager_settings(description).into_iter().map(|(key, value)| (key.into(), value.into()));
            let request =
                Request { solver: description.name.into(), settings: settings.collect(), ..Request::default() };
            let outcome = solve_from(&model, &request, &start, &Budget::unlimited(), &|_| {}).unwrap();
            let context = format!("{} on seed {seed}", description.name);
            check_outcome(&model, &solutions, &outcome, !description.complete, &context);
            assert!(!is_whole || outcome.solution.is_some(), "{context}");
            mended += usize::from(!is_whole && outcome.solver == START);
        }
    }
    assert!(mended > 100, "{mended}");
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

#[test]
fn clause_learning_agrees_with_brute_force_on_every_form() {
    let mut asked = [0; random::FORM_COUNT];
    for (form, seed) in (0..random::FORM_COUNT).cartesian_product(seeds(12)) {
        let mut generator = random::Generator::new(seed * 100 + form as u64, 4);
        let constraint = generator.constraint_of_form(form);
        generator.model.constraints.push(constraint);
        let (model, budget) = (generator.model, Budget::unlimited());
        // The oracle refuses a model that has no full encoding, which the solver takes.
        check(&model, &random::solutions(&model), &sat::DESCRIPTION, &[], seed);
        let Some(mut oracle) = Oracle::new(model.clone(), &budget) else { continue };
        for values in model.variables.iter().map(|variable| variable.domain.values()).multi_cartesian_product() {
            let facts = model
                .variable_ids()
                .map(|id| (id, crate::model::Domain::from_values([values[id.index()]])))
                .collect_vec();
            let mut is_allowed =
                |constraints: &[_]| matches!(oracle.ask(constraints, &facts, u64::MAX), Answer::Solution(_));
            assert_eq!(
                is_allowed(&[crate::model::ConstraintId(0)]),
                model.is_solution(&values),
                "{values:?} in {model:?}"
            );
            assert!(is_allowed(&[]), "{values:?} in {model:?}");
            asked[form] += 1;
        }
    }
    assert!(asked.iter().all(|&count| count > 10), "{asked:?}");
}

#[test]
fn wide_domains_and_large_coefficients_are_encoded_in_bits() {
    let reading = crate::reader::tests::xcsp3(
        "<var id='a'> -900000..-5 7..900000 </var><var id='b'> 0..99999 </var><array id='x' size='[12]'> 0..40 </array>",
        "<sum><list> a b x[] </list><coeffs> 3 -7 1001 -977 1303 4099 -811 57 3571 2 -1999 640 33 9 </coeffs><condition> (eq,12345) </condition></sum>
         <maximum><list> a b </list><condition> (eq,77777) </condition></maximum><intension> ne(a,b) </intension><allDifferent> x[] </allDifferent>",
    );
    let outcome = run(&reading.model, "learn", &[("gaps", "stop")]);
    assert_eq!((outcome.status, outcome.remarks), (Status::Sat, Vec::new()));
}

#[test]
fn counting_agrees_with_brute_force() {
    for seed in seeds(200) {
        let model = if seed % 8 == 7 { random::table_model(seed, 9, 8) } else { model_for(seed) };
        let expected = Count { solutions: random::solutions(&model).len().into(), exact: true };
        assert_eq!(count(&model, &Request::default(), &Budget::unlimited()), expected, "seed {seed}");
    }
}

#[test]
fn small_stores_and_fixed_sizes_agree_with_brute_force() {
    let variants: [(&str, &[(&str, &str)]); 5] = [
        ("btd", &[("store", "2"), ("cutoff", "1"), ("max-separator", "2")]),
        ("fc-ebj", &[("slots", "2")]),
        ("rstar", &[("m", "2")]),
        ("rstar", &[("m", "3"), ("algorithm", "all-sol")]),
        ("focus", &[("inference", "clustered"), ("inside", "acr"), ("width", "1")]),
    ];
    for (seed, (solver, settings)) in seeds(60).cartesian_product(variants) {
        let model = model_for(seed);
        check(&model, &random::solutions(&model), registry::find(solver).unwrap(), settings, seed);
    }
}

/// Jégou and Terrioux, Corollary 1: restarts lose nothing, so with a restart after each backtrack the search still
/// ends, and every nogood that it recorded, under whichever root, holds for the whole instance.
#[test]
fn btd_stays_sound_and_complete_when_it_changes_root_at_each_restart() {
    for (seed, root) in seeds(40).cartesian_product(["rw", "ra"]) {
        let model = random::table_model(seed, 9, 17);
        let settings = [("root", root), ("cutoff", "1"), ("restarts", "luby"), ("decomposition", "min-fill")];
        check(&model, &random::solutions(&model), &btd::DESCRIPTION, &settings, seed);
    }
}

#[test]
fn every_member_of_an_sls_family_is_a_solution() {
    let mut members = 0;
    for (seed, counting) in seeds(30).cartesian_product(["some", "all", "pref-relax", "zero-domain", "none"]) {
        let model = random::table_model(seed, 8, 7);
        let outcome = run(&model, "sls", &[("indset", counting), ("tries", "50")]);
        let Some(mut solution) = outcome.solution else { continue };
        for values in outcome.value_sets.iter().map(|(_, values)| values.values()).multi_cartesian_product() {
            for ((variable, _), value) in outcome.value_sets.iter().zip(values) {
                solution.values[variable.index()] = value;
            }
            assert!(model.is_solution(&solution.values), "seed {seed}");
            members += 1;
        }
        let bounds =
            outcome.remarks[0].split(' ').filter_map(|word| word.replace(',', "").parse::<usize>().ok()).collect_vec();
        assert!(
            bounds.len() == 2 && bounds.iter().all(|&bound| bound <= random::solutions(&model).len()),
            "{:?}",
            outcome.remarks
        );
    }
    assert!(members > 500);
}

#[test]
fn relational_consistency_on_whole_separators_needs_no_backtrack() {
    for seed in seeds(40) {
        let mut model = crate::generate::ModelB { variables: 12, values: 4, constraints: 66, tightness: 0.3 }
            .generate(seed)
            .unwrap();
        // In a band each separator is a clique, and so gets one relation on all of it.
        model.constraints.retain(|constraint| constraint.scope()[1].0 - constraint.scope()[0].0 <= 3);
        let outcome = run(&model, "rstar", &[("separators", "clique")]);
        assert_eq!(outcome.remarks, ["The search was backtrack-free."], "seed {seed}");
    }
}

#[test]
fn a_panic_in_one_solver_spares_the_others() {
    let sound = Member::named("mac").unwrap().entrants(&[("", ""); 0]).unwrap().remove(0);
    let entrants = [Entrant::new("broken", (), |_, ()| panic!("on purpose")), sound];
    let (model, request, budget) = (random::table_model(1, 5, 2), Request::default(), Budget::unlimited());
    let outcome = race::race(&Problem::new(&model, &request, &budget), "", &entrants, &budget, &|_| {});
    assert!(outcome.status == Status::Sat && outcome.remarks[0].starts_with("broken crashed"));
}

/// Disequalities on a random graph, under this objective.
fn colouring(seed: u64, objective: &str) -> Model {
    let mut random = SmallRng::seed_from_u64(seed);
    let edges = (0..6).array_combinations().filter(|_| random.random_bool(0.5));
    let edges = edges.map(|[a, b]| format!("<intension> ne(x[{a}],x[{b}]) </intension>")).join("");
    let factors = (0..6).map(|_| random.random_range(-4..9)).join(" ");
    let text = format!(
        "<instance format='XCSP3' type='COP'><variables><array id='x' size='[6]'> -1 0 2 3 </array></variables>
         <constraints>{edges}</constraints><objectives>{}</objectives></instance>",
        objective.replace("FACTORS", &factors)
    );
    Model::clone(&crate::reader::Reading::new(crate::text::Source::new(text), None).model)
}

#[test]
fn ascent_and_cliques_bound_an_objective_no_further_than_its_optimum() {
    let sum = "<minimize type='sum'><list> x[] </list><coeffs> FACTORS </coeffs></minimize>";
    let objectives = [sum, &sum.replace("minimize", "maximize"), "<minimize type='nValues'> x[1..5] </minimize>"];
    for seed in seeds(45) {
        let model = colouring(seed, objectives[seed as usize % 3]);
        for direction in ["ascent", "both"] {
            let settings = [("objective", direction), ("cutoff", "1")];
            check(&model, &random::solutions(&model), &mac::DESCRIPTION, &settings, seed);
        }
    }
}
