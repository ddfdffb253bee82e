//! Why there is no solution, why a value is impossible, and what to change.

mod conflict;
mod proof;
mod prover;
mod reasons;
mod repair;
#[cfg(test)]
mod tests;
mod values;

pub use conflict::{Conflict, another_conflict, shrink};
pub use proof::{Ending, Proof, prove};
pub use prover::{Fact, Prover};
pub use reasons::{Reason, reasons};
pub use repair::{Repair, repair};
pub use values::{ValueReport, possible_values};
