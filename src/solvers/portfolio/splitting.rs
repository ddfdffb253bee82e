//! One proof by `mac` on several threads. A search that expects to end hands half of what it has left to an idle one, with
//! its nogoods. The proof is complete when every part is refuted.

use std::time::Duration;

use super::driven::mac_driver;
use crate::budget::Budget;
use crate::engine::OutOfBudget;
use crate::model::Value;
use crate::solvers::contract::{
    Context, Findings, Part, Problem, Profile, Solution, Solver, Started, Statistics, Step, refuted_by_all,
};
use crate::solvers::methods::mac::{self, Mac};

/// A search splits after this much work on its part, some hundredths of a second, plus so many times that of building it.
const LEAST_WORK: u64 = if cfg!(test) { 2_000 } else { 15_000_000 };
const WORK_PER_BUILDING: u64 = 10;
/// It must forecast an end within so many times its work.
const REACH: u64 = 30;

#[derive(Clone, Copy)]
pub struct Role {
    pub options: mac::Options,
    /// It starts with the whole problem. The others start idle.
    pub is_first: bool,
}

struct Splitting<'a> {
    problem: &'a Problem<'a>,
    budget: Budget,
    seed: u64,
    options: mac::Options,
    has_part: bool,
    /// With the work after which it may split.
    search: Option<(Mac, u64)>,
    /// Its search has all the solutions, so what it finds holds for the model.
    is_whole: bool,
    best: Option<Solution>,
    /// It saw that all parts are refuted. It says so a turn later, when it knows of every solution that they had.
    has_seen_end: bool,
    /// Of the parts that it has finished.
    past_work: u64,
    past_statistics: Statistics,
}

pub fn start<'a>(context: &Context<'a>, role: &Role) -> Started<'a> {
    let mut splitting = Splitting {
        problem: context.problem,
        budget: context.budget.clone(),
        seed: context.seed,
        options: role.options,
        has_part: false,
        search: None,
        is_whole: role.is_first,
        best: None,
        has_seen_end: false,
        past_work: 0,
        past_statistics: Statistics::default(),
    };
    if role.is_first {
        splitting.begin(Vec::new())?;
    } else {
        context.problem.split.parts().idle += 1;
    }
    Ok(Box::new(splitting))
}

impl Splitting<'_> {
    fn begin(&mut self, part: Part) -> Result<(), OutOfBudget> {
        let context = Context { problem: self.problem, budget: self.budget.clone(), seed: self.seed };
        self.has_part = true;
        let mut search = Mac::new(&context, &self.options, mac_driver(&self.options))?;
        search.keep_to(part);
        if let Some(best) = &self.best {
            search.require_better_than(best);
        }
        let splits_at = LEAST_WORK + WORK_PER_BUILDING * search.work();
        self.search = Some((search, splits_at));
        Ok(())
    }

    fn wait(&mut self) -> Result<Step, OutOfBudget> {
        if self.has_seen_end {
            return Ok(refuted_by_all(self.problem.model));
        }
        let mut parts = self.problem.split.parts();
        self.has_seen_end = parts.are_all_refuted();
        let Some(part) = parts.open.pop() else {
            let is_abandoned = parts.is_abandoned;
            drop(parts);
            // Its thread has nothing else to do.
            std::thread::sleep(Duration::from_micros(200));
            return Ok(if is_abandoned { Step::GaveUp(String::new()) } else { Step::Paused });
        };
        parts.idle -= 1;
        drop(parts);
        self.begin(part).map(|()| Step::Paused)
    }

    fn split_if_wanted(&mut self) {
        let Some((search, splits_at)) = &mut self.search else { return };
        let is_near = search.forecast().is_some_and(|forecast| !self.is_whole || forecast / REACH < search.work());
        let mut parts = self.problem.split.parts();
        if is_near && search.work() > *splits_at && parts.idle > parts.open.len() {
            *splits_at = search.work() + LEAST_WORK;
            if let Some(part) = search.give_half() {
                parts.open.push(part);
                parts.given += 1;
                self.is_whole = false;
            }
        }
    }

    fn whole(&self) -> Option<&Mac> {
        if self.is_whole { self.search.as_ref().map(|search| &search.0) } else { None }
    }
}

impl Drop for Splitting<'_> {
    fn drop(&mut self) {
        self.problem.split.parts().is_abandoned |= self.has_part;
    }
}

impl Solver for Splitting<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        self.split_if_wanted();
        let Some((search, _)) = &mut self.search else { return self.wait() };
        let step = search.advance(effort)?;
        if self.is_whole || !matches!(step, Step::Refuted(_)) {
            return Ok(step);
        }
        (self.past_work, self.past_statistics) = (self.work(), self.statistics());
        (self.search, self.has_part) = (None, false);
        let mut parts = self.problem.split.parts();
        parts.refuted += 1;
        parts.idle += 1;
        self.has_seen_end = parts.are_all_refuted();
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.best = Some(best.clone());
        if let Some((search, _)) = &mut self.search {
            search.require_better_than(best);
        }
    }

    fn is_idle(&self) -> bool {
        let parts = self.problem.split.parts();
        !self.has_part && parts.open.is_empty() && !parts.are_all_refuted()
    }

    fn bound(&self) -> Option<Value> {
        self.whole()?.bound()
    }

    fn forecast(&self) -> Option<u64> {
        self.search.as_ref()?.0.forecast()
    }

    fn work(&self) -> u64 {
        self.past_work + self.search.as_ref().map_or(0, |search| search.0.work())
    }

    fn statistics(&self) -> Statistics {
        self.search.iter().map(|search| search.0.statistics()).chain([self.past_statistics]).sum()
    }

    fn profile(&self) -> Profile {
        self.search.as_ref().map(|search| search.0.profile()).unwrap_or_default()
    }

    fn findings(&self) -> Findings {
        self.whole().map(Solver::findings).unwrap_or_default()
    }
}
