//! One list is lexicographically below another. Domain consistent when no variable repeats.

use super::{Propagated, Propagator, Status, Watches, watch};
use crate::engine::network::Order;
use crate::engine::store::BOUNDS;
use crate::engine::{Conflict, Store};
use crate::model::{Value, VariableId};

pub struct Lex {
    pairs: Vec<(VariableId, VariableId)>,
    order: Order,
}

impl Lex {
    pub fn new(smaller: &[VariableId], larger: &[VariableId], order: Order) -> Self {
        Self { pairs: smaller.iter().copied().zip(larger.iter().copied()).filter(|(a, b)| a != b).collect(), order }
    }

    /// Whether the order can still hold if the lists are equal before `position`.
    fn can_hold_from(&self, store: &Store, position: usize) -> bool {
        let mut gaps = self.pairs[position..].iter().map(|&(smaller, larger)| store.max(larger) - store.min(smaller));
        gaps.find(|&gap| gap != 0).map_or(self.order == Order::Weak, |gap| gap > 0)
    }
}

impl Propagator for Lex {
    fn watches(&self) -> Watches {
        watch(self.pairs.iter().flat_map(|(smaller, larger)| [smaller, larger]), BOUNDS)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let is_tied = |&(a, b): &(VariableId, VariableId)| store.is_fixed(a) && store.bounds(a) == store.bounds(b);
        let Some(first) = self.pairs.iter().position(|pair| !is_tied(pair)) else {
            return if self.order == Order::Weak { Ok(Status::Entailed) } else { Err(Conflict) };
        };
        let (smaller, larger) = self.pairs[first];
        let gap = Value::from(!self.can_hold_from(store, first + 1));
        store.set_max(smaller, store.max(larger) - gap)?;
        store.set_min(larger, store.min(smaller) + gap)?;
        Ok(Status::entailed_if(store.max(smaller) < store.min(larger)))
    }
}
