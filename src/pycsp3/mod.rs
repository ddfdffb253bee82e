//! pycsp3 models: running one, the files that it reads, and the edits to its source that mend it.

mod inputs;
mod interpreter;
mod literals;
mod run;

pub use inputs::Inputs;
pub use interpreter::find_python;
pub use literals::find_literal_edits;
pub use run::{Invocation, RunFailure, import_of_pycsp3};
