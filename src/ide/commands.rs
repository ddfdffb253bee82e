//! The commands that an editor can send, and their arguments.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

macro_rules! commands {
    ($($command:ident $name:literal,)*) => {
        /// The names are public: add to them, and never change one.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Command { $($command,)* }

        impl Command {
            pub const ALL: &[Self] = &[$(Self::$command,)*];

            pub fn name(self) -> &'static str {
                match self { $(Self::$command => concat!("xcsp.", $name),)* }
            }
        }
    };
}

commands! {
    Solve "solve",
    SolveWith "solveWith",
    SolveSuite "solveSuite",
    Explain "explain",
    Count "count",
    Stop "stop",
    Clear "clear",
    Why "why",
    Back "back",
    Pin "pin",
    Unpin "unpin",
    NextSolution "nextSolution",
    Alternatives "alternatives",
    StartFrom "startFrom",
    SolveNear "solveNear",
    ExportSolution "exportSolution",
    Choose "choose",
    Compare "compare",
    Wish "wish",
    Unwish "unwish",
    DeadValues "deadValues",
    TightenDomains "tightenDomains",
    AnotherConflict "anotherConflict",
    ShowSteps "showSteps",
    OpenConflict "openConflict",
    Repair "repair",
    Fix "fix",
    WhyNotBetter "whyNotBetter",
    CheckTags "checkTags",
    WriteSolution "writeSolution",
    Verify "verify",
    Example "example",
    Convert "convert",
    DeclareClusters "declareClusters",
    UseDecomposition "useDecomposition",
    CompareDecompositions "compareDecompositions",
    ShowStructure "showStructure",
    ShowResults "showResults",
    NewInstance "newInstance",
    ListSolvers "listSolvers",
    RunModel "runModel",
    ShowGenerated "showGenerated",
}

impl Command {
    /// Its edits are to XML.
    pub fn edits_the_instance(self) -> bool {
        matches!(
            self,
            Self::Repair
                | Self::WriteSolution
                | Self::TightenDomains
                | Self::Convert
                | Self::DeclareClusters
                | Self::NewInstance
        )
    }
}

/// Each command reads those that it needs. The keys are public too.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Arguments {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solver: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub variable: Option<String>,
    /// The variables to choose from, when `variable` is left out.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub among: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<GivenValue>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub method: Option<String>,
    /// Its place among the fixes, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fix: Option<usize>,
    /// Its place among the edits, from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub edit: Option<usize>,
    /// The paths of the files whose text in the editor is not yet on the disk.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unsaved: Vec<PathBuf>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The number of a kept solution.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solution: Option<usize>,
    /// How many alternatives.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub count: Option<usize>,
    /// A class, an id or a line, and perhaps `=WEIGHT`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub what: Option<String>,
    /// Of a solution's file, or only its ending: `csv`, `json` or `xml`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Of a pycsp3 model, from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// With false, a page is only returned.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub open: Option<bool>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<PageFormat>,
    /// Of a text, in columns.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub width: Option<usize>,
    /// For a pycsp3 model. By default, the last that were given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub arguments: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub python: Option<PathBuf>,
    /// Which `solve()` of a script to look at: its number from 1, or `unsat`. By default, the last that was chosen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub solve: Option<GivenValue>,
    /// A command to go on with once the model has run. It gets the same arguments.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub then: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "`value` is a number or a string")]
pub enum GivenValue {
    Text(String),
    Number(serde_json::Number),
}

impl GivenValue {
    pub fn text(&self) -> String {
        match self {
            Self::Text(text) => text.clone(),
            Self::Number(number) => number.to_string(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum PageFormat {
    Html,
    /// What the page's script draws, to bring an open page up to date.
    Data,
    Text,
}
