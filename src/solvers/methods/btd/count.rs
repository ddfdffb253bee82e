//! #BTD: counts the solutions behind each assignment of a separator once, and multiplies.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::tree::{BagTree, Exit};
use crate::budget::{Budget, interruptible};
use crate::engine::{Engine, OutOfBudget};
use crate::model::Value;
use crate::solvers::contract::{Count, Problem, Statistics};
use crate::solvers::search::{Branch, Heuristic, Ordering, Outlook, ValueOrder, Values};
use crate::structure::Method;

const MOST_RECORDS: usize = 4_000_000;
const WORK_BETWEEN_BUDGET_CHECKS: u64 = 50_000;

struct Counter {
    engine: Engine,
    tree: BagTree,
    ordering: Ordering,
    values: Values,
    /// For each edge, the count behind each assignment of its separator.
    known: Vec<FxHashMap<Box<[Value]>, BigUint>>,
    known_count: usize,
    frames: Vec<Frame>,
}

struct Frame {
    bag: usize,
    entry: Option<(Exit, Box<[Value]>)>,
    level: usize,
    branch: Branch,
    /// Over the assignments of the bag that are done.
    total: BigUint,
    /// While the bag is fully assigned: how many exits are done, and the product of their counts.
    progress: Option<(usize, BigUint)>,
}

pub fn count(problem: &Problem) -> Count {
    let Ok(mut counter) = interruptible(|| Counter::new(problem)).flatten() else {
        return Count { solutions: BigUint::ZERO, exact: false };
    };
    match counter.run(problem.budget) {
        Ok(solutions) => Count { solutions, exact: true },
        Err(OutOfBudget) => Count { solutions: counter.lower_bound(), exact: false },
    }
}

impl Counter {
    fn new(problem: &Problem) -> Result<Self, OutOfBudget> {
        problem.budget.reserve(problem.graph().bytes_to_decompose())?;
        let (_, decomposition) = Method::Best.decompose(problem.graph(), 300_000_000, problem.budget);
        // Counts behind a separator with very many assignments would never be looked up again.
        let bits: f64 = problem.model.variables.iter().map(|variable| (variable.domain.size() as f64).log2()).sum();
        let largest_separator = (45.0 * problem.model.variables.len() as f64 / bits.max(1.0)).clamp(4.0, 45.0) as usize;
        let tree = BagTree::new(&decomposition.with_separators_up_to(largest_separator));
        let network = problem.strengthened_network()?;
        Ok(Self {
            engine: Engine::new(&network, problem.budget)?,
            ordering: Ordering::new(&network, Heuristic::WeightedDegree, problem.budget),
            values: Values::new(&network, ValueOrder::Least, 0),
            known: vec![FxHashMap::default(); tree.separators.len()],
            known_count: 0,
            frames: Vec::new(),
            tree,
        })
    }

    fn enter(&mut self, bag: usize, entry: Option<(Exit, Box<[Value]>)>) {
        let level = self.engine.store.level();
        self.engine.push_level();
        self.frames.push(Frame { bag, entry, level, branch: Branch::default(), total: BigUint::ZERO, progress: None });
    }

    /// What is certain when the search is cut short: the root's finished assignments, or, along a chain of last
    /// exits, those of a deeper bag.
    fn lower_bound(&self) -> BigUint {
        self.frames.iter().rev().fold(BigUint::ZERO, |below, frame| match &frame.progress {
            Some((done, product)) if self.tree.exits[frame.bag][*done..].iter().all(|exit| exit.arc % 2 == 1) => {
                &frame.total + product * below
            }
            _ => frame.total.clone(),
        })
    }

    fn run(&mut self, budget: &Budget) -> Result<BigUint, OutOfBudget> {
        if Outlook::after(self.engine.propagate(&mut ()), &self.engine, &mut self.ordering)? == Outlook::Failed {
            return Ok(BigUint::ZERO);
        }
        self.enter(0, None);
        let statistics = &mut Statistics::default();
        let mut next_check = 0;
        loop {
            let Self { engine, tree, ordering, .. } = self;
            let Some(frame) = self.frames.last_mut() else { break };
            // Adding and multiplying take as long as the numbers are.
            let digits = frame.progress.as_ref().map_or(0, |(_, product)| product.bits() / 64);
            engine.store.spend(20 + digits as usize);
            if engine.store.work() >= next_check {
                if budget.is_spent() {
                    break;
                }
                next_check = engine.store.work() + WORK_BETWEEN_BUDGET_CHECKS;
            }
            match &mut frame.progress {
                None => {
                    let Some(variable) = ordering.select(&mut engine.store, &tree.bags[frame.bag]) else {
                        frame.progress = Some((0, 1u8.into()));
                        continue;
                    };
                    let literal = self.values.decision(&engine.store, variable);
                    if frame.branch.decide(literal, engine, ordering, statistics)? == Outlook::Consistent {
                        continue;
                    }
                }
                Some((done, product)) => match tree.exits[frame.bag].get(*done) {
                    Some(&exit) if *product != BigUint::ZERO => {
                        *done += 1;
                        // The root is the first bag, so the odd arcs lead back to it.
                        if exit.arc % 2 == 0 {
                            let key: Box<[_]> = tree.values(exit.edge, &engine.store).collect();
                            match self.known[exit.edge].get(&key) {
                                Some(count) => *product *= count,
                                None => self.enter(exit.to, Some((exit, key))),
                            }
                        }
                        continue;
                    }
                    _ => frame.total += &*product,
                },
            }
            frame.progress = None;
            if frame.branch.retreat(engine, ordering, statistics)? == Outlook::Failed
                && let Some(total) = self.leave()
            {
                return Ok(total);
            }
        }
        Err(OutOfBudget)
    }

    /// Gives the total when it leaves the root.
    fn leave(&mut self) -> Option<BigUint> {
        let Frame { entry, level, total, .. } = self.frames.pop()?;
        self.engine.backtrack_to(level);
        let Some((exit, key)) = entry else { return Some(total) };
        self.frames.last_mut()?.progress.as_mut()?.1 *= &total;
        self.known_count += 1 + total.bits() as usize / 512;
        if self.known_count > MOST_RECORDS {
            for counts in &mut self.known {
                counts.clear();
            }
            self.known_count = 0;
        }
        self.known[exit.edge].insert(key, total);
        None
    }
}
