//! The long requests. Each publishes what it has as it goes.

mod solving;

use std::borrow::Cow;
use std::sync::Arc;

use itertools::Itertools;

use super::example::explain_example;
use super::tags::{TagCheck, without_tagged};
use super::terms::model_under;
use super::{Notice, Results};
use crate::budget::Budget;
use crate::explain::{self, Conflict, Depth, Explainer, Explanation, Pin, Prover, Setting, pinned_fact};
use crate::model::Model;
use crate::reader::Reading;
use crate::solvers::{self, Outcome, Request, RequestError, Status};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// With how far a refutation is then explained.
    Solve(Depth),
    /// As `Solve`, but any solution will do, and an earlier refutation is taken up where it stopped.
    Explain(Depth),
    /// As `Solve`, with the fewest changes to [`Results::baseline`].
    Nearest(Depth),
    /// So many solutions that are far apart, the present one included.
    Alternatives(usize),
    Why(Pin),
    WhyNotBetter,
    /// Finds what rejects [`Results::given_example`].
    Example,
    Count,
    PossibleValues,
    NextSolution,
    AnotherConflict,
    CheckTags,
}

pub struct Runner<'a> {
    pub reading: &'a Reading,
    pub request: Request,
    pub budget: &'a Budget,
    pub results: Results,
    pub publish: &'a (dyn Fn(&Results) + Sync),
    /// A few words on what is going on.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

/// Where an explanation goes among the results.
type Slot = fn(&mut Results) -> &mut Option<Explanation>;

/// Whether an explanation must be of the conflict that it starts from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    AnyConflict,
    ThisConflict,
}

