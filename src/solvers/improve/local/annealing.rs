//! Simulated annealing. Its temperature follows a falling rate of accepted rises, so it needs no scale for the cost.
//! The price of broken constraints rises and falls so that it is among solutions much of the time.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::function::Function;
use super::moves::{Change, Family, Move};
use super::repair::{random_value, suggest};
use super::{Bandit, Position};

const MOVES_PER_RUN: usize = 24;
/// The shares of rises that are accepted at the start of a try, and at its end.
const FIRST_RATES: [f64; 4] = [0.3, 0.1, 0.04, 0.015];
const LAST_RATE: f64 = 0.002;
const LONGEST_CHAIN: usize = 4;

#[derive(Clone, Copy, Debug)]
enum Proposal {
    /// One decision takes any value.
    Random,
    /// One decision changes so as to mend a constraint, or else to lower the cost.
    Suggested,
    Move {
        family: usize,
        kind: Move,
    },
}

pub struct Annealing {
    families: Vec<Family>,
    /// Each with whether what it breaks is then mended, as part of the same move.
    proposals: Vec<(Proposal, bool)>,
    bandit: Bandit,
    first_rate: f64,
    temperature: f64,
    /// Of a unit of weighted violation, in temperatures.
    price: f64,
    change: Change,
}

impl Annealing {
    pub fn new(mut families: Vec<Family>) -> Self {
        families.truncate(8);
        let moves = families.iter().enumerate().flat_map(|(family, lines)| {
            lines.moves().into_iter().map(move |kind| (Proposal::Move { family, kind }, false))
        });
        let single = [Proposal::Random, Proposal::Suggested].into_iter().flat_map(|kind| [(kind, false), (kind, true)]);
        let proposals: Vec<_> = single.chain(moves).collect();
        let bandit = Bandit::new(proposals.len(), 0.998);
        Self { families, proposals, bandit, first_rate: 0.1, temperature: 0.0, price: 4.0, change: Vec::new() }
    }

    pub fn reheat(&mut self, random: &mut SmallRng) {
        self.first_rate = *FIRST_RATES.choose(random).unwrap_or(&LAST_RATE);
    }

    /// A few moves of one kind. `progress` goes from 0 to 1 over a try.
    pub fn run(&mut self, position: &mut Position, progress: f64) {
        let rate = self.first_rate * (LAST_RATE / self.first_rate).powf(progress);
        let (chosen, work, mut gain) = (self.bandit.choose(&mut position.random), position.graph.work, 0.0);
        position.graph.work += 10 * self.proposals.len() as u64;
        for _ in 0..MOVES_PER_RUN {
            let cost = position.cost();
            if !self.propose(self.proposals[chosen], position) {
                continue;
            }
            let (rise, penalty) = ((position.cost() - cost) as f64, position.graph.added_penalty);
            if self.temperature == 0.0 && rise != 0.0 {
                self.temperature = rise.abs() / 4.0;
            }
            let height = if rise == 0.0 { 0.0 } else { rise / self.temperature } + self.price * penalty;
            let is_accepted = height <= 0.0 || position.random.random::<f64>() < (-height).exp();
            if rise > 0.0 && penalty == 0.0 {
                self.temperature *= 1.0 + (0.001 / rate).min(0.05) * (rate - f64::from(u8::from(is_accepted)));
            }
            if is_accepted {
                gain += if height < 0.0 { 1.0 } else { 0.02 };
                position.commit();
            } else {
                position.graph.undo();
            }
        }
        self.bandit.record(chosen, gain, position.graph.work - work);
        self.price =
            if position.graph.broken().is_empty() { self.price / 1.01 } else { self.price * 1.01 }.clamp(1e-6, 1e6);
        if let Some(&node) = position.graph.broken().choose(&mut position.random) {
            *position.graph.weight_mut(node) *= 1.01;
            position.failures[node as usize] += 1;
        }
    }

    /// Applies it, and gives whether anything changed.
    fn propose(&mut self, (proposal, is_chained): (Proposal, bool), position: &mut Position) -> bool {
        let Position { graph, random, .. } = position;
        self.change.clear();
        match proposal {
            Proposal::Random => self.change.extend(position.decisions.choose(random).and_then(|&node| {
                let Function::Decision(domain) = &graph.nodes[node as usize].function else { return None };
                Some((node, random_value(domain, random))).filter(|change| change.1 != graph.value(node))
            })),
            Proposal::Suggested => {
                let broken = graph.broken().choose(random).map(|&node| (node, graph.shortfall(node)));
                let wanted = broken.or(position.objective.map(|(node, sign)| (node, -sign)));
                self.change.extend(wanted.and_then(|(node, rise)| suggest(graph, node, rise, random)));
            }
            Proposal::Move { family, kind } => self.families[family].propose(kind, graph, random, &mut self.change),
        }
        graph.work += 30 + 6 * self.change.len() as u64;
        graph.apply(&self.change);
        for _ in 0..if is_chained { LONGEST_CHAIN } else { 0 } {
            let Some(node) = graph.newly_broken().choose(random) else { break };
            let shortfall = graph.shortfall(node);
            let is_fresh = |next: &(_, _)| self.change.iter().all(|done| done.0 != next.0);
            let Some(next) = (0..2).find_map(|_| suggest(graph, node, shortfall, random).filter(is_fresh)) else {
                break;
            };
            self.change.push(next);
            graph.apply(&[next]);
        }
        !self.change.is_empty()
    }
}
