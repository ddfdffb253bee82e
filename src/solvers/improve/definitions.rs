//! Which variables follow from others. The rest are the model's real decisions, whatever else it declares.

use std::collections::VecDeque;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Budget, Meter, interruptible};
use crate::engine::network::{Comparison, Linear, Origin, Primitive};
use crate::engine::{Literal, Narrowed, PrimitiveId};
use crate::model::{Model, Polarity, STAR, Table, VariableId};

const MOST_TABLE_INPUTS: usize = 3;

#[derive(Clone)]
pub enum Definition {
    /// A decision, or a constant.
    Free,
    Primitive(PrimitiveId),
    /// It is 1 unless one of these clauses makes it 0.
    Clauses(Vec<PrimitiveId>),
    /// It has two values. The first literal, which is about it, is true exactly when the second is.
    Equivalence(Literal, Literal),
}

/// Every variable of a network, each after those that it follows from.
pub struct Definitions {
    pub order: Vec<(VariableId, Definition)>,
}

struct Candidate {
    target: VariableId,
    inputs: Vec<VariableId>,
    definition: Definition,
}

struct Survey<'a> {
    narrowed: &'a Narrowed,
    candidates: Vec<Candidate>,
    /// Whether the other columns of a table decide this one.
    functions: FxHashMap<(*const Table, usize), bool>,
}

/// The declared variables that are left to choose. `None` if the budget ends first, or propagation refutes the model.
pub fn decisions(model: &Model, budget: &Budget) -> Option<Vec<VariableId>> {
    let find = || {
        let narrowed = Narrowed::new(model, budget).ok().filter(|narrowed| !narrowed.is_refuted())?;
        let mut decisions = Definitions::new(&narrowed, &mut Meter::new(budget)).decisions(&narrowed);
        decisions.retain(|&variable| narrowed.network.is_declared(variable));
        Some(decisions)
    };
    interruptible(find).ok()?
}

impl Survey<'_> {
    fn offer(&mut self, target: VariableId, mut inputs: Vec<VariableId>, definition: Definition) {
        if let Some(own) = inputs.iter().position(|&input| input == target) {
            inputs.swap_remove(own);
        }
        if !inputs.contains(&target) {
            self.candidates.push(Candidate { target, inputs, definition });
        }
    }

    fn span(&self, variable: VariableId) -> u64 {
        self.narrowed.domain(variable).bounds().map_or(0, |(low, high)| high.abs_diff(low))
    }

    /// The terms that could be the total of the others.
    fn totals(&self, linear: &Linear) -> Vec<VariableId> {
        let open = linear.terms.iter().filter(|term| self.span(term.1) > 0);
        let widest = open.clone().map(|term| self.span(term.1)).max().unwrap_or(0);
        let is_pair = open.clone().count() == 2;
        let is_total = |variable| is_pair || (self.span(variable) > 1 && 2 * self.span(variable) >= widest);
        let totals = open.filter(|term| term.0.abs() == 1 && is_total(term.1)).map(|term| term.1).collect_vec();
        // Many equal parts of a fixed whole are all decisions.
        if totals.len() > 3 { Vec::new() } else { totals }
    }

    fn is_function(&mut self, table: &Arc<Table>, column: usize) -> bool {
        *self.functions.entry((Arc::as_ptr(table), column)).or_insert_with(|| {
            let inputs = table.tuples().map(|tuple| [&tuple[..column], &tuple[column + 1..]]);
            table.arity <= MOST_TABLE_INPUTS + 1 && !table.cells.contains(&STAR) && inputs.into_iter().all_unique()
        })
    }

    /// What a constraint of the model could define.
    fn targets(&mut self, primitive: &Primitive) -> Vec<VariableId> {
        match primitive {
            Primitive::Linear(linear) if linear.comparison == Comparison::Equal => self.totals(linear),
            Primitive::Element { result, .. } => vec![*result],
            Primitive::Table { variables, table, polarity: Polarity::Supports } => {
                let columns = if variables.len() == 2 { 0..2 } else { variables.len() - 1..variables.len() };
                columns.filter(|&column| self.is_function(table, column)).map(|column| variables[column]).collect()
            }
            // Its variables stay decisions, and it is required of them, which is right for any primitive.
            _ => Vec::new(),
        }
    }

    fn offer_auxiliary(&mut self, id: PrimitiveId, primitive: &Primitive) {
        let variables = primitive.variables();
        match primitive {
            Primitive::BinLoads { items, loads, .. } => {
                for &load in loads {
                    self.offer(load, items.clone(), Definition::Primitive(id));
                }
            }
            Primitive::Clause(_)
            | Primitive::Member { .. }
            | Primitive::AllDifferent { .. }
            | Primitive::Regular { .. }
            | Primitive::Lex { .. }
            | Primitive::Precedence { .. }
            | Primitive::Cumulative { .. }
            | Primitive::Circuit { .. } => {}
            // What these define comes last among their variables.
            Primitive::Table { .. }
            | Primitive::Linear(_)
            | Primitive::Arithmetic { .. }
            | Primitive::Extremum { .. }
            | Primitive::Element { .. }
            | Primitive::Count { .. }
            | Primitive::NValues { .. }
            | Primitive::Check { .. } => {
                if let Some(&last) = variables.last() {
                    self.offer(last, variables.clone(), Definition::Primitive(id));
                }
            }
        }
    }

    fn offer_equivalences(&mut self, pairs: &[[Literal; 2]]) {
        let known: FxHashSet<_> = pairs.iter().flat_map(|&[a, b]| [[a, b], [b, a]]).collect();
        for (own, other) in
            pairs.iter().filter(|&&[a, b]| known.contains(&[!a, !b])).flat_map(|&[a, b]| [(a, b), (b, a)])
        {
            let values = self.narrowed.domain(own.variable);
            let splits = values.size() == 2 && values.values().filter(|&value| own.is_true_of(value)).count() == 1;
            if splits && self.narrowed.network.is_declared(own.variable) && own.variable != other.variable {
                self.offer(own.variable, vec![other.variable], Definition::Equivalence(own, !other));
            }
        }
    }
}

