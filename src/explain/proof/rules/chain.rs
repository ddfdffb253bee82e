//! Precedences, one after another, that need more room than there is or that go round in a circle.

use std::collections::BTreeMap;

use super::Argument;
use super::rows::Row;
use crate::explain::proof::view::View;
use crate::model::{Expression, Value, VariableId};

/// `from + gap ≤ to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub part: usize,
    pub from: VariableId,
    pub to: VariableId,
    pub gap: Value,
}

/// For one search, in the units of the engine's clock.
const MOST_WORK: u64 = 10_000_000;

impl Link {
    pub fn of(row: &Row) -> Option<Self> {
        use Expression::Variable;
        let (from, to) = match (&row.smaller.terms[..], &row.larger.terms[..]) {
            ([(1, Variable(from))], [(1, Variable(to))])
            | ([(1, Variable(from)), (-1, Variable(to))] | [(-1, Variable(to)), (1, Variable(from))], [])
            | ([], [(1, Variable(to)), (-1, Variable(from))] | [(-1, Variable(from)), (1, Variable(to))]) => {
                (*from, *to)
            }
            _ => return None,
        };
        let gap = row.smaller.constant.checked_sub(row.larger.constant)?.try_into().ok()?;
        Some(Self { part: row.part, from, to, gap })
    }
}

/// Of two links or more: a circle if there is one, and else the chain that overshoots the most.
pub fn find(links: &[Link], view: &View, work: &mut u64) -> Option<Vec<Link>> {
    let bounds = |variable| view.domain(variable).bounds().map_or((0, 0), |(low, high)| (low.into(), high.into()));
    // For each variable that a link has pushed: how far, and by which.
    let mut pushed: BTreeMap<VariableId, (i128, Link)> = BTreeMap::new();
    let most_work = *work + MOST_WORK;
    for pass in 0usize.. {
        let mut last_pushed = None;
        *work += 30 * links.len() as u64;
        for position in 0..links.len() {
            // Every other pass goes backwards, so that a chain is found in two whichever way it is written.
            let link = links[if pass % 2 == 0 { position } else { links.len() - 1 - position }];
            let earliest = |variable| pushed.get(&variable).map_or(bounds(variable).0, |known| known.0);
            let reach = earliest(link.from) + i128::from(link.gap);
            if reach > earliest(link.to) {
                pushed.insert(link.to, (reach, link));
                last_pushed = Some(link.to);
            }
        }
        if *work >= most_work {
            break;
        }
        let Some(last) = last_pushed else { break };
        let chain = chain_to(last, &pushed);
        if is_circle(&chain) {
            return Some(chain).filter(|chain| chain.len() > 1 && argument(chain, view).is_some());
        }
    }
    let (&last, _) = pushed.iter().max_by_key(|(variable, (reach, _))| reach - bounds(**variable).1)?;
    Some(chain_to(last, &pushed)).filter(|chain| chain.len() > 1 && argument(chain, view).is_some())
}

/// Only the circle, if it runs into one.
fn chain_to(mut variable: VariableId, pushed: &BTreeMap<VariableId, (i128, Link)>) -> Vec<Link> {
    let (mut backwards, mut seen) = (Vec::new(), BTreeMap::new());
    while let Some(&(_, link)) = pushed.get(&variable) {
        if let Some(first_visit) = seen.insert(variable, backwards.len()) {
            backwards.drain(..first_visit);
            break;
        }
        backwards.push(link);
        variable = link.from;
    }
    backwards.reverse();
    backwards
}

fn is_circle(chain: &[Link]) -> bool {
    chain.first().zip(chain.last()).is_some_and(|(first, last)| first.from == last.to)
}

pub fn argument(chain: &[Link], view: &View) -> Option<Argument> {
    let length: i128 = chain.iter().map(|link| i128::from(link.gap)).sum();
    let (start, end) = if is_circle(chain) {
        (0, 0)
    } else {
        (view.domain(chain.first()?.from).bounds()?.0, view.domain(chain.last()?.to).bounds()?.1)
    };
    (i128::from(start) + length > i128::from(end)).then(|| Argument::Chain { links: chain.to_vec(), start, end })
}
