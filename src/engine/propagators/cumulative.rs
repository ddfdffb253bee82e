//! The tasks that run at one time never need more than the capacity. Time-tabling and overload checking; no
//! height is negative.

use super::sweep::Sweep;
use super::{Cost, Propagated, Propagator, Watches, watch};
use crate::engine::network::Task;
use crate::engine::store::{BOUNDS, MAX_LOWERED, MIN_RAISED};
use crate::engine::{Conflict, Store};
use crate::model::{Value, VariableId};

pub struct Cumulative {
    tasks: Vec<Task>,
    capacity: VariableId,
    /// What each task is sure to use.
    parts: Vec<Block>,
    steps: Vec<(Value, Value)>,
    /// The sum of the parts where it is positive, in order of time.
    profile: Vec<Block>,
    /// The latest end, the earliest start and the least area of each task.
    windows: Vec<(Value, Value, i128)>,
    sweep: Sweep,
}

/// With more tasks, only the windows that begin at the very start are checked for overload.
const MOST_TASKS_FOR_ALL_WINDOWS: usize = 40;

#[derive(Clone, Copy)]
struct Block {
    start: Value,
    end: Value,
    height: Value,
}

impl Block {
    /// Its height over `other`, which it covers wholly or not at all.
    fn height_over(self, other: Self) -> Value {
        if self.start <= other.start && other.end <= self.end { self.height } else { 0 }
    }
}

impl Cumulative {
    pub fn new(store: &mut Store, tasks: &[Task], capacity: VariableId) -> Self {
        Self {
            tasks: tasks.to_vec(),
            capacity,
            parts: Vec::new(),
            steps: Vec::new(),
            profile: Vec::new(),
            windows: Vec::new(),
            sweep: Sweep::new(store),
        }
    }

    fn build_profile(&mut self, store: &Store) {
        self.parts.clear();
        self.parts.extend(self.tasks.iter().map(|task| Block {
            start: store.max(task.origin),
            end: store.min(task.origin) + store.min(task.length),
            height: store.min(task.height),
        }));
        self.steps.clear();
        let parts = self.parts.iter().filter(|part| part.start < part.end && part.height > 0);
        self.steps.extend(parts.flat_map(|part| [(part.start, part.height), (part.end, -part.height)]));
        self.steps.sort_unstable_by_key(|step| step.0);
        self.profile.clear();
        let mut height = 0;
        for pair in self.steps.windows(2) {
            height += pair[0].1;
            if pair[0].0 < pair[1].0 && height > 0 {
                self.profile.push(Block { start: pair[0].0, end: pair[1].0, height });
            }
        }
    }

    /// The tasks that must lie within a window fit in its area.
    fn check_overload(&mut self, store: &mut Store) -> Result<(), Conflict> {
        let window = |task: &Task| {
            let ((earliest, latest), length) = (store.bounds(task.origin), store.min(task.length));
            (latest + length, earliest, i128::from(length) * i128::from(store.min(task.height)))
        };
        self.windows.clear();
        self.windows.extend(self.tasks.iter().map(window).filter(|window| window.2 > 0));
        self.windows.sort_unstable_by_key(|window| window.0);
        let (starts, capacity) = (self.windows.iter().map(|window| window.1), i128::from(store.max(self.capacity)));
        let is_overloaded = |start: Value| {
            let mut area = 0i128;
            self.windows.iter().filter(|window| window.1 >= start).any(|&(end, _, own)| {
                area = area.saturating_add(own);
                area > capacity * (i128::from(end) - i128::from(start))
            })
        };
        let count = self.windows.len();
        let (fails, work) = if count <= MOST_TASKS_FOR_ALL_WINDOWS {
            (starts.clone().any(is_overloaded), count * count / 2)
        } else {
            (starts.min().is_some_and(is_overloaded), 4 * count)
        };
        store.spend(work);
        if fails { Err(Conflict) } else { Ok(()) }
    }

    fn filter(&self, store: &mut Store, task: Task, own: Block, capacity: Value) -> Result<(), Conflict> {
        let length = store.min(task.length);
        let is_obstacle = |block: &&Block| block.height - own.height_over(**block) + own.height > capacity;
        let (mut earliest, mut latest) = store.bounds(task.origin);
        let first = self.profile.partition_point(|block| block.end <= earliest);
        let last = self.profile.partition_point(|block| block.start < latest + length);
        let within_reach = &self.profile[first..last.max(first)];
        store.spend(10 + within_reach.len());
        if earliest < latest {
            for block in within_reach.iter().filter(is_obstacle) {
                if block.start < earliest + length {
                    earliest = block.end;
                }
            }
            for block in within_reach.iter().rev().filter(is_obstacle) {
                if block.end > latest {
                    latest = block.start - length;
                }
            }
            store.set_bounds(task.origin, earliest, latest)?;
        }
        if !store.is_fixed(task.height) {
            let shared = within_reach
                .iter()
                .filter(|block| own.start < own.end && own.start < block.end && block.start < own.end);
            let others = shared.map(|&block| block.height - own.height_over(block)).max().unwrap_or(0);
            store.set_max(task.height, capacity - others)?;
        }
        Ok(())
    }
}

impl Propagator for Cumulative {
    fn watches(&self) -> Watches {
        let mut watches = watch(self.tasks.iter().map(|task| &task.origin), BOUNDS);
        watches.extend(watch(self.tasks.iter().flat_map(|task| [&task.length, &task.height]), MIN_RAISED));
        watches.push((self.capacity, MAX_LOWERED));
        watches
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        self.build_profile(store);
        store.spend(6 * self.steps.len());
        let peak = self.profile.iter().map(|block| block.height).max().unwrap_or(0);
        store.set_min(self.capacity, peak)?;
        self.check_overload(store)?;
        self.sweep.run(store, self.tasks.len(), |store, position| {
            let (task, own) = (self.tasks[position], self.parts[position]);
            let capacity = store.max(self.capacity);
            if store.min(task.length) <= 0 {
                if own.height > capacity {
                    store.set_max(task.length, 0)?;
                }
            } else if store.max(task.height) + peak > capacity {
                store.set_max(task.height, capacity)?;
                if !(store.is_fixed(task.origin) && store.is_fixed(task.height)) {
                    self.filter(store, task, own, capacity)?;
                }
            }
            Ok(())
        })
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
