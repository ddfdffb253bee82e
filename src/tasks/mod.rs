//! The questions that can be asked of a model, and the results that are kept for it.

mod auxiliaries;
mod free;
mod results;
mod runner;
pub mod settings;
mod snapshot;
pub mod structure;
pub mod tags;
mod verification;

pub use results::{Notice, Question, Results};
pub use runner::{Runner, Task, with_pins};
pub use settings::Settings;
pub use snapshot::Snapshot;
pub use verification::{Verification, written_objective};
