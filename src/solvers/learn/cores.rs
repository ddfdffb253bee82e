//! Bounds a sum from the good side, by unsatisfiable cores (OLL, with strata and delayed relaxation).
//!
//! Every cost is first assumed away. Each core shows that one of its members must be paid, which raises the bound, and
//! only the second of them then counts as a cost.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::formula::{Formula, Lit, TRUE};
use super::integers::Integers;
use crate::engine::network::{Comparison, Primitive};
use crate::engine::{Literal, Network};
use crate::model::{Sense, Value, VariableId};

/// A sum with more steps than this gives cores too slowly.
const MOST_COSTS: u64 = 20_000;
/// A core's members are counted up to this.
const MOST_COUNTED: usize = 40;
const LARGEST_SHRUNK: usize = 100;
const SHRINKING_TICKS: u64 = 30_000;

/// The objective, negated if it is maximised, as a constant and terms.
pub struct Sum {
    constant: i128,
    terms: Vec<(i128, VariableId)>,
}

pub struct Cores {
    objective: (VariableId, Sense),
    /// No solution costs less.
    lower: i128,
    /// What each literal adds to that when it is true.
    costs: BTreeMap<Lit, i128>,
    /// For "at least k of a core", the literal for k + 1 and its cost, until that is needed.
    successors: BTreeMap<Lit, (Lit, i128)>,
    /// Those that have raised the bound, but whose members are not counted yet.
    unrelaxed: Vec<(Vec<Lit>, i128)>,
    /// Smaller costs are left free.
    stratum: i128,
}

fn sign(sense: Sense) -> i128 {
    if sense == Sense::Minimize { 1 } else { -1 }
}

impl Sum {
    /// From the longest equation that gives the objective.
    pub fn of(network: &Network) -> Option<Self> {
        let (objective, sense) = network.objective?;
        let unguarded = network.primitive_ids().filter(|&id| network.guard(id).is_none());
        let sums = unguarded.filter_map(|id| match network.primitive(id) {
            Primitive::Linear(linear) if linear.comparison == Comparison::Equal && linear.truth.is_none() => {
                let own = linear.terms.iter().filter(|term| term.1 == objective).exactly_one().ok()?.0;
                let scale = (own.abs() == 1).then(|| sign(sense) * i128::from(own))?;
                let others = linear.terms.iter().filter(|term| term.1 != objective);
                let terms = others.map(|&(factor, variable)| (-scale * i128::from(factor), variable)).collect();
                Some(Self { constant: scale * linear.constant, terms })
            }
            _ => None,
        });
        let steps =
            |sum: &Self| sum.terms.iter().map(|term| network.domain(term.1).size().min(MOST_COSTS)).sum::<u64>();
        sums.max_by_key(|sum| sum.terms.len()).filter(|sum| sum.terms.len() > 2 && steps(sum) < MOST_COSTS)
    }
}

impl Cores {
    pub fn new(network: &Network, integers: &mut Integers) -> Option<Self> {
        let Sum { constant: mut lower, terms } = Sum::of(network)?;
        let mut costs = BTreeMap::new();
        for (factor, variable) in terms {
            let (values, (low, high)) = (integers.values(variable)?, integers.bounds(variable));
            lower += factor * i128::from(if factor > 0 { low } else { high });
            for (pair, &at_most) in values.windows(2).zip(integers.ladder(variable).iter()) {
                let literal = if factor > 0 { -at_most } else { at_most };
                *costs.entry(literal).or_default() += factor.abs() * i128::from(pair[1] - pair[0]);
                integers.formula.keep(literal);
            }
        }
        let (successors, unrelaxed) = Default::default();
        let mut cores = Self { objective: network.objective?, lower, costs, successors, unrelaxed, stratum: i128::MAX };
        cores.loosen(&mut integers.formula);
        Some(cores)
    }

    /// `Some(false)` if nothing beats `best`, `Some(true)` if the formula holds a solution, and `None` if it goes on.
    pub fn search(&mut self, formula: &mut Formula, best: Option<Value>, ticks: u64) -> Option<bool> {
        let room = best.map_or(i128::MAX, |best| sign(self.objective.1) * i128::from(best) - self.lower);
        if room <= 0 {
            return Some(false);
        }
        self.costs.retain(|&literal, &mut cost| {
            if cost >= room {
                formula.define(&[-literal]);
            }
            (1..room).contains(&cost)
        });
        let assumed = self.costs.iter().filter(|entry| *entry.1 >= self.stratum).map(|entry| -entry.0).collect_vec();
        if formula.solve(&assumed, ticks)? {
            return Some(true);
        }
        let core = shrunk(formula, assumed).into_iter().map(|assumption| -assumption).collect_vec();
        let Some(cost) = core.iter().map(|member| self.costs[member]).min() else { return Some(false) };
        self.lower += cost;
        formula.define(&core);
        for member in &core {
            self.costs.entry(*member).and_modify(|own| *own -= cost);
            self.costs.extend(self.successors.remove(member));
        }
        self.unrelaxed.push((core, cost));
        None
    }

    /// After a solution, takes more costs into account. Tells whether there were any.
    pub fn loosen(&mut self, formula: &mut Formula) -> bool {
        self.unrelaxed.retain(|(core, _)| core.len() > 1);
        if self.unrelaxed.is_empty() {
            let next = self.costs.values().filter(|&&cost| cost < self.stratum).max();
            return next.map(|cost| self.stratum = cost / 2 + 1).is_some();
        }
        for (core, cost) in std::mem::take(&mut self.unrelaxed) {
            let at_least = counter(formula, &core);
            at_least[1..].iter().for_each(|&literal| formula.keep(literal));
            self.costs.insert(at_least[1], cost);
            self.successors.extend(at_least[1..].windows(2).map(|pair| (pair[0], (pair[1], cost))));
        }
        true
    }

    /// What has been proved of the objective.
    pub fn bound(&self) -> Literal {
        let ((objective, sense), lower) = (self.objective, self.lower.clamp(-(1 << 62), 1 << 62) as Value);
        if sense == Sense::Minimize { Literal::at_least(objective, lower) } else { Literal::at_most(objective, -lower) }
    }
}

/// After a failure: the assumptions that caused it, less those that are quickly shown to be needless.
fn shrunk(formula: &mut Formula, mut core: Vec<Lit>) -> Vec<Lit> {
    core.retain(|&assumption| formula.has_failed(assumption));
    for candidate in core.clone().into_iter().filter(|_| core.len() > 1).collect_vec() {
        let mut others = core.iter().copied().filter(|&other| other != candidate).collect_vec();
        let is_worth_trying = others.len() < core.len() && core.len() <= LARGEST_SHRUNK;
        if is_worth_trying && formula.solve(&others, SHRINKING_TICKS) == Some(false) {
            others.retain(|&assumption| formula.has_failed(assumption));
            core = others;
        }
    }
    core
}

/// The literal at `k` is true when more than `k` of `literals` are (a totaliser).
fn counter(formula: &mut Formula, literals: &[Lit]) -> Vec<Lit> {
    if literals.len() == 1 {
        return literals.to_vec();
    }
    let (left, right) = literals.split_at(literals.len() / 2);
    let [left, right] = [left, right].map(|half| [vec![TRUE], counter(formula, half)].concat());
    let outputs = (0..literals.len().min(MOST_COUNTED)).map(|_| formula.fresh()).collect_vec();
    for ((i, &a), (j, &b)) in left.iter().enumerate().cartesian_product(right.iter().enumerate()).skip(1) {
        outputs.get(i + j - 1).into_iter().for_each(|&output| formula.define(&[-a, -b, output]));
    }
    outputs
}
