//! An explanation as a sentence and as a page.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::members::Member;
use super::steps::MOST_SHOWN_LINES;
use super::{Room, Section, SectionKind};
use crate::explain::{Explanation, pinned_fact};
use crate::model::ObjectiveForm;
use crate::reader::Reading;
use crate::report::labels::{Length, fact};
use crate::report::tags::tagged_text;
use crate::text::{counted, listed};

const MOST_LISTED_MEMBERS: usize = 60;

impl Explanation {
    pub fn pin_texts<'a>(&'a self, reading: &'a Reading) -> impl Iterator<Item = String> + 'a {
        self.pins.iter().map(|pin| fact(&reading.model, &pinned_fact(pin)))
    }

    /// What is wrong, in one clause.
    pub fn summary(&self, reading: &Reading) -> String {
        if self.blamed_tags.is_empty() {
            return self.cause(reading);
        }
        let gain = if self.optimum.is_some() { "a better solution" } else { "a solution" };
        let subject = tagged_text(reading, &self.blamed_tags);
        format!("{subject} is to blame, as there is {gain} without it; {}", self.cause(reading))
    }

    fn cause(&self, reading: &Reading) -> String {
        let (model, count) = (&reading.model, self.written_constraints(reading).len());
        if let Some(empty) = model.variables.iter().find(|variable| variable.domain.is_empty()) {
            return format!("the domain of {} is empty", empty.name);
        }
        if self.optimum.is_some() {
            let constraints = (count > 0).then(|| counted(count, "constraint"));
            let domains = self.blame.as_ref().map_or(0, |blame| blame.domains.len());
            let obstacles = constraints.into_iter().chain((domains > 0).then(|| counted(domains, "domain")));
            let obstacles = obstacles.chain(self.pin_texts(reading)).collect_vec();
            return match obstacles.len() {
                0 => "the objective itself allows no better".to_owned(),
                _ => format!("it is held back by {}", listed(obstacles, 6)),
            };
        }
        if let Some(gist) = self.gist(reading) {
            return gist;
        }
        let count = self.member_count(reading).max(count);
        let constraints = match self.narrowed.as_ref().map(|narrowed| &narrowed.parts[..]) {
            Some([only]) => Some(self.wording(reading, Room::BRIEF).title(only)),
            _ => (count > 0).then(|| counted(count, "constraint")),
        };
        let is_minimal = self.conflict.is_minimal && self.narrowed.as_ref().is_none_or(|narrowed| narrowed.is_minimal);
        let objective = model.objective.as_ref().filter(|objective| objective.may_forbid()).map(|objective| {
            let is_cost = matches!(objective.form, ObjectiveForm::TotalCost { .. });
            if is_cost { "the bound on the total cost" } else { "the need for a defined objective" }.to_owned()
        });
        let members = constraints.into_iter().chain(self.pin_texts(reading)).chain(objective).collect_vec();
        let verdict = match (count, members.len()) {
            (0 | 1, 0 | 1) => "can never hold",
            (0 | 1, _) => "cannot hold together",
            _ if is_minimal => "cannot all hold; drop any one constraint, and the others can",
            _ => "cannot all hold; the conflict may not be minimal",
        };
        format!("{} {verdict}", listed(members, 6))
    }

    /// "line 4": what the steps use besides the conflict, since that makes them shorter.
    pub(super) fn helping_lines(&self, reading: &Reading) -> Option<String> {
        let wording = self.wording(reading, Room::BRIEF);
        let used = self.proof.as_ref()?.used_parts();
        let (needed, helpers): (Vec<_>, Vec<_>) =
            used.iter().partition(|part| self.conflict.constraints.binary_search(&part.owner).is_ok());
        let lines = |parts: Vec<_>| parts.into_iter().filter_map(|part| wording.line(part)).collect::<BTreeSet<_>>();
        let lines = &lines(helpers) - &lines(needed);
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        (!lines.is_empty()).then(|| format!("{noun} {}", listed(lines, 4)))
    }

    /// For a terminal.
    pub fn report(&self, reading: &Reading) -> String {
        self.sections(reading).iter().map(Section::text).join("\n\n")
    }

    pub fn sections(&self, reading: &Reading) -> Vec<Section> {
        let mut members = self.members(reading, Length::Short, MOST_LISTED_MEMBERS);
        let unlisted = self.member_count(reading) - members.len();
        members.extend(self.shared_numbers(reading));
        members.sort_by_key(|member| member.extent.start());
        let is_minimal = self.conflict.is_minimal && self.narrowed.as_ref().is_none_or(|narrowed| narrowed.is_minimal);
        let title = match (self.optimum, is_minimal) {
            _ if self.example.is_some() => "What rejects it:",
            (Some(_), _) => "What holds it back:",
            (None, true) => "The conflict:",
            (None, false) => "The conflict, which may not be minimal:",
        };
        let domains = self.domains(reading, Length::Short);
        let are_domains_minimal = self.blame.as_ref().is_none_or(|blame| blame.is_minimal);
        let (steps, _) = self.steps(reading, MOST_SHOWN_LINES);
        let sections = [
            Section::of_members(reading, title, &members, unlisted),
            Section::of_members(
                reading,
                if self.example.is_some() {
                    "It passes these domains:"
                } else if are_domains_minimal {
                    "It needs these domains:"
                } else {
                    "It needs these domains, or some of them:"
                },
                &domains[..domains.len().min(MOST_LISTED_MEMBERS)],
                domains.len().saturating_sub(MOST_LISTED_MEMBERS),
            ),
            Section::of_steps(self.wording(reading, Room::BRIEF), steps, self.helping_lines(reading)),
            self.remedies_section(reading),
            self.removal_section(reading),
            self.trials_text().map(|title| Section { title, kind: SectionKind::Places, entries: Vec::new() }),
        ];
        sections.into_iter().flatten().collect()
    }

    fn removal_section(&self, reading: &Reading) -> Option<Section> {
        let title =
            if self.fixes.is_empty() { "There is a solution without:" } else { "There is also a solution without:" };
        if !self.removable.is_empty() {
            return Section::of_members(reading, title, &self.removable_members(reading, Length::Short), 0);
        }
        let constraints = &self.repair.as_ref()?.constraints;
        let shown = constraints.iter().take(MOST_LISTED_MEMBERS);
        let members = shown.map(|&id| Member::of_constraint(reading, id, Length::Short)).collect_vec();
        Section::of_members(reading, title, &members, constraints.len() - members.len())
    }
}
