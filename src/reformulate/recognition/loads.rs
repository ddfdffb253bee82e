//! Rows that weigh the same variables, one row for each value, become `allDifferent`, `cardinality` or `binPacking`.
//! Those know that the loads add up. It keeps every solution.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::model::{BinLoads, Condition, Constraint, Domain, Expression, Relation, Value, VariableId};
use crate::reformulate::draft::Draft;
use crate::reformulate::form::Form;
use crate::reformulate::note::Remedy;
use crate::reformulate::row::Row;

/// A row may hold so many terms beside its load, such as a variable for the load or for a bin's being used.
const LONGEST_REST: usize = 2;
/// A row is tried on so many of the families that have each of its first two variables.
const MOST_TRIED_FAMILIES: usize = 32;

type Sizes = Vec<(VariableId, Value)>;

/// A condition on the total size of the variables that take one value.
struct Load {
    position: usize,
    value: Value,
    sizes: Sizes,
    condition: Condition,
    /// The load cannot be more.
    most: Value,
}

/// Each load has all the variables that can take its value, and no other.
#[derive(Default)]
struct Family {
    sizes: BTreeMap<VariableId, Value>,
    loads: BTreeMap<Value, Load>,
}

pub fn families(draft: &mut Draft) {
    let loads = draft.rows().filter_map(|(position, row)| Load::of(position, row, draft)).collect_vec();
    let mut replaced = Vec::new();
    for family in gathered(loads, draft).into_iter().filter(|family| family.loads.len() > 1) {
        let values = draft.values_of(family.sizes.keys().copied());
        if values.size() > (family.loads.len() + family.sizes.len()) as u64 {
            continue;
        }
        // A value that only one variable can take seldom needs a row.
        let is_contested =
            |&value: &Value| family.sizes.keys().filter(|&&own| draft.domain(own).contains(value)).count() > 1;
        let free = values.values().filter(|value| !family.loads.contains_key(value)).filter(is_contested).collect_vec();
        if free.len() > 1 {
            continue;
        }
        let (remedy, constraint, covered) = if family.loads.values().all(Load::admits_one) {
            family.all_different(free, values.size())
        } else if let Some(global) = family.totals(&values) {
            global
        } else {
            continue;
        };
        let support = draft.support(family.loads.values().map(|load| load.position));
        draft.note(remedy, &support);
        draft.add(constraint, support);
        replaced.extend(covered);
    }
    draft.remove(replaced);
}

fn gathered(mut loads: Vec<Load>, draft: &mut Draft) -> Vec<Family> {
    let mut families: Vec<Family> = Vec::new();
    let mut by_sizes: FxHashMap<Sizes, Vec<usize>> = FxHashMap::default();
    let mut by_variable: FxHashMap<VariableId, Vec<usize>> = FxHashMap::default();
    loads.sort_by_key(|load| Reverse(load.sizes.len()));
    for load in loads {
        draft.meter.spend(100 + 20 * load.sizes.len());
        let alike = by_sizes.entry(load.sizes.clone()).or_default();
        let near = load.sizes[..2].iter().filter_map(|size| by_variable.get(&size.0));
        let near = near.flat_map(|numbers| numbers.iter().rev().take(MOST_TRIED_FAMILIES));
        let mut tried = alike.iter().take(MOST_TRIED_FAMILIES).chain(near).copied();
        let number = tried.find(|&number| families[number].fits(&load, draft)).unwrap_or(families.len());
        if number == families.len() {
            families.push(Family::default());
            alike.push(number);
        }
        for &(variable, size) in &load.sizes {
            if families[number].sizes.insert(variable, size).is_none() {
                by_variable.entry(variable).or_default().push(number);
            }
        }
        families[number].loads.insert(load.value, load);
    }
    families
}

