//! Rows such as `x < y` and `y < x` push each other's bounds one step at a time. Adding them up ends that at once.

use std::collections::BTreeMap;

use super::trail::Reason;
use super::{Atom, Learner, Propagated, View};

const LONGEST_CHAIN: usize = 200;
const LONGEST_ROW: usize = 8;
/// Below this, no sum of the total's products passes 128 bits.
const LARGEST_COEFFICIENT: i128 = 1 << 40;

/// `Σ coefficient · variable ≤ limit`, while the guards are true.
#[derive(Default)]
struct Total {
    coefficients: BTreeMap<usize, i128>,
    limit: i128,
    guards: Vec<Atom>,
}

impl Total {
    fn coefficient(&self, view: View) -> i128 {
        i128::from(view.signed(1)) * self.coefficients.get(&view.variable()).copied().unwrap_or(0)
    }

    fn terms(&self) -> impl Iterator<Item = (i128, View)> {
        let terms = self.coefficients.iter().map(|(&variable, &coefficient)| View::term(coefficient, variable));
        terms.filter(|term| term.0 != 0)
    }

    /// Adds the multiple of `row` that cancels `view`. `None` if the numbers grow too large.
    fn cancel(&mut self, view: View, row: u32, learner: &Learner) -> Option<()> {
        let sum = learner.rows.sum(row);
        let theirs = i128::from(sum.terms.iter().find(|term| term.view == -view)?.coefficient);
        let ours = if self.coefficients.is_empty() { theirs } else { self.coefficient(view) };
        let common = num_integer::gcd(ours, theirs);
        let (factor, multiple) = (theirs / common, ours / common);
        for coefficient in self.coefficients.values_mut() {
            *coefficient *= factor;
        }
        for term in &sum.terms {
            let added = multiple * i128::from(term.view.signed(term.coefficient));
            *self.coefficients.entry(term.view.variable()).or_default() += added;
        }
        self.limit = self.limit.checked_mul(factor)?.checked_add(sum.limit.checked_mul(multiple)?)?;
        self.guards.push(learner.rows.guard(row));
        self.coefficients.values().all(|coefficient| coefficient.abs() < LARGEST_COEFFICIENT).then_some(())
    }
}

impl Learner {
    /// Fails if the rows behind the latest bounds add up to something that cannot hold.
    pub(super) fn break_cycle(&mut self) -> Propagated {
        self.trail.spend(200);
        match self.impossible_total() {
            Some(reasons) => self.trail.imply(Atom::FALSE, &reasons),
            None => Ok(()),
        }
    }

    fn impossible_total(&self) -> Option<Vec<Atom>> {
        let trail = &self.trail;
        let mut position = trail.events.iter().rposition(|event| matches!(event.reason, Reason::Row(_)))?;
        let mut chain: Vec<(View, u32)> = Vec::new();
        let first = loop {
            let event = &trail.events[position];
            if let Some(first) = chain.iter().position(|link| link.0 == event.atom.view) {
                break first;
            }
            let Reason::Row(row) = event.reason else { return None };
            let terms = &self.rows.sum(row).terms;
            if chain.len() == LONGEST_CHAIN || terms.len() > LONGEST_ROW {
                return None;
            }
            chain.push((event.atom.view, row));
            let others = terms.iter().filter(|term| term.view != -event.atom.view);
            position = others.filter_map(|term| trail.event_before(term.view, position as u32)).max()? as usize;
        };
        let mut total = Total::default();
        for &(view, row) in &chain[first..] {
            if total.coefficients.is_empty() || total.coefficient(view) > 0 {
                total.cancel(view, row, self)?;
            }
        }
        let least: i128 = total.terms().map(|(coefficient, view)| coefficient * i128::from(trail.lower(view))).sum();
        let bounds = total.terms().map(|(_, view)| view.at_least(trail.lower(view)));
        (least > total.limit).then(|| bounds.chain(total.guards.iter().copied()).collect())
    }
}
