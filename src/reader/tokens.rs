//! What the words in a stretch of text are. They are found on request, so a large file stores none.

use itertools::Itertools;

use super::scanner::{Scanner, word_length};
use super::{Format, Reading};
use crate::model::{Operator, VariableId};
use crate::syntax::{Content, Element};
use crate::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// With its indexes, if it has any.
    pub extent: Span,
    pub is_definition: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Name(Namespace),
    Operator,
    Number,
    /// `%0`, `%...` and `*`.
    Placeholder,
}

/// Two names are the same thing when they are spelt alike and have the same namespace.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Namespace {
    Variable,
    Symbol,
    /// The id of a constraint or a part of one.
    Label,
    Domain,
    /// Relations, predicates and functions.
    Definition,
    Agent,
    /// The parameters of the predicate that starts at this offset.
    Parameter(usize),
    /// The states of the automaton that starts at this offset.
    State(usize),
}

/// What the names in a text or an attribute are, and whether they are defined there.
type Role = (Namespace, bool);

impl Reading {
    /// Those that meet `range`, in order.
    pub fn tokens(&self, range: Span) -> Vec<Token> {
        let mut tokens = Vec::new();
        self.for_each_token(range, |token| tokens.push(token));
        tokens.sort_by_key(|token| token.span);
        tokens
    }

    pub fn token_at(&self, offset: usize) -> Option<Token> {
        self.tokens(Span::at(offset)).into_iter().rfind(|token| token.extent.touches(offset))
    }

    /// Every use and definition of the name that `token` is, in order.
    pub fn occurrences(&self, token: Token) -> Vec<Token> {
        let name = self.token_text(token.span);
        let range = match token.kind {
            TokenKind::Name(Namespace::Parameter(start) | Namespace::State(start)) => {
                self.tree.element_at(start).map_or(token.span, Element::span)
            }
            _ => self.source().whole(),
        };
        let mut found = Vec::new();
        self.for_each_token(range, |other| {
            if other.kind == token.kind && self.token_text(other.span) == name {
                found.push(other);
            }
        });
        found.sort_by_key(|token| token.span);
        found
    }

