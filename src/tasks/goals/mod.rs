//! Several aims, one after another: the least penalty, the fewest changes, the greatest distance, and each objective.
//!
//! A solver has one objective. So each level is a run of its own, which starts from the solution of the level before
//! and may not undo what that has reached.

mod front;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub use front::Front;

use super::terms::{Wish, model_under, wished_parts};
use crate::budget::Budget;
use crate::explain::Pin;
use crate::model::{
    Aggregate, Assignment, Constraint, Domain, Expression, Model, Objective, ObjectiveForm, Operator, Relation, Sense,
    Value, Variable, VariableId, VariableKind,
};
use crate::reader::Reading;
use crate::solvers::{self, Outcome, Progress, Request, RequestError, Solution, Start, Status};

/// Of the time that is left, for a level that others follow. It takes longer only while it has no solution.
const LEVEL_SHARE: f64 = 0.6;
/// For the distance of an alternative, about half a second. Nobody needs the proof that none is further away.
const ALTERNATIVE_WORK: u64 = 100_000_000;
const ALTERNATIVE_OBJECTIVE_WORK: u64 = 4 * ALTERNATIVE_WORK;

/// The store keeps these names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Aim {
    Penalty,
    Changes,
    Distance,
    /// By its position among the instance's.
    Objective(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Level {
    pub aim: Aim,
    pub value: Value,
    /// No solution is as good on the levels before and better on this one, and they are proved too.
    pub is_proved: bool,
}

/// The status and the bound of `outcome` speak of the instance's own objectives, whatever came before them.
#[derive(Clone, Debug)]
pub struct Ranked {
    pub outcome: Outcome,
    /// Empty if there was no aim but one objective.
    pub levels: Vec<Level>,
}

/// What a search runs with.
#[derive(Clone, Copy)]
pub struct Means<'a> {
    pub request: &'a Request,
    pub budget: &'a Budget,
    pub observer: &'a (dyn Fn(Progress<'_>, &[Level]) + Sync),
}

#[derive(Clone)]
pub struct Goals<'a> {
    reading: &'a Reading,
    /// After the declared variables it has a flag for each wish, which is 1 if that is broken.
    model: Cow<'a, Model>,
    /// Each with the position in `model` of the constraint that lets it be broken.
    wished: Vec<(Constraint, usize)>,
    levels: Vec<(Aim, Objective)>,
    /// Some solutions were ruled out, so its proofs are none for the model.
    is_partial: bool,
}

/// The total cost of a weighted instance cannot be held to its bound while something else is optimised.
pub fn can_rank(model: &Model) -> bool {
    !matches!(model.objective, Some(Objective { form: ObjectiveForm::TotalCost { .. }, .. }))
}

fn least_sum(list: Vec<Expression>, coefficients: Vec<Expression>) -> Objective {
    let form = if list.is_empty() {
        ObjectiveForm::Expression(0.into())
    } else {
        ObjectiveForm::List { aggregate: Aggregate::Sum, list, coefficients }
    };
    Objective { sense: Sense::Minimize, form }
}

impl<'a> Goals<'a> {
    pub fn new(reading: &'a Reading, pins: &[Pin], wishes: &[Wish]) -> Self {
        let mut model = model_under(&reading.model, pins, wishes);
        let (mut wished, mut flags, mut weights) = (Vec::new(), Vec::new(), Vec::new());
        for (part, weight) in wished_parts(&reading.model, wishes) {
            let model = model.to_mut();
            let (flag, name) = (VariableId(model.variables.len() as u32), format!("broken_wish_{}", flags.len()));
            model.variables.push(Variable { name, domain: Domain::range(0, 1), kind: VariableKind::Integer });
            model.constraints.push(excused(&part.constraint, flag));
            wished.push((part.constraint, model.constraints.len() - 1));
            flags.push(flag.into());
            weights.push(weight.into());
        }
        let penalty = (!wishes.is_empty()).then(|| (Aim::Penalty, least_sum(flags, weights)));
        let own = reading.objectives().enumerate().map(|(position, own)| (Aim::Objective(position), own.clone()));
        Self { reading, model, wished, levels: penalty.into_iter().chain(own).collect(), is_partial: false }
    }

    /// With the fewest changes to `reference` before the objectives.
    pub fn near(mut self, reference: &[Option<Value>]) -> Self {
        self.add_before_objectives(Aim::Changes, least_sum(self.differences(reference), Vec::new()));
        self
    }

    pub fn other_than(mut self, solutions: &[Vec<Value>]) -> Self {
        let others = Model { variables: self.reading.model.variables.clone(), ..Model::default() };
        self.model.to_mut().constraints.extend(others.excluding(solutions.concat()).constraints);
        Self { is_partial: true, ..self }
    }

    /// As far as can be from the nearest of `solutions`. An objective may then give up half of that distance.
    pub fn far_from(mut self, solutions: &[Vec<Value>]) -> Self {
        let differences = |values: &Vec<Value>| self.differences(&values.iter().copied().map(Some).collect_vec());
        let all = solutions.iter().map(differences).collect_vec();
        if all.first().is_some_and(|terms| !terms.is_empty()) {
            let list = all.into_iter().map(|terms| Expression::call(Operator::Add, terms)).collect();
            let form = ObjectiveForm::List { aggregate: Aggregate::Minimum, list, coefficients: Vec::new() };
            self.add_before_objectives(Aim::Distance, Objective { sense: Sense::Maximize, form });
        }
        self.other_than(solutions)
    }

