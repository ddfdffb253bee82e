//! Variables that pick different items, of which only the nearest to each client counts, become one 0/1 variable for each
//! item. The picks go, and with them their order. It keeps every set of items.

use itertools::Itertools;

use super::permutation::Permutation;
use super::slots::Slots;
use crate::model::{
    Condition, Constraint, Domain, Expression, Extreme, Operator, Relation, Value, VariableId, WeightedSum,
};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::{Term, scope_of};
use crate::reformulate::note::Remedy;
use crate::reformulate::row::variables;

/// Of the sums that only serve the linear relaxation, over all clients.
const MOST_IMPLIED_TERMS: usize = 150_000;

/// The distance to each item, and what the least of them must meet.
struct Client {
    position: usize,
    distances: Vec<Value>,
    condition: Condition,
}

/// Gives whether it applied.
pub fn selection(draft: &mut Draft, permutation: &Permutation) -> bool {
    let is_minimum = |constraint: &Constraint| matches!(constraint, Constraint::Extremum { extreme: Extreme::Minimum, list, .. } if list.len() == permutation.members.len());
    draft.items.iter().any(|item| is_minimum(&item.constraint)) && replace(draft, permutation).is_some()
}

fn replace(draft: &mut Draft, permutation: &Permutation) -> Option<()> {
    let Permutation { members, values: items, positions } = permutation;
    let order = draft
        .items
        .iter()
        .enumerate()
        .find_map(|(position, item)| Some((position, rising(&item.constraint, members)?)));
    let skipped = positions.iter().copied().chain(order.as_ref().map(|order| order.0)).collect_vec();
    let picks = order.map_or(members.clone(), |order| order.1);
    let mut slots = Slots::new(draft, &picks, items, &skipped);
    let objective = draft.objective.iter().flat_map(|objective| objective.scope());
    if slots.times.is_some() || slots.has_pairs() || objective.into_iter().any(|variable| slots.is_local(variable)) {
        return None;
    }
    let foreign = slots.foreign(draft, &skipped);
    let clients = Client::all(draft, &mut slots, &picks, items, &foreign)?;
    let support = draft.support(skipped.iter().chain(&slots.absorbed).copied());

    let choice = |&item: &Value| {
        let picks = picks.clone();
        draft.introduce(format!("open'[{item}]"), Domain::range(0, 1), support.clone(), move |values| {
            picks.iter().any(|pick| values[pick.index()] == item).into()
        })
    };
    let choices = items.iter().map(choice).collect_vec();
    let (list, condition) =
        (choices.iter().map(|&choice| choice.into()).collect(), Condition::equal_to(picks.len() as Value));
    draft.add(Constraint::Sum(WeightedSum { list, coefficients: Vec::new(), condition }), support.clone());
    let depth = (2 * MOST_IMPLIED_TERMS / clients.len()).isqrt().min(4 * items.len() / picks.len() + 4);
    for client in &clients {
        for constraint in client.constraints(&choices, picks.len(), depth) {
            draft.add(constraint, draft.support([client.position]));
        }
    }
    draft.note_on(Remedy::Selection, &picks);
    let (replaced, items) = ([skipped, foreign, slots.absorbed.clone()].concat(), items.clone());
    slots.eliminate(draft, move |values| {
        items.iter().zip(&choices).filter(|own| values[own.1.index()] == 1).map(|own| *own.0).collect()
    });
    draft.remove(replaced);
    Some(())
}

/// The members from the least on, if all that the constraint does is sort them.
fn rising(constraint: &Constraint, members: &[VariableId]) -> Option<Vec<VariableId>> {
    let Constraint::Ordered { list, lengths, relation } = constraint else { return None };
    let mut picks =
        variables(list).filter(|picks| lengths.is_empty() && picks.iter().sorted().eq(members.iter().sorted()))?;
    match relation {
        Relation::Less | Relation::LessOrEqual => {}
        Relation::Greater | Relation::GreaterOrEqual => picks.reverse(),
        Relation::Equal | Relation::NotEqual => return None,
    }
    Some(picks)
}

impl Client {
    /// `None` unless each of `foreign` is a minimum over one table, read at every pick.
    fn all(
        draft: &mut Draft,
        slots: &mut Slots,
        picks: &[VariableId],
        items: &[Value],
        foreign: &[usize],
    ) -> Option<Vec<Self>> {
        let (mut clients, mut terms_of) = (Vec::new(), vec![Vec::new(); picks.len()]);
        for &position in foreign {
            let Constraint::Extremum { extreme: Extreme::Minimum, list, condition } = &draft.items[position].constraint
            else {
                return None;
            };
            let is_outside =
                condition.operand().into_iter().flat_map(scope_of).all(|variable| !slots.is_local(variable));
            let list = variables(list).filter(|list| is_outside && list.len() == picks.len())?;
            for (terms, &pick) in terms_of.iter_mut().zip(picks) {
                terms.push(Term::of(*list.iter().find(|&&own| slots.places(own) == [pick])?, 1));
            }
            clients.push(Self { position, distances: Vec::new(), condition: condition.clone() });
        }
        for &item in items {
            draft.meter.spend(20 * picks.len() * clients.len());
            let distances_from = |(&pick, terms): (&VariableId, &Vec<Term>)| {
                slots.try_items(&[pick], &[item]).filter(|demands| demands.is_allowed)?;
                terms.iter().map(|&term| Some(slots.sum(&[term])?.constant)).collect::<Option<Vec<_>>>()
            };
            let distances = picks.iter().zip(&terms_of).map(distances_from).all_equal_value().ok()??;
            for (client, distance) in clients.iter_mut().zip(distances) {
                client.distances.push(distance);
            }
        }
        (!clients.is_empty()).then_some(clients)
    }

    /// The minimum, and for each of the first `depth` distances: it is at least that, less what a nearer item saves.
    fn constraints(&self, choices: &[VariableId], count: usize, depth: usize) -> Vec<Constraint> {
        // One of these is always picked.
        let nearest = self
            .distances
            .iter()
            .copied()
            .zip(choices.iter().copied())
            .k_smallest(choices.len() - count + 1)
            .collect_vec();
        let farthest = nearest[nearest.len() - 1].0;
        let if_open = |&(distance, choice): &(Value, VariableId)| {
            Expression::call(Operator::If, [choice.into(), distance.into(), farthest.into()])
        };
        let list = nearest.iter().map(if_open).collect();
        let mut constraints =
            vec![Constraint::Extremum { extreme: Extreme::Minimum, list, condition: self.condition.clone() }];
        if let Condition::Compare(Relation::Equal | Relation::LessOrEqual, least @ Expression::Variable(_)) =
            &self.condition
        {
            for level in nearest.iter().take(depth).map(|own| own.0).dedup().skip(1) {
                let savings = nearest
                    .iter()
                    .take_while(|own| own.0 < level)
                    .map(|&(distance, choice)| (choice.into(), (level - distance).into()));
                let (list, coefficients) = savings.chain([(least.clone(), Expression::Constant(1))]).unzip();
                let condition = Condition::Compare(Relation::GreaterOrEqual, level.into());
                constraints.push(Constraint::Sum(WeightedSum { list, coefficients, condition }));
            }
        }
        constraints
    }
}
