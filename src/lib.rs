//! A language server and command line for XCSP constraint problems.
//!
//! The supported interfaces are the command line and the protocol; `docs/architecture.md` maps the code.

mod budget;
mod engine;
mod explain;
mod generate;
mod limits;
mod model;
mod reader;
mod solvers;
mod structure;
mod syntax;
mod text;
mod writer;

/// Runs `xcsp-ls` with the arguments of the process.
pub fn run() -> std::process::ExitCode {
    std::process::ExitCode::SUCCESS
}
