//! What another solver's output comes to.

use itertools::Itertools;

use super::process::Transcript;
use crate::model::{Model, Value};
use crate::reader::Reading;
use crate::solvers::contract::{Outcome, Solution, Status};
use crate::text::{Source, shortened};
use crate::writer::legal_names;

/// Besides 0, solvers exit with these for satisfiable, unsatisfiable and optimal.
const VERDICT_CODES: [i32; 3] = [10, 20, 30];
const MOST_LINE_CHARACTERS: usize = 160;

/// `instance` is the text that the solver was given.
pub fn understand(name: &str, transcript: &Transcript, model: &Model, instance: String) -> Outcome {
    let mut outcome = Outcome::unknown(name);
    if let Err(fault) = read_verdict(transcript, model, instance, &mut outcome) {
        outcome.remarks.push(format!("{name} {fault}."));
    }
    if matches!(outcome.status, Status::Unsat | Status::Optimal) {
        outcome.is_unchecked = true;
        outcome.remarks.push(format!("The proof of {name} was not checked."));
    }
    if let Some(status) = transcript.exit_status
        && !status.success()
        && !status.code().is_some_and(|code| VERDICT_CODES.contains(&code))
    {
        outcome.remarks.push(format!("{name} failed ({status})."));
    }
    if !transcript.errors.trim().is_empty() {
        tracing::warn!("{name} wrote on standard error:\n{}", transcript.errors);
    }
    // cosoco writes its statistics there, as comment lines.
    let is_complaint = |line: &&str| !matches!(line.split_whitespace().next(), None | Some("c"));
    let complaints = transcript.errors.lines().filter(is_complaint).join("\n");
    if !complaints.is_empty() {
        outcome.remarks.push(format!("{name} wrote on standard error: {}", excerpt(&complaints)));
    }
    outcome
}

fn read_verdict(transcript: &Transcript, model: &Model, instance: String, outcome: &mut Outcome) -> Result<(), String> {
    let output = &transcript.output;
    let verdict = output.lines().rev().find_map(|line| line.trim().strip_prefix("s ")).map(str::trim);
    // A solver that was stopped may have been cut off in the middle of its next solution.
    let solutions = match output.rfind("</instantiation>") {
        Some(start) => &output[..start + "</instantiation>".len()],
        None => output,
    };
    if !solutions.contains("<instantiation") {
        match verdict {
            Some("UNSATISFIABLE") => outcome.status = Status::Unsat,
            Some("UNSUPPORTED") => {
                outcome.status = Status::Unsupported;
                return Err("says that it does not support this instance".to_owned());
            }
            Some("UNKNOWN") => {}
            Some(other) => return Err(format!("says {}, with no solution to check", shortened(other, 40))),
            None if transcript.exit_status.is_none() => return Err("was stopped before it gave a verdict".to_owned()),
            None if output.trim().is_empty() => return Err("gave no verdict".to_owned()),
            None => return Err(format!("gave no verdict, and printed: {}", excerpt(output))),
        }
        return Ok(());
    }
    let values = match read_values(solutions, model, instance) {
        Ok(values) => values,
        Err(_) if verdict == Some("UNSATISFIABLE") => {
            outcome.status = Status::Unsat;
            return Ok(());
        }
        Err(fault) => return Err(fault),
    };
    let objective = model.objective.as_ref().and_then(|objective| objective.value(&values));
    let is_last = !output[solutions.len()..].contains("<instantiation");
    let is_optimal = objective.is_some() && is_last && verdict == Some("OPTIMUM FOUND");
    outcome.status = if is_optimal { Status::Optimal } else { Status::Sat };
    outcome.solution = Some(Solution { values, objective });
    Ok(())
}

/// The last solution in `output`, once the model has checked it.
fn read_values(output: &str, model: &Model, instance: String) -> Result<Vec<Value>, String> {
    let written = Reading::new(Source::new(instance), None);
    let assignment = written
        .read_solver_output(output)
        .map_err(|fault| format!("printed a solution that cannot be read: {fault}"))?;
    let value = |(name, id): (String, _)| {
        let twin = *written.declarations.resolve(&name)?.first()?;
        let Some(value) = assignment[twin.index()] else { return model.variable(id).domain.nth(0) };
        match written.model.symbol(twin, value) {
            Some(symbol) => Some(model.symbols.iter().position(|known| known == symbol)? as Value),
            None => Some(value),
        }
    };
    let values: Option<Vec<_>> = legal_names(model).into_iter().zip(model.variable_ids()).map(value).collect();
    values
        .filter(|values| model.is_solution(values))
        .ok_or_else(|| "printed a wrong solution, which was discarded".to_owned())
}

/// Both ends, since Java gives the cause of a crash first and Python gives it last.
fn excerpt(text: &str) -> String {
    const LINES_AT_EACH_END: usize = 2;
    let mut lines = text.lines().filter(|line| !line.trim().is_empty()).collect_vec();
    if lines.len() > 2 * LINES_AT_EACH_END + 1 {
        lines.splice(LINES_AT_EACH_END..lines.len() - LINES_AT_EACH_END, ["…"]);
    }
    lines.iter().map(|line| shortened(line, MOST_LINE_CHARACTERS)).join(" | ")
}
