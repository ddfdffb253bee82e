//! The current branch of a search with binary branching.

use super::Ordering;
use crate::engine::{Engine, Halt, Literal, OutOfBudget};
use crate::solvers::Statistics;

/// Each positive decision has a level of its own. Its refutation is made at the level before.
#[derive(Default)]
pub struct Branch {
    decisions: Vec<Decision>,
}

#[derive(Clone, Copy)]
enum Decision {
    Taken(Literal),
    Refuted(Literal),
}

/// The state of the domains after a move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlook {
    Consistent,
    Failed,
}

impl Outlook {
    /// Tells `ordering` of a failure.
    pub fn after(propagated: Result<(), Halt>, engine: &Engine, ordering: &mut Ordering) -> Result<Self, OutOfBudget> {
        match propagated {
            Ok(()) => Ok(Self::Consistent),
            Err(Halt::OutOfBudget) => Err(OutOfBudget),
            Err(Halt::Conflict(culprit)) => {
                ordering.record_failure(&engine.store, culprit);
                Ok(Self::Failed)
            }
        }
    }
}

impl Branch {
    pub fn decide(
        &mut self,
        literal: Literal,
        engine: &mut Engine,
        ordering: &mut Ordering,
        statistics: &mut Statistics,
    ) -> Result<Outlook, OutOfBudget> {
        statistics.nodes += 1;
        self.decisions.push(Decision::Taken(literal));
        engine.push_level();
        ordering.begin_move();
        let outlook = Outlook::after(engine.enforce(literal, ordering), engine, ordering)?;
        ordering.record_decision(literal.variable, outlook);
        Ok(outlook)
    }

    /// Refutes decisions, the latest first, until the domains are consistent. It fails when none is left.
    pub fn retreat(
        &mut self,
        engine: &mut Engine,
        ordering: &mut Ordering,
        statistics: &mut Statistics,
    ) -> Result<Outlook, OutOfBudget> {
        while let Some(decision) = self.decisions.pop() {
            let Decision::Taken(literal) = decision else { continue };
            statistics.backtracks += 1;
            engine.backtrack_to(engine.store.level() - 1);
            self.decisions.push(Decision::Refuted(literal));
            ordering.begin_move();
            if Outlook::after(engine.enforce(!literal, ordering), engine, ordering)? == Outlook::Consistent {
                return Ok(Outlook::Consistent);
            }
        }
        Ok(Outlook::Failed)
    }

    /// Empties the branch into its reduced nld-nogoods: for each refuted decision, the decisions taken before it,
    /// after `context`. Those longer than `longest` are dropped.
    pub fn drain_nogoods(&mut self, mut context: Vec<Literal>, longest: usize) -> Vec<Vec<Literal>> {
        let mut nogoods = Vec::new();
        for decision in self.decisions.drain(..) {
            match decision {
                Decision::Taken(literal) => context.push(literal),
                Decision::Refuted(literal) if context.len() < longest => {
                    nogoods.push([&context[..], &[literal]].concat())
                }
                Decision::Refuted(_) => {}
            }
        }
        nogoods
    }
}
