//! A search with no restarts, which tries the least value first. Its owner chooses the variables.

use super::{Branch, OpenVariables, Ordering, Outlook, ValueOrder, Values};
use crate::engine::{Engine, OutOfBudget, Policy};
use crate::model::VariableId;
use crate::solvers::contract::{Solution, Statistics};

pub struct DepthFirst {
    pub engine: Engine,
    pub values: Values,
    pub statistics: Statistics,
    /// Until this is set, the next step is [`Self::start`].
    pub is_started: bool,
    open: OpenVariables,
    branch: Branch,
}

impl DepthFirst {
    pub fn new(mut engine: Engine, seed: u64) -> Self {
        Self {
            open: OpenVariables::new(&mut engine.store, engine.network.declared_variables().collect()),
            values: Values::new(&engine.network, ValueOrder::Least, seed),
            statistics: Statistics::default(),
            is_started: false,
            branch: Branch::default(),
            engine,
        }
    }

    /// Propagates before any decision, or goes on with a propagation that was paused.
    pub fn start(&mut self, ordering: &mut Ordering) -> Result<Outlook, OutOfBudget> {
        self.is_started = true;
        Outlook::after(self.engine.propagate(&mut ()), &self.engine, ordering)
    }

    /// The best of the declared variables. `None` if all are fixed.
    pub fn select(&mut self, ordering: &mut Ordering) -> Option<VariableId> {
        self.open.select(&mut self.engine.store, ordering)
    }

    pub fn decide(
        &mut self,
        variable: VariableId,
        guide: &mut (impl Policy + AsMut<Ordering>),
    ) -> Result<Outlook, OutOfBudget> {
        let literal = self.values.decision(&self.engine.store, variable);
        self.branch.decide(literal, &mut self.engine, guide, &mut self.statistics)
    }

    pub fn retreat(&mut self, guide: &mut (impl Policy + AsMut<Ordering>)) -> Result<Outlook, OutOfBudget> {
        self.branch.retreat(&mut self.engine, guide, &mut self.statistics)
    }

    /// Goes back to the root.
    pub fn require_better_than(&mut self, best: &Solution) {
        self.branch = Branch::default();
        self.is_started = false;
        self.engine.backtrack_to(0);
        self.values.improve_on(&mut self.engine, best);
    }
}
