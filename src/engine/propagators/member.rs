//! A variable lies in a set. Domain consistent, or bounds consistent on a variable that keeps only its bounds.

use super::{Propagated, Propagator, Status, Watches, watch};
use crate::engine::Store;
use crate::engine::store::BOUNDS;
use crate::model::{Domain, VariableId};

pub struct Member {
    variable: VariableId,
    forbidden: Domain,
}

impl Member {
    pub fn new(variable: VariableId, values: &Domain) -> Self {
        Self { variable, forbidden: values.complement() }
    }
}

impl Propagator for Member {
    fn watches(&self) -> Watches {
        watch([&self.variable], BOUNDS)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        store.spend(self.forbidden.intervals().len());
        store.remove_all(self.variable, &self.forbidden)?;
        Ok(Status::entailed_if(!store.intersects(self.variable, &self.forbidden)))
    }
}
