//! Tests of the binary, as its users meet it.

mod client;
mod command_line;
mod explaining;
mod faults;
mod limits;
mod manual;
#[cfg(unix)]
mod models;
#[cfg(unix)]
mod other_solvers;
mod project;
mod protocol;
mod results;
#[cfg(unix)]
mod signals;
mod solutions;

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

const BINARY: &str = env!("CARGO_BIN_EXE_xcsp-ls");

fn project(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn read(path: &str) -> String {
    std::fs::read_to_string(project(path)).unwrap()
}

struct Run {
    status: i32,
    output: String,
    errors: String,
}

impl Run {
    #[track_caller]
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.output).unwrap_or_else(|_| panic!("{}{}", self.output, self.errors))
    }
}

/// From the project's folder.
fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
    let mut command = Command::new(BINARY);
    let mut child = command
        .args(arguments)
        .current_dir(project(""))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(child.stdin.take().unwrap().write_all(input.as_ref()));
    let done = child.wait_with_output().unwrap();
    Run {
        status: done.status.code().unwrap(),
        output: String::from_utf8(done.stdout).unwrap(),
        errors: String::from_utf8(done.stderr).unwrap(),
    }
}

/// A Golomb ruler one shorter than the shortest with 20 marks. Ruling that out takes years, so a run lasts until it is
/// stopped.
fn hard_instance() -> String {
    let distances: String = (0..20).flat_map(|a| (0..a).map(move |b| format!("dist(p[{a}],p[{b}])\n"))).collect();
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\">\n<variables><array id=\"p\" size=\"[20]\"> 0..282 </array></variables>\n\
         <constraints><ordered><list> p[] </list><operator> lt </operator></ordered>\n\
         <allDifferent>\n{distances}</allDifferent></constraints>\n</instance>\n"
    )
}
