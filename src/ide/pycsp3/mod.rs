//! pycsp3 models: running one, and showing on its Python what is found in the instance that it generates.

mod editor;
mod findings;
mod inputs;
mod interpreter;
mod literals;
mod run;

pub use editor::{generated_json, model_actions, model_hints, model_lenses};
pub use findings::{Finding, findings, merged, remarks};
pub use inputs::Inputs;
pub use interpreter::find_python;
pub use literals::find_literal_edits;
pub use run::{Invocation, RunFailure, import_of_pycsp3};
