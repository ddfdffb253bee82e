//! From a network to a formula. On the way it drops fixed variables, merges equal ones, and tightens the rows.

mod aliases;
mod functions;
mod globals;
mod goal;
mod literals;
mod remainders;
mod rivals;
mod sums;
mod tables;

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::propagators::{Check, Masks, Propagator};
use super::reactions::Reactions;
use super::{Atom, Formula, Integer, Task, View};
use crate::budget::{Budget, Meter};
use crate::engine::network::{Comparison, Origin, Primitive};
use crate::engine::{Encoder, Narrowed, Network};
use crate::model::{Domain, Extreme, Table, Value, VariableId};
use sums::Form;

/// The atoms and terms of a formula. Each takes some 50 bytes in every learner.
const LARGEST_FORMULA: u64 = 8_000_000;

/// With no more values than this, a variable is compared by value even if it is added up.
const SMALLEST_QUANTITY: u64 = 8;

/// The formula would be too large, or a coefficient would pass 64 bits.
#[derive(Debug)]
pub struct TooLarge;

type Lowered = Result<(), TooLarge>;

struct Lowering {
    formula: Formula,
    /// What each variable of the network is.
    integers: Vec<Integer>,
    /// Of the variables that have holes.
    domains: FxHashMap<usize, Domain>,
    /// The variables that are added up or ordered, so that their bounds matter more than their values.
    quantities: FxHashSet<usize>,
    indicators: FxHashMap<Atom, Integer>,
    memberships: FxHashMap<(Integer, Domain), Atom>,
    masks: FxHashMap<*const Table, Arc<Masks>>,
    /// The row with this guard and these terms.
    row_index: FxHashMap<(Atom, Vec<(Value, View)>), usize>,
    /// Each is 0.
    equations: Vec<Form>,
    /// The greatest of each resource.
    capacities: Vec<Value>,
    size: u64,
    meter: Meter,
}

impl Formula {
    /// Under [`crate::budget::interruptible`].
    pub fn new(narrowed: &Narrowed, budget: &Budget) -> Result<Self, TooLarge> {
        let mut lowering = Lowering {
            formula: Self { bounds: vec![(0, 0)], ..Self::default() },
            integers: Vec::new(),
            domains: FxHashMap::default(),
            quantities: FxHashSet::default(),
            indicators: FxHashMap::default(),
            memberships: FxHashMap::default(),
            masks: FxHashMap::default(),
            row_index: FxHashMap::default(),
            equations: Vec::new(),
            capacities: Vec::new(),
            size: 0,
            meter: Meter::new(budget),
        };
        match lowering.declare_variables(narrowed) {
            Some(()) => lowering.lower(narrowed)?,
            None => lowering.clause([]),
        }
        lowering.formula.reactions = Reactions::new(&lowering.formula, &mut lowering.meter);
        Ok(Self { work: narrowed.work + 2 * lowering.meter.spent(), ..lowering.formula })
    }
}

impl Lowering {
    fn lower(&mut self, narrowed: &Narrowed) -> Lowered {
        let network = &narrowed.network;
        self.find_quantities(network);
        // What a guard holds back is decided by the check that comes with it.
        for id in network.primitive_ids().filter(|&id| network.guard(id).is_none()) {
            self.meter.spend(30);
            self.post(network.primitive(id), matches!(network.origin(id), Origin::Implied(_)))?;
            self.formula.attribute_to(id);
            self.afford(0)?;
        }
        self.relate_comparisons();
        self.add_machines();
        if remainders::are_contradictory(&self.equations, &mut self.meter) {
            self.clause([]);
        }
        self.formula.declared = network.declared_variables().map(|variable| self.integer(variable)).collect();
        self.formula.goal = network.objective.map(|(variable, sense)| self.goal(self.integer(variable), sense));
        Ok(())
    }

    fn find_quantities(&mut self, network: &Network) {
        for id in network.primitive_ids() {
            self.meter.spend(10 + 5 * network.scope(id).len());
            let variables = network.scope(id).iter().map(|variable| self.integers[variable.index()].view.variable());
            match network.primitive(id) {
                Primitive::Linear(linear) if linear.comparison != Comparison::AtMost && linear.terms.len() < 3 => {}
                Primitive::Linear(_)
                | Primitive::Arithmetic { .. }
                | Primitive::Extremum { .. }
                | Primitive::Cumulative { .. } => self.quantities.extend(variables),
                Primitive::Element { list, result, .. } => {
                    let own = |variable: &VariableId| self.integers[variable.index()].view.variable();
                    if list.iter().map(own).any(|item| item != 0 && self.quantities.contains(&item)) {
                        self.quantities.insert(own(result));
                    }
                }
                // Its variables may be compared by value, which is always right.
                _ => {}
            }
        }
    }

