//! Penalties, changes, several objectives and fronts, in words.

use itertools::Itertools;

use crate::solvers::Status;
use crate::tasks::{Aim, Answer, Level, Results, Source};
use crate::text::counted;

fn objectives(levels: &[Level]) -> Vec<&Level> {
    levels.iter().filter(|level| matches!(level.aim, Aim::Objective(_))).collect()
}

/// "penalty 2, 7 changes, objective 790". With `says_proofs`, each that is not proved says so.
pub fn levels_text(levels: &[Level], says_proofs: bool) -> String {
    let noted = |text: String, is_proved: bool, proved: &str, open: &str| match (says_proofs, is_proved) {
        (false, _) => text,
        (true, true) => text + proved,
        (true, false) => text + open,
    };
    let mut parts = Vec::new();
    for &Level { aim, value, is_proved } in levels {
        match aim {
            Aim::Penalty if value == 0 => parts.push("no wish broken".to_owned()),
            Aim::Penalty => parts.push(noted(format!("penalty {value}"), is_proved, " (the least)", " (less may do)")),
            Aim::Changes if value == 0 => parts.push("no change".to_owned()),
            Aim::Changes => parts.push(noted(counted(value, "change"), is_proved, " (the fewest)", " (fewer may do)")),
            Aim::Distance | Aim::Objective(_) => {}
        }
    }
    let own = objectives(levels);
    if let Some(last) = own.last() {
        let noun = if own.len() == 1 { "objective" } else { "objectives" };
        let text = format!("{noun} {}", own.iter().map(|level| level.value).join(", "));
        let proved = if parts.is_empty() { "" } else { " (the best with that)" };
        parts.push(noted(text, last.is_proved, proved, " (not proved the best)"));
    }
    parts.join(", ")
}

impl Answer {
    /// For a list of them: "3: nearest, 7 changes, 1 pin".
    pub fn label(&self) -> String {
        let (outcome, levels) = (&self.ranked.outcome, &self.ranked.levels);
        let source = match self.source {
            Source::Solve if outcome.is_proved_optimal() => "optimal",
            Source::Solve => "solved",
            Source::Nearest => "nearest",
            Source::Next => "next",
            Source::Alternative => "alternative",
            Source::Front | Source::CompleteFront => "front",
            Source::File => "written in the file",
        };
        let mut parts = vec![source.to_owned(), levels_text(levels, false)];
        if levels.is_empty() {
            parts.extend(outcome.objective().map(|value| format!("objective {value}")));
        }
        if !self.pins.is_empty() {
            parts.push(counted(self.pins.len(), "pin"));
        }
        format!("{}: {}", self.number, parts.iter().filter(|part| !part.is_empty()).join(", "))
    }
}

impl Results {
    /// As the command line reports it: optimal when all that was asked for is proved.
    pub fn reported_status(&self) -> Option<Status> {
        let (outcome, levels) = match &self.question {
            Some(question) => (&question.outcome, &question.levels),
            None => (self.outcome.as_ref()?, &self.levels),
        };
        Some(match self.source {
            _ if outcome.solution.is_none() || levels.is_empty() => outcome.status,
            Source::CompleteFront => Status::Optimal,
            Source::Front => Status::Sat,
            _ if levels.iter().all(|level| level.is_proved) => Status::Optimal,
            _ => Status::Sat,
        })
    }

    /// What kind of answer it is, and what it has reached. `None` if its one objective says all.
    pub(super) fn aims_text(&self, says_proofs: bool) -> Option<(String, String)> {
        if self.levels.is_empty() || self.outcome.as_ref()?.solution.is_none() {
            return None;
        }
        let size = || counted(self.front().len(), "point");
        let kind = match self.source {
            Source::CompleteFront => format!("The whole front has {}; this one", size()),
            Source::Front if self.is_running => format!("The front has {} so far; this one", size()),
            Source::Front => format!("The front is not proved whole, with {}; this one", size()),
            _ if self.is_running => "Best so far".to_owned(),
            Source::Nearest => "Nearest solution".to_owned(),
            Source::Alternative => "An alternative".to_owned(),
            Source::Next => "Another solution".to_owned(),
            _ if self.reported_status() == Some(Status::Optimal) => "Optimal".to_owned(),
            _ => "Best found".to_owned(),
        };
        let has_proofs = says_proofs && !self.is_running && matches!(self.source, Source::Solve | Source::Nearest);
        Some((kind, levels_text(&self.levels, has_proofs)))
    }
}
