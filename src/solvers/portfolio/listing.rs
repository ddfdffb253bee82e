//! Lists solutions: within one search where they come easily, and with the portfolio's help where they do not.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::registry::solve;
use crate::budget::{Budget, interruptible};
use crate::engine::{Engine, OutOfBudget};
use crate::limits;
use crate::model::{Model, Value};
use crate::solvers::contract::{Outcome, Problem, Request, Solution, Status, Step};
use crate::solvers::search::Walk;

/// The work that the walk may do without a new solution before the portfolio gets a turn: some tens of milliseconds.
const LEAST_PATIENCE: u64 = 10_000_000;

#[derive(Clone, Debug)]
pub struct Listing {
    /// With an objective, the best first.
    pub solutions: Vec<Solution>,
    pub end: ListEnd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListEnd {
    /// It is proved that there is no other.
    Complete,
    /// It has as many as were asked for.
    Enough,
    OutOfBudget,
    /// It has reached [`limits::LISTED_VALUES`].
    TooLong,
}

struct Lister<'a> {
    problem: Problem<'a>,
    found: IndexSet<Solution, FxBuildHasher>,
    most: usize,
    patience: u64,
}

/// Up to `most` solutions, of which the first is that of `first`.
pub fn list(model: &Model, first: &Outcome, most: usize, request: &Request, budget: &Budget) -> Listing {
    list_with_patience(model, first, most, request, budget, LEAST_PATIENCE.max(first.work))
}

pub fn list_with_patience(
    model: &Model,
    first: &Outcome,
    most: usize,
    request: &Request,
    budget: &Budget,
    patience: u64,
) -> Listing {
    let Some(solution) = &first.solution else {
        let is_refuted = first.is_refuted();
        return Listing {
            solutions: Vec::new(),
            end: if is_refuted { ListEnd::Complete } else { ListEnd::OutOfBudget },
        };
    };
    let request = Request { threads: request.threads, seed: request.seed, ..Request::default() };
    let room = (limits::LISTED_VALUES / model.variables.len().max(1)).max(2);
    let mut lister = Lister {
        problem: Problem::new(model, &request, budget),
        found: IndexSet::from_iter([solution.clone()]),
        most: most.clamp(1, room),
        patience,
    };
    let end = match interruptible(|| lister.run(solution)).flatten() {
        Ok(ListEnd::Complete) => ListEnd::Complete,
        _ if lister.found.len() >= most => ListEnd::Enough,
        Ok(_) => ListEnd::TooLong,
        Err(OutOfBudget) => ListEnd::OutOfBudget,
    };
    let mut solutions: Vec<_> = lister.found.into_iter().collect();
    if let Some(objective) = &model.objective {
        // The first stays, since it is the answer of the solver that was asked.
        let sign = objective.sense.sign();
        solutions[1..].sort_by_key(|solution| solution.objective.map(|value| sign * value));
    }
    Listing { solutions, end }
}

impl Lister<'_> {
    /// Once the list is full, the walk and the portfolio get one more turn each to prove that it is complete.
    fn run(&mut self, first: &Solution) -> Result<ListEnd, OutOfBudget> {
        let (mut walk, mut level) = (self.walk_from(first)?, first.objective);
        loop {
            let is_walked = match self.walk_on(&mut walk)? {
                Step::Refuted(_) if level.is_none() => return Ok(ListEnd::Complete),
                Step::Found(_) => return Ok(ListEnd::Enough),
                step => matches!(step, Step::Refuted(_)),
            };
            let is_full = self.found.len() == self.most;
            let outcome = self.solve_the_rest((is_full || !is_walked).then_some(self.patience), is_full);
            let is_next_best = outcome.status == Status::Optimal || outcome.objective() == level;
            match outcome.solution {
                None if outcome.status == Status::Unsat => return Ok(ListEnd::Complete),
                _ if is_full => return Ok(ListEnd::Enough),
                Some(solution) if is_next_best => {
                    if solution.objective != level {
                        walk = self.walk_from(&solution)?;
                        level = solution.objective;
                    }
                    self.found.insert(solution);
                }
                unproved if is_walked || self.problem.budget.is_spent() => {
                    self.found.extend(unproved);
                    return Err(OutOfBudget);
                }
                _ => self.patience = self.patience.saturating_mul(2),
            }
        }
    }

    fn walk_from(&self, start: &Solution) -> Result<Walk, OutOfBudget> {
        let engine = Engine::new(&self.problem.strengthened_network()?, self.problem.budget)?;
        Ok(Walk::new(engine, start, self.problem.budget))
    }

    /// Until it pauses or ends, or finds a solution for which there is no room.
    fn walk_on(&mut self, walk: &mut Walk) -> Result<Step, OutOfBudget> {
        let model = self.problem.model;
        loop {
            let step = walk.advance(self.patience)?;
            let Step::Found(values) = step else { return Ok(step) };
            if self.problem.budget.is_spent() {
                return Err(OutOfBudget);
            }
            if !model.is_solution(&values) {
                continue;
            }
            let objective = model.objective.as_ref().and_then(|objective| objective.value(&values));
            let solution = Solution { values, objective };
            if self.found.len() < self.most {
                self.found.insert(solution);
            } else if !self.found.contains(&solution) {
                return Ok(Step::Found(solution.values));
            }
        }
    }

    fn solve_the_rest(&self, most_work: Option<u64>, stops_at_first_solution: bool) -> Outcome {
        let known: Vec<Value> = self.found.iter().flat_map(|solution| &solution.values).copied().collect();
        let rest = self.problem.model.clone().excluding(known);
        let request = Request { most_work, stops_at_first_solution, ..self.problem.request.clone() };
        solve(&rest, &request, self.problem.budget, &|_| {}).unwrap_or_else(|_| Outcome::unknown(&request.solver))
    }
}
