//! Prices on the values of variables that all differ are an assignment problem. Its cheapest matching becomes the
//! constant of the objective, and each price becomes what it adds to that, which is never negative. It keeps every
//! solution, at the same objective.

use itertools::Itertools;

use super::permutation::Permutation;
use super::prices::{Prices, Table};
use crate::budget::Meter;
use crate::model::{Condition, Constraint, Domain, Expression, Operator, Value};
use crate::reformulate::cost::priced;
use crate::reformulate::draft::Draft;
use crate::reformulate::form::Term;
use crate::reformulate::lineage::Support;
use crate::reformulate::note::Remedy;

pub fn reduce_costs(draft: &mut Draft, permutation: &Permutation) -> bool {
    let Permutation { members, values, positions } = permutation;
    let Some(prices) = Prices::of(draft, permutation, 0) else { return false };
    let Some((of_members, of_values)) = potentials(&prices.single, &mut draft.meter) else { return false };
    let least = of_members.iter().chain(&of_values).sum::<Value>();
    if least <= prices.single.iter().filter_map(|table| table.iter().flatten().min()).sum() {
        return false;
    }
    let support = draft.support(positions.iter().copied().chain(prices.definitions.iter().map(|own| own.position)));
    let mut form = prices.rest.clone();
    form.constant += least;
    for ((&member, table), own) in members.iter().zip(&prices.single).zip(of_members) {
        let excess = |value: Value| {
            let rank = values.partition_point(|&other| other < value);
            table[rank].map_or(0, |price| price - own - of_values[rank])
        };
        form.terms.push(Term::of(priced(draft, member, excess), 1));
    }
    // A value with a potential is counted as taken, which is given back if it is not.
    for (&value, &potential) in values.iter().zip(&of_values) {
        if potential != 0 && values.len() > members.len() {
            let (name, own) = (format!("spare'[{}]", draft.variables.len()), members.clone());
            let is_spare = move |values: &[Value]| own.iter().all(|member| values[member.index()] != value).into();
            let spare = draft.introduce(name, Domain::range(0, 1), Support::default(), is_spare);
            let list = members.iter().map(|&member| member.into()).collect();
            let condition = Condition::equal_to(Expression::call(Operator::Sub, [1.into(), spare.into()]));
            draft.add(Constraint::Count { list, values: vec![value.into()], condition }, support.clone());
            form.terms.push(Term::of(spare, -potential));
        }
    }
    if prices.cost.rewrite(draft, form, &support) {
        draft.note(Remedy::Assignment, &support);
        draft.add(permutation.constraint(), draft.support(positions.iter().copied()));
        let retired = prices.retire(draft, |definition| definition.is_total);
        draft.remove(retired.into_iter().chain(positions.iter().copied()));
    }
    true
}

/// Numbers for the rows and the columns whose total is the price of the cheapest matching, while those of a row and a
/// column never exceed their cell. The rows join one at a time, each by a shortest augmenting path. `None` if there is no
/// matching.
fn potentials(prices: &[Table], meter: &mut Meter) -> Option<(Vec<Value>, Vec<Value>)> {
    let width = prices[0].len();
    let (mut of_rows, mut of_columns) = (vec![0; prices.len()], vec![0; width]);
    let mut owners: Vec<Option<usize>> = vec![None; width];
    for newcomer in 0..prices.len() {
        // By column: its distance, and the column before it on the path.
        let mut paths: Vec<Option<(Value, Option<usize>)>> = vec![None; width];
        let mut is_settled = vec![false; width];
        let (mut row, mut distance, mut last) = (newcomer, 0, None);
        let mut end = loop {
            meter.spend(2 * width);
            for column in (0..width).filter(|&column| !is_settled[column]) {
                let Some(price) = prices[row][column] else { continue };
                let through = distance + price - of_rows[row] - of_columns[column];
                if paths[column].is_none_or(|known| through < known.0) {
                    paths[column] = Some((through, last));
                }
            }
            let open = (0..width).filter(|&column| !is_settled[column]);
            let nearest = open.filter_map(|column| Some((paths[column]?.0, owners[column].is_some(), column))).min()?;
            distance = nearest.0;
            let Some(owner) = owners[nearest.2] else { break nearest.2 };
            is_settled[nearest.2] = true;
            row = owner;
            last = Some(nearest.2);
        };
        of_rows[newcomer] = distance;
        for column in is_settled.iter().positions(|&is_settled| is_settled) {
            let slack = distance - paths[column]?.0;
            of_rows[owners[column]?] += slack;
            of_columns[column] -= slack;
        }
        while let Some(before) = paths[end]?.1 {
            owners[end] = owners[before];
            end = before;
        }
        owners[end] = Some(newcomer);
    }
    Some((of_rows, of_columns))
}
