//! A Gantt chart, with a lane for each `cumulative` and each `noOverlap` of one dimension.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use itertools::{Itertools, izip};
use schemars::JsonSchema;
use serde::Serialize;

use super::scene::Scene;
use super::{Gallery, Heading, Item, Mark, Picture};
use crate::explain::{Argument, Link};
use crate::model::{Condition, Constraint, ConstraintId, Expression, Relation, Value, VariableId};
use crate::text::listed;

const MOST_LANES: usize = 100;
const MOST_TASKS: usize = 10_000;

/// All the resources, on one scale of time, since a precedence may tie any two of their tasks.
#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Schedule {
    /// The arrays that the tasks start at, as `s[]`. Empty if they start at single variables.
    pub axis: String,
    pub span: [Value; 2],
    /// In a conflict nothing has a place, so each task is drawn as early and as small as it can be.
    pub is_conflict: bool,
    pub lanes: Vec<Lane>,
}

#[derive(Debug, Serialize, JsonSchema)]
pub struct Lane {
    pub heading: Heading,
    /// Those that take time and some of the resource, by their starts.
    pub tasks: Vec<Task>,
    pub rows: usize,
    /// Of a `cumulative`: the load from each of these times on.
    pub profile: Vec<[Value; 2]>,
    pub limit: Option<Value>,
    pub overload: Option<Overload>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Task {
    /// Its origin.
    pub item: Item,
    pub start: Value,
    pub end: Value,
    /// Later than `end` only in a conflict.
    pub latest_end: Value,
    pub height: Option<Value>,
    /// The tasks of one row do not overlap.
    pub row: usize,
    pub colour: usize,
}

/// The stretch of time that a conflict is about.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Overload {
    pub span: [Value; 2],
    pub text: String,
}

pub fn add_all(scene: &Scene, gallery: &mut Gallery) {
    let mut all = chain(scene).into_iter().chain(scene.drawn_constraints().filter_map(|id| resource(scene, id)));
    let is_conflict = scene.solution.is_none();
    let mut schedule = Schedule { axis: String::new(), span: [0, Value::MIN], is_conflict, lanes: Vec::new() };
    let (mut sources, mut task_count) = (Vec::new(), 0);
    for (source, lane) in all.by_ref().take(MOST_LANES) {
        task_count += lane.tasks.len();
        sources.push(source);
        schedule.add(lane);
        if task_count >= MOST_TASKS {
            break;
        }
    }
    gallery.leave_out(all.count(), "more resource");
    if sources.iter().all(|source| source.ends_with(']')) {
        schedule.axis = listed(sources.iter().unique(), 3);
    }
    if !schedule.lanes.is_empty() {
        gallery.pictures.push(Picture::Schedule(schedule.trimmed()));
    }
}

impl Schedule {
    fn add(&mut self, lane: Lane) {
        let times = lane.tasks.iter().flat_map(|task| [task.start, task.latest_end]);
        for time in times.chain(lane.overload.iter().flat_map(|overload| overload.span)) {
            self.span = [self.span[0].min(time), self.span[1].max(time)];
        }
        self.lanes.push(lane);
    }

    /// The axis starts at 0, unless that would leave most of it empty.
    fn trimmed(mut self) -> Self {
        let windows = self.lanes.iter().flat_map(|lane| &lane.overload).map(|overload| overload.span[0]);
        let first = self.lanes.iter().map(|lane| lane.tasks[0].start).chain(windows).min().unwrap_or(0);
        if first > self.span[1] / 2 {
            self.span[0] = first;
        }
        self
    }
}

/// With the name of its axis. `None` for any other constraint, and for a resource that nothing uses.
fn resource(scene: &Scene, id: ConstraintId) -> Option<(String, Lane)> {
    let (terms, limit) = match scene.model.constraint(id) {
        Constraint::NoOverlap { origins, lengths, .. } if origins.first()?.len() == 1 => {
            (izip!(origins, lengths).map(|(origin, length)| (&origin[0], &length[0], None)).collect_vec(), None)
        }
        Constraint::Cumulative { origins, lengths, heights, condition, .. } => {
            (izip!(origins, lengths, heights.iter().map(Some)).collect_vec(), upper_limit(scene, condition))
        }
        _ => return None,
    };
    let task = |&(origin, length, height): &(&Expression, &Expression, Option<&Expression>)| {
        let ((start, latest_start), (length, _)) = (scene.bounds(origin)?, scene.bounds(length)?);
        let height = match height {
            Some(height) => Some(scene.bounds(height)?.0),
            None => None,
        };
        let (end, latest_end) = (start.saturating_add(length), latest_start.saturating_add(length));
        let (item, colour) = (scene.item(origin, id), scene.colour(origin));
        let is_drawn = scene.solution.is_some() || item.is_expression || item.marks.contains(&Mark::Conflict);
        (is_drawn && length > 0 && height != Some(0)).then_some(Task {
            item,
            start,
            end,
            latest_end,
            height,
            row: 0,
            colour,
        })
    };
    let tasks = terms.iter().filter_map(task).collect_vec();
    let lane = Lane { limit, overload: overload(scene, id), ..Lane::new(scene.heading(id), tasks)? };
    Some((scene.source_name(terms.iter().map(|term| term.0)), lane))
}

