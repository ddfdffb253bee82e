//! The primal graph: two variables are adjacent when one part of a constraint has both.

use std::sync::OnceLock;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::model::{ConstraintId, Model, VariableId};

/// The number of a variable.
pub type Vertex = u32;

/// It stores the scopes, each a clique, so that its size follows that of the text.
#[derive(Debug)]
pub struct PrimalGraph {
    vertex_count: usize,
    /// Distinct, each in increasing order with two vertices or more.
    scopes: Vec<Box<[Vertex]>>,
    edges: OnceLock<Edges>,
}

#[derive(Debug)]
struct Edges {
    /// The neighbours of `v` through the narrow scopes are `targets[starts[v]..starts[v + 1]]`, in order.
    starts: Vec<u32>,
    targets: Vec<Vertex>,
    /// A scope with more vertices than this is wide: its edges are never stored.
    narrow_limit: usize,
    /// For each vertex its wide scopes; empty if there are none at all.
    wide: Vec<Vec<u32>>,
}

const MOST_STORED_ARCS: usize = 6_000_000;

pub fn variables(vertices: &[Vertex]) -> impl ExactSizeIterator<Item = VariableId> + Clone {
    vertices.iter().map(|&vertex| VariableId(vertex))
}

impl PartialEq for PrimalGraph {
    fn eq(&self, other: &Self) -> bool {
        (self.vertex_count, &self.scopes) == (other.vertex_count, &other.scopes)
    }
}

impl PrimalGraph {
    /// Of the constraints' parts; the objective is no constraint.
    pub fn of(model: &Model) -> Self {
        Self::new(model.variables.len(), Self::part_scopes_of(model).map(|(_, scope)| scope))
    }

    /// Each with the constraint that it is a part of.
    pub fn part_scopes_of(model: &Model) -> impl Iterator<Item = (ConstraintId, Vec<Vertex>)> {
        model.constraint_ids().flat_map(|id| {
            let mut scopes = Vec::new();
            model.constraint(id).for_each_part(&mut |part| {
                scopes.push((id, part.scope().into_iter().map(|variable| variable.0).collect()));
            });
            scopes
        })
    }

    /// Of the whole constraints, which is what a solver needs in one bag: it may propagate a constraint as a whole.
    pub fn scopes_of(model: &Model) -> impl Iterator<Item = Vec<Vertex>> {
        model.constraints.iter().map(|constraint| constraint.scope().into_iter().map(|variable| variable.0).collect())
    }

    pub fn new(vertex_count: usize, scopes: impl IntoIterator<Item = Vec<Vertex>>) -> Self {
        let mut scopes: Vec<Box<[Vertex]>> = scopes
            .into_iter()
            .filter_map(|mut scope| {
                scope.sort_unstable();
                scope.dedup();
                (scope.len() > 1).then(|| scope.into())
            })
            .collect();
        let mut seen = FxHashSet::with_capacity_and_hasher(scopes.len(), Default::default());
        let mut is_first = scopes.iter().map(|scope| seen.insert(&**scope)).collect_vec().into_iter();
        scopes.retain(|_| is_first.next() == Some(true));
        Self { vertex_count, scopes, edges: OnceLock::new() }
    }

    /// The graph on `kept`, which are numbered by their positions.
    pub fn induced(&self, kept: &[Vertex]) -> Self {
        let mut positions = vec![None; self.vertex_count];
        for (&vertex, position) in kept.iter().zip(0..) {
            positions[vertex as usize] = Some(position);
        }
        let narrowed = |scope: &[Vertex]| scope.iter().filter_map(|&vertex| positions[vertex as usize]).collect();
        Self::new(kept.len(), self.scopes().map(narrowed))
    }

    pub fn vertex_count(&self) -> usize {
        self.vertex_count
    }

    pub fn vertices(&self) -> std::ops::Range<Vertex> {
        0..self.vertex_count as Vertex
    }

    pub fn scopes(&self) -> impl ExactSizeIterator<Item = &[Vertex]> + Clone {
        self.scopes.iter().map(|scope| &**scope)
    }

    pub fn scope(&self, number: usize) -> &[Vertex] {
        &self.scopes[number]
    }

    pub fn widest_scope(&self) -> &[Vertex] {
        self.scopes().min_by_key(|scope| std::cmp::Reverse(scope.len())).unwrap_or(&[])
    }

    /// The sum of the scopes' lengths, plus the vertices.
    pub fn size(&self) -> usize {
        self.vertex_count + self.scopes().map(<[_]>::len).sum::<usize>()
    }

    /// Whether no matrix can hold it.
    pub fn is_large(&self) -> bool {
        self.vertex_count > super::bits::Matrix::LIMIT
    }

