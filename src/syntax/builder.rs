//! Builds the tree, and recovers so that one mistake gives one error.

use std::iter::Peekable;
use std::vec;

use quick_xml::Reader;

use super::content::reference;
use super::tag::{Ending, TagScanner, name_end, skip_blanks};
use super::tree::Node;
use super::{Tree, slips};
use crate::limits;
use crate::text::{Change, Code, Diagnostic, Edit, Source, Span, closest, shortened};

/// A stretch of text is remembered from this length on.
const LONG_TEXT: usize = 4096;

struct Builder<'a> {
    source: &'a Source,
    text: &'a str,
    nodes: Vec<Node>,
    /// The document, and the elements whose end tag is still to come.
    open: Vec<usize>,
    comments: Vec<Span>,
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    plain: Vec<Span>,
    known_plain: Peekable<vec::IntoIter<Span>>,
    /// Searching the rest of the text for an end marker may fail only so often, or it takes quadratic time.
    unterminated: usize,
    is_stopped: bool,
}

impl Tree {
    pub fn parse(source: Source) -> Self {
        build(source, Vec::new())
    }

    /// The tree of `source`, which `change` made of this one's text.
    pub fn reparse(&self, source: Source, change: Change) -> Self {
        build(source, self.plain.iter().filter_map(|&span| change.later(span)).collect())
    }
}

fn build(source: Source, known_plain: Vec<Span>) -> Tree {
    let document = Node { span: source.whole(), inside: source.whole(), ..Node::default() };
    let mut builder = Builder {
        source: &source,
        text: source.text(),
        nodes: vec![document],
        open: vec![0],
        comments: Vec::new(),
        errors: Vec::new(),
        warnings: Vec::new(),
        plain: Vec::new(),
        known_plain: known_plain.into_iter().peekable(),
        unterminated: 0,
        is_stopped: false,
    };
    builder.run();
    let Builder { mut nodes, comments, mut errors, warnings, plain, .. } = builder;
    nodes[0].next = nodes.len() as u32;
    for index in (1..nodes.len()).rev() {
        let Node { parent, is_broken, holds_broken, .. } = nodes[index];
        nodes[parent as usize].holds_broken |= is_broken || holds_broken;
    }
    errors.sort_by_key(|error| error.span);
    nodes.shrink_to_fit();
    Tree { source, nodes, comments, errors, warnings, plain }
}

