//! The one definition of what each constraint means. It is written to be read, not to be fast.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{BinLoads, Condition, Constraint, Expression, Extreme, IndexedList, List, Rank, Relation, Value};
use super::{Domain, Operator, WeightedSum, transposed};

impl Constraint {
    /// Whether it holds when variable `i` has `values[i]`. Only the variables of its scope are read.
    /// One that is left with no value does not hold.
    pub fn is_satisfied(&self, values: &[Value]) -> bool {
        self.holds(values).unwrap_or(false)
    }

    /// `None` when it has no value, because it needs a division by zero. A global constraint needs all its terms.
    pub fn truth(&self, values: &[Value]) -> Option<bool> {
        let holds = self.holds(values);
        if holds == Some(true) || matches!(self, Self::Intension(_) | Self::Sum(_)) || !self.operands().is_empty() {
            return holds;
        }
        let mut is_defined = true;
        self.for_each_term(&mut |term| is_defined &= term.evaluate(values).is_some());
        is_defined.then_some(false)
    }

    /// For a global constraint other than a sum, `None` may also mean false, as with an index out of range.
    fn holds(&self, values: &[Value]) -> Option<bool> {
        let truth = |part: &Self| part.truth(values);
        let all = |list: &List| evaluate_all(list, values);
        let matrix = |rows: &[List]| rows.iter().map(all).collect::<Option<Vec<_>>>();
        Some(match self {
            Self::Intension(predicate) => predicate.evaluate(values)? != 0,
            Self::Extension { list, table, polarity } => polarity.allows(table.position(&all(list)?).is_some()),
            Self::Member { term, values: set, polarity } => polarity.allows(set.contains(term.evaluate(values)?)),
            Self::Regular { list, automaton } => automaton.accepts(&all(list)?),
            Self::AllDifferent { list, except } => without(&all(list)?, except).all_unique(),
            Self::AllDifferentLists { lists, except } => without(&matrix(lists)?, except).all_unique(),
            Self::AllDifferentMatrix { rows, except } => {
                let rows = matrix(rows)?;
                rows.iter().chain(&transposed(&rows)).all(|line| without(line, except).all_unique())
            }
            Self::AllEqual { list, except } => without(&all(list)?, except).all_equal(),
            Self::AllEqualLists { lists, except } => without(&matrix(lists)?, except).all_equal(),
            Self::Ordered { list, lengths, relation } => {
                let (list, lengths) = (all(list)?, all(lengths)?);
                let gap = |position: usize| lengths.get(position).copied().unwrap_or(0);
                list.windows(2).enumerate().all(|(i, pair)| relation.holds(pair[0] + gap(i), pair[1]))
            }
            Self::Lex { lists, relation } => is_chain(&matrix(lists)?, *relation),
            Self::LexMatrix { rows, relation } => {
                let rows = matrix(rows)?;
                is_chain(&rows, *relation) && is_chain(&transposed(&rows), *relation)
            }
            Self::Precedence { list, values: order, covered } => {
                let list = all(list)?;
                let firsts = order.iter().map(|value| list.iter().position(|item| item == value)).collect_vec();
                firsts.iter().map(|first| first.unwrap_or(usize::MAX)).is_sorted()
                    && !(*covered && firsts.contains(&None))
            }
            Self::Sum(sum) => sum.holds(values)?,
            Self::Count { list, values: counted, condition } => {
                condition.holds(occurrences(&all(list)?, &all(counted)?), values)?
            }
            Self::NValues { list, except, condition } => {
                condition.holds(without(&all(list)?, except).unique().count() as Value, values)?
            }
            Self::NValuesLists { lists, except, condition } => {
                condition.holds(without(&matrix(lists)?, except).unique().count() as Value, values)?
            }
            Self::Cardinality { list, values: counted, occurs, closed } => {
                let (list, counted) = (all(list)?, all(counted)?);
                let counts = counted.iter().map(|&value| occurrences(&list, &[value]));
                all_meet(counts.zip(occurs), values)? && !(*closed && without(&list, &counted).next().is_some())
            }
            Self::Extremum { extreme, list, condition } => condition.holds(extreme.of(&all(list)?)?, values)?,
            Self::ExtremumIndex { extreme, list, rank, condition } => {
                let items = all(&list.items)?;
                let best = extreme.of(&items)?;
                let indexes =
                    rank.select(list.indexes().zip(items).filter(|&(_, item)| item == best).map(|pair| pair.0));
                indexes.into_iter().any(|index| condition.holds(index, values) == Some(true))
            }
            Self::Element { list, index, rank, condition } => {
                let meets = |&(_, item): &(Value, Value)| condition.holds(item, values) == Some(true);
                let indexes = rank.select(list.indexes().zip(all(&list.items)?).filter(meets).map(|pair| pair.0));
                match index {
                    Some(index) => indexes.contains(&index.evaluate(values)?),
                    None => !indexes.is_empty(),
                }
            }
            Self::ElementMatrix { rows, start, index, condition } => {
                let rows = matrix(rows)?;
                let row = at(&rows, start[0], index[0].evaluate(values)?)?;
                condition.holds(*at(row, start[1], index[1].evaluate(values)?)?, values)?
            }
            Self::Channel { first, second } => {
                let inverse = all(&second.items)?;
                first.indexes().zip(all(&first.items)?).all(|(i, j)| at(&inverse, second.start, j) == Some(&i))
            }
            Self::ChannelValue { list, value } => {
                let ones = list.indexes().zip(all(&list.items)?).filter(|&(_, item)| item == 1);
                ones.map(|(index, _)| index).eq([value.evaluate(values)?])
            }
            Self::Stretch { list, widths, patterns } => {
                let runs = all(list)?.into_iter().dedup_with_count().collect_vec();
                let fits = |&(width, value): &(usize, Value)| {
                    widths.iter().find(|entry| entry.0 == value).is_some_and(|entry| entry.1.contains(width as Value))
                };
                let mut changes = runs.windows(2).map(|pair| (pair[0].1, pair[1].1));
                runs.iter().all(fits) && patterns.as_ref().is_none_or(|known| changes.all(|pair| known.contains(&pair)))
            }
            Self::NoOverlap { origins, lengths, zero_ignored } => {
                let boxes = matrix(origins)?.into_iter().zip(matrix(lengths)?);
                let boxes = boxes.filter(|(_, lengths)| !(*zero_ignored && lengths.contains(&0))).collect_vec();
                boxes.iter().array_combinations().all(|[(a, a_lengths), (b, b_lengths)]| {
                    (0..a.len()).any(|d| a[d] + a_lengths[d] <= b[d] || b[d] + b_lengths[d] <= a[d])
                })
            }
            Self::Cumulative { origins, lengths, ends, heights, condition } => {
                let origins = all(origins)?;
                let finishes = origins.iter().zip(all(lengths)?).map(|(o, l)| o + l).collect_vec();
                let loads = load_profile(&origins, &finishes, &all(heights)?)?;
                (ends.is_empty() || all(ends)? == finishes) && all_meet(loads.iter().map(|&l| (l, condition)), values)?
            }
            Self::BinPacking { list, sizes, loads } => {
                let mut used = totals(all(list)?.into_iter().zip(sizes.iter().copied()))?;
                match loads {
                    BinLoads::Used(condition) => {
                        // The operand must be defined even when no bin is used.
                        condition.holds(0, values)?;
                        all_meet(used.values().map(|&load| (load, condition)), values)?
                    }
                    BinLoads::PerBin { start, conditions } => {
                        let loads = (*start..).zip(conditions).map(|(bin, c)| (used.remove(&bin).unwrap_or(0), c));
                        all_meet(loads, values)? && used.is_empty()
                    }
                }
            }
            Self::Knapsack { weight, profit } => weight.holds(values)? && profit.holds(values)?,
            Self::Flow { list, balance, arcs, cost } => {
                let moves = arcs.iter().zip(all(list)?).flat_map(|(&(from, to), flow)| [(from, flow), (to, -flow)]);
                let net = totals(moves)?;
                all(balance)?.iter().enumerate().all(|(node, balance)| net.get(&node).unwrap_or(&0) == balance)
                    && cost.as_ref().map_or(Some(true), |cost| cost.holds(values))?
            }
            Self::Circuit { list, size } => {
                let length = circuit_length(&all(&list.items)?, list.start)?;
                size.as_ref().map_or(Some(length), |size| size.evaluate(values))? == length
            }
            Self::Clause { literals } => all(literals)?.iter().any(|&literal| literal != 0),
            Self::Instantiation { list, values: expected } => all(list)? == *expected,
            Self::And(parts) => Operator::And.decide(parts.iter().map(truth))?,
            Self::Or(parts) => Operator::Or.decide(parts.iter().map(truth))?,
            Self::Xor(parts) => parts.iter().try_fold(false, |is_odd, part| Some(is_odd != truth(part)?))?,
            Self::Iff(parts) => parts.iter().map(truth).collect::<Option<Vec<_>>>()?.iter().all_equal(),
            Self::Not(part) => !truth(part)?,
            Self::IfThenElse { test, then, otherwise: None } => {
                Operator::Imp.decide([&**test, then].into_iter().map(truth))?
            }
            Self::IfThenElse { test, then, otherwise: Some(otherwise) } => {
                truth(if truth(test)? { then } else { otherwise })?
            }
            Self::Soft(cost) => cost.value(values).is_some(),
            Self::Unread { .. } => true,
        })
    }
}