/// The most that `condition` allows, if it is a limit from above.
pub fn upper_limit(scene: &Scene, condition: &Condition) -> Option<Value> {
    match condition {
        Condition::Compare(Relation::LessOrEqual, limit) => Some(scene.bounds(limit)?.1),
        Condition::Compare(Relation::Less, limit) => Some(scene.bounds(limit)?.1 - 1),
        Condition::In(values) => Some(values.bounds()?.1),
        _ => None,
    }
}

fn overload(scene: &Scene, id: ConstraintId) -> Option<Overload> {
    let (Argument::Overload { window: (from, to), demand, capacity, .. }, owners) = scene.argument()? else {
        return None;
    };
    let supply = i128::from(*capacity) * (i128::from(*to) - i128::from(*from));
    let text = format!("From {from} to {to} these tasks need {demand}, and there is room for {supply}");
    owners.contains(&id).then_some(Overload { span: [*from, *to], text })
}

/// Precedences that run past their deadline, if they are between the tasks of a resource.
fn chain(scene: &Scene) -> Option<(String, Lane)> {
    let (Argument::Chain { links, start, end }, owners) = scene.argument()? else { return None };
    let (first, last, &owner) = (links.first()?, links.last()?, owners.first()?);
    let is_forward = first.from != last.to && links.iter().all(|link| link.gap >= 0);
    if !is_forward || !is_origin_in(scene, links) {
        return None;
    }
    let (mut tasks, mut time) = (Vec::new(), *start);
    for link in links {
        let (origin, start) = (link.from.into(), time);
        time = time.checked_add(link.gap)?;
        let (item, colour) = (scene.item(&origin, owner), scene.colour(&origin));
        if link.gap > 0 {
            tasks.push(Task { item, start, end: time, latest_end: time, height: None, row: 0, colour });
        }
    }
    let name = &scene.model.variable(last.to).name;
    let text = format!("After these, {name} is at least {time}, but it may be at most {end}");
    let heading = Heading { title: "tasks that must follow each other".to_owned(), ..scene.heading(owner) };
    let lane = Lane { overload: Some(Overload { span: [*end, time], text }), ..Lane::new(heading, tasks)? };
    Some((scene.source_name([&first.from.into()]), lane))
}

fn is_origin_in(scene: &Scene, links: &[Link]) -> bool {
    let starts: Vec<VariableId> = links.iter().map(|link| link.from).sorted_unstable().collect();
    let is_linked =
        |origin: &Expression| matches!(origin, Expression::Variable(own) if starts.binary_search(own).is_ok());
    scene.model.constraints.iter().any(|constraint| match constraint {
        Constraint::NoOverlap { origins, .. } => origins.iter().flatten().any(is_linked),
        Constraint::Cumulative { origins, .. } => origins.iter().any(is_linked),
        _ => false,
    })
}

impl Lane {
    fn new(heading: Heading, mut tasks: Vec<Task>) -> Option<Self> {
        tasks.sort_by_key(|task| (task.start, task.end));
        let (rows, profile) = (assign_rows(&mut tasks), profile(&tasks));
        (rows > 0).then_some(Self { heading, tasks, rows, profile, limit: None, overload: None })
    }
}

/// Each task takes the first row that is free. Gives the number of rows.
fn assign_rows(tasks: &mut [Task]) -> usize {
    let (mut busy, mut free) = (BinaryHeap::new(), BinaryHeap::new());
    for task in tasks {
        while let Some(&Reverse((end, row))) = busy.peek()
            && end <= task.start
        {
            busy.pop();
            free.push(Reverse(row));
        }
        task.row = free.pop().map_or(busy.len(), |Reverse(row)| row);
        busy.push(Reverse((task.latest_end, task.row)));
    }
    busy.len() + free.len()
}

fn profile(tasks: &[Task]) -> Vec<[Value; 2]> {
    let mut changes = BTreeMap::<Value, i128>::new();
    for task in tasks {
        let Some(height) = task.height else { continue };
        *changes.entry(task.start).or_default() += i128::from(height);
        *changes.entry(task.end).or_default() -= i128::from(height);
    }
    let (mut steps, mut load) = (Vec::new(), 0);
    for (time, change) in changes.into_iter().filter(|(_, change)| *change != 0) {
        load += change;
        steps.push([time, load.clamp(Value::MIN.into(), Value::MAX.into()) as Value]);
    }
    steps
}
