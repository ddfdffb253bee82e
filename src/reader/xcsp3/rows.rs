//! What the parameters of a template stand for. A row may end in a whole column of data, which is read only once.

use std::sync::Arc;

use super::Reader;
use super::items::Item;
use crate::model::{Expression, List};
use crate::reader::failure::Read;
use crate::reader::scanner::Scanner;
use crate::syntax::Element;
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

impl Reader<'_, '_> {
    /// `rest` is where the template's `%...` begins, if it has one.
    pub(super) fn row(&mut self, args: Element, rest: Option<usize>) -> Read<Row> {
        let content = args.content();
        let (mut scanner, mut row) = (Scanner::new(&content), Row::new(Vec::new(), args.span()));
        let may_have_tail = content.is_plain() && self.out.model.symbols.is_empty();
        if let Some(rest) = rest.filter(|_| may_have_tail) {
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
