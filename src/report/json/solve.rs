//! `solve` and `count`.

use std::borrow::Cow;
use std::sync::Arc;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Serialize, Serializer};

use crate::model::{Domain, Model, Value, VariableId};
use crate::reader::Reading;
use crate::report::breakdown::{ObjectiveTerm, objective_terms};
use crate::report::derived::literal_text;
use crate::report::labels::Place;
use crate::report::reformulations::Reformulation;
use crate::report::structure::FailureProfile;
use crate::report::tags::TagCheck;
use crate::solvers::{ListEnd, Listing, NogoodKind, Outcome, Status};
use crate::tasks::{Aim, Answer, Level, Results, Source};

#[derive(Serialize, JsonSchema)]
pub struct Solve<'a> {
    #[serde(flatten)]
    pub(super) run: Run,
    /// Empty if there is no solution.
    values: NamedValues<'a>,
    /// From `sls`: any choice among these values is a solution too.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    value_sets: IndexMap<&'a str, Vec<ShownValue<'a>>>,
    /// Of each member of the suite.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    runs: Vec<Run>,
    /// What `auto` recognised in the model or derived from it. A run that ends at once looks for none.
    reformulations: Vec<Reformulation>,
    /// With `--near`.
    #[serde(skip_serializing_if = "Option::is_none")]
    changes: Option<Vec<Change<'a>>>,
    /// With `--soft`: the weights of the broken wishes, added up.
    #[serde(skip_serializing_if = "Option::is_none")]
    penalty: Option<Value>,
    /// With `--soft`: the broken wishes.
    #[serde(skip_serializing_if = "Option::is_none")]
    violated: Option<Vec<Place>>,
    /// If there are several. `objective` is the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    objectives: Option<Vec<Value>>,
    /// What was aimed at, in order, if that is more than one objective.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    levels: Vec<AimReached>,
    /// For Pareto objectives: solutions of which none is as good as another on every objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    front: Option<Vec<FrontPoint<'a>>>,
    /// Whether it is proved that no point is missing, and that each is on the front.
    #[serde(skip_serializing_if = "Option::is_none")]
    front_complete: Option<bool>,
    /// If the objective is a sum of several kinds of term.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    objective_terms: Vec<ObjectiveTerm>,
    /// For the Python module: the variables that are in no constraint.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(skip)]
    pub unused: Vec<&'a str>,
    /// With `--check-tags`.
    #[serde(skip_serializing_if = "Option::is_none")]
    tag_check: Option<TagCheck>,
    /// With `--profile`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<FailureProfile>,
    /// With `--nogoods`, or with `explain --solver`.
    #[serde(skip_serializing_if = "Option::is_none")]
    derived: Option<Vec<Nogood>>,
    /// With `--solutions`.
    #[serde(skip_serializing_if = "Option::is_none")]
    solutions: Option<Vec<NamedValues<'a>>>,
    /// Whether `solutions` is proved to hold all that there are.
    #[serde(skip_serializing_if = "Option::is_none")]
    solutions_complete: Option<bool>,
}

#[derive(Serialize, JsonSchema)]
struct Change<'a> {
    variable: &'a str,
    from: ShownValue<'a>,
    to: ShownValue<'a>,
}

#[derive(Serialize, JsonSchema)]
struct AimReached {
    /// "penalty", "changes", "distance" or "objective".
    aim: &'static str,
    value: Value,
    /// It is the best, given those before it, which are proved too.
    proved: bool,
}

#[derive(Serialize, JsonSchema)]
struct FrontPoint<'a> {
    objectives: Vec<Value>,
    values: NamedValues<'a>,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Run {
    /// On an optimisation instance `sat` means "not proved optimal".
    status: Verdict,
    solver: String,
    objective: Option<Value>,
    /// What is proved of the objective.
    bound: Option<Value>,
    history: Vec<Improvement>,
    pub(super) stats: Statistics,
    remarks: Vec<String>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Sat,
    Unsat,
    Optimal,
    Unknown,
    Unsupported,
}

