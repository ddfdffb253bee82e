//! Plain ways to build a solution from nothing. Where one fits the model, it needs next to no backtracking.

use itertools::Itertools;

use super::Guide;
use crate::engine::lcg::{Atom, Formula, Learner, View};

/// It gives views their least values.
pub struct Opening {
    views: Vec<View>,
    /// The view with the least value comes first, as in a schedule that is filled from its start.
    is_chronological: bool,
    /// The views before this one are fixed.
    cursor: usize,
}

impl Opening {
    pub fn all(formula: &Formula) -> Vec<Self> {
        let terms = formula.goal.iter().flat_map(|goal| &goal.terms);
        let heaviest_first = terms.clone().sorted_by_key(|term| -term.0).map(|term| term.1).collect_vec();
        let is_measure = |view: View| terms.clone().take(10).any(|term| term.1.variable() == view.variable());
        let declared = formula.declared.iter().map(|integer| integer.view);
        let declared = declared.filter(|&view| formula.is_boolean(view) || !is_measure(view)).unique().collect_vec();
        let mut times = formula.resources.iter().flatten().map(|task| task.start.view).unique().collect_vec();
        if times.is_empty() {
            times.extend(declared.iter().filter(|&&view| formula.upper(view) - formula.lower(view) > 20));
        }
        let greatest_first = declared.iter().map(|&view| -view).collect();
        let openings = [(times, true), (declared, false), (greatest_first, false), (heaviest_first, false)];
        let openings = openings.into_iter().filter(|opening| opening.0.len() > 1);
        openings.map(|(views, is_chronological)| Self { views, is_chronological, cursor: 0 }).collect()
    }
}

impl Guide for Opening {
    fn see_backtrack(&mut self) {
        self.cursor = 0;
    }

    fn decision(&mut self, learner: &mut Learner) -> Option<Atom> {
        let trail = &mut learner.trail;
        let fixed = self.views[self.cursor..].iter().take_while(|&&view| trail.is_fixed(view)).count();
        self.cursor += fixed;
        let rest = &self.views[self.cursor..];
        trail.spend(fixed + if self.is_chronological { 2 * rest.len() } else { 0 });
        let mut open = rest.iter().copied().filter(|&view| !trail.is_fixed(view));
        let view = if self.is_chronological {
            open.min_by_key(|&view| (trail.lower(view), trail.upper(view)))
        } else {
            open.next()
        }?;
        Some(view.at_most(trail.lower(view)))
    }
}
