//! Clauses and gates, on CaDiCaL.

use std::time::Duration;

use cadical_sys::{CaDiCal, Status, Terminator};
use itertools::Itertools;

use crate::budget::{Budget, Meter, interrupt};

/// A Boolean variable's number, negated for its negation.
pub type Lit = i32;

pub const TRUE: Lit = 1;
pub const FALSE: Lit = -1;

/// Clauses are first written to a list, at a tenth of what CaDiCaL would take. So one that turns out too large costs
/// little, and a large one is handed over a part at a time. Writing is interrupted when the budget is spent.
pub struct Formula {
    solver: CaDiCal,
    variable_count: i32,
    clause_count: usize,
    /// The literals added so far.
    pub size: usize,
    /// Each clause ends with 0. CaDiCaL has those before `next_unsent`.
    unsent: Vec<Lit>,
    next_unsent: usize,
    /// How many entries of that list CaDiCaL has had in all.
    sent: usize,
    /// [`Self::require`] adds these to each clause, so that one of them can turn a constraint off.
    pub escapes: Vec<Lit>,
    /// Writing is also interrupted when it passes this.
    pub allowance: Allowance,
    meter: Meter,
    budget: Budget,
}

#[derive(Clone, Copy)]
pub struct Allowance {
    pub literals: usize,
    /// By [`Formula::estimated_bytes`].
    pub bytes: usize,
    /// By [`Formula::work`].
    pub work: u64,
}

/// What writing a literal and sending an entry cost, in the engine's units of work.
const WRITING_WORK: usize = 4;
const SENDING_WORK: usize = 26;
/// CaDiCaL's resident memory, fitted to encodings of a million literals and more.
const BYTES_PER_VARIABLE: usize = 250;
const BYTES_PER_CLAUSE: usize = 90;
const BYTES_PER_LITERAL: usize = 8;
/// CaDiCaL frees its clauses one by one.
const FREEING_PER_ENTRY: Duration = Duration::from_nanos(20);

struct Stop {
    budget: Budget,
    time_to_free: Duration,
}

impl Terminator for Stop {
    fn terminated(&mut self) -> bool {
        self.budget.is_spent() || self.budget.remaining().is_some_and(|time| time < self.time_to_free)
    }
}

impl Allowance {
    pub const UNLIMITED: Self = Self { literals: usize::MAX, bytes: usize::MAX, work: u64::MAX };
}

pub fn constant(value: bool) -> Lit {
    if value { TRUE } else { FALSE }
}

impl Formula {
    pub fn new(seed: u64, budget: &Budget) -> Self {
        let mut solver = CaDiCal::new();
        // CaDiCaL has just read its options from the `CADICAL_*` variables. `default` resets all but the checks.
        solver.configure("default");
        for check in ["check", "checkfrozen"] {
            solver.set(check, 0);
        }
        solver.set("seed", (seed % 1_000_000) as i32);
        // Each turn is a new call, and would try these first guesses again.
        solver.set("lucky", 0);
        solver.clause1(TRUE);
        Self {
            solver,
            variable_count: TRUE,
            clause_count: 0,
            size: 0,
            unsent: Vec::new(),
            next_unsent: 0,
            sent: 0,
            escapes: Vec::new(),
            allowance: Allowance::UNLIMITED,
            meter: Meter::new(budget),
            budget: budget.clone(),
        }
    }

    /// What CaDiCaL takes once it has all the clauses.
    pub fn estimated_bytes(&self) -> usize {
        self.variable_count as usize * BYTES_PER_VARIABLE
            + self.clause_count * BYTES_PER_CLAUSE
            + self.size * BYTES_PER_LITERAL
    }

    pub fn time_to_free(&self) -> Duration {
        FREEING_PER_ENTRY.saturating_mul(u32::try_from(self.sent).unwrap_or(u32::MAX))
    }

    /// Of writing and sending, in the engine's units.
    pub fn work(&self) -> u64 {
        self.meter.spent()
    }

    /// For the work of an encoding that its clauses do not show.
    pub fn spend(&mut self, work: usize) {
        self.meter.spend(work);
        let Allowance { literals, bytes, work } = self.allowance;
        if self.size > literals || self.estimated_bytes() > bytes || self.work() > work {
            interrupt();
        }
    }

    /// Hands clauses to CaDiCaL until the work reaches `until`, and tells whether it has them all.
    pub fn send(&mut self, until: u64) -> bool {
        for clause in self.unsent[self.next_unsent..].split_inclusive(|&entry| entry == 0) {
            if self.meter.spent() >= until {
                return false;
            }
            self.meter.spend(SENDING_WORK * clause.len());
            for &entry in clause {
                self.solver.add(entry);
            }
            self.next_unsent += clause.len();
            self.sent += clause.len();
        }
        self.unsent = Vec::new();
        self.next_unsent = 0;
        true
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
        if !literals.clone().contains(&TRUE) {
            self.unsent.extend(literals.filter(|&&literal| literal != FALSE));
            self.unsent.push(0);
            self.size += clause.len();
            self.clause_count += 1;
        }
        self.spend(WRITING_WORK * clause.len());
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
                for &literal in &literals {
                    self.define(&[-literal, result]);
                }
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
            for [a, b] in literals.into_iter().array_combinations() {
                self.require(&[-a, -b]);
            }
            return;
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
        self.send(u64::MAX);
        self.solver.connect_terminator(Stop { budget: self.budget.clone(), time_to_free: self.time_to_free() });
        self.solver.resize(self.variable_count);
        for &literal in assumptions {
            self.solver.assume(literal);
        }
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

    /// It will be assumed again, so simplification must keep it.
    pub fn keep(&mut self, literal: Lit) {
        self.solver.freeze(literal);
    }

    pub fn statistic(&self, name: &str) -> u64 {
        self.solver.get_statistic_value(name).max(0) as u64
    }
}
