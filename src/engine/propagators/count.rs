//! `result` is how many variables of a list lie in a set. Domain consistent when no variable repeats.

use super::{Propagated, Propagator, Status, Watches, watch};
use crate::engine::Store;
use crate::engine::store::{ANY, BOUNDS, Cell};
use crate::model::{Domain, Value, VariableId};

pub struct Count {
    /// The first `open` ones may still fall on either side.
    list: Vec<VariableId>,
    open: Cell,
    /// How many of the others are inside.
    counted: Cell,
    inside: Domain,
    outside: Domain,
    result: VariableId,
}

impl Count {
    pub fn new(store: &mut Store, list: &[VariableId], values: &Domain, result: VariableId) -> Self {
        let (open, counted) = (store.new_cells([list.len() as u64]), store.new_cells([0]));
        Self { list: list.to_vec(), open, counted, inside: values.clone(), outside: values.complement(), result }
    }
}

impl Propagator for Count {
    fn watches(&self) -> Watches {
        let mut watches = watch(&self.list, ANY);
        watches.push((self.result, BOUNDS));
        watches
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        let (mut open, mut counted) = (store.get(self.open) as usize, store.get(self.counted) as Value);
        let single = self.inside.bounds().filter(|(low, high)| low == high);
        for position in (0..open).rev() {
            let variable = self.list[position];
            let (may_be_inside, may_be_outside) = match single {
                Some((value, _)) => (store.contains(variable, value), !store.is_fixed(variable)),
                None => (store.intersects(variable, &self.inside), store.intersects(variable, &self.outside)),
            };
            if !(may_be_inside && may_be_outside) {
                counted += Value::from(may_be_inside);
                open -= 1;
                self.list.swap(position, open);
            }
        }
        store.set(self.open, open as u64);
        store.set(self.counted, counted as u64);
        let most = counted + open as Value;
        store.set_bounds(self.result, counted, most)?;
        let forbidden = match store.bounds(self.result) {
            (_, max) if max == counted => &self.inside,
            (min, _) if min == most => &self.outside,
            _ => return Ok(Status::Active),
        };
        for &variable in &self.list[..open] {
            store.remove_all(variable, forbidden)?;
        }
        Ok(Status::entailed_if(open == 0))
    }
}
