//! The settings that anyone may supply, an untrusted workspace included. Each has a default, and a bad one spoils
//! no other.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::solvers::{self, External};
use crate::structure::Method;

pub const LOG_LEVELS: [&str; 5] = ["error", "warn", "info", "debug", "trace"];

/// No field here may ever hold a program, an argument of one, or a path.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub solver: SolverSettings,
    pub solvers: BTreeMap<String, BTreeMap<String, Value>>,
    pub structure: StructureSettings,
    pub lints: Switch,
    pub hints: HintSettings,
    pub results: ResultsSettings,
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
    /// Of the hints on one line. VS Code cuts them at 43 characters.
    pub max_length: usize,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
pub struct ResultsSettings {
    /// Solve opens the pictures, when they say more than the hints.
    pub auto_open: bool,
    /// Solutions, pins and wishes are stored, and come back.
    pub keep: bool,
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

impl Default for ResultsSettings {
    fn default() -> Self {
        Self { auto_open: true, keep: true }
    }
}

impl Default for HintSettings {
    fn default() -> Self {
        Self { uses: true, max_length: 40 }
    }
}

fn method<'de, D: serde::Deserializer<'de>>(input: D) -> Result<Method, D::Error> {
    let name = String::deserialize(input)?;
    Method::from_name(&name).ok_or_else(|| serde::de::Error::unknown_variant(&name, Method::NAMES))
}

impl Preferences {
    /// Adds a complaint for each value that is left at its default. The default solver may be one of `externals`.
    pub fn read(value: &Value, externals: &[External], complaints: &mut Vec<String>) -> Self {
        let mut leaves = Vec::new();
        collect_leaves(value, &mut Vec::new(), &mut leaves);
        let mut accepted = json!({});
        for (path, value) in leaves.into_iter().filter(|(path, _)| !path.is_empty()) {
            let mut trial = accepted.clone();
            *path.iter().fold(&mut trial, |place, &key| &mut place[key]) = value.clone();
            let parsed = Self::deserialize(&trial).map_err(|error| in_plain_words(&error));
            match parsed.and_then(|preferences| preferences.check(externals)) {
                Ok(()) => accepted = trial,
                Err(fault) => complaints.push(format!("`xcsp.{}` is ignored: {fault}", path.join("."))),
            }
        }
        Self::deserialize(&accepted).unwrap_or_default()
    }

    fn check(&self, externals: &[External]) -> Result<(), String> {
        if self.solver.time_limit.min(self.structure.time_limit) < 0.0 {
            return Err("it cannot be negative".into());
        }
        if !(0.0..=1.0).contains(&self.structure.cluster_coverage) {
            return Err("it is a share, from 0 to 1".into());
        }
        if self.log.as_deref().is_some_and(|level| level != "off" && !LOG_LEVELS.contains(&level)) {
            return Err(format!("it is one of off, {}", LOG_LEVELS.join(", ")));
        }
        if !externals.iter().any(|external| external.name == self.solver.default) {
            solvers::check(&self.solver.default, &[]).map_err(|refusal| refusal.0)?;
        }
        self.solvers.iter().try_for_each(|(solver, keys)| {
            let pairs: Vec<_> = keys.iter().map(|(key, value)| (key.as_str(), text(value))).collect();
            solvers::check(solver, &pairs).map_err(|refusal| refusal.0)
        })
    }
}

pub fn text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn collect_leaves<'a>(value: &'a Value, path: &mut Vec<&'a str>, leaves: &mut Vec<(Vec<&'a str>, &'a Value)>) {
    match value {
        Value::Null => {}
        // Lua has one empty table for both lists and maps.
        Value::Array(items) if items.is_empty() => {}
        Value::Object(fields) => {
            for (key, value) in fields {
                path.push(key);
                collect_leaves(value, path, leaves);
                path.pop();
            }
        }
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
