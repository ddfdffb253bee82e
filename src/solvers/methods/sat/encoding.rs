//! A whole network as clauses, written a part at a time, and the check of what could not be written.

use std::sync::Arc;

use itertools::Itertools;

use super::formula::{Allowance, FALSE, Formula, Lit};
use super::integers::Integers;
use crate::budget::{Budget, interruptible};
use crate::engine::network::{Origin, Primitive};
use crate::engine::{Encoder, Network, PrimitiveId};
use crate::model::{ConstraintId, Domain, Model, Value, VariableId};

pub struct Encoding {
    pub integers: Integers,
    pub network: Arc<Network>,
    /// For each constraint, a literal that turns it on. Empty if all are always on.
    pub selectors: Vec<Lit>,
    written: usize,
    /// Some primitive other than a circuit has no clauses, so the search must guess its way past it.
    pub has_gaps: bool,
    most_literals: usize,
    most_bytes: usize,
}

/// The encoding passed its allowance, or is on course to. It cannot be used.
pub struct TooLarge;

/// The percentage of a memory limit that CaDiCaL may need before it has learned anything.
const MEMORY_SHARE: usize = 70;
/// A primitive is written in one go, so this bounds the wait of other solvers: a few tenths of a second.
const MOST_WORK_FOR_A_PRIMITIVE: u64 = 100_000_000;

impl Encoding {
    pub fn new(
        network: Arc<Network>,
        domains: impl Iterator<Item = Domain>,
        most_literals: usize,
        seed: u64,
        budget: &Budget,
    ) -> Self {
        Self {
            integers: Integers::new(Formula::new(seed, budget), domains),
            network,
            selectors: Vec::new(),
            written: 0,
            has_gaps: false,
            most_literals,
            most_bytes: budget.memory_limit().map_or(usize::MAX, |bytes| bytes / 100 * MEMORY_SHARE),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.written == self.network.primitive_ids().len()
    }

    /// It also fails when the budget is spent.
    pub fn write_next(&mut self) -> Result<(), TooLarge> {
        let (network, id) = (self.network.clone(), PrimitiveId(self.written as u32));
        self.written += 1;
        let work = self.integers.formula.work() + MOST_WORK_FOR_A_PRIMITIVE;
        self.integers.formula.allowance = Allowance { literals: self.most_literals, bytes: self.most_bytes, work };
        let encoded = interruptible(|| {
            self.escape_for(id);
            self.integers.encode(network.primitive(id))
        });
        let is_written = encoded.map_err(|_| TooLarge)?.is_some();
        self.has_gaps |= !is_written && !matches!(network.primitive(id), Primitive::Circuit { .. });
        self.integers.formula.escapes.clear();
        self.integers.formula.allowance = Allowance::UNLIMITED;
        if self.is_on_course_to_outgrow() { Err(TooLarge) } else { Ok(()) }
    }

    fn is_on_course_to_outgrow(&self) -> bool {
        let (size, share) =
            (self.integers.formula.size, self.written as f64 / self.network.primitive_ids().len() as f64);
        size > self.most_literals / 8 && size as f64 > 4.0 * self.most_literals as f64 * share
    }

    fn escape_for(&mut self, id: PrimitiveId) {
        let guard = self.network.guard(id).map(|guard| -self.integers.literal(guard));
        let selectors = self
            .network
            .origin(id)
            .constraints()
            .iter()
            .filter_map(|constraint| self.selectors.get(constraint.index()));
        self.integers.formula.escapes = selectors.map(|&selector| -selector).chain(guard).collect();
    }

    /// After a success: the values, if they satisfy `constraints` and the objective is defined and passes
    /// `is_good`. Otherwise clauses are added that rule them out.
    pub fn checked_solution(
        &mut self,
        model: &Model,
        constraints: impl Iterator<Item = ConstraintId>,
        is_good: impl Fn(Value) -> bool,
    ) -> Option<Vec<Value>> {
        let values = model.variable_ids().map(|variable| self.integers.value(variable)).collect_vec();
        let circuits =
            self.network.primitive_ids().filter_map(|id| match (self.network.primitive(id), self.network.origin(id)) {
                (Primitive::Circuit { successors, start }, &Origin::Constraint(constraint))
                    if self.network.guard(id).is_none() =>
                {
                    Some((
                        id,
                        constraint,
                        successors.iter().map(|&next| (next, self.integers.value(next) - start)).collect_vec(),
                        *start,
                    ))
                }
                _ => None,
            });
        let circuits = circuits.collect_vec();
        if !self.has_gaps
            && circuits.is_empty()
            && !self.network.primitive_ids().any(|id| matches!(self.network.primitive(id), Primitive::Circuit { .. }))
        {
            return Some(values);
        }
        let violated = constraints.filter(|&id| !model.constraint(id).is_satisfied(&values)).collect_vec();
        for (id, _, successors, start) in circuits.iter().filter(|circuit| violated.contains(&circuit.1)) {
            self.escape_for(*id);
            self.forbid_subtours(successors, *start);
        }
        for &id in &violated {
            self.integers.formula.escapes =
                self.selectors.get(id.index()).map(|&selector| -selector).into_iter().collect();
            self.forbid(model.constraint(id).scope(), &values);
        }
        self.integers.formula.escapes.clear();
        let failed_objective = model
            .objective
            .as_ref()
            .filter(|objective| violated.is_empty() && !objective.value(&values).is_some_and(&is_good));
        if let Some(objective) = failed_objective {
            self.forbid(objective.scope(), &values);
        }
        (violated.is_empty() && failed_objective.is_none()).then_some(values)
    }

    fn forbid(&mut self, scope: Vec<VariableId>, values: &[Value]) {
        let clause =
            scope.into_iter().map(|variable| -self.integers.equals(variable, values[variable.index()])).collect_vec();
        self.integers.formula.require(&clause);
    }

    /// For each cycle: if a node in it and a node outside are both on the circuit, an arc leaves it.
    fn forbid_subtours(&mut self, successors: &[(VariableId, Value)], start: Value) {
        let is_on_circuit = |node: &usize| successors[*node].1 != *node as Value;
        let mut cycle_of = vec![None; successors.len()];
        for first in (0..successors.len()).filter(is_on_circuit) {
            let (mut node, mut cycle) = (first, Vec::new());
            while cycle_of.get(node).is_some_and(Option::is_none) {
                cycle_of[node] = Some(first);
                cycle.push(node);
                node = successors[node].1 as usize;
            }
            if cycle.is_empty() {
                continue;
            }
            self.integers.formula.spend(4 * cycle.len() * successors.len());
            let outside = (0..successors.len()).filter(|&other| cycle_of[other] != Some(first)).collect_vec();
            let Some(&other) = outside.iter().find(|other| is_on_circuit(other)) else {
                continue;
            };
            let arcs = cycle.into_iter().cartesian_product(outside).chain([(first, first), (other, other)]);
            let clause = arcs
                .map(|(from, to)| self.integers.equals(successors[from].0, start + to as Value))
                .filter(|&arc| arc != FALSE)
                .collect_vec();
            self.integers.formula.require(&clause);
        }
    }
}
