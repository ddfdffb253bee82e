//! An order of tasks or visits that is written by positions, with times that must rise along it, becomes constraints on
//! the times of the items: a `noOverlap` if each only waits for the one before, and otherwise a `circuit` with a gap on
//! each arc. The positions go. It keeps every solution.

use itertools::{Itertools, iproduct};

use super::gaps::Gap;
use super::legs::{Fares, MOST_TRIALS, TRIAL_STEPS, add_circuit, holder, stretch_after};
use super::permutation::Permutation;
use super::slots::Slots;
use crate::model::{Constraint, Domain, Expression, Operator, Polarity, Relation, Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::Form;
use crate::reformulate::lineage::Support;
use crate::reformulate::note::Remedy;
use crate::reformulate::row::Row;

/// An item in one slot.
#[derive(Clone, Copy, PartialEq)]
struct Stop {
    window: (Value, Value),
    price: Value,
}

/// An item that follows another.
#[derive(Clone, Copy, PartialEq)]
struct Leg {
    gap: Value,
    price: Value,
}

/// Its tables are by item, and have `None` for what the model forbids.
struct Sequence {
    line: Vec<VariableId>,
    windows: Vec<(Value, Value)>,
    first: Vec<Option<Stop>>,
    last: Vec<Option<Stop>>,
    legs: Vec<Vec<Option<Leg>>>,
}

/// Reads the sums that speak of the end of a sequence as sums that speak of its items.
struct Lifter<'a> {
    draft: &'a Draft,
    slots: &'a mut Slots,
    sequence: &'a Sequence,
    items: &'a [Value],
    times: &'a [VariableId],
}

/// Gives whether it applied.
pub fn sequence(draft: &mut Draft, permutation: &Permutation) -> bool {
    let count = permutation.members.len();
    permutation.values.len() == count && count.pow(3) <= MOST_TRIALS && replace(draft, permutation).is_some()
}

fn replace(draft: &mut Draft, permutation: &Permutation) -> Option<()> {
    let Permutation { members, values: items, positions } = permutation;
    let is_indexed = |constraint: &Constraint| matches!(constraint, Constraint::Element { index: Some(Expression::Variable(index)), .. } if members.contains(index));
    draft.items.iter().find(|item| is_indexed(&item.constraint))?;
    let skipped = positions.iter().copied().chain(holder(draft)).collect_vec();
    let mut slots = Slots::new(draft, members, items, &skipped);
    let clocks = if slots.times.is_none() { slots.find_clocks(draft)? } else { Vec::new() };
    let (mut fares, line) = (Fares::of(draft, &slots)?, slots.lines()?.into_iter().exactly_one().ok()?);
    let mut directions = [line.clone(), line.into_iter().rev().collect()].into_iter();
    let sequence = directions.find_map(|line| Sequence::read(draft, &mut slots, &fares, items, line))?;
    let foreign = slots.foreign(draft, &skipped);
    let replaced = positions.iter().chain(&slots.absorbed).chain(&foreign).copied().collect_vec();
    let support = draft.support(replaced.iter().copied());

    let times = match slots.times.clone() {
        Some(times) => times,
        None => introduce_times(draft, permutation, &clocks, &sequence, &support),
    };
    if !times.iter().all_unique() || times.iter().any(|&time| slots.is_local(time)) {
        return None;
    }
    let mut lifter = Lifter { draft, slots: &mut slots, sequence: &sequence, items, times: &times };
    fares.rest = lifter.form(&fares.rest)?;
    let lifted: Vec<_> = foreign.iter().map(|&position| lifter.row(position)).collect::<Option<_>>()?;
    slots.times = Some(times.clone());

    let ranks = sequence.add_order(draft, &times, fares, items, &support)?;
    for (&time, &(low, high)) in times.iter().zip(&sequence.windows) {
        let window =
            Constraint::Member { term: time.into(), values: Domain::range(low, high), polarity: Polarity::Supports };
        draft.add(window, support.clone());
    }
    for row in lifted {
        draft.add(row.constraint(), support.clone());
    }
    let steps =
        members.iter().map(|member| sequence.line.iter().position(|own| own == member)).collect::<Option<Vec<_>>>()?;
    let items = items.clone();
    slots.eliminate(draft, move |values| {
        let ranks = ranks(values);
        steps.iter().map(|&step| items[ranks[step]]).collect()
    });
    draft.remove(replaced);
    Some(())
}

