//! Between the parts of the model and the places where they are written.

use std::borrow::Cow;
use std::ops::Range;

use super::{Format, Reading};
use crate::model::{ConstraintId, VariableId};
use crate::syntax::Element;
use crate::text::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct ConstraintSource {
    /// Its element, or its `<args>` row. The windows of a slide share one.
    pub span: Span,
    /// The template of its group, or else `span` again.
    pub template: Span,
    /// `None` if a later reading may not take it over.
    pub reusable: Option<Reusable>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Reusable {
    /// How many list items it took.
    pub terms: u32,
    /// Other domains could make it overflow.
    pub has_arithmetic: bool,
}

impl Reading {
    /// The name of the root element, where findings about the whole instance go.
    pub fn head(&self) -> Span {
        self.tree.root().map_or(Span::at(0), Element::name_span)
    }

    pub fn variable_span(&self, variable: VariableId) -> Span {
        self.declarations.of(variable).name_span
    }

    /// Its element, or its `<args>` row.
    pub fn constraint_span(&self, constraint: ConstraintId) -> Span {
        self.sources[constraint.index()].span
    }

    pub fn constraint_element(&self, constraint: ConstraintId) -> Element<'_> {
        self.tree.element_at(self.constraint_span(constraint).start()).unwrap_or(self.tree.document())
    }

    /// What to underline: the whole constraint if it is short, else its start tag.
    pub fn constraint_mark(&self, constraint: ConstraintId) -> Span {
        let element = self.constraint_element(constraint);
        let is_short = element.span().len() < 200 && !self.source().slice(element.span()).contains(['\n', '\r']);
        match self.format {
            Some(Format::Xcsp2) => element.attribute("name").map_or(element.name_span(), |name| name.value_span),
            _ if is_short => element.span(),
            _ => element.start_tag(),
        }
    }

    /// The name that its author gave it.
    pub fn constraint_name(&self, constraint: ConstraintId) -> Option<Cow<'_, str>> {
        let attribute = if self.format == Some(Format::Xcsp2) { "name" } else { "id" };
        self.constraint_element(constraint).text_of(attribute)
    }

    /// The constraints written in `span`, or the one that holds it.
    pub fn constraints_meeting(&self, span: Span) -> impl ExactSizeIterator<Item = ConstraintId> + Clone + use<> {
        let first = self.sources.partition_point(|source| source.span.end() <= span.start());
        let end = span.end().max(span.start() + 1);
        let ids: Range<u32> =
            first as u32..self.sources.partition_point(|source| source.span.start() < end).max(first) as u32;
        ids.map(ConstraintId)
    }

    /// A constraint's own element, and then the group and the blocks around it.
    pub fn enclosing(&self, constraint: ConstraintId) -> impl Iterator<Item = Element<'_>> {
        self.constraint_element(constraint).ancestors().take_while(|element| element.name() != "constraints")
    }

    /// The blocks and the group around a constraint, outermost first, and then its own element. Each is
    /// known by where it starts.
    pub fn constraint_path(&self, constraint: ConstraintId) -> Vec<usize> {
        let mut path: Vec<_> = self.enclosing(constraint).map(|element| element.span().start()).collect();
        path.reverse();
        path
    }
}
