//! What every algorithm implements, and what it is given.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::{Exchange, Nogood, Profile, Request, Solution, Split, Statistics};
use crate::budget::{Budget, interruptible};
use crate::engine::lcg::Formula;
use crate::engine::{Engine, Narrowed, Network, OutOfBudget};
use crate::model::{Constraint, ConstraintId, Domain, Model, Value, VariableId};
use crate::reformulate::{Note, Routing};
use crate::structure::clusters::{Limits, WeightedGraph, foretell};
use crate::structure::{Effort, PrimalGraph, Vertex};

/// A search that can be paused, so that several take turns on one thread. It is built and advanced under
/// [`crate::budget::interruptible`].
pub trait Solver {
    /// Searches for about `effort` units of [`crate::engine::Store::work`]. After a solution it is called again
    /// only if there is an objective, and then after [`Self::require_better_than`].
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget>;

    /// From now on only better solutions count. `best` may come from another solver.
    fn require_better_than(&mut self, best: &Solution);

    /// No solution that still counts has a better objective than this.
    fn bound(&self) -> Option<Value> {
        None
    }

    /// The work that it has done so far, in the units of `advance`.
    fn work(&self) -> u64;

    fn statistics(&self) -> Statistics;

    /// How long dropping it takes, which must also fit in the time limit.
    fn time_to_free(&self) -> Duration {
        Duration::ZERO
    }

    /// Where it has failed so far.
    fn profile(&self) -> Profile {
        Profile::default()
    }

    /// Whether it has nothing to do until another thread gives it something.
    fn is_idle(&self) -> bool {
        false
    }

    /// A guess at the work that a proof would still take.
    fn forecast(&self) -> Option<u64> {
        None
    }

    /// What it has derived from the model, if it is one of the reformulations.
    fn note(&self) -> Option<Note> {
        None
    }

    /// Asked once, at the end.
    fn findings(&self) -> Findings {
        Findings::default()
    }
}

pub enum Step {
    Paused,
    /// A value for each declared variable.
    Found(Vec<Value>),
    /// There is no solution, or no better one. These constraints suffice to show it.
    Refuted(Vec<ConstraintId>),
    /// It cannot go on, for a reason that the user is told.
    GaveUp(String),
}

/// It stands for a solver that cannot run on this instance, and gives the reason.
pub struct Unable(pub &'static str);

impl Solver for Unable {
    fn advance(&mut self, _: u64) -> Result<Step, OutOfBudget> {
        Ok(Step::GaveUp(self.0.to_owned()))
    }

    fn require_better_than(&mut self, _: &Solution) {}

    fn work(&self) -> u64 {
        0
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}

/// For a refutation that does not say which constraints it used.
pub fn refuted_by_all(model: &Model) -> Step {
    let is_read = |&id: &ConstraintId| !matches!(model.constraint(id), Constraint::Unread { .. });
    Step::Refuted(model.constraint_ids().filter(is_read).collect())
}

/// What a solver learned besides its verdict.
#[derive(Default)]
pub struct Findings {
    pub remarks: Vec<String>,
    pub nogoods: Vec<Nogood>,
    pub value_sets: Vec<(VariableId, Domain)>,
}

/// A model, with what the solvers of one run share about it.
pub struct Problem<'a> {
    pub model: &'a Model,
    pub request: &'a Request,
    /// That of the whole run.
    pub budget: &'a Budget,
    pub exchange: Exchange,
    pub split: Split,
    /// A solution, and a bound, that are known before any solver starts.
    pub known: (Option<Vec<Value>>, Option<Value>),
    plain: OnceLock<Result<Arc<Network>, OutOfBudget>>,
    strengthened: OnceLock<Result<Arc<Network>, OutOfBudget>>,
    narrowed: OnceLock<Result<Arc<Narrowed>, OutOfBudget>>,
    formula: OnceLock<Result<Option<Arc<Formula>>, OutOfBudget>>,
    routing: OnceLock<Result<Option<Arc<Routing>>, OutOfBudget>>,
    graph: OnceLock<PrimalGraph>,
    detected: OnceLock<Vec<Vec<Vertex>>>,
}

/// What a solver is built from.
pub struct Context<'a> {
    pub problem: &'a Problem<'a>,
    pub budget: Budget,
    pub seed: u64,
}

pub type Started<'a> = Result<Box<dyn Solver + 'a>, OutOfBudget>;

