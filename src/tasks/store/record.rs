//! What the store keeps of one model. A field may be added with a default; anything else takes a new version.

use std::sync::Arc;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::explain::Pin;
use crate::model::{ConstraintId, Value};
use crate::reader::Reading;
use crate::solvers::{Outcome, Solution, Statistics, Status};
use crate::tasks::answers::{Answer, Source};
use crate::tasks::carried::{Carried, named, resolved, statement};
use crate::tasks::goals::{Aim, Goals, Level, Ranked};
use crate::tasks::results::{Notice, Results};
use crate::tasks::terms::{LARGEST_WEIGHT, Wish};

#[derive(Serialize, Deserialize)]
pub struct Record {
    variables: Vec<String>,
    terms: Terms,
    /// What each wish of `terms` says, by which it is found in another model.
    statements: Vec<String>,
    /// The numbers of two answers.
    shown: Option<usize>,
    compared: Option<usize>,
    answers: Vec<KeptAnswer>,
}

#[derive(Serialize, Deserialize)]
struct Terms {
    /// A variable and a value.
    pins: Vec<(String, String)>,
    /// The position of a constraint, from 0, and a weight.
    wishes: Vec<(u32, Value)>,
}

#[derive(Serialize, Deserialize)]
struct KeptAnswer {
    number: usize,
    source: Source,
    terms: Terms,
    /// Those of `variables`, between blanks.
    values: String,
    objective: Option<Value>,
    bound: Option<Value>,
    is_optimal: bool,
    levels: Vec<Level>,
    solver: String,
    seconds: f64,
}

impl Terms {
    fn new(reading: &Reading, pins: &[Pin], wishes: &[Wish]) -> Self {
        Self {
            pins: pins.iter().map(|&pin| named(&reading.model, pin)).collect(),
            wishes: wishes.iter().map(|wish| (wish.constraint.0, wish.weight)).collect(),
        }
    }

    fn resolve(&self, reading: &Reading) -> Option<(Vec<Pin>, Vec<Wish>)> {
        let pins = resolved(reading, &self.pins);
        let wish = |&(position, weight): &(u32, Value)| {
            let is_sound =
                (position as usize) < reading.model.constraints.len() && (1..=LARGEST_WEIGHT).contains(&weight);
            is_sound.then_some(Wish { constraint: ConstraintId(position), weight })
        };
        let wishes = self.wishes.iter().map(wish).collect::<Option<_>>()?;
        (pins.len() == self.pins.len()).then_some((pins, wishes))
    }
}

impl KeptAnswer {
    fn new(reading: &Reading, answer: &Answer) -> Self {
        let (model, Ranked { outcome, levels }) = (&reading.model, &answer.ranked);
        Self {
            number: answer.number,
            source: answer.source,
            terms: Terms::new(reading, &answer.pins, &answer.wishes),
            values: model.variable_ids().zip(answer.values()).map(|(id, &value)| model.value_text(id, value)).join(" "),
            objective: outcome.objective(),
            bound: outcome.bound,
            is_optimal: outcome.is_proved_optimal(),
            levels: levels.clone(),
            solver: outcome.solver.clone(),
            seconds: outcome.statistics.seconds,
        }
    }

    /// `None` unless it is a solution, and has the values that it claims.
    fn checked(self, reading: &Reading) -> Option<Answer> {
        let (model, (pins, wishes)) = (&reading.model, self.terms.resolve(reading)?);
        let words = self.values.split_whitespace().collect_vec();
        let value =
            |(id, word)| reading.read_value(id, word).filter(|&value| model.variable(id).domain.contains(value));
        let values: Vec<_> = model.variable_ids().zip(words.iter().copied()).map(value).collect::<Option<_>>()?;
        if words.len() != model.variables.len() {
            return None;
        }
        let costs = Goals::new(reading, &pins, &wishes).costs(&values)?;
        let objective = model.objective.as_ref().and_then(|objective| objective.value(&values));
        let sense = model.objective.as_ref().map(|objective| objective.sense);
        let beats_bound =
            sense.zip(objective.zip(self.bound)).is_some_and(|(sense, (own, bound))| sense.is_better(own, bound));
        let own_levels = self.levels.iter().filter(|level| !matches!(level.aim, Aim::Changes | Aim::Distance));
        let has_own_levels =
            own_levels.map(|level| level.value.unsigned_abs()).eq(costs.iter().map(|cost| cost.unsigned_abs()));
        let is_plain = self.levels.is_empty() && !self.source.is_front();
        if objective != self.objective
            || beats_bound
            || (self.is_optimal && self.bound != objective)
            || !(is_plain || has_own_levels)
        {
            return None;
        }
        let outcome = Outcome {
            status: if self.is_optimal { Status::Optimal } else { Status::Sat },
            solution: Some(Solution { values, objective }),
            bound: self.bound,
            statistics: Statistics { seconds: self.seconds, ..Statistics::default() },
            ..Outcome::unknown(&self.solver)
        };
        Some(Answer {
            number: self.number,
            source: self.source,
            pins,
            wishes,
            ranked: Ranked { outcome, levels: self.levels },
        })
    }
}

impl Record {
    pub fn new(reading: &Reading, results: &Results) -> Self {
        let mut results = results.clone();
        results.keep_answer();
        Self {
            variables: reading.model.variables.iter().map(|variable| variable.name.clone()).collect(),
            terms: Terms::new(reading, &results.pins, &results.wishes),
            statements: results.wishes.iter().map(|wish| statement(&reading.model, wish.constraint)).collect(),
            shown: results.shown_answer().map(|answer| answer.number),
            compared: results.baseline.as_ref().and_then(|baseline| baseline.number),
            answers: results.answers.iter().map(|answer| KeptAnswer::new(reading, answer)).collect(),
        }
    }

    /// `None` if any of it fails its check.
    pub fn into_results(self, reading: &Reading) -> Option<Results> {
        let (pins, wishes) = self.terms.resolve(reading)?;
        let answers =
            self.answers.into_iter().map(|answer| answer.checked(reading).map(Arc::new)).collect::<Option<_>>()?;
        let results = Results { pins, wishes, answers, ..Results::default() };
        if !results.answers.iter().map(|answer| answer.number).is_sorted_by(|a, b| a < b)
            || results.answers.last().is_some_and(|last| last.number > u32::MAX as usize)
        {
            return None;
        }
        // The last search may have been stopped before it had a solution.
        let alike = results.answers.iter().rfind(|answer| results.has_terms_of(answer));
        let baseline = self.compared.and_then(|number| results.answer(number)?.baseline());
        Some(match self.shown.and_then(|number| results.answer(number)).or(alike) {
            Some(shown) => Results { notice: Some(Notice::Recalled), baseline, ..results.showing(shown) },
            None => Results { baseline, ..results },
        })
    }

    pub fn into_carried(self) -> Carried {
        let last = self.answers.iter().find(|answer| Some(answer.number) == self.shown).or(self.answers.last());
        let words = last.into_iter().flat_map(|answer| answer.values.split_whitespace().map(str::to_owned));
        Carried {
            values: self.variables.into_iter().zip(words).collect(),
            pins: self.terms.pins,
            wishes: self
                .statements
                .into_iter()
                .zip(self.terms.wishes)
                .map(|(text, wish)| (text, wish.1.clamp(1, LARGEST_WEIGHT)))
                .collect(),
        }
    }
}
