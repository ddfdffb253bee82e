//! A basis as sparse triangular factors, and the exchanges of columns since they were made.

use std::cell::Cell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

const NOISE: f64 = 1e-12;
const SMALLEST_PIVOT: f64 = 1e-9;
/// A pivot is at least this share of the largest entry of its column.
const STABILITY: f64 = 0.1;
const MOST_EXCHANGES: usize = 80;

pub type Sparse = Vec<(u32, f64)>;

/// A step of Gauss's elimination. Columns go by their positions in the basis.
struct Pivot {
    row: usize,
    position: usize,
    value: f64,
    /// The rest of its row, by position, and the rest of its column in the rows of earlier pivots.
    right: Sparse,
    above: Sparse,
}

/// A column that entered at `position`, in terms of the basis before.
struct Exchange {
    position: usize,
    value: f64,
    others: Sparse,
}

#[derive(Default)]
pub struct Factors {
    pivots: Vec<Pivot>,
    /// A row, and how much of it was taken from other rows.
    eliminations: Vec<(usize, Sparse)>,
    exchanges: Vec<Exchange>,
    /// The entries of the factors, and of the exchanges.
    sizes: [usize; 2],
    work: Cell<usize>,
}

/// What is left of a basis during the elimination.
struct Remainder {
    rows: Vec<Sparse>,
    /// By position: the rows that have it.
    holders: Vec<Vec<u32>>,
    /// Positions, the one with the fewest entries first. Some counts are out of date.
    shortest: BinaryHeap<Reverse<(usize, u32)>>,
    /// They have one entry, so a pivot there fills nothing in.
    single_rows: Vec<u32>,
    /// By position: its place in the row that is being changed.
    places: Vec<Option<usize>>,
}

fn subtract(vector: &mut [f64], factor: f64, entries: &Sparse) -> usize {
    for &(index, entry) in entries {
        vector[index as usize] -= factor * entry;
    }
    2 + entries.len()
}

fn product(vector: &[f64], entries: &Sparse) -> f64 {
    entries.iter().map(|&(index, entry)| vector[index as usize] * entry).sum()
}

impl Remainder {
    fn new(columns: &[&[(u32, f64)]]) -> Self {
        let mut rows = vec![Vec::new(); columns.len()];
        for (position, column) in (0..).zip(columns) {
            for &(row, entry) in *column {
                rows[row as usize].push((position, entry));
            }
        }
        Self {
            holders: columns.iter().map(|column| column.iter().map(|entry| entry.0).collect()).collect(),
            shortest: (0..).zip(columns).map(|(position, column)| Reverse((column.len(), position))).collect(),
            single_rows: rows.iter().positions(|row| row.len() == 1).map(|row| row as u32).collect(),
            places: vec![None; columns.len()],
            rows,
        }
    }

    fn entry(&self, row: u32, position: u32) -> f64 {
        self.rows[row as usize].iter().find(|entry| entry.0 == position).map_or(0.0, |entry| entry.1)
    }

    /// A row and a position. `None` when no column with a usable entry is left.
    fn next_pivot(&mut self) -> Option<(u32, u32)> {
        loop {
            let has_single_column = self.shortest.peek().is_some_and(|top| top.0.0 <= 1);
            let position = match self.single_rows.pop_if(|_| !has_single_column) {
                Some(row) if let [(position, _)] = self.rows[row as usize][..] => position,
                Some(_) => continue,
                None => match self.shortest.pop()?.0 {
                    (count, position) if count == self.holders[position as usize].len() => position,
                    _ => continue,
                },
            };
            let sizes = self.holders[position as usize].iter().map(|&row| (row, self.entry(row, position).abs()));
            let least = sizes.clone().map(|size| STABILITY * size.1).fold(SMALLEST_PIVOT, f64::max);
            if let Some((row, _)) =
                sizes.filter(|size| size.1 >= least).min_by_key(|size| self.rows[size.0 as usize].len())
            {
                return Some((row, position));
            }
        }
    }

    /// Takes the pivot's row and column out. Gives the multiples of the row that it took from others, and its work.
    fn eliminate(&mut self, row: u32, position: u32) -> (Pivot, Sparse, usize) {
        let (value, mut right) = (self.entry(row, position), std::mem::take(&mut self.rows[row as usize]));
        right.retain(|entry| entry.0 != position);
        let (mut multiples, mut work) = (Vec::new(), 20);
        for other in std::mem::take(&mut self.holders[position as usize]).into_iter().filter(|&other| other != row) {
            let multiple = self.entry(other, position) / value;
            multiples.push((other, multiple));
            work += self.subtract_row(other, position, multiple, &right);
        }
        for &(own, _) in &right {
            let holders = &mut self.holders[own as usize];
            work += 12 + holders.len() / 4;
            holders.retain(|&holder| holder != row);
            self.shortest.push(Reverse((holders.len(), own)));
        }
        (Pivot { row: row as usize, position: position as usize, value, right, above: Vec::new() }, multiples, work)
    }

