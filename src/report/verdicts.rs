//! Results as sentences and tables.

use itertools::Itertools;

use super::aims::levels_text;
use super::labels::{Place, fact};
use super::markdown::table;
use crate::explain::{Explanation, Pin, pinned_fact};
use crate::model::{Domain, Model};
use crate::reader::Reading;
use crate::solvers::{Outcome, START, Statistics, Status};
use crate::tasks::{Notice, Question, Results, Source, Task};
use crate::text::{counted, listed, magnitude};

pub fn suite_table(outcome: &Outcome) -> String {
    table(&suite_rows(outcome))
}

/// A heading, and a row for each solver. Empty unless it is the suite's outcome.
pub fn suite_rows(outcome: &Outcome) -> Vec<Vec<String>> {
    if outcome.runs.is_empty() {
        return Vec::new();
    }
    let row = |run: &Outcome| {
        let Statistics { nodes, backtracks, nogoods, seconds } = run.statistics;
        let objective = run
            .solution
            .as_ref()
            .and_then(|solution| solution.objective)
            .map_or(String::new(), |value| format!(" at {value}"));
        let counts = [nodes, backtracks, nogoods].map(|count| count.to_string());
        [run.solver.clone(), format!("{}{objective}", run.status.name()), format!("{seconds:.3} s")]
            .into_iter()
            .chain(counts)
            .collect()
    };
    let heading = ["solver", "verdict", "time", "nodes", "backtracks", "nogoods"].map(String::from).to_vec();
    [heading].into_iter().chain(outcome.runs.iter().map(row)).collect()
}

/// What the suite's members have to say, each thing once.
pub fn suite_remarks(outcome: &Outcome) -> Vec<String> {
    let all = outcome.runs.iter().flat_map(|run| &run.remarks).unique();
    let line = |remark: &String| {
        let speakers = outcome.runs.iter().filter(|run| run.remarks.contains(remark));
        format!("{}: {remark}", speakers.map(|run| &run.solver).join(", "))
    };
    all.map(line).collect()
}

/// " with x = 2 pinned", or nothing.
pub(super) fn pins_text(model: &Model, pins: &[Pin]) -> String {
    let facts = listed(pins.iter().map(|pin| fact(model, &pinned_fact(pin))), 4);
    if pins.is_empty() { facts } else { format!(" with {facts} pinned") }
}

impl Question {
    pub fn answer(&self, reading: &Reading) -> String {
        let subject = fact(&reading.model, &pinned_fact(&self.pin));
        match (
            self.outcome.status,
            self.outcome.solution.as_ref().and_then(|solution| solution.objective),
            &self.explanation,
        ) {
            _ if !reading.model.variable(self.pin.0).domain.contains(self.pin.1) => {
                format!("{subject} is outside its domain")
            }
            (Status::Sat | Status::Optimal, ..) if !self.levels.is_empty() => {
                format!("{subject} is possible, with {}", levels_text(&self.levels, true))
            }
            (Status::Optimal, Some(best), _) => {
                format!("{subject} is possible, and the best objective with it is {best}")
            }
            (Status::Sat, Some(best), _) => {
                format!("{subject} is possible; the best objective found with it is {best}")
            }
            (Status::Sat, ..) => format!("{subject} is possible: there is a solution with it"),
            (Status::Unsat, _, Some(explanation)) if !explanation.pins.contains(&self.pin) => {
                format!("{subject} is impossible, like every value: {}", explanation.summary(reading))
            }
            (Status::Unsat, _, Some(Explanation { conflict, pins, .. })) => {
                let others = pins.iter().copied().filter(|&pin| pin != self.pin).collect_vec();
                let because = match (&conflict.constraints[..], conflict.is_minimal) {
                    ([], _) => String::new(),
                    (&[only], _) => format!(": {} rules it out", Place::of(reading, only)),
                    (all, true) => format!(": {} constraints rule it out, and each is needed", all.len()),
                    (all, false) => format!(": {} constraints rule it out, though fewer may do", all.len()),
                };
                format!("{subject} is impossible{}{because}", pins_text(&reading.model, &others))
            }
            _ => format!("Whether {subject} is possible was not decided"),
        }
    }
}

