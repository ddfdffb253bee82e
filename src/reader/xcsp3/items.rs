//! The items of a list: variables, compact forms, numbers, expressions, and the parameters of a template.

use super::{Arguments, Reader};
use crate::model::{Domain, Expression, Value, VariableKind};
use crate::reader::declarations::undeclared;
use crate::reader::failure::{REPORTED, Read, fail};
use crate::reader::functional::{Leaves, Sort, read_expression};
use crate::reader::scanner::Scanner;
use crate::syntax::Content;
use crate::text::Code;

#[derive(Clone, Debug)]
pub enum Item {
    Term(Expression),
    /// A symbol, or an expression whose value is one.
    Symbolic(Expression),
    Range(Value, Value),
    Set(Domain),
    Star,
}

impl Item {
    /// The values of a number, a symbol, a range or a set.
    pub fn values(&self) -> Option<Domain> {
        match self {
            Self::Term(Expression::Constant(value)) | Self::Symbolic(Expression::Constant(value)) => {
                Some(Domain::range(*value, *value))
            }
            Self::Range(low, high) => Some(Domain::range(*low, *high)),
            Self::Set(values) => Some(values.clone()),
            _ => None,
        }
    }
}

impl Reader<'_, '_> {
    pub(super) fn items(&mut self, content: &Content) -> Read<Vec<Item>> {
        let mut items = Vec::new();
        self.items_up_to(usize::MAX, &mut Scanner::new(content), &mut items)?;
        self.check_names().map(|()| items)
    }

    /// Stops at the end of the text, or once there are `count` items or more.
    pub(super) fn items_up_to(&mut self, count: usize, scanner: &mut Scanner, items: &mut Vec<Item>) -> Read<()> {
        while items.len() < count && scanner.peek().is_some() {
            let start = scanner.position;
            // Long lists are nearly always plain numbers.
            if let Some(value) = scanner.plain_integer()
                && self.out.take_term()
            {
                items.push(Item::Term(value.into()));
                continue;
            }
            scanner.position = start;
            self.item(scanner, items)?;
            scanner.expect_gap(start)?;
        }
        Ok(())
    }

    /// Fails if a name was wrong since the last call.
    pub(super) fn check_names(&mut self) -> Read<()> {
        if std::mem::take(&mut self.has_bad_name) { Err(REPORTED) } else { Ok(()) }
    }

    /// Adds all that the next token stands for.
    pub(super) fn item(&mut self, scanner: &mut Scanner, items: &mut Vec<Item>) -> Read<()> {
        let start = scanner.start();
        let item = match scanner.here() {
            Some(b'%') => return self.parameter(scanner, items),
            Some(b'*') => {
                scanner.position += 1;
                Item::Star
            }
            Some(b'{') => {
                scanner.position += 1;
                Item::Set(integer_set(scanner, b'}')?)
            }
            _ => match (scanner.word(), scanner.here()) {
                (Some("set"), Some(b'(')) => {
                    scanner.position += 1;
                    Item::Set(integer_set(scanner, b')')?)
                }
                (Some(_), Some(b'(')) => {
                    scanner.position = start;
                    let (expression, sort) = read_expression(scanner, self)?;
                    if sort == Sort::Symbolic { Item::Symbolic(expression) } else { Item::Term(expression) }
                }
                (Some(name), _) => return self.named(name, start, scanner, items),
                (None, _) => match scanner.interval()? {
                    Some((low, high)) if scanner.wrote_range(start) => Item::Range(low, high),
                    Some((value, _)) => Item::Term(value.into()),
                    None => return Err(scanner.expected("a variable or an integer")),
                },
            },
        };
        let repeats = repeat_count(scanner)?;
        self.out.spend_terms(repeats, scanner.span_from(start))?;
        items.extend(std::iter::repeat_n(item, repeats));
        Ok(())
    }

