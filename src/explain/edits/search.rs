//! Tries proposals, the likeliest first, until no other could make the list.

use std::hash::{BuildHasher, Hash};

use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::judge::{Difference, MOST_FOR_STRICTNESS, Made, with_example};
use super::{Edits, Proposal, Suspect};
use crate::explain::{Explanation, NumberFix, Setting};
use crate::model::{Model, Value};
use crate::reader::{LiteralEdit, Reading};
use crate::solvers::Answer;
use crate::text::{Edit, Position, Source};

pub struct Search<'a> {
    pub setting: Setting<'a>,
    pub reading: &'a Reading,
    pub explanation: &'a Explanation,
    pub suspects: &'a [Suspect],
    pub most_trials: usize,
}

/// For an instance, and then for each that this left open.
const WORK: [u64; 2] = [25_000_000, 400_000_000];
const MOST_OPEN: usize = 4;
const MOST_EDITS: usize = 5;
/// An edit that is so much less likely than the best is not shown.
const LARGEST_LAG: f64 = 4.0;
/// For each edit of the same text that is likelier.
const SAME_PLACE: f64 = 0.75;
/// For a number that was to make a fix, and mends the instance in another way.
const OTHER_EFFECT: f64 = 2.0;

impl Search<'_> {
    /// `make` gives what the proposal at a position makes, if that is an instance.
    pub fn run(&self, proposals: &[Proposal], make: &mut dyn FnMut(usize) -> Option<Made>) -> Edits {
        let order =
            (0..proposals.len()).sorted_by(|&a, &b| proposals[b].likelihood.total_cmp(&proposals[a].likelihood));
        let mut seen = FxHashSet::from_iter([fingerprint(&self.reading.model)]);
        let (mut edits, mut open) = (Edits { is_complete: true, ..Edits::default() }, Vec::new());
        for position in order {
            let proposal = &proposals[position];
            if !is_worth_a_trial(proposal, &edits.found) {
                continue;
            }
            if self.setting.budget.is_spent() || edits.runs == self.most_trials {
                edits.is_complete = false;
                break;
            }
            edits.runs += 1;
            let is_sound = |made: &Made| !made.reading.has_errors() && made.reading.model.is_fully_read();
            let Some(made) = make(position).filter(is_sound) else { continue };
            if !seen.insert(fingerprint(&made.reading.model)) && proposal.fix.is_none() {
                continue;
            }
            match self.judge(proposal, &made, WORK[0]) {
                Ok(found) => edits.found.extend(found),
                Err(Undecided) if open.len() < MOST_OPEN => open.push((proposal, made)),
                Err(Undecided) => {}
            }
            // The time must not run out on unlikely proposals while a likely one is open.
            if open.first().is_some_and(|(first, _)| first.likelihood > proposal.likelihood + 1.0) {
                self.settle(std::mem::take(&mut open), 0.5, &mut edits);
            }
        }
        self.settle(open, 1.0, &mut edits);
        edits.found = ranked(edits.found);
        if !edits.found.is_empty() {
            edits.source = Source::new(self.reading.users_source().text());
        }
        edits
    }

    fn settle(&self, open: Vec<(&Proposal, Made)>, share: f64, edits: &mut Edits) {
        let (all, count) = (self.setting.with_share(share), open.len());
        for (position, (proposal, made)) in open.into_iter().enumerate() {
            let setting = all.with_share((1.5 / (count - position) as f64).min(1.0));
            if is_worth_a_trial(proposal, &edits.found) {
                edits.found.extend(Search { setting, ..*self }.judge(proposal, &made, WORK[1]).ok().flatten());
            }
        }
    }

    fn judge(&self, proposal: &Proposal, made: &Made, work: u64) -> Result<Option<Proposal>, Undecided> {
        let (old, new) = (&*self.reading.model, &*made.reading.model);
        let fix = proposal.fix.map(|position| &self.explanation.fixes[position]);
        if let Some(fix) = fix.filter(|fix| self.makes_only(fix, new)) {
            self.remember_literal(proposal, fix, false);
            return Ok(Some(proposal.clone()));
        }
        if self.explanation.optimum.is_some() {
            return Ok(None);
        }
        let Some(solution) = self.solution_of(&made.reading, work)? else { return Ok(None) };
        let rule = proposal.suspect.map_or(&[][..], |position| &self.suspects[position].constraints);
        let difference = Difference::new(old, new, rule);
        if difference.disables_the_rule(&self.setting) {
            return Ok(None);
        }
        let likelihood = proposal.likelihood + difference.evidence(made.more_warnings, &solution);
        Ok(Some(match fix {
            Some(fix) if self.has_new_number(fix, &made.reading) => {
                self.remember_literal(proposal, fix, true);
                Proposal { likelihood, ..proposal.clone() }
            }
            Some(_) if proposal.is_concession => {
                Proposal { likelihood: likelihood - OTHER_EFFECT, fix: None, ..proposal.clone() }
            }
            _ => Proposal { likelihood, fix: None, ..proposal.clone() },
        }))
    }

    fn solution_of(&self, made: &Reading, work: u64) -> Result<Option<Vec<Value>>, Undecided> {
        let model = match &self.explanation.example {
            Some(example) => with_example(made, &example.text),
            None => Some(made.model.restricted_to(made.model.constraint_ids())),
        };
        let Some(model) = model else { return Ok(None) };
        match self.setting.ask(&model, work) {
            Answer::Solution(values) => Ok(made.model.is_solution(&values).then_some(values)),
            Answer::Refuted(_) => Ok(None),
            Answer::Unknown => Err(Undecided),
        }
    }

    /// In any order, since pycsp3 groups constraints by their numbers.
    fn makes_only(&self, fix: &NumberFix, made: &Model) -> bool {
        let Some(number) = self.reading.anchored(fix.anchor) else { return false };
        let text = Edit::apply_all(&[Edit::replace(number, fix.new.to_string())], self.reading.source().text());
        let fixed = Reading::new(Source::new(text), Some(self.reading)).model;
        let counts = [made, &fixed].map(|model| model.constraints.iter().counts());
        made.variables == fixed.variables && made.objective == fixed.objective && counts[0] == counts[1]
    }

    /// pycsp3 writes each element on a line of its own, so the number keeps its line and its place in it.
    fn has_new_number(&self, fix: &NumberFix, made: &Reading) -> bool {
        let (reading, source) = (self.reading, self.reading.source());
        let sizes = |reading: &Reading| (reading.model.variables.len(), reading.model.constraints.len());
        let (Some(number), true) = (reading.anchored(fix.anchor), sizes(reading) == sizes(made)) else { return false };
        let numbers = reading.numbers_in(source.line_around(number.start()));
        let Some(place) = numbers.iter().position(|own| own.span == number) else { return false };
        let line = Position { line: source.line_number(number.start()) - 1, column: 0 };
        let line = made.source().line_around(made.source().offset(line, Default::default()));
        made.numbers_in(line).get(place).is_some_and(|own| own.value == fix.new)
    }

    fn remember_literal(&self, proposal: &Proposal, fix: &NumberFix, changes_more: bool) {
        if let (Some(origins), Some(number), None) =
            (&self.reading.origins, self.reading.anchored(fix.anchor), &proposal.file)
            && let (Ok(old), Ok(new)) = (origins.source().slice(proposal.span).parse(), proposal.new.parse())
        {
            origins.remember_literal_edit(number, fix.new, LiteralEdit { span: proposal.span, old, new, changes_more });
        }
    }
}

