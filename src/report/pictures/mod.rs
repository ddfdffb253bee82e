//! A solution or a conflict as plain shapes. They follow from the constraints and from the sizes of arrays, never from
//! names. The page, the terminal and Neovim only draw them.

mod bins;
mod curve;
mod front;
mod grid;
mod page;
mod rectangles;
mod rows;
mod scene;
mod schedule;
#[cfg(test)]
mod tests;
mod text;
mod tour;

use schemars::JsonSchema;
use serde::Serialize;

pub use page::ResultsPage;
pub use text::{Drawing, Ink};

use crate::model::{Constraint, ConstraintId};
use crate::reader::Reading;
use crate::tasks::Results;
use crate::text::counted;
use scene::Scene;

/// Of all pictures together. A browser lays out this many in about a second.
const MOST_ITEMS: usize = 40_000;
/// Of the pictures of one kind of constraint.
const MOST_OF_A_KIND: usize = 12;

#[derive(Debug, Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Gallery {
    pub pictures: Vec<Picture>,
    /// A sentence on each thing for which there was no room.
    pub left_out: Vec<String>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "camelCase")]
pub enum Picture {
    Schedule(schedule::Schedule),
    Rectangles(rectangles::Rectangles),
    Tour(tour::Tour),
    Bins(bins::Bins),
    Grid(grid::Grid),
    /// The variables that are in no array.
    Table {
        items: Vec<Item>,
    },
}

/// Names a picture, or a lane of one, and says where it is written. Lines and columns start at 1.
#[derive(Clone, Debug, Serialize, JsonSchema)]
pub struct Heading {
    pub title: String,
    pub note: Option<String>,
    pub line: usize,
    pub column: usize,
}

/// A variable or another term, wherever it is drawn.
#[derive(Clone, Debug, Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Item {
    pub name: String,
    /// As the user would write it. In a conflict it may be what is left to choose from; else empty if not known.
    pub value: String,
    pub line: usize,
    pub column: usize,
    /// Only a variable can be pinned or asked about.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub is_expression: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub marks: Vec<Mark>,
    /// Its value in the solution before, if that differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub was: Option<String>,
}

/// Where there is room to show only one, the first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Mark {
    Conflict,
    Pinned,
    /// "Why not?" is about it.
    Asked,
    Changed,
    /// The file gives its value.
    Clue,
    /// Any value suits it.
    Free,
}

impl Gallery {
    /// With neither a solution nor a conflict, it has the arrays that hold clues or pins.
    pub fn new(reading: &Reading, results: &Results) -> Self {
        let scene = Scene::new(reading, results);
        let mut gallery = Self::default();
        gallery.add_each(&scene, "more packing", rectangles::draw);
        schedule::add_all(&scene, &mut gallery);
        gallery.add_each(&scene, "more tour", tour::draw);
        gallery.add_each(&scene, "more binPacking constraint", bins::draw);
        rows::add_routes(&scene, &mut gallery);
        grid::add_all(&scene, &mut gallery);
        rows::add_loads(&scene, &mut gallery);
        gallery
    }

    fn add_each(&mut self, scene: &Scene, noun: &str, draw: fn(&Scene, ConstraintId) -> Option<Picture>) {
        let mut all = scene.drawn_constraints().filter_map(|id| draw(scene, id));
        self.pictures.extend(all.by_ref().take(MOST_OF_A_KIND));
        self.leave_out(all.count(), noun);
    }

    fn leave_out(&mut self, count: usize, noun: &str) {
        if count > 0 {
            self.left_out.push(format!("Not drawn: {}.", counted(count, noun)));
        }
    }
}

/// Whether a picture says more about this instance than the hints in its text can.
pub fn is_worth_drawing(reading: &Reading) -> bool {
    use Constraint::{BinPacking, Circuit, Cumulative, NoOverlap};
    let has_chart =
        |constraint| matches!(constraint, &NoOverlap { .. } | Cumulative { .. } | Circuit { .. } | BinPacking { .. });
    reading.model.objective.is_some()
        || reading.declarations.all().iter().any(|declaration| declaration.dimensions.len() > 1)
        || reading.model.constraints.iter().any(has_chart)
}
