//! The terms of a linear constraint.

use super::formula::{FALSE, Lit, TRUE};
use crate::model::{Value, VariableId};

/// A number as its values in increasing order, each with a literal that is true when it is at least that.
#[derive(Clone)]
pub struct Ladder(pub Vec<(i128, Lit)>);

pub enum Term {
    Scaled(Value, VariableId),
    /// Its literals need only be true when they must, for it stands on the smaller side.
    Ladder(Ladder),
}

impl Ladder {
    /// `weight`, which is not negative, if the literal is true, and else 0.
    pub fn indicator(literal: Lit, weight: Value) -> Self {
        match literal {
            TRUE => Self(vec![(weight.into(), TRUE)]),
            _ if literal == FALSE || weight == 0 => Self(vec![(0, TRUE)]),
            _ => Self(vec![(0, TRUE), (weight.into(), literal)]),
        }
    }

    pub fn span(&self) -> i128 {
        self.0.last().map_or(0, |last| last.0)
    }

    /// Whether it is above `limit`.
    pub fn exceeds(&self, limit: i128) -> Lit {
        self.0.get(self.0.partition_point(|step| step.0 <= limit)).map_or(FALSE, |step| step.1)
    }
}
