//! One row for each instant, on the tasks that may be running then, becomes `cumulative` or `noOverlap`. It keeps every
//! solution.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{Condition, Constraint, Domain, Expression, Relation, Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::{Form, Term};
use crate::reformulate::note::Remedy;
use crate::reformulate::row::Row;

/// A row is tried on so many resources.
const MOST_TRIED_RESOURCES: usize = 64;

#[derive(Clone, Copy)]
struct Task {
    length: Value,
    height: Value,
}

/// What a row would say of a resource.
struct Instant {
    position: usize,
    time: Value,
    capacity: Value,
    /// By their starts. A task may be longer than this row shows.
    tasks: Vec<(VariableId, Task)>,
}

/// A guess from some rows. It counts only once the rows are shown to imply it.
#[derive(Default)]
struct Resource {
    tasks: BTreeMap<VariableId, Task>,
    times: BTreeSet<Value>,
    capacity: Value,
}

pub fn cumulatives(draft: &mut Draft) {
    let instants = draft.rows().filter_map(|(position, row)| Instant::of(position, row, draft)).collect_vec();
    if !instants.iter().any(|instant| instant.tasks.iter().any(|task| task.1.length > 1)) {
        return;
    }
    let mut by_terms: FxHashMap<Vec<Term>, Vec<&Instant>> = FxHashMap::default();
    for instant in &instants {
        let terms = draft.items[instant.position].row.iter().flat_map(|row| &row.form.terms).copied().collect();
        by_terms.entry(terms).or_default().push(instant);
    }
    let mut replaced = BTreeSet::new();
    for resource in guessed(&instants).into_iter().take(MOST_TRIED_RESOURCES) {
        let Some(rows) = resource.implying_rows(&by_terms, draft) else { continue };
        if rows.iter().all(|position| replaced.contains(position)) {
            continue;
        }
        let ((remedy, constraint), support) = (resource.constraint(), draft.support(rows));
        draft.note(remedy, &support);
        draft.add(constraint, support);
        draft.meter.spend(20 * instants.len());
        replaced.extend(instants.iter().filter(|instant| resource.implies(instant)).map(|instant| instant.position));
    }
    draft.remove(replaced);
}

/// Those with the most rows first.
fn guessed(instants: &[Instant]) -> Vec<Resource> {
    let mut resources: Vec<Resource> = Vec::new();
    for instant in instants {
        let fits = |resource: &Resource| {
            let shared = instant.tasks.iter().filter_map(|(start, task)| Some((task, resource.tasks.get(start)?)));
            !resource.times.contains(&instant.time)
                && shared.map(|(task, known)| task.height == known.height).all_equal_value() == Ok(true)
        };
        let first = resources.len().saturating_sub(MOST_TRIED_RESOURCES);
        let number = (first..resources.len()).find(|&number| fits(&resources[number])).unwrap_or(resources.len());
        resources.resize_with(resources.len().max(number + 1), Resource::default);
        let resource = &mut resources[number];
        resource.times.insert(instant.time);
        resource.capacity = resource.capacity.max(instant.capacity);
        for &(start, task) in &instant.tasks {
            let known = resource.tasks.entry(start).or_insert(task);
            known.length = known.length.max(task.length);
        }
    }
    resources.retain(|resource| resource.times.len() > 1 && resource.tasks.values().any(|task| task.length > 1));
    resources.sort_by_key(|resource| Reverse(resource.times.len()));
    resources
}

impl Instant {
    fn of(position: usize, row: &Row, draft: &Draft) -> Option<Self> {
        let terms = &row.form.terms;
        if !row.is_ceiling() || !row.form.others.is_empty() || terms.iter().any(|t| t.value.is_none() || t.weight < 0) {
            return None;
        }
        let time = terms.iter().filter_map(|term| term.value).max()?;
        let mut tasks = Vec::new();
        for share in row.form.shares() {
            let (first, height) = (share.0[0].value?, share.0.iter().map(|term| term.weight).all_equal_value().ok()?);
            let window = draft.domain(share.variable()).intersection(&Domain::range(first, time));
            if window.size() != share.0.len() as u64 || time.abs_diff(first) > u64::from(u32::MAX) {
                return None;
            }
            tasks.push((share.variable(), Task { length: time - first + 1, height }));
        }
        Some(Self { position, time, capacity: row.high()?, tasks })
    }
}

impl Resource {
    /// The load rises only where a task starts, so the rows of those instants are enough.
    fn implying_rows(&self, by_terms: &FxHashMap<Vec<Term>, Vec<&Instant>>, draft: &mut Draft) -> Option<Vec<usize>> {
        let (times, mut positions) = (draft.values_of(self.tasks.keys().copied()), Vec::new());
        if times.size() > 4 * self.times.len() as u64 + 100 {
            return None;
        }
        for time in times.values() {
            let mut terms = Vec::new();
            for (&start, task) in &self.tasks {
                let window = draft.domain(start).intersection(&Domain::range(time - task.length + 1, time));
                terms.extend(window.values().map(|value| Term::indicator(start, value, task.height)));
            }
            draft.meter.spend(100 * self.tasks.len() + 10 * terms.len());
            let domains = &|variable| draft.domain(variable);
            let needed = Row::new(Form::of_terms(terms, domains)?, &Domain::range(Value::MIN, self.capacity), domains);
            if !needed.is_entailed() {
                let capacity = needed.high()?;
                positions.push(by_terms.get(&needed.form.terms)?.iter().find(|row| row.capacity <= capacity)?.position);
            }
        }
        Some(positions)
    }

    fn implies(&self, instant: &Instant) -> bool {
        let is_within = |(start, task): &(VariableId, Task)| {
            self.tasks.get(start).is_some_and(|own| task.length <= own.length && task.height <= own.height)
        };
        instant.capacity >= self.capacity && instant.tasks.iter().all(is_within)
    }

    fn constraint(&self) -> (Remedy, Constraint) {
        let origins = self.tasks.keys().map(|&start| Expression::from(start));
        let lengths = self.tasks.values().map(|task| Expression::from(task.length));
        if self.tasks.values().all(|task| task.height <= self.capacity && 2 * task.height > self.capacity) {
            let (origins, lengths) = origins.zip(lengths).map(|(origin, length)| (vec![origin], vec![length])).unzip();
            return (Remedy::NoOverlap, Constraint::NoOverlap { origins, lengths, zero_ignored: false });
        }
        let cumulative = Constraint::Cumulative {
            origins: origins.collect(),
            lengths: lengths.collect(),
            ends: Vec::new(),
            heights: self.tasks.values().map(|task| task.height.into()).collect(),
            condition: Condition::Compare(Relation::LessOrEqual, self.capacity.into()),
        };
        (Remedy::Cumulative, cumulative)
    }
}
