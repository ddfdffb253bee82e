//! A network as functions of its decisions, with the amount by which each constraint is broken. A change recomputes
//! only what depends on it, and can be undone.

use super::function::Function;
use crate::model::Value;

pub type NodeId = u32;

/// How many of some nodes have each value.
pub struct Tally {
    pub least: Value,
    pub counts: Vec<u32>,
    /// By value: whether it is left out.
    pub is_excepted: Vec<bool>,
    /// The values that are counted, and the items that repeat one.
    pub distinct: Value,
    pub repeats: Value,
}

pub struct Node {
    pub function: Function,
    /// Each with its coefficient, which only a sum uses.
    pub inputs: Vec<(NodeId, Value)>,
    /// No value that it takes lies outside.
    pub range: (Value, Value),
}

#[derive(Default)]
struct Outputs {
    nodes: Vec<(NodeId, Value)>,
    /// The nodes that test it for one value, in order. Only two of them change with it.
    tests: Vec<(Value, NodeId)>,
    /// The index of a tally, and its node.
    tallies: Vec<(u32, NodeId)>,
}

/// What is read at each change.
struct State {
    value: Value,
    /// How much the inputs of a sum have changed it.
    pending: Value,
    /// It breaks a constraint by as much as it lies outside.
    allowed: (Value, Value),
    weight: f64,
    depth: u32,
    is_queued: bool,
    is_sum: bool,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    states: Vec<State>,
    outputs: Vec<Outputs>,
    pub tallies: Vec<Tally>,
    /// By depth.
    queues: Vec<Vec<NodeId>>,
    queued_count: usize,
    /// Since the last commit: each node that changed, with its old value.
    changes: Vec<(NodeId, Value)>,
    /// How much those changes add to the weighted violations.
    pub added_penalty: f64,
    /// As of the last commit.
    broken: Vec<NodeId>,
    /// By node: its place in `broken`.
    places: Vec<Option<u32>>,
    pub work: u64,
}

impl Tally {
    pub fn change(&mut self, value: Value, step: i32) {
        let slot = (value - self.least) as usize;
        let before = self.counts[slot];
        self.counts[slot] = before.wrapping_add_signed(step);
        if !self.is_excepted[slot] {
            *(if before.min(self.counts[slot]) == 0 { &mut self.distinct } else { &mut self.repeats }) +=
                Value::from(step);
        }
    }
}

impl State {
    /// How much `value` must rise to be allowed.
    fn shortfall(&self, value: Value) -> Value {
        value.clamp(self.allowed.0, self.allowed.1) - value
    }
}

impl Graph {
    pub fn add(&mut self, node: Node) -> NodeId {
        let id = self.nodes.len() as NodeId;
        for &(input, coefficient) in &node.inputs {
            let outputs = &mut self.outputs[input as usize];
            match node.function {
                Function::Equals(value) => {
                    outputs.tests.insert(outputs.tests.partition_point(|test| test.0 < value), (value, id))
                }
                Function::Repeats(tally) | Function::Distinct(tally) => {
                    outputs.tallies.push((tally as u32, id));
                    self.tallies[tally].change(self.states[input as usize].value, 1);
                }
                _ => outputs.nodes.push((id, coefficient)),
            }
        }
        let depth = node.inputs.iter().map(|input| self.states[input.0 as usize].depth + 1).max().unwrap_or(0);
        self.queues.resize(self.queues.len().max(depth as usize + 1), Vec::new());
        let (value, is_sum) = (node.evaluate(self), matches!(node.function, Function::Sum(_)));
        let scale = node.inputs.iter().map(|input| input.1.abs() as f64).sum::<f64>() / node.inputs.len() as f64;
        let (allowed, weight) = ((Value::MIN, Value::MAX), if is_sum && scale > 1.0 { 1.0 / scale } else { 1.0 });
        self.states.push(State { value, pending: 0, allowed, weight, depth, is_queued: false, is_sum });
        self.work += 60 + 10 * node.inputs.len() as u64;
        self.nodes.push(node);
        self.outputs.push(Outputs::default());
        self.places.push(None);
        id
    }

