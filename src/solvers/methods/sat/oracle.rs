//! Answers many questions about subsets of one model's constraints, and keeps what it learns between them.

use std::sync::Arc;

use itertools::Itertools;

use super::encoding::Encoding;
use crate::budget::{Budget, interruptible};
use crate::engine::network::Primitive;
use crate::engine::{Encoder, Network};
use crate::model::{ConstraintId, Domain, Model, Value, VariableId};

pub struct Oracle<'a> {
    model: Model,
    encoding: Encoding,
    budget: &'a Budget,
    /// The budget ended while clauses were written, so some are missing and it answers nothing.
    is_cut_short: bool,
}

pub enum Answer {
    Solution(Vec<Value>),
    /// These of the constraints suffice.
    Refuted(Vec<ConstraintId>),
    Unknown,
}

const MOST_LITERALS: usize = 4_000_000;
/// Larger tables are quicker to propagate many times than to encode once.
const MOST_TABLE_CELLS: usize = 100_000;

impl<'a> Oracle<'a> {
    /// `None` if the model does not turn into clauses well, or its objective rules out assignments.
    pub fn new(model: Model, budget: &'a Budget) -> Option<Self> {
        interruptible(|| Self::encode(model, budget)).ok()?
    }

    fn encode(model: Model, budget: &'a Budget) -> Option<Self> {
        if model.objective.is_some() || model.variables.iter().any(|variable| variable.domain.is_empty()) {
            return None;
        }
        let network = Arc::new(Network::new(&model, budget).ok()?);
        let wide_cells = |id| match network.primitive(id) {
            Primitive::Table { table, .. } if table.arity > 2 => table.cells.len(),
            _ => 0,
        };
        if network.primitive_ids().map(wide_cells).sum::<usize>() > MOST_TABLE_CELLS {
            return None;
        }
        let mut encoding = Encoding::new(
            network.clone(),
            network.variables().map(|variable| network.domain(variable).clone()),
            MOST_LITERALS,
            0,
            budget,
        );
        let formula = &mut encoding.integers.formula;
        encoding.selectors = model.constraints.iter().map(|_| formula.fresh()).collect();
        for &selector in &encoding.selectors {
            formula.keep(selector);
        }
        while !encoding.is_complete() {
            if encoding.write_next().is_err() || encoding.has_gaps {
                return None;
            }
        }
        Some(Self { model, encoding, budget, is_cut_short: false })
    }

    /// Whether `constraints` can hold while each variable of `facts` takes one of its values. It gives up after `ticks` of CaDiCaL's clock.
    pub fn ask(&mut self, constraints: &[ConstraintId], facts: &[(VariableId, Domain)], ticks: u64) -> Answer {
        if self.is_cut_short {
            return Answer::Unknown;
        }
        let answer = interruptible(|| self.search(constraints, facts, ticks));
        self.is_cut_short = answer.is_err();
        answer.unwrap_or(Answer::Unknown)
    }

    fn search(&mut self, constraints: &[ConstraintId], facts: &[(VariableId, Domain)], ticks: u64) -> Answer {
        let facts =
            facts.iter().map(|(variable, values)| self.encoding.integers.is_among(*variable, values)).collect_vec();
        let selectors = constraints.iter().map(|constraint| self.encoding.selectors[constraint.index()]).collect_vec();
        let assumptions = [&facts[..], &selectors].concat();
        while !self.budget.is_spent() {
            let formula = &mut self.encoding.integers.formula;
            match formula.solve(&assumptions, ticks) {
                None => break,
                Some(false) => {
                    return Answer::Refuted(
                        constraints
                            .iter()
                            .zip(selectors)
                            .filter(|pair| formula.has_failed(pair.1))
                            .map(|pair| *pair.0)
                            .collect(),
                    );
                }
                Some(true) => {
                    if let Some(values) =
                        self.encoding.checked_solution(&self.model, constraints.iter().copied(), |_| true)
                    {
                        return Answer::Solution(values);
                    }
                }
            }
        }
        Answer::Unknown
    }
}
