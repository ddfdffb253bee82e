//! Why a variable's values fail, in the user's own names.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::explanation::{Room, Wording};
use super::labels::{Length, exclusion, label};
use crate::explain::{Argument, Ending, Explanation, Fact, Reason, pinned_fact};
use crate::model::{Domain, Model, VariableId};
use crate::reader::Reading;
use crate::tasks::Results;
use crate::text::{Code, Diagnostic, counted, listed};

const MOST_DECLARATIONS: usize = 200;
const MOST_RELATED: usize = 30;
/// Beside one declaration.
const MOST_BRIEFS: usize = 4;

fn when(model: &Model, conditions: &[Fact], length: Length) -> String {
    if conditions.is_empty() {
        return String::new();
    }
    format!(" when {}", listed(conditions.iter().map(|condition| length.fact(model, condition)), length.most(5)))
}

/// What is left to the variable, in the words of the steps.
fn statement(wording: Wording, variable: VariableId, excluded: &Domain, conditions: &[Fact], length: Length) -> String {
    wording.fact(&(variable, excluded.complement())) + &when(&wording.reading.model, conditions, length)
}

impl Explanation {
    /// "x[3] ≠ 2 when x[1] = 0 and y = 4, by c17 (line 212)".
    pub fn reason_text(&self, reading: &Reading, reason: &Reason, length: Length) -> String {
        let wording = self.wording(reading, Room::of(length));
        let statement = statement(wording, reason.variable, &reason.values, &reason.conditions, length);
        let Some(proof) = &self.proof else { return statement };
        // A step may rest on all the steps before it, which the steps themselves show better.
        let wording = Wording { room: Room::BRIEF, ..wording };
        let place = |&part: &usize| wording.reference(&[&proof.parts[part]]);
        match &reason.parts[..] {
            [] => statement,
            [only] => format!("{statement}, by {}", place(only)),
            [first, second] => format!("{statement}, by {} and {}", place(first), place(second)),
            [first, others @ ..] => {
                format!("{statement}, by {} and {}", place(first), counted(others.len(), "other constraint"))
            }
        }
    }

    /// Each variable that the proof says something of, with the reasons about it.
    pub fn reasons_by_variable(&self) -> BTreeMap<VariableId, Vec<&Reason>> {
        let mut all: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for reason in self.reasons.iter() {
            all.entry(reason.variable).or_default().push(reason);
        }
        all
    }

    /// A few words for a hint on one variable, of which `reasons` are the reasons.
    pub fn brief(&self, reading: &Reading, variable: VariableId, reasons: &[&Reason]) -> Option<String> {
        let first = reasons.first()?;
        let alike = reasons.iter().filter(|reason| reason.conditions == first.conditions);
        let values = alike.fold(Domain::default(), |all, reason| all.union(&reason.values));
        Some(statement(self.wording(reading, Room::BRIEF), variable, &values, &first.conditions, Length::Short))
    }

    /// A few words for the hint on a declaration of these variables, which are in order: the contradiction if it is
    /// about them, and else what is said of those nearest to it.
    pub fn declaration_brief(&self, reading: &Reading, variables: &[VariableId]) -> Option<String> {
        let is_own = |variable: &VariableId| variables.binary_search(variable).is_ok();
        if let Ending::Contradiction { argument, .. } = &self.proof.as_ref()?.root.ending
            && !matches!(argument, Argument::NoSupport(_) | Argument::Chain { .. })
            && variables.len() > 1
            && argument.variables().first().is_some_and(is_own)
        {
            return self.gist(reading);
        }
        let own = self.reasons.iter().filter(|reason| is_own(&reason.variable)).collect_vec();
        let simplest = own.iter().take_while(|reason| reason.conditions.len() == own[0].conditions.len()).collect_vec();
        let nearest = simplest.into_iter().rev().map(|reason| reason.variable).unique().take(MOST_BRIEFS);
        let about = |variable| own.iter().copied().filter(|reason| reason.variable == variable).collect_vec();
        let briefs = nearest.filter_map(|variable| self.brief(reading, variable, &about(variable)));
        Some(briefs.sorted_by_key(|brief| !brief.ends_with("no value left")).join("; ")).filter(|text| !text.is_empty())
    }

