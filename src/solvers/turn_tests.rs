//! No solver keeps its thread for long. All of it is measured in counted work.

use super::contract::{Context, Problem, Solver, Step};
use super::portfolio::members::Member;
use super::*;
use crate::budget::Budget;
use crate::model::Model;
use crate::model::random::{self, seeds};
use crate::reader::Reading;
use crate::reader::tests::xcsp3;
use crate::text::Source;

fn with_solver<T>(model: &Model, name: &str, pairs: &[(&str, &str)], drive: impl FnOnce(&mut dyn Solver) -> T) -> T {
    let (request, budget) = (Request::default(), Budget::unlimited());
    let problem = Problem::new(model, &request, &budget);
    let entrant = Member::named(name).unwrap().entrants(pairs).unwrap().remove(0);
    let mut solver = (entrant.start)(&Context { problem: &problem, budget: budget.clone(), seed: 0 }).unwrap();
    drive(&mut *solver)
}

fn solve_within(model: &Model, solver: &str, most_work: u64) -> Outcome {
    let request = Request {
        solver: solver.into(),
        most_work: Some(most_work),
        stops_at_first_solution: true,
        ..Request::default()
    };
    solve(model, &request, &Budget::unlimited(), &|_| {}).unwrap()
}

/// `x < y < x`, whose bounds move by one at each step, if `b` is 0.
fn wide_cycle(b: &str) -> Reading {
    xcsp3(
        &format!("<var id='b'> {b} </var><var id='x'> 0..1000000000 </var><var id='y' as='x'/>"),
        "<intension> lt(x,y) </intension><intension> or(b,lt(y,x)) </intension>",
    )
}

#[test]
fn an_endless_propagation_ends_its_turn_at_the_root_and_after_a_decision() {
    for (name, b) in [("mac", "0"), ("mac", "0 1"), ("btd", "0"), ("btd", "0 1"), ("learn", "0")] {
        with_solver(&wide_cycle(b).model, name, &[], |solver| {
            for _ in 0..20 {
                let before = solver.work();
                assert!(matches!(solver.advance(1000), Ok(Step::Paused)), "{name}");
                assert!((1000..6000).contains(&(solver.work() - before)), "{name}");
            }
        });
    }
}

#[test]
fn clause_learning_refutes_a_cycle_that_mac_is_still_propagating() {
    let outcome = solve_within(&wide_cycle("0").model, "auto", 100_000_000);
    assert_eq!((outcome.status, outcome.solver.as_str()), (Status::Unsat, "lcg"));
}

#[test]
fn a_limit_on_work_leaves_the_verdict_open() {
    assert_eq!(solve_within(&wide_cycle("0").model, "auto", 10_000).status, Status::Unknown);
}

#[test]
fn searches_that_pause_in_nearly_every_propagation_agree_with_brute_force() {
    let variants: [(&str, &[(&str, &str)]); 4] = [
        ("mac", &[("cutoff", "1")]),
        ("mac", &[("objective", "ascent")]),
        ("mac", &[("objective", "both"), ("cutoff", "1")]),
        ("btd", &[("cutoff", "1")]),
    ];
    for seed in seeds(150) {
        let model = if seed % 3 == 0 { random::table_model(seed, 7, 15) } else { random::optimisation_model(seed) };
        for (name, pairs) in variants {
            let best = with_solver(&model, name, pairs, |solver| best_solution(&model, solver, 1 + seed % 20));
            assert_eq!(best.is_some(), !random::solutions(&model).is_empty(), "{name} on seed {seed}");
            if model.objective.is_some() {
                assert_eq!(best.and_then(|best| best.objective), random::optimum(&model), "{name} on seed {seed}");
            }
        }
    }
}

#[test]
fn local_search_reports_only_improvements_though_it_often_starts_from_nothing() {
    let mut reports = 0;
    for model in seeds(20).map(random::optimisation_model) {
        let Some(objective) = &model.objective else { continue };
        with_solver(&model, "local", &[], |solver| {
            let mut best = None;
            for _ in 0..100 {
                let Ok(Step::Found(values)) = solver.advance(10_000) else { continue };
                let found = Solution { objective: objective.value(&values), values };
                assert!(model.is_solution(&found.values), "{model:?}");
                assert!(found.objective.zip(best).is_none_or(|(new, old)| objective.sense.is_better(new, old)));
                solver.require_better_than(&found);
                best = found.objective;
                reports += 1;
            }
        });
    }
    assert!(reports > 5);
}

fn best_solution(model: &Model, solver: &mut dyn Solver, effort: u64) -> Option<Solution> {
    let mut best = None;
    loop {
        match solver.advance(effort).unwrap() {
            Step::Paused => {}
            Step::Refuted(_) => return best,
            Step::GaveUp(reason) => panic!("{reason}"),
            Step::Found(values) => {
                assert!(model.is_solution(&values));
                let Some(objective) = &model.objective else { return Some(Solution { values, objective: None }) };
                solver.require_better_than(best.insert(Solution { objective: objective.value(&values), values }));
            }
        }
    }
}

#[test]
fn a_large_encoding_reaches_cadical_over_many_turns() {
    const EFFORT: u64 = 200_000;
    let reading = xcsp3("<array id='x' size='[100]'> 0..99 </array>", "<allDifferent> x[] </allDifferent>");
    with_solver(&reading.model, "learn", &[], |solver| {
        for _ in 0..20 {
            let before = solver.work();
            assert!(matches!(solver.advance(EFFORT), Ok(Step::Paused)));
            assert!(solver.work() - before < 4 * EFFORT);
        }
    });
}

#[test]
fn a_long_stretch_is_solved_with_little_work() {
    let reading = Reading::new(Source::new(include_str!("../../fixtures/limits/stretch.xml")), None);
    assert_eq!(solve_within(&reading.model, "auto", 30_000_000).status, Status::Sat);
}

#[test]
fn many_items_get_a_load_for_each_bin_and_no_comparison_for_each_pair() {
    let reading = Reading::new(Source::new(include_str!("../../fixtures/limits/bin-packing.xml")), None);
    let network = crate::engine::Network::new(&reading.model, &Budget::unlimited()).unwrap();
    assert!(network.primitive_ids().len() < 2 * 5000);
}
