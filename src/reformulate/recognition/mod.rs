//! Finds the global constraints that a model spells out. Each rule keeps the verdict and the optimum, and carries every
//! solution over. Its file says whether it keeps more.

mod assignment;
mod disjunctions;
mod gaps;
mod loads;
mod one_hot;
mod orderings;
mod permutation;
mod positions;
mod prices;
mod time_rows;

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
    // Each of these moves the items, so only one applies.
    for permutation in &permutation::find(draft) {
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
