//! What an instance means, with no trace of how it was written.

mod condition;
mod constraint;
mod domain;
mod expression;
mod interval;
mod labels;
mod magnitude;
mod meaning;
mod objective;
mod parts;
#[cfg(test)]
pub mod random;
mod restriction;
mod table;
mod terms;
mod visitor;
mod wide;

pub use condition::{Condition, Relation};
pub use constraint::*;
pub use domain::Domain;
pub use expression::{Expression, Operator, Predicate};
pub use labels::Labels;
pub use magnitude::{MAX_MAGNITUDE, Magnitudes, Overflow};
pub use meaning::{evaluate_all, weighted};
pub use objective::{Aggregate, Cost, CostTable, LaterObjectives, Objective, ObjectiveForm, Sense};
pub use parts::{Part, Piece};
pub use table::{Automaton, Polarity, STAR, Table, Transition};

/// An integer, or the index of a symbol in [`Model::symbols`].
pub type Value = i64;

/// For each variable its value, or `None` where that is left open.
pub type Assignment = Vec<Option<Value>>;

/// Two models are equal when every result about one holds for the other.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Model {
    pub variables: Vec<Variable>,
    pub constraints: Vec<Constraint>,
    pub objective: Option<Objective>,
    /// The values of symbolic variables, numbered across the whole instance.
    pub symbols: Vec<String>,
    pub labels: Vec<Labels>,
    /// The variables that the author suggests branching on.
    pub decision_variables: Vec<VariableId>,
    /// Something besides a [`Constraint::Unread`] was left out, such as a set variable.
    pub has_unread_parts: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Variable {
    /// As written in the file: `x[2][3]`, `V17`.
    pub name: String,
    pub domain: Domain,
    pub kind: VariableKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum VariableKind {
    Integer,
    Symbolic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct VariableId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ConstraintId(pub u32);

/// A reason why an assignment is not a solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Violation {
    OutsideDomain(VariableId),
    Constraint(ConstraintId),
    /// The objective is undefined, or the total cost reaches the maximal cost.
    Objective,
}

impl VariableId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ConstraintId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Model {
    pub fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.index()]
    }

    pub fn constraint(&self, id: ConstraintId) -> &Constraint {
        &self.constraints[id.index()]
    }

    pub fn variable_ids(&self) -> impl Iterator<Item = VariableId> + Clone + use<> {
        (0..self.variables.len() as u32).map(VariableId)
    }

    pub fn constraint_ids(&self) -> impl Iterator<Item = ConstraintId> + Clone + use<> {
        (0..self.constraints.len() as u32).map(ConstraintId)
    }

    /// While this is false, nothing may be called satisfiable and no count is exact.
    pub fn is_fully_read(&self) -> bool {
        !self.has_unread_parts && !self.constraints.iter().any(|c| matches!(c, Constraint::Unread { .. }))
    }

    /// The symbol that `value` stands for, if `variable` is symbolic.
    pub fn symbol(&self, variable: VariableId, value: Value) -> Option<&str> {
        let is_symbolic = self.variable(variable).kind == VariableKind::Symbolic;
        is_symbolic.then(|| self.symbols.get(usize::try_from(value).ok()?)).flatten().map(String::as_str)
    }

    /// `value` as the user would write it for `variable`.
    pub fn value_text(&self, variable: VariableId, value: Value) -> String {
        self.symbol(variable, value).map_or_else(|| value.to_string(), str::to_owned)
    }

    /// Everything that keeps `values`, one for each variable, from being a solution.
    pub fn violations<'a>(&'a self, values: &'a [Value]) -> impl Iterator<Item = Violation> + 'a {
        let domains = self.variable_ids().filter(|&id| !self.variable(id).domain.contains(values[id.index()]));
        let constraints = self.constraint_ids().filter(|&id| !self.constraint(id).is_satisfied(values));
        let objective = self.objective.iter().filter(|objective| objective.value(values).is_none());
        domains
            .map(Violation::OutsideDomain)
            .chain(constraints.map(Violation::Constraint))
            .chain(objective.map(|_| Violation::Objective))
    }

    pub fn is_solution(&self, values: &[Value]) -> bool {
        values.len() == self.variables.len() && self.violations(values).next().is_none()
    }
}
