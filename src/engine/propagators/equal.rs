//! `left = right + offset`, possibly reified. Domain consistent.

use super::{Propagated, Propagator, Status, Watches, watch};
use crate::engine::store::{ANY, BOUNDS};
use crate::engine::{Literal, Store};
use crate::model::{Value, VariableId};

pub struct Equal {
    left: VariableId,
    right: VariableId,
    offset: Value,
    truth: Option<Literal>,
}

impl Equal {
    pub fn new(left: VariableId, right: VariableId, offset: Value, truth: Option<Literal>) -> Self {
        Self { left, right, offset, truth }
    }
}

impl Propagator for Equal {
    fn watches(&self) -> Watches {
        let mut watches = watch([&self.left, &self.right], ANY);
        watches.extend(self.truth.map(|truth| (truth.variable, BOUNDS)));
        watches
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let Self { left, right, offset, .. } = *self;
        let Some(truth) = self.truth.filter(|&truth| !store.is_true(truth)) else {
            store.equate(left, right, offset)?;
            return Ok(Status::Active);
        };
        if !store.can_equal(left, right, offset) {
            store.enforce(!truth)?;
            return Ok(Status::Entailed);
        }
        match (store.fixed_value(left), store.fixed_value(right)) {
            (Some(_), Some(_)) => store.enforce(truth)?,
            (Some(value), None) if store.is_false(truth) => store.remove(right, value - offset)?,
            (None, Some(value)) if store.is_false(truth) => store.remove(left, value + offset)?,
            _ => {}
        }
        Ok(Status::Active)
    }
}
