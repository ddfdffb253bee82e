//! Character data as XML means it, with the way back to where it was written.

use std::borrow::Cow;

use memchr::memmem;
use quick_xml::escape::unescape;

use super::Element;
use crate::text::Span;

/// Text with its comments dropped, its CDATA sections opened and its references resolved.
#[derive(Clone, Debug)]
pub struct Content<'a> {
    text: Cow<'a, str>,
    span: Span,
    /// From each of these offsets in `text`, the source goes on at the paired offset.
    jumps: Vec<(u32, u32)>,
}

/// A part of an element that mixes text and children.
pub enum Piece<'a> {
    Text(Content<'a>),
    Child(Element<'a>),
}

impl<'a> Content<'a> {
    /// `span` holds no element.
    pub fn new(source: &'a str, span: Span) -> Self {
        let raw = &source[span.range()];
        let next_markup = |from: usize| memchr::memchr2(b'<', b'&', &raw.as_bytes()[from..]).map(|n| from + n);
        if next_markup(0).is_none() {
            return Self::verbatim(source, span);
        }
        let (mut text, mut jumps, mut position) = (String::with_capacity(raw.len()), Vec::new(), 0);
        let mut append = |offset: usize, part: &str| {
            jumps.push((text.len() as u32, (span.start() + offset) as u32));
            text.push_str(part);
        };
        while let Some(start) = next_markup(position) {
            append(position, &raw[position..start]);
            let rest = &raw[start..];
            let markup =
                [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")].into_iter().find(|m| rest.starts_with(m.0));
            position = start;
            if let Some((opener, closer)) = markup {
                let inside = &rest[opener.len()..];
                let length = memmem::find(inside.as_bytes(), closer.as_bytes()).unwrap_or(inside.len());
                if closer == "]]>" {
                    append(start + opener.len(), &inside[..length]);
                }
                position = (start + opener.len() + length + closer.len()).min(raw.len());
            } else if let Some((length, character)) = reference(rest) {
                append(start, &character);
                position += length;
            } else {
                append(start, &rest[..1]);
                position += 1;
            }
        }
        append(position, &raw[position..]);
        Self { text: text.into(), span, jumps }
    }

    /// Text that is not XML, or that holds no markup.
    pub fn verbatim(source: &'a str, span: Span) -> Self {
        Self { text: source[span.range()].into(), span, jumps: Vec::new() }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn into_text(self) -> Cow<'a, str> {
        self.text
    }

    pub fn is_blank(&self) -> bool {
        self.text.trim_start().is_empty()
    }

    /// Where the bytes from `start` to `end` were written.
    pub fn span_of(&self, start: usize, end: usize) -> Span {
        let source = |offset: usize, jumps_before: usize| match jumps_before.checked_sub(1) {
            Some(jump) => self.jumps[jump].1 as usize + offset - self.jumps[jump].0 as usize,
            None => self.span.start() + offset,
        };
        let first = source(start, self.jumps.partition_point(|jump| jump.0 as usize <= start));
        Span::new(first, source(end, self.jumps.partition_point(|jump| (jump.0 as usize) < end)))
    }

    /// An offset in the text that lies at or before the place `offset` of the source.
    pub fn offset_before(&self, offset: usize) -> usize {
        let jumps = self.jumps.partition_point(|jump| jump.1 as usize <= offset);
        let (here, there) = jumps.checked_sub(1).map_or((0, self.span.start() as u32), |jump| self.jumps[jump]);
        let limit = self.jumps.get(jumps).map_or(self.text.len(), |jump| jump.0 as usize);
        self.text.floor_char_boundary((here as usize + offset.saturating_sub(there as usize)).min(limit))
    }

    /// Without the blanks around it.
    pub fn span(&self) -> Span {
        let end = self.text.trim_end().len();
        self.span_of(end - self.text[..end].trim_start().len(), end)
    }

    /// Whether replacing [`Self::span`] loses nothing but this text.
    pub fn is_plain(&self) -> bool {
        self.jumps.is_empty()
    }
}

/// The length and the meaning of the predefined or numeric reference that starts `text`.
pub(super) fn reference(text: &str) -> Option<(usize, Cow<'_, str>)> {
    let length = text.strip_prefix('&')?.bytes().take(16).position(|byte| byte == b';')? + 2;
    Some((length, unescape(&text[..length]).ok()?))
}

/// `text` as it is written in an attribute or an element.
pub fn escaped(text: &str) -> Cow<'_, str> {
    quick_xml::escape::escape(text)
}

/// A comment that holds `text`. XML forbids `--` there, so a space goes between the two.
pub fn comment(text: &str) -> String {
    format!("<!-- {} -->", text.replace("--", "- -").replace("--", "- -"))
}
