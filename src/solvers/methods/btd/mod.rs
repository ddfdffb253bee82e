//! `btd`: BTD-MAC and BTD-MAC+RST (Jégou and Terrioux). It assigns one bag at a time, and solves the parts
//! behind each separator apart, once for each assignment of the separator.

mod count;
mod nogoods;
mod records;
mod roots;
mod tree;

pub use count::count;

use std::rc::Rc;

use crate::engine::{Engine, Literal, OutOfBudget};
use crate::model::Value;
use crate::solvers::contract::{
    Context, Description, Findings, Nogood, NogoodKind, Profile, Solution, Solver, Started, Statistics, Step,
    longest_propagation, options, step_after_halt,
};
use crate::solvers::search::{
    Branch, Heuristic, Ordering, Outlook, RestartNogoods, RestartPolicy, Restarts, ValueOrder, Values, profile_of,
};
use crate::structure::{self, Decomposition, Treewidth, disconnected_bags};
use nogoods::{Unwatched, Waiting};
use records::{Records, Witness};
use roots::{RootRule, Roots};
use tree::{BagTree, Exit};

pub const DESCRIPTION: Description = Description {
    name: "btd",
    summary: "BTD-MAC with restarts, on a bag-connected decomposition",
    complete: true,
    settings: Options::SETTINGS,
};

options! {
    Options {
        "decomposition" => decomposition: structure::Method = "bag-connected", "How the instance is decomposed";
        "max-separator" => largest_separator: u32 = "15", "Bags are merged until no separator is larger";
        "restarts" => restarts: RestartPolicy = "geometric", "How the number of backtracks grows from run to run";
        "cutoff" => cutoff: u32 = "50", "The backtracks of the first run";
        "root" => root: RootRule = "rw", "The next root: by constraint weights, by two rules in turn, or always the same";
        "nogoods" => records_nogoods: bool = "on", "Record reduced nld-nogoods in each bag at each restart";
        "last-conflict" => follows_last_conflict: bool = "on", "Stay on a variable whose decision failed at once";
        "store" => most_records: u32 = "2000000", "The most structural goods and nogoods that are kept";
        "cliques" => finds_cliques: bool = "on", "Recognise cliques of disequalities as allDifferent";
    }
}

const DECOMPOSITION_EFFORT: u64 = 200_000_000;
/// The nld-nogoods of one bag at one restart have at most about so many literals. A longer one is rare.
const MOST_NLD_LITERALS: usize = 200_000;
/// For the user, unless all are asked for: the structural nogoods of each separator, and the nld-nogoods.
const MOST_SHOWN: usize = 50;
const MOST_SHOWN_NLD: usize = 5000;

struct Btd {
    engine: Engine,
    tree: BagTree,
    ordering: Ordering,
    values: Values,
    records: Records,
    roots: Roots,
    restarts: Restarts,
    /// From the root to the bag that is being searched. Empty between runs.
    frames: Vec<Frame>,
    restart_nogoods: RestartNogoods,
    records_nogoods: bool,
    waiting: Waiting,
    /// The engine's own copies are mixed with the structural ones.
    shown_nld_nogoods: Vec<Vec<Literal>>,
    shows_all_nogoods: bool,
    key: Vec<Value>,
    statistics: Statistics,
}

struct Frame {
    bag: usize,
    /// The way into it, with the values of that separator.
    entry: Option<(Exit, Box<[Value]>)>,
    /// The level to which leaving it returns.
    level: usize,
    branch: Branch,
    /// While the bag is fully assigned: how many of its exits are done, and what was found behind them.
    exits_done: Option<usize>,
    below: Vec<Rc<Witness>>,
    unwatched: Unwatched,
}

pub fn start<'a>(context: &Context<'a>, options: &Options) -> Started<'a> {
    let graph = context.problem.graph();
    context.budget.reserve(graph.bytes_to_decompose())?;
    let method = options.decomposition;
    let decomposition = if method == structure::Method::Best {
        let mut bounds = Treewidth::first(graph, &context.budget);
        bounds.tighten(graph, DECOMPOSITION_EFFORT / 4, &context.budget, context.seed, &mut |_| {});
        bounds.decomposition
    } else {
        method.decompose(graph, DECOMPOSITION_EFFORT, &context.budget).1
    };
    start_on(context, options, &decomposition.with_separators_up_to(options.largest_separator as usize))
}

