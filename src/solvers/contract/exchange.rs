//! Where the solvers that work on one formula leave their bounds, short clauses and cuts for each other.

use std::sync::{Mutex, PoisonError};

use crate::engine::lcg::{Atom, Row};
use crate::model::Value;

const MOST_LEMMAS: usize = 500_000;

#[derive(Clone)]
pub enum Lemma {
    Clause(Box<[Atom]>),
    Row(Box<Row>),
}

/// Each lemma with a cost. It holds in the solutions that cost less.
#[derive(Default)]
pub struct Exchange(Mutex<Vec<(Lemma, Value)>>);

/// A solver's place in an exchange.
#[derive(Default)]
pub struct Subscription {
    read_count: usize,
    /// Read, but they rest on a solution that this solver has yet to hear of.
    early: Vec<(Lemma, Value)>,
}

impl Exchange {
    /// Leaves `ours`, and gives the new lemmas of the others that hold in all solutions that cost less than `cost`.
    pub fn trade(&self, subscription: &mut Subscription, ours: Vec<Lemma>, cost: Value) -> Vec<Lemma> {
        let mut lemmas = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        subscription.early.extend_from_slice(&lemmas[subscription.read_count..]);
        let room = MOST_LEMMAS - lemmas.len();
        lemmas.extend(ours.into_iter().take(room).map(|lemma| (lemma, cost)));
        subscription.read_count = lemmas.len();
        subscription.early.extract_if(.., |early| early.1 >= cost).map(|early| early.0).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_clause_waits_until_its_reader_knows_as_good_a_solution() {
        let (exchange, mut author, mut reader) = (Exchange::default(), Default::default(), Default::default());
        assert!(exchange.trade(&mut author, vec![Lemma::Clause([Atom::FALSE].into())], 10).is_empty());
        assert!(exchange.trade(&mut reader, Vec::new(), 11).is_empty());
        assert_eq!(exchange.trade(&mut reader, Vec::new(), 10).len(), 1);
        assert!(exchange.trade(&mut reader, Vec::new(), 9).is_empty());
        assert!(exchange.trade(&mut author, Vec::new(), 9).is_empty());
    }
}
