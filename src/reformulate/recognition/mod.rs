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
use super::presolve::presolve;

pub fn recognise(draft: &mut Draft) {
    if one_hot::integers(draft) {
        presolve(draft);
    }
    time_rows::cumulatives(draft);
    loads::families(draft);
    disjunctions::no_overlaps(draft);
    let permutations = permutation::find(draft);
    // Each of these moves the items, so only one applies.
    for permutation in &permutations {
        if orderings::circuit(draft, permutation)
            || positions::successors(draft, permutation)
            || assignment::reduce_costs(draft, permutation)
        {
            break;
        }
    }
    disjunctions::indicators(draft);
}
