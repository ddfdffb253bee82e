//! Tasks that exclude each other two by two, each pair on some resource, are one more machine.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Integer, Lowering, Task};
use crate::engine::lcg::propagators::Disjunctive;
use crate::model::Value;

/// Of the tasks on all resources together.
const MOST_PAIRS: usize = 200_000;
const MOST_TASKS: usize = 300;
const MOST_MACHINES: usize = 3;

/// A start, and the least length that goes with it.
type Span = (Integer, Value);

impl Lowering {
    pub(super) fn add_machines(&mut self) {
        let resources = &self.formula.resources;
        let pair_count: usize = resources.iter().map(|tasks| tasks.len().pow(2)).sum();
        if pair_count > MOST_PAIRS {
            return;
        }
        let span = |task: &Task| (task.start, self.bounds(task.length).0);
        let is_usable = |task: &&Task| (1..Disjunctive::LARGEST).contains(&span(task).1) && self.is_small(task.start);
        let spans: Vec<Span> = resources
            .iter()
            .flatten()
            .filter(is_usable)
            .map(span)
            .unique()
            .sorted_by_key(|span| -span.1)
            .take(MOST_TASKS)
            .collect();
        let numbers: FxHashMap<Span, usize> = spans.iter().copied().zip(0..).collect();
        let (mut rivals, mut longest_known) = (FxHashSet::default(), 0);
        for (tasks, &capacity) in resources.iter().zip(&self.capacities) {
            let tasks = tasks
                .iter()
                .filter_map(|task| Some((*numbers.get(&span(task))?, self.bounds(task.height).0)))
                .collect_vec();
            let pairs =
                tasks.iter().array_combinations().filter(|[a, b]| a.0 != b.0 && a.1 > capacity.saturating_sub(b.1));
            rivals.extend(pairs.flat_map(|[a, b]| [(a.0, b.0), (b.0, a.0)]));
            let alone = tasks.iter().filter(|task| task.1 > capacity / 2);
            if alone.clone().count() == tasks.len() {
                longest_known = longest_known.max(alone.map(|task| spans[task.0].1).sum());
            }
        }
        let grown = |seed: usize| {
            let mut clique = vec![seed];
            for other in 0..spans.len() {
                clique.extend(clique.iter().all(|&member| rivals.contains(&(member, other))).then_some(other));
            }
            clique.sort_unstable();
            (clique.iter().map(|&member| spans[member].1).sum::<Value>(), clique)
        };
        let longer = (0..spans.len()).map(grown).filter(|(length, clique)| *length > longest_known && clique.len() > 3);
        let machines = longer.sorted_unstable().rev().dedup().take(MOST_MACHINES).collect_vec();
        self.meter.spend(5 * pair_count + 10 * spans.len().pow(2));
        for (_, clique) in machines {
            let task = |member: usize| Task {
                start: spans[member].0,
                length: Integer::constant(spans[member].1),
                height: Integer::constant(1),
            };
            self.propagator(Disjunctive::new(clique.into_iter().map(task).collect()));
        }
    }

    pub(super) fn is_small(&self, integer: Integer) -> bool {
        let (low, high) = self.bounds(integer);
        high.max(-low) <= Disjunctive::LARGEST
    }
}
