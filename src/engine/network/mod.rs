//! A model flattened to a few primitives over plain variables.
//!
//! Auxiliary variables come after the declared ones. Each is a total function of the declared variables, and
//! propagation fixes it once they are fixed. So solutions correspond one to one, search may ignore the
//! auxiliaries, and a definition never takes the blame for a conflict.

mod builder;
mod cliques;
mod constraints;
mod counting;
mod definedness;
mod distinct_sums;
mod indexing;
mod integers;
mod linear_form;
mod logic;
mod objective;
mod primitive;
mod scheduling;
mod stretch;
mod tables;
mod tabulation;

pub use primitive::{Comparison, Linear, Order, Primitive, Task};

use super::{Literal, OutOfBudget};
use crate::budget::{Budget, interruptible};
use crate::model::{ConstraintId, Domain, Model, Sense, Value, VariableId};
use builder::Builder;

/// The least that flattening takes for each term of a constraint, in copies of its lists.
const BYTES_PER_TERM: usize = 16;

#[derive(Clone, Default)]
pub struct Network {
    declared_count: usize,
    /// For each variable, an index into `domains`.
    domain_classes: Vec<u32>,
    domains: Vec<Domain>,
    entries: Vec<Entry>,
    pub objective: Option<(VariableId, Sense)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PrimitiveId(pub u32);

/// Why a primitive must hold.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It defines an auxiliary variable, or restates a domain or the objective.
    Definition,
    Constraint(ConstraintId),
    /// It is redundant: these constraints imply it together.
    Implied(Box<[ConstraintId]>),
}

#[derive(Clone)]
struct Entry {
    primitive: Primitive,
    origin: Origin,
    /// It only gives an auxiliary variable its value.
    is_defining: bool,
    guard: Option<Literal>,
    scope: Box<[VariableId]>,
}

impl PrimitiveId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Origin {
    pub fn constraints(&self) -> &[ConstraintId] {
        match self {
            Self::Definition => &[],
            Self::Constraint(constraint) => std::slice::from_ref(constraint),
            Self::Implied(constraints) => constraints,
        }
    }
}

impl Network {
    /// One primitive or more for each constraint, and nothing that takes several constraints to imply.
    pub fn new(model: &Model, budget: &Budget) -> Result<Self, OutOfBudget> {
        interruptible(|| Self::flatten(model, Builder::new(model, budget)))
    }

    /// Likewise, but expressions keep their parts and do not become tables. A solver that learns clauses or changes
    /// values gains more from the parts than from stronger filtering.
    pub fn decomposed(model: &Model, budget: &Budget) -> Result<Self, OutOfBudget> {
        interruptible(|| {
            let mut builder = Builder::new(model, budget);
            builder.keeps_parts = true;
            Self::flatten(model, builder)
        })
    }

    fn flatten(model: &Model, mut builder: Builder) -> Self {
        if model.variables.iter().any(|variable| variable.domain.is_empty()) {
            return builder.network;
        }
        for id in model.constraint_ids() {
            let mut terms = 0;
            model.constraint(id).for_each_term(&mut |_| terms += 1);
            builder.meter.reserve(terms * BYTES_PER_TERM);
            builder.meter.spend(100 + 20 * terms);
            builder.origin = Origin::Constraint(id);
            builder.post(model.constraint(id));
        }
        builder.origin = Origin::Definition;
        builder.network.objective = model.objective.as_ref().map(|o| (builder.objective_variable(o), o.sense));
        builder.network
    }

    pub fn variable_count(&self) -> usize {
        self.domain_classes.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = VariableId> + Clone + use<> {
        (0..self.variable_count() as u32).map(VariableId)
    }

    /// Those of the model, under the same numbers.
    pub fn declared_variables(&self) -> impl ExactSizeIterator<Item = VariableId> + Clone + use<> {
        (0..self.declared_count as u32).map(VariableId)
    }

    pub fn is_declared(&self, variable: VariableId) -> bool {
        variable.index() < self.declared_count
    }

    pub fn domain(&self, variable: VariableId) -> &Domain {
        &self.domains[self.domain_class(variable) as usize]
    }

    /// Equal for the variables whose domains are equal.
    pub fn domain_class(&self, variable: VariableId) -> u32 {
        self.domain_classes[variable.index()]
    }

    pub fn primitive_ids(&self) -> impl ExactSizeIterator<Item = PrimitiveId> + Clone + use<> {
        (0..self.entries.len() as u32).map(PrimitiveId)
    }

    pub fn primitive(&self, id: PrimitiveId) -> &Primitive {
        &self.entries[id.index()].primitive
    }

    pub fn origin(&self, id: PrimitiveId) -> &Origin {
        &self.entries[id.index()].origin
    }

    /// Whether it can rule out an assignment of the declared variables that the other such primitives allow.
    pub fn is_requirement(&self, id: PrimitiveId) -> bool {
        !self.entries[id.index()].is_defining && !matches!(self.origin(id), Origin::Implied(_))
    }

    /// The primitive need hold only when this is true. It is a bound on a 0/1 variable.
    pub fn guard(&self, id: PrimitiveId) -> Option<Literal> {
        self.entries[id.index()].guard
    }

    /// Its distinct variables, the guard's included and the constants left out.
    pub fn scope(&self, id: PrimitiveId) -> &[VariableId] {
        &self.entries[id.index()].scope
    }

    /// The model's constraints that give rise to `primitives`, in order.
    pub fn constraints_behind(&self, primitives: impl Iterator<Item = PrimitiveId>) -> Vec<ConstraintId> {
        let mut constraints: Vec<_> = primitives.flat_map(|id| self.origin(id).constraints()).copied().collect();
        constraints.sort_unstable();
        constraints.dedup();
        constraints
    }

    /// The literal that says that the objective beats `value`.
    pub fn better_than(&self, value: Value) -> Option<Literal> {
        self.objective.map(|(variable, sense)| match sense {
            Sense::Minimize => Literal::at_most(variable, value - 1),
            Sense::Maximize => Literal::at_least(variable, value + 1),
        })
    }

    /// Gives the length of its lists.
    fn push(&mut self, primitive: Primitive, origin: Origin, guard: Option<Literal>) -> usize {
        let mut scope = primitive.variables();
        let length = scope.len();
        scope.extend(guard.map(|guard| guard.variable));
        scope.retain(|&variable| self.domain(variable).bounds().is_some_and(|(low, high)| low < high));
        scope.sort_unstable();
        scope.dedup();
        self.entries.push(Entry { primitive, origin, is_defining: false, guard, scope: scope.into() });
        length
    }
}
