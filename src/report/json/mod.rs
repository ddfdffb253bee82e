//! What `--json` prints, as types. The schema derives from them, and from that the types of the Python module.
//!
//! The keys are public: add to them, and never rename or remove one. Doc comments here go into the schema.

mod analyze;
mod check;
mod explain;
mod solve;
mod solvers;

pub use analyze::Analyze;
pub use check::{Check, Diagnostic, Rejection, Verify, Written};
pub use explain::Explain;
pub use solve::{Count, Solve};
pub use solvers::Solvers;

use schemars::JsonSchema;
use serde::Serialize;

use crate::reader::PublicOrigin;

#[derive(Serialize, JsonSchema)]
pub struct Traced {
    /// Only for a pycsp3 model.
    origin: Option<PublicOrigin>,
}
