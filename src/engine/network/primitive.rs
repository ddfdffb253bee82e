//! The constraints that have a propagator.

use std::sync::Arc;

use crate::engine::Literal;
use crate::model::{Automaton, Constraint, Domain, Extreme, Operator, Polarity, Table, Value, VariableId};

/// A constant stands in a list as a variable with one value.
#[derive(Clone, Debug)]
pub enum Primitive {
    Clause(Vec<Literal>),
    Member {
        variable: VariableId,
        values: Domain,
    },
    /// Over two or more distinct variables. Conflicts hold a star only when the table is binary and small.
    Table {
        variables: Vec<VariableId>,
        table: Arc<Table>,
        polarity: Polarity,
    },
    Linear(Linear),
    /// `mul`, `div`, `mod`, `pow`, `abs` or `sqr`. The result is 0 where the operator is undefined.
    Arithmetic {
        operator: Operator,
        operands: Vec<VariableId>,
        result: VariableId,
    },
    Extremum {
        extreme: Extreme,
        list: Vec<VariableId>,
        result: VariableId,
    },
    /// `result = list[index - start]`, with the index in range.
    Element {
        list: Vec<VariableId>,
        start: Value,
        index: VariableId,
        result: VariableId,
    },
    /// Over distinct variables.
    AllDifferent {
        list: Vec<VariableId>,
        except: Domain,
    },
    Count {
        list: Vec<VariableId>,
        values: Domain,
        result: VariableId,
    },
    NValues {
        list: Vec<VariableId>,
        except: Domain,
        result: VariableId,
    },
    Regular {
        list: Vec<VariableId>,
        automaton: Arc<Automaton>,
    },
    Lex {
        smaller: Vec<VariableId>,
        larger: Vec<VariableId>,
        order: Order,
    },
    Precedence {
        list: Vec<VariableId>,
        values: Vec<Value>,
    },
    /// No height is negative, and the capacity is at least the load at all times, idle ones included.
    Cumulative {
        tasks: Vec<Task>,
        capacity: VariableId,
    },
    /// `loads[b]` is the total size of the items equal to `start + b`. No size is negative.
    BinLoads {
        items: Vec<VariableId>,
        sizes: Vec<Value>,
        start: Value,
        loads: Vec<VariableId>,
    },
    /// Comes with an `AllDifferent` on the successors.
    Circuit {
        successors: Vec<VariableId>,
        start: Value,
    },
    /// `truth` says whether a constraint over declared variables holds.
    Check {
        constraint: Arc<Constraint>,
        truth: Literal,
    },
}

/// `Σ coefficient · variable` compared with `constant`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Linear {
    /// No coefficient is 0.
    pub terms: Vec<(Value, VariableId)>,
    pub comparison: Comparison,
    pub constant: i128,
    /// When given, it says whether the comparison holds. It is a bound on a 0/1 variable outside the terms.
    pub truth: Option<Literal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    AtMost,
    Equal,
    NotEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Strict,
    Weak,
}

#[derive(Clone, Copy, Debug)]
pub struct Task {
    pub origin: VariableId,
    pub length: VariableId,
    pub height: VariableId,
}

impl Linear {
    /// `(left, right, offset)`, if it compares `left` with `right + offset`.
    pub fn as_offset(&self) -> Option<(VariableId, VariableId, Value)> {
        let offset = Value::try_from(self.constant).ok().filter(|&offset| offset != Value::MIN)?;
        match self.terms[..] {
            [(1, left), (-1, right)] | [(-1, right), (1, left)] => Some((left, right, offset)),
            _ => None,
        }
    }
}

impl Primitive {
    /// With repeats and constants.
    pub fn variables(&self) -> Vec<VariableId> {
        match self {
            Self::Clause(literals) => literals.iter().map(|literal| literal.variable).collect(),
            Self::Member { variable, .. } => vec![*variable],
            Self::Linear(Linear { terms, truth, .. }) => {
                terms.iter().map(|term| term.1).chain(truth.map(|truth| truth.variable)).collect()
            }
            Self::Table { variables: list, .. }
            | Self::AllDifferent { list, .. }
            | Self::Regular { list, .. }
            | Self::Precedence { list, .. }
            | Self::Circuit { successors: list, .. } => list.clone(),
            Self::Arithmetic { operands: list, result, .. }
            | Self::Extremum { list, result, .. }
            | Self::Count { list, result, .. }
            | Self::NValues { list, result, .. } => [&list[..], &[*result]].concat(),
            Self::Element { list, index, result, .. } => [&list[..], &[*index, *result]].concat(),
            Self::Lex { smaller: first, larger: second, .. } | Self::BinLoads { items: first, loads: second, .. } => {
                [&first[..], second].concat()
            }
            Self::Cumulative { tasks, capacity } => {
                tasks.iter().flat_map(|task| [task.origin, task.length, task.height]).chain([*capacity]).collect()
            }
            Self::Check { constraint, truth } => constraint.scope().into_iter().chain([truth.variable]).collect(),
        }
    }
}
