//! Reversible domains and propagation. It does not know which solver drives it.
//!
//! A model is first flattened to a [`Network`] of primitives, from which any number of [`Engine`]s are built.

mod binary;
mod build;
mod clauses;
mod encoder;
mod layout;
pub mod lcg;
mod literal;
mod narrowing;
pub mod network;
mod propagation;
mod propagators;
pub mod store;

pub use encoder::Encoder;
pub use layout::ones;
pub use literal::{Literal, Test};
pub use narrowing::Narrowed;
pub use network::{Network, PrimitiveId};
pub use propagation::{Engine, Halt, Policy};
pub use store::{Conflict, Store};

pub use crate::budget::OutOfBudget;

#[cfg(test)]
mod tests;
