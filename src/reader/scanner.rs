//! A cursor over the text of an element or an attribute.

use super::failure::{Failure, Read, fail, failure};
use crate::model::{MAX_MAGNITUDE, Value};
use crate::syntax::Content;
use crate::text::{Code, Span, shortened};

#[derive(Clone)]
pub struct Scanner<'a> {
    content: &'a Content<'a>,
    text: &'a str,
    pub position: usize,
}

/// The length of the name that starts `text`. Real files have hyphens in symbols, and letters of any script.
pub fn word_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    let ascii = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')).count();
    match text.as_bytes().get(ascii) {
        Some(0x80..) => text.find(|c| !continues_word(c)).unwrap_or(text.len()),
        _ => ascii,
    }
}

/// Some systems store an accent as a character of its own, after its letter.
fn continues_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '-' | '\u{300}'..='\u{36f}')
}

impl<'a> Scanner<'a> {
    pub fn new(content: &'a Content<'a>) -> Self {
        Self { content, text: content.text(), position: 0 }
    }

    /// The next byte that is not blank. The cursor moves up to it.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        loop {
            let byte = self.here()?;
            if !byte.is_ascii_whitespace() {
                return Some(byte);
            }
            self.position += 1;
        }
    }

    /// The byte at the cursor, blank or not.
    #[inline]
    pub fn here(&self) -> Option<u8> {
        self.text.as_bytes().get(self.position).copied()
    }

    /// Where the next token starts.
    pub fn start(&mut self) -> usize {
        self.peek();
        self.position
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    #[inline]
    pub fn eat(&mut self, byte: u8) -> bool {
        let is_there = self.peek() == Some(byte);
        self.position += usize::from(is_there);
        is_there
    }

    pub fn eat_text(&mut self, text: &str) -> bool {
        self.peek();
        let is_there = self.rest().starts_with(text);
        self.position += if is_there { text.len() } else { 0 };
        is_there
    }

    pub fn expect(&mut self, byte: u8) -> Read<()> {
        if self.eat(byte) { Ok(()) } else { Err(self.expected(&format!("`{}`", byte as char))) }
    }

    pub fn expect_end(&mut self) -> Read<()> {
        if self.peek().is_none() { Ok(()) } else { Err(self.expected("nothing more")) }
    }

    pub fn word(&mut self) -> Option<&'a str> {
        self.peek();
        self.take(word_length(self.rest()))
    }

    /// Up to the next blank, or the next of `stops`.
    pub fn run_until(&mut self, stops: &[u8]) -> Option<&'a str> {
        self.peek();
        self.take(self.rest().bytes().take_while(|byte| !byte.is_ascii_whitespace() && !stops.contains(byte)).count())
    }

    pub fn take(&mut self, length: usize) -> Option<&'a str> {
        self.position += length;
        (length > 0).then(|| &self.text[self.position - length..self.position])
    }

    /// `None`, with the cursor on the token, if no integer starts here.
    #[inline]
    pub fn integer(&mut self) -> Read<Option<Value>> {
        let Some(first) = self.peek() else { return Ok(None) };
        let bytes = self.text.as_bytes();
        let digits = self.position + usize::from(first == b'-' || first == b'+');
        let (mut end, mut value) = (digits, 0 as Value);
        while let Some(digit) = bytes.get(end).filter(|byte| byte.is_ascii_digit()) {
            value = value.wrapping_mul(10).wrapping_add(Value::from(digit - b'0'));
            end += 1;
        }
        if end == digits {
            return Ok(None);
        }
        if end - digits > 18 {
            self.check_magnitude(digits, end)?;
        }
        self.position = end;
        Ok(Some(if first == b'-' { -value } else { value }))
    }

    /// An integer that is a token by itself. For anything else the cursor stays before it.
    #[inline]
    pub fn plain_integer(&mut self) -> Option<Value> {
        let start = self.start();
        let value = self.integer().ok().flatten().filter(|_| self.here().is_none_or(|next| next.is_ascii_whitespace()));
        if value.is_none() {
            self.position = start;
        }
        value
    }

    #[cold]
    fn check_magnitude(&self, digits: usize, end: usize) -> Read<()> {
        match self.text[digits..end].parse() {
            Ok(..=MAX_MAGNITUDE) => Ok(()),
            _ => fail(Code::Limit, self.content.span_of(self.position, end), "Integers are limited to ±(2^62 − 1)"),
        }
    }

    pub fn expect_integer(&mut self) -> Read<Value> {
        self.integer()?.ok_or_else(|| self.expected("an integer"))
    }

    /// `3`, or `3..7`.
    pub fn interval(&mut self) -> Read<Option<(Value, Value)>> {
        let start = self.start();
        let Some(low) = self.integer()? else { return Ok(None) };
        if self.here() != Some(b'.') || !self.eat_text("..") {
            return Ok(Some((low, low)));
        }
        match self.expect_integer()? {
            high if high < low => {
                fail(Code::BadValue, self.span_from(start), format!("This range is empty; write {high}..{low}"))
            }
            high => Ok(Some((low, high))),
        }
    }

    /// Items are set apart by blanks; `1.5` and `2-3` must not pass as two.
    pub fn expect_gap(&mut self, item_start: usize) -> Read<()> {
        match self.here() {
            Some(byte) if !byte.is_ascii_whitespace() => {
                self.run_until(b"");
                let item = shortened(&self.text[item_start..self.position], 30);
                let advice = match byte {
                    b',' | b';' => "separate the items with spaces",
                    b'.' => "only integers are allowed, and a range is written 1..5",
                    _ => "put a space between two items",
                };
                fail(Code::BadValue, self.span_from(item_start), format!("Cannot read `{item}`: {advice}"))
            }
            _ => Ok(()),
        }
    }

    /// Reads `a,b,c` and then `closer`.
    pub fn separated(&mut self, closer: u8, mut item: impl FnMut(&mut Self) -> Read<()>) -> Read<()> {
        if self.eat(closer) {
            return Ok(());
        }
        loop {
            item(self)?;
            if self.eat(closer) {
                return Ok(());
            }
            if !self.eat(b',') {
                return Err(self.expected(&format!("`,` or `{}`", closer as char)));
            }
        }
    }

    /// Whether `..` stands between `start` and the cursor.
    pub fn wrote_range(&self, start: usize) -> bool {
        self.text.as_bytes()[start..self.position].contains(&b'.')
    }

    pub fn is_preceded_by(&self, position: usize, character: char) -> bool {
        self.text[..position].trim_end().ends_with(character)
    }

    /// Moves past `[1][2..3]`, as far as it is well formed, and counts the brackets.
    pub fn skip_indexes(&mut self) -> usize {
        let mut count = 0;
        while let Some(inside) = self.rest().strip_prefix('[') {
            let length = inside.bytes().take_while(|byte| byte.is_ascii_digit() || b".-+".contains(byte)).count();
            self.position += 1 + length + usize::from(inside[length..].starts_with(']'));
            count += 1;
        }
        count
    }

    pub fn span_from(&self, start: usize) -> Span {
        self.content.span_of(start, self.position)
    }

    /// An error on the next token, or on the last character if the text has ended.
    #[cold]
    pub fn expected(&mut self, what: &str) -> Failure {
        let start = self.start();
        let Some(first) = self.rest().chars().next() else {
            let end = self.text.trim_end().len();
            let span = self.content.span_of(self.text.floor_char_boundary(end.saturating_sub(1)), end);
            return failure(Code::BadExpression, span, format!("Expected {what} after this"));
        };
        let length = self.rest().find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(self.rest().len());
        let end = start + length.max(first.len_utf8());
        let found = if first.is_whitespace() || first.is_control() {
            format!("the invisible character U+{:04X}", first as u32)
        } else {
            format!("`{}`", shortened(&self.text[start..end], 30))
        };
        failure(Code::BadExpression, self.content.span_of(start, end), format!("Expected {what}, but found {found}"))
    }
}
