//! The commands and their flags.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Args, Parser, Subcommand};

use super::classes::Class;
use crate::pycsp3::ChosenSolve;
use crate::solvers::{External, WorkingFolder};
use crate::structure::Method;

const EXAMPLES: &str = "\
Examples:
  xcsp-ls check --solve timetable.xml        What the editor shows: mistakes, structure, and values or a conflict
  xcsp-ls solve jobs.xml --show --html jobs.html
  xcsp-ls solve ward.xml --near last.csv --pin 'x[2][3]=0' --save next.csv
  xcsp-ls solve big.xml.lzma --time-limit 60
  xcsp-ls solve net.xml --solver btd --set restarts=luby
  xcsp-ls explain timetable.xml --why 'slot[2]=3'
  xcsp-ls analyze net.xml --html net.html
  xcsp-ls explain --run model.py -- -data=5  A pycsp3 model, with the conflict on its Python lines
  xcsp-ls run script.py -- -data=5           A pycsp3 script, unchanged and to its end

FILE is XCSP3 or XCSP 2.x, plain or compressed; - is standard input.
Exit status: 0 done, whatever the verdict; 1 the input has errors or a solution is wrong; 2 bad usage or an unreadable file.";

/// A language server and command line for XCSP constraint problems. With no command it is the server.
#[derive(Parser)]
#[command(name = "xcsp-ls", version, after_help = EXAMPLES)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Serve on standard input and output, as with no command
    #[arg(long)]
    stdio: bool,
    /// The server ends when this process does
    #[arg(long = "clientProcessId", value_name = "PID")]
    pub client_process_id: Option<u32>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Shared options")]
