//! `mac`: maintained arc consistency with dom/wdeg, restarts and reduced nld-nogoods (Lecoutre et al.).

use crate::engine::{Engine, Literal, OutOfBudget};
use crate::model::Value;
use crate::solvers::contract::{
    Context, Description, Findings, Part, Profile, Solution, Solver, Statistics, Step, choices, longest_propagation,
    options, step_after_halt,
};
use crate::solvers::search::{Branch, Driver, Heuristic, OpenVariables, Ordering, Outlook, profile_of};
use crate::solvers::search::{RestartNogoods, RestartPolicy, Restarts, Rotation, RunEnd, ValueOrder, Values};

pub const DESCRIPTION: Description = Description {
    name: "mac",
    summary: "MAC with dom/wdeg, restarts and reduced nld-nogoods",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "order" => order: Order = "dom-wdeg", "The variable heuristic; `rotate` changes it and the value order between runs";
        "value" => value: ValueOrder = "min", "The value to try first, failing the best solution's";
        "restarts" => restarts: RestartPolicy = "geometric", "How the number of backtracks grows from run to run";
        "cutoff" => cutoff: u32 = "10", "The backtracks of the first run";
        "nogoods" => records_nogoods: bool = "on", "Record reduced nld-nogoods at each restart";
        "last-conflict" => follows_last_conflict: bool = "on", "Stay on a variable whose decision failed at once";
        "cliques" => finds_cliques: bool = "on", "Recognise cliques of disequalities as allDifferent";
        "objective" => direction: Direction = "descent", "Improve solutions, refute the best values first, or take turns at both";
        "neighbourhoods" => searches_neighbourhoods: bool = "off", "Run the neighbourhood search of `lcg` beside it";
        "relaxation" => relaxes: bool = "off", "Run `lcg` with its linear relaxation beside it";
    }
}

choices! {
    Order {
        WeightedDegree = "dom-wdeg",
        RefinedWeights = "cacd",
        Picks = "pick",
        FailureRate = "frba",
        Degree = "dom-deg",
        Rotate = "rotate",
    }
}

choices! {
    Direction {
        Descent = "descent",
        Ascent = "ascent",
        Both = "both",
    }
}

pub struct Mac {
    engine: Engine,
    ordering: Ordering,
    /// The author's decision variables, if any, and then the rest.
    stages: Vec<OpenVariables>,
    values: Values,
    branch: Branch,
    restarts: Restarts,
    driver: Box<dyn Driver>,
    records_nogoods: bool,
    rotation: Option<Rotation>,
    /// The next run has not begun: the engine is at the root and has yet to propagate.
    is_between_runs: bool,
    nogoods: RestartNogoods,
    /// On the objective, when the engine was last at the root.
    bound: Option<Value>,
    /// The work when the run began.
    run_start: u64,
    statistics: Statistics,
}

impl Mac {
    pub fn new(context: &Context, options: &Options, driver: Box<dyn Driver>) -> Result<Self, OutOfBudget> {
        let mut engine = if options.finds_cliques { context.strengthened_engine()? } else { context.engine()? };
        let network = engine.network.clone();
        let is_branchable = |&variable: &_| network.is_declared(variable) || network.domain(variable).size() == 2;
        let stages =
            [context.problem.model.decision_variables.clone(), network.variables().filter(is_branchable).collect()];
        let heuristic = match options.order {
            Order::WeightedDegree | Order::Rotate => Heuristic::WeightedDegree,
            Order::RefinedWeights => Heuristic::RefinedWeights,
            Order::Picks => Heuristic::Picks,
            Order::FailureRate => Heuristic::FailureRate,
            Order::Degree => Heuristic::Degree,
        };
        let ordering = Ordering::new(&network, heuristic, &context.budget);
        Ok(Self {
            ordering: ordering.with_last_conflict(options.follows_last_conflict),
            stages: stages.into_iter().map(|stage| OpenVariables::new(&mut engine.store, stage)).collect(),
            values: Values::new(&network, options.value, context.seed),
            branch: Branch::default(),
            restarts: Restarts::new(options.restarts, options.cutoff.into()),
            driver,
            records_nogoods: options.records_nogoods,
            rotation: (options.order == Order::Rotate).then(Rotation::default),
            is_between_runs: true,
            nogoods: RestartNogoods::default(),
            bound: None,
            run_start: 0,
            statistics: Statistics::default(),
            engine,
        })
    }

    /// Before its first turn.
    pub fn keep_to(&mut self, part: Part) {
        self.nogoods.restart_with(&mut self.engine, part);
    }

