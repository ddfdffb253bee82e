//! Every solver, by name.

use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use itertools::Itertools;

use super::history::History;
use super::members::{MEMBERS, Member};
use super::race::race;
use super::{auto, suite};
use crate::budget::Budget;
use crate::model::{Model, Value};
use crate::solvers::contract::{
    Description, External, Observer, Outcome, Problem, Progress, Request, RequestError, START, Settings, Start,
    WorkingFolder,
};
use crate::solvers::improve::solution_like;

/// Every solver, the default first.
pub fn descriptions() -> Vec<&'static Description> {
    [&auto::DESCRIPTION, &suite::DESCRIPTION]
        .into_iter()
        .chain(MEMBERS.iter().map(|member| member.description))
        .collect()
}

/// Runs the requested solver until it has an answer or the budget is spent.
pub fn solve(model: &Model, request: &Request, budget: &Budget, observer: Observer) -> Result<Outcome, RequestError> {
    solve_from(model, request, &Start::default(), budget, observer)
}

/// As [`solve`]. If `start` is a solution, the answer is no worse.
pub fn solve_from(
    model: &Model,
    request: &Request,
    start: &Start,
    budget: &Budget,
    observer: Observer,
) -> Result<Outcome, RequestError> {
    let Some(objective) = &model.objective else { return run(model, request, start, budget, observer) };
    let history = Mutex::new(History::new(&request.solver, objective.sense));
    let mut outcome = run(model, request, start, budget, &|progress| {
        let Progress::Improved { solver, so_far } = progress else { return observer(progress) };
        if let Some(so_far) = history.lock().unwrap_or_else(PoisonError::into_inner).record(solver, so_far) {
            observer(Progress::Improved { solver, so_far });
        }
    })?;
    history.into_inner().unwrap_or_else(PoisonError::into_inner).close(&mut outcome);
    Ok(outcome)
}

fn run(
    model: &Model,
    request: &Request,
    start: &Start,
    budget: &Budget,
    observer: Observer,
) -> Result<Outcome, RequestError> {
    let started = Instant::now();
    let mut problem = Problem::new(model, request, budget);
    problem.known = (first_solution(&problem, &start.values), start.bound);
    if let Some(external) = request.externals.iter().find(|external| external.name == request.solver) {
        let known = race(&problem, START, &[], budget, observer);
        let own = external.run(model, budget, observer);
        return Ok(if known.solution.is_some() { suite::strongest(model, vec![own, known]) } else { own });
    }
    let description = find(&request.solver)?;
    let mut outcome = if let Some(member) = Member::named(description.name) {
        race(&problem, description.name, &member.entrants(&request.settings)?, budget, observer)
    } else if description.name == suite::DESCRIPTION.name {
        suite::run(&problem, observer)?
    } else {
        let entrants = auto::entrants(&problem, &Settings::new(description, &request.settings)?);
        race(&problem, description.name, &entrants, budget, observer)
    };
    outcome.statistics.seconds = started.elapsed().as_secs_f64();
    Ok(outcome)
}

fn first_solution(problem: &Problem, given: &[Option<Value>]) -> Option<Vec<Value>> {
    if given.iter().all(Option::is_none) || !problem.model.is_fully_read() {
        return None;
    }
    let whole = given.iter().copied().collect::<Option<Vec<_>>>();
    whole.filter(|values| problem.model.is_solution(values)).or_else(|| solution_like(problem, given))
}

/// Whether there is such a solver, and it takes these settings.
pub fn check(solver: &str, settings: &[(&str, String)]) -> Result<(), RequestError> {
    Settings::new(find(solver)?, settings).map(drop)
}

pub fn find(name: &str) -> Result<&'static Description, RequestError> {
    descriptions().into_iter().find(|description| description.name == name).ok_or_else(|| {
        let names = descriptions().iter().map(|description| description.name).join(", ");
        RequestError(format!("there is no solver `{name}`: choose one of {names}"))
    })
}

impl External {
    /// Refuses the name of a built-in solver, which the program would otherwise stand in for.
    pub fn new(name: String, command: Vec<String>, folder: WorkingFolder) -> Result<Self, String> {
        if name.trim().is_empty() {
            return Err("a solver needs a name".to_owned());
        }
        if descriptions().iter().any(|built_in| built_in.name.eq_ignore_ascii_case(name.trim())) {
            return Err(format!("`{name}` is the name of a built-in solver: choose another"));
        }
        if command.is_empty() {
            return Err(format!("the command of `{name}` is empty"));
        }
        Ok(Self { name, command, folder })
    }
}
