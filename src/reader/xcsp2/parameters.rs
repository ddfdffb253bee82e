//! The arguments of a constraint: integers, variables, lists and dictionaries, abridged or tagged.

use super::sections::SOLVER_DATA;
use super::variables::whole_integer;
use crate::limits;
use crate::model::{Expression, List, Relation, Value};
use crate::reader::declarations::{Declarations, undeclared};
use crate::reader::failure::{REPORTED, Read, fail, missing, past_limit};
use crate::reader::scanner::Scanner;
use crate::reader::vocabulary::unknown_element;
use crate::syntax::{Content, Element, Piece};
use crate::text::{Code, Span};

pub struct Parameter {
    pub span: Span,
    /// In a dictionary, the key that it was given.
    key: Option<String>,
    form: Form,
}

enum Form {
    Term(Expression),
    Nil,
    Relation(Relation),
    /// A list or a dictionary. XCSP 2.0 writes as lists what 2.1 writes as dictionaries.
    Group(Vec<Parameter>),
}

struct Parser<'a> {
    declarations: &'a Declarations,
    /// For each open bracket: where it stands, its closer, the key before it, and what came before it.
    open: Vec<(Span, u8, Option<String>, Vec<Parameter>)>,
    current: Vec<Parameter>,
    key: Option<String>,
}

pub fn read(element: Element, declarations: &Declarations) -> Read<Vec<Parameter>> {
    let mut parser = Parser { declarations, open: Vec::new(), current: Vec::new(), key: None };
    for piece in element.pieces() {
        match piece {
            Piece::Text(text) => parser.abridged(&text)?,
            Piece::Child(child) => parser.tagged(child)?,
        }
    }
    match parser.open.last() {
        Some(&(span, closer, ..)) => {
            fail(Code::BadExpression, span, format!("This is never closed: add `{}`", closer as char))
        }
        None => Ok(parser.current),
    }
}

pub fn variable(name: &str, span: Span, declarations: &Declarations) -> Read<Expression> {
    let declaration = declarations.get(name).ok_or_else(|| undeclared(name, span))?;
    declaration.variables().next().map(Expression::Variable).ok_or(REPORTED)
}

impl Parser<'_> {
    fn push(&mut self, span: Span, form: Form) {
        self.current.push(Parameter { span, key: self.key.take(), form });
    }

    fn abridged(&mut self, content: &Content) -> Read<()> {
        let mut scanner = Scanner::new(content);
        while let Some(byte) = scanner.peek() {
            let start = scanner.position;
            // A variable's name may itself hold brackets.
            let word = match scanner.run_until(b"").filter(|word| self.declarations.get(word).is_some()) {
                Some(name) => name,
                None => {
                    scanner.position = start;
                    scanner.run_until(b"[]{}").or_else(|| scanner.take(1)).unwrap_or("")
                }
            };
            let span = scanner.span_from(start);
            match byte {
                b'[' | b'{' if word.len() == 1 => {
                    if self.open.len() > limits::ELEMENT_DEPTH {
                        return Err(past_limit(span, limits::ELEMENT_DEPTH, "nested list"));
                    }
                    let closer = if byte == b'[' { b']' } else { b'}' };
                    self.open.push((span, closer, self.key.take(), std::mem::take(&mut self.current)));
                }
                b']' | b'}' => {
                    let Some((opener, _, key, before)) = self.open.pop().filter(|open| open.1 == byte) else {
                        return fail(Code::BadExpression, span, "This closes nothing");
                    };
                    let inside = std::mem::replace(&mut self.current, before);
                    self.key = key;
                    self.push(opener.to(span), Form::Group(inside));
                }
                b'/' => self.key = Some(word[1..].to_owned()),
                b'0'..=b'9' | b'-' | b'+' if self.declarations.get(word).is_none() => {
                    let end = std::mem::replace(&mut scanner.position, start);
                    let value = scanner.expect_integer()?;
                    if scanner.position < end {
                        scanner.expect_gap(start)?;
                    }
                    self.push(span, Form::Term(value.into()));
                }
                _ => {
                    let constant = self.declarations.get(word).is_none().then(|| constant(word)).flatten();
                    let form = constant.map_or_else(|| variable(word, span, self.declarations).map(Form::Term), Ok)?;
                    self.push(span, form);
                }
            }
        }
        Ok(())
    }

    fn tagged(&mut self, element: Element) -> Read<()> {
        let form = match element.name() {
            "i" => Form::Term(whole_integer(&element.content())?.into()),
            "var" => {
                let name = super::name_of(element)?.content();
                Form::Term(variable(name.text().trim(), name.span(), self.declarations)?)
            }
            "list" | "dict" => Form::Group(read(element, self.declarations)?),
            "entry" => {
                self.key = Some(element.value_of("key").ok_or_else(|| missing(element, "a `key`"))?.to_owned());
                let mut inside = read(element, self.declarations)?;
                match inside.pop() {
                    Some(only) if inside.is_empty() => only.form,
                    _ => return Err(missing(element, "one value")),
                }
            }
            SOLVER_DATA => return Ok(()),
            other => constant(other).ok_or_else(|| unknown_element(element, ["var", "list", "dict", "nil"]))?,
        };
        self.push(element.span(), form);
        Ok(())
    }
}

