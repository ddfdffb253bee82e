//! The solutions that can be chosen, and among them the points of a Pareto front.

use schemars::JsonSchema;
use serde::Serialize;

use crate::model::{Sense, Value};
use crate::reader::Reading;
use crate::tasks::Results;

/// An answer that `xcsp.choose` and `xcsp.compare` know by its number.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct KeptSolution {
    pub number: usize,
    pub label: String,
    pub is_shown: bool,
    pub is_compared: bool,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct FrontChart {
    /// For each objective.
    is_minimised: Vec<bool>,
    points: Vec<ChartPoint>,
}

#[derive(Serialize, JsonSchema)]
struct ChartPoint {
    /// That of its solution.
    number: usize,
    objectives: Vec<Value>,
}

impl KeptSolution {
    /// None while there is nothing to choose.
    pub fn all(results: &Results) -> Vec<Self> {
        let shown = results.shown_answer().map(|answer| answer.number);
        let compared = results.baseline.as_ref().and_then(|baseline| baseline.number);
        let all = results.answers.iter().map(|answer| {
            let (is_shown, is_compared) = (Some(answer.number) == shown, Some(answer.number) == compared);
            Self { number: answer.number, label: answer.label(), is_shown, is_compared }
        });
        if results.answers.len() > usize::from(shown.is_some()) { all.collect() } else { Vec::new() }
    }
}

impl FrontChart {
    pub fn new(reading: &Reading, results: &Results) -> Option<Self> {
        let points = results.front().into_iter().map(|answer| ChartPoint {
            number: answer.number,
            objectives: reading.objectives().filter_map(|objective| objective.value(answer.values())).collect(),
        });
        let is_minimised = reading.objectives().map(|objective| objective.sense == Sense::Minimize).collect();
        Some(Self { is_minimised, points: points.collect() }).filter(|chart| !chart.points.is_empty())
    }
}
