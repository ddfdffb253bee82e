//! `auto`: a table of who joins the race when, and with what share. [`super::shares`] has the rule that moves the shares.
//!
//! MAC starts alone, so that an easy instance pays for nothing else. The others join as it takes longer. The columns
//! were tuned by hand on the sets of `docs/performance.md`.

use itertools::Itertools;

use super::driven::{start_lcg, start_mac};
use super::entrant::Entrant;
use super::race::race;
use super::versions::Version::{self, Ordered, Recognised, Written};
use super::{advice, parts, splitting, totals};
use crate::budget::Budget;
use crate::model::{Aggregate, Model, ObjectiveForm};
use crate::reformulate::{Pairwise, Routing, Rule, Timing, is_supported};
use crate::solvers::contract::{Description, OptionValue, Outcome, Problem, Request, Settings, choices, options};
use crate::solvers::improve::{lattice, local, pairs, schedules, tours};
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
        "without" => without: Omission = "none", "A solver or a rule to leave out, which shows what it adds";
        "reformulate" => reformulates: bool = "on",
            "Recognise global constraints, break symmetries, add up sums and solve parts apart";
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
        Tours = "tours",
        Windows = "windows",
        Schedules = "schedules",
        Pairs = "pairs",
        Lattice = "lattice",
        Split = "split",
        Totals = "totals",
        Parts = "parts",
        Integers = "integers",
        Loads = "loads",
        Instants = "instants",
        Disjunctions = "disjunctions",
        Indicators = "indicators",
        Circuit = "circuit",
        Assignment = "assignment",
        Routes = "routes",
        Sequences = "sequences",
        Selection = "selection",
        Symmetry = "symmetry",
    }
}

impl Omission {
    fn rule(self) -> Option<Rule> {
        Some(match self {
            Self::Integers => Rule::Integers,
            Self::Loads => Rule::Loads,
            Self::Instants => Rule::Instants,
            Self::Disjunctions => Rule::Disjunctions,
            Self::Indicators => Rule::Indicators,
            Self::Circuit => Rule::Circuit,
            Self::Assignment => Rule::Assignment,
            Self::Routes => Rule::Routes,
            Self::Sequences => Rule::Sequences,
            Self::Selection => Rule::Selection,
            Self::Symmetry => Rule::Symmetry,
            _ => return None,
        })
    }
}

/// The columns are those of [`Entrant`]. A million units of work take a few milliseconds.
struct Row {
    solver: fn(&Model) -> Entrant,
    version: Version,
    delay: u64,
    share: u64,
    fading: u64,
}

const WITHOUT_OBJECTIVE: [Row; 13] = [
    Row { solver: mac, version: Recognised, delay: 0, share: 4, fading: 1 },
    Row { solver: learn, version: Ordered, delay: 1_500_000, share: 4, fading: 1 },
    Row { solver: btd, version: Recognised, delay: 1_000_000, share: 1, fading: 1 },
    Row { solver: descent, version: Ordered, delay: 10_000_000, share: 2, fading: 2 },
    Row { solver: local, version: Recognised, delay: 10_000_000, share: 1, fading: 3 },
    Row { solver: second_mac, version: Ordered, delay: 0, share: 3, fading: 2 },
    Row { solver: totals, version: Written, delay: 500_000, share: 1, fading: 2 },
    Row { solver: advice, version: Written, delay: 20_000_000, share: 1, fading: 1 },
    Row { solver: tours, version: Recognised, delay: 1_000_000, share: 2, fading: 3 },
    Row { solver: windows, version: Recognised, delay: 1_000_000, share: 2, fading: 3 },
    Row { solver: schedules, version: Recognised, delay: 1_000_000, share: 2, fading: 3 },
    Row { solver: pairs, version: Recognised, delay: 20_000_000, share: 2, fading: 3 },
    Row { solver: lattice, version: Written, delay: 5_000_000, share: 4, fading: 2 },
];

/// Only `lcg` reasons on a wide domain without going through its values, so it then joins at once.
const DESCENT_ON_WIDE_DOMAIN: Row = Row { solver: descent, version: Ordered, delay: 500_000, share: 4, fading: 2 };
const DESCENT_ROW: usize = 3;