struct Undecided;

fn fingerprint(model: &Model) -> u64 {
    let domains = model.variables.iter().map(|variable| variable.domain.intervals()).collect_vec();
    hash((domains, model.constraints.iter().map(hash).sorted_unstable().collect_vec()))
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

fn is_at_same_place(first: &Proposal, second: &Proposal) -> bool {
    let path = |proposal: &Proposal| proposal.file.as_ref().map(|file| file.path.clone());
    first.span == second.span && path(first) == path(second)
}

fn is_worth_a_trial(proposal: &Proposal, found: &[Proposal]) -> bool {
    let is_number = |own: &Proposal| own.new.parse::<Value>().is_ok();
    if proposal.fix.is_some() {
        return found.iter().all(|known| known.fix != proposal.fix);
    }
    let best_case = proposal.likelihood + MOST_FOR_STRICTNESS;
    !found.iter().any(|known| is_number(known) && is_number(proposal) && is_at_same_place(known, proposal))
        && found.iter().filter(|known| known.likelihood >= best_case).count() < 3
        && found.iter().all(|known| known.likelihood < best_case + LARGEST_LAG)
}

/// Those that make a fix stay, since the fixes are shown anyway.
fn ranked(mut found: Vec<Proposal>) -> Vec<Proposal> {
    found.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood));
    for position in 0..found.len() {
        let rivals = found[..position].iter().filter(|rival| is_at_same_place(rival, &found[position])).count();
        found[position].likelihood -= SAME_PLACE * rivals as f64;
    }
    found.sort_by(|a, b| b.likelihood.total_cmp(&a.likelihood));
    let least = found.first().map_or(0.0, |best| best.likelihood - LARGEST_LAG);
    let is_kept =
        |(rank, own): &(usize, Proposal)| own.fix.is_some() || (*rank < MOST_EDITS && own.likelihood >= least);
    found.into_iter().enumerate().filter(is_kept).map(|(_, own)| own).collect()
}
