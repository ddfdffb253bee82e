//! The settings under `xcsp`, and who may supply which.

mod preferences;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

pub use preferences::{HintSettings, LOG_LEVELS, ResultsSettings, SolverSettings, StructureSettings, Switch};

use crate::budget::Budget;
use crate::reader::Reading;
use crate::solvers::{External, Request, WorkingFolder};
use crate::structure::Method;
use preferences::{Preferences, text};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Settings {
    pub solver: SolverSettings,
    /// For each solver, its `--set` keys.
    pub solvers: BTreeMap<String, BTreeMap<String, Value>>,
    pub structure: StructureSettings,
    pub lints: Switch,
    pub hints: HintSettings,
    pub results: ResultsSettings,
    pub log: Option<String>,
    pub external_solvers: Vec<External>,
}

impl Settings {
    /// `options` are the user's own, and only they can name programs. `configuration` goes over them, and may come
    /// from a workspace. Also gives a complaint for each value that had to be left out.
    pub fn from_json(options: &Value, configuration: &Value) -> (Self, Vec<String>) {
        let mut complaints = Vec::new();
        let external_solvers = external_solvers(&own_section(options)["externalSolvers"], &mut complaints);
        let mut merged = own_section(options).clone();
        merge(&mut merged, own_section(configuration));
        let Preferences { solver, solvers, structure, lints, hints, results, log } =
            Preferences::read(&merged, &external_solvers, &mut complaints);
        (Self { solver, solvers, structure, lints, hints, results, log, external_solvers }, complaints)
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
            "all" if name == "auto" => None,
            "all" if name != solver => Some((format!("{name}.{key}"), value)),
            _ => (name == solver).then(|| (key.to_owned(), value)),
        });
        Request {
            most_work: None,
            keeps_profile: true,
            keeps_all_nogoods: false,
            solver: solver.to_owned(),
            settings: settings.collect(),
            threads: if self.solver.threads == 0 { usual_thread_count() } else { self.solver.threads },
            seed: self.solver.seed,
            clusters: reading.clusters.iter().map(|cluster| cluster.variables.clone()).collect(),
            stops_at_first_solution: false,
            externals: self.external_solvers.clone(),
        }
    }
}

/// One for each core. Under a limit on the address space, the stacks of one run take a sixteenth of that at most.
fn usual_thread_count() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    crate::budget::address_space().map_or(cores, |bytes| cores.min(bytes / 16 / crate::solvers::STACK_BYTES).max(1))
}

/// Some clients send the section, and some the object that holds it.
fn own_section(value: &Value) -> &Value {
    value.get("xcsp").unwrap_or(value)
}

fn external_solvers(list: &Value, complaints: &mut Vec<String>) -> Vec<External> {
    #[derive(Deserialize)]
    struct Entry {
        name: String,
        command: Vec<String>,
    }

    let entries = match list {
        Value::Array(entries) => entries.as_slice(),
        Value::Null => &[],
        // Lua has one empty table for both lists and maps.
        Value::Object(fields) if fields.is_empty() => &[],
        _ => {
            complaints.push("`xcsp.externalSolvers` is ignored: it takes a list".to_owned());
            &[]
        }
    };
    let mut solvers = Vec::new();
    for (position, entry) in entries.iter().enumerate() {
        let solver = match Entry::deserialize(entry) {
            Ok(Entry { name, command }) => External::new(name, command, WorkingFolder::Empty),
            Err(_) => Err("it takes a `name`, and a `command` that is a list of words".to_owned()),
        };
        match solver {
            Ok(solver) => solvers.push(solver),
            Err(fault) => complaints.push(format!("`xcsp.externalSolvers[{position}]` is ignored: {fault}")),
        }
    }
    solvers
}

fn merge(base: &mut Value, over: &Value) {
    match over {
        Value::Object(fields) if base.is_object() => {
            for (key, value) in fields {
                merge(&mut base[key], value);
            }
        }
        Value::Null => {}
        Value::Array(items) if items.is_empty() && base.is_object() => {}
        other => *base = other.clone(),
    }
}

/// 0, and whatever is no duration, mean no limit.
fn seconds(count: f64) -> Duration {
    Duration::try_from_secs_f64(count).ok().filter(|time| !time.is_zero()).unwrap_or(Duration::MAX)
}
