//! The entrants that search among the tours of a `circuit`, and leave the rest of the model to a completion.

mod labels;
mod rebuilding;

use std::sync::Arc;

use itertools::Itertools;

use super::completion::Completion;
use crate::budget::Meter;
use crate::engine::OutOfBudget;
use crate::model::{Expression, Model, Value};
use crate::reformulate::Routing;
use crate::solvers::contract::{Context, Solution, Solver, Started, Statistics, Step, Unable, refuted_by_all};
use labels::Labels;
use rebuilding::Rebuilding;

#[derive(Clone, Copy)]
pub enum Way {
    Rebuilding,
    Labels,
}

/// The nodes in order, from any of them on, and the sum of the prices.
#[derive(Clone, Debug)]
struct Tour {
    nodes: Vec<usize>,
    price: Value,
}

enum Searcher {
    Rebuilding(Rebuilding),
    Labels(Labels),
}

struct Tours<'a> {
    model: &'a Model,
    routing: Arc<Routing>,
    searcher: Searcher,
    completion: Completion<'a>,
    /// Only a tour with a lower price can be part of a better solution.
    to_beat: Value,
    /// A tour is offered once, though it may not lead to a solution.
    offered: Value,
    /// The least price of all, once that is known.
    optimum: Option<Value>,
    meter: Meter,
}

pub fn start<'a>(context: &Context<'a>, way: &Way) -> Started<'a> {
    let (unable, mut meter) = (|| -> Started<'a> { Ok(Box::new(Unable(""))) }, Meter::new(&context.budget));
    let Some(routing) = context.problem.routing()? else { return unable() };
    meter.spend(routing.work as usize / 2);
    let searcher = match way {
        Way::Rebuilding => Rebuilding::new(&routing, context.seed).map(Searcher::Rebuilding),
        Way::Labels => Labels::new(&routing, &mut meter).map(Searcher::Labels),
    };
    let Some(searcher) = searcher else { return unable() };
    let (model, completion) = (context.problem.model, Completion::new(context));
    Ok(Box::new(Tours {
        model,
        routing,
        searcher,
        completion,
        to_beat: Value::MAX,
        offered: Value::MAX,
        optimum: None,
        meter,
    }))
}

/// A node at which every resource starts afresh.
fn home(routing: &Routing) -> Option<usize> {
    let restarts = |node: &usize| routing.resources.iter().all(|resource| resource.restarts_at(*node));
    (0..routing.node_count()).rev().filter(restarts).max_by_key(|&node| (is_depot(routing, node), node))
}

fn is_depot(routing: &Routing, node: usize) -> bool {
    !routing.resources.is_empty() && routing.resources.iter().all(|resource| resource.is_fixed_at(node))
}

impl Tours<'_> {
    fn sign(&self) -> Value {
        self.model.objective.as_ref().map_or(1, |objective| objective.sense.sign())
    }

    fn offer(&mut self, tour: &Tour) -> Option<Vec<Value>> {
        self.offered = tour.price;
        let chosen =
            tour.nodes.iter().circular_tuple_windows().filter_map(|(&from, &to)| match self.routing.successors[from] {
                Expression::Variable(successor) => Some((successor, self.routing.start + to as Value)),
                _ => None,
            });
        self.completion.solution_with(&chosen.collect_vec())
    }
}

impl Solver for Tours<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        if self.optimum.is_some() || self.completion.is_futile() {
            return Ok(Step::GaveUp(String::new()));
        }
        let until = self.meter.spent() + effort;
        let found = match &mut self.searcher {
            Searcher::Rebuilding(rebuilding) => rebuilding.advance(&self.routing, until, &mut self.meter),
            Searcher::Labels(labels) => match labels.advance(&self.routing, self.to_beat, until, &mut self.meter) {
                labels::News::None => None,
                labels::News::TooWide => return Ok(Step::GaveUp(String::new())),
                labels::News::Tour(tour) => Some(tour),
                labels::News::Cheapest(None) => return Ok(refuted_by_all(self.model)),
                labels::News::Cheapest(Some(tour)) => {
                    self.optimum = Some(tour.price);
                    Some(tour)
                }
            },
        };
        let better = found.filter(|tour| tour.price < self.to_beat.min(self.offered));
        Ok(better.and_then(|tour| self.offer(&tour)).map_or(Step::Paused, Step::Found))
    }

    fn require_better_than(&mut self, best: &Solution) {
        let Some(objective) = best.objective else { return };
        self.to_beat = self.sign() * objective - self.routing.overhead;
        if let Searcher::Rebuilding(rebuilding) = &mut self.searcher {
            let next = |node: usize| {
                Some((self.routing.successors[node].evaluate(&best.values)? - self.routing.start) as usize)
            };
            rebuilding.hear_of(&self.routing, next);
        }
    }

    fn bound(&self) -> Option<Value> {
        self.optimum.map(|price| self.sign() * (price + self.routing.overhead))
    }

    fn work(&self) -> u64 {
        self.meter.spent() + self.completion.work()
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