    /// One for each declaration, since the cells of an array share theirs.
    pub(super) fn nogood_diagnostics(&self, reading: &Reading) -> Vec<Diagnostic> {
        let by_declaration = self.reasons.iter().into_group_map_by(|reason| reading.variable_span(reason.variable));
        let (wording, mut all) = (self.wording(reading, Room::BRIEF), Vec::new());
        for (span, reasons) in by_declaration.into_iter().sorted_by_key(|entry| entry.0).take(MOST_DECLARATIONS) {
            let text = |reason: &&Reason| self.reason_text(reading, reason, Length::Short);
            let mark = |reason: &Reason| {
                let part = &self.proof.as_ref()?.parts[*reason.parts.first()?];
                wording.is_written(part).then(|| reading.written_part(part).marks[0])
            };
            let (shown, others) = reasons.split_at(if reasons.len() <= 3 { reasons.len() } else { 1 });
            let related = others.iter().take(MOST_RELATED).map(|reason| (mark(reason).unwrap_or(span), text(reason)));
            let message = shown.iter().map(text).join("; ");
            all.push(Diagnostic { related: related.collect(), ..Diagnostic::new(Code::Nogood, span, message) });
        }
        all
    }
}

impl Results {
    /// One line for each of the simplest reasons, and then for the shortest nogoods that solvers learned.
    pub fn nogood_lines(&self, reading: &Reading, variable: VariableId, most: usize) -> Vec<String> {
        let mut lines = Vec::new();
        if let Some(explanation) = self.refutation() {
            let own = explanation.reasons.iter().filter(|reason| reason.variable == variable);
            lines.extend(own.take(most).map(|reason| explanation.reason_text(reading, reason, Length::Short)));
            let is_holder = |&&id: &&_| match &explanation.narrowed {
                Some(narrowed) => {
                    narrowed.parts.iter().any(|part| part.owner == id && part.constraint.scope().contains(&variable))
                }
                None => reading.model.constraint(id).scope().contains(&variable),
            };
            let holders = explanation.conflict.constraints.iter().filter(is_holder);
            if lines.is_empty() && holders.clone().next().is_some() {
                let (name, holders) =
                    (&reading.model.variable(variable).name, listed(holders.map(|&id| label(reading, id)), 3));
                lines.push(format!("{name} takes part in the conflict through {holders}"));
            }
        }
        let room = if lines.is_empty() { most } else { 2 };
        lines.extend(self.learned_lines(&reading.model, variable).into_iter().take(room));
        lines
    }

    fn learned_lines(&self, model: &Model, variable: VariableId) -> Vec<String> {
        let mut groups = Vec::<(Vec<Fact>, String, Domain)>::new();
        let nogoods = self.outcome.iter().filter(|_| self.question.is_none()).flat_map(|outcome| &outcome.nogoods);
        for nogood in nogoods
            .filter(|nogood| nogood.literals.iter().any(|literal| literal.variable == variable))
            .k_smallest_by_key(40, |n| n.literals.len())
        {
            let mut facts: BTreeMap<_, _> = self.pins.iter().map(pinned_fact).collect();
            for literal in &nogood.literals {
                let values =
                    facts.entry(literal.variable).or_insert_with(|| model.variable(literal.variable).domain.clone());
                *values = values.intersection(&literal.values());
            }
            let (values, conditions) = (facts.remove(&variable).unwrap_or_default(), facts.into_iter().collect_vec());
            let origin = super::derived::origin(model, nogood);
            match groups.iter_mut().find(|group| group.0 == conditions && group.1 == origin) {
                Some(group) => group.2 = group.2.union(&values),
                None => groups.push((conditions, origin, values)),
            }
        }
        let line = |(conditions, origin, values): (Vec<Fact>, _, Domain)| {
            format!("{}{}: {origin}", exclusion(model, variable, &values), when(model, &conditions, Length::Short))
        };
        groups.into_iter().filter(|group| !group.2.is_empty()).map(line).collect()
    }
}
