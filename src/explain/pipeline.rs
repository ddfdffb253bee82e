//! The order in which an explanation is worked out, and how the time is shared.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use itertools::Itertools;

use super::{
    Conflict, Depth, Effort, Explanation, Goal, Narrowed, Proof, Prover, READABLE_LINES, Setting, Shrinking,
    line_count, pinned_fact, take_out,
};
use crate::model::{ConstraintId, Part, Value};
use crate::reader::Reading;
use crate::solvers::Answer;
use crate::text::{Edit, Source, counted};

pub struct Explainer<'a> {
    pub reading: &'a Reading,
    /// Its model has the constraints of `reading` under their own numbers. It has no facts yet.
    pub setting: Setting<'a>,
    pub depth: Depth,
    /// Whether a conflict that reads better may take the place of the first.
    pub may_swap: bool,
    /// Some constraints of `reading` forbid nothing in the model of `setting`.
    pub has_wishes: bool,
    pub explanation: Explanation,
    pub show: &'a mut dyn FnMut(&Explanation),
    pub progress: &'a dyn Fn(&str),
}

/// Each step may take this share of the time that is left. A conflict that is not minimal by then is taken up last.
const SHRINKING_SHARE: f64 = 0.3;
const NARROWING_SHARE: f64 = 0.15;
const PROVING_SHARE: f64 = 0.15;
const BLAMING_SHARE: f64 = 0.2;
const FIXING_SHARE: f64 = 0.75;
const EDITING_SHARE: f64 = 0.4;
const PARTIAL_REPAIR_SHARE: f64 = 0.4;
/// For one question of the shrinking before the fixes, which would wait for ever with no time limit. About a second.
const EARLY_QUESTION_WORK: u64 = 200_000_000;
/// For each step after the shrinking, when the user only asked for a verdict.
const QUICK_STEP: Duration = Duration::from_secs(2);
/// A proof with no more lines is not worth trying to beat with another conflict.
const SHORT_PROOF_LINES: usize = 3;
/// An instance with more constraints is not searched whole for a short proof.
const MOST_SEARCHED_CONSTRAINTS: usize = 3000;

