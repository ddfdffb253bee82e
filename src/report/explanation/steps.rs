//! A proof, step by step.

use itertools::Itertools;

use super::{Room, Wording};
use crate::explain::{Branch, Deduction, Ending, Explanation, Line, Merging, Proof, kinds, merging_for, outline};
use crate::model::{Part, VariableId};
use crate::reader::Reading;
use crate::text::counted;

pub struct Step<'a> {
    /// How many cases it lies in.
    pub depth: usize,
    pub text: String,
    /// The first that it uses.
    pub part: Option<&'a Part>,
    /// All that it tells at once.
    pub deductions: Vec<&'a Deduction>,
}

/// A longer proof is summed up.
pub const MOST_SHOWN_LINES: usize = 30;
/// Of the steps before the search begins, a summary keeps this many.
const LINES_IN_A_SUMMARY: usize = 6;

struct Writer<'a, 'r> {
    wording: Wording<'r>,
    parts: &'a [Part],
    kinds: Vec<usize>,
    merging: Merging,
    steps: Vec<Step<'a>>,
}

impl Explanation {
    pub fn wording<'a>(&self, reading: &'a Reading, room: Room) -> Wording<'a> {
        Wording { reading, optimum: self.optimum, room }
    }

    /// With whether they reach the contradiction. In place of more than `most` lines, it gives a summary.
    pub fn steps(&self, reading: &Reading, most: usize) -> (Vec<Step<'_>>, bool) {
        let Some(proof) = self.proof.as_deref() else { return (Vec::new(), false) };
        let kinds = kinds(reading, proof.parts.iter());
        let (merging, lines) = merging_for(proof, &kinds);
        let wording = self.wording(reading, Room::BRIEF);
        let mut writer = Writer { wording, parts: &proof.parts, kinds, merging, steps: Vec::new() };
        let is_whole = proof.is_complete() && lines <= most;
        if is_whole {
            writer.branch(&proof.root, 0, None);
        } else {
            writer.summary(proof, lines);
        }
        (writer.steps, is_whole)
    }

    /// The contradiction in a few words, if one argument makes it.
    pub fn gist(&self, reading: &Reading) -> Option<String> {
        let proof = self.proof.as_deref()?;
        let Ending::Contradiction { parts, argument, .. } = &proof.root.ending else { return None };
        let parts = parts.iter().map(|&part| &proof.parts[part]).collect_vec();
        let gist = self.wording(reading, Room { items: 4, ..Room::BRIEF }).gist(argument, &parts)?;
        Some(match self.helping_lines(reading) {
            Some(lines) => format!("{gist} (this uses {lines} too, which the conflict can do without)"),
            None => gist,
        })
    }
}

