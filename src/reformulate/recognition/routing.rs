//! The tour in a model: its arcs with their prices, and the times or loads that rise along it. It leaves out all else,
//! so what bounds it bounds the model, and a tour of it has yet to be checked.

use std::collections::BTreeMap;

use itertools::Itertools;
use petgraph::unionfind::UnionFind;

use super::gaps::{Gap, Guarded, guarded_gaps};
use super::lookups;
use super::permutation::Permutation;
use super::prices::Prices;
use crate::budget::Budget;
use crate::model::{Constraint, Domain, Expression, Model, Value, VariableId};
use crate::reformulate::draft::{Draft, is_supported};
use crate::reformulate::form::{Domains, Term};
use crate::reformulate::row::{Row, disjuncts, test_of};

const NODES: std::ops::RangeInclusive<usize> = 4..=400;
/// No price, time or gap is larger, so that sums along a tour are exact.
const LARGEST: Value = 1 << 40;

pub struct Routing {
    /// By node. A tour visits them all.
    pub successors: Vec<Expression>,
    /// The name of the first node.
    pub start: Value,
    /// By two nodes. `None` where there is no arc.
    pub prices: Vec<Vec<Option<Value>>>,
    /// The least that the cost has beside them.
    pub overhead: Value,
    pub resources: Vec<Resource>,
    /// That of reading it, in the units of the engine's clock.
    pub work: u64,
}

/// A number at each node. Along an arc it rises by at least the gap.
#[derive(Clone)]
pub struct Resource {
    pub windows: Vec<(Value, Value)>,
    pub gaps: Vec<Vec<Value>>,
}

impl Resource {
    /// A gap that asks for nothing.
    pub const NO_GAP: Value = -4 * LARGEST;

    fn require(&mut self, from: usize, to: usize, gap: Value) {
        self.gaps[from][to] = self.gaps[from][to].max(gap.min(4 * LARGEST));
    }

    /// The least that it can be at `to`, if it is `value` at `from`.
    pub fn after(&self, value: Value, from: usize, to: usize) -> Value {
        (value + self.gaps[from][to]).max(self.windows[to].0)
    }

    /// Whether what came before the node has no bearing on what follows it.
    pub fn restarts_at(&self, node: usize) -> bool {
        self.is_fixed_at(node) || self.gaps.iter().all(|onward| onward[node] == Self::NO_GAP)
    }

    pub fn is_fixed_at(&self, node: usize) -> bool {
        self.windows[node].0 == self.windows[node].1
    }
}

impl Routing {
    pub fn may_be_in(model: &Model) -> bool {
        model.constraints.iter().any(|constraint| matches!(constraint, Constraint::Circuit { .. }))
            && is_supported(model)
    }

    /// Of the longest circuit. `domains` are those that propagation leaves, and none is empty. Under
    /// [`crate::budget::interruptible`].
    pub fn of(model: &Model, domains: &[Domain], budget: &Budget) -> Option<Self> {
        let lists = model
            .constraints
            .iter()
            .filter_map(|own| if let Constraint::Circuit { list, .. } = own { Some(list) } else { None });
        let list = lists.max_by_key(|list| list.items.len()).filter(|list| NODES.contains(&list.items.len()))?;
        let mut narrowed = model.clone();
        for (variable, domain) in narrowed.variables.iter_mut().zip(domains) {
            variable.domain = domain.clone();
        }
        let mut draft = Draft::new(&narrowed, budget);
        let (values, successors) = (list.indexes().take(list.items.len()).collect_vec(), list.items.to_vec());
        let members = successors.iter().flat_map(Expression::scope).collect_vec();
        let permutation = Permutation { members, values, positions: Vec::new() };
        let fares = Prices::of(&mut draft, &permutation, 0);
        let onward = |successor: &Expression| -> Option<Vec<Option<Value>>> {
            let names = permutation.values.iter();
            Some(match (successor, &fares) {
                (Expression::Constant(value), _) => names.map(|name| (name == value).then_some(0)).collect(),
                (Expression::Variable(own), None) => {
                    names.map(|&name| draft.domain(*own).contains(name).then_some(0)).collect()
                }
                (Expression::Variable(own), Some(fares)) => {
                    fares.single[permutation.members.iter().position(|member| member == own)?].clone()
                }
                _ => return None,
            })
        };
        let prices: Vec<_> = successors.iter().map(onward).collect::<Option<_>>()?;
        let is_plain = permutation.members.iter().all_unique()
            && (fares.is_some() || model.objective.is_none())
            && (0..prices.len()).all(|node| prices[node][node].is_none())
            && prices.iter().flatten().flatten().all(|price| price.abs() <= LARGEST);
        let overhead = fares.map_or(0, |fares| fares.rest.range(&|variable| draft.domain(variable)).0);
        let mut routing = Self { successors, start: list.start, prices, overhead, resources: Vec::new(), work: 0 };
        routing.resources = is_plain.then(|| routing.read_resources(&draft))?;
        routing.work = 2 * draft.meter.spent();
        Some(routing)
    }

