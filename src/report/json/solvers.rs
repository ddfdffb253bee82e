//! `solvers`.

use schemars::JsonSchema;
use serde::Serialize;

use crate::solvers::{External, descriptions};

#[derive(Serialize, JsonSchema)]
pub struct Solvers {
    pub solvers: Vec<Solver>,
}

#[derive(Serialize, JsonSchema)]
pub struct Solver {
    pub name: String,
    /// Given the time, it decides every instance that it accepts.
    complete: bool,
    summary: String,
    settings: Vec<Setting>,
}

/// A key of `--set`.
#[derive(Serialize, JsonSchema)]
struct Setting {
    key: String,
    default: String,
    choices: Vec<String>,
    summary: String,
}

impl Solvers {
    pub fn new(externals: &[External]) -> Self {
        let mut solvers = Vec::new();
        for own in descriptions() {
            let settings = own.settings.iter().map(|setting| Setting {
                key: setting.key.to_string(),
                default: setting.default.to_string(),
                choices: setting.choices.iter().map(ToString::to_string).collect(),
                summary: setting.summary.to_string(),
            });
            let (name, summary) = (own.name.to_string(), own.summary.to_string());
            solvers.push(Solver { name, complete: own.complete, summary, settings: settings.collect() });
        }
        for other in externals {
            let (name, summary) = (other.name.clone(), other.command.join(" "));
            solvers.push(Solver { name, complete: true, summary, settings: Vec::new() });
        }
        Self { solvers }
    }
}
