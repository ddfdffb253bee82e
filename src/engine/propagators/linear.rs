//! A weighted sum compared with a constant, possibly reified. Bounds consistent, over the reals for an equation.

use super::{Propagated, Propagator, Status, Watches};
use crate::engine::network::{Comparison, Linear};
use crate::engine::store::{ANY, BOUNDS, Cell, FIXED, MAX_LOWERED, MIN_RAISED};
use crate::engine::{Conflict, Literal, Store};
use crate::model::{Value, VariableId};

pub struct LinearBounds {
    /// The first `open` ones include all that are not fixed.
    terms: Vec<(Value, VariableId)>,
    open: Cell,
    /// The constant less the terms that are no longer open, in two cells.
    limit: Cell,
    comparison: Comparison,
    truth: Option<Literal>,
}

/// The range of the open terms' sum less the limit, and the widest range of one term.
struct Excess {
    low: i128,
    high: i128,
    widest: i128,
}

/// Short sums are cheaper to add up again than to trail.
const SHORT: usize = 4;

impl LinearBounds {
    pub fn new(store: &mut Store, linear: &Linear) -> Self {
        let open = store.new_cells([linear.terms.len() as u64]);
        let limit = store.new_cells([linear.constant as u64, (linear.constant >> 64) as u64]);
        Self { terms: linear.terms.clone(), open, limit, comparison: linear.comparison, truth: linear.truth }
    }

    #[inline]
    fn excess(&mut self, store: &mut Store) -> Excess {
        let mut limit = i128::from(store.get(self.limit)) | i128::from(store.get(self.limit.offset(1))) << 64;
        let mut open = store.get(self.open) as usize;
        let (mut low, mut high, mut widest) = (0, 0, 0);
        for position in (0..open).rev() {
            let (coefficient, variable) = self.terms[position];
            let at_min = i128::from(coefficient) * i128::from(store.min(variable));
            let at_max = i128::from(coefficient) * i128::from(store.max(variable));
            if at_min == at_max && open > SHORT {
                limit -= at_min;
                open -= 1;
                self.terms.swap(position, open);
                continue;
            }
            let (least, most) = if coefficient > 0 { (at_min, at_max) } else { (at_max, at_min) };
            low += least;
            high += most;
            widest = widest.max(most - least);
        }
        if open != store.get(self.open) as usize {
            store.set(self.open, open as u64);
            store.set(self.limit, limit as u64);
            store.set(self.limit.offset(1), (limit >> 64) as u64);
        }
        Excess { low: low - limit, high: high - limit, widest }
    }

    /// Lets the sum rise by at most `rise` above its least value, and fall by at most `fall` below its greatest.
    #[inline]
    fn tighten(&self, store: &mut Store, excess: &Excess, rise: i128, fall: i128) -> Result<(), Conflict> {
        if rise < 0 || fall < 0 {
            return Err(Conflict);
        }
        if excess.widest <= rise.min(fall) {
            return Ok(());
        }
        for &(coefficient, variable) in &self.terms[..store.get(self.open) as usize] {
            let (min, max) = store.bounds(variable);
            let step = coefficient.unsigned_abs();
            let width = i128::from(step) * i128::from(max - min);
            let (up, down) = if coefficient > 0 { (rise, fall) } else { (fall, rise) };
            if width > up {
                store.set_max(variable, min + steps_within(up, step))?;
            }
            if width > down {
                store.set_min(variable, max - steps_within(down, step))?;
            }
        }
        Ok(())
    }

    /// The value that would make the sum equal to the constant, if one variable alone is not fixed.
    fn last_choice(&self, store: &Store, excess: &Excess) -> Option<Literal> {
        if excess.widest != excess.high - excess.low {
            return None;
        }
        let open = &self.terms[..store.get(self.open) as usize];
        let &(coefficient, variable) = open.iter().find(|term| !store.is_fixed(term.1))?;
        let step = i128::from(coefficient);
        let base = if coefficient > 0 { store.min(variable) } else { store.max(variable) };
        (excess.low % step == 0).then(|| Literal::equal(variable, base - (excess.low / step) as Value))
    }

    fn decide(&self, store: &mut Store, holds: bool) -> Propagated {
        match self.truth {
            Some(truth) => store.enforce(if holds { truth } else { !truth })?,
            None if holds => {}
            None => return Err(Conflict),
        }
        Ok(Status::Entailed)
    }
}

#[inline]
fn steps_within(room: i128, step: u64) -> Value {
    match u64::try_from(room) {
        Ok(room) if step == 1 => room as Value,
        Ok(room) => (room / step) as Value,
        Err(_) => (room / i128::from(step)) as Value,
    }
}

impl Propagator for LinearBounds {
    fn watches(&self) -> Watches {
        let events = |coefficient: Value| match (self.comparison, self.truth) {
            (Comparison::AtMost, None) if coefficient > 0 => MIN_RAISED,
            (Comparison::AtMost, None) => MAX_LOWERED,
            (Comparison::NotEqual, None) => FIXED,
            (Comparison::Equal | Comparison::NotEqual, Some(_)) if self.terms.len() <= SHORT => ANY,
            _ => BOUNDS,
        };
        let terms = self.terms.iter().map(|&(coefficient, variable)| (variable, events(coefficient)));
        terms.chain(self.truth.map(|truth| (truth.variable, BOUNDS))).collect()
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let excess = self.excess(store);
        let Excess { low, high, .. } = excess;
        let required = self.truth.map_or(Some(true), |truth| store.truth(truth));
        if self.comparison == Comparison::AtMost {
            match required {
                _ if high <= 0 || low > 0 => return self.decide(store, high <= 0),
                Some(true) => self.tighten(store, &excess, -low, i128::MAX)?,
                Some(false) => self.tighten(store, &excess, i128::MAX, high - 1)?,
                None => {}
            }
            return Ok(Status::Active);
        }
        let is_equation = self.comparison == Comparison::Equal;
        if low == high || low > 0 || high < 0 {
            return self.decide(store, (low == 0 && high == 0) == is_equation);
        }
        if required == Some(is_equation) {
            self.tighten(store, &excess, -low, high)?;
        } else if let Some(choice) = self.last_choice(store, &excess) {
            if store.is_false(choice) {
                return self.decide(store, !is_equation);
            }
            if required.is_some() {
                store.enforce(!choice)?;
            }
        }
        Ok(Status::Active)
    }

    fn is_idempotent(&self) -> bool {
        self.comparison == Comparison::AtMost
    }
}
