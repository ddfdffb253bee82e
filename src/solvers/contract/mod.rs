//! What a solver is asked, what it implements and what it answers. It knows no algorithm.

mod exchange;
mod options;
pub mod outcome;
mod profile;
mod program;
mod solver;
mod split;

pub use exchange::{Exchange, Lemma, Subscription};
pub use options::{Description, OptionValue, Setting, Settings, joined};
pub(super) use options::{choices, options};
pub use outcome::*;
pub use profile::{FailureSite, Profile};
pub use program::{External, WorkingFolder};
pub use solver::{
    Context, Findings, Problem, Solver, Started, Step, Unable, longest_propagation, refuted_by_all, step_after_halt,
};
pub use split::{Part, Split};
