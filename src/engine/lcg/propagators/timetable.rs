//! Cumulative, by the parts of the tasks that are certain. The reason for a bound is the tasks that run at one time.

use std::cmp::Reverse;

use super::{Atom, Cost, Integer, Propagated, Propagator, Trail, View};
use crate::engine::lcg::Task;
use crate::model::Value;

/// A task passes a segment in steps of its own length, which give more general reasons, unless it takes more steps.
const MOST_STEPS: Value = 4;

#[derive(Clone, Copy)]
struct Segment {
    from: Value,
    to: Value,
    load: i128,
}

/// The other tasks that run throughout `from..to` leave no room for `height` more.
#[derive(Clone, Copy)]
struct Inference {
    task: Option<usize>,
    from: Value,
    to: Value,
    /// `None` when it is the capacity that is bounded, by this load.
    load: Option<i128>,
    height: Value,
    /// Why the task would run then.
    premises: [Atom; 3],
}

#[derive(Clone)]
pub struct Timetable {
    tasks: Vec<Task>,
    capacity: Integer,
    profile: Vec<Segment>,
    changes: Vec<(Value, Value)>,
    /// For each task, its certain part when the profile was made.
    parts: Vec<(Value, Value, Value)>,
    inferences: Vec<Inference>,
    /// On the trail: how many inferences still stand.
    count_cell: usize,
}

impl Timetable {
    pub fn new(tasks: Vec<Task>, capacity: Integer) -> Self {
        let (profile, changes, parts, inferences) = Default::default();
        Self { tasks, capacity, profile, changes, parts, inferences, count_cell: 0 }
    }

    fn build_profile(&mut self, trail: &mut Trail) {
        self.changes.clear();
        self.parts.clear();
        for task in &self.tasks {
            let (from, to) = (trail.max(task.start), trail.min(task.start) + trail.min(task.length));
            let height = trail.min(task.height);
            self.parts.push((from, to, height));
            if from < to && height > 0 {
                self.changes.extend([(from, height), (to, -height)]);
            }
        }
        trail.spend(8 * self.tasks.len() + 10 * self.changes.len());
        self.changes.sort_unstable_by_key(|change| change.0);
        self.profile.clear();
        let mut load = 0;
        for pair in self.changes.windows(2) {
            load += i128::from(pair[0].1);
            if pair[0].0 < pair[1].0 && load > 0 {
                self.profile.push(Segment { from: pair[0].0, to: pair[1].0, load });
            }
        }
    }

    fn infer(&mut self, atom: Atom, inference: Inference, trail: &mut Trail) -> Propagated {
        let count = trail.cell(self.count_cell) as usize;
        self.inferences.truncate(count);
        self.inferences.push(inference);
        trail.set_cell(self.count_cell, count as u64 + 1);
        trail.spend(10);
        trail.imply_lazily(atom, count)
    }

    /// Whether `segment` has too little room for `height` of the task, whose own part may be in its load already.
    fn blocks(&self, segment: Segment, index: usize, height: Value, capacity: Value) -> bool {
        let (from, to, counted) = self.parts[index];
        let own = if from <= segment.from && segment.to <= to { counted } else { 0 };
        segment.load - i128::from(own) + i128::from(height) > capacity.into()
    }

    fn bound_start(&mut self, index: usize, capacity: Value, trail: &mut Trail) -> Propagated {
        let Task { start, length: length_of, height: height_of } = self.tasks[index];
        let (length, height) = (trail.min(length_of), trail.min(height_of));
        let inference = |from, to, overlap| {
            let premises = [overlap, length_of.at_least(length), height_of.at_least(height)];
            Inference { task: Some(index), from, to, load: None, height, premises }
        };
        let mut next = self.profile.partition_point(|segment| segment.to <= trail.min(start));
        while let Some(&segment) = self.profile.get(next).filter(|segment| segment.from < trail.min(start) + length) {
            trail.spend(4);
            if segment.to <= trail.min(start) || !self.blocks(segment, index, height, capacity) {
                next += 1;
                continue;
            }
            let time = segment.to.min(trail.min(start) + length) - 1;
            let to = if (segment.to - time) / MOST_STEPS > length { segment.to } else { time + 1 };
            self.infer(start.at_least(to), inference(time, to, start.at_least(time + 1 - length)), trail)?;
        }
        let mut count = self.profile.partition_point(|segment| segment.from < trail.max(start) + length);
        while let Some(&segment) = self.profile[..count].last().filter(|segment| segment.to > trail.max(start)) {
            trail.spend(4);
            if segment.from >= trail.max(start) + length || !self.blocks(segment, index, height, capacity) {
                count -= 1;
                continue;
            }
            let time = segment.from.max(trail.max(start));
            let from = if (time - segment.from) / MOST_STEPS > length { segment.from } else { time };
            self.infer(start.at_most(from - length), inference(from, time + 1, start.at_most(time)), trail)?;
        }
        Ok(())
    }

