//! `check` and `verify`, and the commands that write an instance.

use schemars::JsonSchema;
use serde::Serialize;

use super::Traced;
use super::explain::Explain;
use crate::model::Value;
use crate::reader::Reading;
use crate::report::findings::{Finding, findings, remarks};
use crate::report::labels::Place;
use crate::tasks::Verification;
use crate::text::{self, ColumnUnit, Severity, Source, Span};

#[derive(Serialize, JsonSchema)]
pub struct Check<'a> {
    /// With `--solve`.
    #[serde(flatten)]
    pub solved: Option<Explain<'a>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// What any command prints in place of its answer if the input has errors.
#[derive(Serialize, JsonSchema)]
pub struct Rejection {
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Serialize, JsonSchema)]
pub struct Diagnostic {
    code: &'static str,
    severity: Severity,
    message: String,
    line: usize,
    column: usize,
    related: Vec<Related>,
    #[serde(flatten)]
    traced: Option<Traced>,
}

#[derive(Serialize, JsonSchema)]
struct Related {
    message: String,
    line: usize,
    column: usize,
}

impl Diagnostic {
    fn new(source: &Source, diagnostic: &text::Diagnostic) -> Self {
        let at = |span: Span, message: &str| {
            let position = source.position(span.start(), ColumnUnit::Character);
            Related { message: message.to_owned(), line: position.line + 1, column: position.column + 1 }
        };
        let Related { message, line, column } = at(diagnostic.span, &diagnostic.message);
        let related = diagnostic.related.iter().map(|(span, message)| at(*span, message)).collect();
        let code = diagnostic.code;
        Self { code: code.name(), severity: code.severity(), message, line, column, related, traced: None }
    }

    /// Those that one of `diagnostics` sums up are listed in its place.
    pub fn all_in(source: &Source, diagnostics: &[text::Diagnostic]) -> Vec<Self> {
        diagnostics.iter().flat_map(text::Diagnostic::unfolded).map(|one| Self::new(source, one)).collect()
    }

    /// On the text that the user wrote. For a model, what Python had to say comes first.
    pub fn all_of(reading: &Reading, diagnostics: &[text::Diagnostic]) -> Vec<Self> {
        let Some(origins) = &reading.origins else { return Self::all_in(reading.source(), diagnostics) };
        let traced = |Finding { diagnostic, whereabouts }| Self {
            traced: Some(Traced { origin: whereabouts.origin }),
            ..Self::new(origins.source(), &diagnostic)
        };
        let mut all: Vec<_> = remarks(origins).into_iter().map(traced).collect();
        if origins.is_traced() {
            all.extend(findings(reading, origins, diagnostics).into_iter().map(traced));
        } else {
            all.extend(Self::all_in(reading.source(), diagnostics));
        }
        all
    }
}

#[derive(Default, Serialize, JsonSchema)]
pub struct Verify {
    valid: bool,
    violated: Vec<Place>,
    /// For each of `violated`, a sentence with its figure or its values.
    faults: Vec<String>,
    objective: Option<Value>,
    /// Part of the instance was not checked, so the solution is not called valid.
    unsupported: bool,
    /// Why the solution could not be read.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

impl Verify {
    pub fn new(reading: &Reading, verification: &Verification) -> Self {
        Self {
            valid: verification.is_valid(),
            violated: verification.faults(reading).map(|(_, place, _)| place).collect(),
            faults: verification.faults(reading).map(|(.., sentence)| sentence).collect(),
            objective: verification.objective,
            unsupported: !verification.is_fully_read,
            error: None,
        }
    }

    pub fn unreadable(error: String) -> Self {
        Self { error: Some(error), ..Self::default() }
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Written<'a> {
    /// Without `--output`: its text.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instance: Option<&'a str>,
    /// With `--output`: its path.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<String>,
}
