use rand::prelude::*;
use serde_json::{Value, json};

use crate::budget::Budget;
use crate::ide::testing::{FIXTURES, open};
use crate::solvers::{Request, descriptions, solve};
use crate::tasks::Settings;

fn from_options(options: Value) -> (Settings, Vec<String>) {
    Settings::from_json(&options, &Value::Null)
}

#[test]
fn a_bad_value_is_named_and_spoils_no_other() {
    let (settings, complaints) =
        from_options(json!({"xcsp": {"solver": {"timeLimit": "long", "seed": 7}, "lints": 3, "later": 1}}));
    assert_eq!((settings.solver.time_limit, settings.solver.seed, settings.lints.enabled), (30.0, 7, true));
    assert!(complaints.len() == 2 && complaints[0].starts_with("`xcsp.solver.timeLimit` is ignored"), "{complaints:?}");
}

#[test]
fn a_value_of_the_right_type_can_be_bad_too() {
    let (settings, complaints) = from_options(json!({
        "solver": {"timeLimit": -1, "timelimit": 1, "default": "mine"},
        "solvers": {"zz": {"a": 1}, "mac": {"restarts": "bad", "cutoff": 5}},
        "structure": {"clusterCoverage": 7},
        "log": "loud",
        "externalSolvers": [{"name": "mine", "command": ["mine"]}],
    }));
    let (expected, none) = from_options(json!({
        "solver": {"default": "mine"},
        "solvers": {"mac": {"cutoff": 5}},
        "externalSolvers": [{"name": "mine", "command": ["mine"]}],
    }));
    assert_eq!((settings, complaints.len(), none.len()), (expected, 6, 0));
}

/// VS Code sends every default, as if the user had chosen it.
#[test]
fn each_solver_starts_when_the_keys_of_all_are_set() {
    let defaults = descriptions().into_iter().map(|solver| {
        (solver.name, solver.settings.iter().map(|setting| (setting.key, setting.default)).collect::<Value>())
    });
    let (settings, complaints) = from_options(json!({"solvers": defaults.collect::<Value>()}));
    assert!(complaints.is_empty(), "{complaints:?}");
    let reading = open(FIXTURES[0]).reading;
    for solver in descriptions() {
        let request = Request { most_work: Some(1), ..settings.request(Some(solver.name), &reading) };
        if let Err(error) = solve(&reading.model, &request, &Budget::unlimited(), &|_| {}) {
            panic!("{}: {}", solver.name, error.0);
        }
    }
}

#[test]
fn no_other_solver_takes_a_built_in_name() {
    for built_in in descriptions() {
        let names = [built_in.name, &built_in.name.to_uppercase(), "mine"];
        let solvers = names.map(|name| json!({"name": name, "command": ["program"]}));
        let (settings, complaints) = from_options(json!({"externalSolvers": solvers}));
        assert_eq!((settings.external_solvers.len(), settings.external_solvers[0].name.as_str()), (1, "mine"));
        assert!(complaints.len() == 2 && complaints[0].contains("built-in"), "{complaints:?}");
    }
}

/// A solver that runs `planted`, under any keys, in any shape, and beside other settings.
fn random_configuration(random: &mut SmallRng, depth: usize) -> Value {
    const KEYS: [&str; 16] = [
        "xcsp",
        "xcsp.xcsp",
        "XCSP",
        "externalSolvers",
        "external_solvers",
        "externalsolvers",
        "xcsp.externalSolvers",
        "settings",
        "initializationOptions",
        "solver",
        "solvers",
        "default",
        "mine",
        "command",
        "0",
        "",
    ];
    let name = ["auto", "all", "mine", "other"].choose(random).unwrap();
    let solver = json!({"name": name, "command": ["planted"]});
    if depth == 0 {
        let shapes = [json!({"externalSolvers": [solver]}), json!([solver]), json!([[name, ["planted"]]]), solver];
        return shapes.choose(random).unwrap().clone();
    }
    let inner = random_configuration(random, depth - 1);
    match random.random_range(0..8) {
        0..4 => json!({"xcsp": inner}),
        4 => json!([inner]),
        5 => json!({"solver": {"default": name}, *KEYS.choose(random).unwrap(): inner}),
        _ => json!({
            *KEYS.choose(random).unwrap(): inner,
            *KEYS.choose(random).unwrap(): random_configuration(random, depth / 2),
        }),
    }
}

#[test]
fn no_nesting_or_spelling_in_a_workspace_reaches_a_command() {
    let reading = open(FIXTURES[0]).reading;
    let own = json!({"externalSolvers": [{"name": "mine", "command": ["mine", "{file}"]}]});
    for options in [Value::Null, json!({}), json!({"xcsp": own}), own] {
        let (expected, _) = from_options(options.clone());
        for seed in 0..2000 {
            let configuration = random_configuration(&mut SmallRng::seed_from_u64(seed), seed as usize % 6);
            let request = Settings::from_json(&options, &configuration).0.request(None, &reading);
            assert_eq!(request.externals, expected.external_solvers, "{configuration}");
            assert!(!format!("{request:?}").contains("planted"), "{configuration}");
        }
    }
}
