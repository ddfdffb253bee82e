//! The versions of a model that the entrants of one race work on, and the way between each and the model as written.

use std::sync::OnceLock;

use crate::budget::{Budget, interruptible};
use crate::model::{ConstraintId, Value};
use crate::reformulate::{Note, Reformulation, Rule, expected_work, is_mostly_choices};
use crate::solvers::contract::{Problem, Profile, Solution};

/// Reformulating waits for this much of the race's work, a few milliseconds, so that an easy instance pays nothing.
const FIRST_WAIT: u64 = 900_000;
/// If it would take longer than that, it waits for so many times its own work, unless it is sure to find something.
const WAIT_PER_WORK: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    Written,
    /// With the global constraints that were recognised.
    Recognised,
    /// With its symmetries broken too, which helps a proof and hinders a search around a solution.
    Ordered,
}

pub struct Versions<'a> {
    written: &'a Problem<'a>,
    /// `None` in a race that keeps to the model as written.
    room: Option<&'a OnceLock<Reformulation>>,
    omitted: Option<Rule>,
    recognised: OnceLock<Problem<'a>>,
    ordered: OnceLock<Problem<'a>>,
    due_at: OnceLock<u64>,
}

impl<'a> Versions<'a> {
    pub fn new(written: &'a Problem<'a>, room: Option<&'a OnceLock<Reformulation>>, omitted: Option<Rule>) -> Self {
        Self { written, room, omitted, recognised: OnceLock::new(), ordered: OnceLock::new(), due_at: OnceLock::new() }
    }

    fn reformulation(&self) -> Option<&'a Reformulation> {
        self.room?.get()
    }

    /// Whether it is time to reformulate, after so much work of the race.
    pub fn is_due(&self, work: u64) -> bool {
        let wait = || match expected_work(self.written.model) {
            ..=FIRST_WAIT => FIRST_WAIT,
            longer if is_mostly_choices(self.written.model) => longer,
            longer => WAIT_PER_WORK * longer,
        };
        self.room.is_some() && work >= FIRST_WAIT && work >= *self.due_at.get_or_init(wait)
    }

    /// Gives its work.
    pub fn reformulate(&self, budget: &Budget) -> u64 {
        let Some(room) = self.room else { return 0 };
        interruptible(|| room.get_or_init(|| Reformulation::new(self.written.model, self.omitted, budget)).work)
            .unwrap_or(0)
    }

    /// The nearest to `wanted` that there is by now.
    pub fn nearest(&self, wanted: Version) -> Version {
        match (wanted, self.reformulation()) {
            (Version::Ordered, Some(Reformulation { ordered: Some(_), .. })) => Version::Ordered,
            (Version::Ordered | Version::Recognised, Some(Reformulation { recognised: Some(_), .. })) => {
                Version::Recognised
            }
            _ => Version::Written,
        }
    }

    /// Of a version that there is.
    pub fn problem(&'a self, version: Version) -> &'a Problem<'a> {
        let Problem { request, budget, .. } = self.written;
        let (room, model) = match (version, self.reformulation()) {
            (Version::Recognised, Some(Reformulation { recognised: Some(model), .. })) => (&self.recognised, model),
            (Version::Ordered, Some(Reformulation { ordered: Some(model), .. })) => (&self.ordered, model),
            _ => return self.written,
        };
        room.get_or_init(|| Problem::new(model, request, budget))
    }

    fn behind(&self, version: Version) -> Option<&'a Reformulation> {
        if version == Version::Written { None } else { self.reformulation() }
    }

    pub fn carried_over(&self, version: Version, solution: Solution) -> Solution {
        let values = match self.behind(version) {
            Some(reformulation) if version == Version::Ordered => reformulation.carried_over_in_order(&solution.values),
            Some(reformulation) => reformulation.carried_over(&solution.values),
            None => solution.values,
        };
        Solution { values, ..solution }
    }

    pub fn restored(&self, version: Version, values: Vec<Value>) -> Vec<Value> {
        match self.behind(version) {
            Some(reformulation) => reformulation.restored(values),
            None => values,
        }
    }

    pub fn written_conflict(&self, version: Version, conflict: Vec<ConstraintId>) -> Vec<ConstraintId> {
        match self.behind(version) {
            // A symmetry is one of the whole model.
            Some(_) if version == Version::Ordered => self.written.model.constraint_ids().collect(),
            Some(reformulation) => reformulation.constraints_behind(&conflict),
            None => conflict,
        }
    }

    pub fn written_profile(&self, version: Version, mut profile: Profile) -> Profile {
        let Some(reformulation) = self.behind(version) else { return profile };
        for site in &mut profile.sites {
            (site.constraints, site.variables) = reformulation.sources(&site.constraints, &site.variables);
        }
        profile.sites.retain(|site| site.is_objective || !site.constraints.is_empty());
        profile
    }

    pub fn notes(&self) -> Vec<Note> {
        self.reformulation().map_or_else(Vec::new, |reformulation| reformulation.notes.clone())
    }
}
