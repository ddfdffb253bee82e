//! The settings under `xcsp`. Each has a default, and a bad one spoils no other.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::budget::Budget;
use crate::reader::Reading;
use crate::solvers::{self, External, Request};
use crate::structure::Method;

pub const LOG_LEVELS: [&str; 5] = ["error", "warn", "info", "debug", "trace"];

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Settings {
    pub solver: SolverSettings,
    /// For each solver, its `--set` keys.
    pub solvers: BTreeMap<String, BTreeMap<String, Value>>,
    pub structure: StructureSettings,
    pub lints: Switch,
    pub hints: HintSettings,
    pub external_solvers: Vec<External>,
    pub log: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct SolverSettings {
    pub default: String,
    /// In seconds; 0 for none.
    pub time_limit: f64,
    /// In MiB, for the whole process; 0 for none.
    pub memory_limit: usize,
    /// 0 for one on each core.
    pub threads: usize,
    pub seed: u64,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct StructureSettings {
    pub enabled: bool,
    /// Seconds of tightening the treewidth in the background.
    pub time_limit: f64,
    /// Of each kind.
    pub max_diagnostics: usize,
    #[serde(deserialize_with = "method")]
    pub method: Method,
    pub max_separator: Option<usize>,
    /// The share of the variables that clusters may hold.
    pub cluster_coverage: f64,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Switch {
    pub enabled: bool,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct HintSettings {
    /// Values at each use of a variable too, and not only at its declaration.
    pub uses: bool,
    pub max_length: usize,
}

impl Default for SolverSettings {
    fn default() -> Self {
        Self { default: "auto".into(), time_limit: 30.0, memory_limit: 4096, threads: 0, seed: 0 }
    }
}

impl Default for StructureSettings {
    fn default() -> Self {
        Self {
            enabled: true,
            time_limit: 3.0,
            max_diagnostics: 3,
            method: Method::Best,
            max_separator: None,
            cluster_coverage: 1.0,
        }
    }
}

impl Default for Switch {
    fn default() -> Self {
        Self { enabled: true }
    }
}

impl Default for HintSettings {
    fn default() -> Self {
        Self { uses: true, max_length: 60 }
    }
}

fn method<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Method, D::Error> {
    let name = String::deserialize(input)?;
    Method::from_name(&name).ok_or_else(|| serde::de::Error::unknown_variant(&name, Method::NAMES))
}

impl Settings {
    /// Also gives a complaint for each value that had to be left at its default.
    pub fn from_json(value: &Value) -> (Self, Vec<String>) {
        let (mut accepted, mut complaints) = (json!({}), Vec::new());
        let mut entries = Vec::new();
        collect_leaves(value.get("xcsp").unwrap_or(value), &mut Vec::new(), &mut entries);
        // The default solver may be one of these.
        entries.sort_by_key(|(path, _)| path[..] != ["externalSolvers"]);
        for (path, value) in entries.into_iter().filter(|(path, _)| !path.is_empty()) {
            let mut trial = accepted.clone();
            *path.iter().fold(&mut trial, |place, &key| &mut place[key]) = value.clone();
            match Self::deserialize(&trial).map_err(|error| in_plain_words(&error)).and_then(|trial| trial.check()) {
                Ok(()) => accepted = trial,
                Err(fault) => complaints.push(format!("`xcsp.{}` is ignored: {fault}", path.join("."))),
            }
        }
        (Self::deserialize(&accepted).unwrap_or_default(), complaints)
    }

    fn check(&self) -> Result<(), String> {
        if self.solver.time_limit.min(self.structure.time_limit) < 0.0 {
            return Err("it cannot be negative".into());
        }
        if !(0.0..=1.0).contains(&self.structure.cluster_coverage) {
            return Err("it is a share, from 0 to 1".into());
        }
        if self.log.as_deref().is_some_and(|level| level != "off" && !LOG_LEVELS.contains(&level)) {
            return Err(format!("it is one of off, {}", LOG_LEVELS.join(", ")));
        }
        if !self.external_solvers.iter().any(|external| external.name == self.solver.default) {
            solvers::check(&self.solver.default, &[]).map_err(|refusal| refusal.0)?;
        }
        self.solvers.iter().try_for_each(|(solver, keys)| {
            let pairs: Vec<_> = keys.iter().map(|(key, value)| (key.as_str(), text(value))).collect();
            solvers::check(solver, &pairs).map_err(|refusal| refusal.0)
        })
    }

    /// For one run of a solver.
    pub fn budget(&self, parent: &Budget) -> Budget {
        let bytes = Some(self.solver.memory_limit.saturating_mul(1 << 20)).filter(|&bytes| bytes > 0);
        parent.child().with_time_limit(seconds(self.solver.time_limit)).with_memory_limit(bytes)
    }

    pub fn request(&self, solver: Option<&str>, reading: &Reading) -> Request {
        let solver = solver.unwrap_or(&self.solver.default);
        let chosen = (self.structure.method != Method::Best)
            .then(|| ("btd", "decomposition", self.structure.method.name().to_owned()));
        let given = self
            .solvers
            .iter()
            .flat_map(|(name, keys)| keys.iter().map(move |(key, value)| (name.as_str(), key.as_str(), text(value))));
        let settings = given.chain(chosen).filter_map(|(name, key, value)| match solver {
            "all" => Some((format!("{name}.{key}"), value)),
            _ => (name == solver).then(|| (key.to_owned(), value)),
        });
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Request {
            solver: solver.to_owned(),
            settings: settings.collect(),
            threads: if self.solver.threads == 0 { cores() } else { self.solver.threads },
            seed: self.solver.seed,
            clusters: reading.clusters.iter().map(|cluster| cluster.variables.clone()).collect(),
            stops_at_first_solution: false,
            externals: self.external_solvers.clone(),
        }
    }
}

fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn collect_leaves<'a>(value: &'a Value, path: &mut Vec<&'a str>, leaves: &mut Vec<(Vec<&'a str>, &'a Value)>) {
    match value {
        Value::Null => {}
        // Lua has one empty table for both lists and maps.
        Value::Array(items) if items.is_empty() => {}
        Value::Object(fields) => fields.iter().for_each(|(key, value)| {
            path.push(key);
            collect_leaves(value, path, leaves);
            path.pop();
        }),
        _ => leaves.push((path.clone(), value)),
    }
}

fn in_plain_words(error: &serde_json::Error) -> String {
    let message = error.to_string();
    match message.rsplit_once(", expected ") {
        Some((_, "f64")) => "it takes a number".into(),
        Some((_, "usize" | "u64")) => "it takes a whole number, from 0".into(),
        Some((_, kind)) if kind.starts_with("struct ") => "it takes an object".into(),
        _ => message,
    }
}

/// 0, and whatever is no duration, mean no limit.
fn seconds(count: f64) -> Duration {
    Duration::try_from_secs_f64(count).ok().filter(|time| !time.is_zero()).unwrap_or(Duration::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bad_value_is_named_and_spoils_no_other() {
        let (settings, complaints) =
            Settings::from_json(&json!({"xcsp": {"solver": {"timeLimit": "long", "seed": 7}, "lints": 3, "later": 1}}));
        assert_eq!((settings.solver.time_limit, settings.solver.seed, settings.lints.enabled), (30.0, 7, true));
        assert!(
            complaints.len() == 2 && complaints[0].starts_with("`xcsp.solver.timeLimit` is ignored"),
            "{complaints:?}"
        );
    }

    #[test]
    fn a_value_of_the_right_type_can_be_bad_too() {
        let (settings, complaints) = Settings::from_json(&json!({
            "solver": {"timeLimit": -1, "timelimit": 1, "default": "mine"},
            "solvers": {"zz": {"a": 1}, "mac": {"restarts": "bad", "cutoff": 5}},
            "structure": {"clusterCoverage": 7},
            "log": "loud",
            "externalSolvers": [{"name": "mine", "command": ["mine"]}],
        }));
        let (expected, none) = Settings::from_json(&json!({
            "solver": {"default": "mine"},
            "solvers": {"mac": {"cutoff": 5}},
            "externalSolvers": [{"name": "mine", "command": ["mine"]}],
        }));
        assert_eq!((settings, complaints.len(), none.len()), (expected, 6, 0));
    }
}
