//! The ways to optimise against brute force, on models that are large enough for cores, cuts and neighbourhoods.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::*;
use crate::budget::Budget;
use crate::model::random::{self, seeds};
use crate::model::{Model, Sense};
use crate::reader::Reading;
use crate::text::Source;

pub fn instance(variables: &str, constraints: &str, objective: &str) -> Model {
    let text = format!(
        "<instance format='XCSP3' type='COP'><variables>{variables}</variables>
         <constraints>{constraints}</constraints><objectives>{objective}</objectives></instance>"
    );
    let model = Model::clone(&Reading::new(Source::new(text), None).model);
    assert!(model.is_fully_read() && model.objective.is_some());
    model
}

fn sum(list: &str, factors: &str, condition: &str) -> String {
    format!("<sum><list> {list} </list><coeffs> {factors} </coeffs><condition> ({condition}) </condition></sum>")
}

/// Knapsacks with conflicts, mixed sums, permutations and schedules. Coefficients have both signs, and some are huge.
pub fn model_for(seed: u64) -> Model {
    let (mut random, size) = (SmallRng::seed_from_u64(seed), [1, 1, 1000, 10_000_000_000][seed as usize / 4 % 4]);
    let mut numbers = |count, low: i64, high: i64| (0..count).map(|_| random.random_range(low..high)).join(" ");
    let (length, domain, constraints) = match seed % 4 {
        0 => {
            let conflict =
                |pair: String| format!("<intension> or(not(x[{}])) </intension>", pair.replace(' ', "]),not(x["));
            let conflicts = (0..8).map(|_| conflict(numbers(2, 0, 10))).join("");
            let rows = (0..2).map(|_| sum("x[]", &numbers(10, -2 * size, 9 * size), &format!("le,{}", 11 * size)));
            (10, "0 1", rows.chain([conflicts]).join(""))
        }
        1 => (
            4,
            "-2..3",
            ["le", "ge", "le"].map(|r| sum("x[]", &numbers(4, -6 * size, 7 * size), &format!("{r},{size}"))).concat(),
        ),
        2 => (5, "0..4", "<allDifferent> x[] </allDifferent>".to_owned() + &sum("x[]", &numbers(5, -4, 5), "le,3")),
        _ => {
            let (lengths, heights) = (numbers(4, 1, 4), numbers(4, 1, 3));
            let tasks = format!("<origins> x[] </origins><lengths> {lengths} </lengths><heights> {heights} </heights>");
            (4, "0..5", format!("<cumulative>{tasks}<condition> (le,3) </condition></cumulative>"))
        }
    };
    let (sense, factors) = (["minimize", "maximize"][seed as usize % 3 % 2], numbers(length, -5 * size, 9 * size));
    let objective = format!("<{sense} type='sum'><list> x[] </list><coeffs> {factors} </coeffs></{sense}>");
    instance(&format!("<array id='x' size='[{length}]'> {domain} </array>"), &constraints, &objective)
}

pub fn run(model: &Model, solver: &str, settings: &[(&str, &str)], threads: usize, most_work: Option<u64>) -> Outcome {
    let settings = settings.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect();
    let request = Request { solver: solver.to_owned(), settings, threads, most_work, ..Request::default() };
    let outcome = solve(model, &request, &Budget::unlimited(), &|_| {}).unwrap();
    assert!(!outcome.remarks.iter().any(|remark| remark.contains("bug")), "{outcome:?}");
    outcome
}

#[test]
fn every_approach_proves_the_optimum_and_no_bound_passes_it() {
    let mut early_bounds = 0;
    for seed in seeds(48) {
        let model = model_for(seed);
        let (optimum, sense) = (random::optimum(&model), model.objective.as_ref().map_or(Sense::Minimize, |o| o.sense));
        for (approach, relaxation) in
            ["descent", "cores", "neighbourhoods"].into_iter().cartesian_product(["off", "on"])
        {
            let outcome = run(&model, "lcg", &[("objective", approach), ("relaxation", relaxation)], 1, None);
            let expected = if optimum.is_some() { Status::Optimal } else { Status::Unsat };
            assert_eq!((outcome.status, outcome.objective()), (expected, optimum), "{approach} {relaxation} {seed}");
            for (bound, optimum) in outcome.history.iter().filter_map(|step| step.bound.zip(optimum)) {
                assert!(!sense.is_better(optimum, bound), "{approach} {relaxation} {seed}");
                early_bounds += usize::from(bound != optimum);
            }
        }
    }
    assert!(early_bounds > 50);
}

