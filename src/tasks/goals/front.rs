//! The Pareto front. Each point is the lexicographic optimum of the solutions that no earlier point is as good as.

use itertools::Itertools;

use super::{Aim, Goals, Means, Ranked};
use crate::model::{Constraint, Value};
use crate::solvers::{RequestError, Start};

const MOST_POINTS: usize = 1000;
/// Of the time that is left, for each level of one point.
const POINT_SHARE: f64 = 0.1;

pub struct Front {
    /// No one is as good as another on every objective. The best on the first objective comes first.
    pub points: Vec<Ranked>,
    /// It is proved that every solution has a point that is as good on every objective.
    pub is_complete: bool,
}

impl Goals<'_> {
    /// With wishes, of the solutions with the least penalty. It goes on from the points `known`. `Err` has the outcome
    /// of a search that found none.
    pub fn front(
        &self,
        known: Vec<Ranked>,
        start: &Start,
        means: Means,
        show: &mut dyn FnMut(&[Ranked]),
    ) -> Result<Result<Front, Box<Ranked>>, RequestError> {
        let (mut points, mut is_complete) = (known, false);
        let most = MOST_POINTS.min(crate::limits::LISTED_VALUES / self.reading.model.variables.len().max(1)).max(1);
        if points.is_empty() || !self.wished.is_empty() {
            let first = self.solve_levels(start, means, [3.0 * POINT_SHARE, POINT_SHARE])?;
            if first.outcome.solution.is_none() && points.is_empty() {
                return Ok(Err(first.into()));
            }
            points.insert(0, first);
        }
        let is_penalty_least = self.wished.is_empty() || points[0].levels.first().is_some_and(|level| level.is_proved);
        let quiet = Means { observer: &|_, _| {}, ..means };
        loop {
            points = self.undominated(points);
            show(&points);
            if points.len() >= most || means.budget.is_spent() || means.request.stops_at_first_solution {
                break;
            }
            let next = self.beyond(&points).solve_levels(&Start::default(), quiet, [POINT_SHARE; 2])?;
            if next.outcome.solution.is_none() {
                is_complete = next.outcome.is_refuted() && is_penalty_least;
                break;
            }
            points.push(next);
        }
        Ok(Ok(Front { points, is_complete }))
    }

    /// A point whose search was cut short may be beaten by a later one.
    fn undominated(&self, points: Vec<Ranked>) -> Vec<Ranked> {
        let costs = |point: &Ranked| {
            let signed = |(level, (_, objective)): (&super::Level, &(Aim, crate::model::Objective))| {
                objective.sense.sign() * level.value
            };
            point.levels.iter().zip(&self.levels).map(signed).collect_vec()
        };
        let mut kept: Vec<(Vec<Value>, Ranked)> = Vec::new();
        let solved = points.into_iter().filter(|point| point.outcome.solution.is_some());
        for (own, point) in solved.map(|point| (costs(&point), point)).sorted_by(|a, b| a.0.cmp(&b.0)) {
            let has_less_penalty = |other: &[Value]| !self.wished.is_empty() && other[0] < own[0];
            if !kept.iter().any(|(other, _)| has_less_penalty(other) || other.iter().zip(&own).all(|(a, b)| a <= b)) {
                kept.push((own, point));
            }
        }
        kept.into_iter().map(|(_, point)| point).collect()
    }

    /// The solutions that beat each point on some objective.
    fn beyond(&self, points: &[Ranked]) -> Self {
        let mut goals = Self { is_partial: true, ..self.clone() };
        let constraints = &mut goals.model.to_mut().constraints;
        for (position, point) in points.iter().enumerate() {
            let mut ways = Vec::new();
            for ((aim, objective), level) in self.levels.iter().zip(&point.levels) {
                if *aim != Aim::Penalty {
                    ways.extend(objective.compared(objective.sense.better(), level.value));
                } else if position == 0 {
                    constraints.extend(objective.compared(objective.sense.no_worse(), level.value));
                }
            }
            constraints.push(Constraint::Or(ways));
        }
        goals
    }
}
