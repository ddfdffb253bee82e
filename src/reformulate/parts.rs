//! The parts of an optimisation that only the sum in its objective ties together, or that and a small separator, or a few
//! wide constraints. Each part is a model of its own.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cost::Cost;
use super::draft::{Draft, with_leaves};
use super::form::{Form, scope_of};
use super::note::{Note, Remedy};
use super::presolve::presolve;
use crate::budget::Budget;
use crate::model::{Domain, Expression, Model, Objective, ObjectiveForm, Sense, Value, VariableId};
use crate::structure::{PrimalGraph, Treewidth, Vertex};

/// The assignments of a separator. The parts are solved for each.
const MOST_CASES: u64 = 256;
const MOST_TRIED_SEPARATORS: usize = 30;
/// A larger graph is not decomposed.
const MOST_DECOMPOSED_SIZE: usize = 20_000;
/// So many of the widest constraints may be left out. The parts then give a bound, and a solution only by luck.
const MOST_LINKS: usize = 3;
/// In percent of the constrained variables. No part is larger.
const LARGEST_PART: usize = 67;

pub struct Split {
    draft: Draft,
    cost: Cost,
    pub separator: Vec<VariableId>,
    /// The first has the separator, and the variables that are in no constraint.
    pub parts: Vec<Part>,
}

pub struct Part {
    /// Its objective is minimised.
    model: Model,
    /// For each variable of its model, that of the whole.
    pub variables: Vec<VariableId>,
}

impl Split {
    /// Of a model that [`super::is_supported`], with the work that it took. Under [`crate::budget::interruptible`].
    pub fn of(model: &Model, budget: &Budget) -> (Option<Self>, u64) {
        let mut draft = Draft::new(model, budget);
        presolve(&mut draft);
        let Some(cost) = Cost::of(&draft) else { return (None, draft.meter.spent()) };
        let holder = cost.holder.map(|holder| holder.position);
        let is_shared = cost.holder.is_some_and(|holder| draft.uses()[holder.term.variable.index()] > 2);
        let mut kept = (0..draft.items.len()).filter(|&position| Some(position) != holder).collect_vec();
        kept.sort_by_key(|&position| Reverse(draft.items[position].scope.len()));
        let terms = cost.form.others.iter().map(|other| scope_of(&other.0)).collect_vec();
        let scopes = kept.iter().map(|&position| &draft.items[position].scope).chain(&terms);
        let scopes = scopes.map(|scope| scope.iter().map(|own| own.0).collect_vec()).collect_vec();
        let mut work = draft.meter.spent();
        let cut = if is_shared { None } else { cut(&scopes, kept.len(), &draft, budget, &mut work) };
        let split = cut.map(|Cut { link_count, separator, components }| {
            kept.drain(..link_count);
            kept.sort_unstable();
            let parts = parts(&draft, model, &cost.form, &kept, &components);
            Self { separator, parts, draft, cost }
        });
        (split, work)
    }

    pub fn note(&self) -> Note {
        let variables = self.separator.iter().copied().sorted_unstable().collect();
        Note { remedy: Remedy::Parts(self.parts.len() - 1), constraints: Vec::new(), variables }
    }

    /// Each gives the variables of the separator their values, in order.
    pub fn cases(&self) -> Vec<Vec<Value>> {
        self.separator.iter().map(|&own| self.draft.domain(own).values()).multi_cartesian_product().collect()
    }

    /// What a part sees of a case: each variable of the separator that it has, by its own number, with its value.
    pub fn facts(&self, part: &Part, case: &[Value]) -> Vec<(usize, Value)> {
        let fact = |(variable, &value)| Some((part.variables.binary_search(variable).ok()?, value));
        self.separator.iter().zip(case).filter_map(fact).collect()
    }

    /// Of the whole, where the parts' objectives add up to this.
    pub fn objective(&self, total: Value) -> Value {
        self.cost.sign * (total + self.cost.form.constant)
    }

    /// An assignment of the model as written, from a solution of each part.
    pub fn joined<'a>(&self, solutions: impl Iterator<Item = &'a [Value]>) -> Vec<Value> {
        let mut values = self.draft.variables.iter().map(|own| own.domain.nth(0).unwrap_or(0)).collect_vec();
        for (part, solution) in self.parts.iter().zip(solutions) {
            for (variable, &value) in part.variables.iter().zip(solution) {
                values[variable.index()] = value;
            }
        }
        if let Some(holder) = self.cost.holder {
            let cost = self.cost.form.expression().evaluate(&values).unwrap_or(0);
            values[holder.term.variable.index()] = holder.term.weight * (cost - holder.constant);
        }
        self.draft.lineage.restored(values)
    }
}

