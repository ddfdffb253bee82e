//! Cumulative as clauses: a sum at each moment when the horizon is short, and else at the start of each task.

use itertools::Itertools;

use super::formula::{FALSE, Lit, TRUE};
use super::integers::Integers;
use super::terms::{Ladder, Term};
use crate::engine::Encoder;
use crate::engine::network::Task;
use crate::model::{Domain, VariableId};

const MOST_TASK_MOMENTS: usize = 60_000;
const MOST_TASKS: usize = 150;

impl Integers {
    pub fn cumulative(&mut self, tasks: &[Task], capacity: VariableId) -> Option<()> {
        if tasks.iter().any(|task| self.values(task.height).is_none()) {
            return None;
        }
        self.inequality(&[(-1, capacity)], 0, FALSE);
        let tasks =
            tasks.iter().filter(|task| self.bounds(task.length).1 > 0 && self.bounds(task.height).1 > 0).collect_vec();
        // The load only rises where a task can start.
        let origins = tasks.iter().map(|task| self.domain(task.origin)).unique().collect_vec();
        let moments = Domain::from_intervals(origins.iter().flat_map(Domain::intervals).copied());
        if moments.size().saturating_mul(tasks.len() as u64) <= MOST_TASK_MOMENTS as u64 {
            for moment in moments.values() {
                let running = tasks.iter().map(|task| {
                    let (has_started, (shortest, longest)) =
                        (self.at_most(task.origin, moment), self.bounds(task.length));
                    let has_ended = if shortest == longest {
                        self.at_most(task.origin, moment - longest)
                    } else {
                        self.formula.fresh()
                    };
                    if shortest != longest {
                        self.inequality(&[(1, task.origin), (1, task.length)], moment.into(), -has_ended);
                    }
                    self.formula.both(has_started, -has_ended)
                });
                let running = running.collect_vec();
                self.require_load(&tasks, &running, capacity);
            }
            return Some(());
        }
        if tasks.len() > MOST_TASKS {
            return None;
        }
        for task in &tasks {
            let running = tasks.iter().map(|other| {
                let (starts_later, has_ended) = (self.formula.fresh(), self.formula.fresh());
                self.difference(&[(1, task.origin), (-1, other.origin)], -1, starts_later);
                self.difference(&[(1, other.origin), (1, other.length), (-1, task.origin)], 0, has_ended);
                self.formula.both(-starts_later, -has_ended)
            });
            let running = running.collect_vec();
            self.require_load(&tasks, &running, capacity);
        }
        Some(())
    }

    /// If `holds`, then the inequality, in which a variable may cancel itself.
    fn difference(&mut self, terms: &[(i64, VariableId)], limit: i128, holds: Lit) {
        let merged = terms.iter().map(|&(factor, variable)| (variable, factor)).into_grouping_map().sum();
        let terms = merged
            .into_iter()
            .filter(|term| term.1 != 0)
            .map(|(variable, factor)| (factor, variable))
            .sorted()
            .collect_vec();
        self.inequality(&terms, limit, -holds);
    }

    fn require_load(&mut self, tasks: &[&Task], running: &[Lit], capacity: VariableId) {
        let mut terms = vec![Term::Scaled(-1, capacity)];
        for (task, &is_running) in tasks.iter().zip(running).filter(|(_, is_running)| **is_running != FALSE) {
            let mut steps = vec![(0, TRUE)];
            for &height in self.values(task.height).unwrap_or_default().iter().filter(|&&height| height > 0) {
                let is_as_high = -self.at_most(task.height, height - 1);
                steps.push((height.into(), self.formula.both(is_running, is_as_high)));
            }
            terms.push(Term::Ladder(Ladder(steps)));
        }
        self.require_sum_at_most(terms, 0, FALSE);
    }
}
