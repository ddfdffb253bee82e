//! Going on from the best answer, going back and comparing: all choose among the answers that a model has had.

use std::sync::Arc;

use itertools::Itertools;

use super::Results;
use super::answers::{Answer, Baseline, Source};
use super::carried::{Carried, named, resolved, statement};
use super::goals::Ranked;
use super::verification::written_solution;
use crate::explain::Pin;
use crate::model::Value;
use crate::reader::Reading;
use crate::solvers::{Outcome, Solution, Status};

/// Besides the best, the one that is shown, and the points of the front.
const MOST_ANSWERS: usize = 30;

impl Results {
    pub fn has_terms_of(&self, answer: &Answer) -> bool {
        self.wishes == answer.wishes && self.pins.iter().sorted().eq(answer.pins.iter().sorted())
    }

    fn position_of_shown(&self) -> Option<usize> {
        let shown = &self.outcome.as_ref()?.solution.as_ref()?.values;
        self.answers.iter().position(|answer| answer.values() == shown && self.has_terms_of(answer))
    }

    pub fn shown_answer(&self) -> Option<&Arc<Answer>> {
        Some(&self.answers[self.position_of_shown()?])
    }

    pub fn answer(&self, number: usize) -> Option<&Arc<Answer>> {
        self.answers.iter().find(|answer| answer.number == number)
    }

    /// Adds the solution that is shown to the answers.
    pub fn keep_answer(&mut self) {
        let Some(outcome) = self.outcome.clone().filter(|outcome| outcome.solution.is_some()) else { return };
        let ranked = Ranked { outcome, levels: self.levels.clone() };
        let number = self.answers.last().map_or(1, |last| last.number + 1);
        let answer =
            Answer { number, source: self.source, pins: self.pins.clone(), wishes: self.wishes.clone(), ranked };
        let Some(position) = self.position_of_shown() else { return self.answers.push(Arc::new(answer)) };
        let known = &self.answers[position];
        // The same solution from a weaker search does not undo a proof.
        let proofs = |own: &Answer| {
            let Ranked { outcome, levels } = &own.ranked;
            let proved = levels.iter().filter(|level| level.is_proved).count();
            (own.source.is_front(), outcome.is_proved_optimal(), proved, outcome.bound.is_some())
        };
        if proofs(&answer) >= proofs(known) {
            self.answers[position] = Arc::new(Answer { number: known.number, ..answer });
        }
    }

    /// The oldest go first.
    pub fn forget_old_answers(&mut self, reading: &Reading) {
        let room = MOST_ANSWERS.min(crate::limits::LISTED_VALUES / 4 / reading.model.variables.len().max(1));
        let sign = reading.model.objective.as_ref().map_or(1, |objective| objective.sense.sign());
        let cost = |answer: &&Arc<Answer>| answer.ranked.outcome.objective().map(|own| sign * own);
        let free = self.answers.iter().filter(|answer| answer.pins.is_empty() && answer.wishes.is_empty());
        let alike = self.answers.iter().filter(|answer| self.has_terms_of(answer));
        let dear = [free.min_by_key(cost), alike.min_by_key(cost), self.shown_answer()].into_iter().flatten();
        let dear = dear.chain(self.front()).map(|answer| answer.number).collect_vec();
        let mut surplus = self.answers.iter().filter(|own| !dear.contains(&own.number)).count().saturating_sub(room);
        self.answers.retain(|answer| {
            let goes = surplus > 0 && !dear.contains(&answer.number);
            surplus -= usize::from(goes);
            !goes
        });
    }

    /// Under the present pins and wishes, in the order of their first objective's values.
    pub fn front(&self) -> Vec<&Arc<Answer>> {
        let points = self.answers.iter().filter(|answer| answer.source.is_front() && self.has_terms_of(answer));
        points.sorted_by_key(|answer| answer.ranked.outcome.objective()).collect()
    }

    /// With its pins and its wishes, and nothing that was said of another.
    pub fn showing(&self, answer: &Answer) -> Self {
        Self {
            outcome: Some(answer.ranked.outcome.clone()),
            levels: answer.ranked.levels.clone(),
            source: answer.source,
            pins: answer.pins.clone(),
            wishes: answer.wishes.clone(),
            answers: self.answers.clone(),
            ..Self::default()
        }
    }

    /// For a search under other pins or wishes, of which nothing else that is known holds.
    pub fn without_answer(self) -> Self {
        let Self { pins, wishes, answers, carried, .. } = self;
        Self { pins, wishes, answers, carried, ..Self::default() }
    }

