//! Builds the graph of a network: a node for each definition, and a requirement for each other primitive.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::function::{Function, Lookup};
use super::graph::{Graph, Node, NodeId, Tally};
use super::{Definition, Definitions};
use crate::budget::Meter;
use crate::engine::network::{Comparison, Linear, Primitive};
use crate::engine::{Literal, Narrowed, PrimitiveId, Test};
use crate::model::{Domain, Extreme, Polarity, STAR, Table, Value, VariableId};

/// No node passes this, so sums and differences of a few stay exact.
const LARGEST_VALUE: Value = 1 << 58;
const WIDEST_TALLY: Value = 1 << 16;
const MOST_NODES: usize = 2_000_000;

pub struct Wired {
    pub graph: Graph,
    /// By variable of the network.
    pub nodes: Vec<NodeId>,
    /// For a node that can break a constraint, the first primitive that restricts it.
    pub owners: FxHashMap<NodeId, PrimitiveId>,
}

struct Wiring<'a> {
    narrowed: &'a Narrowed,
    graph: Graph,
    nodes: Vec<NodeId>,
    owners: FxHashMap<NodeId, PrimitiveId>,
    /// The one that is being wired.
    primitive: Option<PrimitiveId>,
    tests: FxHashMap<(NodeId, Test, Value), NodeId>,
    /// By table, and the column that it gives. Past the last column, whether a tuple is listed.
    lookups: FxHashMap<(*const Table, usize), Arc<Lookup>>,
}

/// `None` if the numbers are too large, or if some constraint plainly cannot hold.
pub fn wire(narrowed: &Narrowed, definitions: &Definitions, meter: &mut Meter) -> Option<Wired> {
    let (network, (graph, owners, tests, lookups)) = (&narrowed.network, Default::default());
    let nodes = vec![0; network.variable_count()];
    let mut wiring = Wiring { narrowed, graph, nodes, owners, primitive: None, tests, lookups };
    let mut is_used = vec![false; network.primitive_ids().len()];
    let mut keep_up = |graph: &Graph| {
        meter.spend((graph.work - meter.spent().min(graph.work)) as usize);
        (graph.nodes.len() <= MOST_NODES).then_some(())
    };
    for (variable, definition) in &definitions.order {
        wiring.primitive = None;
        if let Definition::Primitive(id) = definition {
            is_used[id.index()] = true;
            wiring.primitive = Some(*id);
        }
        wiring.nodes[variable.index()] = wiring.define(*variable, definition)?;
        keep_up(&wiring.graph)?;
    }
    for id in network.primitive_ids().filter(|&id| !is_used[id.index()] && network.guard(id).is_none()) {
        if network.is_requirement(id) {
            wiring.primitive = Some(id);
            wiring.require(network.primitive(id))?;
        }
        keep_up(&wiring.graph)?;
    }
    Some(Wired { graph: wiring.graph, nodes: wiring.nodes, owners: wiring.owners })
}

