//! From a network to an engine: a representation for each variable, and a propagator for each primitive.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::binary::{Matrix, Revision};
use super::clauses::Clauses;
use super::layout::Layout;
use super::network::{Comparison, Primitive};
use super::propagation::{Agenda, Entry};
use super::propagators::*;
use super::store::{BOUNDS, NO_CAUSE};
use super::{Engine, Network, OutOfBudget, PrimitiveId, Store, Test};
use crate::budget::{Budget, Meter, interruptible};
use crate::model::{Polarity, Table, Value, VariableId};

/// A domain up to this size is always enumerated.
pub(super) const SMALL_DOMAIN: u64 = 256;
/// Up to this size, it is enumerated if a primitive removes inner values from it.
const MEDIUM_DOMAIN: u64 = 1 << 14;
/// The most pairs that a binary table's bit matrix may hold.
pub(super) const MATRIX_PAIRS: u64 = 1 << 22;
/// What the store and the lists of watchers take for a variable, however small its domain.
const BYTES_PER_VARIABLE: usize = 240;
/// What building costs, in units of [`Store::work`].
const VARIABLE_WORK: usize = 30;
const PRIMITIVE_WORK: usize = 40;
const MEMBER_WORK: usize = 10;

/// A table, as seen through the domains of its columns.
type TableKey = (*const Table, Polarity, Vec<u32>);

#[derive(Default)]
struct Shared {
    matrices: FxHashMap<TableKey, [Rc<Matrix>; 2]>,
    masks: FxHashMap<TableKey, Rc<TupleMasks>>,
    layers: FxHashMap<(usize, usize), Rc<Layers>>,
    assignment: Rc<RefCell<Vec<Value>>>,
}

impl Engine {
    /// Everything waits to be propagated. Propagation stops when `budget` is spent. The building counts as work.
    pub fn new(network: &Arc<Network>, budget: &Budget) -> Result<Self, OutOfBudget> {
        budget.reserve(network.variable_count() * BYTES_PER_VARIABLE)?;
        interruptible(|| Self::build(network, budget))
    }

    fn build(network: &Arc<Network>, budget: &Budget) -> Self {
        let (variable_count, meter) = (network.variable_count(), &mut Meter::new(budget));
        let mut engine = Self {
            store: new_store(network, meter),
            network: Arc::clone(network),
            budget: budget.clone(),
            revisions: std::iter::repeat_with(Vec::new).take(variable_count).collect(),
            clauses: Clauses::new(variable_count),
            propagators: Vec::new(),
            watchers: vec![Vec::new(); variable_count],
            agenda: Agenda::default(),
            used: vec![false; network.primitive_ids().len()],
            failures: vec![0; network.primitive_ids().len()],
            next_budget_check: 0,
            longest_propagation: u64::MAX,
            is_paused: false,
            is_refuted: network.variables().any(|variable| network.domain(variable).is_empty()),
        };
        if engine.is_refuted {
            return engine;
        }
        let mut shared = Shared::default();
        let (clauses, others): (Vec<_>, Vec<_>) =
            network.primitive_ids().partition(|&id| matches!(network.primitive(id), Primitive::Clause(_)));
        // Unit clauses narrow domains, and the propagators must be built on the declared ones.
        for id in others.into_iter().chain(clauses) {
            meter.spend(PRIMITIVE_WORK + MEMBER_WORK * network.scope(id).len());
            engine.install(id, &mut shared, meter);
        }
        for list in &mut engine.revisions {
            list.sort_by_key(|revision| Reverse(revision.most_conflicts));
        }
        for variable in network.variables() {
            engine.wake(variable);
        }
        engine.store.spend(meter.spent() as usize);
        engine
    }

