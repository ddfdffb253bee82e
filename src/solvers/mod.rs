//! The solvers, in layers. Each imports only from those before it:
//!
//! `contract` ─▶ `search` ─▶ `methods` ─▶ `improve`, `bounds` ─▶ `portfolio`

mod bounds;
mod contract;
mod improve;
mod methods;
mod portfolio;
mod search;

pub use contract::outcome::*;
pub use contract::{External, Profile, WorkingFolder};
pub use improve::decisions;
pub use methods::sat::{Answer, Oracle};
pub use portfolio::{
    Dialogue, ListEnd, Listing, STACK_BYTES, check, count, descriptions, list, run_program, solve, solve_from,
};

#[cfg(test)]
mod listing_tests;
#[cfg(test)]
mod objective_tests;
#[cfg(test)]
mod paper_tests;
#[cfg(test)]
mod portfolio_tests;
#[cfg(test)]
mod specialist_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod turn_tests;
