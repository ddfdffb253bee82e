//! The questions that can be asked of a model, and the results that are kept for it.

mod answers;
mod auxiliaries;
mod carried;
mod example;
mod free;
mod goals;
mod history;
mod results;
mod runner;
pub mod settings;
mod snapshot;
pub mod store;
pub mod structure;
pub mod tags;
mod terms;
mod verification;

pub use answers::{Answer, Baseline, Source};
pub use goals::{Aim, Level, can_rank};
pub use results::{Notice, Question, Results};
pub use runner::{Runner, Task};
pub use settings::Settings;
pub use snapshot::Snapshot;
pub use terms::{add_wishes, model_under, wished_parts};
pub use verification::{Verification, given_solution, written_solution};
