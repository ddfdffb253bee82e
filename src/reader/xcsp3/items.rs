//! The items of a list: variables, compact forms, numbers, expressions, and the parameters of a template.

use super::{Arguments, Reader};
use crate::model::{Domain, Expression, Value, VariableKind};
use crate::reader::declarations::undeclared;
use crate::reader::failure::{REPORTED, Read, fail, failure};
use crate::reader::functional::{Leaves, Sort, read_expression};
use crate::reader::scanner::{Scanner, word_length};
use crate::syntax::Content;
use crate::text::{Code, Span};

#[derive(Clone, Debug)]
pub enum Item {
    Term(Expression),
    /// A symbol, or an expression whose value is one.
    Symbolic(Expression),
    Range(Value, Value),
    Set(Domain),
    Symbols(Domain),
    Star,
    /// An argument that only its place in the template gives a meaning: a state, an operator, tuples.
    Text(Span),
    /// The argument `None`, by which pycsp3 leaves an optional part out of one row.
    Absent,
}

impl Item {
    /// The values of a number, a symbol, a range or a set.
    pub fn values(&self) -> Option<Domain> {
        match self {
            Self::Term(Expression::Constant(value)) | Self::Symbolic(Expression::Constant(value)) => {
                Some(Domain::range(*value, *value))
            }
            Self::Range(low, high) => Some(Domain::range(*low, *high)),
            Self::Set(values) | Self::Symbols(values) => Some(values.clone()),
            _ => None,
        }
    }

