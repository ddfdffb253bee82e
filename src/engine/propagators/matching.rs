//! The strong half of allDifferent: with value elimination, domain consistent (Régin's matching).
//!
//! A Hall set of k variables has only domains of at most k values, so only the small domains are matched,
//! and most runs end after counting the sizes. Where it keeps finding nothing, it runs less and less often below the root.

use super::components::Components;
use super::{Cost, MOST_EDGES, Propagated, Propagator, Status, Watches, watch};
use crate::engine::store::ANY;
use crate::engine::{Conflict, Store};
use crate::model::{Domain, Value, VariableId};

#[derive(Default)]
pub struct Matching {
    list: Vec<VariableId>,
    except: Domain,
    /// The value that each position was last matched to: the start of the next matching.
    last_match: Vec<Value>,
    size_counts: Vec<u32>,
    /// The positions that could be in a Hall set.
    members: Vec<usize>,
    /// The values of member `i` are `edges[starts[i]..starts[i + 1]]`, as indexes of `owners`.
    starts: Vec<usize>,
    edges: Vec<u32>,
    numbering: Numbering,
    owners: Vec<u32>,
    mates: Vec<u32>,
    reached_from: Vec<u32>,
    queue: Vec<u32>,
    components: Components,
    component_at: Vec<u32>,
    /// The runs in a row that removed nothing, and how many to leave out before the next.
    fruitless_runs: u32,
    rest: u32,
}

/// Small numbers for the values of the members.
#[derive(Default)]
struct Numbering {
    least: Value,
    /// All the values, when they are too far apart to be numbered from the least.
    scattered: Vec<Value>,
}

const NONE: u32 = u32::MAX;
const FRUITLESS_RUNS_PER_REST: u32 = 8;
const LONGEST_REST: u32 = 30;
/// A run gives up after so much work, which is sound: value elimination alone checks the constraint.
const MOST_WORK: u64 = 30_000_000;

impl Numbering {
    fn number(&self, value: Value) -> u32 {
        if self.scattered.is_empty() {
            (value - self.least) as u32
        } else {
            self.scattered.partition_point(|&other| other < value) as u32
        }
    }

    fn value(&self, number: u32) -> Value {
        self.scattered.get(number as usize).copied().unwrap_or(self.least + Value::from(number))
    }
}

impl Matching {
    pub fn new(list: &[VariableId], except: &Domain) -> Self {
        Self { list: list.to_vec(), except: except.clone(), last_match: vec![0; list.len()], ..Self::default() }
    }

    fn select_members(&mut self, store: &Store) {
        self.members.clear();
        self.size_counts.clear();
        self.size_counts.resize(self.list.len(), 0);
        let mut open = 0;
        for (position, &variable) in self.list.iter().enumerate().filter(|(_, v)| !store.is_fixed(**v)) {
            open += 1;
            if store.size(variable) < self.list.len() as u64 && !store.intersects(variable, &self.except) {
                self.size_counts[store.size(variable) as usize] += 1;
                self.members.push(position);
            }
        }
        let (mut at_most, mut largest) = (0, 0);
        for size in 2..open {
            at_most += self.size_counts[size] as usize;
            if at_most >= size {
                largest = size as u64;
            }
        }
        self.members.retain(|&position| store.size(self.list[position]) <= largest);
        if self.members.len() as u64 * largest > MOST_EDGES
            && self.members.iter().map(|&position| store.size(self.list[position])).sum::<u64>() > MOST_EDGES
        {
            self.members.clear();
        }
    }

    fn build_graph(&mut self, store: &Store) {
        let variables = self.members.iter().map(|&position| self.list[position]);
        let (least, greatest) =
            variables.clone().fold((Value::MAX, Value::MIN), |(a, b), v| (a.min(store.min(v)), b.max(store.max(v))));
        self.numbering.least = least;
        self.numbering.scattered.clear();
        if greatest.abs_diff(least) > 256 + 32 * self.members.len() as u64 {
            self.numbering.scattered.extend(variables.clone().flat_map(|variable| store.values(variable)));
            self.numbering.scattered.sort_unstable();
            self.numbering.scattered.dedup();
        }
        self.owners.clear();
        self.owners.resize(self.numbering.number(greatest) as usize + 1, NONE);
        self.starts.clear();
        self.edges.clear();
        for variable in variables {
            self.starts.push(self.edges.len());
            store.for_each_value(variable, |value| self.edges.push(self.numbering.number(value)));
        }
        self.starts.push(self.edges.len());
    }