impl Results {
    /// One sentence on the last run.
    pub fn verdict(&self, reading: &Reading) -> String {
        let Some(outcome) = &self.outcome else { return String::new() };
        let objective = outcome.solution.as_ref().and_then(|solution| solution.objective);
        let mut pins = pins_text(&reading.model, self.explanation.as_ref().map_or(&self.pins, |known| &known.pins));
        if outcome.solution.is_none() && !self.wishes.is_empty() {
            pins += ", even without the wishes";
        }
        let own_run = outcome.runs.iter().find(|run| run.solver == outcome.solver).unwrap_or(outcome);
        let by = if self.source == Source::File {
            "(written in the file)".to_owned()
        } else if outcome.solver == START {
            "(from an earlier solution)".to_owned()
        } else {
            format!("({}, {:.2} s)", outcome.solver, own_run.statistics.seconds)
        };
        let bound = outcome.bound_and_gap().map_or(String::new(), |bound| format!(", {bound}"));
        let verdict = match (outcome.status, objective) {
            _ if self.aims_text(true).is_some() => format!("{} {by}", self.bare_verdict(reading)),
            (Status::Sat, Some(best)) if self.is_running => return format!("Best so far{pins}: {best}{bound}"),
            (Status::Unknown, _) if self.is_running => return format!("No solution yet{pins}{bound}"),
            (Status::Optimal, Some(best)) if outcome.is_unchecked => format!("Said to be optimal{pins} at {best} {by}"),
            (Status::Optimal, Some(best)) => format!("Optimal{pins} at {best} {by}"),
            (Status::Sat, Some(own)) if let Some(optimum) = self.optimum => {
                format!("Satisfiable{pins}, at {own}; the optimum is {optimum} {by}")
            }
            (Status::Sat, Some(best)) => format!("Satisfiable{pins}, at {best}{bound}; not proved optimal {by}"),
            (Status::Sat | Status::Optimal, _) => format!("Satisfiable{pins} {by}"),
            (Status::Unsat, _) if outcome.is_unchecked && self.explanation.is_none() => {
                format!("Said to be unsatisfiable{pins} {by}")
            }
            (Status::Unsat, _) => format!(
                "Unsatisfiable{pins} {by}{}",
                self.explanation.as_ref().map_or(String::new(), |e| format!(": {}", e.summary(reading)))
            ),
            (Status::Unsupported, _) if reading.model.is_fully_read() => format!("No verdict {by}"),
            (Status::Unsupported, _) => {
                format!("No verdict {by}: part of the instance is unsupported, and the rest was not refuted")
            }
            (Status::Unknown, _) if !outcome.remarks.is_empty() => format!("No verdict {by}"),
            (Status::Unknown, _) => format!("No verdict {by}: the search was stopped, or ran out of time"),
        };
        [verdict]
            .into_iter()
            .chain(outcome.remarks.iter().map(|remark| remark.trim_end_matches('.').to_owned()))
            .join(". ")
    }

    /// Without the solver and its remarks. Empty if its one objective says all.
    pub fn bare_verdict(&self, reading: &Reading) -> String {
        let Some((kind, reached)) = self.aims_text(true) else { return String::new() };
        format!(
            "{kind}{}{}{reached}",
            pins_text(&reading.model, &self.pins),
            if reached.is_empty() { "" } else { ": " }
        )
    }

    /// "best 778, bound 760, gap 2.3%", on an optimisation instance.
    pub fn standing(&self) -> Option<String> {
        if let Some((_, reached)) = self.aims_text(false) {
            return Some(reached).filter(|reached| !reached.is_empty());
        }
        let outcome = self.outcome.as_ref()?;
        let noun = if self.earlier_solutions.is_empty() { "best" } else { "objective" };
        match (outcome.objective(), outcome.bound_and_gap()) {
            (Some(best), _) if outcome.status == Status::Optimal => Some(format!("objective {best}")),
            (Some(best), Some(bound)) => Some(format!("{noun} {best}, {bound}")),
            (Some(best), None) => Some(format!("{noun} {best}")),
            (None, bound) => bound,
        }
    }

