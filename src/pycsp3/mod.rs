//! pycsp3 models: running one, the files that it reads, and the edits to its source that mend it.

mod inputs;
mod interpreter;
mod package;
mod run;
mod script;
mod trials;

pub use inputs::Inputs;
pub use interpreter::find_python;
pub use run::{ChosenSolve, Invocation, RunFailure, SolvingFlags, import_of_pycsp3};
pub use trials::find_edits;
