//! The trees that dangle from the independent variables: made consistent before the search, filled in after it.

use itertools::Itertools;
use num_bigint::BigUint;

use super::checks::Checks;
use crate::structure::{IndependentSet, Role};

pub struct Trees {
    /// Each dangling variable with its parent and the checks on it alone or on the two, parents first.
    links: Vec<(usize, usize, Vec<usize>)>,
    /// For each variable, the ranks that extend to the tree below it.
    pub viable: Vec<Vec<usize>>,
}

impl Trees {
    /// Directional arc consistency, from the leaves up. It stops when `is_spent` says so.
    pub fn new(set: &IndependentSet, checks: &mut Checks, is_spent: impl Fn() -> bool) -> Self {
        let link = |&vertex: &u32| {
            let (child, Role::Dangling(parent)) = (vertex as usize, set.roles[vertex as usize]) else { return None };
            let is_own = |&&index: &&usize| {
                checks.checks[index].scope.iter().all(|variable| [vertex, parent].contains(&variable.0))
            };
            Some((child, parent as usize, checks.by_variable[child].iter().filter(is_own).copied().collect()))
        };
        let viable = checks.candidates.iter().map(|values| (0..values.len()).collect()).collect();
        let mut trees = Self { links: set.dangling.iter().filter_map(link).collect(), viable };
        for link in (0..trees.links.len()).rev().take_while(|_| !is_spent()) {
            let parent = trees.links[link].1;
            trees.viable[parent] = trees.viable[parent]
                .iter()
                .copied()
                .filter(|&rank| !trees.partners(link, rank, checks).is_empty())
                .collect();
        }
        trees
    }

    /// The viable ranks of a link's child that go with this rank of its parent.
    fn partners(&self, link: usize, rank: usize, checks: &mut Checks) -> Vec<usize> {
        let (child, parent, own) = &self.links[link];
        let current = checks.ranks[*parent];
        checks.set(*parent, rank);
        let partners = checks.consistent(*child, &self.viable[*child], own);
        checks.set(*parent, current);
        partners
    }

    /// Gives each dangling variable a value, with no backtrack.
    pub fn fill_in(&self, checks: &mut Checks) {
        for (link, &(child, parent, _)) in self.links.iter().enumerate() {
            let partners = self.partners(link, checks.ranks[parent], checks);
            if let Some(&rank) = partners.first() {
                checks.set(child, rank);
            }
        }
    }

    /// The paper's two lower bounds on the number of solutions, given the ranks left to each root: the product of
    /// each tree's largest domain, and that of the largest bundles of interchangeable values.
    pub fn solution_bounds(&self, roots: &[(usize, Vec<usize>)], checks: &mut Checks) -> [BigUint; 2] {
        let below = (0..self.links.len()).into_group_map_by(|&link| self.links[link].1);
        let (mut by_domains, mut by_bundles) = (BigUint::from(1u8), BigUint::from(1u8));
        for (root, ranks) in roots {
            let (mut pending, mut largest) = (vec![(*root, ranks.clone(), ranks.clone())], 0);
            while let Some((variable, supported, bundled)) = pending.pop() {
                largest = largest.max(supported.len());
                let links = below.get(&variable).map_or(&[][..], Vec::as_slice);
                let partners = supported
                    .iter()
                    .map(|&rank| links.iter().map(|&link| self.partners(link, rank, checks)).collect_vec())
                    .collect_vec();
                let signatures = supported
                    .iter()
                    .zip(&partners)
                    .filter(|(rank, _)| bundled.contains(rank))
                    .map(|(_, signature)| signature);
                let Some((size, signature)) = signatures.sorted().dedup_with_count().max_by_key(|bundle| bundle.0)
                else {
                    continue;
                };
                by_bundles *= size;
                for (position, &link) in links.iter().enumerate() {
                    let any =
                        partners.iter().flat_map(|signature| &signature[position]).copied().sorted().dedup().collect();
                    pending.push((self.links[link].0, any, signature[position].clone()));
                }
            }
            by_domains *= largest;
        }
        [by_domains, by_bundles]
    }
}
