//! Integer variables as Boolean ones. Each gets only the kinds of literal that its constraints ask for:
//! `x = v`, `x ≤ v`, or the bits of its value.

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::formula::{FALSE, Formula, Lit, TRUE, constant};
use super::terms::{Ladder, Term};
use crate::engine::{Encoder, Literal, Test};
use crate::model::{Domain, Value, VariableId};

/// A larger domain is written in bits.
const MOST_LISTED: u64 = 1 << 13;

pub struct Integers {
    pub formula: Formula,
    variables: Vec<Integer>,
    comparisons: FxHashMap<(VariableId, Value), Lit>,
}

#[derive(Default)]
struct Integer {
    domain: Domain,
    /// Empty for a wide variable.
    values: Rc<[Value]>,
    /// Each is empty until it is needed. The last of `at_most` is true.
    equal: Rc<[Lit]>,
    at_most: Rc<[Lit]>,
    /// Of the value less the least one, from the lowest.
    bits: Rc<[Lit]>,
}

impl Integers {
    pub fn new(mut formula: Formula, domains: impl Iterator<Item = Domain>) -> Self {
        let mut lists = FxHashMap::<Domain, Rc<[Value]>>::default();
        let integer = |domain: Domain| {
            formula.spend(30 + domain.intervals().len());
            let listed = || {
                let count = if domain.size() <= MOST_LISTED { domain.size() as usize } else { 0 };
                formula.spend(count);
                domain.values().take(count).collect()
            };
            Integer { values: lists.entry(domain.clone()).or_insert_with(listed).clone(), domain, ..Integer::default() }
        };
        let variables = domains.map(integer).collect();
        Self { formula, variables, comparisons: FxHashMap::default() }
    }

    pub fn size(&self, variable: VariableId) -> u64 {
        self.variables[variable.index()].domain.size()
    }

    pub fn bounds(&self, variable: VariableId) -> (Value, Value) {
        self.variables[variable.index()].domain.bounds().unwrap_or((0, 0))
    }

    /// `None` for a variable with too many.
    pub fn values(&self, variable: VariableId) -> Option<Rc<[Value]>> {
        Some(self.variables[variable.index()].values.clone()).filter(|values| !values.is_empty())
    }

    pub fn literal(&mut self, Literal { variable, test, value }: Literal) -> Lit {
        match test {
            Test::Equal => self.equals(variable, value),
            Test::NotEqual => -self.equals(variable, value),
            Test::AtMost => self.at_most(variable, value),
            Test::AtLeast => -self.at_most(variable, value - 1),
        }
    }

    pub fn at_most(&mut self, variable: VariableId, value: Value) -> Lit {
        let (low, high) = self.bounds(variable);
        if value < low || value >= high {
            return constant(value >= high);
        }
        if let Some(values) = self.values(variable) {
            return self.ladder(variable)[values.partition_point(|&other| other <= value) - 1];
        }
        let bits = self.bits(variable);
        *self
            .comparisons
            .entry((variable, value))
            .or_insert_with(|| self.formula.is_at_most(&bits, (value - low).into()))
    }

    /// For each value of a listed variable, whether it is at most that.
    pub fn ladder(&mut self, variable: VariableId) -> Rc<[Lit]> {
        let integer = &mut self.variables[variable.index()];
        if integer.at_most.is_empty() {
            let (count, equal, formula) = (integer.values.len(), &integer.equal, &mut self.formula);
            let step = |rank| match (equal.first(), equal.last()) {
                _ if rank + 1 == count => TRUE,
                (Some(&least), _) if rank == 0 => least,
                (_, Some(&greatest)) if rank + 2 == count => -greatest,
                _ => formula.fresh(),
            };
            integer.at_most = (0..count).map(step).collect();
            for pair in integer.at_most.windows(2) {
                self.formula.define(&[-pair[0], pair[1]]);
            }
            self.channel(variable);
        }
        self.variables[variable.index()].at_most.clone()
    }

    fn add_equalities(&mut self, variable: VariableId) {
        const WITHOUT_LADDER: std::ops::RangeInclusive<usize> = 3..=40;
        let count = self.variables[variable.index()].values.len();
        let has_ladder = !self.variables[variable.index()].at_most.is_empty() || !WITHOUT_LADDER.contains(&count);
        let ladder = if has_ladder { self.ladder(variable) } else { Rc::default() };
        let literal = |rank: usize| match ladder.first() {
            Some(&least) if rank == 0 => least,
            Some(_) if rank + 1 == count => -ladder[rank - 1],
            _ => self.formula.fresh(),
        };
        let equal: Rc<[Lit]> = (0..count).map(literal).collect();
        if count > 2 {
            self.formula.define(&equal);
        }
        if !has_ladder {
            for [a, b] in equal.iter().array_combinations() {
                self.formula.define(&[-a, -b]);
            }
        }
        self.variables[variable.index()].equal = equal;
        self.channel(variable);
    }

    fn channel(&mut self, variable: VariableId) {
        let Integer { equal, at_most, .. } = &self.variables[variable.index()];
        for rank in 1..equal.len().min(at_most.len()).saturating_sub(1) {
            self.formula.define(&[-equal[rank], at_most[rank]]);
            self.formula.define(&[-equal[rank], -at_most[rank - 1]]);
            self.formula.define(&[equal[rank], -at_most[rank], at_most[rank - 1]]);
        }
    }

