//! Conflict-driven search on a [`Learner`], and the two ways in which it is steered.

mod activity;
mod branching;
mod openings;
mod restarting;
mod sharing;

pub use branching::Phase;
pub use restarting::Restarting;

use std::sync::Arc;

use rand::SeedableRng;
use rand::rngs::SmallRng;

use crate::budget::Budget;
use crate::engine::lcg::{Atom, Formula, Learner, Lesson, Propagated, Row};
use crate::model::Value;
use crate::solvers::contract::{Exchange, Lemma, Statistics};
use branching::Branching;
use sharing::Sharing;

/// What a search does over many runs.
pub trait Strategy {
    /// Goes on until the learner's work reaches `until`, or there is news.
    fn advance(&mut self, search: &mut Search, until: u64) -> News;

    /// The search is at the root, and its target is the new best solution.
    fn see_best(&mut self, _search: &mut Search) {}

    /// Whether it hears of the best solution only once its own bound has reached that.
    fn ignores_best(&self) -> bool {
        false
    }

    /// Whether it also visits solutions that are no better than the best.
    fn roams(&self) -> bool {
        false
    }
}

pub enum News {
    None,
    /// A value for each variable of the learner.
    Solution(Vec<Value>),
    /// There is no solution, or no better one.
    Exhausted,
    /// The strategy is of no use on this instance, for this reason.
    Futile(&'static str),
}

/// What a run consults at each node.
pub trait Guide {
    /// Propagation is complete. The guide may infer more.
    fn examine(&mut self, _learner: &mut Learner) -> Propagated {
        Ok(())
    }

    /// Until it is, it is asked to examine the root again and again, and the run may pause in between.
    fn is_ready(&self) -> bool {
        true
    }

    fn begin_run(&mut self) {
        self.see_backtrack();
    }

    fn see_backtrack(&mut self) {}

    /// `None` leaves the choice to the activities.
    fn decision(&mut self, _learner: &mut Learner) -> Option<Atom> {
        None
    }

    /// The value to try for a variable.
    fn value(&self, _variable: usize) -> Option<Value> {
        None
    }

    /// How much it would cost at least to move a variable off `value`, as far as the guide can tell at the root.
    fn attachment(&self, _variable: usize, _value: Value) -> f64 {
        0.0
    }

    /// Rows that it has derived at the root since it was last asked, and that searches with no guide can use.
    fn take_lemmas(&mut self) -> Vec<Row> {
        Vec::new()
    }

    /// Whether it has turned out to tell nothing that propagation does not.
    fn is_futile(&self) -> bool {
        false
    }
}

pub struct Unguided;

impl Guide for Unguided {}

pub enum Ending {
    /// Every variable is fixed.
    Solution,
    /// The floor has no solution.
    Exhausted,
    /// This assumption is false, given those before it.
    Denied(Atom),
    Cutoff,
    Paused,
}

/// The counts at which a run stops.
#[derive(Clone, Copy)]
pub struct Limits {
    pub conflicts: u64,
    pub work: u64,
}

pub struct Search<'a> {
    pub learner: Learner,
    pub branching: Branching,
    pub statistics: Statistics,
    pub random: SmallRng,
    /// Of the best solution that is known.
    pub best_cost: Option<Value>,
    lesson: Lesson,
    sharing: Option<Sharing<'a>>,
}

impl<'a> Search<'a> {
    pub fn new(formula: &Arc<Formula>, exchange: Option<&'a Exchange>, seed: u64, budget: &Budget) -> Self {
        Self {
            learner: Learner::new(formula, budget),
            branching: Branching::new(formula),
            statistics: Statistics::default(),
            random: SmallRng::seed_from_u64(seed),
            best_cost: None,
            lesson: Lesson::default(),
            sharing: exchange.map(|exchange| Sharing::new(exchange, formula)),
        }
    }

    pub fn work(&self) -> u64 {
        self.learner.trail.work()
    }

    /// Goes back to the root, and trades clauses there. An error means that nothing is left to find.
    pub fn restart(&mut self) -> Propagated {
        self.backtrack_to(0);
        self.learner.propagate()?;
        let Some(sharing) = &mut self.sharing else { return Ok(()) };
        sharing.trade(&mut self.learner, self.best_cost)?;
        self.learner.propagate()
    }

    pub fn offer(&mut self, rows: Vec<Row>) {
        if let Some(sharing) = &mut self.sharing {
            sharing.offered.extend(rows.into_iter().map(|row| Lemma::Row(row.into())));
        }
    }

    pub fn backtrack_to(&mut self, level: usize) {
        self.branching.see_undoing(&self.learner.trail, level);
        self.learner.backtrack_to(level);
    }

    /// Makes a solution the target, from the values of its declared variables. It ends at the root.
    pub fn aim_at(&mut self, declared: &[Value]) {
        self.backtrack_to(0);
        if self.learner.propagate().is_err() {
            return;
        }
        let formula = Arc::clone(&self.learner.formula);
        self.learner.trail.push_level();
        let bounds =
            formula.declared.iter().zip(declared).flat_map(|(x, &value)| [x.at_least(value), x.at_most(value)]);
        let fixed = bounds.into_iter().try_for_each(|bound| self.learner.assume(bound));
        let _ = fixed.and_then(|()| self.learner.propagate());
        self.branching.aim_at(&self.learner.trail);
        self.learner.backtrack_to(0);
    }

    /// Searches on from where it is. The assumptions are its first decisions above the floor.
    pub fn run(&mut self, assumptions: &[Atom], guide: &mut dyn Guide, limits: Limits) -> Ending {
        loop {
            if self.learner.propagate().and_then(|()| guide.examine(&mut self.learner)).is_err() {
                guide.see_backtrack();
                if !self.learn_from_conflict() {
                    return Ending::Exhausted;
                }
                continue;
            }
            if self.learner.has_news() {
                continue;
            }
            if self.statistics.backtracks >= limits.conflicts {
                return Ending::Cutoff;
            }
            if self.work() >= limits.work {
                return Ending::Paused;
            }
            if self.learner.trail.level() == 0 && !guide.is_ready() {
                continue;
            }
            let trail = &mut self.learner.trail;
            let decision = match assumptions.get(trail.level() - trail.floor()) {
                Some(&assumed) if trail.is_false(assumed) => return Ending::Denied(assumed),
                Some(&assumed) if trail.is_true(assumed) => {
                    trail.push_level();
                    continue;
                }
                Some(&assumed) => Some(assumed),
                None => guide.decision(&mut self.learner).or_else(|| self.branching.decision(&mut self.learner, guide)),
            };
            let Some(decision) = decision else { return Ending::Solution };
            self.statistics.nodes += 1;
            self.learner.decide(decision);
        }
    }

    /// False if the floor itself is in conflict.
    fn learn_from_conflict(&mut self) -> bool {
        let floor = self.learner.trail.floor();
        self.statistics.backtracks += 1;
        let is_on_floor = self.learner.trail.level() == floor;
        if is_on_floor {
            self.learner.blame_last_step();
        }
        if is_on_floor || !self.learner.analyse(&mut self.lesson) {
            self.learner.backtrack_to(floor);
            let _ = self.learner.assume(Atom::FALSE);
            return false;
        }
        self.statistics.nogoods += 1;
        self.learner.spend(200 + 15 * self.lesson.involved.len());
        self.branching.see_conflict(&self.lesson.involved);
        self.backtrack_to(self.lesson.level);
        if let Some(sharing) = &mut self.sharing {
            sharing.offer(&self.lesson);
        }
        self.learner.learn(&self.lesson).is_ok()
    }
}
