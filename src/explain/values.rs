//! Which values occur in some solution.

use itertools::Itertools;

use super::Prover;
use crate::model::{Domain, Value};
use crate::solvers::Answer;

/// For each variable. A value that is in neither set was not decided in time.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ValueReport {
    pub dead: Vec<Domain>,
    pub alive: Vec<Domain>,
    pub is_complete: bool,
}

/// It costs a search for each value that it finds, so of a larger domain it tries only this many.
const MOST_SEARCHES_PER_VARIABLE: usize = 2000;

/// `solution` is one that is known. The model must be fully read.
pub fn possible_values(prover: &mut Prover, solution: &[Value]) -> ValueReport {
    let (model, constraints) = (prover.model, prover.constraints());
    let is_used = model.used_variables();
    let known = |(variable, &value): (crate::model::VariableId, &Value)| {
        if is_used[variable.index()] { Domain::range(value, value) } else { model.variable(variable).domain.clone() }
    };
    let alive = model.variable_ids().zip(solution).map(known).collect();
    let mut report = ValueReport { dead: vec![Domain::default(); solution.len()], alive, is_complete: true };
    for variable in model.variable_ids().sorted_by_key(|&variable| model.variable(variable).domain.size()) {
        for searches in 0.. {
            let open = model.variable(variable).domain.intersection(&report.alive[variable.index()].complement());
            if open.is_empty() {
                break;
            }
            prover.facts.push((variable, open.clone()));
            let answer = if searches < MOST_SEARCHES_PER_VARIABLE && !prover.budget.is_spent() {
                prover.ask(&constraints)
            } else {
                Answer::Unknown
            };
            prover.facts.pop();
            match answer {
                Answer::Solution(values) => {
                    let unseen = report.alive.iter_mut().zip(values).filter(|(alive, value)| !alive.contains(*value));
                    for (alive, value) in unseen {
                        *alive = alive.union(&Domain::range(value, value));
                    }
                    continue;
                }
                Answer::Refuted(_) => report.dead[variable.index()] = open,
                Answer::Unknown => report.is_complete = false,
            }
            break;
        }
    }
    report
}
