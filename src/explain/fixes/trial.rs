//! The search for the nearest value of one number at which the instance has a solution.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::candidates::Candidate;
use super::parameter::{changed_constraints, with_parameter, with_range};
use super::{Goal, NumberFix, Subject};
use crate::explain::bound::better_than;
use crate::explain::domains::Side;
use crate::explain::setting::Setting;
use crate::explain::strictness::are_always_true;
use crate::model::{Condition, Constraint, ConstraintId, Domain, MAX_MAGNITUDE, Model, Part, Polarity, Value};
use crate::model::{Expression, Operator, Relation, VariableId};
use crate::reader::{RangeEnd, Reading};
use crate::solvers::{Answer, Request, solve};
use crate::text::{Edit, Source};

/// What the trials share.
pub struct Workbench<'a> {
    setting: &'a Setting<'a>,
    reading: &'a Reading,
    goal: Goal,
    parts: &'a [Part],
    /// Other sets of constraints with no solution. A number that touches none of one set cannot help.
    cores: Vec<Vec<ConstraintId>>,
    /// The sets of constraints that the instance was tried without.
    dropped: BTreeSet<Vec<ConstraintId>>,
    pub work: u64,
}

pub struct Trial {
    candidate: Candidate,
    /// Every change up to this size is refuted.
    too_near: u64,
    /// The nearest value that is proved to do.
    best: Option<NumberFix>,
    is_decided: bool,
}

/// How the values of a number are searched.
enum Method {
    /// It is a variable of this model.
    Parameter(Model),
    /// Moving it this way, by 1 or −1, only ever allows more.
    Outward(Value),
    /// One value at a time, nearest first, in these directions.
    Nearby(&'static [Value]),
}

enum Finding {
    Holds(Value, Vec<Value>),
    Refuted,
    Unknown,
}

/// How far a number that must be tried value by value is moved.
const FARTHEST_NEARBY: u64 = 12;
/// Reading and building, for each byte of the text, in the units of a solver's work.
const WORK_PER_BYTE: u64 = 30;

impl<'a> Workbench<'a> {
    pub fn new(setting: &'a Setting<'a>, reading: &'a Reading, goal: Goal, parts: &'a [Part]) -> Self {
        Self { setting, reading, goal, parts, cores: Vec::new(), dropped: BTreeSet::new(), work: 0 }
    }

    /// The instance with that number changed, as its text then reads.
    fn read_with(&mut self, candidate: &Candidate, value: Value) -> Option<Reading> {
        let text =
            Edit::apply_all(&[Edit::replace(candidate.number.span, value.to_string())], self.reading.source().text());
        self.work += WORK_PER_BYTE * text.len() as u64;
        let changed = Reading::new(Source::new(text), Some(self.reading));
        let is_sound = !changed.has_errors() && changed.model.is_fully_read();
        // A lexicographic objective takes its weights from the domains.
        let has_same_aim = self.goal == Goal::Solution || changed.model.objective == self.reading.model.objective;
        let has_same_variables = changed.model.variables.len() == self.reading.model.variables.len();
        (is_sound && has_same_aim && has_same_variables).then_some(changed)
    }

    fn with_goal(&self, model: &Model) -> Option<Model> {
        match self.goal {
            Goal::Solution => Some(model.restricted_to(model.constraint_ids())),
            Goal::BetterThan(best) => better_than(model, best),
        }
    }

    fn model_with(&mut self, candidate: &Candidate, value: Value) -> Option<Model> {
        let changed = self.read_with(candidate, value)?;
        self.with_goal(&changed.model)
    }

    fn ask(&mut self, model: &Model, work: u64) -> Answer {
        let answer = self.setting.ask(model, work);
        self.work += if matches!(answer, Answer::Unknown) { work } else { work / 8 };
        answer
    }

    /// `core` refutes a model that allows at least what the instance does.
    fn learn(&mut self, mut core: Vec<ConstraintId>) {
        core.retain(|id| id.index() < self.setting.model.constraints.len());
        self.cores.push(core);
    }

    /// Without these constraints there may still be a conflict, which clears all their numbers and many others.
    fn try_without(&mut self, changed: &[ConstraintId], work: u64) {
        if changed.is_empty() || !self.dropped.insert(changed.to_vec()) {
            return;
        }
        let kept = self.setting.model.constraint_ids().filter(|id| changed.binary_search(id).is_err()).collect_vec();
        if let Answer::Refuted(core) = self.ask(&self.setting.model.restricted_to(kept.iter().copied()), work) {
            self.learn(core.iter().map(|id| kept[id.index()]).collect());
        }
    }

