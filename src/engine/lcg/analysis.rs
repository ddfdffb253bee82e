//! From a conflict to a clause: resolution up to the first unique implication point, then minimisation.

use std::collections::BinaryHeap;

use super::rows::SHORT_ROW;
use super::trail::Reason;
use super::{Atom, Learner, Propagated};
use crate::model::Value;

const UNNEEDED: Value = Value::MIN;
const DEEPEST_MINIMISATION: usize = 12;

#[derive(Clone, Default)]
pub struct Lesson {
    /// A clause. All its atoms but the first are still false on `level`.
    pub atoms: Vec<Atom>,
    pub level: usize,
    /// How many levels it spans.
    pub glue: u32,
    /// The atoms that took part in the conflict.
    pub involved: Vec<Atom>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Unknown,
    Redundant,
    Essential,
}

#[derive(Default)]
pub(super) struct Analysis {
    /// The events that the conflict rests on, the latest first.
    open: BinaryHeap<u32>,
    /// By event: how much of its bound is needed.
    needed: Vec<Value>,
    /// By view: the event and the bound that the clause has of it.
    in_clause: Vec<Option<(u32, Value)>>,
    /// By event.
    verdicts: Vec<Verdict>,
    judged: Vec<u32>,
    reasons: Vec<Atom>,
    /// Lists of reasons that are not in use.
    spare: Vec<Vec<Atom>>,
}

impl Learner {
    /// After a conflict above the floor. False if the conflict follows from the floor alone.
    pub fn analyse(&mut self, lesson: &mut Lesson) -> bool {
        lesson.involved.clear();
        let (atom, reason) = self.trail.failure;
        let weakest = atom.view.at_least(self.trail.upper(atom.view) + 1);
        self.need_reasons(weakest, reason, self.trail.events.len() as u32);
        self.need(!weakest);
        let mut is_blamed = self.blame(atom, reason);
        let mut kept = Vec::new();
        while let Some((position, atom)) = self.next_needed() {
            lesson.involved.push(atom);
            let event = self.trail.events[position as usize];
            is_blamed = is_blamed || self.blame(event.atom, event.reason);
            let next_level = self.analysis.open.peek().map(|&next| self.trail.events[next as usize].level);
            if kept.is_empty() && next_level == Some(event.level) {
                self.need_reasons(atom, event.reason, position);
            } else if self.analysis.in_clause[atom.view.index()].is_none() {
                self.analysis.in_clause[atom.view.index()] = Some((position, atom.value));
                kept.push((position, atom));
            }
        }
        self.minimise(&mut kept);
        let mut levels: Vec<_> = kept.iter().map(|kept| self.trail.events[kept.0 as usize].level as usize).collect();
        lesson.level = levels.get(1).copied().unwrap_or(self.trail.floor());
        levels.dedup();
        lesson.glue = levels.len() as u32;
        lesson.atoms.clear();
        lesson.atoms.extend(kept.iter().map(|kept| !kept.1));
        !kept.is_empty()
    }

    /// On the lesson's level.
    pub fn learn(&mut self, lesson: &Lesson) -> Propagated {
        match lesson.atoms[..] {
            [only] => self.assume(only),
            _ => {
                let clause = self.clauses.add(&lesson.atoms, lesson.glue, None);
                self.trail.set(lesson.atoms[0], Reason::Clause(clause))
            }
        }
    }

    /// The decisions that imply `atom`, which is true. Each is weakened to what is needed of it.
    pub fn decisions_behind(&mut self, atom: Atom) -> Vec<Atom> {
        let mut decisions = Vec::new();
        self.make_room();
        self.need(atom);
        while let Some((position, atom)) = self.next_needed() {
            let event = self.trail.events[position as usize];
            match event.reason {
                Reason::Decision => decisions.push(atom),
                reason => self.need_reasons(atom, reason, position),
            }
        }
        decisions
    }

    fn make_room(&mut self) {
        let analysis = &mut self.analysis;
        if analysis.needed.len() < self.trail.events.len() {
            analysis.needed.resize(self.trail.events.len(), UNNEEDED);
            analysis.verdicts.resize(self.trail.events.len(), Verdict::Unknown);
        }
        analysis.in_clause.resize(2 * self.trail.variable_count(), None);
    }

