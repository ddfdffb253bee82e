//! Which value to try first.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::engine::network::{Origin, Primitive};
use crate::engine::{Engine, Literal, Network, Store, Test};
use crate::model::{Sense, Value, VariableId};
use crate::solvers::contract::{Solution, choices};

choices! {
    ValueOrder {
        /// The end of the domain that helps the objective, else the least value.
        Least = "min",
        Greatest = "max",
        Random = "random",
    }
}

pub struct Values {
    pub order: ValueOrder,
    /// The best solution so far, auxiliary variables included. Its values come first. Empty until there is one.
    pub guide: Vec<Value>,
    /// The way in which each variable improves the objective, where that is plain.
    directions: Vec<Option<Sense>>,
    random: SmallRng,
}

impl Values {
    pub fn new(network: &Network, order: ValueOrder, seed: u64) -> Self {
        Self { order, guide: Vec::new(), directions: directions(network), random: SmallRng::seed_from_u64(seed) }
    }

    /// The value to assign. Of a variable that keeps only its bounds it is one of them, so that it can be removed.
    pub fn preferred(&mut self, store: &Store, variable: VariableId) -> Value {
        match self.decision(store, variable) {
            Literal { test: Test::Equal, value, .. } => value,
            Literal { test: Test::AtLeast, .. } => store.max(variable),
            _ => store.min(variable),
        }
    }

    /// A decision on an open variable. A variable that keeps only its bounds is split, since it could not lose
    /// the value afterwards.
    pub fn decision(&mut self, store: &Store, variable: VariableId) -> Literal {
        let (min, max) = store.bounds(variable);
        let guided = self.guide.get(variable.index()).copied().filter(|&value| store.contains(variable, value));
        let value = guided.unwrap_or_else(|| match (self.directions[variable.index()], self.order) {
            (Some(Sense::Maximize), _) | (None, ValueOrder::Greatest) => max,
            (Some(Sense::Minimize), _) | (None, ValueOrder::Least) => min,
            (None, ValueOrder::Random) => {
                store.value_from(variable, self.random.random_range(min..=max)).unwrap_or(min)
            }
        });
        let middle = min + (max - min) / 2;
        match value {
            _ if store.is_enumerated(variable) => Literal::equal(variable, value),
            _ if guided.is_some() && value > min => Literal::at_least(variable, value),
            _ if guided.is_some() => Literal::at_most(variable, value),
            _ if value <= middle => Literal::at_most(variable, middle),
            _ => Literal::at_least(variable, middle + 1),
        }
    }

    /// Takes `best` as the guide, and has the engine, which is at the root, forbid all that is no better.
    pub fn improve_on(&mut self, engine: &mut Engine, best: &Solution) {
        // A halt here happens again at the next propagation, where it is handled.
        if engine.propagate(&mut ()).is_ok() {
            self.follow(engine, &best.values);
        }
        if let Some(bound) = best.objective.and_then(|value| engine.network.better_than(value)) {
            engine.learn([!bound]);
        }
    }

    fn follow(&mut self, engine: &mut Engine, solution: &[Value]) {
        engine.push_level();
        let assigned =
            engine.network.declared_variables().try_for_each(|v| engine.store.assign(v, solution[v.index()]));
        self.guide = if assigned.is_ok() && engine.propagate(&mut ()).is_ok() {
            engine.network.variables().map(|variable| engine.store.min(variable)).collect()
        } else {
            solution.to_vec()
        };
        engine.backtrack_to(0);
    }
}

/// Follows the objective down through sums, extrema and indicators.
fn directions(network: &Network) -> Vec<Option<Sense>> {
    let mut directions = vec![None; network.variable_count()];
    let Some((objective, sense)) = network.objective else { return directions };
    directions[objective.index()] = Some(sense);
    let opposite = |sense| if sense == Sense::Minimize { Sense::Maximize } else { Sense::Minimize };
    let definitions: Vec<_> = network.primitive_ids().filter(|&id| *network.origin(id) == Origin::Definition).collect();
    for &id in definitions.iter().rev() {
        let Some(&defined) = network.scope(id).last() else { continue };
        let Some(sense) = directions[defined.index()] else { continue };
        match network.primitive(id) {
            Primitive::Linear(linear) if let Some(&(own, _)) = linear.terms.iter().find(|term| term.1 == defined) => {
                for &(coefficient, variable) in linear.terms.iter().filter(|term| term.1 != defined) {
                    directions[variable.index()].get_or_insert(if (coefficient > 0) == (own > 0) {
                        opposite(sense)
                    } else {
                        sense
                    });
                }
            }
            Primitive::Extremum { list, .. } => {
                for item in list {
                    directions[item.index()] = Some(sense);
                }
            }
            // Its variables take the default value order.
            _ => {}
        }
    }
    directions
}
