//! `focus`: cluster-guided search with cluster-based inference (Epstein and Li).

mod inference;

use itertools::Itertools;

use crate::engine::OutOfBudget;
use crate::model::VariableId;
use crate::solvers::contract::{
    Context, Description, Findings, Problem, Profile, Solution, Solver, Started, Statistics, Step, choices, options,
};
use crate::solvers::search::{DepthFirst, Heuristic, Ordering, Outlook, profile_of};
use crate::structure::clusters::Limits;
use crate::structure::{Vertex, variables};
use crate::text::{counted, listed};
use crate::writer::compact_list;
use inference::Inference;

pub const DESCRIPTION: Description = Description {
    name: "focus",
    summary: "Cluster-guided search with cluster-based inference",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "order" => order: Order = "focus", "One cluster at a time, or a baseline that ignores clusters";
        "inference" => inference: Scheme = "ac", "One rule everywhere, or `inside`, `fringe` and `outside`";
        "inside" => inside: Rule = "ac", "The rule in the cluster being searched";
        "width" => fringe_width: u32 = "2", "How many edges from the cluster its fringe reaches";
        "fringe" => fringe: Rule = "ac", "The rule in the fringe";
        "outside" => outside: Rule = "fc", "The rule beyond the fringe";
        "k" => percentage: u32 = "40", "ACR passes on a loss of at least this percentage of a domain";
        "fringe-k" => fringe_percentage: u32 = "60", "The same, for ACR in the fringe and outside";
        "patience" => patience: u32 = "200", "After so many backtracks it stays in the cluster that failed; 0 to always return";
        "stop" => stop: Stop = "never", "Whether Foretell stops at the first variable that yields no cluster";
        "trimming" => trims: bool = "on", "Foretell drops the members that only loose constraints tie in";
        "effort" => cluster_effort: u32 = "2000000", "The steps that Foretell spends on improving each cluster";
    }
}

choices! {
    Order {
        Focus = "focus",
        WeightedDegree = "dom-wdeg",
        Degree = "dom-deg",
    }
}

choices! {
    Stop {
        Never = "never",
        FirstFailure = "first-failure",
    }
}

choices! {
    Rule {
        ArcConsistency = "ac",
        Restricted = "acr",
        ForwardChecking = "fc",
    }
}

choices! {
    Scheme {
        ArcConsistency = "ac",
        Restricted = "acr",
        ForwardChecking = "fc",
        Clustered = "clustered",
    }
}

struct Focus<'a> {
    problem: &'a Problem<'a>,
    search: DepthFirst,
    inference: Inference<'a>,
    /// Those that guide the order, the highest score first.
    clusters: Vec<Vec<VariableId>>,
    /// That of the last decision.
    chosen: Option<usize>,
    patience: u64,
    is_refuted: bool,
    /// For each cluster, and last for the outside, whether the search has branched there.
    was_searched: Vec<bool>,
}

pub fn start<'a>(context: &Context<'a>, options: &Options) -> Started<'a> {
    let problem = context.problem;
    let engine = context.engine()?;
    let network = engine.network.clone();
    let is_guided = options.order == Order::Focus;
    let found =
        if is_guided || options.inference == Scheme::Clustered { clusters(problem, options) } else { Vec::new() };
    let clusters =
        if is_guided { found.iter().map(|cluster| variables(cluster).collect()).collect() } else { Vec::new() };
    let heuristic = if options.order == Order::Degree { Heuristic::Degree } else { Heuristic::WeightedDegree };
    let ordering = Ordering::new(&network, heuristic, &context.budget);
    Ok(Box::new(Focus {
        problem,
        inference: Inference::new(options, ordering, problem, found),
        was_searched: vec![false; clusters.len() + 1],
        clusters,
        chosen: None,
        patience: if options.patience == 0 { u64::MAX } else { options.patience.into() },
        is_refuted: false,
        search: DepthFirst::new(engine, context.seed),
    }))
}

fn clusters(problem: &Problem, options: &Options) -> Vec<Vec<Vertex>> {
    let limits = Limits {
        stops_at_first_failure: options.stop == Stop::FirstFailure,
        trims: options.trims,
        cluster_effort: options.cluster_effort.into(),
        ..Limits::default()
    };
    if limits == Limits::default() { problem.clusters().to_vec() } else { problem.clusters_within(limits) }
}

impl Focus<'_> {
    /// It stays in the cluster of the last move while that has an open variable, and so returns to a cluster when it
    /// backtracks there. Then it takes the one that has lost the largest share of its tuples.
    fn select(&mut self) -> Option<VariableId> {
        let (store, network) = (&mut self.search.engine.store, &self.search.engine.network);
        let open = |cluster: usize| self.clusters[cluster].iter().filter(|&&variable| !store.is_fixed(variable));
        // Returning meets a late cluster's failure again under each solution of those before it.
        let is_thrashing = self.search.statistics.backtracks > self.patience;
        let last = if is_thrashing { self.chosen } else { self.inference.current };
        let mut current = if self.clusters.is_empty() { None } else { last };
        if current.is_none_or(|current| open(current).next().is_none()) {
            let share =
                |&variable: &VariableId| (store.size(variable) as f64 / network.domain(variable).size() as f64).ln();
            let shares = (0..self.clusters.len())
                .filter_map(|cluster| Some((open(cluster).map(share).reduce(|a, b| a + b)?, cluster)));
            current = shares.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, cluster)| cluster);
            store.spend(self.clusters.iter().map(Vec::len).sum());
        }
        store.spend(std::mem::take(&mut self.inference.steps));
        self.chosen = current;
        let variable = match current {
            Some(cluster) => self.inference.ordering.select(store, &self.clusters[cluster]),
            None => self.search.select(&mut self.inference.ordering),
        };
        self.was_searched[current.unwrap_or(self.clusters.len())] |= variable.is_some();
        variable
    }

    fn sufficient_clusters(&self) -> Option<String> {
        let (outside, inside) = self.was_searched.split_last()?;
        let used = inside.iter().positions(|&searched| searched).map(|cluster| &self.clusters[cluster]).collect_vec();
        let names = used
            .iter()
            .map(|cluster| format!("{{{}}}", compact_list(self.problem.model, cluster.iter().copied()).join(" ")));
        let size = counted(used.iter().map(|cluster| cluster.len()).sum::<usize>(), "variable");
        let clusters = counted(used.len(), "cluster");
        if !self.is_refuted || used.is_empty() {
            None
        } else if *outside {
            Some(format!("The clusters did not suffice: the search went through {clusters} and beyond."))
        } else {
            Some(format!("Searching {clusters} with {size} sufficed: {}.", listed(names, 5)))
        }
    }
}

impl Solver for Focus<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work().saturating_add(effort);
        while self.work() < until {
            let outlook = if !self.search.is_started {
                self.search.start(&mut self.inference.ordering)?
            } else if let Some(variable) = self.select() {
                self.search.decide(variable, &mut self.inference)?
            } else {
                return Ok(Step::Found(self.search.engine.assignment()));
            };
            if outlook == Outlook::Failed && self.search.retreat(&mut self.inference)? == Outlook::Failed {
                self.is_refuted = true;
                return Ok(Step::Refuted(self.search.engine.used_constraints()));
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
        Findings { remarks: self.sufficient_clusters().into_iter().collect(), ..Findings::default() }
    }
}