    /// Adds the variables, the symbol or the truth value that `name`, with its indexes, stands for.
    fn named(&mut self, name: &str, start: usize, scanner: &mut Scanner, items: &mut Vec<Item>) -> Read<()> {
        let Some(declaration) = self.declarations.get(name) else {
            items.push(match (self.declarations.symbol(name), name) {
                (Some(value), _) => Item::Symbolic(value.into()),
                (None, "true" | "false") => Item::Term(Value::from(name == "true").into()),
                _ => {
                    self.out.report(undeclared(name, scanner.span_from(start)));
                    self.has_bad_name = true;
                    scanner.skip_indexes();
                    Item::Star
                }
            });
            return Ok(());
        };
        if declaration.is_unread {
            return Err(REPORTED);
        }
        let selection = declaration.select(scanner, start)?;
        self.out.spend_terms(selection.len(), scanner.span_from(start))?;
        let count = items.len();
        let variables = selection.positions().filter_map(|position| declaration.cell(position));
        match self.out.model.symbols.is_empty() {
            true => items.extend(variables.map(|id| Item::Term(id.into()))),
            false => items.extend(variables.map(|id| match self.out.model.variable(id).kind {
                VariableKind::Integer => Item::Term(id.into()),
                VariableKind::Symbolic => Item::Symbolic(id.into()),
            })),
        }
        if items.len() == count && selection.ranges.is_empty() {
            return fail(Code::IndexRange, scanner.span_from(start), "This cell has no domain, so it does not exist");
        }
        Ok(())
    }

    fn parameter(&mut self, scanner: &mut Scanner, items: &mut Vec<Item>) -> Read<()> {
        let start = scanner.position;
        scanner.position += 1;
        let position = match scanner.here() {
            Some(b'0'..=b'9') => Some(scanner.expect_integer()? as usize),
            Some(b'.') if scanner.eat_text("...") => None,
            _ => {
                return fail(
                    Code::BadExpression,
                    scanner.span_from(start),
                    "Write a parameter as `%0`, `%1` or `%...`",
                );
            }
        };
        let span = scanner.span_from(start);
        let Some(Arguments { row, rest }) = &self.arguments else {
            return fail(
                Code::Misplaced,
                span,
                "A parameter only makes sense in the template of a `<group>` or a `<slide>`",
            );
        };
        let taken = position.map_or(*rest..row.items.len(), |position| position..position + 1);
        let taken = row.items.get(taken).ok_or(REPORTED)?;
        let tail = row.tail.as_ref().filter(|_| position.is_none()).map_or(&[][..], |tail| tail);
        self.out.spend_terms(taken.len() + tail.len(), row.span)?;
        items.extend_from_slice(taken);
        items.extend(tail.iter().cloned().map(Item::Term));
        Ok(())
    }
}

impl Leaves for Reader<'_, '_> {
    fn read_leaf(&mut self, scanner: &mut Scanner, operands: &mut Vec<Expression>) -> Read<Sort> {
        let (start, mut items, mut sort) = (scanner.start(), Vec::new(), Sort::Integer);
        let is_parameter = scanner.here() == Some(b'%');
        self.item(scanner, &mut items)?;
        for item in items {
            match item {
                Item::Term(term) => operands.push(term),
                Item::Symbolic(term) => {
                    sort = Sort::Symbolic;
                    operands.push(term);
                }
                Item::Set(values) if is_parameter => {
                    self.out.spend_terms(values.size() as usize, scanner.span_from(start))?;
                    operands.extend(values.values().map(Expression::Constant));
                }
                Item::Star if self.has_bad_name => {
                    sort = Sort::Unknown;
                    operands.push(0.into());
                }
                _ => {
                    return fail(
                        Code::BadExpression,
                        scanner.span_from(start),
                        "An operand is a variable, an integer or a call",
                    );
                }
            }
        }
        if matches!(scanner.peek(), Some(b'+' | b'*' | b'/' | b'=' | b'<' | b'>' | b'!')) && scanner.position > start {
            let advice = "`,` or `)` (operators are written as calls, such as `add(x,1)` and `eq(x,y)`)";
            return Err(scanner.expected(advice));
        }
        Ok(sort)
    }
}

/// The `x3` of `7x3`.
pub fn repeat_count(scanner: &mut Scanner) -> Read<usize> {
    if !matches!(scanner.rest().as_bytes(), [b'x', b'0'..=b'9', ..]) {
        return Ok(1);
    }
    scanner.position += 1;
    Ok(usize::try_from(scanner.expect_integer()?).unwrap_or(usize::MAX))
}

/// The rest of `{1,3..5}` or `set(1,3)`.
pub fn integer_set(scanner: &mut Scanner, closer: u8) -> Read<Domain> {
    let mut intervals = Vec::new();
    scanner.separated(closer, |scanner| {
        intervals.push(scanner.interval()?.ok_or_else(|| scanner.expected("an integer"))?);
        Ok(())
    })?;
    Ok(Domain::from_intervals(intervals))
}
