//! What outlasts an edit of the model, by name: the pins, the wishes, and the last solution as a hint.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{Wish, wished_parts};
use crate::explain::Pin;
use crate::model::{Assignment, ConstraintId, Model, Value, VariableId};
use crate::reader::Reading;
use crate::writer::Infix;

/// It stays as it is through a series of edits, so a name that is gone while the user types is not forgotten.
#[derive(Clone, Debug, Default)]
pub struct Carried {
    /// A variable and a value.
    pub pins: Vec<(String, String)>,
    /// What a constraint says, and its weight.
    pub wishes: Vec<(String, Value)>,
    pub values: Vec<(String, String)>,
}

pub fn named(model: &Model, (variable, value): Pin) -> (String, String) {
    (model.variable(variable).name.clone(), model.value_text(variable, value))
}

/// With a line for each of its wishes.
pub fn statement(model: &Model, constraint: ConstraintId) -> String {
    let parts = wished_parts(model, &[Wish { constraint, weight: 1 }]);
    parts.iter().map(|(part, _)| Infix { model, most_items: usize::MAX }.constraint(&part.constraint)).join("\n")
}

/// Those that the reading has.
pub fn resolved(reading: &Reading, pairs: &[(String, String)]) -> Vec<Pin> {
    let resolve = |(name, text): &(String, String)| {
        let variable = reading.one_variable(name).ok()?;
        Some((variable, reading.read_value(variable, text)?))
    };
    pairs.iter().filter_map(resolve).collect()
}

impl Carried {
    /// `None` if it has none for this model. Those of pycsp3's own variables may now mean other terms.
    pub fn values(&self, reading: &Reading) -> Option<Assignment> {
        let mut values = vec![None; reading.model.variables.len()];
        let is_own = |&(variable, _): &(VariableId, Value)| !reading.declarations.is_auxiliary(variable);
        for (variable, value) in resolved(reading, &self.values).into_iter().filter(is_own) {
            values[variable.index()] = Some(value);
        }
        values.iter().any(Option::is_some).then_some(values)
    }

    /// The constraints that still say what a wish said. A list of values is the same while it has most of them.
    pub fn wishes(&self, model: &Model) -> Vec<Wish> {
        if self.wishes.is_empty() {
            return Vec::new();
        }
        let weights: FxHashMap<_, _> = self.wishes.iter().map(|(text, weight)| (text, *weight)).collect();
        let lists = self.wishes.iter().filter(|wish| wish.0.contains('\n')).collect_vec();
        let wish = |constraint| {
            let text = statement(model, constraint);
            let lines: FxHashSet<_> = text.lines().collect();
            let is_alike = |old: &str| {
                2 * old.lines().filter(|line| lines.contains(line)).count() > old.lines().count().max(lines.len())
            };
            let weight = weights.get(&text).or_else(|| lists.iter().find(|old| is_alike(&old.0)).map(|old| &old.1));
            Some(Wish { constraint, weight: *weight? })
        };
        model.constraint_ids().filter_map(wish).collect()
    }
}
