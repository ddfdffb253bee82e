//! The long requests. Each publishes what it has as it goes.

use std::borrow::Cow;
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;

use super::tags::{TagCheck, without_tagged};
use super::{Notice, Question, Results};
use crate::budget::Budget;
use crate::explain::{self, Conflict, Depth, Explainer, Explanation, Pin, Prover, Setting, pinned_fact};
use crate::model::{Constraint, Model, Polarity, Value};
use crate::reader::Reading;
use crate::solvers::{self, Outcome, Progress, Request, RequestError, Status};
use crate::text::counted;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    /// With how far a refutation is then explained.
    Solve(Depth),
    /// As `Solve`, but any solution will do, and an earlier refutation is taken up where it stopped.
    Explain(Depth),
    Why(Pin),
    WhyNotBetter,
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
        self.results.is_running = true;
        self.results.notice = None;
        self.results.verification = None;
        let shown = self.results.solution().map(|solution| solution.values.clone());
        self.results.question = None;
        self.results.bound = None;
        if !matches!(task, Task::Why(_) | Task::Count) {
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
            Task::Why(pin) => self.why(pin)?,
            Task::WhyNotBetter => self.why_not_better()?,
            Task::Count => {
                (self.progress)("counting");
                self.results.count = Some(solvers::count(&self.pinned(&self.results.pins), &self.request, self.budget));
            }
            Task::PossibleValues => self.possible_values()?,
            Task::NextSolution => self.next_solution(shown)?,
            Task::AnotherConflict => self.another_conflict(),
            Task::CheckTags => self.check_tags()?,
        }
        Ok(Results { is_running: false, ..self.results })
    }

    fn pinned(&self, pins: &[Pin]) -> Cow<'_, Model> {
        with_pins(&self.reading.model, pins)
    }

    /// `place` says where the best solution so far is shown.
    fn search(&self, model: &Model, place: &(dyn Fn(&mut Results, Outcome) + Sync)) -> Result<Outcome, RequestError> {
        let shown = Mutex::new(Outcome::unknown(&self.request.solver));
        let show = |change: &dyn Fn(&mut Outcome)| {
            let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
            change(&mut shown);
            let mut results = self.results.clone();
            place(&mut results, shown.clone());
            (self.publish)(&results);
        };
        let is_proved =
            |outcome: &Outcome| matches!(outcome.status, Status::Unsat | Status::Optimal) && !outcome.is_unchecked;
        let mut outcome = solvers::solve(model, &self.request, self.budget, &|progress| match progress {
            Progress::Searching { solver, statistics } if statistics.nodes == 0 => (self.progress)(solver),
            Progress::Searching { solver, statistics } => {
                (self.progress)(&format!("{solver}: {}", counted(statistics.nodes, "node")))
            }
            Progress::Improved { so_far, .. } => show(&|shown| {
                if !is_proved(shown) {
                    *shown = Outcome { runs: std::mem::take(&mut shown.runs), ..so_far.clone() };
                }
            }),
            Progress::Compared { so_far } => show(&|shown| {
                if is_proved(so_far) || model.objective.is_none() {
                    *shown = Outcome { history: std::mem::take(&mut shown.history), ..so_far.clone() };
                } else {
                    shown.runs.clone_from(&so_far.runs);
                }
            }),
        })?;
        outcome.conflict.retain(|id| id.index() < self.reading.model.constraints.len());
        Ok(outcome)
    }

    fn solve(&mut self, depth: Depth) -> Result<(), RequestError> {
        let pins = self.results.pins.clone();
        self.results = Results {
            pins: pins.clone(),
            is_running: true,
            values: self.results.values.take(),
            count: self.results.count.take(),
            ..Results::default()
        };
        let mut outcome = self.search(&self.pinned(&pins), &|results, outcome| results.outcome = Some(outcome))?;
        if outcome.status == Status::Unsat && outcome.is_unchecked && depth > Depth::Verdict {
            outcome = self.second_opinion(outcome)?;
        }
        let core = core_of(&outcome);
        self.results.outcome = Some(outcome);
        if let Some(conflict) = core {
            let start = Explanation { conflict, pins, ..Explanation::default() };
            // Whoever names a solver wants to see its own refutation.
            let is_named = !["auto", "all"].contains(&self.request.solver.as_str());
            let choice = if is_named { Choice::ThisConflict } else { Choice::AnyConflict };
            self.explain(start, depth, choice, |results| &mut results.explanation);
        }
        Ok(())
    }

    /// Another program's refutation is only its word, so our own solvers try the instance before anything is marked.
    fn second_opinion(&mut self, claim: Outcome) -> Result<Outcome, RequestError> {
        self.results.outcome = Some(claim.clone());
        (self.publish)(&self.results);
        (self.progress)(&format!("checking the verdict of {}", claim.solver));
        let Request { threads, seed, .. } = self.request;
        let request = Request { threads, seed, stops_at_first_solution: true, ..Request::default() };
        let mut own = solvers::solve(&self.pinned(&self.results.pins), &request, self.budget, &|_| {})?;
        match own.status {
            Status::Unsat => {
                own.conflict.retain(|id| id.index() < self.reading.model.constraints.len());
                let remarks = vec![format!("The verdict of {} was confirmed by {}.", claim.solver, own.solver)];
                Ok(Outcome { is_unchecked: false, conflict: own.conflict, remarks, ..claim })
            }
            Status::Sat | Status::Optimal => {
                own.remarks.push(solvers::disagreement(&claim, &own));
                Ok(Outcome { runs: claim.runs, ..own })
            }
            Status::Unknown | Status::Unsupported => Ok(claim),
        }
    }

    fn why(&mut self, pin: Pin) -> Result<(), RequestError> {
        let pins = [&self.results.pins[..], &[pin]].concat();
        let outcome = self.search(&self.pinned(&pins), &|results, outcome| {
            results.question = Some(Question { pin, outcome, explanation: None })
        })?;
        let core = core_of(&outcome);
        self.results.question = Some(Question { pin, outcome, explanation: None });
        fn place(results: &mut Results) -> &mut Option<Explanation> {
            match &mut results.question {
                Some(question) => &mut question.explanation,
                None => &mut results.explanation,
            }
        }
        if let Some(conflict) = core {
            self.explain(
                Explanation { conflict, pins, ..Explanation::default() },
                Depth::Quick,
                Choice::AnyConflict,
                place,
            );
        }
        Ok(())
    }

    fn explain(&mut self, start: Explanation, depth: Depth, choice: Choice, slot: Slot) {
        let model = &self.reading.model;
        // An objective that rules nothing out would only slow the questions down.
        let model = if model.objective.is_some() && depth > Depth::Conflict {
            Cow::Owned(model.restricted_to(model.constraint_ids()))
        } else {
            Cow::Borrowed(&**model)
        };
        self.explain_in(&model, start, depth, choice, slot);
    }

    fn explain_in(&mut self, model: &Model, start: Explanation, depth: Depth, choice: Choice, slot: Slot) {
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
        let is_proved = |outcome: &&Outcome| outcome.status == Status::Optimal && !outcome.is_unchecked;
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

    fn next_solution(&mut self, shown: Option<Vec<Value>>) -> Result<(), RequestError> {
        let Some(shown) = shown else { return self.solve(Depth::Quick) };
        let seen = self.results.earlier_solutions.iter().cloned().chain([shown]).unique().collect_vec();
        let model = self.pinned(&self.results.pins).into_owned().excluding(seen.concat());
        let outcome = self.search(&model, &|_, _| {})?;
        if let Some(earlier) = self.results.outcome.as_ref().filter(|own| own.status == Status::Optimal) {
            self.results.optimum = if !earlier.is_unchecked { earlier.objective() } else { None };
        }
        self.results.notice = Some(match outcome.status {
            Status::Unsat if outcome.is_unchecked => Notice::SaidToBeLastSolution { solver: outcome.solver.clone() },
            Status::Unsat => Notice::LastSolution { count: seen.len() },
            Status::Sat | Status::Optimal => {
                Notice::Solution { number: seen.len() + 1, objective: outcome.objective() }
            }
            Status::Unknown | Status::Unsupported => Notice::NoSolutionInTime,
        });
        if outcome.solution.is_some() {
            // Its proofs and its nogoods assume the other solutions gone, so only the earlier bound holds for the model.
            let bound = self.results.outcome.as_ref().and_then(|earlier| earlier.bound);
            let outcome = Outcome {
                status: if bound.is_some() && bound == outcome.objective() { Status::Optimal } else { Status::Sat },
                is_unchecked: false,
                bound,
                history: Vec::new(),
                nogoods: Vec::new(),
                value_sets: Vec::new(),
                ..outcome
            };
            self.results.outcome = Some(outcome);
            self.results.earlier_solutions = seen;
        }
        Ok(())
    }

    fn another_conflict(&mut self) {
        let (reading, pins) = (self.reading, self.results.pins.clone());
        let current = self.results.explanation.iter().map(|explanation| explanation.conflict.clone());
        let known = self.results.earlier_conflicts.iter().cloned().chain(current).collect_vec();
        let mut prover = Prover::new(&reading.model, &self.request, self.budget);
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

/// The pins come after the constraints, which so keep their numbers.
pub fn with_pins<'a>(model: &'a Model, pins: &[Pin]) -> Cow<'a, Model> {
    let mut model = Cow::Borrowed(model);
    for (variable, values) in pins.iter().map(pinned_fact) {
        let pin = Constraint::Member { term: variable.into(), values, polarity: Polarity::Supports };
        model.to_mut().constraints.push(pin);
    }
    model
}

fn core_of(outcome: &Outcome) -> Option<Conflict> {
    let is_refuted = outcome.status == Status::Unsat && !outcome.is_unchecked;
    is_refuted.then(|| Conflict { constraints: outcome.conflict.clone(), is_minimal: false })
}
