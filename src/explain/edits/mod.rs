//! Edits of the user's own text after which there is a solution, or an example is one.
//!
//! `suspects` narrows down where a slip can be, `in_xml` or the Python module proposes edits there, and `search` has
//! `judge` check and weigh the instance that each one makes.

mod in_xml;
mod judge;
mod search;
mod suspects;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use in_xml::edits_of_xml;
pub use judge::{Made, with_example};
pub use search::Search;
pub use suspects::{Suspect, suspects};

use crate::reader::ModelFile;
use crate::text::{Source, Span};

#[derive(Clone, Debug, Default)]
pub struct Proposal {
    /// `None` for the user's own file: the instance, or the model.
    pub file: Option<Arc<ModelFile>>,
    /// Within one line.
    pub span: Span,
    pub new: String,
    pub label: String,
    /// How likely the slip is, on the scale of the fixes. Once it is found to work, given that too.
    pub likelihood: f64,
    /// Its place among the suspects.
    pub suspect: Option<usize>,
    /// The place of the fix whose number it changes.
    pub fix: Option<usize>,
    /// It only allows more, and nothing suggests a slip.
    pub is_concession: bool,
}

#[derive(Debug, Default)]
pub struct Edits {
    /// The likeliest first.
    pub found: Vec<Proposal>,
    /// The user's own file as it was then, if anything was found.
    pub source: Source,
    /// How often a model was run for them.
    pub runs: usize,
    /// Every proposal that could have made the list was tried.
    pub is_complete: bool,
    /// Why a model could not be tried.
    pub obstacle: Option<String>,
}

/// A solution that should be valid.
#[derive(Debug, Default)]
pub struct Example {
    pub text: String,
    /// Of its variables. They are all there only if it is valid, or a constraint on them is broken outright.
    pub values: Vec<Option<crate::model::Value>>,
    pub verdict: ExampleVerdict,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub enum ExampleVerdict {
    Valid,
    Rejected,
    /// An edit of a declaration may yet make it fit.
    Unreadable(String),
    #[default]
    Undecided,
}

/// From here on, an edit is taken for the undoing of a slip.
pub const LIKELY: f64 = 3.5;
