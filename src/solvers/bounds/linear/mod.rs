//! A linear relaxation that is kept during the search. It bounds the cost, fixes variables by their reduced costs,
//! and says where to branch.
//!
//! The simplex only proposes how much of each row to add up. The adding is exact, and the sum is propagated and
//! explained like any other row. So no rounding error can make an answer wrong.

mod cliques;
mod exact;
mod gains;
mod pool;
mod subtours;

use std::sync::Arc;

use crate::budget::Meter;
use crate::engine::lcg::{Atom, Formula, Learner, Propagated, Row, View};
use crate::model::Value;
use crate::reformulate::Paths;
use crate::simplex::{Simplex, Status};
use crate::solvers::search::Guide;
use cliques::Cliques;
use exact::Total;
use gains::{Gains, Split};
use pool::Pool;
use subtours::Subtours;

/// A step of the simplex takes time in step with its rows.
const MOST_ROWS: usize = 30_000;
const ROWS_PER_ROUND: usize = 200;
/// The simplex's work in one visit to the root, and to another node.
const ROOT_WORK: u64 = 2_000_000;
const NODE_WORK: u64 = 1_000_000;
/// Visits to the root in a row, after which the search starts with what there is.
const MOST_ROOT_VISITS: u32 = 150;
const MOST_CUT_ROUNDS: usize = 20;
const LONGEST_SHARED_CUT: usize = 30;
const CUTS_PER_ROUND: usize = 30;
const INTEGRALITY: f64 = 1e-5;

pub struct Relaxation {
    formula: Arc<Formula>,
    pool: Pool,
    cliques: Cliques,
    subtours: Option<Subtours>,
    simplex: Simplex,
    /// For each row of the simplex, its place in the pool.
    active: Vec<usize>,
    /// The simplex has the optimum under the bounds of this level, and of those since that it satisfies.
    solved_level: Option<usize>,
    /// The optimum at the root, before each round of cuts.
    root_bounds: Vec<f64>,
    lemmas: Vec<Row>,
    root_visits: u32,
    /// By column, at the root: the value and the reduced cost.
    root: Vec<(f64, f64)>,
    /// How often it was solved, and how often that bounded or fixed something.
    visits: u64,
    successes: u64,
    runs: u64,
    gains: Gains,
    split: Option<Split>,
}

impl Relaxation {
    /// `None` if there is no objective, or too much to relax.
    pub fn new(formula: &Arc<Formula>, paths: Option<&Paths>, meter: &mut Meter) -> Option<Self> {
        let pool = Pool::new(formula, paths.is_some(), meter)?;
        Some(Self {
            formula: Arc::clone(formula),
            cliques: Cliques::new(formula, meter),
            subtours: paths.map(|paths| Subtours::new(paths, formula)),
            simplex: Simplex::new(pool.costs(formula)?),
            gains: Gains::new(pool.views().len()),
            split: None,
            pool,
            active: Vec::new(),
            solved_level: None,
            root_bounds: Vec::new(),
            lemmas: Vec::new(),
            root_visits: 0,
            root: Vec::new(),
            visits: 0,
            successes: 0,
            runs: 0,
        })
    }

    fn value_of(&self, view: View) -> Option<f64> {
        Some(view.signed(1) as f64 * self.simplex.value(self.pool.column(view)?))
    }

    fn is_still_solved(&self, learner: &mut Learner) -> bool {
        let (level, cost) = (learner.trail.level(), self.pool.cost);
        let events = learner.trail.events_above(level.saturating_sub(1));
        let holds = |atom: Atom| {
            atom.view.variable() == cost.variable()
                || self.value_of(atom.view).is_none_or(|value| value + INTEGRALITY >= atom.value as f64)
        };
        self.solved_level.is_some_and(|solved| solved + 1 >= level) && events.iter().all(|event| holds(event.atom))
    }

    fn drop_loose_rows(&mut self) {
        for row in self.simplex.drop_loose_rows() {
            let row = self.active.swap_remove(row);
            if self.is_ready() && self.pool.is_passing(row) {
                self.pool.discard(row);
            } else {
                self.pool.set_active(row, false);
            }
        }
    }

    fn activate(&mut self, rows: Vec<usize>) {
        let room = if self.is_ready() {
            3 * self.simplex.tight_count() / 2 + 30
        } else {
            2 * self.simplex.tight_count() + 200
        };
        if self.active.len() + rows.len() > room.min(MOST_ROWS) {
            self.drop_loose_rows();
        }
        for row in rows.into_iter().take(MOST_ROWS - self.active.len()) {
            self.pool.set_active(row, true);
            self.active.push(row);
            self.simplex.add_row(self.pool.scaled(row));
        }
    }

