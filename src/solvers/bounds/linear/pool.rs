//! The linear inequalities that a formula implies. The simplex holds only those that its solutions have broken.

use itertools::Itertools;

use crate::budget::Meter;
use crate::engine::lcg::{Atom, Formula, Row, View};
use crate::model::Value;
use crate::simplex::Scaled;

/// Each solution of the simplex is checked against them all.
const MOST_TERMS: usize = 400_000;
/// No bound or coefficient is larger, so that exact sums fit in 128 bits.
pub const LARGEST_NUMBER: Value = 1 << 40;
const LEAST_VIOLATION: f64 = 1e-6;
/// A cut must lie at least this far from the solution that it cuts off.
const LEAST_DEPTH: f64 = 1e-3;
const NO_COLUMN: u32 = u32::MAX;

struct Entry {
    row: Row,
    scaled: Scaled,
    scale: f64,
    norm: f64,
    is_active: bool,
}

pub struct Pool {
    pub cost: View,
    /// The cost less the sum of the columns' costs.
    pub constant: i128,
    entries: Vec<Entry>,
    /// By column.
    views: Vec<View>,
    /// By variable.
    columns: Vec<u32>,
    is_constrained: Vec<bool>,
    term_count: usize,
    /// The first so many entries are linear as the model states them. The others are mostly far weaker.
    stated_count: usize,
    /// The entries from this one on are cuts.
    first_cut: usize,
    /// Those from this one on were found after the root.
    first_passing: usize,
}

impl Entry {
    /// How far `values` lie on the wrong side.
    fn depth(&self, values: &[f64]) -> f64 {
        let activity: f64 = self.scaled.terms.iter().map(|&(column, factor)| factor * values[column as usize]).sum();
        (activity - self.scaled.limit) / self.norm
    }
}

fn is_small(&(factor, view): &(Value, View), formula: &Formula) -> bool {
    factor.max(formula.upper(view)).max(-formula.lower(view)) <= LARGEST_NUMBER
}

/// Adds `factor` times the truth of a Boolean's atom to the left of a row.
fn add_atom(row: &mut Row, factor: Value, atom: Atom) {
    let (factor, atom, moved) = if factor < 0 { (-factor, !atom, factor) } else { (factor, atom, 0) };
    row.terms.push((factor, atom.view));
    row.limit += i128::from(factor) * i128::from(atom.value - 1) - i128::from(moved);
}

pub fn at_most(atoms: impl IntoIterator<Item = Atom>, count: usize) -> Row {
    let mut row = Row { guard: Atom::TRUE, terms: Vec::new(), limit: count as i128 };
    for atom in atoms {
        add_atom(&mut row, 1, atom);
    }
    row
}

/// A false guard makes room for the most that the terms can be.
fn without_guard(row: &Row, formula: &Formula) -> Option<Row> {
    let mut relaxed = Row { guard: Atom::TRUE, ..row.clone() };
    if row.guard != Atom::TRUE {
        if !formula.is_boolean(row.guard.view) {
            return None;
        }
        let most: i128 = row.terms.iter().map(|&(c, view)| i128::from(c) * i128::from(formula.upper(view))).sum();
        let room = Value::try_from(most - row.limit).ok()?;
        add_atom(&mut relaxed, -room, !row.guard);
    }
    Some(relaxed)
}

/// At most one of the Booleans that each take over half of a row's slack.
fn heavy_terms(row: &Row, formula: &Formula) -> Option<Row> {
    let least: i128 = row.terms.iter().map(|&(c, view)| i128::from(c) * i128::from(formula.lower(view))).sum();
    let heavy =
        row.terms.iter().filter(|&&(c, view)| formula.is_boolean(view) && 2 * i128::from(c) > row.limit - least);
    let atoms = heavy.map(|&(_, view)| view.at_least(formula.upper(view))).collect_vec();
    (atoms.len() > 1).then(|| at_most(atoms, 1))
}

