//! Sums over variables and over the indicators of their values. Every spelling of one sum reads as the same form.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::model::{Domain, Expression, Magnitudes, Operator, Relation, Value, VariableId};

pub type Domains<'a> = &'a dyn Fn(VariableId) -> &'a Domain;

/// No form's terms add up to more, so that rules can add and subtract a few forms in 64 bits.
const LARGEST_TOTAL: i128 = 1 << 50;
/// A test of one variable is spelt out as the values that pass it, if they are at most so many.
const MOST_PASSING_VALUES: u64 = 256;
/// Any other function of one variable is spelt out on a domain of up to this size.
const MOST_TABULATED_VALUES: u64 = 32;

/// `weight · variable`, or with a value, `weight · (variable = value)`. A 0/1 variable always stands without a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term {
    pub variable: VariableId,
    pub value: Option<Value>,
    pub weight: Value,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Form {
    /// In order, each once, and with no weight of 0.
    pub terms: Vec<Term>,
    /// What is not linear, such as a product, with its weight. Each always has a value.
    pub others: Vec<(Expression, Value)>,
    pub constant: Value,
}

pub fn is_boolean(domain: &Domain) -> bool {
    domain.intervals() == [(0, 1)]
}

pub fn equals(variable: VariableId, value: Value) -> Expression {
    Expression::compare(variable.into(), Relation::Equal, value.into())
}

pub fn bounds_of(expression: &Expression, domains: Domains) -> Option<(Value, Value)> {
    Magnitudes::new(&|variable| domains(variable).bounds().unwrap_or((0, 0))).bounds(expression)
}

pub fn scope_of(expression: &Expression) -> Vec<VariableId> {
    let mut scope = Vec::new();
    expression.for_each_variable(&mut |variable| scope.push(variable));
    scope.sort_unstable();
    scope.dedup();
    scope
}

impl Term {
    pub fn of(variable: VariableId, weight: Value) -> Self {
        Self { variable, value: None, weight }
    }

    pub fn indicator(variable: VariableId, value: Value, weight: Value) -> Self {
        Self { variable, value: Some(value), weight }
    }

    /// Without its weight.
    pub fn atom(self) -> Expression {
        self.value.map_or(self.variable.into(), |value| equals(self.variable, value))
    }

    /// What it adds when its variable has this value.
    pub fn at(self, value: Value) -> Value {
        self.weight * self.value.map_or(value, |own| (own == value).into())
    }
}

/// The terms of one variable. The one without a value comes first.
#[derive(Clone, Copy)]
pub struct Share<'a>(pub &'a [Term]);

impl<'a> Share<'a> {
    pub fn variable(self) -> VariableId {
        self.0[0].variable
    }

    pub fn slope(self) -> Value {
        if self.0[0].value.is_none() { self.0[0].weight } else { 0 }
    }

    pub fn indicators(self) -> &'a [Term] {
        &self.0[usize::from(self.0[0].value.is_none())..]
    }

    pub fn at(self, value: Value) -> Value {
        let indicators = self.indicators();
        let found = indicators.binary_search_by_key(&Some(value), |term| term.value);
        self.slope() * value + found.map_or(0, |position| indicators[position].weight)
    }

    fn range(self, domain: &Domain) -> (Value, Value) {
        let (low, high) = domain.bounds().unwrap_or((0, 0));
        let ends = (self.slope() * low, self.slope() * high);
        let weights = self.indicators().iter().map(|term| term.weight);
        let unnamed = ((self.indicators().len() as u64) < domain.size()).then_some(0);
        let (least, most) = weights.chain(unnamed).minmax().into_option().unwrap_or((0, 0));
        (ends.0.min(ends.1) + least, ends.0.max(ends.1) + most)
    }
}

