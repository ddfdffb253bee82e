//! Each primitive as clauses. `None` means that it is too large, and is left to be checked on each candidate.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::formula::{FALSE, Lit, TRUE};
use super::integers::Integers;
use super::sums::{Ladder, Term};
use crate::engine::network::{Comparison, Linear, Order, Primitive};
use crate::model::{Automaton, Domain, Extreme, Operator, Value, VariableId};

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
            Primitive::Member { variable, values } => {
                let within = self.within(*variable, values);
                self.formula.require(&[within]);
            }
            Primitive::Table { variables, table, polarity } => self.table(variables, table, *polarity)?,
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Arithmetic { operator, operands, result } => self.arithmetic(*operator, operands, *result)?,
            Primitive::Extremum { extreme, list, result } => self.extremum(*extreme, list, *result),
            Primitive::Element { list, start, index, result } => self.element(list, *start, *index, *result)?,
            Primitive::AllDifferent { list, except } => {
                let takers = self.takers(list, except)?;
                for (_, literals) in &takers {
                    self.formula.require_at_most_one(literals);
                    if takers.len() == list.len() && except.is_empty() {
                        self.formula.require(literals);
                    }
                }
            }
            Primitive::Count { list, values, result } => {
                let literals = list.iter().map(|&variable| (self.within(variable, values), 1)).collect_vec();
                self.total(&literals, *result);
            }
            Primitive::NValues { list, except, result } => {
                let literals = self
                    .takers(list, except)?
                    .into_iter()
                    .map(|(_, literals)| (self.formula.any(literals), 1))
                    .collect_vec();
                self.total(&literals, *result);
            }
            Primitive::BinLoads { items, sizes, start, loads } => {
                if items.len() * loads.len() > MOST_COMBINATIONS {
                    return None;
                }
                for (bin, &load) in (*start..).zip(loads) {
                    let literals =
                        items.iter().zip(sizes).map(|(&item, &size)| (self.equal(item, bin), size)).collect_vec();
                    self.total(&literals, load);
                }
            }
            Primitive::Regular { list, automaton } => self.regular(list, automaton)?,
            Primitive::Lex { smaller, larger, order } => self.lex(smaller, larger, *order),
            Primitive::Precedence { list, values } => {
                if list.len() * values.len() > MOST_COMBINATIONS {
                    return None;
                }
                for pair in values.windows(2) {
                    let mut seen = FALSE;
                    for &variable in list {
                        let [earlier, later] = [0, 1].map(|which| self.equal(variable, pair[which]));
                        self.formula.require(&[-later, seen]);
                        seen = self.formula.any([seen, earlier]);
                    }
                }
            }
            Primitive::Cumulative { tasks, capacity } => self.cumulative(tasks, *capacity)?,
            Primitive::Circuit { .. } | Primitive::Check { .. } => return None,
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
            let (a, b) = (self.equal(left, value), self.equal(right, value.saturating_sub(offset)));
            for clause in &[[-is_equal, -a, b], [-is_equal, a, -b], [is_equal, -a, -b]] {
                self.formula.require(clause);
            }
        }
        Some(())
    }

    /// The weights of the true literals add up to `result`.
    fn total(&mut self, literals: &[(Lit, Value)], result: VariableId) {
        for sign in [1, -1] {
            let terms =
                literals.iter().map(|&(literal, weight)| Term::Ladder(Ladder::indicator(sign * literal, weight)));
            let limit = if sign == 1 { 0 } else { literals.iter().map(|term| i128::from(term.1)).sum() };
            self.require_sum_at_most(terms.chain([Term::Scaled((-sign).into(), result)]).collect(), limit, FALSE);
        }
    }

    /// For each value, the literals that say that an item takes it.
    fn takers(&mut self, list: &[VariableId], except: &Domain) -> Option<Vec<(Value, Vec<Lit>)>> {
        (list.iter().map(|&variable| self.domain(variable).size()).fold(0, u64::saturating_add)
            <= MOST_COMBINATIONS as u64)
            .then_some(())?;
        let mut takers = std::collections::BTreeMap::<Value, Vec<Lit>>::new();
        for &variable in list {
            for &value in self.values(variable)?.iter().filter(|&&value| !except.contains(value)) {
                takers.entry(value).or_default().push(self.equal(variable, value));
            }
        }
        Some(takers.into_iter().collect())
    }

    fn arithmetic(&mut self, operator: Operator, operands: &[VariableId], result: VariableId) -> Option<()> {
        if operator == Operator::Mul
            && let [a, b] = *operands
            && let Some((few, other)) =
                [(a, b), (b, a)].into_iter().find(|pair| self.domain(pair.0).size() <= 2 && pair.0 != pair.1)
        {
            for &factor in self.values(few)?.iter() {
                let escape = -self.equal(few, factor);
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
                operands.iter().zip(&values).map(|(&operand, &value)| -self.equal(operand, value)).collect_vec();
            clause.push(self.equal(result, operator.apply(&values).unwrap_or(0)));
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
        let within = self.within(index, &Domain::range(start, start + list.len() as Value - 1));
        self.formula.require(&[within]);
        let items = (start..)
            .zip(list)
            .map(|(position, &item)| (self.equal(index, position), item))
            .filter(|item| item.0 != FALSE)
            .collect_vec();
        let largest_item = items.iter().map(|item| self.domain(item.1).size()).max().unwrap_or(1);
        let is_by_value = largest_item == 1 || largest_item.max(self.domain(result).size()) <= LARGEST_ELEMENT_BY_VALUE;
        let (Some(results), true) = (self.values(result), is_by_value) else {
            for (sign, &(chosen, item)) in [1, -1].into_iter().cartesian_product(&items) {
                self.inequality(&[(sign, item), (-sign, result)], 0, -chosen);
            }
            return Some(());
        };
        let mut offers = FxHashMap::<Value, Vec<Lit>>::default();
        for (chosen, item) in items {
            for &value in self.values(item)?.iter() {
                let (has, is) = (self.equal(item, value), self.equal(result, value));
                self.formula.require(&[-chosen, -has, is]);
                self.formula.require(&[-chosen, has, -is]);
                offers.entry(value).or_default().push(chosen);
            }
        }
        for &value in results.iter() {
            let clause = [offers.remove(&value).unwrap_or_default(), vec![-self.equal(result, value)]].concat();
            self.formula.require(&clause);
        }
        Some(())
    }

    /// A literal for each state and each transition on a path through the unrolled automaton.
    fn regular(&mut self, list: &[VariableId], automaton: &Automaton) -> Option<()> {
        if list.len() * automaton.transitions.len() > 4 * MOST_COMBINATIONS {
            return None;
        }
        let mut states = vec![FALSE; automaton.state_count];
        states[automaton.start as usize] = TRUE;
        for &variable in list {
            self.formula.spend(10 * states.len());
            let mut next = vec![FALSE; states.len()];
            let (mut leaving, mut entering) =
                (states.iter().map(|&state| vec![-state]).collect_vec(), vec![Vec::new(); states.len()]);
            let mut reading = FxHashMap::<Value, Vec<Lit>>::default();
            for transition in
                automaton.transitions.iter().filter(|transition| states[transition.from as usize] != FALSE)
            {
                let (reads, to) = (self.equal(variable, transition.value), transition.to as usize);
                if reads != FALSE {
                    let taken = self.formula.fresh();
                    if next[to] == FALSE {
                        next[to] = self.formula.fresh();
                    }
                    for implied in [states[transition.from as usize], reads, next[to]] {
                        self.formula.define(&[-taken, implied]);
                    }
                    leaving[transition.from as usize].push(taken);
                    entering[to].push(taken);
                    reading.entry(transition.value).or_default().push(taken);
                }
            }
            for (clause, &state) in entering.iter_mut().zip(&next) {
                clause.push(-state);
            }
            for clause in leaving.iter().chain(&entering) {
                self.formula.require(clause);
            }
            for &value in self.values(variable).unwrap_or_default().iter() {
                let clause = [reading.remove(&value).unwrap_or_default(), vec![-self.equal(variable, value)]].concat();
                self.formula.require(&clause);
            }
            states = next;
        }
        for &state in &automaton.finals {
            states[state as usize] = FALSE;
        }
        for state in states {
            self.formula.require(&[-state]);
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
