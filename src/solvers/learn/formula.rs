//! Clauses and gates, on CaDiCaL.

use cadical_sys::{CaDiCal, Status, Terminator};
use itertools::Itertools;

use crate::budget::Budget;

/// A Boolean variable's number, negated for its negation.
pub type Lit = i32;

pub const TRUE: Lit = 1;
pub const FALSE: Lit = -1;

pub struct Formula {
    solver: CaDiCal,
    variable_count: i32,
    /// The literals added so far.
    pub size: usize,
    /// [`Self::require`] adds these to each clause, so that one of them can turn a constraint off.
    pub escapes: Vec<Lit>,
    /// The budget ran out while clauses were written, so some are missing and it answers nothing.
    pub is_cut_short: bool,
    budget: Budget,
}

const LITERALS_BETWEEN_BUDGET_CHECKS: usize = 4096;

struct Stop(Budget);

impl Terminator for Stop {
    fn terminated(&mut self) -> bool {
        self.0.is_spent()
    }
}

pub fn constant(value: bool) -> Lit {
    if value { TRUE } else { FALSE }
}

impl Formula {
    pub fn new(seed: u64, budget: &Budget) -> Self {
        let mut solver = CaDiCal::new();
        solver.set("seed", (seed % 1_000_000) as i32);
        // Each turn is a new call, and would try these first guesses again.
        solver.set("lucky", 0);
        solver.connect_terminator(Stop(budget.clone()));
        solver.clause1(TRUE);
        Self { solver, variable_count: TRUE, size: 0, escapes: Vec::new(), is_cut_short: false, budget: budget.clone() }
    }

    pub fn fresh(&mut self) -> Lit {
        self.variable_count += 1;
        self.variable_count
    }

    /// A clause of the constraint that is being encoded.
    pub fn require(&mut self, clause: &[Lit]) {
        self.add(clause, self.escapes.len());
    }

    /// A clause that only gives new variables their meaning, and so always holds.
    pub fn define(&mut self, clause: &[Lit]) {
        self.add(clause, 0);
    }

    fn add(&mut self, clause: &[Lit], escape_count: usize) {
        let literals = clause.iter().chain(&self.escapes[..escape_count]);
        if !self.is_cut_short && !literals.clone().contains(&TRUE) {
            literals.filter(|&&literal| literal != FALSE).for_each(|&literal| self.solver.add(literal));
            self.solver.add(0);
            self.size += clause.len();
            self.is_cut_short = self.size % LITERALS_BETWEEN_BUDGET_CHECKS < clause.len() && self.budget.is_spent();
        }
    }

    /// A literal that is true exactly when one of these is.
    pub fn any(&mut self, literals: impl IntoIterator<Item = Lit>) -> Lit {
        let mut literals = literals.into_iter().filter(|&literal| literal != FALSE).collect_vec();
        match literals[..] {
            _ if literals.contains(&TRUE) => TRUE,
            [] => FALSE,
            [only] => only,
            _ => {
                let result = self.fresh();
                literals.iter().for_each(|&literal| self.define(&[-literal, result]));
                literals.push(-result);
                self.define(&literals);
                result
            }
        }
    }

    pub fn both(&mut self, first: Lit, second: Lit) -> Lit {
        -self.any([-first, -second])
    }

    /// The sum and the carry of three bits.
    pub fn full_adder(&mut self, bits: [Lit; 3]) -> (Lit, Lit) {
        let (sum, carry) = (self.fresh(), self.fresh());
        for signs in 0..8u8 {
            let [a, b, c] =
                std::array::from_fn(|index| if signs >> index & 1 == 1 { -bits[index] } else { bits[index] });
            self.define(&[a, b, c, if signs.count_ones() % 2 == 1 { sum } else { -sum }]);
        }
        for [a, b] in bits.into_iter().array_combinations() {
            self.define(&[-a, -b, carry]);
            self.define(&[a, b, -carry]);
        }
        for bit in bits {
            self.define(&[-carry, -sum, bit]);
            self.define(&[carry, sum, -bit]);
        }
        (sum, carry)
    }

    /// Whether a number, given by its bits from the lowest, is at most `limit`.
    pub fn is_at_most(&mut self, bits: &[Lit], limit: i128) -> Lit {
        if limit < 0 || limit >> bits.len().min(126) > 0 {
            return constant(limit >= 0);
        }
        let step = |so_far, (position, &bit): (usize, &Lit)| {
            if limit >> position.min(126) & 1 == 1 { self.any([-bit, so_far]) } else { self.both(-bit, so_far) }
        };
        bits.iter().enumerate().fold(TRUE, step)
    }

    pub fn require_at_most_one(&mut self, literals: &[Lit]) {
        const PAIRWISE: usize = 40;
        let literals = literals.iter().copied().filter(|&literal| literal != FALSE).collect_vec();
        if literals.len() <= PAIRWISE {
            return literals.into_iter().array_combinations().for_each(|[a, b]| self.require(&[-a, -b]));
        }
        // In a grid, at most one row and at most one column are in use (Chen's product encoding).
        let width = literals.len().isqrt() + 1;
        let [rows, columns] = [(); 2].map(|()| (0..width).map(|_| self.fresh()).collect_vec());
        for (position, literal) in literals.into_iter().enumerate() {
            self.define(&[-literal, rows[position / width]]);
            self.define(&[-literal, columns[position % width]]);
        }
        self.require_at_most_one(&rows);
        self.require_at_most_one(&columns);
    }

    /// Whether the clauses can hold together with `assumptions`; `None` if it needs more `ticks`.
    pub fn solve(&mut self, assumptions: &[Lit], ticks: u64) -> Option<bool> {
        if self.is_cut_short {
            return None;
        }
        self.solver.resize(self.variable_count);
        assumptions.iter().for_each(|&literal| self.solver.assume(literal));
        self.solver.limit("ticks", i32::try_from(ticks).unwrap_or(-1));
        match self.solver.solve() {
            Status::SATISFIABLE => Some(true),
            Status::UNSATISFIABLE => Some(false),
            Status::UNKNOWN => None,
        }
    }

    /// After a success.
    pub fn is_true(&mut self, literal: Lit) -> bool {
        (self.solver.val(literal.abs()) > 0) == (literal > 0)
    }

    /// After a failure, whether that assumption played a part.
    pub fn has_failed(&mut self, assumption: Lit) -> bool {
        self.solver.failed(assumption)
    }

    /// The search tries it as true first.
    pub fn prefer(&mut self, literal: Lit) {
        self.solver.phase(literal);
    }

    /// It will be assumed again, so simplification must keep it.
    pub fn keep(&mut self, literal: Lit) {
        self.solver.freeze(literal);
    }

    pub fn statistic(&self, name: &str) -> u64 {
        self.solver.get_statistic_value(name).max(0) as u64
    }
}
