//! The parts that the backtracking solvers share.

mod branch;
mod dependencies;
mod nogoods;
mod ordering;
mod restarts;
mod values;

pub use branch::{Branch, Outlook};
pub use dependencies::Dependencies;
pub use nogoods::RestartNogoods;
pub use ordering::{Heuristic, OpenVariables, Ordering};
pub use restarts::Restarts;
pub use values::{ValueOrder, Values};
