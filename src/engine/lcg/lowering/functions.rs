//! Minimum, element and arithmetic. Whatever is linear once a Boolean is known becomes guarded rows.

use itertools::Itertools;

use super::{Atom, Integer, Lowering};
use crate::engine::Encoder;
use crate::engine::lcg::propagators::{Arithmetic, Least, Product};
use crate::model::{Domain, Operator, Value};

/// Items times values. A larger element is propagated on bounds alone.
const LARGEST_ELEMENT_BY_VALUE: u64 = 1500;
const MOST_SECANTS: Value = 100;
const MOST_LISTED_REMAINDERS: u64 = 128;

impl Lowering {
    pub(super) fn minimum(&mut self, list: Vec<Integer>, result: Integer) {
        for &item in &list {
            let form = self.difference(result, item);
            self.at_most_zero(Atom::TRUE, form);
        }
        let (low, high) = self.bounds(result);
        if high - low <= 1 {
            for value in low..=high {
                self.clause(list.iter().map(|item| item.at_most(value)).chain([result.at_least(value + 1)]));
            }
            return;
        }
        self.propagator(Least::new(list.into_iter().map(|item| (Atom::TRUE, item)).collect(), result));
    }

    pub(super) fn element(&mut self, list: &[Integer], start: Value, index: Integer, result: Integer) {
        self.restrict(index, &Domain::range(start, start + list.len() as Value - 1));
        let items = (start..).zip(list).map(|(position, &item)| (self.equals(index, position), item));
        let items = items.filter(|item| item.0 != Atom::FALSE).collect_vec();
        let is_small = self.size(result).saturating_mul(items.len() as u64) <= LARGEST_ELEMENT_BY_VALUE;
        let is_small = is_small && !self.is_quantity(result);
        for &(is_chosen, item) in &items {
            let form = self.difference(item, result);
            self.zero(is_chosen, &form);
            if is_small && self.size(result) > 2 && !self.compare_by_value(&form, is_chosen, false) {
                let equality = self.fixed_value(item).map_or(Atom::TRUE, |value| self.equals(result, value));
                self.clause([!is_chosen, equality]);
            }
        }
        if items.len() > 1 {
            self.propagator(Least::new(items.iter().map(|&(is_chosen, item)| (is_chosen, -item)).collect(), -result));
            self.propagator(Least::new(items, result));
        }
    }

    pub(super) fn arithmetic(&mut self, operator: Operator, operands: &[Integer], result: Integer) {
        match (operator, operands) {
            (Operator::Abs, &[operand]) => self.absolute(operand, result),
            (Operator::Sqr, &[operand]) => {
                let (low, high) = self.bounds(operand);
                let magnitude = if low >= 0 { operand } else { self.range((0, high.max(-low))).into() };
                self.absolute(operand, magnitude);
                self.product([magnitude, magnitude], result);
                self.secants(operand, result);
            }
            (Operator::Mul, &[a, b]) => self.product([a, b], result),
            (Operator::Div | Operator::Mod, &[dividend, divisor])
                if let Some(divisor) = self.fixed_value(divisor).filter(|&divisor| divisor != 0) =>
            {
                self.division(operator, dividend, divisor, result)
            }
            _ => self.propagator(Arithmetic { operator, operands: [operands[0], operands[1]], result }),
        }
    }

    /// A square lies above the line through any two neighbouring points of it.
    fn secants(&mut self, operand: Integer, square: Integer) {
        let (low, high) = self.bounds(operand);
        for point in (low..high).step_by(((high - low) / MOST_SECANTS + 1) as usize) {
            let form = self.form([(2 * point + 1, operand), (-1, square)], -i128::from(point) * i128::from(point + 1));
            let row = self.row(Atom::TRUE, &form);
            self.formula.implied_rows.extend(row);
        }
    }

    fn absolute(&mut self, operand: Integer, result: Integer) {
        let (low, high) = self.bounds(operand);
        if low < 0 && high > 0 {
            self.clause([result.at_least(0)]);
            return self.minimum(vec![operand, -operand], -result);
        }
        let form = self.difference(if low >= 0 { operand } else { -operand }, result);
        self.zero(Atom::TRUE, &form);
    }

    fn product(&mut self, mut factors: [Integer; 2], mut result: Integer) {
        factors.sort_by_key(|&factor| self.size(factor));
        let [small, other] = factors;
        if self.size(small) <= 2 {
            let ((low, high), (other_low, other_high)) = (self.bounds(small), self.bounds(other));
            let [at_low, at_high] = [low, high].map(|value| self.form([(value, other), (-1, result)], 0));
            self.zero(small.at_most(low), &at_low);
            self.zero(small.at_least(high), &at_high);
            if other_low >= 0 || other_high <= 0 {
                let (under, over) = if other_low >= 0 { (at_low, at_high) } else { (at_high, at_low) };
                self.at_most_zero(Atom::TRUE, under);
                self.at_most_zero(Atom::TRUE, over.negated());
            }
            return;
        }
        for factor in factors.iter_mut().filter(|factor| self.bounds(**factor).1 <= 0) {
            *factor = -*factor;
            result = -result;
        }
        if factors.iter().all(|&factor| self.bounds(factor).0 >= 0) {
            self.propagator(Product { factors, result });
        } else {
            self.propagator(Arithmetic { operator: Operator::Mul, operands: factors, result });
        }
    }

    /// The quotient is truncated, so the remainder has the sign of the dividend.
    fn division(&mut self, operator: Operator, dividend: Integer, divisor: Value, result: Integer) {
        if operator == Operator::Mod && self.size(dividend) <= MOST_LISTED_REMAINDERS {
            let pairs = self.domain(dividend).values().map(|value| [value, value % divisor]).collect();
            return self.binary_relation([dividend, result], pairs);
        }
        let ((low, high), most) = (self.bounds(dividend), divisor.abs() - 1);
        let (quotient, remainder) = if operator == Operator::Div {
            (result, self.range((if low < 0 { -most } else { 0 }, if high > 0 { most } else { 0 })).into())
        } else {
            let (a, b) = (low / divisor, high / divisor);
            (self.range((a.min(b), a.max(b))).into(), result)
        };
        let form = self.form([(divisor, quotient), (1, remainder), (-1, dividend)], 0);
        self.zero(Atom::TRUE, &form);
        self.restrict(remainder, &Domain::range(-most, most));
        self.clause([dividend.at_most(-1), remainder.at_least(0)]);
        self.clause([dividend.at_least(1), remainder.at_most(0)]);
    }
}
