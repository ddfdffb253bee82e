//! `fc-ebj` and `mac-ebj`: explanation-directed backjumping with nogood learning and the last-conflicting-cluster
//! ordering (Razgon and O'Sullivan). On a constraint of any arity, a removal is explained by its whole scope.

mod explanations;
mod store;

use itertools::Itertools;

use crate::budget::Meter;
use crate::engine::{Engine, Halt, Literal, OutOfBudget};
use crate::model::{Value, VariableId};
use crate::solvers::contract::{
    Context, Description, Findings, Nogood, NogoodKind, Profile, Solution, Solver, Started, Statistics, Step, choices,
    joined, options,
};
use crate::solvers::search::{Dependencies, ValueOrder, Values, profile_of};
use crate::structure::clusters::Partition;
use explanations::{Explanation, Explanations};
use store::{Assignment, NogoodStore, Retention};

pub const FORWARD_CHECKING: Description = Description {
    name: "fc-ebj",
    summary: "Forward checking with explanation-directed backjumping, nogood learning and LCC ordering",
    complete: true,
    settings: Options::SETTINGS,
};

pub const ARC_CONSISTENCY: Description = Description {
    name: "mac-ebj",
    summary: "MAC with explanation-directed backjumping, nogood learning and LCC ordering",
    complete: true,
    settings: &joined::<{ MacOptions::SETTINGS.len() + Options::SETTINGS.len() }>(
        MacOptions::SETTINGS,
        Options::SETTINGS,
    ),
};

options! {
    Options {
        "order" => order: Order = "lcc", "The last conflicting cluster, the smallest domain now, or the smallest as declared";
        "backjumping" => backjumps: bool = "on", "Jump to the cause of a dead end, or only undo the last assignment";
        "learning" => learning: Learning = "slots", "Keep the newest nogoods, those within two undone clusters, or none";
        "slots" => slots: u32 = "10000", "How many nogoods `slots` keeps";
        "backtracks" => most_backtracks: u32 = "0", "Give up after so many backtracks; 0 for never";
    }
}

options! {
    /// What `mac-ebj` has besides.
    MacOptions {
        "propagation" => propagation: Propagation = "full", "Maintain arc consistency everywhere, or only inside clusters";
    }
}

choices! {
    Order {
        LastConflictingCluster = "lcc",
        FailFirst = "fail-first",
        Static = "static",
    }
}

choices! {
    Learning {
        Slots = "slots",
        Clusters = "clusters",
        None = "none",
    }
}

choices! {
    Propagation {
        Full = "full",
        Clustered = "clustered",
    }
}

struct Ebj {
    engine: Engine,
    explanations: Explanations,
    nogoods: NogoodStore,
    partition: Partition,
    order: Order,
    backjumps: bool,
    /// The current partial solution.
    path: Vec<Assignment>,
    /// For each cluster, its deepest assigned variable's depth, as of the last choice of a cluster.
    cluster_depths: Vec<u32>,
    values: Values,
    is_started: bool,
    most_backtracks: u64,
    statistics: Statistics,
}

/// `Ok(Err(_))` is a dead end, with the assignments that cause it.
type Propagated = Result<Result<(), Explanation>, OutOfBudget>;

/// With no `propagation` it only checks forward.
pub fn start<'a>(context: &Context<'a>, options: &Options, propagation: Option<Propagation>) -> Started<'a> {
    let engine = context.engine()?;
    let (network, partition) =
        (engine.network.clone(), Partition::grow(context.problem.graph(), context.problem.clusters().to_vec()));
    let dependencies = Dependencies::new(&network, &mut Meter::new(&context.budget));
    let is_maintained = |primitive| match propagation {
        Some(Propagation::Clustered) => dependencies
            .extended_scope(&network, primitive)
            .iter()
            .filter_map(|v| partition.cluster_of.get(v.index()))
            .all_equal(),
        other => other.is_some(),
    };
    let retention = match (options.learning, options.slots as usize) {
        (Learning::Slots, count @ 1..) => Retention::Slots(count),
        (Learning::Clusters, _) => Retention::ThreeClusters,
        _ => Retention::None,
    };
    Ok(Box::new(Ebj {
        explanations: Explanations::new(&network, &engine.store, network.primitive_ids().map(is_maintained).collect()),
        nogoods: NogoodStore::new(retention),
        cluster_depths: vec![0; partition.clusters.len()],
        partition,
        order: options.order,
        backjumps: options.backjumps,
        path: Vec::new(),
        values: Values::new(&network, ValueOrder::Least, context.seed),
        is_started: false,
        most_backtracks: Some(u64::from(options.most_backtracks)).filter(|&most| most > 0).unwrap_or(u64::MAX),
        statistics: Statistics::default(),
        engine,
    }))
}

