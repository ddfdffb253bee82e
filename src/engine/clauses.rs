//! Unit propagation with two watched literals, for the network's clauses and for learned nogoods.

use std::ops::Range;

use super::store::{ANY, Events, FIXED, MAX_LOWERED, MIN_RAISED};
use super::{Conflict, Literal, PrimitiveId, Store, Test};
use crate::model::VariableId;

pub struct Clauses {
    /// The first two literals of each clause are the watched ones.
    literals: Vec<Literal>,
    clauses: Vec<Clause>,
    /// One list for each variable and test.
    watches: Vec<Vec<Watch>>,
    is_watched: Vec<bool>,
    /// The network's clauses come first.
    first_learned: Option<usize>,
}

struct Clause {
    literals: Range<u32>,
    primitive: Option<PrimitiveId>,
}

#[derive(Clone, Copy)]
struct Watch {
    watched: Literal,
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Literal,
    clause: u32,
}

/// The event that can make each test false.
const FALSIFIERS: [(Test, Events); 4] =
    [(Test::Equal, ANY), (Test::NotEqual, FIXED), (Test::AtMost, MIN_RAISED), (Test::AtLeast, MAX_LOWERED)];

fn list_of(variable: VariableId, test: Test) -> usize {
    variable.index() * 4 + test as usize
}

impl Clauses {
    pub fn new(variable_count: usize) -> Self {
        let (watches, is_watched) = (vec![Vec::new(); variable_count * 4], vec![false; variable_count]);
        Self { literals: Vec::new(), clauses: Vec::new(), watches, is_watched, first_learned: None }
    }

    /// Adds a clause of two literals or more, whose first two are not false.
    pub fn add(&mut self, literals: &[Literal], primitive: Option<PrimitiveId>) {
        let (clause, start) = (self.clauses.len() as u32, self.literals.len() as u32);
        if primitive.is_none() {
            self.first_learned.get_or_insert(self.clauses.len());
        }
        self.literals.extend(literals);
        self.clauses.push(Clause { literals: start..self.literals.len() as u32, primitive });
        for (watched, blocker) in [(literals[0], literals[1]), (literals[1], literals[0])] {
            self.watches[list_of(watched.variable, watched.test)].push(Watch { watched, blocker, clause });
        }
        for literal in literals {
            self.is_watched[literal.variable.index()] = true;
        }
    }

    pub fn learned(&self) -> impl ExactSizeIterator<Item = &[Literal]> {
        let learned = &self.clauses[self.first_learned.unwrap_or(self.clauses.len())..];
        learned.iter().map(|clause| &self.literals[clause.literals.start as usize..clause.literals.end as usize])
    }

    pub fn forget_learned(&mut self) {
        let Some(first) = self.first_learned.take() else { return };
        self.literals.truncate(self.clauses[first].literals.start as usize);
        self.clauses.truncate(first);
        for list in &mut self.watches {
            list.retain(|watch| (watch.clause as usize) < first);
        }
    }

    /// Visits the clauses that a change to `variable` may have made unit. `enforce` makes a literal true
    /// on behalf of a clause.
    #[inline]
    pub fn propagate(
        &mut self,
        store: &mut Store,
        variable: VariableId,
        events: Events,
        mut enforce: impl FnMut(&mut Store, Literal, Option<PrimitiveId>, &[Literal]) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        if !self.is_watched[variable.index()] {
            return Ok(());
        }
        for (test, _) in FALSIFIERS.into_iter().filter(|(_, event)| events & event != 0) {
            let list = list_of(variable, test);
            store.spend(self.watches[list].len());
            let mut position = 0;
            while let Some(&Watch { watched, blocker, clause }) = self.watches[list].get(position) {
                position += 1;
                if !store.is_false(watched) || store.is_true(blocker) {
                    continue;
                }
                let Clause { literals, primitive } = &self.clauses[clause as usize];
                let literals = &mut self.literals[literals.start as usize..literals.end as usize];
                if literals[0] == watched {
                    literals.swap(0, 1);
                }
                let other = literals[0];
                store.spend(4 + literals.len() / 2);
                if store.is_true(other) {
                    self.watches[list][position - 1].blocker = other;
                } else if let Some(open) = (2..literals.len()).find(|&i| !store.is_false(literals[i])) {
                    literals.swap(1, open);
                    position -= 1;
                    self.watches[list].swap_remove(position);
                    let watched = literals[1];
                    self.watches[list_of(watched.variable, watched.test)].push(Watch {
                        watched,
                        blocker: other,
                        clause,
                    });
                } else {
                    enforce(store, other, *primitive, literals)?;
                }
            }
        }
        Ok(())
    }
}
