//! Which variables to free together. The shapes come from the model: its arrays, its constraints and its bags.

use itertools::Itertools;
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rustc_hash::FxHashMap;

use super::Arrays;
use crate::budget::Meter;
use crate::engine::lcg::Formula;
use crate::model::{Value, VariableId};
use crate::solvers::contract::Problem;
use crate::solvers::search::Guide;
use crate::structure::{PrimalGraph, Treewidth, Vertex};

/// The sum of the squares of the scopes, beyond which a decomposition takes too long to be worth it.
const LARGEST_DECOMPOSED: usize = 200_000;
const MOST_DECOMPOSED_VARIABLES: usize = 5000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    Scattered,
    /// One or two runs of variables that are declared together.
    Consecutive,
    /// Some rows or columns, in all the arrays that have a dimension of that length.
    Slices,
    /// Rows or columns that are next to each other: a window of time.
    Band,
    /// The variables that share a few values: some bins, machines or routes.
    SameValues,
    /// Variables with close values: a window of a schedule.
    CloseValues,
    /// Variables that share constraints.
    Connected,
    /// Likewise, around a term that adds to the cost.
    Costly,
    /// Bags that are next to each other in a tree decomposition, or the user's clusters.
    Bags,
    /// The variables that the relaxation holds least firmly at their values.
    Loose,
}

pub struct Landscape {
    pub arrays: Arrays,
    scopes: Vec<Vec<Vertex>>,
    /// By variable.
    scopes_of: Vec<Vec<u32>>,
    /// The declared variables that are terms of the cost.
    terms: Vec<VariableId>,
    bags: Vec<Vec<Vertex>>,
    /// By bag.
    neighbours: Vec<Vec<usize>>,
}

/// The formula, a solution of it, and the guide.
type Situation<'a> = (&'a Formula, &'a [Value], &'a dyn Guide);

impl Landscape {
    pub fn new(problem: &Problem, formula: &Formula, meter: &mut Meter) -> Self {
        let (model, count) = (problem.model, problem.model.variables.len());
        let is_open = |vertex: &Vertex| !formula.is_fixed(formula.declared[*vertex as usize].view);
        let scopes = PrimalGraph::scopes_of(model).map(|scope| scope.into_iter().filter(is_open).collect_vec());
        let scopes = scopes.inspect(|scope| meter.spend(50 + 20 * scope.len())).filter(|s| s.len() > 1).collect_vec();
        let mut scopes_of = vec![Vec::new(); count];
        for (index, scope) in (0..).zip(&scopes) {
            for &v in scope {
                scopes_of[v as usize].push(index);
            }
        }
        let views: FxHashMap<_, _> =
            formula.goal.iter().flat_map(|goal| &goal.terms).map(|t| (t.1.variable(), ())).collect();
        let terms = model.variable_ids().filter(|v| views.contains_key(&formula.declared[v.index()].view.variable()));
        let (bags, neighbours) = regions(problem, &scopes);
        Self { arrays: Arrays::of(model), terms: terms.collect(), scopes, scopes_of, bags, neighbours }
    }

    /// Those that make sense for this group.
    pub fn shapes(&self, group: &[VariableId], formula: &Formula, has_guide: bool) -> Vec<Shape> {
        let has_rows = group.iter().any(|&variable| self.arrays.indexes(variable).len() > 1);
        let has_several = !group.iter().map(|&variable| self.arrays.array_of(variable).members[0]).all_equal();
        let wide_count = group.iter().filter(|v| !formula.is_boolean(formula.declared[v.index()].view)).count();
        let shapes = [
            (Shape::Scattered, true),
            (Shape::Consecutive, true),
            (Shape::Slices, has_rows || has_several),
            (Shape::Band, has_rows || has_several),
            (Shape::SameValues, 2 * wide_count > group.len()),
            (Shape::CloseValues, 2 * wide_count > group.len()),
            (Shape::Connected, true),
            (Shape::Costly, self.terms.len() > 2),
            (Shape::Bags, self.bags.len() > 1),
            (Shape::Loose, has_guide),
        ];
        shapes.into_iter().filter(|shape| shape.1).map(|shape| shape.0).collect()
    }

    /// Puts first the `count` members to free.
    pub fn arrange(
        &self,
        shape: Shape,
        members: &mut [VariableId],
        count: usize,
        at: Situation,
        random: &mut SmallRng,
    ) {
        let (formula, solution, guide) = at;
        let value_of = |variable: VariableId| formula.declared[variable.index()].value_in(solution);
        let Some(&seed) = members.choose(random) else { return };
        if shape != Shape::Consecutive {
            members.shuffle(random);
        }
        match shape {
            Shape::Scattered => {}
            Shape::Consecutive => take_runs(members, count, random),
            Shape::Slices | Shape::Band => self.take_slices(members, seed, shape == Shape::Band, random),
            Shape::SameValues => {
                let ranks: FxHashMap<_, _> = members.iter().map(|&v| (value_of(v), random.random::<u32>())).collect();
                members.sort_by_cached_key(|&variable| ranks[&value_of(variable)]);
            }
            Shape::CloseValues => {
                members.sort_by_cached_key(|&variable| value_of(variable));
                take_runs(members, count, random);
            }
            Shape::Connected => self.take_connected(members, seed, count, random),
            Shape::Costly => {
                let excess = |&&term: &&VariableId| {
                    let view = formula.declared[term.index()].view;
                    view.signed(solution[view.variable()]) - formula.lower(view)
                };
                let sense = formula.goal.as_ref().map_or(1, |goal| goal.signed(1));
                let seed = self.terms.choose_multiple(random, 8).max_by_key(|term| sense * excess(term).min(1));
                self.take_connected(members, seed.copied().unwrap_or(members[0]), count, random);
            }
            Shape::Bags => self.take_bags(members, random),
            Shape::Loose => members.sort_by_cached_key(|variable| {
                let own = formula.declared[variable.index()].view.variable();
                (guide.attachment(own, solution[own]) * (4.0 * random.random::<f64>()).exp()).to_bits()
            }),
        }
    }

