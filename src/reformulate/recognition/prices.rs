//! The objective as tables over the values of a permutation's members, and over pairs of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::permutation::Permutation;
use crate::model::{Condition, Constraint, Expression, Operator, Polarity, Rank, STAR, Value, VariableId};
use crate::reformulate::cost::{Cost, solved};
use crate::reformulate::draft::{Draft, Item};
use crate::reformulate::form::{Form, scope_of};
use crate::reformulate::row::{constants, test_of};

/// Of all the tables together.
const MOST_EVALUATIONS: usize = 3_000_000;

/// By the rank of a value among the permutation's; for a pair, by both ranks. `None` where the model forbids it.
pub type Table = Vec<Option<Value>>;
pub type Function = Arc<dyn Fn(&[Value]) -> Option<Value> + Send + Sync>;

pub struct Prices {
    pub cost: Cost,
    /// By the position of the member.
    pub single: Vec<Table>,
    /// By the positions of two members, in order.
    pub paired: BTreeMap<[usize; 2], Table>,
    /// The part of the cost that is in no table.
    pub rest: Form,
    pub definitions: Vec<Definition>,
}

/// An item that only gives a term of the cost its value.
pub struct Definition {
    pub position: usize,
    pub variable: VariableId,
    pub function: Function,
    /// It has a value for all those of the members.
    pub is_total: bool,
}

struct Reader<'a> {
    draft: &'a Draft,
    permutation: &'a Permutation,
    most_pairs: usize,
    single: Vec<Table>,
    paired: BTreeMap<[usize; 2], Table>,
    values: Vec<Value>,
    evaluations: usize,
}

impl Prices {
    /// What would need more than `most_pairs` tables of pairs stays in the rest.
    pub fn of(draft: &mut Draft, permutation: &Permutation, most_pairs: usize) -> Option<Self> {
        let cost = Cost::of(draft)?;
        let allowed = |&member: &VariableId| {
            permutation.values.iter().map(|&value| draft.domain(member).contains(value).then_some(0)).collect()
        };
        let (single, values) = (permutation.members.iter().map(allowed).collect(), vec![0; draft.variables.len()]);
        let mut reader =
            Reader { draft, permutation, most_pairs, single, paired: BTreeMap::new(), values, evaluations: 0 };
        let (mut rest, mut definitions) = (Form { constant: cost.form.constant, ..Form::default() }, Vec::new());
        let candidates = reader.candidates();
        for share in cost.form.shares() {
            let variable = share.variable();
            let at = |values: &[Value]| Some(share.at(values[variable.index()]));
            if reader.add(&[variable], &at).is_some() {
                continue;
            }
            let defined = candidates.get(&variable).into_iter().flatten().find_map(|&position| {
                let (item, domain) = (&draft.items[position], draft.domain(variable));
                let function = function_for(variable, item)?;
                let scope = item.scope.iter().copied().filter(|&own| own != variable).collect_vec();
                let at = |values: &[Value]| Some(share.at(function(values).filter(|&value| domain.contains(value))?));
                let is_total = reader.add(&scope, &at)?;
                Some(Definition { position, variable, function, is_total })
            });
            match defined {
                Some(definition) => definitions.push(definition),
                None => rest.terms.extend(share.0),
            }
        }
        for (other, weight) in &cost.form.others {
            let at = |values: &[Value]| Some(weight * other.evaluate(values)?);
            if reader.add_product(other, *weight).or_else(|| reader.add(&scope_of(other), &at).map(drop)).is_none() {
                rest.others.push((other.clone(), *weight));
            }
        }
        let Reader { single, paired, evaluations, .. } = reader;
        draft.meter.spend(10 * evaluations);
        Some(Self { cost, single, paired, rest, definitions })
    }

    /// Takes out the variables of the definitions that the old cost alone used, and gives those items.
    pub fn retire(&self, draft: &mut Draft, is_needless: impl Fn(&Definition) -> bool) -> Vec<usize> {
        let (uses, mut positions) = (draft.uses(), Vec::new());
        for definition in &self.definitions {
            if uses[definition.variable.index()] == 1 && is_needless(definition) {
                let function = Arc::clone(&definition.function);
                draft.eliminate(definition.variable, move |values| function(values).unwrap_or(0));
                positions.push(definition.position);
            }
        }
        positions
    }
}

