//! The nogoods that a solver hands to the engine when it restarts.

use crate::engine::{Engine, Literal};
use crate::solvers::contract::{Nogood, NogoodKind};

#[derive(Default)]
pub struct RestartNogoods {
    /// The engine applies these and keeps no trace of them.
    units: Vec<Literal>,
}

impl RestartNogoods {
    pub const LONGEST: usize = 200;
    const MOST: usize = 20_000;

    /// Takes the engine to the root, where it has yet to propagate.
    pub fn restart_with(&mut self, engine: &mut Engine, nogoods: impl IntoIterator<Item = Vec<Literal>>) {
        engine.backtrack_to(0);
        for nogood in nogoods {
            if let [unit] = nogood[..] {
                self.units.push(unit);
            }
            engine.learn(nogood);
        }
        if engine.learned_clauses().len() > Self::MOST {
            engine.keep_shortest_nogoods(Self::MOST / 2);
        }
    }

    pub fn all(&self, engine: &Engine) -> impl Iterator<Item = Nogood> {
        let learned = engine.learned_clauses().map(|clause| clause.iter().map(|&literal| !literal).collect());
        self.units
            .iter()
            .map(|&literal| vec![literal])
            .chain(learned)
            .map(|literals| Nogood { literals, kind: NogoodKind::Restart })
    }
}