pub struct Options {
    /// Print one JSON object for each file, on one line, and nothing else
    #[arg(long, global = true)]
    pub json: bool,
    /// Wall time for each file, reading included
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<std::time::Duration>,
    /// Stop searching when the process is larger
    #[arg(long, global = true, value_name = "MIB")]
    pub memory_limit: Option<usize>,
    /// [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    pub threads: Option<u16>,
    /// With the same seed and one thread, a run repeats exactly
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Another solver, for the suite and for --solver: NAME='["program", "argument", "{file}"]'
    #[arg(long, global = true, value_name = "NAME=JSON", value_parser = external)]
    pub external: Vec<External>,
    /// Run FILE as a pycsp3 model, and report on its lines. What follows `--` goes to the model
    #[arg(long, global = true)]
    pub run: bool,
    /// The interpreter for `run` and --run [default: the active environment's, the one beside xcsp-ls, or that on the PATH]
    #[arg(long, global = true, value_name = "PATH")]
    pub python: Option<PathBuf>,
    /// With --run: look at the script's Nth solve(), or with `unsat` at the first that has no solution [default: 1]
    #[arg(long, global = true, value_name = "N", requires = "run")]
    pub at_solve: Option<ChosenSolve>,
    #[arg(skip)]
    pub model_arguments: Vec<String>,
    /// For the Python module: FILE is the trace of a model that it has run itself
    #[arg(long, global = true, hide = true)]
    pub trace: bool,
    /// For the Python module: the JSON has a `text`, and the end of standard input does what Ctrl-C does
    #[arg(long, global = true, hide = true)]
    pub for_module: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Show the editor's diagnostics, with source excerpts
    Check(Check),
    /// Show the treewidth, a decomposition, the clusters and an independent set. Also reads a PACE .gr graph
    Analyze(Analyze),
    /// Solve, and print the competition's o, s and v lines
    Solve(Solve),
    /// Count the solutions, over all declared variables
    Count { file: PathBuf },
    /// Show a minimal conflict and a repair, or why a value is impossible
    Explain(Explain),
    /// Run a pycsp3 script to its end, as Python would, and answer each of its solve() without Java
    Run {
        model: PathBuf,
        /// For the script
        #[arg(last = true)]
        arguments: Vec<String>,
    },
    /// Check a solution: an <instantiation>, a solver's output, JSON or CSV
    Verify { file: PathBuf, solution: PathBuf },
    /// Write XCSP 2.x as XCSP3
    Convert {
        file: PathBuf,
        /// [default: standard output]
        #[arg(long, short, value_name = "OUT")]
        output: Option<PathBuf>,
    },
    /// Write a random instance of one of the papers' classes
    Generate {
        #[command(subcommand)]
        class: Class,
        /// [default: standard output]
        #[arg(long, short, global = true, value_name = "OUT")]
        output: Option<PathBuf>,
    },
    /// Print a file as plain UTF-8 text, decompressed
    Cat { file: PathBuf },
    /// List the solvers and their --set keys
    Solvers,
    /// Print the JSON Schema of what --json prints
    Schema {
        /// That of the server's own commands and notifications instead
        #[arg(long)]
        editors: bool,
    },
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Check {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Leave out the treewidth, the bags and the clusters
    #[arg(long)]
    pub no_structure: bool,
    /// Also run the solver suite, for 10 seconds unless --time-limit says otherwise, and show the values or the conflict
    #[arg(long)]
    pub solve: bool,
}

#[derive(Args)]
pub struct Analyze {
    pub file: PathBuf,
    #[arg(long, value_name = "M", default_value = "best", value_parser = PossibleValuesParser::new(Method::NAMES))]
    pub method: String,
    /// Merge bags until no separator is larger
    #[arg(long, value_name = "N")]
    pub max_separator: Option<usize>,
    /// Write the decomposition in PACE's format
    #[arg(long, value_name = "OUT")]
    pub td: Option<PathBuf>,
    /// Write the structure view, a page that needs nothing else
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
    /// Add a table of all methods
    #[arg(long)]
    pub compare: bool,
    /// Stop at the first interval, which an editor shows at once
    #[arg(long, conflicts_with_all = ["html", "compare"])]
    pub first: bool,
    /// End the search for clusters at the first variable that yields none, as Epstein and Li do
    #[arg(long)]
    pub stop_at_first_failure: bool,
    /// Keep the members of a cluster that only loose constraints tie in
    #[arg(long)]
    pub no_trimming: bool,
    /// The steps spent on improving each cluster [default: 2000000]
    #[arg(long, value_name = "STEPS")]
    pub cluster_effort: Option<u32>,
}

#[derive(Args)]
pub struct Solve {
    pub file: PathBuf,
    /// `xcsp-ls solvers` lists them
    #[arg(long, value_name = "NAME", default_value = "auto")]
    pub solver: String,
    /// Pick the solver's variant; for the suite, write SOLVER.KEY=VALUE
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair)]
    pub set: Vec<(String, String)>,
    /// Hold a variable at a value
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    pub pin: Vec<(String, String)>,
    /// Print up to so many distinct solutions, the best ones if there is an objective
    #[arg(long, value_name = "N")]
    pub solutions: Option<usize>,
    /// With --solutions: ones that are far apart
    #[arg(long, requires = "solutions", conflicts_with_all = ["near", "check_tags"])]
    pub diverse: bool,
    /// Write the best solution as .csv, .json or .xml, and again whenever it improves
    #[arg(long, value_name = "OUT")]
    pub save: Option<PathBuf>,
    /// Go on from this solution. If it is partial or broken, it is a hint
    #[arg(long, value_name = "SOLUTION")]
    pub start: Option<PathBuf>,
    /// Change the fewest of this solution's values, and then optimise
    #[arg(long, value_name = "SOLUTION", conflicts_with_all = ["solutions", "check_tags"])]
    pub near: Option<PathBuf>,
    /// Let the constraints of a class, a tag or a line be broken, each for WEIGHT or 1
    #[arg(long, value_name = "WHAT[=WEIGHT]", conflicts_with = "check_tags")]
    pub soft: Vec<String>,
    /// For the Python module: solutions that differ only in variables of no constraint count as one
    #[arg(long, hide = true)]
    pub skip_unused: bool,
    /// For the Python module: stop at so many solutions, each better than the last
    #[arg(long, hide = true)]
    pub improvements: Option<usize>,
    /// For the Python module: bounds on the objective
    #[arg(long, hide = true)]
    pub lowest: Option<i64>,
    #[arg(long, hide = true)]
    pub highest: Option<i64>,
    /// Print the nogoods that the solver derived, structural ones with their separator
    #[arg(long)]
    pub nogoods: bool,
    /// Print the constraints, groups and variables on which the search failed most
    #[arg(long)]
    pub profile: bool,
    /// Solve again without what is tagged symmetry-breaking or redundant, and say whether the answer changes
    #[arg(long)]
    pub check_tags: bool,
    /// Then draw the solution: grids, schedules, packings and tours
    #[arg(long)]
    pub show: bool,
    /// Write the results page, which needs nothing else
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
}

