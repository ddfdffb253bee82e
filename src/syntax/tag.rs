//! The inside of a tag. It is scanned here because recovery needs spans, and must stop at the next `<`.

use super::Content;
use crate::text::Span;

#[derive(Clone, Copy, Debug)]
pub struct Attribute<'a> {
    text: &'a str,
    pub name_span: Span,
    /// Without the quotes.
    pub value_span: Span,
}

/// Walks over the attributes of a tag, and then tells how the tag ends.
#[derive(Clone)]
pub struct TagScanner<'a> {
    text: &'a str,
    /// After the last part that was read.
    pub position: usize,
    /// The first mistake.
    pub fault: Option<(Span, &'static str)>,
    pub ending: Option<Ending>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Open,
    SelfClosed,
    Unfinished,
}

impl<'a> Attribute<'a> {
    pub fn name(self) -> &'a str {
        &self.text[self.name_span.range()]
    }

    pub fn content(self) -> Content<'a> {
        Content::new(self.text, self.value_span)
    }

    /// As written, without the blanks around it.
    pub fn value(self) -> &'a str {
        self.text[self.value_span.range()].trim()
    }

    pub fn is_namespaced(self) -> bool {
        self.name() == "xmlns" || self.name().contains(':')
    }
}

pub fn name_end(text: &str, start: usize) -> usize {
    let is_name = |byte: &&u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b':' | b'-' | b'.' | 0x80..);
    match text.as_bytes().get(start) {
        Some(b'0'..=b'9' | b'-' | b'.') | None => start,
        _ => start + text.as_bytes()[start..].iter().take_while(is_name).count(),
    }
}

pub fn skip_blanks(text: &str, start: usize) -> usize {
    start + text.as_bytes()[start..].iter().take_while(|byte| byte.is_ascii_whitespace()).count()
}

/// `stop` is the first quote or `<` after the opening quote. A `<` starts a tag, unless the quote closes on the same
/// line and before any `>`.
fn closing_quote(bytes: &[u8], opening: usize, stop: usize) -> Option<usize> {
    if bytes[stop] != b'<' {
        return Some(stop);
    }
    let end = opening + 1 + memchr::memchr3(bytes[opening], b'\n', b'>', &bytes[opening + 1..])?;
    (bytes[end] == bytes[opening] && bytes[end - 1] != b'=').then_some(end)
}

impl<'a> TagScanner<'a> {
    /// `position` is just after the element's name.
    pub fn new(text: &'a str, position: usize) -> Self {
        Self { text, position, fault: None, ending: None }
    }

    fn finish(&mut self, ending: Ending, position: usize) -> Option<Attribute<'a>> {
        self.ending = Some(ending);
        self.position = position;
        None
    }

    /// The span of the value that starts at `start`, and where scanning goes on.
    fn value(&mut self, start: usize) -> (Span, usize) {
        let bytes = self.text.as_bytes();
        let is_quoted = matches!(bytes.get(start), Some(b'"' | b'\''));
        if is_quoted
            && let Some(length) = memchr::memchr2(bytes[start], b'<', &bytes[start + 1..])
            && let stop = start + 1 + length
            && let Some(end) = closing_quote(bytes, start, stop)
        {
            // In `id="x size="[3]"` the quote that seems to close the value opens the next one.
            let opens_next = bytes[end - 1] == b'='
                && bytes.get(end + 1).is_some_and(|next| !next.is_ascii_whitespace() && !b"/>".contains(next));
            if !opens_next {
                if stop != end {
                    self.fault.get_or_insert((Span::new(stop, stop + 1), "Write `&lt;` for a less-than sign"));
                }
                return (Span::new(start + 1, end), end + 1);
            }
        }
        let first = start + usize::from(is_quoted);
        let is_plain = |byte: &&u8| !byte.is_ascii_whitespace() && !b"<>/\"'".contains(byte);
        let end = first + bytes[first..].iter().take_while(is_plain).count();
        let message = if is_quoted { "This quote is never closed" } else { "Put the attribute's value in quotes" };
        self.fault.get_or_insert((Span::new(start, end), message));
        (Span::new(first, end), end + usize::from(matches!(bytes.get(end), Some(b'"' | b'\''))))
    }
}

impl<'a> Iterator for TagScanner<'a> {
    type Item = Attribute<'a>;

    fn next(&mut self) -> Option<Attribute<'a>> {
        let (text, bytes) = (self.text, self.text.as_bytes());
        while self.ending.is_none() {
            let start = skip_blanks(text, self.position);
            match bytes[start..] {
                [b'>', ..] => return self.finish(Ending::Open, start + 1),
                [b'/', b'>', ..] => return self.finish(Ending::SelfClosed, start + 2),
                _ => {}
            }
            let name_span = Span::new(start, name_end(text, start));
            let equals = skip_blanks(text, name_span.end());
            if !name_span.is_empty() && bytes.get(equals) == Some(&b'=') {
                let (value_span, next) = self.value(skip_blanks(text, equals + 1));
                self.position = next;
                return Some(Attribute { text, name_span, value_span });
            }
            match memchr::memchr2(b'<', b'>', &bytes[start..]).map(|length| start + length) {
                Some(end) if bytes[end] == b'>' => {
                    let is_word = !name_span.is_empty();
                    let stop = if is_word { name_span.end() } else { start + 1 };
                    self.fault.get_or_insert((Span::new(start, stop), "Write an attribute as name=\"value\""));
                    if !is_word || text[stop..end].len() > 200 {
                        let ending = if bytes[end - 1] == b'/' { Ending::SelfClosed } else { Ending::Open };
                        return self.finish(ending, end + 1);
                    }
                    self.position = stop;
                }
                _ => return self.finish(Ending::Unfinished, self.position),
            }
        }
        None
    }
}
