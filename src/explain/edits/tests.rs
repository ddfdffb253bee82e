//! Planted slips are undone, and every edit is checked against brute force.

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::*;
use crate::budget::Budget;
use crate::explain::{Conflict, Explanation, Setting, shrink};
use crate::model::random::{seeds, solutions};
use crate::reader::Reading;
use crate::solvers::Request;
use crate::text::Edit;

fn reading_of(size: usize, domain: &str, constraints: &str) -> Reading {
    let variables = format!("<variables><array id='x' size='[{size}]'> {domain} </array></variables>");
    let text =
        format!("<instance format='XCSP3' type='CSP'>{variables}<constraints>{constraints}</constraints></instance>");
    Reading::new(Source::new(text), None)
}

fn edits_of(reading: &Reading) -> Vec<Proposal> {
    let (request, model) = (Request::default(), &*reading.model);
    let setting = Setting { model, facts: &[], request: &request, budget: Budget::unlimited() };
    let conflict: Conflict =
        shrink(&mut setting.prover(model), model.constraint_ids().collect(), &|_| Vec::new(), &mut |_| {});
    edits_of_xml(&setting, reading, &Explanation { conflict, ..Explanation::default() }).found
}

fn labels(reading: &Reading) -> Vec<String> {
    edits_of(reading).into_iter().map(|edit| edit.label).collect()
}

fn group(template: &str, rows: &[[usize; 2]]) -> String {
    let rows = rows.iter().map(|[first, second]| format!("<args> x[{first}] x[{second}] </args>")).join("\n");
    format!("<group><intension> {template} </intension>\n{rows}</group>")
}

#[test]
fn every_edit_gives_a_solution_and_leaves_a_rule() {
    const TEMPLATES: [&str; 7] = [
        "lt(%0,%1)",
        "ge(%0,add(%1,1))",
        "eq(%0,%1)",
        "ne(%0,%1)",
        "le(sub(%0,%1),-1)",
        "imp(gt(%0,0),eq(%1,2))",
        "eq(max(%0,%1),2)",
    ];
    let mut checked = 0;
    for seed in seeds(60) {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut rule = || {
            let rows = [(); 3].map(|()| [random.random_range(0..4), random.random_range(0..4)]);
            group(TEMPLATES[random.random_range(0..TEMPLATES.len())], &rows)
        };
        let reading = reading_of(4, "0..2", &(rule() + &rule()));
        if !solutions(&reading.model).is_empty() {
            continue;
        }
        for edit in edits_of(&reading) {
            let text = Edit::apply_all(&[Edit::replace(edit.span, &edit.new)], reading.source().text());
            let count = solutions(&Reading::new(Source::new(&*text), None).model).len();
            assert!((1..81).contains(&count), "{count} solutions after {}: {text}", edit.label);
            checked += 1;
        }
    }
    assert!(checked > 20, "{checked}");
}

#[test]
fn a_strict_chain_that_is_too_long_loses_its_strictness() {
    let rules = group("lt(%0,%1)", &[[0, 1], [1, 2], [2, 3]]) + "<intension> ne(x[0],x[3]) </intension>";
    assert_eq!(labels(&reading_of(4, "0..2", &rules))[0], "Write `le` for `lt`: le(%0,%1)");
}

#[test]
fn an_index_that_is_out_of_step_is_put_back() {
    let rules = group("lt(%0,%1)", &[[0, 1], [1, 2], [2, 1], [3, 4]]);
    assert!(labels(&reading_of(5, "0..4", &rules))[0].starts_with("Write `x[3]` for `x[1]`"));
}

#[test]
fn an_implication_is_turned_round() {
    let rules = "<intension> imp(gt(x[0],0),eq(x[1],2)) </intension><instantiation><list> x[] </list><values> 1 1 </values></instantiation>";
    let turned = "Turn the implication round: imp(eq(x[1],2),gt(x[0],0))";
    assert!(labels(&reading_of(2, "0..2", rules)).contains(&turned.to_owned()));
}

#[test]
fn a_colouring_is_not_mended_by_one_colour_for_all() {
    let edges = (0..4).array_combinations().collect_vec();
    assert!(edits_of(&reading_of(4, "0..2", &group("ne(%0,%1)", &edges))).iter().all(|edit| edit.likelihood < 1.0));
}

#[test]
fn an_edit_that_turns_its_rule_off_is_no_edit() {
    let found = labels(&reading_of(1, "0..2", "<intension> eq(x[0],3) </intension>"));
    assert!(found.is_empty(), "{found:?}");
    assert_eq!(
        labels(&reading_of(1, "0..2", "<intension> gt(x[0],2) </intension>"))[0],
        "Write `ge` for `gt`: ge(x[0],2)"
    );
}