impl Form {
    /// Of `Σ weight · expression`. `None` if it may have no value, or is too large.
    pub fn read<'e>(parts: impl IntoIterator<Item = (&'e Expression, Value)>, domains: Domains) -> Option<Self> {
        let mut form = Self::default();
        for (expression, weight) in parts {
            form.add(expression, weight, domains)?;
        }
        form.normalised(domains)
    }

    pub fn of_terms(terms: Vec<Term>, domains: Domains) -> Option<Self> {
        Self { terms, ..Self::default() }.normalised(domains)
    }

    /// It leaves the form to be normalised.
    pub fn add(&mut self, expression: &Expression, weight: Value, domains: Domains) -> Option<()> {
        use Expression::{Call, Constant, Parameter, Variable};
        match expression {
            Constant(value) => self.constant = self.constant.checked_add(weight.checked_mul(*value)?)?,
            Variable(variable) => self.terms.push(Term::of(*variable, weight)),
            Parameter(_) => return None,
            Call(operator @ (Operator::Add | Operator::Sub | Operator::Neg), operands) => {
                for (position, operand) in operands.iter().enumerate() {
                    let is_negated = *operator == Operator::Neg || (*operator == Operator::Sub && position == 1);
                    self.add(operand, if is_negated { weight.checked_neg()? } else { weight }, domains)?;
                }
            }
            Call(Operator::Mul, operands) if operands.iter().any(|operand| matches!(operand, Constant(_))) => {
                let (mut weight, mut factors) = (weight, Vec::new());
                for operand in operands {
                    match operand {
                        Constant(value) => weight = weight.checked_mul(*value)?,
                        _ => factors.push(operand),
                    }
                }
                match factors[..] {
                    [] => self.add(&Constant(1), weight, domains)?,
                    [only] => self.add(only, weight, domains)?,
                    _ => self.add(&Expression::call(Operator::Mul, factors.into_iter().cloned()), weight, domains)?,
                }
            }
            Call(Operator::Compare(relation @ (Relation::Equal | Relation::NotEqual)), operands)
                if let [Variable(variable), Constant(value)] | [Constant(value), Variable(variable)] = **operands =>
            {
                if *relation == Relation::NotEqual {
                    self.constant = self.constant.checked_add(weight)?;
                }
                let weight = if *relation == Relation::Equal { weight } else { weight.checked_neg()? };
                self.terms.push(Term::indicator(variable, value, weight));
            }
            Call(Operator::Not, operands) if matches!(bounds_of(&operands[0], domains)?, (0..=1, 0..=1)) => {
                self.constant = self.constant.checked_add(weight)?;
                self.add(&operands[0], weight.checked_neg()?, domains)?;
            }
            Call(..) if expression.may_be_undefined() => return None,
            Call(operator, _) => match scope_of(expression)[..] {
                [] => self.add(&Constant(expression.evaluate(&[])?), weight, domains)?,
                [variable] if let Some(table) = tabulated(expression, *operator, domains(variable)) => {
                    for (value, result) in table {
                        self.terms.push(Term::indicator(variable, value, weight.checked_mul(result)?));
                    }
                }
                _ => self.others.push((expression.clone(), weight)),
            },
        }
        Some(())
    }

    /// `None` if it is too large.
    pub fn normalised(mut self, domains: Domains) -> Option<Self> {
        let mut total = i128::from(self.constant).abs();
        for term in &self.terms {
            let (low, high) = if term.value.is_some() { (0, 1) } else { domains(term.variable).bounds()? };
            total = total.checked_add(i128::from(term.weight).abs() * i128::from(high.max(-low).max(1)))?;
        }
        for (other, weight) in &self.others {
            let (low, high) = bounds_of(other, domains)?;
            total = total.checked_add(i128::from(*weight).abs() * i128::from(high.max(-low).max(1)))?;
        }
        if total > LARGEST_TOTAL {
            return None;
        }
        self.simplify_terms(domains);
        self.merge_terms();
        self.straighten(domains);
        let mut others: IndexMap<_, Value, FxBuildHasher> = IndexMap::default();
        for (other, weight) in self.others {
            *others.entry(other).or_default() += weight;
        }
        self.others = others.into_iter().filter(|other| other.1 != 0).collect();
        Some(self)
    }

    fn simplify_terms(&mut self, domains: Domains) {
        for term in &mut self.terms {
            let domain = domains(term.variable);
            if let [(low, high)] = domain.intervals()
                && low == high
            {
                self.constant += term.at(*low);
                term.weight = 0;
            } else if term.value.is_some() && is_boolean(domain) {
                self.constant += term.at(0);
                *term = Term::of(term.variable, term.at(1) - term.at(0));
            } else if term.value.is_some_and(|value| !domain.contains(value)) {
                term.weight = 0;
            }
        }
    }

    fn merge_terms(&mut self) {
        self.terms.sort_unstable();
        self.terms.dedup_by(|next, kept| {
            let is_same = (next.variable, next.value) == (kept.variable, kept.value);
            if is_same {
                kept.weight += next.weight;
            }
            is_same
        });
        self.terms.retain(|term| term.weight != 0);
    }

    /// `Σ t · (x = t)` is `x`.
    fn straighten(&mut self, domains: Domains) {
        let mut straight = Vec::new();
        for share in self.shares().filter(|share| share.indicators().len() > 1) {
            let domain = domains(share.variable());
            if share.indicators().len() as u64 + 1 < domain.size() {
                continue;
            }
            let Some((first, second)) = domain.values().next_tuple() else { continue };
            let slope = (share.at(second) - share.at(first)) / (second - first);
            let line = |value: Value| i128::from(share.at(first)) + i128::from(slope) * i128::from(value - first);
            let is_small = line(0).abs() <= LARGEST_TOTAL / self.terms.len() as i128;
            if is_small && domain.values().all(|value| line(value) == share.at(value).into()) {
                straight.push((Term::of(share.variable(), slope), line(0) as Value));
            }
        }
        if !straight.is_empty() {
            self.terms.retain(|term| straight.binary_search_by_key(&term.variable, |own| own.0.variable).is_err());
            for (term, constant) in straight {
                self.terms.push(term);
                self.constant += constant;
            }
            self.merge_terms();
        }
    }

    pub fn shares(&self) -> impl Iterator<Item = Share<'_>> {
        self.terms.chunk_by(|a, b| a.variable == b.variable).map(Share)
    }

    /// It takes no value outside these.
    pub fn range(&self, domains: Domains) -> (Value, Value) {
        let (mut least, mut most) = (self.constant, self.constant);
        for share in self.shares() {
            let (low, high) = share.range(domains(share.variable()));
            least += low;
            most += high;
        }
        for (other, weight) in &self.others {
            let (low, high) = bounds_of(other, domains).expect("a normalised form has bounds");
            least += (weight * low).min(weight * high);
            most += (weight * low).max(weight * high);
        }
        (least, most)
    }

    /// `sign` is 1 or -1.
    pub fn signed(mut self, sign: Value) -> Self {
        self.constant *= sign;
        for term in &mut self.terms {
            term.weight *= sign;
        }
        for other in &mut self.others {
            other.1 *= sign;
        }
        self
    }

    /// Its atoms and their weights, without the constant.
    pub fn lists(&self) -> (Vec<Expression>, Vec<Expression>) {
        let terms = self.terms.iter().map(|term| (term.atom(), term.weight));
        terms.chain(self.others.iter().cloned()).map(|(atom, weight)| (atom, Expression::Constant(weight))).unzip()
    }

    pub fn expression(&self) -> Expression {
        let (atoms, weights) = self.lists();
        let mut parts = crate::model::weighted(&atoms, &weights);
        if self.constant != 0 || parts.is_empty() {
            parts.push(self.constant.into());
        }
        if parts.len() == 1 { parts.remove(0) } else { Expression::call(Operator::Add, parts) }
    }
}

/// The values at which a function of one variable is not 0, with its results. It halves the domain, so that a test of a
/// wide one takes few steps.
fn tabulated(function: &Expression, operator: Operator, domain: &Domain) -> Option<Vec<(Value, Value)>> {
    if !operator.is_boolean() && domain.size() > MOST_TABULATED_VALUES {
        return None;
    }
    let (mut table, mut pending) = (Vec::new(), domain.intervals().to_vec());
    for _ in 0..2 * MOST_PASSING_VALUES {
        let Some((low, high)) = pending.pop() else { return Some(table) };
        let results = function.interval(&|_| (low, high));
        if results.low < results.high {
            if low == high {
                return None;
            }
            let middle = low + (high - low) / 2;
            pending.extend([(low, middle), (middle + 1, high)]);
        } else if results.low != 0 {
            if table.len() as u64 + high.abs_diff(low) >= MOST_PASSING_VALUES {
                return None;
            }
            let result = Value::try_from(results.low).ok()?;
            table.extend((low..=high).map(|value| (value, result)));
        }
    }
    None
}
