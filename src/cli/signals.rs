//! Ctrl-C, and the signals that mean the same.

use std::time::{Duration, Instant};

use crate::budget::Budget;

/// `timeout` signals the command and then its whole group, so one request arrives twice.
const SAME_REQUEST: Duration = Duration::from_secs(1);

/// A later interrupt ends the process.
pub fn cancel_on_interrupt(budget: Budget) {
    let mut first = None;
    let on_interrupt = move || {
        budget.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() > SAME_REQUEST {
            std::process::exit(130);
        }
    };
    drop(ctrlc::set_handler(on_interrupt));
}

/// Our handler would undo `nohup`. Call this before any thread starts, since they inherit it.
#[cfg(unix)]
pub fn keep_ignoring_hangups() {
    use std::io::IsTerminal;

    use nix::sys::signal::{SigSet, Signal};

    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    let is_ignored = match ignored {
        Some(mask) => mask & (1 << (Signal::SIGHUP as u32 - 1)) != 0,
        // Safe code cannot ask other systems, but `nohup` leaves no output on the terminal.
        None => !std::io::stdout().is_terminal() && !std::io::stderr().is_terminal(),
    };
    if is_ignored {
        _ = SigSet::from(Signal::SIGHUP).thread_block();
    }
}

#[cfg(not(unix))]
pub fn keep_ignoring_hangups() {}
