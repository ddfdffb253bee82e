//! Constraints as tables of allowed tuples, from which consistency removes tuples.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Meter};
use crate::engine::Store;
use crate::engine::store::Cell;
use crate::model::{Constraint, ConstraintId, Expression, Model, Polarity, STAR, Value, VariableId};

/// A value as its position in the variable's list.
pub type Rank = u16;

/// For each variable, the values that the relations range over; empty if they are too many.
pub struct Universe(pub Vec<Rc<[Value]>>);

pub struct Relation {
    /// In order, with two variables or more.
    pub scope: Vec<VariableId>,
    cells: Vec<Rank>,
    pub words: usize,
    /// For each column, where its masks start: one for each value, over the tuples.
    mask_starts: Vec<usize>,
    masks: Vec<u64>,
    /// The tuples that are left, in the store so that backtracking restores them.
    live: Cell,
    /// The constraint that it restates or is a projection of.
    pub source: Option<ConstraintId>,
}

/// Over all relations.
const MOST_BYTES: usize = 400 << 20;
pub const MOST_TUPLES: u64 = 100_000;
/// A long scope can have few tuples, when most of it is fixed.
const MOST_CELLS: u64 = 40 * MOST_TUPLES;
const MOST_VALUES: u64 = 2048;

impl Universe {
    pub fn new(model: &Model, store: &Store, meter: &mut Meter) -> Self {
        let (none, mut lists) = (Rc::<[Value]>::default(), FxHashMap::default());
        let values = |variable| {
            if store.size(variable) > MOST_VALUES {
                return none.clone();
            }
            meter.spend(20 + store.size(variable) as usize);
            Rc::clone(lists.entry(store.domain(variable)).or_insert_with(|| store.values(variable).collect()))
        };
        Self(model.variable_ids().map(values).collect())
    }

    pub fn values(&self, variable: VariableId) -> &[Value] {
        &self.0[variable.index()]
    }

    /// What a relation with so many tuples takes, its masks included.
    fn relation_bytes(&self, scope: &[VariableId], tuple_count: usize) -> usize {
        let values: usize = scope.iter().map(|&variable| self.values(variable).len()).sum();
        size_of::<Rank>() * scope.len() * tuple_count + 8 * values * tuple_count.div_ceil(64)
    }

    /// Every tuple over `scope`; `None` if they are too many.
    pub fn product(&self, scope: &[VariableId]) -> Option<impl Iterator<Item = Vec<Rank>> + use<>> {
        let sizes = scope.iter().map(|&variable| self.values(variable).len()).collect_vec();
        sizes.iter().try_fold(1, |count: u64, &size| {
            count
                .checked_mul(size as u64)
                .filter(|count| (1..=MOST_TUPLES).contains(count) && count * scope.len() as u64 <= MOST_CELLS)
        })?;
        Some(sizes.into_iter().map(|size| 0..size as Rank).multi_cartesian_product())
    }

    /// The allowed tuples, one after another; `None` if listing them is too much. `values` is scratch space.
    pub fn tabulate(
        &self,
        constraint: &Constraint,
        scope: &[VariableId],
        values: &mut [Value],
        meter: &mut Meter,
    ) -> Option<Vec<Rank>> {
        if let Constraint::Extension { list, table, polarity } = constraint
            && list.len() == scope.len()
            && let Some(columns) = columns_in_order(list)
            && !table.cells.contains(&STAR)
        {
            let rank = |tuple: &[Value], position: usize| {
                self.values(scope[position]).binary_search(&tuple[columns[position]]).ok().map(|rank| rank as Rank)
            };
            let listed = table
                .tuples()
                .inspect(|tuple| meter.spend(20 + 8 * tuple.len()))
                .filter_map(|tuple| (0..scope.len()).map(|position| rank(tuple, position)).collect::<Option<Vec<_>>>());
            if *polarity == Polarity::Conflicts {
                let (all, forbidden) = (self.product(scope)?, listed.collect::<FxHashSet<_>>());
                let all = all.inspect(|tuple| meter.spend(20 + 4 * tuple.len()));
                return Some(all.filter(|tuple| !forbidden.contains(tuple)).flatten().collect());
            }
            let is_listable = table.tuples().len() as u64 <= MOST_TUPLES
                && scope.iter().all(|&variable| !self.values(variable).is_empty());
            return is_listable.then(|| listed.sorted_unstable().dedup().flatten().collect());
        }
        let is_slow_to_check = matches!(constraint, Constraint::Extension { table, .. } if table.tuples().len() > 200);
        if is_slow_to_check {
            return None;
        }
        let cost = constraint.checking_cost();
        let allowed = self.product(scope)?.filter(|tuple| {
            meter.spend(cost);
            for (&variable, &rank) in scope.iter().zip(tuple) {
                values[variable.index()] = self.values(variable)[rank as usize];
            }
            constraint.is_satisfied(values)
        });
        Some(allowed.flatten().collect())
    }
}

