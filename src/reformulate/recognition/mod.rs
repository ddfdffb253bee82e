//! Finds the global constraints that a model spells out. Each rule keeps the verdict and the optimum, and carries every
//! solution over. Its file says whether it keeps more.

mod assignment;
mod disjunctions;
mod gaps;
mod legs;
mod loads;
mod lookups;
mod one_hot;
mod orderings;
mod pairwise;
mod paths;
mod permutation;
mod positions;
mod prices;
mod routes;
mod routing;
mod selection;
mod sequences;
mod slots;
mod time_rows;
mod timing;

pub use pairwise::Pairwise;
pub use paths::Paths;
pub use routing::{Resource, Routing};
pub use timing::{Timing, Use};

use super::draft::Draft;
use super::note::Rule;
use super::presolve::presolve;

pub fn recognise(draft: &mut Draft, omitted: Option<Rule>) {
    let applies = |rule| omitted != Some(rule);
    if applies(Rule::Integers) && one_hot::integers(draft) {
        presolve(draft);
    }
    if applies(Rule::Instants) {
        time_rows::cumulatives(draft);
    }
    if applies(Rule::Loads) {
        loads::families(draft);
    }
    if applies(Rule::Disjunctions) {
        disjunctions::no_overlaps(draft);
    }
    if applies(Rule::Routes) && routes::routes(draft) {
        presolve(draft);
    }
    let mut permutations = permutation::find(draft);
    while permutations.iter().any(|permutation| {
        (applies(Rule::Sequences) && sequences::sequence(draft, permutation))
            || (applies(Rule::Selection) && selection::selection(draft, permutation))
    }) {
        presolve(draft);
        permutations = permutation::find(draft);
    }
    // Each of these moves the items, so only one applies.
    for permutation in &permutations {
        let is_tour = applies(Rule::Circuit)
            && (orderings::circuit(draft, permutation) || positions::successors(draft, permutation));
        if is_tour || (applies(Rule::Assignment) && assignment::reduce_costs(draft, permutation)) {
            break;
        }
    }
    if applies(Rule::Indicators) {
        disjunctions::indicators(draft);
    }
}