impl Explainer<'_> {
    pub fn run(mut self) -> Explanation {
        self.publish();
        if self.depth == Depth::Verdict {
            return self.explanation;
        }
        let started = Instant::now();
        self.keep_needed_pins();
        let facts = self.explanation.pins.iter().map(pinned_fact).collect_vec();
        let setting = Setting { facts: &facts, ..self.setting.clone() };
        let first_core = self.explanation.conflict.constraints.clone();
        if self.depth > Depth::Conflict && first_core.len() <= MOST_SEARCHED_CONSTRAINTS {
            // Solvers find a pigeonhole hard, so one that stands out is better not left to their questions.
            self.keep_to(&self.prove(&setting, &super::all_parts(setting.model, &first_core), Effort::Glance));
        }
        let mut shrinking = Shrinking::new(self.explanation.conflict.clone());
        if self.depth == Depth::Conflict {
            self.shrink(&setting, None, &mut shrinking, started);
        } else {
            self.shrink(&setting.with_share(SHRINKING_SHARE), Some(EARLY_QUESTION_WORK), &mut shrinking, started);
            if self.explanation.blame.is_none() {
                self.describe(&setting, &first_core);
            }
            // What mends the text must not count on a pin, or on a rule that is only a wish for now.
            let is_of_text = self.explanation.pins.is_empty() && !self.has_wishes;
            if is_of_text {
                let (step, conflict) = (self.step(&setting, BLAMING_SHARE), &self.explanation.conflict.constraints);
                let mut prover = step.prover(step.model);
                prover.most_work = Some(EARLY_QUESTION_WORK);
                self.explanation.blamed_tags = super::blamed_tags(&mut prover, self.reading, conflict);
            }
            // While a constraint is unread, nothing can be promised to have a solution.
            if is_of_text && self.depth > Depth::Steps && self.reading.model.is_fully_read() {
                self.mend(&setting);
            }
            if !self.explanation.conflict.is_minimal {
                if shrinking.conflict != self.explanation.conflict {
                    shrinking = Shrinking::new(self.explanation.conflict.clone());
                }
                self.shrink(&setting.with_share(FIXING_SHARE), None, &mut shrinking, started);
                if self.explanation.blame.is_none() {
                    self.describe(&setting, &[]);
                }
            }
        }
        self.explanation
    }

    /// A proof may show that less of the conflict is needed. Tells whether it does.
    fn keep_to(&mut self, proof: &Proof) -> bool {
        let (constraints, conflict) = (owners(proof), &mut self.explanation.conflict);
        let is_smaller = proof.is_complete() && constraints.len() < conflict.constraints.len();
        if is_smaller {
            *conflict = Conflict { constraints, is_minimal: false };
        }
        is_smaller
    }

    fn publish(&mut self) {
        (self.show)(&self.explanation);
    }

    fn step<'s>(&self, setting: &Setting<'s>, share: f64) -> Setting<'s> {
        let mut step = setting.with_share(share);
        if self.depth == Depth::Quick {
            step.budget = step.budget.with_time_limit(QUICK_STEP);
        }
        step
    }

    fn keep_needed_pins(&mut self) {
        let mut prover = Prover::new(self.setting.model, self.setting.request, &self.setting.budget);
        let Explanation { pins, conflict, .. } = &mut self.explanation;
        for position in (0..pins.len()).rev() {
            let pin = pins.remove(position);
            prover.facts = pins.iter().map(pinned_fact).collect();
            match prover.ask(&conflict.constraints) {
                Answer::Refuted(constraints) => *conflict = Conflict { constraints, is_minimal: false },
                _ => pins.insert(position, pin),
            }
        }
    }

    fn shrunk(&self, setting: &Setting, shrinking: &mut Shrinking) {
        let mut prover = setting.prover(setting.model);
        prover.most_work = Some(EARLY_QUESTION_WORK);
        shrinking.advance(&mut prover, &|id| path(self.reading, id), &mut |_| {});
    }

    fn shrink(&mut self, setting: &Setting, question_work: Option<u64>, shrinking: &mut Shrinking, started: Instant) {
        if self.explanation.conflict.is_minimal {
            return;
        }
        let (reading, progress, show, explanation) =
            (self.reading, self.progress, &mut self.show, &mut self.explanation);
        let mut prover = setting.prover(setting.model);
        prover.most_work = question_work;
        shrinking.advance(&mut prover, &|id| path(reading, id), &mut |conflict| {
            progress(&format!("shrinking the conflict: {}", counted(conflict.constraints.len(), "constraint")));
            explanation.conflict = conflict.clone();
            explanation.narrowed = None;
            explanation.blame = None;
            show(explanation);
        });
        self.explanation.conflict = shrinking.conflict.clone();
        self.explanation.seconds = started.elapsed().as_secs_f64();
        self.publish();
    }

    /// The parts, the steps and the domains. `first_core` is what the refutation used.
    fn describe(&mut self, setting: &Setting, first_core: &[ConstraintId]) {
        if setting.budget.is_spent() {
            return;
        }
        (self.progress)("narrowing the conflict");
        let (mut narrowed, mut proof) = self.narrowed_and_proved(setting, &self.explanation.conflict);
        if self.keep_to(&proof) {
            let mut shrinking = Shrinking::new(self.explanation.conflict.clone());
            self.shrunk(&self.step(setting, NARROWING_SHARE), &mut shrinking);
            self.explanation.conflict = shrinking.conflict;
            (narrowed, proof) = self.narrowed_and_proved(setting, &self.explanation.conflict);
        }
        if self.may_swap
            && self.line_count(&proof) > SHORT_PROOF_LINES
            && let Some(other) = self.shorter_proof(setting, first_core, &proof)
        {
            let mut shrinking = Shrinking::new(Conflict { constraints: owners(&other), is_minimal: false });
            self.shrunk(&self.step(setting, NARROWING_SHARE), &mut shrinking);
            if shrinking.conflict.is_minimal || !self.explanation.conflict.is_minimal {
                (narrowed, proof) = self.narrowed_and_proved(setting, &shrinking.conflict);
                self.explanation.conflict = shrinking.conflict;
            }
            // A constraint that the conflict can do without may still be the quick way to see it.
            proof = self.better_of(proof, other);
        }
        if let Some(earlier) = self.explanation.proof.take() {
            proof = self.better_of(proof, Arc::unwrap_or_clone(earlier));
        }
        let proof = self.with_whole_shortage(setting, proof);
        self.explanation.reasons = super::reasons(setting.model, &proof, setting.facts).into();
        self.explanation.proof = Some(Arc::new(proof));
        self.explanation.narrowed = Some(Arc::new(narrowed.clone()));
        self.publish();
        (self.progress)("widening the domains");
        let blame = super::blame_domains(&self.step(setting, BLAMING_SHARE), self.reading, &narrowed.parts);
        self.explanation.blame = Some(Arc::new(blame));
        self.publish();
    }

    /// A minimal conflict is short by 1 or so, however much is lacking. The rest of its groups tells how much that is.
    fn with_whole_shortage(&self, setting: &Setting, proof: Proof) -> Proof {
        if proof.shortfall().is_none() || !self.may_swap {
            return proof;
        }
        let outermost = |id: ConstraintId| path(self.reading, id).first().copied();
        let groups: BTreeSet<_> = owners(&proof).into_iter().map(outermost).collect();
        let all = setting.prover(setting.model).constraints();
        let constraints = all.into_iter().filter(|&id| groups.contains(&outermost(id))).collect_vec();
        if constraints.len() > MOST_SEARCHED_CONSTRAINTS {
            return proof;
        }
        let whole = self.prove(setting, &super::all_parts(setting.model, &constraints), Effort::NoCases);
        if whole.shortfall() > proof.shortfall() && self.line_count(&whole) <= self.line_count(&proof) {
            whole
        } else {
            proof
        }
    }

    fn narrowed_and_proved(&self, setting: &Setting, conflict: &Conflict) -> (Narrowed, Proof) {
        let narrowed = super::narrow(&self.step(setting, NARROWING_SHARE), conflict);
        let proof = self.prove(setting, &narrowed.parts, Effort::Cases);
        (narrowed, proof)
    }

    fn prove(&self, setting: &Setting, parts: &[Part], effort: Effort) -> Proof {
        super::prove(&self.step(setting, PROVING_SHARE), parts, &|variable| setting.declared(variable), effort)
    }

    /// From more than the conflict: from what the refutation used, or the whole instance if that is small.
    fn shorter_proof(&self, setting: &Setting, first_core: &[ConstraintId], known: &Proof) -> Option<Proof> {
        let all = setting.prover(setting.model).constraints();
        let mut best = known.clone();
        for constraints in [first_core, &all].into_iter().dedup() {
            let is_worth_it = self.line_count(&best) > SHORT_PROOF_LINES && !constraints.is_empty();
            if is_worth_it && constraints.len() <= MOST_SEARCHED_CONSTRAINTS {
                let effort = if self.line_count(&best) > READABLE_LINES { Effort::Cases } else { Effort::NoCases };
                let proof = self.prove(setting, &super::all_parts(setting.model, constraints), effort);
                best = self.better_of(best, proof);
            }
        }
        Some(best).filter(|best| best != known)
    }

    /// The first, unless the second is clearly shorter.
    fn better_of(&self, first: Proof, second: Proof) -> Proof {
        let (own, other) = (self.line_count(&first), self.line_count(&second));
        if other.saturating_add(other / 3) < own.saturating_sub(1) { second } else { first }
    }

    fn line_count(&self, proof: &Proof) -> usize {
        line_count(self.reading, proof)
    }

    fn mend(&mut self, setting: &Setting) {
        let (Some(narrowed), Some(blame)) = (self.explanation.narrowed.clone(), self.explanation.blame.clone()) else {
            return;
        };
        if self.depth != Depth::Repair && !self.explanation.has_all_fixes {
            (self.progress)("looking for a number to change");
            let goal = self.explanation.optimum.map_or(Goal::Solution, Goal::BetterThan);
            let (step, known) = (self.step(setting, FIXING_SHARE), self.explanation.fixes.clone());
            let (show, explanation, progress) = (&mut self.show, &mut self.explanation, self.progress);
            let mut report = |fixes: &[super::NumberFix]| {
                progress(&format!("looking for a number to change: {} found", fixes.len()));
                // An earlier and shorter run is repeated first.
                if fixes.len() >= known.len() {
                    explanation.fixes = fixes.into();
                    show(explanation);
                }
            };
            let conflict = (&narrowed.parts[..], &blame.domains[..]);
            self.explanation.has_all_fixes = super::fixes(&step, self.reading, goal, conflict, &mut report);
        }
        if self.explanation.optimum.is_some() {
            return;
        }
        let has_all_edits = self.explanation.edits.as_ref().is_some_and(|edits| edits.is_complete);
        if self.depth != Depth::Repair && self.reading.origins.is_none() && !has_all_edits {
            (self.progress)("looking for an operator or an index to change");
            let edits = super::edits_of_xml(&self.step(setting, EDITING_SHARE), self.reading, &self.explanation);
            self.explanation.edits = Some(Arc::new(edits));
            self.publish();
        }
        (self.progress)("looking for a repair");
        if self.explanation.removable.is_empty() {
            self.explanation.removable =
                self.removable_parts(&self.step(setting, PARTIAL_REPAIR_SHARE), &narrowed).into();
            self.publish();
        }
        if !self.explanation.repair.as_ref().is_some_and(|repair| repair.is_minimal) {
            self.repair(&self.step(setting, if self.explanation.conflict.is_minimal { 1.0 } else { 0.5 }));
        }
    }

    /// A solution after a fix of a constraint breaks only what holds that number.
    fn near_solution(&self) -> Option<Arc<[Value]>> {
        let solutions = self.explanation.fixes.iter().map(|fix| fix.solution.clone());
        let is_in_domains = |values: &Arc<[Value]>| {
            self.setting
                .model
                .variables
                .iter()
                .zip(values.iter())
                .all(|(variable, &value)| variable.domain.contains(value))
        };
        solutions.filter(is_in_domains).min_by_key(|values| self.setting.model.violations(values).count())
    }

    /// They count only once the edited text has been read, and its model has checked the solution.
    fn removable_parts(&self, setting: &Setting, narrowed: &Narrowed) -> Vec<Part> {
        let is_removable = |part: &Part| take_out(self.reading, std::slice::from_ref(part)).is_some();
        let checked = super::repair_by_parts(setting, &narrowed.parts, &is_removable, self.near_solution().as_deref())
            .filter(|(parts, solution)| {
                take_out(self.reading, parts).is_some_and(|edits| {
                    let edited = Reading::new(
                        Source::new(Edit::apply_all(&edits, self.reading.source().text())),
                        Some(self.reading),
                    );
                    !edited.has_errors() && edited.model.is_fully_read() && edited.model.is_solution(solution)
                })
            });
        checked.map_or_else(Vec::new, |(parts, _)| parts)
    }

    fn repair(&mut self, setting: &Setting) {
        let (reading, conflict) = (self.reading, self.explanation.conflict.constraints.clone());
        let near_solution = self.near_solution();
        let together = |id: ConstraintId| reading.constraints_meeting(reading.constraint_span(id)).collect();
        let (show, explanation, progress) = (&mut self.show, &mut self.explanation, self.progress);
        let mut keep = |repair: &super::Repair| {
            if explanation.repair.as_ref().is_none_or(|known| repair.constraints.len() <= known.constraints.len()) {
                progress(&format!("shrinking the repair: {}", counted(repair.constraints.len(), "constraint")));
                explanation.repair = Some(Arc::new(repair.clone()));
                show(explanation);
            }
        };
        if let Some(repair) =
            super::repair(&mut setting.prover(setting.model), &conflict, &together, near_solution.as_deref(), &mut keep)
        {
            keep(&repair);
        }
    }
}

fn owners(proof: &Proof) -> Vec<ConstraintId> {
    proof.used_parts().iter().map(|part| part.owner).dedup().collect()
}

/// The demand to beat an optimum stands in no block.
fn path(reading: &Reading, constraint: ConstraintId) -> Vec<usize> {
    if constraint.index() < reading.model.constraints.len() { reading.constraint_path(constraint) } else { Vec::new() }
}
