//! Formatting. It changes nothing but the blanks between elements and around their text.

use itertools::Itertools;

use crate::reader::{Format, Reading};
use crate::syntax::Element;
use crate::text::{Edit, Span};

/// Past this, one edit for the whole text is quicker for an editor.
const MOST_EDITS: usize = 2000;

struct Formatter<'a> {
    reading: &'a Reading,
    indent: &'a str,
    line_break: &'static str,
    /// The last character of a line break.
    line_end: char,
    edits: Vec<Edit>,
}

/// Nothing while the XML has errors, since then the nesting is a guess.
pub fn format(reading: &Reading, indent: &str) -> Vec<Edit> {
    if reading.format.is_none() || !reading.tree.errors.is_empty() {
        return Vec::new();
    }
    let Some(root) = reading.tree.root() else {
        return Vec::new();
    };
    let line_break = reading.source().line_break();
    let line_end = if line_break == "\r" { '\r' } else { '\n' };
    let mut formatter = Formatter { reading, indent, line_break, line_end, edits: Vec::new() };
    formatter.element(root, 0);
    match formatter.edits.len() {
        0..=MOST_EDITS => formatter.edits,
        _ => vec![Edit::replace(reading.source().whole(), Edit::apply_all(&formatter.edits, reading.source().text()))],
    }
}

impl Formatter<'_> {
    fn element(&mut self, element: Element, depth: usize) {
        let inside = element.inside();
        if !element.has_children()
            && (element.first_text().is_some() || self.reading.tree.comments_in(inside).is_empty())
        {
            return self.text(inside, depth);
        }
        // Where text and elements mix, as in the parameters of XCSP 2.x, the author's layout stays.
        if element.first_text().is_some() || element.name() == "parameters" {
            return;
        }
        for gap in element.gaps() {
            let comments = self.reading.tree.comments_in(gap);
            let starts = [gap.start()].into_iter().chain(comments.iter().map(|comment| comment.end()));
            let blanks = starts.zip(comments.iter().map(|comment| comment.start()).chain([gap.end()])).collect_vec();
            for (start, end) in blanks {
                let (blank, is_last) = (self.reading.source().slice(Span::new(start, end)), end == inside.end());
                let breaks = blank.matches(self.line_end).count();
                let wanted = match breaks {
                    0 if end != gap.end() => " ".to_owned(),
                    _ => {
                        self.line_break.repeat(if is_last { 1 } else { breaks.clamp(1, 2) })
                            + &self.indent.repeat(depth + usize::from(!is_last))
                    }
                };
                self.replace(Span::new(start, end), &wanted);
            }
        }
        for child in element.children() {
            self.element(child, depth + 1);
        }
    }

    fn text(&mut self, inside: Span, depth: usize) {
        let text = self.reading.source().slice(inside);
        let filled = text.trim_matches(|c: char| c.is_ascii_whitespace());
        if filled.is_empty() {
            return;
        }
        let start = inside.start() + (filled.as_ptr().addr() - text.as_ptr().addr());
        let (before, after) = (Span::new(inside.start(), start), Span::new(start + filled.len(), inside.end()));
        if !filled.contains(self.line_end) && !self.reading.source().slice(before).contains(self.line_end) {
            let padding = if self.reading.format == Some(Format::Xcsp3) { " " } else { "" };
            self.replace(before, padding);
            self.replace(after, padding);
            return;
        }
        let inner = self.indent.repeat(depth + 1);
        self.replace(before, &format!("{}{inner}", self.line_break));
        for line_start in
            filled.match_indices(self.line_end).map(|(offset, _)| offset + 1).filter(|_| !filled.contains("<!"))
        {
            let rest = filled[line_start..].trim_start_matches([' ', '\t']);
            self.replace(
                Span::new(start + line_start, start + filled.len() - rest.len()),
                if rest.starts_with(['\r', '\n']) { "" } else { &inner },
            );
        }
        self.replace(after, &format!("{}{}", self.line_break, self.indent.repeat(depth)));
    }

    fn replace(&mut self, span: Span, wanted: &str) {
        let present = self.reading.source().slice(span);
        if present != wanted && present.bytes().all(|byte| byte.is_ascii_whitespace()) {
            self.edits.push(Edit::replace(span, wanted));
        }
    }
}
