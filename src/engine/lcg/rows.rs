//! Linear inequalities. Each keeps its slack up to date, so a change costs the same however long the row is.

use std::cmp::Reverse;
use std::collections::VecDeque;

use super::trail::Reason;
use super::{Atom, Propagated, Row, Trail, View};
use crate::model::Value;

/// A longer row waits until the cheap propagators are done.
pub(super) const SHORT_ROW: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Term {
    pub coefficient: Value,
    pub view: View,
    /// How much it could add to its least value when the row was made. It saturates.
    span: u64,
}

/// `Σ terms ≤ limit`, the widest span first.
#[derive(Clone, Default)]
pub(super) struct Sum {
    pub terms: Vec<Term>,
    pub limit: i128,
}

/// What is read at each change of a term.
struct State {
    /// The limit less the least sum, as of the events that have been seen.
    slack: i128,
    widest_span: u64,
    guard: Atom,
    is_queued: bool,
    is_long: bool,
}

#[derive(Default)]
pub(super) struct Rows {
    sums: Vec<Sum>,
    states: Vec<State>,
    /// By view: each row that has it, with its coefficient.
    occurrences: Vec<Vec<(u32, Value)>>,
    /// The short rows, and the long ones.
    queues: [VecDeque<u32>; 2],
    /// The long rows as they were before [`Self::narrow`].
    set_aside: Vec<(usize, Sum)>,
}

fn product(coefficient: Value, value: Value) -> i128 {
    i128::from(coefficient) * i128::from(value)
}

/// Dividing in 128 bits is slow, and seldom needed. The result is known to fit.
fn quotient(slack: i128, coefficient: Value) -> Value {
    match Value::try_from(slack) {
        Ok(slack) if coefficient == 1 => slack,
        Ok(slack) => slack / coefficient,
        Err(_) => (slack / i128::from(coefficient)) as Value,
    }
}

impl Sum {
    /// The terms that the floor fixes go into the limit.
    pub fn new(terms: impl Iterator<Item = (Value, View)>, mut limit: i128, trail: &Trail) -> Self {
        let mut open = Vec::new();
        for (coefficient, view) in terms {
            match product(coefficient, -trail.given(-view) - trail.given(view)) {
                0 => limit -= product(coefficient, trail.given(view)),
                span => open.push(Term { coefficient, view, span: span.try_into().unwrap_or(u64::MAX) }),
            }
        }
        open.sort_by_key(|term| Reverse(term.span));
        Self { terms: open, limit }
    }

    pub fn slack(&self, trail: &Trail) -> i128 {
        self.limit - self.terms.iter().map(|term| product(term.coefficient, trail.lower(term.view))).sum::<i128>()
    }

    /// `slack` is not negative.
    pub fn bound_terms(&self, slack: i128, trail: &mut Trail, reason: Reason) -> Propagated {
        for term in self.terms.iter().take_while(|term| i128::from(term.span) > slack) {
            trail.spend(2);
            let least = trail.lower(term.view);
            if product(term.coefficient, trail.upper(term.view) - least) > slack {
                trail.set(term.view.at_most(least + quotient(slack, term.coefficient)), reason)?;
            }
        }
        Ok(())
    }

    /// Bounds from before `position` that imply `atom`, a bound on a term, or else that break the limit. They are as
    /// few and as weak as the excess allows.
    pub fn explain(&self, atom: Option<Atom>, position: u32, trail: &Trail, reasons: &mut Vec<Atom>) {
        let (mut excess, mut raised) = (-self.limit - 1, Vec::with_capacity(self.terms.len().min(64)));
        for term in &self.terms {
            if let Some(denial) = atom.map(|atom| !atom).filter(|denial| denial.view == term.view) {
                excess += product(term.coefficient, denial.value);
                continue;
            }
            let given = trail.given(term.view);
            let bound = if trail.lower(term.view) == given { given } else { trail.lower_before(term.view, position) };
            excess += product(term.coefficient, bound);
            if bound > given {
                raised.push((product(term.coefficient, bound - given), term.coefficient, term.view.at_least(bound)));
            }
        }
        debug_assert!(excess >= 0);
        raised.reverse();
        raised.retain(|&(rise, ..)| {
            let is_needed = rise > excess;
            excess -= if is_needed { 0 } else { rise };
            is_needed
        });
        for (_, coefficient, bound) in raised {
            let step = if excess >= coefficient.into() { quotient(excess, coefficient) } else { 0 };
            excess -= product(coefficient, step);
            reasons.push(bound.view.at_least(bound.value - step));
        }
    }
}