/// On connected bags, unless they are larger than Min-Fill's and none of those hurts the search. Then they were measured
/// to take more nodes, and otherwise fewer.
pub fn start_on_fitting_bags<'a>(context: &Context<'a>, options: &Options) -> Started<'a> {
    let graph = context.problem.graph();
    context.budget.reserve(2 * graph.bytes_to_decompose())?;
    let decompose = |method: structure::Method, effort| {
        method.decompose(graph, effort, &context.budget).1.with_separators_up_to(options.largest_separator as usize)
    };
    let narrow = decompose(structure::Method::MIN_FILL, DECOMPOSITION_EFFORT);
    if graph.is_large() {
        return start_on(context, options, &narrow);
    }
    let connected = decompose(structure::Method::BestBagConnected, DECOMPOSITION_EFFORT / 20);
    let is_mended = || {
        // With nearly all in one bag it would only be a second MAC.
        4 * connected.width() < 3 * graph.vertex_count()
            && disconnected_bags(graph, &narrow).iter().any(|bag| bag.hurts_search)
    };
    start_on(context, options, if connected.width() <= narrow.width() || is_mended() { &connected } else { &narrow })
}

fn start_on<'a>(context: &Context<'a>, options: &Options, decomposition: &Decomposition) -> Started<'a> {
    let (graph, tree) = (context.problem.graph(), BagTree::new(decomposition));
    let engine = if options.finds_cliques { context.strengthened_engine()? } else { context.engine()? };
    let network = engine.network.clone();
    Ok(Box::new(Btd {
        ordering: Ordering::new(&network, Heuristic::WeightedDegree, &context.budget)
            .with_last_conflict(options.follows_last_conflict),
        values: Values::new(&network, ValueOrder::Least, context.seed),
        records: Records::new(&tree, options.most_records as usize),
        roots: Roots::new(options.root, &tree, graph),
        restarts: Restarts::new(options.restarts, options.cutoff.into()),
        frames: Vec::new(),
        restart_nogoods: RestartNogoods::default(),
        records_nogoods: options.records_nogoods,
        waiting: Waiting::default(),
        shown_nld_nogoods: Vec::new(),
        shows_all_nogoods: context.problem.request.keeps_all_nogoods,
        key: Vec::new(),
        statistics: Statistics::default(),
        engine,
        tree,
    }))
}

impl Btd {
    fn enter(&mut self, bag: usize, entry: Option<(Exit, Box<[Value]>)>) {
        let level = self.engine.store.level();
        self.engine.push_level();
        self.frames.push(Frame {
            bag,
            entry,
            level,
            branch: Branch::default(),
            exits_done: None,
            below: Vec::new(),
            unwatched: Unwatched::default(),
        });
    }

    fn end_run(&mut self) {
        let mut nogoods = Vec::new();
        for mut frame in self.frames.drain(..) {
            self.waiting.take(frame.unwatched);
            if self.records_nogoods {
                let separator = frame.entry.map(|(exit, values)| self.tree.literals(exit.edge, &values));
                let longest = RestartNogoods::LONGEST.max(MOST_NLD_LITERALS / frame.branch.refutations().max(1));
                nogoods.extend(frame.branch.drain_nogoods(separator.unwrap_or_default(), longest));
            }
        }
        self.statistics.nogoods += nogoods.len() as u64;
        let room = if self.shows_all_nogoods { usize::MAX } else { MOST_SHOWN_NLD - self.shown_nld_nogoods.len() };
        let short = nogoods.iter().filter(|nogood| self.shows_all_nogoods || nogood.len() <= MOST_SHOWN);
        self.shown_nld_nogoods.extend(short.take(room).cloned());
        self.restart_nogoods.restart_with(&mut self.engine, nogoods.into_iter().chain(self.waiting.0.drain(..)));
    }

    /// One decision, or one move along the tree. `Ok(Err(_))` is a failure in the current bag.
    fn step(&mut self) -> Result<Result<Option<Vec<Value>>, ()>, OutOfBudget> {
        let Self { engine, tree, ordering, key, .. } = self;
        let Some(frame) = self.frames.last_mut() else {
            if Outlook::after(engine.propagate(&mut ()), engine, ordering)? == Outlook::Failed {
                return Ok(Err(()));
            }
            let root =
                self.roots.next(tree, &mut engine.store, ordering, &mut self.restarts, self.statistics.backtracks);
            self.enter(root, None);
            return Ok(Ok(None));
        };
        if engine.is_paused() {
            let outlook = Outlook::after(engine.propagate(ordering), engine, ordering)?;
            return Ok(if outlook == Outlook::Failed { Err(()) } else { Ok(None) });
        }
        let onward = |exit: &&Exit| frame.entry.as_ref().is_none_or(|(entry, _)| entry.edge != exit.edge);
        let mut look_up = |exit: Exit, engine: &mut Engine| {
            key.clear();
            key.extend(tree.values(exit.edge, &engine.store));
            engine.store.spend(20 + key.len());
            (self.records.is_nogood(exit, key), self.records.good(exit, key))
        };
        let Some(done) = frame.exits_done else {
            if let Some(variable) = ordering.select(&mut engine.store, &tree.bags[frame.bag]) {
                let literal = self.values.decision(&engine.store, variable);
                let outlook = frame.branch.decide(literal, engine, ordering, &mut self.statistics)?;
                return Ok(if outlook == Outlook::Failed { Err(()) } else { Ok(None) });
            }
            let is_known_to_fail = tree.exits[frame.bag].iter().filter(onward).any(|&exit| look_up(exit, engine).0);
            frame.exits_done = Some(0);
            return Ok(if is_known_to_fail { Err(()) } else { Ok(None) });
        };
        if let Some(exit) = tree.exits[frame.bag].get(done) {
            let is_onward = onward(&exit);
            frame.exits_done = Some(done + 1);
            match is_onward.then(|| look_up(*exit, engine).1) {
                Some(Some(witness)) => frame.below.push(witness),
                Some(None) => {
                    let entry = (*exit, key[..].into());
                    self.enter(entry.0.to, Some(entry));
                }
                None => {}
            }
            return Ok(Ok(None));
        }
        Ok(Ok(self.succeed()))
    }

