//! An explanation in the text: the members underlined, and each fix on its number.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::members::Member;
use super::remedies::Remedy;
use super::steps::MOST_SHOWN_LINES;
use crate::explain::Explanation;
use crate::reader::Reading;
use crate::report::labels::Length;
use crate::text::{Code, Diagnostic, Span, counted, listed, shortened};

const MOST_MEMBERS: usize = 200;
/// Of one member.
const MOST_MARKS: usize = 24;
const MOST_RELATED: usize = 30;
/// Its members cannot each link to all the others, and it is published again each time that it shrinks.
const LINKS_IN_A_LARGE_CONFLICT: usize = 4;

impl Explanation {
    /// Adds the steps if there are some, and else the members; and the first fix.
    pub fn link(&self, reading: &Reading, diagnostic: &mut Diagnostic) {
        let (steps, is_whole) = self.steps(reading, MOST_SHOWN_LINES);
        diagnostic.related = if is_whole {
            let mark = |part: &crate::model::Part| reading.written_part(part).marks[0];
            let related = |(step, number): (super::steps::Step, usize)| {
                (step.part.map_or(diagnostic.span, mark), format!("{number}. {}", step.text))
            };
            steps.into_iter().zip(1..).map(related).collect()
        } else {
            let members = self.members(reading, Length::Short, MOST_RELATED);
            members.into_iter().map(|member| (member.main_mark(reading), member.label)).collect()
        };
        if let Some(remedy) = self.remedies(reading).first() {
            diagnostic.message += &format!(". Fix: {}", remedy.quick_fix().title);
        }
    }

    /// What is underlined of its members, in order.
    pub fn marks(&self, reading: &Reading) -> Vec<Span> {
        let members = self.members(reading, Length::Short, MOST_MEMBERS);
        members.into_iter().flat_map(|member| member.marks).sorted_unstable().collect()
    }

    pub fn diagnostics(&self, reading: &Reading) -> Vec<Diagnostic> {
        let code = if self.optimum.is_some() { Code::Bound } else { Code::Conflict };
        let (members, count) = (self.members(reading, Length::Short, MOST_MEMBERS), self.member_count(reading));
        let linked = if count <= MOST_RELATED + 1 { count } else { LINKS_IN_A_LARGE_CONFLICT };
        let verdict = self.verdict_on_a_member(reading, count);
        let mut marked: BTreeSet<_> = members.iter().map(|member| member.main_mark(reading)).collect();
        // A pycsp3 model has an expression for each member, and none for its tokens.
        let most_marks = if reading.origins.is_some() { 0 } else { MOST_MARKS };
        let numbers = |variables: &[crate::model::VariableId]| variables.iter().map(|variable| variable.0).collect();
        let mut all = Vec::new();
        for (position, member) in members.iter().enumerate() {
            let note = member.note.as_ref().map_or(String::new(), |note| format!(" (“{note}”)"));
            let (label, main_mark) = (shortened(&member.label, 90), member.main_mark(reading));
            let others = members.iter().take(linked).enumerate().filter(|(other, _)| *other != position);
            let link = |(_, other): (usize, &Member)| {
                (other.main_mark(reading), format!("Together with {}", shortened(&other.label, 60)))
            };
            let message = format!("{label}{note} {verdict}");
            all.push(Diagnostic {
                related: others.map(link).collect(),
                variables: numbers(&member.variables),
                ..Diagnostic::new(code, main_mark, message)
            });
            for &mark in member.marks.iter().take(most_marks).filter(|&&mark| marked.insert(mark)) {
                let token = shortened(&reading.token_text(mark), 30);
                all.push(Diagnostic::new(code, mark, format!("{token} belongs to {label}")));
            }
        }
        for member in self.shared_numbers(reading) {
            for &mark in member.marks.iter().take(MOST_MARKS) {
                let token = shortened(&reading.token_text(mark), 30);
                all.push(Diagnostic::new(code, mark, format!("{token} is shared by the constraints that are marked")));
            }
        }
        let domains = self.domains(reading, Length::Short).into_iter().take(MOST_MEMBERS);
        all.extend(domains.map(|domain| Diagnostic::new(code, domain.marks[0], domain.label)));
        let fixes = self.placed_fixes(reading);
        for remedy in self.remedies(reading) {
            match (remedy.fix.map(|position| &fixes[position]), remedy.span()) {
                (_, Some(span)) if reading.origins.is_none() => all.push(self.remedy_diagnostic(&remedy, span)),
                (Some(fix), _) => {
                    let variables = numbers(&fix.found.subject.variables());
                    all.push(Diagnostic { variables, ..self.remedy_diagnostic(&remedy, fix.span) });
                }
                // A model's edits stand on its own text, and not on what it generates.
                _ => {}
            }
        }
        all.into_iter().unique_by(|diagnostic| (diagnostic.span, diagnostic.message.clone())).collect()
    }

    pub fn remedy_diagnostic(&self, remedy: &Remedy, span: Span) -> Diagnostic {
        let outcome = match (self.optimum, &self.example) {
            (Some(_), _) => "",
            (None, Some(_)) => ", and the example is valid",
            (None, None) => ", and there is a solution",
        };
        Diagnostic::new(Code::Fix, span, format!("{}{outcome}", remedy.label))
    }

    fn verdict_on_a_member(&self, reading: &Reading, count: usize) -> String {
        if self.example.is_some() {
            return "(so this rejects the example)".to_owned();
        }
        if let Some(optimum) = self.optimum {
            return format!("keeps the objective from beating {optimum}");
        }
        let is_narrower =
            self.narrowed.as_ref().is_some_and(|narrowed| narrowed.parts.iter().any(|part| !part.is_whole()));
        let others =
            (count > 1).then(|| counted(count - 1, if is_narrower { "other part" } else { "other constraint" }));
        let company = listed(others.into_iter().chain(self.pin_texts(reading)), 5);
        let has_domains = self.blame.as_ref().is_some_and(|blame| !blame.domains.is_empty());
        let verdict = match (company.is_empty(), has_domains) {
            (true, true) => "cannot hold within its domains".to_owned(),
            (true, false) => "can never hold".to_owned(),
            (false, _) => format!("cannot hold together with {company}"),
        };
        match self.gist(reading) {
            Some(gist) if count <= 4 => format!("{verdict}: {gist}"),
            _ => verdict.clone(),
        }
    }
}
