//! That the papers' methods behave as their papers say, and that what they derive is true.

use itertools::Itertools;

use super::*;
use crate::budget::Budget;
use crate::generate::{Clustered, Composed, Part};
use crate::model::random::{self, seeds};
use crate::model::{ConstraintId, Model, VariableId};
use crate::reader::tests::xcsp3;
use crate::structure::variables;

/// `settings` are written as on the command line.
fn run(model: &Model, solver: &str, settings: &str, clusters: &[Vec<VariableId>]) -> Outcome {
    let pairs = settings.split_whitespace().filter_map(|pair| pair.split_once('='));
    let request = Request {
        solver: solver.to_owned(),
        settings: pairs.map(|(key, value)| (key.to_owned(), value.to_owned())).collect(),
        clusters: clusters.to_vec(),
        keeps_profile: true,
        keeps_all_nogoods: true,
        ..Request::default()
    };
    solve(model, &request, &Budget::unlimited(), &|_| {}).unwrap()
}

/// Razgon and O'Sullivan, Theorem 2, on a star whose clusters are single variables. Each leaf takes one value from the
/// centre, whichever its own, so an order that assigns the leaves first goes through all their combinations.
#[test]
fn lcc_keeps_to_m_squared_backtracks_for_each_link_and_a_wrong_order_does_not() {
    let link = |leaf| {
        let conflicts = (0..5).map(|value| format!("({value},{leaf})")).join("");
        format!("<extension><list> x[{leaf}] x[5] </list><conflicts> {conflicts} </conflicts></extension>")
    };
    let model = xcsp3("<array id='x' size='[6]'> 0..4 </array>", &(0..5).map(link).join("")).model;
    let clusters = model.variable_ids().map(|variable| vec![variable]).collect_vec();
    let backtracks = |order| {
        let outcome = run(&model, "fc-ebj", &format!("learning=clusters order={order}"), &clusters);
        assert_eq!(outcome.status, Status::Unsat);
        outcome.statistics.backtracks
    };
    let bound = 5 * 5 * 5;
    assert!(backtracks("lcc") <= bound && backtracks("static") > bound, "{}", backtracks("static"));
}

/// Their Lemma 2, on which the theorem rests.
#[test]
fn under_lcc_each_nogood_lies_in_two_adjacent_clusters_and_under_other_orders_not() {
    let cluster = Part { variables: 4, density: 1.0, tightness: 0.2 };
    let class = Clustered { clusters: 12, cluster, values: 4, extra_links: 0, link_density: 0.4, link_tightness: 0.2 };
    let clusters = class.clusters().map(|cluster| variables(&cluster).collect()).collect_vec();
    let spanned = |scope: Vec<VariableId>| scope.iter().map(|variable| variable.0 / 4).sorted().dedup().collect_vec();
    let count = |solver: &str, settings: &str| {
        let (mut near, mut far) = (0, 0);
        for model in seeds(20).map(|seed| class.generate(seed).unwrap()) {
            let links = model.constraints.iter().map(|constraint| spanned(constraint.scope())).collect_vec();
            for nogood in run(&model, solver, settings, &clusters).nogoods {
                match spanned(nogood.literals.iter().map(|literal| literal.variable).collect()) {
                    own if own.len() == 1 || links.contains(&own) => near += 1,
                    _ => far += 1,
                }
            }
        }
        (near, far)
    };
    for (solver, settings) in [("fc-ebj", ""), ("mac-ebj", "propagation=clustered")] {
        let (near, far) = count(solver, settings);
        assert!(near > 50 && far == 0, "{solver}: {near}, {far}");
    }
    assert!(count("fc-ebj", "order=fail-first").1 > 0 && count("fc-ebj", "order=static").1 > 0);
}

#[test]
fn without_backjumping_a_dead_end_is_met_again_under_each_unrelated_value() {
    let triangle = "<intension> ne(y[0],y[1]) </intension><intension> ne(y[1],y[2]) </intension>
        <intension> ne(y[0],y[2]) </intension>";
    let model = xcsp3("<array id='x' size='[5]'> 0 1 </array><array id='y' size='[3]'> 0 1 </array>", triangle).model;
    let backtracks = |backjumping| {
        let settings = format!("order=static learning=none backjumping={backjumping}");
        run(&model, "fc-ebj", &settings, &[]).statistics.backtracks
    };
    assert!(backtracks("on") <= 4 && backtracks("off") >= 32, "{}, {}", backtracks("on"), backtracks("off"));
}

