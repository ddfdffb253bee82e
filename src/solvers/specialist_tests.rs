//! The searches for tours, schedules, pairs and lattices, the subtour cuts and the split proof, against brute force.

use itertools::{Itertools, iproduct};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::contract::{Context, Problem, Started};
use super::improve::{lattice, pairs, schedules, tours};
use super::methods::mac;
use super::objective_tests::{instance, run};
use super::portfolio::entrant::Entrant;
use super::portfolio::{race, splitting};
use super::*;
use crate::budget::Budget;
use crate::model::random::{self, seeds};
use crate::model::{Model, Value};
use crate::reformulate::tests::{answer, solutions};

fn race_of(model: &Model, entrants: &[Entrant], most_work: Option<u64>) -> (Outcome, usize) {
    let (request, budget) = (Request { most_work, threads: entrants.len(), ..Request::default() }, Budget::unlimited());
    let problem = Problem::new(model, &request, &budget);
    let outcome = race::race(&problem, "test", entrants, &budget, &|_| {});
    assert!(outcome.remarks.is_empty(), "{:?} on {model:?}", outcome.remarks);
    (outcome, problem.split.parts().given)
}

fn alone<Options: Sync + 'static>(
    model: &Model,
    options: Options,
    start: for<'a> fn(&Context<'a>, &Options) -> Started<'a>,
) -> Outcome {
    race_of(model, &[Entrant::new("alone", options, start)], Some(300_000)).0
}

/// A tour of seven nodes with its optimum. It has no resource, a time with windows, or a load with two depots.
fn tour(seed: u64) -> (Model, Option<Value>) {
    const NODES: usize = 7;
    let (mut random, kind) = (SmallRng::seed_from_u64(seed), seed % 3);
    let places = (0..NODES).map(|_| [0, 1].map(|_| random.random_range(0..3 as Value) * 9)).collect_vec();
    let mut price = |from: usize, to: usize| {
        (places[from][0] - places[to][0]).abs() + (places[from][1] - places[to][1]).abs() + random.random_range(0..4)
    };
    let prices = (0..NODES).map(|from| (0..NODES).map(|to| price(from, to)).collect_vec()).collect_vec();
    let (depots, weights) =
        (if kind == 2 { 2 } else { 1 }, (0..NODES).map(|_| random.random_range(1..5)).collect_vec());
    let mut window = |node: usize| match (kind, random.random_range(0..60)) {
        _ if node < depots => (0, 0),
        (1, opens) => (opens, opens + random.random_range(10..70)),
        _ => (0, 8 - weights[node]),
    };
    let windows = (0..NODES).map(&mut window).collect_vec();
    let gap = |from: usize, to: usize| match kind {
        1 if to >= depots => Some(prices[from][to]),
        2 if from.min(to) >= depots => Some(weights[from]),
        _ => None,
    };
    let cost = |order: Vec<usize>| {
        let (mut level, mut total) = (0, 0);
        for (from, to) in [0].into_iter().chain(order).chain([0]).tuple_windows() {
            level = gap(from, to).map_or(windows[to].0, |gap| (level + gap).max(windows[to].0));
            total += (level <= windows[to].1).then_some(prices[from][to])?;
        }
        Some(total)
    };
    let optimum = (1..NODES).permutations(NODES - 1).filter_map(cost).min();
    let mut constraints = "<circuit> x[] </circuit>".to_owned();
    for (node, onward) in prices.iter().enumerate() {
        let (list, (low, high)) = (onward.iter().join(" "), windows[node]);
        constraints +=
            &format!("<element><list> {list} </list><index> x[{node}] </index><value> d[{node}] </value></element>");
        constraints += &format!(
            "<intension> ne(x[{node}],{node}) </intension><intension> le({low},t[{node}],{high}) </intension>"
        );
    }
    let is_looked_up = kind == 1 && seed.is_multiple_of(2);
    for (from, to, gap) in iproduct!(0..NODES, 0..NODES).filter_map(|(from, to)| Some((from, to, gap(from, to)?))) {
        constraints += &match to {
            _ if !is_looked_up => {
                format!("<intension> imp(eq(x[{from}],{to}),le(add(t[{from}],{gap}),t[{to}])) </intension>")
            }
            1 => {
                let (sum, name) = (format!("add(t[{from}],d[{from}])"), format!("e[{from}]"));
                let arrival = if seed.is_multiple_of(4) { &name } else { &sum };
                format!(
                    "<element><list> t[] </list><index> x[{from}] </index><value> u[{from}] </value></element><intension> eq({sum},{name}) </intension><intension> imp(ne(x[{from}],0),le({arrival},u[{from}])) </intension>"
                )
            }
            _ => String::new(),
        };
    }
    let variables = "<array id='x' size='[7]'> 0..6 </array><array id='d' size='[7]'> 0..40 </array><array id='t' size='[7]'> 0..130 </array><array id='u' size='[7]'> 0..130 </array><array id='e' size='[7]'> 0..170 </array>";
    (instance(variables, &constraints, "<minimize type='sum'> d[] </minimize>"), optimum)
}

