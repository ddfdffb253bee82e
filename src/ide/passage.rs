//! A stretch of the constraints that its author wrote as one thing: a block, a group, a slide or a single constraint.

use itertools::Itertools;

use super::labels::Length;
use crate::model::ConstraintId;
use crate::reader::Reading;
use crate::syntax::Element;
use crate::text::{Span, shortened};

/// It is known by its constraints, and so outlasts the edits that leave the model as it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Passage {
    pub first: ConstraintId,
    /// The one after its last.
    pub end: ConstraintId,
}

impl Passage {
    pub fn only(constraint: ConstraintId) -> Self {
        Self { first: constraint, end: ConstraintId(constraint.0 + 1) }
    }

    fn of(reading: &Reading, element: Element) -> Option<Self> {
        let mut constraints = reading.constraints_meeting(element.span());
        let count = constraints.len() as u32;
        constraints.next().map(|first| Self { first, end: ConstraintId(first.0 + count) })
    }

    /// A block comes with all that it holds. The rows of a group do not.
    pub fn all(reading: &Reading) -> Vec<Self> {
        let mut containers = Vec::from_iter(reading.tree.root().and_then(|root| root.child("constraints")));
        let mut all = Vec::new();
        while let Some(container) = containers.pop() {
            all.extend(container.children().filter_map(|element| Self::of(reading, element)));
            containers.extend(container.children_named("block"));
        }
        all.into_iter().sorted_unstable().dedup().collect()
    }

    /// The innermost one that holds other constraints too.
    pub fn around(reading: &Reading, constraint: ConstraintId) -> Option<Self> {
        enclosing(reading, constraint).filter_map(|element| Self::of(reading, element)).find(|around| around.len() > 1)
    }

    pub fn len(self) -> usize {
        self.end.index() - self.first.index()
    }

    pub fn contains(self, constraint: ConstraintId) -> bool {
        (self.first..self.end).contains(&constraint)
    }

    /// `None` once the same constraints are grouped otherwise.
    fn element(self, reading: &Reading) -> Option<Element<'_>> {
        enclosing(reading, self.first).find(|&e| e.name() != "args" && Self::of(reading, e) == Some(self))
    }

    pub fn mark(self, reading: &Reading) -> Span {
        self.element(reading).map_or(reading.constraint_mark(self.first), Element::start_tag)
    }

    /// "the group “no two talks share a room”".
    pub fn name(self, reading: &Reading, length: Length) -> String {
        let Some(element) = self.element(reading) else { return "the constraints".to_owned() };
        let own = element.ancestors().take_while(|&around| Self::of(reading, around) == Some(self));
        let title =
            own.flat_map(|around| ["note", "id", "name", "class"].map(|key| around.attribute(key))).flatten().next();
        match title {
            Some(title) => format!("the {} “{}”", element.name(), shortened(title.content().text(), length.most(50))),
            None => match element.children().next().filter(|_| element.name() == "group") {
                Some(template) => format!("the group of `{}`", template.name()),
                None => format!("the {}", element.name()),
            },
        }
    }

    /// Its name and its line.
    pub fn reference(self, reading: &Reading) -> String {
        let line = reading.whereabouts(self.mark(reading), &[]);
        format!("{} on {line}", self.name(reading, Length::Short))
    }
}

/// From its own element outwards.
fn enclosing(reading: &Reading, constraint: ConstraintId) -> impl Iterator<Item = Element<'_>> {
    reading.constraint_element(constraint).ancestors().take_while(|element| element.name() != "constraints")
}
