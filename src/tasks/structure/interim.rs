//! What an analysis has found so far. It is the answer if a step that cannot be stopped runs past a limit.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Structure;
use crate::structure::Treewidth;

pub struct Interim(Mutex<Found>);

struct Found {
    structure: Structure,
    /// Newer than the structure's. They are kept apart, since describing a decomposition takes longer than copying it.
    bounds: Option<Treewidth>,
}

impl Interim {
    pub fn new(structure: Structure) -> Self {
        Self(Mutex::new(Found { structure, bounds: None }))
    }

    fn found(&self) -> MutexGuard<'_, Found> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn keep(&self, structure: &Structure) {
        *self.found() = Found { structure: structure.clone(), bounds: None };
    }

    pub fn keep_bounds(&self, bounds: &Treewidth) {
        self.found().bounds = Some(bounds.clone());
    }

    pub fn latest(&self) -> Structure {
        let found = self.found();
        let mut structure = found.structure.clone();
        if let Some(bounds) = &found.bounds {
            structure.shape = Arc::new(structure.shape.with_bounds(bounds.clone()));
        }
        structure
    }
}