    /// It halves the domain of the variable that it would start with, and keeps to the lower half.
    pub fn give_half(&mut self) -> Option<Part> {
        self.end_run();
        let store = &mut self.engine.store;
        let variable = self.stages.iter_mut().find_map(|stage| stage.select(store, &mut self.ordering))?;
        let (low, high) = store.bounds(variable);
        let kept = Literal::at_most(variable, low + (high - low) / 2);
        let part = self.nogoods.all(&self.engine).map(|nogood| nogood.literals).chain([vec![kept]]).collect();
        self.nogoods.restart_with(&mut self.engine, [vec![!kept]]);
        Some(part)
    }

    fn take_forecast(&mut self) -> Option<u64> {
        let work = self.work();
        self.branch.take_forecast(work - std::mem::replace(&mut self.run_start, work))
    }

    fn end_run(&mut self) {
        self.take_forecast();
        let longest = if self.records_nogoods { RestartNogoods::LONGEST } else { 0 };
        let nogoods = self.branch.drain_nogoods(Vec::new(), longest);
        self.statistics.nogoods += nogoods.len() as u64;
        self.nogoods.restart_with(&mut self.engine, nogoods);
        self.is_between_runs = true;
    }

    fn begin_run(&mut self) -> Result<Outlook, OutOfBudget> {
        let outlook = Outlook::after(self.engine.propagate(&mut ()), &self.engine, &mut self.ordering)?;
        self.is_between_runs = false;
        if outlook == Outlook::Failed {
            return Ok(Outlook::Failed);
        }
        self.bound = self.engine.objective_bound();
        match self.driver.open_run(&self.engine) {
            Some(literal) => self.decide(literal),
            None => Ok(Outlook::Consistent),
        }
    }

    fn restart(&mut self) {
        self.driver.close_run(RunEnd::Cutoff);
        let forecast = self.take_forecast();
        self.restarts.begin_run(self.statistics.backtracks);
        if let Some(rotation) = &mut self.rotation {
            if !self.driver.is_bounding() {
                rotation.see_forecast(self.ordering.heuristic, forecast);
            }
            rotation.after_run(self.restarts.runs, self.engine.store.work(), &mut self.ordering, &mut self.values);
            // The rates that earlier runs leave behind can keep `frba` from a first solution that it would dive to.
            if self.engine.network.objective.is_some() && self.values.guide.is_empty() {
                self.ordering.forget_failure_rates();
            }
        }
        self.end_run();
    }

    fn decide(&mut self, literal: Literal) -> Result<Outlook, OutOfBudget> {
        self.branch.decide(literal, &mut self.engine, &mut self.ordering, &mut self.statistics)
    }

    fn search(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work().saturating_add(effort);
        while self.work() < until {
            let outlook = if self.is_between_runs {
                self.begin_run()?
            } else if self.engine.is_paused() {
                Outlook::after(self.engine.propagate(&mut self.ordering), &self.engine, &mut self.ordering)?
            } else if self.engine.store.level() == 0
                && let Some(literal) = self.driver.decision_at_root(&self.engine)
            {
                self.decide(literal)?
            } else {
                let store = &mut self.engine.store;
                let Some(variable) = self.stages.iter_mut().find_map(|stage| stage.select(store, &mut self.ordering))
                else {
                    self.driver.close_run(RunEnd::Solution);
                    return Ok(Step::Found(self.engine.assignment()));
                };
                let literal = self.values.decision(store, variable);
                self.decide(literal)?
            };
            if outlook == Outlook::Consistent {
                continue;
            }
            let outlook = self.branch.retreat(&mut self.engine, &mut self.ordering, &mut self.statistics)?;
            if outlook == Outlook::Failed {
                return Ok(Step::Refuted(self.engine.used_constraints()));
            }
            if self.restarts.is_due(self.statistics.backtracks) {
                self.restart();
            }
        }
        Ok(Step::Paused)
    }
}

impl Solver for Mac {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        self.engine.pause_propagation_after(longest_propagation(effort));
        self.search(effort).or_else(|_| step_after_halt(&self.engine))
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.end_run();
        self.restarts.runs /= 2;
        self.restarts.begin_run(self.statistics.backtracks);
        self.values.improve_on(&mut self.engine, best);
    }

    fn bound(&self) -> Option<Value> {
        self.bound
    }

    fn forecast(&self) -> Option<u64> {
        self.rotation.as_ref()?.best_forecast().map(|(_, work)| work)
    }

    fn work(&self) -> u64 {
        self.engine.store.work()
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn profile(&self) -> Profile {
        profile_of(&self.engine)
    }

    fn findings(&self) -> Findings {
        Findings { nogoods: self.nogoods.all(&self.engine).collect(), ..Findings::default() }
    }
}
