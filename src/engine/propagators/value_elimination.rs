//! The cheap half of allDifferent: the value of a fixed variable leaves the others.

use super::{LONGEST_RUN, Propagated, Propagator, Status, Watches, watch};
use crate::engine::Store;
use crate::engine::store::{Cell, FIXED};
use crate::model::{Domain, VariableId};

pub struct ValueElimination {
    /// The first `open` ones have not yet had their value removed from the others.
    list: Vec<VariableId>,
    open: Cell,
    except: Domain,
}

impl ValueElimination {
    pub fn new(store: &mut Store, list: &[VariableId], except: &Domain) -> Self {
        Self { list: list.to_vec(), open: store.new_cells([list.len() as u64]), except: except.clone() }
    }
}

impl Propagator for ValueElimination {
    fn watches(&self) -> Watches {
        watch(&self.list, FIXED)
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let mut open = store.get(self.open) as usize;
        let until = store.work() + LONGEST_RUN;
        for position in (0..open).rev() {
            let variable = self.list[position];
            let Some(value) = store.fixed_value(variable) else { continue };
            open -= 1;
            self.list.swap(position, open);
            if self.except.contains(value) {
                continue;
            }
            // A variable that keeps only its bounds may have taken a value that was removed in vain.
            let earlier = if store.is_enumerated(variable) { &[] } else { &self.list[open + 1..] };
            store.spend(open + earlier.len());
            for &other in self.list[..open].iter().chain(earlier) {
                store.remove(other, value)?;
            }
            if store.work() > until {
                store.set(self.open, open as u64);
                return Ok(Status::Unfinished);
            }
        }
        store.set(self.open, open as u64);
        Ok(Status::Active)
    }
}
