//! Large neighbourhood search: keep most of a solution, and let clause learning search the rest.
//!
//! Each kind of neighbourhood grows or shrinks until half of its searches end in time, and is chosen by its results.
//! When nothing improves, some searches take any other solution that is nearly as good, and go on from there.

mod orders;
mod shapes;

use std::sync::Arc;

use itertools::Itertools;
use rand::Rng;
use rand::seq::IndexedRandom;

use super::arrays::Arrays;
use super::bandit::Bandit;
use super::definitions::Definitions;
use crate::budget::Meter;
use crate::engine::lcg::{Atom, Formula, Goal, Propagated, View};
use crate::engine::{Conflict, Narrowed};
use crate::model::{Value, VariableId};
use crate::solvers::contract::Problem;
use crate::solvers::search::{Ending, Guide, Limits, News, Phase, Restarting, Search, Strategy, Unguided};
use orders::Orders;
use shapes::{Landscape, Shape};

const FIRST_SHARE: f64 = 0.15;
const FIRST_CUTOFF: u64 = 40;
/// Rounds with no better solution after which the cutoff has doubled.
const ROUNDS_TO_DOUBLE: u64 = 1000;
/// The work of one round's search, for each conflict that it may have.
const WORK_PER_CONFLICT: u64 = 100_000;
/// Rounds with no better solution before it starts to roam, and before it goes back to the best.
const PATIENCE: u64 = 30;
const LONGEST_ROAM: u64 = 300;
/// The most that a guide may spend on the root.
const MOST_GUIDE_WORK: u64 = 25_000_000;
const MOST_SINGLE_ARRAYS: usize = 3;

/// What is kept of the variables that are not freed.
#[derive(Clone, Copy, PartialEq, Debug)]
enum Keeping {
    Values,
    /// Those of the variables that are not at their least: the choices made, in an array of 0 and 1.
    Choices,
    /// Only their order, so that a schedule can slide.
    Order,
}

struct Kind {
    /// An index into the groups. The variables outside it are always free.
    group: usize,
    keeping: Keeping,
    shape: Shape,
    /// With no guide, and with one.
    sizes: [Size; 2],
}

#[derive(Clone, Copy)]
struct Size {
    /// Of the group, that is freed.
    share: f64,
    rounds: u32,
}

impl Size {
    fn adapt(&mut self, was_exhausted: bool) {
        self.rounds += 1;
        let factor = 1.03 + 0.6 / f64::from(self.rounds).sqrt();
        self.share = if was_exhausted { self.share * factor } else { self.share / factor }.clamp(1e-4, 1.0);
    }
}

pub struct Around {
    formula: Arc<Formula>,
    landscape: Landscape,
    orders: Orders,
    groups: Vec<Vec<VariableId>>,
    kinds: Vec<Kind>,
    bandit: Bandit,
    guide: Option<Box<dyn Guide>>,
    guide_work: u64,
    /// Whether a round consults the guide.
    guiding: Bandit,
    /// It finds the first solution.
    opener: Restarting,
    /// Solutions, with a value for each variable of the formula.
    best: Vec<Value>,
    current: Vec<Value>,
    /// Since the best improved, and since the search was last there.
    idle_rounds: u64,
    roaming_rounds: u64,
    /// The usual size of an improvement, which sets how much worse a solution may be when it roams.
    step: f64,
}

fn goal_of(formula: &Formula) -> &Goal {
    formula.goal.as_ref().expect("it searches around a solution only if there is an objective")
}

