//! Constraints as tables of allowed tuples, from which consistency removes tuples.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::engine::Store;
use crate::engine::store::Cell;
use crate::model::{Constraint, ConstraintId, Expression, Model, Polarity, STAR, Value, VariableId};

/// A value as its position in the variable's list.
pub type Rank = u16;

/// For each variable, the values that the relations range over; empty if they are too many.
pub struct Universe(pub Vec<Vec<Value>>);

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

pub const MOST_TUPLES: u64 = 100_000;
const MOST_VALUES: u64 = 2048;

impl Universe {
    pub fn new(model: &Model, store: &Store) -> Self {
        let values =
            |variable| if store.size(variable) <= MOST_VALUES { store.values(variable).collect() } else { Vec::new() };
        Self(model.variable_ids().map(values).collect())
    }

    pub fn values(&self, variable: VariableId) -> &[Value] {
        &self.0[variable.index()]
    }

    /// Every tuple over `scope`; `None` if they are too many.
    pub fn product(&self, scope: &[VariableId]) -> Option<impl Iterator<Item = Vec<Rank>> + use<>> {
        let sizes = scope.iter().map(|&variable| self.values(variable).len()).collect_vec();
        sizes.iter().try_fold(1, |count: u64, &size| {
            count.checked_mul(size as u64).filter(|count| (1..=MOST_TUPLES).contains(count))
        })?;
        Some(sizes.into_iter().map(|size| 0..size as Rank).multi_cartesian_product())
    }

    /// The allowed tuples, one after another; `None` if listing them is too much. `values` is scratch space.
    pub fn tabulate(&self, constraint: &Constraint, scope: &[VariableId], values: &mut [Value]) -> Option<Vec<Rank>> {
        if let Constraint::Extension { list, table, polarity } = constraint
            && let Some(columns) = scope
                .iter()
                .map(|&v| list.iter().position(|term| *term == Expression::Variable(v)))
                .collect::<Option<Vec<_>>>()
            && list.len() == scope.len()
            && !table.cells.contains(&STAR)
        {
            let rank = |tuple: &[Value], position: usize| {
                self.values(scope[position]).binary_search(&tuple[columns[position]]).ok().map(|rank| rank as Rank)
            };
            let listed = table
                .tuples()
                .filter_map(|tuple| (0..scope.len()).map(|position| rank(tuple, position)).collect::<Option<Vec<_>>>());
            if *polarity == Polarity::Conflicts {
                let (all, forbidden) = (self.product(scope)?, listed.collect::<FxHashSet<_>>());
                return Some(all.filter(|tuple| !forbidden.contains(tuple)).flatten().collect());
            }
            let is_listable = table.tuples().len() as u64 <= MOST_TUPLES
                && scope.iter().all(|&variable| !self.values(variable).is_empty());
            return is_listable.then(|| listed.sorted_unstable().dedup().flatten().collect());
        }
        let is_slow_to_check = matches!(constraint, Constraint::Extension { table, .. } if table.tuples().len() > 200);
        let allowed = self.product(scope).filter(|_| !is_slow_to_check)?.filter(|tuple| {
            scope
                .iter()
                .zip(tuple)
                .for_each(|(&variable, &rank)| values[variable.index()] = self.values(variable)[rank as usize]);
            constraint.is_satisfied(values)
        });
        Some(allowed.flatten().collect())
    }
}

impl Relation {
    pub fn new(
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
            tuple
                .iter()
                .zip(&mask_starts)
                .for_each(|(&rank, start)| masks[start + rank as usize * words + row / 64] |= 1 << (row % 64));
        }
        Self { scope, cells, words, mask_starts, masks, live: store.new_bits(count), source }
    }

    pub fn bytes(&self) -> usize {
        2 * self.cells.len() + 8 * self.masks.len()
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
        live.iter().enumerate().for_each(|(word, &bits)| store.set(self.live.offset(word), bits));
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
