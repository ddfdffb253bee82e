//! The constraints that share a resource: noOverlap, cumulative and binPacking.

use itertools::{Itertools, izip};

use super::logic::{all_of, any_of, at_most, equality, negation, sum_of};
use super::{Builder, Origin, Primitive, Task};
use crate::engine::Literal;
use crate::model::{BinLoads, Condition, Domain, Expression, List, MAX_MAGNITUDE, Polarity, Relation, weighted};
use crate::model::{Value, VariableId};

/// Up to so many possible bins, each gets a load. With more, the loads may be stated for each item's own bin
/// instead, which takes a comparison for each two items.
const FEW_BINS: u64 = 1 << 12;

fn end_of(origin: &Expression, length: &Expression) -> Expression {
    sum_of([origin.clone(), length.clone()])
}

impl Builder {
    /// A clause for each pair of boxes, whose literals the search can branch on, and a redundant cumulative.
    pub fn post_no_overlap(&mut self, origins: &[List], lengths: &[List], zero_ignored: bool) {
        for [a, b] in (0..origins.len()).array_combinations() {
            let mut ways = Vec::new();
            for (first, second) in [(a, b), (b, a)] {
                for (origin, length, other) in izip!(&origins[first], &lengths[first], &origins[second]) {
                    ways.push(self.literal(&at_most(end_of(origin, length), other.clone())));
                    if zero_ignored {
                        ways.push(self.literal(&equality(length.clone(), 0)));
                    }
                }
            }
            self.require_clause(ways);
        }
        let dimensions = origins.first().map_or(0, Vec::len);
        if origins.len() < 3 || dimensions > 2 {
            return;
        }
        let mut column = |rows: &[List], axis: usize| rows.iter().map(|row| self.variable(&row[axis])).collect_vec();
        let axes = (0..dimensions).map(|axis| (column(origins, axis), column(lengths, axis))).collect_vec();
        if axes.iter().flat_map(|axis| &axis.1).any(|&length| self.bounds(length).0 < 0) {
            return;
        }
        let own = self.origin.clone();
        if dimensions == 1
            && let Origin::Constraint(constraint) = own
        {
            self.origin = Origin::Implied([constraint].into());
        }
        for (axis, (origins, lengths)) in axes.iter().enumerate() {
            let (heights, capacity) = match axes.get(1 - axis) {
                None => (vec![self.constant(1); origins.len()], 1),
                Some((starts, heights)) => {
                    let first = starts.iter().map(|&start| self.bounds(start).0).min().unwrap_or(0);
                    let ends = starts.iter().zip(heights).map(|(&s, &h)| self.bounds(s).1 + self.bounds(h).1);
                    (heights.clone(), (ends.max().unwrap_or(0) - first).min(MAX_MAGNITUDE))
                }
            };
            let capacity = self.constant(capacity);
            self.require_tasks(origins, lengths, &heights, capacity);
        }
        self.origin = own;
    }

    pub fn post_cumulative(&mut self, lists: [&List; 3], condition: &Condition) {
        let [origins, lengths, heights] = lists.map(|list| self.variables(list));
        let capacity = match condition {
            Condition::Compare(Relation::LessOrEqual, limit) => Some(limit.clone()),
            Condition::Compare(Relation::Less, limit) => Some(sum_of([limit.clone(), (-1).into()])),
            Condition::In(set) if let [(..=0, limit @ 0..)] = set.intervals() => {
                Some((*limit.min(&MAX_MAGNITUDE)).into())
            }
            _ => None,
        };
        if let Some(capacity) = capacity
            && heights.iter().all(|&height| self.bounds(height).0 >= 0)
        {
            let capacity = self.variable(&capacity);
            return self.require_tasks(&origins, &lengths, &heights, capacity);
        }
        // The load changes only where a task starts or ends.
        let [origins, lengths, heights] = lists;
        let ends = origins.iter().zip(lengths).map(|(origin, length)| end_of(origin, length)).collect_vec();
        self.require_condition(&0.into(), condition);
        for time in origins.iter().chain(&ends) {
            self.meter.spend(100 * origins.len());
            let runs = |(origin, end): (&Expression, &Expression)| {
                all_of([at_most(origin.clone(), time.clone()), negation(at_most(end.clone(), time.clone()))])
            };
            let running = origins.iter().zip(&ends).map(runs).collect_vec();
            self.require_condition(&sum_of(weighted(&running, heights)), condition);
        }
    }

