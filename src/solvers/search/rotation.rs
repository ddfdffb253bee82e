//! Changes the variable heuristic and the value order from run to run, since none is best everywhere.

use super::{Heuristic, Ordering, ValueOrder, Values};

/// The lengths are coprime, so all pairs meet.
const HEURISTICS: [Heuristic; 4] =
    [Heuristic::Picks, Heuristic::FailureRate, Heuristic::RefinedWeights, Heuristic::Picks];
const VALUE_ORDERS: [ValueOrder; 5] =
    [ValueOrder::Least, ValueOrder::Least, ValueOrder::Greatest, ValueOrder::Least, ValueOrder::Random];
const RUNS_PER_TURN: usize = 3;
/// An easy instance ends within so many runs, all under dom/wdeg.
const RUNS_BEFORE_ROTATING: u32 = 12;
/// What is left of each weight after a run, so that one heuristic's failures do not bind the next for ever.
const WEIGHT_KEPT: f32 = 0.9;
/// A heuristic whose forecast is within so many times the work so far takes all runs but one in `RUNS_PER_TRIAL`.
const REACH: u64 = 50;
const RUNS_PER_TRIAL: usize = 5;

#[derive(Default)]
pub struct Rotation {
    rounds: usize,
    /// The latest of each heuristic that has made one.
    forecasts: Vec<(Heuristic, u64)>,
}

impl Rotation {
    /// The heuristic that expects to end the search with the least work, and that work.
    pub fn best_forecast(&self) -> Option<(Heuristic, u64)> {
        self.forecasts.iter().copied().min_by_key(|known| known.1)
    }

    pub fn see_forecast(&mut self, heuristic: Heuristic, forecast: Option<u64>) {
        self.forecasts.retain(|known| known.0 != heuristic);
        self.forecasts.extend(forecast.map(|forecast| (heuristic, forecast)));
    }

    /// `work` is that of all runs.
    pub fn after_run(&mut self, runs: u32, work: u64, ordering: &mut Ordering, values: &mut Values) {
        if runs < RUNS_BEFORE_ROTATING {
            return;
        }
        self.rounds += 1;
        let turn = self.rounds / RUNS_PER_TURN;
        ordering.heuristic = match self.best_forecast() {
            Some((best, forecast)) if forecast / REACH < work && !self.rounds.is_multiple_of(RUNS_PER_TRIAL) => best,
            _ => HEURISTICS[turn % HEURISTICS.len()],
        };
        values.order = VALUE_ORDERS[turn % VALUE_ORDERS.len()];
        ordering.decay(WEIGHT_KEPT);
    }
}
