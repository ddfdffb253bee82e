//! The registry, and the ways to run several solvers together.

mod advice;
pub(super) mod auto;
mod counting;
mod driven;
pub(super) mod entrant;
mod external;
mod history;
pub(super) mod listing;
pub(super) mod members;
mod parts;
pub(super) mod race;
pub(super) mod registry;
mod shares;
pub(super) mod splitting;
mod suite;
mod totals;
pub(super) mod versions;

pub use counting::count;
pub use external::{Dialogue, run_program};
pub use listing::{ListEnd, Listing, list};
pub use race::STACK_BYTES;
pub use registry::{check, descriptions, solve, solve_from};
