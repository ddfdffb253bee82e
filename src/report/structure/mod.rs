//! Structure in words.

mod diagnostics;
mod hotspots;
mod passages;
mod summary;
mod terms;
#[cfg(test)]
mod tests;
mod wording;

pub use hotspots::{FailureProfile, Hotspots};
pub use summary::{comparison, shape_summary};
pub use wording::held;