    /// Whether the change from the instance to `probed` touches the conflict, and every other that is known.
    fn could_help(&self, probed: &Model, changed: &[ConstraintId]) -> bool {
        if self.setting.model.variables != probed.variables {
            return true;
        }
        let is_changed = |part: &Part| {
            let twins = changed.contains(&part.owner).then(|| probed.parts(part.owner));
            twins.is_some_and(|twins| {
                let twin = twins.iter().find(|twin| twin.path == part.path);
                let narrowed =
                    twin.map(|twin| part.members.as_ref().map_or(twin.clone(), |kept| twin.with_members(kept)));
                narrowed.is_none_or(|twin| twin.constraint != part.constraint)
            })
        };
        self.parts.iter().any(is_changed)
            && self.cores.iter().all(|core| changed.iter().any(|id| core.binary_search(id).is_ok()))
    }

    /// The objective of `solution`, or a better one that is found within so much work.
    fn improved(&mut self, model: &Model, solution: &[Value], work: u64) -> Option<Value> {
        let objective = model.objective.as_ref()?;
        let known = objective.value(solution)?;
        let Request { threads, seed, .. } = *self.setting.request;
        let request = Request { threads, seed, most_work: Some(work), ..Request::default() };
        self.work += work / 2;
        let found =
            solve(model, &request, &self.setting.budget, &|_| {}).ok().and_then(|outcome| outcome.solution?.objective);
        Some(found.filter(|&found| objective.sense.is_better(found, known)).unwrap_or(known))
    }
}

impl Trial {
    pub fn new(candidate: Candidate) -> Self {
        let too_near =
            candidate.least_needed.map_or(0, |needed| needed.abs_diff(candidate.number.value).saturating_sub(1));
        Self { candidate, too_near, best: None, is_decided: false }
    }

    /// Letting a count start below 0 or 1 mends many instances, and is hardly ever what was meant.
    pub fn is_last_resort(&self) -> bool {
        matches!(self.candidate.subject, Subject::Domain { side: Side::Low, .. }) && matches!(self.old(), 0 | 1)
    }

    /// The size of the smallest change that is proved to do.
    fn enough(&self) -> Option<u64> {
        self.best.as_ref().map(|best| best.new.abs_diff(best.old))
    }

    fn old(&self) -> Value {
        self.candidate.number.value
    }

    /// Goes on until a question takes more than `work`. `report` sees each better fix.
    pub fn advance(&mut self, bench: &mut Workbench, work: u64, report: &mut dyn FnMut(NumberFix)) {
        if self.is_decided {
            return;
        }
        let Some((method, changed)) = self.method(bench) else {
            self.is_decided = true;
            return;
        };
        let mut has_guessed = false;
        while let Some(distance) = self.next_distance(&method, bench) {
            let mut finding = self.within(distance, &method, bench, work);
            // A solver often does better with a constant than with a variable.
            if let (Finding::Unknown, None, Some(typical)) = (&finding, &self.best, self.candidate.suspicion.typical)
                && typical != self.old()
                && !std::mem::replace(&mut has_guessed, true)
                && let found @ Finding::Holds(..) = self.at(typical, bench, work)
            {
                finding = found;
            }
            match finding {
                Finding::Holds(value, solution) => {
                    let Some(fix) = self.checked(value, &solution, bench, work) else { break };
                    report(fix.clone());
                    self.best = Some(fix);
                }
                Finding::Refuted => {
                    self.too_near = distance;
                    if self.best.is_none() {
                        bench.try_without(&changed, work);
                        if bench
                            .cores
                            .iter()
                            .any(|core| !changed.is_empty() && changed.iter().all(|id| !core.contains(id)))
                        {
                            break;
                        }
                    }
                }
                Finding::Unknown => return,
            }
        }
        self.is_decided = true;
        if let Some(fix) = self.best.take().filter(|fix| !fix.is_smallest && self.is_smallest(fix.new)) {
            report(NumberFix { is_smallest: true, ..fix });
        }
    }

    fn is_smallest(&self, value: Value) -> bool {
        value.abs_diff(self.old()) <= self.too_near + 1
    }

