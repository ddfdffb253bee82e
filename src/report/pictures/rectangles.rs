//! The boxes of a `noOverlap` in two dimensions.

use itertools::{Itertools, izip};
use schemars::JsonSchema;
use serde::Serialize;

use super::scene::Scene;
use super::{Heading, Item, Picture};
use crate::model::{Constraint, ConstraintId, List, Value};

#[derive(Debug, Serialize, JsonSchema)]
pub struct Rectangles {
    pub heading: Heading,
    /// The arrays that the two coordinates come from.
    pub axes: [String; 2],
    /// Those that have an area, and in a conflict a known place.
    pub boxes: Vec<Rectangle>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Rectangle {
    /// Its first coordinate that is a variable, with the marks of both.
    pub item: Item,
    pub origin: [Value; 2],
    pub size: [Value; 2],
    pub colour: usize,
}

pub fn draw(scene: &Scene, id: ConstraintId) -> Option<Picture> {
    let Constraint::NoOverlap { origins, lengths, .. } = scene.model.constraint(id) else { return None };
    if origins.first()?.len() != 2 {
        return None;
    }
    let rectangle = |(colour, corner, sides): (usize, &List, &List)| {
        let origin = [scene.value(&corner[0])?, scene.value(&corner[1])?];
        let size = [scene.value(&sides[0])?, scene.value(&sides[1])?];
        let [mut item, mut other] = [0, 1].map(|axis| scene.item(&corner[axis], id));
        if item.is_expression && !other.is_expression {
            std::mem::swap(&mut item, &mut other);
        }
        let shared = other.marks.into_iter().filter(|&mark| mark < super::Mark::Clue);
        item.marks = item.marks.into_iter().chain(shared).sorted_unstable().dedup().collect();
        (size[0] > 0 && size[1] > 0).then_some(Rectangle { item, origin, size, colour })
    };
    let boxes = izip!(0.., origins, lengths).filter_map(rectangle).collect_vec();
    let axes = [0, 1].map(|axis| scene.source_name(origins.iter().map(|corner| &corner[axis])));
    (!boxes.is_empty()).then(|| Picture::Rectangles(Rectangles { heading: scene.heading(id), axes, boxes }))
}
