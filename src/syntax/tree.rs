//! The elements of a document, stored flat and in the order of the text.

use std::borrow::Cow;

use super::tag::{TagScanner, name_end};
use super::{Attribute, Content, Piece};
use crate::text::{Diagnostic, Source, Span};

#[derive(Debug)]
pub struct Tree {
    pub source: Source,
    /// The first stands for the document.
    pub(super) nodes: Vec<Node>,
    pub comments: Vec<Span>,
    pub errors: Vec<Diagnostic>,
    /// What XML forbids, though its meaning is clear.
    pub warnings: Vec<Diagnostic>,
    /// Long stretches with no markup, which the next version need not scan again.
    pub(super) plain: Vec<Span>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Node {
    pub span: Span,
    /// Between the tags.
    pub inside: Span,
    pub name: Span,
    pub parent: u32,
    /// The index after its last descendant.
    pub next: u32,
    /// A syntax error lies in its tags or its own text.
    pub is_broken: bool,
    pub holds_broken: bool,
}

#[derive(Clone, Copy)]
pub struct Element<'a> {
    tree: &'a Tree,
    index: u32,
}

impl Tree {
    /// The nameless parent of the root.
    pub fn document(&self) -> Element<'_> {
        Element { tree: self, index: 0 }
    }

    pub fn root(&self) -> Option<Element<'_>> {
        self.document().children().next()
    }

    /// The innermost element that holds the byte at `offset`.
    pub fn element_at(&self, offset: usize) -> Option<Element<'_>> {
        self.last_starting_by(offset).ancestors().find(|element| offset < element.span().end())
    }

    /// Those that overlap `range`, in order.
    pub fn elements_in(&self, range: Span) -> impl Iterator<Item = Element<'_>> {
        let first = self.last_starting_by(range.start());
        let around: Vec<_> = first.ancestors().filter(|element| element.span().meets(range)).collect();
        let later = (first.index + 1..self.nodes.len() as u32).map(|index| Element { tree: self, index });
        around.into_iter().rev().chain(later.take_while(move |element| element.span().start() <= range.end()))
    }

    pub fn comments_in(&self, range: Span) -> &[Span] {
        let first = self.comments.partition_point(|comment| comment.end() <= range.start());
        let count = self.comments[first..].partition_point(|comment| comment.start() < range.end());
        &self.comments[first..first + count]
    }

    /// What stands between `<!--` and `-->`.
    pub fn comment_inside(&self, comment: Span) -> Span {
        Span::new(comment.start() + "<!--".len(), comment.end() - "-->".len())
    }

    fn last_starting_by(&self, offset: usize) -> Element<'_> {
        Element { tree: self, index: self.nodes.partition_point(|node| node.span.start() <= offset) as u32 - 1 }
    }
}

impl PartialEq for Element<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Element<'a> {
    /// Without its namespace prefix.
    pub fn name(self) -> &'a str {
        &self.text()[self.node().name.range()]
    }

    pub fn name_span(self) -> Span {
        self.node().name
    }

    pub fn span(self) -> Span {
        self.node().span
    }

    pub fn start_tag(self) -> Span {
        Span::new(self.span().start(), self.inside().start())
    }

    pub fn inside(self) -> Span {
        self.node().inside
    }

    /// The name in the end tag, without its prefix.
    pub fn end_name_span(self) -> Option<Span> {
        let start = self.inside().end() + "</".len();
        let end = (start <= self.span().end()).then(|| name_end(self.text(), start))?;
        Some(Span::new(self.text()[start..end].rfind(':').map_or(start, |colon| start + colon + 1), end))
    }

    /// Whether a syntax error lies in its tags or its own text.
    pub fn is_broken(self) -> bool {
        self.node().is_broken
    }

    /// Whether a syntax error lies anywhere in it.
    pub fn is_damaged(self) -> bool {
        self.node().is_broken || self.node().holds_broken
    }

    pub fn parent(self) -> Option<Self> {
        self.ancestors().nth(1)
    }

    pub fn parent_name(self) -> &'a str {
        self.parent().map_or("", Self::name)
    }

    /// From itself up to the root.
    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |element| Some(element.at(element.node().parent)))
            .take_while(|element| element.index != 0)
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        let within = move |index: u32| (index < self.node().next).then(|| self.at(index));
        std::iter::successors(within(self.index + 1), move |child| within(child.node().next))
    }

    pub fn has_children(self) -> bool {
        self.node().next > self.index + 1
    }

    pub fn children_named(self, name: &'static str) -> impl Iterator<Item = Self> + Clone {
        self.children().filter(move |child| child.name() == name)
    }

    pub fn child(self, name: &str) -> Option<Self> {
        self.children().find(|child| child.name() == name)
    }

    /// Itself first.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index..self.node().next).map(move |index| self.at(index))
    }

    pub fn attributes(self) -> impl Iterator<Item = Attribute<'a>> {
        TagScanner::new(&self.text()[..self.inside().start()], self.node().name.end())
    }

    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attributes().find(|attribute| attribute.name() == name)
    }

    pub fn value_of(self, attribute: &str) -> Option<&'a str> {
        self.attribute(attribute).map(Attribute::value)
    }

    /// As [`Self::value_of`], with references such as `&amp;` resolved, for showing it.
    pub fn text_of(self, attribute: &str) -> Option<Cow<'a, str>> {
        self.attribute(attribute).map(|attribute| attribute.content().into_text())
    }

    /// Its text, up to its first child.
    pub fn content(self) -> Content<'a> {
        let end = if self.has_children() { self.at(self.index + 1).span().start() } else { self.inside().end() };
        Content::new(self.text(), Span::new(self.inside().start(), end))
    }

    /// The stretches of its inside that lie between its children.
    pub fn gaps(self) -> impl Iterator<Item = Span> {
        let starts = [self.inside().start()].into_iter().chain(self.children().map(|child| child.span().end()));
        let ends = self.children().map(|child| child.span().start()).chain([self.inside().end()]);
        starts.zip(ends).map(|(start, end)| Span::new(start, end))
    }

    pub fn pieces(self) -> impl Iterator<Item = Piece<'a>> {
        let texts = self.gaps().map(move |gap| Piece::Text(Content::new(self.text(), gap)));
        itertools::interleave(texts, self.children().map(Piece::Child))
    }

    /// The first text that stands directly in it.
    pub fn first_text(self) -> Option<Span> {
        let filled = self.gaps().filter(|gap| !self.text().as_bytes()[gap.range()].iter().all(u8::is_ascii_whitespace));
        filled.map(|gap| Content::new(self.text(), gap)).find(|text| !text.is_blank()).map(|text| text.span())
    }

    fn text(self) -> &'a str {
        self.tree.source.text()
    }

    fn node(self) -> &'a Node {
        &self.tree.nodes[self.index as usize]
    }

    fn at(self, index: u32) -> Self {
        Self { tree: self.tree, index }
    }
}
