//! From values that are partial or broken to a solution that is like them.

use itertools::Itertools;

use crate::budget::interruptible;
use crate::engine::lcg::Atom;
use crate::model::Value;
use crate::solvers::contract::Problem;
use crate::solvers::search::{Ending, Limits, Search, Unguided};

/// After so many conflicts, the later half of the values that it still holds to are given up.
const PATIENCE: u64 = 200;
/// About a second.
const MOST_WORK: u64 = 200_000_000;

/// It holds the variables at their values one by one, the least value first, and moves one that no longer fits to the
/// nearest value that is left. So a schedule keeps its order when a task grows.
pub fn solution_like(problem: &Problem, hint: &[Option<Value>]) -> Option<Vec<Value>> {
    let formula = problem.formula().ok()??;
    let given = formula.declared.iter().zip(hint).filter_map(|(&variable, &value)| Some((variable, value?)));
    let mut wanted = given.sorted_by_key(|&(_, value)| value).collect_vec();
    let bounds =
        |&(variable, value): &(crate::engine::lcg::Integer, Value)| [variable.at_least(value), variable.at_most(value)];
    let mend = || {
        let mut search = Search::new(&formula, None, problem.request.seed, problem.budget);
        for (variable, value) in &mut wanted {
            *value = (*value).min(search.learner.trail.max(*variable)).max(search.learner.trail.min(*variable));
        }
        let mut held: Vec<Atom> = wanted.iter().flat_map(bounds).collect();
        let (mut conflicts, work) = (PATIENCE, MOST_WORK + formula.work);
        loop {
            match search.run(&held, &mut Unguided, Limits { conflicts, work }) {
                Ending::Solution => return Some(formula.declared_values(&search.learner.trail.values())),
                Ending::Denied(_) => {
                    let trail = &search.learner.trail;
                    let position = trail.level() / 2;
                    let (variable, value) = wanted[position];
                    wanted[position].1 = value.clamp(trail.min(variable), trail.max(variable));
                    held[2 * position..][..2].copy_from_slice(&bounds(&wanted[position]));
                    search.learner.spend(10);
                }
                Ending::Cutoff if !held.is_empty() => {
                    held.truncate(held.len() / 4 * 2);
                    conflicts += PATIENCE;
                    search.backtrack_to(0);
                }
                Ending::Cutoff | Ending::Exhausted | Ending::Paused => return None,
            }
        }
    };
    interruptible(mend).ok()?.filter(|values| problem.model.is_solution(values))
}
