//! `result` is the number of distinct values in a list. Domain consistency is NP-hard; this reasons from the values
//! that are taken, and from the domains that can take none of them.

use super::sweep::Sweep;
use super::{Cost, Propagated, Propagator, Status, Watches, watch};
use crate::engine::Store;
use crate::engine::store::{ANY, BOUNDS};
use crate::model::{Domain, Value, VariableId};

pub struct NValues {
    list: Vec<VariableId>,
    except: Domain,
    result: VariableId,
    taken: Vec<Value>,
    /// The bounds, greatest first, of the variables that must bring a new value.
    newcomers: Vec<(Value, Value)>,
    sweep: Sweep,
}

impl NValues {
    pub fn new(store: &mut Store, list: &[VariableId], except: &Domain, result: VariableId) -> Self {
        Self {
            list: list.to_vec(),
            except: except.clone(),
            result,
            taken: Vec::new(),
            newcomers: Vec::new(),
            sweep: Sweep::new(store),
        }
    }

    /// The most newcomers whose ranges are disjoint.
    fn disjoint_newcomers(&mut self) -> Value {
        self.newcomers.sort_unstable();
        let (mut count, mut reached) = (0, Value::MIN);
        for &(max, min) in &self.newcomers {
            if min > reached {
                count += 1;
                reached = max;
            }
        }
        count
    }
}

impl Propagator for NValues {
    fn watches(&self) -> Watches {
        let mut watches = watch(&self.list, ANY);
        watches.push((self.result, BOUNDS));
        watches
    }

    fn propagate(&mut self, store: &mut Store) -> Propagated {
        self.taken.clear();
        self.taken.extend(self.list.iter().filter_map(|&v| store.fixed_value(v)).filter(|&v| !self.except.contains(v)));
        self.taken.sort_unstable();
        self.taken.dedup();
        self.newcomers.clear();
        let mut open = 0;
        for &variable in self.list.iter().filter(|&&variable| !store.is_fixed(variable)) {
            open += 1;
            let (min, max) = store.bounds(variable);
            let within = self.taken[self.taken.partition_point(|&v| v < min)..].iter().take_while(|&&v| v <= max);
            if !within.copied().any(|v| store.contains(variable, v)) && !store.intersects(variable, &self.except) {
                self.newcomers.push((max, min));
            }
        }
        store.spend(8 * self.list.len());
        let taken = self.taken.len() as Value;
        store.set_bounds(self.result, taken + self.disjoint_newcomers(), taken + open)?;
        let (min, max) = store.bounds(self.result);
        if open > 0 && (max == taken || min == taken + open) {
            let old = Domain::from_values(self.taken.iter().copied()).union(&self.except);
            let forbidden = if max == taken { old.complement() } else { old };
            return self.sweep.run(store, self.list.len(), |store, position| {
                if store.is_fixed(self.list[position]) {
                    return Ok(());
                }
                store.spend(forbidden.intervals().len());
                store.remove_all(self.list[position], &forbidden)
            });
        }
        Ok(Status::Active)
    }

    fn cost(&self) -> Cost {
        Cost::Higher
    }
}
