//! The constraints that are tagged as mere help for a solver, and whether they are.

use itertools::Itertools;
use schemars::JsonSchema;
use serde::Serialize;

use super::labels::Place;
use crate::explain::Tagged;
use crate::model::Value;
use crate::reader::{Reading, Whereabouts};
use crate::solvers::Status;
use crate::tasks::tags::{self, Answer};
use crate::text::{Code, Diagnostic, listed};

#[derive(Serialize, JsonSchema)]
pub struct TagCheck {
    /// Null if that was not decided.
    changes_answer: Option<bool>,
    text: String,
    /// What is tagged, with its tag as the label. If the answer changes, only what rules out the better one.
    places: Vec<Place>,
    /// The best that was found without it.
    objective_without: Option<Value>,
}

impl TagCheck {
    pub fn new(reading: &Reading, check: &tags::TagCheck) -> Self {
        let place = |&(passage, tag): &Tagged| Place::at(tag.to_owned(), reading.constraint_whereabouts(passage.first));
        Self {
            changes_answer: check.changes_answer,
            text: check.sentence(reading),
            places: check.tagged.iter().map(place).collect(),
            objective_without: check.without.1,
        }
    }
}

/// "what is tagged symmetry-breaking (line 12)".
pub(super) fn tagged_text(reading: &Reading, tagged: &[Tagged]) -> String {
    let tags = listed(tagged.iter().map(|own| own.1).unique(), 2);
    let lines = Whereabouts::lines_of(tagged.iter().map(|own| reading.constraint_whereabouts(own.0.first)));
    format!("what is tagged {tags} ({})", lines.unwrap_or_default())
}

fn answer_text(answer: Answer) -> String {
    match answer {
        (Status::Unsat, _) => "there is no solution".to_owned(),
        (Status::Optimal, Some(optimum)) => format!("the optimum is {optimum}"),
        (_, Some(best)) => format!("the best found is {best}"),
        (Status::Sat | Status::Optimal, None) => "there is a solution".to_owned(),
        (Status::Unknown | Status::Unsupported, None) => "there is no verdict".to_owned(),
    }
}

impl tags::TagCheck {
    pub fn sentence(&self, reading: &Reading) -> String {
        let subject = tagged_text(reading, &self.tagged);
        let (with, without) = (answer_text(self.with), answer_text(self.without));
        match self.changes_answer {
            _ if self.tagged.is_empty() => "Nothing is tagged symmetry-breaking or redundant".to_owned(),
            Some(true) => format!("The answer is changed by {subject}: with it {with}, and without it {without}"),
            Some(false) => format!("The answer is the same without {subject}"),
            None => format!("Whether {subject} changes the answer is open: with it {with}, and without it {without}"),
        }
    }

    pub(super) fn diagnostics(&self, reading: &Reading) -> Vec<Diagnostic> {
        if self.changes_answer != Some(true) {
            return vec![Diagnostic::new(Code::Solution, reading.head(), self.sentence(reading))];
        }
        let mark = |own: &Tagged| reading.constraint_mark(own.0.first);
        self.tagged.iter().map(|own| Diagnostic::new(Code::Conflict, mark(own), self.sentence(reading))).collect()
    }
}