#[derive(Args)]
pub struct Explain {
    pub file: PathBuf,
    /// Give a solution with this value, or the constraints that forbid it
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    pub why: Option<(String, String)>,
    /// Hold a variable at a value
    #[arg(long, value_name = "NAME=VALUE", value_parser = pair)]
    pub pin: Vec<(String, String)>,
    /// A solution that should be valid: show what rejects it, and the edits that accept it
    #[arg(long, value_name = "SOLUTION", conflicts_with_all = [
        "why", "pin", "why_not_better", "conflicts", "dead_values", "solver", "core", "repaired", "fixed",
    ])]
    pub example: Option<PathBuf>,
    /// For the Python module: stop at the steps
    #[arg(long, hide = true)]
    pub no_fixes: bool,
    /// Write the conflict as an XCSP3 instance
    #[arg(long, value_name = "OUT")]
    pub core: Option<PathBuf>,
    /// Write the file with the repair's constraints commented out
    #[arg(long, value_name = "OUT", conflicts_with_all = ["why", "pin", "brief"])]
    pub repaired: Option<PathBuf>,
    /// Write the file with the likeliest fix; for a pycsp3 model, with the likeliest change of its own file
    #[arg(long, value_name = "OUT", conflicts_with_all = ["why", "pin", "brief"])]
    pub fixed: Option<PathBuf>,
    /// Find the optimum, and explain what stops the objective from improving
    #[arg(long, conflicts_with_all = ["why", "brief", "dead_values", "conflicts", "core", "repaired"])]
    pub why_not_better: bool,
    /// Show up to so many different conflicts
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "why")]
    pub conflicts: usize,
    /// List the values that occur in no solution
    #[arg(long, conflicts_with = "why")]
    pub dead_values: bool,
    /// Start from this solver's own refutation, and show its nogoods
    #[arg(long, value_name = "NAME")]
    pub solver: Option<String>,
    /// Pick that solver's variant
    #[arg(long, value_name = "KEY=VALUE", value_parser = pair, requires = "solver")]
    pub set: Vec<(String, String)>,
    /// Stop at the minimal conflict: no parts, steps, fixes or repair
    #[arg(long)]
    pub brief: bool,
    /// Write the results page, with the conflict drawn on it
    #[arg(long, value_name = "OUT")]
    pub html: Option<PathBuf>,
}

fn seconds(text: &str) -> Result<std::time::Duration, String> {
    text.parse()
        .ok()
        .and_then(|count| std::time::Duration::try_from_secs_f64(count).ok())
        .ok_or_else(|| "it takes a number of seconds, such as 0.5".to_owned())
}

fn pair(text: &str) -> Result<(String, String), String> {
    text.split_once('=')
        .map(|(key, value)| (key.trim().to_owned(), value.trim().to_owned()))
        .ok_or_else(|| "it needs an `=`".to_owned())
}

fn external(text: &str) -> Result<External, String> {
    let (name, command) = pair(text)?;
    let words = serde_json::from_str(&command).map_err(|_| "the command is a JSON list of words")?;
    External::new(name, words, WorkingFolder::Current)
}
