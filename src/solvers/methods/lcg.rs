//! `lcg`: lazy clause generation (Ohrimenko, Stuckey and Codish). Propagators explain their steps, and the search
//! learns a clause from each conflict. Nothing is encoded beforehand.

use std::sync::Arc;

use crate::budget::interruptible;
use crate::engine::lcg::Formula;
use crate::engine::{Network, OutOfBudget};
use crate::model::{Model, Value};
use crate::solvers::contract::{
    Context, Description, Profile, Solution, Solver, Started, Statistics, Step, Unable, choices, options,
    refuted_by_all,
};
use crate::solvers::search::{News, Search, Strategy, profile_from};

pub const DESCRIPTION: Description = Description {
    name: "lcg",
    summary: "Lazy clause generation: clause learning over the bounds of integers",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "objective" => approach: Approach = "descent", "Improve solutions, raise the bound by cores, or search around the best solution";
        "relaxation" => relaxes: bool = "off", "Keep a linear relaxation during the search; not with `cores`";
    }
}

choices! {
    Approach {
        Descent = "descent",
        Cores = "cores",
        Neighbourhoods = "neighbourhoods",
    }
}

struct Lcg<'a> {
    model: &'a Model,
    /// That which the formula was made from.
    network: Arc<Network>,
    search: Search<'a>,
    strategy: Box<dyn Strategy + 'a>,
    /// A best solution that the search has yet to hear of.
    news: Option<Solution>,
    /// The cost of the target, if that is a solution.
    target_cost: Option<Value>,
}

pub fn start<'a>(
    context: &Context<'a>,
    strategy: impl FnOnce(&Arc<Formula>) -> Result<Box<dyn Strategy + 'a>, OutOfBudget>,
) -> Started<'a> {
    let Some(formula) = context.problem.formula()? else {
        return Ok(Box::new(Unable("The instance is too large to learn clauses on.")));
    };
    let strategy = strategy(&formula)?;
    let exchange = if strategy.roams() { None } else { Some(&context.problem.exchange) };
    let mut search = Search::new(&formula, exchange, context.seed, &context.budget);
    // The formula is shared, so each of the solvers that use it is charged a part.
    search.learner.trail.spend(formula.work as usize / 4);
    let network = Arc::clone(&context.problem.narrowed()?.network);
    Ok(Box::new(Lcg { model: context.problem.model, network, search, strategy, news: None, target_cost: None }))
}

impl Lcg<'_> {
    fn hear_of(&mut self, best: &Solution) {
        let formula = Arc::clone(&self.search.learner.formula);
        let Some((goal, objective)) = formula.goal.as_ref().zip(best.objective) else { return };
        let cost = Some(goal.signed(objective));
        if self.target_cost != cost {
            self.search.aim_at(&best.values);
        }
        self.search.backtrack_to(0);
        self.search.best_cost = cost;
        self.target_cost = cost;
        if !self.strategy.roams() {
            // If this fails, so does the next propagation.
            let _ = self.search.learner.assume(goal.better_than(objective));
        }
        self.strategy.see_best(&mut self.search);
    }

    fn take_turn(&mut self, effort: u64) -> Step {
        let until = self.search.work().saturating_add(effort);
        let bound = self.bound();
        if let Some(best) = self.news.take_if(|best| !self.strategy.ignores_best() || best.objective == bound) {
            self.hear_of(&best);
        }
        match self.strategy.advance(&mut self.search, until) {
            News::None => Step::Paused,
            News::Exhausted => refuted_by_all(self.model),
            News::Futile(reason) => Step::GaveUp(reason.to_owned()),
            News::Solution(values) => {
                let formula = &self.search.learner.formula;
                let declared = formula.declared_values(&values);
                self.target_cost = formula.goal.as_ref().map(|goal| goal.cost.value_in(&values));
                self.search.branching.target = values;
                Step::Found(declared)
            }
        }
    }
}

impl Solver for Lcg<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        match interruptible(|| self.take_turn(effort)) {
            Err(OutOfBudget) if self.search.learner.is_stuck() => {
                Ok(Step::GaveUp("The bounds of some wide domains only creep towards each other.".to_owned()))
            }
            step => step,
        }
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.news = Some(best.clone());
    }

    fn bound(&self) -> Option<Value> {
        let learner = &self.search.learner;
        if learner.trail.floor() > 0 {
            return None;
        }
        let goal = learner.formula.goal.as_ref()?;
        Some(goal.signed(goal.cost.at(learner.trail.given(goal.cost.view))))
    }

    fn work(&self) -> u64 {
        self.search.work()
    }

    fn statistics(&self) -> Statistics {
        self.search.statistics
    }

    fn profile(&self) -> Profile {
        profile_from(&self.network, self.search.learner.failures().iter().map(|(&id, &count)| (id, count)))
    }
}
