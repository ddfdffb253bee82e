//! The arguments that end a proof: pigeonhole, overload, sums of bounds, remainders, and chains.

mod chain;
mod combination;
mod overload;
mod pigeonhole;
mod remainders;
mod rows;
mod sums;

use itertools::Itertools;

use super::view::{View, variables_of};
use crate::budget::Budget;
use crate::model::{Domain, Expression, Part, Value, VariableId};
use crate::reformulate::counting::Remainder;
pub use chain::Link;
use overload::Resource;
use pigeonhole::Distinct;
use rows::Row;
pub use sums::{Imbalance, Shortage};

/// Why some parts cannot hold, with the figures that show it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Argument {
    /// The one part allows no values of these variables.
    NoSupport(Vec<VariableId>),
    /// The terms must all differ, and there are fewer values.
    Pigeonhole {
        terms: Vec<Expression>,
        values: Domain,
    },
    /// From one time up to the other the tasks, known by their origins, need more than the capacity gives.
    Overload {
        tasks: Vec<Expression>,
        window: (Value, Value),
        demand: i128,
        capacity: Value,
        variables: Vec<VariableId>,
    },
    /// One task alone needs more than the capacity.
    TooTall {
        task: Expression,
        height: Value,
        capacity: Value,
        variables: Vec<VariableId>,
    },
    /// The boxes cover more than the rectangle that they lie in.
    Area {
        boxes: usize,
        area: i128,
        sides: [i128; 2],
        variables: Vec<VariableId>,
    },
    Sum(Imbalance),
    /// The parts are equations.
    Remainder {
        remainder: Remainder,
        is_weighted: bool,
        variables: Vec<VariableId>,
    },
    /// The first variable is at least `start` and the last at most `end`, or they are the same one.
    Chain {
        links: Vec<Link>,
        start: Value,
        end: Value,
    },
}

/// An argument without its figures, so that it can be tried on weaker facts.
pub enum Rule {
    Pigeonhole(Distinct),
    Overload(usize, overload::Claim),
    Sum(Vec<(Row, i128)>),
    Remainder(Vec<(usize, i128)>),
    Chain(Vec<Link>),
}

/// What the parts offer to each kind of argument.
pub struct Rules<'a> {
    parts: &'a [Part],
    budget: &'a Budget,
    distinct: Vec<Distinct>,
    resources: Vec<Resource>,
    rows: Vec<Row>,
    links: Vec<Link>,
    /// In the units of the engine's clock.
    pub work: u64,
}

impl Argument {
    /// Those whose domains it reads, in order.
    pub fn variables(&self) -> Vec<VariableId> {
        let all = match self {
            Self::NoSupport(variables)
            | Self::Overload { variables, .. }
            | Self::TooTall { variables, .. }
            | Self::Area { variables, .. }
            | Self::Remainder { variables, .. }
            | Self::Sum(Imbalance { variables, .. }) => variables.clone(),
            Self::Pigeonhole { terms, .. } => terms.iter().flat_map(variables_of).collect(),
            Self::Chain { links, .. } => links.iter().flat_map(|link| [link.from, link.to]).collect(),
        };
        all.into_iter().sorted_unstable().dedup().collect()
    }
}

impl<'a> Rules<'a> {
    pub fn new(parts: &'a [Part], view: &View, budget: &'a Budget) -> Self {
        let rows = parts
            .iter()
            .enumerate()
            .flat_map(|(position, part)| rows::rows(position, &part.constraint, view))
            .collect_vec();
        Self {
            parts,
            budget,
            distinct: pigeonhole::distinct_sets(parts),
            resources: parts.iter().enumerate().filter_map(|(position, part)| Resource::of(position, part)).collect(),
            links: rows.iter().filter_map(Link::of).collect(),
            rows,
            work: 0,
        }
    }

    /// Among all the parts, or in the one that is given.
    pub fn find(&mut self, view: &View, only: Option<usize>) -> Option<Rule> {
        let work = &mut self.work;
        let is_allowed = |part: usize| only.is_none_or(|only| only == part);
        let sets = self.distinct.iter().filter(|set| set.parts.iter().all(|&part| is_allowed(part)));
        let crowded = sets.filter_map(|set| set.crowded_subset(view, work)).min_by_key(|subset| subset.terms.len());
        if let Some(subset) = crowded {
            return Some(Rule::Pigeonhole(subset));
        }
        if only.is_none()
            && let Some(links) = chain::find(&self.links, view, work)
        {
            return Some(Rule::Chain(links));
        }
        for (position, resource) in self.resources.iter().enumerate() {
            if is_allowed(resource.part)
                && !self.budget.is_spent()
                && let Some(claim) = resource.find(view, work)
            {
                return Some(Rule::Overload(position, claim));
            }
        }
        // A sum that fails alone is found by propagating it, and only then put into words.
        let own = self.rows.iter().filter(|row| Some(row.part) == only).collect_vec();
        let alone = own.iter().map(|&row| vec![(row.clone(), 1)]).find(|sum| sums::added_up(sum, view, work).is_some());
        alone.or_else(|| combination::find(&own, &[], view, self.budget, work).filter(|_| own.len() > 1)).map(Rule::Sum)
    }

    /// Costlier: it solves a linear program, and then the equations.
    pub fn find_combination(&mut self, view: &View) -> Option<Rule> {
        let sum = combination::find(&self.rows.iter().collect_vec(), &self.distinct, view, self.budget, &mut self.work);
        sum.map(Rule::Sum)
            .or_else(|| remainders::find(self.parts, view, self.budget, &mut self.work).map(Rule::Remainder))
    }

    /// `None` if the rule finds no contradiction in `view`.
    pub fn apply(&mut self, rule: &Rule, view: &View) -> Option<Argument> {
        match rule {
            Rule::Pigeonhole(set) => set.argument(view, &mut self.work),
            Rule::Overload(resource, claim) => self.resources[*resource].argument(*claim, view, &mut self.work),
            Rule::Sum(rows) => sums::added_up(rows, view, &mut self.work),
            Rule::Remainder(weights) => remainders::argument(weights, self.parts, view, &mut self.work),
            Rule::Chain(links) => chain::argument(links, view),
        }
    }

    /// In the order of a chain, and else in their own.
    pub fn parts(&self, rule: &Rule) -> Vec<usize> {
        match rule {
            Rule::Pigeonhole(set) => set.parts.clone(),
            Rule::Overload(resource, _) => vec![self.resources[*resource].part],
            Rule::Sum(rows) => rows.iter().map(|(row, _)| row.part).sorted_unstable().dedup().collect(),
            Rule::Remainder(weights) => weights.iter().map(|weight| weight.0).collect(),
            Rule::Chain(links) => links.iter().map(|link| link.part).unique().collect(),
        }
    }
}
