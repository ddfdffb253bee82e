//! The user's own solvers: any program that reads XCSP3 and prints the competition's `s` and `v` lines.

use std::io::{self, Read, Write};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use process_wrap::std::CommandWrap;
use serde::Deserialize;

use super::{Observer, Outcome, Progress, Solution, Statistics, Status};
use crate::budget::Budget;
use crate::model::Model;
use crate::reader::Reading;
use crate::text::{Source, shortened};
use crate::writer::{Remarks, legal_names, write_instance};

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
pub struct External {
    pub name: String,
    /// The program and its arguments; no shell sees them. `{file}` is the instance, which otherwise comes last,
    /// and `{seconds}` the time limit.
    pub command: Vec<String>,
}

const POLL_INTERVAL: Duration = Duration::from_millis(5);
/// Solvers print their best solution when they are asked to stop, which takes them a moment.
const GRACE: Duration = Duration::from_millis(300);
const MOST_OUTPUT_BYTES: u64 = 256 << 20;

impl External {
    /// Its solution is checked like ours. Its proofs cannot be, so they carry its name.
    pub fn run(&self, model: &Model, budget: &Budget, observer: Observer) -> Outcome {
        let (started, mut outcome) = (Instant::now(), Outcome::unknown(&self.name));
        if !model.is_fully_read() {
            return Outcome { status: Status::Unsupported, ..outcome };
        }
        observer(Progress::Searching { solver: &self.name, statistics: Statistics::default() });
        let instance = write_instance(model, &Remarks::default());
        let understood = match self.output(&instance, budget) {
            Ok(output) => understand(&output, model, instance, &mut outcome),
            Err(error) => Err(format!("could not be run: {error}")),
        };
        outcome.remarks.extend(understood.err().map(|fault| format!("{} {fault}.", self.name)));
        outcome.statistics.seconds = started.elapsed().as_secs_f64();
        outcome
    }

    fn output(&self, instance: &str, budget: &Budget) -> io::Result<String> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("instance.xml");
        std::fs::File::create(&path)?.write_all(instance.as_bytes())?;
        let (program, arguments) =
            self.command.split_first().ok_or_else(|| io::Error::other("its command is empty"))?;
        let seconds = budget.remaining().map_or(1_000_000, |time| time.as_secs().clamp(1, 1_000_000)).to_string();
        let mut command = Command::new(program);
        command.args(
            arguments.iter().map(|word| word.replace("{seconds}", &seconds).replace("{file}", &path.to_string_lossy())),
        );
        command.args(Some(&path).filter(|_| !arguments.iter().any(|word| word.contains("{file}"))));
        // A file takes any amount of output with no reader, and no grandchild can keep it open against us.
        let output_path = folder.path().join("output.txt");
        command.stdin(Stdio::null()).stdout(std::fs::File::create(&output_path)?).stderr(Stdio::null());
        let mut command = CommandWrap::from(command);
        #[cfg(unix)]
        command.wrap(process_wrap::std::ProcessGroup::leader());
        #[cfg(windows)]
        command.wrap(process_wrap::std::JobObject);
        let mut child = command.spawn()?;
        let mut wait_while = |is_patient: &dyn Fn() -> bool| {
            while matches!(child.try_wait(), Ok(None)) && is_patient() {
                std::thread::sleep(POLL_INTERVAL);
            }
            #[cfg(unix)]
            drop(child.signal(15));
        };
        wait_while(&|| {
            !budget.is_spent() && std::fs::metadata(&output_path).is_ok_and(|file| file.len() < MOST_OUTPUT_BYTES)
        });
        let asked = Instant::now();
        wait_while(&|| asked.elapsed() < GRACE && !budget.is_cancelled());
        drop(child.kill());
        let mut bytes = Vec::new();
        std::fs::File::open(&output_path)?.take(MOST_OUTPUT_BYTES).read_to_end(&mut bytes)?;
        Ok(anstream::adapter::strip_str(&String::from_utf8_lossy(&bytes)).to_string())
    }
}

fn understand(output: &str, model: &Model, instance: String, outcome: &mut Outcome) -> Result<(), String> {
    let verdict = output.lines().rev().find_map(|line| line.trim().strip_prefix("s ")).map(str::trim);
    if verdict == Some("UNSATISFIABLE") {
        outcome.status = Status::Unsat;
        return Ok(());
    }
    if !output.contains("<instantiation") {
        return match verdict {
            Some("UNKNOWN") => Ok(()),
            Some(other) => Err(format!("says {}, with no solution to check", shortened(other, 40))),
            None => Err("gave no verdict".to_owned()),
        };
    }
    let written = Reading::new(Source::new(instance), None);
    let assignment =
        written.read_solution(output).map_err(|fault| format!("printed a solution that cannot be read: {fault}"))?;
    let value = |(name, id): (String, _)| {
        let twin = *written.declarations.resolve(&name)?.first()?;
        let Some(value) = assignment[twin.index()] else { return model.variable(id).domain.nth(0) };
        written
            .model
            .symbol(twin, value)
            .map_or(Some(value), |symbol| Some(model.symbols.iter().position(|known| known == symbol)? as _))
    };
    let values: Option<Vec<_>> = legal_names(model).into_iter().zip(model.variable_ids()).map(value).collect();
    let values =
        values.filter(|values| model.is_solution(values)).ok_or("printed a wrong solution, which was discarded")?;
    let objective = model.objective.as_ref().and_then(|objective| objective.value(&values));
    outcome.status =
        if objective.is_some() && verdict == Some("OPTIMUM FOUND") { Status::Optimal } else { Status::Sat };
    outcome.solution = Some(Solution { values, objective });
    Ok(())
}
