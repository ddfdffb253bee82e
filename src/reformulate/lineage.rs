//! How a rewritten model stands to the one that was written: where its parts come from, and how solutions map.

use itertools::Itertools;

use crate::model::{ConstraintId, Model, Value, VariableId};

/// Something follows from these written constraints, and from all that is known of these variables.
#[derive(Clone, Debug, Default)]
pub struct Support {
    pub constraints: Vec<ConstraintId>,
    pub variables: Vec<VariableId>,
}

type Computation = (VariableId, Box<dyn Fn(&[Value]) -> Value + Send + Sync>);

pub struct Lineage {
    written_count: usize,
    /// By variable: why its domain is narrower than written, or what it was replaced by or made from.
    reasons: Vec<Support>,
    introduced: Vec<Computation>,
    eliminated: Vec<Computation>,
}

impl Support {
    pub fn of<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut all = Self::default();
        for part in parts {
            all.add(part);
        }
        all.constraints.sort_unstable();
        all.constraints.dedup();
        all.variables.sort_unstable();
        all.variables.dedup();
        all
    }

    pub fn on(variable: VariableId) -> Self {
        Self { constraints: Vec::new(), variables: vec![variable] }
    }

    fn add(&mut self, other: &Self) {
        self.constraints.extend(&other.constraints);
        self.variables.extend(&other.variables);
    }
}

impl Lineage {
    pub fn new(written: &Model) -> Self {
        let written_count = written.variables.len();
        let reasons = vec![Support::default(); written_count];
        Self { written_count, reasons, introduced: Vec::new(), eliminated: Vec::new() }
    }

    pub fn add_reason(&mut self, variable: VariableId, support: &Support) {
        self.reasons[variable.index()].add(support);
    }

    pub fn introduce(
        &mut self,
        support: Support,
        value: impl Fn(&[Value]) -> Value + Send + Sync + 'static,
    ) -> VariableId {
        let variable = VariableId(self.reasons.len() as u32);
        self.reasons.push(support);
        self.introduced.push((variable, Box::new(value)));
        variable
    }

    pub fn eliminate(&mut self, variable: VariableId, value: impl Fn(&[Value]) -> Value + Send + Sync + 'static) {
        self.eliminated.push((variable, Box::new(value)));
    }

    /// The written constraints that imply whatever has this support, in order.
    pub fn constraints_behind(&self, support: &Support) -> Vec<ConstraintId> {
        let mut constraints = support.constraints.clone();
        for variable in self.reached(&support.variables, |_| true) {
            constraints.extend(&self.reasons[variable.index()].constraints);
        }
        constraints.into_iter().sorted_unstable().dedup().collect()
    }

    /// A new variable stands for those that it was made from. In order.
    pub fn written_variables(&self, variables: &[VariableId]) -> Vec<VariableId> {
        let is_new = |variable: VariableId| variable.index() >= self.written_count;
        self.reached(variables, is_new).into_iter().filter(|&variable| !is_new(variable)).sorted_unstable().collect()
    }

    fn reached(&self, start: &[VariableId], is_followed: impl Fn(VariableId) -> bool) -> Vec<VariableId> {
        let (mut reached, mut pending) = (rustc_hash::FxHashSet::default(), start.to_vec());
        while let Some(variable) = pending.pop() {
            if reached.insert(variable) && is_followed(variable) {
                pending.extend(&self.reasons[variable.index()].variables);
            }
        }
        reached.into_iter().collect()
    }

    /// From a solution of the rewritten model to one of the written, with the same objective.
    pub fn restored(&self, mut values: Vec<Value>) -> Vec<Value> {
        for (variable, value) in self.eliminated.iter().rev() {
            values[variable.index()] = value(&values);
        }
        values.truncate(self.written_count);
        values
    }

    /// From a solution of the written model to one of `rewritten`, with the same objective.
    pub fn carried_over(&self, written: &[Value], rewritten: &Model) -> Vec<Value> {
        let mut values = written.to_vec();
        for (_, value) in &self.introduced {
            values.push(value(&values));
        }
        for (variable, _) in &self.eliminated {
            values[variable.index()] = rewritten.variable(*variable).domain.nth(0).unwrap_or(0);
        }
        values
    }
}