fn candidates(narrowed: &Narrowed, meter: &mut Meter) -> Vec<Candidate> {
    let (network, mut pairs, mut distinct) = (&narrowed.network, Vec::new(), FxHashSet::default());
    let mut survey = Survey { narrowed, candidates: Vec::new(), functions: FxHashMap::default() };
    let mut gates: FxHashMap<VariableId, Vec<PrimitiveId>> = FxHashMap::default();
    for id in network.primitive_ids().filter(|&id| network.guard(id).is_none()) {
        meter.spend(50 + 10 * network.scope(id).len());
        match (network.origin(id), network.primitive(id)) {
            (Origin::Implied(_), _) => {}
            (_, Primitive::Clause(literals)) if !network.is_requirement(id) => {
                if let Some(v) = literals.iter().map(|l| l.variable).max() {
                    gates.entry(v).or_default().push(id);
                }
            }
            (_, primitive) if !network.is_requirement(id) => survey.offer_auxiliary(id, primitive),
            (_, Primitive::Clause(literals)) if let [a, b] = literals[..] => pairs.push([a, b]),
            (_, Primitive::AllDifferent { list, .. }) => distinct.extend(list.iter().copied()),
            (_, primitive) => {
                for target in survey.targets(primitive).into_iter().filter(|&target| network.is_declared(target)) {
                    survey.offer(target, primitive.variables(), Definition::Primitive(id));
                }
            }
        }
    }
    survey.offer_equivalences(&pairs);
    for candidate in &survey.candidates {
        drop(gates.remove(&candidate.target));
    }
    for (target, clauses) in gates.into_iter().sorted_unstable().filter(|gate| !network.is_declared(gate.0)) {
        let inputs =
            clauses.iter().flat_map(|&id| network.primitive(id).variables()).filter(|&v| v != target).collect();
        survey.offer(target, inputs, Definition::Clauses(clauses));
    }
    let stays_free = |variable| {
        network.is_declared(variable) && (distinct.contains(&variable) || narrowed.domain(variable).size() == 1)
    };
    survey.candidates.retain(|candidate| !stays_free(candidate.target));
    survey.candidates
}

impl Definitions {
    /// A definition is taken once its inputs are known. When none can be, the first unknown variable is a decision,
    /// since authors declare their decisions first.
    pub fn new(narrowed: &Narrowed, meter: &mut Meter) -> Self {
        let (candidates, count) = (candidates(narrowed, meter), narrowed.network.variable_count());
        let (mut users, mut has_candidate) = (vec![Vec::new(); count], vec![false; count]);
        let mut missing = candidates.iter().map(|candidate| candidate.inputs.len()).collect_vec();
        for (index, candidate) in candidates.iter().enumerate() {
            meter.spend(20 + 10 * candidate.inputs.len());
            has_candidate[candidate.target.index()] = true;
            for input in &candidate.inputs {
                users[input.index()].push(index);
            }
        }
        let taken = |candidate: &Candidate| (candidate.target, candidate.definition.clone());
        let free = narrowed.network.variables().filter(|v| !has_candidate[v.index()]).map(|v| (v, Definition::Free));
        let mut ready: VecDeque<_> = free.chain(candidates.iter().filter(|c| c.inputs.is_empty()).map(taken)).collect();
        let (mut is_known, mut order, mut undecided) = (vec![false; count], Vec::new(), narrowed.network.variables());
        while let Some((variable, definition)) =
            ready.pop_front().or_else(|| Some((undecided.next()?, Definition::Free)))
        {
            if std::mem::replace(&mut is_known[variable.index()], true) {
                continue;
            }
            order.push((variable, definition));
            for &index in &users[variable.index()] {
                missing[index] -= 1;
                ready.extend((missing[index] == 0).then(|| taken(&candidates[index])));
            }
        }
        Self { order }
    }

    /// In the order of their declaration.
    pub fn decisions(&self, narrowed: &Narrowed) -> Vec<VariableId> {
        let free = self.order.iter().filter(|(_, definition)| matches!(definition, Definition::Free));
        free.map(|entry| entry.0).filter(|&variable| narrowed.domain(variable).size() > 1).sorted_unstable().collect()
    }
}
