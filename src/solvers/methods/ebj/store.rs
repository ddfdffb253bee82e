//! The nogoods that backjumps produce, and when they are dropped.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{Value, VariableId};

pub type Assignment = (VariableId, Value);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Retention {
    /// No learning: a nogood lasts only while it explains a removal.
    None,
    /// Until the assignments of it that are undone span three clusters.
    ThreeClusters,
    /// So many of the newest.
    Slots(usize),
}

pub struct NogoodStore {
    retention: Retention,
    /// A free place is empty.
    nogoods: Vec<Vec<Assignment>>,
    /// For each nogood, how many of its assignments are not in the current partial solution.
    missing: Vec<u32>,
    holders: FxHashMap<Assignment, Vec<u32>>,
    free: Vec<u32>,
    added: usize,
    /// Those that miss one assignment at most, and some that no longer do.
    units: Vec<u32>,
    is_listed: Vec<bool>,
}

impl NogoodStore {
    pub fn new(retention: Retention) -> Self {
        Self {
            retention,
            nogoods: Vec::new(),
            missing: Vec::new(),
            holders: FxHashMap::default(),
            free: Vec::new(),
            added: 0,
            units: Vec::new(),
            is_listed: Vec::new(),
        }
    }

    pub fn get(&self, id: u32) -> &[Assignment] {
        &self.nogoods[id as usize]
    }

    pub fn all(&self) -> impl Iterator<Item = &[Assignment]> {
        self.nogoods.iter().map(Vec::as_slice).filter(|nogood| !nogood.is_empty())
    }

    /// All of it but one assignment is in the current partial solution.
    pub fn add(&mut self, nogood: Vec<Assignment>) -> u32 {
        if let Retention::Slots(count) = self.retention
            && self.added >= count
        {
            self.remove((self.added % count) as u32);
        }
        self.added += 1;
        let id = self.free.pop().unwrap_or_else(|| {
            self.nogoods.push(Vec::new());
            self.missing.push(0);
            self.is_listed.push(false);
            self.nogoods.len() as u32 - 1
        });
        for &assignment in &nogood {
            self.holders.entry(assignment).or_default().push(id);
        }
        self.nogoods[id as usize] = nogood;
        self.missing[id as usize] = 1;
        self.list(id);
        id
    }

    /// Gives the nogoods that now miss one assignment at most, and the number that it looked at.
    pub fn assign(&mut self, assignment: Assignment) -> (Vec<u32>, usize) {
        let holders = self.holders.get(&assignment).map_or(&[][..], Vec::as_slice);
        for &id in holders {
            self.missing[id as usize] -= 1;
        }
        let (units, count) =
            (holders.iter().copied().filter(|&id| self.missing[id as usize] <= 1).collect_vec(), holders.len());
        for &id in &units {
            self.list(id);
        }
        (units, count)
    }

    /// `undone_cluster` gives the cluster of an assignment that is not in the partial solution any more.
    pub fn unassign(&mut self, assignment: Assignment, undone_cluster: impl Fn(Assignment) -> Option<usize>) {
        let mut obsolete = Vec::new();
        for &id in self.holders.get(&assignment).into_iter().flatten() {
            self.missing[id as usize] += 1;
            let missing = self.missing[id as usize];
            let clusters =
                || self.nogoods[id as usize].iter().filter_map(|&member| undone_cluster(member)).unique().nth(2);
            let is_obsolete = match self.retention {
                Retention::None => missing > 1,
                Retention::ThreeClusters => missing > 2 && clusters().is_some(),
                Retention::Slots(_) => false,
            };
            if is_obsolete {
                obsolete.push(id);
            }
        }
        for id in obsolete {
            self.remove(id);
        }
    }

    /// Those that miss one assignment at most.
    pub fn units(&mut self) -> Vec<u32> {
        self.units.retain(|&id| {
            self.is_listed[id as usize] = self.missing[id as usize] <= 1 && !self.nogoods[id as usize].is_empty();
            self.is_listed[id as usize]
        });
        self.units.clone()
    }

    fn list(&mut self, id: u32) {
        if !std::mem::replace(&mut self.is_listed[id as usize], true) {
            self.units.push(id);
        }
    }

    fn remove(&mut self, id: u32) {
        for assignment in std::mem::take(&mut self.nogoods[id as usize]) {
            self.holders.entry(assignment).or_default().retain(|&holder| holder != id);
        }
        self.free.push(id);
    }
}
