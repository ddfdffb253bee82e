//! Eliminating explanations, and how far a change is propagated.
//!
//! The algorithm only ever needs the union of the explanations of a variable's removed values, so that is what is
//! kept. An explanation is a set of depths in the current partial solution.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;

use crate::engine::{Literal, Network, Policy, PrimitiveId, Store};
use crate::model::VariableId;

/// In increasing order.
pub type Explanation = Rc<[u32]>;

pub struct Explanations {
    network: Arc<Network>,
    /// For each variable, its depth if the search has assigned it.
    pub depths: Vec<Option<u32>>,
    /// For each variable, why it lost its values, and its size when that was last brought up to date.
    reasons: Vec<(Explanation, u64)>,
    trail: Vec<(VariableId, (Explanation, u64))>,
    levels: Vec<usize>,
    /// For each primitive, whether it is kept consistent between unassigned variables too.
    is_maintained: Vec<bool>,
    scratch: Vec<u32>,
}

impl Explanations {
    pub fn new(network: &Arc<Network>, store: &Store, is_maintained: Vec<bool>) -> Self {
        let none = Explanation::default();
        let reasons = network.variables().map(|variable| (none.clone(), store.size(variable))).collect();
        let depths = vec![None; network.variable_count()];
        Self {
            network: network.clone(),
            depths,
            reasons,
            trail: Vec::new(),
            levels: Vec::new(),
            is_maintained,
            scratch: Vec::new(),
        }
    }

    pub fn assign(&mut self, variable: VariableId) {
        self.depths[variable.index()] = Some(self.levels.len() as u32);
        self.levels.push(self.trail.len());
    }

    /// Undoes the last assignment, which was that of `variable`.
    pub fn unassign(&mut self, variable: VariableId) {
        self.depths[variable.index()] = None;
        let start = self.levels.pop().unwrap_or(0);
        for (variable, reason) in self.trail.drain(start..).rev() {
            self.reasons[variable.index()] = reason;
        }
    }

    /// At the root, where nothing needs explaining.
    pub fn forget(&mut self, store: &Store) {
        for variable in self.network.variables() {
            self.reasons[variable.index()].1 = store.size(variable);
        }
    }

    /// The latest assignment that took a value from `variable`.
    pub fn latest_cause(&self, variable: VariableId) -> Option<u32> {
        self.reasons[variable.index()].0.last().copied()
    }

    /// Why these variables have the domains that they have, together with `more`.
    pub fn of(&mut self, variables: impl IntoIterator<Item = VariableId>, more: &[u32]) -> Explanation {
        self.scratch.clear();
        self.scratch.extend(more);
        for variable in variables {
            match self.depths[variable.index()] {
                Some(depth) => self.scratch.push(depth),
                None => self.scratch.extend(&*self.reasons[variable.index()].0),
            }
        }
        self.scratch.sort_unstable();
        self.scratch.iter().copied().dedup().collect()
    }

    /// `variable` lost values for `reason`, which includes its earlier reasons.
    pub fn set(&mut self, variable: VariableId, reason: Explanation, size: u64) {
        let old = std::mem::replace(&mut self.reasons[variable.index()], (reason, size));
        self.trail.push((variable, old));
    }
}

impl Policy for Explanations {
    /// Forward checking propagates only from assigned variables. Auxiliary ones stand inside constraints.
    fn admits(&mut self, _: &Store, variable: VariableId, primitive: PrimitiveId) -> bool {
        self.depths[variable.index()].is_some()
            || self.is_maintained[primitive.index()]
            || !self.network.is_declared(variable)
    }

    fn pruned(&mut self, store: &Store, primitive: PrimitiveId) {
        let network = self.network.clone();
        let reason = self.of(network.scope(primitive).iter().copied(), &[]);
        for &variable in network.scope(primitive) {
            if store.size(variable) != self.reasons[variable.index()].1 {
                self.set(variable, reason.clone(), store.size(variable));
            }
        }
    }

    fn clause_fires(&mut self, _: &Store, _: Option<PrimitiveId>, literals: &[Literal]) {
        let reason = self.of(literals.iter().map(|literal| literal.variable), &[]);
        // Its size is not known yet; one that no domain has makes the next look at it count as a change.
        self.set(literals[0].variable, reason, 0);
    }
}
