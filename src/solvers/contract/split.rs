//! Where the searches of several threads hand each other parts of one proof.

use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::engine::Literal;

/// The solutions that satisfy none of these nogoods.
pub type Part = Vec<Vec<Literal>>;

#[derive(Default)]
pub struct Split(Mutex<Parts>);

#[derive(Default)]
pub struct Parts {
    /// They wait for a search.
    pub open: Vec<Part>,
    /// How many were handed over, and how many were refuted. What the first search kept is one more part.
    pub given: usize,
    pub refuted: usize,
    /// The searches that have none.
    pub idle: usize,
    /// A search has left with its part open, so there will be no proof.
    pub is_abandoned: bool,
}

impl Parts {
    pub fn are_all_refuted(&self) -> bool {
        self.refuted > self.given
    }
}

impl Split {
    pub fn parts(&self) -> MutexGuard<'_, Parts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
