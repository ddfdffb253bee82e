//! A model whose costs and constraints are each about one or two variables, as tables. Variables that a constraint ties
//! one to one become one unit, so that a search can move them together.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::{Itertools, iproduct};

use super::prices::{Function, function_for};
use crate::budget::Budget;
use crate::model::{Constraint, Model, ObjectiveForm, Value, VariableId};
use crate::reformulate::cost::Cost;
use crate::reformulate::draft::Draft;

const MOST_VALUES: u64 = 200;
const MOST_EVALUATIONS: u64 = 5_000_000;
const EVALUATION_STEPS: usize = 12;

pub struct Pairwise {
    /// By unit: each of its variables, with its value in each state.
    pub units: Vec<Vec<(VariableId, Vec<Value>)>>,
    /// By two units in order, which may be the same, and then by their states. Infinite where that is forbidden.
    pub tables: BTreeMap<[usize; 2], Vec<f32>>,
    /// That of reading it, in the units of the engine's clock.
    pub work: u64,
}

/// Its price is `None` where it is broken.
struct Piece {
    scope: Vec<VariableId>,
    price: Function,
    is_rule: bool,
}

impl Pairwise {
    /// At a glance.
    pub fn may_be_in(model: &Model) -> bool {
        let is_short = |constraint: &Constraint| {
            matches!(constraint, Constraint::Instantiation { .. })
                || constraint.scope().len() <= 3
                || is_total(model, constraint)
        };
        model.is_fully_read() && model.constraints.iter().all(is_short)
    }

    /// Under [`crate::budget::interruptible`].
    pub fn of(model: &Model, budget: &Budget) -> Option<Self> {
        let mut draft = Draft::new(model, budget);
        let pieces = pieces(model, &draft)?;
        let size = |variable: &VariableId| {
            Some(draft.domain(*variable).size()).filter(|size| (1..=MOST_VALUES).contains(size))
        };
        let evaluations = pieces.iter().map(|piece| piece.scope.iter().map(size).product::<Option<u64>>());
        evaluations.sum::<Option<u64>>().filter(|&count| count <= MOST_EVALUATIONS)?;
        let variables = pieces.iter().flat_map(|piece| &piece.scope).copied().sorted_unstable().dedup();
        let units = variables.map(|variable| vec![(variable, draft.domain(variable).values().collect())]).collect();
        let (mut pairwise, mut values) =
            (Self { units, tables: BTreeMap::new(), work: 0 }, vec![0; model.variables.len()]);
        let places = pairwise.join_units(&pieces, &mut values);
        for piece in &pieces {
            let ends = piece.scope.iter().map(|variable| places[variable.index()]).minmax().into_option()?;
            let prices = pairwise.prices(piece, ends.into(), &mut values);
            draft.meter.spend(EVALUATION_STEPS * prices.len() * (1 + usize::from(piece.is_rule)));
            let table = pairwise.tables.entry(ends.into()).or_insert_with(|| vec![0.0; prices.len()]);
            for (total, price) in table.iter_mut().zip(prices) {
                *total += price.map_or(f32::INFINITY, |price| price as f32);
            }
        }
        Some(Self { work: draft.meter.spent(), ..pairwise })
    }

    pub fn state_count(&self, unit: usize) -> usize {
        self.units[unit][0].1.len()
    }

    fn prices(&self, piece: &Piece, [first, second]: [usize; 2], values: &mut [Value]) -> Vec<Option<Value>> {
        let others = if first == second { 1 } else { self.state_count(second) };
        let price = |(state, other): (usize, usize)| {
            for (unit, state) in [(second, other), (first, state)] {
                for (variable, own) in &self.units[unit] {
                    values[variable.index()] = own[state];
                }
            }
            (piece.price)(values)
        };
        iproduct!(0..self.state_count(first), 0..others).map(price).collect()
    }

