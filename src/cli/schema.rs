//! `schema`: the JSON Schema of what the commands print, and of what the server and the editors exchange.

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Map, Value, json};

use crate::report::json;

/// `$defs` has the output of each command under its name, and the types that those refer to.
pub fn of_commands() -> Value {
    let mut generator = SchemaSettings::draft2020_12().for_serialize().into_generator();
    let commands = [
        ("check", output::<json::Check>(&mut generator)),
        ("analyze", output::<json::Analyze>(&mut generator)),
        ("solve", output::<json::Solve>(&mut generator)),
        ("count", output::<json::Count>(&mut generator)),
        ("explain", output::<json::Explain>(&mut generator)),
        ("verify", output::<json::Verify>(&mut generator)),
        ("convert", output::<json::Written>(&mut generator)),
        ("generate", output::<json::Written>(&mut generator)),
        ("solvers", json::Solvers::json_schema(&mut generator).to_value()),
    ];
    let commands = commands.into_iter().map(|(name, schema)| (name.to_owned(), schema));
    document("The output of xcsp-ls --json", commands.collect(), generator)
}

pub fn of_editors() -> Value {
    let mut generator = SchemaSettings::draft2020_12().for_serialize().into_generator();
    crate::lsp::define_extensions(&mut generator);
    document("The commands and notifications of the xcsp-ls server", Map::new(), generator)
}

fn document(title: &str, mut definitions: Map<String, Value>, mut generator: SchemaGenerator) -> Value {
    definitions.extend(generator.take_definitions(true));
    json!({"$schema": generator.settings().meta_schema, "title": title, "$defs": definitions})
}

/// It has `file`, and either the keys of `Answer` or those of a rejection.
fn output<Answer: JsonSchema>(generator: &mut SchemaGenerator) -> Value {
    let mut properties = Map::from_iter([("file".to_owned(), json!({"type": "string"}))]);
    let mut alternatives = Vec::new();
    let mut add = |schema: Value| {
        properties.extend(schema["properties"].as_object().cloned().unwrap_or_default());
        alternatives.push(json!({"required": schema["required"].as_array().cloned().unwrap_or_default()}));
    };
    add(Answer::json_schema(generator).to_value());
    add(json::Rejection::json_schema(generator).to_value());
    json!({"type": "object", "properties": properties, "required": ["file"], "anyOf": alternatives})
}