/// Of a clause with at most one bound on a wider variable.
fn clause_row(clause: &[Atom], formula: &Formula) -> Option<Row> {
    // A bound that leaves one value is the Boolean of that value.
    let as_boolean = |&atom: &Atom| match formula.equality(atom.view, atom.value) {
        Some(equality) if formula.upper(atom.view) == { atom.value } => equality,
        _ => atom,
    };
    let (booleans, bounds): (Vec<Atom>, Vec<Atom>) =
        clause.iter().map(as_boolean).partition(|atom| formula.is_boolean(atom.view));
    match bounds[..] {
        [] => Some(at_most(booleans.iter().map(|&atom| !atom), booleans.len() - 1)),
        [bound] => {
            let mut row = Row { guard: Atom::TRUE, terms: vec![(1, -bound.view)], limit: (-bound.value).into() };
            for atom in booleans {
                add_atom(&mut row, formula.lower(bound.view) - bound.value, atom);
            }
            Some(row)
        }
        _ => None,
    }
}

/// What ties a variable to the Booleans of its values.
fn encoding_rows(view: View, values: &[(Value, Atom)], formula: &Formula) -> Vec<Row> {
    let atoms = || values.iter().map(|value| value.1);
    let mut rows = vec![at_most(atoms(), 1)];
    if formula.size(view) == values.len() as u64 {
        rows.push(at_most(atoms().map(|atom| !atom), values.len() - 1));
    }
    for side in [view, -view] {
        let mut row = Row { guard: Atom::TRUE, terms: vec![(1, side)], limit: formula.upper(side).into() };
        for &(value, atom) in values {
            add_atom(&mut row, formula.upper(side) - side.signed(value), atom);
        }
        rows.push(row);
    }
    rows
}

impl Pool {
    /// Where `has_paths`, cuts say what the conditions on the arcs do, in far fewer rows.
    pub fn new(formula: &Formula, has_paths: bool, meter: &mut Meter) -> Option<Self> {
        let goal = formula.goal.as_ref()?;
        let mut pool = Self {
            cost: goal.cost.view,
            constant: goal.constant,
            entries: Vec::new(),
            views: Vec::new(),
            columns: vec![NO_COLUMN; formula.bounds.len()],
            is_constrained: vec![false; formula.bounds.len()],
            term_count: 0,
            stated_count: 0,
            first_cut: 0,
            first_passing: usize::MAX,
        };
        if !goal.terms.iter().chain(&[(1, pool.cost)]).all(|term| is_small(term, formula)) {
            return None;
        }
        for term in &goal.terms {
            pool.add_column(term.1);
        }
        let booleans =
            |group: &[Atom]| group.iter().copied().filter(|atom| formula.is_boolean(atom.view)).collect_vec();
        let values = formula.equalities.iter().map(|(&(variable, value), &atom)| (variable, (value, atom)));
        let encodings = values.sorted_unstable().chunk_by(|value| value.0);
        let encodings = encodings.into_iter().flat_map(|(variable, values)| {
            encoding_rows(View::of(variable), &values.map(|value| value.1).collect_vec(), formula)
        });
        let (stated, guarded): (Vec<_>, Vec<_>) = formula.rows.iter().partition(|row| row.guard == Atom::TRUE);
        let groups = formula.groups.iter().map(|group| at_most(booleans(group), 1));
        let cliques = stated.iter().filter_map(|row| heavy_terms(row, formula));
        pool.add_all(stated.iter().map(|&row| row.clone()).chain(groups).chain(cliques), formula, meter)?;
        pool.stated_count = pool.entries.len();
        let (guarded, shortest) = if has_paths { (Vec::new(), 3) } else { (guarded, 2) };
        let clauses = formula.clauses.iter().filter(|clause| clause.len() >= shortest);
        let rows = (guarded.into_iter().chain(&formula.implied_rows).filter_map(|row| without_guard(row, formula)))
            .chain(clauses.filter_map(|clause| clause_row(clause, formula)))
            .chain(encodings);
        pool.add_all(rows, formula, meter)?;
        pool.first_cut = pool.entries.len();
        Some(pool)
    }

    /// `None` if they are too many.
    fn add_all(&mut self, rows: impl Iterator<Item = Row>, formula: &Formula, meter: &mut Meter) -> Option<()> {
        for mut row in rows {
            meter.spend(100 + 20 * row.terms.len());
            row.terms.retain(|term| term.0 != 0);
            let is_plain = row.terms.iter().all(|term| is_small(term, formula))
                && row.terms.iter().map(|term| term.1.variable()).all_unique();
            if is_plain && row.terms.len() > 1 && row.limit.abs() < 1 << 62 {
                for term in &row.terms {
                    self.add_column(term.1);
                }
                self.add(self.entry(row));
            }
            if self.term_count > MOST_TERMS {
                return None;
            }
        }
        Some(())
    }