    /// With the constraints that the number is in. `None` if it cannot help.
    fn method(&self, bench: &mut Workbench) -> Option<(Method, Vec<ConstraintId>)> {
        let (model, old) = (bench.setting.model, self.old());
        let outward = match (&self.candidate.subject, self.candidate.number.end) {
            (Subject::Domain { side: Side::Low, .. }, _) | (_, Some(RangeEnd::Low)) => -1,
            _ => 1,
        };
        let (probe, probed) = [outward, -outward]
            .into_iter()
            .find_map(|step| Some((old + step, bench.model_with(&self.candidate, old + step)?)))?;
        let changed = changed_constraints(model, &probed)?;
        if self.best.is_none() && !bench.could_help(&probed, &changed) {
            return None;
        }
        if let Some(open) = with_parameter(model, &probed, (old, probe)) {
            return Some((Method::Parameter(open), changed));
        }
        let method = match (&self.candidate.subject, self.candidate.number.end) {
            (Subject::Domain { .. }, Some(_)) if changed.is_empty() => Method::Outward(outward),
            (Subject::Domain { .. }, _) => Method::Nearby(if outward > 0 { &[1] } else { &[-1] }),
            (Subject::Part { part, .. }, Some(_)) if allows_its_ranges(&part.constraint) => Method::Outward(outward),
            (Subject::Part { part, section, .. }, None)
                if section == "sizes" && model.member_count(&part.constraint) > 0 =>
            {
                Method::Outward(-1)
            }
            _ => Method::Nearby(&[-1, 1]),
        };
        Some((method, changed))
    }

    /// The next size of change to ask about: growing until there is a fix, and then halving the gap.
    fn next_distance(&self, method: &Method, bench: &Workbench) -> Option<u64> {
        if let Method::Nearby(_) = method {
            let limit = self.enough().map_or(FARTHEST_NEARBY, |enough| (enough - 1).min(FARTHEST_NEARBY));
            return Some(self.too_near + 1).filter(|&distance| distance <= limit);
        }
        if let Some(enough) = self.enough() {
            let gap = enough.checked_sub(self.too_near).filter(|&gap| gap > 1)?;
            return Some(self.too_near + gap / 2);
        }
        let size = self.old().unsigned_abs();
        let (scope, needed) = match &self.candidate.subject {
            Subject::Part { part, .. } => (part.constraint.scope(), None),
            Subject::Domain { variables, .. } => (variables[..1].to_vec(), self.candidate.least_needed),
        };
        let bounds = scope.iter().filter_map(|&variable| bench.setting.model.variable(variable).domain.bounds());
        let reach = bounds.map(|(low, high)| low.unsigned_abs().max(high.unsigned_abs())).max().unwrap_or(0);
        let needed = needed.map_or(0, |needed| needed.abs_diff(self.old()));
        let near = size.max(needed.saturating_mul(2)).max(8);
        // A lost digit takes ten times the number.
        let distances = [needed, near, near.saturating_mul(10).max(reach.saturating_mul(2))];
        let distances = distances.map(|distance| distance.min(MAX_MAGNITUDE as u64 / 4));
        distances.into_iter().find(|&distance| distance > self.too_near)
    }

    fn within(&self, distance: u64, method: &Method, bench: &mut Workbench, work: u64) -> Finding {
        let (old, step) = (self.old(), distance as Value);
        let lowest = if old >= 0 && self.is_amount() { 0 } else { -MAX_MAGNITUDE };
        match method {
            Method::Outward(direction) => self.at((old + direction * step).max(lowest), bench, work),
            Method::Nearby(directions) => {
                let values = directions.iter().map(|direction| old + direction * step).filter(|&value| value >= lowest);
                let mut findings = values.map(|value| self.at(value, bench, work));
                findings.find(|finding| !matches!(finding, Finding::Refuted)).unwrap_or(Finding::Refuted)
            }
            Method::Parameter(open) => {
                let range = Domain::range((old - step).max(lowest), (old + step).min(MAX_MAGNITUDE));
                let refuted = Domain::range(old - self.too_near as Value, old + self.too_near as Value);
                let model = with_range(open, &range.intersection(&refuted.complement()));
                if model.constraints.iter().any(|constraint| model.may_overflow(constraint)) {
                    return Finding::Unknown;
                }
                match bench.ask(&model, work) {
                    Answer::Solution(mut values) => {
                        values.pop().map_or(Finding::Unknown, |value| Finding::Holds(value, values))
                    }
                    Answer::Refuted(_) => Finding::Refuted,
                    Answer::Unknown => Finding::Unknown,
                }
            }
        }
    }

