//! Where something stands, as its author would say it: "line 12", or in a model "line 12, for d = 3".

use std::fmt;

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::{ModelFile, Origin, Origins};
use crate::model::{ConstraintId, Part, VariableId};
use crate::reader::Reading;
use crate::text::{ColumnUnit, Source, Span};

/// In bytes.
const LONGEST_QUOTATION: usize = 2000;

/// Lines and columns start at 1, and are those of the file that the user gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Whereabouts {
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub origin: Option<PublicOrigin>,
    /// In the XCSP3 that a model has generated.
    pub generated_line: Option<usize>,
}

/// The key `origin` of a place.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, JsonSchema)]
#[schemars(rename = "Origin")]
pub struct PublicOrigin {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    /// The loop variables at that moment.
    pub bindings: serde_json::Map<String, serde_json::Value>,
    /// Its text, on one line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub expression: Option<String>,
    /// The labels of the loop variables' values.
    #[serde(skip)]
    pub captions: Vec<(String, String)>,
    /// It is not in the model's own file.
    #[serde(skip)]
    pub is_elsewhere: bool,
}

impl Whereabouts {
    pub fn in_text(source: &Source, span: Span) -> Self {
        let start = source.position(span.start(), ColumnUnit::Character);
        let end_line = source.line_number(span.end());
        Self { line: start.line + 1, column: start.column + 1, end_line, origin: None, generated_line: None }
    }

    /// "12", "4 of rules.py".
    pub fn line_text(&self) -> String {
        match (&self.origin, self.generated_line) {
            (Some(origin), _) if origin.is_elsewhere => {
                format!("{} of {}", origin.line, origin.file.rsplit(['/', '\\']).next().unwrap_or_default())
            }
            (Some(origin), _) => origin.line.to_string(),
            (None, Some(line)) => format!("{line} of the generated XCSP3"),
            (None, None) => self.line.to_string(),
        }
    }

    /// "line 4", "lines 4, 7 and 9" or "lines 4 to 30". `None` if there are no places.
    pub fn lines_of(places: impl Iterator<Item = Self>) -> Option<String> {
        let lines = places.sorted_by_key(|place| place.line).map(|place| place.line_text()).unique().collect_vec();
        match &lines[..] {
            [] => None,
            [only] => Some(format!("line {only}")),
            [first, _, _, .., last] => Some(format!("lines {first} to {last}")),
            few => Some(format!("lines {}", crate::text::listed(few, few.len()))),
        }
    }

    /// "d = 3, s = 1".
    pub fn bindings_text(&self) -> Option<String> {
        let bindings = self.origin.iter().flat_map(|origin| &origin.bindings);
        let text = |value: &serde_json::Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        let captions = self.origin.as_ref().map_or(&[][..], |origin| &origin.captions);
        let binding = |(name, value): (&String, _)| match captions.iter().find(|caption| caption.0 == *name) {
            Some((_, caption)) => format!("{name} = {} ({caption})", text(value)),
            None => format!("{name} = {}", text(value)),
        };
        Some(bindings.map(binding).join(", ")).filter(|all| !all.is_empty())
    }

    /// What a mark in the model's own file leaves unsaid.
    pub fn beyond_the_mark(&self) -> Option<String> {
        if self.origin.as_ref().is_some_and(|origin| !origin.is_elsewhere) {
            self.bindings_text().map(|bindings| format!("for {bindings}"))
        } else {
            Some(self.to_string())
        }
    }

    /// Of `count` things, from the first to the last: "lines 3 to 7", "line 12, from d = 0 to d = 4".
    pub fn spanning(&self, last: &Self, count: usize) -> String {
        if self.line_text() != last.line_text() {
            let [low, high] = if self.line <= last.line { [self, last] } else { [last, self] }.map(Self::line_text);
            return format!("lines {low} {} {high}", if count == 2 { "and" } else { "to" });
        }
        match (self.bindings_text(), last.bindings_text()) {
            (first, last) if first == last => self.to_string(),
            (Some(first), Some(last)) if count == 2 => format!("line {}, for {first} and for {last}", self.line_text()),
            (Some(first), Some(last)) => format!("line {}, from {first} to {last}", self.line_text()),
            _ => format!("line {}", self.line_text()),
        }
    }
}