    pub fn node_count(&self) -> usize {
        self.successors.len()
    }

    /// The nodes that `variable = value` joins, if it is a successor.
    fn arc(&self, variable: VariableId, value: Value) -> Option<(usize, usize)> {
        let to = usize::try_from(value - self.start).ok().filter(|&to| to < self.node_count())?;
        Some((self.successors.iter().position(|own| *own == variable.into())?, to))
    }

    /// The gaps that share variables make one resource, if that has one variable for a node.
    fn read_resources(&mut self, draft: &Draft) -> Vec<Resource> {
        let (users, mut rows) = (
            lookups::users(draft),
            draft.items.iter().filter_map(|item| self.row_on_arc(&item.constraint, draft)).collect_vec(),
        );
        for successor in self.successors.iter().flat_map(Expression::scope) {
            let own = lookups::rows_by_value(draft, &users, successor).into_iter();
            rows.extend(own.filter_map(|(value, row)| Some((self.arc(successor, value)?, row))));
        }
        for &((from, to), _) in rows.iter().filter(|(_, row)| row.allowed.is_empty()) {
            self.prices[from][to] = None;
        }
        let on_arc = |guarded: Guarded| match guarded.guards[..] {
            [guard] if guard.is_equal => Some((self.arc(guard.variable, guard.value)?, guarded.gap)),
            _ => None,
        };
        let looked_up = rows.iter().flat_map(|(arc, row)| Gap::all_in(row).into_iter().map(|(gap, _)| (*arc, gap)));
        let gaps = guarded_gaps(draft)
            .into_iter()
            .filter_map(on_arc)
            .chain(looked_up)
            .filter(|((from, to), _)| from != to)
            .collect_vec();
        let mut sets = UnionFind::new(draft.variables.len());
        for (_, gap) in &gaps {
            sets.union(gap.before.index(), gap.after.index());
        }
        let mut groups: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for gap in gaps {
            groups.entry(sets.find(gap.1.before.index())).or_default().push(gap);
        }
        let groups = groups.into_values().sorted_by_key(|group| std::cmp::Reverse(group.len())).take(4);
        groups.filter_map(|group| self.resource(draft, &group, &rows)).collect()
    }

    fn resource(
        &self,
        draft: &Draft,
        gaps: &[((usize, usize), Gap)],
        rows: &[((usize, usize), Row)],
    ) -> Option<Resource> {
        let count = self.node_count();
        let mut resource = Resource { windows: vec![(0, 0); count], gaps: vec![vec![Resource::NO_GAP; count]; count] };
        let mut holders = vec![None; count];
        for &((from, to), gap) in gaps {
            for (node, variable) in [(from, gap.before), (to, gap.after)] {
                let is_own = *holders[node].get_or_insert(variable) == variable;
                resource.windows[node] =
                    draft.domain(variable).bounds().filter(|&(low, high)| is_own && high.max(-low) <= LARGEST)?;
            }
            resource.require(from, to, gap.length);
        }
        // A bound that holds on an arc is a gap to the 0 of a node that has no variable.
        for &((from, to), ref row) in rows {
            let ([Term { variable, value: None, weight: sign @ (1 | -1) }], []) =
                (&row.form.terms[..], &row.form.others[..])
            else {
                continue;
            };
            let (variable, row) = (*variable, if *sign == 1 { row.clone() } else { row.negated() });
            match [from, to].map(|node| holders[node]) {
                [None, Some(own)]
                    if own == variable
                        && let Some(low) = row.low() =>
                {
                    resource.require(from, to, low)
                }
                [Some(own), None]
                    if own == variable
                        && let Some(high) = row.high() =>
                {
                    resource.require(from, to, -high)
                }
                _ => {}
            }
        }
        Some(resource)
    }

    /// Of a formula that says: the arc is not taken, or the row holds.
    fn row_on_arc(&self, constraint: &Constraint, draft: &Draft) -> Option<((usize, usize), Row)> {
        let (Constraint::Intension(predicate), domains): (_, Domains) =
            (constraint, &|variable| draft.domain(variable))
        else {
            return None;
        };
        let formula = predicate.expanded();
        let [(guard, is_meant), (statement, truth)] = disjuncts(&formula, true)[..] else { return None };
        let test = test_of(guard, domains).filter(|test| test.is_equal != is_meant)?;
        Some((self.arc(test.variable, test.value)?, Row::of_statement(statement, truth, domains)?))
    }
}
