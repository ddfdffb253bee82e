//! Runs a command on an instance within a budget, and keeps what it prints.

use std::ffi::OsString;
use std::io::{self, PipeReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use super::group::Group;
use crate::budget::Budget;
use crate::solvers::contract::WorkingFolder;

pub const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// Solvers print their best solution when they are asked to stop, which takes a busy JVM up to a second.
const LONGEST_GRACE: Duration = Duration::from_secs(2);
/// Past a time limit the grace is a tenth of the run, but no less than this.
const SHORTEST_GRACE: Duration = Duration::from_millis(300);
pub const MOST_OUTPUT_BYTES: usize = 256 << 20;
const MOST_ERROR_BYTES: usize = 1 << 20;
/// `{seconds}` when there is no limit.
const MOST_SECONDS: u64 = 1_000_000;

pub struct Transcript {
    pub output: String,
    pub errors: String,
    /// `None` if we stopped it.
    pub exit_status: Option<ExitStatus>,
}

pub fn run(words: &[String], folder: WorkingFolder, instance: &str, budget: &Budget) -> io::Result<Transcript> {
    let started = Instant::now();
    let (mut command, scratch_folder) = command_for(words, folder, instance, budget)?;
    let (output_reader, output_writer) = io::pipe()?;
    let (error_reader, error_writer) = io::pipe()?;
    command.stdin(Stdio::null()).stdout(output_writer).stderr(error_writer);
    let output = Recording::start(output_reader, MOST_OUTPUT_BYTES)?;
    let errors = Recording::start(error_reader, MOST_ERROR_BYTES)?;
    let mut group = Group::start(command, scratch_folder.path())?;

    while group.exit_status().is_none() && !budget.is_spent() && output.bytes().len() < MOST_OUTPUT_BYTES {
        std::thread::sleep(POLL_INTERVAL);
    }
    let exit_status = group.exit_status();
    let grace = if budget.is_cancelled() { LONGEST_GRACE } else { started.elapsed() / 10 };
    let deadline = Instant::now() + grace.clamp(SHORTEST_GRACE, LONGEST_GRACE);
    if exit_status.is_none() {
        group.ask_to_stop();
    }
    // A wrapper script ends at once, while the solver behind it is still printing.
    while !(output.has_ended() && errors.has_ended()) && Instant::now() < deadline {
        std::thread::sleep(POLL_INTERVAL);
    }
    drop(group);
    Ok(Transcript { output: output.text(), errors: errors.text(), exit_status })
}

/// With the folder that holds its file.
pub fn command_for(
    words: &[String],
    folder: WorkingFolder,
    content: &str,
    budget: &Budget,
) -> io::Result<(Command, tempfile::TempDir)> {
    let scratch_folder = tempfile::tempdir()?;
    let file = scratch_folder.path().join("instance.xml");
    std::fs::write(&file, content)?;
    let mut command = match folder {
        WorkingFolder::Current => Command::new(&words[0]),
        WorkingFolder::Empty => command_in(scratch_folder.path(), &words[0])?,
    };
    command.args(arguments(&words[1..], &file, budget));
    Ok((command, scratch_folder))
}

/// Nothing relative in it, in its arguments or in `PATH` can then mean a file of the workspace.
fn command_in(folder: &Path, program: &str) -> io::Result<Command> {
    let search_path = absolute_search_path()?;
    let found = which::which_in(program, Some(&search_path), folder).map_err(|_| {
        io::Error::other(format!("`{program}` is neither a program on the PATH nor the absolute path of one"))
    })?;
    let mut command = Command::new(found);
    command.current_dir(folder).env("PWD", folder).env_remove("OLDPWD").env("PATH", search_path);
    Ok(command)
}

fn absolute_search_path() -> io::Result<OsString> {
    let all = std::env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
    let absolute: Vec<PathBuf> = std::env::split_paths(&all).filter(|entry| entry.is_absolute()).collect();
    std::env::join_paths(absolute).map_err(io::Error::other)
}

fn arguments(words: &[String], file: &Path, budget: &Budget) -> Vec<String> {
    let seconds = budget.remaining().map_or(MOST_SECONDS, |time| time.as_secs().clamp(1, MOST_SECONDS)).to_string();
    let file = file.to_string_lossy();
    let mut all: Vec<_> =
        words.iter().map(|word| word.replace("{seconds}", &seconds).replace("{file}", &file)).collect();
    if !words.iter().any(|word| word.contains("{file}")) {
        all.push(file.into_owned());
    }
    all
}

/// The start of a stream. It can be had before the end, which a stray grandchild could put off for ever.
struct Recording {
    bytes: Arc<Mutex<Vec<u8>>>,
    reader: JoinHandle<()>,
}

impl Recording {
    fn start(mut stream: PipeReader, most_bytes: usize) -> io::Result<Self> {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let kept = bytes.clone();
        let reader = std::thread::Builder::new().spawn(move || {
            let mut chunk = vec![0; 1 << 16];
            loop {
                let count = match stream.read(&mut chunk) {
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    Ok(0) | Err(_) => return,
                    Ok(count) => count,
                };
                let mut kept = kept.lock().unwrap_or_else(PoisonError::into_inner);
                if kept.len() < most_bytes {
                    kept.extend_from_slice(&chunk[..count]);
                }
            }
        })?;
        Ok(Self { bytes, reader })
    }

    fn bytes(&self) -> MutexGuard<'_, Vec<u8>> {
        self.bytes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn has_ended(&self) -> bool {
        self.reader.is_finished()
    }

    /// Without its colours.
    fn text(&self) -> String {
        anstream::adapter::strip_str(&String::from_utf8_lossy(&self.bytes())).to_string()
    }
}