    /// The verdict in a few words, for a lens.
    pub fn short_verdict(&self) -> Option<String> {
        let outcome = self.outcome.as_ref()?;
        let aims = self.aims_text(false);
        let word = match outcome.status {
            _ if aims.is_some() && self.source.is_front() => &format!("Front of {}", self.front().len()),
            _ if let Some((kind, _)) = &aims => kind,
            Status::Unsat if outcome.is_unchecked && self.explanation.is_none() => "Said to be unsatisfiable",
            Status::Unsat if self.pins.is_empty() => "Unsatisfiable",
            Status::Unsat => "Unsatisfiable with the pins",
            Status::Optimal if outcome.is_unchecked => "Said to be optimal",
            Status::Optimal if self.pins.is_empty() => "Optimal",
            Status::Optimal => "Optimal with the pins",
            Status::Sat => "Satisfiable",
            Status::Unknown if self.is_running => "No solution yet",
            Status::Unknown | Status::Unsupported => "No verdict",
        };
        Some(self.standing().map_or(word.to_owned(), |standing| format!("{word}: {standing}")))
    }

    pub(super) fn bound_text(&self, reading: &Reading) -> Option<String> {
        let bound = self.bound.as_ref()?;
        Some(format!("Nothing beats {}: {}", bound.optimum?, bound.summary(reading)))
    }

    fn example_text(&self, reading: &Reading) -> Option<String> {
        self.example.as_ref()?.example_verdict(reading)
    }

    /// For a request that found no `remedy`.
    pub fn why_nothing_mends(&self, reading: &Reading, remedy: &str) -> String {
        match self.shown_explanation() {
            _ if !reading.model.is_fully_read() => {
                format!("No {remedy} can be proved while part of the instance is unsupported")
            }
            Some(_) if !self.wishes.is_empty() => "Some rules are only wishes: make them rules again first".to_owned(),
            Some(explanation) if !explanation.pins.is_empty() => {
                "The conflict needs pins: remove them first".to_owned()
            }
            Some(explanation) if explanation.is_unfinished() => format!("No {remedy} was proved in time"),
            Some(_) => format!("No {remedy} was found that does it"),
            None if self.solution().is_some() => "There is nothing to mend: the instance has a solution".to_owned(),
            None => "There is no conflict to mend yet: time ran out before the instance was decided".to_owned(),
        }
    }

    /// What qualifies every claim about all solutions.
    pub(super) fn pins_text(&self, model: &Model) -> String {
        pins_text(model, &self.pins) + if self.wishes.is_empty() { "" } else { ", the wishes aside" }
    }

    pub fn count_text(&self, model: &Model) -> Option<String> {
        let count = self.count.as_ref()?;
        let digits = count.solutions.to_string();
        let qualifier = match (count.exact, digits.len() > 15) {
            (false, _) if digits == "0" => return Some("The solutions could not be counted".to_owned()),
            (false, _) => "At least ",
            (true, true) => "About ",
            (true, false) => "Exactly ",
        };
        let noun = if digits == "1" { "solution" } else { "solutions" };
        Some(format!("{qualifier}{} {noun}{}", magnitude(&digits), self.pins_text(model)))
    }

