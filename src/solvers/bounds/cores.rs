//! Core-guided search. It assumes that each term of the objective has its least value. Where some cannot all have it,
//! their sum becomes a term with a higher least value, and the bound rises.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::engine::lcg::{Atom, Formula, Goal, Propagated, Row, View};
use crate::model::{MAX_MAGNITUDE, Value};
use crate::solvers::search::{Ending, Limits, News, Phase, Search, Strategy, Unguided};

/// A cost with a wider range stays one term, so that no sum of terms overflows.
const WIDEST_SPLIT_COST: i128 = 1 << 50;
const CONFLICTS_PER_RUN: u64 = 200;
/// A term with more values left than this has its bound raised in strides, before it joins the others.
const WIDE_TERM: Value = 8;

struct Term {
    weight: Value,
    view: View,
    /// It is not assumed until the older terms have no more cores, which keeps the cores disjoint and small.
    is_waiting: bool,
}

/// The question whether a term can be within `stride` of its least value.
#[derive(Clone, Copy)]
struct Probe {
    view: View,
    stride: Value,
}

pub struct Cores {
    cost: View,
    /// The cost is their sum plus `constant`.
    terms: Vec<Term>,
    constant: i128,
    /// Lighter terms are not assumed yet.
    least_weight: Value,
    probe: Option<Probe>,
    /// The assumptions of the run in progress, and the number of conflicts at which it ends.
    run: Option<(Vec<Atom>, u64)>,
}

impl Cores {
    pub fn new(formula: &Formula, goal: &Goal) -> Self {
        let cost = goal.cost.view;
        let span = |&(weight, view): &(Value, View)| {
            i128::from(weight) * i128::from(formula.upper(view) - formula.lower(view))
        };
        let is_split = goal.terms.iter().map(span).sum::<i128>() <= WIDEST_SPLIT_COST;
        let (terms, constant) = if is_split { (goal.terms.clone(), goal.constant) } else { (vec![(1, cost)], 0) };
        let terms = terms.into_iter().map(|(weight, view)| Term { weight, view, is_waiting: false }).collect_vec();
        let least_weight = terms.iter().map(|term| term.weight).max().unwrap_or(1) / 2 + 1;
        Self { cost, terms, constant, least_weight, probe: None, run: None }
    }

    /// Raises the cost to what the terms add up to, and keeps each term within what is left. At the root.
    fn tighten(&mut self, search: &mut Search) -> Propagated {
        search.restart()?;
        self.terms.retain(|term| term.weight > 0);
        if self.terms.iter().all(|term| term.view.variable() != self.cost.variable()) {
            let terms = self.terms.iter().map(|term| (term.weight, term.view)).chain([(1, -self.cost)]).collect_vec();
            search.learner.apply(&terms, -self.constant)?;
        }
        search.learner.propagate()
    }

    fn assumptions(&mut self, search: &Search) -> Vec<Atom> {
        let trail = &search.learner.trail;
        if let Some(Probe { view, stride }) = self.probe {
            return vec![view.at_most(trail.lower(view) + stride.min((trail.upper(view) - trail.lower(view)) / 2))];
        }
        self.terms.sort_by_key(|term| -term.weight);
        let assumed = self.terms.iter().filter(|term| !term.is_waiting && term.weight >= self.least_weight);
        assumed
            .filter(|term| !trail.is_fixed(term.view))
            .map(|term| term.view.at_most(trail.lower(term.view)))
            .collect()
    }

    /// The assumptions can all hold, so there are to be more.
    fn widen(&mut self) {
        if self.terms.iter().all(|term| !term.is_waiting) {
            let lighter = self.terms.iter().map(|term| term.weight).filter(|&weight| weight < self.least_weight);
            self.least_weight = lighter.max().unwrap_or(0) / 2 + 1;
        }
        for term in &mut self.terms {
            term.is_waiting = false;
        }
    }

