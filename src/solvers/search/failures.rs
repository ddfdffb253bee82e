//! A search's failures, in the terms of the model.

use itertools::Itertools;

use super::Dependencies;
use crate::budget::{Budget, Meter};
use crate::engine::network::Origin;
use crate::engine::{Engine, Network, PrimitiveId};
use crate::solvers::contract::{FailureSite, Profile};

/// What an auxiliary variable is there for.
#[derive(Clone, Copy)]
enum Purpose {
    Primitive(PrimitiveId),
    Objective,
}

pub fn profile_of(engine: &Engine) -> Profile {
    profile_from(&engine.network, engine.network.primitive_ids().map(|id| (id, engine.failures_of(id))))
}

/// `counts` has each primitive at most once.
pub fn profile_from(network: &Network, counts: impl Iterator<Item = (PrimitiveId, u64)> + Clone) -> Profile {
    let failed = counts.filter(|entry| entry.1 > 0);
    let failures = failed.clone().map(|entry| entry.1).sum();
    if failures == 0 {
        return Profile::default();
    }
    // The run's own budget is spent by now.
    let dependencies = Dependencies::new(network, &mut Meter::new(&Budget::unlimited()));
    let purposes = purposes(network);
    let site = |(id, failures): (PrimitiveId, u64)| {
        let mut variables = dependencies.extended_scope(network, id);
        variables.retain(|&variable| network.is_declared(variable));
        let purpose = purpose_of(network, &purposes, id);
        let constraints = match purpose {
            Some(Purpose::Primitive(user)) => network.origin(user).constraints().to_vec(),
            _ => Vec::new(),
        };
        FailureSite { constraints, is_objective: matches!(purpose, Some(Purpose::Objective)), variables, failures }
    };
    Profile { failures, sites: failed.k_largest_by_key(Profile::MOST_SITES, |entry| entry.1).map(site).collect() }
}

/// For each variable. One that several constraints share counts for the last of them.
fn purposes(network: &Network) -> Vec<Option<Purpose>> {
    let mut purposes = vec![None; network.variable_count()];
    if let Some((objective, _)) = network.objective {
        purposes[objective.index()] = Some(Purpose::Objective);
    }
    for id in (0..network.primitive_ids().len() as u32).rev().map(PrimitiveId) {
        let purpose = purpose_of(network, &purposes, id);
        for variable in network.scope(id) {
            purposes[variable.index()] = purposes[variable.index()].or(purpose);
        }
    }
    purposes
}

/// A definition serves the variable that it defines, which comes last in its scope.
fn purpose_of(network: &Network, purposes: &[Option<Purpose>], id: PrimitiveId) -> Option<Purpose> {
    if *network.origin(id) != Origin::Definition {
        return Some(Purpose::Primitive(id));
    }
    purposes[network.scope(id).last()?.index()]
}
