//! Serial schedule generation: each task in turn starts as early as its predecessors and the resources let it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use itertools::Itertools;

use crate::budget::Meter;
use crate::model::Value;
use crate::reformulate::{Timing, Use};

/// A task that has passed so many steps of a profile looks for room only among so many last ones.
const LOOKOUT: usize = 300;

/// The load from each time on. The last is 0.
struct Profile(Vec<(Value, Value)>);

impl Profile {
    /// The index of the step that holds `time`.
    fn step_at(&self, time: Value) -> usize {
        self.0.partition_point(|step| step.0 <= time) - 1
    }

    /// The first time from `from` on at which the load stays within `room` for `length`.
    fn fit(&self, mut from: Value, length: Value, room: Value, passed: &mut usize) -> Value {
        let mut index = self.step_at(from);
        while self.0.get(index).is_some_and(|step| step.0 < from + length) {
            *passed += 1;
            if self.0[index].1 > room {
                if *passed > LOOKOUT {
                    index = index.max(self.0.len().saturating_sub(LOOKOUT));
                }
                from = self.0[index + 1].0;
            }
            index += 1;
        }
        from
    }

    fn add(&mut self, from: Value, to: Value, height: Value) {
        let [first, end] = [from, to].map(|time| {
            let index = self.step_at(time);
            let is_new = self.0[index].0 < time;
            if is_new {
                self.0.insert(index + 1, (time, self.0[index].1));
            }
            index + usize::from(is_new)
        });
        for step in &mut self.0[first..end] {
            step.1 += height;
        }
    }
}

/// The same tasks, with each time negated.
pub fn mirrored(timing: &Timing) -> Timing {
    let mut after = vec![Vec::new(); timing.node_count()];
    for (node, waiting) in timing.after.iter().enumerate() {
        for &(other, gap) in waiting {
            after[other].push((node, gap));
        }
    }
    let turned = |uses: &Vec<Use>| uses.iter().map(|&own| Use { offset: -own.offset - own.length, ..own }).collect();
    let mut windows = timing.windows.iter().map(|&(low, high)| (-high, -low)).collect_vec();
    // What the objective measures ends together, and as late as it can.
    let horizon = timing.ends.iter().map(|&(node, offset)| timing.windows[node].1 + offset).min().unwrap_or(0);
    for &(node, offset) in &timing.ends {
        windows[node].0 = windows[node].0.max(offset - horizon);
    }
    Timing { after, windows, uses: timing.uses.iter().map(turned).collect(), ends: Vec::new(), ..timing.clone() }
}

/// By node: the latest time that the precedences alone allow. `None` if they make a cycle.
pub fn latest_times(mirrored: &Timing, meter: &mut Meter) -> Option<Vec<Value>> {
    let unbound = Timing { uses: vec![Vec::new(); mirrored.node_count()], ..mirrored.clone() };
    Some(schedule(&unbound, &vec![0; mirrored.node_count()], meter)?.into_iter().map(|time| -time).collect())
}

/// The time of each node, which may be past its window. Of the nodes whose predecessors have times, the one with the
/// least key is next. `None` if the precedences make a cycle.
pub fn schedule(timing: &Timing, keys: &[Value], meter: &mut Meter) -> Option<Vec<Value>> {
    let mut awaited = vec![0; timing.node_count()];
    for &(node, _) in timing.after.iter().flatten() {
        awaited[node] += 1;
    }
    let mut ready: BinaryHeap<_> =
        awaited.iter().positions(|&count| count == 0).map(|node| Reverse((keys[node], node))).collect();
    let mut profiles = timing.capacities.iter().map(|_| Profile(vec![(Value::MIN, 0)])).collect_vec();
    let mut times = timing.windows.iter().map(|window| window.0).collect_vec();
    while let Some(Reverse((_, node))) = ready.pop() {
        let (uses, mut passed, mut settled) = (&timing.uses[node], 0, 0);
        for own in uses.iter().cycle() {
            let room = timing.capacities[own.resource] - own.height;
            let time = profiles[own.resource].fit(times[node] + own.offset, own.length, room, &mut passed) - own.offset;
            settled = if time == times[node] { settled + 1 } else { 1 };
            times[node] = time;
            passed += 4;
            if settled == uses.len() {
                break;
            }
        }
        for own in uses {
            profiles[own.resource].add(times[node] + own.offset, times[node] + own.offset + own.length, own.height);
        }
        for &(other, gap) in &timing.after[node] {
            times[other] = times[other].max(times[node] + gap);
            awaited[other] -= 1;
            ready.extend((awaited[other] == 0).then(|| Reverse((keys[other], other))));
        }
        meter.spend(30 + 2 * passed + 30 * uses.len() + 5 * timing.after[node].len());
    }
    awaited.iter().all(|&count| count == 0).then_some(times)
}

/// Pushes every task as late as it goes and then as early, which closes gaps (Valls, Ballestín and Quintanilla).
pub fn justified(timing: &Timing, mirrored: &Timing, times: &[Value], meter: &mut Meter) -> Option<Vec<Value>> {
    let last_first = |timing: &Timing, times: &[Value]| {
        let end = |(time, uses): (&Value, &Vec<Use>)| {
            time + uses.iter().map(|own| own.offset + own.length).max().unwrap_or(0)
        };
        times.iter().zip(&timing.uses).map(|node| -end(node)).collect_vec()
    };
    let late = schedule(mirrored, &last_first(timing, times), meter)?;
    schedule(timing, &last_first(mirrored, &late), meter)
}