/// They join in three waves. Most instances that end within a second are proved by MAC or the first wave.
const WITH_OBJECTIVE: [Row; 15] = [
    Row { solver: mac, version: Ordered, delay: 0, share: 4, fading: 3 },
    Row { solver: descent, version: Ordered, delay: 1_000_000, share: 5, fading: 1 },
    Row { solver: cores, version: Ordered, delay: 1_000_000, share: 4, fading: 3 },
    Row { solver: relaxation, version: Ordered, delay: 1_000_000, share: 4, fading: 4 },
    Row { solver: neighbourhoods, version: Recognised, delay: 5_000_000, share: 8, fading: 2 },
    Row { solver: local, version: Recognised, delay: 5_000_000, share: 6, fading: 3 },
    Row { solver: learn, version: Ordered, delay: 8_000_000, share: 3, fading: 2 },
    Row { solver: btd, version: Recognised, delay: 8_000_000, share: 1, fading: 2 },
    Row { solver: totals, version: Written, delay: 2_000_000, share: 1, fading: 2 },
    Row { solver: parts, version: Written, delay: 1_000_000, share: 12, fading: 2 },
    Row { solver: advice, version: Written, delay: 20_000_000, share: 1, fading: 1 },
    Row { solver: tours, version: Recognised, delay: 1_000_000, share: 8, fading: 3 },
    Row { solver: windows, version: Recognised, delay: 1_000_000, share: 6, fading: 3 },
    Row { solver: schedules, version: Recognised, delay: 1_000_000, share: 6, fading: 3 },
    Row { solver: pairs, version: Recognised, delay: 8_000_000, share: 8, fading: 2 },
];

/// Threads beyond those for the searches take these rows again, in turn, with other seeds: the three that gain most from
/// chance.
const REPEATED_ROWS: [usize; 3] = [4, 5, 1];
const SEARCHING_ROWS: usize = 8;

/// Each further thread has a `mac` like the first, which waits for a part of its proof.
const HELPER_DELAY: u64 = 3_000_000;
const MOST_HELPERS: usize = 31;
/// With more values than this, a variable is too wide for MAC to try them and for `learn` to list them.
const WIDE_DOMAIN: u64 = 10_000;
/// An objective with at most so many values is taken for a count of steps or colours. Tuned on plans.
const FEW_COSTS: u64 = 64;
/// In variables. It is the default of `btd`, which merges bags until no separator is larger.
const LARGEST_SEPARATOR: usize = 15;
/// In buildings of an engine: about what decomposing the instance costs.
const BTD_START_COST: u64 = 4;
/// Likewise, for reading the model as sums and looking through them, times the wait that keeps it a small share.
const READING_COST: u64 = 8;

pub fn entrants(problem: &Problem, settings: &Settings) -> Vec<Entrant> {
    let Problem { model, request, .. } = problem;
    let rows = if model.objective.is_some() {
        let spare_threads = request.threads.saturating_sub(SEARCHING_ROWS);
        let repeated = REPEATED_ROWS.iter().cycle().take(spare_threads).map(|&row| &WITH_OBJECTIVE[row]);
        WITH_OBJECTIVE.iter().chain(repeated).collect_vec()
    } else {
        let mut rows = WITHOUT_OBJECTIVE.iter().collect_vec();
        if model.variables.iter().any(|variable| variable.domain.size() > WIDE_DOMAIN) {
            rows[DESCENT_ROW] = &DESCENT_ON_WIDE_DOMAIN;
        }
        rows
    };
    let Options { without, reformulates } = Options::from(settings);
    let helpers = if without == Omission::Split { 0 } else { request.threads.saturating_sub(1).min(MOST_HELPERS) };
    let helper = Row { solver: helper, delay: HELPER_DELAY, ..*rows[0] };
    let rows = rows.into_iter().chain(std::iter::repeat_n(&helper, helpers));
    let reformulates = reformulates && is_supported(model);
    let mut entrants = Vec::new();
    for &Row { solver, version, delay, share, fading } in rows {
        let entrant =
            Entrant { version: if reformulates { version } else { Written }, delay, share, fading, ..solver(model) };
        let is_reformulation = version == Written || entrant.needs_version;
        if Omission::parse(entrant.name) != Some(without) && (reformulates || !is_reformulation) {
            entrants.push(Entrant { omitted: without.rule(), ..entrant });
        }
    }
    entrants
}

fn mac_options(model: &Model) -> mac::Options {
    let direction = if suits_ascent(model) { Direction::Both } else { Direction::Descent };
    mac::Options { order: mac::Order::Rotate, direction, ..Default::default() }
}

fn mac(model: &Model) -> Entrant {
    let role = splitting::Role { options: mac_options(model), is_first: true };
    Entrant { splits: true, ..Entrant::new("mac", role, splitting::start) }
}

fn helper(model: &Model) -> Entrant {
    let role = splitting::Role { options: mac_options(model), is_first: false };
    Entrant { splits: true, ..follower(Entrant::new("mac", role, splitting::start)) }
}

fn tours(_: &Model) -> Entrant {
    Entrant { applies: Some(has_circuit), ..follower(Entrant::new("tours", tours::Way::Rebuilding, tours::start)) }
}

fn windows(_: &Model) -> Entrant {
    Entrant { applies: Some(has_circuit), ..follower(Entrant::new("windows", tours::Way::Labels, tours::start)) }
}

