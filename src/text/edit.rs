//! Changes to a text.

use super::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

/// The one stretch outside which two texts are the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    pub old: Span,
    pub new: Span,
}

/// How many bytes at each end two texts are known to share.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Margins {
    pub start: usize,
    pub end: usize,
}

impl Edit {
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub fn insert(offset: usize, text: impl Into<String>) -> Self {
        Self::replace(Span::at(offset), text)
    }

    pub fn delete(span: Span) -> Self {
        Self::replace(span, "")
    }

    /// The edits must not overlap.
    pub fn apply_all(edits: &[Self], text: &str) -> String {
        let mut sorted: Vec<_> = edits.iter().collect();
        sorted.sort_by_key(|edit| edit.span);
        let (mut result, mut copied) = (String::with_capacity(text.len()), 0);
        for edit in sorted {
            result.extend([&text[copied..edit.span.start()], &edit.text]);
            copied = edit.span.end();
        }
        result + &text[copied..]
    }
}

impl Margins {
    pub const WHOLE: Self = Self { start: usize::MAX, end: usize::MAX };

    pub fn narrowed_to(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.min(other.end) }
    }

    /// What lies between them, in texts of these lengths.
    pub fn change(self, old: usize, new: usize) -> Change {
        let start = self.start.min(old.min(new));
        let end = self.end.min(old.min(new) - start);
        Change { old: Span::new(start, old - end), new: Span::new(start, new - end) }
    }
}

impl Change {
    pub(super) fn between(old: &str, new: &str, known: Margins) -> Self {
        const BLOCK: usize = 4096;
        let wide = known.change(old.len(), new.len());
        let (old, new) = (&old.as_bytes()[wide.old.range()], &new.as_bytes()[wide.new.range()]);
        let mut prefix =
            old.chunks_exact(BLOCK).zip(new.chunks_exact(BLOCK)).take_while(|(a, b)| a == b).count() * BLOCK;
        prefix += old[prefix..].iter().zip(&new[prefix..]).take_while(|(a, b)| a == b).count();
        let (old_rest, new_rest) = (&old[prefix..], &new[prefix..]);
        let blocks = old_rest.rchunks_exact(BLOCK).zip(new_rest.rchunks_exact(BLOCK));
        let mut suffix = blocks.take_while(|(a, b)| a == b).count() * BLOCK;
        suffix += old_rest
            .iter()
            .rev()
            .skip(suffix)
            .zip(new_rest.iter().rev().skip(suffix))
            .take_while(|(a, b)| a == b)
            .count();
        let narrow = |span: Span| Span::new(span.start() + prefix, span.end() - suffix);
        Self { old: narrow(wide.old), new: narrow(wide.new) }
    }

    /// Where a span of the old text stands in the new one, if the change left it alone.
    pub fn later(self, span: Span) -> Option<Span> {
        Self { old: self.new, new: self.old }.earlier(span)
    }

    /// Where a span of the new text stood in the old one, if the change left it alone.
    pub fn earlier(self, span: Span) -> Option<Span> {
        if span.end() <= self.new.start() {
            return Some(span);
        }
        let start = span.start().checked_sub(self.new.end())? + self.old.end();
        Some(Span::new(start, start + span.len()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_outside_a_change_map_back_and_those_across_it_do_not() {
        let padding = "p".repeat(5000);
        let change =
            Change::between(&format!("{padding}ab{padding}"), &format!("{padding}aXYb{padding}"), Margins::default());
        assert_eq!(change, Change { old: Span::at(5001), new: Span::new(5001, 5003) });
        assert_eq!(change.earlier(Span::new(0, 5001)), Some(Span::new(0, 5001)));
        assert_eq!(change.earlier(Span::new(5003, 5005)), Some(Span::new(5001, 5003)));
        assert_eq!(change.earlier(Span::new(5000, 5004)), None);
    }
}
