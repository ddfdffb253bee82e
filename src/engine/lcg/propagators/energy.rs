//! Cumulative, by the area that the tasks take in each window of time: overload checking and edge finding.
//!
//! It is redundant beside the timetable, and quadratic. So it rests for longer each time that it finds nothing.

use super::rest::Rest;
use super::{Atom, Cost, Integer, Propagated, Propagator, Trail, View};
use crate::engine::lcg::Task;
use crate::model::Value;

/// A task at its least length and height. Its numbers are small enough to multiply.
#[derive(Clone, Copy)]
struct Rectangle {
    task: Task,
    /// The task's own, or that of its mirror image in time.
    start: Integer,
    earliest: Value,
    deadline: Value,
    length: Value,
    height: Value,
}

#[derive(Clone)]
pub struct Energy {
    tasks: Vec<Task>,
    capacity: Integer,
    rest: Rest,
}

impl Rectangle {
    fn area(&self) -> Value {
        self.length * self.height
    }

    fn size_reasons(&self) -> [Atom; 2] {
        [self.task.length.at_least(self.length), self.task.height.at_least(self.height)]
    }
}

/// Why the rectangles that lie within `from..to` do.
fn reasons_within(rectangles: &[Rectangle], from: Value, to: Value) -> Vec<Atom> {
    let within = rectangles.iter().filter(|found| found.earliest >= from && found.deadline <= to);
    let place = |found: &Rectangle| [found.start.at_least(from), found.start.at_most(to - found.length)];
    within.flat_map(|found| [place(found), found.size_reasons()]).flatten().collect()
}

impl Energy {
    /// Times, lengths, heights and the capacity are at most this, and so is the number of tasks.
    pub const LARGEST: Value = 1 << 20;

    pub fn new(tasks: Vec<Task>, capacity: Integer) -> Self {
        Self { tasks, capacity, rest: Rest::default() }
    }

    /// The latest first.
    fn rectangles(&self, is_mirrored: bool, trail: &Trail) -> Vec<Rectangle> {
        let rectangle = |&task: &Task| {
            let (length, height) = (trail.min(task.length), trail.min(task.height));
            let mirrored = Integer { offset: -task.start.offset - length, ..-task.start };
            let start = if is_mirrored { mirrored } else { task.start };
            Rectangle { task, start, earliest: trail.min(start), deadline: trail.max(start) + length, length, height }
        };
        let mut rectangles: Vec<_> =
            self.tasks.iter().map(rectangle).filter(|r| r.length > 0 && r.height > 0).collect();
        rectangles.sort_unstable_by_key(|rectangle| -rectangle.earliest);
        rectangles
    }

    /// Looks at each window that ends at `to`.
    fn sweep(&self, rectangles: &[Rectangle], to: Value, trail: &mut Trail) -> Propagated {
        let (least_capacity, capacity) = (trail.min(self.capacity), trail.max(self.capacity));
        // Of the rectangles that may end later, the one that puts most into the window when it starts first.
        let (mut area, mut intruder): (Value, Option<(Value, &Rectangle)>) = (0, None);
        for rectangle in rectangles.iter().filter(|rectangle| rectangle.earliest < to) {
            let from = rectangle.earliest;
            if rectangle.deadline > to {
                let inside = rectangle.height * rectangle.length.min(to - from);
                intruder = intruder.filter(|known| known.0 >= inside).or(Some((inside, rectangle)));
                continue;
            }
            area += rectangle.area();
            if area > least_capacity * (to - from) {
                let needed = self.capacity.at_least(num_integer::div_ceil(area, to - from));
                if !trail.is_true(needed) {
                    trail.imply(needed, &reasons_within(rectangles, from, to))?;
                }
            }
            let room = capacity * (to - from) - area;
            if let Some((_, late)) = intruder.filter(|intruder| intruder.0 > room) {
                let bound = late.start.at_least(to - room / late.height);
                if !trail.is_true(bound) {
                    let mut reasons = reasons_within(rectangles, from, to);
                    reasons.extend(late.size_reasons());
                    reasons.extend([late.start.at_least(from), self.capacity.at_most(capacity)]);
                    trail.imply(bound, &reasons)?;
                }
                intruder = None;
            }
        }
        Ok(())
    }

    fn filter(&self, trail: &mut Trail) -> Propagated {
        for is_mirrored in [false, true] {
            let rectangles = self.rectangles(is_mirrored, trail);
            let mut deadlines: Vec<_> = rectangles.iter().map(|rectangle| rectangle.deadline).collect();
            deadlines.sort_unstable();
            deadlines.dedup();
            trail.spend(rectangles.len() * (30 + deadlines.len()));
            for to in deadlines {
                self.sweep(&rectangles, to, trail)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Energy {
    fn triggers(&self) -> Vec<View> {
        let views = |task: &Task| [task.start.view, -task.start.view, task.length.view, task.height.view];
        self.tasks.iter().flat_map(views).chain([-self.capacity.view]).collect()
    }

    fn attached_to(&self, _: &mut Trail) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        let mut rest = self.rest;
        let filtered = rest.or_run(trail, |trail| self.filter(trail));
        self.rest = rest;
        filtered
    }

    fn cost(&self) -> Cost {
        Cost::High
    }
}