/// The positions in `list` of its variables, from the first declared; `None` unless they are distinct variables.
fn columns_in_order(list: &[Expression]) -> Option<Vec<usize>> {
    let variable = |term: &Expression| if let Expression::Variable(variable) = term { Some(*variable) } else { None };
    let variables: Vec<VariableId> = list.iter().map(variable).collect::<Option<_>>()?;
    variables.iter().all_unique().then(|| (0..list.len()).sorted_by_key(|&column| variables[column]).collect())
}

/// The relations so far, and the room that is left for more.
pub struct Relations {
    pub list: Vec<Relation>,
    bytes_left: usize,
}

impl Relations {
    /// They may take a third of the memory limit: the search and its trail need the rest.
    pub fn new(budget: &Budget) -> Self {
        Self { list: Vec::new(), bytes_left: MOST_BYTES.min(budget.memory_limit().unwrap_or(usize::MAX) / 3) }
    }

    pub fn is_full(&self) -> bool {
        self.bytes_left == 0
    }

    /// Tells whether there was room. After one that does not fit, none is taken.
    pub fn add(
        &mut self,
        scope: Vec<VariableId>,
        cells: Vec<Rank>,
        source: Option<ConstraintId>,
        universe: &Universe,
        store: &mut Store,
    ) -> bool {
        let bytes = size_of::<Relation>() + universe.relation_bytes(&scope, cells.len() / scope.len());
        self.bytes_left = self.bytes_left.saturating_sub(bytes);
        if !self.is_full() {
            self.list.push(Relation::new(scope, cells, source, universe, store));
        }
        !self.is_full()
    }
}

impl Relation {
    fn new(
        scope: Vec<VariableId>,
        cells: Vec<Rank>,
        source: Option<ConstraintId>,
        universe: &Universe,
        store: &mut Store,
    ) -> Self {
        let count = cells.len() / scope.len();
        let (words, mut mask_starts, mut length) = (count.div_ceil(64), Vec::new(), 0);
        for &variable in &scope {
            mask_starts.push(length);
            length += universe.values(variable).len() * words;
        }
        let mut masks = vec![0; length];
        for (row, tuple) in cells.chunks_exact(scope.len()).enumerate() {
            for (&rank, start) in tuple.iter().zip(&mask_starts) {
                masks[start + rank as usize * words + row / 64] |= 1 << (row % 64);
            }
        }
        Self { scope, cells, words, mask_starts, masks, live: store.new_bits(count), source }
    }

    pub fn tuple_count(&self) -> usize {
        self.cells.len() / self.scope.len()
    }

    pub fn tuple(&self, row: usize) -> &[Rank] {
        &self.cells[row * self.scope.len()..][..self.scope.len()]
    }

    /// The tuples that have this value in this column.
    pub fn mask(&self, column: usize, rank: usize) -> &[u64] {
        &self.masks[self.mask_starts[column] + rank * self.words..][..self.words]
    }

    pub fn live(&self, store: &Store) -> Vec<u64> {
        (0..self.words).map(|word| store.get(self.live.offset(word))).collect()
    }

    /// Tells whether that changed anything.
    pub fn set_live(&self, store: &mut Store, live: &[u64]) -> bool {
        let has_changed = (0..self.words).any(|word| store.get(self.live.offset(word)) != live[word]);
        for (word, &bits) in live.iter().enumerate() {
            store.set(self.live.offset(word), bits);
        }
        has_changed
    }

    /// Its distinct tuples on a part of its scope, one after another.
    pub fn projection(&self, onto: &[VariableId]) -> Vec<Rank> {
        let columns = self.columns_of(onto);
        let projected =
            (0..self.tuple_count()).map(|row| columns.iter().map(|&column| self.tuple(row)[column]).collect_vec());
        projected.sorted_unstable().dedup().flatten().collect()
    }

    pub fn columns_of(&self, variables: &[VariableId]) -> Vec<usize> {
        variables.iter().filter_map(|variable| self.scope.binary_search(variable).ok()).collect()
    }
}