    fn need(&mut self, atom: Atom) {
        if self.trail.is_given(atom) {
            return;
        }
        let position = self.trail.cause(atom);
        let needed = &mut self.analysis.needed[position as usize];
        if *needed == UNNEEDED {
            self.analysis.open.push(position);
        }
        *needed = Value::max(*needed, atom.value);
    }

    fn need_reasons(&mut self, atom: Atom, reason: Reason, position: u32) {
        self.make_room();
        if let Reason::Clause(clause) = reason {
            self.clauses.mark_used(clause);
        }
        let mut reasons = std::mem::take(&mut self.analysis.reasons);
        reasons.clear();
        self.explain(atom, reason, position, &mut reasons);
        self.spend(20 + 5 * reasons.len());
        for &reason in &reasons {
            self.need(reason);
        }
        self.analysis.reasons = reasons;
    }

    fn next_needed(&mut self) -> Option<(u32, Atom)> {
        let position = self.analysis.open.pop()?;
        self.trail.spend(25);
        let value = std::mem::replace(&mut self.analysis.needed[position as usize], UNNEEDED);
        Some((position, self.trail.events[position as usize].atom.view.at_least(value)))
    }

    /// Drops the atoms that earlier ones imply. `kept` has the latest first, and that one stays.
    fn minimise(&mut self, kept: &mut Vec<(u32, Atom)>) {
        let all = std::mem::take(kept);
        let levels = all.iter().fold(0, |levels, kept| levels | self.level_bit(kept.0));
        for (index, &(position, atom)) in all.iter().enumerate().rev() {
            if index == 0 || !self.follows(atom, position, position, levels, 0) {
                kept.push((position, atom));
            }
        }
        kept.reverse();
        for (_, atom) in &all {
            self.analysis.in_clause[atom.view.index()] = None;
        }
        for position in self.analysis.judged.drain(..) {
            self.analysis.verdicts[position as usize] = Verdict::Unknown;
        }
    }

    fn level_bit(&self, position: u32) -> u64 {
        1 << (self.trail.events[position as usize].level % 64)
    }

    /// Whether the atoms of the clause from before `limit` imply `atom`, which the event at `position` made true.
    fn follows(&mut self, atom: Atom, position: u32, limit: u32, levels: u64, depth: usize) -> bool {
        let reason = self.trail.events[position as usize].reason;
        let is_cheap = match reason {
            Reason::Decision | Reason::Lazy { .. } | Reason::Derived(_) => false,
            Reason::Row(row) | Reason::Guard(row) => self.rows.sum(row).terms.len() <= 2 * SHORT_ROW,
            Reason::Implied(_) | Reason::Listed { .. } | Reason::Clause(_) => true,
        };
        if !is_cheap || depth > DEEPEST_MINIMISATION {
            return false;
        }
        let mut reasons = self.analysis.spare.pop().unwrap_or_default();
        reasons.clear();
        self.explain(atom, reason, position, &mut reasons);
        self.trail.spend(10 + 2 * reasons.len());
        let follows = reasons.iter().all(|&reason| self.is_covered(reason, limit, levels, depth));
        self.analysis.spare.push(reasons);
        follows
    }

    fn is_covered(&mut self, atom: Atom, limit: u32, levels: u64, depth: usize) -> bool {
        let in_clause = self.analysis.in_clause[atom.view.index()];
        if self.trail.is_given(atom) || in_clause.is_some_and(|(at, value)| at < limit && value >= atom.value) {
            return true;
        }
        let position = self.trail.cause(atom);
        if self.analysis.verdicts[position as usize] == Verdict::Unknown {
            // The verdict is kept for the whole event, so it must hold of its whole bound.
            let whole = self.trail.events[position as usize].atom;
            let follows =
                self.level_bit(position) & levels != 0 && self.follows(whole, position, limit, levels, depth + 1);
            self.analysis.verdicts[position as usize] = if follows { Verdict::Redundant } else { Verdict::Essential };
            self.analysis.judged.push(position);
        }
        self.analysis.verdicts[position as usize] == Verdict::Redundant
    }
}
