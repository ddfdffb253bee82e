//! A text, and the way between its byte offsets and its lines and columns.

use std::sync::{Arc, OnceLock, Weak};

use ropey::Rope;

use super::edit::Margins;
use super::{Change, Span};

#[derive(Debug, Default)]
pub struct Source {
    text: Arc<String>,
    /// Built on first use: a file with no diagnostics never needs a position.
    rope: OnceLock<Rope>,
    /// The version that it was edited from, and what the two share.
    origin: (Weak<String>, Margins),
}

/// Both start at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// What a column counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ColumnUnit {
    Byte,
    #[default]
    Utf16,
    Character,
}

impl Source {
    pub fn new(text: impl Into<String>) -> Self {
        Self { text: Arc::new(text.into()), ..Self::default() }
    }

    pub(super) fn following(origin: &Arc<String>, margins: Margins, text: Arc<String>, rope: Rope) -> Self {
        Self { text, rope: rope.into(), origin: (Arc::downgrade(origin), margins) }
    }

    pub fn change_since(&self, earlier: &Self) -> Change {
        let is_origin = self.origin.0.as_ptr() == Arc::as_ptr(&earlier.text);
        Change::between(&earlier.text, &self.text, if is_origin { self.origin.1 } else { Margins::default() })
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn slice(&self, span: Span) -> &str {
        &self.text[span.range()]
    }

    pub fn whole(&self) -> Span {
        Span::new(0, self.text.len())
    }

    pub fn position(&self, offset: usize, unit: ColumnUnit) -> Position {
        let rope = self.rope();
        let offset = offset.min(self.text.len());
        let line = rope.byte_to_line(offset);
        let start = rope.line_to_byte(line);
        if offset - start < 256 && self.text.as_bytes()[start..offset].is_ascii() {
            return Position { line, column: offset - start };
        }
        let units = |offset| unit.count(rope, rope.byte_to_char(offset));
        Position { line, column: units(offset) - units(start) }
    }

    pub fn offset(&self, position: Position, unit: ColumnUnit) -> usize {
        offset_in(self.rope(), position, unit)
    }

    /// Starting at 1, as people count.
    pub fn line_number(&self, offset: usize) -> usize {
        self.rope().byte_to_line(offset.min(self.text.len())) + 1
    }

    /// The line around `offset`, without its line break.
    pub fn line_around(&self, offset: usize) -> Span {
        let line = self.line_number(offset) - 1;
        let end = self.offset(Position { line, column: usize::MAX }, ColumnUnit::Byte);
        Span::new(self.rope().line_to_byte(line), end)
    }

    /// The blanks before `offset`, if nothing else precedes it on its line.
    pub fn indentation(&self, offset: usize) -> Option<&str> {
        let before = self.text[..offset].trim_end_matches([' ', '\t']);
        (before.is_empty() || before.ends_with(['\n', '\r'])).then(|| &self.text[before.len()..offset])
    }

    /// `span` with its indentation and line break, if it has its lines to itself.
    pub fn with_own_lines(&self, span: Span) -> Span {
        let after = self.text[span.end()..].trim_start_matches([' ', '\t']);
        let next_line = after.strip_prefix("\r\n").or_else(|| after.strip_prefix(['\n', '\r']));
        match (self.indentation(span.start()), next_line) {
            (Some(indent), Some(rest)) => Span::new(span.start() - indent.len(), self.text.len() - rest.len()),
            _ => span,
        }
    }

    /// The line break that the text uses first.
    pub fn line_break(&self) -> &'static str {
        match memchr::memchr2(b'\r', b'\n', self.text.as_bytes()).map(|offset| &self.text.as_bytes()[offset..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        }
    }

    fn rope(&self) -> &Rope {
        self.rope.get_or_init(|| Rope::from_str(&self.text))
    }
}

/// A position past the end of its line, or of the text, means that end.
pub(super) fn offset_in(rope: &Rope, position: Position, unit: ColumnUnit) -> usize {
    let Some(line) = rope.get_line(position.line) else { return rope.len_bytes() };
    let line_break = line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\n' | '\r')).count();
    let line = line.slice(..line.len_chars() - line_break);
    let character = match unit {
        ColumnUnit::Byte => line.byte_to_char(position.column.min(line.len_bytes())),
        ColumnUnit::Utf16 => line.utf16_cu_to_char(position.column.min(line.len_utf16_cu())),
        ColumnUnit::Character => position.column.min(line.len_chars()),
    };
    rope.line_to_byte(position.line) + line.char_to_byte(character)
}

impl ColumnUnit {
    fn count(self, rope: &Rope, characters: usize) -> usize {
        match self {
            Self::Byte => rope.char_to_byte(characters),
            Self::Utf16 => rope.char_to_utf16_cu(characters),
            Self::Character => characters,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_the_negotiated_unit() {
        let source = Source::new("a\r\né😀x\r\n");
        for (unit, column) in [(ColumnUnit::Byte, 6), (ColumnUnit::Utf16, 3), (ColumnUnit::Character, 2)] {
            assert_eq!(source.position(9, unit), Position { line: 1, column });
            assert_eq!(source.offset(Position { line: 1, column }, unit), 9);
            assert_eq!(source.offset(Position { line: 1, column: 99 }, unit), 10);
            assert_eq!(source.offset(Position { line: 9, column: 0 }, unit), 12);
        }
    }

    #[test]
    fn only_the_line_breaks_of_the_protocol_end_a_line() {
        let source = Source::new("a\u{2028}b\u{c}c\u{85}d\re\nf");
        assert_eq!(source.line_number(source.text().len()), 3);
    }
}
