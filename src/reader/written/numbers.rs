//! The numbers that a user wrote and could change: bounds, limits, clues and arguments. Indexes, repeat counts and
//! the tuples of tables are not among them.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

use super::WrittenPart;
use crate::model::{Part, Value};
use crate::reader::{Format, Reading};
use crate::syntax::{Content, Element};
use crate::text::Span;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WrittenNumber {
    pub span: Span,
    pub value: Value,
    pub end: Option<RangeEnd>,
    /// The child of a constraint that it ends up in, such as `lengths`. Empty where that is not known.
    pub section: String,
    /// Its place among the items of that child, if it is one whole item.
    pub position: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RangeEnd {
    Low,
    High,
}

/// Finds a number again after an edit of blanks, comments or attributes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct NumberAnchor {
    element: usize,
    ordinal: usize,
    /// Of the element's words, and of how many elements there are.
    fingerprint: u64,
}

impl Reading {
    /// In XCSP 2.x and in a slide it gives those of the whole constraint.
    pub fn part_numbers(&self, part: &Part, written: &WrittenPart) -> Vec<WrittenNumber> {
        let element = self.constraint_element(part.owner);
        if self.format == Some(Format::Xcsp2) {
            return self.xcsp2_numbers(element);
        }
        if element.name() == "slide" {
            let texts = element.descendants().filter(|child| !matches!(child.name(), "supports" | "conflicts"));
            return texts.flat_map(|child| self.numbers_of(child)).collect();
        }
        let mut numbers = Vec::new();
        for item in &written.items {
            for &span in [item.token].iter().chain(&item.arguments) {
                let position = (item.positions.len() == 1 && item.arguments.len() <= 1).then_some(item.meant.start);
                let placed = |number| WrittenNumber { section: item.section.clone(), position, ..number };
                numbers.extend(self.numbers_in(span).into_iter().map(placed));
            }
        }
        numbers
    }

    fn xcsp2_numbers(&self, constraint: Element) -> Vec<WrittenNumber> {
        let reference = constraint.value_of("reference").unwrap_or("");
        let mut numbers: Vec<_> = constraint.descendants().flat_map(|child| self.numbers_of(child)).collect();
        let ends_in_limit = ["weightedsum", "cumulative", "nvalues"]
            .iter()
            .any(|global| reference.to_ascii_lowercase().replace('_', "") == format!("global:{global}"));
        let last = numbers.iter_mut().max_by_key(|number| number.span);
        if let Some(limit) = last
            && ends_in_limit
        {
            let after = self.source().slice(Span::new(limit.span.end(), constraint.span().end()));
            if !after.contains([']', '}']) {
                limit.section = "condition".to_owned();
            }
        }
        let predicates = self.tree.root().into_iter().flat_map(|root| root.children_named("predicates"));
        let predicate = predicates.flat_map(Element::children).find(|known| known.value_of("name") == Some(reference));
        numbers.extend(predicate.into_iter().flat_map(Element::descendants).flat_map(|child| self.numbers_of(child)));
        numbers
    }

    /// Those that stand directly in it.
    pub fn numbers_of(&self, element: Element) -> Vec<WrittenNumber> {
        element.gaps().flat_map(|gap| self.numbers_in(gap)).collect()
    }

    pub fn numbers_in(&self, span: Span) -> Vec<WrittenNumber> {
        let content = Content::new(self.source().text(), span);
        let (text, mut offset, mut numbers) = (content.text(), 0, Vec::new());
        while let Some(&byte) = text.as_bytes().get(offset) {
            let start = offset;
            let rest = &text.as_bytes()[start + 1..];
            let is_sign = byte == b'-' && rest.first().is_some_and(u8::is_ascii_digit);
            if !byte.is_ascii_digit() && !is_sign {
                offset += 1;
                if is_word_byte(byte) || byte == b'%' {
                    offset += name_length(rest);
                }
                continue;
            }
            offset += 1 + rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let span = content.span_of(start, offset);
            let end = match (text[..start].ends_with(".."), text[offset..].starts_with("..")) {
                (true, _) => Some(RangeEnd::High),
                (_, true) => Some(RangeEnd::Low),
                _ => None,
            };
            if let Ok(value) = self.source().slice(span).parse() {
                numbers.push(WrittenNumber { span, value, end, section: String::new(), position: None });
            }
        }
        numbers
    }

    pub fn anchor_of(&self, number: Span) -> Option<NumberAnchor> {
        let holder = self.tree.element_at(number.start())?;
        Some(NumberAnchor {
            element: self.tree.document().descendants().position(|element| element == holder)?,
            ordinal: self.numbers_of(holder).iter().position(|other| other.span == number)?,
            fingerprint: self.fingerprint(holder),
        })
    }

    /// `None` if the text around the number is no longer the same.
    pub fn anchored(&self, anchor: NumberAnchor) -> Option<Span> {
        let holder = self.tree.document().descendants().nth(anchor.element)?;
        if self.fingerprint(holder) != anchor.fingerprint {
            return None;
        }
        self.numbers_of(holder).get(anchor.ordinal).map(|number| number.span)
    }

    fn fingerprint(&self, element: Element) -> u64 {
        let mut hasher = FxHasher::default();
        (self.tree.document().descendants().size_hint(), element.name()).hash(&mut hasher);
        for gap in element.gaps() {
            for word in self.token_text(gap).split_whitespace() {
                word.hash(&mut hasher);
            }
        }
        hasher.finish()
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || !byte.is_ascii()
}

/// Of the rest of a name, with its indexes.
fn name_length(rest: &[u8]) -> usize {
    let mut length = rest.iter().take_while(|&&byte| is_word_byte(byte)).count();
    while rest.get(length) == Some(&b'[') {
        length += rest[length..].iter().position(|&byte| byte == b']').map_or(1, |close| close + 1);
    }
    length
}
