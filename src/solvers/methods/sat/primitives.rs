//! Each primitive as clauses. `None` means that it is too large, and is left to be checked on each candidate.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::formula::{FALSE, Lit, TRUE};
use super::integers::Integers;
use super::terms::Term;
use crate::engine::Encoder;
use crate::engine::network::{Comparison, Linear, Order, Primitive};
use crate::model::{Domain, Extreme, Operator, Value, VariableId};

/// The most combinations of values that one primitive is written out over.
pub const MOST_COMBINATIONS: usize = 400_000;
/// With more values than this in an item or the result, an element is written on their bounds.
const LARGEST_ELEMENT_BY_VALUE: u64 = 200;

impl Integers {
    pub fn encode(&mut self, primitive: &Primitive) -> Option<()> {
        match primitive {
            Primitive::Clause(literals) => {
                let clause = literals.iter().map(|&literal| self.literal(literal)).collect_vec();
                self.formula.require(&clause);
            }
            Primitive::Member { variable, values } => self.restrict(*variable, values),
            Primitive::Table { variables, table, polarity } => self.table(variables, table, *polarity)?,
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Arithmetic { operator, operands, result } => self.arithmetic(*operator, operands, *result)?,
            Primitive::Extremum { extreme, list, result } => self.extremum(*extreme, list, *result),
            Primitive::Element { list, start, index, result } => self.element(list, *start, *index, *result)?,
            Primitive::AllDifferent { list, except } if self.have_few_values(list) => {
                self.all_different_by_value(list, except)
            }
            Primitive::NValues { list, except, result } if self.have_few_values(list) => {
                self.n_values_by_value(list, except, *result)
            }
            Primitive::Count { list, values, result } => self.count(list, values, *result),
            Primitive::BinLoads { items, sizes, start, loads } if items.len() * loads.len() <= MOST_COMBINATIONS => {
                self.bin_loads(items, sizes, *start, loads)
            }
            Primitive::Regular { list, automaton }
                if list.len() * automaton.transitions.len() <= 4 * MOST_COMBINATIONS =>
            {
                self.formula.spend(10 * list.len() * (automaton.transitions.len() + automaton.state_count));
                self.regular(list, automaton)?
            }
            Primitive::Lex { smaller, larger, order } => self.lex(smaller, larger, *order),
            Primitive::Precedence { list, values } if list.len() * values.len() <= MOST_COMBINATIONS => {
                self.precedence(list, values)
            }
            Primitive::Cumulative { tasks, capacity } => self.cumulative(tasks, *capacity)?,
            Primitive::AllDifferent { .. }
            | Primitive::NValues { .. }
            | Primitive::BinLoads { .. }
            | Primitive::Regular { .. }
            | Primitive::Precedence { .. }
            | Primitive::Circuit { .. }
            | Primitive::Check { .. } => return None,
        }
        Some(())
    }

    /// `Σ factor · variable ≤ limit`, unless `escape`.
    pub fn inequality(&mut self, terms: &[(Value, VariableId)], limit: i128, escape: Lit) {
        self.require_sum_at_most(
            terms.iter().map(|&(factor, variable)| Term::Scaled(factor, variable)).collect(),
            limit,
            escape,
        );
    }

    fn linear(&mut self, linear: &Linear) {
        let truth = linear.truth.map_or(TRUE, |truth| self.literal(truth));
        let (terms, limit) = (&linear.terms, linear.constant);
        let negated = terms.iter().map(|&(factor, variable)| (-factor, variable)).collect_vec();
        if linear.comparison == Comparison::AtMost {
            self.inequality(terms, limit, -truth);
            return self.inequality(&negated, -limit - 1, truth);
        }
        let is_equal = if linear.comparison == Comparison::Equal { truth } else { -truth };
        if let Some((left, right, offset)) = linear.as_offset()
            && self.equate_by_values(left, right, offset, is_equal).is_some()
        {
            return;
        }
        self.inequality(terms, limit, -is_equal);
        self.inequality(&negated, -limit, -is_equal);
        if is_equal != TRUE {
            let (below, above) = (self.formula.fresh(), self.formula.fresh());
            self.formula.require(&[is_equal, below, above]);
            self.inequality(terms, limit - 1, -below);
            self.inequality(&negated, -limit - 1, -above);
        }
    }

    /// `is_equal` says whether `left = right + offset`. A plain equation on large domains is left to the bounds.
    fn equate_by_values(&mut self, left: VariableId, right: VariableId, offset: Value, is_equal: Lit) -> Option<()> {
        let (left_values, right_values) = (self.values(left)?, self.values(right)?);
        if is_equal == TRUE && left_values.len().max(right_values.len()) > 64 {
            return None;
        }
        for value in
            left_values.iter().copied().merge(right_values.iter().map(|value| value.saturating_add(offset))).dedup()
        {
            let (a, b) = (self.equals(left, value), self.equals(right, value.saturating_sub(offset)));
            for clause in &[[-is_equal, -a, b], [-is_equal, a, -b], [is_equal, -a, -b]] {
                self.formula.require(clause);
            }
        }
        Some(())
    }

