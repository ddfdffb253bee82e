//! A sort is a set of variables whose values are compared with each other. It is nominal if the model never uses those
//! values as numbers, and only then can a symmetry exchange them.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use crate::model::{Domain, VariableId};
use crate::reformulate::draft::Draft;

/// Each value of a nominal sort is a vertex, with an edge from each variable that lacks it.
const MOST_VALUES: u64 = 512;

/// How the items use the variables.
pub struct Usage {
    joined: UnionFind<u32>,
    /// With the position of the item, or `None` for the objective.
    pub numeric: Vec<(VariableId, Option<usize>)>,
    /// Sets of variables whose greatest value had better be small, while nothing else is asked of their numbers.
    pub capped: Vec<Vec<VariableId>>,
}

pub struct Sort {
    /// In order.
    pub members: Vec<VariableId>,
    /// Empty unless it is nominal.
    pub values: Domain,
    /// Exchanging two of its values is no symmetry, but it does no harm when the smaller comes to be used first.
    pub is_capped: bool,
}

pub struct Sorts {
    pub all: Vec<Sort>,
    /// By variable.
    numbers: Vec<usize>,
    numeric: Vec<(VariableId, Option<usize>)>,
}

impl Usage {
    pub fn new(variable_count: usize) -> Self {
        Self { joined: UnionFind::new(variable_count), numeric: Vec::new(), capped: Vec::new() }
    }

    pub fn join(&mut self, first: VariableId, second: VariableId) {
        self.joined.union(first.0, second.0);
    }

    pub fn sorts(self, draft: &Draft) -> Sorts {
        let leaders = self.joined.into_labeling();
        let (mut all, mut numbers) = (Vec::<Sort>::new(), vec![usize::MAX; leaders.len()]);
        for (variable, &leader) in leaders.iter().enumerate() {
            if numbers[leader as usize] == usize::MAX {
                numbers[leader as usize] = all.len();
                all.push(Sort { members: Vec::new(), values: Domain::default(), is_capped: false });
            }
            numbers[variable] = numbers[leader as usize];
            all[numbers[variable]].members.push(VariableId(variable as u32));
        }
        let mut is_numeric = vec![false; all.len()];
        for (variable, _) in &self.numeric {
            is_numeric[numbers[variable.index()]] = true;
        }
        for capped in self.capped {
            let capped = capped.into_iter().sorted_unstable().dedup().collect_vec();
            let is_whole = capped == all[numbers[capped[0].index()]].members;
            for number in capped.iter().map(|variable| numbers[variable.index()]) {
                all[number].is_capped = true;
                is_numeric[number] |= !is_whole;
            }
        }
        for (sort, is_numeric) in all.iter_mut().zip(is_numeric) {
            if !is_numeric && sort.members.len() > 1 {
                let values = draft.values_of(sort.members.iter().copied());
                if values.size() <= MOST_VALUES {
                    sort.values = values;
                }
            }
        }
        Sorts { all, numbers, numeric: self.numeric }
    }
}

impl Sorts {
    pub fn number(&self, variable: VariableId) -> usize {
        self.numbers[variable.index()]
    }

    pub fn is_nominal(&self, variable: VariableId) -> bool {
        !self.all[self.number(variable)].values.is_empty()
    }

    /// The members of the largest sort, and the positions of the items that use them as numbers. `None` if there are no
    /// such items, or the objective does too.
    pub fn largest_numeric(&self) -> Option<(Vec<VariableId>, Vec<usize>)> {
        let largest = self.all.iter().position_max_by_key(|sort| sort.members.len())?;
        let users = self.numeric.iter().filter(|user| self.number(user.0) == largest).map(|user| user.1);
        let positions: Vec<_> = users.dedup().collect::<Option<_>>()?;
        (!positions.is_empty()).then(|| (self.all[largest].members.clone(), positions))
    }
}
