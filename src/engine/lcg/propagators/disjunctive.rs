//! Tasks that run one at a time: overload checking, edge finding and detectable precedences, each in n log n on Vilím's
//! trees. Other constraints keep each two tasks apart, so it rests for longer each time that it finds nothing.

use itertools::Itertools;

use super::rest::Rest;
use super::{Atom, Cost, Integer, Propagated, Propagator, Trail, View};
use crate::engine::lcg::Task;
use crate::model::Value;

const NEVER: Value = Value::MIN / 4;

#[derive(Clone)]
pub struct Disjunctive {
    tasks: Vec<Task>,
    rest: Rest,
}

/// A task at its least length.
#[derive(Clone, Copy)]
struct Window {
    /// The task's own, or that of its mirror image in time.
    start: Integer,
    is_as_long: Atom,
    earliest: Value,
    deadline: Value,
    length: Value,
}

/// Of the tasks below it: their total length and their earliest end, and the most that each can be with one grey task.
#[derive(Clone, Copy)]
struct Node {
    length: Value,
    end: Value,
    grey_length: (Value, usize),
    grey_end: (Value, usize),
}

/// Its leaves are the windows, the earliest first.
struct Tree<'a> {
    windows: &'a [Window],
    nodes: Vec<Node>,
    is_member: Vec<bool>,
}

const EMPTY: Node = Node { length: 0, end: NEVER, grey_length: (0, usize::MAX), grey_end: (NEVER, usize::MAX) };

impl<'a> Tree<'a> {
    fn new(windows: &'a [Window]) -> Self {
        Self {
            windows,
            nodes: vec![EMPTY; 2 * windows.len().next_power_of_two()],
            is_member: vec![false; windows.len()],
        }
    }

    fn insert(&mut self, task: usize) {
        let Window { earliest, length, .. } = self.windows[task];
        let end = earliest + length;
        self.put(task, Node { length, end, grey_length: (length, usize::MAX), grey_end: (end, usize::MAX) });
    }

    fn make_grey(&mut self, task: usize) {
        let Window { earliest, length, .. } = self.windows[task];
        self.put(task, Node { grey_length: (length, task), grey_end: (earliest + length, task), ..EMPTY });
    }

    fn put(&mut self, task: usize, leaf: Node) {
        self.is_member[task] = leaf.length > 0;
        let mut index = self.nodes.len() / 2 + task;
        self.nodes[index] = leaf;
        while index > 1 {
            index /= 2;
            let (left, right) = (self.nodes[2 * index], self.nodes[2 * index + 1]);
            let plus = |(value, task): (Value, usize), added: Value| (value + added, task);
            self.nodes[index] = Node {
                length: left.length + right.length,
                end: right.end.max(left.end + right.length),
                grey_length: plus(left.grey_length, right.length).max(plus(right.grey_length, left.length)),
                grey_end: right.grey_end.max(plus(right.grey_length, left.end)).max(plus(left.grey_end, right.length)),
            };
        }
    }

    /// Why the latest members, with `extra`, cannot all end before `end`. `latest` gives the bound above on the start of each.
    fn reasons(&self, extra: Option<usize>, end: Value, latest: impl Fn(&Window) -> Value, reasons: &mut Vec<Atom>) {
        let (mut counted, mut length) = (Vec::new(), 0);
        for task in (0..self.windows.len()).rev().filter(|&task| self.is_member[task] || Some(task) == extra) {
            counted.push(task);
            length += self.windows[task].length;
            if self.windows[task].earliest + length >= end {
                break;
            }
        }
        for task in counted {
            let window = &self.windows[task];
            reasons.extend([window.start.at_least(end - length), window.is_as_long]);
            reasons.extend((Some(task) != extra).then(|| window.start.at_most(latest(window))));
        }
    }
}

impl Disjunctive {
    /// No time or length is larger.
    pub const LARGEST: Value = 1 << 36;

    pub fn new(tasks: Vec<Task>) -> Self {
        Self { tasks, rest: Rest::default() }
    }

    fn windows(&self, is_mirrored: bool, trail: &Trail) -> Vec<Window> {
        let window = |task: &Task| {
            let length = trail.min(task.length);
            let start =
                if is_mirrored { Integer { offset: -task.start.offset - length, ..-task.start } } else { task.start };
            Window {
                start,
                is_as_long: task.length.at_least(length),
                earliest: trail.min(start),
                deadline: trail.max(start) + length,
                length,
            }
        };
        self.tasks
            .iter()
            .map(window)
            .filter(|window| window.length > 0)
            .sorted_unstable_by_key(|window| window.earliest)
            .collect()
    }

    fn filter(&self, trail: &mut Trail) -> Propagated {
        for is_mirrored in [false, true] {
            let windows = self.windows(is_mirrored, trail);
            trail.spend(100 + windows.len() * (30 + 16 * windows.len().max(1).ilog2() as usize));
            find_edges(detect_precedences(&windows, trail)?, trail)?;
        }
        Ok(())
    }
}

/// A task comes after all that must start before it can end. Gives the tree of all tasks.
fn detect_precedences<'a>(windows: &'a [Window], trail: &mut Trail) -> Result<Tree<'a>, crate::engine::Conflict> {
    let latest_start = |&task: &usize| windows[task].deadline - windows[task].length;
    let (mut tree, mut waiting) =
        (Tree::new(windows), (0..windows.len()).sorted_unstable_by_key(latest_start).peekable());
    for (task, window) in
        windows.iter().enumerate().sorted_unstable_by_key(|(_, window)| window.earliest + window.length)
    {
        let end = window.earliest + window.length;
        while let Some(other) = waiting.next_if(|other| latest_start(other) < end) {
            tree.insert(other);
        }
        let is_member = tree.is_member[task];
        if is_member {
            tree.put(task, EMPTY);
        }
        if tree.nodes[1].end > trail.min(window.start) {
            let mut reasons = vec![window.start.at_least(window.earliest), window.is_as_long];
            tree.reasons(None, tree.nodes[1].end, |_| end - 1, &mut reasons);
            trail.imply(window.start.at_least(tree.nodes[1].end), &reasons)?;
        }
        if is_member {
            tree.insert(task);
        }
    }
    for other in waiting {
        tree.insert(other);
    }
    Ok(tree)
}

/// A task that does not fit before a deadline beside those that have it comes after them all.
fn find_edges(mut tree: Tree, trail: &mut Trail) -> Propagated {
    let windows = tree.windows;
    for (task, deadline) in
        windows.iter().map(|window| window.deadline).enumerate().sorted_unstable_by_key(|own| -own.1)
    {
        let (latest, mut reasons) = (|window: &Window| deadline - window.length, Vec::new());
        if tree.nodes[1].end > deadline {
            tree.reasons(None, deadline + 1, latest, &mut reasons);
            return trail.imply(Atom::FALSE, &reasons);
        }
        while let Node { end, grey_end: (grey_end, late), .. } = tree.nodes[1]
            && grey_end > deadline
        {
            if end > trail.min(windows[late].start) {
                reasons.clear();
                tree.reasons(Some(late), deadline + 1, latest, &mut reasons);
                tree.reasons(None, end, latest, &mut reasons);
                trail.imply(windows[late].start.at_least(end), &reasons)?;
            }
            tree.put(late, EMPTY);
        }
        tree.make_grey(task);
    }
    Ok(())
}

impl Propagator for Disjunctive {
    fn triggers(&self) -> Vec<View> {
        self.tasks.iter().flat_map(|task| [task.start.view, -task.start.view, task.length.view]).collect()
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