impl WeightedSum {
    fn holds(&self, values: &[Value]) -> Option<bool> {
        let terms = weighted_values(&self.list, &self.coefficients, values);
        let total = terms.and_then(|terms| terms.into_iter().try_fold(0, Value::checked_add));
        if let Some(holds) = total.and_then(|total| self.condition.holds(total, values)) {
            return Some(holds);
        }
        // An item, the total or the operand may only have passed 64 bits, which an expression can.
        Some(self.as_expression().evaluate(values)? != 0)
    }

    /// An expression that is true where it holds.
    pub fn as_expression(&self) -> Expression {
        let total =
            Expression::call(Operator::Add, weighted(&self.list, &self.coefficients).into_iter().chain([0.into()]));
        let within = |set: &Domain| {
            let between = |&(low, high): &(Value, Value)| {
                Expression::call(Operator::Compare(Relation::LessOrEqual), [low.into(), total.clone(), high.into()])
            };
            if set.is_empty() {
                Expression::call(Operator::In, [total.clone()])
            } else {
                Expression::call(Operator::Or, set.intervals().iter().map(between))
            }
        };
        match &self.condition {
            Condition::Compare(relation, operand) => Expression::compare(total, *relation, operand.clone()),
            Condition::In(set) => within(set),
            Condition::NotIn(set) => Expression::call(Operator::Not, [within(set)]),
        }
    }
}

