//! A sum of variables that all differ is larger than their least values add up to. That is added as a redundant bound
//! on the rest of the sum, since propagating the two constraints apart takes a search over all the orders to see it.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Comparison, Linear, Network, Origin, Primitive, PrimitiveId};
use crate::budget::Meter;
use crate::model::{Value, VariableId};
use crate::reformulate::distinct::least_sum;

const FEWEST_DISTINCT_TERMS: usize = 3;
/// A bound on a longer rest is too weak to repay its propagation.
const LONGEST_REST: usize = 2;

type Term = (Value, VariableId);

impl Network {
    pub(super) fn add_distinct_sums(&mut self, meter: &mut Meter) {
        let mut sets_of: FxHashMap<VariableId, Vec<PrimitiveId>> = FxHashMap::default();
        for id in self.primitive_ids().filter(|&id| self.guard(id).is_none()) {
            if let Primitive::AllDifferent { list, except } = self.primitive(id)
                && except.is_empty()
            {
                meter.spend(20 * list.len());
                for &variable in list {
                    sets_of.entry(variable).or_default().push(id);
                }
            }
        }
        if sets_of.is_empty() {
            return;
        }
        for id in self.primitive_ids() {
            for (bound, set) in self.bounds_by_distinctness(id, &sets_of, meter) {
                let origin = Origin::Implied(self.constraints_behind([id, set].into_iter()).into());
                self.push(bound, origin, None);
            }
        }
    }

    /// Each with the `AllDifferent` that it rests on.
    fn bounds_by_distinctness(
        &self,
        id: PrimitiveId,
        sets_of: &FxHashMap<VariableId, Vec<PrimitiveId>>,
        meter: &mut Meter,
    ) -> Vec<(Primitive, PrimitiveId)> {
        let Primitive::Linear(Linear { terms, comparison, constant, truth: None }) = self.primitive(id) else {
            return Vec::new();
        };
        let signs: &[Value] = match comparison {
            _ if terms.len() < FEWEST_DISTINCT_TERMS || self.guard(id).is_some() => return Vec::new(),
            Comparison::AtMost => &[1],
            Comparison::Equal => &[1, -1],
            Comparison::NotEqual => return Vec::new(),
        };
        let sets = |variable: &VariableId| sets_of.get(variable).map_or(&[][..], Vec::as_slice);
        let mut bounds = Vec::new();
        for set in terms.iter().take(LONGEST_REST + 1).flat_map(|term| sets(&term.1)).copied().unique() {
            meter.spend(100 * terms.len());
            for (&sign, is_rising) in signs.iter().cartesian_product([true, false]) {
                let signed = terms.iter().map(|&(coefficient, variable)| (sign * coefficient, variable));
                let is_distinct = |term: &Term| (term.0 > 0) == is_rising && sets(&term.1).contains(&set);
                let (distinct, rest): (Vec<_>, Vec<_>) = signed.partition(is_distinct);
                if distinct.len() < FEWEST_DISTINCT_TERMS || rest.len() > LONGEST_REST {
                    continue;
                }
                let room = least_sum(distinct, &|variable| self.domain(variable))
                    .and_then(|least| (i128::from(sign) * constant).checked_sub(least));
                match room {
                    Some(..0) if rest.is_empty() => bounds.push((Primitive::Clause(Vec::new()), set)),
                    Some(constant) if !rest.is_empty() => {
                        let linear = Linear { terms: rest, comparison: Comparison::AtMost, constant, truth: None };
                        bounds.push((Primitive::Linear(linear), set));
                    }
                    _ => {}
                }
            }
        }
        bounds
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::budget::Budget;
    use crate::model::random::{Generator, seeds, solutions};
    use crate::model::{Condition, Constraint, Expression, Relation, WeightedSum};
    use rand::Rng;

    #[test]
    fn every_solution_meets_the_bounds_that_are_added() {
        let mut added = 0;
        for seed in seeds(300) {
            let Generator { mut model, mut random, .. } = Generator::new(seed, 5);
            let (list, sign) = (model.variable_ids().map(Expression::from).collect_vec(), [1, -1][seed as usize % 2]);
            let coefficients = (0..5).map(|position| random.random_range(if position < 3 { 1..4 } else { -2..3 }));
            let coefficients = coefficients.map(|coefficient: Value| (sign * coefficient).into()).collect();
            let condition =
                Condition::Compare(Relation::ALL[seed as usize % 5], (sign * random.random_range(0..12)).into());
            model.constraints = vec![
                Constraint::AllDifferent { list: list[..4].to_vec(), except: Vec::new() },
                Constraint::Sum(WeightedSum { list, coefficients, condition }),
            ];
            let mut network = Network::new(&model, &Budget::unlimited()).unwrap();
            let (count, all) = (network.primitive_ids().len(), solutions(&model));
            network.add_distinct_sums(&mut Meter::new(&Budget::unlimited()));
            for id in network.primitive_ids().skip(count) {
                let holds = |values: &Vec<Value>| match network.primitive(id) {
                    Primitive::Linear(linear) => {
                        linear.terms.iter().map(|term| i128::from(term.0 * values[term.1.index()])).sum::<i128>()
                            <= linear.constant
                    }
                    _ => false,
                };
                assert!(all.iter().all(holds), "{model:?}");
                added += 1;
            }
        }
        assert!(added > 20);
    }
}