impl Runner<'_> {
    pub fn run(mut self, task: Task) -> Result<Results, RequestError> {
        // A run that was cut off has left its best solution in view only.
        self.results.keep_answer();
        self.results.forget_old_answers(self.reading);
        let [lost_pins, lost_wishes] = self.results.lost_terms();
        self.results.is_running = true;
        self.results.notice = None;
        self.results.verification = None;
        let shown = self.results.solution().map(|solution| solution.values.clone());
        self.results.question = None;
        self.results.bound = None;
        self.results.example = None;
        if !matches!(task, Task::Why(_) | Task::Example | Task::Count) {
            self.results.free = Arc::default();
        }
        self.results.is_outdated = false;
        match task {
            Task::Solve(depth) => self.solve(depth)?,
            Task::Explain(depth) => match self.results.explanation.clone() {
                Some(known) => {
                    let choice = if self.results.earlier_conflicts.is_empty() {
                        Choice::AnyConflict
                    } else {
                        Choice::ThisConflict
                    };
                    self.explain(known, depth, choice, |results| &mut results.explanation)
                }
                None if self.results.solution().is_some() => {}
                None => {
                    self.request.stops_at_first_solution = true;
                    self.solve(depth)?;
                }
            },
            Task::Nearest(depth) => self.solve_nearest(depth)?,
            Task::Alternatives(count) => self.alternatives(count)?,
            Task::Why(pin) => self.why(pin)?,
            Task::WhyNotBetter => self.why_not_better()?,
            Task::Example => {
                (self.progress)("checking the example");
                let (model, text) = (&*self.reading.model, self.results.given_example.take().unwrap_or_default());
                let setting = Setting { model, facts: &[], request: &self.request, budget: self.budget.clone() };
                self.results.example = Some(explain_example(&setting, self.reading, &text));
            }
            Task::Count => {
                (self.progress)("counting");
                self.results.count = Some(solvers::count(&self.pinned(&self.results.pins), &self.request, self.budget));
            }
            Task::PossibleValues => self.possible_values()?,
            Task::NextSolution => self.next_solution(shown)?,
            Task::AnotherConflict => self.another_conflict(),
            Task::CheckTags => self.check_tags()?,
        }
        self.results.keep_answer();
        if lost_pins + lost_wishes > 0 && self.results.notice.is_none() {
            self.results.notice = Some(Notice::LostTerms { pins: lost_pins, wishes: lost_wishes });
        }
        Ok(Results { is_running: false, ..self.results })
    }

    fn pinned(&self, pins: &[Pin]) -> Cow<'_, Model> {
        model_under(&self.reading.model, pins, &self.results.wishes)
    }

    fn explain(&mut self, start: Explanation, depth: Depth, choice: Choice, slot: Slot) {
        let model = model_under(&self.reading.model, &[], &self.results.wishes);
        // An objective that rules nothing out would only slow the questions down.
        let model = if model.objective.is_some() && depth > Depth::Conflict {
            Cow::Owned(model.restricted_to(model.constraint_ids()))
        } else {
            model
        };
        self.explain_in(&model, start, depth, choice, slot);
    }

    fn explain_in(&mut self, model: &Model, start: Explanation, depth: Depth, choice: Choice, slot: Slot) {
        let has_wishes = !self.results.wishes.is_empty();
        let (results, publish) = (&mut self.results, self.publish);
        let mut show = |explanation: &Explanation| {
            *slot(results) = Some(explanation.clone());
            publish(results);
        };
        let explainer = Explainer {
            reading: self.reading,
            setting: Setting { model, facts: &[], request: &self.request, budget: self.budget.clone() },
            depth,
            may_swap: choice == Choice::AnyConflict,
            has_wishes,
            explanation: start,
            show: &mut show,
            progress: self.progress,
        };
        let explanation = explainer.run();
        *slot(&mut self.results) = Some(explanation);
    }

    /// Refutes, once more, that anything beats the optimum, and explains that.
    fn why_not_better(&mut self) -> Result<(), RequestError> {
        let Some(objective) = &self.reading.model.objective else {
            self.results.notice = Some(Notice::NoObjective);
            return Ok(());
        };
        if !self.results.wishes.is_empty() {
            self.results.notice = Some(Notice::InexplicableObjective);
            return Ok(());
        }
        let is_proved = |outcome: &&Outcome| outcome.is_proved_optimal();
        let optimum = |results: &Results| {
            results.optimum.or_else(|| results.outcome.as_ref().filter(is_proved)?.solution.as_ref()?.objective)
        };
        if optimum(&self.results).is_none() {
            let earlier = self.results.clone();
            self.solve(Depth::Quick)?;
            // A search that ends with less than was known must not take its place.
            let [before, now] = [&earlier, &self.results].map(|results| results.solution()?.objective);
            if before.is_some_and(|before| now.is_none_or(|now| objective.sense.is_better(before, now))) {
                self.results = earlier;
            }
        }
        let Some(optimum) = optimum(&self.results) else { return Ok(()) };
        let Some(better) = explain::better_than(&self.reading.model, optimum) else {
            self.results.notice = Some(Notice::InexplicableObjective);
            return Ok(());
        };
        (self.progress)("proving the bound");
        let pins = self.results.pins.clone();
        let facts = pins.iter().map(pinned_fact).collect_vec();
        let setting = Setting { model: &better, facts: &facts, request: &self.request, budget: self.budget.clone() };
        let mut prover = setting.prover(&better);
        match prover.ask(&prover.constraints()) {
            solvers::Answer::Refuted(constraints) => {
                let conflict = Conflict { constraints, is_minimal: false };
                let start = Explanation { conflict, pins, optimum: Some(optimum), ..Explanation::default() };
                self.explain_in(&better, start, Depth::Full, Choice::AnyConflict, |results| &mut results.bound);
            }
            _ => self.results.notice = Some(Notice::UnexplainedOptimum(optimum)),
        }
        Ok(())
    }

    /// Each of the two runs gets half of the time.
    fn check_tags(&mut self) -> Result<(), RequestError> {
        let (model, tagged) = (self.pinned(&self.results.pins).into_owned(), self.reading.tagged_passages());
        let is_decided = |outcome: &Outcome| match outcome.status {
            Status::Unsat | Status::Optimal => !outcome.is_unchecked,
            Status::Sat => model.objective.is_none(),
            Status::Unknown | Status::Unsupported => false,
        };
        let known = self.results.outcome.clone().filter(|_| self.results.earlier_solutions.is_empty());
        let with = match known {
            Some(known) if is_decided(&known) => known,
            _ => {
                let half = self.budget.with_time_share(if tagged.is_empty() { 1.0 } else { 0.5 });
                let mut runner =
                    Runner { request: self.request.clone(), budget: &half, results: self.results.clone(), ..*self };
                runner.solve(Depth::Verdict)?;
                let found = runner.results.outcome.clone().unwrap_or_else(|| Outcome::unknown("auto"));
                // A search that is cut short must not take the place of a solution that is known.
                if self.results.solution().is_none()
                    || (is_decided(&found) && self.results.earlier_solutions.is_empty())
                {
                    self.results = runner.results;
                }
                found
            }
        };
        (self.progress)("solving without the tagged constraints");
        let without = if tagged.is_empty() || (model.objective.is_none() && with.solution.is_some()) {
            with.clone()
        } else {
            solvers::solve(&without_tagged(&model, &tagged), &self.request, self.budget, &|_| {})?
        };
        self.results.tag_check = Some(TagCheck::new(&model, tagged, &with, &without));
        Ok(())
    }

    fn possible_values(&mut self) -> Result<(), RequestError> {
        if self.results.solution().is_none() {
            self.request.stops_at_first_solution = true;
            self.solve(Depth::Quick)?;
        }
        if let Some(solution) = self.results.solution() {
            (self.progress)("trying each value");
            let model = self.pinned(&self.results.pins);
            let report =
                explain::possible_values(&mut Prover::new(&model, &self.request, self.budget), &solution.values);
            self.results.values = Some(Arc::new(report));
        }
        Ok(())
    }

    fn another_conflict(&mut self) {
        let (reading, pins) = (self.reading, self.results.pins.clone());
        let current = self.results.explanation.iter().map(|explanation| explanation.conflict.clone());
        let known = self.results.earlier_conflicts.iter().cloned().chain(current).collect_vec();
        let model = model_under(&reading.model, &[], &self.results.wishes);
        let mut prover = Prover::new(&model, &self.request, self.budget);
        prover.facts = pins.iter().map(pinned_fact).collect();
        (self.progress)("looking for another conflict");
        match explain::another_conflict(&mut prover, &known, &|id| reading.constraint_path(id)) {
            Ok(Some(conflict)) => {
                self.results
                    .outcome
                    .get_or_insert_with(|| Outcome { status: Status::Unsat, ..Outcome::unknown("auto") });
                self.results.earlier_conflicts = known;
                let start = Explanation { conflict, pins, ..Explanation::default() };
                self.explain(start, Depth::Quick, Choice::ThisConflict, |results| &mut results.explanation);
            }
            Ok(None) if known.iter().all(|conflict| conflict.is_minimal) => {
                self.results.notice = Some(Notice::LastConflict { count: known.len() });
            }
            _ => self.results.notice = Some(Notice::NoConflictInTime),
        }
    }
}