    /// With its character references resolved.
    pub fn token_text(&self, span: Span) -> std::borrow::Cow<'_, str> {
        Content::new(self.source().text(), span).into_text()
    }

    /// The variables that a name, with its indexes, stands for.
    pub fn token_variables(&self, token: Token) -> Vec<VariableId> {
        let is_variable = token.kind == TokenKind::Name(Namespace::Variable);
        is_variable.then(|| self.declarations.resolve(&self.token_text(token.extent))).flatten().unwrap_or_default()
    }

    /// The names that are defined in a namespace.
    pub fn names_in(&self, namespace: Namespace) -> Vec<&str> {
        let named = |kinds: &'static [&str]| {
            let members = self.tree.root().into_iter().flat_map(Element::children).flat_map(Element::children);
            members
                .filter(|member| kinds.contains(&member.name()))
                .filter_map(|member| member.value_of("name"))
                .collect()
        };
        let symbols = self.model.symbols.iter().map(String::as_str);
        match namespace {
            Namespace::Variable => {
                self.declarations.all().iter().map(|declaration| &*declaration.name).chain(symbols).collect()
            }
            Namespace::Symbol => symbols.collect(),
            Namespace::Domain => named(&["domain"]),
            Namespace::Definition => named(&["relation", "predicate", "function"]),
            Namespace::Agent => named(&["agent"]),
            Namespace::Label => {
                let labelled =
                    self.tree.document().descendants().skip(1).filter(|e| !matches!(e.name(), "var" | "array"));
                labelled.filter_map(|element| element.value_of("id")).collect()
            }
            Namespace::Parameter(start) | Namespace::State(start) => {
                let tokens = self.tokens(self.tree.element_at(start).map_or(Span::at(start), Element::span));
                let own =
                    tokens.into_iter().filter(|token| token.kind == TokenKind::Name(namespace) && token.is_definition);
                own.map(|token| self.source().slice(token.span)).unique().collect()
            }
        }
    }

    /// The namespace of the names in the text of `element`, if it holds any.
    pub fn text_namespace(&self, element: Element) -> Option<Namespace> {
        self.text_role(element).map(|role| role.0)
    }

    /// The namespace of the names that an attribute refers to.
    pub fn attribute_namespace(&self, element: Element, attribute: &str) -> Option<Namespace> {
        self.attribute_role(element, attribute).filter(|role| !role.1).map(|role| role.0)
    }

    /// In no particular order.
    pub(super) fn for_each_token(&self, range: Span, mut visit: impl FnMut(Token)) {
        let text = self.source().text();
        if self.format.is_some() {
            for element in self.tree.elements_in(range) {
                for attribute in element.attributes().filter(|attribute| attribute.value_span.meets(range)) {
                    if let Some(role) = self.attribute_role(element, attribute.name()) {
                        self.scan(&attribute.content(), role, range, &mut visit);
                    }
                }
                if let Some(role) = self.text_role(element) {
                    for gap in element.gaps().filter(|gap| gap.meets(range)) {
                        self.scan(&Content::new(text, gap), role, range, &mut visit);
                    }
                }
            }
        }
        for &comment in self.tree.comments_in(Span::new(range.start().saturating_sub(1), range.end() + 1)) {
            if let Some(members) = self.cluster_members(comment).or_else(|| self.solution_part(comment, "list")) {
                self.scan(&Content::verbatim(text, members), (Namespace::Variable, false), range, &mut visit);
            }
            if let Some(values) = self.solution_part(comment, "values") {
                self.scan(&Content::verbatim(text, values), (Namespace::Symbol, false), range, &mut visit);
            }
        }
    }

    fn attribute_role(&self, element: Element, attribute: &str) -> Option<Role> {
        use Namespace::*;
        Some(match (self.format?, element.name(), attribute) {
            (Format::Xcsp3, "var" | "array" | "domain", "id" | "as") => (Variable, attribute == "id"),
            (Format::Xcsp3, _, "for" | "reifiedBy" | "hreifiedFrom" | "hreifiedTo") => (Variable, false),
            (Format::Xcsp3, _, "id" | "as") => (Label, attribute == "id"),
            (Format::Xcsp2, "variable", "name") => (Variable, true),
            (Format::Xcsp2, "constraint", "scope") | (Format::Xcsp2, "var", "name") => (Variable, false),
            (Format::Xcsp2, "constraint", "name") => (Label, true),
            (Format::Xcsp2, "domain", "name") | (Format::Xcsp2, "variable", "domain") => (Domain, attribute == "name"),
            (Format::Xcsp2, "relation" | "predicate" | "function", "name") => (Definition, true),
            (Format::Xcsp2, "constraint", "reference") => (Definition, false),
            (Format::Xcsp2, "agent", "name") | (Format::Xcsp2, _, "agent") => (Agent, attribute == "name"),
            (Format::Xcsp2, "parameter", "name") => (Parameter(formula_start(element)?), true),
            _ => return None,
        })
    }

    fn text_role(&self, element: Element) -> Option<Role> {
        use Namespace::*;
        let automaton = || Some(State(element.parent()?.span().start()));
        Some(match (self.format?, element.name()) {
            (_, "instance" | "variables" | "constraints") => return None,
            (Format::Xcsp3, "block" | "group" | "objectives" | "annotations") => return None,
            (Format::Xcsp3, "var" | "array" | "domain") => (Symbol, true),
            (Format::Xcsp3, "transitions") => (automaton()?, true),
            (Format::Xcsp3, "start" | "final") => (automaton()?, false),
            (Format::Xcsp3, "supports" | "conflicts") | (Format::Xcsp2, "domain" | "relation" | "tuple" | "i") => {
                (Symbol, false)
            }
            (Format::Xcsp3, _) => (Variable, false),
            (Format::Xcsp2, "functional" | "postfix" | "infix" | "ci") => (Parameter(formula_start(element)?), false),
            (Format::Xcsp2, "parameters" | "list" | "dict" | "entry") => {
                formula_start(element).map_or((Variable, false), |start| (Parameter(start), true))
            }
            _ => return None,
        })
    }

    fn scan(&self, content: &Content, (namespace, is_definition): Role, range: Span, visit: &mut impl FnMut(Token)) {
        let mut scanner = Scanner::new(content);
        let before = &content.text()[..content.offset_before(range.start())];
        // A name may start before the range, and so may the token that ends where it starts.
        scanner.position = before.trim_end_matches(|c: char| !c.is_ascii_whitespace() && !"(),|".contains(c)).len();
        // XCSP 2.x puts no rule on the names of things; in an expression they are identifiers.
        let is_free_form =
            self.format == Some(Format::Xcsp2) && !matches!(namespace, Namespace::Parameter(_) | Namespace::Symbol);
        while let Some(byte) = scanner.peek() {
            let start = scanner.position;
            let name = if is_free_form { self.free_name(&mut scanner) } else { self.identifier(&mut scanner) };
            let kind = match (name, byte) {
                (Some(name), _) => self.kind_of(name, namespace, &scanner, start),
                (None, b'0'..=b'9' | b'%' | b'*') => {
                    scanner.position += 1;
                    let is_part = |c: &u8| c.is_ascii_digit() || *c == b'.' || (*c == b'x' && byte != b'%');
                    scanner.position += scanner.rest().bytes().take_while(is_part).count();
                    Some(if byte.is_ascii_digit() { TokenKind::Number } else { TokenKind::Placeholder })
                }
                (None, _) => {
                    scanner.position += scanner.rest().chars().next().map_or(1, char::len_utf8);
                    None
                }
            };
            let span = scanner.span_from(start);
            if span.start() > range.end() {
                break;
            }
            if name.is_some() && self.format == Some(Format::Xcsp3) {
                scanner.skip_indexes();
            }
            let extent = scanner.span_from(start);
            if let Some(kind) = kind
                && extent.meets(range)
            {
                visit(Token { kind, span, extent, is_definition: is_definition && kind == TokenKind::Name(namespace) });
            }
        }
    }

    fn identifier<'t>(&self, scanner: &mut Scanner<'t>) -> Option<&'t str> {
        let word = &scanner.rest()[..word_length(scanner.rest())];
        // In the infix notation of XCSP 2.x a hyphen subtracts.
        scanner.take(if self.format == Some(Format::Xcsp2) { word.find('-').unwrap_or(word.len()) } else { word.len() })
    }

    fn free_name<'t>(&self, scanner: &mut Scanner<'t>) -> Option<&'t str> {
        let start = scanner.position;
        if let Some(name) = scanner.run_until(b"").filter(|word| self.declarations.get(word).is_some()) {
            return Some(name);
        }
        scanner.position = start;
        let is_number = |word: &&str| word.trim_start_matches(['-', '+']).bytes().all(|byte| byte.is_ascii_digit());
        let name = scanner.run_until(b"[]{}").filter(|word| !is_number(word));
        scanner.position = start + name.map_or(0, str::len);
        name
    }

    fn kind_of(&self, name: &str, namespace: Namespace, after: &Scanner, start: usize) -> Option<TokenKind> {
        let is_declared = self.declarations.get(name).is_some();
        let is_operator = || {
            Operator::from_name(name).is_some()
                || ["set", "true", "false", "others", "int", "nil", "infinity"].contains(&name)
        };
        let starts_condition = after.rest().trim_start().starts_with(',') && after.is_preceded_by(start, '(');
        Some(match namespace {
            _ if name.starts_with('/') || name.to_ascii_lowercase().starts_with("global:") => TokenKind::Operator,
            Namespace::State(_)
                if self.declarations.symbol(name).is_some() && after.here() == Some(b',') && !starts_condition =>
            {
                TokenKind::Name(Namespace::Symbol)
            }
            Namespace::Variable | Namespace::Parameter(_) if after.here() == Some(b'(') => TokenKind::Operator,
            Namespace::Variable if is_declared && !(starts_condition && is_operator()) => TokenKind::Name(namespace),
            Namespace::Variable | Namespace::Symbol if self.declarations.symbol(name).is_some() => {
                TokenKind::Name(Namespace::Symbol)
            }
            Namespace::Variable | Namespace::Parameter(_) | Namespace::Symbol if is_operator() => TokenKind::Operator,
            Namespace::Symbol if self.model.symbols.is_empty() => return None,
            _ => TokenKind::Name(namespace),
        })
    }
}

fn formula_start(element: Element) -> Option<usize> {
    element
        .ancestors()
        .find(|around| matches!(around.name(), "predicate" | "function"))
        .map(|formula| formula.span().start())
}
