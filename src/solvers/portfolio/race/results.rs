//! What a race does with the solutions, bounds and proofs of its entrants.

use itertools::Itertools;

use super::{Race, Standing};
use crate::model::{ConstraintId, Objective, Sense, Value};
use crate::solvers::contract::{Findings, Nogood, Progress, Solution, Status};

const NOGOODS_PER_VARIABLE: usize = 5;

impl Race<'_> {
    pub(super) fn accept(&self, name: &str, values: Vec<Value>, findings: &dyn Fn() -> Findings) {
        let model = self.problem.model;
        let solution = Solution { objective: model.objective.as_ref().and_then(|o| o.value(&values)), values };
        let mut standing = self.standing();
        let to_beat = standing.outcome.solution.as_ref().and_then(|best| best.objective);
        let improves = |sense: Sense| solution.objective.zip(to_beat).is_none_or(|(a, b)| sense.is_better(a, b));
        if standing.is_over || !model.objective.as_ref().is_none_or(|objective| improves(objective.sense)) {
            return;
        }
        standing.outcome.solver = name.to_owned();
        if !model.is_fully_read() {
            return self.finish(&mut standing, Findings::default());
        }
        standing.outcome.status = Status::Sat;
        match standing.outcome.solution.insert(solution).objective {
            Some(_) if self.problem.request.stops_at_first_solution => self.finish(&mut standing, Findings::default()),
            Some(_) => self.announce(&mut standing, name),
            None => self.finish(&mut standing, findings()),
        }
    }

    /// `bound` holds for the solutions that beat `to_beat`.
    pub(super) fn accept_bound(&self, name: &str, bound: Value, to_beat: Option<Value>) {
        let model = self.problem.model;
        let Some(objective) = &model.objective else { return };
        if !model.is_fully_read() {
            return;
        }
        let bound = to_beat.filter(|&known| objective.sense.is_better(known, bound)).unwrap_or(bound);
        let mut standing = self.standing();
        if standing.is_over || standing.outcome.bound.is_some_and(|known| !objective.sense.is_better(known, bound)) {
            return;
        }
        if standing.outcome.objective().is_some_and(|best| objective.sense.is_better(best, bound)) {
            return standing.outcome.remarks.push(denial(name));
        }
        standing.outcome.bound = Some(bound);
        self.announce(&mut standing, name);
    }

    /// A solution that meets the bound ends the race.
    fn announce(&self, standing: &mut Standing, name: &str) {
        (self.observer)(Progress::Improved { solver: name, so_far: &standing.outcome });
        if standing.outcome.bound == standing.outcome.objective() {
            standing.outcome.status = Status::Optimal;
            standing.outcome.solver = name.to_owned();
            self.finish(standing, Findings::default());
        }
    }

    pub(super) fn accept_proof(
        &self,
        name: &str,
        conflict: Vec<ConstraintId>,
        findings: &dyn Fn() -> Findings,
        bound: Option<Value>,
    ) {
        let mut standing = self.standing();
        if standing.is_over {
            return;
        }
        let mut findings = findings();
        let outcome = &mut standing.outcome;
        if outcome.solution.as_ref().is_some_and(|best| best.objective != bound) {
            outcome.remarks.push(denial(name));
        } else if outcome.solution.is_some() {
            outcome.status = Status::Optimal;
            outcome.bound = bound;
            findings.nogoods.clear();
        } else {
            outcome.bound = None;
            // Where the total cost is bounded, every cost counts against that bound.
            let model = self.problem.model;
            let is_bounded = model.objective.as_ref().is_some_and(Objective::may_forbid);
            let costs = model.constraint_ids().filter(|&id| is_bounded && model.constraint(id).cost().is_some());
            outcome.status = Status::Unsat;
            outcome.conflict = conflict.into_iter().merge(costs).dedup().collect();
        }
        outcome.solver = name.to_owned();
        self.finish(&mut standing, findings);
    }

    fn finish(&self, standing: &mut Standing, findings: Findings) {
        self.budget.cancel();
        standing.is_over = true;
        standing.outcome.remarks.extend(findings.remarks);
        standing.outcome.nogoods = self.wanted(findings.nogoods);
        standing.outcome.value_sets = findings.value_sets;
    }

    pub(super) fn wanted(&self, mut nogoods: Vec<Nogood>) -> Vec<Nogood> {
        let declared = self.problem.model.variables.len();
        nogoods.retain(|nogood| nogood.literals.iter().all(|literal| literal.variable.index() < declared));
        nogoods.sort_by_key(|nogood| nogood.literals.len());
        nogoods.dedup();
        if self.problem.request.keeps_all_nogoods { nogoods } else { shortest_nogoods(nogoods, declared) }
    }
}

fn denial(name: &str) -> String {
    format!("{name} denies a solution that exists. This is a bug in xcsp-ls.")
}

/// Keeps a nogood if it is among the few shortest of one of its variables. The shortest come first.
fn shortest_nogoods(nogoods: Vec<Nogood>, variable_count: usize) -> Vec<Nogood> {
    let mut kept = vec![0; variable_count];
    let is_wanted = |nogood: &Nogood| {
        let is_wanted = nogood.literals.iter().any(|literal| kept[literal.variable.index()] < NOGOODS_PER_VARIABLE);
        for literal in &nogood.literals {
            kept[literal.variable.index()] += usize::from(is_wanted);
        }
        is_wanted
    };
    nogoods.into_iter().filter(is_wanted).collect()
}
