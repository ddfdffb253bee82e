//! How constraints, variables and values are named to the user.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use crate::explain::Fact;
use crate::model::{ConstraintId, Domain, Model, Value, VariableId, VariableKind};
use crate::reader::{PublicOrigin, Reading, Whereabouts};
use crate::text::{Span, shortened};
use crate::writer::{Infix, compact_list, constraint_text};

/// Lines and columns start at 1.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
pub struct Place {
    pub label: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    /// The cells that it is about.
    pub variables: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub origin: Option<PublicOrigin>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub generated_line: Option<usize>,
    /// "line 12, for d = 3".
    #[serde(skip)]
    pub whereabouts: String,
}

impl Place {
    pub fn new(reading: &Reading, label: String, span: Span) -> Self {
        Self::at(label, reading.whereabouts(span, &[]))
    }

    pub fn at(label: String, found: Whereabouts) -> Self {
        let whereabouts = found.to_string();
        let Whereabouts { line, column, end_line, origin, generated_line } = found;
        Self { label, line, column, end_line, variables: Vec::new(), origin, generated_line, whereabouts }
    }

    pub fn about(self, model: &Model, variables: impl IntoIterator<Item = VariableId>) -> Self {
        Self {
            variables: variables.into_iter().map(|variable| model.variable(variable).name.clone()).collect(),
            ..self
        }
    }

    pub fn of(reading: &Reading, constraint: ConstraintId) -> Self {
        Length::Short.place(reading, constraint)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{} ({})", self.label, self.whereabouts)
    }
}

/// A line on a screen has room for so much. JSON is never abridged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    Short,
    Whole,
}

impl Length {
    /// How many to show, of things of which a screen has room for `room`.
    pub fn most(self, room: usize) -> usize {
        match self {
            Self::Short => room,
            Self::Whole => usize::MAX,
        }
    }

    pub fn place(self, reading: &Reading, constraint: ConstraintId) -> Place {
        let place = Place::at(self.label(reading, constraint), reading.constraint_whereabouts(constraint));
        match self {
            Self::Short => place,
            Self::Whole => place.about(&reading.model, reading.model.constraint(constraint).scope()),
        }
    }

    pub fn infix(self, model: &Model) -> Infix<'_> {
        Infix { model, most_items: self.most(8) }
    }

    fn label(self, reading: &Reading, constraint: ConstraintId) -> String {
        let whole = match reading.constraint_name(constraint) {
            Some(name) => name.into_owned(),
            None => self.infix(&reading.model).constraint(reading.model.constraint(constraint)),
        };
        shortened(&whole, self.most(60))
    }

    /// The note on a constraint, or on the nearest group or block around it.
    pub fn note(self, reading: &Reading, constraint: ConstraintId) -> Option<String> {
        let note = reading.enclosing(constraint).find_map(|around| around.attribute("note"))?;
        Some(shortened(note.content().text(), self.most(100)))
    }

    pub fn values(self, model: &Model, variable: VariableId, values: &Domain) -> String {
        let name = |value| model.value_name(variable, value);
        self.set(values, (!model.counts_values_of(variable)).then_some(&name))
    }

    /// As [`Self::values`], for programs: a label does not stand for its number.
    pub fn written_values(self, model: &Model, variable: VariableId, values: &Domain) -> String {
        let symbol = |value| model.value_text(variable, value);
        self.set(values, (model.variable(variable).kind == VariableKind::Symbolic).then_some(&symbol))
    }

    fn set(self, values: &Domain, name: Option<&dyn Fn(Value) -> String>) -> String {
        let most = self.most(12);
        let with_one_more = most.saturating_add(1);
        let mut parts: Vec<String> = match name {
            Some(name) => values.values().take(with_one_more).map(name).collect(),
            None => Domain::from_intervals(values.intervals().iter().copied().take(with_one_more))
                .to_string()
                .split_whitespace()
                .map(Into::into)
                .collect(),
        };
        if parts.len() > most {
            parts.splice(most.., ["…".to_owned()]);
        }
        if parts.len() == 1 { parts.concat() } else { format!("{{{}}}", parts.join(", ")) }
    }

    pub fn fact(self, model: &Model, (variable, set): &Fact) -> String {
        let relation = if set.size() == 1 { "=" } else { "∈" };
        format!("{} {relation} {}", model.variable(*variable).name, self.values(model, *variable, set))
    }

    pub fn exclusion(self, model: &Model, variable: VariableId, set: &Domain) -> String {
        let relation = if set.size() == 1 { "≠" } else { "∉" };
        format!("{} {relation} {}", model.variable(variable).name, self.values(model, variable, set))
    }
}

/// Its author's name for it, or else what it says.
pub fn label(reading: &Reading, constraint: ConstraintId) -> String {
    Length::Short.label(reading, constraint)
}

pub fn statement(reading: &Reading, constraint: ConstraintId) -> String {
    shortened(&constraint_text(&reading.model, reading.model.constraint(constraint)), 300)
}

/// `x[0..7], y and 3 more`.
pub fn names(model: &Model, variables: impl IntoIterator<Item = VariableId>, most: usize) -> String {
    let all = compact_list(model, variables.into_iter().sorted_unstable());
    let rest = if all.len() > most + 1 { ", …" } else { "" };
    format!(
        "{}{rest}",
        all.iter().take(if rest.is_empty() { most + 1 } else { most }).map(|name| shortened(name, 40)).join(", ")
    )
}

/// `3`, `2..5`, or `{1, 4..6}`.
pub fn values(model: &Model, variable: VariableId, values: &Domain) -> String {
    Length::Short.values(model, variable, values)
}

/// `x = 3` or `x ∈ 2..5`.
pub fn fact(model: &Model, fact: &Fact) -> String {
    Length::Short.fact(model, fact)
}

/// `x ≠ 3` or `x ∉ 2..5`.
pub fn exclusion(model: &Model, variable: VariableId, set: &Domain) -> String {
    Length::Short.exclusion(model, variable, set)
}