    /// Tells whether it matched them all before the work reached `until`.
    fn match_members(&mut self, store: &mut Store, until: u64) -> Result<bool, Conflict> {
        self.mates.clear();
        for (member, &position) in self.members.iter().enumerate() {
            let value = self.last_match[position];
            let number = store.contains(self.list[position], value).then(|| self.numbering.number(value));
            let number = number.filter(|&number| self.owners[number as usize] == NONE);
            if let Some(number) = number {
                self.owners[number as usize] = member as u32;
            }
            self.mates.push(number.unwrap_or(NONE));
        }
        self.reached_from.clear();
        self.reached_from.resize(self.members.len(), NONE);
        for member in 0..self.members.len() {
            if self.mates[member] == NONE && store.work() < until {
                self.augment(member as u32, store)?;
                for &reached in &self.queue {
                    self.reached_from[reached as usize] = NONE;
                }
            }
        }
        for (&position, &mate) in self.members.iter().zip(&self.mates).filter(|(_, mate)| **mate != NONE) {
            self.last_match[position] = self.numbering.value(mate);
        }
        Ok(store.work() < until)
    }

    fn augment(&mut self, root: u32, store: &mut Store) -> Result<(), Conflict> {
        self.queue.clear();
        self.queue.push(root);
        let mut head = 0;
        while let Some(&member) = self.queue.get(head) {
            head += 1;
            let edges = &self.edges[self.starts[member as usize]..self.starts[member as usize + 1]];
            store.spend(4 + edges.len());
            for &number in edges {
                let owner = self.owners[number as usize];
                if owner == NONE {
                    let (mut member, mut number) = (member, number);
                    while member != NONE {
                        self.owners[number as usize] = member;
                        number = std::mem::replace(&mut self.mates[member as usize], number);
                        member = self.reached_from[member as usize];
                    }
                    return Ok(());
                }
                if self.reached_from[owner as usize] == NONE {
                    self.reached_from[owner as usize] = member;
                    self.queue.push(owner);
                }
            }
        }
        Err(Conflict)
    }

    /// A member leads to the owners of its values, and to one extra node for the free ones, which leads to all.
    /// A component without that node is a Hall set, which keeps its matched values to itself.
    fn prune(&mut self, store: &mut Store, until: u64) -> Result<(), Conflict> {
        let free = self.members.len() as u32;
        self.components.clear();
        for edges in self.starts.windows(2).map(|range| &self.edges[range[0]..range[1]]) {
            self.components.add_node(edges.iter().map(|&number| self.owners[number as usize].min(free)));
        }
        self.components.add_node(0..free);
        let component = self.components.compute();
        self.component_at.clear();
        self.component_at.resize(self.list.len(), NONE);
        for (&position, &component) in self.members.iter().zip(component) {
            self.component_at[position] = component;
        }
        for member in (0..self.members.len()).filter(|&member| component[member] != component[free as usize]) {
            if store.work() >= until {
                break;
            }
            let value = self.numbering.value(self.mates[member]);
            store.spend(self.list.len());
            for (&variable, _) in self.list.iter().zip(&self.component_at).filter(|(_, c)| **c != component[member]) {
                store.remove(variable, value)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Matching {
    fn watches(&self) -> Watches {
        watch(&self.list, ANY)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        if self.rest > 0 && store.level() > 0 {
            self.rest -= 1;
            return Ok(Status::Active);
        }
        self.select_members(store);
        if !self.members.is_empty() {
            let (before, fruitless_runs) = (store.narrowings(), std::mem::take(&mut self.fruitless_runs));
            self.build_graph(store);
            store.spend(40 + 3 * self.edges.len());
            let until = store.work() + MOST_WORK;
            if self.match_members(store, until)? {
                self.prune(store, until)?;
            }
            self.fruitless_runs = if store.narrowings() == before { fruitless_runs + 1 } else { fruitless_runs / 2 };
            self.rest = (self.fruitless_runs / FRUITLESS_RUNS_PER_REST).min(LONGEST_REST);
        }
        Ok(Status::Active)
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