impl Ebj {
    fn select(&mut self) -> Option<VariableId> {
        let Engine { store, network, .. } = &mut self.engine;
        let open = network.declared_variables().filter(|variable| self.explanations.depths[variable.index()].is_none());
        let variable = match self.order {
            Order::LastConflictingCluster => return self.select_by_cluster(),
            Order::FailFirst => open.min_by_key(|&variable| store.size(variable)),
            Order::Static => open.min_by_key(|&variable| network.domain(variable).size()),
        };
        store.spend(3 * network.declared_variables().len());
        variable
    }

    fn select_by_cluster(&mut self) -> Option<VariableId> {
        let (store, explanations, cluster_of) =
            (&mut self.engine.store, &self.explanations, &self.partition.cluster_of);
        let is_open = |variable: &VariableId| explanations.depths[variable.index()].is_none();
        let current = self.path.last().map(|last| &self.partition.clusters[cluster_of[last.0.index()]]);
        store.spend(current.map_or(0, Vec::len));
        let in_cluster = current.into_iter().flatten().map(|&vertex| VariableId(vertex)).filter(is_open);
        if let Some(variable) = in_cluster.min_by_key(|&variable| (store.size(variable), variable)) {
            return Some(variable);
        }
        store.spend(3 * cluster_of.len());
        for (assignment, depth) in self.path.iter().zip(0..) {
            self.cluster_depths[cluster_of[assignment.0.index()]] = depth;
        }
        // A cluster counts as conflicting as a whole, so that ties go to its smallest domain.
        let (open, mut conflicts) =
            (self.engine.network.declared_variables().filter(is_open), vec![None; self.cluster_depths.len()]);
        for variable in open.clone() {
            let cause = explanations
                .latest_cause(variable)
                .map(|depth| self.cluster_depths[cluster_of[self.path[depth as usize].0.index()]]);
            conflicts[cluster_of[variable.index()]] = cause.max(conflicts[cluster_of[variable.index()]]);
        }
        open.min_by_key(|&variable| (std::cmp::Reverse(conflicts[cluster_of[variable.index()]]), store.size(variable)))
    }

    fn assign(&mut self, variable: VariableId, value: Value) -> Propagated {
        self.statistics.nodes += 1;
        self.engine.push_level();
        self.explanations.assign(variable);
        self.path.push((variable, value));
        let (units, looked_at) = self.nogoods.assign((variable, value));
        self.engine.store.spend(20 + looked_at);
        // Its last value may have been left by removals that forward checking did not pass on.
        self.engine.wake(variable);
        let result = self.engine.enforce(Literal::equal(variable, value), &mut self.explanations);
        if let failed @ Err(_) = self.explain(result)? { Ok(failed) } else { self.apply(units) }
    }

    fn explain(&mut self, result: Result<(), Halt>) -> Propagated {
        Ok(Err(match result {
            Ok(()) => return Ok(Ok(())),
            Err(Halt::OutOfBudget | Halt::Paused) => return Err(OutOfBudget),
            Err(Halt::Conflict(Some(primitive))) => {
                self.explanations.of(self.engine.network.scope(primitive).iter().copied(), &[])
            }
            Err(Halt::Conflict(None)) => (0..self.path.len() as u32).collect(),
        }))
    }

