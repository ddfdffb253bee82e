//! A symmetry as a map of solutions, and the order in which solutions are compared.

use itertools::Itertools;

use super::graph::{Graph, Vertex};
use super::sorts::Sorts;
use crate::model::{Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::is_boolean;

/// In cells looked at. A solution that is not first by then is still a good hint.
const MOST_SORTING_WORK: usize = 2_000_000;

/// In the image of a solution, `variable` has the value of `source`, renamed.
pub struct Cell {
    pub variable: VariableId,
    pub source: VariableId,
    /// From and to. Other values keep their names.
    pub renaming: Vec<(Value, Value)>,
}

pub struct Generator {
    /// Those that change, in the order of the comparison.
    pub cells: Vec<Cell>,
    /// If it only exchanges two values: those, and the sorts in which it does. Their members stay in place.
    pub exchange: Option<([Value; 2], Vec<usize>)>,
}

pub struct Symmetries {
    /// Solutions are compared by these variables in turn.
    pub order: Vec<VariableId>,
    /// By variable: its place in the order.
    pub ranks: Vec<usize>,
    /// By variable: whether its greater value comes first. That of a 0/1 variable does, since a 1 tells more.
    pub is_descending: Vec<bool>,
    pub generators: Vec<Generator>,
}

impl Generator {
    /// `None` if it moves no variable and renames no value, or is not safe for a capped sort.
    pub fn of(moves: &[(Vertex, Vertex)], graph: &Graph) -> Option<Self> {
        let sorts = &graph.sorts;
        let moved =
            moves.iter().filter_map(|&(from, to)| Some((graph.variable(from)?, graph.variable(to)?))).collect_vec();
        let values = moves.iter().filter_map(|&(from, to)| Some((graph.value(from)?, graph.value(to)?.1)));
        let renamings =
            values.filter(|((_, from), to)| from != to).map(|((sort, from), to)| (sort, (to, from))).into_group_map();
        let renamed = renamings.keys().copied().sorted_unstable().collect_vec();
        let source = |variable: VariableId| {
            moved.binary_search_by_key(&variable, |own| own.0).map_or(variable, |at| moved[at].1)
        };
        let members = renamed.iter().flat_map(|&sort| &sorts.all[sort].members).copied();
        let exchange = match renamings.values().all_equal_value() {
            Ok(renaming) if let [(a, b), _] = renaming[..] => Some([a.min(b), a.max(b)]),
            _ => None,
        };
        let exchange = exchange.filter(|_| members.clone().all(|member| source(member) == member));
        let is_capped = renamed.iter().any(|&sort| sorts.all[sort].is_capped);
        if is_capped && (exchange.is_none() || renamed.len() > 1) {
            return None;
        }
        let cell = |variable| {
            let renaming = renamings.get(&sorts.number(variable)).cloned().unwrap_or_default();
            Cell { variable, source: source(variable), renaming }
        };
        let cells = moved.iter().map(|own| own.0).chain(members).sorted_unstable().dedup().map(cell).collect_vec();
        (!cells.is_empty()).then(|| Self { cells, exchange: exchange.map(|values| (values, renamed)) })
    }

    pub fn keeps_values(&self) -> bool {
        self.cells.iter().all(|cell| cell.renaming.is_empty())
    }
}

impl Cell {
    fn value(&self, values: &[Value]) -> Value {
        let value = values[self.source.index()];
        self.renaming.iter().find(|name| name.0 == value).map_or(value, |name| name.1)
    }
}

impl Symmetries {
    pub fn new(draft: &Draft, order: Vec<VariableId>, mut generators: Vec<Generator>, sorts: &Sorts) -> Self {
        let mut ranks = vec![usize::MAX; draft.variables.len()];
        let mut is_descending = vec![false; draft.variables.len()];
        for (rank, &variable) in order.iter().enumerate() {
            ranks[variable.index()] = rank;
            is_descending[variable.index()] = is_boolean(draft.domain(variable)) && !sorts.is_nominal(variable);
        }
        for generator in &mut generators {
            generator.cells.sort_by_key(|cell| ranks[cell.variable.index()]);
        }
        Self { order, ranks, is_descending, generators }
    }

    /// Takes a solution to images of it that come earlier, so that it can guide a search that knows only those.
    pub fn sort(&self, values: &mut [Value]) {
        let (mut work, mut is_changed) = (0, true);
        while std::mem::take(&mut is_changed) && work < MOST_SORTING_WORK {
            for Generator { cells, .. } in &self.generators {
                work += cells.len();
                let Some(first) = cells.iter().find(|cell| cell.value(values) != values[cell.variable.index()]) else {
                    continue;
                };
                if (first.value(values) > values[first.variable.index()]) == self.is_descending[first.variable.index()]
                {
                    let image = cells.iter().map(|cell| cell.value(values)).collect_vec();
                    for (cell, value) in cells.iter().zip(image) {
                        values[cell.variable.index()] = value;
                    }
                    is_changed = true;
                }
            }
        }
    }
}