    /// Gives the unit of each variable.
    fn join_units(&mut self, pieces: &[Piece], values: &mut [Value]) -> Vec<usize> {
        let mut places = vec![0; values.len()];
        let locate = |units: &[Vec<(VariableId, Vec<Value>)>], unit: usize, places: &mut [usize]| {
            for (variable, _) in &units[unit] {
                places[variable.index()] = unit;
            }
        };
        for unit in 0..self.units.len() {
            locate(&self.units, unit, &mut places);
        }
        for piece in pieces.iter().filter(|piece| piece.is_rule && piece.scope.len() == 2) {
            let [first, second] = [0, 1].map(|side| places[piece.scope[side].index()]);
            let width = self.state_count(second);
            let allowed = self
                .prices(piece, [first, second], values)
                .into_iter()
                .positions(|price| price.is_some())
                .collect_vec();
            if first != second && (1..=width.max(self.state_count(first))).contains(&allowed.len()) {
                let in_states = |unit: usize, state: &dyn Fn(usize) -> usize| {
                    let own = self.units[unit]
                        .iter()
                        .map(|(variable, own)| (*variable, allowed.iter().map(|&pair| own[state(pair)]).collect()));
                    own.collect_vec()
                };
                self.units[first] =
                    [in_states(first, &|pair| pair / width), in_states(second, &|pair| pair % width)].concat();
                self.units[second].clear();
                locate(&self.units, first, &mut places);
            }
        }
        self.units.retain(|unit| !unit.is_empty());
        for unit in 0..self.units.len() {
            locate(&self.units, unit, &mut places);
        }
        places
    }
}

/// Whether it may be the sum that gives the objective's variable its value.
fn is_total(model: &Model, constraint: &Constraint) -> bool {
    matches!(constraint, Constraint::Sum(_))
        && model.objective.as_ref().is_some_and(|objective| objective.scope().len() == 1)
}

/// `None` if one of them is about more than two variables.
fn pieces(model: &Model, draft: &Draft) -> Option<Vec<Piece>> {
    let (mut pieces, mut is_read) = (Vec::new(), vec![false; draft.items.len()]);
    if model.objective.as_ref().is_some_and(|objective| !matches!(objective.form, ObjectiveForm::TotalCost { .. })) {
        let (cost, uses) = (Cost::of(draft)?, draft.uses());
        let users = draft
            .items
            .iter()
            .enumerate()
            .flat_map(|(position, item)| item.scope.iter().map(move |&own| (own, position)));
        let users = users.filter(|user| cost.holder.is_none_or(|holder| holder.position != user.1)).into_group_map();
        for share in cost.form.shares() {
            let (variable, terms) = (share.variable(), share.0.to_vec());
            let at = move |value: Value| terms.iter().map(|term| term.at(value)).sum::<Value>();
            let position = users
                .get(&variable)
                .map(|own| own[0])
                .filter(|&own| uses[variable.index()] == 2 && !is_read[own] && draft.items[own].scope.len() == 3);
            pieces.push(match position.and_then(|own| Some((own, function_for(variable, &draft.items[own])?))) {
                Some((position, function)) => {
                    is_read[position] = true;
                    let (domain, scope) = (draft.domain(variable).clone(), draft.items[position].scope.iter().copied());
                    let price = Arc::new(move |values: &[Value]| {
                        function(values).filter(|&value| domain.contains(value)).map(&at)
                    });
                    Piece { scope: scope.filter(|&own| own != variable).collect(), price, is_rule: false }
                }
                None => Piece {
                    scope: vec![variable],
                    price: Arc::new(move |values| Some(at(values[variable.index()]))),
                    is_rule: false,
                },
            });
        }
        for (other, weight) in cost.form.others {
            pieces.push(Piece {
                scope: other.scope(),
                price: Arc::new(move |values| Some(weight * other.evaluate(values)?)),
                is_rule: false,
            });
        }
        if let Some(holder) = cost.holder {
            is_read[holder.position] = true;
        }
    }
    for (item, _) in draft.items.iter().zip(is_read).filter(|(item, is_read)| !is_read && !item.scope.is_empty()) {
        let scope = item.scope.clone();
        match item.constraint.clone() {
            Constraint::Instantiation { list, values } => {
                pieces.extend(list.into_iter().zip(values).map(|(item, value)| Piece {
                    scope: item.scope(),
                    price: Arc::new(move |values| (item.evaluate(values)? == value).then_some(0)),
                    is_rule: true,
                }))
            }
            Constraint::Soft(cost) => {
                pieces.push(Piece { scope, price: Arc::new(move |values| cost.value(values)), is_rule: false })
            }
            rule => pieces.push(Piece {
                scope,
                price: Arc::new(move |values| rule.is_satisfied(values).then_some(0)),
                is_rule: true,
            }),
        }
    }
    pieces.iter().all(|piece| piece.scope.len() <= 2).then_some(pieces)
}