/// Each has the value of the clock of the slot that holds its item.
fn introduce_times(
    draft: &mut Draft,
    permutation: &Permutation,
    clocks: &[VariableId],
    sequence: &Sequence,
    support: &Support,
) -> Vec<VariableId> {
    let time = |(&item, &(low, high)): (&Value, &(Value, Value))| {
        let slots = permutation.members.iter().copied().zip(clocks.iter().copied()).collect_vec();
        draft.introduce(format!("time'[{item}]"), Domain::range(low, high), support.clone(), move |values| {
            slots.iter().find(|slot| values[slot.0.index()] == item).map_or(low, |slot| values[slot.1.index()])
        })
    };
    permutation.values.iter().zip(&sequence.windows).map(time).collect()
}

fn compared(time: VariableId, relation: Relation, value: Value) -> Expression {
    Expression::compare(time.into(), relation, value.into())
}

fn either(ways: impl IntoIterator<Item = Expression>) -> Constraint {
    Constraint::Intension(Expression::call(Operator::Or, ways).into())
}

fn contains(outer: (Value, Value), inner: (Value, Value)) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}

/// From a solution to the ranks of the items, in their order.
type Ranks = Box<dyn Fn(&[Value]) -> Vec<usize> + Send + Sync>;

impl Sequence {
    /// `None` unless the model says the same of every inner slot, and of every two neighbours.
    fn read(
        draft: &mut Draft,
        slots: &mut Slots,
        fares: &Fares,
        items: &[Value],
        line: Vec<VariableId>,
    ) -> Option<Self> {
        let bounds = slots.times.iter().flatten().map(|&time| draft.domain(time).bounds()).collect_vec();
        let mut stops_in = |slot: VariableId| -> Option<Vec<Option<Stop>>> {
            let stop = |(rank, &item): (usize, &Value)| {
                let demands = slots.try_items(&[slot], &[item])?;
                let (asked, own) =
                    (demands.windows[0], bounds.get(rank).copied().flatten().unwrap_or(demands.windows[0]));
                let (window, price) =
                    ((asked.0.max(own.0), asked.1.min(own.1)), slots.sum(fares.terms(&[slot]))?.constant);
                Some((demands.is_allowed && window.0 <= window.1).then_some(Stop { window, price }))
            };
            items.iter().enumerate().map(stop).collect()
        };
        let (first, last) = (stops_in(line[0])?, stops_in(line[line.len() - 1])?);
        let inner = line[1..line.len() - 1].iter().map(|&slot| stops_in(slot)).all_equal_value().ok()??;
        let window = |stop: Option<Stop>| stop.filter(|stop| stop.price == 0).map(|stop| stop.window);
        let windows: Vec<_> = inner.into_iter().map(window).collect::<Option<_>>()?;
        let is_inside = |(stop, &window): (&Option<Stop>, _)| stop.is_none_or(|stop| contains(window, stop.window));
        if !first.iter().zip(&windows).chain(last.iter().zip(&windows)).all(is_inside) {
            return None;
        }
        let legs_in = |pair: &[VariableId]| -> Option<Vec<Vec<Option<Leg>>>> {
            draft.meter.spend(TRIAL_STEPS * items.len().pow(2));
            let terms = fares.terms(pair);
            let mut leg = |from: usize, to: usize| {
                if from == to {
                    return Some(None);
                }
                let demands = slots.try_items(pair, &[items[from], items[to]])?;
                let (gap, longest) = demands.difference;
                let is_gap = contains(demands.windows[0], windows[from])
                    && contains(demands.windows[1], windows[to])
                    && longest >= windows[to].1 - windows[from].0
                    && gap > Value::MIN;
                let price = slots.sum(terms)?.constant;
                if demands.is_allowed { is_gap.then_some(Some(Leg { gap, price })) } else { Some(None) }
            };
            (0..items.len()).map(|from| (0..items.len()).map(|to| leg(from, to)).collect()).collect()
        };
        let mut tables = line.windows(2).map(legs_in);
        let legs = tables.next()??;
        tables.all(|table| table.as_ref() == Some(&legs)).then(|| Self {
            line: line.clone(),
            windows,
            first,
            last,
            legs,
        })
    }

    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        iproduct!(0..self.line.len(), 0..self.line.len()).filter(|(from, to)| from != to)
    }

    /// Whether a time plus its offset never falls from one item to the next.
    fn rises(&self, offsets: &[Value]) -> bool {
        self.pairs().all(|(from, to)| self.legs[from][to].is_none_or(|leg| offsets[from] <= leg.gap + offsets[to]))
    }

    /// The length of each item and the least time at which it may be the last, if the model says no more than that.
    fn as_tasks(&self) -> Option<(Vec<Value>, Vec<Value>)> {
        let task = |item: usize| {
            let others = (0..self.line.len()).filter(|&other| other != item);
            let leg = others.map(|other| self.legs[item][other]).all_equal_value().ok()??;
            let (window, last) = (self.windows[item], self.last[item]?);
            let is_free =
                self.first[item]? == Stop { window, price: 0 } && last.price == 0 && last.window.1 == window.1;
            (is_free && leg.price == 0 && leg.gap > 0).then_some((leg.gap, last.window.0))
        };
        let (lengths, lows): (Vec<_>, Vec<_>) = (0..self.line.len()).map(task).collect::<Option<_>>()?;
        let says_more = lows.iter().zip(&self.windows).any(|(&low, window)| low > window.0);
        let lows = if says_more { lows } else { Vec::new() };
        (!says_more || self.rises(&lows.iter().map(|low| -low).collect_vec())).then_some((lengths, lows))
    }

    fn add_order(
        &self,
        draft: &mut Draft,
        times: &[VariableId],
        fares: Fares,
        items: &[Value],
        support: &Support,
    ) -> Option<Ranks> {
        let Some((lengths, lows)) = self.as_tasks() else { return self.add_tour(draft, times, fares, items, support) };
        if fares.cost.is_some_and(|cost| !cost.rewrite(draft, fares.rest, support)) {
            return None;
        }
        let (origins, lengths) =
            times.iter().zip(lengths).map(|(&time, length)| (vec![time.into()], vec![length.into()])).unzip();
        draft.add(Constraint::NoOverlap { origins, lengths, zero_ignored: false }, support.clone());
        if !lows.is_empty() {
            let ends = times.iter().zip(lows).map(|(&time, low)| compared(time, Relation::GreaterOrEqual, low));
            draft.add(either(ends), support.clone());
        }
        draft.note(Remedy::NoOverlap, support);
        let times = times.to_vec();
        Some(Box::new(move |values| (0..times.len()).sorted_by_key(|&rank| values[times[rank].index()]).collect()))
    }

    /// The last node stands for what lies between the end and the start.
    fn add_tour(
        &self,
        draft: &mut Draft,
        times: &[VariableId],
        fares: Fares,
        items: &[Value],
        support: &Support,
    ) -> Option<Ranks> {
        let home = self.line.len();
        let price = |from: usize, to: usize| match (from == home, to == home) {
            (true, true) => None,
            (true, false) => self.first[to].map(|stop| stop.price),
            (false, true) => self.last[from].map(|stop| stop.price),
            (false, false) => self.legs[from][to]
                .filter(|leg| self.windows[from].0 + leg.gap <= self.windows[to].1)
                .map(|leg| leg.price),
        };
        let arcs = (0..=home).map(|from| (0..=home).map(|to| price(from, to)).collect_vec()).collect_vec();
        let (line, items) = (self.line.clone(), items.to_vec());
        let successors = add_circuit(draft, &arcs, fares, support, move |values| {
            line.iter().map(|slot| items.partition_point(|&item| item < values[slot.index()])).chain([home]).collect()
        })?;
        // The circuit's own variables bring their reasons, which spares a copy for each arc.
        let mut add_if = |from: usize, to: usize, statement: Expression| {
            draft.add(
                either([compared(successors[from], Relation::NotEqual, to as Value), statement]),
                Support::default(),
            );
        };
        for (from, to) in self.pairs().filter(|&(from, to)| arcs[from][to].is_some()) {
            let length = self.legs[from][to]?.gap;
            if self.windows[from].1 + length > self.windows[to].0 {
                add_if(from, to, Gap { before: times[from], after: times[to], length }.expression());
            }
        }
        for (item, &(low, high)) in self.windows.iter().enumerate() {
            for (stop, from, to) in [(self.first[item], home, item), (self.last[item], item, home)] {
                let (least, most) = stop.map_or((low, high), |stop| stop.window);
                if least > low {
                    add_if(from, to, compared(times[item], Relation::GreaterOrEqual, least));
                }
                if most < high {
                    add_if(from, to, compared(times[item], Relation::LessOrEqual, most));
                }
            }
        }
        draft.note(Remedy::Circuit, support);
        Some(Box::new(move |values| stretch_after(home, &successors, values, |node| node == home)))
    }
}

