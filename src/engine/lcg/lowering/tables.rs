//! Tables and automata: as clauses where those are few, and otherwise with a propagator.

use std::sync::Arc;

use itertools::Itertools;

use super::{Atom, Integer, Lowered, Lowering, View};
use crate::engine::Encoder;
use crate::engine::lcg::propagators::{CompactTable, Masks};
use crate::model::{Domain, Polarity, STAR, Table, Value};

/// A binary table with no more pairs than this for each value is written as clauses.
const PAIRS_PER_VALUE: u64 = 4;
/// A monotone function of more values than this needs no Boolean for each: its bounds say all.
const MOST_VALUES_OF_LISTED_FUNCTION: usize = 16;
/// Assignments times cells. A table on Booleans that is within it is written as clauses.
const LARGEST_TRUTH_TABLE: usize = 20_000;
const MOST_BOOLEANS: usize = 8;
/// Beside one wider variable. Each triples the clauses.
const MOST_SWITCHES: usize = 2;

impl Lowering {
    pub(super) fn table(&mut self, list: &[Integer], table: &Arc<Table>, polarity: Polarity) -> Lowered {
        if polarity == Polarity::Conflicts {
            self.afford(table.cells.len() as u64)?;
            self.forbid_tuples(list, table);
            return Ok(());
        }
        let is_open = |integer: &&Integer| self.fixed_value(**integer).is_none();
        let open = list.iter().filter(is_open).map(|integer| View::of(integer.view.variable())).unique().collect_vec();
        let are_booleans = open.len() <= MOST_BOOLEANS && open.iter().all(|&view| self.formula.is_boolean(view));
        let value_count = list.iter().fold(0u64, |count, &integer| count.saturating_add(self.size(integer)));
        let is_sparse = table.tuples().len() as u64 / PAIRS_PER_VALUE <= value_count;
        match *list {
            _ if are_booleans && table.cells.len() << open.len() <= LARGEST_TRUTH_TABLE => {
                self.truth_table(list, &open, table)
            }
            [a, b] if is_sparse && !table.cells.contains(&STAR) => {
                self.binary_relation([a, b], table.tuples().map(|tuple| [tuple[0], tuple[1]]).collect())
            }
            _ if let Some(column) = self.switched_column(list, table) => self.switched_table(list, column, table),
            _ => self.compact_table(list, table),
        }
        Ok(())
    }

    /// The one column with many values, if the others are fixed but for a few Booleans.
    fn switched_column(&self, list: &[Integer], table: &Table) -> Option<usize> {
        let wide = list.iter().positions(|&integer| self.size(integer) > 2).exactly_one().ok()?;
        let switch_count = list.iter().filter(|&&integer| self.size(integer) == 2).count();
        let is_small =
            table.cells.len() <= LARGEST_TRUTH_TABLE && self.size(list[wide]) <= 64.max(table.cells.len()) as u64;
        (is_small && switch_count <= MOST_SWITCHES).then_some(wide)
    }

    /// For each way to set some of the Booleans, a clause says which values that leaves to the `wide` column.
    fn switched_table(&mut self, list: &[Integer], wide: usize, table: &Table) {
        let is_possible = |tuple: &&[Value]| {
            list.iter().zip(*tuple).all(|(&integer, &cell)| cell == STAR || self.contains(integer, cell))
        };
        let tuples = table.tuples().filter(is_possible).collect_vec();
        let settings = list.iter().positions(|&integer| self.size(integer) == 2).map(|column| {
            let (low, high) = self.bounds(list[column]);
            [None, Some((column, low)), Some((column, high))]
        });
        for setting in settings.multi_cartesian_product().collect_vec() {
            self.meter.spend(200 + 10 * table.cells.len());
            let setting = setting.into_iter().flatten().collect_vec();
            let fits =
                |tuple: &&&[Value]| setting.iter().all(|&(column, value)| [STAR, value].contains(&tuple[column]));
            let left = tuples.iter().filter(fits).map(|tuple| tuple[wide]).collect_vec();
            if !left.contains(&STAR) {
                let is_left = self.membership(list[wide], &Domain::from_values(left), u64::MAX);
                let differences =
                    setting.iter().map(|&(column, value)| !self.equals(list[column], value)).collect_vec();
                self.clause(differences.into_iter().chain([is_left]));
            }
        }
    }

    fn compact_table(&mut self, list: &[Integer], table: &Arc<Table>) {
        let masks = self.masks.entry(Arc::as_ptr(table)).or_insert_with(|| Masks::new(table, &mut self.meter).into());
        let (masks, mut atoms) = (Arc::clone(masks), Vec::new());
        for (&integer, column) in list.iter().zip(&masks.columns) {
            let listed = &masks.values[column.start..column.end - 1];
            atoms.extend(listed.iter().map(|&value| self.equals(integer, value)));
            let listed = Domain::from_values(listed.iter().copied());
            if masks.is_used(column.end - 1) {
                atoms.push(!self.is_among(integer, &listed));
            } else {
                self.restrict(integer, &listed);
                atoms.push(Atom::FALSE);
            }
        }
        self.propagator(CompactTable::new(masks, atoms));
    }