    fn is_quantity(&self, integer: Integer) -> bool {
        self.size(integer) > SMALLEST_QUANTITY && self.quantities.contains(&integer.view.variable())
    }

    fn post(&mut self, primitive: &Primitive, is_implied: bool) -> Lowered {
        match primitive {
            Primitive::Clause(literals) => {
                let atoms = literals.iter().map(|&literal| self.atom(literal)).collect_vec();
                self.clause(atoms);
            }
            Primitive::Member { variable, values } => self.restrict(self.integer(*variable), values),
            Primitive::Table { variables, table, polarity } => self.table(&self.list(variables), table, *polarity)?,
            Primitive::Linear(linear) => self.linear(linear),
            Primitive::Arithmetic { operator, operands, result } => {
                self.arithmetic(*operator, &self.list(operands), self.integer(*result))
            }
            Primitive::Extremum { extreme: Extreme::Minimum, list, result } => {
                self.minimum(self.list(list), self.integer(*result))
            }
            Primitive::Extremum { extreme: Extreme::Maximum, list, result } => {
                self.minimum(list.iter().map(|&item| -self.integer(item)).collect(), -self.integer(*result))
            }
            Primitive::Element { list, start, index, result } => {
                self.element(&self.list(list), *start, self.integer(*index), self.integer(*result))
            }
            Primitive::AllDifferent { list, except } => self.all_different(&self.list(list), except)?,
            Primitive::Count { list, values, result } => self.count(&self.list(list), values, self.integer(*result)),
            Primitive::NValues { list, except, result } => {
                self.n_values(&self.list(list), except, self.integer(*result))?
            }
            Primitive::Regular { list, automaton } => {
                let steps = list.len().saturating_mul(automaton.transitions.len() + automaton.state_count);
                self.afford(steps as u64 / 4)?;
                self.meter.spend(10 * steps);
                self.regular(&self.list(list), automaton).ok_or(TooLarge)?
            }
            Primitive::Lex { smaller, larger, order } => self.lex(&self.list(smaller), &self.list(larger), *order),
            Primitive::Precedence { list, values } => {
                self.afford(16 * list.len() as u64 * values.len() as u64)?;
                self.precedence(&self.list(list), values)
            }
            Primitive::Cumulative { tasks, capacity } => {
                let tasks = tasks.iter().map(|task| {
                    let [start, length, height] = [task.origin, task.length, task.height].map(|v| self.integer(v));
                    Task { start, length, height }
                });
                self.cumulative(tasks.collect(), self.integer(*capacity), is_implied)
            }
            Primitive::BinLoads { items, sizes, start, loads } => {
                self.afford(8 * items.len() as u64 * loads.len() as u64)?;
                self.bin_loads(&self.list(items), sizes, *start, &self.list(loads))
            }
            Primitive::Circuit { successors, start } => self.circuit(self.list(successors), *start)?,
            Primitive::Check { constraint, truth } => {
                let scope = constraint.scope().into_iter().map(|variable| (variable, self.integer(variable))).collect();
                let check = Check { constraint: Arc::clone(constraint), scope, truth: self.atom(*truth) };
                self.propagator(check);
            }
        }
        Ok(())
    }

    fn integer(&self, variable: VariableId) -> Integer {
        self.integers[variable.index()]
    }

    fn list(&self, variables: &[VariableId]) -> Vec<Integer> {
        variables.iter().map(|&variable| self.integer(variable)).collect()
    }

    fn propagator(&mut self, propagator: impl Propagator + 'static) {
        self.grow(10 + propagator.triggers().len() / 4);
        self.formula.propagators.push(Box::new(propagator));
    }

    fn grow(&mut self, size: usize) {
        self.size += size as u64;
        self.meter.spend(10 * size);
    }

    /// Asked before something is written whose size is a product.
    fn afford(&self, size: u64) -> Lowered {
        if self.size.saturating_add(size) > LARGEST_FORMULA { Err(TooLarge) } else { Ok(()) }
    }
}
