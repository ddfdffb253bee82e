//! Completion of elements, attributes and their values, operators, and the names in scope.

use itertools::Itertools;

use super::describe;
use super::operators::OPERATORS;
use super::snippets::with_declared_names;
use crate::model::Relation;
use crate::reader::{Format, Namespace, Reading, xcsp2, xcsp3};
use crate::syntax::Element;
use crate::text::{Span, shortened};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completion {
    pub label: String,
    pub kind: CompletionKind,
    pub detail: String,
    /// What it replaces, on the cursor's line.
    pub span: Span,
    pub text: String,
    /// In place of `text`, for a client that takes snippets.
    pub snippet: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Element,
    Attribute,
    Operator,
    Variable,
    Value,
}

const MOST_NAMES: usize = 500;

struct Context<'a> {
    reading: &'a Reading,
    /// The part of a word that is typed already, or all of the name in a whole tag.
    word: Span,
}

/// An empty document may become an instance, so it is offered one.
pub fn completions(reading: &Reading, offset: usize) -> Vec<Completion> {
    let before = &reading.source().text()[..offset];
    let is_letter = |c: char| c.is_alphanumeric() || "_:".contains(c);
    let stem = before.trim_end_matches(is_letter);
    let mut context = Context { reading, word: Span::new(stem.len(), offset) };
    let tail = context.after().len() - context.after().trim_start_matches(is_letter).len();
    if stem.trim_end_matches('/').ends_with('<') && context.is_in_whole_tag() {
        context.word = Span::new(stem.len(), offset + tail);
    }
    if reading.format.is_none() {
        let is_blank =
            stem.trim_end_matches('<').trim().is_empty() && reading.source().text()[offset..].trim().is_empty();
        return if is_blank { context.elements(["instance"], stem.ends_with('<')) } else { Vec::new() };
    }
    let bracket = memchr::memrchr2(b'<', b'>', stem.as_bytes()).filter(|&bracket| stem.as_bytes()[bracket] == b'<');
    let around = |offset: usize| reading.tree.element_at(offset.saturating_sub(1));
    match bracket {
        _ if reading
            .tree
            .comments_in(Span::new(offset.saturating_sub(1), offset))
            .iter()
            .any(|comment| comment.end() > offset) =>
        {
            Vec::new()
        }
        Some(bracket) if &stem[bracket..] == "</" => {
            around(bracket).map(|open| context.end_tag(open)).into_iter().collect()
        }
        Some(bracket) => match reading.tree.element_at(bracket) {
            Some(own) if bracket + 1 == stem.len() => {
                let parent = if own.span().start() == bracket { own.parent() } else { Some(own) };
                parent.map_or(Vec::new(), |parent| context.elements(context.children(parent), true))
            }
            Some(own) if own.span().start() == bracket => context.in_tag(own, &stem[bracket..]),
            _ => Vec::new(),
        },
        None => {
            // The blanks after an element that is not closed yet still belong to it.
            let unclosed = around(stem.trim_end().len())
                .filter(|last| last.is_broken() && last.end_name_span().is_none() && !last.has_children());
            let element = unclosed.or_else(|| {
                around(offset)?
                    .ancestors()
                    .find(|element| element.inside().touches(offset) && element.start_tag() != element.span())
            });
            element.map_or(Vec::new(), |element| context.in_text(element, stem))
        }
    }
}

