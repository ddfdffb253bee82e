//! A stretch of the constraints that its author wrote as one thing: a block, a group, a slide or a single constraint.

use itertools::Itertools;

use super::Reading;
use crate::model::ConstraintId;
use crate::syntax::Element;
use crate::text::Span;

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

    pub fn of(reading: &Reading, element: Element) -> Option<Self> {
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
        reading.enclosing(constraint).filter_map(|element| Self::of(reading, element)).find(|around| around.len() > 1)
    }

    pub fn len(self) -> usize {
        self.end.index() - self.first.index()
    }

    pub fn contains(self, constraint: ConstraintId) -> bool {
        (self.first..self.end).contains(&constraint)
    }

    /// `None` once the same constraints are grouped otherwise.
    pub fn element(self, reading: &Reading) -> Option<Element<'_>> {
        reading.enclosing(self.first).find(|&e| e.name() != "args" && Self::of(reading, e) == Some(self))
    }

    pub fn mark(self, reading: &Reading) -> Span {
        self.element(reading).map_or(reading.constraint_mark(self.first), Element::start_tag)
    }
}

impl Reading {
    /// The outermost passages that their author has tagged as mere help for a solver, in order, each with its tag.
    pub fn tagged_passages(&self) -> Vec<(Passage, &'static str)> {
        let mut containers = Vec::from_iter(self.tree.root().and_then(|root| root.child("constraints")));
        let mut all = Vec::new();
        while let Some(container) = containers.pop() {
            for element in container.children() {
                match help_tag(element) {
                    Some(tag) => all.extend(Passage::of(self, element).map(|passage| (passage, tag))),
                    None if element.name() == "block" => containers.push(element),
                    None => {}
                }
            }
        }
        all.sort_unstable();
        all
    }
}

/// Authors also write `symmetryBreaking` and `redundant-constraints`.
fn help_tag(element: Element) -> Option<&'static str> {
    let class = element.text_of("class")?.to_lowercase().replace(['-', '_'], "");
    let tag = |word: &str| match word {
        "symmetrybreaking" => Some("symmetry-breaking"),
        _ => word.starts_with("redundant").then_some("redundant"),
    };
    class.split_whitespace().find_map(tag)
}
