//! A tour written as the stop at each position, with one table of distances between neighbours, becomes the successor of
//! each stop under a `circuit`. The positions go if nothing else uses them. A round with no fixed start then has one
//! solution in place of all its rotations.

use itertools::Itertools;

use super::permutation::Permutation;
use super::prices::{Prices, Table};
use crate::model::{Condition, Constraint, Domain, Expression, IndexedList, Rank, Value, VariableId};
use crate::reformulate::cost::priced;
use crate::reformulate::draft::Draft;
use crate::reformulate::form::Term;
use crate::reformulate::note::Remedy;

const FEWEST_POSITIONS: usize = 4;

struct Tour {
    /// The members, in the order of the visits.
    visits: Vec<VariableId>,
    /// The stop that lies between the last visit and the first. It is none of the permutation's values.
    home: Option<Value>,
    /// The values and the home. They make a range.
    stops: Vec<Value>,
    /// By the ranks of two stops.
    distances: Vec<Table>,
}

pub fn successors(draft: &mut Draft, permutation: &Permutation) -> bool {
    let Permutation { members, values, positions } = permutation;
    let has_all_values = |&member: &VariableId| draft.domain(member).size() == members.len() as u64;
    if members.len() < FEWEST_POSITIONS || values.len() != members.len() || !members.iter().all(has_all_values) {
        return false;
    }
    let Some(prices) = Prices::of(draft, permutation, members.len()) else { return false };
    let Some(Tour { visits, home, stops, distances }) = Tour::of(&prices, permutation) else { return false };
    let support = draft.support(positions.iter().copied().chain(prices.definitions.iter().map(|own| own.position)));
    let round = home.map(Expression::from).into_iter().chain(visits.iter().map(|&visit| visit.into())).collect_vec();
    let (mut form, mut successors, start) = (prices.rest.clone(), Vec::new(), stops[0]);
    for (&stop, onward) in stops.iter().zip(&distances) {
        let domain = Domain::from_values(stops.iter().zip(onward).filter(|way| way.1.is_some()).map(|way| *way.0));
        let round = round.clone();
        let successor = draft.introduce(format!("next'[{}]", stop - start), domain, support.clone(), move |values| {
            let stops = round.iter().filter_map(|visit| visit.evaluate(values)).collect_vec();
            stops[(stops.iter().position(|&own| own == stop).unwrap_or(0) + 1) % stops.len()]
        });
        form.terms.push(Term::of(priced(draft, successor, |to| onward[(to - start) as usize].unwrap_or(0)), 1));
        successors.push(successor);
    }
    let list = IndexedList { items: successors.iter().map(|&own| own.into()).collect_vec().into(), start };
    draft.add(Constraint::Circuit { list: list.clone(), size: None }, support.clone());
    let mut replaced = Vec::new();
    if prices.cost.rewrite(draft, form, &support) {
        draft.note(Remedy::Circuit, &support);
        replaced = prices.retire(draft, |_| true);
    }
    let mut uses = draft.uses();
    for variable in replaced.iter().chain(positions).flat_map(|&position| &draft.items[position].scope) {
        uses[variable.index()] -= 1;
    }
    if visits.iter().all(|visit| uses[visit.index()] == 0) {
        replaced.extend(positions);
        for (position, &visit) in visits.iter().enumerate() {
            let successors = successors.clone();
            draft.eliminate(visit, move |values| {
                (0..=position)
                    .fold(home.unwrap_or(start), |stop, _| values[successors[(stop - start) as usize].index()])
            });
        }
    } else {
        for (visit, next) in round.iter().cloned().circular_tuple_windows::<(_, _)>() {
            let (list, index, condition) = (list.clone(), Some(visit), Condition::equal_to(next));
            draft.add(Constraint::Element { list, index, rank: Rank::Any, condition }, support.clone());
        }
    }
    draft.remove(replaced);
    true
}

impl Tour {
    fn of(prices: &Prices, permutation: &Permutation) -> Option<Self> {
        let (values, count) = (&permutation.values, permutation.values.len());
        let order = chain(prices, count)?;
        let is_round = prices.paired.len() == count;
        let distance = |from: usize, to: usize, ranks: [usize; 2]| {
            let (ends, ranks) = if from < to { ([from, to], ranks) } else { ([to, from], [ranks[1], ranks[0]]) };
            if ranks[0] == ranks[1] { None } else { prices.paired[&ends][ranks[0] * count + ranks[1]] }
        };
        let legs = order.iter().copied().circular_tuple_windows().take(prices.paired.len());
        let table = |(from, to)| -> Vec<Table> {
            (0..count).map(|a| (0..count).map(|b| distance(from, to, [a, b])).collect()).collect()
        };
        let mut distances = legs.map(table).all_equal_value().ok()?;
        let inner = if is_round { &order[..] } else { &order[1..count - 1] };
        if inner.iter().any(|&position| prices.single[position].iter().any(|&price| price != Some(0))) {
            return None;
        }
        let (mut stops, mut home) = (values.clone(), None);
        if !is_round {
            let rank = (1..count).find(|&rank| values[rank] > values[rank - 1] + 1).unwrap_or(count);
            home = Some(values[rank - 1] + 1);
            stops.insert(rank, values[rank - 1] + 1);
            for (onward, &back) in distances.iter_mut().zip(&prices.single[order[count - 1]]) {
                onward.insert(rank, back);
            }
            distances.insert(rank, prices.single[order[0]].clone());
            distances[rank].insert(rank, None);
        }
        let is_range = stops[stops.len() - 1] - stops[0] + 1 == stops.len() as Value;
        let is_passable = distances.iter().all(|onward| onward.iter().any(Option::is_some));
        let visits = order.iter().map(|&position| permutation.members[position]).collect();
        (is_range && is_passable).then_some(Self { visits, home, stops, distances })
    }
}

/// The members' positions, if the pairs that have prices make one path or one cycle through them all.
fn chain(prices: &Prices, count: usize) -> Option<Vec<usize>> {
    let mut neighbours = vec![Vec::new(); count];
    for &[first, second] in prices.paired.keys() {
        neighbours[first].push(second);
        neighbours[second].push(first);
    }
    if neighbours.iter().any(|around| around.len() > 2) {
        return None;
    }
    let mut order = vec![neighbours.iter().position(|around| around.len() == 1).unwrap_or(0)];
    while let Some(&next) = neighbours[order[order.len() - 1]].iter().find(|next| !order.contains(next)) {
        order.push(next);
    }
    (order.len() == count).then_some(order)
}
