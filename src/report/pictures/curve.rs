//! The objective and its bound over time.

use schemars::JsonSchema;
use serde::Serialize;

use crate::model::{Model, Sense, Value};
use crate::solvers::Improvement;
use crate::tasks::Results;

/// About one for each few pixels.
const MOST_POINTS: usize = 400;

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Curve {
    pub is_minimised: bool,
    /// Where the time axis ends.
    pub seconds: f64,
    pub points: Vec<Point>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Point {
    pub seconds: f64,
    pub objective: Option<Value>,
    pub bound: Option<Value>,
    pub solver: String,
}

impl Curve {
    pub fn new(model: &Model, results: &Results) -> Option<Self> {
        let outcome = results.outcome.as_ref()?;
        let (sense, history) = (model.objective.as_ref()?.sense, &outcome.history);
        if !(outcome.solution.is_some() || results.is_running) {
            return None;
        }
        let last = history.last()?;
        let step = history.len().div_ceil(MOST_POINTS);
        let mut points: Vec<_> = history.iter().rev().step_by(step).map(Point::new).collect();
        points.reverse();
        // While a suite runs, its statistics add up the times of its solvers.
        let seconds = if outcome.runs.is_empty() || !results.is_running { outcome.statistics.seconds } else { 0.0 };
        Some(Self { is_minimised: sense == Sense::Minimize, seconds: seconds.max(last.seconds), points })
    }
}

impl Point {
    fn new(Improvement { seconds, objective, bound, solver }: &Improvement) -> Self {
        Self { seconds: *seconds, objective: *objective, bound: *bound, solver: solver.clone() }
    }
}
