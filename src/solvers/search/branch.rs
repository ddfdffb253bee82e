//! The current branch of a search with binary branching.

use super::Ordering;
use super::forecast::Sample;
use crate::engine::{Engine, Halt, Literal, OutOfBudget, Policy, Test};
use crate::solvers::contract::Statistics;

/// Each positive decision has a level of its own. Its refutation is made at the level before.
#[derive(Default)]
pub struct Branch {
    decisions: Vec<(Decision, Depths)>,
    sample: Sample,
}

/// How often the search space is halved on the way to each side of a decision.
#[derive(Clone, Copy)]
struct Depths {
    taken: f32,
    refuted: f32,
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
    fn of_move(
        literal: Literal,
        engine: &mut Engine,
        guide: &mut (impl Policy + AsMut<Ordering>),
    ) -> Result<Self, OutOfBudget> {
        guide.as_mut().begin_move();
        guide.before_move(&engine.store, literal.variable);
        Self::after(engine.enforce(literal, guide), engine, guide.as_mut())
    }

    /// Tells `ordering` of a failure. A pause is an error too, which [`Engine::is_paused`] tells apart.
    pub fn after(propagated: Result<(), Halt>, engine: &Engine, ordering: &mut Ordering) -> Result<Self, OutOfBudget> {
        match propagated {
            Ok(()) => Ok(Self::Consistent),
            Err(Halt::OutOfBudget | Halt::Paused) => Err(OutOfBudget),
            Err(Halt::Conflict(culprit)) => {
                ordering.record_failure(&engine.store, culprit);
                Ok(Self::Failed)
            }
        }
    }
}

impl Branch {
    fn depth(&self) -> f32 {
        match self.decisions.last() {
            Some((Decision::Taken(_), depths)) => depths.taken,
            Some((Decision::Refuted(_), depths)) => depths.refuted,
            None => 0.0,
        }
    }

    /// The work of exhausting a tree like the one that `work` has gone into since the last call.
    pub fn take_forecast(&mut self, work: u64) -> Option<u64> {
        std::mem::take(&mut self.sample).forecast(work)
    }

    pub fn decide(
        &mut self,
        literal: Literal,
        engine: &mut Engine,
        guide: &mut (impl Policy + AsMut<Ordering>),
        statistics: &mut Statistics,
    ) -> Result<Outlook, OutOfBudget> {
        statistics.nodes += 1;
        let parts = if literal.test == Test::Equal { engine.store.size(literal.variable).max(2) as f32 } else { 2.0 };
        let taken = self.depth() + parts.log2();
        self.decisions.push((Decision::Taken(literal), Depths { taken, refuted: taken - (parts - 1.0).log2() }));
        engine.push_level();
        let outlook = Outlook::of_move(literal, engine, guide)?;
        guide.as_mut().record_decision(literal.variable, outlook);
        Ok(outlook)
    }

    /// Refutes decisions, the latest first, until the domains are consistent. It fails when none is left.
    pub fn retreat(
        &mut self,
        engine: &mut Engine,
        guide: &mut (impl Policy + AsMut<Ordering>),
        statistics: &mut Statistics,
    ) -> Result<Outlook, OutOfBudget> {
        while let Some((decision, depths)) = self.decisions.pop() {
            let Decision::Taken(literal) = decision else { continue };
            statistics.backtracks += 1;
            engine.backtrack_to(engine.store.level() - 1);
            self.sample.add(depths.taken);
            self.decisions.push((Decision::Refuted(literal), depths));
            if Outlook::of_move(!literal, engine, guide)? == Outlook::Consistent {
                return Ok(Outlook::Consistent);
            }
        }
        Ok(Outlook::Failed)
    }

    pub fn refutations(&self) -> usize {
        self.decisions.iter().filter(|(decision, _)| matches!(decision, Decision::Refuted(_))).count()
    }

    /// Empties the branch into its reduced nld-nogoods: for each refuted decision, the decisions taken before it,
    /// after `context`. Those longer than `longest` are dropped.
    pub fn drain_nogoods(&mut self, mut context: Vec<Literal>, longest: usize) -> Vec<Vec<Literal>> {
        let mut nogoods = Vec::new();
        for (decision, _) in self.decisions.drain(..) {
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
