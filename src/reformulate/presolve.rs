//! Turns constraints on one variable into domains, puts in the values of fixed variables, merges variables that are
//! copies of others, and drops rows that always hold. It keeps every solution.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::cost::solved;
use super::draft::{Draft, Item, Replacements};
use super::form::{Form, Term, is_boolean};
use super::row::{Row, Test, constants};
use crate::model::{Constraint, Domain, Expression, Operator, Relation, Value, VariableId};

/// A chain of equalities halves in each round.
const MOST_ROUNDS: usize = 16;
/// For trying each value of a variable on a constraint.
const MOST_TRIAL_WORK: u64 = 200_000;

/// A test of several values is spelt out wherever it was named, so one that is named more often keeps its variable.
const MOST_MEMBERSHIP_USES: u32 = 6;

/// What one pass over the items has found.
#[derive(Default)]
struct Round {
    replacements: Replacements,
    /// The variables that stand in a replacement.
    held: FxHashSet<VariableId>,
    narrowed: Vec<VariableId>,
    /// Room to evaluate a constraint.
    values: Vec<Value>,
    uses: Vec<u32>,
}

pub fn presolve(draft: &mut Draft) {
    split_conjunctions(draft);
    let mut first = 0;
    let mut narrowed = (0..draft.variables.len() as u32).map(VariableId).collect_vec();
    narrowed.retain(|&variable| draft.domain(variable).size() == 1);
    for _ in 0..MOST_ROUNDS {
        let (values, uses) = (vec![0; draft.variables.len()], draft.uses());
        let mut round = Round { values, uses, narrowed, ..Round::default() };
        let absorbed = (first..draft.items.len()).filter(|&position| round.absorb(draft, position)).collect_vec();
        draft.remove(absorbed);
        if round.narrowed.is_empty() && round.replacements.is_empty() {
            return;
        }
        narrowed = Vec::new();
        for &variable in &round.narrowed {
            match draft.domain(variable).bounds() {
                Some((low, high)) if low < high || round.replacements.contains_key(&variable) => {}
                _ if round.held.contains(&variable) => narrowed.push(variable),
                Some((value, _)) => _ = round.replacements.insert(variable, value.into()),
                None => {}
            }
        }
        first = draft.replace(round.replacements, &round.narrowed);
    }
}

fn split_conjunctions(draft: &mut Draft) {
    let equality = |a: &Expression, b: Expression| {
        Constraint::Intension(Expression::compare(a.clone(), Relation::Equal, b).into())
    };
    let (mut position, mut split) = (0, Vec::new());
    while let Some(Item { constraint, scope, support, .. }) = draft.items.get(position) {
        let parts: Vec<Constraint> = match constraint {
            Constraint::And(parts) => parts.clone(),
            Constraint::Instantiation { list, values } => {
                list.iter().zip(values).map(|(item, &value)| equality(item, value.into())).collect()
            }
            Constraint::AllEqual { list, except } if except.is_empty() => {
                list.iter().tuple_windows().map(|(a, b)| equality(a, b.clone())).collect()
            }
            // On two variables a conjunction filters better than its parts.
            Constraint::Intension(predicate)
                if scope.len() > 2 && matches!(*predicate.body, Expression::Call(Operator::And, _)) =>
            {
                let Expression::Call(_, parts) = predicate.expanded() else { unreachable!("the body is a call") };
                parts.into_iter().map(|part| Constraint::Intension(part.into())).collect()
            }
            _ => Vec::new(),
        };
        if !parts.is_empty() {
            // Each part has its own scope, and none of the variables has been replaced.
            let is_as_written = support.variables == *scope;
            let mut support = support.clone();
            if is_as_written {
                support.variables.clear();
            }
            split.push(position);
            for part in parts {
                draft.add(part, support.clone());
            }
        }
        position += 1;
    }
    draft.remove(split);
}

impl Round {
    /// Gives whether the item says nothing more than what is now known.
    fn absorb(&mut self, draft: &mut Draft, position: usize) -> bool {
        let item = &draft.items[position];
        if item.row.as_ref().is_some_and(Row::is_entailed) {
            return true;
        }
        if item.scope.iter().any(|variable| self.replacements.contains_key(variable)) {
            return false;
        }
        if item.scope.is_empty() {
            return item.constraint.is_satisfied(&[]);
        }
        if let Some(domains) = self.domains_for(draft, item) {
            return self.narrow(draft, position, domains);
        }
        if let Some((variable, original, offset)) = item.row.as_ref().and_then(shift_in)
            // A shifted copy is worth a variable of its own, unless it only names an operand.
            && (offset == 0 || self.uses[variable.index()] <= 2)
        {
            let intervals = draft.domain(variable).intervals().iter().map(|&(low, high)| (low - offset, high - offset));
            let domains = vec![(original, Domain::from_intervals(intervals))];
            let copy = Form { terms: vec![Term::of(original, 1)], others: Vec::new(), constant: offset }.expression();
            return self.narrow(draft, position, domains) && self.merge(draft, position, variable, copy);
        }
        if let Some((variable, copy)) = item.row.as_ref().and_then(|row| test_in(row, draft)) {
            return self.merge(draft, position, variable, copy);
        }
        if let Some((variable, copy)) = item.row.as_ref().and_then(|row| membership_in(row, draft))
            && self.uses[variable.index()] <= MOST_MEMBERSHIP_USES
        {
            return self.merge(draft, position, variable, copy);
        }
        self.exclude_constants(draft, position);
        false
    }