impl fmt::Display for Whereabouts {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "line {}", self.line_text())?;
        self.bindings_text().map_or(Ok(()), |bindings| write!(out, ", for {bindings}"))
    }
}

impl Origins {
    pub fn whereabouts(&self, origin: &Origin) -> Whereabouts {
        let site = &self.sites[origin.site];
        let caption = |(name, value): &(String, serde_json::Value)| {
            let (array, dimension) = site.roles.get(name)?;
            let (labels, value) = (self.labels.get(array)?, value.as_i64()?);
            let label = match dimension {
                Some(dimension) => labels.indexes.get(*dimension)?.get(usize::try_from(value).ok()?)?,
                None => labels.of_value(value)?,
            };
            Some((name.clone(), label.to_owned()))
        };
        let public = PublicOrigin {
            bindings: origin.bindings.iter().cloned().collect(),
            expression: (site.span.len() <= LONGEST_QUOTATION).then(|| self.quotation(origin)),
            captions: origin.bindings.iter().filter_map(caption).collect(),
            ..PublicOrigin::new(&self.files[site.file], site.span, site.file != 0)
        };
        // An earlier cell of a notebook has run by itself, so no line of the present one stands for it.
        let (file, span) = self.span(origin).map_or((site.file, site.span), |call| (0, call));
        Whereabouts { origin: Some(public), ..Whereabouts::in_text(&self.files[file].source, span) }
    }

    /// Of a stretch of the model's own file.
    pub fn whereabouts_of_span(&self, span: Span) -> Whereabouts {
        let origin = Some(PublicOrigin::new(&self.files[0], span, false));
        Whereabouts { origin, ..Whereabouts::in_text(self.source(), span) }
    }
}

impl PublicOrigin {
    fn new(file: &ModelFile, span: Span, is_elsewhere: bool) -> Self {
        let Whereabouts { line, column, end_line, .. } = Whereabouts::in_text(&file.source, span);
        Self { file: file.path.clone(), line, column, end_line, is_elsewhere, ..Self::default() }
    }
}

impl ModelFile {
    /// Of a stretch of this module or data file.
    pub fn whereabouts(&self, span: Span) -> Whereabouts {
        Whereabouts { origin: Some(PublicOrigin::new(self, span, true)), ..Whereabouts::in_text(&self.source, span) }
    }
}

impl Reading {
    /// Every line that is named to the user comes from here. `variables` are as for [`Self::origin`].
    pub fn whereabouts(&self, span: Span, variables: &[VariableId]) -> Whereabouts {
        let written = Whereabouts::in_text(self.source(), span);
        let Some(origins) = &self.origins else { return written };
        let generated_line = Some(written.line);
        let found = match self.origin(span, variables) {
            Some(origin) => origins.whereabouts(&origin),
            None if !origins.is_traced() => written,
            None if span.start() <= self.head().end() => origins.whereabouts_of_span(origins.head),
            None => Whereabouts::in_text(origins.source(), origins.head),
        };
        Whereabouts { generated_line, ..found }
    }

    pub fn constraint_whereabouts(&self, constraint: ConstraintId) -> Whereabouts {
        let scope = self.origins.as_ref().map(|_| self.model.constraint(constraint).scope());
        self.whereabouts(self.constraint_span(constraint), &scope.unwrap_or_default())
    }

    pub fn part_whereabouts(&self, part: &Part) -> Whereabouts {
        let scope = self.origins.as_ref().map(|_| part.constraint.scope());
        self.whereabouts(self.written_part(part).extent, &scope.unwrap_or_default())
    }
}
