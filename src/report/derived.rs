//! What a solver itself derived, as it recorded it.

use itertools::Itertools;

use super::labels::Length;
use crate::engine::{Literal, Test};
use crate::model::Model;
use crate::solvers::{Nogood, NogoodKind, Outcome};
use crate::tasks::Results;
use crate::text::counted;
use crate::writer::block_names;

/// Where it comes from, in a clause. The hover and the terminal share it.
pub(super) fn origin(model: &Model, nogood: &Nogood) -> String {
    match nogood.kind {
        NogoodKind::Restart => "search found no solution there".to_owned(),
        NogoodKind::Explanation => "backjumping traced a dead end to it".to_owned(),
        NogoodKind::Structural => {
            let separator = nogood.literals.iter().map(|literal| literal.variable).sorted_unstable().collect_vec();
            format!(
                "the part behind the separator {{{}}} has no solution then",
                block_names(model, &separator).join(", ")
            )
        }
    }
}

pub(super) fn literal_text(model: &Model, literal: &Literal) -> String {
    let relation = match literal.test {
        Test::Equal => "=",
        Test::NotEqual => "≠",
        Test::AtMost => "≤",
        Test::AtLeast => "≥",
    };
    format!(
        "{} {relation} {}",
        model.variable(literal.variable).name,
        model.value_text(literal.variable, literal.value)
    )
}

impl Results {
    /// That of the last request, which may be a side question.
    pub(super) fn last_outcome(&self) -> Option<&Outcome> {
        self.question.as_ref().map(|question| &question.outcome).or(self.outcome.as_ref())
    }

    /// A heading, and a line for each nogood, the shortest first.
    pub fn derived_lines(&self, model: &Model, length: Length) -> Vec<String> {
        let Some(outcome) = self.last_outcome() else { return Vec::new() };
        let (solver, nogoods) = (if outcome.runs.is_empty() { &outcome.solver } else { "The suite" }, &outcome.nogoods);
        if nogoods.is_empty() {
            let reason = match outcome.objective() {
                Some(_) => "Those that rest on a bound on the objective are left out.",
                None => "`learn`, `lcg` and `local` report none; `mac` has some once it restarts.",
            };
            return vec![format!("There is no nogood to show. {reason}")];
        }
        let line = |nogood: &Nogood| {
            let literals = nogood.literals.iter().map(|literal| literal_text(model, literal)).join(" and ");
            format!("  never {literals}: {}", origin(model, nogood))
        };
        let asked = self.question.iter().map(|question| question.pin);
        let pins = super::verdicts::pins_text(model, &self.pins.iter().copied().chain(asked).collect_vec());
        let mut lines = vec![format!("{solver} derived {}{pins}:", counted(nogoods.len(), "nogood"))];
        lines.extend(nogoods.iter().take(length.most(20)).map(line));
        if lines.len() <= nogoods.len() {
            lines.push(format!("  … and {} more; `solve --nogoods` prints them all", nogoods.len() + 1 - lines.len()));
        }
        lines
    }
}