    /// For each of the author's variables that has a value there, whether it takes another.
    fn differences(&self, reference: &[Option<Value>]) -> Vec<Expression> {
        let given = self.reading.model.variable_ids().zip(reference).filter_map(|(id, &value)| Some((id, value?)));
        let own = given.filter(|&(id, _)| !self.reading.declarations.is_auxiliary(id));
        own.map(|(id, value)| Expression::compare(id.into(), Relation::NotEqual, value.into())).collect()
    }

    fn add_before_objectives(&mut self, aim: Aim, objective: Objective) {
        if can_rank(&self.reading.model) {
            let position = self.levels.iter().take_while(|level| !matches!(level.0, Aim::Objective(_))).count();
            self.levels.insert(position, (aim, objective));
        }
    }

    /// With the flags of the wishes.
    fn completed(&self, values: &[Value]) -> Vec<Value> {
        let declared = &values[..self.reading.model.variables.len()];
        let flags = self.wished.iter().map(|(wish, _)| Value::from(!wish.is_satisfied(declared)));
        declared.iter().copied().chain(flags).collect()
    }

    /// A solution's value on each level, with the sign that makes the least the best. `None` if it is no solution.
    pub fn costs(&self, values: &[Value]) -> Option<Vec<Value>> {
        let values = self.completed(values);
        let cost =
            |(_, objective): &(Aim, Objective)| objective.value(&values).map(|value| objective.sense.sign() * value);
        if self.model.is_solution(&values) { self.levels.iter().map(cost).collect() } else { None }
    }

    /// `start` has the declared variables, and its bound is on the first objective.
    pub fn solve(&self, start: &Start, means: Means) -> Result<Ranked, RequestError> {
        if !matches!(self.levels[..], [] | [(Aim::Objective(0), _)]) {
            return self.solve_levels(start, means, [LEVEL_SHARE, 1.0]);
        }
        let observer = |progress: Progress| (means.observer)(progress, &[]);
        let mut outcome = solvers::solve_from(&self.model, means.request, start, means.budget, &observer)?;
        if self.is_partial && outcome.solution.is_some() {
            outcome = self.as_written(outcome, start.bound);
        }
        Ok(Ranked { outcome, levels: Vec::new() })
    }

    /// `shares` are those of a level that others follow, and of the last.
    fn solve_levels(&self, start: &Start, means: Means, shares: [f64; 2]) -> Result<Ranked, RequestError> {
        if !can_rank(&self.reading.model) {
            return Err(RequestError("a weighted instance has its own costs, and takes no wishes".to_owned()));
        }
        let mut model = self.with_defined_objective();
        let mut values = self.start_values(&start.values);
        let (mut best, mut proved, mut most_work) = (None::<Ranked>, 0, means.request.most_work);
        for (position, (aim, objective)) in self.levels.iter().enumerate() {
            model.objective = Some(objective.clone());
            let bound = if *aim == Aim::Objective(0) { start.bound } else { None };
            let rank = |outcome: Outcome, proved| self.ranked(outcome, position, proved, best.as_ref(), start.bound);
            if *aim == Aim::Distance {
                most_work = Some(ALTERNATIVE_WORK);
                if best.is_none() {
                    let request = Request { stops_at_first_solution: true, ..means.request.clone() };
                    let first = solvers::solve(&model, &request, means.budget, &|_| {})?;
                    let Some(solution) = &first.solution else { return Ok(rank(first, 0)) };
                    values = self.start_values(&solution.values.iter().copied().map(Some).collect_vec());
                }
            }
            let share = shares[usize::from(position + 1 == self.levels.len())];
            let (budget, turn) = (means.budget.child(), means.budget.with_time_share(share));
            let has_solution = AtomicBool::new(false);
            let observer = |progress: Progress| {
                match progress {
                    Progress::Improved { solver, so_far } if so_far.solution.is_some() => {
                        has_solution.store(true, Relaxed);
                        let Ranked { outcome, levels } = rank(so_far.clone(), proved);
                        (means.observer)(Progress::Improved { solver, so_far: &outcome }, &levels);
                    }
                    Progress::Searching { .. } => (means.observer)(progress, &[]),
                    Progress::Improved { .. } | Progress::Compared { .. } => {}
                }
                if has_solution.load(Relaxed) && turn.is_spent() {
                    budget.cancel();
                }
            };
            let request = Request { most_work, ..means.request.clone() };
            let outcome = solvers::solve_from(&model, &request, &Start { values, bound }, &budget, &observer)?;
            let Some(reached) = outcome.solution.as_ref().map(|solution| self.completed(&solution.values)) else {
                return Ok(best.clone().unwrap_or_else(|| rank(outcome, 0)));
            };
            proved += usize::from(proved == position && outcome.is_proved_optimal());
            best = Some(rank(outcome, proved));
            match objective.value(&reached) {
                Some(0) if *aim == Aim::Penalty => self.harden(&mut model),
                Some(distance) if *aim == Aim::Distance => {
                    model.constraints.extend(objective.compared(Relation::GreaterOrEqual, (distance + 1) / 2));
                    most_work = Some(ALTERNATIVE_OBJECTIVE_WORK);
                }
                Some(value) => model.constraints.extend(objective.compared(objective.sense.no_worse(), value)),
                None => {}
            }
            values = reached.into_iter().map(Some).collect();
            if means.budget.is_spent() || means.request.stops_at_first_solution {
                break;
            }
        }
        Ok(best.unwrap_or_else(|| Ranked { outcome: Outcome::unknown(&means.request.solver), levels: Vec::new() }))
    }

