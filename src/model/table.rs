//! Relations that are listed rather than computed: tables and automata.

use super::Value;

/// In a table, the cell that matches every value.
pub const STAR: Value = Value::MIN;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    /// At least 1.
    pub arity: usize,
    /// The tuples, one after another, in the file's order. They may repeat or lie outside the domains.
    pub cells: Vec<Value>,
}

/// Whether a table lists what is allowed or what is forbidden.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Polarity {
    Supports,
    Conflicts,
}

/// A possibly non-deterministic automaton. An MDD is one with no cycle.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Automaton {
    pub state_count: usize,
    pub start: u32,
    pub finals: Vec<u32>,
    pub transitions: Vec<Transition>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Transition {
    pub from: u32,
    pub value: Value,
    pub to: u32,
}

impl Table {
    pub fn tuples(&self) -> std::slice::ChunksExact<'_, Value> {
        self.cells.chunks_exact(self.arity)
    }

    /// The index of the first tuple that matches `values`.
    pub fn position(&self, values: &[Value]) -> Option<usize> {
        self.tuples().position(|tuple| tuple.iter().zip(values).all(|(&cell, &value)| cell == value || cell == STAR))
    }
}

impl Polarity {
    pub fn allows(self, is_listed: bool) -> bool {
        is_listed == (self == Self::Supports)
    }
}

impl Automaton {
    pub fn accepts(&self, word: &[Value]) -> bool {
        let mut reached = vec![false; self.state_count];
        reached[self.start as usize] = true;
        for &letter in word {
            let mut next = vec![false; self.state_count];
            for transition in self.transitions.iter().filter(|t| t.value == letter && reached[t.from as usize]) {
                next[transition.to as usize] = true;
            }
            reached = next;
        }
        self.finals.iter().any(|&state| reached[state as usize])
    }
}
