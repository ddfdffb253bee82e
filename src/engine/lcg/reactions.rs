//! What follows at once from a new bound: binary clauses, groups, and the Booleans of a variable's values.

use super::trail::Reason;
use super::{Atom, Formula, Propagated, Trail, View};
use crate::budget::Meter;
use crate::model::Value;

/// A value with its Boolean, or a run of values that are always false.
#[derive(Clone, Copy)]
struct Rung {
    first: Value,
    last: Value,
    equality: Atom,
}

#[derive(Clone, Copy)]
enum Reaction {
    /// Once `trigger` is true, the rest of the group is false.
    Group {
        trigger: Atom,
        group: u32,
    },
    /// This view is a Boolean that says that `view` is not `value`.
    Excludes {
        view: View,
        value: Value,
    },
    Ladder(u32),
}

#[derive(Clone, Default)]
struct Watchers {
    /// A bound of this view and what it implies, in order.
    implications: Vec<(Value, Atom)>,
    reactions: Vec<Reaction>,
}

/// They never change, so the learners of a formula share them.
#[derive(Default)]
pub(super) struct Reactions {
    /// By view.
    watchers: Vec<Watchers>,
    groups: Vec<Box<[Atom]>>,
    /// The rungs of a view, in order.
    ladders: Vec<Vec<Rung>>,
}

impl Reactions {
    pub fn new(formula: &Formula, meter: &mut Meter) -> Self {
        let mut watchers = vec![Watchers::default(); 2 * formula.bounds.len()];
        for clause in &formula.clauses {
            meter.spend(10);
            if let [a, b] = clause[..] {
                for (trigger, implied) in [(!a, b), (!b, a)] {
                    watchers[trigger.view.index()].implications.push((trigger.value, implied));
                }
            }
        }
        for (group, atoms) in (0..).zip(&formula.groups) {
            meter.spend(10 * atoms.len());
            for &trigger in atoms {
                watchers[trigger.view.index()].reactions.push(Reaction::Group { trigger, group });
            }
        }
        let values = formula.equalities.iter().map(|(&(variable, value), &atom)| (variable, value, value, atom));
        let holes = formula.holes.iter().map(|&(variable, first, last)| (variable, first, last, Atom::FALSE));
        let mut rungs: Vec<_> = values.chain(holes).collect();
        rungs.sort_unstable();
        let mut ladders = Vec::new();
        for rungs in rungs.chunk_by(|a, b| a.0 == b.0) {
            meter.spend(60 * rungs.len());
            let view = View::of(rungs[0].0);
            for &(_, value, _, equality) in rungs.iter().filter(|rung| rung.3 != Atom::FALSE) {
                let implied = [view.at_least(value), view.at_most(value)].map(|bound| (equality.value, bound));
                watchers[equality.view.index()].implications.extend(implied);
                watchers[(-equality.view).index()].reactions.push(Reaction::Excludes { view, value });
            }
            let upward = rungs.iter().map(|&(_, first, last, equality)| Rung { first, last, equality });
            let downward = upward.clone().rev().map(|rung| Rung { first: -rung.last, last: -rung.first, ..rung });
            for (view, ladder) in [(view, upward.collect()), (-view, downward.collect())] {
                watchers[view.index()].reactions.push(Reaction::Ladder(ladders.len() as u32));
                ladders.push(ladder);
            }
        }
        for watchers in &mut watchers {
            watchers.implications.sort_by_key(|implication| implication.0);
        }
        Self { watchers, groups: formula.groups.clone(), ladders }
    }

    /// The bound of `view` has risen from `old` to `new`.
    pub fn propagate(&self, trail: &mut Trail, view: View, old: Value, new: Value) -> Propagated {
        let Some(Watchers { implications, reactions }) = self.watchers.get(view.index()) else { return Ok(()) };
        let first = match implications.first() {
            Some(&(threshold, _)) if threshold <= old => implications.partition_point(|found| found.0 <= old),
            _ => 0,
        };
        for &(threshold, implied) in implications[first..].iter().take_while(|found| found.0 <= new) {
            trail.spend(2);
            trail.set(implied, Reason::Implied(view.at_least(threshold)))?;
        }
        for &reaction in reactions {
            match reaction {
                Reaction::Group { trigger, group } if old < trigger.value && trigger.value <= new => {
                    let atoms = &self.groups[group as usize];
                    trail.spend(2 * atoms.len());
                    for &other in atoms.iter().filter(|&&other| other != trigger) {
                        trail.set(!other, Reason::Implied(trigger))?;
                    }
                }
                Reaction::Group { .. } => {}
                Reaction::Excludes { view: variable, value } => {
                    for (side, value) in [(variable, value), (-variable, -value)] {
                        if trail.lower(side) == value {
                            trail.imply(side.at_least(value + 1), &[side.at_least(value), view.at_least(new)])?;
                        }
                    }
                }
                Reaction::Ladder(ladder) => climb(&self.ladders[ladder as usize], trail, view, old, new)?,
            }
        }
        Ok(())
    }
}

fn climb(ladder: &[Rung], trail: &mut Trail, view: View, old: Value, new: Value) -> Propagated {
    trail.spend(8);
    for rung in &ladder[ladder.partition_point(|rung| rung.last < old)..] {
        if rung.last < new {
            trail.spend(2);
            trail.set(!rung.equality, Reason::Implied(view.at_least(rung.last + 1)))?;
            continue;
        }
        if rung.first <= new && trail.is_false(rung.equality) {
            trail.imply(view.at_least(rung.last + 1), &[view.at_least(rung.first), !rung.equality])?;
        } else if rung.first <= new && trail.upper(view) == new {
            trail.imply(rung.equality, &[view.at_least(new), view.at_most(new)])?;
        }
        break;
    }
    Ok(())
}