    /// Solves, and adds the rows that the solution breaks, until there are none or the work is done.
    fn solve(&mut self, learner: &mut Learner, work: u64) -> Status {
        let (trail, cost) = (&learner.trail, self.pool.cost);
        // The cost's own bounds would only hide what the rows say of it.
        self.simplex.set_bounds(self.pool.views().iter().map(|&view| {
            if view.variable() == cost.variable() {
                (self.formula.lower(view) as f64, self.formula.upper(view) as f64)
            } else {
                (trail.lower(view) as f64, trail.upper(view) as f64)
            }
        }));
        let (cutoff, until) = (trail.upper(cost) as f64 - self.pool.constant as f64 + 0.5, trail.work() + work);
        loop {
            let status = self.simplex.solve(cutoff, until.saturating_sub(learner.trail.work()));
            learner.spend(self.simplex.take_work());
            if status != Status::Optimal {
                return status;
            }
            let (mut broken, work) =
                self.pool.broken_rows(self.simplex.values(), ROWS_PER_ROUND.max(self.active.len() / 3));
            learner.spend(work);
            if broken.is_empty() {
                broken = self.broken_subtours(learner);
            }
            if !broken.is_empty() && learner.trail.work() > until {
                return Status::Stopped;
            }
            if broken.is_empty() || self.simplex.tight_count() + ROWS_PER_ROUND / 10 > MOST_ROWS {
                return status;
            }
            self.activate(broken);
        }
    }

    /// They hold everywhere, so they are looked for at every node. Gives their places in the pool.
    fn broken_subtours(&mut self, learner: &mut Learner) -> Vec<usize> {
        let Some(subtours) = &self.subtours else { return Vec::new() };
        let truth = |atom: Atom| match self.value_of(atom.view) {
            Some(value) => value - (atom.value - 1) as f64,
            None => f64::from(u8::from(atom == Atom::TRUE)),
        };
        let ((cuts, work), before) = (subtours.broken(truth), self.pool.len());
        learner.spend(work);
        for cut in cuts {
            self.pool.add_cut(cut, self.simplex.values());
        }
        (before..self.pool.len()).collect()
    }

    fn rows_with(&self, multipliers: impl Iterator<Item = f64>) -> Vec<(f64, &Row)> {
        let rows = multipliers.zip(&self.active).filter(|(multiplier, _)| multiplier.abs() > 1e-11);
        rows.map(|(multiplier, &row)| (multiplier / self.pool.scale(row), self.pool.row(row))).collect()
    }

    /// Gives whether it found any. At the root.
    fn add_cuts(&mut self, learner: &mut Learner) -> bool {
        let mut cuts = self.cliques.broken(|view| self.value_of(view), learner);
        let gomory_count = if cuts.is_empty() && self.subtours.is_none() { CUTS_PER_ROUND } else { 0 };
        for multipliers in self.simplex.fractional_rows().take(gomory_count) {
            let rows = self.rows_with(multipliers.iter().copied());
            learner.spend(40 * rows.iter().map(|row| row.1.terms.len()).sum::<usize>());
            cuts.extend(exact::rounding_cut(&rows, |view| self.value_of(view).unwrap_or(0.0), &learner.trail));
        }
        let before = self.pool.len();
        for cut in cuts {
            self.pool.add_cut(cut, self.simplex.values());
        }
        self.pool.len() > before
    }

    fn confirm(&mut self, status: Status, learner: &mut Learner) -> Propagated {
        let total = match status {
            Status::Infeasible { row, sign } => Total::of(
                &self.rows_with(self.simplex.inverse_row(row).iter().map(|entry| (sign * entry).max(0.0))),
                None,
            ),
            _ => Total::of(&self.rows_with(self.simplex.duals().map(|dual| dual.max(0.0))), self.formula.goal.as_ref()),
        };
        let Some(Total { terms, limit, work }) = total else { return Ok(()) };
        learner.spend(work);
        let applied = learner.apply(&terms, limit);
        self.visits += 1;
        self.successes += u64::from(applied.is_err() || learner.has_news());
        applied
    }

    /// One visit: it solves for a while, and adds cuts if it is done.
    fn prepare(&mut self, learner: &mut Learner) -> Propagated {
        self.root_visits += 1;
        let status = self.solve(learner, ROOT_WORK);
        self.confirm(status, learner)?;
        if status == Status::Optimal {
            self.root_bounds.push(self.simplex.objective());
        }
        let is_full = self.simplex.tight_count() + ROWS_PER_ROUND > MOST_ROWS;
        let is_done = status == Status::Optimal && (self.have_cuts_stalled() || !self.add_cuts(learner));
        if is_done || is_full || self.root_visits == MOST_ROOT_VISITS {
            self.finish_root();
        }
        Ok(())
    }