/// All the decisions, and those of each of the first few arrays. Those that only measure the cost are left out.
fn groups(decisions: Vec<VariableId>, arrays: &Arrays, formula: &Formula) -> Vec<Vec<VariableId>> {
    let mut is_term = vec![false; formula.bounds.len()];
    for term in &goal_of(formula).terms {
        is_term[term.1.variable()] = true;
    }
    let is_measure = |variable: &VariableId| is_term[formula.declared[variable.index()].view.variable()];
    let by_array = decisions.iter().copied().into_group_map_by(|&variable| arrays.array_of(variable).members[0]);
    let by_array = by_array.into_iter().sorted_unstable().map(|array| array.1).collect_vec();
    let is_real = |array: &&Vec<VariableId>| 2 * array.iter().filter(|v| is_measure(v)).count() < array.len();
    let real = by_array.iter().filter(is_real).flatten().copied().collect_vec();
    let singles = by_array.iter().filter(|array| array.len() >= 6).take(MOST_SINGLE_ARRAYS).cloned();
    [if real.len() > 1 { real } else { decisions }].into_iter().chain(singles).unique().collect()
}

impl Around {
    pub fn new(
        problem: &Problem,
        narrowed: &Narrowed,
        formula: &Arc<Formula>,
        guide: Option<Box<dyn Guide>>,
        meter: &mut Meter,
    ) -> Self {
        let (landscape, orders) = (Landscape::new(problem, formula, meter), Orders::new(formula, meter));
        let mut groups = groups(Definitions::new(narrowed, meter).decisions(narrowed), &landscape.arrays, formula);
        let is_boolean = |variable: &VariableId| formula.is_boolean(formula.declared[variable.index()].view);
        let mut ways = Vec::new();
        for (group, members) in groups.iter().enumerate() {
            ways.push((group, Keeping::Values));
            ways.extend(members.iter().all(is_boolean).then_some((group, Keeping::Choices)));
        }
        if orders.members.len() > 1 {
            ways.push((groups.len(), Keeping::Order));
            groups.push(orders.members.clone());
        }
        let kinds = ways.into_iter().flat_map(|(group, keeping)| {
            let shapes = landscape.shapes(&groups[group], formula, guide.is_some() && keeping == Keeping::Values);
            shapes.into_iter().map(move |shape| Kind {
                group,
                keeping,
                shape,
                sizes: [Size { share: FIRST_SHARE, rounds: 0 }; 2],
            })
        });
        let kinds = kinds.collect_vec();
        Self {
            formula: Arc::clone(formula),
            bandit: Bandit::new(kinds.len(), 0.995),
            opener: Restarting::new(formula, None),
            landscape,
            orders,
            groups,
            kinds,
            guide,
            guide_work: 0,
            guiding: Bandit::new(2, 0.995),
            best: Vec::new(),
            current: Vec::new(),
            idle_rounds: 0,
            roaming_rounds: 0,
            step: 1.0,
        }
    }

    fn cost_of(&self, values: &[Value]) -> Value {
        let view = goal_of(&self.formula).cost.view;
        view.signed(values[view.variable()])
    }

    fn view_of(&self, variable: VariableId) -> View {
        View::of(self.formula.declared[variable.index()].view.variable())
    }

    /// The members of a kind's group: those that are freed, and those that are kept.
    fn split(&mut self, kind: usize, share: f64, search: &mut Search) -> (Vec<VariableId>, Vec<VariableId>) {
        let Kind { group, keeping, shape, .. } = self.kinds[kind];
        let is_chosen = |variable: &VariableId| {
            let integer = self.formula.declared[variable.index()];
            integer.view.signed(self.current[integer.view.variable()]) > self.formula.lower(integer.view)
        };
        let members = self.groups[group].iter().copied().filter(|v| keeping != Keeping::Choices || is_chosen(v));
        let mut members = members.collect_vec();
        let count = ((members.len() as f64 * share + search.random.random::<f64>()) as usize + 1).min(members.len());
        search.learner.spend(60 * self.groups[group].len());
        let guide = self.guide.as_deref().unwrap_or(&Unguided);
        self.landscape.arrange(shape, &mut members, count, (&self.formula, &self.current, guide), &mut search.random);
        let kept = members.split_off(count);
        (members, kept)
    }

