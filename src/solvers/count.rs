//! Counting solutions.

use super::Count;
use crate::budget::Budget;
use crate::model::Model;

/// Counts the solutions, over all declared variables.
pub fn count(_model: &Model, _budget: &Budget) -> Count {
    Count { solutions: 0u32.into(), exact: false }
}
