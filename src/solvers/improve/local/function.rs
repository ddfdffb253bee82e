//! What a node computes. One that stands for a constraint gives 0 where that holds, and more the further it is off.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{Graph, Node};
use crate::engine::network::Order;
use crate::model::{Automaton, Constraint, Domain, Operator, STAR, Table, Value};

const LARGEST_GRID: u64 = 1 << 20;

pub enum Function {
    /// It starts at its least value.
    Decision(Domain),
    /// The constant, plus the inputs times their coefficients.
    Sum(Value),
    Equals(Value),
    AtLeast(Value),
    /// 1 if the input is among these.
    Among(Domain),
    /// How far the input is from these.
    Distance(Domain),
    /// The input, brought within the node's range.
    Clamp,
    /// The first input, less this, is the index of one of the others.
    Element(Value),
    Minimum,
    Maximum,
    Arithmetic(Operator),
    Lookup(Arc<Lookup>),
    /// Of a tally.
    Repeats(usize),
    Distinct(usize),
    /// The same two for wide domains, with the values that are left out.
    WideRepeats(Domain),
    WideDistinct(Domain),
    /// In how many places the nearest tuple differs.
    Mismatches(Arc<Table>),
    Regular(Arc<Automaton>),
    /// The inputs are the pairs, one after another.
    Lex(Order),
    Precedence(Vec<Value>),
    /// The inputs are the start, length and height of each task, and then the capacity.
    Overload,
    /// With the name of the first node.
    Subtours(Value),
    /// 1 if it holds. The inputs are its scope.
    Holds(Arc<Constraint>, Vec<usize>),
}

/// A value for each listed tuple of inputs, and one for all the others.
pub enum Lookup {
    /// The least value and the number of values of each input.
    Grid {
        axes: Vec<(Value, u64)>,
        cells: Vec<Value>,
        default: Value,
    },
    Map {
        cells: FxHashMap<Vec<Value>, Value>,
        default: Value,
    },
}

impl Lookup {
    pub fn new(entries: Vec<(Vec<Value>, Value)>, default: Value) -> Self {
        let arity = entries.first().map_or(0, |entry| entry.0.len());
        let ends = (0..arity).filter_map(|axis| entries.iter().map(|entry| entry.0[axis]).minmax().into_option());
        let axes = ends.map(|(low, high)| (low, high.abs_diff(low).saturating_add(1))).collect_vec();
        let size = axes.iter().fold(1u64, |size, axis| size.saturating_mul(axis.1));
        if entries.is_empty() || size > LARGEST_GRID.min(4096 + 64 * entries.len() as u64) {
            return Self::Map { cells: entries.into_iter().collect(), default };
        }
        let mut cells = vec![default; size as usize];
        for (inputs, value) in entries {
            cells[grid_index(&axes, inputs.into_iter()).unwrap_or(0)] = value;
        }
        Self::Grid { axes, cells, default }
    }

    fn get(&self, inputs: impl Iterator<Item = Value>) -> Value {
        match self {
            Self::Grid { axes, cells, default } => grid_index(axes, inputs).map_or(*default, |index| cells[index]),
            Self::Map { cells, default } => *cells.get(&inputs.collect_vec()).unwrap_or(default),
        }
    }
}

fn grid_index(axes: &[(Value, u64)], inputs: impl Iterator<Item = Value>) -> Option<usize> {
    let step = |index: u64, (&(low, count), input): (&(Value, u64), Value)| {
        Some(input.wrapping_sub(low) as u64).filter(|&offset| offset < count).map(|offset| index * count + offset)
    };
    axes.iter().zip(inputs).try_fold(0, step).map(|index| index as usize)
}

/// `domain` is not empty.
pub fn nearest(domain: &Domain, value: Value) -> Value {
    let intervals = domain.intervals();
    let above = intervals.partition_point(|interval| interval.1 < value);
    let around = intervals[above.saturating_sub(1)..].iter().take(2).map(|&(low, high)| value.clamp(low, high));
    around.min_by_key(|near| near.abs_diff(value)).unwrap_or(value)
}

impl Node {
    /// The work of evaluating it.
    pub fn cost(&self) -> u64 {
        let count = self.inputs.len();
        (match &self.function {
            Function::Minimum | Function::Maximum | Function::Lex(_) => 4 + count,
            Function::Mismatches(table) => 20 + table.cells.len() / 2,
            Function::Regular(automaton) => 30 + count * (automaton.transitions.len() + automaton.state_count) / 2,
            Function::Precedence(values) => 20 + count * values.len() / 2,
            Function::Subtours(_) => 20 + 4 * count,
            Function::WideRepeats(_) | Function::WideDistinct(_) | Function::Overload => 30 + 12 * count,
            Function::Holds(_, scope) => 50 * count + scope.last().unwrap_or(&0) / 4,
            _ => 5,
        }) as u64
    }