    /// Covers the forbidden assignments of the `open` Booleans with clauses, each as short as it can be.
    fn truth_table(&mut self, list: &[Integer], open: &[View], table: &Table) {
        let count = 1usize << open.len();
        self.meter.spend(count * (20 + table.cells.len()));
        let value = |integer: Integer, bits: usize| {
            let position = open.iter().position(|view| view.variable() == integer.view.variable());
            let ((low, high), is_one) = (self.bounds(integer), position.is_some_and(|at| bits >> at & 1 == 1));
            if is_one != integer.view.is_negated() { high } else { low }
        };
        let values = |bits| list.iter().map(|&integer| value(integer, bits)).collect_vec();
        let (allowed, mut forbidden): (Vec<_>, Vec<_>) =
            (0..count).partition(|&b| table.position(&values(b)).is_some());
        while let Some(&bits) = forbidden.last() {
            let mut kept = count - 1;
            for position in 0..open.len() {
                let fewer = kept & !(1 << position);
                if allowed.iter().all(|other| (other ^ bits) & fewer != 0) {
                    kept = fewer;
                }
            }
            forbidden.retain(|other| (other ^ bits) & kept != 0);
            let differs = |position: usize| {
                let is_one = open[position].at_least(self.formula.upper(open[position]));
                if bits >> position & 1 == 1 { !is_one } else { is_one }
            };
            self.clause((0..open.len()).filter(|position| kept >> position & 1 == 1).map(differs).collect_vec());
        }
    }

    pub(super) fn binary_relation(&mut self, sides: [Integer; 2], mut pairs: Vec<[Value; 2]>) {
        self.meter.spend(100 * pairs.len());
        pairs.retain(|pair| self.contains(sides[0], pair[0]) && self.contains(sides[1], pair[1]));
        pairs.sort_unstable();
        pairs.dedup();
        for side in 0..2 {
            self.restrict(sides[side], &Domain::from_values(pairs.iter().map(|pair| pair[side])));
        }
        for (first, second) in [1, -1].into_iter().cartesian_product([1, -1]) {
            let signed =
                [(sides[0], first), (sides[1], second)].map(|(side, sign)| if sign > 0 { side } else { -side });
            self.staircase(signed, pairs.iter().map(|pair| [first * pair[0], second * pair[1]]).collect());
        }
        let is_monotone = |sign: Value| pairs.is_sorted_by(|a, b| a[0] < b[0] && sign * a[1] <= sign * b[1]);
        if pairs.len() > MOST_VALUES_OF_LISTED_FUNCTION && (is_monotone(1) || is_monotone(-1)) {
            return;
        }
        for (own, other) in [(0, 1), (1, 0)] {
            pairs.sort_unstable_by_key(|pair| (pair[own], pair[other]));
            self.supports(sides[own], sides[other], &pairs.iter().map(|pair| [pair[own], pair[other]]).collect_vec());
        }
    }

    /// The least that the second side can be, for each lower bound of the first.
    fn staircase(&mut self, [first, second]: [Integer; 2], mut pairs: Vec<[Value; 2]>) {
        pairs.sort_unstable_by_key(|pair| (-pair[0], pair[1]));
        let Some(mut least) = pairs.first().map(|pair| pair[1]) else { return };
        for [a, b] in pairs {
            if b < least {
                self.clause([first.at_most(a), second.at_least(least)]);
                least = b;
            }
        }
    }

    /// `pairs` are in order.
    fn supports(&mut self, own: Integer, other: Integer, pairs: &[[Value; 2]]) {
        let (mut floor, mut ceiling) = (vec![(-1, other)], vec![(1, other)]);
        for pairs in pairs.chunk_by(|a, b| a[0] == b[0]) {
            let is_taken = self.equals(own, pairs[0][0]);
            let supports = pairs.iter().map(|pair| self.equals(other, pair[1])).collect_vec();
            self.clause(supports.into_iter().chain([!is_taken]));
            floor.push((pairs[0][1], self.indicator(is_taken)));
            ceiling.push((-pairs[pairs.len() - 1][1], self.indicator(is_taken)));
        }
        if floor.len() > pairs.len() {
            let rows = [floor, ceiling].map(|parts| self.form(parts, 0)).map(|form| self.row(Atom::TRUE, &form));
            self.formula.implied_rows.extend(rows.into_iter().flatten());
        }
    }
}