impl State {
    fn has_work(&self, trail: &Trail) -> bool {
        self.slack < self.widest_span.into()
            && !self.is_queued
            && (trail.is_true(self.guard) || (self.slack < 0 && !trail.is_false(self.guard)))
    }
}

impl Rows {
    pub fn add_variable(&mut self) {
        self.occurrences.extend([Vec::new(), Vec::new()]);
    }

    pub fn len(&self) -> usize {
        self.sums.len()
    }

    pub fn sum(&self, row: u32) -> &Sum {
        &self.sums[row as usize]
    }

    pub fn guard(&self, row: u32) -> Atom {
        self.states[row as usize].guard
    }

    /// At the floor, when every event has been seen.
    pub fn add(&mut self, row: &Row, trail: &Trail) -> u32 {
        let (id, sum) = (self.sums.len() as u32, Sum::new(row.terms.iter().copied(), row.limit, trail));
        for term in &sum.terms {
            self.occurrences[term.view.index()].push((id, term.coefficient));
        }
        self.states.push(State {
            slack: sum.slack(trail),
            widest_span: sum.terms.first().map_or(0, |term| term.span),
            guard: row.guard,
            is_queued: false,
            is_long: sum.terms.len() > SHORT_ROW,
        });
        self.sums.push(sum);
        self.wake(id, trail);
        id
    }

    pub fn wake(&mut self, row: u32, trail: &Trail) {
        let state = &mut self.states[row as usize];
        if state.has_work(trail) {
            state.is_queued = true;
            self.queues[usize::from(state.is_long)].push_back(row);
        }
    }

    pub fn see_rise(&mut self, view: View, rise: Value, trail: &mut Trail) {
        let occurrences = &self.occurrences[view.index()];
        trail.spend(3 * occurrences.len());
        for &(row, coefficient) in occurrences {
            let state = &mut self.states[row as usize];
            state.slack -= product(coefficient, rise);
            if state.has_work(trail) {
                state.is_queued = true;
                self.queues[usize::from(state.is_long)].push_back(row);
            }
        }
    }

    pub fn undo_rise(&mut self, view: View, rise: Value) {
        for &(row, coefficient) in &self.occurrences[view.index()] {
            self.states[row as usize].slack += product(coefficient, rise);
        }
    }

    pub fn next_short(&mut self) -> Option<u32> {
        self.queues[0].pop_front()
    }

    pub fn next_long(&mut self) -> Option<u32> {
        self.queues[1].pop_front()
    }

    pub fn clear_queues(&mut self) {
        for row in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.states[row as usize].is_queued = false;
        }
    }

    /// Every event has been seen.
    pub fn propagate(&mut self, row: u32, trail: &mut Trail) -> Propagated {
        let state = &mut self.states[row as usize];
        state.is_queued = false;
        trail.spend(6);
        if state.slack < 0 {
            return trail.set(!state.guard, Reason::Guard(row));
        }
        self.sums[row as usize].bound_terms(state.slack, trail, Reason::Row(row))
    }

    /// Leaves out of the long rows what a raised floor fixes.
    pub fn narrow(&mut self, trail: &mut Trail) {
        trail.spend(self.sums.len());
        for (row, sum) in self.sums.iter_mut().enumerate().filter(|(_, sum)| sum.terms.len() > SHORT_ROW) {
            trail.spend(3 * sum.terms.len());
            let narrowed = Sum::new(sum.terms.iter().map(|term| (term.coefficient, term.view)), sum.limit, trail);
            self.set_aside.push((row, std::mem::replace(sum, narrowed)));
        }
    }

    /// Undoes [`Self::narrow`], and forgets all but the first `count`.
    pub fn restore(&mut self, count: usize) {
        for (row, sum) in self.set_aside.drain(..) {
            self.sums[row] = sum;
        }
        for term in self.sums.drain(count..).flat_map(|sum| sum.terms) {
            self.occurrences[term.view.index()].pop();
        }
        self.states.truncate(count);
    }
}
