//! Equations that add up to a total which their terms cannot make, such as an odd one where each term counts twice.

use itertools::Itertools;

use super::Argument;
use crate::budget::{Budget, Meter, interruptible};
use crate::explain::proof::view::View;
use crate::model::Part;
use crate::reformulate::counting::{indivisible, remainder_of};
use crate::reformulate::{Domains, Row};

/// In the units of the engine's clock.
const MOST_WORK: u64 = 10_000_000;

/// The positions of some parts, in order, each with its weight.
pub fn find(parts: &[Part], view: &View, budget: &Budget, work: &mut u64) -> Option<Vec<(usize, i128)>> {
    let (domains, mut meter): (Domains, _) = (&|variable| view.domain(variable), Meter::new(budget));
    let row = |(position, part): (usize, &Part)| Some((position, Row::of(&part.constraint, domains)?));
    let (positions, rows): (Vec<_>, Vec<_>) =
        parts.iter().enumerate().filter_map(row).filter(|(_, row)| row.target().is_some()).unzip();
    let found = interruptible(|| indivisible(&rows, domains, &mut meter, MOST_WORK));
    *work += meter.spent();
    let (weights, _) = found.ok()??;
    Some(weights.into_iter().map(|(row, weight)| (positions[row], weight)).collect())
}

pub fn argument(weights: &[(usize, i128)], parts: &[Part], view: &View, work: &mut u64) -> Option<Argument> {
    let domains: Domains = &|variable| view.domain(variable);
    let constraints = weights.iter().map(|&(position, _)| &parts[position].constraint);
    let variables = constraints.clone().flat_map(|constraint| constraint.scope()).collect_vec();
    *work += 50 * variables.len() as u64;
    let rows: Vec<_> = constraints.map(|constraint| Row::of(constraint, domains)).collect::<Option<_>>()?;
    if rows.iter().any(|row| row.target().is_none()) {
        return None;
    }
    let remainder = remainder_of(&rows.iter().zip(weights.iter().map(|weight| weight.1)).collect_vec(), domains)?;
    Some(Argument::Remainder { remainder, is_weighted: weights.iter().any(|weight| weight.1 != 1), variables })
}
