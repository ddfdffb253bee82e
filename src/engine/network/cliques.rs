//! Adds what follows from the cliques of disequalities as redundant primitives. It reads the primitives, so that every
//! spelling of a disequality counts.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Comparison, Network, Origin, Primitive, PrimitiveId};
use crate::budget::{Budget, Meter, OutOfBudget, interruptible};
use crate::engine::Literal;
use crate::model::{ConstraintId, Domain, Value, VariableId};
use crate::reformulate::distinct::{Differences, forbids_equality, pair};

impl Network {
    /// With an `AllDifferent` for each crowded clique. It also bounds the sums of variables that all differ.
    pub fn with_cliques(mut self, budget: &Budget) -> Result<Self, OutOfBudget> {
        interruptible(|| {
            let meter = &mut Meter::new(budget);
            self.add_cliques(meter);
            self.add_distinct_sums(meter);
            self
        })
    }

    fn add_cliques(&mut self, meter: &mut Meter) {
        let differences = self.disequalities(meter);
        if differences.is_empty() {
            return;
        }
        let origin = |clique: &[VariableId]| {
            Origin::Implied(differences.reasons(clique).into_iter().map(|id| ConstraintId(id as u32)).collect())
        };
        for id in self.primitive_ids() {
            // A list has at least as many distinct values as a clique within it has members.
            if let Primitive::NValues { list, except, result } = self.primitive(id)
                && except.is_empty()
                && let clique @ [_, _, ..] = &differences.large_clique(list, meter)[..]
            {
                let bound = Primitive::Clause(vec![Literal::at_least(*result, clique.len() as Value)]);
                self.push(bound, origin(clique), None);
            }
        }
        for clique in differences.crowded_cliques(&|variable| self.domain(variable), meter) {
            let origin = origin(&clique);
            self.push(Primitive::AllDifferent { list: clique, except: Domain::default() }, origin, None);
        }
    }

    /// Between declared variables. The reason of each is the number of its constraint.
    fn disequalities(&self, meter: &mut Meter) -> Differences {
        let mut verdicts = FxHashMap::default();
        let mut separates = |id: PrimitiveId| match self.primitive(id) {
            Primitive::Linear(linear) if linear.comparison == Comparison::NotEqual && linear.truth.is_none() => {
                linear.as_offset().filter(|found| found.2 == 0).map(|(a, b, _)| pair(a, b))
            }
            Primitive::Table { variables, table, polarity } if let [a, b] = variables[..] => {
                let key = (Arc::as_ptr(table), *polarity, self.domain_class(a), self.domain_class(b));
                let common = || self.domain(a).intersection(self.domain(b));
                let verdict = verdicts.entry(key).or_insert_with(|| forbids_equality(table, *polarity, &common()));
                verdict.then(|| pair(a, b))
            }
            // A disequality that is missed only leaves a clique unfound.
            _ => None,
        };
        let mut differences = Differences::default();
        for id in self.primitive_ids() {
            meter.spend(20);
            if let (Origin::Constraint(constraint), None) = (self.origin(id), self.guard(id))
                && let Some(pair) = separates(id)
                && self.is_declared(pair.1)
            {
                differences.add(pair, constraint.index());
            }
        }
        differences
    }
}
