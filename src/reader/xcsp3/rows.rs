//! What the parameters of a template stand for. A row may end in a whole column of data, which is read only once.

use std::sync::Arc;

use super::items::Item;
use super::{Arguments, Reader};
use crate::model::{Expression, List};
use crate::reader::failure::Read;
use crate::reader::scanner::Scanner;
use crate::syntax::{Content, Element};
use crate::text::Span;

const LONG_TAIL_BYTES: usize = 4096;

pub struct Row {
    pub items: Vec<Item>,
    /// All that `%...` stands for, when that is a long run of numbers. It is then not in `items`.
    pub tail: Option<Arc<List>>,
    /// Where a mistake that only this row has is shown.
    pub span: Span,
}

impl Row {
    pub fn new(items: Vec<Item>, span: Span) -> Self {
        Self { items, tail: None, span }
    }
}

/// The arguments that a template takes as bare words: states, and the operators of comparisons.
#[derive(Default)]
pub struct Words {
    positions: Vec<usize>,
    /// Where `%...` begins, if it stands for words.
    from: Option<usize>,
}

impl Words {
    pub fn of(template: Element, rest: usize) -> Self {
        let mut words = Self::default();
        for part in template.descendants() {
            if !matches!(part.name(), "start" | "final" | "operator" | "condition" | "conditions") {
                continue;
            }
            let content = part.content();
            let written: Vec<_> = if part.name().starts_with("condition") {
                operators(content.text())
            } else {
                content.text().split_whitespace().collect()
            };
            for parameter in written.into_iter().filter_map(|word| word.strip_prefix('%')) {
                words.positions.extend(parameter.parse::<usize>());
                if parameter == "..." {
                    words.from = Some(rest);
                }
            }
        }
        words
    }

    fn is_empty(&self) -> bool {
        self.positions.is_empty() && self.from.is_none()
    }

    fn contains(&self, position: usize) -> bool {
        self.positions.contains(&position) || self.from.is_some_and(|from| position >= from)
    }
}

impl<'a> Reader<'a, '_> {
    /// `rest` is where the template's `%...` begins, if it has one.
    pub(super) fn row(&mut self, args: Element, rest: Option<usize>, words: &Words) -> Read<Row> {
        self.is_in_row = true;
        let row = if words.is_empty() { self.row_of_items(args, rest) } else { self.row_with_words(args, words) };
        self.is_in_row = false;
        row
    }

    /// The text of `part`: its own, that which its `as` names, or the argument that it stands for as a whole.
    pub(super) fn text_of(&mut self, part: Element<'a>) -> Read<Content<'a>> {
        let content = self.holder(part)?.content();
        let passed = self.arguments_for(content.text().trim()).unwrap_or_default();
        Ok(match (passed.first(), passed.last()) {
            (Some(Item::Text(first)), Some(Item::Text(last))) => self.text_at(Span::new(first.start(), last.end())),
            _ => content,
        })
    }

    /// What a word that was read at `span` stands for: itself, or the arguments of a parameter.
    pub(super) fn words_for(&self, word: &str, span: Span) -> Vec<(String, Span)> {
        let Some(arguments) = self.arguments_for(word) else { return vec![(word.to_owned(), span)] };
        let text = |item: &Item| match *item {
            Item::Text(span) => (self.text_at(span).into_text().into_owned(), span),
            _ => (word.to_owned(), span),
        };
        arguments.iter().map(text).collect()
    }

    /// The child `name`, unless it is left out of the constraint or of this row.
    pub(super) fn optional_part(&self, constraint: Element<'a>, name: &str) -> Option<Element<'a>> {
        let is_absent = |part: &Element| {
            self.arguments.is_some() && matches!(self.arguments_for(part.content().text().trim()), Some([Item::Absent]))
        };
        constraint.child(name).filter(|part| !is_absent(part))
    }

    fn text_at(&self, span: Span) -> Content<'a> {
        Content::new(self.out.tree.source.text(), span)
    }

    /// `None` unless `text` is one parameter.
    fn arguments_for(&self, text: &str) -> Option<&[Item]> {
        let Arguments { row, rest } = self.arguments.as_ref()?;
        match text.strip_prefix('%')? {
            "..." => row.items.get(*rest..),
            digits => row.items.get(digits.parse::<usize>().ok()?).map(std::slice::from_ref),
        }
    }

    fn row_with_words(&mut self, args: Element, words: &Words) -> Read<Row> {
        let content = args.content();
        let (mut scanner, mut items) = (Scanner::new(&content), Vec::new());
        while scanner.peek().is_some() {
            if words.contains(items.len()) {
                let start = scanner.position;
                scanner.run_until(b"");
                items.push(Item::Text(scanner.span_from(start)));
            } else {
                self.items_up_to(items.len() + 1, &mut scanner, &mut items)?;
            }
        }
        self.check_names().map(|()| Row::new(items, args.span()))
    }

    fn row_of_items(&mut self, args: Element, rest: Option<usize>) -> Read<Row> {
        let content = args.content();
        let (mut scanner, mut row) = (Scanner::new(&content), Row::new(Vec::new(), args.span()));
        let may_have_tail = content.is_plain() && self.out.model.symbols.is_empty();
        if let Some(rest) = rest
            && may_have_tail
        {
            self.items_up_to(rest, &mut scanner, &mut row.items)?;
            if row.items.len() == rest && scanner.rest().len() > LONG_TAIL_BYTES {
                let span = content.span_of(scanner.start(), content.text().len());
                row.tail =
                    self.out.stored_list(span).map_or_else(|| self.tail(&scanner, span), |tail| Ok(Some(tail)))?;
            }
        }
        if row.tail.is_none() {
            self.items_up_to(usize::MAX, &mut scanner, &mut row.items)?;
        }
        self.check_names().map(|()| row)
    }

    /// `None` unless only numbers are left, and there is room for them.
    fn tail(&mut self, from: &Scanner, span: Span) -> Read<Option<Arc<List>>> {
        let (mut scanner, mark) = (from.clone(), self.out.mark());
        let numbers = std::iter::from_fn(|| scanner.plain_integer().map(Expression::Constant));
        let mut numbers: List = numbers.take(self.out.terms_left()).collect();
        if scanner.peek().is_some() {
            return Ok(None);
        }
        numbers.shrink_to_fit();
        self.out.spend_terms(numbers.len(), span)?;
        let tail = self.shared(numbers);
        self.out.store_list(span, mark, tail.clone());
        Ok(Some(tail))
    }

    /// The row's tail, if `part` is nothing else.
    pub(super) fn whole_tail(&mut self, part: Element) -> Read<Option<Arc<List>>> {
        let Some(Row { tail: Some(tail), span, .. }) = self.arguments.as_ref().map(|arguments| &arguments.row) else {
            return Ok(None);
        };
        if part.attribute("as").is_some() || part.content().text().trim_ascii() != "%..." {
            return Ok(None);
        }
        self.out.spend_terms(tail.len(), *span)?;
        Ok(Some(tail.clone()))
    }
}

/// What follows each outermost `(` of `conditions`, up to the comma.
fn operators(conditions: &str) -> Vec<&str> {
    let (mut found, mut depth) = (Vec::new(), 0);
    for (position, byte) in conditions.bytes().enumerate() {
        if byte == b'(' && depth == 0 {
            found.extend(conditions[position + 1..].split([',', '(', ')']).next().map(str::trim));
        }
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
    }
    found
}