    pub fn post_bin_packing(&mut self, list: &[Expression], sizes: &[Value], loads: &BinLoads) {
        let items = self.variables(list);
        match loads {
            BinLoads::PerBin { start, conditions } => {
                let bins = Domain::range(*start, start + conditions.len() as Value - 1);
                for &item in &items {
                    self.require_member(item, &bins, Polarity::Supports);
                }
                let loads = self.loads(&items, sizes, *start, conditions.len());
                for (load, condition) in loads.iter().zip(conditions) {
                    self.require_condition(load, condition);
                }
            }
            BinLoads::Used(condition) => {
                let Some((first, last)) = self.possible_values(&items).bounds() else { return };
                if last.abs_diff(first) >= FEW_BINS.max((items.len() as u64).pow(2) / 4) {
                    for &bin in &items {
                        let load = self.load_of(bin.into(), &items, sizes);
                        self.require_condition(&load, condition);
                    }
                    return;
                }
                for (bin, load) in (first..).zip(self.loads(&items, sizes, first, (last - first) as usize + 1)) {
                    let (when_empty, meets) = (self.meets(&0.into(), condition), self.meets(&load, condition));
                    let when_empty = self.literal(&when_empty);
                    if self.truth(when_empty) == Some(true) {
                        self.require_condition(&load, condition);
                    } else {
                        let is_used = self.disjunction(items.iter().map(|&item| Literal::equal(item, bin)).collect());
                        let is_used = self.indicator(is_used);
                        self.require_true(&any_of([negation(is_used.into()), meets]));
                    }
                }
            }
        }
    }

    /// The loads of bins that are required to hold all the items.
    fn loads(&mut self, items: &[VariableId], sizes: &[Value], start: Value, count: usize) -> List {
        if sizes.iter().any(|&size| size < 0) {
            self.meter.reserve(count.saturating_mul(items.len()).saturating_mul(2 * size_of::<Expression>()));
            return (start..).take(count).map(|bin| self.load_of(bin.into(), items, sizes)).collect();
        }
        let total: Value = sizes.iter().sum();
        let loads = (0..count).map(|_| self.new_range((0, total))).collect_vec();
        self.define(Primitive::BinLoads { items: items.to_vec(), sizes: sizes.to_vec(), start, loads: loads.clone() });
        let loads = loads.into_iter().map(Expression::from).collect_vec();
        self.require_comparison(&sum_of(loads.clone()), Relation::Equal, &total.into());
        loads
    }

    fn require_tasks(
        &mut self,
        origins: &[VariableId],
        lengths: &[VariableId],
        heights: &[VariableId],
        capacity: VariableId,
    ) {
        let tasks = izip!(origins, lengths, heights).map(|(&origin, &length, &height)| Task { origin, length, height });
        let tasks = tasks.filter(|task| self.bounds(task.height).1 > 0 && self.bounds(task.length).1 > 0).collect();
        self.require(Primitive::Cumulative { tasks, capacity });
    }

    fn load_of(&mut self, bin: Expression, items: &[VariableId], sizes: &[Value]) -> Expression {
        self.meter.spend(40 * items.len());
        let inside = items.iter().map(|&item| equality(item, bin.clone())).collect_vec();
        sum_of(weighted(&inside, &sizes.iter().map(|&size| size.into()).collect_vec()))
    }
}
