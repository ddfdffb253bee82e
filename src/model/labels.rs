//! The author's names for values and indexes. Only what people read uses them.

use std::ops::Range;

use itertools::Itertools;
use serde::Deserialize;

use super::{Model, Value, VariableId, VariableKind};

/// Of one declaration.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
pub struct Labels {
    #[serde(skip)]
    pub variables: Range<u32>,
    pub values: Vec<(Value, String)>,
    /// For each dimension. Empty where it has none.
    pub indexes: Vec<Vec<String>>,
}

impl Labels {
    pub fn of_value(&self, value: Value) -> Option<&str> {
        self.values.iter().find(|own| own.0 == value).map(|own| own.1.as_str())
    }

    /// In any case of letters, unless that leaves a doubt.
    pub fn value_named(&self, name: &str) -> Option<Value> {
        let only_alike = || self.values.iter().filter(|own| own.1.eq_ignore_ascii_case(name)).exactly_one().ok();
        self.values.iter().find(|own| own.1 == name).or_else(only_alike).map(|own| own.0)
    }
}

impl Model {
    pub fn labels_of(&self, variable: VariableId) -> Option<&Labels> {
        self.labels.iter().find(|labels| labels.variables.contains(&variable.0))
    }

    pub fn has_named_values(&self, variable: VariableId) -> bool {
        self.labels_of(variable).is_some_and(|labels| !labels.values.is_empty())
    }

    /// Whether its values are told as numbers, and not by their names.
    pub fn counts_values_of(&self, variable: VariableId) -> bool {
        self.variable(variable).kind == VariableKind::Integer && !self.has_named_values(variable)
    }

    /// As [`Self::value_text`], for people.
    pub fn value_name(&self, variable: VariableId, value: Value) -> String {
        let label = self.labels_of(variable).and_then(|labels| labels.of_value(value));
        label.map_or_else(|| self.value_text(variable, value), str::to_owned)
    }
}