fn constant(name: &str) -> Option<Form> {
    match name {
        "nil" => Some(Form::Nil),
        "true" | "false" => Some(Form::Term(Value::from(name == "true").into())),
        _ => Relation::from_name(name).map(Form::Relation),
    }
}

impl Parameter {
    pub fn term(&self) -> Read<Expression> {
        match &self.form {
            Form::Term(term) => Ok(term.clone()),
            _ => fail(Code::BadValue, self.span, "A variable or an integer is needed here"),
        }
    }

    pub fn relation(&self) -> Read<Relation> {
        match self.form {
            Form::Relation(relation) => Ok(relation),
            _ => fail(Code::BadValue, self.span, "An operator is needed here, such as `<eq/>` or `<le/>`"),
        }
    }

    pub fn members(&self) -> Read<&[Self]> {
        match &self.form {
            Form::Group(members) => Ok(members),
            _ => fail(Code::BadValue, self.span, "A list in `[ ]` or a dictionary in `{ }` is needed here"),
        }
    }

    /// A list of terms. The global constraint catalogue wraps each in a dictionary of its own.
    pub fn terms(&self) -> Read<List> {
        let unwrapped = |member: &Self| match &member.form {
            Form::Group(inner) if inner.len() == 1 => inner[0].term(),
            _ => member.term(),
        };
        self.members()?.iter().map(unwrapped).collect()
    }

    /// The entries of a dictionary, by position or by key; `None` for one that is nil or left out.
    pub fn entries<const N: usize>(&self, keys: [&str; N]) -> Read<[Option<Expression>; N]> {
        let members = self.members()?;
        let expected =
            || format!("The entries here are {}", keys.map(|key| key.split('|').next().unwrap_or(key)).join(", "));
        if members.iter().all(|member| member.key.is_none()) && members.len() != N {
            return fail(Code::ArgumentCount, self.span, expected());
        }
        let mut entries = [const { None }; N];
        for (position, member) in members.iter().enumerate() {
            let by_key = |given: &String| keys.iter().position(|key| key.split('|').any(|name| name == given));
            let Some(entry) =
                member.key.as_ref().map_or(Some(position), by_key).and_then(|place| entries.get_mut(place))
            else {
                return fail(Code::BadValue, member.span, expected());
            };
            *entry = if matches!(member.form, Form::Nil) { None } else { Some(member.term()?) };
        }
        Ok(entries)
    }

    /// The two columns of a list of dictionaries.
    pub fn pairs(&self, keys: [&str; 2]) -> Read<(List, List)> {
        let pair = |member: &Self| match member.entries(keys)? {
            [Some(first), Some(second)] => Ok((first, second)),
            _ => fail(Code::Missing, member.span, "Both entries are needed here"),
        };
        self.members()?.iter().map(pair).collect()
    }
}
