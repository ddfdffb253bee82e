//! The command line, over the same `tasks` and `report` as the server.

mod analyze;
mod arguments;
mod check;
mod classes;
mod context;
mod excerpts;
mod explain;
mod generate;
mod input;
mod keeping;
mod listing;
mod output;
mod overrun;
mod pycsp3;
mod schema;
mod show;
mod signals;
mod solve;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::budget::Budget;
use arguments::{Arguments, Command};
use context::Context;

/// The exit status. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Done,
    /// The input has errors, or a solution is wrong.
    Faulty,
    /// Bad usage, or a file that cannot be read or written.
    Unusable,
}

/// `Err` ends a command early, once the reason has been printed.
type Finished = Result<Exit, Exit>;

/// With one of these, CaDiCaL overwrites the file that it names, and aborts the process at its second use.
const CADICAL_TRACES: [&str; 2] = ["CADICAL_LIDRUP_TRACE", "CADICALLIDRUPTRACE"];

/// Runs `xcsp-ls` with the arguments of the process.
pub fn run() -> ExitCode {
    let (words, model_arguments) = pycsp3::split_arguments(std::env::args_os().collect());
    let mut arguments = Arguments::parse_from(words);
    arguments.options.model_arguments = model_arguments;
    if CADICAL_TRACES.iter().any(|name| std::env::var_os(name).is_some()) {
        return run_again_without_traces().unwrap_or_else(|error| ExitCode::from(output::refuse(error) as u8));
    }
    signals::keep_ignoring_hangups();
    // The main thread's stack is too small, on some systems, for the deepest expression that is allowed.
    let worker = std::thread::Builder::new()
        .stack_size(crate::solvers::STACK_BYTES)
        .spawn(|| dispatch(arguments).unwrap_or_else(|exit| exit));
    ExitCode::from(
        worker.ok().and_then(|worker| worker.join().ok()).map_or(101, |exit| output::final_status(exit) as u8),
    )
}

/// No option turns those traces off, and safe code cannot change its own environment.
fn run_again_without_traces() -> std::io::Result<ExitCode> {
    let mut command = std::process::Command::new(std::env::current_exe()?);
    command.args(std::env::args_os().skip(1));
    for name in CADICAL_TRACES {
        command.env_remove(name);
    }
    #[cfg(unix)]
    return Err(std::os::unix::process::CommandExt::exec(&mut command));
    #[cfg(not(unix))]
    return Ok(ExitCode::from(command.status()?.code().unwrap_or(101) as u8));
}

fn dispatch(Arguments { command, options, client_process_id, .. }: Arguments) -> Finished {
    let Some(command) = command else {
        let was_shut_down = crate::lsp::serve(&Budget::unlimited(), client_process_id).map_err(output::refuse)?;
        return Ok(if was_shut_down { Exit::Done } else { Exit::Faulty });
    };
    let context = Context::new(options);
    match command {
        Command::Check(command) => check::check(&context, &command),
        Command::Analyze(command) => analyze::analyze(&context, &command),
        Command::Solve(command) => solve::solve(&context, &command),
        Command::Count { file } => solve::count(&context, &file),
        Command::Explain(command) => explain::explain(&context, &command),
        Command::Run { model, arguments } => pycsp3::run_script(&context, &model, arguments),
        Command::Verify { file, solution } => check::verify(&context, &file, &solution),
        Command::Convert { file, output } => generate::convert(&context, &file, output.as_deref()),
        Command::Generate { class, output } => generate::generate(&context, class, output.as_deref()),
        Command::Cat { file } => {
            output::write_file(Path::new("-"), context.finished_input(&file)?.text(), None).map(|()| Exit::Done)
        }
        Command::Solvers => Ok(solve::list(&context)),
        Command::Schema { editors } => {
            output::print_raw(&format!("{:#}\n", if editors { schema::of_editors() } else { schema::of_commands() }));
            Ok(Exit::Done)
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "xcsp-ls", &mut script);
            output::print_raw(&String::from_utf8_lossy(&script));
            Ok(Exit::Done)
        }
    }
}