    /// Makes the neighbourhood the floor.
    fn enter(&self, keeping: Keeping, kept: &[VariableId], limit: Value, search: &mut Search) -> Propagated {
        let learner = &mut search.learner;
        learner.trail.push_level();
        learner.assume(goal_of(&self.formula).cost.view.at_most(limit))?;
        let mut precedences = Vec::new();
        if keeping == Keeping::Order {
            let (atoms, rows) = self.orders.kept(kept, &self.current, learner, &mut search.random);
            precedences = rows;
            for atom in atoms {
                learner.assume(atom)?;
            }
        } else {
            for view in kept.iter().map(|&variable| self.view_of(variable)) {
                learner.assume(view.at_least(self.current[view.variable()]))?;
                learner.assume(view.at_most(self.current[view.variable()]))?;
            }
        }
        learner.propagate()?;
        learner.raise_floor();
        for row in &precedences {
            learner.add_row(row);
        }
        learner.propagate()
    }

    /// Makes one of the freed variables differ from the current solution.
    fn force_change(&self, freed: &[VariableId], search: &mut Search) -> Propagated {
        let open = freed.iter().map(|&v| self.view_of(v)).filter(|&view| !search.learner.trail.is_fixed(view));
        let Some(&view) = open.collect_vec().choose(&mut search.random) else {
            return search.learner.assume(Atom::FALSE);
        };
        let value = self.current[view.variable()];
        match self.formula.equality(view, value) {
            Some(equality) => search.learner.assume(!equality),
            None => search.learner.add_clause(&[view.at_most(value - 1), view.at_least(value + 1)], 0),
        }
    }

    /// The best solution on the floor that it finds in time, and whether there is no better one there.
    fn explore(&mut self, is_guided: bool, search: &mut Search) -> (Option<Vec<Value>>, bool) {
        let (cost, floor) = (goal_of(&self.formula).cost.view, search.learner.trail.floor());
        let cutoff = FIRST_CUTOFF + FIRST_CUTOFF * self.idle_rounds / ROUNDS_TO_DOUBLE;
        let work = search.work() + WORK_PER_CONFLICT * cutoff;
        let limits = Limits { conflicts: search.statistics.backtracks + cutoff, work };
        search.branching.refill(&search.learner.trail);
        search.branching.target.clone_from(&self.current);
        search.branching.phase =
            *[Phase::Target, Phase::Target, Phase::Cheapest].choose(&mut search.random).unwrap_or(&Phase::Target);
        search.branching.favours_booleans = search.random.random_bool(0.5);
        let guide: &mut dyn Guide = match &mut self.guide {
            Some(guide) if is_guided => &mut **guide,
            _ => &mut Unguided,
        };
        let (mut found, mut ambition) = (None, 0);
        loop {
            guide.begin_run();
            let trail = &search.learner.trail;
            let stride = Value::min(ambition, (trail.upper(cost) - trail.lower(cost)) / 2);
            let aim = (stride > 0).then(|| cost.at_most(trail.upper(cost) - stride));
            match search.run(aim.as_slice(), guide, limits) {
                Ending::Solution => {
                    let better = cost.at_most(search.learner.trail.lower(cost) - 1);
                    search.branching.target.clone_from(found.insert(search.learner.trail.values()));
                    search.backtrack_to(floor);
                    ambition = 2 * stride + 1;
                    if search.learner.assume(better).is_err() {
                        return (found, true);
                    }
                }
                Ending::Denied(_) => ambition = stride / 4,
                Ending::Exhausted => return (found, true),
                Ending::Cutoff | Ending::Paused => return (found, false),
            }
        }
    }

