//! What a piece of long work may spend: time, memory, and the caller's patience.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

/// A deadline, a memory cap and a cancel flag. Clones share the flag.
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    /// In bytes, with a flag that remembers reaching it: by the time that is reported, the memory is free again.
    memory_limit: Option<(usize, Arc<AtomicBool>)>,
    /// This budget's own flag comes last, after those of the budgets it was derived from.
    cancel_flags: Vec<Arc<AtomicBool>>,
}

impl Budget {
    pub fn unlimited() -> Self {
        Self { deadline: None, memory_limit: None, cancel_flags: vec![Arc::default()] }
    }

    /// Ends `duration` from now at the latest.
    pub fn with_time_limit(mut self, duration: Duration) -> Self {
        self.deadline = self.deadline.into_iter().chain(Instant::now().checked_add(duration)).min();
        self
    }

    /// Ends once the resident size of the whole process is above `bytes`, or nears what the system allows.
    pub fn with_memory_limit(mut self, bytes: Option<usize>) -> Self {
        // An allocation that the system refuses ends the process, and a growing list doubles.
        let safe = address_space().map(|allowed| allowed / 2);
        self.memory_limit = bytes.into_iter().chain(safe).min().map(|bytes| (bytes, Arc::default()));
        self
    }

    /// A budget that ends when this one does, and that can be cancelled alone.
    pub fn child(&self) -> Self {
        let mut child = self.clone();
        child.cancel_flags.push(Arc::default());
        child
    }

    pub fn cancel(&self) {
        if let Some(flag) = self.cancel_flags.last() {
            flag.store(true, Relaxed);
        }
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancel_flags.iter().any(|flag| flag.load(Relaxed))
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    pub fn is_out_of_memory(&self) -> bool {
        self.memory_limit.as_ref().is_some_and(|(limit, is_reached)| {
            if resident_bytes() > *limit {
                is_reached.store(true, Relaxed);
            }
            is_reached.load(Relaxed)
        })
    }

    /// Reads the clock, so ask every few microseconds of work rather than in an innermost loop.
    pub fn is_spent(&self) -> bool {
        self.is_cancelled()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.is_out_of_memory()
    }
}

#[cfg(unix)]
fn address_space() -> Option<usize> {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
    getrlimit(Resource::RLIMIT_AS).ok().filter(|limits| limits.0 != RLIM_INFINITY)?.0.try_into().ok()
}

#[cfg(not(unix))]
fn address_space() -> Option<usize> {
    None
}

/// Asking the system costs microseconds, so the answer is reused for a few milliseconds.
fn resident_bytes() -> usize {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    static NEXT_POLL_MILLIS: AtomicU64 = AtomicU64::new(0);
    static BYTES: AtomicUsize = AtomicUsize::new(0);
    let now = START.elapsed().as_millis() as u64;
    if now >= NEXT_POLL_MILLIS.load(Relaxed) {
        BYTES.store(memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem), Relaxed);
        NEXT_POLL_MILLIS.store(now + 10, Relaxed);
    }
    BYTES.load(Relaxed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cancelling_reaches_children_but_not_parents() {
        let parent = Budget::unlimited();
        let (first, second) = (parent.child(), parent.child());
        first.cancel();
        assert!(first.is_spent() && !second.is_spent() && !parent.is_spent());
        parent.cancel();
        assert!(second.is_spent());
    }

    #[test]
    fn a_later_limit_does_not_extend_an_earlier_one() {
        assert!(Budget::unlimited().with_time_limit(Duration::ZERO).with_time_limit(Duration::MAX).is_spent());
    }

    #[test]
    fn a_memory_limit_below_the_resident_size_is_spent() {
        assert!(Budget::unlimited().with_memory_limit(Some(1)).is_spent());
        assert!(!Budget::unlimited().with_memory_limit(Some(usize::MAX)).is_spent());
    }
}