    fn notice_text(&self, model: &Model) -> Option<String> {
        Some(match self.notice.as_ref()? {
            Notice::NoObjective => "This instance has no objective".to_owned(),
            Notice::InexplicableObjective => "The bound on this kind of objective cannot be explained".to_owned(),
            Notice::UnexplainedOptimum(optimum) => {
                format!("The optimum is {optimum}, but time ran out before that was explained")
            }
            Notice::Solution { number, objective: None } => format!("Solution {number}"),
            Notice::Solution { number, objective: Some(objective) } => format!("Solution {number}, at {objective}"),
            Notice::LastSolution { count } => {
                format!("There is no other solution{}: {count} in all", self.pins_text(model))
            }
            Notice::SaidToBeLastSolution { solver } => {
                format!("{solver} says that there is no other solution; its proof was not checked")
            }
            Notice::NoSolutionInTime => "No other solution was found in time".to_owned(),
            Notice::LastConflict { count } => format!("There is no other minimal conflict: {count} in all"),
            Notice::NoConflictInTime => "No other conflict was found in time".to_owned(),
            Notice::Alternatives { count: 1, is_complete: true, .. } => "There is no other solution".to_owned(),
            Notice::Alternatives { count: 1, .. } => "No other solution was found".to_owned(),
            Notice::Alternatives { count, least_distance, is_complete } => {
                let rest = if *is_complete { ", and there is no other" } else { "" };
                format!(
                    "{count} solutions, any two of which differ in {} or more{rest}",
                    counted(least_distance, "variable")
                )
            }
            Notice::Recalled | Notice::LostTerms { .. } => return None,
        })
    }

    /// It comes after the answer.
    pub fn afterword(&self) -> Option<String> {
        match self.notice.as_ref()? {
            Notice::Recalled => Some("Kept from an earlier search, and checked against the model".to_owned()),
            Notice::LostTerms { pins, wishes } => {
                let all =
                    [(pins, "pinned value"), (wishes, "wished constraint")].into_iter().filter(|lost| *lost.0 > 0);
                Some(format!(
                    "An edit has changed or removed {}",
                    listed(all.map(|(count, noun)| counted(count, noun)), 2)
                ))
            }
            _ => None,
        }
    }

    /// What to tell the user when a request ends.
    pub fn headline(&self, reading: &Reading, task: Task) -> String {
        match (task, self.notice_text(&reading.model), &self.question, &self.values) {
            (_, Some(notice), ..) => notice,
            (_, _, Some(question), _) => question.answer(reading),
            (Task::Example, ..) => self.example_text(reading).unwrap_or_else(|| self.verdict(reading)),
            (Task::WhyNotBetter, ..) => self.bound_text(reading).unwrap_or_else(|| self.verdict(reading)),
            (Task::CheckTags, ..) if let Some(check) = &self.tag_check => check.sentence(reading),
            (Task::Count, ..) => self.count_text(&reading.model).unwrap_or_default(),
            (Task::PossibleValues, _, _, Some(report)) => {
                let dead = counted(report.dead.iter().map(Domain::size).fold(0, u64::saturating_add), "value");
                format!(
                    "{dead} in no solution{}{}",
                    self.pins_text(&reading.model),
                    if report.is_complete {
                        "; each of the others is in one"
                    } else {
                        " so far; the search ended before all values were tried"
                    }
                )
            }
            _ => [self.verdict(reading)].into_iter().chain(self.afterword()).join(". "),
        }
    }

    /// All that is known, the answer to the last request first.
    pub fn sentences(&self, reading: &Reading) -> Vec<String> {
        let answer = self.question.as_ref().map(|question| question.answer(reading));
        let verdict = match &self.outcome {
            Some(_) => Some(self.verdict(reading)),
            None if self.is_outdated || self.is_running || self.pins.is_empty() => None,
            None => Some(format!("Not solved yet{}", pins_text(&reading.model, &self.pins))),
        };
        let all = [
            self.notice_text(&reading.model),
            self.example_text(reading),
            answer,
            self.bound_text(reading),
            verdict,
            self.count_text(&reading.model),
            self.tag_check.as_ref().map(|check| check.sentence(reading)),
            self.afterword(),
        ];
        let mut all = all.into_iter().flatten().collect_vec();
        if !all.is_empty() {
            all.extend(reading.stop_remark());
        }
        all
    }
}
