//! A language server and command line for XCSP constraint problems.
//!
//! The supported interfaces are the command line and the protocol; `docs/architecture.md` maps the code.

mod budget;
mod cli;
mod engine;
mod explain;
#[cfg(fuzzing)]
pub mod fuzzing;
mod generate;
mod ide;
mod limits;
mod lsp;
mod model;
mod pycsp3;
mod reader;
mod reformulate;
mod report;
mod simplex;
mod solvers;
mod structure;
mod syntax;
mod tasks;
mod text;
mod writer;

pub use cli::run;
