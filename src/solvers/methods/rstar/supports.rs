//! Keeps the tuples of a set of relations that extend to all of them at once.
//!
//! The paper searches the dual problem. This searches the variables, with arc consistency and dom/wdeg, which
//! has the same solutions and so keeps the same tuples.

use itertools::Itertools;

use super::relation::{Relation, Universe};
use crate::budget::{Budget, Meter};
use crate::engine::ones;
use crate::solvers::contract::choices;

choices! {
    Algorithm {
        /// One search for each tuple that no solution so far has used.
        PerTuple = "per-tuple",
        /// One search through all the solutions.
        AllSol = "all-sol",
    }
}

pub struct Combination<'a> {
    relations: Vec<&'a Relation>,
    /// For each relation: its scope in local numbers, its tuples that are left, and those in a solution.
    scopes: Vec<Vec<usize>>,
    pub live: Vec<Vec<u64>>,
    supported: Vec<Vec<u64>>,
    weights: Vec<u32>,
    /// For each local variable: its relations, and where its words start in a [`Domains`].
    holders: Vec<Vec<usize>>,
    starts: Vec<usize>,
    meter: Meter,
    pub work: usize,
    /// The tuples of one relation that fit the domains: the words that are not empty, with their places.
    valid: Vec<(usize, u64)>,
    /// Scratch: the masks of the values of one variable.
    masks: Vec<&'a [u64]>,
}

/// The values left to all local variables, as bits.
type Domains = Vec<u64>;

impl<'a> Combination<'a> {
    pub fn new(
        relations: Vec<&'a Relation>,
        live: Vec<Vec<u64>>,
        universe: &Universe,
        budget: &Budget,
    ) -> (Self, Domains) {
        let variables =
            relations.iter().flat_map(|relation| &relation.scope).copied().sorted_unstable().dedup().collect_vec();
        let scopes = relations
            .iter()
            .map(|r| r.scope.iter().filter_map(|v| variables.binary_search(v).ok()).collect_vec())
            .collect_vec();
        let (mut holders, mut starts, mut domains) = (vec![Vec::new(); variables.len()], vec![0], Vec::new());
        for (index, scope) in scopes.iter().enumerate() {
            for &variable in scope {
                holders[variable].push(index);
            }
        }
        for &variable in &variables {
            let size = universe.values(variable).len();
            domains.extend((0..size.div_ceil(64)).map(|word| u64::MAX >> (64 - (size - 64 * word).min(64))));
            starts.push(domains.len());
        }
        let (supported, weights) = (live.iter().map(|words| vec![0; words.len()]).collect(), vec![1; relations.len()]);
        let work = 50 * relations.len();
        (
            Self {
                relations,
                scopes,
                live,
                supported,
                weights,
                holders,
                starts,
                meter: Meter::new(budget),
                work,
                valid: Vec::new(),
                masks: Vec::new(),
            },
            domains,
        )
    }

    /// Afterwards `live` has only supported tuples. It tells whether any is left.
    pub fn filter(&mut self, mut domains: Domains, algorithm: Algorithm) -> bool {
        let all = (0..self.relations.len()).collect_vec();
        if !self.propagate(&mut domains, all.clone()) || !self.search(domains.clone(), algorithm) {
            return false;
        }
        let searched = if algorithm == Algorithm::PerTuple { all } else { Vec::new() };
        for index in searched {
            for word in 0..self.relations[index].words {
                while let Some(bit) = ones(self.live[index][word] & !self.supported[index][word]).next() {
                    let mut trial = domains.clone();
                    let tuple = self.relations[index].tuple(64 * word + bit as usize);
                    let scope = self.scopes[index].clone();
                    let fits = scope
                        .iter()
                        .zip(tuple)
                        .all(|(&variable, &rank)| self.assign(&mut trial, variable, rank.into()));
                    let touched =
                        scope.iter().flat_map(|&variable| &self.holders[variable]).copied().unique().collect();
                    if !(fits && self.propagate(&mut trial, touched) && self.search(trial, algorithm)) {
                        self.live[index][word] &= !(1 << bit);
                        self.propagate(&mut domains, if fits { vec![index] } else { Vec::new() });
                    }
                }
            }
        }
        self.live = std::mem::take(&mut self.supported);
        true
    }

    /// Marks the tuples of one solution, or of all. It tells whether there is one.
    fn search(&mut self, start: Domains, algorithm: Algorithm) -> bool {
        let (mut pending, mut found) = (vec![(start.clone(), None)], false);
        let (mut failures, mut cutoff) = (0, 20);
        while let Some((mut domains, changed)) = pending.pop() {
            if !self.propagate(
                &mut domains,
                changed.map_or_else(Vec::new, |variable: usize| self.holders[variable].clone()),
            ) {
                failures += 1;
                if failures >= cutoff && !found && !pending.is_empty() {
                    pending = vec![(start.clone(), None)];
                    failures = 0;
                    cutoff = cutoff + cutoff / 2;
                }
                continue;
            }
            if found && !self.has_unsupported(&domains) {
                continue;
            }
            let Some((variable, rank)) = self.decision(&domains) else {
                self.mark(&domains);
                found = true;
                pending.truncate(if algorithm == Algorithm::AllSol { usize::MAX } else { 0 });
                continue;
            };
            let mut without = domains.clone();
            without[self.starts[variable] + rank / 64] &= !(1 << (rank % 64));
            self.assign(&mut domains, variable, rank);
            pending.extend([(without, Some(variable)), (domains, Some(variable))]);
        }
        found
    }