impl Reader<'_> {
    fn position(&self, variable: VariableId) -> Option<usize> {
        self.permutation.members.iter().position(|&member| member == variable)
    }

    /// For a variable, the items that tie it to one or two members.
    fn candidates(&self) -> FxHashMap<VariableId, Vec<usize>> {
        let mut is_member = vec![false; self.values.len()];
        for member in &self.permutation.members {
            is_member[member.index()] = true;
        }
        let mut candidates: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (position, item) in self.draft.items.iter().enumerate().filter(|(_, item)| item.scope.len() <= 3) {
            if let Ok(&outsider) = item.scope.iter().filter(|own| !is_member[own.index()]).exactly_one() {
                candidates.entry(outsider).or_default().push(position);
            }
        }
        candidates
    }

    fn pair_table(&mut self, positions: [usize; 2]) -> Option<&mut Table> {
        let has_room = self.paired.len() < self.most_pairs || self.paired.contains_key(&positions);
        has_room.then(|| {
            self.paired.entry(positions).or_insert_with(|| vec![Some(0); self.permutation.values.len().pow(2)])
        })
    }

    /// Gives whether it has a value everywhere. `None` if it is not on one or two members, and then nothing is added.
    fn add(&mut self, scope: &[VariableId], price: &dyn Fn(&[Value]) -> Option<Value>) -> Option<bool> {
        let positions: Vec<_> = scope.iter().map(|&variable| self.position(variable)).collect::<Option<_>>()?;
        let (Permutation { members, values: all, .. }, draft) = (self.permutation, self.draft);
        let positions = positions.into_iter().sorted_unstable().collect_vec();
        if !(1..=2).contains(&positions.len()) || self.evaluations > MOST_EVALUATIONS {
            return None;
        }
        let mut table = std::mem::take(match positions[..] {
            [first, second] => self.pair_table([first, second])?,
            _ => &mut self.single[positions[0]],
        });
        self.evaluations += table.len();
        let mut is_total = true;
        for (cell, total) in table.iter_mut().enumerate() {
            let mut is_possible = true;
            for (&position, rank) in positions.iter().rev().zip([cell % all.len(), cell / all.len()]) {
                self.values[members[position].index()] = all[rank];
                is_possible &= draft.domain(members[position]).contains(all[rank]);
            }
            let price = if is_possible { price(&self.values) } else { None };
            is_total &= price.is_some() || !is_possible;
            *total = total.zip(price).map(|(total, price)| total + price);
        }
        match positions[..] {
            [first, second] => _ = self.paired.insert([first, second], table),
            _ => self.single[positions[0]] = table,
        }
        Some(is_total)
    }

    /// A product of two equalities fills one cell.
    fn add_product(&mut self, product: &Expression, weight: Value) -> Option<()> {
        let Expression::Call(Operator::Mul | Operator::And, factors) = product else { return None };
        let cell = |factor: &Expression| {
            let is_test = matches!(factor, Expression::Call(..));
            let test =
                test_of(factor, &|variable| self.draft.domain(variable)).filter(|test| is_test && test.is_equal)?;
            Some((self.position(test.variable)?, self.permutation.values.binary_search(&test.value).ok()?))
        };
        let [first, second] = &**factors else { return None };
        let (first, second) = (cell(first)?, cell(second)?);
        let (first, second, width) = (first.min(second), first.max(second), self.permutation.values.len());
        if first.0 == second.0 {
            return None;
        }
        let total = &mut self.pair_table([first.0, second.0])?[first.1 * width + second.1];
        *total = total.map(|total| total + weight);
        Some(())
    }
}

/// Of an `element` on constants: the item as a function of the indexes, their variables, and what the item must meet.
pub fn indexed(constraint: &Constraint) -> Option<(Function, Vec<VariableId>, &Condition)> {
    let rank =
        |index: &Expression, start: Value, values: &[Value]| usize::try_from(index.evaluate(values)? - start).ok();
    match constraint {
        Constraint::Element { list, index: Some(index), rank: Rank::Any, condition } => {
            let (items, start, own) = (constants(&list.items)?, list.start, index.clone());
            Some((Arc::new(move |values| items.get(rank(&own, start, values)?).copied()), scope_of(index), condition))
        }
        Constraint::ElementMatrix { rows, start, index, condition } => {
            let rows: Vec<_> = rows.iter().map(|row| constants(row)).collect::<Option<_>>()?;
            let (start, own) = (*start, index.clone());
            let item = move |values: &[Value]| {
                rows.get(rank(&own[0], start[0], values)?)?.get(rank(&own[1], start[1], values)?).copied()
            };
            Some((Arc::new(item), index.iter().flat_map(scope_of).collect(), condition))
        }
        _ => None,
    }
}

/// The item holds exactly where `variable` has the function's value.
pub fn function_for(variable: VariableId, item: &Item) -> Option<Function> {
    if let Some((function, inputs, condition)) = indexed(&item.constraint) {
        return (*condition == Condition::equal_to(variable) && !inputs.contains(&variable)).then_some(function);
    }
    let is_input = |index: &Expression| !scope_of(index).contains(&variable);
    Some(match item.constraint.clone() {
        _ if let Some(row) = &item.row => {
            let sum = solved(row, variable)?.expression();
            Arc::new(move |values| sum.evaluate(values))
        }
        Constraint::Extension { mut list, table, polarity: Polarity::Supports } if !table.cells.contains(&STAR) => {
            let column = list.iter().position(|own| *own == variable.into())?;
            list.remove(column);
            let mut results = FxHashMap::default();
            for tuple in table.tuples() {
                let inputs = [&tuple[..column], &tuple[column + 1..]].concat();
                if *results.entry(inputs).or_insert(tuple[column]) != tuple[column] {
                    return None;
                }
            }
            if !list.iter().all(is_input) {
                return None;
            }
            Arc::new(move |values| {
                results.get(&list.iter().map(|input| input.evaluate(values)).collect::<Option<Vec<_>>>()?).copied()
            })
        }
        _ => return None,
    })
}
