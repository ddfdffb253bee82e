//! The list of `solve --solutions`.

use super::arguments::Solve;
use crate::budget::Budget;
use crate::limits;
use crate::model::Domain;
use crate::solvers::{self, ListEnd, Listing, Outcome, Solution};
use crate::tasks::{Notice, Results, Runner, Snapshot, Task, model_under};
use crate::text::counted;

/// If a limit cuts the list, `first` gets a remark.
pub fn list(snapshot: &Snapshot, first: &mut Results, command: &Solve, most: usize, budget: &Budget) -> Listing {
    let listing = if command.diverse || !first.levels.is_empty() {
        list_by_tasks(snapshot, first, command, most, budget)
    } else {
        walk(snapshot, first, command, most, budget)
    };
    let limit = match listing.end {
        _ if listing.solutions.is_empty() => return listing,
        ListEnd::Complete | ListEnd::Enough => return listing,
        ListEnd::TooLong => format!("the limit of {} in one list", counted(limits::LISTED_VALUES, "value")),
        ListEnd::OutOfBudget if budget.is_cancelled() => "the interrupt".to_owned(),
        ListEnd::OutOfBudget if budget.is_out_of_memory() => "the memory limit".to_owned(),
        ListEnd::OutOfBudget => "the time limit".to_owned(),
    };
    let count = counted(listing.solutions.len(), "solution");
    let outcome = first.outcome.get_or_insert_with(|| Outcome::unknown(&command.solver));
    outcome.remarks.push(format!("The list was cut short by {limit}, after {count}: there may be more."));
    listing
}

fn walk(snapshot: &Snapshot, first: &mut Results, command: &Solve, most: usize, budget: &Budget) -> Listing {
    let mut model = model_under(&snapshot.reading.model, &first.pins, &first.wishes);
    let outcome = first.outcome.get_or_insert_with(|| Outcome::unknown(&command.solver));
    if command.skip_unused
        && let Some(solution) = &outcome.solution
    {
        let is_used = model.used_variables();
        for unused in (0..is_used.len()).filter(|&variable| !is_used[variable]) {
            model.to_mut().variables[unused].domain = Domain::from_values([solution.values[unused]]);
        }
    }
    solvers::list(&model, outcome, most, &snapshot.settings.request(None, &snapshot.reading), budget)
}

/// With a search for each, since the walk knows only one objective.
fn list_by_tasks(snapshot: &Snapshot, first: &mut Results, command: &Solve, most: usize, budget: &Budget) -> Listing {
    let reading = &*snapshot.reading;
    let Some(solution) = first.solution().cloned() else {
        let is_refuted = first.outcome.as_ref().is_some_and(Outcome::is_refuted);
        return Listing {
            solutions: Vec::new(),
            end: if is_refuted { ListEnd::Complete } else { ListEnd::OutOfBudget },
        };
    };
    let run = |task, results| {
        let request = snapshot.settings.request(None, reading);
        Runner { reading, request, budget, results, publish: &|_| {}, progress: &|_| {} }.run(task).unwrap_or_default()
    };
    let (mut solutions, mut is_complete) = (vec![solution], false);
    let room = most.min(limits::LISTED_VALUES / reading.model.variables.len().max(1));
    if command.diverse {
        let last = run(Task::Alternatives(room), first.clone());
        let objective = |values: &[_]| reading.model.objective.as_ref()?.value(values);
        let others = last.earlier_solutions.iter().skip(1);
        solutions.extend(others.map(|values| Solution { objective: objective(values), values: values.clone() }));
        is_complete = matches!(last.notice, Some(Notice::Alternatives { is_complete: true, .. }));
        let sentence = last.headline(reading, Task::Alternatives(room));
        if let Some(outcome) = &mut first.outcome {
            outcome.remarks.push(format!("{sentence}."));
        }
    } else {
        let mut last = first.clone();
        while solutions.len() < room && !budget.is_spent() {
            last = run(Task::NextSolution, last);
            is_complete = matches!(last.notice, Some(Notice::LastSolution { .. }));
            let (Some(Notice::Solution { .. }), Some(next)) = (&last.notice, last.solution()) else { break };
            solutions.push(next.clone());
        }
    }
    let end = match solutions.len() {
        _ if is_complete => ListEnd::Complete,
        count if count >= most => ListEnd::Enough,
        count if count >= room => ListEnd::TooLong,
        _ => ListEnd::OutOfBudget,
    };
    Listing { solutions, end }
}