    pub fn is_symbolic(&self) -> bool {
        matches!(self, Self::Symbolic(_) | Self::Symbols(_))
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
            Some(b'%') => match self.parameter_range(scanner)? {
                Some(range) => range,
                None => return self.parameter(scanner, items),
            },
            Some(b'(') if self.is_in_row => Item::Text(tuples_span(scanner)),
            Some(b'*') => {
                scanner.position += 1;
                Item::Star
            }
            Some(b'{') => {
                scanner.position += 1;
                self.set(scanner, b'}')?
            }
            _ => match (scanner.word(), scanner.here()) {
                (Some("set"), Some(b'(')) => {
                    scanner.position += 1;
                    self.set(scanner, b')')?
                }
                (Some(_), Some(b'(')) => {
                    scanner.position = start;
                    let (expression, sort) = read_expression(scanner, self)?;
                    if sort == Sort::Symbolic { Item::Symbolic(expression) } else { Item::Term(expression) }
                }
                (Some(name), _) => return self.named(name, start, scanner, items),
                (None, _) if let Some(range) = self.parameter_range(scanner)? => range,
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
        // An array is never named without indexes, so a symbol may share its name.
        let is_symbol = |dimensions: &[usize]| {
            !dimensions.is_empty() && scanner.here() != Some(b'[') && self.declarations.symbol(name).is_some()
        };
        let Some(declaration) = self.declarations.get(name).filter(|known| !is_symbol(&known.dimensions)) else {
            items.push(match (self.declarations.symbol(name), name) {
                (Some(value), _) => Item::Symbolic(value.into()),
                (None, "None") if self.is_in_row => Item::Absent,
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
        if self.out.model.symbols.is_empty() {
            items.extend(variables.map(|id| Item::Term(id.into())))
        } else {
            items.extend(variables.map(|id| match self.out.model.variable(id).kind {
                VariableKind::Integer => Item::Term(id.into()),
                VariableKind::Symbolic => Item::Symbolic(id.into()),
            }))
        }
        if items.len() == count && selection.ranges.is_empty() {
            return fail(Code::IndexRange, scanner.span_from(start), "This cell has no domain, so it does not exist");
        }
        Ok(())
    }

    /// The next token, which stands for one item.
    pub(super) fn one_item(&mut self, scanner: &mut Scanner) -> Read<Item> {
        let (start, mut items) = (scanner.start(), Vec::new());
        self.item(scanner, &mut items)?;
        self.check_names()?;
        let count = items.len();
        let wrong =
            || failure(Code::BadValue, scanner.span_from(start), format!("One item is needed here, not {count}"));
        match items.pop() {
            Some(only) if count == 1 => Ok(only),
            _ => Err(wrong()),
        }
    }

    /// The rest of `{1,3..5}`, `set(1,%0)` or `{a,b}`.
    fn set(&mut self, scanner: &mut Scanner, closer: u8) -> Read<Item> {
        let (mut intervals, mut is_symbolic) = (Vec::new(), None);
        scanner.separated(closer, |scanner| {
            // pycsp3 writes some sets of symbols as Python does.
            let is_quoted = scanner.eat(b'\'');
            let (start, mut items) = (scanner.start(), Vec::new());
            // Sets and calls do not nest here, which also bounds the recursion.
            let is_call = scanner.rest()[word_length(scanner.rest())..].starts_with('(');
            if is_call || scanner.here() == Some(b'{') {
                return Err(scanner.expected("a value"));
            }
            self.item(scanner, &mut items)?;
            self.check_names()?;
            for item in items {
                let is_alike = *is_symbolic.get_or_insert(item.is_symbolic()) == item.is_symbolic();
                let Some(values) = item.values().filter(|_| is_alike) else {
                    return fail(
                        Code::BadValue,
                        scanner.span_from(start),
                        "A set holds only integers, or only symbols",
                    );
                };
                intervals.extend_from_slice(values.intervals());
            }
            if is_quoted { scanner.expect(b'\'') } else { Ok(()) }
        })?;
        let values = Domain::from_intervals(intervals);
        Ok(if is_symbolic == Some(true) { Item::Symbols(values) } else { Item::Set(values) })
    }

    /// A range with a parameter for an end, such as `%0..%1`. For anything else the cursor stays.
    fn parameter_range(&mut self, scanner: &mut Scanner) -> Read<Option<Item>> {
        let (start, rest) = (scanner.position, scanner.rest());
        let after_end = rest.trim_start_matches(['%', '-', '+']).trim_start_matches(|c: char| c.is_ascii_digit());
        let is_range = after_end.starts_with("..") && !after_end.starts_with("...");
        if !is_range || !(rest.starts_with('%') || after_end.starts_with("..%")) {
            return Ok(None);
        }
        let low = self.range_end(scanner)?;
        scanner.eat_text("..");
        match self.range_end(scanner)? {
            high if high < low => {
                fail(Code::BadValue, self.blamed(scanner.span_from(start)), format!("The range {low}..{high} is empty"))
            }
            high => Ok(Some(Item::Range(low, high))),
        }
    }

    fn range_end(&mut self, scanner: &mut Scanner) -> Read<Value> {
        let (start, mut items) = (scanner.position, Vec::new());
        if scanner.here() != Some(b'%') {
            return scanner.expect_integer();
        }
        self.parameter(scanner, &mut items)?;
        match items[..] {
            [Item::Term(Expression::Constant(value))] => Ok(value),
            _ => fail(Code::BadValue, self.blamed(scanner.span_from(start)), "The ends of a range are integers"),
        }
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
        let lacking = || failure(Code::ArgumentCount, span, "The row has no argument for this parameter");
        let taken = row.items.get(taken).ok_or_else(lacking)?;
        let tail = match &row.tail {
            Some(tail) if position.is_none() => &tail[..],
            _ => &[],
        };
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
                Item::Symbols(values) if is_parameter => {
                    sort = Sort::Symbolic;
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

/// Moves past `(1,2)(3,{4, 5})`, up to the first blank outside brackets.
fn tuples_span(scanner: &mut Scanner) -> Span {
    let (start, mut depth) = (scanner.position, 0);
    let is_inside = |&byte: &u8| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth > 0 || !byte.is_ascii_whitespace()
    };
    scanner.take(scanner.rest().bytes().take_while(is_inside).count());
    scanner.span_from(start)
}
