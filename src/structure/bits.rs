//! Graphs as matrices of bits, and vertex sets of a fixed number of words, for the inner loops.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub};

use super::{PrimalGraph, Vertex};

/// An adjacency matrix.
#[derive(Clone)]
pub struct Matrix {
    pub size: usize,
    pub words: usize,
    bits: Vec<u64>,
}

/// A set that lives on the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Set<const W: usize>([u64; W]);

pub fn members(words: &[u64]) -> impl Iterator<Item = usize> {
    words.iter().enumerate().flat_map(|(index, &word)| word_members(index, word))
}

#[inline]
pub fn word_members(index: usize, mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let member = (word != 0).then(|| index * 64 + word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        member
    })
}

/// Runs `work` as compiled for a processor that counts bits in one instruction, if this one does: `cargo install --git`
/// builds without `.cargo/config.toml`. Only what is inlined into `work` gains, so mark it `#[inline(always)]`.
#[multiversion::multiversion(targets("x86_64+popcnt"))]
pub fn with_popcnt<T>(work: impl FnOnce() -> T) -> T {
    work()
}

#[multiversion::multiversion(targets("x86_64+popcnt"))]
pub fn count(words: &[u64]) -> usize {
    words.iter().map(|word| word.count_ones() as usize).sum()
}

#[multiversion::multiversion(targets("x86_64+popcnt"))]
pub fn common_count(first: &[u64], second: &[u64]) -> usize {
    first.iter().zip(second).map(|(a, b)| (a & b).count_ones() as usize).sum()
}

impl Matrix {
    /// The most vertices that a matrix is made for: it then takes 8 MiB.
    pub const LIMIT: usize = 8192;

    pub fn new(size: usize) -> Self {
        let words = size.div_ceil(64);
        Self { size, words, bits: vec![0; size * words] }
    }

    pub fn of(graph: &PrimalGraph) -> Self {
        let mut matrix = Self::new(graph.vertex_count());
        for scope in graph.scopes() {
            matrix.add_clique(scope);
        }
        matrix
    }

    #[inline]
    pub fn row(&self, vertex: usize) -> &[u64] {
        &self.bits[vertex * self.words..][..self.words]
    }

    #[inline]
    pub fn row_mut(&mut self, vertex: usize) -> &mut [u64] {
        &mut self.bits[vertex * self.words..][..self.words]
    }

    #[inline]
    pub fn has(&self, first: usize, second: usize) -> bool {
        self.bits[first * self.words + second / 64] >> (second % 64) & 1 == 1
    }

    #[inline]
    pub fn add_edge(&mut self, first: usize, second: usize) {
        self.bits[first * self.words + second / 64] |= 1 << (second % 64);
        self.bits[second * self.words + first / 64] |= 1 << (first % 64);
    }

    /// In one direction only.
    #[inline]
    pub fn remove_arc(&mut self, from: usize, to: usize) {
        self.bits[from * self.words + to / 64] &= !(1 << (to % 64));
    }

    pub fn add_clique(&mut self, clique: &[Vertex]) {
        if clique.len() <= self.words.max(3) {
            for (position, &first) in clique.iter().enumerate() {
                for &second in &clique[..position] {
                    self.add_edge(first as usize, second as usize);
                }
            }
            return;
        }
        let mut mask = vec![0; self.words];
        for &vertex in clique {
            mask[vertex as usize / 64] |= 1 << (vertex % 64);
        }
        for &vertex in clique {
            self.join(vertex as usize, &mask);
        }
    }

    /// Adds an arc from `vertex` to each other member of `mask`.
    #[inline]
    pub fn join(&mut self, vertex: usize, mask: &[u64]) {
        for (word, added) in self.row_mut(vertex).iter_mut().zip(mask) {
            *word |= added;
        }
        self.remove_arc(vertex, vertex);
    }

    pub fn neighbours(&self, vertex: usize) -> Vec<Vertex> {
        members(self.row(vertex)).map(|other| other as Vertex).collect()
    }

    /// Vertex `i` of the result is `kept[i]`.
    pub fn induced(&self, kept: &[Vertex]) -> Self {
        let (mut result, mut positions) = (Self::new(kept.len()), vec![usize::MAX; self.size]);
        for (position, &vertex) in kept.iter().enumerate() {
            positions[vertex as usize] = position;
            for other in
                members(self.row(vertex as usize)).map(|other| positions[other]).filter(|&other| other < position)
            {
                result.add_edge(position, other);
            }
        }
        result
    }

    /// `W` is at least [`Self::words`].
    pub fn sets<const W: usize>(&self) -> Vec<Set<W>> {
        (0..self.size)
            .map(|vertex| Set(std::array::from_fn(|word| self.row(vertex).get(word).copied().unwrap_or(0))))
            .collect()
    }
}

impl<const W: usize> Set<W> {
    pub const EMPTY: Self = Self([0; W]);

    #[inline]
    pub fn with(mut self, member: usize) -> Self {
        self.0[member / 64] |= 1 << (member % 64);
        self
    }

    #[inline]
    pub fn without(mut self, member: usize) -> Self {
        self.0[member / 64] &= !(1 << (member % 64));
        self
    }

    #[inline]
    pub fn has(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.iter().fold(0, |all, word| all | word) == 0
    }

    #[inline]
    pub fn is_within(&self, other: &Self) -> bool {
        (*self - *other).is_empty()
    }

    #[inline]
    pub fn first(&self) -> Option<usize> {
        self.0.iter().position(|&word| word != 0).map(|index| index * 64 + self.0[index].trailing_zeros() as usize)
    }

    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        members(&self.0)
    }

    pub fn vertices(&self) -> Vec<Vertex> {
        self.iter().map(|member| member as Vertex).collect()
    }
}

impl<const W: usize> FromIterator<usize> for Set<W> {
    fn from_iter<I: IntoIterator<Item = usize>>(members: I) -> Self {
        members.into_iter().fold(Self::EMPTY, Self::with)
    }
}

impl<const W: usize> BitOr for Set<W> {
    type Output = Self;

    #[inline]
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl<const W: usize> BitOrAssign for Set<W> {
    #[inline]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl<const W: usize> BitAnd for Set<W> {
    type Output = Self;

    #[inline]
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl<const W: usize> Sub for Set<W> {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }
}