    /// Gives false if nothing is left that it may be.
    pub fn require(&mut self, node: NodeId, (low, high): (Value, Value)) -> bool {
        let (state, range) = (&mut self.states[node as usize], self.nodes[node as usize].range);
        let allowed = (state.allowed.0.max(low).max(range.0), state.allowed.1.min(high).min(range.1));
        if allowed.0 <= allowed.1 {
            state.allowed = allowed;
            self.file(node);
        }
        allowed.0 <= allowed.1
    }

    pub fn value(&self, node: NodeId) -> Value {
        self.states[node as usize].value
    }

    /// How much the node must rise to break nothing.
    pub fn shortfall(&self, node: NodeId) -> Value {
        self.states[node as usize].shortfall(self.value(node))
    }

    pub fn broken(&self) -> &[NodeId] {
        &self.broken
    }

    /// The constraints that the changes since the last commit have touched and left broken.
    pub fn newly_broken(&self) -> impl Iterator<Item = NodeId> {
        self.changes.iter().map(|change| change.0).filter(|&node| self.shortfall(node) != 0)
    }

    pub fn weight(&self, node: NodeId) -> f64 {
        self.states[node as usize].weight
    }

    pub fn weight_mut(&mut self, node: NodeId) -> &mut f64 {
        &mut self.states[node as usize].weight
    }

    /// Gives new values to decisions.
    pub fn apply(&mut self, assignments: &[(NodeId, Value)]) {
        for &(node, value) in assignments {
            self.set(node, value);
        }
        let mut depth = 0;
        while self.queued_count > 0 {
            depth += 1;
            while let Some(node) = self.queues[depth].pop() {
                self.queued_count -= 1;
                let state = &mut self.states[node as usize];
                state.is_queued = false;
                let value = if state.is_sum {
                    state.value + std::mem::take(&mut state.pending)
                } else {
                    self.work += self.nodes[node as usize].cost();
                    self.nodes[node as usize].evaluate(self)
                };
                self.set(node, value);
            }
        }
        self.work += 10 + depth as u64;
    }

    fn set(&mut self, node: NodeId, value: Value) {
        let state = &mut self.states[node as usize];
        let old = std::mem::replace(&mut state.value, value);
        if old == value {
            return;
        }
        self.added_penalty += state.weight * (state.shortfall(value).abs() - state.shortfall(old).abs()) as f64;
        self.changes.push((node, old));
        let outputs = &self.outputs[node as usize];
        self.work += 7 + 2 * outputs.nodes.len() as u64;
        let mut wake = |node: NodeId, change: Value| {
            let state = &mut self.states[node as usize];
            state.pending = state.pending.wrapping_add(change);
            if !std::mem::replace(&mut state.is_queued, true) {
                self.queues[state.depth as usize].push(node);
                self.queued_count += 1;
            }
        };
        for &(output, coefficient) in &outputs.nodes {
            wake(output, coefficient.wrapping_mul(value - old));
        }
        if !outputs.tests.is_empty() {
            for tested in [old, value] {
                self.work += 6;
                if let Ok(found) = outputs.tests.binary_search_by_key(&tested, |test| test.0) {
                    wake(outputs.tests[found].1, 0);
                }
            }
        }
        for &(tally, output) in &outputs.tallies {
            self.tallies[tally as usize].change(old, -1);
            self.tallies[tally as usize].change(value, 1);
            wake(output, 0);
        }
    }

    pub fn undo(&mut self) {
        while let Some((node, old)) = self.changes.pop() {
            let value = std::mem::replace(&mut self.states[node as usize].value, old);
            for &(tally, _) in &self.outputs[node as usize].tallies {
                self.tallies[tally as usize].change(value, -1);
                self.tallies[tally as usize].change(old, 1);
            }
        }
        self.added_penalty = 0.0;
    }

    pub fn commit(&mut self) {
        while let Some((node, _)) = self.changes.pop() {
            self.file(node);
        }
        self.added_penalty = 0.0;
    }

    fn file(&mut self, node: NodeId) {
        match (self.shortfall(node) != 0, self.places[node as usize]) {
            (true, None) => {
                self.places[node as usize] = Some(self.broken.len() as u32);
                self.broken.push(node);
            }
            (false, Some(place)) => {
                self.places[node as usize] = None;
                self.broken.swap_remove(place as usize);
                if let Some(&moved) = self.broken.get(place as usize) {
                    self.places[moved as usize] = Some(place);
                }
            }
            _ => {}
        }
    }
}
