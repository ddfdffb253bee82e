//! The settings under `xcsp`. Each has a default, and a bad one spoils no other.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use serde_json::{Value, json};

use crate::budget::Budget;
use crate::reader::Reading;
use crate::solvers::{External, Request};
use crate::structure::Method;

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
#[serde(default, rename_all = "camelCase")]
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
#[serde(default, rename_all = "camelCase")]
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
#[serde(default)]
pub struct Switch {
    pub enabled: bool,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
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
        for (section, content) in value.get("xcsp").unwrap_or(value).as_object().into_iter().flatten() {
            let entries: Vec<_> = match content.as_object() {
                Some(entries) => entries.iter().map(|(key, value)| (Some(key), value)).collect(),
                None => vec![(None, content)],
            };
            // Lua has one empty table for both lists and maps.
            for (key, value) in entries.into_iter().filter(|(_, value)| !value.is_null() && **value != json!([])) {
                let mut trial = accepted.clone();
                *key.iter().fold(&mut trial[section], |place, &key| &mut place[key]) = value.clone();
                match Self::deserialize(&trial) {
                    Ok(_) => accepted = trial,
                    Err(error) => complaints.push(format!(
                        "`xcsp.{section}{}` is ignored: {error}",
                        key.map_or(String::new(), |key| format!(".{key}"))
                    )),
                }
            }
        }
        (Self::deserialize(&accepted).unwrap_or_default(), complaints)
    }

    /// For one run of a solver.
    pub fn budget(&self, parent: &Budget) -> Budget {
        let budget = parent.child().with_time_limit(seconds(self.solver.time_limit));
        if self.solver.memory_limit == 0 {
            budget
        } else {
            budget.with_memory_limit(self.solver.memory_limit.saturating_mul(1 << 20))
        }
    }

    pub fn request(&self, solver: Option<&str>, reading: &Reading) -> Request {
        let solver = solver.unwrap_or(&self.solver.default);
        let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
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
}