    /// By column. Each is moved a little, and by a different amount, since ties make the simplex stall.
    pub fn costs(&self, formula: &Formula) -> Option<Vec<f64>> {
        let nudge = |(column, &view): (usize, &View)| {
            let range = (formula.upper(view) - formula.lower(view)).max(1) as f64;
            0.02 * (1.0 + (column as f64 * 0.618_034).fract()) / (range * self.views.len() as f64)
        };
        let mut costs = self.views.iter().enumerate().map(nudge).collect_vec();
        for &(weight, view) in &formula.goal.as_ref()?.terms {
            costs[self.column(view)?] += view.signed(weight) as f64;
        }
        Some(costs)
    }

    fn add_column(&mut self, view: View) {
        if self.column(view).is_none() {
            self.columns[view.variable()] = self.views.len() as u32;
            self.views.push(View::of(view.variable()));
        }
    }

    fn entry(&self, row: Row) -> Entry {
        let scale = row.terms.iter().map(|term| term.0).max().unwrap_or(1) as f64;
        let term =
            |&(factor, view): &(Value, View)| (self.columns[view.variable()], view.signed(factor) as f64 / scale);
        let scaled = Scaled { terms: row.terms.iter().map(term).collect(), limit: row.limit as f64 / scale };
        let norm = scaled.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt();
        Entry { row, scaled, scale, norm, is_active: false }
    }

    fn add(&mut self, entry: Entry) {
        self.term_count += entry.row.terms.len();
        for term in &entry.row.terms {
            self.is_constrained[term.1.variable()] = true;
        }
        self.entries.push(entry);
    }

    /// It is kept only if it cuts `values` off, and its variables have columns.
    pub fn add_cut(&mut self, cut: Row, values: &[f64]) {
        if cut.terms.iter().any(|term| self.column(term.1).is_none()) {
            return;
        }
        let entry = self.entry(cut);
        if !entry.row.terms.is_empty() && entry.depth(values) > LEAST_DEPTH {
            self.add(entry);
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn views(&self) -> &[View] {
        &self.views
    }

    pub fn column(&self, view: View) -> Option<usize> {
        self.columns.get(view.variable()).filter(|&&column| column != NO_COLUMN).map(|&column| column as usize)
    }

    pub fn is_constrained(&self, variable: usize) -> bool {
        self.is_constrained.get(variable) == Some(&true)
    }

    pub fn row(&self, index: usize) -> &Row {
        &self.entries[index].row
    }

    pub fn scaled(&self, index: usize) -> Scaled {
        self.entries[index].scaled.clone()
    }

    /// What the row was divided by.
    pub fn scale(&self, index: usize) -> f64 {
        self.entries[index].scale
    }

    pub fn set_active(&mut self, index: usize, is_active: bool) {
        self.entries[index].is_active = is_active;
    }

    pub fn is_cut(&self, index: usize) -> bool {
        index >= self.first_cut
    }

    /// The cuts that are not active are never checked again.
    pub fn retire_cuts(&mut self) {
        for cut in &mut self.entries[self.first_cut..] {
            cut.is_active = true;
        }
        self.first_passing = self.entries.len();
    }

    /// Whether it is a cut that is cheaper to find again than to keep.
    pub fn is_passing(&self, index: usize) -> bool {
        index >= self.first_passing
    }

    /// It keeps its place, as a row that says nothing and is never checked again.
    pub fn discard(&mut self, index: usize) {
        self.entries[index] = Entry { is_active: true, ..self.entry(at_most([], 0)) };
    }

    /// At most `count` rows, the worst first, and the work of finding them.
    pub fn broken_rows(&self, values: &[f64], count: usize) -> (Vec<usize>, usize) {
        let mut work = 0;
        let mut worst_of = |range: std::ops::Range<usize>| {
            let inactive = range.filter(|&index| !self.entries[index].is_active);
            let inactive = inactive.inspect(|&index| work += 3 + self.entries[index].scaled.terms.len() / 2);
            let broken = inactive.map(|i| (self.entries[i].depth(values), i)).filter(|row| row.0 > LEAST_VIOLATION);
            broken.k_largest_by(count, |a, b| a.0.total_cmp(&b.0)).map(|row| row.1).collect_vec()
        };
        let stated = worst_of(0..self.stated_count);
        (
            if stated.is_empty() {
                worst_of(self.stated_count..self.entries.len().min(self.first_passing))
            } else {
                stated
            },
            work,
        )
    }
}
