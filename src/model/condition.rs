//! The `(operator, operand)` pairs that end many constraints.

use super::{Domain, Expression, Operator, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Condition {
    Compare(Relation, Expression),
    In(Domain),
    NotIn(Domain),
}

impl Relation {
    pub const ALL: [Self; 6] =
        [Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual, Self::Equal, Self::NotEqual];

    pub fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Self::Less => left < right,
            Self::LessOrEqual => left <= right,
            Self::Greater => left > right,
            Self::GreaterOrEqual => left >= right,
            Self::Equal => left == right,
            Self::NotEqual => left != right,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
        }
    }

    pub fn name(self) -> &'static str {
        Operator::Compare(self).name()
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|relation| relation.name() == name)
    }
}

impl Condition {
    pub fn equal_to(operand: impl Into<Expression>) -> Self {
        Self::Compare(Relation::Equal, operand.into())
    }

    /// `None` when the operand is undefined.
    pub fn holds(&self, subject: Value, values: &[Value]) -> Option<bool> {
        Some(match self {
            Self::Compare(relation, operand) => relation.holds(subject, operand.evaluate(values)?),
            Self::In(set) => set.contains(subject),
            Self::NotIn(set) => !set.contains(subject),
        })
    }

    pub fn operand(&self) -> Option<&Expression> {
        match self {
            Self::Compare(_, operand) => Some(operand),
            Self::In(_) | Self::NotIn(_) => None,
        }
    }
}
