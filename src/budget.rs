//! What a piece of long work may spend: time, memory, and the caller's patience.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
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

/// The budget ended before the work did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfBudget;

/// Counts the steps of something that is being built, and stops the building once the budget is spent.
/// It stops by unwinding, so that no loop can forget to ask: use it only under [`interruptible`].
#[derive(Clone)]
pub struct Meter {
    budget: Budget,
    spent: u64,
    next_check: u64,
}

/// A step takes a few nanoseconds, and a look at the budget some tens.
const STEPS_BETWEEN_CHECKS: u64 = 20_000;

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

    /// A child with this share of the time that is left.
    pub fn with_time_share(&self, share: f64) -> Self {
        self.child().with_time_limit(self.remaining().map_or(Duration::MAX, |time| time.mul_f64(share)))
    }

    /// A child that ends, alone, at this percentage of the memory limit.
    pub fn with_memory_share(&self, percentage: usize) -> Self {
        let memory_limit = self.memory_limit().map(|bytes| (bytes / 100 * percentage, Arc::default()));
        Self { memory_limit, ..self.child() }
    }

    /// It is still cancelled with this one.
    pub fn without_deadline(&self) -> Self {
        Self { deadline: None, ..self.child() }
    }

    pub fn memory_limit(&self) -> Option<usize> {
        self.memory_limit.as_ref().map(|limit| limit.0)
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.deadline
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
        self.reserve(0).is_err()
    }

    /// Asks before so many more bytes are taken. If they would pass the limit, that counts as reaching it.
    pub fn reserve(&self, bytes: usize) -> Result<(), OutOfBudget> {
        let Some((limit, is_reached)) = &self.memory_limit else { return Ok(()) };
        if resident_bytes().saturating_add(bytes) > *limit {
            is_reached.store(true, Relaxed);
        }
        if is_reached.load(Relaxed) { Err(OutOfBudget) } else { Ok(()) }
    }

    /// Reads the clock, so ask every few microseconds of work rather than in an innermost loop.
    pub fn is_spent(&self) -> bool {
        self.is_cancelled()
            || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
            || self.is_out_of_memory()
    }
}

impl Meter {
    pub fn new(budget: &Budget) -> Self {
        Self { budget: budget.clone(), spent: 0, next_check: 0 }
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) {
        self.spent += steps as u64;
        if self.spent >= self.next_check {
            self.check();
        }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Stops the building unless so many more bytes fit.
    pub fn reserve(&self, bytes: usize) {
        if self.budget.reserve(bytes).is_err() {
            interrupt();
        }
    }

    #[cold]
    fn check(&mut self) {
        self.next_check = self.spent + STEPS_BETWEEN_CHECKS;
        if self.budget.is_spent() {
            interrupt();
        }
    }
}

/// Runs `work` until it ends or is interrupted. What it was changing at that moment must not be used again.
pub fn interruptible<T>(work: impl FnOnce() -> T) -> Result<T, OutOfBudget> {
    match catch_unwind(AssertUnwindSafe(work)) {
        Ok(result) => Ok(result),
        Err(payload) if payload.is::<OutOfBudget>() => Err(OutOfBudget),
        Err(panic) => resume_unwind(panic),
    }
}

/// Leaves the nearest [`interruptible`]. It is no panic: nothing is printed.
pub fn interrupt() -> ! {
    resume_unwind(Box::new(OutOfBudget))
}

/// In bytes, if the system limits it.
#[cfg(unix)]
pub fn address_space() -> Option<usize> {
    use nix::sys::resource::{RLIM_INFINITY, Resource, getrlimit};
    getrlimit(Resource::RLIMIT_AS).ok().filter(|limits| limits.0 != RLIM_INFINITY)?.0.try_into().ok()
}

#[cfg(not(unix))]
pub fn address_space() -> Option<usize> {
    None
}

/// Asking the system costs microseconds, so the answer is reused for a few milliseconds.
pub fn resident_bytes() -> usize {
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
    fn a_meter_stops_an_endless_loop_and_a_panic_stays_one() {
        let budget = Budget::unlimited();
        let mut meter = Meter::new(&budget);
        let endless = interruptible(|| {
            loop {
                meter.spend(1);
                budget.cancel();
            }
        });
        assert_eq!((endless.err(), meter.spent()), (Some(OutOfBudget), STEPS_BETWEEN_CHECKS + 1));
        assert!(catch_unwind(|| interruptible(|| panic!("on purpose"))).is_err());
    }

    #[test]
    fn a_refused_reservation_spends_a_share_but_not_the_whole() {
        let whole = Budget::unlimited().with_memory_limit(Some(1 << 40));
        let (share, bytes) = (whole.with_memory_share(50), whole.memory_limit().unwrap() / 10 * 6);
        assert_eq!((whole.reserve(bytes), share.reserve(bytes)), (Ok(()), Err(OutOfBudget)));
        assert!(share.is_spent() && !whole.is_spent());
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
