//! The state of a flattening: the network so far, and what is shared between constraints.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::tabulation::Tabulations;
use super::{Linear, Network, Origin, Primitive};
use crate::budget::{Budget, Meter};
use crate::engine::{Literal, Test};
use crate::model::{Domain, Expression, Model, Polarity, Table, Value, VariableId};

pub(super) struct Builder {
    pub network: Network,
    /// Who takes the blame for what is required now.
    pub origin: Origin,
    /// What is required now need hold only when this is true.
    pub guard: Option<Literal>,
    pub variable_cache: FxHashMap<Expression, VariableId>,
    pub literal_cache: FxHashMap<Expression, Literal>,
    pub comparison_cache: FxHashMap<Linear, Literal>,
    pub indicator_cache: FxHashMap<Literal, VariableId>,
    /// The table of each constant list, by its values and its first index.
    pub lookup_cache: FxHashMap<(Vec<Value>, Value), Arc<Table>>,
    /// The table of each constant matrix, by its values, its width and its first indexes.
    pub matrix_cache: FxHashMap<(Vec<Value>, usize, [Value; 2]), Arc<Table>>,
    /// Only an expression of one variable becomes a table.
    pub keeps_parts: bool,
    pub tabulations: Tabulations,
    domain_cache: FxHashMap<Domain, u32>,
    /// Each new variable and primitive is counted, so a loop that makes them needs no check of its own.
    pub meter: Meter,
}

/// What making one costs, in the meter's steps.
const VARIABLE_STEPS: usize = 10;
const PRIMITIVE_STEPS: usize = 40;

impl Builder {
    pub fn new(model: &Model, budget: &Budget) -> Self {
        let mut builder = Self {
            network: Network { declared_count: model.variables.len(), ..Network::default() },
            origin: Origin::Definition,
            guard: None,
            variable_cache: FxHashMap::default(),
            literal_cache: FxHashMap::default(),
            comparison_cache: FxHashMap::default(),
            indicator_cache: FxHashMap::default(),
            lookup_cache: FxHashMap::default(),
            matrix_cache: FxHashMap::default(),
            keeps_parts: false,
            tabulations: Tabulations::default(),
            domain_cache: FxHashMap::default(),
            meter: Meter::new(budget),
        };
        for variable in &model.variables {
            builder.new_variable(variable.domain.clone());
        }
        builder
    }

    pub fn new_variable(&mut self, domain: Domain) -> VariableId {
        self.meter.spend(VARIABLE_STEPS + domain.intervals().len());
        let variable = VariableId(self.network.variable_count() as u32);
        let class = *self.domain_cache.entry(domain.clone()).or_insert_with(|| {
            self.network.domains.push(domain.clone());
            self.network.domains.len() as u32 - 1
        });
        self.network.domain_classes.push(class);
        if domain.intervals().len() > 1 && domain.size() > crate::engine::build::SMALL_DOMAIN {
            // The engine may keep only the bounds of this variable.
            self.define(Primitive::Member { variable, values: domain });
        }
        variable
    }

    pub fn new_range(&mut self, (low, high): (Value, Value)) -> VariableId {
        self.new_variable(Domain::range(low, high))
    }

    pub fn new_literal(&mut self) -> Literal {
        Literal::at_least(self.new_range((0, 1)), 1)
    }

    pub fn constant(&mut self, value: Value) -> VariableId {
        self.variable(&value.into())
    }

    pub fn constant_literal(&mut self, truth: bool) -> Literal {
        Literal::at_least(self.constant(truth.into()), 1)
    }

    pub fn bounds(&self, variable: VariableId) -> (Value, Value) {
        self.network.domain(variable).bounds().unwrap_or((0, 0))
    }

    pub fn size(&self, variable: VariableId) -> u64 {
        self.network.domain(variable).size()
    }

    pub fn fixed_value(&self, variable: VariableId) -> Option<Value> {
        Some(self.bounds(variable)).filter(|(low, high)| low == high).map(|bounds| bounds.0)
    }

    /// The number of combinations of values, which saturates.
    pub fn combinations(&self, variables: &[VariableId]) -> u64 {
        variables.iter().fold(1, |product, &variable| product.saturating_mul(self.size(variable)))
    }

    /// What the declared domain alone says of `literal`.
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        let ((low, high), value) = (self.bounds(literal.variable), literal.value);
        match literal.test {
            Test::AtMost => (high <= value || low > value).then_some(high <= value),
            Test::AtLeast => (low >= value || high < value).then_some(low >= value),
            _ if !self.network.domain(literal.variable).contains(value) => Some(literal.test == Test::NotEqual),
            _ => (low == high).then_some(literal.test == Test::Equal),
        }
    }

    /// Adds a primitive that only gives an auxiliary variable its value.
    pub fn define(&mut self, primitive: Primitive) {
        self.push(primitive, Origin::Definition, None);
        if let Some(entry) = self.network.entries.last_mut() {
            entry.is_defining = true;
        }
    }

    pub fn define_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        if let Some(clause) = self.clause(literals) {
            self.define(clause);
        }
    }

    pub fn require(&mut self, primitive: Primitive) {
        self.push(primitive, self.origin.clone(), self.guard);
    }

    pub fn require_clause(&mut self, literals: impl IntoIterator<Item = Literal>) {
        if let Some(clause) = self.clause(literals.into_iter().chain(self.guard.map(|guard| !guard))) {
            self.push(clause, self.origin.clone(), None);
        }
    }

    pub fn require_member(&mut self, variable: VariableId, values: &Domain, polarity: Polarity) {
        let values = if polarity == Polarity::Supports { values.clone() } else { values.complement() };
        let domain = self.network.domain(variable);
        self.meter.spend(PRIMITIVE_STEPS + 4 * (domain.intervals().len() + values.intervals().len()));
        if domain.intersection(&values) != *domain {
            self.require(Primitive::Member { variable, values });
        }
    }

    fn push(&mut self, primitive: Primitive, origin: Origin, guard: Option<Literal>) {
        let length = self.network.push(primitive, origin, guard);
        self.meter.spend(PRIMITIVE_STEPS + 4 * length);
    }

    /// `None` if it always holds.
    fn clause(&mut self, literals: impl IntoIterator<Item = Literal>) -> Option<Primitive> {
        let mut open = Vec::new();
        for literal in literals {
            self.meter.spend(2);
            match self.truth(literal) {
                Some(true) => return None,
                Some(false) => {}
                None => open.push(self.normalized(literal)),
            }
        }
        Some(Primitive::Clause(open))
    }

    /// A test of an extreme value becomes a bound, which is cheaper to watch and which every variable can take.
    pub fn normalized(&self, literal: Literal) -> Literal {
        let (variable, (low, high)) = (literal.variable, self.bounds(literal.variable));
        match literal.test {
            Test::Equal if literal.value == low => Literal::at_most(variable, low),
            Test::Equal if literal.value == high => Literal::at_least(variable, high),
            Test::NotEqual => !self.normalized(!literal),
            _ => literal,
        }
    }
}
