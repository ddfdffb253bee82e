//! The constraints that hold in the first of some symmetric solutions: value precedence, lexicographic order, and that a
//! variable is the least of those that can take its place.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::generator::{Cell, Generator, Symmetries};
use super::sorts::Sorts;
use crate::model::{Aggregate, Constraint, Expression, ObjectiveForm, Operator, Relation, Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::equals;
use crate::reformulate::lineage::Support;
use crate::reformulate::note::Remedy;
use crate::reformulate::row::variables;

/// The later cells of a comparison seldom decide it.
const MOST_COMPARED_CELLS: usize = 100;
/// A cell with more renamed values ends a comparison, as does the one after so many renamed cells.
const MOST_RENAMED_VALUES: usize = 4;
const MOST_RENAMED_CELLS: usize = 20;

pub fn post(draft: &mut Draft, symmetries: &Symmetries, sorts: &Sorts) {
    let mut constraints = Vec::new();
    let (exchanges, others): (Vec<_>, Vec<_>) = symmetries
        .generators
        .iter()
        .partition(|generator| generator.exchange.is_some() && !generator.cells[0].renaming.is_empty());
    let by_sorts = exchanges.into_iter().into_group_map_by(|generator| generator.exchange.as_ref().map(|own| &own.1));
    for (_, alike) in by_sorts.into_iter().sorted_unstable_by_key(|entry| entry.0) {
        constraints.extend(super::flags::falling_flags(draft, &alike, symmetries));
        constraints.extend(precedences(draft, &alike, sorts));
    }
    let distinct = DistinctSets::of(draft);
    constraints.extend(others.iter().filter_map(|generator| comparison(generator, symmetries, &distinct)));
    constraints.extend(least_of_orbits(draft, symmetries, &distinct));
    super::description::describe(draft, &others);
    for constraint in constraints {
        draft.add(constraint, Support::default());
    }
}

/// The generators exchange values in the same sorts.
fn precedences(draft: &mut Draft, generators: &[&Generator], sorts: &Sorts) -> Vec<Constraint> {
    // A variable that changes places ends the part of the comparison that a precedence says.
    let staying = |generator: &&Generator| generator.cells.iter().take_while(|cell| !cell.renaming.is_empty()).count();
    let length = generators.iter().map(staying).min().unwrap_or(0);
    let members = generators[0].cells[..length].iter().map(|cell| cell.variable).collect_vec();
    let mut classes: Vec<BTreeSet<Value>> = Vec::new();
    for (values, _) in generators.iter().filter_map(|generator| generator.exchange.as_ref()) {
        let met = classes.extract_if(.., |class| values.iter().any(|value| class.contains(value)));
        let class = met.flatten().chain(*values).collect();
        classes.push(class);
    }
    let sort = &sorts.all[sorts.number(members[0])];
    let mut constraints = Vec::new();
    for class in classes {
        let values = class.into_iter().collect_vec();
        draft.note_on(Remedy::Values(values.len()), &members);
        if matches!(sort.values.intervals(), [_]) && values.len() as u64 == sort.values.size() {
            count_by_maximum(draft, &members, values[0]);
        }
        let list = members.iter().map(|&member| member.into()).collect();
        constraints.push(Constraint::Precedence { list, values, covered: false });
    }
    constraints
}

/// Where the values are used from `first` on with no gap, the greatest tells how many there are. That propagates far better.
fn count_by_maximum(draft: &mut Draft, members: &[VariableId], first: Value) {
    let members: BTreeSet<_> = members.iter().copied().collect();
    let is_whole = |list: &[Expression]| variables(list).is_some_and(|list| BTreeSet::from_iter(list) == members);
    let count = |list: &[Expression]| {
        Expression::call(Operator::Add, [Expression::call(Operator::Max, list.iter().cloned()), (1 - first).into()])
    };
    if first.abs() > Value::from(u32::MAX) {
        return;
    }
    if let Some(objective) = &mut draft.objective
        && let ObjectiveForm::List { aggregate: Aggregate::NValues, list, coefficients } = &objective.form
        && coefficients.is_empty()
        && is_whole(list)
    {
        objective.form = ObjectiveForm::Expression(count(list));
    }
    for item in &mut draft.items {
        if let Constraint::NValues { list, except, condition } = &item.constraint
            && except.is_empty()
            && is_whole(list)
        {
            let (list, condition) = (vec![count(list)], condition.clone());
            item.constraint = Constraint::Sum(crate::model::WeightedSum { list, coefficients: Vec::new(), condition });
        }
    }
}

/// By variable: the positions of the `allDifferent` items that have it.
struct DistinctSets(FxHashMap<VariableId, Vec<usize>>);

impl DistinctSets {
    fn of(draft: &Draft) -> Self {
        let mut sets: FxHashMap<_, Vec<_>> = FxHashMap::default();
        for (position, item) in draft.items.iter().enumerate() {
            if let Constraint::AllDifferent { list, except } = &item.constraint
                && except.is_empty()
            {
                for member in variables(list).unwrap_or_default() {
                    sets.entry(member).or_default().push(position);
                }
            }
        }
        Self(sets)
    }

    fn hold(&self, members: &[VariableId]) -> bool {
        let sets = |member| self.0.get(member).map_or(&[][..], Vec::as_slice);
        sets(&members[0]).iter().any(|set| members.iter().all(|member| sets(member).binary_search(set).is_ok()))
    }
}

/// A solution comes no later than its image.
fn comparison(generator: &Generator, symmetries: &Symmetries, distinct: &DistinctSets) -> Option<Constraint> {
    let mut relation = Relation::LessOrEqual;
    let (mut lists, mut met, mut renamed_count) = ([Vec::new(), Vec::new()], BTreeSet::new(), 0);
    for Cell { variable, source, renaming } in &generator.cells {
        renamed_count += usize::from(!renaming.is_empty());
        if lists[0].len() == MOST_COMPARED_CELLS
            || renaming.len() > MOST_RENAMED_VALUES
            || renamed_count > MOST_RENAMED_CELLS
        {
            break;
        }
        // Where the comparison gets this far, two that were compared before are equal.
        if renaming.is_empty() && !met.insert((*variable.min(source), *variable.max(source))) {
            continue;
        }
        let rename = |rest, &(from, to): &(Value, Value)| {
            Expression::call(Operator::If, [equals(*source, from), to.into(), rest])
        };
        let side = usize::from(symmetries.is_descending[variable.index()]);
        lists[side].push((*variable).into());
        lists[1 - side].push(renaming.iter().fold((*source).into(), rename));
        // Two that differ decide it.
        if renaming.is_empty() && distinct.hold(&[*variable, *source]) {
            relation = Relation::Less;
            break;
        }
    }
    match &lists.each_ref().map(Vec::as_slice) {
        [[], _] => None,
        [[first], [second]] => Some(compared(first.clone(), relation, second.clone())),
        _ => Some(Constraint::Lex { lists: lists.into(), relation }),
    }
}

fn compared(left: Expression, relation: Relation, right: Expression) -> Constraint {
    Constraint::Intension(Expression::compare(left, relation, right).into())
}

/// Generators alone break little of a group such as that of a square. A variable also comes no later than any that the
/// symmetries which fix those before it can put in its place.
fn least_of_orbits(draft: &Draft, symmetries: &Symmetries, distinct: &DistinctSets) -> Vec<Constraint> {
    let rank = |variable: VariableId| symmetries.ranks[variable.index()];
    let generators = symmetries.generators.iter().filter(|generator| generator.keeps_values());
    let by_level: BTreeMap<_, _> =
        generators.into_group_map_by(|own| rank(own.cells[0].variable)).into_iter().collect();
    let (mut orbits, mut moved) = (UnionFind::<u32>::new(symmetries.ranks.len()), BTreeSet::new());
    let (mut constraints, mut has_earlier) = (Vec::new(), BTreeSet::new());
    for (&level, generators) in by_level.iter().rev() {
        for cell in generators.iter().flat_map(|generator| &generator.cells) {
            orbits.union(cell.variable.0, cell.source.0);
            moved.insert(cell.variable);
        }
        let first = symmetries.order[level];
        if symmetries.is_descending[first.index()] || moved.len() * by_level.len() > 1_000_000 {
            continue;
        }
        let orbit = moved.iter().copied().filter(|other| orbits.equiv(first.0, other.0)).collect_vec();
        // The least of several that differ leaves room above it for the others. That fixes the start of a round.
        let values = draft.domain(first);
        if orbit.len() > 2
            && distinct.hold(&orbit)
            && orbit.iter().all(|&other| draft.domain(other) == values)
            && let Some(highest) = values.size().checked_sub(orbit.len() as u64).and_then(|rank| values.nth(rank))
        {
            constraints.push(compared(first.into(), Relation::LessOrEqual, highest.into()));
        }
        // One that follows a later variable of this orbit follows the first too.
        for other in orbit.into_iter().filter(|&other| other != first) {
            let is_compared = generators.iter().any(|generator| generator.cells[0].source == other);
            if has_earlier.insert(other) && !is_compared {
                constraints.push(compared(first.into(), Relation::LessOrEqual, other.into()));
            }
        }
    }
    constraints
}
