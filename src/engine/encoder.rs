//! Constraints as clauses on the Booleans of their values. Both kinds of clause learning write them from here: `lcg`
//! into its own formula, and `learn` for CaDiCaL. Each first makes sure that the result will not be too large.

use std::collections::BTreeMap;

use itertools::Itertools;

use crate::model::{Automaton, Domain, STAR, Table, Value};

/// What gives a `Bit` only defines it. What gives nothing is required, as part of the constraint that is being written.
pub trait Encoder {
    /// A Boolean or its negation.
    type Bit: Copy;
    type Integer: Copy;
    const TRUE: Self::Bit;

    fn not(bit: Self::Bit) -> Self::Bit;
    fn has_room(&self) -> bool;
    fn domain(&self, integer: Self::Integer) -> Domain;
    fn contains(&self, integer: Self::Integer, value: Value) -> bool;
    fn equals(&mut self, integer: Self::Integer, value: Value) -> Self::Bit;
    fn is_among(&mut self, integer: Self::Integer, values: &Domain) -> Self::Bit;
    fn any(&mut self, bits: Vec<Self::Bit>) -> Self::Bit;
    fn restrict(&mut self, integer: Self::Integer, values: &Domain);
    fn clause(&mut self, bits: impl IntoIterator<Item = Self::Bit>);
    fn at_most_one(&mut self, bits: Vec<Self::Bit>);
    /// The weights of the true bits add up to `total`. No weight is negative.
    fn weighted_count(&mut self, bits: Vec<(Value, Self::Bit)>, total: Self::Integer);

    fn both(&mut self, a: Self::Bit, b: Self::Bit) -> Self::Bit {
        Self::not(self.any(vec![Self::not(a), Self::not(b)]))
    }

    /// For each value that is not excepted, who has it.
    fn holders(&mut self, list: &[Self::Integer], except: &Domain) -> Vec<Vec<Self::Bit>> {
        let mut holders: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &integer in list {
            for value in self.domain(integer).values().filter(|&value| !except.contains(value)) {
                holders.entry(value).or_default().push(self.equals(integer, value));
            }
        }
        holders.into_values().collect()
    }

    fn all_different_by_value(&mut self, list: &[Self::Integer], except: &Domain) {
        let holders = self.holders(list, except);
        if except.is_empty() && holders.len() < list.len() {
            self.clause([]);
        }
        let is_permutation = except.is_empty() && holders.len() == list.len();
        for bits in holders {
            self.at_most_one(bits.clone());
            if is_permutation {
                self.clause(bits);
            }
        }
    }

    fn n_values_by_value(&mut self, list: &[Self::Integer], except: &Domain, result: Self::Integer) {
        let taken = self.holders(list, except).into_iter().map(|bits| (1, self.any(bits))).collect();
        self.weighted_count(taken, result);
    }

    fn count(&mut self, list: &[Self::Integer], values: &Domain, result: Self::Integer) {
        let counted = list.iter().map(|&integer| (1, self.is_among(integer, values))).collect();
        self.weighted_count(counted, result);
    }

    fn bin_loads(&mut self, items: &[Self::Integer], sizes: &[Value], start: Value, loads: &[Self::Integer]) {
        for (bin, &load) in (start..).zip(loads) {
            let packed = sizes.iter().zip(items).map(|(&size, &item)| (size, self.equals(item, bin))).collect();
            self.weighted_count(packed, load);
        }
    }

    fn precedence(&mut self, list: &[Self::Integer], values: &[Value]) {
        for pair in values.windows(2) {
            let mut has_come = Self::not(Self::TRUE);
            for &integer in list {
                let (is_earlier, is_later) = (self.equals(integer, pair[0]), self.equals(integer, pair[1]));
                self.clause([Self::not(is_later), has_come]);
                has_come = self.any(vec![has_come, is_earlier]);
            }
        }
    }

    fn forbid_tuples(&mut self, list: &[Self::Integer], table: &Table) {
        for tuple in table.tuples() {
            let cells = list.iter().zip(tuple).filter(|(_, cell)| **cell != STAR);
            let differences = cells.map(|(&integer, &cell)| Self::not(self.equals(integer, cell))).collect_vec();
            self.clause(differences);
        }
    }

    /// A Boolean for each state of each layer says that it is reached. Only those that can finish are kept.
    /// `None` if it runs out of room.
    fn regular(&mut self, list: &[Self::Integer], automaton: &Automaton) -> Option<()> {
        let is_possible = |this: &Self, layer: usize, value| this.contains(list[layer], value);
        let mut can_finish = vec![vec![false; automaton.state_count]; list.len() + 1];
        for &state in &automaton.finals {
            can_finish[list.len()][state as usize] = true;
        }
        for (layer, edge) in (0..list.len()).rev().cartesian_product(&automaton.transitions) {
            if can_finish[layer + 1][edge.to as usize] && is_possible(self, layer, edge.value) {
                can_finish[layer][edge.from as usize] = true;
            }
        }
        if !can_finish[0][automaton.start as usize] {
            self.clause([]);
        }
        let is_deterministic = automaton.transitions.iter().map(|edge| (edge.from, edge.value)).all_unique();
        let mut states = BTreeMap::from([(automaton.start, Self::TRUE)]);
        for (layer, &letter) in list.iter().enumerate() {
            let mut edges: BTreeMap<(u32, u32), Vec<Value>> = BTreeMap::new();
            for edge in automaton.transitions.iter().filter(|edge| states.contains_key(&edge.from)) {
                if can_finish[layer + 1][edge.to as usize] && is_possible(self, layer, edge.value) {
                    edges.entry((edge.from, edge.to)).or_default().push(edge.value);
                }
            }
            states = self.automaton_layer(letter, &states, edges, is_deterministic);
            if !self.has_room() {
                return None;
            }
        }
        Some(())
    }

    /// Gives the states that the edges lead to. With no determinism, one may be reached and lead nowhere.
    fn automaton_layer(
        &mut self,
        letter: Self::Integer,
        states: &BTreeMap<u32, Self::Bit>,
        edges: BTreeMap<(u32, u32), Vec<Value>>,
        is_deterministic: bool,
    ) -> BTreeMap<u32, Self::Bit> {
        let mut leaving: BTreeMap<u32, Vec<Self::Bit>> = BTreeMap::new();
        let mut entering: BTreeMap<u32, Vec<Self::Bit>> = BTreeMap::new();
        let mut reading: BTreeMap<Value, Vec<Self::Bit>> = BTreeMap::new();
        for ((from, to), values) in edges {
            let is_read = self.is_among(letter, &Domain::from_values(values.iter().copied()));
            let is_taken = self.both(states[&from], is_read);
            leaving.entry(from).or_default().push(is_taken);
            entering.entry(to).or_default().push(is_taken);
            for value in values {
                reading.entry(value).or_default().push(is_taken);
            }
        }
        self.restrict(letter, &Domain::from_values(reading.keys().copied()));
        for (value, edges) in reading {
            let is_read = self.equals(letter, value);
            self.clause(edges.into_iter().chain([Self::not(is_read)]));
        }
        if is_deterministic {
            for (state, edges) in leaving {
                self.clause(edges.into_iter().chain([Self::not(states[&state])]));
            }
        }
        let is_only_state = entering.len() == 1;
        let mut reached = BTreeMap::new();
        for (state, edges) in entering {
            reached.insert(state, if is_only_state { Self::TRUE } else { self.any(edges) });
        }
        reached
    }
}