impl Part {
    pub fn model_with(&self, facts: &[(usize, Value)]) -> Model {
        let mut model = self.model.clone();
        for &(variable, value) in facts {
            model.variables[variable].domain = Domain::range(value, value);
        }
        model
    }
}

struct Cut {
    /// So many of the first scopes are left out.
    link_count: usize,
    separator: Vec<VariableId>,
    components: Vec<Vec<Vertex>>,
}

/// The first `item_count` scopes are those of items, the widest first.
fn cut(scopes: &[Vec<Vertex>], item_count: usize, draft: &Draft, budget: &Budget, work: &mut u64) -> Option<Cut> {
    let (count, size) = (draft.variables.len(), scopes.iter().map(Vec::len).sum::<usize>());
    let mut tried = |link_count: usize, separator: Vec<Vertex>| {
        *work += 10 * (size + count) as u64;
        let outside = |scope: &Vec<Vertex>| scope.iter().copied().filter(|own| !separator.contains(own)).collect_vec();
        let mut components = PrimalGraph::new(count, scopes[link_count..].iter().map(outside)).components();
        components.retain(|component| component.len() > 1);
        let largest = components.iter().map(Vec::len).max()?;
        let separator = separator.into_iter().map(VariableId).collect();
        let is_even = 100 * largest <= LARGEST_PART * components.iter().map(Vec::len).sum::<usize>();
        is_even.then_some((largest, Cut { link_count, separator, components }))
    };
    if let Some((_, cut)) = tried(0, Vec::new()) {
        return Some(cut);
    }
    let graph = PrimalGraph::new(count, scopes.iter().cloned());
    if size <= MOST_DECOMPOSED_SIZE && !graph.is_large() && 100 * graph.widest_scope().len() <= LARGEST_PART * count {
        let decomposition = Treewidth::first(&graph, budget).decomposition;
        let cases = |separator: &Vec<Vertex>| {
            separator.iter().fold(1u64, |cases, &own| cases.saturating_mul(draft.domain(VariableId(own)).size()))
        };
        let separators = (0..decomposition.bags.len()).map(|bag| decomposition.separator(bag));
        let small = separators.filter(|own| !own.is_empty() && cases(own) <= MOST_CASES).unique().collect_vec();
        let spread = small.iter().step_by(small.len().div_ceil(MOST_TRIED_SEPARATORS).max(1));
        if let Some((_, cut)) = spread.filter_map(|own| tried(0, own.clone())).min_by_key(|found| found.0) {
            return Some(cut);
        }
    }
    (1..=MOST_LINKS.min(item_count)).find_map(|link_count| tried(link_count, Vec::new())).map(|found| found.1)
}

fn parts(draft: &Draft, written: &Model, cost: &Form, items: &[usize], components: &[Vec<Vertex>]) -> Vec<Part> {
    let mut owners = vec![0; draft.variables.len()];
    for (number, component) in components.iter().enumerate() {
        for &vertex in component {
            owners[vertex as usize] = number + 1;
        }
    }
    let owner = |scope: &[VariableId]| scope.iter().map(|own| owners[own.index()]).max().unwrap_or(0);
    let mut shares = vec![(Vec::new(), Form::default()); components.len() + 1];
    for &position in items {
        shares[owner(&draft.items[position].scope)].0.push(&draft.items[position]);
    }
    for &term in &cost.terms {
        shares[owner(&[term.variable])].1.terms.push(term);
    }
    for other in &cost.others {
        shares[owner(&scope_of(&other.0))].1.others.push(other.clone());
    }
    let part = |(items, cost): (Vec<&super::draft::Item>, Form)| {
        let cost = cost.expression();
        let scopes = items.iter().flat_map(|item| item.scope.iter().copied());
        let variables = scopes.chain(scope_of(&cost)).sorted_unstable().dedup().collect_vec();
        let numbers: FxHashMap<_, _> =
            variables.iter().zip(0..).map(|(&own, number)| (own, VariableId(number))).collect();
        let renumber = &mut |leaf: &Expression| match leaf {
            Expression::Variable(variable) => numbers[variable].into(),
            _ => leaf.clone(),
        };
        let model = Model {
            variables: variables.iter().map(|own| draft.variables[own.index()].clone()).collect(),
            constraints: items.iter().map(|item| with_leaves(&item.constraint, renumber)).collect(),
            objective: Some(Objective {
                sense: Sense::Minimize,
                form: ObjectiveForm::Expression(cost.map_leaves(renumber)),
            }),
            symbols: written.symbols.clone(),
            ..Model::default()
        };
        Part { model, variables }
    };
    shares.into_iter().map(part).collect()
}
