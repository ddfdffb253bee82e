//! The constraints that count, order or schedule.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Atom, Integer, Lowered, Lowering, Task};
use crate::engine::Encoder;
use crate::engine::lcg::propagators::{Circuit, Disjunctive, Energy, Timetable};
use crate::engine::network::Order;
use crate::model::{Domain, Value};

/// Variables with more values than this, on average, are kept apart on their bounds.
const WIDEST_DISTINCT_BY_VALUE: u64 = 300;
/// Up to so many wide variables also get an order for each pair.
const MOST_ORDERED_PAIRWISE: usize = 16;
const MOST_TASKS_FOR_ENERGY: usize = 300;

impl Lowering {
    fn value_count(&self, list: &[Integer]) -> u64 {
        list.iter().fold(0, |count, &integer| count.saturating_add(self.size(integer)))
    }

    fn is_wide(&self, list: &[Integer]) -> bool {
        self.value_count(list) > WIDEST_DISTINCT_BY_VALUE.max(2 * list.len() as u64) * list.len() as u64
    }

    fn are_equal(&mut self, a: Integer, b: Integer) -> Atom {
        let (form, truth) = (self.difference(a, b), self.boolean());
        self.reify_zero(&form, truth);
        truth
    }

    pub(super) fn all_different(&mut self, list: &[Integer], except: &Domain) -> Lowered {
        let one = Integer::constant(1);
        let tasks = list.iter().map(|&start| Task { start, length: one, height: one }).collect_vec();
        let by_value = self.afford(self.value_count(list).saturating_mul(8));
        if except.is_empty() && (self.is_wide(list) || by_value.is_err()) {
            self.order_pairs(list);
            self.energy(&tasks, one);
            self.propagator(Timetable::new(tasks, one));
            return Ok(());
        }
        if self.is_wide(list) {
            self.afford(30 * (list.len() as u64).pow(2))?;
            for [&a, &b] in list.iter().array_combinations() {
                let atoms = [self.is_among(a, except), !self.are_equal(a, b)];
                self.clause(atoms);
            }
            return Ok(());
        }
        by_value?;
        self.all_different_by_value(list, except);
        if except.is_empty() {
            self.energy(&tasks, one);
        }
        Ok(())
    }

    /// On bounds alone, two variables that must be equal are found to clash at one value after another.
    fn order_pairs(&mut self, list: &[Integer]) {
        if !list.iter().all_unique() {
            self.clause([]);
        } else if list.len() <= MOST_ORDERED_PAIRWISE {
            for [&a, &b] in list.iter().array_combinations() {
                let orders = [self.is_less(a, b), self.is_less(b, a)];
                self.clause(orders);
            }
        }
    }

    pub(super) fn n_values(&mut self, list: &[Integer], except: &Domain, result: Integer) -> Lowered {
        if self.is_wide(list) {
            let mut counted = Vec::new();
            self.afford(30 * (list.len() as u64).pow(2))?;
            for (position, &integer) in list.iter().enumerate() {
                let mut excuses = list[..position].iter().map(|&other| self.are_equal(integer, other)).collect_vec();
                excuses.push(self.is_among(integer, except));
                counted.push((1, !self.any(excuses)));
            }
            self.weighted_count(counted, result);
        } else {
            self.afford(self.value_count(list).saturating_mul(8))?;
            self.n_values_by_value(list, except, result);
        }
        if except.is_empty() && !list.is_empty() {
            self.clause([result.at_least(1)]);
        }
        Ok(())
    }

    pub(super) fn lex(&mut self, smaller: &[Integer], larger: &[Integer], order: Order) {
        let mut is_tied = Atom::TRUE;
        for (&a, &b) in smaller.iter().zip(larger) {
            let (form, is_less) = (self.difference(a, b), self.is_less(a, b));
            self.at_most_zero(is_tied, form);
            is_tied = self.both(is_tied, !is_less);
        }
        if order == Order::Strict {
            self.clause([!is_tied]);
        }
    }

    pub(super) fn circuit(&mut self, successors: Vec<Integer>, start: Value) -> Lowered {
        self.afford(8 * (successors.len() as u64).pow(2))?;
        let nodes = Domain::range(start, start + successors.len() as Value - 1);
        let mut arcs: Vec<Vec<Atom>> = Vec::new();
        for &successor in &successors {
            self.restrict(successor, &nodes);
            arcs.push(nodes.values().map(|node| self.equals(successor, node)).collect());
        }
        self.clause(arcs.iter().enumerate().map(|(node, arcs)| !arcs[node]));
        self.propagator(Circuit::new(successors, start, arcs));
        Ok(())
    }

    /// If it `is_implied`, other constraints keep each two tasks apart.
    pub(super) fn cumulative(&mut self, tasks: Vec<Task>, capacity: Integer, is_implied: bool) {
        self.clause([capacity.at_least(0)]);
        for task in &tasks {
            let form = self.difference(task.height, capacity);
            self.at_most_zero(task.length.at_least(1), form);
        }
        let mut by_start = FxHashMap::<Integer, Vec<Task>>::default();
        for &task in tasks.iter().filter(|task| self.bounds(task.length).0 > 0) {
            by_start.entry(task.start).or_default().push(task);
        }
        // Tasks that share their start would otherwise be found to overload at one time after another.
        for together in by_start.into_values().filter(|together| together.len() > 1) {
            let form = self.form(together.iter().map(|task| (1, task.height)).chain([(-1, capacity)]), 0);
            self.at_most_zero(Atom::TRUE, form);
        }
        let is_alone = |task: &Task| {
            self.bounds(task.height).0 > self.bounds(capacity).1 / 2
                && self.is_small(task.start)
                && self.is_small(task.length)
        };
        let is_unary = self.fixed_value(capacity).is_some() && tasks.iter().all(is_alone);
        if is_unary {
            self.propagator(Disjunctive::new(tasks.clone()));
        } else {
            self.energy(&tasks, capacity);
        }
        self.formula.resources.push(tasks.clone());
        self.capacities.push(self.bounds(capacity).1);
        if !(is_unary && is_implied) {
            self.propagator(Timetable::new(tasks, capacity));
        }
    }

    fn energy(&mut self, tasks: &[Task], capacity: Integer) {
        let integers = tasks.iter().flat_map(|task| [task.start, task.length, task.height]).chain([capacity]);
        let mut bounds = integers.flat_map(|integer| <[Value; 2]>::from(self.bounds(integer)));
        if (3..=MOST_TASKS_FOR_ENERGY).contains(&tasks.len()) && bounds.all(|bound| bound.abs() <= Energy::LARGEST) {
            drop(bounds);
            self.propagator(Energy::new(tasks.to_vec(), capacity));
        }
    }
}