#[test]
fn structural_nogoods_of_any_size_hold_and_lose_no_solution() {
    let mut longest = 0;
    for (seed, restarts) in seeds(60).cartesian_product(["none", "luby"]) {
        let class = crate::generate::ModelB { variables: 40, values: 3, constraints: 270, tightness: 0.22 };
        let mut model = class.generate(seed).unwrap();
        model.constraints.retain(|constraint| constraint.scope()[1].0 - constraint.scope()[0].0 <= 12);
        let settings = format!("decomposition=min-fill cliques=off cutoff=2 restarts={restarts}");
        let outcome = run(&model, "btd", &settings, &[]);
        assert_eq!(outcome.status, run(&model, "mac", "", &[]).status, "seed {seed}");
        let checked_count = if outcome.status == Status::Sat { 3 } else { 0 };
        for nogood in outcome.nogoods.iter().rev().take(checked_count) {
            let mut pinned = model.clone();
            for literal in &nogood.literals {
                let domain = &mut pinned.variables[literal.variable.index()].domain;
                *domain = domain.intersection(&literal.values());
            }
            assert_eq!(run(&pinned, "mac", "", &[]).status, Status::Unsat, "seed {seed}: {nogood:?}");
        }
        let structural = outcome.nogoods.iter().filter(|nogood| nogood.kind == NogoodKind::Structural);
        longest = structural.map(|nogood| nogood.literals.len()).fold(longest, usize::max);
    }
    assert!(longest > 8, "{longest}");
}

#[test]
fn a_structural_nogood_prunes_without_waiting_for_a_restart() {
    // Behind x[0] lies a triangle that has two colours unless x[0] is 1. The rest of its bag has 2^9 solutions.
    let behind = [[0, 1], [1, 2], [0, 2]].map(|[a, b]| format!("<intension> or(x[0],ne(y[{a}],y[{b}])) </intension>"));
    let bag = "<sum><list> x[] </list><condition> (ne,99) </condition></sum>";
    let model = xcsp3(
        "<array id='x' size='[10]'> 0 1 </array><array id='y' size='[3]'> 0 1 </array>",
        &(behind.concat() + bag),
    )
    .model;
    for root in ["fixed", "rw"] {
        let outcome = run(&model, "btd", &format!("restarts=none last-conflict=off root={root}"), &[]);
        assert!(outcome.status == Status::Sat && outcome.statistics.backtracks < 30, "{outcome:?}");
    }
}

#[test]
fn btd_on_the_bags_that_auto_picks_agrees_with_brute_force() {
    use super::methods::btd;
    for model in seeds(40).map(|seed| random::table_model(seed, 9, 12)) {
        let (request, budget) = (Request::default(), Budget::unlimited());
        let entrant = portfolio::entrant::Entrant::new("btd", btd::Options::default(), btd::start_on_fitting_bags);
        let problem = contract::Problem::new(&model, &request, &budget);
        let outcome = portfolio::race::race(&problem, "", &[entrant], &budget, &|_| {});
        assert_eq!(outcome.status, if random::solutions(&model).is_empty() { Status::Unsat } else { Status::Sat });
    }
}

#[test]
fn clustered_inference_follows_the_clusters_under_any_order() {
    let model = Composed { satellites: 3, ..Composed::default() }.generate(1).unwrap();
    let nodes =
        |inference| run(&model, "focus", &format!("order=dom-wdeg inference={inference}"), &[]).statistics.nodes;
    assert!(nodes("clustered") != nodes("fc"));
}

#[test]
fn focus_returns_to_the_cluster_that_it_backtracks_into() {
    // a[0] = 0 leaves the triangle b two colours, which only a search in b finds out. Any solution follows a[0] ≥ 1,
    // and its least values show which of a[1] and b[0] was assigned first.
    let triangle =
        [[0, 1], [1, 2], [0, 2]].map(|[i, j]| format!("<intension> or(gt(a[0],0),ne(b[{i}],b[{j}])) </intension>"));
    let rest = "<intension> or(gt(a[0],0),eq(a[1],1)) </intension><intension> or(eq(a[0],0),ne(a[1],c)) </intension>";
    let variables =
        "<array id='a' size='[2]'> 0 1 </array><array id='b' size='[3]'> 0 1 </array><var id='c'> 0 1 </var>";
    let model = xcsp3(variables, &(triangle.concat() + rest)).model;
    let clusters = [vec![0, 1], vec![2, 3, 4, 5]].map(|cluster| cluster.into_iter().map(VariableId).collect());
    let outcome = run(&model, "focus", "", &clusters);
    assert!(outcome.statistics.backtracks > 0);
    assert_eq!(outcome.solution.unwrap().values[..2], [1, 0]);
    assert_eq!(run(&model, "focus", "patience=1", &clusters).solution.unwrap().values[..2], [1, 1]);
}

