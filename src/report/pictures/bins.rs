//! The bins of a `binPacking`, with what each holds.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::Serialize;

use super::scene::Scene;
use super::schedule::upper_limit;
use super::{Heading, Item, Picture};
use crate::model::{BinLoads, Constraint, ConstraintId, Value};

#[derive(Debug, Serialize, JsonSchema)]
pub struct Bins {
    pub heading: Heading,
    /// "bin", "row" or "column".
    pub noun: &'static str,
    /// Those that are declared, or else those that hold something.
    pub bins: Vec<Bin>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Bin {
    pub number: Value,
    pub load: Value,
    pub limit: Option<Value>,
    /// In a conflict, only those that can go nowhere else.
    pub contents: Vec<Content>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Content {
    pub item: Item,
    pub size: Value,
    pub colour: usize,
}

pub fn draw(scene: &Scene, id: ConstraintId) -> Option<Picture> {
    let Constraint::BinPacking { list, sizes, loads } = scene.model.constraint(id) else { return None };
    let empty = |number, limit| Bin { number, load: 0, limit, contents: Vec::new() };
    let (mut bins, mut shared_limit) = (BTreeMap::new(), None);
    match loads {
        BinLoads::Used(condition) => shared_limit = upper_limit(scene, condition),
        BinLoads::PerBin { start, conditions } => {
            for (number, condition) in (*start..).zip(conditions) {
                bins.insert(number, empty(number, upper_limit(scene, condition)));
            }
        }
    }
    for (colour, (term, &size)) in list.iter().zip(sizes).enumerate() {
        let Some(number) = scene.value(term) else { continue };
        let bin = bins.entry(number).or_insert_with(|| empty(number, shared_limit));
        bin.load = bin.load.saturating_add(size);
        bin.contents.push(Content { item: scene.item(term, id), size, colour });
    }
    let is_filled = bins.values().any(|bin| !bin.contents.is_empty());
    is_filled
        .then(|| Picture::Bins(Bins { heading: scene.heading(id), noun: "bin", bins: bins.into_values().collect() }))
}
