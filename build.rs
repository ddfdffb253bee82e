//! On Linux, links the C++ library statically where the compiler has it so. Loading it takes a third of the time that
//! a small instance does, and the binary then runs on systems that have an older one.

use std::env::var;
use std::path::{Path, PathBuf};
use std::process::Command;

const ARCHIVE: &str = "libstdc++.a";

fn find_archive() -> Option<PathBuf> {
    let compiler = var("CXX").unwrap_or_else(|_| "c++".to_owned());
    let answer = Command::new(compiler).arg(format!("-print-file-name={ARCHIVE}")).output().ok()?;
    let path = PathBuf::from(String::from_utf8(answer.stdout).ok()?.trim());
    path.is_absolute().then_some(path)
}

fn main() {
    println!("cargo::rerun-if-env-changed=CXX");
    let (Ok(host), Ok(target), Ok(folder)) = (var("HOST"), var("TARGET"), var("OUT_DIR")) else { return };
    // Another linker, as zig is for the wheels, may bring a C++ library of its own.
    if host != target || !target.ends_with("linux-gnu") || var("RUSTC_LINKER").is_ok() {
        return;
    }
    // The linker prefers the shared library, unless it first finds a folder with the archive alone.
    if find_archive().is_some_and(|archive| std::fs::copy(archive, Path::new(&folder).join(ARCHIVE)).is_ok()) {
        println!("cargo::rustc-link-arg-bins=-L{folder}");
    }
}
