//! What a solver is asked, and what it answers.

use num_bigint::BigUint;

use super::{External, Profile};
use crate::engine::Literal;
use crate::model::{Assignment, ConstraintId, Domain, Value, VariableId};
use crate::reformulate::Note;

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    /// A name from the registry.
    pub solver: String,
    /// `--set` pairs, which pick the solver's variant.
    pub settings: Vec<(String, String)>,
    pub threads: usize,
    pub seed: u64,
    /// The clusters that the user declared, if any.
    pub clusters: Vec<Vec<VariableId>>,
    /// Any solution will do, even if there is an objective.
    pub stops_at_first_solution: bool,
    /// The search ends undecided once its solvers together have done so much work. Unlike a time limit, it repeats.
    pub most_work: Option<u64>,
    /// The outcome says where the search failed.
    pub keeps_profile: bool,
    /// The outcome has every nogood that the solver still holds, even if the run ends undecided.
    pub keeps_all_nogoods: bool,
    /// The user's own solvers, which join the suite and can be named in `solver`.
    pub externals: Vec<External>,
}

/// What a run goes on from.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// If they are no solution, the run looks for one that is like them.
    pub values: Assignment,
    /// One that is proved for this model.
    pub bound: Option<Value>,
}

/// The solver that an outcome names if it has nothing better than what it was given.
pub const START: &str = "start";

/// A request that names no solver, or a setting that its solver does not have. The message lists the choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RequestError(pub String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// On an optimisation instance: not proved optimal.
    Sat,
    Unsat,
    Optimal,
    Unknown,
    /// Part of the instance is unread, and the rest was not refuted.
    Unsupported,
}

/// An assignment that the model has checked.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Solution {
    /// One for each declared variable.
    pub values: Vec<Value>,
    pub objective: Option<Value>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Statistics {
    pub nodes: u64,
    pub backtracks: u64,
    pub nogoods: u64,
    pub seconds: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub status: Status,
    /// The solver that gave the answer.
    pub solver: String,
    /// The refutation or the optimum rests on another program's word alone.
    pub is_unchecked: bool,
    pub solution: Option<Solution>,
    /// No solution has a better objective. Our own solvers proved that.
    pub bound: Option<Value>,
    /// Each improvement of the objective or the bound, in order.
    pub history: Vec<Improvement>,
    /// When unsatisfiable: constraints that suffice to refute the instance, in order. Not known to be minimal.
    /// Empty when a domain or the objective alone does it.
    pub conflict: Vec<ConstraintId>,
    pub statistics: Statistics,
    /// In the units of [`Request::most_work`].
    pub work: u64,
    pub profile: Profile,
    /// Sentences for the user: why there is no answer, or what the solver found out on the way.
    pub remarks: Vec<String>,
    /// What `auto` recognised in the model or derived from it.
    pub reformulations: Vec<Note>,
    /// The outcome of each member, when the solver is a suite.
    pub runs: Vec<Outcome>,
    /// The shortest nogoods that the solver derived about each variable. None rests on a bound on the objective.
    pub nogoods: Vec<Nogood>,
    /// When the solver found a family of solutions: each of these variables may take any of its values,
    /// whichever the others take, while the rest of `solution` stays as it is.
    pub value_sets: Vec<(VariableId, Domain)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Improvement {
    /// Since the run began.
    pub seconds: f64,
    pub objective: Option<Value>,
    pub bound: Option<Value>,
    pub solver: String,
}

/// Statements about declared variables that no solution makes all true.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Nogood {
    pub literals: Vec<Literal>,
    pub kind: NogoodKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NogoodKind {
    /// A reduced nld-nogood: decisions under which the search had refuted a value when it restarted.
    Restart,
    /// An assignment of a separator that the part behind it cannot extend.
    Structural,
    /// A value, last, with its eliminating explanation.
    Explanation,
}

/// News from a running solver, sent from its threads.
#[derive(Clone, Copy, Debug)]
pub enum Progress<'a> {
    /// Sent when a solver starts, and a few times a second after that.
    Searching { solver: &'a str, statistics: Statistics },
    /// `solver` has improved the solution of an optimisation instance, or its bound.
    Improved { solver: &'a str, so_far: &'a Outcome },
    /// A member of the suite has ended. `so_far` combines those that have.
    Compared { so_far: &'a Outcome },
}

pub type Observer<'a> = &'a (dyn Fn(Progress<'_>) + Sync);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count {
    /// A lower bound, when not exact.
    pub solutions: BigUint,
    pub exact: bool,
}

impl Default for Request {
    fn default() -> Self {
        Self {
            solver: "auto".to_owned(),
            settings: Vec::new(),
            threads: 1,
            seed: 0,
            clusters: Vec::new(),
            stops_at_first_solution: false,
            most_work: None,
            keeps_profile: false,
            keeps_all_nogoods: false,
            externals: Vec::new(),
        }
    }
}

impl Outcome {
    /// No answer yet.
    pub fn unknown(solver: &str) -> Self {
        Self {
            status: Status::Unknown,
            solver: solver.to_owned(),
            is_unchecked: false,
            solution: None,
            bound: None,
            history: Vec::new(),
            conflict: Vec::new(),
            statistics: Statistics::default(),
            work: 0,
            profile: Profile::default(),
            remarks: Vec::new(),
            reformulations: Vec::new(),
            runs: Vec::new(),
            nogoods: Vec::new(),
            value_sets: Vec::new(),
        }
    }

    /// By our own solvers, and not on another program's word.
    pub fn is_refuted(&self) -> bool {
        self.status == Status::Unsat && !self.is_unchecked
    }

    /// Likewise.
    pub fn is_proved_optimal(&self) -> bool {
        self.status == Status::Optimal && !self.is_unchecked
    }

    pub fn objective(&self) -> Option<Value> {
        self.solution.as_ref()?.objective
    }

    /// How far the objective is from the bound, as a share of the larger of the two in magnitude.
    pub fn gap(&self) -> Option<f64> {
        let (objective, bound) = (self.objective()?, self.bound?);
        Some(objective.abs_diff(bound) as f64 / objective.unsigned_abs().max(bound.unsigned_abs()).max(1) as f64)
    }

    /// "bound 760, gap 2.3%". A gap that is left is never rounded down to nothing.
    pub fn bound_and_gap(&self) -> Option<String> {
        let bound = self.bound?;
        Some(match self.gap() {
            None => format!("bound {bound}"),
            Some(0.0) => format!("bound {bound}, gap 0%"),
            Some(gap) if gap < 0.001 => format!("bound {bound}, gap under 0.1%"),
            Some(gap) => format!("bound {bound}, gap {:.1}%", 100.0 * gap),
        })
    }
}

impl std::iter::Sum for Statistics {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |total, part| Self {
            nodes: total.nodes + part.nodes,
            backtracks: total.backtracks + part.backtracks,
            nogoods: total.nogoods + part.nogoods,
            seconds: total.seconds + part.seconds,
        })
    }
}

impl Status {
    /// The word in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sat => "sat",
            Self::Unsat => "unsat",
            Self::Optimal => "optimal",
            Self::Unknown => "unknown",
            Self::Unsupported => "unsupported",
        }
    }
}

/// The remark for a proof that the solution of `right` disproves.
pub fn disagreement(wrong: &Outcome, right: &Outcome) -> String {
    let (verdict, wrong, right) = (wrong.status.name(), &wrong.solver, &right.solver);
    format!(
        "THE SOLVERS DISAGREE: {wrong} says {verdict}, but a checked solution from {right} disproves that. \
         This is a bug in {wrong}; please report it with the instance."
    )
}
