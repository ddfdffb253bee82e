//! How a search with restarts is steered from outside, as the strategies for objectives do.

use super::{Ordering, Values};
use crate::engine::{Engine, Literal, OutOfBudget};

pub trait Driver {
    /// A run begins: the engine is at the root, and has propagated. The driver may confine the run by making
    /// literals true on levels of their own.
    fn open_run(&mut self, _engine: &mut Engine, _ordering: &Ordering, _values: &mut Values) -> Opening {
        Opening::Free
    }

    /// A decision to make whenever the search is back at the root, where its refutation lasts.
    fn decision_at_root(&mut self, _engine: &Engine) -> Option<Literal> {
        None
    }

    fn close_run(&mut self, _end: RunEnd) {}

    /// Whether the run only tries the best values of the objective, and so tells nothing of the work of a whole proof.
    fn is_bounding(&self) -> bool {
        false
    }
}

pub enum Opening {
    Free,
    /// The first decision. It is refuted like any other.
    Decision(Literal),
    /// The run proves nothing, and ends after so many backtracks. The confining may have been cut short.
    Confined {
        cutoff: u64,
        entered: Result<(), OutOfBudget>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RunEnd {
    Solution,
    Cutoff,
    /// A confined run has no solution.
    Exhausted,
}
