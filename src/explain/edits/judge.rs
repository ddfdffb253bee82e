//! What an edit has done to the instance, and how well that fits the undoing of a slip.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::explain::setting::{Setting, scope_of};
use crate::explain::strictness::{are_always_true, strictness};
use crate::model::{Constraint, ConstraintId, Domain, Model, Value};
use crate::reader::Reading;

/// What an edited text gives.
pub struct Made {
    pub reading: Reading,
    /// How many more warnings pycsp3 gave than without the edit.
    pub more_warnings: isize,
}

/// An edit that keeps a rule as strict and yet works is no accident, while any will do that leaves little of it.
pub const MOST_FOR_STRICTNESS: f64 = 1.5;
const MOST_FOR_LAXNESS: f64 = 3.0;
const TRIVIAL_SOLUTION: f64 = 5.0;
const MORE_WARNINGS: f64 = 3.0;
const FEWER_WARNINGS: f64 = 2.0;
const IDLE_VARIABLES: f64 = 1.5;
const THIRD_VALUE: f64 = 1.5;

/// Its variables are held at the example's values. `None` if that cannot be read, or passes a domain.
pub fn with_example(reading: &Reading, text: &str) -> Option<Model> {
    let mut model = reading.model.restricted_to(reading.model.constraint_ids());
    for (variable, value) in reading.model.variable_ids().zip(reading.read_solution(text).ok()?) {
        if let Some(value) = value
            && !reading.declarations.is_auxiliary(variable)
        {
            let domain = &mut model.variables[variable.index()].domain;
            *domain = domain.contains(value).then(|| Domain::range(value, value))?;
        }
    }
    Some(model)
}

pub struct Difference<'a> {
    old: &'a Model,
    new: &'a Model,
    removed: Vec<&'a Constraint>,
    added: Vec<&'a Constraint>,
    /// Of the rule that was edited.
    kept: Vec<&'a Constraint>,
}

impl<'a> Difference<'a> {
    pub fn new(old: &'a Model, new: &'a Model, rule: &[ConstraintId]) -> Self {
        let pairs = || old.constraints.iter().zip(&new.constraints);
        let start = pairs().take_while(|(before, after)| before == after).count();
        let rests = [old, new].map(|model| &model.constraints[start..]);
        let end = rests[0].iter().rev().zip(rests[1].iter().rev()).take_while(|(a, b)| a == b).count();
        let [before, after] = rests.map(|rest| &rest[..rest.len() - end]);
        let lacking = |these: &'a [Constraint], those: &'a [Constraint]| {
            let those: FxHashSet<_> = those.iter().collect();
            these.iter().filter(|constraint| !those.contains(constraint)).collect_vec()
        };
        let (removed, added) = (lacking(before, after), lacking(after, before));
        let gone: FxHashSet<_> = removed.iter().map(|&constraint| std::ptr::from_ref(constraint)).collect();
        let rule = rule.iter().map(|&id| old.constraint(id));
        let kept = rule.filter(|&constraint| !gone.contains(&std::ptr::from_ref(constraint))).collect();
        Self { old, new, removed, added, kept }
    }

    /// Whether nothing is left of the rule.
    pub fn disables_the_rule(&self, setting: &Setting) -> bool {
        match self.added[..] {
            [] => !self.removed.is_empty() && self.kept.is_empty(),
            _ => are_always_true(setting, self.new, &self.added),
        }
    }

    /// To add to the edit's likelihood. `solution` is one of the new model.
    pub fn evidence(&self, more_warnings: isize, solution: &[Value]) -> f64 {
        let kept = strictness(self.old, &self.kept) + f64::EPSILON;
        let ratio = (kept + strictness(self.new, &self.added)) / (kept + strictness(self.old, &self.removed));
        let mut evidence = ratio.log2().clamp(-MOST_FOR_LAXNESS, MOST_FOR_STRICTNESS);
        if self.is_trivial(ratio, solution) {
            evidence -= TRIVIAL_SOLUTION;
        }
        evidence += match more_warnings {
            1.. => -MORE_WARNINGS,
            0 => 0.0,
            _ => FEWER_WARNINGS,
        };
        let idle = |model: &Model| model.used_variables().into_iter().filter(|is_used| !is_used).count() as isize;
        evidence -= IDLE_VARIABLES * (idle(self.new) - idle(self.old)).signum() as f64;
        evidence - self.widening()
    }

    /// As when `!=` becomes `==` in a colouring, and one colour does.
    fn is_trivial(&self, ratio: f64, solution: &[Value]) -> bool {
        let least = self.new.variables.iter().map(|variable| variable.domain.nth(0).unwrap_or(0)).collect_vec();
        let scope = scope_of(self.added.iter().copied());
        let is_uniform = scope.len() > 2 && scope.iter().map(|variable| solution[variable.index()]).all_equal();
        let has_aim = self.new.objective.is_some();
        (ratio > 1.5 && is_uniform && self.added.len() >= scope.len()) || (!has_aim && self.new.is_solution(&least))
    }

    fn widening(&self) -> f64 {
        let pairs = self.old.variables.iter().zip(&self.new.variables);
        let widened = pairs.filter(|(old, new)| old.name == new.name && !old.name.starts_with("aux_gb"));
        let doubt = |(old, new): (&crate::model::Variable, &crate::model::Variable)| {
            let growth = (new.domain.size() as f64 / old.domain.size().max(1) as f64).log2();
            if growth > 0.0 && old.domain == Domain::range(0, 1) { THIRD_VALUE } else { growth.clamp(0.0, 2.0) }
        };
        widened.map(doubt).fold(0.0, f64::max)
    }
}