#[derive(Serialize, JsonSchema)]
struct Improvement {
    /// Since the run began.
    seconds: f64,
    objective: Option<Value>,
    bound: Option<Value>,
    solver: String,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Statistics {
    nodes: u64,
    backtracks: u64,
    nogoods: u64,
    seconds: f64,
    /// From `explain`: the time that making the conflict minimal took.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shrinking_seconds: Option<f64>,
}

/// No solution makes all of its literals true.
#[derive(Serialize, JsonSchema)]
struct Nogood {
    /// "restart", "explanation" or "structural".
    kind: &'static str,
    literals: Vec<String>,
    /// Of a structural one.
    #[serde(skip_serializing_if = "Option::is_none")]
    separator: Option<Vec<String>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
enum ShownValue<'a> {
    Number(Value),
    Symbol(&'a str),
}

impl<'a> ShownValue<'a> {
    fn new(model: &'a Model, variable: VariableId, value: Value) -> Self {
        model.symbol(variable, value).map_or(Self::Number(value), Self::Symbol)
    }
}

/// An object with the value of each variable under its name. It copies nothing, since a list may hold millions.
struct NamedValues<'a>(&'a Model, &'a [Value]);

impl Serialize for NamedValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(model, values) = self;
        let pairs = model.variable_ids().zip(*values);
        serializer.collect_map(pairs.map(|(id, &value)| (&model.variable(id).name, ShownValue::new(model, id, value))))
    }
}

impl JsonSchema for NamedValues<'_> {
    fn schema_name() -> Cow<'static, str> {
        "NamedValues".into()
    }

    fn inline_schema() -> bool {
        true
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        IndexMap::<String, ShownValue>::json_schema(generator)
    }
}

impl From<Status> for Verdict {
    fn from(status: Status) -> Self {
        match status {
            Status::Sat => Self::Sat,
            Status::Unsat => Self::Unsat,
            Status::Optimal => Self::Optimal,
            Status::Unknown => Self::Unknown,
            Status::Unsupported => Self::Unsupported,
        }
    }
}

impl From<&Level> for AimReached {
    fn from(level: &Level) -> Self {
        let aim = match level.aim {
            Aim::Penalty => "penalty",
            Aim::Changes => "changes",
            Aim::Distance => "distance",
            Aim::Objective(_) => "objective",
        };
        Self { aim, value: level.value, proved: level.is_proved }
    }
}

impl Run {
    fn new(outcome: &Outcome) -> Self {
        let crate::solvers::Statistics { nodes, backtracks, nogoods, seconds } = outcome.statistics;
        let history = outcome.history.iter().map(|step| Improvement {
            seconds: step.seconds,
            objective: step.objective,
            bound: step.bound,
            solver: step.solver.clone(),
        });
        Self {
            status: outcome.status.into(),
            solver: outcome.solver.clone(),
            objective: outcome.objective(),
            bound: outcome.bound,
            history: history.collect(),
            stats: Statistics { nodes, backtracks, nogoods, seconds, shrinking_seconds: None },
            remarks: outcome.remarks.clone(),
        }
    }
}