    /// Removes the one value that each of these nogoods misses.
    fn apply(&mut self, units: Vec<u32>) -> Propagated {
        for id in units {
            let (nogood, depths) = (self.nogoods.get(id), &self.explanations.depths);
            self.engine.store.spend(nogood.len());
            let depth =
                |member: &Assignment| depths[member.0.index()].filter(|&depth| self.path[depth as usize] == *member);
            let missing = nogood.iter().copied().find(|member| depth(member).is_none());
            if missing.is_some_and(|(variable, value)| !self.engine.store.contains(variable, value)) {
                continue;
            }
            let held = nogood.iter().filter_map(depth).collect_vec();
            let reason = self.explanations.of(missing.map(|member| member.0), &held);
            let Some((variable, value)) = missing.filter(|member| !self.engine.store.is_fixed(member.0)) else {
                return Ok(Err(reason));
            };
            self.explanations.set(variable, reason, 0);
            let result = self.engine.enforce(!Literal::equal(variable, value), &mut self.explanations);
            if let failed @ Err(_) = self.explain(result)? {
                return Ok(failed);
            }
        }
        Ok(Ok(()))
    }

    fn unassign_down_to(&mut self, depth: usize) {
        while self.path.len() > depth
            && let Some(assignment) = self.path.pop()
        {
            self.explanations.unassign(assignment.0);
            let is_undone = |member: &Assignment| {
                self.explanations.depths[member.0.index()].is_none_or(|depth| self.path[depth as usize] != *member)
            };
            self.nogoods
                .unassign(assignment, |member| is_undone(&member).then(|| self.partition.cluster_of[member.0.index()]));
        }
        self.engine.backtrack_to(depth);
    }

    /// Jumps to the latest assignment in `culprits`, and rules its value out.
    fn backjump(&mut self, culprits: &[u32]) -> Propagated {
        self.statistics.backtracks += 1;
        self.statistics.nogoods += 1;
        let nogood = culprits.iter().map(|&depth| self.path[depth as usize]).collect();
        self.unassign_down_to(culprits.last().map_or(0, |&depth| depth as usize));
        let newest = self.nogoods.add(nogood);
        // Values whose explanations still hold stay removed, though the engine has restored them.
        let units = self.nogoods.units();
        self.apply([vec![newest], units].concat())
    }
}

impl Solver for Ebj {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work().saturating_add(effort);
        while self.work() < until {
            let mut outlook = if !std::mem::replace(&mut self.is_started, true) {
                let result = self.engine.propagate(&mut self.explanations);
                self.explain(result)?
            } else if let Some(variable) = self.select() {
                let value = self.values.preferred(&self.engine.store, variable);
                self.assign(variable, value)?
            } else {
                return Ok(Step::Found(self.engine.assignment()));
            };
            while let Err(mut culprits) = outlook {
                if !self.backjumps {
                    culprits = (0..self.path.len() as u32).collect();
                }
                if culprits.is_empty() {
                    return Ok(Step::Refuted(self.engine.used_constraints()));
                }
                if self.statistics.backtracks >= self.most_backtracks {
                    return Ok(Step::GaveUp(format!("The search stopped after {} backtracks.", self.most_backtracks)));
                }
                outlook = self.backjump(&culprits)?;
            }
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.unassign_down_to(0);
        self.values.improve_on(&mut self.engine, best);
        self.explanations.forget(&self.engine.store);
        self.is_started = false;
    }

    fn work(&self) -> u64 {
        self.engine.store.work()
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn profile(&self) -> Profile {
        profile_of(&self.engine)
    }

    fn findings(&self) -> Findings {
        let literals =
            |nogood: &[Assignment]| nogood.iter().map(|&(variable, value)| Literal::equal(variable, value)).collect();
        let nogoods = self
            .nogoods
            .all()
            .map(|nogood| Nogood { literals: literals(nogood), kind: NogoodKind::Explanation })
            .collect();
        Findings { nogoods, ..Findings::default() }
    }
}
