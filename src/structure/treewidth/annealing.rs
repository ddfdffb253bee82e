//! Narrows a decomposition by simulated annealing on its elimination tree.
//!
//! A move rotates a vertex above its parent. That changes the size of a single bag, so it costs a few words.

use rand::rngs::SmallRng;
use rand::{Rng, RngCore, SeedableRng};

use crate::structure::bits::{Matrix, Set, with_popcnt};
use crate::structure::{Decomposition, Effort, Vertex};

pub trait Annealer {
    /// The bags of a decomposition narrower than `width`, if it finds one.
    fn narrower_than(&mut self, width: usize, effort: &mut Effort) -> Option<Vec<Vec<Vertex>>>;
}

struct Tree<const W: usize> {
    neighbours: Vec<Set<W>>,
    /// For each vertex, the neighbours of its subtree: its bag, less itself.
    above: Vec<Set<W>>,
    sizes: Vec<usize>,
    parents: Vec<usize>,
    children: Vec<Vec<u32>>,
    /// How many vertices have each size.
    size_counts: Vec<usize>,
    random: SmallRng,
    /// The number of coolings so far, and the sweeps of the current one that are done.
    round: u32,
    sweep: usize,
}

const ROOT: usize = usize::MAX;
/// Each cooling goes from one temperature to the other, and takes half as many sweeps again as the last.
const HOT: f64 = 1.0;
const COLD: f64 = 0.03;
const FIRST_SWEEPS: f64 = 1000.0;

/// `None` for a graph that is too large.
pub fn annealer(graph: &Matrix, start: &Decomposition, seed: u64) -> Option<Box<dyn Annealer>> {
    Some(match graph.words {
        0..=1 => Box::new(Tree::<1>::new(graph, start, seed)),
        2 => Box::new(Tree::<2>::new(graph, start, seed)),
        3..=4 => Box::new(Tree::<4>::new(graph, start, seed)),
        5..=8 => Box::new(Tree::<8>::new(graph, start, seed)),
        9..=16 => Box::new(Tree::<16>::new(graph, start, seed)),
        17..=64 => Box::new(Tree::<64>::new(graph, start, seed)),
        _ => return None,
    })
}

impl<const W: usize> Tree<W> {
    fn new(graph: &Matrix, start: &Decomposition, seed: u64) -> Self {
        let size = graph.size;
        let order: Vec<_> =
            (0..start.bags.len()).rev().flat_map(|bag| start.own_vertices(bag)).map(|v| v as usize).collect();
        let mut ranks = vec![0; size];
        for (rank, &vertex) in order.iter().enumerate() {
            ranks[vertex] = rank;
        }
        let mut tree = Self {
            neighbours: graph.sets(),
            above: graph.sets(),
            sizes: vec![0; size],
            parents: vec![ROOT; size],
            children: vec![Vec::new(); size],
            size_counts: vec![0; size + 1],
            random: SmallRng::seed_from_u64(seed),
            round: 0,
            sweep: 0,
        };
        let mut gone = Set::EMPTY;
        for vertex in order {
            gone = gone.with(vertex);
            let above = tree.above[vertex] - gone;
            tree.above[vertex] = above;
            tree.sizes[vertex] = above.len();
            tree.size_counts[above.len()] += 1;
            if let Some(parent) = above.iter().min_by_key(|&other| ranks[other]) {
                tree.parents[vertex] = parent;
                tree.children[parent].push(vertex as u32);
                tree.above[parent] |= above;
            }
        }
        tree
    }

    /// What `parent` would have above it, were `vertex` rotated over it.
    #[inline]
    fn after_rotation(&self, vertex: usize, parent: usize) -> Set<W> {
        let mut reach = self.neighbours[parent];
        for &sibling in self.children[parent].iter().filter(|&&sibling| sibling as usize != vertex) {
            reach |= self.above[sibling as usize];
        }
        for &child in self.children[vertex].iter().filter(|&&child| self.above[child as usize].has(parent)) {
            reach |= self.above[child as usize];
        }
        (reach & self.above[parent]).with(vertex)
    }

    fn rotate(&mut self, vertex: usize, parent: usize, lowered: Set<W>, lowered_size: usize) {
        self.size_counts[self.sizes[vertex]] -= 1;
        self.size_counts[lowered_size] += 1;
        self.above[vertex] = self.above[parent];
        self.sizes[vertex] = self.sizes[parent];
        self.above[parent] = lowered;
        self.sizes[parent] = lowered_size;
        let grandparent = self.parents[parent];
        for sibling in
            self.children.get_mut(grandparent).into_iter().flatten().filter(|sibling| **sibling as usize == parent)
        {
            *sibling = vertex as u32;
        }
        self.parents[vertex] = grandparent;
        self.parents[parent] = vertex;
        self.children[parent].retain(|&child| child as usize != vertex);
        let mut own = std::mem::take(&mut self.children[vertex]);
        own.retain(|&child| {
            let moves = self.above[child as usize].has(parent);
            if moves {
                self.parents[child as usize] = parent;
                self.children[parent].push(child);
            }
            !moves
        });
        own.push(parent as u32);
        self.children[vertex] = own;
    }
}

impl<const W: usize> Annealer for Tree<W> {
    fn narrower_than(&mut self, width: usize, effort: &mut Effort) -> Option<Vec<Vec<Vertex>>> {
        with_popcnt(
            #[inline(always)]
            || self.anneal(width, effort),
        )
    }
}

impl<const W: usize> Tree<W> {
    #[inline(always)]
    fn anneal(&mut self, width: usize, effort: &mut Effort) -> Option<Vec<Vec<Vertex>>> {
        let count = self.sizes.len();
        // A bag costs exponentially more as it nears the width to beat, and linearly more past it.
        let cost = |size: usize| match size as f64 - width as f64 {
            excess if excess > 0.0 => 1.0 + excess,
            excess => excess.exp2(),
        };
        let costs: Vec<f32> = (0..=count).map(|size| cost(size) as f32).collect();
        let mut too_wide: usize = self.size_counts[width.min(count)..].iter().sum();
        while effort.spend(count * (20 + 3 * W)) {
            let sweeps = (FIRST_SWEEPS * 1.5f64.powi(self.round.min(14) as i32)) as usize;
            let temperature = (HOT * (COLD / HOT).powf(self.sweep as f64 / sweeps as f64)) as f32;
            for _ in 0..count {
                if too_wide == 0 {
                    return Some((0..count).map(|vertex| self.above[vertex].with(vertex).vertices()).collect());
                }
                let vertex = ((u64::from(self.random.next_u32()) * count as u64) >> 32) as usize;
                let parent = self.parents[vertex];
                if parent == ROOT {
                    continue;
                }
                let lowered = self.after_rotation(vertex, parent);
                let (old, new) = (self.sizes[vertex], lowered.len());
                let rise = (costs[new] - costs[old]) / temperature;
                if rise <= 0.0 || (rise < 16.0 && self.random.random::<f32>() < (-rise).exp()) {
                    too_wide = too_wide + usize::from(new >= width) - usize::from(old >= width);
                    self.rotate(vertex, parent, lowered, new);
                }
            }
            self.sweep += 1;
            if self.sweep >= sweeps {
                self.round += 1;
                self.sweep = 0;
            }
        }
        None
    }
}
