//! How a costly propagator that the others make redundant keeps out of their way.

use super::{Propagated, Trail};

const LONGEST: u32 = 400;

/// It grows each time that the propagator finds nothing.
#[derive(Clone, Copy, Default)]
pub struct Rest {
    /// Four times the wakings that it lets pass between two runs.
    length: u32,
    left: u32,
}

impl Rest {
    pub fn or_run(&mut self, trail: &mut Trail, filter: impl FnOnce(&mut Trail) -> Propagated) -> Propagated {
        if self.left > 0 && trail.level() > 0 {
            self.left -= 1;
            return Ok(());
        }
        let before = trail.events.len();
        let filtered = filter(trail);
        self.length = match filtered {
            Err(_) => self.length / 4,
            Ok(()) if trail.events.len() > before => self.length * 3 / 4,
            Ok(()) => (self.length + 1 + self.length / 16).min(LONGEST),
        };
        self.left = self.length / 4;
        filtered
    }
}
