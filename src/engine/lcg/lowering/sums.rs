//! Linear comparisons. Each becomes the cheapest thing that says as much: nothing, a clause, a group or a row.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Atom, Integer, LARGEST_FORMULA, Lowering, View};
use crate::engine::Encoder;
use crate::engine::lcg::Row;
use crate::engine::network::{Comparison, Linear};
use crate::model::Value;

/// Two variables with no more values than this are compared value by value.
const COMPARED_BY_VALUE: u64 = 64;

/// `Σ coefficient · view + constant`. The coefficients are positive, and the variables distinct, open and in order.
#[derive(Clone)]
pub(super) struct Form {
    pub terms: Vec<(i128, View)>,
    pub constant: i128,
}

impl Form {
    pub fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|&(factor, view)| (factor, -view)).collect(), constant: -self.constant }
    }

    fn plus(&self, constant: i128) -> Self {
        Self { terms: self.terms.clone(), constant: self.constant + constant }
    }
}

impl Lowering {
    pub(super) fn form(&mut self, parts: impl IntoIterator<Item = (Value, Integer)>, mut constant: i128) -> Form {
        let mut signed = Vec::new();
        for (factor, integer) in parts {
            let fixed = self.fixed_value(integer);
            constant += i128::from(factor) * i128::from(fixed.unwrap_or(integer.offset));
            if fixed.is_none() {
                let coefficient = i128::from(factor) * i128::from(integer.view.signed(integer.scale));
                signed.push((integer.view.variable(), coefficient));
            }
        }
        self.meter.spend(30 + 10 * signed.len());
        signed.sort_unstable_by_key(|term| term.0);
        let merged = signed.into_iter().coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) });
        let terms = merged.map(|(variable, factor)| View::term(factor, variable));
        Form { terms: terms.filter(|term| term.0 != 0).collect(), constant }
    }

    pub(super) fn difference(&mut self, a: Integer, b: Integer) -> Form {
        self.form([(1, a), (-1, b)], 0)
    }

    pub(super) fn span(&self, (coefficient, view): (i128, View)) -> i128 {
        coefficient * i128::from(self.formula.upper(view) - self.formula.lower(view))
    }

    pub(super) fn least(&self, form: &Form) -> i128 {
        form.constant + form.terms.iter().map(|&(c, view)| c * i128::from(self.formula.lower(view))).sum::<i128>()
    }

    pub(super) fn linear(&mut self, linear: &Linear) {
        let parts = linear.terms.iter().map(|&(factor, variable)| (factor, self.integer(variable))).collect_vec();
        let form = self.form(parts, -linear.constant);
        let truth = linear.truth.map_or(Atom::TRUE, |truth| self.atom(truth));
        match linear.comparison {
            Comparison::AtMost => self.reify_at_most_zero(&form, truth),
            Comparison::Equal => self.reify_zero(&form, truth),
            Comparison::NotEqual => self.reify_zero(&form, !truth),
        }
    }

    fn reify_at_most_zero(&mut self, form: &Form, truth: Atom) {
        self.at_most_zero(truth, form.clone());
        if self.truth(truth) != Some(true) {
            self.at_most_zero(!truth, form.negated().plus(1));
        }
    }

    pub(super) fn is_less(&mut self, a: Integer, b: Integer) -> Atom {
        let (form, truth) = (self.difference(a, b).plus(1), self.boolean());
        self.reify_at_most_zero(&form, truth);
        truth
    }

    pub(super) fn zero(&mut self, guard: Atom, form: &Form) {
        if self.truth(guard) == Some(true) && !form.terms.is_empty() {
            self.equations.push(form.clone());
        }
        self.at_most_zero(guard, form.clone());
        self.at_most_zero(guard, form.negated());
    }

    /// Whether `coefficient · view` is `total`.
    fn multiple_equals(&mut self, (coefficient, view): (i128, View), total: i128) -> Atom {
        match Value::try_from(total / coefficient) {
            Ok(value) if total % coefficient == 0 => self.equals(view.into(), value),
            _ => Atom::FALSE,
        }
    }

    pub(super) fn reify_zero(&mut self, form: &Form, truth: Atom) {
        if let [(coefficient, view)] = form.terms[..] {
            let equality = self.multiple_equals((coefficient, view), -form.constant);
            self.clause([!truth, equality]);
            return self.clause([truth, !equality]);
        }
        self.zero(truth, form);
        if self.compare_by_value(form, truth, true) || self.truth(truth) == Some(true) {
            return;
        }
        let (is_under, is_over) = (self.boolean(), self.boolean());
        self.reify_at_most_zero(&form.plus(1), is_under);
        self.reify_at_most_zero(&form.negated().plus(1), is_over);
        self.clause([truth, is_under, is_over]);
        self.at_most_one(vec![truth, is_under, is_over]);
    }

    /// States on the values of two small variables that `truth` implies that the form is 0, and perhaps the converse.
    /// Gives whether it did.
    pub(super) fn compare_by_value(&mut self, form: &Form, truth: Atom, is_equivalent: bool) -> bool {
        let [first, second] = form.terms[..] else { return false };
        let sizes = [first, second].map(|term| self.size(term.1.into()));
        let is_required = self.truth(truth) != Some(false);
        let size = if is_required { sizes[0].max(sizes[1]) } else { sizes[0].min(sizes[1]) };
        if size > COMPARED_BY_VALUE
            || (is_required && self.is_quantity(first.1.into()) && self.is_quantity(second.1.into()))
        {
            return false;
        }
        let (smaller, larger) = if sizes[0] <= sizes[1] { (first, second) } else { (second, first) };
        let directions = [(smaller, larger, is_equivalent), (larger, smaller, false)];
        for (own, other, has_converse) in directions.into_iter().take(if is_required { 2 } else { 1 }) {
            for value in self.domain(own.1.into()).values() {
                let rest = -form.constant - own.0 * i128::from(value);
                let theirs = self.multiple_equals(other, rest);
                let ours = self.equals(own.1.into(), value);
                self.clause([!truth, !ours, theirs]);
                if has_converse {
                    self.clause([truth, !ours, !theirs]);
                }
            }
        }
        true
    }

    pub(super) fn at_most_zero(&mut self, guard: Atom, mut form: Form) {
        let slack = -self.least(&form);
        let excess = form.terms.iter().map(|&term| self.span(term)).sum::<i128>() - slack;
        if excess <= 0 || self.truth(guard) == Some(false) {
            return;
        }
        if slack < 0 {
            return self.clause([!guard]);
        }
        // One step down from its greatest value satisfies the row for any larger coefficient too.
        for (coefficient, view) in form.terms.iter_mut().filter(|term| term.0 > excess) {
            form.constant += (*coefficient - excess) * i128::from(self.formula.upper(*view));
            *coefficient = excess;
        }
        let (slack, formula) = (-self.least(&form), &self.formula);
        let is_raised = |&(_, view): &(i128, View)| view.at_least(formula.lower(view) + 1);
        if form.terms.iter().all(|term| term.0 == excess) {
            let lowered = form.terms.iter().map(|&(_, view)| view.at_most(formula.upper(view) - 1)).collect_vec();
            return self.clause(lowered.into_iter().chain([!guard]));
        }
        if slack == 0 || form.terms.len() == 1 {
            let bound = |&(c, view): &(i128, View)| view.at_most(formula.lower(view) + (slack / c) as Value);
            for atom in form.terms.iter().map(bound).collect_vec() {
                self.clause([!guard, atom]);
            }
            return;
        }
        let is_half_or_more = |&(c, view): &(i128, View)| formula.is_boolean(view) && c <= slack && 2 * c > slack;
        if self.truth(guard).is_some() && form.terms.iter().all(is_half_or_more) {
            return self.at_most_one(form.terms.iter().map(is_raised).collect());
        }
        let Some(row) = self.row(guard, &form) else {
            self.size = LARGEST_FORMULA + 1;
            return;
        };
        self.grow(4 + row.terms.len());
        let rows = &mut self.formula.rows;
        let index = *self.row_index.entry((row.guard, row.terms.clone())).or_insert(rows.len());
        match rows.get_mut(index) {
            Some(twin) => twin.limit = twin.limit.min(row.limit),
            None => rows.push(row),
        }
    }

    /// `None` if a coefficient passes 64 bits.
    pub(super) fn row(&self, guard: Atom, form: &Form) -> Option<Row> {
        let divisor = form.terms.iter().fold(0, |divisor, term| num_integer::gcd(divisor, term.0)).max(1);
        let terms =
            form.terms.iter().map(|&(coefficient, view)| Some(((coefficient / divisor).try_into().ok()?, view)));
        let guard = if self.truth(guard) == Some(true) { Atom::TRUE } else { guard };
        Some(Row { guard, terms: terms.collect::<Option<_>>()?, limit: (-form.constant).div_euclid(divisor) })
    }

    /// Two rows that bound one sum from opposite sides, with no room between them, exclude each other.
    pub(super) fn relate_comparisons(&mut self) {
        let mut by_terms: FxHashMap<_, Vec<_>> = FxHashMap::default();
        let short = || self.formula.rows.iter().filter(|row| row.terms.len() == 2);
        for row in short() {
            self.meter.spend(40);
            by_terms.entry([row.terms[0], row.terms[1]]).or_default().push((row.limit, row.guard));
        }
        for rows in by_terms.values_mut() {
            rows.sort_unstable();
        }
        let mut pairs = Vec::new();
        for row in short() {
            let opposite = [0, 1].map(|index| (row.terms[index].0, -row.terms[index].1));
            let others = by_terms.get(&opposite).map_or(&[][..], Vec::as_slice);
            let excluded = &others[..others.partition_point(|other| other.0 + row.limit < 0)];
            pairs.extend(
                excluded.iter().rev().take(2).map(|other| [(!row.guard).min(!other.1), (!row.guard).max(!other.1)]),
            );
        }
        pairs.sort_unstable();
        pairs.dedup();
        for pair in pairs {
            self.clause(pair);
        }
    }
}