    fn bound_height(&mut self, index: usize, capacity: Value, trail: &mut Trail) -> Propagated {
        let (task, (from, to, counted)) = (self.tasks[index], self.parts[index]);
        let first = self.profile.partition_point(|segment| segment.to <= from);
        let during = self.profile[first..].iter().take_while(|segment| segment.from < to);
        let Some(&peak) = during.max_by_key(|segment| segment.load) else { return Ok(()) };
        trail.spend(20);
        if !self.blocks(peak, index, trail.max(task.height), capacity) {
            return Ok(());
        }
        let room = capacity - (peak.load - i128::from(counted)) as Value;
        let (time, length) = (peak.from.max(from), trail.min(task.length));
        let premises = [task.start.at_most(time), task.start.at_least(time + 1 - length), task.length.at_least(length)];
        let inference =
            Inference { task: Some(index), from: time, to: time + 1, load: None, height: room + 1, premises };
        self.infer(task.height.at_most(room), inference, trail)
    }
}

impl Propagator for Timetable {
    fn triggers(&self) -> Vec<View> {
        let views = |task: &Task| [task.start.view, -task.start.view, task.length.view, task.height.view];
        self.tasks.iter().flat_map(views).chain([-self.capacity.view]).collect()
    }

    fn attached_to(&self, trail: &mut Trail) -> Box<dyn Propagator> {
        Box::new(Self { count_cell: trail.add_cells([0]), ..self.clone() })
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        self.build_profile(trail);
        let Some(&peak) = self.profile.iter().max_by_key(|segment| segment.load) else { return Ok(()) };
        let capacity = trail.max(self.capacity);
        if peak.load > trail.min(self.capacity).into() {
            let (time, load) = (peak.from.midpoint(peak.to - 1), peak.load.min(i128::from(capacity) + 1));
            let premises = [Atom::TRUE; 3];
            let inference = Inference { task: None, from: time, to: time + 1, load: Some(load), height: 0, premises };
            self.infer(self.capacity.at_least(load as Value), inference, trail)?;
        }
        let least_room = capacity - peak.load as Value;
        for index in 0..self.tasks.len() {
            let Task { start, length, height } = self.tasks[index];
            if trail.min(height) > least_room && trail.min(length) > 0 && !trail.is_fixed(start.view) {
                self.bound_start(index, capacity, trail)?;
            }
            if trail.max(height) > least_room
                && !trail.is_fixed(height.view)
                && self.parts[index].0 < self.parts[index].1
            {
                self.bound_height(index, capacity, trail)?;
            }
        }
        Ok(())
    }

    fn explain(&self, hint: usize, position: u32, trail: &Trail, reasons: &mut Vec<Atom>) -> usize {
        let Inference { task: own, from, to, load, height, premises } = self.inferences[hint];
        let least = |integer| trail.min_before(integer, position);
        let runs = |task: &Task| {
            trail.max(task.start) <= from && -least(-task.start) <= from && least(task.start) + least(task.length) >= to
        };
        let others = self.tasks.iter().enumerate().filter(|&(index, task)| Some(index) != own && runs(task));
        let mut running: Vec<_> = others.map(|(_, task)| (least(task.height), least(task.length), task)).collect();
        running.sort_by_key(|&(height, length, task)| {
            let is_given = trail.is_given(task.start.at_most(from)) && trail.is_given(task.start.at_least(to - length));
            Reverse((is_given, height))
        });
        let needed = load.unwrap_or_else(|| i128::from(-least(-self.capacity)) + 1 - i128::from(height));
        let mut total = 0;
        for (height, length, task) in running.into_iter().filter(|running| running.0 > 0) {
            if total >= needed {
                break;
            }
            total += i128::from(height);
            reasons.extend([task.start.at_most(from), task.start.at_least(to - length)]);
            reasons.extend([task.length.at_least(length), task.height.at_least(height)]);
        }
        debug_assert!(total >= needed);
        if load.is_none() {
            let overload = (total + i128::from(height)).min(Value::MAX.into()) as Value;
            reasons.extend(premises.into_iter().chain([self.capacity.at_most(overload - 1)]));
        }
        50 + 5 * self.tasks.len()
    }

    fn cost(&self) -> Cost {
        Cost::Medium
    }
}