    fn domain<'d>(&self, domains: &'d Domains, variable: usize) -> &'d [u64] {
        &domains[self.starts[variable]..self.starts[variable + 1]]
    }

    fn ranks(&self, domains: &Domains, variable: usize) -> impl Iterator<Item = usize> {
        self.domain(domains, variable)
            .iter()
            .enumerate()
            .flat_map(|(word, &bits)| ones(bits).map(move |bit| 64 * word + bit as usize))
    }

    fn assign(&self, domains: &mut Domains, variable: usize, rank: usize) -> bool {
        let words = &mut domains[self.starts[variable]..self.starts[variable + 1]];
        let bit = words[rank / 64] & 1 << (rank % 64);
        words.fill(0);
        words[rank / 64] = bit;
        bit != 0
    }

    /// The value varies, so that one solution supports tuples that the last did not.
    fn decision(&mut self, domains: &Domains) -> Option<(usize, usize)> {
        self.work += self.scopes.len() * 2;
        let sizes = (0..self.holders.len()).map(|variable| {
            (variable, self.domain(domains, variable).iter().map(|word| word.count_ones()).sum::<u32>())
        });
        let score = |&(variable, size): &(usize, u32)| {
            self.holders[variable].iter().map(|&index| self.weights[index]).sum::<u32>() as f32 / size as f32
        };
        let (_, (variable, size)) =
            sizes.filter(|&(_, size)| size > 1).map(|open| (score(&open), open)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((
            variable,
            self.ranks(domains, variable).nth((self.work.wrapping_mul(0x9e37_79b9) >> 16) % size as usize)?,
        ))
    }

    /// Puts the live tuples of a relation that fit the domains into `valid`.
    fn find_valid(&mut self, domains: &Domains, index: usize) {
        let (mut valid, mut masks) = (std::mem::take(&mut self.valid), std::mem::take(&mut self.masks));
        let relation = self.relations[index];
        valid.clear();
        valid.extend(self.live[index].iter().copied().enumerate());
        // In a long table the fixed variables go first, since they leave few words for the others.
        let is_early = |variable| relation.words <= 4 || self.ranks(domains, variable).nth(1).is_none();
        let columns = self.scopes[index].iter().copied().enumerate();
        let mut work = 0;
        for (column, variable) in columns.clone().filter(|c| is_early(c.1)).chain(columns.filter(|c| !is_early(c.1))) {
            masks.clear();
            masks.extend(self.ranks(domains, variable).map(|rank| relation.mask(column, rank)));
            work += 4 + masks.len() * (2 + valid.len());
            valid.retain_mut(|(word, bits)| {
                *bits &= masks.iter().fold(0, |union, mask| union | mask[*word]);
                *bits != 0
            });
        }
        self.valid = valid;
        self.masks = masks;
        self.work += work;
        self.meter.spend(work);
    }

    fn propagate(&mut self, domains: &mut Domains, pending: Vec<usize>) -> bool {
        let (mut is_pending, mut pending) =
            (vec![false; self.relations.len()], std::collections::VecDeque::from(pending));
        for &index in &pending {
            is_pending[index] = true;
        }
        self.work += 20;
        self.meter.spend(20 + domains.len() + self.relations.len());
        while let Some(index) = pending.pop_front() {
            self.find_valid(domains, index);
            if self.valid.is_empty() {
                self.weights[index] += 1;
                return false;
            }
            for (column, &variable) in self.scopes[index].iter().enumerate() {
                let is_lost = |&rank: &usize| {
                    let mask = self.relations[index].mask(column, rank);
                    self.valid.iter().all(|&(word, bits)| mask[word] & bits == 0)
                };
                let lost = self.ranks(domains, variable).filter(is_lost).collect_vec();
                for rank in &lost {
                    domains[self.starts[variable] + rank / 64] &= !(1 << (rank % 64));
                }
                let woken = self.holders[variable]
                    .iter()
                    .filter(|&&other| !lost.is_empty() && !std::mem::replace(&mut is_pending[other], true));
                pending.extend(woken);
            }
            is_pending[index] = false;
        }
        true
    }

    fn mark(&mut self, solution: &Domains) {
        for index in 0..self.relations.len() {
            self.find_valid(solution, index);
            for &(word, bits) in &self.valid {
                self.supported[index][word] |= bits;
            }
        }
    }

    fn has_unsupported(&mut self, domains: &Domains) -> bool {
        (0..self.relations.len()).any(|index| {
            self.find_valid(domains, index);
            self.valid.iter().any(|&(word, bits)| bits & !self.supported[index][word] != 0)
        })
    }
}
