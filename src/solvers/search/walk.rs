//! One search that passes through every solution, with no restart.

use super::{DepthFirst, Heuristic, Ordering, Outlook};
use crate::budget::Budget;
use crate::engine::{Engine, Literal, OutOfBudget};
use crate::solvers::contract::{Solution, Step, longest_propagation, step_after_halt};

pub struct Walk {
    search: DepthFirst,
    ordering: Ordering,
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
        let mut search = DepthFirst::new(engine, 0);
        search.values.guide.clone_from(&start.values);
        Self { search, ordering: Ordering::new(&network, Heuristic::WeightedDegree, budget), next: Move::Propagate }
    }

    /// To the next solution, or for about `effort` units of work. It is refuted once it has passed them all.
    pub fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        self.search.engine.pause_propagation_after(longest_propagation(effort));
        self.search(effort).or_else(|OutOfBudget| {
            self.next = Move::Propagate;
            step_after_halt(&self.search.engine)
        })
    }

    fn search(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let Self { search, ordering, .. } = self;
        let until = search.engine.store.work().saturating_add(effort);
        while search.engine.store.work() < until {
            let outlook = match self.next {
                Move::Propagate => search.start(ordering)?,
                Move::Decide => {
                    let Some(variable) = search.select(ordering) else {
                        self.next = Move::Retreat;
                        return Ok(Step::Found(search.engine.assignment()));
                    };
                    search.decide(variable, ordering)?
                }
                Move::Retreat => match search.retreat(ordering)? {
                    Outlook::Failed => return Ok(Step::Refuted(Vec::new())),
                    Outlook::Consistent => Outlook::Consistent,
                },
            };
            self.next = if outlook == Outlook::Consistent { Move::Decide } else { Move::Retreat };
        }
        Ok(Step::Paused)
    }
}
