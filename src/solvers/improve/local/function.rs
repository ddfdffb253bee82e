//! What a node computes. One that stands for a constraint gives 0 where that holds, and more the further it is off.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engine::network::Order;
use crate::model::{Automaton, Constraint, Domain, Operator, Table, Value};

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

    pub fn get(&self, inputs: impl Iterator<Item = Value>) -> Value {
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