    /// `core` holds upper bounds on terms that cannot all be true. At the root.
    fn relax(&mut self, core: &[Atom], search: &mut Search) -> Propagated {
        search.learner.add_clause(&core.iter().map(|&bound| !bound).collect_vec(), 2)?;
        search.learner.propagate()?;
        let trail = &search.learner.trail;
        let rises: FxHashMap<_, _> = core.iter().map(|&b| (-b.view, (!b).value - trail.lower(-b.view))).collect();
        let least_rise = rises.values().copied().min().unwrap_or(0);
        let floor: i128 =
            self.terms.iter().map(|term| i128::from(term.weight) * i128::from(trail.lower(term.view))).sum();
        let room = (i128::from(trail.upper(self.cost)) - self.constant - floor).min(MAX_MAGNITUDE.into());
        let mut members = self.terms.iter_mut().filter(|term| rises.contains_key(&term.view)).collect_vec();
        if least_rise <= 0 || members.len() < 2 {
            let raised = core.iter().find(|&&bound| trail.is_false(bound)).map(|bound| -bound.view);
            self.probe = raised.and_then(|view| probe_of(view, search));
            return Ok(());
        }
        let weight = members.iter().map(|term| term.weight).min().unwrap_or(1);
        for term in &mut members {
            term.weight -= weight;
        }
        let least: i128 = members.iter().map(|term| i128::from(trail.lower(term.view))).sum();
        let most: i128 = members.iter().map(|term| i128::from(trail.upper(term.view))).sum();
        let bounds = (least_rise, (most - least).min(room / i128::from(weight)).max(least_rise.into()) as Value);
        let sum = search.learner.add_variable(bounds);
        search.branching.add_variable(bounds);
        let terms = members.iter().map(|term| (1, term.view)).chain([(1, -sum)]).collect();
        search.learner.add_row(&Row { guard: Atom::TRUE, terms, limit: least });
        self.constant += i128::from(weight) * least;
        self.terms.push(Term { weight, view: sum, is_waiting: true });
        self.probe = probe_of(sum, search);
        Ok(())
    }
}

fn probe_of(view: View, search: &Search) -> Option<Probe> {
    let trail = &search.learner.trail;
    (trail.upper(view) - trail.lower(view) > WIDE_TERM).then_some(Probe { view, stride: 0 })
}

/// The assumptions behind the denial of `denied`, with it, each as weak as it can be.
fn core_of(denied: Atom, search: &mut Search) -> Vec<Atom> {
    let denial = (-denied.view).at_least(search.learner.trail.lower(-denied.view));
    [!denial].into_iter().chain(search.learner.decisions_behind(denial)).collect()
}

/// Assuming a core in other orders often shows a part of it to be enough. It ends at the root.
fn shrunk(mut core: Vec<Atom>, search: &mut Search) -> Vec<Atom> {
    for _ in 0..3 {
        if core.len() < 3 || search.restart().is_err() {
            break;
        }
        let limits = Limits { conflicts: search.statistics.backtracks + 20, work: u64::MAX };
        let Ending::Denied(denied) = search.run(&core, &mut Unguided, limits) else { break };
        let smaller = core_of(denied, search);
        let is_stable = smaller.len() == core.len();
        core = smaller;
        if is_stable {
            break;
        }
    }
    search.backtrack_to(0);
    core
}

impl Strategy for Cores {
    fn advance(&mut self, search: &mut Search, until: u64) -> News {
        loop {
            if self.run.is_none() && self.tighten(search).is_err() {
                return News::Exhausted;
            }
            let conflicts = search.statistics.backtracks + CONFLICTS_PER_RUN;
            let (assumptions, conflicts) = self.run.take().unwrap_or_else(|| (self.assumptions(search), conflicts));
            search.branching.phase = Phase::Saved;
            match (search.run(&assumptions, &mut Unguided, Limits { conflicts, work: until }), &mut self.probe) {
                (Ending::Exhausted, _) => return News::Exhausted,
                (Ending::Paused, _) => {
                    self.run = Some((assumptions, conflicts));
                    return News::None;
                }
                (Ending::Solution, probe) => {
                    if probe.take().is_none() {
                        self.widen();
                    }
                    return News::Solution(search.learner.trail.values());
                }
                (Ending::Cutoff, Some(probe)) if probe.stride > 0 => probe.stride /= 4,
                (Ending::Cutoff, probe @ Some(_)) => *probe = None,
                // A solution may be long in coming, and more assumptions soon bring a core.
                (Ending::Cutoff, None) => self.widen(),
                (Ending::Denied(_), Some(probe)) => probe.stride = probe.stride.saturating_mul(2).saturating_add(1),
                (Ending::Denied(denied), None) => {
                    let core = shrunk(core_of(denied, search), search);
                    if search.learner.propagate().and_then(|()| self.relax(&core, search)).is_err() {
                        return News::Exhausted;
                    }
                }
            }
        }
    }

    /// Under the bound of a good solution, each question whose answer was a quick solution becomes a long refutation.
    fn ignores_best(&self) -> bool {
        true
    }
}
