//! When to leave the best solution and search from nothing. All the solvers of a portfolio start from the one best
//! solution, so without this they can stay in one poor basin together.

/// The least work with no improvement after which a search has stalled: some hundredths of a second.
const LEAST_PATIENCE: u64 = if cfg!(test) { 50_000 } else { 30_000_000 };

/// A search at home, around the best solution, or away from it. Each field is a count of work.
#[derive(Default)]
pub struct Stay {
    began_at: u64,
    improved_at: u64,
}

impl Stay {
    pub fn new(work: u64) -> Self {
        Self { began_at: work, improved_at: work }
    }

    pub fn see_improvement(&mut self, work: u64) {
        self.improved_at = work;
    }

    /// A later stay is more patient, and each waits half as long as its last improvement took.
    pub fn has_stalled(&self, work: u64) -> bool {
        work - self.improved_at > LEAST_PATIENCE.max(self.began_at / 8).max((self.improved_at - self.began_at) / 2)
    }
}