/// Too large for brute force and for MAC's first turns, so that the whole portfolio runs and shares.
fn hard_knapsacks(seed: u64) -> Model {
    let mut random = SmallRng::seed_from_u64(seed);
    let mut numbers = || (0..32).map(|_| random.random_range(100..1000)).join(" ");
    let rows = (0..3).map(|_| sum("x[]", &numbers(), "le,8500")).join("");
    let objective = format!("<maximize type='sum'><list> x[] </list><coeffs> {} </coeffs></maximize>", numbers());
    instance("<array id='x' size='[32]'> 0 1 </array>", &rows, &objective)
}

#[test]
fn the_portfolio_agrees_with_one_solver_and_repeats_itself_on_one_thread() {
    for model in seeds(2).map(hard_knapsacks) {
        let alone = run(&model, "lcg", &[("relaxation", "on")], 1, None);
        let [first, again, parallel] = [1, 1, 10].map(|threads| run(&model, "auto", &[], threads, None));
        for outcome in [&first, &parallel] {
            assert_eq!((outcome.status, outcome.objective()), (Status::Optimal, alone.objective()));
        }
        assert!(first.history.iter().any(|step| step.solver.starts_with("lcg")));
        assert_eq!((first.solution, first.statistics.nodes), (again.solution, again.statistics.nodes));
    }
}

#[test]
fn mac_gets_its_neighbourhoods_and_its_relaxation_from_lcg() {
    let model = hard_knapsacks(0);
    let early = |settings| run(&model, "mac", settings, 1, Some(6_000_000));
    let (alone, around, relaxed) = (early(&[]), early(&[("neighbourhoods", "on")]), early(&[("relaxation", "on")]));
    assert!(around.objective() > alone.objective());
    assert!(relaxed.bound.unwrap() < alone.bound.unwrap());
}

/// Descent starts with `s = 0`, and so with the worst solution.
#[test]
fn taking_turns_with_ascent_goes_straight_to_an_optimum_that_is_the_first_bound() {
    let variables = "<var id='s'> 0 1 </var><var id='z'> 0..2 </var>";
    let model = instance(variables, "<intension> iff(eq(s,0),eq(z,2)) </intension>", "<minimize> z </minimize>");
    let outcome = run(&model, "mac", &[("objective", "both")], 1, None);
    assert_eq!((outcome.status, outcome.objective(), outcome.statistics.backtracks), (Status::Optimal, Some(0), 0));
    assert!(outcome.history.iter().all(|step| step.objective.is_none_or(|objective| objective == 0)));
    assert!(run(&model, "mac", &[], 1, None).history.iter().any(|step| step.objective == Some(2)));
}

#[test]
fn local_search_finds_the_best_tour() {
    let mut random = SmallRng::seed_from_u64(0);
    let mut cost = |node| {
        let distances = (0..9).map(|_| random.random_range(1..100)).join(" ");
        format!("<element><list> {distances} </list><index> x[{node}] </index><value> d[{node}] </value></element>")
    };
    let visits = (0..9).map(|node| format!("<intension> ne(x[{node}],{node}) </intension>{}", cost(node))).join("");
    let variables = "<array id='x' size='[9]'> 0..8 </array><array id='d' size='[9]'> 0..99 </array>";
    let model = instance(variables, &(visits + "<circuit> x[] </circuit>"), "<minimize type='sum'> d[] </minimize>");
    assert_eq!(run(&model, "local", &[], 1, Some(5_000_000)).objective(), run(&model, "mac", &[], 1, None).objective());
}

#[test]
fn a_schedule_of_many_tasks_needs_no_backtrack_for_its_first_solution() {
    let mut random = SmallRng::seed_from_u64(0);
    let mut numbers = |high| (0..150).map(|_| random.random_range(1..high)).join(" ");
    let tasks =
        format!("<origins> s[] </origins><lengths> {} </lengths><heights> {} </heights>", numbers(50), numbers(9));
    let constraint = format!("<cumulative>{tasks}<condition> (le,12) </condition></cumulative>");
    let model = instance(
        "<array id='s' size='[150]'> 0..5000 </array>",
        &constraint,
        "<minimize type='maximum'> s[] </minimize>",
    );
    let request = Request { solver: "lcg".into(), stops_at_first_solution: true, ..Request::default() };
    let outcome = solve(&model, &request, &Budget::unlimited(), &|_| {}).unwrap();
    assert_eq!((outcome.status, outcome.statistics.backtracks), (Status::Sat, 0));
}

#[test]
fn a_wide_variable_that_nothing_more_constrains_is_counted_at_once() {
    let constraints =
        "<intension> gt(x,5) </intension><intension> lt(y,add(x,3)) </intension><intension> ne(y,1) </intension>";
    let model =
        crate::reader::tests::xcsp3("<var id='x'> 0..1000000000 </var><var id='y'> 0..3 </var>", constraints).model;
    let expected = Count { solutions: (3 * 999_999_995u64).into(), exact: true };
    assert_eq!(count(&model, &Request::default(), &Budget::unlimited()), expected);
}
