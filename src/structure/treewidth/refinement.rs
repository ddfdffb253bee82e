//! The long part of the work: on the widest piece, annealing lowers one bound while exact search raises the other.

use super::annealing::{Annealer, annealer};
use super::contraction::Contraction;
use super::exact::{Decider, MOST_VERTICES, Verdict, decider};
use super::pieces::{Piece, split};
use super::{Reason, Treewidth};
use crate::budget::Budget;
use crate::structure::bits::Matrix;
use crate::structure::elimination::renamed;
use crate::structure::sparse_elimination::SparseGraph;
use crate::structure::{Decomposition, Effort, PrimalGraph, Vertex};

struct Work {
    piece: Piece,
    annealer: Option<Box<dyn Annealer>>,
    attempt: Option<Attempt>,
    /// The size of the minor to search next. It grows whenever one turns out narrow enough.
    minor_size: usize,
    /// The turns since annealing last narrowed it.
    idle_turns: u64,
}

/// A search for a decomposition of a minor of the piece, or of all of it.
struct Attempt {
    decider: Box<dyn Decider>,
    width: usize,
    vertices: Vec<Vertex>,
}

const TURN: u64 = 4_000_000;
/// After so many idle turns, an upper bound within an eighth of the lower one is taken to be the width. Exact search
/// then aims straight at its proof, and annealing gets only one turn in `RARE_TURNS`.
const SETTLING_TURNS: u64 = 30;
const RARE_TURNS: u64 = 12;

/// If too much of the graph is left after the reductions, only `minor` is searched, for the lower bound.
pub fn refine(
    bounds: &mut Treewidth,
    graph: &PrimalGraph,
    minor: Option<(Vec<Vertex>, Matrix)>,
    mut effort: Effort,
    budget: &Budget,
    seed: u64,
    report: &mut dyn FnMut(&Treewidth),
) {
    let mut reduced = SparseGraph::new(graph);
    reduced.reduce(bounds.lower, &mut effort);
    // Only the bag of a simplicial vertex can be above the lower bound, and that is a clique in a minor.
    if let Some(largest) = reduced.bags.iter().max_by_key(|bag| bag.len()) {
        bounds.raise(largest.len() - 1, || Reason::Minor(largest.clone()));
    }
    let Some((names, rest)) = reduced.rest_as_matrix() else {
        if let Some((names, minor)) = minor {
            search_minor(bounds, &minor, &names, effort, report);
        }
        return;
    };
    let mut works: Vec<_> = split(rest, &names, &mut effort).into_iter().map(Work::new).collect();
    let (mut reported, mut upper) = (bounds.lower, bounds.upper());
    loop {
        let widths: Vec<_> = works.iter().map(|work| work.piece.decomposition.width()).collect();
        let widest = widths.iter().copied().max().unwrap_or(0);
        let is_narrower = widest.max(bounds.lower) < upper;
        if is_narrower {
            let bags = works.iter().flat_map(|work| renamed(work.piece.decomposition.bags.clone(), &work.piece.names));
            bounds.offer(Decomposition::from_bags(
                graph.vertex_count(),
                bags.chain(reduced.bags.iter().cloned()).collect(),
            ));
            upper = bounds.upper();
        }
        if std::mem::replace(&mut reported, bounds.lower) < bounds.lower || is_narrower {
            report(bounds);
        }
        let Some(position) = widths.iter().position(|&width| width == widest) else { return };
        if bounds.lower >= upper || !effort.is_left() {
            return;
        }
        let (work, mut turns) = (&mut works[position], [(); 2].map(|()| Effort::new(TURN, budget)));
        let can_go_on =
            work.lower_upper_bound(bounds.lower, seed, &mut turns[0]) | work.raise_lower_bound(bounds, &mut turns[1]);
        effort.spend(if can_go_on { (turns[0].spent() + turns[1].spent()) as usize + 1000 } else { usize::MAX / 2 });
    }
}

