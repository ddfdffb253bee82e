//! From the values of a model's main variables, which a search for tours or schedules has chosen, to a solution.

use crate::budget::Budget;
use crate::model::{Value, VariableId};
use crate::solvers::contract::{Context, Problem};
use crate::solvers::search::{Ending, Limits, Phase, Search, Unguided};

const MOST_CONFLICTS: u64 = 100;
const MOST_WORK: u64 = 20_000_000;
/// When so many more attempts have failed than succeeded, the model asks for too much that the search does not see.
const PATIENCE: i32 = 8;

pub struct Completion<'a> {
    problem: &'a Problem<'a>,
    budget: Budget,
    /// Built when it is first needed.
    search: Option<Search<'a>>,
    checking_work: u64,
    setbacks: i32,
}

impl<'a> Completion<'a> {
    pub fn new(context: &Context<'a>) -> Self {
        Self { problem: context.problem, budget: context.budget.clone(), search: None, checking_work: 0, setbacks: 0 }
    }

    pub fn work(&self) -> u64 {
        self.checking_work + self.search.as_ref().map_or(0, Search::work)
    }

    pub fn is_futile(&self) -> bool {
        self.setbacks > PATIENCE
    }

    /// The other variables get the cheapest values that fit.
    pub fn solution_with(&mut self, chosen: &[(VariableId, Value)]) -> Option<Vec<Value>> {
        let solution = self.complete(chosen);
        self.setbacks += if solution.is_some() { -1 } else { 1 };
        solution
    }

    fn complete(&mut self, chosen: &[(VariableId, Value)]) -> Option<Vec<Value>> {
        let model = self.problem.model;
        let only_value = |domain: &crate::model::Domain| domain.nth(0).filter(|_| domain.size() == 1);
        let mut values: Vec<_> = model.variables.iter().map(|variable| only_value(&variable.domain)).collect();
        for &(variable, value) in chosen {
            values[variable.index()] = Some(value);
        }
        self.checking_work += 50 * (model.variables.len() + model.constraints.len()) as u64;
        if let Some(values) = values.into_iter().collect::<Option<Vec<_>>>() {
            return model.is_solution(&values).then_some(values);
        }
        let formula = self.problem.formula().ok()??;
        let search = self.search.get_or_insert_with(|| Search::new(&formula, None, 0, &self.budget));
        search.learner.drop_floor();
        search.learner.propagate().ok()?;
        search.learner.trail.push_level();
        for &(variable, value) in chosen {
            search.learner.assume(formula.declared[variable.index()].at_least(value)).ok()?;
            search.learner.assume(formula.declared[variable.index()].at_most(value)).ok()?;
        }
        search.learner.propagate().ok()?;
        search.learner.raise_floor();
        search.branching.refill(&search.learner.trail);
        search.branching.phase = Phase::Cheapest;
        let limits =
            Limits { conflicts: search.statistics.backtracks + MOST_CONFLICTS, work: search.work() + MOST_WORK };
        matches!(search.run(&[], &mut Unguided, limits), Ending::Solution)
            .then(|| formula.declared_values(&search.learner.trail.values()))
    }
}
