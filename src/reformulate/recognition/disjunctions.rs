//! Two precedences of which one must hold are a disjunction, and tasks that are all so related are a `noOverlap`. A 0/1
//! variable that only chose between the two goes. It keeps every solution.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::gaps::{Gap, Guarded, guarded_gaps};
use crate::model::{Constraint, Expression, Operator, Value, VariableId};
use crate::reformulate::distinct::{Differences, Pair, pair};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::{Domains, is_boolean};
use crate::reformulate::note::Remedy;
use crate::reformulate::row::{Row, Test, disjuncts};

const FEWEST_TASKS: usize = 3;

/// One of two gaps holds, which go opposite ways between the same variables.
struct Either {
    gaps: [Gap; 2],
    positions: Vec<usize>,
    /// The items say no more, but for giving a value to the switch.
    is_whole: bool,
    /// It occurs nowhere else, and may be true wherever the first gap holds.
    switch: Option<Test>,
}

pub fn no_overlaps(draft: &mut Draft) {
    let mut eithers: BTreeMap<Pair, Either> = BTreeMap::new();
    for either in switched(draft).into_iter().chain(written(draft)) {
        if either.gaps.iter().all(|gap| gap.length > 0) {
            eithers.entry(pair(either.gaps[0].before, either.gaps[0].after)).or_insert(either);
        }
    }
    let mut apart = Differences::default();
    for &pair in eithers.keys() {
        apart.add(pair, 0);
    }
    let mut implied = FxHashSet::default();
    for clique in apart.cover(&mut draft.meter).into_iter().filter(|clique| clique.len() >= FEWEST_TASKS) {
        let members =
            clique.iter().array_combinations().map(|[&a, &b]| (pair(a, b), &eithers[&pair(a, b)])).collect_vec();
        let gaps = members.iter().flat_map(|member| member.1.gaps);
        let lengths: FxHashMap<VariableId, Value> =
            gaps.map(|gap| (gap.before, gap.length)).into_grouping_map().min().into_iter().collect();
        // Tasks of length 1 only differ, which needs no noOverlap.
        if lengths.values().all(|&length| length == 1) {
            continue;
        }
        let is_implied = |either: &Either| either.gaps.iter().all(|gap| gap.length == lengths[&gap.before]);
        implied.extend(members.iter().filter(|member| is_implied(member.1)).map(|member| member.0));
        let support = draft.support(members.iter().flat_map(|member| &member.1.positions).copied());
        let (origins, lengths) =
            clique.iter().map(|start| (vec![(*start).into()], vec![lengths[start].into()])).unzip();
        draft.note(Remedy::NoOverlap, &support);
        draft.add(Constraint::NoOverlap { origins, lengths, zero_ignored: false }, support);
    }
    let mut replaced = Vec::new();
    for (pair, Either { gaps, positions, is_whole, switch }) in eithers {
        if !is_whole || (switch.is_none() && !implied.contains(&pair)) {
            continue;
        }
        if let Some(switch) = switch {
            let first = gaps[0].expression();
            draft.eliminate(switch.variable, move |values| {
                ((first.evaluate(values) == Some(1)) == switch.is_equal).into()
            });
        }
        if !implied.contains(&pair) {
            let disjunction = Expression::call(Operator::Or, gaps.map(Gap::expression));
            draft.add(Constraint::Intension(disjunction.into()), draft.support(positions.iter().copied()));
        }
        replaced.extend(positions);
    }
    draft.remove(replaced);
}

/// A large factor that only switches a precedence off becomes a clause. It keeps every solution.
pub fn indicators(draft: &mut Draft) {
    let mut rows = guarded_gaps(draft);
    rows.retain(|guarded| guarded.is_whole && draft.items[guarded.position].row.is_some());
    for Guarded { position, guards, gap, .. } in &rows {
        let ways = guards.iter().map(|guard| guard.negated().expression()).chain([gap.expression()]);
        let item = &mut draft.items[*position];
        item.constraint = Constraint::Intension(Expression::call(Operator::Or, ways).into());
        item.row = None;
    }
    if !rows.is_empty() {
        draft.note(Remedy::Indicators(rows.len()), &draft.support(rows.iter().map(|row| row.position)));
    }
}

fn are_opposite(first: Gap, second: Gap) -> bool {
    (first.before, first.after) == (second.after, second.before)
}

fn written(draft: &Draft) -> Vec<Either> {
    let domains: Domains = &|variable| draft.domain(variable);
    let either = |position: usize| {
        let item = &draft.items[position];
        let (Constraint::Intension(predicate), 2, None) = (&item.constraint, item.scope.len(), &item.row) else {
            return None;
        };
        let gap = |&(statement, truth): &(&Expression, bool)| match Gap::all_in(&Row::of_statement(
            statement, truth, domains,
        )?)[..]
        {
            [(gap, true)] => Some(gap),
            _ => None,
        };
        let formula = predicate.expanded();
        let [first, second] = &disjuncts(&formula, true)[..] else { return None };
        let gaps = [gap(first)?, gap(second)?];
        are_opposite(gaps[0], gaps[1]).then(|| Either { gaps, positions: vec![position], is_whole: true, switch: None })
    };
    (0..draft.items.len()).filter_map(either).collect()
}

/// From two gaps whose guards are each other's negation, or make up a clause.
fn switched(draft: &Draft) -> Vec<Either> {
    let domains: Domains = &|variable| draft.domain(variable);
    let mut guarded = guarded_gaps(draft);
    guarded.retain(|guarded| guarded.guards.len() == 1);
    if guarded.is_empty() {
        return Vec::new();
    }
    let mut clauses = FxHashMap::default();
    for (position, row) in draft.rows().filter(|(_, row)| row.form.terms.len() == 2 && row.form.others.is_empty()) {
        for row in [row.clone(), row.negated()] {
            let tests = row.form.terms.iter().filter_map(|&term| Test::raising(term, domains)).collect_vec();
            let lowered: Value = row.form.terms.iter().map(|term| term.weight.min(0)).sum();
            if let ([first, second], false) = (&tests[..], row.allowed.contains(lowered)) {
                clauses.insert((*first.min(second), *first.max(second)), position);
            }
        }
    }
    let (uses, mut eithers) = (draft.uses(), Vec::new());
    let by_pair = guarded.iter().into_group_map_by(|guarded| pair(guarded.gap.before, guarded.gap.after));
    for (_, alike) in by_pair.into_iter().sorted_unstable_by_key(|entry| entry.0) {
        for [first, second] in alike.into_iter().take(8).array_combinations() {
            let (one, other) = (first.guards[0], second.guards[0]);
            let clause = clauses.get(&(one.min(other), one.max(other)));
            if !are_opposite(first.gap, second.gap) || (one != other.negated() && clause.is_none()) {
                continue;
            }
            let is_private =
                uses[one.variable.index()] == 2 && is_boolean(draft.domain(one.variable)) && one.value == 1;
            let is_whole = clause.is_none() && is_private && first.is_whole && second.is_whole;
            let positions = [first.position, second.position].into_iter().chain(clause.copied()).collect();
            eithers.push(Either {
                gaps: [first.gap, second.gap],
                positions,
                is_whole,
                switch: is_whole.then_some(one),
            });
        }
    }
    eithers
}