    fn subtract_row(&mut self, row: u32, position: u32, multiple: f64, subtracted: &Sparse) -> usize {
        let entries = &mut self.rows[row as usize];
        entries.retain(|entry| entry.0 != position);
        if !subtracted.is_empty() {
            for (place, entry) in entries.iter().enumerate() {
                self.places[entry.0 as usize] = Some(place);
            }
            for &(own, entry) in subtracted {
                if let Some(place) = self.places[own as usize] {
                    entries[place].1 -= multiple * entry;
                } else {
                    entries.push((own, -multiple * entry));
                    self.holders[own as usize].push(row);
                }
            }
            for entry in &*entries {
                self.places[entry.0 as usize] = None;
            }
        }
        self.single_rows.extend((entries.len() == 1).then_some(row));
        5 + entries.len() + subtracted.len()
    }
}

impl Factors {
    /// `columns` are by position. If they are not independent, it gives the positions that depend on the others, each with
    /// a row whose slack would do there.
    pub fn new(columns: &[&[(u32, f64)]]) -> Result<Self, Vec<(usize, usize)>> {
        let (mut remainder, mut factors) = (Remainder::new(columns), Self::default());
        let (mut pivot_of, mut is_pivot_row) = (vec![None; columns.len()], vec![false; columns.len()]);
        while let Some((row, position)) = remainder.next_pivot() {
            let (pivot, multiples, work) = remainder.eliminate(row, position);
            factors.spend(work + 8 * (2 + pivot.right.len()));
            factors.sizes[0] += 1 + pivot.right.len() + multiples.len();
            (pivot_of[pivot.position], is_pivot_row[pivot.row]) = (Some(factors.pivots.len()), true);
            factors.eliminations.extend((!multiples.is_empty()).then_some((pivot.row, multiples)));
            factors.pivots.push(pivot);
        }
        if factors.pivots.len() < columns.len() {
            return Err(pivot_of
                .iter()
                .positions(Option::is_none)
                .zip(is_pivot_row.iter().positions(|is_used| !is_used))
                .collect());
        }
        for index in 0..factors.pivots.len() {
            let (earlier, later) = factors.pivots.split_at_mut(index + 1);
            for (own, entry) in
                earlier[index].right.iter().filter_map(|&(position, entry)| Some((pivot_of[position as usize]?, entry)))
            {
                later[own - index - 1].above.push((earlier[index].row as u32, entry));
            }
        }
        Ok(factors)
    }

    pub fn spend(&self, work: usize) {
        self.work.set(self.work.get() + work);
    }

    pub fn take_work(&self) -> usize {
        self.work.take()
    }

    /// Whether new factors would soon pay for themselves.
    pub fn is_worn(&self) -> bool {
        self.exchanges.len() >= MOST_EXCHANGES || self.sizes[1] > 500 + 12 * self.sizes[0]
    }

    /// By position: how much of each column makes `vector`, which is by row.
    pub fn solve(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let (mut amounts, mut work) = (vec![0.0; vector.len()], 2 * vector.len());
        for (row, multiples) in &self.eliminations {
            let factor = vector[*row];
            work += if factor == 0.0 { 1 } else { subtract(&mut vector, factor, multiples) };
        }
        for pivot in self.pivots.iter().rev() {
            if vector[pivot.row].abs() > NOISE {
                amounts[pivot.position] = vector[pivot.row] / pivot.value;
                work += subtract(&mut vector, amounts[pivot.position], &pivot.above);
            }
        }
        for exchange in &self.exchanges {
            let amount = amounts[exchange.position] / exchange.value;
            amounts[exchange.position] = amount;
            work += if amount.abs() > NOISE { subtract(&mut amounts, amount, &exchange.others) } else { 1 };
        }
        self.spend(work / 2);
        amounts
    }

    /// By row: how much of each row makes `vector`, which is by position.
    pub fn solve_transposed(&self, mut vector: Vec<f64>) -> Vec<f64> {
        let (mut amounts, mut work) = (vec![0.0; vector.len()], 2 * vector.len() + self.sizes[1]);
        for exchange in self.exchanges.iter().rev() {
            vector[exchange.position] =
                (vector[exchange.position] - product(&vector, &exchange.others)) / exchange.value;
        }
        for pivot in &self.pivots {
            if vector[pivot.position].abs() > NOISE {
                amounts[pivot.row] = vector[pivot.position] / pivot.value;
                work += subtract(&mut vector, amounts[pivot.row], &pivot.right);
            }
        }
        for (row, multiples) in self.eliminations.iter().rev() {
            amounts[*row] -= product(&amounts, multiples);
            work += 1 + multiples.len();
        }
        self.spend(work / 2);
        amounts
    }

    /// Replaces the column at `position` by the one that these amounts of the columns make.
    pub fn exchange(&mut self, position: usize, amounts: &[f64]) {
        let others = (0..)
            .zip(amounts.iter().copied())
            .filter(|&(own, amount)| own as usize != position && amount.abs() > NOISE)
            .collect_vec();
        self.spend(amounts.len() / 2);
        self.sizes[1] += others.len();
        self.exchanges.push(Exchange { position, value: amounts[position], others });
    }
}
