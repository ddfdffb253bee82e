//! What the rules for sequences and routes share: the objective as prices of neighbouring slots, and the `circuit` that
//! takes their place.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::slots::Slots;
use crate::model::{Constraint, Domain, Expression, IndexedList, Value, VariableId};
use crate::reformulate::cost::{Cost, priced};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::{Form, Term};
use crate::reformulate::lineage::Support;

/// Pairs of items that one rule tries, in all its slots together.
pub const MOST_TRIALS: usize = 2_500_000;
pub const TRIAL_STEPS: usize = 40;

/// The objective, with the terms apart that only depend on the items of some slots.
#[derive(Default)]
pub struct Fares {
    pub cost: Option<Cost>,
    /// By those slots, in order.
    terms: BTreeMap<Vec<VariableId>, Vec<Term>>,
    pub rest: Form,
}

/// The item that gives the objective's variable its sum. Slots leave it to [`Fares`].
pub fn holder(draft: &Draft) -> Option<usize> {
    Some(Cost::of(draft)?.holder?.position)
}

impl Fares {
    /// `None` if the objective has the slots in some other way.
    pub fn of(draft: &Draft, slots: &Slots) -> Option<Self> {
        let scope = draft.objective.iter().flat_map(|objective| objective.scope());
        let is_direct = scope.into_iter().any(|variable| slots.is_local(variable));
        let cost = match Cost::of(draft) {
            Some(cost) if cost.holder.is_some() != is_direct => cost,
            _ => return (!is_direct).then(Self::default),
        };
        let mut fares = Self { rest: Form { terms: Vec::new(), ..cost.form.clone() }, ..Self::default() };
        for &term in &cost.form.terms {
            match slots.places(term.variable) {
                places if places.is_empty() || slots.is_timed(term.variable) => fares.rest.terms.push(term),
                places => fares.terms.entry(places.to_vec()).or_default().push(term),
            }
        }
        Some(Self { cost: Some(cost), ..fares })
    }

    pub fn terms(&self, slots: &[VariableId]) -> &[Term] {
        self.terms.get(&slots.iter().copied().sorted_unstable().collect_vec()).map_or(&[], Vec::as_slice)
    }
}

/// Adds a successor for each node, and makes the cost that of their arcs plus `fares.rest`. `arcs` has the price of each
/// arc that there is, and `tour` gives the nodes in the order of a solution. `None` if that cannot be done.
pub fn add_circuit(
    draft: &mut Draft,
    arcs: &[Vec<Option<Value>>],
    fares: Fares,
    support: &Support,
    tour: impl Fn(&[Value]) -> Vec<usize> + Send + Sync + 'static,
) -> Option<Vec<VariableId>> {
    if arcs.iter().any(|onward| onward.iter().all(Option::is_none)) {
        return None;
    }
    let (mut form, mut successors, tour) = (fares.rest, Vec::new(), Arc::new(tour));
    for (node, onward) in arcs.iter().enumerate() {
        let (domain, tour) =
            (Domain::from_values(onward.iter().positions(Option::is_some).map(|to| to as Value)), tour.clone());
        let successor = draft.introduce(format!("next'[{node}]"), domain, support.clone(), move |values| {
            tour(values)
                .into_iter()
                .circular_tuple_windows()
                .find(|&(from, _)| from == node)
                .map_or(0, |(_, to)| to as Value)
        });
        if onward.iter().flatten().any(|&price| price != 0) {
            form.terms.push(Term::of(priced(draft, successor, |to| onward[to as usize].unwrap_or(0)), 1));
        }
        successors.push(successor);
    }
    let list =
        IndexedList { items: successors.iter().map(|&own| Expression::from(own)).collect_vec().into(), start: 0 };
    draft.add(Constraint::Circuit { list, size: None }, support.clone());
    fares.cost.is_none_or(|cost| cost.rewrite(draft, form, support)).then_some(successors)
}

/// The nodes that follow `first`, up to the next one that `is_stop`.
pub fn stretch_after(
    first: usize,
    successors: &[VariableId],
    values: &[Value],
    is_stop: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let onward = std::iter::successors(Some(first), |&node| Some(values[successors[node].index()] as usize));
    onward.skip(1).take(successors.len()).take_while(|&node| !is_stop(node)).collect()
}
