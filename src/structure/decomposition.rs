//! Tree decompositions.

use super::{PrimalGraph, Vertex};

/// The largest separator whose assignments a search meets again often enough to gain by recording them.
const USUAL_SEPARATOR: usize = 15;

/// A forest of bags, each after its parent.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Decomposition {
    /// Each in increasing order.
    pub bags: Vec<Vec<Vertex>>,
    pub parents: Vec<Option<usize>>,
}

impl Decomposition {
    /// Joins bags that can be joined into a tree, such as the cliques of an elimination, and drops those that
    /// lie in others. This is the maximum cardinality search of Tarjan and Yannakakis. A largest bag is the root.
    pub fn from_bags(vertex_count: usize, mut bags: Vec<Vec<Vertex>>) -> Self {
        bags.sort_by_key(Vec::len);
        let mut holders = vec![Vec::new(); vertex_count];
        for (index, bag) in bags.iter_mut().enumerate() {
            bag.sort_unstable();
            for &vertex in bag.iter() {
                holders[vertex as usize].push(index as u32);
            }
        }
        let (mut marked, mut is_taken) = (vec![0; bags.len()], vec![false; bags.len()]);
        // For each vertex: when it was marked, and in which bag of the result.
        let mut origins: Vec<Option<(usize, usize)>> = vec![None; vertex_count];
        let mut by_marked = vec![(0..bags.len() as u32).collect::<Vec<_>>()];
        let (mut result, mut time) = (Self::default(), 0);
        while let Some(fullest) = by_marked.last_mut() {
            let Some(index) = fullest.pop().map(|index| index as usize) else {
                by_marked.pop();
                continue;
            };
            if std::mem::replace(&mut is_taken[index], true) || marked[index] == bags[index].len() {
                continue;
            }
            let bag = std::mem::take(&mut bags[index]);
            let parent = bag.iter().filter_map(|&vertex| origins[vertex as usize]).max().map(|origin| origin.1);
            let swallowed = parent.filter(|&parent| result.bags[parent].len() == marked[index]);
            let position = swallowed.unwrap_or(result.bags.len());
            time += 1;
            for &vertex in &bag {
                if origins[vertex as usize].is_none() {
                    origins[vertex as usize] = Some((time, position));
                    for &other in holders[vertex as usize].iter().filter(|&&other| !is_taken[other as usize]) {
                        marked[other as usize] += 1;
                        by_marked.resize_with(by_marked.len().max(marked[other as usize] + 1), Vec::new);
                        by_marked[marked[other as usize]].push(other);
                    }
                }
            }
            match swallowed {
                Some(parent) => result.bags[parent] = bag,
                None => {
                    result.bags.push(bag);
                    result.parents.push(parent);
                }
            }
        }
        result
    }

    pub fn width(&self) -> usize {
        self.bags.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1)
    }

    /// Whether the bags of each vertex form one subtree, and each scope lies in a bag.
    pub fn is_valid_for(&self, graph: &PrimalGraph) -> bool {
        let mut tops = vec![None; graph.vertex_count()];
        for bag in 0..self.bags.len() {
            if self.own_vertices(bag).into_iter().any(|vertex| tops[vertex as usize].replace(bag).is_some()) {
                return false;
            }
        }
        let is_held = |scope: &[Vertex]| {
            let lowest = scope.iter().filter_map(|&vertex| tops[vertex as usize]).max();
            lowest.is_some_and(|bag| scope.iter().all(|vertex| self.bags[bag].binary_search(vertex).is_ok()))
        };
        tops.iter().all(Option::is_some) && graph.scopes().all(is_held)
    }

    /// The most variables that a search by this decomposition must assign together, in order.
    pub fn largest_searched_part(&self) -> Vec<Vertex> {
        self.with_separators_up_to(USUAL_SEPARATOR).bags.into_iter().max_by_key(Vec::len).unwrap_or_default()
    }

    /// What a bag shares with its parent.
    pub fn separator(&self, bag: usize) -> Vec<Vertex> {
        self.bags[bag].iter().copied().filter(|&vertex| self.parent_holds(bag, vertex)).collect()
    }

    /// The bag less its separator.
    pub fn own_vertices(&self, bag: usize) -> Vec<Vertex> {
        self.bags[bag].iter().copied().filter(|&vertex| !self.parent_holds(bag, vertex)).collect()
    }

    pub fn largest_separator(&self) -> usize {
        (0..self.bags.len()).map(|bag| self.separator(bag).len()).max().unwrap_or(0)
    }

    /// The edges of one tree: the roots of the other components hang from the first bag.
    pub fn edges(&self) -> impl Iterator<Item = [usize; 2]> {
        self.parents.iter().enumerate().skip(1).map(|(bag, parent)| [parent.unwrap_or(0), bag])
    }

    /// Merges each bag whose separator is larger than `limit` into its parent.
    pub fn with_separators_up_to(&self, limit: usize) -> Self {
        let (mut result, mut positions) = (Self::default(), Vec::<usize>::new());
        for (index, bag) in self.bags.iter().enumerate() {
            let (parent, own) = (self.parents[index].map(|parent| positions[parent]), self.own_vertices(index));
            match parent {
                Some(parent) if bag.len() - own.len() > limit => {
                    result.bags[parent].extend(own);
                    positions.push(parent);
                }
                _ => {
                    positions.push(result.bags.len());
                    result.bags.push(bag.clone());
                    result.parents.push(parent);
                }
            }
        }
        for bag in &mut result.bags {
            bag.sort_unstable();
        }
        result
    }

    fn parent_holds(&self, bag: usize, vertex: Vertex) -> bool {
        self.parents[bag].is_some_and(|parent| self.bags[parent].binary_search(&vertex).is_ok())
    }
}