impl IndexedList {
    pub fn indexes(&self) -> std::ops::Range<Value> {
        self.start..self.start + self.items.len() as Value
    }
}

impl Extreme {
    fn of(self, values: &[Value]) -> Option<Value> {
        match self {
            Self::Minimum => values.iter().min().copied(),
            Self::Maximum => values.iter().max().copied(),
        }
    }
}

impl Rank {
    fn select(self, indexes: impl Iterator<Item = Value>) -> Vec<Value> {
        match self {
            Self::Any => indexes.collect(),
            Self::First => indexes.take(1).collect(),
            Self::Last => indexes.last().into_iter().collect(),
        }
    }
}

pub fn evaluate_all(list: &[Expression], values: &[Value]) -> Option<Vec<Value>> {
    list.iter().map(|term| term.evaluate(values)).collect()
}

/// Each item times its coefficient.
pub fn weighted(list: &[Expression], coefficients: &[Expression]) -> List {
    let weigh = |(position, item): (usize, &Expression)| match coefficients.get(position) {
        None | Some(Expression::Constant(1)) => item.clone(),
        Some(coefficient) => Expression::call(Operator::Mul, [item.clone(), coefficient.clone()]),
    };
    list.iter().enumerate().map(weigh).collect()
}

pub(super) fn weighted_values(
    list: &[Expression],
    coefficients: &[Expression],
    values: &[Value],
) -> Option<Vec<Value>> {
    let coefficient = |position: usize| coefficients.get(position).map_or(Some(1), |c| c.evaluate(values));
    list.iter().enumerate().map(|(position, term)| term.evaluate(values)?.checked_mul(coefficient(position)?)).collect()
}

fn without<'a, T: PartialEq>(items: &'a [T], except: &'a [T]) -> impl Iterator<Item = &'a T> {
    items.iter().filter(|item| !except.contains(item))
}

fn occurrences(list: &[Value], counted: &[Value]) -> Value {
    list.iter().filter(|item| counted.contains(item)).count() as Value
}

fn is_chain(lists: &[Vec<Value>], relation: Relation) -> bool {
    lists.windows(2).all(|pair| relation.holds(&pair[0], &pair[1]))
}

fn at<T>(items: &[T], start: Value, index: Value) -> Option<&T> {
    items.get(usize::try_from(index.checked_sub(start)?).ok()?)
}

fn all_meet<'a>(mut pairs: impl Iterator<Item = (Value, &'a Condition)>, values: &[Value]) -> Option<bool> {
    pairs.try_fold(true, |all, (subject, condition)| Some(all & condition.holds(subject, values)?))
}

fn totals<K: Ord>(amounts: impl Iterator<Item = (K, Value)>) -> Option<BTreeMap<K, Value>> {
    let mut totals = BTreeMap::new();
    for (key, amount) in amounts {
        let total: &mut Value = totals.entry(key).or_default();
        *total = total.checked_add(amount)?;
    }
    Some(totals)
}

/// Each level that the load takes over time, with the 0 from before the first task.
fn load_profile(origins: &[Value], finishes: &[Value], heights: &[Value]) -> Option<Vec<Value>> {
    let running = (0..origins.len()).filter(|&task| origins[task] < finishes[task]);
    let steps = totals(running.flat_map(|task| [(origins[task], heights[task]), (finishes[task], -heights[task])]))?;
    let mut loads: Vec<Value> = vec![0];
    for step in steps.into_values() {
        loads.push(loads.last()?.checked_add(step)?);
    }
    Some(loads)
}

/// The length of the one cycle through all the nodes that do not loop on themselves.
fn circuit_length(successors: &[Value], start: Value) -> Option<Value> {
    let members = (start..).zip(successors).filter(|(node, next)| node != *next).map(|(node, _)| node).collect_vec();
    let first = *members.first()?;
    let walk = std::iter::successors(Some(first), |&node| at(successors, start, node).copied());
    let length = walk.skip(1).take(members.len()).position(|node| node == first)? + 1;
    (length == members.len()).then_some(length as Value)
}
