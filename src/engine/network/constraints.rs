//! Which primitives each form of constraint becomes.

use std::sync::Arc;

use itertools::Itertools;

use super::logic::{all_of, any_of, equality, negation, sum_of};
use super::{Builder, Order, Primitive};
use crate::engine::Literal;
use crate::model::{Condition, Constraint, Domain, Expression, List, Operator, Polarity, Relation, WeightedSum};
use crate::model::{Cost, Extreme, Magnitudes, Overflow, Value, transposed, weighted};

fn lists_equal(first: &[Expression], second: impl IntoIterator<Item = Expression>) -> Expression {
    all_of(first.iter().zip(second).map(|(a, b)| equality(a.clone(), b)))
}

fn is_excepted(list: &[Expression], except: &[Vec<Value>]) -> Expression {
    any_of(except.iter().map(|tuple| lists_equal(list, tuple.iter().map(|&value| value.into()))))
}

impl Builder {
    pub fn post(&mut self, constraint: &Constraint) {
        use Constraint::*;
        match constraint {
            And(parts) => {
                for part in parts {
                    self.post(part);
                }
            }
            Or(_) | Xor(_) | Iff(_) | Not(_) | IfThenElse { .. } => {
                let statement = self.statement(constraint);
                self.require_satisfied(&statement);
            }
            Unread { .. } => {}
            _ if self.is_wide(constraint) => {
                let truth = self.check(constraint);
                self.require_clause([truth]);
            }
            Intension(predicate) => self.require_satisfied(&predicate.expanded()),
            Soft(cost) if let Cost::Function(function) = &**cost => self.require_defined(&function.expanded()),
            _ => {
                constraint.for_each_term(&mut |term| self.require_defined(term));
                self.post_global(constraint);
            }
        }
    }

    /// Whether its arithmetic could pass what an auxiliary variable holds.
    fn is_wide(&self, constraint: &Constraint) -> bool {
        Magnitudes::new(&|variable| self.bounds(variable)).overflow(constraint) >= Overflow::Wide
    }

