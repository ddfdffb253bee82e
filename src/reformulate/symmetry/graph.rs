//! A coloured graph with labelled edges, each of whose automorphisms is a symmetry of the model. Its leaves are the
//! variables, under their own numbers, and the values of the nominal sorts.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::sorts::{Sorts, Usage};
use crate::model::{Constraint, Domain, Operator, Polarity, Relation, Value, VariableId};
use crate::reformulate::draft::Draft;

pub type Vertex = u32;
/// The label, and where it leads.
pub type Edge = (Value, Vertex);

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Colour {
    Numeric(Domain),
    Nominal,
    /// Like nothing else.
    Unique(Vertex),
    Sort,
    /// Of a nominal sort.
    Value,
    /// Its variable takes this value. For a nominal variable the value is left out, and an edge leads to it.
    Is(Option<Value>),
    Constant(Value),
    Call(Operator),
    Row(Domain),
    Compared(Relation),
    Within(Domain, Polarity),
    /// Part of a constraint, with the numbers that it holds.
    Form(&'static str, Vec<Value>),
    /// A constraint without its variables. The edges to those are labelled by their positions.
    Shape(Box<Constraint>),
    Objective,
}

pub struct Graph {
    /// By vertex.
    pub colours: Vec<u32>,
    /// By vertex, and in order.
    pub children: Vec<Vec<Edge>>,
    pub parents: Vec<Vec<Edge>>,
    pub sorts: Sorts,
    variable_count: usize,
    /// They are the last vertices. Each has the number of its sort.
    values: Vec<(usize, Value)>,
}

/// A graph whose equal subexpressions are one vertex.
pub struct Builder {
    palette: FxHashMap<Colour, u32>,
    vertices: FxHashMap<(u32, Vec<Edge>), Vertex>,
    tests: FxHashMap<(VariableId, Value), Vertex>,
    colours: Vec<u32>,
    /// They must hold.
    pub roots: Vec<Vertex>,
    /// A value that stays in its place, with a variable of its sort.
    pub pinned: Vec<(VariableId, Value)>,
    pub usage: Usage,
    pub edge_count: usize,
}

impl Builder {
    pub fn new(variable_count: usize) -> Self {
        Self {
            palette: FxHashMap::default(),
            vertices: FxHashMap::default(),
            tests: FxHashMap::default(),
            colours: vec![0; variable_count],
            roots: Vec::new(),
            pinned: Vec::new(),
            usage: Usage::new(variable_count),
            edge_count: 0,
        }
    }

    pub fn paint(&mut self, colour: Colour) -> u32 {
        let next = self.palette.len() as u32;
        *self.palette.entry(colour).or_insert(next)
    }

    pub fn vertex(&mut self, colour: Colour, children: Vec<Edge>) -> Vertex {
        let colour = self.paint(colour);
        self.painted_vertex(colour, children)
    }

    pub fn painted_vertex(&mut self, colour: u32, mut children: Vec<Edge>) -> Vertex {
        children.sort_unstable();
        self.edge_count += 1 + children.len();
        *self.vertices.entry((colour, children)).or_insert_with(|| {
            self.colours.push(colour);
            self.colours.len() as Vertex - 1
        })
    }

    /// Of a value of the variable's domain.
    pub fn test(&mut self, variable: VariableId, value: Value) -> Vertex {
        *self.tests.entry((variable, value)).or_insert_with(|| {
            self.colours.push(0);
            self.colours.len() as Vertex - 1
        })
    }

    pub fn finish(mut self, draft: &Draft) -> Graph {
        let sorts = std::mem::replace(&mut self.usage, Usage::new(0)).sorts(draft);
        let nominal = sorts.all.iter().enumerate().filter(|(_, sort)| !sort.values.is_empty()).collect_vec();
        let values = nominal.iter().flat_map(|&(number, sort)| sort.values.values().map(move |own| (number, own)));
        let (values, first_sort) = (values.collect_vec(), self.colours.len());
        let first_value = first_sort + nominal.len();
        let vertex_of = |variable: VariableId, value: Value| {
            values.binary_search(&(sorts.number(variable), value)).ok().map(|rank| (first_value + rank) as Vertex)
        };
        let (sort_colour, value_colour) = (self.paint(Colour::Sort), self.paint(Colour::Value));
        self.colours.resize(first_value, sort_colour);
        self.colours.resize(first_value + values.len(), value_colour);
        let mut children = vec![Vec::new(); self.colours.len()];
        for ((_, edges), vertex) in std::mem::take(&mut self.vertices) {
            children[vertex as usize] = edges;
        }
        for ((variable, value), vertex) in std::mem::take(&mut self.tests).into_iter().sorted_unstable() {
            let target = vertex_of(variable, value);
            self.colours[vertex as usize] = self.paint(Colour::Is(target.is_none().then_some(value)));
            children[vertex as usize] = [(0, variable.0)].into_iter().chain(target.map(|target| (1, target))).collect();
        }
        for (vertex, (_, sort)) in (first_sort..).zip(&nominal) {
            let own_values = sort.values.values().filter_map(|value| vertex_of(sort.members[0], value));
            children[vertex] =
                sort.members.iter().map(|member| (0, member.0)).chain(own_values.map(|own| (1, own))).collect();
            for &member in sort.members.iter().filter(|&&member| *draft.domain(member) != sort.values) {
                let missing = sort.values.values().filter(|&value| !draft.domain(member).contains(value));
                children[member.index()] = missing.filter_map(|value| Some((0, vertex_of(member, value)?))).collect();
            }
        }
        let mut parents = vec![Vec::new(); children.len()];
        for (vertex, edges) in (0..).zip(&children) {
            for &(label, child) in edges {
                parents[child as usize].push((label, vertex));
            }
        }
        for variable in (0..draft.variables.len() as u32).map(VariableId) {
            self.colours[variable.index()] = self.paint(if parents[variable.index()].is_empty() {
                Colour::Unique(variable.0)
            } else if sorts.is_nominal(variable) {
                Colour::Nominal
            } else {
                Colour::Numeric(draft.domain(variable).clone())
            });
        }
        for vertex in std::mem::take(&mut self.pinned).into_iter().filter_map(|(own, value)| vertex_of(own, value)) {
            self.colours[vertex as usize] = self.paint(Colour::Unique(vertex));
        }
        let mut colours = self.colours.iter().map(|colour| 2 * colour).collect_vec();
        for root in self.roots {
            colours[root as usize] |= 1;
        }
        Graph { colours, children, parents, variable_count: draft.variables.len(), values, sorts }
    }
}

impl Graph {
    pub fn used_variables(&self) -> impl Iterator<Item = VariableId> {
        (0..self.variable_count as u32).filter(|&own| !self.parents[own as usize].is_empty()).map(VariableId)
    }

    pub fn value_vertices(&self) -> Range<Vertex> {
        (self.colours.len() - self.values.len()) as Vertex..self.colours.len() as Vertex
    }

    pub fn leaves(&self) -> impl Iterator<Item = Vertex> {
        (0..self.variable_count as Vertex).chain(self.value_vertices())
    }

    pub fn variable(&self, vertex: Vertex) -> Option<VariableId> {
        ((vertex as usize) < self.variable_count).then_some(VariableId(vertex))
    }

    /// With the number of its sort.
    pub fn value(&self, vertex: Vertex) -> Option<(usize, Value)> {
        Some(self.values[vertex.checked_sub(self.value_vertices().start)? as usize])
    }

    /// `image` is by vertex. It permutes `moved`, and leaves the others in place.
    pub fn is_automorphism(&self, image: &[Vertex], moved: &[Vertex]) -> bool {
        let keeps = |edges: &[Vec<Edge>], vertex: usize| {
            let mapped = edges[vertex].iter().map(|&(label, other)| (label, image[other as usize])).sorted_unstable();
            mapped.eq(edges[image[vertex] as usize].iter().copied().sorted_unstable())
        };
        moved.iter().map(|&vertex| vertex as usize).all(|vertex| {
            self.colours[vertex] == self.colours[image[vertex] as usize]
                && keeps(&self.children, vertex)
                && keeps(&self.parents, vertex)
        })
    }
}