    fn take_slices(&self, members: &mut [VariableId], seed: VariableId, is_band: bool, random: &mut SmallRng) {
        let shape = &self.arrays.array_of(seed).shape;
        let axis = random.random_range(0..shape.len());
        let (length, middle) = (shape[axis], self.arrays.indexes(seed)[axis]);
        let mut ranks = (0..=length).map(|index| index.abs_diff(middle)).collect_vec();
        if !is_band {
            ranks.shuffle(random);
        }
        members.sort_by_cached_key(|&variable| {
            let (shape, indexes) = (&self.arrays.array_of(variable).shape, self.arrays.indexes(variable));
            // An array of steps may be one longer or shorter than the others. A square has the same things both ways.
            let axes = (0..shape.len()).filter(|&own| shape[own].abs_diff(length) <= usize::from(length > 8));
            let rank = axes.map(|own| ranks[indexes[own]]).min();
            rank.unwrap_or_else(|| random.random_range(0..length))
        });
    }

    fn take_connected(&self, members: &mut [VariableId], seed: VariableId, count: usize, random: &mut SmallRng) {
        let mut is_member = vec![false; self.scopes_of.len()];
        for member in members.iter() {
            is_member[member.index()] = true;
        }
        let (mut ranks, mut reached, mut freed) = (vec![u32::MAX; self.scopes_of.len()], vec![seed.0], 0);
        ranks[seed.index()] = 0;
        for attempt in 0..12 * count {
            let from = reached[random.random_range(0..reached.len()).min(random.random_range(0..reached.len()))];
            let scopes = self.scopes_of[from as usize].choose_multiple(random, 2).map(|&s| &self.scopes[s as usize]);
            let Some(scope) = scopes.min_by_key(|scope| scope.len()) else { continue };
            // A long scope gives up its members first, and only a few others to go on from.
            let (first, mut others) = (random.random_range(0..scope.len()), 0);
            for &next in scope[first..].iter().chain(&scope[..first]).take(64) {
                if ranks[next as usize] == u32::MAX && (is_member[next as usize] || others < 2) {
                    ranks[next as usize] = attempt as u32;
                    reached.push(next);
                    if is_member[next as usize] { freed += 1 } else { others += 1 }
                }
            }
            if freed >= count {
                break;
            }
        }
        members.sort_by_key(|member| ranks[member.index()]);
    }

    fn take_bags(&self, members: &mut [VariableId], random: &mut SmallRng) {
        let (mut ranks, mut is_seen) = (vec![usize::MAX; self.scopes_of.len()], vec![false; self.bags.len()]);
        let mut frontier = vec![random.random_range(0..self.bags.len())];
        for rank in 0..self.bags.len() {
            if frontier.is_empty() {
                break;
            }
            let bag = frontier.swap_remove(random.random_range(0..frontier.len()));
            is_seen[bag] = true;
            for &vertex in &self.bags[bag] {
                ranks[vertex as usize] = ranks[vertex as usize].min(rank);
            }
            frontier.extend(self.neighbours[bag].iter().filter(|&&next| !is_seen[next]));
        }
        members.sort_by_key(|member| ranks[member.index()]);
    }
}

/// Brings one run to the front, or two of half the length.
fn take_runs(members: &mut [VariableId], count: usize, random: &mut SmallRng) {
    members.rotate_left(random.random_range(0..members.len()));
    let rest = &mut members[count / 2..];
    if random.random_bool(0.5) && !rest.is_empty() {
        rest.rotate_left(random.random_range(0..rest.len()));
    }
}

/// The user's clusters in a row, or else the bags of the narrow constraints if those are small. With the neighbours
/// of each.
fn regions(problem: &Problem, scopes: &[Vec<Vertex>]) -> (Vec<Vec<Vertex>>, Vec<Vec<usize>>) {
    let count = problem.model.variables.len();
    let narrow = scopes.iter().filter(|scope| 8 * scope.len() <= count);
    let is_small = count <= MOST_DECOMPOSED_VARIABLES
        && narrow.clone().map(|s| s.len().pow(2)).sum::<usize>() <= LARGEST_DECOMPOSED;
    let (bags, edges): (Vec<_>, Vec<[usize; 2]>) = if !problem.request.clusters.is_empty() {
        (problem.clusters().to_vec(), (0..problem.clusters().len()).tuple_windows().map(|(a, b)| [a, b]).collect())
    } else if is_small {
        let decomposition = Treewidth::first(&PrimalGraph::new(count, narrow.cloned()), problem.budget).decomposition;
        let edges = decomposition.edges().collect();
        if (2..count / 4).contains(&decomposition.width()) { (decomposition.bags, edges) } else { Default::default() }
    } else {
        Default::default()
    };
    let mut neighbours = vec![Vec::new(); bags.len()];
    for [a, b] in edges {
        neighbours[a].push(b);
        neighbours[b].push(a);
    }
    (bags, neighbours)
}
