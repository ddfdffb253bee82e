//! A list spells a word of an automaton. Domain consistent when no variable repeats: it keeps the arcs of the
//! unrolled automaton that lie on an accepting path.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::budget::Meter;
use crate::engine::layout::ones;
use crate::engine::store::{ANY, Cell};
use crate::engine::{Conflict, Store};
use crate::model::{Automaton, Transition, Value, VariableId};

/// An automaton unrolled over a length, with a node for each state that a layer can reach. Node 0 is the start.
pub struct Layers {
    /// Layer by layer, in order of value.
    arcs: Vec<Transition>,
    layers: Vec<Range<usize>>,
    node_count: usize,
    finals: Vec<u32>,
}

pub struct Regular {
    list: Vec<VariableId>,
    graph: Rc<Layers>,
    /// For each layer, a bit for each of its arcs.
    alive: Vec<Cell>,
    /// The last run in which each node was reached, and in which it led to a final state.
    marks: Vec<[u64; 2]>,
    run: u64,
    supported: Vec<Value>,
}

impl Layers {
    pub fn new(automaton: &Automaton, length: usize, meter: &mut Meter) -> Self {
        let mut leaving = vec![Vec::new(); automaton.state_count];
        for transition in &automaton.transitions {
            leaving[transition.from as usize].push(transition);
        }
        let mut graph = Self { arcs: Vec::new(), layers: Vec::new(), node_count: 1, finals: Vec::new() };
        let mut nodes = FxHashMap::from_iter([(automaton.start, 0)]);
        for _ in 0..length {
            let first = graph.arcs.len();
            for (state, from) in std::mem::take(&mut nodes) {
                meter.spend(4 + 8 * leaving[state as usize].len());
                for transition in &leaving[state as usize] {
                    let fresh = (graph.node_count + nodes.len()) as u32;
                    let to = *nodes.entry(transition.to).or_insert(fresh);
                    graph.arcs.push(Transition { from, value: transition.value, to });
                }
            }
            graph.node_count += nodes.len();
            graph.arcs[first..].sort_by_key(|arc| arc.value);
            graph.layers.push(first..graph.arcs.len());
        }
        graph.finals = automaton.finals.iter().filter_map(|state| nodes.get(state).copied()).collect();
        graph
    }

    pub fn node_count(&self) -> usize {
        self.node_count
    }
}

impl Regular {
    pub fn new(store: &mut Store, list: &[VariableId], graph: Rc<Layers>) -> Self {
        let alive = graph.layers.iter().map(|layer| store.new_bits(layer.len())).collect();
        let marks = vec![[0; 2]; graph.node_count];
        Self { list: list.to_vec(), graph, alive, marks, run: 0, supported: Vec::new() }
    }
}

/// Keeps the living arcs of one layer that pass `keep`.
fn retain_arcs(store: &mut Store, arcs: &[Transition], alive: Cell, mut keep: impl FnMut(&Store, &Transition) -> bool) {
    for (word, arcs) in arcs.chunks(64).enumerate() {
        let bits = store.get(alive.offset(word));
        let kept = ones(bits).filter(|&bit| keep(store, &arcs[bit as usize])).fold(0, |kept, bit| kept | 1 << bit);
        store.spend(2 + 2 * bits.count_ones() as usize);
        store.set(alive.offset(word), kept);
    }
}

impl Propagator for Regular {
    fn watches(&self) -> Watches {
        watch(&self.list, ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let Self { list, graph, alive, marks, run, supported } = self;
        *run += 1;
        marks[0][0] = *run;
        let layers = graph.layers.iter().map(|layer| &graph.arcs[layer.clone()]).zip(list.iter().zip(alive.iter()));
        for (arcs, (&variable, &alive)) in layers.clone() {
            retain_arcs(store, arcs, alive, |store, arc| {
                let is_reached = marks[arc.from as usize][0] == *run && store.contains(variable, arc.value);
                if is_reached {
                    marks[arc.to as usize][0] = *run;
                }
                is_reached
            });
        }
        for &node in &graph.finals {
            marks[node as usize][1] = *run;
        }
        for (arcs, (&variable, &alive)) in layers.rev() {
            supported.clear();
            retain_arcs(store, arcs, alive, |_, arc| {
                let accepts = marks[arc.to as usize][1] == *run;
                if accepts {
                    marks[arc.from as usize][1] = *run;
                    supported.extend((supported.last() != Some(&arc.value)).then_some(arc.value));
                }
                accepts
            });
            let (&least, &greatest) = supported.first().zip(supported.last()).ok_or(Conflict)?;
            store.set_bounds(variable, least, greatest)?;
            for gap in supported.windows(2) {
                store.remove_between(variable, gap[0] + 1, gap[1] - 1)?;
            }
        }
        if marks[0][1] == *run { Ok(Status::Active) } else { Err(Conflict) }
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
