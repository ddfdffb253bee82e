//! The source map of an instance that a pycsp3 model has generated: from its XML back to the Python.

mod trace;
mod whereabouts;

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use serde::Deserialize;

pub use trace::{Region, Trace};
pub use whereabouts::{PublicOrigin, Whereabouts};

use super::Reading;
use crate::model::{ConstraintId, Labels, Value, VariableId};
use crate::syntax::Element;
use crate::text::{Code, Edit, Source, Span};

#[derive(Debug)]
pub struct Origins {
    /// The model's own comes first. The others are modules that it imports, or other cells of a notebook.
    files: Vec<ModelFile>,
    /// The import of pycsp3, where findings about the whole model go.
    pub head: Span,
    sites: Vec<Site>,
    /// By where the element starts.
    elements: FxHashMap<usize, Made>,
    /// By the name of the declaration.
    labels: FxHashMap<String, Labels>,
    /// The number of the `solve()` that the model was stopped at, or 0 if it has none.
    pub solve: usize,
    /// What Python and pycsp3 had to say.
    pub remarks: Vec<Remark>,
    /// The data and the modules that the run has read.
    pub inputs: Vec<Input>,
    /// What the tracer said, from which all this can be read again.
    pub trace: std::sync::Arc<str>,
    /// The bytes of each character past ASCII, unless the model is in UTF-8.
    spellings: FxHashMap<char, Vec<u8>>,
    /// For a number of the XML and a new value, the edit of the model that was seen to give it that value.
    literal_edits: Mutex<FxHashMap<(Span, Value), LiteralEdit>>,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Input {
    pub path: PathBuf,
    /// The CRC-32 of what it held when the model read it. `None` if it was looked for in vain.
    pub checksum: Option<u32>,
}

#[derive(Debug)]
pub struct ModelFile {
    pub path: String,
    pub source: Source,
}

/// An expression.
#[derive(Debug)]
struct Site {
    file: usize,
    span: Span,
    /// As the tracer gave it.
    region: [usize; 4],
    /// Where the argument of `satisfy` or the statement around it starts.
    rule: usize,
    /// For a loop variable: the array that it is an index of, with the dimension, or else a value of.
    roles: FxHashMap<String, (String, Option<usize>)>,
}

/// One evaluation of an expression.
#[derive(Clone, Debug, Deserialize)]
pub struct Origin {
    site: usize,
    /// The last expression of the model's own file on the way there.
    call: Option<usize>,
    /// The loop variables, outermost first.
    pub bindings: Vec<(String, serde_json::Value)>,
}

#[derive(Debug)]
struct Made {
    origin: Origin,
    /// If pycsp3 merged several things into it: the clues of an `instantiation`, the windows of a `slide`.
    pieces: Vec<Piece>,
    /// Of an objective that is a sum.
    terms: Vec<Piece>,
}

#[derive(Debug, Deserialize)]
struct Piece {
    variables: Vec<String>,
    origin: Origin,
}

#[derive(Debug)]
pub struct Remark {
    pub code: Code,
    pub message: String,
    pub origin: Option<Origin>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LiteralEdit {
    pub span: Span,
    pub old: Value,
    pub new: Value,
    /// It changes the instance elsewhere too, as a constant that is used twice does.
    pub changes_more: bool,
}

impl Origin {
    /// The same for all evaluations of one expression.
    pub fn site(&self) -> usize {
        self.site
    }
}

impl LiteralEdit {
    pub fn edit(self) -> Edit {
        Edit::replace(self.span, self.new.to_string())
    }
}

impl Origins {
    /// That of the model's own file.
    pub fn source(&self) -> &Source {
        &self.files[0].source
    }

    pub fn path(&self) -> &str {
        &self.files[0].path
    }

    /// An edited text of the model, in the encoding that it declares.
    pub fn encoded(&self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len());
        for character in text.chars() {
            match self.spellings.get(&character) {
                Some(spelling) => bytes.extend(spelling),
                None => bytes.extend(character.encode_utf8(&mut [0; 4]).bytes()),
            }
        }
        bytes
    }

    /// False with a version of pycsp3 that the tracer does not understand.
    pub fn is_traced(&self) -> bool {
        !self.elements.is_empty()
    }

    /// In the model's own file: the expression, or the call that led to it.
    pub fn span(&self, origin: &Origin) -> Option<Span> {
        origin.call.map(|call| self.sites[call].span)
    }

    pub fn expression_text(&self, origin: &Origin) -> &str {
        let site = &self.sites[origin.site];
        self.files[site.file].source.slice(site.span)
    }

    fn quotation(&self, origin: &Origin) -> String {
        let lines = self.expression_text(origin).lines().map(|line| line.split(" # ").next().unwrap_or(line).trim());
        lines.filter(|line| !line.starts_with('#')).join(" ").replace("( ", "(").replace(" )", ")")
    }

    /// For the tracer: the expression, and the call that led to it. The model's own file has no path.
    pub fn regions(&self, origin: &Origin) -> Vec<(Option<&str>, [usize; 4])> {
        let sites = [origin.site].into_iter().chain(origin.call).dedup().map(|site| &self.sites[site]);
        sites.map(|site| ((site.file > 0).then(|| self.files[site.file].path.as_str()), site.region)).collect()
    }

    fn literal_edits(&self) -> MutexGuard<'_, FxHashMap<(Span, Value), LiteralEdit>> {
        self.literal_edits.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn literal_edit(&self, number: Span, new: Value) -> Option<LiteralEdit> {
        self.literal_edits().get(&(number, new)).copied()
    }

    /// The literal that a number of the XML is known to come from.
    pub fn literal_of(&self, number: Span) -> Option<Span> {
        let edits = self.literal_edits();
        edits.iter().find(|((own, _), _)| *own == number).map(|(_, edit)| edit.span)
    }