fn search_minor(
    bounds: &mut Treewidth,
    minor: &Matrix,
    names: &[Vertex],
    mut effort: Effort,
    report: &mut dyn FnMut(&Treewidth),
) {
    let mut contraction = Contraction::new(minor);
    while contraction.left.len() > MOST_VERTICES && effort.is_left() {
        contraction.step(&mut effort);
    }
    let names: Vec<_> = contraction.left.iter().map(|&vertex| names[vertex as usize]).collect();
    let pieces = split(contraction.minor(), &names, &mut effort);
    let Some(mut work) = pieces.into_iter().max_by_key(|piece| piece.decomposition.width()).map(Work::new) else {
        return;
    };
    while bounds.lower < work.piece.decomposition.width() && effort.is_left() {
        let (before, mut turn) = (bounds.lower, effort.part(TURN));
        let can_go_on = work.raise_lower_bound(bounds, &mut turn);
        effort.spend(turn.spent() as usize + 1000);
        if bounds.lower > before {
            report(bounds);
        }
        if !can_go_on {
            return;
        }
    }
}

impl Work {
    fn new(piece: Piece) -> Self {
        Self { piece, annealer: None, attempt: None, minor_size: 0, idle_turns: 0 }
    }

    fn has_settled(&self, lower: usize) -> bool {
        let upper = self.piece.decomposition.width();
        self.idle_turns >= SETTLING_TURNS && 8 * upper.saturating_sub(lower) <= upper
    }

    /// Tells whether it could try.
    fn lower_upper_bound(&mut self, lower: usize, seed: u64, effort: &mut Effort) -> bool {
        self.idle_turns += 1;
        // Once exact search has given up, there is nothing to save the turns for.
        if self.has_settled(lower) && self.minor_size <= MOST_VERTICES && !self.idle_turns.is_multiple_of(RARE_TURNS) {
            return true;
        }
        let Piece { graph, decomposition, .. } = &mut self.piece;
        self.annealer = self.annealer.take().or_else(|| annealer(graph, decomposition, seed));
        let Some(annealer) = &mut self.annealer else { return false };
        while let Some(bags) = annealer.narrower_than(decomposition.width(), effort) {
            *decomposition = Decomposition::from_bags(graph.size, bags);
            self.idle_turns = 0;
        }
        true
    }

    /// Tells whether it could try.
    fn raise_lower_bound(&mut self, bounds: &mut Treewidth, effort: &mut Effort) -> bool {
        let has_settled = self.has_settled(bounds.lower);
        let piece = &mut self.piece;
        if self.minor_size == 0 {
            bounds.raise_by_contraction(&piece.graph, &piece.names, effort);
        }
        while bounds.lower < piece.decomposition.width() && effort.is_left() {
            self.minor_size = self.minor_size.max(bounds.lower + 12).min(piece.graph.size.max(self.minor_size));
            if self.minor_size > MOST_VERTICES {
                return false;
            }
            let upper = piece.decomposition.width();
            let width = if has_settled { upper - 1 } else { bounds.lower };
            self.attempt.take_if(|attempt| !(width..upper).contains(&attempt.width));
            let attempt = self.attempt.get_or_insert_with(|| {
                let mut contraction = Contraction::new(&piece.graph);
                for _ in self.minor_size..piece.graph.size {
                    contraction.step(effort);
                }
                Attempt { decider: decider(&contraction.minor(), width), width, vertices: contraction.left }
            });
            let Some(verdict) = attempt.decider.advance(effort) else { break };
            match verdict {
                Verdict::Fits(bags) if attempt.vertices.len() == piece.graph.size => {
                    piece.decomposition = Decomposition::from_bags(piece.graph.size, bags);
                }
                Verdict::Fits(_) => self.minor_size = (self.minor_size * 5 / 4).min(piece.graph.size),
                Verdict::TooWide => {
                    let names = attempt.vertices.iter().map(|&vertex| piece.names[vertex as usize]);
                    bounds.raise(attempt.width + 1, || Reason::Search(names.collect()));
                }
                Verdict::GaveUp => self.minor_size = usize::MAX,
            }
            self.attempt = None;
        }
        true
    }
}