impl Builder<'_> {
    fn run(&mut self) {
        let bytes = self.text.as_bytes();
        let mut position = 0;
        if self.text.len() > limits::TEXT_BYTES {
            self.stop(Span::at(0), format!("The text is larger than the limit of {} MiB", limits::TEXT_BYTES >> 20));
        }
        while !self.is_stopped {
            let next = self.next_markup(position);
            if self.open.len() == 1 {
                self.check_outside_root(Span::new(position, next.unwrap_or(bytes.len())));
            }
            let Some(start) = next else { break };
            position = match bytes[start..] {
                [b'&', ..] => self.reference(start),
                [_, b'!' | b'?', ..] => self.markup(start),
                [_, b'/', ..] => self.end_tag(start),
                _ => self.start_tag(start),
            };
            if self.errors.len() > limits::FINDINGS || self.unterminated > 20 {
                self.stop(Span::at(position), "Reading stops here, after too many errors".into());
            }
        }
        self.abandon_open(1, if self.is_stopped { position } else { bytes.len() });
    }

    fn next_markup(&mut self, position: usize) -> Option<usize> {
        let mut from = position;
        while let Some(known) = self.known_plain.next_if(|known| known.start() <= from) {
            from = from.max(known.end());
        }
        let found = from + memchr::memchr2(b'<', b'&', &self.text.as_bytes()[from..])?;
        if found - position >= LONG_TEXT {
            self.plain.push(Span::new(position, found));
        }
        Some(found)
    }

    fn stop(&mut self, span: Span, message: String) {
        self.errors.push(Diagnostic::new(Code::Limit, span, message));
        for &node in &self.open {
            self.nodes[node].is_broken = true;
        }
        self.is_stopped = true;
    }

    fn current(&self) -> usize {
        self.open.last().copied().unwrap_or(0)
    }

    fn name_of(&self, node: usize) -> &str {
        &self.text[self.nodes[node].span.start() + 1..self.nodes[node].name.end()]
    }

    fn fault(&mut self, node: usize, error: Diagnostic) {
        self.nodes[node].is_broken = true;
        self.errors.push(error);
    }

    fn warn(&mut self, slip: Option<Diagnostic>) {
        if self.warnings.len() < limits::FINDINGS {
            self.warnings.extend(slip);
        }
    }

    fn fault_here(&mut self, span: Span, message: impl Into<String>) {
        self.fault(self.current(), Diagnostic::new(Code::Syntax, span, message));
    }

    fn check_outside_root(&mut self, span: Span) {
        // Byte-order marks reach a server from some editors, and old DOS files end in Ctrl-Z.
        let text =
            self.text[span.range()].trim_start_matches(|c: char| c.is_whitespace() || "\u{feff}\u{1a}".contains(c));
        if !text.is_empty() && self.errors.is_empty() {
            let start = span.end() - text.len();
            self.fault_here(
                Span::new(start, start + text.trim_end().len()),
                "This text stands outside the root element",
            );
        }
    }

    fn reference(&mut self, start: usize) -> usize {
        if let Some((length, _)) = reference(&self.text[start..]) {
            return start + length;
        }
        let end = name_end(self.text, start + 1);
        if end > start + 1 && self.text[end..].starts_with(';') {
            self.fault_here(Span::new(start, end + 1), "Entities are never expanded or loaded: write the text itself");
        } else {
            self.fault_here(Span::new(start, start + 1), "Write `&amp;` for an ampersand");
        }
        end
    }

    /// A comment, a CDATA section, a processing instruction or a DOCTYPE.
    fn markup(&mut self, start: usize) -> usize {
        let rest = &self.text[start..];
        let mut reader = Reader::from_str(rest);
        if reader.read_event().is_ok() {
            let end = start + reader.buffer_position() as usize;
            if rest.starts_with("<!--") {
                self.comments.push(Span::new(start, end));
            }
            self.warn(slips::in_markup(self.text, Span::new(start, end)));
            return end;
        }
        self.unterminated += 1;
        let markers = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>"), ("<!", ">")];
        let (opener, closer) = markers.into_iter().find(|pair| rest.starts_with(pair.0)).unwrap_or(markers[3]);
        let span = Span::new(start, start + opener.len());
        self.fault_here(span, format!("This `{opener}` is never finished: end it with `{closer}`"));
        rest[opener.len()..].find(['<', '\n']).map_or(self.text.len(), |length| span.end() + length)
    }

    fn start_tag(&mut self, start: usize) -> usize {
        let end = name_end(self.text, start + 1);
        if end == start + 1 {
            self.fault_here(Span::new(start, end), "A tag needs a name; for a less-than sign write `&lt;`");
            return end;
        }
        let prefix = self.text.as_bytes()[start..end].iter().rposition(|&byte| byte == b':').unwrap_or(0);
        let name = Span::new(start + prefix + 1, end);
        if self.open.len() > limits::ELEMENT_DEPTH {
            self.stop(name, format!("Elements are nested deeper than the limit of {}", limits::ELEMENT_DEPTH));
            return start;
        }
        if self.nodes.len() > limits::ELEMENTS {
            self.stop(name, format!("The file has more elements than the limit of {}", limits::ELEMENTS));
            return start;
        }
        let (index, parent) = (self.nodes.len(), self.current() as u32);
        self.nodes.push(Node { name, parent, next: index as u32 + 1, ..Node::default() });
        let mut scanner = TagScanner::new(self.text, end);
        let fault = self.attribute_fault(&mut scanner);
        self.nodes[index].span = Span::new(start, scanner.position);
        self.nodes[index].inside = Span::at(scanner.position);
        if let Some((span, message)) = scanner.fault.or(fault) {
            self.fault(index, Diagnostic::new(Code::Syntax, span, message));
        } else if scanner.ending == Some(Ending::Unfinished) {
            let error = Diagnostic::new(Code::Syntax, Span::new(start, end), "This tag is not finished: add `>`");
            self.fault(index, error.with_fix("Add `>`", [Edit::insert(scanner.position, ">")]));
        } else if parent == 0 && index > 1 && self.errors.is_empty() {
            self.fault(index, Diagnostic::new(Code::Syntax, name, "A file has one root element, and this is a second"));
        }
        if scanner.ending != Some(Ending::SelfClosed) {
            self.open.push(index);
        }
        scanner.position
    }

    fn attribute_fault(&mut self, scanner: &mut TagScanner) -> Option<(Span, &'static str)> {
        let (mut names, mut fault) = ([""; 12], None);
        for (position, attribute) in scanner.enumerate() {
            if names[..position.min(names.len())].contains(&attribute.name()) {
                fault = Some((attribute.name_span, "This attribute is given twice"));
            }
            names[position % 12] = attribute.name();
            self.warn(slips::in_attribute(self.text, attribute));
        }
        fault
    }

    fn end_tag(&mut self, start: usize) -> usize {
        let name = Span::new(start + 2, name_end(self.text, start + 2));
        let written = &self.text[name.range()];
        let bracket = skip_blanks(self.text, name.end());
        let is_finished = self.text.as_bytes().get(bracket) == Some(&b'>');
        let tag = Span::new(start, if is_finished { bracket + 1 } else { name.end() });
        let matching = (1..self.open.len()).rfind(|&depth| self.name_of(self.open[depth]) == written);
        let Some(depth) = matching.or_else(|| self.misspelt_depth(written, is_finished)) else {
            if !self.nodes.last().is_some_and(|node| node.is_broken) && !self.nodes[self.current()].is_broken {
                let message = format!("No `<{}>` is open here", shortened(written, 40));
                self.fault_here(tag, message);
            }
            return tag.end();
        };
        self.abandon_open(depth + 1, start);
        let node = self.open[depth];
        if !(self.nodes[node].is_broken || is_finished && matching.is_some()) {
            let expected = format!("</{}>", self.name_of(node));
            let error = Diagnostic::new(Code::Syntax, tag, format!("Write `{expected}` here"));
            let error = error.with_related(self.nodes[node].name, "The element starts here");
            self.fault(node, error.with_fix(format!("Change to `{expected}`"), [Edit::replace(tag, expected)]));
        }
        self.open.truncate(depth);
        self.close(node, tag, self.nodes.len());
        tag.end()
    }

    /// An end tag that matches nothing still ends the current element, if it looks meant to.
    fn misspelt_depth(&self, written: &str, is_finished: bool) -> Option<usize> {
        let (node, depth) = (self.current(), self.open.len() - 1);
        let name = (depth > 0).then(|| self.name_of(node))?;
        let is_leaf = node + 1 == self.nodes.len();
        let is_alike = name.starts_with(written) || written.starts_with(name) || closest(written, [name]).is_some();
        (is_leaf || is_alike || !is_finished).then_some(depth)
    }

    fn close(&mut self, node: usize, end_tag: Span, next: usize) {
        let node = &mut self.nodes[node];
        node.inside = Span::new(node.inside.start(), end_tag.start());
        node.span = node.span.to(end_tag);
        node.next = next as u32;
    }

    /// Ends the elements from `depth` on, which have no end tag before `limit`.
    fn abandon_open(&mut self, depth: usize, limit: usize) {
        while self.open.len() > depth {
            let Some(node) = self.open.pop() else { break };
            let children: Vec<_> = std::iter::successors(Some(node + 1), |&c| Some(self.nodes.get(c)?.next as usize))
                .take_while(|&child| child < self.nodes.len())
                .collect();
            let outsiders = &children[self.own_child_count(node, &children)..];
            for &outsider in outsiders {
                self.nodes[outsider].parent = self.nodes[node].parent;
            }
            let end = outsiders.first().map_or(limit, |&first| self.nodes[first].span.start());
            // At the end of the text the blanks stay inside, for that is where the cursor is.
            let filled = self.text[..end].trim_end().len().max(self.nodes[node].inside.start());
            let last_child = children[..children.len() - outsiders.len()].last().map(|&c| self.nodes[c].span.end());
            let end = if end == self.text.len() { end } else { filled.max(last_child.unwrap_or(0)) };
            self.close(node, Span::at(end), outsiders.first().copied().unwrap_or(self.nodes.len()));
            if !self.nodes[node].is_broken {
                let end_tag = format!("</{}>", self.name_of(node));
                let message = format!("This element is never closed: add `{end_tag}`");
                let error = Diagnostic::new(Code::Syntax, self.nodes[node].name, message);
                self.fault(
                    node,
                    error.with_fix(format!("Add `{end_tag}`"), [Edit::insert(end, format!(" {end_tag}"))]),
                );
            }
        }
    }

    /// How many of the elements after an unclosed one are really its children. Its text or their indentation tells.
    fn own_child_count(&self, node: usize, children: &[usize]) -> usize {
        let Some(&first) = children.first() else { return 0 };
        let before_first = &self.text[self.nodes[node].inside.start()..self.nodes[first].span.start()];
        let indentation = |node: usize| self.source.indentation(self.nodes[node].span.start()).map(str::len);
        if self.nodes[node].parent == 0 {
            return children.len();
        }
        if !before_first.trim().is_empty() && !before_first.trim().starts_with("<!--") {
            return 0;
        }
        let is_outside = |&child: &usize| match (indentation(node), indentation(child)) {
            (Some(own), Some(other)) => other <= own,
            _ => self.nodes[node].is_broken || self.name_of(child) == self.name_of(node),
        };
        children.iter().position(is_outside).unwrap_or(children.len())
    }
}