    /// An estimate of the memory that finding a decomposition takes.
    pub fn bytes_to_decompose(&self) -> usize {
        200 * self.vertex_count + 20 * self.size()
    }

    /// In increasing order. They are all of its neighbours unless it has a wide scope.
    pub(super) fn narrow_neighbours(&self, vertex: Vertex) -> &[Vertex] {
        let Edges { starts, targets, .. } = self.edges();
        &targets[starts[vertex as usize] as usize..starts[vertex as usize + 1] as usize]
    }

    /// Each with its number.
    pub(super) fn wide_scopes_of(&self, vertex: Vertex) -> impl Iterator<Item = (usize, &[Vertex])> {
        let numbers = self.edges().wide.get(vertex as usize).into_iter().flatten();
        numbers.map(|&number| (number as usize, &*self.scopes[number as usize]))
    }

    pub(super) fn wide_scopes(&self) -> impl Iterator<Item = &[Vertex]> {
        self.scopes().filter(|scope| scope.len() > self.edges().narrow_limit)
    }

    /// One that shares several wide scopes with `vertex` comes several times.
    pub fn neighbours(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let through_wide =
            self.wide_scopes_of(vertex).flat_map(|(_, scope)| scope).filter(move |&&other| other != vertex);
        self.narrow_neighbours(vertex).iter().chain(through_wide).copied()
    }

    pub fn degree(&self, vertex: Vertex) -> usize {
        match self.wide_scopes_of(vertex).next() {
            None => self.narrow_neighbours(vertex).len(),
            Some(_) => self.neighbours(vertex).sorted_unstable().dedup().count(),
        }
    }

    /// The degree, or more if it has wide scopes. It takes no walk over them.
    pub fn degree_bound(&self, vertex: Vertex) -> usize {
        self.narrow_neighbours(vertex).len()
            + self.wide_scopes_of(vertex).map(|(_, scope)| scope.len() - 1).sum::<usize>()
    }

    pub fn are_adjacent(&self, first: Vertex, second: Vertex) -> bool {
        self.narrow_neighbours(first).binary_search(&second).is_ok()
            || first != second && self.wide_scopes_of(first).any(|(_, scope)| scope.binary_search(&second).is_ok())
    }

    pub fn components(&self) -> Vec<Vec<Vertex>> {
        let mut sets = UnionFind::new(self.vertex_count);
        for pair in self.scopes().flat_map(|scope| scope.windows(2)) {
            _ = sets.union(pair[0], pair[1]);
        }
        groups(sets, self.vertices())
    }

    fn edges(&self) -> &Edges {
        self.edges.get_or_init(|| {
            let mut arcs = 0;
            let mut lengths = self.scopes().map(<[_]>::len).filter(|&length| length > 8).sorted_unstable();
            let first_wide = lengths.find(|length| {
                arcs += length * (length - 1);
                arcs > MOST_STORED_ARCS
            });
            let narrow_limit = first_wide.map_or(usize::MAX, |length| length - 1);
            let (mut narrow, mut wide) = (vec![Vec::new(); self.vertex_count], Vec::new());
            wide.resize(first_wide.map_or(0, |_| self.vertex_count), Vec::new());
            for (number, scope) in self.scopes().enumerate() {
                let lists = if scope.len() > narrow_limit { &mut wide } else { &mut narrow };
                for &vertex in scope {
                    lists[vertex as usize].push(number as u32);
                }
            }
            let (mut starts, mut targets, mut seen_from) = (vec![0], Vec::new(), vec![Vertex::MAX; self.vertex_count]);
            for vertex in self.vertices() {
                let first = targets.len();
                seen_from[vertex as usize] = vertex;
                let members = narrow[vertex as usize].iter().flat_map(|&number| &self.scopes[number as usize]);
                targets.extend(
                    members.filter(|&&other| std::mem::replace(&mut seen_from[other as usize], vertex) != vertex),
                );
                targets[first..].sort_unstable();
                starts.push(targets.len() as u32);
            }
            Edges { starts, targets, narrow_limit, wide }
        })
    }
}

/// `members` sorted into their sets, which come in the order of their first members.
pub(super) fn groups(mut sets: UnionFind<Vertex>, members: impl IntoIterator<Item = Vertex>) -> Vec<Vec<Vertex>> {
    let (mut groups, mut positions) = (Vec::<Vec<Vertex>>::new(), vec![usize::MAX; sets.len()]);
    for member in members {
        let position = &mut positions[sets.find_mut(member) as usize];
        if *position == usize::MAX {
            *position = groups.len();
            groups.push(Vec::new());
        }
        groups[*position].push(member);
    }
    groups
}