    pub fn bits(&mut self, variable: VariableId) -> Rc<[Lit]> {
        let (low, high) = self.bounds(variable);
        if self.variables[variable.index()].bits.is_empty() && low < high {
            let positions = 0..=(high - low).ilog2();
            let bits: Rc<[Lit]> = match self.values(variable) {
                Some(values) if values.len() == 2 => positions
                    .map(|bit| if (high - low) >> bit & 1 == 1 { -self.ladder(variable)[0] } else { FALSE })
                    .collect(),
                Some(values) => {
                    let (bits, ladder): (Rc<[Lit]>, _) =
                        (positions.map(|_| self.formula.fresh()).collect(), self.ladder(variable));
                    // One clause for each run of values that agree on a bit.
                    for (position, &bit) in bits.iter().enumerate() {
                        let mut first = 0;
                        for run in values.chunk_by(|a, b| (a - low) >> position & 1 == (b - low) >> position & 1) {
                            let (before, is_set) = (
                                if first == 0 { FALSE } else { ladder[first - 1] },
                                (run[0] - low) >> position & 1 == 1,
                            );
                            first += run.len();
                            self.formula.define(&[before, -ladder[first - 1], if is_set { bit } else { -bit }]);
                        }
                    }
                    bits
                }
                None => {
                    let bits: Rc<[Lit]> = positions.map(|_| self.formula.fresh()).collect();
                    for &(from, until) in
                        self.domain(variable).complement().intervals().iter().filter(|gap| gap.0 > low)
                    {
                        let before = self.formula.is_at_most(&bits, (from - 1 - low).into());
                        let after =
                            if from > high { FALSE } else { -self.formula.is_at_most(&bits, (until - low).into()) };
                        self.formula.define(&[before, after]);
                    }
                    bits
                }
            };
            self.variables[variable.index()].bits = bits;
        }
        self.variables[variable.index()].bits.clone()
    }

    /// After a success. A variable that no clause mentions takes its least value.
    pub fn value(&mut self, variable: VariableId) -> Value {
        let (Integer { domain, values, equal, at_most, bits }, formula) =
            (&self.variables[variable.index()], &mut self.formula);
        let rank = if at_most.is_empty() {
            equal.iter().position(|&literal| formula.is_true(literal))
        } else {
            Some(at_most.partition_point(|&literal| !formula.is_true(literal)))
        };
        let offset = || bits.iter().rev().fold(0, |offset, &bit| 2 * offset + Value::from(formula.is_true(bit)));
        rank.map(|rank| values[rank]).unwrap_or_else(|| domain.nth(0).unwrap_or(0) + { offset }())
    }
}

impl Encoder for Integers {
    type Bit = Lit;
    type Integer = VariableId;
    const TRUE: Lit = TRUE;

    fn not(literal: Lit) -> Lit {
        -literal
    }

    /// The formula interrupts the writing when it has none.
    fn has_room(&self) -> bool {
        true
    }

    fn domain(&self, variable: VariableId) -> Domain {
        self.variables[variable.index()].domain.clone()
    }

    fn contains(&self, variable: VariableId, value: Value) -> bool {
        self.variables[variable.index()].domain.contains(value)
    }

    fn equals(&mut self, variable: VariableId, value: Value) -> Lit {
        let integer = &self.variables[variable.index()];
        if integer.values.is_empty() {
            let ends = [self.at_most(variable, value), -self.at_most(variable, value - 1)];
            return self.formula.both(ends[0], ends[1]);
        }
        let Ok(rank) = integer.values.binary_search(&value) else { return FALSE };
        if integer.equal.is_empty() {
            self.add_equalities(variable);
        }
        self.variables[variable.index()].equal[rank]
    }

    fn is_among(&mut self, variable: VariableId, values: &Domain) -> Lit {
        let domain = &self.variables[variable.index()].domain;
        self.formula.spend(40 + 4 * (values.intervals().len() + domain.intervals().len()));
        let common = values.intersection(domain);
        let literals = match common.size() {
            size if size == self.size(variable) => return TRUE,
            0..=16 => common.values().map(|value| self.equals(variable, value)).collect_vec(),
            _ => {
                let ends = common
                    .intervals()
                    .iter()
                    .map(|&(low, high)| [-self.at_most(variable, low - 1), self.at_most(variable, high)]);
                ends.collect_vec().into_iter().map(|[from, until]| self.formula.both(from, until)).collect()
            }
        };
        self.formula.any(literals)
    }

    fn any(&mut self, literals: Vec<Lit>) -> Lit {
        self.formula.any(literals)
    }

    fn restrict(&mut self, variable: VariableId, values: &Domain) {
        let is_among = self.is_among(variable, values);
        self.formula.require(&[is_among]);
    }

    fn clause(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.formula.require(&literals.into_iter().collect_vec());
    }

    fn at_most_one(&mut self, literals: Vec<Lit>) {
        self.formula.require_at_most_one(&literals);
    }

    fn weighted_count(&mut self, literals: Vec<(Value, Lit)>, result: VariableId) {
        for sign in [1, -1] {
            let terms =
                literals.iter().map(|&(weight, literal)| Term::Ladder(Ladder::indicator(sign * literal, weight)));
            let limit = if sign == 1 { 0 } else { literals.iter().map(|term| i128::from(term.0)).sum() };
            self.require_sum_at_most(terms.chain([Term::Scaled((-sign).into(), result)]).collect(), limit, FALSE);
        }
    }
}
