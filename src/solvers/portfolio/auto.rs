//! `auto`: which solvers run, chosen from what the instance is like.
//!
//! MAC starts alone, so that an easy instance pays for nothing else. The others join as it takes longer.

use itertools::Itertools;

use super::driven::{start_lcg, start_mac};
use super::entrant::Entrant;
use crate::budget::Budget;
use crate::model::{Aggregate, Constraint, Model, ObjectiveForm};
use crate::solvers::contract::{Description, OptionValue, Problem, Settings, choices, options};
use crate::solvers::improve::local;
use crate::solvers::methods::lcg::Approach;
use crate::solvers::methods::mac::Direction;
use crate::solvers::methods::{btd, lcg, mac, sat};
use crate::structure::Treewidth;

pub const DESCRIPTION: Description = Description {
    name: "auto",
    summary: "A portfolio, chosen from the instance's structure; the first proof wins",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "without" => without: Omission = "none", "A solver to leave out, which shows what it adds";
    }
}

choices! {
    Omission {
        None = "none",
        Lcg = "lcg",
        Cores = "lcg-cores",
        Relaxation = "lcg-relaxation",
        Neighbourhoods = "lcg-neighbourhoods",
        Local = "local",
        Learn = "learn",
        Btd = "btd",
    }
}

/// With more values than this, a variable is too wide for MAC to try them and for `learn` to list them.
const WIDE_DOMAIN: u64 = 10_000;
const FEW_COSTS: u64 = 64;

// Optimisers join in three waves. Most instances that end within a second are proved by MAC or the first wave.
const PROVERS_DELAY: u64 = 1_000_000;
const IMPROVERS_DELAY: u64 = 5_000_000;
const RESERVES_DELAY: u64 = 8_000_000;

pub fn entrants(problem: &Problem, settings: &Settings) -> Vec<Entrant> {
    let Problem { model, request, .. } = problem;
    let mut entrants = if model.objective.is_some() { optimisers(model, request.threads) } else { satisfiers(model) };
    let without = Options::from(settings).without;
    entrants.retain(|entrant| Omission::parse(entrant.name) != Some(without));
    entrants
}

fn mac(share: u64, direction: Direction) -> Entrant {
    let options = mac::Options { order: mac::Order::Rotate, direction, ..Default::default() };
    Entrant { share, ..Entrant::new("mac", options, start_mac) }
}

fn learn(share: u64) -> Entrant {
    let options = sat::Options { gaps: sat::Gaps::Stop, ..Default::default() };
    Entrant { share, delay: 1_500_000, ..guess(Entrant::new("learn", options, sat::start)) }
}

fn btd() -> Entrant {
    Entrant {
        delay: 1_000_000,
        start_cost: 4,
        applies: Some(decomposes_well),
        ..Entrant::new("btd", btd::Options::default(), btd::start_on_fitting_bags)
    }
}

fn lcg(name: &'static str, approach: Approach, relaxes: bool) -> Entrant {
    guess(Entrant::new(name, lcg::Options { approach, relaxes }, start_lcg))
}

fn prover(name: &'static str, approach: Approach, relaxes: bool) -> Entrant {
    Entrant { delay: PROVERS_DELAY, ..lcg(name, approach, relaxes) }
}

/// Its failures are cheap and many, and would drown those of the others.
fn local() -> Entrant {
    Entrant { is_profiled: false, ..guess(Entrant::new("local", local::Options::default(), local::start)) }
}

/// It starts once MAC has had a turn, and leaves without a word if it cannot go on.
fn guess(entrant: Entrant) -> Entrant {
    Entrant { delay: 500_000, start_cost: 1, applies: Some(|_, _| true), ..entrant }
}

fn satisfiers(model: &Model) -> Vec<Entrant> {
    let mut entrants = vec![mac(4, Direction::Descent), learn(4), btd()];
    let is_wide = model.variables.iter().any(|variable| variable.domain.size() > WIDE_DOMAIN);
    let is_global =
        |constraint: &Constraint| !matches!(constraint, Constraint::Extension { .. } | Constraint::Intension(_));
    if is_wide || model.constraints.iter().any(is_global) {
        let (share, delay) = if is_wide { (4, 500_000) } else { (2, 10_000_000) };
        entrants.push(Entrant { share, delay, fading: [2; 3], ..lcg("lcg", Approach::Descent, false) });
        entrants.push(Entrant { delay: 10_000_000, fading: [3; 3], ..local() });
    }
    entrants
}

/// Whether the objective is one variable with few values, such as the length of a plan. Then each value that `cores`
/// refutes is a good step towards the optimum.
fn has_few_costs(model: &Model) -> bool {
    let scope = model.objective.iter().flat_map(|objective| objective.scope());
    scope.exactly_one().is_ok_and(|variable| model.variable(variable).domain.size() <= FEW_COSTS)
}

/// Whether the first bound may well be near the optimum, as with a makespan or a number of colours. That of a sum seldom
/// is, even behind a variable of its own, and there ascent slowed as many proofs as it sped up.
fn suits_ascent(model: &Model) -> bool {
    match model.objective.as_ref().map(|objective| &objective.form) {
        Some(ObjectiveForm::List {
            aggregate: Aggregate::Minimum | Aggregate::Maximum | Aggregate::NValues, ..
        }) => true,
        Some(ObjectiveForm::NValuesExcept { .. }) => true,
        _ => has_few_costs(model),
    }
}

fn optimisers(model: &Model, threads: usize) -> Vec<Entrant> {
    let (share, fading) = if has_few_costs(model) { (6, [1, 1, 2]) } else { (4, [3, 4, 4]) };
    let descent = || Entrant { share: 5, ..prover("lcg", Approach::Descent, false) };
    let around = || Entrant {
        share: 8,
        delay: IMPROVERS_DELAY,
        fading: [2, 2, 6],
        needs_solution: true,
        ..lcg("lcg-neighbourhoods", Approach::Neighbourhoods, true)
    };
    let local = || Entrant { share: 6, fading: [3, 4, 8], delay: IMPROVERS_DELAY, ..local() };
    let mut entrants = vec![
        Entrant { fading: [3, 3, 1], ..mac(4, if suits_ascent(model) { Direction::Both } else { Direction::Descent }) },
        descent(),
        Entrant { share, fading, ..prover("lcg-cores", Approach::Cores, false) },
        Entrant { share: 4, fading: [4, 8, 8], ..prover("lcg-relaxation", Approach::Descent, true) },
        around(),
        local(),
        Entrant { delay: RESERVES_DELAY, fading: [2, 1, 1], ..learn(3) },
        Entrant { delay: RESERVES_DELAY, fading: [2, 3, 3], ..btd() },
    ];
    // Each has a seed of its own, so more threads are put to use by more of those that gain most from chance.
    let spare = (entrants.len()..threads).zip([around as fn() -> Entrant, local, descent].into_iter().cycle());
    entrants.extend(spare.map(|(_, entrant)| entrant()));
    entrants
}

/// Whether small separators cut the instance into parts that are each well below the whole.
fn decomposes_well(problem: &Problem, budget: &Budget) -> bool {
    let graph = problem.graph();
    2 * graph.widest_scope().len() < graph.vertex_count()
        && budget.reserve(graph.bytes_to_decompose()).is_ok()
        && 2 * Treewidth::first(graph, budget).decomposition.with_separators_up_to(15).width() < graph.vertex_count()
}
