//! What we add to the protocol: the argument of a command, its answers, and our notifications.
//!
//! The types of the VS Code extension and of the pages derive from these. The keys are public.

use schemars::{JsonSchema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tower_lsp::lsp_types::{Url, WorkspaceEdit};

use crate::ide::Arguments;
use crate::ide::pycsp3::Generated;
use crate::report::json::Solvers;
use crate::report::pictures::{Drawing, ResultsPage};
use crate::report::view::StructurePage;

/// The commands that search or verify answer with the types of `report::json`, which have a schema of their own.
pub fn define_extensions(generator: &mut SchemaGenerator) {
    generator.subschema_for::<Argument>();
    generator.subschema_for::<Applied>();
    generator.subschema_for::<InputFix>();
    generator.subschema_for::<Shown>();
    generator.subschema_for::<ShownGenerated>();
    generator.subschema_for::<ShownResults>();
    generator.subschema_for::<ShownStructure>();
    generator.subschema_for::<Solvers>();
    generator.subschema_for::<Status>();
    generator.subschema_for::<Report>();
    generator.subschema_for::<ResultsOffer>();
}

pub fn answer(answer: impl Serialize) -> Value {
    serde_json::to_value(answer).expect("the keys of every answer are text")
}

/// The one argument of every command.
#[derive(Default, Serialize, Deserialize, JsonSchema)]
pub struct Argument {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    pub uri: Option<Url>,
    #[serde(flatten)]
    pub arguments: Arguments,
}

/// From a command that edits.
#[derive(Serialize, JsonSchema)]
pub struct Applied {
    pub applied: bool,
    /// A `WorkspaceEdit`, for a client that applies none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<Value>")]
    pub edit: Option<WorkspaceEdit>,
}

/// The `data` of a diagnostic in a model's data or module. It is also the argument of the `xcsp.fix` that mends it.
#[derive(Serialize, JsonSchema)]
pub struct InputFix {
    pub title: String,
    /// Of the model.
    #[schemars(with = "String")]
    pub uri: Url,
    pub edit: usize,
}

/// From a command that shows a text or opens a file.
#[derive(Serialize, JsonSchema)]
pub struct Shown {
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    pub uri: Option<Url>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub struct ShownGenerated {
    #[serde(flatten)]
    pub generated: Generated,
    /// Of the file that it was written to, for a client that is no plugin of ours.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    pub uri: Option<Url>,
}

/// It has the keys of the `format` that was asked for.
#[derive(Default, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct ShownResults {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub html: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub data: Option<ResultsPage>,
    #[serde(flatten)]
    pub drawing: Option<Drawing>,
    pub is_outdated: bool,
}

#[derive(Serialize, JsonSchema)]
pub struct ShownStructure {
    pub html: Option<String>,
    pub data: StructurePage,
}

/// The notification `xcsp/status`.
#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Status {
    #[schemars(with = "String")]
    pub uri: Url,
    /// A model counts as an instance, whether it has been run or not.
    pub is_xcsp: bool,
    pub treewidth: Option<String>,
    pub running: Option<String>,
    pub verdict: Option<&'static str>,
    pub standing: Option<String>,
    pub is_outdated: bool,
    /// "grid.json has changed".
    pub outdated_by: Option<String>,
    /// It is a model that has not been run as it is now.
    pub needs_run: bool,
    /// Another number for each run of a model.
    pub run: Option<u64>,
}

/// The notification `xcsp/report`: a table or a proof, for a window with a fixed-width font.
#[derive(Serialize, JsonSchema)]
pub struct Report<'a> {
    #[schemars(with = "String")]
    pub uri: &'a Url,
    pub title: &'a str,
    pub text: &'a str,
}

/// The notification `xcsp/showResults`: the client should fetch the results and show them.
#[derive(Serialize, JsonSchema)]
pub struct ResultsOffer<'a> {
    #[schemars(with = "String")]
    pub uri: &'a Url,
    pub occasion: Occasion,
}

/// Why the results are shown.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum Occasion {
    Asked,
    Steps,
    Suite,
    /// Nobody asked, so they must not take the focus.
    Solved,
}
