//! Completion, hovers, actions, hints and lenses, as plain data over an immutable snapshot.

mod actions;
mod commands;
#[cfg(any(test, fuzzing))]
pub mod exercise;
mod hints;
pub mod language;
pub mod pycsp3;
pub mod rewrite;
#[cfg(test)]
mod robustness;
#[cfg(test)]
mod solving_tests;
#[cfg(test)]
pub mod testing;

pub use actions::{Action, ActionKind, Effect};
pub use commands::{Arguments, Command, GivenValue, PageFormat};
pub use hints::Hint;
