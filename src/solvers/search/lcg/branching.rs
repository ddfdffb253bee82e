//! The next decision: the most active variable, split where it last failed, towards a value that did well.

use super::Guide;
use super::activity::Activity;
use crate::engine::lcg::{Atom, Formula, Learner, Trail, View};
use crate::model::Value;

/// Which value a variable is steered to.
#[derive(Clone, Copy, PartialEq)]
pub enum Phase {
    /// That of the solution that the search aims at.
    Target,
    /// The last that it had.
    Saved,
    /// The one that costs least, or else the least.
    Cheapest,
}

#[derive(Clone, Copy)]
struct Habits {
    cheapest: Value,
    saved: Value,
    /// Its bound in the latest conflict that it took part in.
    hot: Atom,
    /// It follows from others, so it is only ever split at its hot bound, until they are all fixed.
    is_derived: bool,
    is_boolean: bool,
}

pub struct Branching {
    pub phase: Phase,
    /// Wider variables gain no activity, if there are Booleans that order them.
    pub favours_booleans: bool,
    has_orderings: bool,
    /// By variable.
    pub target: Vec<Value>,
    habits: Vec<Habits>,
    activity: Activity,
    cost_variable: Option<usize>,
    /// The variables before this one are fixed.
    cursor: usize,
}

impl Branching {
    pub fn new(formula: &Formula) -> Self {
        let cost = formula.goal.as_ref().map(|goal| goal.cost.view);
        let (target, habits, cost_variable) = (Vec::new(), Vec::new(), cost.map(View::variable));
        let has_orderings = formula.rows.iter().any(|row| row.guard != Atom::TRUE);
        let mut branching = Self {
            phase: Phase::Saved,
            favours_booleans: false,
            has_orderings,
            target,
            habits,
            activity: Activity::new(),
            cost_variable,
            cursor: 0,
        };
        for &bounds in &formula.bounds {
            branching.add_variable(bounds);
        }
        for integer in &formula.declared {
            branching.habits[integer.view.variable()].is_derived = false;
        }
        for view in formula.goal.iter().flat_map(|goal| &goal.terms).map(|term| term.1).chain(cost) {
            let (cheapest, habits) = (view.signed(formula.lower(view)), &mut branching.habits[view.variable()]);
            *habits = Habits { cheapest, saved: cheapest, is_derived: !habits.is_boolean, ..*habits };
        }
        branching.target = branching.habits.iter().map(|habits| habits.cheapest).collect();
        branching
    }

    pub fn add_variable(&mut self, (low, high): (Value, Value)) {
        let is_boolean = high - low <= 1;
        self.habits.push(Habits { cheapest: low, saved: low, hot: Atom::TRUE, is_derived: !is_boolean, is_boolean });
        self.target.push(low);
        self.activity.add_variable();
    }

    /// The variables that are fixed get their values for a target.
    pub fn aim_at(&mut self, trail: &Trail) {
        for view in (0..trail.variable_count()).map(View::of).filter(|&view| trail.is_fixed(view)) {
            self.target[view.variable()] = trail.lower(view);
        }
    }

    /// Forgets the variables that are fixed, and recalls the others.
    pub fn refill(&mut self, trail: &Trail) {
        self.activity.clear();
        self.cursor = 0;
        for v in (0..trail.variable_count()).filter(|&v| !trail.is_fixed(View::of(v))) {
            self.activity.insert(v);
        }
    }

    pub fn see_conflict(&mut self, involved: &[Atom]) {
        for &atom in involved.iter().rev() {
            let habits = &mut self.habits[atom.view.variable()];
            habits.hot = atom;
            if habits.is_boolean || !(self.favours_booleans && self.has_orderings) {
                self.activity.bump(atom.view.variable());
            }
        }
        self.activity.decay();
    }

    pub fn see_undoing(&mut self, trail: &Trail, level: usize) {
        self.cursor = 0;
        for view in trail.events_above(level).iter().map(|event| View::of(event.atom.view.variable())) {
            let saved = &mut self.habits[view.variable()].saved;
            *saved = (*saved).clamp(trail.lower(view), trail.upper(view));
            self.activity.insert(view.variable());
        }
    }

    /// `None` when every variable is fixed.
    pub fn decision(&mut self, learner: &mut Learner, guide: &dyn Guide) -> Option<Atom> {
        while let Some(variable) = self.activity.top() {
            learner.trail.spend(20);
            if let Some(atom) = self.split(variable, learner, guide) {
                return Some(atom);
            }
            self.activity.pop();
        }
        let (trail, first) = (&mut learner.trail, self.cursor);
        self.cursor = (first..trail.variable_count()).find(|&variable| !trail.is_fixed(View::of(variable)))?;
        trail.spend(self.cursor - first);
        Some(towards(View::of(self.cursor), self.habits[self.cursor].cheapest, learner))
    }

    fn split(&self, variable: usize, learner: &Learner, guide: &dyn Guide) -> Option<Atom> {
        let (view, trail) = (View::of(variable), &learner.trail);
        if trail.is_fixed(view) {
            return None;
        }
        let habits = self.habits[variable];
        let wanted = match self.phase {
            _ if Some(variable) == self.cost_variable => habits.cheapest,
            _ if let Some(value) = guide.value(variable) => value,
            Phase::Target => self.target[variable],
            Phase::Saved => habits.saved,
            Phase::Cheapest => habits.cheapest,
        };
        if !trail.is_true(habits.hot) && !trail.is_false(habits.hot) {
            let is_wanted = habits.hot.view.signed(wanted) >= habits.hot.value;
            return Some(if is_wanted { habits.hot } else { !habits.hot });
        }
        (!habits.is_derived).then(|| towards(view, wanted, learner))
    }
}

/// A decision that brings `view`, which is open, nearer to being `wanted`.
fn towards(view: View, wanted: Value, learner: &Learner) -> Atom {
    let (low, high) = (learner.trail.lower(view), learner.trail.upper(view));
    let wanted = wanted.clamp(low, high);
    let equality = (high - low > 1).then(|| learner.formula.equality(view, wanted)).flatten();
    match equality.filter(|&equality| !learner.trail.is_false(equality)) {
        Some(equality) => equality,
        None if wanted == low => view.at_most(low),
        None => view.at_least(wanted),
    }
}