impl<'a> Solve<'a> {
    pub fn new(reading: &'a Reading, results: &'a Results) -> Self {
        let (model, outcome) = (&*reading.model, results.last_outcome());
        let mut run = Run::new(outcome.unwrap_or(&Outcome::unknown("auto")));
        run.remarks.splice(..0, reading.stop_remark());
        run.remarks.extend(outcome.and_then(|outcome| outcome.advice(reading)));
        let solution = outcome.and_then(|outcome| outcome.solution.as_ref());
        let value_set = |(id, set): &(VariableId, Domain)| {
            (model.variable(*id).name.as_str(), set.values().map(|value| ShownValue::new(model, *id, value)).collect())
        };
        run.status = results.reported_status().unwrap_or(Status::Unknown).into();
        let levels = results.question.as_ref().map_or(&results.levels, |question| &question.levels);
        let objectives = |values: &[Value]| reading.objectives().filter_map(|own| own.value(values)).collect();
        let change = |own: crate::report::comparison::Change| Change {
            variable: &model.variable(own.variable).name,
            from: ShownValue::new(model, own.variable, own.from),
            to: ShownValue::new(model, own.variable, own.to),
        };
        let point = |answer: &'a Arc<Answer>| FrontPoint {
            objectives: objectives(answer.values()),
            values: NamedValues(model, answer.values()),
        };
        let (is_pareto, has_several) = (reading.later_objectives.is_pareto, !reading.later_objectives.all.is_empty());
        let broken = (solution.is_some() && !results.wishes.is_empty()).then(|| results.broken_wishes(reading));
        let is_refuted = outcome.is_some_and(Outcome::is_refuted);
        Self {
            run,
            changes: solution.and(results.changes(reading)).map(|all| all.into_iter().map(change).collect()),
            penalty: broken.as_ref().map(|all| all.iter().map(|wish| wish.weight).sum()),
            violated: broken.map(|all| all.into_iter().map(|wish| wish.place).collect()),
            objectives: if has_several { solution.map(|solution| objectives(&solution.values)) } else { None },
            levels: levels.iter().map(Into::into).collect(),
            front: is_pareto.then(|| results.front().into_iter().map(point).collect()),
            front_complete: is_pareto.then_some(is_refuted || results.source == Source::CompleteFront),
            objective_terms: solution.map_or(Vec::new(), |solution| objective_terms(reading, &solution.values)),
            values: NamedValues(model, solution.map_or(&[], |solution| &solution.values)),
            value_sets: outcome.iter().flat_map(|outcome| &outcome.value_sets).map(value_set).collect(),
            runs: outcome.iter().flat_map(|outcome| &outcome.runs).map(Run::new).collect(),
            reformulations: outcome.map_or(Vec::new(), |own| Reformulation::all(reading, &own.reformulations)),
            tag_check: results.tag_check.as_ref().map(|check| TagCheck::new(reading, check)),
            profile: None,
            unused: Vec::new(),
            derived: None,
            solutions: None,
            solutions_complete: None,
        }
    }

    pub fn add_listing(&mut self, model: &'a Model, listing: &'a Listing) {
        self.solutions = Some(listing.solutions.iter().map(|solution| NamedValues(model, &solution.values)).collect());
        self.solutions_complete = Some(listing.end == ListEnd::Complete);
    }

    pub(super) fn set_status(&mut self, status: Status) {
        self.run.status = status.into();
    }

    pub fn add_derived(&mut self, model: &Model, results: &Results) {
        let mut derived = Vec::new();
        for nogood in results.last_outcome().iter().flat_map(|outcome| &outcome.nogoods) {
            let names = nogood.literals.iter().map(|literal| model.variable(literal.variable).name.clone());
            let (kind, separator) = match nogood.kind {
                NogoodKind::Restart => ("restart", None),
                NogoodKind::Explanation => ("explanation", None),
                NogoodKind::Structural => ("structural", Some(names.collect())),
            };
            let literals = nogood.literals.iter().map(|literal| literal_text(model, literal)).collect();
            derived.push(Nogood { kind, literals, separator });
        }
        self.derived = Some(derived);
    }
}

#[derive(Serialize, JsonSchema)]
pub struct Count {
    /// In decimal.
    count: String,
    /// If not, `count` is a lower bound.
    exact: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    remarks: Vec<String>,
}

impl Count {
    pub fn new(reading: &Reading, results: &Results) -> Self {
        Self {
            count: results.count.as_ref().map_or("0".to_owned(), |count| count.solutions.to_string()),
            exact: results.count.as_ref().is_some_and(|count| count.exact),
            remarks: reading.stop_remark().into_iter().collect(),
        }
    }
}