    fn post_global(&mut self, constraint: &Constraint) {
        use Constraint::*;
        match constraint {
            Extension { list, table, polarity } => {
                let variables = self.variables(list);
                self.require_table(variables, Arc::clone(table), *polarity);
            }
            Member { term, values, polarity } => {
                let variable = self.variable(term);
                self.require_member(variable, values, *polarity);
            }
            Regular { list, automaton } => {
                let list = self.variables(list);
                self.require(Primitive::Regular { list, automaton: Arc::clone(automaton) });
            }
            Stretch { list, widths, patterns } => self.post_stretch(list, widths, patterns.as_deref()),
            AllDifferent { list, except } => self.post_all_different(list, except),
            AllDifferentMatrix { rows, except } => {
                for line in rows.iter().chain(&transposed(rows)) {
                    self.post_all_different(line, except);
                }
            }
            AllDifferentLists { lists, except } => {
                for [first, second] in lists.iter().array_combinations() {
                    let differ = negation(lists_equal(first, second.clone()));
                    self.require_true(&if except.is_empty() {
                        differ
                    } else {
                        any_of([is_excepted(first, except), differ])
                    });
                }
            }
            AllEqual { list, except } => self.post_all_equal(list, except),
            AllEqualLists { lists, except } if except.is_empty() => {
                for column in &transposed(lists) {
                    self.post_all_equal(column, &[]);
                }
            }
            AllEqualLists { lists, except } => {
                let count = self.distinct_tuples(lists, except);
                self.require_comparison(&count, Relation::LessOrEqual, &1.into());
            }
            NValuesLists { lists, except, condition } => {
                let count = self.distinct_tuples(lists, except);
                self.require_condition(&count, condition);
            }
            Ordered { list, lengths, relation } => {
                for (position, (item, next)) in list.iter().tuple_windows().enumerate() {
                    self.require_comparison(
                        &sum_of([item].into_iter().chain(lengths.get(position)).cloned()),
                        *relation,
                        next,
                    );
                }
            }
            Lex { lists, relation } => self.post_lex(lists, *relation),
            LexMatrix { rows, relation } => {
                self.post_lex(rows, *relation);
                self.post_lex(&transposed(rows), *relation);
            }
            Precedence { list, values, covered } => {
                self.post_precedence(list, values, if *covered { values.last() } else { None })
            }
            Sum(sum) => self.post_sum(sum),
            Knapsack { weight, profit } => {
                for sum in [weight, profit] {
                    self.post_sum(sum);
                }
            }
            Flow { list, balance, arcs, cost } => {
                let mut net = vec![Vec::new(); balance.len()];
                for (flow, &(from, to)) in list.iter().zip(arcs) {
                    net[from].push(flow.clone());
                    net[to].push(Expression::call(Operator::Neg, [flow.clone()]));
                }
                for (net, b) in net.into_iter().zip(balance) {
                    self.require_comparison(&sum_of(net), Relation::Equal, b);
                }
                if let Some(cost) = cost {
                    self.post_sum(cost);
                }
            }
            Count { list, values, condition } => {
                let count = self.occurrences(list, values);
                self.require_condition(&count, condition);
            }
            NValues { list, except, condition } => {
                let count = self.distinct_values(list, except);
                self.require_condition(&count.into(), condition);
            }
            Cardinality { list, values, occurs, closed } => {
                self.post_cardinality(list, values, occurs);
                if *closed {
                    for item in list {
                        self.require_among(item, values);
                    }
                }
            }
            Extremum { extreme, list, condition } => self.post_extremum(*extreme, list, condition),
            ExtremumIndex { extreme, list, rank, condition } => {
                self.post_extremum_index(*extreme, list, *rank, condition)
            }
            Element { list, index, rank, condition } => self.post_element(list, index.as_ref(), *rank, condition),
            ElementMatrix { rows, start, index, condition } => self.post_element_matrix(rows, *start, index, condition),
            Channel { first, second } => self.post_channel(first, second),
            ChannelValue { list, value } => self.post_channel_value(list, value),
            NoOverlap { origins, lengths, zero_ignored } => self.post_no_overlap(origins, lengths, *zero_ignored),
            Cumulative { origins, lengths, ends, heights, condition } => {
                for ((origin, length), end) in origins.iter().zip(lengths).zip(ends) {
                    self.require_comparison(&sum_of([origin.clone(), length.clone()]), Relation::Equal, end);
                }
                self.post_cumulative([origins, lengths, heights], condition);
            }
            BinPacking { list, sizes, loads } => self.post_bin_packing(list, sizes, loads),
            Circuit { list, size } => self.post_circuit(list, size.as_ref()),
            Clause { literals } => self.require_true(&any_of(literals.iter().cloned())),
            Instantiation { list, values } => {
                for (item, &v) in list.iter().zip(values) {
                    self.require_comparison(item, Relation::Equal, &v.into());
                }
            }
            Soft(cost) => self.forbid_infinite_costs(cost),
            Intension(_) | And(_) | Or(_) | Xor(_) | Iff(_) | Not(_) | IfThenElse { .. } | Unread { .. } => {
                self.post(constraint)
            }
        }
    }

    fn post_sum(&mut self, sum: &WeightedSum) {
        self.require_condition(&sum_of(weighted(&sum.list, &sum.coefficients)), &sum.condition);
    }

    fn post_extremum(&mut self, extreme: Extreme, list: &[Expression], condition: &Condition) {
        use Relation::*;
        match (extreme, condition) {
            _ if list.is_empty() => self.require_clause([]),
            (Extreme::Maximum, Condition::Compare(Less | LessOrEqual, _))
            | (Extreme::Minimum, Condition::Compare(Greater | GreaterOrEqual, _)) => {
                for item in list {
                    self.require_condition(item, condition);
                }
            }
            _ => {
                let list = self.variables(list);
                let result = self.extremum(extreme, list);
                self.require_condition(&result.into(), condition);
            }
        }
    }

    fn post_all_equal(&mut self, list: &[Expression], except: &[Value]) {
        if except.is_empty() {
            for (a, b) in list.iter().tuple_windows() {
                self.require_comparison(a, Relation::Equal, b);
            }
            return;
        }
        let count = self.distinct_values(list, except);
        self.require_member(count, &Domain::range(0, 1), Polarity::Supports);
    }