#[test]
fn rebuilding_finds_the_best_tour_and_labels_prove_it() {
    let mut proofs = 0;
    for (seed, (model, optimum)) in seeds(45).map(|seed| (seed, tour(seed))) {
        assert_eq!(alone(&model, tours::Way::Rebuilding, tours::start).objective(), optimum, "seed {seed}");
        let labelled = alone(&model, tours::Way::Labels, tours::start);
        if labelled.status != Status::Unknown {
            let expected = if optimum.is_some() { Status::Optimal } else { Status::Unsat };
            assert_eq!((labelled.status, labelled.objective()), (expected, optimum), "seed {seed}");
            proofs += 1;
        }
    }
    assert!(proofs >= 13, "{proofs}");
}

#[test]
fn subtour_cuts_pass_no_optimum_and_close_most_gaps_at_the_root() {
    let mut closed = 0;
    for (seed, (model, optimum)) in seeds(45).map(|seed| (seed, tour(seed))) {
        let outcome = run(&model, "lcg", &[("relaxation", "on")], 1, None);
        assert_eq!(outcome.objective(), optimum, "seed {seed}");
        assert!(outcome.history.iter().all(|step| step.bound <= optimum.or(step.bound)), "seed {seed}");
        closed += usize::from(seed % 3 == 0 && outcome.statistics.backtracks <= 2);
    }
    assert!(closed >= 10, "{closed}");
}

/// Two jobs of three tasks, on machines or on one resource with heights.
fn schedule(seed: u64) -> Model {
    let mut random = SmallRng::seed_from_u64(seed);
    let lengths = (0..6).map(|_| random.random_range(1..3)).collect_vec();
    let mut constraints = String::new();
    for task in (0..6).filter(|task| task % 3 < 2 && random.random_bool(0.8)) {
        constraints += &format!("<intension> le(add(s[{task}],{}),s[{}]) </intension>", lengths[task], task + 1);
    }
    for _ in 0..2 {
        let tasks = rand::seq::index::sample(&mut random, 6, 3).into_vec();
        let origins = tasks.iter().map(|task| format!("s[{task}]")).join(" ");
        let parts = format!(
            "<origins> {origins} </origins><lengths> {} </lengths>",
            tasks.iter().map(|&task| lengths[task]).join(" ")
        );
        let heights = (0..3).map(|_| random.random_range(1..3)).join(" ");
        constraints += &match seed % 2 {
            0 => format!("<noOverlap>{parts}</noOverlap>"),
            _ => {
                format!("<cumulative>{parts}<heights> {heights} </heights><condition> (le,3) </condition></cumulative>")
            }
        };
    }
    let ends = lengths.iter().enumerate().map(|(task, length)| format!("add(s[{task}],{length})")).join(" ");
    instance(
        "<array id='s' size='[6]'> 0..5 </array>",
        &constraints,
        &format!("<minimize type='maximum'> {ends} </minimize>"),
    )
}

#[test]
fn serial_schedules_and_critical_moves_reach_the_shortest() {
    for (seed, model) in seeds(16).map(|seed| (seed, schedule(seed))) {
        assert_eq!(
            alone(&model, (), schedules::start).objective(),
            answer(&model, &solutions(&model)).flatten(),
            "seed {seed}"
        );
    }
}

#[test]
fn a_first_schedule_takes_work_in_step_with_its_tasks() {
    let work = |count: usize| {
        let mut random = SmallRng::seed_from_u64(0);
        let mut numbers = || (0..count).map(|_| random.random_range(1..10)).join(" ");
        let tasks =
            format!("<origins> s[] </origins><lengths> {} </lengths><heights> {} </heights>", numbers(), numbers());
        let constraint = format!("<cumulative>{tasks}<condition> (le,12) </condition></cumulative>");
        let model = instance(
            &format!("<array id='s' size='[{count}]'> 0..99999 </array>"),
            &constraint,
            "<minimize type='maximum'> s[] </minimize>",
        );
        let outcome = race_of(&model, &[Entrant::new("alone", (), schedules::start)], Some(1)).0;
        assert_eq!(outcome.status, Status::Sat);
        outcome.work
    };
    assert!(work(8000) < 5 * work(2000));
}