fn pairs(_: &Model) -> Entrant {
    let applies = |problem: &Problem, _: &Budget| Pairwise::may_be_in(problem.model);
    Entrant { applies: Some(applies), ..follower(Entrant::new("pairs", (), pairs::start)) }
}

fn lattice(_: &Model) -> Entrant {
    let applies = |problem: &Problem, _: &Budget| lattice::may_suit(problem.model);
    Entrant { applies: Some(applies), ..follower(Entrant::new("lattice", (), lattice::start)) }
}

fn has_circuit(problem: &Problem, _: &Budget) -> bool {
    Routing::may_be_in(problem.model)
}

/// It builds no engine, so it need not wait on a large instance.
fn schedules(_: &Model) -> Entrant {
    let applies = |problem: &Problem, _: &Budget| Timing::may_be_in(problem.model);
    Entrant { applies: Some(applies), ..Entrant::new("schedules", (), schedules::start) }
}

/// A symmetry that is broken can hide the solutions that are easy to find, so the first MAC keeps them.
fn second_mac(model: &Model) -> Entrant {
    Entrant { needs_version: true, ..follower(Entrant::new("mac", mac_options(model), start_mac)) }
}

fn totals(_: &Model) -> Entrant {
    Entrant { start_cost: READING_COST, ..follower(Entrant::new("totals", (), totals::start)) }
}

fn parts(_: &Model) -> Entrant {
    Entrant { start_cost: READING_COST, ..follower(Entrant::new("parts", solve_part as parts::Solve, parts::start)) }
}

fn advice(_: &Model) -> Entrant {
    Entrant { start_cost: 4 * READING_COST, ..follower(Entrant::new("advice", (), advice::start)) }
}

fn solve_part(model: &Model, request: &Request, budget: &Budget) -> Outcome {
    let problem = Problem::new(model, request, budget);
    race(&problem, DESCRIPTION.name, &entrants(&problem, &Settings::default()), budget, &|_| {})
}

fn learn(_: &Model) -> Entrant {
    follower(Entrant::new("learn", sat::Options { gaps: sat::Gaps::Stop, ..Default::default() }, sat::start))
}

fn btd(_: &Model) -> Entrant {
    let btd = Entrant::new("btd", btd::Options::default(), btd::start_on_fitting_bags);
    Entrant { start_cost: BTD_START_COST, applies: Some(decomposes_well), ..btd }
}

fn descent(_: &Model) -> Entrant {
    lcg("lcg", lcg::Options { approach: Approach::Descent, relaxes: false })
}

fn cores(_: &Model) -> Entrant {
    lcg("lcg-cores", lcg::Options { approach: Approach::Cores, relaxes: false })
}

fn relaxation(_: &Model) -> Entrant {
    lcg("lcg-relaxation", lcg::Options { approach: Approach::Descent, relaxes: true })
}

fn neighbourhoods(_: &Model) -> Entrant {
    let options = lcg::Options { approach: Approach::Neighbourhoods, relaxes: true };
    Entrant { needs_solution: true, ..lcg("lcg-neighbourhoods", options) }
}

/// Its failures are cheap and many, and would drown those of the others.
fn local(_: &Model) -> Entrant {
    Entrant { is_profiled: false, ..follower(Entrant::new("local", local::Options::default(), local::start)) }
}

fn lcg(name: &'static str, options: lcg::Options) -> Entrant {
    follower(Entrant::new(name, options, start_lcg))
}

/// It takes about as long to build as MAC, and leaves without a word if it cannot go on.
fn follower(entrant: Entrant) -> Entrant {
    Entrant { start_cost: 1, applies: Some(|_, _| true), ..entrant }
}

/// Whether the first bound may well be near the optimum, as with a makespan or a number of colours. That of a sum seldom
/// is, even behind a variable of its own, and there ascent slowed as many proofs as it sped up.
fn suits_ascent(model: &Model) -> bool {
    let Some(objective) = &model.objective else { return false };
    match objective.form {
        ObjectiveForm::List { aggregate: Aggregate::Minimum | Aggregate::Maximum | Aggregate::NValues, .. }
        | ObjectiveForm::NValuesExcept { .. } => true,
        _ => matches!(objective.scope()[..], [only] if model.variable(only).domain.size() <= FEW_COSTS),
    }
}

/// Whether small separators cut the instance into parts of less than half.
fn decomposes_well(problem: &Problem, budget: &Budget) -> bool {
    let graph = problem.graph();
    let is_small = |size: usize| 2 * size < graph.vertex_count();
    is_small(graph.widest_scope().len())
        && budget.reserve(graph.bytes_to_decompose()).is_ok()
        && is_small(Treewidth::first(graph, budget).decomposition.with_separators_up_to(LARGEST_SEPARATOR).width())
}