    /// The answer that `xcsp.back` leads to, once there is no side question to leave.
    pub fn way_back(&self) -> Option<&Arc<Answer>> {
        let shown = self.shown_answer().map(|answer| answer.number);
        self.answer(self.baseline.as_ref()?.number.filter(|&number| Some(number) != shown)?)
    }

    /// The solution that a change is made to: the one that is shown, or else the last that there was.
    pub fn point_of_departure(&self, reading: &Reading) -> Option<Arc<Baseline>> {
        match self.shown_answer().or(self.way_back()).or(self.answers.last()) {
            Some(answer) => answer.baseline(),
            None => Some(Arc::new(Baseline { values: self.carried.as_ref()?.values(reading)?, ..Baseline::default() })),
        }
    }

    /// The best that was proved of the first objective under these pins, or under fewer.
    pub fn known_bound(&self, reading: &Reading, pins: &[Pin]) -> Option<Value> {
        let sense = reading.model.objective.as_ref()?.sense;
        if !self.wishes.is_empty() {
            return None;
        }
        let applies = |own: &&Arc<Answer>| own.wishes.is_empty() && own.pins.iter().all(|pin| pins.contains(pin));
        let bounds = self.answers.iter().filter(applies).filter_map(|answer| answer.ranked.outcome.bound);
        bounds.reduce(|tightest, bound| if sense.is_better(tightest, bound) { bound } else { tightest })
    }

    /// With the valid solution that is written in the file among the answers. It is shown, unless there are pins or
    /// wishes, or as good a one is. `None` if there is no such.
    pub fn with_written_solution(&self, reading: &Reading) -> Option<Self> {
        let solution =
            written_solution(reading).filter(|own| self.answers.iter().all(|known| known.values() != own.values))?;
        let is_better = |shown: &Solution| match (&reading.model.objective, solution.objective, shown.objective) {
            (Some(objective), Some(own), Some(other)) => objective.sense.is_better(own, other),
            _ => false,
        };
        let is_shown = self.pins.is_empty() && self.wishes.is_empty() && self.solution().is_none_or(is_better);
        let outcome = Some(Outcome { status: Status::Sat, solution: Some(solution), ..Outcome::unknown("file") });
        let mut written = Self { outcome, source: Source::File, answers: self.answers.clone(), ..Self::default() };
        written.keep_answer();
        Some(if is_shown { written } else { Self { answers: written.answers, ..self.clone() } })
    }

    /// What is left after an edit of the model.
    pub fn after_edit(&self, before: &Reading, now: &Reading) -> Self {
        match &self.carried {
            Some(carried) if self.is_outdated || (self.is_empty() && !self.is_running) => {
                Self { is_outdated: self.is_outdated, ..Self::carrying(carried.clone(), now) }
            }
            None if self.is_empty() && !self.is_running => Self { is_outdated: self.is_outdated, ..Self::default() },
            _ => Self::carrying(Arc::new(self.by_name(before)), now),
        }
    }

    pub fn carrying(carried: Arc<Carried>, reading: &Reading) -> Self {
        let (pins, wishes) = (resolved(reading, &carried.pins), carried.wishes(&reading.model));
        Self { pins, wishes, is_outdated: true, carried: Some(carried), ..Self::default() }
    }

    fn by_name(&self, reading: &Reading) -> Carried {
        let model = &reading.model;
        let last = self.point_of_departure(reading);
        let values = match self.outcome.as_ref().and_then(|outcome| outcome.solution.as_ref()) {
            Some(shown) => shown.values.iter().copied().map(Some).collect(),
            None => last.map_or(Vec::new(), |last| last.values.clone()),
        };
        let given = model.variable_ids().zip(values).filter_map(|(variable, value)| Some((variable, value?)));
        Carried {
            pins: self.pins.iter().map(|&pin| named(model, pin)).collect(),
            wishes: self.wishes.iter().map(|wish| (statement(model, wish.constraint), wish.weight)).collect(),
            values: given.map(|pair| named(model, pair)).collect(),
        }
    }

    /// How many pins and wishes of before the last edit name nothing in the model now.
    pub fn lost_terms(&self) -> [usize; 2] {
        match &self.carried {
            Some(carried) if self.is_outdated => [
                carried.pins.len().saturating_sub(self.pins.len()),
                carried.wishes.len().saturating_sub(self.wishes.len()),
            ],
            _ => [0, 0],
        }
    }
}