impl<'a> Writer<'a, '_> {
    /// `heading` gives the case that this step begins.
    fn say(
        &mut self,
        depth: usize,
        heading: Option<&crate::explain::Fact>,
        parts: &[usize],
        text: impl Fn(Wording) -> String,
    ) {
        let text = self.wording.fitted(|wording| match heading {
            Some(case) => format!("If {}: {}", wording.fact(case), text(wording)),
            None => wording.sentence(text(wording)),
        });
        let part = parts.iter().map(|&part| &self.parts[part]).find(|part| self.wording.is_written(part));
        self.steps.push(Step { depth: depth - usize::from(heading.is_some()), text, part, deductions: Vec::new() });
    }

    fn branch(&mut self, branch: &'a Branch, depth: usize, mut heading: Option<crate::explain::Fact>) {
        let lines = outline(branch, &self.kinds, self.merging);
        for line in &lines {
            self.line(branch, line, depth, heading.take().as_ref());
        }
        let (all, heading) = (self.parts, heading.as_ref());
        match &branch.ending {
            Ending::Contradiction { parts, given, argument } => {
                let used = parts.iter().map(|&part| &all[part]).collect_vec();
                self.say(depth, heading, parts, |wording| wording.contradiction(argument, &used, given));
            }
            Ending::Wipeout(variable) if lines.last().is_some_and(|line| self.empties(branch, line, *variable)) => {}
            Ending::Wipeout(variable) => {
                self.say(depth, heading, &[], |wording| format!("{} has no value left", wording.name(*variable)));
            }
            Ending::Split(variable, cases) => {
                let count = cases.len();
                self.say(depth, heading, &[], |wording| {
                    format!("{} has {count} cases, and each fails:", wording.name(*variable))
                });
                for (values, case) in cases {
                    self.branch(case, depth + 2, Some((*variable, values.clone())));
                }
            }
            Ending::Objective | Ending::Search(_) => {}
        }
    }

    /// Whether the line itself says that the variable has no value left.
    fn empties(&self, branch: &Branch, line: &Line, variable: VariableId) -> bool {
        let mut left = self.wording.reading.model.variable(variable).domain.clone();
        for &position in &line.results {
            let (subject, allowed) = &branch.deductions[position].fact;
            if *subject != variable {
                return false;
            }
            left = left.intersection(allowed);
        }
        left.is_empty()
    }

    fn line(&mut self, branch: &'a Branch, line: &Line, depth: usize, heading: Option<&crate::explain::Fact>) {
        let deductions = line.deductions.iter().map(|&position| &branch.deductions[position]).collect_vec();
        let positions = deductions.iter().map(|deduction| deduction.part).unique().collect_vec();
        let parts = positions.iter().map(|&position| &self.parts[position]).collect_vec();
        let results = line.results.iter().map(|&position| &branch.deductions[position].fact).collect_vec();
        let is_inner = |variable: VariableId| line.is_in_turn && deductions.iter().any(|own| own.fact.0 == variable);
        let given = deductions.iter().flat_map(|deduction| &deduction.given);
        let given = given.filter(|&fact| !is_inner(fact.0) && Some(fact) != heading).collect_vec();
        self.say(depth, heading, &positions, |wording| {
            let premise = if given.is_empty() || wording.room.items < 3 {
                String::new()
            } else {
                let room = Room { items: wording.room.items.div_ceil(2), ..wording.room };
                format!("from {}, we get ", Wording { room, ..wording }.facts(given.iter().copied()))
            };
            let (facts, all) = (wording.facts(results.iter().copied()), deductions.iter().map(|own| &own.fact));
            let is_stated = |own: &&Deduction| wording.statement(&self.parts[own.part]) == wording.fact(&own.fact);
            if given.is_empty() && deductions.iter().all(is_stated) {
                format!("{facts}{}", wording.source(&parts))
            } else if line.is_in_turn && deductions.len() <= wording.room.items {
                format!(
                    "{premise}{}, by {}",
                    all.map(|fact| wording.fact(fact)).join(", then "),
                    wording.references(&parts)
                )
            } else if line.is_in_turn {
                format!("{premise}{facts}, in {} by {}", counted(deductions.len(), "step"), wording.references(&parts))
            } else {
                format!("{premise}{facts}, by {}", wording.references(&parts))
            }
        });
        if let Some(step) = self.steps.last_mut() {
            step.deductions = deductions;
        }
    }

    /// Where the difficulty lies: what propagation gives, what is left to choose, and where the cases fail.
    fn summary(&mut self, proof: &'a Proof, lines: usize) {
        let reason = if proof.is_complete() {
            format!("the whole proof takes {}", counted(lines, "line"))
        } else {
            "the whole proof takes more cases than are worth reading".to_owned()
        };
        self.say(0, None, &[], |_| format!("This is a summary: {reason}."));
        for line in outline(&proof.root, &self.kinds, self.merging).iter().take(LINES_IN_A_SUMMARY) {
            self.line(&proof.root, line, 0, None);
        }
        let (mut failures, mut open, mut split) = (Vec::new(), Vec::new(), Vec::new());
        for branch in proof.root.branches() {
            match &branch.ending {
                Ending::Contradiction { parts, .. } => failures.extend(parts.first()),
                Ending::Split(variable, _) => split.push(*variable),
                Ending::Search(variables) => open.extend(variables),
                Ending::Wipeout(variable) => open.push(*variable),
                Ending::Objective => {
                    return self.say(0, None, &[], |_| {
                        "Then the objective is undefined, or reaches the maximal cost".to_owned()
                    });
                }
            }
        }
        let (all, open) = (self.parts, open.into_iter().chain(split.iter().copied()).unique().collect_vec());
        if !open.is_empty() {
            let count = counted(open.len(), "variable");
            self.say(0, None, &[], |wording| {
                format!(
                    "The difficulty lies in the choice of values for {count}: {}",
                    wording.names(open.iter().copied())
                )
            });
        }
        // Where no case was tried, the parts that are most numerous.
        let (verb, blamed): (_, Vec<usize>) = if failures.is_empty() {
            ("They are tied together by", (0..all.len()).collect())
        } else if split.is_empty() {
            ("It ends in a contradiction with", failures)
        } else {
            ("The cases that were tried fail at", failures)
        };
        let by_kind = blamed.into_iter().into_group_map_by(|&part| self.kinds[part]).into_values();
        for alike in by_kind.sorted_by_key(|alike| (std::cmp::Reverse(alike.len()), alike[0])).take(3) {
            let alike = alike.into_iter().unique().collect_vec();
            let parts = alike.iter().map(|&part| &all[part]).collect_vec();
            self.say(0, None, &alike, |wording| format!("{verb} {}", wording.reference(&parts)));
        }
    }
}
