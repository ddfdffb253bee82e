//! Writing to the terminal and to files. Text from an instance never reaches the terminal as a command.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;

use super::Exit;
use crate::reader::Reading;
use crate::text::{declared_as_utf8, printable, write_whole};

/// A file went to standard output, so the report goes to standard error.
static IS_OUTPUT_TAKEN: AtomicBool = AtomicBool::new(false);
static HAS_OUTPUT_FAILED: AtomicBool = AtomicBool::new(false);

/// The status of a command that gave `exit`, unless some of its output was lost.
pub fn final_status(exit: Exit) -> Exit {
    if HAS_OUTPUT_FAILED.load(Ordering::Relaxed) { Exit::Unusable } else { exit }
}

/// A closed pipe is no error: the reader has all that it wants.
fn send(mut standard_output: impl Write, content: impl AsRef<[u8]>) {
    if let Err(error) = standard_output.write_all(content.as_ref()).and_then(|()| standard_output.flush())
        && error.kind() != std::io::ErrorKind::BrokenPipe
        && !HAS_OUTPUT_FAILED.swap(true, Ordering::Relaxed)
    {
        refuse(format!("standard output: {error}"));
    }
}

pub fn print_raw(text: &str) {
    if IS_OUTPUT_TAKEN.load(Ordering::Relaxed) {
        drop(std::io::stderr().write_all(text.as_bytes()))
    } else {
        send(std::io::stdout(), text)
    }
}

pub fn print_line(line: impl Display) {
    print_raw(&format!("{}\n", printable(&line.to_string())));
}

/// The colours are dropped where no terminal shows them.
pub fn print_styled(text: &str) {
    if IS_OUTPUT_TAKEN.load(Ordering::Relaxed) {
        drop(anstream::stderr().write_all(text.as_bytes()))
    } else {
        send(anstream::stdout(), text)
    }
}

/// With the key `file` first. `fields` is a type of `report::json`, and `text` is for the Python module.
pub fn print_json(path: &Path, fields: impl Serialize, text: Option<String>) {
    #[derive(Serialize)]
    struct Answer<'a, Fields> {
        file: Cow<'a, str>,
        #[serde(flatten)]
        fields: Fields,
        #[serde(skip_serializing_if = "Option::is_none")]
        text: Option<String>,
    }

    let mut line = serde_json::to_string(&Answer { file: path.to_string_lossy(), fields, text }).unwrap_or_default();
    // JSON may hold the upper control characters as they are, but a terminal obeys them.
    for control in '\u{7f}'..='\u{9f}' {
        if (control.is_ascii() || !line.is_ascii()) && line.contains(control) {
            line = line.replace(control, &format!("\\u{:04x}", u32::from(control)));
        }
    }
    print_raw(&(line + "\n"));
}

pub fn remark(text: impl Display) {
    drop(writeln!(std::io::stderr(), "{}", printable(&text.to_string())));
}

pub fn refuse(reason: impl Display) -> Exit {
    remark(format!("error: {reason}"));
    Exit::Unusable
}

/// Whole or not at all, and never over `input`. With `-` it has standard output to itself.
pub fn write_file(path: &Path, text: &str, input: Option<&Path>) -> Result<(), Exit> {
    write_bytes(path, declared_as_utf8(text).as_bytes(), input)
}

/// As [`write_file`].
pub fn write_bytes(path: &Path, content: &[u8], input: Option<&Path>) -> Result<(), Exit> {
    check_target(path, input)?;
    if path == Path::new("-") || path == Path::new("/dev/stdout") {
        if IS_OUTPUT_TAKEN.swap(true, Ordering::Relaxed) {
            return Err(refuse("only one file can go to standard output"));
        }
        if std::io::IsTerminal::is_terminal(&std::io::stdout()) {
            send(std::io::stdout(), &*printable(&String::from_utf8_lossy(content)));
        } else {
            send(std::io::stdout(), content);
        }
        return Ok(());
    }
    write_whole(path, content).map_err(|error| refuse(format!("{}: {error}", path.display())))
}

/// The data and the modules of a pycsp3 model are its input too.
pub fn check_targets_of_model<'a>(
    targets: impl IntoIterator<Item = &'a PathBuf>,
    reading: &Reading,
) -> Result<(), Exit> {
    let inputs = reading.origins.as_ref().map_or(&[][..], |origins| &origins.inputs);
    targets.into_iter().try_for_each(|path| inputs.iter().try_for_each(|input| check_target(path, Some(&input.path))))
}

/// Asked before long work too, so that it is not lost.
pub fn check_target(path: &Path, input: Option<&Path>) -> Result<(), Exit> {
    let input = input.map(|input| if input == Path::new("-") { Path::new("/dev/stdin") } else { input });
    match input.and_then(|input| input.canonicalize().ok()) {
        Some(input) if input.is_file() && path.canonicalize().is_ok_and(|path| path == input) => {
            Err(refuse(format!("{} is the input, which is never written over", path.display())))
        }
        _ => Ok(()),
    }
}
