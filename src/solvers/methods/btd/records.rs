//! Structural goods and nogoods.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{BagTree, Exit};
use crate::model::Value;

/// The values of one bag in a solution of the part below it, so that a skipped part can be filled in.
pub struct Witness {
    pub bag: usize,
    pub values: Box<[Value]>,
    pub below: Vec<Rc<Witness>>,
}

/// A good holds only in the direction in which it was found; a nogood holds in both.
pub struct Records {
    goods: Vec<FxHashMap<Box<[Value]>, Rc<Witness>>>,
    pub nogoods: Vec<FxHashSet<Box<[Value]>>>,
    count: usize,
    capacity: usize,
}

impl Records {
    pub fn new(tree: &BagTree, capacity: usize) -> Self {
        let edges = tree.separators.len();
        Self {
            goods: vec![FxHashMap::default(); 2 * edges],
            nogoods: vec![FxHashSet::default(); edges],
            count: 0,
            capacity,
        }
    }

    pub fn good(&self, exit: Exit, values: &[Value]) -> Option<Rc<Witness>> {
        self.goods[exit.arc].get(values).cloned()
    }

    pub fn is_nogood(&self, exit: Exit, values: &[Value]) -> bool {
        self.nogoods[exit.edge].contains(values)
    }

    pub fn add_good(&mut self, exit: Exit, values: Box<[Value]>, witness: &Rc<Witness>) {
        if self.make_room() {
            self.goods[exit.arc].insert(values, witness.clone());
        }
    }

    pub fn add_nogood(&mut self, exit: Exit, values: Box<[Value]>) {
        if self.make_room() {
            self.nogoods[exit.edge].insert(values);
        }
    }

    /// A tighter bound on the objective makes them untrue.
    pub fn forget_goods(&mut self) {
        for records in &mut self.goods {
            records.clear();
        }
        self.count = self.nogoods.iter().map(FxHashSet::len).sum();
    }

    /// A full store drops its goods, and its nogoods too if they fill half of it.
    fn make_room(&mut self) -> bool {
        if self.count >= self.capacity && self.capacity > 0 {
            self.forget_goods();
            if 2 * self.count >= self.capacity {
                for records in &mut self.nogoods {
                    records.clear();
                }
                self.count = 0;
            }
        }
        self.count += 1;
        self.capacity > 0
    }
}

impl Witness {
    pub fn solution(&self, tree: &BagTree, variable_count: usize) -> Vec<Value> {
        let (mut values, mut pending) = (vec![0; variable_count], vec![self]);
        while let Some(witness) = pending.pop() {
            for (variable, &value) in tree.bags[witness.bag].iter().zip(&witness.values) {
                values[variable.index()] = value;
            }
            pending.extend(witness.below.iter().map(|below| &**below));
        }
        values
    }
}

/// Without this, dropping would recurse as deep as the tree.
impl Drop for Witness {
    fn drop(&mut self) {
        while let Some(below) = self.below.pop() {
            self.below.extend(Rc::into_inner(below).into_iter().flat_map(|mut below| std::mem::take(&mut below.below)));
        }
    }
}
