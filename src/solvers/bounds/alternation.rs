//! Lets ascent take some of the runs of another driver. Where the first bound is the optimum or close to it, as with
//! the length of a plan, that ends the search at once. Where it is not, those runs soon become rare.

use super::Ascent;
use crate::engine::{Engine, Literal};
use crate::model::Value;
use crate::solvers::search::{Driver, RunEnd};

/// Ascent goes on while each run closes more than one part in so many of the gap. With 8, it gave up too early on plans.
const PARTS_OF_THE_GAP: u64 = 32;
/// In runs of the other driver. The wait doubles after each ascent that stalls.
const FIRST_WAIT: u64 = 2;

pub struct Alternation {
    ascent: Ascent,
    other: Box<dyn Driver>,
    /// While a run ascends: the bound when it began.
    first_bound: Option<Value>,
    runs_to_wait: u64,
    next_wait: u64,
}

impl Alternation {
    pub fn new(other: Box<dyn Driver>) -> Self {
        Self { ascent: Ascent::default(), other, first_bound: None, runs_to_wait: 0, next_wait: FIRST_WAIT }
    }

    fn running(&mut self) -> &mut dyn Driver {
        if self.is_bounding() { &mut self.ascent } else { &mut *self.other }
    }
}

impl Driver for Alternation {
    fn open_run(&mut self, engine: &Engine) -> Option<Literal> {
        let (Some((objective, _)), Some(bound)) = (engine.network.objective, engine.objective_bound()) else {
            return self.other.open_run(engine);
        };
        let (min, max) = engine.store.bounds(objective);
        if let Some(first_bound) = self.first_bound.take()
            && first_bound.abs_diff(bound) <= min.abs_diff(max) / PARTS_OF_THE_GAP
        {
            self.runs_to_wait = self.next_wait;
            self.next_wait *= 2;
        }
        if self.runs_to_wait > 0 {
            self.runs_to_wait -= 1;
        } else {
            self.first_bound = Some(bound);
        }
        self.running().open_run(engine)
    }

    fn decision_at_root(&mut self, engine: &Engine) -> Option<Literal> {
        self.running().decision_at_root(engine)
    }

    fn close_run(&mut self, end: RunEnd) {
        self.running().close_run(end);
    }

    fn is_bounding(&self) -> bool {
        self.first_bound.is_some()
    }
}