    pub fn evaluate(&self, graph: &Graph) -> Value {
        let input = |index: usize| graph.value(self.inputs[index].0);
        let inputs = || self.inputs.iter().map(|input| graph.value(input.0));
        let counted = |except: &Domain| inputs().filter(|&value| !except.contains(value)).sorted_unstable();
        match &self.function {
            Function::Decision(_) => self.range.0,
            Function::Sum(constant) => constant + self.inputs.iter().map(|&(i, c)| c * graph.value(i)).sum::<Value>(),
            Function::Equals(value) => (input(0) == *value).into(),
            Function::AtLeast(value) => (input(0) >= *value).into(),
            Function::Among(values) => values.contains(input(0)).into(),
            Function::Distance(values) => (nearest(values, input(0)) - input(0)).abs(),
            Function::Clamp => input(0).clamp(self.range.0, self.range.1),
            Function::Element(start) => input((input(0) - start + 1).clamp(1, self.inputs.len() as Value - 1) as usize),
            Function::Minimum => inputs().min().unwrap_or(0),
            Function::Maximum => inputs().max().unwrap_or(0),
            Function::Arithmetic(Operator::Mul) => input(0) * input(1),
            Function::Arithmetic(operator) => {
                operator.apply(&[input(0), input(self.inputs.len() - 1)][..self.inputs.len()]).unwrap_or(0)
            }
            Function::Lookup(lookup) => lookup.get(inputs()),
            Function::Repeats(tally) => graph.tallies[*tally].repeats,
            Function::Distinct(tally) => graph.tallies[*tally].distinct,
            Function::WideRepeats(except) => counted(except).tuple_windows().filter(|(a, b)| a == b).count() as Value,
            Function::WideDistinct(except) => counted(except).dedup().count() as Value,
            Function::Mismatches(table) => {
                let differences = |tuple: &[Value]| inputs().zip(tuple).filter(|&(v, &c)| c != v && c != STAR).count();
                table.tuples().map(differences).min().unwrap_or(1) as Value
            }
            Function::Regular(automaton) => letters_to_change(automaton, inputs()).min(self.range.1),
            Function::Lex(order) => {
                inputs().tuples().find(|(a, b)| a != b).map_or(*order == Order::Strict, |(a, b)| a > b).into()
            }
            Function::Precedence(values) => {
                let firsts = values.iter().map(|&value| inputs().position(|item| item == value).unwrap_or(usize::MAX));
                firsts.tuple_windows().filter(|&(a, b)| b != usize::MAX && a >= b).count() as Value
            }
            Function::Overload => overload(&inputs().collect_vec()).min(self.range.1.into()) as Value,
            Function::Subtours(start) => subtours(&inputs().map(|next| next - start).collect_vec()),
            Function::Holds(constraint, scope) => {
                let mut values = vec![0; scope.last().map_or(0, |last| last + 1)];
                for (&variable, value) in scope.iter().zip(inputs()) {
                    values[variable] = value;
                }
                constraint.is_satisfied(&values).into()
            }
        }
    }
}

fn letters_to_change(automaton: &Automaton, word: impl Iterator<Item = Value>) -> Value {
    const UNREACHED: Value = Value::MAX / 2;
    let mut costs = vec![UNREACHED; 2 * automaton.state_count];
    let (mut now, mut next) = costs.split_at_mut(automaton.state_count);
    now[automaton.start as usize] = 0;
    for letter in word {
        next.fill(UNREACHED);
        for edge in &automaton.transitions {
            let cost = now[edge.from as usize] + Value::from(edge.value != letter);
            next[edge.to as usize] = next[edge.to as usize].min(cost);
        }
        std::mem::swap(&mut now, &mut next);
    }
    automaton.finals.iter().map(|&state| now[state as usize]).min().unwrap_or(UNREACHED)
}

/// The load over the capacity, summed over the times at which it changes.
fn overload(values: &[Value]) -> i128 {
    let (tasks, capacity) = (values.as_chunks::<3>().0, i128::from(values[values.len() - 1]));
    let running = tasks.iter().filter(|task| task[1] > 0);
    let changes = running.flat_map(|&[start, length, height]| [(start, height), (start + length, -height)]);
    let (mut load, mut total) = (0, (-capacity).max(0));
    for ((time, step), (next_time, _)) in changes.sorted_unstable().tuple_windows() {
        load += i128::from(step);
        total += if time < next_time { (load - capacity).max(0) } else { 0 };
    }
    total
}

/// How far the nodes that do not loop on themselves are from making one cycle, if no two have one successor.
fn subtours(successors: &[Value]) -> Value {
    let (mut is_seen, mut count) = (vec![false; successors.len()], 0);
    for first in (0..successors.len()).filter(|&node| successors[node] != node as Value) {
        count += Value::from(!is_seen[first]);
        let mut next = Some(first);
        while let Some(node) = next.filter(|&node| node < successors.len() && !is_seen[node]) {
            is_seen[node] = true;
            next = usize::try_from(successors[node]).ok();
        }
    }
    (count - 1).abs()
}
