//! Completion, hovers, actions, hints and lenses, as plain data over an immutable snapshot.

mod actions;
mod hints;
pub mod language;
pub mod models;
#[cfg(any(test, fuzzing))]
pub mod probing;
pub mod rewrite;
#[cfg(test)]
mod robustness;
#[cfg(test)]
mod solving_tests;
#[cfg(test)]
pub mod testing;

pub use actions::{Action, ActionKind, Command, Effect};
pub use hints::Hint;
