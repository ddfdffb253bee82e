//! Each constraint as vertices. Operands whose order does not matter share a label. A form that has no encoding of its
//! own keeps its variables in their order and takes their values as numbers, which hides symmetries but invents none.

use std::sync::Arc;

use itertools::{Itertools, izip};
use rustc_hash::FxHashMap;

use super::graph::{Builder, Colour, Edge, Graph, Vertex};
use crate::model::{Aggregate, Condition, Constraint, Domain, Expression, Extreme, ObjectiveForm, Operator, Polarity};
use crate::model::{Rank, Relation, Value, VariableId, transposed};
use crate::reformulate::distinct::disequality;
use crate::reformulate::draft::{Draft, Item};
use crate::reformulate::form::{Form, Term, is_boolean, scope_of};
use crate::reformulate::implied_rows::equivalent_rows;
use crate::reformulate::row::{Row, variables};

/// A larger graph is not searched.
const MOST_EDGES: usize = 1_000_000;
const EDGE_STEPS: usize = 30;

struct Encoder<'a> {
    draft: &'a Draft,
    graph: Builder,
    /// Of the item at hand; `None` for the objective.
    position: Option<usize>,
    /// For each value, the first variable that the formula at hand tests for it.
    tested: FxHashMap<Value, VariableId>,
    /// The objective, as something to minimise.
    cost: Option<Form>,
    uses: Vec<u32>,
    /// The variables that are at most one variable plus one constant.
    ceilings: FxHashMap<(VariableId, Value), Vec<VariableId>>,
    /// By the address of a table or an automaton, which would be slow to compare for each constraint.
    shared: FxHashMap<(usize, Option<Polarity>), u32>,
}

pub fn graph_of(draft: &mut Draft) -> Option<Graph> {
    let cost = draft.objective.as_ref().and_then(|own| Some(draft.objective_form()?.signed(own.sense.sign())));
    let (graph, uses) = (Builder::new(draft.variables.len()), draft.uses());
    let mut meter = draft.meter.clone();
    let (ceilings, shared) = (FxHashMap::default(), FxHashMap::default());
    let mut encoder =
        Encoder { draft, graph, position: None, tested: FxHashMap::default(), cost, uses, ceilings, shared };
    encoder.objective();
    for (position, item) in draft.items.iter().enumerate() {
        let before = encoder.graph.edge_count;
        encoder.position = Some(position);
        encoder.tested.clear();
        encoder.item(item);
        meter.spend(EDGE_STEPS * (encoder.graph.edge_count - before));
        if encoder.graph.edge_count > MOST_EDGES {
            draft.meter = meter;
            return None;
        }
    }
    encoder.graph.usage.capped.extend(encoder.ceilings.into_values());
    let graph = encoder.graph.finish(draft);
    draft.meter = meter;
    Some(graph)
}

fn is_commutative(operator: Operator) -> bool {
    use Operator::*;
    matches!(
        operator,
        Add | Mul | Min | Max | Dist | And | Or | Xor | Iff | Compare(Relation::Equal | Relation::NotEqual)
    )
}