impl Context<'_> {
    fn item(&self, label: &str, kind: CompletionKind, detail: &str) -> Completion {
        Completion {
            label: label.to_owned(),
            kind,
            detail: detail.to_owned(),
            span: self.word,
            text: label.to_owned(),
            snippet: None,
        }
    }

    fn after(&self) -> &str {
        &self.reading.source().text()[self.word.end()..]
    }

    fn is_in_whole_tag(&self) -> bool {
        self.after().chars().find(|c| "<>\n".contains(*c)) == Some('>')
    }

    fn children(&self, parent: Element) -> Vec<&'static str> {
        match self.reading.format {
            Some(Format::Xcsp3) => xcsp3::schema::children_of(parent.name()),
            _ => describe(self.reading, parent.name()).map_or(Vec::new(), |info| info.children().collect()),
        }
    }

    fn elements(&self, names: impl IntoIterator<Item = &'static str>, has_bracket: bool) -> Vec<Completion> {
        let bracket = if has_bracket { "" } else { "<" };
        // In the name of a tag that is already whole, only the name is wanted.
        let is_renaming = has_bracket && self.is_in_whole_tag();
        let element = |name: &str| {
            let info = describe(self.reading, name)?;
            let snippet = (!is_renaming)
                .then(|| format!("{bracket}{name}{}</{name}>", with_declared_names(self.reading, info.snippet)));
            Some(Completion {
                text: format!("{bracket}{name}"),
                snippet,
                ..self.item(name, CompletionKind::Element, info.summary)
            })
        };
        names.into_iter().filter_map(element).collect()
    }

    fn end_tag(&self, open: Element) -> Completion {
        let open = open.ancestors().find(|element| element.span().end() >= self.word.start()).unwrap_or(open);
        let closer = if self.after().starts_with('>') { "" } else { ">" };
        Completion {
            text: format!("{}{closer}", open.name()),
            ..self.item(open.name(), CompletionKind::Element, "Closes the element")
        }
    }

    /// `tag` runs from the `<` to the word.
    fn in_tag(&self, element: Element, tag: &str) -> Vec<Completion> {
        let info = describe(self.reading, element.name());
        let open_quote = tag.match_indices(['"', '\'']).fold(None, |open: Option<(usize, &str)>, quote| match open {
            Some(open) if open.1 != quote.1 => Some(open),
            Some(_) => None,
            None => Some(quote),
        });
        let Some((quote, _)) = open_quote else {
            if !self.word.is_empty() && self.after().starts_with(|c: char| c.is_alphanumeric() || c == '=') {
                return Vec::new();
            }
            let common =
                xcsp3::schema::COMMON_ATTRIBUTES.into_iter().filter(|_| self.reading.format == Some(Format::Xcsp3));
            let names = info
                .into_iter()
                .flat_map(|info| info.attribute_names())
                .chain(common)
                .filter(|name| element.attribute(name).is_none());
            let attribute = |name: &str| Completion {
                snippet: Some(format!("{name}=\"$1\"")),
                ..self.item(name, CompletionKind::Attribute, "")
            };
            return names.map(attribute).collect();
        };
        let attribute = tag[..quote].trim_end_matches(['=', ' ']).rsplit(char::is_whitespace).next().unwrap_or("");
        let words = info
            .into_iter()
            .flat_map(|info| info.attribute_values(attribute))
            .map(|word| self.item(word, CompletionKind::Value, ""));
        let globals = xcsp2::GLOBALS.into_iter().filter(|_| attribute == "reference");
        let globals =
            globals.map(|(name, usage)| self.item(&format!("global:{name}"), CompletionKind::Operator, usage));
        self.reading
            .attribute_namespace(element, attribute)
            .into_iter()
            .flat_map(|namespace| self.names(namespace))
            .chain(words)
            .chain(globals)
            .collect()
    }

    fn in_text(&self, element: Element, stem: &str) -> Vec<Completion> {
        let word = |word: &str| {
            self.item(word, CompletionKind::Operator, super::operators::find(word).map_or("", |operator| operator.2))
        };
        let namespace =
            self.reading.text_namespace(element).filter(|_| !element.has_children() || element.name() == "parameters");
        let is_empty = element.first_text().is_none_or(|text| text == self.word);
        match (element.name(), namespace) {
            ("operator", _) => ["le", "lt", "ge", "gt"].map(word).into(),
            ("condition" | "conditions", _) if stem.trim_end().ends_with('(') => {
                Relation::ALL.map(Relation::name).into_iter().chain(["in", "notin"]).map(word).collect()
            }
            ("var" | "array" | "domain", Some(_)) => Vec::new(),
            (name, Some(namespace)) => {
                let takes_calls = matches!(name, "intension" | "function" | "functional" | "minimize" | "maximize")
                    || stem.trim_end().ends_with(['(', ',']);
                let call = |(name, parameters, meaning): (&str, &str, &str)| {
                    let snippet = (!self.after().starts_with('(')).then(|| format!("{name}($0)"));
                    Completion {
                        snippet,
                        ..self.item(name, CompletionKind::Operator, &format!("({parameters}) {meaning}"))
                    }
                };
                let calls = OPERATORS
                    .into_iter()
                    .filter(|_| takes_calls && matches!(namespace, Namespace::Variable | Namespace::Parameter(_)))
                    .map(call);
                let parts =
                    if is_empty && !takes_calls { self.elements(self.children(element), false) } else { Vec::new() };
                self.names(namespace).into_iter().chain(calls).chain(parts).collect()
            }
            _ => self.elements(self.children(element), false),
        }
    }

    /// In a file with very many, those that start as the word does.
    fn names(&self, namespace: Namespace) -> Vec<Completion> {
        let (all, typed, model) =
            (self.reading.names_in(namespace), self.reading.source().slice(self.word), &self.reading.model);
        let is_crowded = all.len() > MOST_NAMES;
        let name = |name: &str| match self.reading.declarations.get(name) {
            Some(declaration) if namespace == Namespace::Variable => {
                let domain = declaration
                    .variables()
                    .next()
                    .map(|first| crate::report::labels::values(model, first, &model.variable(first).domain));
                let indexes = (1..=declaration.dimensions.len()).map(|stop| format!("[${stop}]")).join("");
                let snippet =
                    (!indexes.is_empty() && !self.after().starts_with('[')).then(|| format!("{name}{indexes}"));
                Completion {
                    snippet,
                    ..self.item(
                        name,
                        CompletionKind::Variable,
                        &shortened(&format!("{} ∈ {}", declaration.shape(), domain.unwrap_or_default()), 60),
                    )
                }
            }
            _ => self.item(name, CompletionKind::Value, ""),
        };
        all.into_iter().filter(|name| !is_crowded || name.starts_with(typed)).take(MOST_NAMES).map(name).collect()
    }
}
