//! Which rules and domains can hold a slip that is alone to blame. The instance tells, with no model run.

use itertools::Itertools;

use super::judge::with_example;
use crate::explain::setting::{Setting, scope_of};
use crate::explain::{ExampleVerdict, Explanation};
use crate::model::{ConstraintId, VariableId};
use crate::reader::Reading;
use crate::solvers::Answer;

/// A rule is all that one argument of `satisfy` or one `<group>` makes. A declaration has `variables` instead.
#[derive(Default)]
pub struct Suspect {
    pub constraints: Vec<ConstraintId>,
    /// Those of them in the conflict.
    pub blamed: Vec<ConstraintId>,
    pub variables: Vec<VariableId>,
    /// There is no solution without it either, so only what it shares with other rules can be at fault.
    pub is_cleared: bool,
    /// To add to the likelihood of an edit in it.
    pub weight: f64,
}

const MOST_RULES: usize = 40;
const CLEARING_WORK: u64 = 30_000_000;
const CLEARING_SHARE: f64 = 0.25;
/// A rule that could not be dropped within that work is less often the one.
const UNDECIDED: f64 = -0.5;
const UNBLAMED_DOMAIN: f64 = -2.0;

pub fn suspects(setting: &Setting, reading: &Reading, explanation: &Explanation) -> Vec<Suspect> {
    let conflict = &explanation.conflict.constraints;
    let mut members = reading.model.constraint_ids().into_group_map_by(|&id| reading.rule_of(id));
    let rule = |key| {
        let constraints = members.remove(&key).unwrap_or_default();
        let blamed = constraints.iter().copied().filter(|id| conflict.binary_search(id).is_ok()).collect();
        Suspect { constraints, blamed, ..Suspect::default() }
    };
    let mut rules = conflict.iter().map(|&id| reading.rule_of(id)).unique().take(MOST_RULES).map(rule).collect_vec();
    clear(&setting.with_share(CLEARING_SHARE), reading, explanation, &mut rules);
    rules.extend(declarations(reading, explanation));
    rules
}

/// Each conflict that is met without one rule clears all the rules that it lacks.
fn clear(setting: &Setting, reading: &Reading, explanation: &Explanation, rules: &mut [Suspect]) {
    let pinned = explanation.example.as_ref().map(|example| with_example(reading, &example.text));
    let model = match &pinned {
        Some(Some(pinned)) => pinned,
        Some(None) => return,
        None => &*reading.model,
    };
    for position in 0..rules.len() {
        if rules[position].is_cleared {
            continue;
        }
        let kept = model.constraint_ids().filter(|id| rules[position].constraints.binary_search(id).is_err());
        let kept = kept.collect_vec();
        match setting.ask(&model.restricted_to(kept.iter().copied()), CLEARING_WORK) {
            Answer::Solution(_) => {}
            Answer::Unknown => rules[position].weight = UNDECIDED,
            Answer::Refuted(core) => {
                for rule in rules.iter_mut() {
                    rule.is_cleared |= core.iter().all(|id| rule.constraints.binary_search(&kept[id.index()]).is_err());
                }
            }
        }
    }
}

fn declarations(reading: &Reading, explanation: &Explanation) -> Vec<Suspect> {
    let is_unreadable = |example: &super::Example| matches!(example.verdict, ExampleVerdict::Unreadable(_));
    let blamed = explanation.blame.iter().flat_map(|blame| &blame.domains).map(|domain| domain.variables[0]);
    let others = match &explanation.example {
        Some(example) if is_unreadable(example) => {
            reading.declarations.own().filter_map(|declared| declared.variables().next()).collect()
        }
        _ => scope_of(explanation.conflict.constraints.iter().map(|&id| reading.model.constraint(id))),
    };
    let is_sure = explanation.blame.as_ref().is_some_and(|blame| blame.is_minimal);
    let doubt = if is_sure { UNBLAMED_DOMAIN } else { UNDECIDED };
    let all = blamed.map(|variable| (variable, 0.0)).chain(others.into_iter().map(|variable| (variable, doubt)));
    let own = all.filter(|&(variable, _)| !reading.declarations.is_auxiliary(variable));
    let suspect = |(variable, weight)| Suspect { variables: vec![variable], weight, ..Suspect::default() };
    own.unique_by(|&(variable, _)| reading.variable_span(variable)).take(MOST_RULES).map(suspect).collect()
}