    /// Gives whether it has proved that nothing beats the best solution.
    fn round(&mut self, search: &mut Search) -> bool {
        let (kind, work_before) = (self.bandit.choose(&mut search.random), search.work());
        let guiding = if self.guide.is_some() { self.guiding.choose(&mut search.random) } else { 0 };
        let (freed, kept) = self.split(kind, self.kinds[kind].sizes[guiding].share, search);
        let (keeping, cost) = (self.kinds[kind].keeping, self.cost_of(&self.current));
        let is_whole = kept.is_empty();
        let roams = !is_whole && self.idle_rounds > PATIENCE && search.random.random_bool(0.5);
        let slack = -search.random.random::<f64>().max(1e-9).ln() * self.step * 0.5;
        let limit = if is_whole {
            self.cost_of(&self.best) - 1
        } else if roams {
            cost.min(self.cost_of(&self.best) + (2.0 * self.step) as Value) + slack as Value
        } else {
            cost - 1
        };
        let entered = self.enter(keeping, &kept, limit, search);
        let entered = entered.and_then(|()| if roams { self.force_change(&freed, search) } else { Ok(()) });
        let (found, is_exhausted) = if entered.is_ok() { self.explore(guiding == 1, search) } else { (None, true) };
        search.learner.drop_floor();
        let gain = found.map_or(0.0, |values| self.accept(values));
        let work = search.work() - work_before + 1000;
        self.bandit.record(kind, gain, work);
        self.guiding.record(guiding, gain, work);
        let kind = &mut self.kinds[kind];
        kind.sizes[guiding].adapt(is_exhausted);
        is_whole && is_exhausted
    }

    /// Gives the reward for finding it.
    fn accept(&mut self, values: Vec<Value>) -> f64 {
        let (cost, before, best) = (self.cost_of(&values), self.cost_of(&self.current), self.cost_of(&self.best));
        if cost < before {
            self.step = 0.8 * self.step + 0.2 * ((before - cost) as f64).min(4.0 * self.step);
        }
        self.current = values;
        if cost >= best {
            return if cost < before { 0.1 } else { 0.01 };
        }
        self.best.clone_from(&self.current);
        self.idle_rounds = 0;
        self.roaming_rounds = 0;
        1.0
    }

    /// Lets the guide solve the root, a step at a time, and drops it if it is slow or of no use. Gives whether that is done.
    fn prepare_guide(&mut self, search: &mut Search) -> Result<bool, Conflict> {
        let is_slow = self.guide_work > MOST_GUIDE_WORK;
        self.guide.take_if(|guide| guide.is_futile() || (is_slow && !guide.is_ready()));
        let Some(guide) = self.guide.as_mut().filter(|guide| !guide.is_ready()) else { return Ok(true) };
        let before = search.work();
        guide.examine(&mut search.learner)?;
        self.guide_work += search.work() - before;
        Ok(false)
    }
}

impl Strategy for Around {
    fn advance(&mut self, search: &mut Search, until: u64) -> News {
        if self.best.is_empty() {
            return self.opener.advance(search, until);
        }
        let known = self.cost_of(&self.best);
        let mut is_proved = false;
        while !is_proved && search.work() < until {
            match search.learner.propagate().and_then(|()| self.prepare_guide(search)) {
                Err(Conflict) => return News::Exhausted,
                Ok(false) => continue,
                Ok(true) => {}
            }
            self.idle_rounds += 1;
            self.roaming_rounds += 1;
            if self.roaming_rounds > LONGEST_ROAM && self.cost_of(&self.current) > self.cost_of(&self.best) {
                self.current.clone_from(&self.best);
                self.roaming_rounds = 0;
            }
            is_proved = self.round(search);
        }
        if self.cost_of(&self.best) < known {
            News::Solution(self.best.clone())
        } else if is_proved {
            News::Exhausted
        } else {
            News::None
        }
    }

    fn see_best(&mut self, search: &mut Search) {
        if self.best.is_empty() || self.cost_of(&search.branching.target) < self.cost_of(&self.best) {
            self.best.clone_from(&search.branching.target);
            self.current.clone_from(&self.best);
            self.idle_rounds = 0;
            self.roaming_rounds = 0;
        }
    }

    fn roams(&self) -> bool {
        true
    }
}