    /// Once all wishes are met they are rules again, which the solvers reason on far better.
    fn harden(&self, model: &mut Model) {
        for (wish, position) in &self.wished {
            model.constraints[*position] = wish.clone();
        }
        for flag in &mut model.variables[self.reading.model.variables.len()..] {
            flag.domain = Domain::range(0, 0);
        }
    }

    /// An assignment in which the objective has no value is no solution, on the levels before it too.
    fn with_defined_objective(&self) -> Model {
        let mut model = Model::clone(&self.model);
        if let Some(objective) = &self.reading.model.objective {
            objective.for_each_term(&mut |term| {
                if term.may_be_undefined() {
                    let has_value = Expression::compare(term.clone(), Relation::Equal, term.clone());
                    model.constraints.push(Constraint::Intension(has_value.into()));
                }
            });
        }
        model
    }

    fn start_values(&self, given: &[Option<Value>]) -> Assignment {
        let variables = &self.reading.model.variables;
        // Arithmetic is only known to be safe within the domains.
        let inside = given.iter().zip(variables).map(|(value, own)| value.filter(|&value| own.domain.contains(value)));
        match inside.collect::<Option<Vec<_>>>().filter(|values| values.len() == variables.len()) {
            Some(values) => self.completed(&values).into_iter().map(Some).collect(),
            None => given.to_vec(),
        }
    }

    /// From the outcome of the level at `position`, with so many levels proved.
    fn ranked(
        &self,
        own: Outcome,
        position: usize,
        proved: usize,
        before: Option<&Ranked>,
        known: Option<Value>,
    ) -> Ranked {
        let values = own.solution.as_ref().map(|solution| self.completed(&solution.values));
        let level = |(index, (aim, objective)): (usize, &(Aim, Objective))| {
            let value = objective.value(values.as_ref()?)?;
            Some(Level { aim: *aim, value, is_proved: index < proved && !self.is_partial })
        };
        let levels = self.levels.iter().enumerate().filter_map(level).collect_vec();
        let leads = self.levels[0].0 == Aim::Objective(0) && !self.is_partial;
        let (bound, history) = match before {
            _ if !leads => (known, Vec::new()),
            Some(before) if position > 0 => (before.outcome.bound, before.outcome.history.clone()),
            _ => (own.bound, own.history.clone()),
        };
        let statistics = before.map(|before| before.outcome.statistics).into_iter().chain([own.statistics]).sum();
        let solver = match before {
            Some(before) if own.solver == solvers::START => before.outcome.solver.clone(),
            _ => own.solver.clone(),
        };
        let mut outcome = Outcome { history, statistics, solver, ..self.as_written(own, bound) };
        if leads && proved == self.levels.len() {
            outcome.status = Status::Optimal;
        }
        Ranked { outcome, levels }
    }

    /// Without all that holds only for the model that was solved. `bound` is one of the model as written.
    fn as_written(&self, own: Outcome, bound: Option<Value>) -> Outcome {
        let model = &self.reading.model;
        let Some(Solution { mut values, .. }) = own.solution else {
            let Outcome { status, is_unchecked, conflict, statistics, remarks, .. } = own;
            return Outcome { status, is_unchecked, conflict, statistics, remarks, ..Outcome::unknown(&own.solver) };
        };
        values.truncate(model.variables.len());
        let objective = model.objective.as_ref().and_then(|objective| objective.value(&values));
        let is_optimal = bound.is_some() && bound == objective && self.reading.later_objectives.all.is_empty();
        Outcome {
            status: if is_optimal { Status::Optimal } else { Status::Sat },
            solution: Some(Solution { values, objective }),
            bound,
            statistics: own.statistics,
            remarks: own.remarks,
            work: own.work,
            ..Outcome::unknown(&own.solver)
        }
    }
}

/// It holds, or `flag` is 1. A formula stays one, which the engines handle best.
fn excused(constraint: &Constraint, flag: VariableId) -> Constraint {
    let is_broken = Expression::compare(flag.into(), Relation::Equal, 1.into());
    match constraint {
        Constraint::Intension(own) => {
            Constraint::Intension(Expression::call(Operator::Or, [is_broken, own.expanded()]).into())
        }
        other => Constraint::Or(vec![Constraint::Intension(is_broken.into()), other.clone()]),
    }
}
