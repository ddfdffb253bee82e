//! `sls`: steepest descent with restarts on the variables outside an independent set (Gompert and Choueiry).
//! It finds a family of solutions, and refutes nothing but what propagation does.

mod checks;
mod trees;

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use crate::budget::Budget;
use crate::engine::{Halt, OutOfBudget};
use crate::model::{ConstraintId, Domain, VariableId};
use crate::solvers::contract::{
    Context, Description, FailureSite, Findings, Profile, Solution, Solver, Started, Statistics, Step, choices, options,
};
use crate::structure::{Effort, IndependentSet, Role, clique_removal, minimum_degree_set};
use crate::text::magnitude;
use checks::Checks;
use trees::Trees;

pub const DESCRIPTION: Description = Description {
    name: "sls",
    summary: "Local search beside an independent set and its dangling trees: SLS/INDSET+DANGLES",
    complete: false,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "indset" => counting: Counting = "some", "How the constraints on an independent variable count as broken; `off` is plain SLS";
        "dangles" => leaves_dangles: bool = "on", "Leave the dangling trees out of the search";
        "set" => set_rule: SetRule = "clique-removal", "How the independent set is found";
        "tries" => most_tries: u32 = "100000", "Give up after so many random starts; 0 for never";
    }
}

choices! {
    SetRule {
        CliqueRemoval = "clique-removal",
        MinimumDegree = "min-degree",
    }
}

choices! {
    Counting {
        Some = "some",
        All = "all",
        PreferredRelaxation = "pref-relax",
        ZeroDomain = "zero-domain",
        None = "none",
        /// There is no independent set.
        Off = "off",
    }
}

/// A part of the cost: a constraint among the searched variables, or an independent variable with its constraints.
struct Factor {
    independent: Option<usize>,
    checks: Vec<usize>,
    /// Its searched variables, each with the factor's cost for each of its values.
    costs: Vec<(usize, Vec<u32>)>,
}

struct Sls<'a> {
    checks: Checks<'a>,
    trees: Trees,
    set: IndependentSet,
    counting: Counting,
    factors: Vec<Factor>,
    factors_of: Vec<Vec<usize>>,
    searched: Vec<usize>,
    /// For each searched variable and value, the cost of its factors if it took that value.
    totals: Vec<Vec<u32>>,
    /// For each constraint and the objective, at how many local minima it was broken.
    failures: Vec<u64>,
    is_descending: bool,
    tries_left: u64,
    random: SmallRng,
    budget: Budget,
    findings: (Vec<String>, Vec<(VariableId, Domain)>),
    statistics: Statistics,
}

/// Propagation alone has refuted the instance.
struct Refuted(Vec<ConstraintId>);

pub fn start<'a>(context: &Context<'a>, options: &Options) -> Started<'a> {
    let graph = context.problem.graph();
    let mut engine = context.engine()?;
    match engine.propagate(&mut ()) {
        Ok(()) => {}
        Err(Halt::OutOfBudget | Halt::Paused) => return Err(OutOfBudget),
        Err(Halt::Conflict(_)) => return Ok(Box::new(Refuted(engine.used_constraints()))),
    }
    let by_cliques = || {
        (options.set_rule == SetRule::CliqueRemoval)
            .then(|| clique_removal(graph, &mut Effort::new(100_000_000, &context.budget)))?
    };
    let vertices = if options.counting == Counting::Off {
        Vec::new()
    } else {
        by_cliques().unwrap_or_else(|| minimum_degree_set(graph))
    };
    let set = IndependentSet::new(graph, vertices);
    let set = if options.leaves_dangles { set.with_dangling_trees(graph) } else { set };
    let mut checks = Checks::new(context.problem.model, &engine.store, &context.budget);
    // Each candidate of a variable has a cost in each of its factors, a total, and a place among the viable ones.
    let slots = checks.candidates.iter().zip(&checks.by_variable).map(|(values, own)| values.len() * (3 + own.len()));
    context.budget.reserve(size_of::<u32>() * slots.sum::<usize>())?;
    let factors = factors(&set, &checks);
    let mut factors_of = vec![Vec::new(); set.roles.len()];
    for (index, factor) in factors.iter().enumerate() {
        for (variable, _) in &factor.costs {
            factors_of[*variable].push(index);
        }
    }
    Ok(Box::new(Sls {
        trees: Trees::new(&set, &mut checks, || context.budget.is_spent()),
        counting: if options.counting == Counting::Off { Counting::Some } else { options.counting },
        factors,
        factors_of,
        searched: set.roles.iter().positions(|&role| role == Role::Cutset).collect(),
        totals: checks.candidates.iter().map(|values| vec![0; values.len()]).collect(),
        failures: vec![0; checks.checks.len()],
        is_descending: false,
        tries_left: Some(u64::from(options.most_tries)).filter(|&tries| tries > 0).unwrap_or(u64::MAX),
        random: SmallRng::seed_from_u64(context.seed),
        budget: context.budget.clone(),
        findings: Default::default(),
        statistics: Statistics::default(),
        checks,
        set,
    }))
}