impl Encoder<'_> {
    fn objective(&mut self) {
        let Some(objective) = &self.draft.objective else { return };
        let mut edges = Vec::new();
        match (self.cost.clone(), &objective.form) {
            (Some(mut cost), _) => {
                for (other, weight) in std::mem::take(&mut cost.others) {
                    edges.push(match &other {
                        Expression::Call(Operator::Max, list) if weight > 0 => (weight, self.greatest(list)),
                        _ => (weight, self.term(&other)),
                    });
                }
                edges.extend(self.form(&cost));
            }
            (None, ObjectiveForm::NValuesExcept { list, except }) => edges = self.compared(list, except),
            (None, ObjectiveForm::List { aggregate: Aggregate::NValues, list, coefficients })
                if coefficients.is_empty() =>
            {
                edges = self.compared(list, &[]);
            }
            (None, _) => edges = (0..).zip(objective.scope().into_iter().map(|own| self.number(own))).collect(),
        }
        self.graph.vertex(Colour::Objective, edges);
    }

    fn item(&mut self, Item { constraint, row, .. }: &Item) {
        if let Some((first, second)) = disequality(constraint) {
            let root = self.all_different(&[first.into(), second.into()], &[]);
            self.graph.roots.push(root);
        } else if let Some(row) = row {
            self.row(row);
        } else if let Some(rows) = equivalent_rows(constraint, &|variable| self.draft.domain(variable)) {
            for row in rows.iter().filter(|row| !row.is_entailed()) {
                self.row(row);
            }
        } else if let Constraint::AllDifferentMatrix { rows, except } = constraint {
            for line in rows.iter().chain(&transposed(rows)) {
                let root = self.all_different(line, except);
                self.graph.roots.push(root);
            }
        } else {
            let root = self.ceiling(constraint).unwrap_or_else(|| self.constraint(constraint));
            self.graph.roots.push(root);
        }
    }

    /// A row and its negation are one constraint, so the sign is chosen by what a symmetry keeps.
    fn row(&mut self, row: &Row) {
        let key = |row: &Row| {
            let weights = row.form.terms.iter().map(|term| term.weight).chain(row.form.others.iter().map(|own| own.1));
            (row.is_ceiling(), weights.sorted_unstable().collect_vec(), row.allowed.intervals().to_vec())
        };
        let negated = row.negated();
        let (own, other) = (key(row), key(&negated));
        for (row, is_chosen) in [(row, own >= other), (&negated, other >= own)] {
            if !is_chosen {
                continue;
            }
            let edges = match (&row.form.terms[..], row.high()) {
                (
                    [low @ Term { value: None, weight: 1, .. }, high @ Term { value: None, weight: -1, .. }]
                    | [high @ Term { value: None, weight: -1, .. }, low @ Term { value: None, weight: 1, .. }],
                    Some(limit),
                ) if row.is_ceiling() && row.form.others.is_empty() => {
                    self.ceilings.entry((high.variable, limit)).or_default().push(low.variable);
                    vec![(1, low.variable.0), (-1, self.number(high.variable))]
                }
                _ => self.form(&row.form),
            };
            // Its lower end would tell rows apart by their variables' least values.
            let allowed = row.high().filter(|_| row.is_ceiling()).map(|high| Domain::range(Value::MIN, high));
            let root = self.graph.vertex(Colour::Row(allowed.unwrap_or_else(|| row.allowed.clone())), edges);
            self.graph.roots.push(root);
        }
    }

    fn form(&mut self, form: &Form) -> Vec<Edge> {
        let (mut edges, mut first_with) = (Vec::new(), FxHashMap::default());
        for &Term { variable, value, weight } in &form.terms {
            let Some(value) = value else {
                edges.push((weight, self.number(variable)));
                continue;
            };
            self.graph.usage.join(variable, *first_with.entry(value).or_insert(variable));
            edges.push((weight, self.graph.test(variable, value)));
        }
        edges.extend(form.others.iter().map(|(other, weight)| (*weight, self.term(other))));
        edges
    }

    fn number(&mut self, variable: VariableId) -> Vertex {
        self.graph.usage.numeric.push((variable, self.position));
        variable.0
    }

    fn test(&mut self, variable: VariableId, value: Value) -> Vertex {
        if self.draft.domain(variable).contains(value) {
            self.graph.test(variable, value)
        } else {
            self.term(&0.into())
        }
    }

    fn term(&mut self, term: &Expression) -> Vertex {
        use Expression::{Call, Constant, Parameter, Variable};
        let (operator, operands) = match term {
            Constant(value) => return self.graph.vertex(Colour::Constant(*value), Vec::new()),
            Variable(variable) => return self.number(*variable),
            Parameter(_) => unreachable!("predicates are expanded"),
            Call(operator, operands) => (*operator, &**operands),
        };
        let (operator, edges) = match (operator, operands) {
            (
                Operator::Compare(relation @ (Relation::Equal | Relation::NotEqual)),
                [Variable(variable), Constant(value)] | [Constant(value), Variable(variable)],
            ) => {
                if !is_boolean(self.draft.domain(*variable)) {
                    self.graph.usage.join(*variable, *self.tested.entry(*value).or_insert(*variable));
                }
                let operator = if relation == Relation::Equal { Operator::Or } else { Operator::Not };
                (operator, vec![(0, self.test(*variable, *value))])
            }
            (Operator::Compare(Relation::Equal | Relation::NotEqual), _) => (operator, self.compared(operands, &[])),
            (Operator::Compare(relation @ (Relation::Greater | Relation::GreaterOrEqual)), _) => {
                let turned = if relation == Relation::Greater { Relation::Less } else { Relation::LessOrEqual };
                (Operator::Compare(turned), self.ordered(operands.iter().rev()))
            }
            _ if is_commutative(operator) => (operator, self.unordered(operands)),
            _ => (operator, self.ordered(operands)),
        };
        self.graph.vertex(Colour::Call(operator), edges)
    }

    fn ordered<'e>(&mut self, terms: impl IntoIterator<Item = &'e Expression>) -> Vec<Edge> {
        (0..).zip(terms.into_iter().map(|term| self.term(term))).collect()
    }

    fn unordered(&mut self, terms: &[Expression]) -> Vec<Edge> {
        terms.iter().map(|term| (0, self.term(term))).collect()
    }

    /// Terms of which it only matters whether they are equal, to each other or to one of `named`.
    fn compared(&mut self, terms: &[Expression], named: &[Value]) -> Vec<Edge> {
        let Some(members) = variables(terms).filter(|members| !members.is_empty()) else {
            return self.unordered(terms);
        };
        for &member in &members {
            self.graph.usage.join(members[0], member);
        }
        self.graph.pinned.extend(named.iter().map(|&value| (members[0], value)));
        members.iter().map(|member| (0, member.0)).collect()
    }

    fn all_different(&mut self, list: &[Expression], except: &[Value]) -> Vertex {
        let edges = self.compared(list, except);
        self.graph.vertex(Colour::Form("allDifferent", except.to_vec()), edges)
    }

    /// A maximum that had better be small.
    fn greatest(&mut self, list: &[Expression]) -> Vertex {
        let edges = match variables(list).filter(|members| !members.is_empty()) {
            Some(members) => {
                self.graph.usage.capped.push(members.clone());
                members.iter().map(|member| (0, member.0)).collect()
            }
            None => self.unordered(list),
        };
        self.graph.vertex(Colour::Form("greatest", Vec::new()), edges)
    }

    /// For a maximum that has an upper limit, or that only gives the objective a term.
    fn ceiling(&mut self, constraint: &Constraint) -> Option<Vertex> {
        let Constraint::Extremum { extreme: Extreme::Maximum, list, condition } = constraint else { return None };
        match condition {
            Condition::Compare(Relation::Less | Relation::LessOrEqual, _) => {}
            Condition::Compare(Relation::Equal, operand) if self.may_fall(operand, &variables(list)?) == Some(true) => {
            }
            _ => return None,
        }
        let edges = vec![(0, self.greatest(list)), (1, self.condition(condition))];
        Some(self.graph.vertex(Colour::Form("ceiling", Vec::new()), edges))
    }

    /// Whether `operand` can follow the maximum of `list` down, and the objective only gains by that.
    fn may_fall(&self, operand: &Expression, list: &[VariableId]) -> Option<bool> {
        let form = Form::read([(operand, 1)], &|variable| self.draft.domain(variable))?;
        let ([Term { variable, value: None, weight: 1 }], []) = (&form.terms[..], &form.others[..]) else {
            return None;
        };
        let cost = self.cost.as_ref()?;
        let share = cost.shares().find(|share| share.variable() == *variable)?;
        let &[(low, _)] = self.draft.domain(*variable).intervals() else { return None };
        Some(
            self.uses[variable.index()] == 2
                && !list.contains(variable)
                && share.slope() > 0
                && share.indicators().is_empty()
                && cost.others.iter().all(|other| !scope_of(&other.0).contains(variable))
                && low + form.constant <= self.draft.values_of(list.iter().copied()).nth(0)?,
        )
    }

    fn condition(&mut self, condition: &Condition) -> Vertex {
        let (colour, edges) = match condition {
            Condition::Compare(relation, operand) => (Colour::Compared(*relation), self.ordered([operand])),
            Condition::In(set) => (Colour::Within(set.clone(), Polarity::Supports), Vec::new()),
            Condition::NotIn(set) => (Colour::Within(set.clone(), Polarity::Conflicts), Vec::new()),
        };
        self.graph.vertex(colour, edges)
    }

    /// One member of a set, such as a task.
    fn tuple<'e>(&mut self, terms: impl IntoIterator<Item = &'e Expression>) -> Edge {
        let edges = self.ordered(terms);
        (0, self.graph.vertex(Colour::Form("tuple", Vec::new()), edges))
    }

    fn constraint(&mut self, constraint: &Constraint) -> Vertex {
        use Constraint::*;
        let (numbers, mut edges, condition) = match constraint {
            Intension(predicate) => {
                let edges = self.ordered([&predicate.expanded()]);
                (Vec::new(), edges, None)
            }
            AllDifferent { list, except } => return self.all_different(list, except),
            AllDifferentLists { lists, except } if except.is_empty() => {
                (vec![-1], lists.iter().map(|list| self.tuple(list)).collect(), None)
            }
            NValues { list, except, condition } => (except.clone(), self.compared(list, except), Some(condition)),
            Extremum { list, condition, .. } => (Vec::new(), self.unordered(list), Some(condition)),
            Count { list, values, condition } => {
                let values = values.iter().map(|value| (2, self.term(value))).collect();
                (Vec::new(), [self.unordered(list), values].concat(), Some(condition))
            }
            NoOverlap { origins, lengths, zero_ignored } => {
                let boxes = origins.iter().zip(lengths).map(|(origin, length)| self.tuple(origin.iter().chain(length)));
                (vec![Value::from(*zero_ignored)], boxes.collect(), None)
            }
            Cumulative { origins, lengths, ends, heights, condition } if ends.is_empty() => {
                let tasks = izip!(origins, lengths, heights).map(|task| self.tuple(<[_; 3]>::from(task)));
                (Vec::new(), tasks.collect(), Some(condition))
            }
            Element { list, index: Some(Expression::Variable(index)), rank: Rank::Any, condition }
                if variables(&list.items).is_some() =>
            {
                let (mut items, condition) = match condition {
                    Condition::Compare(Relation::Equal, result @ Expression::Variable(_)) => {
                        (self.compared(&[&list.items[..], std::slice::from_ref(result)].concat(), &[]), None)
                    }
                    _ => (self.unordered(&list.items), Some(condition)),
                };
                for (value, item) in list.indexes().zip(&mut items) {
                    let edges = vec![(0, self.test(*index, value)), (1, item.1)];
                    *item = (2, self.graph.vertex(Colour::Form("cell", Vec::new()), edges));
                }
                (Vec::new(), items, condition)
            }
            Extension { list, table, polarity } => {
                return self.listed((Arc::as_ptr(table) as usize, Some(*polarity)), constraint, list);
            }
            Regular { list, automaton } => {
                return self.listed((Arc::as_ptr(automaton) as usize, None), constraint, list);
            }
            _ => return self.in_order(constraint),
        };
        edges.extend(condition.map(|condition| (1, self.condition(condition))));
        let name = if matches!(constraint, AllDifferentLists { .. }) { "lists" } else { constraint.name() };
        self.graph.vertex(Colour::Form(name, numbers), edges)
    }

    fn listed(&mut self, key: (usize, Option<Polarity>), constraint: &Constraint, list: &[Expression]) -> Vertex {
        let colour = *self.shared.entry(key).or_insert_with(|| {
            let mut shape = constraint.clone();
            if let Constraint::Extension { list, .. } | Constraint::Regular { list, .. } = &mut shape {
                list.clear();
            }
            self.graph.paint(Colour::Shape(shape.into()))
        });
        let edges = self.ordered(list);
        self.graph.painted_vertex(colour, edges)
    }

    fn in_order(&mut self, constraint: &Constraint) -> Vertex {
        let mut edges = Vec::new();
        let shape = constraint.map_leaves(&mut |leaf| {
            self.graph.edge_count += 1;
            let Expression::Variable(variable) = leaf else { return leaf.clone() };
            edges.push((edges.len() as Value, self.number(*variable)));
            Expression::Variable(VariableId(0))
        });
        self.graph.vertex(Colour::Shape(shape.into()), edges)
    }
}
