//! Whether constraints hold on the current values, remembered where the scope is small.

use crate::budget::{Budget, Meter};
use crate::engine::Store;
use crate::model::{Constraint, ConstraintId, Model, Value, VariableId};

/// Of a larger domain, only so many values are tried, spread evenly.
const MOST_VALUES: u64 = 256;
const WORK_BETWEEN_BUDGET_CHECKS: u64 = 1 << 16;
const LARGEST_MEMO: usize = 1 << 16;
const MOST_MEMO_BYTES: usize = 100 << 20;

pub struct Checks<'a> {
    model: &'a Model,
    /// For each variable, the values that it may take.
    pub candidates: Vec<Vec<Value>>,
    /// For each variable, the position of its current value among its candidates.
    pub ranks: Vec<usize>,
    values: Vec<Value>,
    /// The constraints, and last the bound on the objective, if there is one.
    pub checks: Vec<Check>,
    pub by_variable: Vec<Vec<usize>>,
    to_beat: Option<Value>,
    pub work: u64,
    budget: Budget,
    /// Once the budget is spent nothing holds.
    pub is_spent: bool,
}

pub struct Check {
    pub scope: Vec<VariableId>,
    /// By the ranks of the scope. Empty if they are too many.
    memo: Vec<Option<bool>>,
    cost: u64,
}

impl<'a> Checks<'a> {
    pub fn new(model: &'a Model, store: &Store, budget: &Budget) -> Self {
        let mut meter = Meter::new(budget);
        let candidates = |variable| {
            let domain = store.domain(variable).intersection(&model.variable(variable).domain);
            meter.spend(50 + domain.size().min(MOST_VALUES) as usize * (4 + domain.intervals().len()));
            (0..domain.size())
                .step_by(domain.size().div_ceil(MOST_VALUES).max(1) as usize)
                .filter_map(|rank| domain.nth(rank))
                .collect()
        };
        let candidates: Vec<Vec<_>> = model.variable_ids().map(candidates).collect();
        let (mut checks, mut by_variable, mut bytes) = (Vec::new(), vec![Vec::new(); candidates.len()], 0);
        let scopes = model
            .constraints
            .iter()
            .map(Constraint::scope)
            .chain(model.objective.iter().map(|objective| objective.scope()));
        for (index, scope) in scopes.enumerate() {
            for variable in &scope {
                by_variable[variable.index()].push(index);
            }
            let size = scope.iter().try_fold(1usize, |size, v| {
                size.checked_mul(candidates[v.index()].len()).filter(|&size| size <= LARGEST_MEMO)
            });
            let size = if bytes < MOST_MEMO_BYTES { size.unwrap_or(0) } else { 0 };
            bytes += size;
            meter.spend(50 + 10 * scope.len() + size / 8);
            let cost = model.constraints.get(index).map_or(20 * scope.len(), Constraint::checking_cost);
            checks.push(Check { scope, memo: vec![None; size], cost: cost as u64 });
        }
        let values = candidates.iter().map(|values| values.first().copied().unwrap_or(0)).collect();
        Self {
            model,
            ranks: vec![0; candidates.len()],
            candidates,
            values,
            checks,
            by_variable,
            to_beat: None,
            work: 0,
            budget: budget.clone(),
            is_spent: false,
        }
    }

    pub fn set(&mut self, variable: usize, rank: usize) {
        self.ranks[variable] = rank;
        self.values[variable] = self.candidates[variable][rank];
    }

    /// `None` for the bound on the objective.
    pub fn constraint_of(&self, check: usize) -> Option<ConstraintId> {
        (check < self.model.constraints.len()).then_some(ConstraintId(check as u32))
    }

    pub fn values(&self) -> &[Value] {
        &self.values
    }

    pub fn require_better_than(&mut self, value: Option<Value>) {
        self.to_beat = value;
        if let Some(bound) = self.checks.last_mut() {
            bound.memo.fill(None);
        }
    }

    pub fn holds(&mut self, index: usize) -> bool {
        if self.is_spent {
            return false;
        }
        let check = &mut self.checks[index];
        self.work += 2 + check.scope.len() as u64;
        let place = check.scope.iter().fold(0usize, |place, v| {
            place.wrapping_mul(self.candidates[v.index()].len()).wrapping_add(self.ranks[v.index()])
        });
        if let Some(&Some(known)) = check.memo.get(place) {
            return known;
        }
        self.work += check.cost;
        self.is_spent |= self.work % WORK_BETWEEN_BUDGET_CHECKS < check.cost && self.budget.is_spent();
        if self.is_spent {
            return false;
        }
        let holds = match (self.model.constraints.get(index), &self.model.objective) {
            (Some(constraint), _) => constraint.is_satisfied(&self.values),
            (None, objective) => objective.iter().all(|objective| {
                objective
                    .value(&self.values)
                    .is_some_and(|value| self.to_beat.is_none_or(|best| objective.sense.is_better(value, best)))
            }),
        };
        if let Some(known) = check.memo.get_mut(place) {
            *known = Some(holds);
        }
        holds
    }

    /// Those of `ranks` with which `variable` satisfies all of `checks`, the other variables being as they are.
    pub fn consistent(&mut self, variable: usize, ranks: &[usize], checks: &[usize]) -> Vec<usize> {
        let current = self.ranks[variable];
        let mut kept = ranks.to_vec();
        kept.retain(|&rank| {
            self.set(variable, rank);
            checks.iter().all(|&index| self.holds(index))
        });
        self.set(variable, current);
        kept
    }
}