#[test]
fn each_search_blames_the_constraints_that_fail_even_through_auxiliary_variables() {
    let apart = (0..4)
        .array_combinations()
        .map(|[a, b]| format!("<intension> ne(add(p[{a}],mul(w[0],w[1])),add(p[{b}],mul(w[0],w[1]))) </intension>"));
    let constraints = "<intension> le(y[0],y[1]) </intension>".to_owned() + &apart.collect::<String>();
    let variables = "<array id='p' size='[4]'> 0..2 </array><array id='w' size='[2]'> 1 2 </array>
        <array id='y' size='[2]'> 0..9 </array>";
    let model = xcsp3(variables, &constraints).model;
    for solver in ["mac", "btd", "fc-ebj", "mac-ebj", "focus", "rstar", "sls"] {
        let settings = match solver {
            "sls" => "tries=20",
            "rstar" => "consistency=gac",
            _ => "",
        };
        let profile = run(&model, solver, settings, &[]).profile;
        let blamed =
            profile.sites.iter().filter(|site| site.constraints.len() == 1 && site.constraints[0] > ConstraintId(0));
        assert!(profile.failures > 0, "{solver}");
        assert_eq!(blamed.map(|site| site.failures).sum::<u64>(), profile.failures, "{solver}: {profile:?}");
    }
}

#[test]
fn a_profile_names_only_constraints_that_have_its_variables() {
    let cases = [("mac", "cliques=off", 200, 20), ("lcg", "", 400, 10), ("local", "tries=3", 400, 10)];
    for (solver, settings, seed_count, least_sites) in cases {
        let mut sites = 0;
        for model in seeds(seed_count).map(random::mixed_model) {
            for site in run(&model, solver, settings, &[]).profile.sites {
                let scope = site.constraints.iter().flat_map(|&id| model.constraint(id).scope()).collect_vec();
                let is_inside = site.variables.iter().all(|one| scope.contains(one));
                assert!(site.constraints.is_empty() || is_inside, "{solver}: {model:?}");
                sites += usize::from(!site.constraints.is_empty());
            }
        }
        assert!(sites > least_sites, "{solver}: {sites}");
    }
}

/// Each hard part becomes other pieces of a formula: groups, binary and longer clauses, rows, and a propagator.
#[test]
fn lcg_and_local_blame_the_hard_part_whatever_they_make_of_it() {
    let pairs = |form: &str| {
        let constraint = |[a, b]: [u8; 2]| form.replace('A', &format!("p[{a}]")).replace('B', &format!("p[{b}]"));
        (0..6).array_combinations().map(constraint).join("")
    };
    let hard_parts = [
        pairs("<intension> or(ne(A,B),eq(w,9)) </intension>") + "<intension> le(w,sub(8,p[0])) </intension>",
        pairs("<intension> or(le(add(A,1),B),le(add(B,1),A)) </intension>"),
        pairs("<extension><list> A B </list><conflicts> (0,0)(1,1)(2,2)(3,3)(4,4)(0,4) </conflicts></extension>"),
        (0..5)
            .map(|v| format!("<count><list> p[] </list><values> {v} </values><condition> (le,1) </condition></count>"))
            .join(""),
        "<cumulative><origins> p[] </origins><lengths> 1 1 1 1 1 1 </lengths><heights> 3 4 3 4 3 4 </heights>
            <condition> (le,5) </condition></cumulative>"
            .to_owned(),
    ];
    let variables =
        "<array id='y' size='[4]'> 0..9 </array><array id='p' size='[6]'> 0..4 </array><var id='w'> 0..9 </var>";
    let easy = "<intension> or(le(y[0],y[1]),eq(y[2],y[3])) </intension><allDifferent> y[] </allDifferent>";
    let mut failures = Vec::new();
    for hard in hard_parts {
        let model = xcsp3(variables, &format!("{easy}{hard}{easy}")).model;
        let is_hard = |id: &ConstraintId| (2..model.constraints.len() - 2).contains(&id.index());
        let blamed_in = |outcome: &Outcome| {
            let blamed = outcome.profile.sites.iter().filter(|site| site.constraints.first().is_some_and(is_hard));
            blamed.map(|site| site.failures).sum::<u64>()
        };
        let (outcome, local) = (run(&model, "lcg", "", &[]), run(&model, "local", "tries=5", &[]));
        let blamed = blamed_in(&outcome);
        assert!(10 * blamed_in(&local) >= 8 * local.profile.failures, "{hard}: {local:?}");
        assert_eq!(outcome.status, Status::Unsat);
        assert!(10 * (blamed + 2) >= 9 * outcome.statistics.backtracks, "{hard}: {outcome:?}");
        failures.push(blamed.min(blamed_in(&local)));
    }
    assert!(failures.iter().filter(|&&count| count > 20).count() >= 3, "{failures:?}");
}