    pub fn remember_literal_edit(&self, number: Span, new: Value, edit: LiteralEdit) {
        self.literal_edits().insert((number, new), edit);
    }
}

impl Reading {
    /// For another run of the same model, if it has generated the same text.
    pub fn keep_literal_edits_of(&self, earlier: &Self) {
        let Some((own, known)) = self.origins.as_ref().zip(earlier.origins.as_ref()) else { return };
        if self.source().text() == earlier.source().text() && own.source().text() == known.source().text() {
            *own.literal_edits() = known.literal_edits().clone();
        }
    }

    /// Says so if the text is only what a model had posted when it was stopped.
    pub fn stop_remark(&self) -> Option<String> {
        let stop = self.origins.as_ref()?.remarks.iter().find(|remark| remark.code == Code::ModelStopped)?;
        Some(format!("{}.", stop.message))
    }

    /// The text that the user wrote: this one, or the model that generated it.
    pub fn users_source(&self) -> &Source {
        self.origins.as_ref().map_or(self.source(), Origins::source)
    }

    /// Of what stands at `span`. `variables` are those that it is about, if known: they tell merged things apart.
    pub fn origin(&self, span: Span, variables: &[VariableId]) -> Option<Origin> {
        let (origins, inner) = (self.origins.as_ref()?, self.tree.element_at(span.start())?);
        let made = |element: Element| origins.elements.get(&element.span().start());
        let Some(made) = inner.ancestors().find_map(made) else {
            // A block begins where its first constraint does.
            if Some(inner) == self.tree.root() {
                return None;
            }
            let first = inner.descendants().find_map(made)?;
            return Some(Origin { bindings: Vec::new(), ..first.origin.clone() });
        };
        let pieces = self.clue_positions(inner, span).and_then(|range| made.pieces.get(range)).unwrap_or(&made.pieces);
        let is_about =
            |piece: &&Piece| variables.iter().all(|&id| piece.variables.contains(&self.model.variable(id).name));
        let mut candidates = pieces.iter().filter(is_about);
        let Some(first) = candidates.next() else { return Some(made.origin.clone()) };
        let mut origin = first.origin.clone();
        for other in candidates {
            origin.bindings.retain(|binding| other.origin.bindings.contains(binding));
        }
        Some(origin)
    }

    /// For each term of the objective at `span`, given by its variables, the expression that made it.
    pub fn term_origins(&self, span: Span, terms: &[Vec<VariableId>]) -> Vec<Option<Origin>> {
        let made = self.origins.as_ref().and_then(|origins| origins.elements.get(&span.start()));
        let mut unclaimed = FxHashMap::<BTreeSet<&String>, Vec<&Origin>>::default();
        for piece in made.iter().flat_map(|made| made.terms.iter().rev()) {
            unclaimed.entry(piece.variables.iter().collect()).or_default().push(&piece.origin);
        }
        let mut origin_of = |variables: &Vec<VariableId>| {
            let names: BTreeSet<_> = variables.iter().map(|&id| &self.model.variable(id).name).collect();
            match (unclaimed.get_mut(&names).and_then(Vec::pop), &variables[..]) {
                (Some(origin), _) => Some(origin.clone()),
                (None, &[only]) if self.declarations.is_auxiliary(only) => {
                    self.origin(self.variable_span(only), &[only])
                }
                (None, _) => made.map(|made| made.origin.clone()),
            }
        };
        terms.iter().map(&mut origin_of).collect()
    }

    /// The same for all the constraints that one expression of the model has made.
    pub(super) fn expression_of(&self, constraint: ConstraintId) -> Option<usize> {
        self.origin(self.constraint_span(constraint), &[]).map(|origin| origin.site)
    }

    /// The same for all the constraints of one argument of `satisfy`, or in XML of one group or one predicate.
    pub fn rule_of(&self, constraint: ConstraintId) -> (usize, usize) {
        if let Some((origins, site)) = self.origins.as_ref().zip(self.expression_of(constraint)) {
            return (origins.sites[site].file, origins.sites[site].rule);
        }
        match self.constraint_element(constraint).value_of("reference") {
            Some(name) if !name.starts_with("global:") => (usize::MAX - 1, FxBuildHasher.hash_one(name) as usize),
            _ => (usize::MAX, self.sources[constraint.index()].template.start()),
        }
    }

    /// Those of the clues that the token at `span` stands for, if `element` is a child of an `instantiation`.
    fn clue_positions(&self, element: Element, span: Span) -> Option<Range<usize>> {
        if element.parent_name() != "instantiation" {
            return None;
        }
        let (inside, mut position) = (element.inside(), 0);
        let mut offset = inside.start();
        for piece in self.source().slice(inside).split_inclusive(char::is_whitespace) {
            let token = piece.trim_end();
            let count = match element.name() {
                _ if token.is_empty() => 0,
                "list" => self.declarations.resolve(token)?.len(),
                _ => token.split_once('x').and_then(|(_, repeats)| repeats.parse().ok()).unwrap_or(1),
            };
            if count > 0 && Span::new(offset, offset + token.len()).touches(span.start()) {
                return Some(position..position.saturating_add(count));
            }
            position = position.saturating_add(count);
            offset += piece.len();
        }
        None
    }

    /// Each element that has an origin, in the order of the text.
    pub fn generated_elements(&self) -> impl Iterator<Item = (Element<'_>, &Origin)> {
        let made = |element: Element<'_>| self.origins.as_ref()?.elements.get(&element.span().start());
        self.tree.document().descendants().filter_map(move |element| Some((element, &made(element)?.origin)))
    }
}
