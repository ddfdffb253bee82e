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
mod reader;
mod solvers;
mod structure;
mod syntax;
mod text;
mod writer;

pub use cli::run;