/// The work of one propagation in a turn of `effort`. It is generous, since a search learns less from a paused one.
pub fn longest_propagation(effort: u64) -> u64 {
    effort.saturating_mul(4)
}

/// A propagation that was only paused ends the turn, and not the search.
pub fn step_after_halt(engine: &Engine) -> Result<Step, OutOfBudget> {
    if engine.is_paused() { Ok(Step::Paused) } else { Err(OutOfBudget) }
}

impl<'a> Problem<'a> {
    pub fn new(model: &'a Model, request: &'a Request, budget: &'a Budget) -> Self {
        Self {
            model,
            request,
            budget,
            plain: OnceLock::new(),
            strengthened: OnceLock::new(),
            narrowed: OnceLock::new(),
            formula: OnceLock::new(),
            exchange: Exchange::default(),
            split: Split::default(),
            routing: OnceLock::new(),
            known: (None, None),
            graph: OnceLock::new(),
            detected: OnceLock::new(),
        }
    }

    /// The constraints as the model states them, which is how the papers' methods see them.
    pub fn network(&self) -> Result<Arc<Network>, OutOfBudget> {
        self.plain.get_or_init(|| Network::new(self.model, self.budget).map(Arc::new)).clone()
    }

    pub fn narrowed(&self) -> Result<Arc<Narrowed>, OutOfBudget> {
        let narrow = || interruptible(|| Narrowed::new(self.model, self.budget)).flatten().map(Arc::new);
        self.narrowed.get_or_init(narrow).clone()
    }

    /// `None` if it would be too large.
    pub fn formula(&self) -> Result<Option<Arc<Formula>>, OutOfBudget> {
        let lower = |narrowed: Arc<Narrowed>| interruptible(|| Formula::new(&narrowed, self.budget).ok().map(Arc::new));
        self.formula.get_or_init(|| lower(self.narrowed()?)).clone()
    }

    /// `None` if the model has no tour through all the nodes of a `circuit`.
    pub fn routing(&self) -> Result<Option<Arc<Routing>>, OutOfBudget> {
        if !Routing::may_be_in(self.model) {
            return Ok(None);
        }
        let read = |narrowed: Arc<Narrowed>| {
            let routing = || Routing::of(self.model, &narrowed.domains, self.budget).map(Arc::new);
            if narrowed.is_refuted() { Ok(None) } else { interruptible(routing) }
        };
        self.routing.get_or_init(|| read(self.narrowed()?)).clone()
    }

    /// A bound on the objective is one more constraint, so its scope is in this graph.
    pub fn graph(&self) -> &PrimalGraph {
        self.graph.get_or_init(|| {
            let objective = self
                .model
                .objective
                .iter()
                .map(|objective| objective.scope().iter().map(|variable| variable.0).collect());
            PrimalGraph::new(self.model.variables.len(), PrimalGraph::scopes_of(self.model).chain(objective))
        })
    }

    /// Those that the user declared, or else Foretell's.
    pub fn clusters(&self) -> &[Vec<Vertex>] {
        self.detected.get_or_init(|| self.clusters_within(Limits::default()))
    }

    /// As [`Self::clusters`], with other limits for Foretell.
    pub fn clusters_within(&self, limits: Limits) -> Vec<Vec<Vertex>> {
        if !self.request.clusters.is_empty() {
            let vertices = |cluster: &Vec<VariableId>| cluster.iter().map(|variable| variable.0).collect();
            return self.request.clusters.iter().map(vertices).collect();
        }
        let weighted = WeightedGraph::new(self.model, &mut Effort::new(WeightedGraph::EFFORT, self.budget));
        let limits = Limits { seed: self.request.seed, ..limits };
        let clusters = foretell(&weighted, limits, &mut Effort::new(limits.total_effort(), self.budget));
        clusters.into_iter().map(|cluster| cluster.variables).collect()
    }

    /// With the allDifferent constraints that are written as cliques of disequalities.
    pub fn strengthened_network(&self) -> Result<Arc<Network>, OutOfBudget> {
        self.strengthened
            .get_or_init(|| Ok(Arc::new(Network::new(self.model, self.budget)?.with_cliques(self.budget)?)))
            .clone()
    }
}

impl Context<'_> {
    pub fn engine(&self) -> Result<Engine, OutOfBudget> {
        Engine::new(&self.problem.network()?, &self.budget)
    }

    pub fn strengthened_engine(&self) -> Result<Engine, OutOfBudget> {
        Engine::new(&self.problem.strengthened_network()?, &self.budget)
    }
}
