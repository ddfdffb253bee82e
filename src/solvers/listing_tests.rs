//! Lists of solutions against brute force.

use itertools::Itertools;

use super::portfolio::listing::list_with_patience;
use super::tests::run;
use super::*;
use crate::budget::Budget;
use crate::model::random::{self, seeds};
use crate::model::{Model, Sense};

fn models() -> impl Iterator<Item = (u64, Model)> {
    seeds(90).map(|seed| match seed % 3 {
        0 => (seed, random::mixed_model(seed)),
        1 => (seed, random::optimisation_model(seed)),
        _ => (seed, random::table_model(seed, 5, 5)),
    })
}

/// The objectives of all solutions, the best first.
fn ranking(model: &Model, solutions: &[Vec<i64>]) -> Vec<Option<i64>> {
    let mut all = solutions.iter().map(|values| model.objective.as_ref()?.value(values)).sorted().collect_vec();
    if model.objective.as_ref().is_some_and(|objective| objective.sense == Sense::Maximize) {
        all.reverse();
    }
    all
}

#[test]
fn a_list_has_the_best_solutions_once_each_and_knows_whether_they_are_all() {
    let mut longest = 0;
    for (seed, model) in models() {
        let (all, first) = (random::solutions(&model), run(&model, "auto", &[]));
        longest = longest.max(all.len());
        for most in [1, all.len() / 2 + 1, all.len().max(1), usize::MAX] {
            let listing = list(&model, &first, most, &Request::default(), &Budget::unlimited());
            let end = if most >= all.len() { ListEnd::Complete } else { ListEnd::Enough };
            assert_eq!(listing.end, end, "seed {seed}, {most}");
            assert!(listing.solutions.iter().all_unique(), "seed {seed}");
            assert!(listing.solutions.iter().all(|solution| all.contains(&solution.values)), "seed {seed}");
            let objectives = listing.solutions.iter().map(|solution| solution.objective).collect_vec();
            assert_eq!(objectives, ranking(&model, &all)[..most.min(all.len())], "seed {seed}, {most}");
        }
    }
    assert!(longest > 50);
}

#[test]
fn a_list_is_the_same_when_the_walk_and_the_portfolio_take_short_turns() {
    for (seed, model) in models().take(45) {
        let (all, first) = (random::solutions(&model), run(&model, "auto", &[]));
        let listing = list_with_patience(&model, &first, usize::MAX, &Request::default(), &Budget::unlimited(), 1);
        let found = listing.solutions.into_iter().map(|solution| solution.values).sorted().collect_vec();
        assert_eq!((listing.end, found), (ListEnd::Complete, all.into_iter().sorted().collect()), "seed {seed}");
    }
}