impl Lifter<'_> {
    fn row(&mut self, position: usize) -> Option<Row> {
        let draft = self.draft;
        let row = draft.items[position].row.as_ref()?;
        Row::meeting(self.form(&row.form)?, &row.condition(), &|variable| draft.domain(variable))
    }

    /// What the last slot decides is the greatest over all items, if it only rises along the sequence.
    fn form(&mut self, form: &Form) -> Option<Form> {
        let (local, terms): (Vec<_>, Vec<_>) = form.terms.iter().partition(|term| self.slots.is_local(term.variable));
        let others = form.others.iter().map(|(other, weight)| Some((self.expression(other)?, *weight)));
        let mut lifted = Form { terms, others: others.collect::<Option<_>>()?, constant: form.constant };
        if local.is_empty() {
            return Some(lifted);
        }
        let last = *self.sequence.line.last()?;
        if local.iter().any(|term| self.slots.places(term.variable) != [last]) {
            return None;
        }
        let total = |&item: &Value| self.slots.try_items(&[last], &[item]).and_then(|_| self.slots.sum(&local));
        let totals: Vec<_> = self.items.iter().map(total).collect::<Option<_>>()?;
        let sign = totals.iter().map(|total| total.times[0]).all_equal_value().ok().filter(|sign| sign.abs() == 1)?;
        let offsets = totals.iter().map(|total| sign * total.constant).collect_vec();
        let ends = self
            .times
            .iter()
            .zip(&offsets)
            .map(|(&time, &offset)| Expression::call(Operator::Add, [time.into(), offset.into()]));
        lifted.others.push((Expression::call(Operator::Max, ends), sign));
        self.sequence.rises(&offsets).then_some(lifted)
    }

    fn expression(&mut self, expression: &Expression) -> Option<Expression> {
        let draft = self.draft;
        match expression {
            _ if expression.scope().into_iter().all(|variable| !self.slots.is_local(variable)) => {
                Some(expression.clone())
            }
            Expression::Variable(_) | Expression::Call(Operator::Add | Operator::Sub, _) => {
                Some(self.form(&Form::read([(expression, 1)], &|variable| draft.domain(variable))?)?.expression())
            }
            Expression::Call(operator, operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|operand| self.expression(operand)).collect::<Option<_>>()?;
                Some(Expression::call(*operator, operands))
            }
            Expression::Constant(_) | Expression::Parameter(_) => None,
        }
    }
}
