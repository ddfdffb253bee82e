//! Changes of one number after which the whole instance has a solution.
//!
//! Such a number lies in every conflict, so the candidates are those written in the parts and the domains of one. What
//! a number does is found by changing it in the text and reading that, which works for every form in both formats. A
//! fix counts only once the changed text has been read, and its model has checked a solution.

mod candidates;
mod likelihood;
mod parameter;
mod trial;

use std::sync::Arc;

use itertools::Itertools;

use super::domains::{BlamedDomain, Side};
use super::setting::Setting;
use crate::model::{Constraint, Part, Value, VariableId};
use crate::reader::{NumberAnchor, Reading};
use trial::{Trial, Workbench};

#[derive(Clone, Debug, PartialEq)]
pub struct NumberFix {
    pub anchor: NumberAnchor,
    pub subject: Subject,
    pub old: Value,
    pub new: Value,
    /// It is proved that no smaller change of this number gives a solution.
    pub is_smallest: bool,
    /// Of the changed instance, and the best that was found for it. Only when the fix is to beat an optimum.
    pub objective: Option<Value>,
    /// Of the changed instance.
    pub solution: Arc<[Value]>,
    /// For a bound of a domain: how many values that then has.
    pub domain_size: Option<u64>,
    pub likelihood: f64,
    /// It turns a rule off, or makes a number something that it cannot be.
    is_absurd: bool,
}

/// What the number belongs to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Subject {
    /// With the child of the constraint that it ends up in, and its place among the items there.
    Part {
        part: Arc<Part>,
        section: String,
        position: Option<usize>,
    },
    Domain {
        variables: Vec<VariableId>,
        side: Side,
    },
}

impl Subject {
    pub fn variables(&self) -> Vec<VariableId> {
        match self {
            Self::Part { part, .. } => part.constraint.scope(),
            Self::Domain { variables, .. } => variables.clone(),
        }
    }
}

/// What a changed instance must have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    Solution,
    BetterThan(Value),
}

/// The work for one question, in each pass over the numbers that are still undecided.
const QUESTION_WORK: [u64; 3] = [20_000_000, 160_000_000, 1_280_000_000];
/// Over all questions, so that it ends with no time limit too: about half a minute.
const MOST_WORK: u64 = 6_000_000_000;
/// A longer list helps nobody.
const MOST_FIXES: usize = 8;

/// `report` sees the fixes each time that they change: the likeliest first, or those that gain the most. The model of
/// `setting` is that of `reading` with the goal, and it must be fully read. Tells whether it ended before the budget did.
pub fn fixes(
    setting: &Setting,
    reading: &Reading,
    goal: Goal,
    (parts, domains): (&[Part], &[BlamedDomain]),
    report: &mut dyn FnMut(&[NumberFix]),
) -> bool {
    let mut bench = Workbench::new(setting, reading, goal, parts);
    let mut candidates = candidates::candidates(reading, parts, domains);
    // Another value to look for only bends the rule, unless it was typed into that one constraint by mistake.
    if goal != Goal::Solution || reading.origins.is_some() {
        candidates.retain(|candidate| !candidate.subject.is_sought_value());
    }
    let mut trials = candidates.into_iter().map(Trial::new).collect_vec();
    let last_resorts = trials.iter().map(Trial::is_last_resort).collect_vec();
    let mut found: Vec<(usize, NumberFix)> = Vec::new();
    let ranked = |found: &[(usize, NumberFix)]| {
        let all = found.iter().filter(|(_, fix)| !fix.is_absurd).map(|(_, fix)| fix.clone());
        all.sorted_by(|a, b| b.merit(goal).partial_cmp(&a.merit(goal)).unwrap_or(std::cmp::Ordering::Equal))
            .collect_vec()
    };
    for (pass, work) in QUESTION_WORK.into_iter().enumerate() {
        // Once there is a fix, the numbers that are hard to decide are not worth a long wait.
        for (position, trial) in trials.iter_mut().enumerate() {
            let count = found.iter().filter(|(own, fix)| !fix.is_absurd && !last_resorts[*own]).count();
            let is_worth_it = if found.iter().any(|known| known.0 == position) {
                pass + 1 < QUESTION_WORK.len()
            } else if trial.is_last_resort() || pass > 0 {
                count == 0
            } else {
                count < MOST_FIXES
            };
            if setting.budget.is_spent() {
                return false;
            }
            if is_worth_it && bench.work <= MOST_WORK {
                trial.advance(&mut bench, work, &mut |fix| {
                    found.retain(|known| known.0 != position);
                    found.push((position, fix));
                    report(&ranked(&found));
                });
            }
        }
    }
    !setting.budget.is_spent()
}

impl Subject {
    /// Such as what a `count` counts, or what an `element` must find.
    fn is_sought_value(&self) -> bool {
        let Self::Part { part, section, .. } = self else { return false };
        matches!(section.as_str(), "value" | "values") && !matches!(part.constraint, Constraint::Instantiation { .. })
    }
}

impl NumberFix {
    /// The gain for each unit of change, and then how likely the number is to be a slip.
    fn merit(&self, goal: Goal) -> (f64, f64) {
        let gain = match (goal, self.objective) {
            (Goal::BetterThan(best), Some(objective)) => best.abs_diff(objective) as f64,
            _ => 0.0,
        };
        (gain / self.old.abs_diff(self.new) as f64, self.likelihood)
    }
}