    /// Whether the last few rounds of cuts have added little to what all of them have.
    fn have_cuts_stalled(&self) -> bool {
        match self.root_bounds[..] {
            [first, .., earlier, _, _, last] => {
                self.root_bounds.len() > MOST_CUT_ROUNDS || last - earlier <= 0.02 * (last - first) + 0.02
            }
            _ => false,
        }
    }

    fn finish_root(&mut self) {
        self.root_visits = MOST_ROOT_VISITS;
        self.root = (0..self.pool.views().len()).map(|j| (self.simplex.value(j), self.simplex.reduced(j))).collect();
        self.drop_loose_rows();
        self.pool.retire_cuts();
        let duals = self.rows_with(self.simplex.duals().map(|dual| dual.max(0.0)));
        if duals.len() > 1
            && let Some(Total { terms, limit, .. }) = Total::of(&duals, self.formula.goal.as_ref())
        {
            self.lemmas.push(Row { guard: Atom::TRUE, terms, limit });
        }
        let cuts = self.active.iter().filter(|&&row| self.pool.is_cut(row)).map(|&row| self.pool.row(row));
        self.lemmas.extend(cuts.filter(|cut| cut.terms.len() <= LONGEST_SHARED_CUT).cloned());
    }

    fn examine_node(&mut self, learner: &mut Learner) -> Propagated {
        let status = self.solve(learner, NODE_WORK);
        self.solved_level = (status == Status::Optimal).then_some(learner.trail.level());
        if let Some(split) = self.split.take()
            && !matches!(status, Status::Infeasible { .. })
        {
            let cutoff = learner.trail.upper(self.pool.cost) as f64 - self.pool.constant as f64;
            self.gains.record(&split, self.simplex.objective().min(cutoff));
        }
        self.confirm(status, learner)
    }
}

impl Guide for Relaxation {
    fn examine(&mut self, learner: &mut Learner) -> Propagated {
        if self.is_still_solved(learner) {
            self.solved_level = Some(learner.trail.level());
            return Ok(());
        }
        if self.is_ready() { self.examine_node(learner) } else { self.prepare(learner) }
    }

    fn is_ready(&self) -> bool {
        self.root_visits == MOST_ROOT_VISITS
    }

    fn see_backtrack(&mut self) {
        self.split = None;
        self.solved_level = None;
    }

    fn begin_run(&mut self) {
        self.runs += 1;
        self.see_backtrack();
    }

    /// Of six runs, one follows the activities, one dives by rounding up what is nearest to it, and the others split where
    /// that promises most. Booleans come first.
    fn decision(&mut self, learner: &mut Learner) -> Option<Atom> {
        self.solved_level?;
        let is_dive = match self.runs % 6 {
            0 => return None,
            turn => turn == 1,
        };
        let trail = &learner.trail;
        let rated = self.simplex.fractional_columns(INTEGRALITY).filter_map(|column| {
            let (view, value) = (self.pool.views()[column], self.simplex.value(column));
            let fraction = value - value.floor();
            let rating = if is_dive { fraction } else { self.gains.promise(column, fraction) };
            let is_open = (trail.lower(view)..trail.upper(view)).contains(&(value.floor() as Value));
            is_open.then(|| (self.formula.is_boolean(view), rating, column))
        });
        let (.., column) = rated.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
        learner.trail.spend(4 * self.active.len());
        let (view, value) = (self.pool.views()[column], self.simplex.value(column));
        let (floor, fraction) = (value.floor() as Value, value - value.floor());
        let is_up = is_dive || fraction >= 0.5;
        self.split = Some(Split { column, is_up, fraction, bound: self.simplex.objective() });
        Some(if is_up { view.at_least(floor + 1) } else { view.at_most(floor) })
    }

    fn value(&self, variable: usize) -> Option<Value> {
        self.pool
            .is_constrained(variable)
            .then(|| self.value_of(View::of(variable)))?
            .map(|value| value.round() as Value)
    }

    fn attachment(&self, variable: usize, value: Value) -> f64 {
        let root = self.pool.column(View::of(variable)).and_then(|column| self.root.get(column));
        root.filter(|root| (root.0 - value as f64).abs() < 0.5).map_or(0.0, |root| root.1.abs() + INTEGRALITY)
    }

    fn take_lemmas(&mut self) -> Vec<Row> {
        std::mem::take(&mut self.lemmas)
    }

    fn is_futile(&self) -> bool {
        self.visits > 200 && 20 * self.successes < self.visits
    }
}
