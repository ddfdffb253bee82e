//! The value of a node from those of its inputs, and what it takes to work that out.

use itertools::Itertools;

use super::function::{Function, nearest};
use super::graph::{Graph, Node};
use crate::engine::network::Order;
use crate::model::{Automaton, Domain, Operator, STAR, Value};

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
