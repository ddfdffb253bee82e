//! The requests that look for a solution.

use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;

use super::{Choice, Runner};
use crate::explain::{Conflict, Depth, Explanation, Pin};
use crate::model::{Assignment, Value};
use crate::solvers::{self, Outcome, Progress, Request, RequestError, Start, Status};
use crate::tasks::answers::{Answer, Baseline, Source};
use crate::tasks::goals::{Front, Goals, Level, Means, Ranked};
use crate::tasks::results::{Notice, Question, Results};
use crate::text::counted;

impl Results {
    fn show(&mut self, Ranked { outcome, levels }: Ranked) {
        self.outcome = Some(outcome);
        self.levels = levels;
    }

    /// They take the place of the points that there were.
    fn show_front(&mut self, points: &[Ranked], source: Source) {
        let earlier = self.front().into_iter().map(|answer| answer.number).collect_vec();
        let is_point = |own: &Answer| points.iter().any(|point| point.outcome.solution == own.ranked.outcome.solution);
        self.answers.retain(|answer| !earlier.contains(&answer.number) || is_point(answer));
        self.source = source;
        for point in points.iter().chain(points.first()) {
            self.show(point.clone());
            self.keep_answer();
        }
    }
}

impl<'a> Runner<'a> {
    fn goals(&self, pins: &[Pin]) -> Goals<'a> {
        Goals::new(self.reading, pins, &self.results.wishes)
    }

    /// `place` says where the best solution so far is shown.
    fn with_means<T>(&self, place: &(dyn Fn(&mut Results, Ranked) + Sync), search: impl FnOnce(Means) -> T) -> T {
        let shown = Mutex::new(Outcome::unknown(&self.request.solver));
        let show = |levels: &[Level], change: &dyn Fn(&mut Outcome)| {
            let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
            change(&mut shown);
            let mut results = self.results.clone();
            place(&mut results, Ranked { outcome: shown.clone(), levels: levels.to_vec() });
            (self.publish)(&results);
        };
        let is_proved =
            |outcome: &Outcome| matches!(outcome.status, Status::Unsat | Status::Optimal) && !outcome.is_unchecked;
        let observer = |progress: Progress, levels: &[Level]| match progress {
            Progress::Searching { solver, statistics } if statistics.nodes == 0 => (self.progress)(solver),
            Progress::Searching { solver, statistics } => {
                (self.progress)(&format!("{solver}: {}", counted(statistics.nodes, "node")))
            }
            Progress::Improved { so_far, .. } => show(levels, &|shown| {
                if !is_proved(shown) || !levels.is_empty() {
                    *shown = Outcome { runs: std::mem::take(&mut shown.runs), ..so_far.clone() };
                }
            }),
            Progress::Compared { so_far } => show(levels, &|shown| {
                if is_proved(so_far) || self.reading.model.objective.is_none() {
                    *shown = Outcome { history: std::mem::take(&mut shown.history), ..so_far.clone() };
                } else {
                    shown.runs.clone_from(&so_far.runs);
                }
            }),
        };
        search(Means { request: &self.request, budget: self.budget, observer: &observer })
    }

    /// Of what was known, only that stays which holds whatever the search finds.
    fn begin(&mut self, source: Source) {
        let Results { pins, wishes, answers, carried, values, count, .. } = std::mem::take(&mut self.results);
        self.results =
            Results { pins, wishes, answers, carried, values, count, source, is_running: true, ..Results::default() };
    }

    pub(super) fn solve(&mut self, depth: Depth) -> Result<(), RequestError> {
        let (goals, given) = (self.goals(&self.results.pins), self.results.start.take());
        // Whoever names a solver wants to see what that one finds.
        let goes_on = self.request.solver == "auto" && given.is_none();
        let is_final = |own: &&Arc<Answer>| self.results.has_terms_of(own) && own.is_final(self.reading);
        let known = self.results.shown_answer().into_iter().chain(self.results.answers.iter().rev()).find(is_final);
        if goes_on && let Some(known) = known {
            let (values, count) = (self.results.values.clone(), self.results.count.clone());
            self.results = Results { values, count, is_running: true, ..self.results.showing(known) };
            return Ok(());
        }
        let start = match &given {
            Some(given) => self.start_at(given.to_vec(), &self.results.pins),
            None if goes_on => self.start_at(self.best_known(&goals), &self.results.pins),
            None => Start::default(),
        };
        let is_solution = |given: &Arc<Assignment>| {
            given.iter().copied().collect::<Option<Vec<_>>>().is_some_and(|values| goals.costs(&values).is_some())
        };
        self.begin(Source::Solve);
        if self.reading.later_objectives.is_pareto {
            self.find_front(&goals, &start)?;
        } else {
            let ranked = self.with_means(&Results::show, |means| goals.solve(&start, means))?;
            self.results.show(ranked);
        }
        if let Some(outcome) = &mut self.results.outcome
            && given.is_some_and(|given| !is_solution(&given))
        {
            outcome.remarks.push("The start is not a whole solution of this model, so it served as a hint.".to_owned());
        }
        self.explain_refutation(depth)
    }

    fn start_at(&self, values: Assignment, pins: &[Pin]) -> Start {
        Start { values, bound: self.results.known_bound(self.reading, pins) }
    }

    /// The best answer that is a solution now, or else the last as a hint.
    fn best_known(&self, goals: &Goals) -> Assignment {
        let valid = self.results.answers.iter().rev().filter_map(|own| Some((goals.costs(own.values())?, own)));
        let best = valid.min_by(|a, b| a.0.cmp(&b.0)).and_then(|(_, answer)| answer.baseline());
        best.or_else(|| self.results.point_of_departure(self.reading)).map_or(Vec::new(), |own| own.values.clone())
    }

    fn find_front(&mut self, goals: &Goals, start: &Start) -> Result<(), RequestError> {
        let known = self.results.front().into_iter().map(|answer| answer.ranked.clone()).collect();
        let mut growing = self.results.clone();
        let mut show = |points: &[Ranked]| {
            growing.show_front(points, Source::Front);
            (self.progress)(&format!("the front: {}", counted(points.len(), "point")));
            (self.publish)(&growing);
        };
        match self.with_means(&Results::show, |means| goals.front(known, start, means, &mut show))? {
            Ok(Front { points, is_complete }) => {
                self.results.show_front(&points, if is_complete { Source::CompleteFront } else { Source::Front });
            }
            Err(without_solution) => self.results.show(*without_solution),
        }
        Ok(())
    }

    pub(super) fn solve_nearest(&mut self, depth: Depth) -> Result<(), RequestError> {
        let Some(baseline) = self.results.baseline.clone() else { return self.solve(depth) };
        let goals = self.goals(&self.results.pins).near(&baseline.values);
        let values = self.results.start.take().map_or_else(|| baseline.values.clone(), |given| given.to_vec());
        let start = self.start_at(values, &self.results.pins);
        self.begin(Source::Nearest);
        self.results.baseline = Some(baseline);
        let ranked = self.with_means(&Results::show, |means| goals.solve(&start, means))?;
        self.results.show(ranked);
        self.explain_refutation(depth)
    }

    fn explain_refutation(&mut self, depth: Depth) -> Result<(), RequestError> {
        let Some(mut outcome) = self.results.outcome.take() else { return Ok(()) };
        if outcome.status == Status::Unsat && outcome.is_unchecked && depth > Depth::Verdict {
            outcome = self.second_opinion(outcome)?;
        }
        let core = self.core_of(&mut outcome);
        self.results.outcome = Some(outcome);
        if let Some(conflict) = core {
            let start = Explanation { conflict, pins: self.results.pins.clone(), ..Explanation::default() };
            // Whoever names a solver wants to see its own refutation.
            let is_named = !["auto", "all"].contains(&self.request.solver.as_str());
            let choice = if is_named { Choice::ThisConflict } else { Choice::AnyConflict };
            self.explain(start, depth, choice, |results| &mut results.explanation);
        }
        Ok(())
    }

    /// It leaves `outcome` only the constraints that are written.
    fn core_of(&self, outcome: &mut Outcome) -> Option<Conflict> {
        outcome.conflict.retain(|id| id.index() < self.reading.model.constraints.len());
        let is_refuted = outcome.is_refuted();
        is_refuted.then(|| Conflict { constraints: outcome.conflict.clone(), is_minimal: false })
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

    /// Where there is a solution, it answers with the nearest.
    pub(super) fn why(&mut self, pin: Pin) -> Result<(), RequestError> {
        let pins = [&self.results.pins[..], &[pin]].concat();
        let (goals, values) = match self.results.solution().map(|solution| Baseline::of(solution, None).values) {
            Some(values) => (self.goals(&pins).near(&values), values),
            None => (self.goals(&pins), Vec::new()),
        };
        let start = self.start_at(values, &pins);
        let show = |results: &mut Results, Ranked { outcome, levels }| {
            results.question = Some(Question { pin, outcome, levels, explanation: None })
        };
        let mut ranked = self.with_means(&show, |means| goals.solve(&start, means))?;
        let core = self.core_of(&mut ranked.outcome);
        show(&mut self.results, ranked);
        fn place(results: &mut Results) -> &mut Option<Explanation> {
            match &mut results.question {
                Some(question) => &mut question.explanation,
                None => &mut results.explanation,
            }
        }
        if let Some(conflict) = core {
            let start = Explanation { conflict, pins, ..Explanation::default() };
            self.explain(start, Depth::Quick, Choice::AnyConflict, place);
        }
        Ok(())
    }

    pub(super) fn next_solution(&mut self, shown: Option<Vec<Value>>) -> Result<(), RequestError> {
        let Some(shown) = shown else { return self.solve(Depth::Quick) };
        let seen = self.results.earlier_solutions.iter().cloned().chain([shown]).unique().collect_vec();
        let goals = self.goals(&self.results.pins).other_than(&seen);
        let start = self.start_at(Vec::new(), &self.results.pins);
        let ranked = self.with_means(&|_, _| {}, |means| goals.solve(&start, means))?;
        let outcome = &ranked.outcome;
        self.results.notice = Some(match outcome.status {
            Status::Unsat if outcome.is_unchecked => Notice::SaidToBeLastSolution { solver: outcome.solver.clone() },
            Status::Unsat => Notice::LastSolution { count: seen.len() },
            Status::Sat | Status::Optimal => {
                Notice::Solution { number: seen.len() + 1, objective: outcome.objective() }
            }
            Status::Unknown | Status::Unsupported => Notice::NoSolutionInTime,
        });
        if outcome.solution.is_some() {
            self.move_on_to(ranked);
            self.results.earlier_solutions = seen;
        }
        Ok(())
    }

    fn move_on_to(&mut self, ranked: Ranked) {
        let results = &mut self.results;
        if let Some(earlier) = results.outcome.as_ref().filter(|own| own.status == Status::Optimal) {
            results.optimum = if earlier.is_unchecked { None } else { earlier.objective() };
        }
        results.keep_answer();
        results.baseline = results.shown_answer().and_then(|answer| answer.baseline());
        results.source = Source::Next;
        results.show(ranked);
        results.keep_answer();
    }

    /// Each gets an equal share of the time that is left. The first stays in view.
    pub(super) fn alternatives(&mut self, count: usize) -> Result<(), RequestError> {
        if self.results.solution().is_none() {
            let budget = self.budget.with_time_share(if count > 1 { 0.5 } else { 1.0 });
            let mut first =
                Runner { request: self.request.clone(), budget: &budget, results: self.results.clone(), ..*self };
            first.solve(Depth::Quick)?;
            self.results = first.results;
            self.results.keep_answer();
        }
        let Some(first) = self.results.solution() else { return Ok(()) };
        let (mut found, mut is_complete) = (vec![first.values.clone()], false);
        let mut others = self.results.clone();
        let count = count.min(crate::limits::LISTED_VALUES / found[0].len().max(1));
        while found.len() < count && !self.budget.is_spent() {
            (self.progress)(&format!("alternative {} of {count}", found.len() + 1));
            let goals = self.goals(&self.results.pins).far_from(&found);
            let start = self.start_at(Vec::new(), &self.results.pins);
            let share = self.budget.with_time_share(1.0 / (count - found.len()) as f64);
            let within = |budget| goals.solve(&start, Means { request: &self.request, budget, observer: &|_, _| {} });
            let mut ranked = within(&share)?;
            if ranked.outcome.status == Status::Unknown {
                ranked = within(self.budget)?;
            }
            is_complete = ranked.outcome.is_refuted();
            let Some(solution) = &ranked.outcome.solution else { break };
            found.push(solution.values.clone());
            others.source = Source::Alternative;
            others.show(ranked);
            others.keep_answer();
            self.results.answers.clone_from(&others.answers);
            self.results.earlier_solutions.clone_from(&found);
            (self.publish)(&self.results);
        }
        let own = self.reading.declarations.own().flat_map(|declared| declared.variables()).collect_vec();
        let distance = |[a, b]: [&Vec<Value>; 2]| own.iter().filter(|own| a[own.index()] != b[own.index()]).count();
        let least_distance = found.iter().array_combinations().map(distance).min().unwrap_or(0);
        self.results.notice = Some(Notice::Alternatives { count: found.len(), least_distance, is_complete });
        self.results.earlier_solutions = found;
        Ok(())
    }
}