#[test]
fn annealing_on_pairs_finds_the_optimum() {
    for seed in seeds(20) {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut pair = |text: &str| {
            let [a, b] = rand::seq::index::sample(&mut random, 5, 2).into_vec()[..] else { unreachable!() };
            text.replace('A', &format!("x[{a}]"))
                .replace('B', &format!("x[{b}]"))
                .replace('#', &random.random_range(1..3).to_string())
        };
        let rules = ["eq(dist(A,B),#)", "eq(add(A,B),add(#,2))", "ne(A,B)", "eq(c,dist(A,B))"];
        let rules = rules.map(|rule| format!("<intension> {} </intension>", pair(rule))).concat();
        let terms = ["le(dist(A,B),#)", "mul(#,A,B)", "mul(-#,A)", "mul(7,eq(A,B))"].map(&mut pair).join(" ");
        let sense = ["minimize", "maximize"][seed as usize % 2];
        let objective = format!("<{sense} type='sum'> {terms} c </{sense}>");
        let model = instance("<array id='x' size='[5]'> 0..3 </array><var id='c'> 0..2 </var>", &rules, &objective);
        assert_eq!(alone(&model, (), pairs::start).objective(), random::optimum(&model), "seed {seed}");
    }
}

#[test]
fn a_lattice_has_a_point_within_the_domains_just_when_there_is_a_solution() {
    let mut solved = 0;
    for seed in seeds(40) {
        let mut random = SmallRng::seed_from_u64(seed);
        let planted = (0..5).map(|_| random.random_range(0..5)).collect_vec();
        let mut equation = || {
            let factors = (0..5).map(|_| random.random_range(-30..30 as Value)).collect_vec();
            let total =
                factors.iter().zip(&planted).map(|(factor, value)| factor * value).sum::<Value>() + seed as Value % 2;
            format!(
                "<sum><list> x[] </list><coeffs> {} </coeffs><condition> (eq,{total}) </condition></sum>",
                factors.iter().join(" ")
            )
        };
        let model =
            crate::reader::tests::xcsp3("<array id='x' size='[5]'> 0..4 </array>", &(equation() + &equation())).model;
        let has_solution = !random::solutions(&model).is_empty();
        assert_eq!(alone(&model, (), lattice::start).status == Status::Sat, has_solution, "seed {seed}");
        solved += usize::from(has_solution);
    }
    assert!(solved >= 20);
}

/// Each turn of the first search is long enough to end a smaller one.
#[test]
fn a_proof_that_is_split_keeps_the_optimum() {
    let mut splits = 0;
    for seed in seeds(3) {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut numbers = || (0..20).map(|_| random.random_range(100..1000)).collect_vec();
        let (weights, worths): (Vec<Value>, _) = (numbers(), numbers());
        let worths = worths.iter().zip(&weights).map(|(own, weight)| weight + own / 20).collect_vec();
        let mut best = vec![0; 5001];
        for (room, (&weight, worth)) in
            weights.iter().zip(&worths).flat_map(|item| (*item.0..=5000).rev().map(move |room| (room, item)))
        {
            best[room as usize] = Value::max(best[room as usize], best[(room - weight) as usize] + worth);
        }
        let limit = format!(
            "<sum><list> x[] </list><coeffs> {} </coeffs><condition> (le,5000) </condition></sum>",
            weights.iter().join(" ")
        );
        let objective =
            format!("<maximize type='sum'><list> x[] </list><coeffs> {} </coeffs></maximize>", worths.iter().join(" "));
        let model = instance("<array id='x' size='[20]'> 0 1 </array>", &limit, &objective);
        let options = mac::Options { order: mac::Order::Rotate, ..Default::default() };
        let entrants = [true, false, false]
            .map(|is_first| Entrant::new("mac", splitting::Role { options, is_first }, splitting::start));
        let (outcome, given) = race_of(&model, &entrants, None);
        assert_eq!((outcome.status, outcome.objective()), (Status::Optimal, Some(best[5000])), "seed {seed}");
        splits += given;
    }
    assert!(splits > 0);
}