    /// Each list counts unless it is excepted, or equal to an earlier one.
    fn distinct_tuples(&mut self, lists: &[List], except: &[Vec<Value>]) -> Expression {
        let mut counted = Vec::new();
        for (position, list) in lists.iter().enumerate() {
            let repeats = lists[..position].iter().map(|earlier| lists_equal(list, earlier.clone()));
            counted.push(self.variable(&negation(any_of(repeats.chain([is_excepted(list, except)])))).into());
        }
        sum_of(counted)
    }

    fn post_lex(&mut self, lists: &[List], relation: Relation) {
        let order = if matches!(relation, Relation::Less | Relation::Greater) { Order::Strict } else { Order::Weak };
        for (mut smaller, mut larger) in lists.iter().tuple_windows() {
            if matches!(relation, Relation::Greater | Relation::GreaterOrEqual) {
                std::mem::swap(&mut smaller, &mut larger);
            }
            let (smaller, larger) = (self.variables(smaller), self.variables(larger));
            self.require(Primitive::Lex { smaller, larger, order });
        }
    }

    /// An expression with the truth of `constraint`, and with no value where that has none.
    fn statement(&mut self, constraint: &Constraint) -> Expression {
        let mut parts = constraint.operands().into_iter().map(|part| self.statement(part)).collect_vec();
        match constraint {
            Constraint::And(_) => all_of(parts),
            Constraint::Or(_) => any_of(parts),
            Constraint::Xor(_) => Expression::call(Operator::Xor, parts),
            Constraint::Iff(_) => Expression::call(Operator::Iff, parts),
            Constraint::Not(_) => Expression::call(Operator::Not, parts),
            Constraint::IfThenElse { otherwise: None, .. } => Expression::call(Operator::Imp, parts),
            Constraint::IfThenElse { test, .. } if parts[0].may_be_undefined() || !test.operands().is_empty() => {
                Expression::call(Operator::If, parts)
            }
            // Two clauses filter better, but they repeat the test.
            Constraint::IfThenElse { .. } => {
                let otherwise = any_of([parts[0].clone(), parts.remove(2)]);
                all_of([otherwise, Expression::call(Operator::Imp, parts)])
            }
            _ if self.is_wide(constraint) => self.wide_statement(constraint),
            _ => self.single_statement(constraint),
        }
    }

    fn single_statement(&mut self, constraint: &Constraint) -> Expression {
        if let Constraint::Intension(predicate) = constraint {
            return predicate.expanded();
        }
        let mut conditions = Vec::new();
        constraint.for_each_term(&mut |term| conditions.extend(self.definedness(term)));
        let truth = match constraint {
            Constraint::Clause { literals } => any_of(literals.iter().cloned()),
            Constraint::Instantiation { list, values } => lists_equal(list, values.iter().map(|&v| v.into())),
            Constraint::Sum(sum) => self.meets(&sum_of(weighted(&sum.list, &sum.coefficients)), &sum.condition),
            Constraint::Count { list, values, condition } => {
                let count = self.occurrences(list, values);
                self.meets(&count, condition)
            }
            // This is right for any constraint. The forms above only filter better.
            _ => self.checked_truth(constraint).variable.into(),
        };
        if conditions.is_empty() { truth } else { self.partial(&truth, &all_of(conditions)) }
    }

    fn wide_statement(&mut self, constraint: &Constraint) -> Expression {
        let is_true = self.check(constraint).variable.into();
        if !constraint.may_be_undefined() {
            return is_true;
        }
        let is_false = self.check(&Constraint::Not(Box::new(constraint.clone()))).variable.into();
        self.partial(&is_true, &any_of([is_true.clone(), is_false]))
    }

    /// `truth` where `is_defined` holds. Elsewhere it divides by zero, and so has no value.
    fn partial(&mut self, truth: &Expression, is_defined: &Expression) -> Expression {
        Expression::call(Operator::Div, [self.variable(truth).into(), self.variable(is_defined).into()])
    }

    /// The truth of any constraint: its propagators run while it is true, and a check decides it at the end.
    fn checked_truth(&mut self, constraint: &Constraint) -> Literal {
        let truth = self.check(constraint);
        let outer = self.guard.replace(truth);
        self.post(constraint);
        self.guard = outer;
        truth
    }

    /// A literal that is true where `constraint` is satisfied, by the model's own definition.
    fn check(&mut self, constraint: &Constraint) -> Literal {
        let truth = self.new_literal();
        self.define(Primitive::Check { constraint: Arc::new(constraint.clone()), truth });
        truth
    }
}