    fn install(&mut self, id: PrimitiveId, shared: &mut Shared, meter: &mut Meter) {
        let network = Arc::clone(&self.network);
        let store = &mut self.store;
        let propagator: Box<dyn Propagator> = match network.primitive(id) {
            Primitive::Clause(literals) => return self.add_clause(literals.iter().copied(), Some(id)),
            Primitive::Table { variables, table, polarity } => {
                let key = (Arc::as_ptr(table), *polarity, variables.iter().map(|&v| network.domain_class(v)).collect());
                if let [first, second] = variables[..]
                    && network.guard(id).is_none()
                    && store.size(first) * store.size(second) <= MATRIX_PAIRS
                {
                    let sides = [first, second].map(|variable| (network.domain(variable), store.layout(variable)));
                    let matrix = |rows| {
                        meter.spend(table.cells.len() + (store.size(first) * store.size(second) / 16) as usize);
                        Rc::new(Matrix::new(table, *polarity, rows, sides))
                    };
                    let [forward, backward] = shared.matrices.entry(key).or_insert_with(|| [0, 1].map(matrix)).clone();
                    self.revisions[first.index()].push(Revision::new(id, second, forward.clone(), backward.clone()));
                    return self.revisions[second.index()].push(Revision::new(id, first, backward, forward));
                }
                let masks = || Rc::new(TupleMasks::new(store, variables, table, *polarity, meter));
                let masks = shared.masks.entry(key).or_insert_with(masks).clone();
                meter.spend(masks.slot_count() / 4 + 2 * masks.word_count());
                let small = (*polarity == Polarity::Supports).then(|| small_table(store, variables, &masks)).flatten();
                small.unwrap_or_else(|| Box::new(CompactTable::new(store, variables, masks, *polarity)))
            }
            Primitive::Member { variable, values } => {
                meter.spend(4 * values.intervals().len());
                Box::new(Member::new(*variable, values))
            }
            Primitive::Linear(linear) => match (linear.as_offset(), linear.comparison) {
                (Some((left, right, offset)), Comparison::Equal) => {
                    Box::new(Equal::new(left, right, offset, linear.truth))
                }
                _ => Box::new(LinearBounds::new(store, linear)),
            },
            Primitive::Arithmetic { operator, operands, result } => {
                Box::new(Arithmetic::new(*operator, operands, *result))
            }
            Primitive::Extremum { extreme, list, result } => Box::new(Extremum::new(*extreme, list, *result)),
            Primitive::Element { list, start, index, result } => Box::new(Element::new(list, *start, *index, *result)),
            Primitive::AllDifferent { list, except } => {
                let (elimination, matching) = (ValueElimination::new(store, list, except), Matching::new(list, except));
                self.register(id, Box::new(elimination));
                Box::new(matching)
            }
            Primitive::Count { list, values, result } => Box::new(Count::new(store, list, values, *result)),
            Primitive::NValues { list, except, result } => Box::new(NValues::new(store, list, except, *result)),
            Primitive::Regular { list, automaton } => {
                let key = (Arc::as_ptr(automaton).addr(), list.len());
                let layers =
                    shared.layers.entry(key).or_insert_with(|| Rc::new(Layers::new(automaton, list.len(), meter)));
                meter.spend(layers.node_count());
                Box::new(Regular::new(store, list, layers.clone()))
            }
            Primitive::Lex { smaller, larger, order } => Box::new(Lex::new(smaller, larger, *order)),
            Primitive::Precedence { list, values } => Box::new(Precedence::new(store, list, values)),
            Primitive::Cumulative { tasks, capacity } => Box::new(Cumulative::new(store, tasks, *capacity)),
            Primitive::BinLoads { items, sizes, start, loads } => {
                Box::new(BinLoads::new(store, items, sizes, *start, loads))
            }
            Primitive::Circuit { successors, start } => Box::new(Circuit::new(successors, *start)),
            Primitive::Check { constraint, truth } => Box::new(Check::new(constraint, *truth, &shared.assignment)),
        };
        self.register(id, propagator);
    }

    fn register(&mut self, primitive: PrimitiveId, propagator: Box<dyn Propagator>) {
        let guard = self.network.guard(primitive);
        let mut watches = propagator.watches();
        watches.extend(guard.map(|guard| (guard.variable, BOUNDS)));
        watches.retain(|&(variable, _)| !self.store.is_fixed(variable));
        for &(variable, events) in &watches {
            self.watchers[variable.index()].push((self.propagators.len() as u32, events));
        }
        let queue = match propagator.cost() {
            Cost::Linear if watches.len() <= 4 => 0,
            Cost::Linear => 1,
            Cost::Higher => 2,
        };
        self.agenda.register(&mut self.store, primitive, queue);
        let cause = if propagator.is_idempotent() { primitive.0 } else { NO_CAUSE };
        self.propagators.push(Entry { propagator, primitive, guard, cause, work: 8 + watches.len() });
    }
}

fn new_store(network: &Network, meter: &mut Meter) -> Store {
    let mut limits = vec![SMALL_DOMAIN; network.variable_count()];
    for id in network.primitive_ids() {
        let mut raise = |variables: &[VariableId], limit: u64| {
            for variable in variables {
                limits[variable.index()] = limits[variable.index()].max(limit);
            }
        };
        match network.primitive(id) {
            Primitive::Table { variables, .. } => raise(variables, u64::MAX),
            Primitive::Clause(literals) => {
                for literal in literals.iter().filter(|literal| matches!(literal.test, Test::Equal | Test::NotEqual)) {
                    raise(&[literal.variable], MEDIUM_DOMAIN);
                }
            }
            Primitive::Linear(linear) if linear.comparison == Comparison::NotEqual => {
                raise(network.scope(id), MEDIUM_DOMAIN)
            }
            Primitive::Element { index, list, .. } => raise(&[*index], MEDIUM_DOMAIN.max(list.len() as u64)),
            Primitive::Member { variable, values } if values.intervals().len() > 1 => {
                raise(&[*variable], MEDIUM_DOMAIN)
            }
            Primitive::AllDifferent { list, .. }
            | Primitive::Count { list, .. }
            | Primitive::NValues { list, .. }
            | Primitive::Regular { list, .. }
            | Primitive::Precedence { list, .. }
            | Primitive::BinLoads { items: list, .. } => raise(list, MEDIUM_DOMAIN),
            // These work as well on a variable that keeps only its bounds.
            Primitive::Linear(_)
            | Primitive::Member { .. }
            | Primitive::Arithmetic { .. }
            | Primitive::Extremum { .. }
            | Primitive::Lex { .. }
            | Primitive::Cumulative { .. }
            | Primitive::Circuit { .. }
            | Primitive::Check { .. } => {}
        }
    }
    let mut store = Store::default();
    let mut layouts = FxHashMap::default();
    for variable in network.variables() {
        let domain = network.domain(variable);
        let layout = if domain.size() <= limits[variable.index()] {
            layouts.entry(network.domain_class(variable)).or_insert_with(|| Layout::of(domain)).clone()
        } else {
            Layout::NONE
        };
        meter.spend(VARIABLE_WORK + 2 * domain.intervals().len() + layout.word_count());
        store.add_variable(domain, layout);
    }
    store
}
