//! The solvers, their registry and the portfolio.

mod count;
mod mac;
mod outcome;
mod portfolio;
mod race;
mod registry;
mod search;
mod settings;
mod solver;
mod suite;

pub use count::count;
pub use outcome::*;
pub use registry::{Description, descriptions, solve};
pub use settings::Setting;

#[cfg(test)]
mod tests;
