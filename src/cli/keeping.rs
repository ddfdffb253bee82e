//! The files of `solve`'s solutions: those that it goes on from, and the one that it saves.

use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::Exit;
use super::arguments::Solve;
use super::context::Context;
use super::output::{self, refuse};
use crate::reader::Reading;
use crate::report::export::Format;
use crate::solvers::{Solution, Status};
use crate::tasks::{Results, add_wishes, can_rank, given_solution};
use crate::text::write_whole;

/// A solver may improve its solution thousands of times a second.
const SAVING_PAUSE: Duration = Duration::from_millis(200);

/// Before any long work, so that none is lost.
pub fn check_files(command: &Solve) -> Result<(), Exit> {
    let inputs = command.start.iter().chain(&command.near).chain([&command.file]);
    if inputs.filter(|path| *path == Path::new("-")).count() > 1 {
        return Err(refuse("only one file can come from standard input"));
    }
    let Some(path) = &command.save else { return Ok(()) };
    Format::of_file(&path.to_string_lossy()).map_err(refuse)?;
    match path.parent().filter(|folder| *folder != Path::new("") && !folder.is_dir()) {
        Some(folder) => Err(refuse(format!("{}: there is no folder {}", path.display(), folder.display()))),
        None => output::check_target(path, Some(&command.file)),
    }
}

pub fn add_given(context: &Context, command: &Solve, reading: &Reading, results: &mut Results) -> Result<(), Exit> {
    if !can_rank(&reading.model) && (command.near.is_some() || command.diverse || !command.soft.is_empty()) {
        return Err(refuse("--near, --diverse and --soft do not apply to a weighted instance: convert it first"));
    }
    for request in &command.soft {
        add_wishes(&mut results.wishes, reading, request).map_err(refuse)?;
    }
    let read = |path: &Path| {
        given_solution(reading, context.load(path)?.text()).map_err(|fault| {
            refuse(format!("{}: {fault}", path.display()));
            Exit::Faulty
        })
    };
    if let Some(path) = &command.near {
        let (baseline, whole) = read(path)?;
        results.baseline = Some(Arc::new(baseline));
        results.start = whole.map(Arc::new);
    }
    if let Some(path) = &command.start {
        let (given, whole) = read(path)?;
        results.start = Some(Arc::new(whole.unwrap_or(given.values)));
    }
    Ok(())
}

/// Runs `search`, and meanwhile keeps in `path` the latest solution that it passes to its argument. Also tells whether
/// the last one was written.
pub fn while_saving<T>(
    path: Option<&Path>,
    reading: &Reading,
    search: impl FnOnce(&(dyn Fn(&Results) + Sync)) -> T,
) -> (T, Result<(), Exit>) {
    let Some((path, format)) = path.and_then(|path| Some((path, Format::of_file(&path.to_string_lossy()).ok()?)))
    else {
        return (search(&|_| {}), Ok(()));
    };
    let (sender, receiver) = channel::<(Solution, Status)>();
    let keep = move || {
        let (mut written, mut result) = (None, Ok(()));
        let mut next = receiver.recv().ok();
        while let Some(latest) = next.take() {
            if written.as_ref() != Some(&latest) {
                result = match write_whole(path, format.write(reading, &latest.0, latest.1).as_bytes()) {
                    Ok(()) => {
                        written = Some(latest);
                        Ok(())
                    }
                    Err(error) => result.and_then(|()| Err(refuse(format!("{}: {error}", path.display())))),
                };
            }
            let due = Instant::now() + SAVING_PAUSE;
            loop {
                match receiver.recv_timeout(due.saturating_duration_since(Instant::now())) {
                    Ok(news) => next = Some(news),
                    Err(RecvTimeoutError::Timeout) if next.is_none() => next = receiver.recv().ok(),
                    Err(_) => break,
                }
                if Instant::now() >= due {
                    break;
                }
            }
        }
        if written.is_none() && result.is_ok() {
            output::remark(format!("{} was not written: no solution was found", path.display()));
        }
        result
    };
    std::thread::scope(|scope| {
        let keeper = scope.spawn(keep);
        let found = search(&|results| {
            if let Some(outcome) = &results.outcome
                && let Some(solution) = &outcome.solution
            {
                _ = sender.send((solution.clone(), outcome.status));
            }
        });
        drop(sender);
        (found, keeper.join().unwrap_or(Err(Exit::Unusable)))
    })
}