    /// A length, a size or a count, which makes no sense below 0.
    fn is_amount(&self) -> bool {
        match &self.candidate.subject {
            Subject::Part { section, .. } => {
                ["lengths", "heights", "sizes", "weights", "occurs"].contains(&section.as_str())
            }
            Subject::Domain { .. } => false,
        }
    }

    fn at(&self, value: Value, bench: &mut Workbench, work: u64) -> Finding {
        let Some(model) = bench.model_with(&self.candidate, value) else { return Finding::Refuted };
        let solution = match bench.ask(&model, work) {
            Answer::Solution(solution) => solution,
            Answer::Refuted(_) => return Finding::Refuted,
            Answer::Unknown => return Finding::Unknown,
        };
        // A solution may use less of a wider domain than it was given.
        let is_outside =
            |&(variable, value): &(_, Value)| !bench.setting.model.variable(variable).domain.contains(value);
        let outside = model.variable_ids().zip(solution.iter().copied()).filter(is_outside).map(|(_, value)| value);
        let used = if self.candidate.number.end.is_some() {
            outside.max_by_key(|used| used.abs_diff(self.old()))
        } else {
            None
        };
        Finding::Holds(used.unwrap_or(value), solution)
    }

    /// `None` unless the changed text has this solution.
    fn checked(&self, value: Value, solution: &[Value], bench: &mut Workbench, work: u64) -> Option<NumberFix> {
        let changed = bench.read_with(&self.candidate, value)?;
        if value == self.old()
            || !changed.model.is_solution(solution)
            || !bench.with_goal(&changed.model)?.is_solution(solution)
        {
            return None;
        }
        let domain_size = match &self.candidate.subject {
            Subject::Domain { variables, .. } => Some(changed.model.variable(variables[0]).domain.size()),
            Subject::Part { .. } => None,
        };
        Some(NumberFix {
            anchor: bench.reading.anchor_of(self.candidate.number.span)?,
            subject: self.candidate.subject.clone(),
            old: self.old(),
            new: value,
            is_smallest: self.is_smallest(value),
            objective: if bench.goal == Goal::Solution { None } else { bench.improved(&changed.model, solution, work) },
            solution: solution.into(),
            domain_size,
            likelihood: self.candidate.suspicion.after(value),
            is_absurd: bench.goal == Goal::Solution && self.is_absurd(value, &changed.model, bench),
        })
    }

    fn is_absurd(&self, value: Value, changed: &Model, bench: &Workbench) -> bool {
        let (reading, model) = (bench.reading, &bench.reading.model);
        let part = match &self.candidate.subject {
            Subject::Domain { variables, .. } => {
                let is_flag = model.variable(variables[0]).domain == Domain::range(0, 1);
                return is_flag && !are_only_told_apart(bench.parts);
            }
            Subject::Part { part, .. } => part,
        };
        let is_signed = |&variable: &VariableId| model.variable(variable).domain.nth(0).is_some_and(|least| least < 0);
        let beside = reading.numbers_of(reading.constraint_element(part.owner));
        let has_signs = part.constraint.scope().iter().any(is_signed) || beside.iter().any(|own| own.value < 0);
        let ids = changed_constraints(model, changed).unwrap_or_default();
        let constraints = ids.into_iter().map(|id| changed.constraint(id)).collect_vec();
        (value < 0 && self.old() >= 0 && !has_signs) || are_always_true(bench.setting, changed, &constraints)
    }
}

/// Whether a wider range in it allows more.
fn allows_its_ranges(constraint: &Constraint) -> bool {
    match constraint {
        Constraint::Sum(sum) => matches!(sum.condition, Condition::In(_)),
        Constraint::Count { condition, .. }
        | Constraint::NValues { condition, .. }
        | Constraint::Extremum { condition, .. } => {
            matches!(condition, Condition::In(_))
        }
        Constraint::Member { polarity, .. } => *polarity == Polarity::Supports,
        Constraint::Cardinality { .. } | Constraint::Stretch { .. } => true,
        _ => false,
    }
}

/// Then 0 and 1 are two colours or two slots, of which there may well be a third.
fn are_only_told_apart(parts: &[Part]) -> bool {
    let tells_apart = |part: &Part| match &part.constraint {
        Constraint::AllDifferent { .. } => true,
        Constraint::Intension(predicate) => {
            matches!(&*predicate.body, Expression::Call(Operator::Compare(Relation::NotEqual | Relation::Less), _))
        }
        _ => false,
    };
    parts.iter().all(tells_apart)
}
