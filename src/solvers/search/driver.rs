//! How a search with restarts is steered from outside, as the strategies for objectives do.

use crate::engine::{Engine, Literal};

pub trait Driver {
    /// A run begins: the engine is at the root, and has propagated. Gives the run's first decision, if the driver has
    /// one. It is refuted like any other.
    fn open_run(&mut self, _engine: &Engine) -> Option<Literal> {
        None
    }

    /// A decision to make whenever the search is back at the root, where its refutation lasts.
    fn decision_at_root(&mut self, _engine: &Engine) -> Option<Literal> {
        None
    }

    fn close_run(&mut self, end: RunEnd);

    /// Whether the run only tries the best values of the objective, and so tells nothing of the work of a whole proof.
    fn is_bounding(&self) -> bool {
        false
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RunEnd {
    Solution,
    Cutoff,
}
