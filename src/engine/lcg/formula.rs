//! A network in the terms that a learner propagates: clauses, rows and a few explained propagators.

use rustc_hash::FxHashMap;

use super::blame::Extent;
use super::propagators::Propagator;
use super::reactions::Reactions;
use super::{Atom, Integer, View};
use crate::model::{Sense, Value};

/// Its solutions are those of the network, with values for some more variables.
#[derive(Default)]
pub struct Formula {
    /// By variable.
    pub bounds: Vec<(Value, Value)>,
    /// What each declared variable is.
    pub declared: Vec<Integer>,
    pub clauses: Vec<Box<[Atom]>>,
    /// At most one atom of each is true.
    pub groups: Vec<Box<[Atom]>>,
    pub rows: Vec<Row>,
    /// For a variable and a value, the Boolean that says that it has it.
    pub equalities: FxHashMap<(usize, Value), Atom>,
    /// A variable, and the first and last of a run of values that it cannot take. In order.
    pub(super) holes: Vec<(usize, Value, Value)>,
    pub(super) propagators: Vec<Box<dyn Propagator>>,
    pub(super) reactions: Reactions,
    /// Which primitives the clauses, groups, rows and propagators come from.
    pub(super) extents: Vec<Extent>,
    pub goal: Option<Goal>,
    /// These follow from the rest. They are of use to a linear relaxation alone.
    pub implied_rows: Vec<Row>,
    /// The tasks of each cumulative constraint.
    pub resources: Vec<Vec<Task>>,
    /// That of making it, in the units of [`super::Trail::work`].
    pub work: u64,
}

/// `guard → Σ coefficient · view ≤ limit`. The coefficients are positive, and the variables distinct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub guard: Atom,
    pub terms: Vec<(Value, View)>,
    pub limit: i128,
}

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub start: Integer,
    pub length: Integer,
    pub height: Integer,
}

/// The objective, as something to make small.
pub struct Goal {
    pub sense: Sense,
    /// The objective, or its negative.
    pub cost: Integer,
    /// The cost's view is `Σ weight · view + constant`. The weights are positive.
    pub terms: Vec<(Value, View)>,
    pub constant: i128,
}

impl Row {
    /// With one term for each variable.
    pub fn merged(self) -> Self {
        let mut weights = std::collections::BTreeMap::<usize, Value>::new();
        for (weight, view) in self.terms {
            *weights.entry(view.variable()).or_default() += view.signed(weight);
        }
        let terms =
            weights.into_iter().filter(|own| own.1 != 0).map(|(variable, weight)| View::term(weight.into(), variable));
        Self { terms: terms.map(|(weight, view)| (weight as Value, view)).collect(), ..self }
    }
}

impl Goal {
    /// Turns an objective into a cost, and back.
    pub fn signed(&self, value: Value) -> Value {
        if self.sense == Sense::Minimize { value } else { -value }
    }

    pub fn better_than(&self, objective: Value) -> Atom {
        self.cost.at_most(self.signed(objective) - 1)
    }
}

impl Formula {
    pub fn lower(&self, view: View) -> Value {
        let (low, high) = self.bounds[view.variable()];
        if view.is_negated() { -high } else { low }
    }

    pub fn upper(&self, view: View) -> Value {
        -self.lower(-view)
    }

    pub fn is_fixed(&self, view: View) -> bool {
        self.upper(view) == self.lower(view)
    }

    pub fn is_boolean(&self, view: View) -> bool {
        self.upper(view) - self.lower(view) == 1
    }

    /// How many values it can take.
    pub fn size(&self, view: View) -> u64 {
        let first = self.holes.partition_point(|hole| hole.0 < view.variable());
        let holes = self.holes[first..].iter().take_while(|hole| hole.0 == view.variable());
        self.upper(view).abs_diff(self.lower(view)) + 1 - holes.map(|hole| hole.2.abs_diff(hole.1) + 1).sum::<u64>()
    }

    /// The Boolean of `view = value`, if there is one.
    pub fn equality(&self, view: View, value: Value) -> Option<Atom> {
        self.equalities.get(&(view.variable(), view.signed(value))).copied()
    }

    /// The Boolean of `integer = value`, or a constant. It is false too if that value has no Boolean.
    pub fn has_value(&self, integer: Integer, value: Value) -> Atom {
        let (view, Some(own)) = (View::of(integer.view.variable()), integer.preimage(value)) else {
            return Atom::FALSE;
        };
        match self.upper(view) - self.lower(view) {
            _ if !(self.lower(view)..=self.upper(view)).contains(&own) => Atom::FALSE,
            0 => Atom::TRUE,
            1 if own == self.upper(view) => view.at_least(own),
            1 => view.at_most(own),
            _ => self.equality(view, own).unwrap_or(Atom::FALSE),
        }
    }

    /// The values of the declared variables, from those of all of ours.
    pub fn declared_values(&self, values: &[Value]) -> Vec<Value> {
        self.declared.iter().map(|integer| integer.value_in(values)).collect()
    }
}
