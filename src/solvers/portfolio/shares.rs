//! The one rule that moves an entrant's share, by its results:
//!
//! | After a turn, the entrant | Its share is |
//! |---|---|
//! | forecasts a proof that is near | multiplied by [`BOOST`] |
//! | has long found no solution | divided by its `fading` |
//! | neither | as in the table |
//!
//! The numbers were tuned by hand on the sets of `docs/performance.md`.

/// Units of work, a tenth of a second or so. An entrant has long found no solution once it has worked for so much,
/// and half as much again as it took for its last one.
const PATIENCE: u64 = 40_000_000;
/// A proof is near if its forecast is within so many times the work of the whole race.
const NEAR: u64 = 4;
/// The factor on a share. It leaves the others about half of the work, since forecasts are rough.
const BOOST: u64 = 10;
/// A proof is overdue after so many times its forecast, or half the work of the race if that is more.
const OVERDUE: u64 = 3;

/// An entrant's results so far. Times are in its own work.
#[derive(Default)]
pub struct Record {
    /// When it last found a solution.
    pub improved_at: u64,
    /// When the proof that it has forecast is overdue.
    due_at: Option<u64>,
    missed_proofs: u32,
}

/// How things stand after a turn.
pub struct Turn {
    pub work: u64,
    pub own_work: u64,
    pub race_work: u64,
    pub forecast: Option<u64>,
}

impl Record {
    /// The work that the turn counts as. To count it for less is to raise the share.
    pub fn charge(&mut self, turn: &Turn, fading: u64) -> u64 {
        if self.is_proof_near(turn) {
            turn.work / BOOST
        } else if turn.own_work > self.improved_at + self.improved_at / 2 + PATIENCE {
            turn.work * fading
        } else {
            turn.work
        }
    }

    /// Each forecast that does not come true makes the next one harder to believe: 4 times, then 64, then 4,096.
    fn is_proof_near(&mut self, turn: &Turn) -> bool {
        if self.due_at.is_some_and(|due_at| turn.own_work > due_at) {
            self.due_at = None;
            self.missed_proofs += 1;
        }
        let reach = turn.race_work.saturating_mul(NEAR).unbounded_shr(self.missed_proofs * (self.missed_proofs + 1));
        let Some(forecast) = turn.forecast.filter(|&forecast| forecast < reach) else { return false };
        self.due_at.get_or_insert(turn.own_work + (OVERDUE * forecast).max(turn.race_work / 2));
        true
    }
}