    /// Domains that say all that the item does.
    fn domains_for(&mut self, draft: &Draft, item: &Item) -> Option<Vec<(VariableId, Domain)>> {
        if let Some(row) = &item.row
            && row.form.others.is_empty()
            && row.form.terms.iter().all(|term| term.value.is_none())
        {
            if let [Term { variable, weight: weight @ (1 | -1), .. }] = row.form.terms[..] {
                return Some(vec![(variable, if weight == 1 { row.allowed.clone() } else { row.negated().allowed })]);
            }
            // The range must be today's for its ends to say where each variable stands.
            if let Some(target) = row.target().filter(|&target| target == row.range.0 || target == row.range.1)
                && row.form.range(&|variable| draft.domain(variable)) == row.range
            {
                let end = |term: &Term| {
                    let (low, high) = draft.domain(term.variable).bounds()?;
                    let value = if (term.weight > 0) == (target == row.range.0) { low } else { high };
                    Some((term.variable, Domain::range(value, value)))
                };
                return row.form.terms.iter().map(end).collect();
            }
        }
        let [variable] = item.scope[..] else { return None };
        let domain = draft.domain(variable);
        if domain.size().saturating_mul(item.constraint.checking_cost() as u64) > MOST_TRIAL_WORK {
            return None;
        }
        let holds = |&value: &Value| {
            self.values[variable.index()] = value;
            item.constraint.is_satisfied(&self.values)
        };
        Some(vec![(variable, Domain::from_values(domain.values().filter(holds)))])
    }

    /// It leaves no domain empty: the item then stays, for a solver to refute.
    fn narrow(&mut self, draft: &mut Draft, position: usize, domains: Vec<(VariableId, Domain)>) -> bool {
        let mut is_done = true;
        for (variable, allowed) in domains {
            let left = draft.domain(variable).intersection(&allowed);
            draft.meter.spend(200);
            if left.is_empty() {
                is_done = false;
            } else if left != *draft.domain(variable) {
                draft.variables[variable.index()].domain = left;
                draft.lineage.add_reason(variable, &draft.items[position].support);
                self.narrowed.push(variable);
            }
        }
        is_done
    }

    fn merge(&mut self, draft: &mut Draft, position: usize, variable: VariableId, copy: Expression) -> bool {
        if self.held.contains(&variable) {
            return false;
        }
        copy.for_each_variable(&mut |original| _ = self.held.insert(original));
        draft.lineage.add_reason(variable, &draft.items[position].support);
        self.replacements.insert(variable, copy);
        true
    }

    /// The constants of an `allDifferent` leave it, and the domains of its variables.
    fn exclude_constants(&mut self, draft: &mut Draft, position: usize) {
        let Constraint::AllDifferent { list, except } = &draft.items[position].constraint else { return };
        let (open, fixed): (Vec<_>, Vec<_>) =
            list.iter().cloned().partition(|item| matches!(item, Expression::Variable(_)));
        let Some(taken) = constants(&fixed).filter(|taken| !taken.is_empty() && taken.iter().all_unique()) else {
            return;
        };
        let free = Domain::from_values(taken.into_iter().filter(|value| !except.contains(value))).complement();
        let shorter = Constraint::AllDifferent { list: open, except: except.clone() };
        let domains = draft.items[position].scope.iter().map(|&variable| (variable, free.clone())).collect();
        if self.narrow(draft, position, domains) {
            draft.items[position].constraint = shorter;
        }
    }
}

/// A variable that the row makes equal to an earlier one plus a constant.
fn shift_in(row: &Row) -> Option<(VariableId, VariableId, Value)> {
    let [first @ Term { value: None, .. }, second @ Term { value: None, weight: 1 | -1, .. }] = row.form.terms[..]
    else {
        return None;
    };
    let offset = row.target()? * second.weight;
    (row.form.others.is_empty() && first.weight == -second.weight).then_some((second.variable, first.variable, offset))
}

/// A 0/1 variable that the row makes equal to a test of another variable.
fn test_in(row: &Row, draft: &Draft) -> Option<(VariableId, Expression)> {
    let [first, second] = row.form.terms[..] else { return None };
    if !row.form.others.is_empty() || first.variable == second.variable || first.weight.abs() != second.weight.abs() {
        return None;
    }
    let target = row.target()?;
    let is_plain = |term: Term| term.value.is_none() && is_boolean(draft.domain(term.variable));
    let (copy, original) = if is_plain(second) { (second, first) } else { (first, second) };
    let test = Test::raising(original, &|variable| draft.domain(variable))?;
    // Then one term is at its larger value exactly when the other is at its smaller.
    let is_balanced = target == copy.weight.max(0) + original.weight.min(0);
    let test = if copy.weight > 0 { test.negated() } else { test };
    (is_plain(copy) && is_balanced).then(|| (copy.variable, test.expression()))
}

/// A 0/1 variable that the row makes 1 exactly when another variable has one of several values.
fn membership_in(row: &Row, draft: &Draft) -> Option<(VariableId, Expression)> {
    let copy = row.form.terms.iter().filter(|term| term.value.is_none()).exactly_one().ok()?.variable;
    if !row.form.others.is_empty() || !is_boolean(draft.domain(copy)) || row.form.shares().count() != 2 {
        return None;
    }
    let test = solved(row, copy)?;
    (test.range(&|variable| draft.domain(variable)) == (0, 1)).then(|| (copy, test.expression()))
}
