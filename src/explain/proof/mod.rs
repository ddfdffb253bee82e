//! A refutation that a person can follow: what each part tells of one variable, an argument that ends it, and a
//! split into cases where that is not enough.
//!
//! `search` goes forward, in rounds, so that the first contradiction is a shallow one. `trim` goes back from there and
//! keeps only what is used. `rules` has the arguments of the field, and `outline` merges like steps into lines.

mod filters;
mod length;
mod outline;
mod rules;
mod search;
mod trail;
mod trim;
mod view;

use std::collections::BTreeSet;

pub use length::{READABLE_LINES, kinds, line_count, merging_for};
pub use outline::{Line, Merging, outline};
pub use rules::{Argument, Imbalance, Link, Shortage};
pub use search::{Effort, prove};

use super::Fact;
use crate::model::{Domain, Part, VariableId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    /// Those that it could use. Steps name them by position.
    pub parts: Vec<Part>,
    pub root: Branch,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// Only those that the ending needs.
    pub deductions: Vec<Deduction>,
    pub ending: Ending,
}

/// Within the declared domains, the part and the given facts imply this fact.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deduction {
    pub part: usize,
    pub fact: Fact,
    pub given: Vec<Fact>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Within the declared domains, these parts cannot hold with the given facts.
    Contradiction { parts: Vec<usize>, given: Vec<Fact>, argument: Argument },
    /// The facts about this variable leave it no value.
    Wipeout(VariableId),
    /// The cases cover what is left to the variable.
    Split(VariableId, Vec<(Domain, Branch)>),
    /// Each variable has one value and no part objects, so the objective does.
    Objective,
    /// The rest takes more search than is worth reading. These variables still have a choice.
    Search(Vec<VariableId>),
}

impl Proof {
    /// Whether every case reaches a contradiction.
    pub fn is_complete(&self) -> bool {
        self.root.is_complete()
    }

    /// How much is lacking, if a shortage ends it.
    pub fn shortfall(&self) -> Option<i128> {
        match &self.root.ending {
            Ending::Contradiction { argument: Argument::Sum(sum), .. } if sum.shortage.is_some() => {
                Some(sum.least - sum.most)
            }
            _ => None,
        }
    }

    /// In their order.
    pub fn used_parts(&self) -> Vec<Part> {
        let mut used = BTreeSet::new();
        for branch in self.root.branches() {
            used.extend(branch.deductions.iter().map(|deduction| deduction.part));
            if let Ending::Contradiction { parts, .. } = &branch.ending {
                used.extend(parts);
            }
        }
        used.into_iter().map(|position| self.parts[position].clone()).collect()
    }

    /// All that it names.
    pub fn variables(&self) -> BTreeSet<VariableId> {
        let mut named = BTreeSet::new();
        for branch in self.root.branches() {
            for deduction in &branch.deductions {
                named.extend(deduction.given.iter().chain([&deduction.fact]).map(|fact| fact.0));
            }
            match &branch.ending {
                Ending::Contradiction { given, argument, .. } => {
                    named.extend(given.iter().map(|fact| fact.0).chain(argument.variables()));
                }
                Ending::Wipeout(variable) | Ending::Split(variable, _) => named.extend([variable]),
                Ending::Objective | Ending::Search(_) => {}
            }
        }
        named
    }
}

impl Branch {
    /// Itself, and all the cases in it.
    pub fn branches(&self) -> Vec<&Self> {
        let mut all = vec![self];
        if let Ending::Split(_, cases) = &self.ending {
            all.extend(cases.iter().flat_map(|(_, case)| case.branches()));
        }
        all
    }

    pub fn is_complete(&self) -> bool {
        self.branches().iter().all(|branch| !matches!(branch.ending, Ending::Search(_) | Ending::Objective))
    }

    /// Its steps, before any are merged.
    pub fn length(&self) -> usize {
        self.branches().iter().map(|branch| branch.deductions.len() + 1).sum()
    }
}