fn factors(set: &IndependentSet, checks: &Checks) -> Vec<Factor> {
    let roles = |index: usize| checks.checks[index].scope.iter().map(|variable| set.roles[variable.index()]);
    let factor = |independent, members: Vec<usize>| {
        let scope = members.iter().flat_map(|&index| &checks.checks[index].scope).map(|variable| variable.index());
        let searched = scope.filter(|&variable| set.roles[variable] == Role::Cutset).sorted_unstable().dedup();
        Factor {
            independent,
            costs: searched.map(|variable| (variable, vec![0; checks.candidates[variable].len()])).collect(),
            checks: members,
        }
    };
    let inner = (0..checks.checks.len())
        .filter(|&index| roles(index).all(|role| role == Role::Cutset))
        .map(|index| factor(None, vec![index]));
    let around = set.roles.iter().positions(|&role| role == Role::Independent).map(|variable| {
        let outside_trees = checks.by_variable[variable]
            .iter()
            .filter(|&&index| !roles(index).any(|role| matches!(role, Role::Dangling(_))));
        factor(Some(variable), outside_trees.copied().collect())
    });
    inner.chain(around).collect()
}

impl Sls<'_> {
    /// How many constraints of a factor count as broken.
    fn cost(&mut self, factor: usize) -> u32 {
        let Factor { independent, checks, .. } = &self.factors[factor];
        let Some(variable) = *independent else { return u32::from(!self.checks.holds(checks[0])) };
        if self.counting == Counting::None {
            return 0;
        }
        let (mut left, mut broken) = (self.trees.viable[variable].clone(), 0);
        for (position, check) in checks.iter().enumerate() {
            match (self.checks.consistent(variable, &left, &[*check]), self.counting) {
                (kept, _) if !kept.is_empty() => left = kept,
                (_, Counting::PreferredRelaxation) => broken += 1,
                (_, Counting::Some) => return (checks.len() - position) as u32,
                (_, Counting::All) => return checks.len() as u32,
                _ => return 1,
            }
        }
        broken
    }

    /// Works out a factor's costs again, for its variables other than the one that has just `moved`.
    fn update(&mut self, factor: usize, moved: Option<usize>) -> Result<(), OutOfBudget> {
        for slot in 0..self.factors[factor].costs.len() {
            let variable = self.factors[factor].costs[slot].0;
            let (current, work) = (self.checks.ranks[variable], self.checks.work);
            let rank_count = if moved == Some(variable) { 0 } else { self.totals[variable].len() };
            for rank in 0..rank_count {
                self.checks.set(variable, rank);
                let cost = self.cost(factor);
                let old = std::mem::replace(&mut self.factors[factor].costs[slot].1[rank], cost);
                self.totals[variable][rank] = self.totals[variable][rank] + cost - old;
            }
            self.checks.set(variable, current);
            if self.checks.is_spent || (work >> 16 != self.checks.work >> 16 && self.budget.is_spent()) {
                return Err(OutOfBudget);
            }
        }
        Ok(())
    }

    /// The move that breaks the fewest constraints, if it improves. Ties go to the first.
    fn steepest_move(&mut self) -> Option<(usize, usize)> {
        let gain = |variable: usize, rank: usize| {
            i64::from(self.totals[variable][rank]) - i64::from(self.totals[variable][self.checks.ranks[variable]])
        };
        let moves = self
            .searched
            .iter()
            .flat_map(|&variable| (0..self.totals[variable].len()).map(move |rank| (variable, rank)));
        let (count, best) = moves.fold((0, None), |(count, best), (variable, rank)| {
            let change = gain(variable, rank);
            (
                count + 1,
                if change < best.map_or(0, |(least, _)| least) { Some((change, (variable, rank))) } else { best },
            )
        });
        self.checks.work += count + 1;
        best.map(|(_, chosen)| chosen)
    }

    /// Of the constraints on an independent variable, it blames the one that takes the last value.
    fn count_failures(&mut self) {
        for Factor { independent, checks, .. } in &self.factors {
            let Some(variable) = *independent else {
                self.failures[checks[0]] += u64::from(!self.checks.holds(checks[0]));
                continue;
            };
            let mut left = self.trees.viable[variable].clone();
            for &check in checks {
                left = self.checks.consistent(variable, &left, &[check]);
                if left.is_empty() {
                    self.failures[check] += 1;
                    break;
                }
            }
        }
    }

    /// Extends the searched variables' values to a solution, if they allow one, and notes its family.
    fn complete(&mut self) -> bool {
        let mut roots = Vec::new();
        for Factor { independent, checks, .. } in &self.factors {
            match *independent {
                None if self.checks.holds(checks[0]) => {}
                None => return false,
                Some(variable) => match self.checks.consistent(variable, &self.trees.viable[variable], checks) {
                    ranks if ranks.is_empty() => return false,
                    ranks => roots.push((variable, ranks)),
                },
            }
        }
        for (variable, ranks) in &roots {
            self.checks.set(*variable, ranks[0]);
        }
        self.trees.fill_in(&mut self.checks);
        let [by_domains, by_bundles] =
            self.trees.solution_bounds(&roots, &mut self.checks).map(|count| magnitude(&count.to_string()));
        let remark = format!(
            "This family holds at least {by_domains} solutions by the trees' largest domains, and at least {by_bundles} by bundling."
        );
        let value_set = |&vertex: &u32| {
            let variable = vertex as usize;
            let (all, own) =
                ((0..self.totals[variable].len()).collect_vec(), self.checks.by_variable[variable].clone());
            let values = self
                .checks
                .consistent(variable, &all, &own)
                .into_iter()
                .map(|rank| self.checks.candidates[variable][rank]);
            Some((VariableId(vertex), Domain::from_values(values))).filter(|(_, values)| values.size() > 1)
        };
        self.findings = (
            Vec::from_iter((!roots.is_empty()).then_some(remark)),
            self.set.vertices.iter().filter_map(value_set).collect(),
        );
        true
    }
}

