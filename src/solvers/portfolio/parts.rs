//! The entrant that solves the parts of an optimisation apart, and adds up their solutions and their bounds. It goes
//! round the parts that are still open, with more work each time.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::engine::OutOfBudget;
use crate::model::{Model, Value};
use crate::reformulate::{Note, Split};
use crate::solvers::contract::refuted_by_all;
use crate::solvers::contract::{
    Context, Outcome, Request, Solution, Solver, Started, Statistics, Status, Step, Unable,
};

/// For each part in the first round, and how many times more in each later one. A run cannot be resumed.
const FIRST_WORK: u64 = 2_000_000;
const GROWTH: u64 = 4;
/// For setting up a run, beside the work that it counts.
const RUN_WORK: u64 = 50_000;

pub type Solve = fn(&Model, &Request, &Budget) -> Outcome;

/// A part, with values for the variables of the separator that it has.
struct Job {
    part: usize,
    facts: Vec<(usize, Value)>,
    /// For its next run.
    work: u64,
    best: Option<Solution>,
    bound: Option<Value>,
    is_refuted: bool,
}

struct Parts<'a> {
    model: &'a Model,
    split: Split,
    solve: Solve,
    budget: Budget,
    seed: u64,
    jobs: Vec<Job>,
    /// For each assignment of the separator, the job of each part.
    cases: Vec<Vec<usize>>,
    open: VecDeque<usize>,
    /// The objective to beat.
    best: Option<Value>,
    work: u64,
    statistics: Statistics,
}

pub fn start<'a>(context: &Context<'a>, solve: &Solve) -> Started<'a> {
    let model = context.problem.model;
    let (Some(split), work) = Split::of(model, &context.budget) else { return Ok(Box::new(Unable(""))) };
    let (mut jobs, mut numbers, mut cases) = (Vec::new(), FxHashMap::default(), Vec::new());
    for case in split.cases() {
        let job = |(part, facts): (usize, Vec<_>)| {
            *numbers.entry((part, facts.clone())).or_insert_with(|| {
                jobs.push(Job { part, facts, work: FIRST_WORK, best: None, bound: None, is_refuted: false });
                jobs.len() - 1
            })
        };
        cases.push(split.parts.iter().map(|part| split.facts(part, &case)).enumerate().map(job).collect());
    }
    let (open, budget, statistics) = ((0..jobs.len()).collect(), context.budget.clone(), Statistics::default());
    let (solve, seed) = (*solve, context.seed);
    Ok(Box::new(Parts { model, split, solve, budget, seed, jobs, cases, open, best: None, work, statistics }))
}

impl Parts<'_> {
    fn run(&mut self, number: usize) {
        let job = &mut self.jobs[number];
        let request = Request { seed: self.seed, most_work: Some(job.work), ..Request::default() };
        let outcome = (self.solve)(&self.split.parts[job.part].model_with(&job.facts), &request, &self.budget);
        self.work += RUN_WORK + outcome.work;
        self.statistics = [self.statistics, outcome.statistics].into_iter().sum();
        job.work = job.work.saturating_mul(GROWTH);
        job.is_refuted = outcome.status == Status::Unsat;
        job.bound = job.bound.max(outcome.bound);
        job.best = job.best.take().into_iter().chain(outcome.solution).min_by_key(|solution| solution.objective);
        if !job.is_refuted && job.best.as_ref().is_none_or(|best| best.objective != job.bound) {
            self.open.push_back(number);
        }
    }

    fn possible_cases(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.cases.iter().filter(|case| case.iter().all(|&job| !self.jobs[job].is_refuted))
    }

    fn total(&self, case: &[usize], of: impl Fn(&Job) -> Option<Value>) -> Option<Value> {
        case.iter().map(|&job| of(&self.jobs[job])).sum()
    }

    fn beats_best(&self, total: Value) -> bool {
        let objective = self.model.objective.as_ref().zip(self.best);
        objective.is_none_or(|(objective, best)| objective.sense.is_better(self.split.objective(total), best))
    }

    fn better_solution(&self) -> Option<Vec<Value>> {
        let totals =
            self.cases.iter().filter_map(|case| Some((self.total(case, |job| job.best.as_ref()?.objective)?, case)));
        let (_, case) = totals.min_by_key(|found| found.0).filter(|found| self.beats_best(found.0))?;
        let solutions = case.iter().filter_map(|&job| self.jobs[job].best.as_ref());
        Some(self.split.joined(solutions.map(|best| &best.values[..]))).filter(|values| self.model.is_solution(values))
    }
}

impl Solver for Parts<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        if self.open.is_empty() {
            return Ok(Step::GaveUp(String::new()));
        }
        let until = self.work + effort;
        while self.work < until
            && let Some(number) = self.open.pop_front()
        {
            if self.budget.is_spent() {
                return Err(OutOfBudget);
            }
            let is_promising =
                |case: &&Vec<usize>| self.total(case, |job| job.bound).is_none_or(|own| self.beats_best(own));
            let part = self.jobs[number].part;
            if self.cases.len() == 1
                || self.possible_cases().filter(|case| case[part] == number).any(|case| is_promising(&case))
            {
                self.run(number);
            }
        }
        self.work += (self.cases.len() * self.split.parts.len()) as u64;
        if self.possible_cases().next().is_none() {
            return Ok(refuted_by_all(self.model));
        }
        Ok(self.better_solution().map_or(Step::Paused, Step::Found))
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.best = best.objective;
    }

    fn bound(&self) -> Option<Value> {
        let least = self.possible_cases().map(|case| self.total(case, |job| job.bound)).min()??;
        Some(self.split.objective(least))
    }

    fn work(&self) -> u64 {
        self.work
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn note(&self) -> Option<Note> {
        self.bound().map(|_| self.split.note())
    }
}
