//! The solvers, their registry and the portfolio.

mod outcome;

pub use outcome::*;

use crate::budget::Budget;
use crate::model::Model;

/// A registry entry.
pub struct Description {
    pub name: &'static str,
    pub summary: &'static str,
    /// Whether it can prove that there is no solution.
    pub complete: bool,
    pub settings: &'static [Setting],
}

/// A `--set` key.
pub struct Setting {
    pub key: &'static str,
    pub default: &'static str,
    /// The words it accepts; empty when it takes a number.
    pub choices: &'static [&'static str],
    pub summary: &'static str,
}

/// Every solver, the default first.
pub fn descriptions() -> Vec<&'static Description> {
    Vec::new()
}

/// Runs the requested solver until it has an answer or the budget is spent.
pub fn solve(
    _model: &Model,
    _request: &Request,
    _budget: &Budget,
    _observer: Observer,
) -> Result<Outcome, RequestError> {
    Err(RequestError("no solver is registered".to_owned()))
}

/// Counts the solutions, over all declared variables.
pub fn count(_model: &Model, _budget: &Budget) -> Count {
    Count { solutions: 0u32.into(), exact: false }
}