impl Solver for Sls<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work().saturating_add(effort);
        while self.work() < until {
            if self.checks.is_spent {
                return Err(OutOfBudget);
            }
            if !self.is_descending {
                if self.tries_left == 0 || self.trees.viable.iter().any(Vec::is_empty) {
                    return Ok(Step::GaveUp("Local search found nothing more, which proves nothing.".to_owned()));
                }
                self.tries_left -= 1;
                self.is_descending = true;
                for &variable in &self.searched {
                    self.checks.set(variable, self.random.random_range(0..self.totals[variable].len()))
                }
                for factor in 0..self.factors.len() {
                    self.update(factor, None)?;
                }
            } else if let Some((variable, rank)) = self.steepest_move() {
                self.statistics.nodes += 1;
                self.checks.set(variable, rank);
                for factor in self.factors_of[variable].clone() {
                    self.update(factor, Some(variable))?;
                }
            } else {
                self.is_descending = false;
                if self.complete() && !self.checks.is_spent {
                    return Ok(Step::Found(self.checks.values().to_vec()));
                }
                self.statistics.backtracks += 1;
                self.count_failures();
            }
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.checks.require_better_than(best.objective);
        self.trees = Trees::new(&self.set, &mut self.checks, || self.budget.is_spent());
        self.is_descending = false;
    }

    fn work(&self) -> u64 {
        self.checks.work
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }

    fn profile(&self) -> Profile {
        let site = |(index, &failures): (usize, &u64)| {
            let constraint = self.checks.constraint_of(index);
            let variables = self.checks.checks[index].scope.clone();
            FailureSite {
                constraints: Vec::from_iter(constraint),
                is_objective: constraint.is_none(),
                variables,
                failures,
            }
        };
        let failed = self.failures.iter().enumerate().filter(|entry| *entry.1 > 0);
        let sites = failed.k_largest_by_key(Profile::MOST_SITES, |entry| entry.1).map(site).collect();
        Profile { failures: self.failures.iter().sum(), sites }
    }

    fn findings(&self) -> Findings {
        let (remarks, value_sets) = self.findings.clone();
        Findings { remarks, value_sets, ..Findings::default() }
    }
}

impl Solver for Refuted {
    fn advance(&mut self, _: u64) -> Result<Step, OutOfBudget> {
        Ok(Step::Refuted(self.0.clone()))
    }

    fn require_better_than(&mut self, _: &Solution) {}

    fn work(&self) -> u64 {
        0
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
