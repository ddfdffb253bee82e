//! One search that passes through every solution, with no restart.

use super::{Branch, Heuristic, OpenVariables, Ordering, Outlook, ValueOrder, Values};
use crate::budget::Budget;
use crate::engine::{Engine, Literal, OutOfBudget};
use crate::solvers::contract::{Solution, Statistics, Step, longest_propagation, step_after_halt};

pub struct Walk {
    engine: Engine,
    ordering: Ordering,
    open: OpenVariables,
    values: Values,
    branch: Branch,
    statistics: Statistics,
    next: Move,
}

#[derive(Clone, Copy)]
enum Move {
    Propagate,
    Decide,
    Retreat,
}

impl Walk {
    /// Through the solutions that have the objective of `start`. It begins there, so it finds those nearby first.
    pub fn new(mut engine: Engine, start: &Solution, budget: &Budget) -> Self {
        let network = engine.network.clone();
        if let Some(((variable, _), value)) = network.objective.zip(start.objective) {
            engine.learn([!Literal::at_least(variable, value)]);
            engine.learn([!Literal::at_most(variable, value)]);
        }
        let mut values = Values::new(&network, ValueOrder::Least, 0);
        values.guide.clone_from(&start.values);
        Self {
            ordering: Ordering::new(&network, Heuristic::WeightedDegree, budget),
            open: OpenVariables::new(&mut engine.store, network.declared_variables().collect()),
            values,
            branch: Branch::default(),
            statistics: Statistics::default(),
            next: Move::Propagate,
            engine,
        }
    }

    /// To the next solution, or for about `effort` units of work. It is refuted once it has passed them all.
    pub fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        self.engine.pause_propagation_after(longest_propagation(effort));
        self.search(effort).or_else(|OutOfBudget| {
            self.next = Move::Propagate;
            step_after_halt(&self.engine)
        })
    }

    fn search(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let Self { engine, ordering, branch, statistics, .. } = self;
        let until = engine.store.work().saturating_add(effort);
        while engine.store.work() < until {
            let outlook = match self.next {
                Move::Propagate => Outlook::after(engine.propagate(&mut ()), engine, ordering)?,
                Move::Decide => {
                    let Some(variable) = self.open.select(&mut engine.store, ordering) else {
                        self.next = Move::Retreat;
                        return Ok(Step::Found(engine.assignment()));
                    };
                    branch.decide(self.values.decision(&engine.store, variable), engine, ordering, statistics)?
                }
                Move::Retreat => match branch.retreat(engine, ordering, statistics)? {
                    Outlook::Failed => return Ok(Step::Refuted(Vec::new())),
                    Outlook::Consistent => Outlook::Consistent,
                },
            };
            self.next = if outlook == Outlook::Consistent { Move::Decide } else { Move::Retreat };
        }
        Ok(Step::Paused)
    }
}