impl Load {
    fn of(position: usize, row: &Row, draft: &Draft) -> Option<Self> {
        let first = row.form.terms.iter().find(|term| term.value.is_some())?;
        if row.form.terms.iter().any(|term| term.value.is_some() && term.value != first.value) {
            return None;
        }
        let row = if first.weight > 0 { row.clone() } else { row.negated() };
        let (items, terms): (Vec<_>, Vec<_>) = row.form.terms.iter().partition(|term| term.value.is_some());
        let rest = Form { terms, others: row.form.others.clone(), constant: 0 };
        let rest_length = rest.terms.len() + rest.others.len();
        if items.len() < 2 || rest_length > LONGEST_REST || items.iter().any(|item| item.weight < 0) {
            return None;
        }
        let most = row.allowed.bounds()?.1 - rest.range(&|variable| draft.domain(variable)).0;
        let condition = match row.condition() {
            condition if rest_length == 0 => condition,
            Condition::Compare(relation, Expression::Constant(constant)) => {
                Condition::Compare(relation, Form { constant, ..rest.signed(-1) }.expression())
            }
            _ => return None,
        };
        let sizes = items.iter().map(|item| (item.variable, item.weight)).collect();
        Some(Self { position, value: first.value?, sizes, condition, most })
    }

    fn admits_one(&self) -> bool {
        self.most < self.sizes.iter().map(|size| size.1).k_smallest(2).sum()
    }

    /// Whether it holds with any one of its variables, and with none unless `is_taken`.
    fn allows_one(&self, is_taken: bool) -> bool {
        let holds = |load: Value| self.condition.holds(load, &[]) == Some(true);
        matches!(self.condition.operand(), None | Some(Expression::Constant(_)))
            && self.sizes.iter().all(|size| holds(size.1))
            && (is_taken || holds(0))
    }
}

impl Family {
    fn fits(&self, load: &Load, draft: &Draft) -> bool {
        let is_weighed = |variable: VariableId| load.sizes.binary_search_by_key(&variable, |size| size.0).is_ok();
        let agrees = |&(variable, size): &(VariableId, Value)| match self.sizes.get(&variable) {
            Some(&known) => known == size,
            None => !self.loads.keys().any(|&value| draft.domain(variable).contains(value)),
        };
        !self.loads.contains_key(&load.value)
            && self.sizes.keys().all(|&own| is_weighed(own) || !draft.domain(own).contains(load.value))
            && load.sizes.iter().all(agrees)
    }

    fn list(&self) -> Vec<Expression> {
        self.sizes.keys().map(|&variable| variable.into()).collect()
    }

    /// With the positions of the rows that it makes needless.
    fn all_different(&self, except: Vec<Value>, value_count: u64) -> (Remedy, Constraint, Vec<usize>) {
        let is_permutation = except.is_empty() && value_count == self.sizes.len() as u64;
        let covered = self.loads.values().filter(|load| load.allows_one(is_permutation)).map(|load| load.position);
        let constraint = match &self.list()[..] {
            [a, b] if except.is_empty() => {
                Constraint::Intension(Expression::compare(a.clone(), Relation::NotEqual, b.clone()).into())
            }
            list => Constraint::AllDifferent { list: list.to_vec(), except },
        };
        (Remedy::AllDifferent, constraint, covered.collect())
    }

    /// Likewise.
    fn totals(&self, values: &Domain) -> Option<(Remedy, Constraint, Vec<usize>)> {
        let (list, covered) = (self.list(), self.loads.values().map(|load| load.position).collect());
        let (first, last) = values.bounds()?;
        if list.len() < 3 || last.abs_diff(first) > 2 * values.size() {
            return None;
        }
        if self.sizes.values().all(|&size| size == 1) {
            let (values, occurs) = self.loads.values().map(|load| (load.value.into(), load.condition.clone())).unzip();
            return Some((
                Remedy::Cardinality,
                Constraint::Cardinality { list, values, occurs, closed: false },
                covered,
            ));
        }
        let free = Condition::Compare(Relation::GreaterOrEqual, 0.into());
        let conditions = (first..=last).map(|bin| self.loads.get(&bin).map_or(&free, |load| &load.condition).clone());
        let loads = BinLoads::PerBin { start: first, conditions: conditions.collect() };
        let sizes = self.sizes.values().copied().collect();
        Some((Remedy::BinPacking, Constraint::BinPacking { list, sizes, loads }, covered))
    }
}
