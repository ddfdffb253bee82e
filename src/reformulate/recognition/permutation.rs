//! Variables that all differ, and have few values to spare.

use std::cmp::Reverse;

use itertools::Itertools;

use crate::model::{Constraint, Value, VariableId};
use crate::reformulate::distinct::{Differences, disequality};
use crate::reformulate::draft::Draft;
use crate::reformulate::row::variables;

const FEWEST_MEMBERS: usize = 3;
/// Tables of costs grow with its square, and their work with its cube.
const MOST_VALUES: u64 = 400;
/// Each is tried on the whole objective.
const MOST_TRIED: usize = 3;

pub struct Permutation {
    pub members: Vec<VariableId>,
    /// All that they can take, in order. There may be more than members.
    pub values: Vec<Value>,
    /// The items that say that they differ, and nothing else.
    pub positions: Vec<usize>,
}

impl Permutation {
    pub fn constraint(&self) -> Constraint {
        Constraint::AllDifferent {
            list: self.members.iter().map(|&member| member.into()).collect(),
            except: Vec::new(),
        }
    }
}

/// The largest first.
pub fn find(draft: &mut Draft) -> Vec<Permutation> {
    let (mut sets, mut differences) = (Vec::new(), Differences::default());
    for (position, item) in draft.items.iter().enumerate() {
        if let Some(pair) = disequality(&item.constraint) {
            differences.add(pair, position);
        } else if let Constraint::AllDifferent { list, except } = &item.constraint
            && let Some(members) = variables(list).filter(|members| except.is_empty() && members.iter().all_unique())
        {
            sets.push((members, vec![position]));
        }
    }
    let domains = &|variable: VariableId| &draft.variables[variable.index()].domain;
    for clique in differences.crowded_cliques(domains, &mut draft.meter) {
        sets.push((clique.iter().copied().sorted_unstable().collect(), differences.reasons(&clique)));
    }
    sets.sort_by_key(|set| Reverse(set.0.len()));
    let permutation = |(members, positions): (Vec<VariableId>, _)| {
        let values = draft.values_of(members.iter().copied());
        let fits = members.len() >= FEWEST_MEMBERS && (members.len() as u64..=MOST_VALUES).contains(&values.size());
        fits.then(|| Permutation { members, values: values.values().collect(), positions })
    };
    sets.into_iter().filter_map(permutation).take(MOST_TRIED).collect()
}
