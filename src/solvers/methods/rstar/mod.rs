//! `rstar`: backtrack search with dom/deg that keeps R(*,m)C in the bags of a decomposition (Karakashian,
//! Woodward and Choueiry). A constraint too large to tabulate gets the engine's propagation alone.

mod agenda;
mod combinations;
mod consistency;
mod relation;
mod supports;

use itertools::Itertools;

use crate::budget::Meter;
use crate::engine::{Engine, Halt, OutOfBudget};
use crate::solvers::contract::{
    Context, Description, Findings, Profile, Solution, Solver, Started, Statistics, Step, choices, options,
};
use crate::solvers::search::{DepthFirst, Heuristic, Ordering, Outlook, profile_of};
use crate::structure;
use crate::text::counted;
use agenda::Bag;
use consistency::{Consistency, Level};
use relation::{Relations, Universe};
use supports::Algorithm;

pub const DESCRIPTION: Description = Description {
    name: "rstar",
    summary: "R(*,m)C localised to the bags of a decomposition",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "consistency" => strength: Strength = "rstar", "R(*,m)C, or one of its two baselines";
        "algorithm" => algorithm: Algorithm = "per-tuple", "A search for each tuple, or one through all solutions";
        "m" => relations_together: u32 = "0", "How many relations are made consistent together; 0 for all those of a bag";
        "order" => order: BagOrder = "priority", "The most constrained bags first, or sweeps over the tree";
        "separators" => separators: Separators = "projected", "The redundant constraints put on separators";
    }
}

choices! {
    Strength {
        RelationWise = "rstar",
        MaxRpwc = "maxrpwc",
        Gac = "gac",
    }
}

choices! {
    BagOrder {
        Priority = "priority",
        MaxCliques = "max-cliques",
    }
}

choices! {
    Separators {
        Projected = "projected",
        Binary = "binary",
        Clique = "clique",
        None = "none",
    }
}

struct RStar {
    search: DepthFirst,
    consistency: Consistency,
    ordering: Ordering,
    untabulated: usize,
}

pub fn start<'a>(context: &Context<'a>, options: &Options) -> Started<'a> {
    let mut engine = context.engine()?;
    let network = engine.network.clone();
    let is_open = match engine.propagate(&mut ()) {
        Err(Halt::OutOfBudget | Halt::Paused) => return Err(OutOfBudget),
        result => result.is_ok(),
    };
    let level = match options.strength {
        _ if !is_open => Level::Gac,
        Strength::Gac => Level::Gac,
        Strength::MaxRpwc => Level::MaxRpwc,
        Strength::RelationWise => Level::RelationWise(options.algorithm),
    };
    let (consistency, untabulated) = prepare(context, options, level, &mut engine)?;
    Ok(Box::new(RStar {
        consistency,
        ordering: Ordering::new(&network, Heuristic::Degree, &context.budget),
        untabulated,
        search: DepthFirst::new(engine, context.seed),
    }))
}

/// Also gives the number of constraints that were too large to tabulate.
fn prepare(
    context: &Context,
    options: &Options,
    level: Level,
    engine: &mut Engine,
) -> Result<(Consistency, usize), OutOfBudget> {
    let (model, budget, store) = (context.problem.model, &context.budget, &mut engine.store);
    let meter = &mut Meter::new(budget);
    let universe = if matches!(level, Level::Gac) {
        Universe(vec![Default::default(); model.variables.len()])
    } else {
        Universe::new(model, store, meter)
    };
    let (mut relations, mut untabulated, mut scratch) = (Relations::new(budget), 0, vec![0; model.variables.len()]);
    let tabulated = if matches!(level, Level::Gac) { Vec::new() } else { model.constraint_ids().collect() };
    for id in tabulated {
        let scope = model.constraint(id).scope();
        meter.spend(1000 + 20 * scope.len());
        if scope.len() < 2 {
            continue;
        }
        let cells = if relations.is_full() {
            None
        } else {
            universe.tabulate(model.constraint(id), &scope, &mut scratch, meter)
        };
        let is_tabulated = cells.is_some_and(|cells| relations.add(scope, cells, Some(id), &universe, store));
        untabulated += usize::from(!is_tabulated);
    }
    let mut decomposition = structure::Decomposition::default();
    if matches!(level, Level::RelationWise(_)) && !relations.list.is_empty() {
        meter.reserve(context.problem.graph().bytes_to_decompose());
        decomposition = structure::Method::Best.decompose(context.problem.graph(), 300_000_000, budget).1;
    }
    if options.separators != Separators::None {
        combinations::add_to_separators(
            options.separators,
            &decomposition,
            context.problem.graph(),
            &mut relations,
            &universe,
            store,
            budget,
        );
    }
    let relations = relations.list;
    let by_variable = combinations::by_variable(&relations, model.variables.len());
    let (mut bags, mut bags_of) = (Vec::<Bag>::new(), vec![Vec::new(); relations.len()]);
    for (index, (bag, parent)) in decomposition.bags.iter().zip(&decomposition.parents).enumerate() {
        let members = combinations::within(bag, &relations, &by_variable, meter);
        for &member in &members {
            bags_of[member].push(index);
        }
        if let Some(parent) = *parent {
            bags[parent].children.push(index);
        }
        let combinations =
            combinations::connected_sets(members.clone(), options.relations_together as usize, &relations, budget)?;
        bags.push(Bag { combinations, members, parent: *parent, children: Vec::new() });
    }
    let consistency = Consistency {
        level,
        order: options.order,
        known_sizes: store.new_cells(model.variables.iter().map(|_| 0)),
        universe,
        relations,
        by_variable,
        bags,
        bags_of,
        used: Default::default(),
        budget: budget.clone(),
    };
    Ok((consistency, untabulated))
}

impl Solver for RStar {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work().saturating_add(effort);
        while self.work() < until {
            let mut outlook = if !self.search.is_started {
                self.search.start(&mut self.ordering)?
            } else if let Some(variable) = self.search.select(&mut self.ordering) {
                self.search.decide(variable, &mut self.ordering)?
            } else {
                return Ok(Step::Found(self.search.engine.assignment()));
            };
            while outlook == Outlook::Failed || !self.consistency.enforce(&mut self.search.engine)? {
                outlook = self.search.retreat(&mut self.ordering)?;
                if outlook == Outlook::Failed {
                    let used = self.search.engine.used_constraints().into_iter().merge(self.consistency.used.clone());
                    return Ok(Step::Refuted(used.dedup().collect()));
                }
            }
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.search.require_better_than(best);
    }

    fn work(&self) -> u64 {
        self.search.engine.store.work()
    }

    fn statistics(&self) -> Statistics {
        self.search.statistics
    }

    fn profile(&self) -> Profile {
        profile_of(&self.search.engine)
    }

    fn findings(&self) -> Findings {
        let mut remarks = vec![match self.search.statistics.backtracks {
            0 => "The search was backtrack-free.".to_owned(),
            count => format!("The search was not backtrack-free: it made {}.", counted(count, "backtrack")),
        }];
        if self.untabulated > 0 {
            remarks.push(format!(
                "Too large to tabulate, and so only propagated: {}.",
                counted(self.untabulated, "constraint")
            ));
        }
        Findings { remarks, ..Findings::default() }
    }
}