    /// The current bag and all behind it are solved. At the root that is a solution.
    fn succeed(&mut self) -> Option<Vec<Value>> {
        let frame = self.frames.last_mut()?;
        let values = self.tree.bags[frame.bag].iter().map(|&variable| self.engine.store.min(variable)).collect();
        let witness = Rc::new(Witness { bag: frame.bag, values, below: std::mem::take(&mut frame.below) });
        let Some((exit, separator)) = frame.entry.take() else {
            return Some(witness.solution(&self.tree, self.engine.network.declared_variables().len()));
        };
        self.engine.backtrack_to(frame.level);
        self.records.add_good(exit, separator, &witness);
        self.waiting.take(self.frames.pop()?.unwatched);
        self.frames.last_mut()?.below.push(witness);
        None
    }

    /// Goes back to the last decision that has an alternative, recording a nogood for each bag that has none.
    fn retreat(&mut self) -> Result<Outlook, OutOfBudget> {
        while let Some(frame) = self.frames.last_mut() {
            frame.exits_done = None;
            frame.below.clear();
            let (engine, ordering) = (&mut self.engine, &mut self.ordering);
            while frame.branch.retreat(engine, ordering, &mut self.statistics)? == Outlook::Consistent {
                if frame.unwatched.propagate(engine, ordering)? == Outlook::Consistent {
                    return Ok(Outlook::Consistent);
                }
            }
            engine.backtrack_to(frame.level);
            self.waiting.take(std::mem::take(&mut frame.unwatched));
            let entry = self.frames.pop().and_then(|frame| frame.entry);
            if let Some(((exit, separator), parent)) = entry.zip(self.frames.last_mut()) {
                parent.unwatched.add(self.tree.literals(exit.edge, &separator), &mut self.waiting);
                self.statistics.nogoods += 1;
                self.records.add_nogood(exit, separator);
            }
        }
        Ok(Outlook::Failed)
    }

    fn search(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.work().saturating_add(effort);
        while self.work() < until {
            match self.step()? {
                Ok(Some(solution)) => return Ok(Step::Found(solution)),
                Ok(None) => self.engine.store.spend(4),
                Err(()) if self.retreat()? == Outlook::Failed => {
                    return Ok(Step::Refuted(self.engine.used_constraints()));
                }
                Err(()) if self.restarts.is_due(self.statistics.backtracks) => self.end_run(),
                Err(()) => {}
            }
        }
        Ok(Step::Paused)
    }
}

impl Solver for Btd {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        self.engine.pause_propagation_after(longest_propagation(effort));
        self.search(effort).or_else(|_| step_after_halt(&self.engine))
    }

    fn require_better_than(&mut self, best: &Solution) {
        self.end_run();
        self.records.forget_goods();
        self.values.improve_on(&mut self.engine, best);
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
        let most = if self.shows_all_nogoods { usize::MAX } else { MOST_SHOWN };
        let nld = self.shown_nld_nogoods.iter().map(|nld| Nogood { literals: nld.clone(), kind: NogoodKind::Restart });
        let by_edge = self.records.nogoods.iter().enumerate();
        let structural = by_edge
            .flat_map(|(edge, nogoods)| nogoods.iter().take(most).map(move |values| self.tree.literals(edge, values)));
        let structural = structural
            .filter(|literals| !literals.is_empty())
            .map(|literals| Nogood { literals, kind: NogoodKind::Structural });
        let width = self.tree.bags.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1);
        let remarks =
            vec![format!("btd searched {} of width {width}.", crate::text::counted(self.tree.bags.len(), "bag"))];
        Findings { nogoods: structural.chain(nld).collect(), remarks, ..Findings::default() }
    }
}