impl Wiring<'_> {
    fn range(&self, node: NodeId) -> (Value, Value) {
        self.graph.nodes[node as usize].range
    }

    fn list(&self, variables: &[VariableId]) -> Vec<NodeId> {
        variables.iter().map(|variable| self.nodes[variable.index()]).collect()
    }

    fn add(&mut self, function: Function, inputs: Vec<NodeId>, range: (Value, Value)) -> Option<NodeId> {
        let inputs = inputs.into_iter().map(|input| (input, 1)).collect();
        (range.0 >= -LARGEST_VALUE && range.1 <= LARGEST_VALUE)
            .then(|| self.graph.add(Node { function, inputs, range }))
    }

    fn sum(&mut self, terms: impl IntoIterator<Item = (NodeId, Value)>, mut constant: i128) -> Option<NodeId> {
        let (mut inputs, mut low, mut high, mut size) = (Vec::new(), 0, 0, 0);
        for (node, coefficient) in terms {
            let [a, b] = <[Value; 2]>::from(self.range(node)).map(|end| i128::from(end) * i128::from(coefficient));
            if a == b {
                constant += a;
            } else {
                low += a.min(b);
                high += a.max(b);
                size += a.abs().max(b.abs());
                inputs.push((node, coefficient));
            }
        }
        let range = ((low + constant) as Value, (high + constant) as Value);
        let node = Node { function: Function::Sum(constant as Value), inputs, range };
        (size + constant.abs() <= LARGEST_VALUE.into()).then(|| self.graph.add(node))
    }

    /// A node that is 1 where the test holds, and whether it is the opposite that does.
    fn test(&mut self, node: NodeId, test: Test, value: Value) -> Option<(NodeId, bool)> {
        let (key, function) = match (test, value, self.range(node)) {
            (Test::AtMost, ..) => return self.test(node, Test::AtLeast, value + 1).map(|(n, is_not)| (n, !is_not)),
            (Test::NotEqual, ..) => return self.test(node, Test::Equal, value).map(|(n, is_not)| (n, !is_not)),
            (_, 1, (0, 1)) => return Some((node, false)),
            (Test::Equal, 0, (0, 1)) => return Some((node, true)),
            (Test::Equal, ..) => ((node, test, value), Function::Equals(value)),
            (Test::AtLeast, ..) => ((node, test, value), Function::AtLeast(value)),
        };
        if !self.tests.contains_key(&key) {
            let (low, high) = self.range(node);
            let is_certain = low >= value && (test == Test::AtLeast || high == value);
            let is_possible = high >= value && (test == Test::AtLeast || low <= value);
            let added = self.add(function, vec![node], (is_certain.into(), is_possible.into()))?;
            self.tests.insert(key, added);
        }
        Some((self.tests[&key], false))
    }

    /// The sum of the weights of the tests that hold, plus `constant`.
    fn weigh(
        &mut self,
        tests: impl IntoIterator<Item = (NodeId, Test, Value, Value)>,
        mut constant: i128,
    ) -> Option<NodeId> {
        let mut terms = Vec::new();
        for (node, test, value, weight) in tests {
            let (node, is_opposite) = self.test(node, test, value)?;
            constant += i128::from(if is_opposite { weight } else { 0 });
            terms.push((node, if is_opposite { -weight } else { weight }));
        }
        match terms[..] {
            [(node, 1)] if constant == 0 => Some(node),
            _ => self.sum(terms, constant),
        }
    }

    fn count_true<'a>(&mut self, literals: impl IntoIterator<Item = &'a Literal>) -> Option<NodeId> {
        let tests = literals.into_iter().map(|l| (self.nodes[l.variable.index()], l.test, l.value, 1)).collect_vec();
        self.weigh(tests, 0)
    }

    /// The terms less the constant.
    fn difference(&mut self, linear: &Linear) -> Option<NodeId> {
        let terms = linear.terms.iter().map(|&(factor, variable)| (self.nodes[variable.index()], factor)).collect_vec();
        self.sum(terms, -linear.constant)
    }

    fn define(&mut self, variable: VariableId, definition: &Definition) -> Option<NodeId> {
        let (network, domain) = (&self.narrowed.network, self.narrowed.domain(variable));
        let (low, high) = domain.bounds()?;
        let node = match definition {
            Definition::Free => return self.add(Function::Decision(domain.clone()), Vec::new(), (low, high)),
            Definition::Equivalence(own, other) => {
                let (when_true, when_false) = if own.is_true_of(high) { (high, low) } else { (low, high) };
                let test = (self.nodes[other.variable.index()], other.test, other.value, when_true - when_false);
                return self.weigh([test], when_false.into());
            }
            Definition::Clauses(clauses) => return self.gate(variable, clauses),
            Definition::Primitive(id) => self.function(variable, network.primitive(*id))?,
        };
        if !network.is_declared(variable) {
            return Some(node);
        }
        self.require_among(node, domain)?;
        let (least, most) = self.range(node);
        if low <= least && most <= high { Some(node) } else { self.add(Function::Clamp, vec![node], (low, high)) }
    }

    fn gate(&mut self, variable: VariableId, clauses: &[PrimitiveId]) -> Option<NodeId> {
        let (network, mut met) = (&self.narrowed.network, Vec::new());
        for &id in clauses {
            if let Primitive::Clause(literals) = network.primitive(id)
                && literals.iter().any(|literal| literal.variable == variable && literal.is_true_of(0))
            {
                met.push((self.count_true(literals.iter().filter(|l| l.variable != variable))?, Test::AtLeast, 1, 1));
            }
        }
        let count = met.len() as Value;
        let total = self.weigh(met, 0)?;
        self.weigh([(total, Test::AtLeast, count, 1)], 0)
    }

    /// The value that `primitive` gives to `target`.
    fn function(&mut self, target: VariableId, primitive: &Primitive) -> Option<NodeId> {
        let declared_range = self.narrowed.network.domain(target).bounds()?;
        match primitive {
            Primitive::Linear(linear @ Linear { truth: Some(_), comparison, .. }) => {
                let test = match comparison {
                    Comparison::AtMost => Test::AtMost,
                    Comparison::Equal => Test::Equal,
                    Comparison::NotEqual => Test::NotEqual,
                };
                let difference = self.difference(linear)?;
                self.weigh([(difference, test, 0, 1)], 0)
            }
            Primitive::Linear(linear) => {
                let sign = linear.terms.iter().find(|term| term.1 == target)?.0;
                let others = linear.terms.iter().filter(|term| term.1 != target);
                let terms =
                    others.map(|&(factor, variable)| (self.nodes[variable.index()], -sign * factor)).collect_vec();
                self.sum(terms, i128::from(sign) * linear.constant)
            }
            Primitive::Table { variables, table, .. } => self.table_function(target, variables, table),
            Primitive::Arithmetic { operator, operands, .. } => {
                self.add(Function::Arithmetic(*operator), self.list(operands), declared_range)
            }
            Primitive::Extremum { extreme, list, .. } => {
                let function = if *extreme == Extreme::Minimum { Function::Minimum } else { Function::Maximum };
                self.add(function, self.list(list), declared_range)
            }
            Primitive::Element { list, start, index, .. } => self.element(list, *start, *index),
            Primitive::Count { list, values, .. } => {
                let mut tests = Vec::new();
                for item in self.list(list) {
                    tests.push(match values.intervals() {
                        &[(first, last)] if first == last => (item, Test::Equal, first, 1),
                        _ => (self.add(Function::Among(values.clone()), vec![item], (0, 1))?, Test::AtLeast, 1, 1),
                    });
                }
                self.weigh(tests, 0)
            }
            Primitive::NValues { list, except, .. } => {
                self.tally(list, except, Function::Distinct, Function::WideDistinct)
            }
            Primitive::BinLoads { items, sizes, start, loads } => {
                let bin = start + (target.0 - loads[0].0) as Value;
                self.weigh(
                    self.list(items).into_iter().zip(sizes).map(|(item, &size)| (item, Test::Equal, bin, size)),
                    0,
                )
            }
            Primitive::Check { constraint, .. } => {
                let scope = constraint.scope();
                let function = Function::Holds(Arc::clone(constraint), scope.iter().map(|v| v.index()).collect());
                self.add(function, self.list(&scope), (0, 1))
            }
            Primitive::Clause(_)
            | Primitive::Member { .. }
            | Primitive::AllDifferent { .. }
            | Primitive::Regular { .. }
            | Primitive::Lex { .. }
            | Primitive::Precedence { .. }
            | Primitive::Cumulative { .. }
            | Primitive::Circuit { .. } => {
                unreachable!("it only restricts, so `Definitions` takes no variable from it")
            }
        }
    }

    fn element(&mut self, list: &[VariableId], start: Value, index: VariableId) -> Option<NodeId> {
        let (items, index) = (self.list(list), self.nodes[index.index()]);
        let range = items.iter().map(|&item| self.range(item)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        self.demand(index, (start, start + items.len() as Value - 1))?;
        self.add(Function::Element(start), [vec![index], items].concat(), range)
    }

    fn table_function(&mut self, target: VariableId, variables: &[VariableId], table: &Arc<Table>) -> Option<NodeId> {
        let column = variables.iter().position(|&variable| variable == target)?;
        let inputs = self.list(&[&variables[..column], &variables[column + 1..]].concat());
        let range = table.tuples().map(|tuple| tuple[column]).minmax().into_option()?;
        let lookup = self.lookups.entry((Arc::as_ptr(table), column)).or_insert_with(|| {
            let entries =
                table.tuples().map(|tuple| ([&tuple[..column], &tuple[column + 1..]].concat(), tuple[column]));
            Lookup::new(entries.collect(), range.1).into()
        });
        let function = Function::Lookup(Arc::clone(lookup));
        self.graph.work += table.cells.len() as u64 / 2;
        let node = self.add(function, inputs, range)?;
        if self.narrowed.network.is_declared(target) && !self.is_total(variables, column, table) {
            self.nodes[target.index()] = node;
            self.require_table(variables, table, Polarity::Supports)?;
        }
        Some(node)
    }

    /// Whether the table has a value in `column` for all that its other variables can be.
    fn is_total(&self, variables: &[VariableId], column: usize, table: &Table) -> bool {
        let inputs = || (0..variables.len()).filter(|&other| other != column);
        let domain = |input: usize| {
            if self.narrowed.network.is_declared(variables[input]) {
                self.narrowed.domain(variables[input])
            } else {
                self.narrowed.network.domain(variables[input])
            }
        };
        let listed = table.tuples().filter(|tuple| inputs().all(|input| domain(input).contains(tuple[input]))).count();
        listed as u64 == inputs().fold(1u64, |count, input| count.saturating_mul(domain(input).size()))
    }

    fn tally(
        &mut self,
        list: &[VariableId],
        except: &Domain,
        narrow: fn(usize) -> Function,
        wide: fn(Domain) -> Function,
    ) -> Option<NodeId> {
        let (items, range) = (self.list(list), (0, list.len() as Value));
        let ends = items.iter().flat_map(|&item| <[Value; 2]>::from(self.range(item)));
        let (least, most) = ends.minmax().into_option().unwrap_or_default();
        if most - least > WIDEST_TALLY.min(100 * (items.len() as Value + 10)) {
            return self.add(wide(except.clone()), items, range);
        }
        let is_excepted = (least..=most).map(|value| except.contains(value)).collect_vec();
        self.graph.tallies.push(Tally {
            least,
            counts: vec![0; is_excepted.len()],
            is_excepted,
            distinct: 0,
            repeats: 0,
        });
        self.add(narrow(self.graph.tallies.len() - 1), items, range)
    }

    /// `None` if nothing is left that the node may be.
    fn demand(&mut self, node: NodeId, allowed: (Value, Value)) -> Option<()> {
        if let Some(primitive) = self.primitive {
            self.owners.entry(node).or_insert(primitive);
        }
        self.graph.require(node, allowed).then_some(())
    }

    fn require_among(&mut self, node: NodeId, values: &Domain) -> Option<()> {
        let values = values.intersection(&Domain::from_intervals([self.range(node)]));
        let bounds = values.bounds()?;
        if let [_] = values.intervals() {
            return self.demand(node, bounds);
        }
        self.forbid(Function::Distance(values), vec![node])
    }

    fn forbid(&mut self, measure: Function, inputs: Vec<NodeId>) -> Option<()> {
        let node = self.add(measure, inputs, (0, LARGEST_VALUE))?;
        self.demand(node, (0, 0))
    }

    fn require_table(&mut self, variables: &[VariableId], table: &Arc<Table>, polarity: Polarity) -> Option<()> {
        let inputs = self.list(variables);
        let (node, listed) =
            if table.cells.contains(&STAR) || (polarity == Polarity::Supports && table.cells.len() < 100) {
                (self.add(Function::Mismatches(Arc::clone(table)), inputs, (0, table.arity as Value))?, (0, 0))
            } else {
                let lookup = self.lookups.entry((Arc::as_ptr(table), table.arity));
                let lookup =
                    lookup.or_insert_with(|| Lookup::new(table.tuples().map(|t| (t.to_vec(), 0)).collect(), 1).into());
                let function = Function::Lookup(Arc::clone(lookup));
                (self.add(function, inputs, (0, 1))?, (0, 0))
            };
        self.graph.work += table.cells.len() as u64 / 8;
        self.demand(node, if polarity == Polarity::Supports { listed } else { (1, Value::MAX) })
    }

    fn require(&mut self, primitive: &Primitive) -> Option<()> {
        let (node, allowed) = match primitive {
            Primitive::Clause(literals) => (self.count_true(literals)?, (1, Value::MAX)),
            Primitive::Linear(linear) => match (self.difference(linear)?, linear.comparison) {
                (node, Comparison::AtMost) => (node, (Value::MIN, 0)),
                (node, Comparison::Equal) => (node, (0, 0)),
                (node, Comparison::NotEqual) => (self.weigh([(node, Test::Equal, 0, 1)], 0)?, (0, 0)),
            },
            Primitive::Element { list, start, index, result } => {
                let item = self.element(list, *start, *index)?;
                (self.sum([(item, 1), (self.nodes[result.index()], -1)], 0)?, (0, 0))
            }
            Primitive::AllDifferent { list, except } => {
                (self.tally(list, except, Function::Repeats, Function::WideRepeats)?, (0, 0))
            }
            Primitive::Member { variable, values } => return self.require_among(self.nodes[variable.index()], values),
            Primitive::Table { variables, table, polarity } => return self.require_table(variables, table, *polarity),
            Primitive::Regular { list, automaton } => {
                let function = Function::Regular(Arc::clone(automaton));
                (self.add(function, self.list(list), (0, list.len() as Value + 1))?, (0, 0))
            }
            Primitive::Lex { smaller, larger, order } => {
                let pairs = self.list(smaller).into_iter().zip(self.list(larger)).flat_map(<[NodeId; 2]>::from);
                return self.forbid(Function::Lex(*order), pairs.collect());
            }
            Primitive::Precedence { list, values } => {
                return self.forbid(Function::Precedence(values.clone()), self.list(list));
            }
            Primitive::Cumulative { .. } => return self.forbid(Function::Overload, self.list(&primitive.variables())),
            Primitive::Circuit { successors, start } => {
                let names = (*start, start + successors.len() as Value - 1);
                for node in self.list(successors) {
                    self.demand(node, names)?;
                }
                return self.forbid(Function::Subtours(*start), self.list(successors));
            }
            Primitive::Arithmetic { .. }
            | Primitive::Extremum { .. }
            | Primitive::Count { .. }
            | Primitive::NValues { .. }
            | Primitive::BinLoads { .. }
            | Primitive::Check { .. } => unreachable!("the network only defines its own variables by it"),
        };
        self.demand(node, allowed)
    }
}
