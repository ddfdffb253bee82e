//! Large neighbourhood search: keep most of the best solution, and search the rest.

use rand::Rng;
use rand::seq::SliceRandom;

use crate::engine::{Engine, Halt, Literal, OutOfBudget};
use crate::model::VariableId;
use crate::solvers::search::{Dependencies, Driver, Opening, Ordering, RunEnd, Values};

pub struct Neighbourhoods {
    dependencies: Dependencies,
    /// For each shape, the share of the variables to free. It settles where half the runs end in time.
    freed_shares: [f64; SHAPES.len()],
    shape: usize,
    rounds: u64,
    is_confining: bool,
    /// It drives the runs that are not confined.
    otherwise: Box<dyn Driver>,
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Scattered,
    /// Variables that are declared together.
    Consecutive,
    /// Variables that share constraints.
    Connected,
    /// Variables with close values: a window of time, or a few bins. Only comparisons are kept of the others,
    /// so that a schedule keeps its order and can still slide.
    CloseValues,
}

const SHAPES: [Shape; 4] = [Shape::Scattered, Shape::Consecutive, Shape::Connected, Shape::CloseValues];
/// Kept values that may fail before the rest are left free.
const MOST_MISFITS: usize = 20;
/// One run in this many is not confined, which keeps the search complete.
const FREE_RUN_PERIOD: u64 = 200;
/// The backtracks of the first confined runs, and the number of runs after which they get one more.
const FIRST_CUTOFF: u64 = 40;
const ROUNDS_PER_BACKTRACK: u64 = 20;

impl Driver for Neighbourhoods {
    fn open_run(&mut self, engine: &mut Engine, ordering: &Ordering, values: &mut Values) -> Opening {
        let entered = if values.guide.is_empty() { Ok(()) } else { self.enter(engine, ordering, values) };
        // After a pause too, the run is confined to what has been fixed.
        self.is_confining = engine.store.level() > 0;
        if !self.is_confining {
            return self.otherwise.open_run(engine, ordering, values);
        }
        Opening::Confined { cutoff: FIRST_CUTOFF + self.rounds / ROUNDS_PER_BACKTRACK, entered }
    }

    fn decision_at_root(&mut self, engine: &Engine) -> Option<Literal> {
        self.otherwise.decision_at_root(engine)
    }

    fn close_run(&mut self, end: RunEnd) {
        let share = &mut self.freed_shares[self.shape];
        match end {
            RunEnd::Exhausted => *share = (*share * 1.1).min(1.0),
            RunEnd::Cutoff if self.is_confining => *share = (*share / 1.1).max(0.001),
            _ => {}
        }
        self.otherwise.close_run(end);
    }
}

impl Neighbourhoods {
    pub fn new(dependencies: Dependencies, otherwise: Box<dyn Driver>) -> Self {
        Self { dependencies, freed_shares: [0.15; SHAPES.len()], shape: 0, rounds: 0, is_confining: false, otherwise }
    }

    /// Fixes the variables outside a new neighbourhood, each at a level of its own.
    fn enter(&mut self, engine: &mut Engine, ordering: &Ordering, values: &mut Values) -> Result<(), OutOfBudget> {
        self.rounds += 1;
        self.shape = values.random.random_range(0..SHAPES.len());
        let open: Vec<_> = engine.network.declared_variables().filter(|&v| !engine.store.is_fixed(v)).collect();
        if open.is_empty() || self.rounds.is_multiple_of(FREE_RUN_PERIOD) {
            return Ok(());
        }
        let is_free = self.choose(open, engine, ordering, values);
        let is_kept = |variable: &VariableId| {
            let inputs = self.dependencies.inputs(variable).filter(|_| variable.index() < values.guide.len());
            inputs.is_some_and(|inputs| inputs.iter().all(|input| !is_free[input.index()]))
        };
        let (mut kept, mut comparisons): (Vec<_>, Vec<_>) =
            engine.network.variables().filter(is_kept).partition(|&variable| engine.network.is_declared(variable));
        comparisons.retain(|&variable| engine.store.size(variable) == 2);
        if comparisons.len() > kept.len()
            && (SHAPES[self.shape] == Shape::CloseValues || values.random.random_bool(0.3))
        {
            kept = comparisons;
        }
        kept.shuffle(&mut values.random);
        engine.store.spend(4 * engine.network.variable_count());
        let mut misfits = 0;
        for variable in kept {
            let literal = Literal::equal(variable, values.guide[variable.index()]);
            if engine.store.truth(literal).is_some() {
                continue;
            }
            engine.push_level();
            match engine.enforce(literal, &mut ()) {
                Ok(()) => continue,
                Err(Halt::OutOfBudget | Halt::Paused) => return Err(OutOfBudget),
                Err(Halt::Conflict(_)) => engine.backtrack_to(engine.store.level() - 1),
            }
            misfits += 1;
            if misfits > MOST_MISFITS {
                break;
            }
        }
        Ok(())
    }

    fn choose(
        &self,
        mut open: Vec<VariableId>,
        engine: &Engine,
        ordering: &Ordering,
        values: &mut Values,
    ) -> Vec<bool> {
        let count = ((open.len() as f64 * self.freed_shares[self.shape]) as usize + 2).min(open.len());
        let first = values.random.random_range(0..open.len());
        match SHAPES[self.shape] {
            Shape::Scattered | Shape::Connected => open.shuffle(&mut values.random),
            Shape::Consecutive => open.rotate_left(first),
            Shape::CloseValues => {
                open.shuffle(&mut values.random);
                open.sort_by_key(|variable| values.guide[variable.index()]);
                open.rotate_left(first);
            }
        }
        let mut is_free = vec![false; engine.network.variable_count()];
        let mut freed = Vec::new();
        for attempt in 0..if SHAPES[self.shape] == Shape::Connected { 8 * count } else { 0 } {
            let from = if freed.is_empty() { open[0] } else { freed[values.random.random_range(0..freed.len())] };
            let mut scopes = ordering.neighbourhoods(from);
            let scope = scopes.nth(values.random.random_range(0..scopes.len().max(1))).filter(|_| attempt > 0);
            let next = scope.map_or(from, |scope| scope[values.random.random_range(0..scope.len())]);
            if freed.len() < count
                && engine.network.is_declared(next)
                && !std::mem::replace(&mut is_free[next.index()], true)
            {
                freed.push(next);
            }
        }
        for variable in &open[..count - freed.len()] {
            is_free[variable.index()] = true;
        }
        is_free
    }
}
