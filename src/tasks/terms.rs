//! What the user changes in a model without editing it: pins, and constraints that are only wishes.

use std::borrow::Cow;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::auxiliaries::definitions;
use crate::explain::{Pin, pinned_fact};
use crate::model::{Constraint, ConstraintId, Expression, Model, Part, Polarity, Value};
use crate::reader::Reading;

/// So that no total of weights overflows.
pub const LARGEST_WEIGHT: Value = 1_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wish {
    pub constraint: ConstraintId,
    /// What breaking it costs.
    pub weight: Value,
}

/// The pins come after the constraints, and a wish forbids nothing. So the constraints keep their numbers.
pub fn model_under<'a>(model: &'a Model, pins: &[Pin], wishes: &[Wish]) -> Cow<'a, Model> {
    let mut model = Cow::Borrowed(model);
    for wish in wishes {
        model.to_mut().constraints[wish.constraint.index()] = Constraint::Intension(Expression::Constant(1).into());
    }
    for (variable, values) in pins.iter().map(pinned_fact) {
        let pin = Constraint::Member { term: variable.into(), values, polarity: Polarity::Supports };
        model.to_mut().constraints.push(pin);
    }
    model
}

/// Each with its weight. pycsp3 merges a list of `x == v` into one `instantiation`, so each of its values is a wish.
pub fn wished_parts(model: &Model, wishes: &[Wish]) -> Vec<(Part, Value)> {
    let mut all = Vec::new();
    for &Wish { constraint: owner, weight } in wishes {
        let parts = match model.constraint(owner) {
            Constraint::Instantiation { .. } => model.parts(owner),
            whole => vec![Part { owner, path: Vec::new(), members: None, constraint: whole.clone() }],
        };
        all.extend(parts.into_iter().map(|part| (part, weight)));
    }
    all
}

/// `request` is `WHAT[=WEIGHT]`, with a name for [`Reading::constraints_named`]. They stay in order, each once.
pub fn add_wishes(wishes: &mut Vec<Wish>, reading: &Reading, request: &str) -> Result<(), String> {
    let (name, weight) = request.split_once('=').unwrap_or((request, "1"));
    let weight = weight.trim().parse().ok().filter(|weight| (1..=LARGEST_WEIGHT).contains(weight));
    let weight = weight.ok_or(format!("The weight of a wish is a whole number from 1 to {LARGEST_WEIGHT}"))?;
    let model = &reading.model;
    // Breaking one of these would excuse every rule that uses its variable.
    let defining =
        definitions(model, &model.constraint_ids().collect_vec(), |&id| reading.declarations.is_auxiliary(id));
    let defining: FxHashSet<_> = defining.into_iter().collect();
    let is_rule = |id: &ConstraintId| {
        !matches!(model.constraint(*id), Constraint::Soft(_) | Constraint::Unread { .. }) && !defining.contains(id)
    };
    let named = reading.constraints_named(name)?.into_iter().filter(is_rule).collect_vec();
    if named.is_empty() {
        return Err(format!(
            "`{name}` cannot be a wish: it is unsupported, has a cost, or only gives a term its value"
        ));
    }
    wishes.retain(|wish| named.binary_search(&wish.constraint).is_err());
    wishes.extend(named.into_iter().map(|constraint| Wish { constraint, weight }));
    wishes.sort_unstable();
    Ok(())
}
