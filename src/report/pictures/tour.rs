//! The cycle of a `circuit`.

use schemars::JsonSchema;
use serde::Serialize;

use super::scene::Scene;
use super::{Heading, Item, Picture};
use crate::model::{Constraint, ConstraintId, Value};

#[derive(Debug, Serialize, JsonSchema)]
pub struct Tour {
    pub heading: Heading,
    /// In the order of the visit, from the lowest node. The last leads back to the first.
    pub stops: Vec<Stop>,
    /// The nodes that loop on themselves.
    pub skipped: Vec<Stop>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Stop {
    pub node: Value,
    /// The term whose value is the next node, or in a route this one.
    pub item: Item,
}

pub fn draw(scene: &Scene, id: ConstraintId) -> Option<Picture> {
    let Constraint::Circuit { list, .. } = scene.model.constraint(id) else { return None };
    let solution = scene.solution?;
    let term = |node: Value| list.items.get(usize::try_from(node.checked_sub(list.start)?).ok()?);
    let next = |node: Value| term(node)?.evaluate(solution);
    let stop = |node: Value| Some(Stop { node, item: scene.item(term(node)?, id) });
    let nodes = (list.start..).take(list.items.len());
    let (loops, members): (Vec<_>, Vec<_>) = nodes.partition(|&node| next(node) == Some(node));
    let visits = std::iter::successors(members.first().copied(), |&node| next(node)).take(members.len());
    Some(Picture::Tour(Tour {
        heading: scene.heading(id),
        stops: visits.map(stop).collect::<Option<_>>()?,
        skipped: loops.into_iter().map(stop).collect::<Option<_>>()?,
    }))
}