    fn have_few_values(&self, list: &[VariableId]) -> bool {
        let count = list.iter().map(|&variable| self.size(variable)).fold(0, u64::saturating_add);
        count <= MOST_COMBINATIONS as u64 && list.iter().all(|&variable| self.values(variable).is_some())
    }

    fn arithmetic(&mut self, operator: Operator, operands: &[VariableId], result: VariableId) -> Option<()> {
        if operator == Operator::Mul
            && let [a, b] = *operands
            && let Some((few, other)) =
                [(a, b), (b, a)].into_iter().find(|pair| self.size(pair.0) <= 2 && pair.0 != pair.1)
        {
            for &factor in self.values(few)?.iter() {
                let escape = -self.equals(few, factor);
                for sign in [1, -1] {
                    let terms =
                        [(sign * factor, other), (-sign, result)].into_iter().filter(|term| term.0 != 0).collect_vec();
                    self.inequality(&terms, 0, escape);
                }
            }
            return Some(());
        }
        let lists: Vec<_> = operands.iter().map(|&operand| self.values(operand)).collect::<Option<_>>()?;
        (lists.iter().map(|values| values.len()).product::<usize>() <= MOST_COMBINATIONS).then_some(())?;
        for values in lists.iter().map(|values| values.iter().copied()).multi_cartesian_product() {
            let mut clause =
                operands.iter().zip(&values).map(|(&operand, &value)| -self.equals(operand, value)).collect_vec();
            clause.push(self.equals(result, operator.apply(&values).unwrap_or(0)));
            self.formula.require(&clause);
        }
        Some(())
    }

    fn extremum(&mut self, extreme: Extreme, list: &[VariableId], result: VariableId) {
        let sign = if extreme == Extreme::Maximum { 1 } else { -1 };
        for &item in list {
            self.inequality(&[(sign, item), (-sign, result)], 0, FALSE);
        }
        let Some(values) = self.values(result) else {
            let reaches = list.iter().map(|_| self.formula.fresh()).collect_vec();
            self.formula.require(&reaches);
            for (&item, reaches) in list.iter().zip(reaches) {
                self.inequality(&[(-sign, item), (sign, result)], 0, -reaches);
            }
            return;
        };
        for &value in values.iter() {
            let mut reaches = |variable| {
                if extreme == Extreme::Maximum {
                    -self.at_most(variable, value - 1)
                } else {
                    self.at_most(variable, value)
                }
            };
            let clause = [-reaches(result)].into_iter().chain(list.iter().map(|&item| reaches(item))).collect_vec();
            self.formula.require(&clause);
        }
    }

    fn element(&mut self, list: &[VariableId], start: Value, index: VariableId, result: VariableId) -> Option<()> {
        self.restrict(index, &Domain::range(start, start + list.len() as Value - 1));
        let items = (start..)
            .zip(list)
            .map(|(position, &item)| (self.equals(index, position), item))
            .filter(|item| item.0 != FALSE)
            .collect_vec();
        let largest_item = items.iter().map(|item| self.size(item.1)).max().unwrap_or(1);
        let is_by_value = largest_item == 1 || largest_item.max(self.size(result)) <= LARGEST_ELEMENT_BY_VALUE;
        let (Some(results), true) = (self.values(result), is_by_value) else {
            for (sign, &(chosen, item)) in [1, -1].into_iter().cartesian_product(&items) {
                self.inequality(&[(sign, item), (-sign, result)], 0, -chosen);
            }
            return Some(());
        };
        let mut offers = FxHashMap::<Value, Vec<Lit>>::default();
        for (chosen, item) in items {
            for &value in self.values(item)?.iter() {
                let (has, is) = (self.equals(item, value), self.equals(result, value));
                self.formula.require(&[-chosen, -has, is]);
                self.formula.require(&[-chosen, has, -is]);
                offers.entry(value).or_default().push(chosen);
            }
        }
        for &value in results.iter() {
            let clause = [offers.remove(&value).unwrap_or_default(), vec![-self.equals(result, value)]].concat();
            self.formula.require(&clause);
        }
        Some(())
    }

    fn lex(&mut self, smaller: &[VariableId], larger: &[VariableId], order: Order) {
        let mut is_undecided = TRUE;
        for (&a, &b) in smaller.iter().zip(larger) {
            let stays_undecided = self.formula.fresh();
            self.inequality(&[(1, a), (-1, b)], 0, -is_undecided);
            self.formula.escapes.push(stays_undecided);
            self.inequality(&[(1, a), (-1, b)], -1, -is_undecided);
            self.formula.escapes.pop();
            is_undecided = stays_undecided;
        }
        if order == Order::Strict {
            self.formula.require(&[-is_undecided]);
        }
    }
}
