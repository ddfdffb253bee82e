//! Tabu search on the orders of machines. Only a change on a longest path can shorten a schedule, so a move takes a task
//! to an end of its block there, or an end into the block (after Balas and Vazacopoulos, and Zhang, Li, Guan and Rao).

use itertools::Itertools;
use rand::Rng;
use rand::rngs::SmallRng;

use crate::budget::Meter;
use crate::model::Value;
use crate::reformulate::Timing;

const LONGEST_LINE: usize = 250;
/// Moves with no better schedule, for each task, after which it goes back to the best.
const PATIENCE: usize = 60;
const NO_END: Value = Value::MIN / 4;

/// A task on a machine.
#[derive(Clone, Copy)]
struct Operation {
    node: usize,
    machine: usize,
    length: Value,
    /// It tells the operations of a machine apart.
    number: usize,
}

/// The operation at one place of a line moves to another.
#[derive(Clone, Copy)]
struct Move {
    machine: usize,
    from: usize,
    to: usize,
}

pub struct Shop {
    /// By machine, in order.
    lines: Vec<Vec<Operation>>,
    /// By node: each of its machines, and its place there.
    places: Vec<Vec<(usize, usize)>>,
    before: Vec<Vec<(usize, Value)>>,
    /// By node: its offset if the objective measures it.
    ends: Vec<Value>,
    /// By node: the longest path to it, and from it.
    heads: Vec<Value>,
    tails: Vec<Value>,
    order: Vec<usize>,
    awaited: Vec<usize>,
    /// By machine and two numbers: the move until which the first must not come before the second again.
    banned_until: Vec<Vec<usize>>,
    moves: usize,
    improved_at: usize,
    best: (Value, Vec<Vec<Operation>>, Vec<Value>),
}

impl Move {
    fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }

    /// The places that it changes, in their new order.
    fn places(self) -> impl DoubleEndedIterator<Item = usize> {
        let (first, last) = (self.from.min(self.to), self.from.max(self.to));
        (first..last + 1).map(move |place| {
            if place == self.to {
                self.from
            } else if self.from < self.to {
                place + 1
            } else {
                place - 1
            }
        })
    }
}

impl Shop {
    /// From a schedule. `None` unless the objective is its length, and no two tasks fit on any resource at once.
    pub fn new(timing: &Timing, times: &[Value]) -> Option<Self> {
        let count = timing.node_count();
        let (mut lines, mut before, mut ends) =
            (vec![Vec::new(); timing.capacities.len()], vec![Vec::new(); count], vec![NO_END; count]);
        for node in (0..count).sorted_by_key(|&node| times[node]) {
            for own in &timing.uses[node] {
                let line = &mut lines[own.resource];
                if own.offset != 0 || 2 * own.height <= timing.capacities[own.resource] || line.len() == LONGEST_LINE {
                    return None;
                }
                line.push(Operation { node, machine: own.resource, length: own.length, number: line.len() });
            }
            for &(other, gap) in &timing.after[node] {
                before[other].push((node, gap));
            }
        }
        for &(node, offset) in &timing.ends {
            ends[node] = ends[node].max(offset);
        }
        let mut shop = Self {
            banned_until: lines.iter().map(|line| vec![0; line.len().pow(2)]).collect(),
            places: vec![Vec::new(); count],
            heads: vec![0; count],
            tails: vec![0; count],
            order: Vec::new(),
            awaited: vec![0; count],
            moves: 0,
            improved_at: 0,
            best: (Value::MAX, lines.clone(), Vec::new()),
            lines,
            before,
            ends,
        };
        (!timing.ends.is_empty() && shop.return_to_best(timing)).then_some(shop)
    }

    pub fn best_makespan(&self) -> Value {
        self.best.0
    }

    /// Gives the times of its best schedule.
    pub fn advance(&mut self, timing: &Timing, until: u64, random: &mut SmallRng, meter: &mut Meter) -> Vec<Value> {
        while meter.spent() < until {
            self.moves += 1;
            if self.moves - self.improved_at > PATIENCE * self.heads.len() {
                self.improved_at = self.moves;
                self.return_to_best(timing);
            }
            let moves = self.critical_moves(timing, random);
            meter.spend(
                100 + 9 * self.heads.len() + moves.iter().map(|own| 15 + 8 * own.from.abs_diff(own.to)).sum::<usize>(),
            );
            let Some(chosen) = self.choose(timing, &moves, random) else { continue };
            let until = self.moves + random.random_range(4..=8 + self.lines[chosen.machine].len() / 2);
            for pair in self.pairs_put_in_order(chosen).collect_vec() {
                let count = self.lines[chosen.machine].len();
                self.banned_until[chosen.machine][pair.1 * count + pair.0] = until;
            }
            self.apply(chosen);
            if !self.measure(timing) {
                self.apply(chosen.reversed());
                self.measure(timing);
            }
        }
        self.best.2.clone()
    }

    fn return_to_best(&mut self, timing: &Timing) -> bool {
        self.lines.clone_from(&self.best.1);
        for places in &mut self.places {
            places.clear();
        }
        for (place, operation) in self.lines.iter().flat_map(|line| line.iter().enumerate()) {
            self.places[operation.node].push((operation.machine, place));
        }
        self.measure(timing)
    }

    fn apply(&mut self, Move { machine, from, to }: Move) {
        let line = &mut self.lines[machine];
        let moved = line.remove(from);
        line.insert(to, moved);
        for (place, operation) in line.iter().enumerate().take(from.max(to) + 1).skip(from.min(to)) {
            if let Some(own) = self.places[operation.node].iter_mut().find(|own| own.0 == machine) {
                own.1 = place;
            }
        }
    }

    /// The longest path to the node that does not come along `skipped`.
    fn head(&self, timing: &Timing, node: usize, skipped: Option<usize>) -> Value {
        let mut head = timing.windows[node].0;
        for &(other, gap) in &self.before[node] {
            head = head.max(self.heads[other] + gap);
        }
        for &(machine, place) in self.places[node].iter().filter(|own| own.1 > 0 && Some(own.0) != skipped) {
            let previous = self.lines[machine][place - 1];
            head = head.max(self.heads[previous.node] + previous.length);
        }
        head
    }

    fn tail(&self, timing: &Timing, node: usize, skipped: Option<usize>) -> Value {
        let mut tail = self.ends[node];
        for &(other, gap) in &timing.after[node] {
            tail = tail.max(gap + self.tails[other]);
        }
        for &(machine, place) in self.places[node].iter().filter(|own| Some(own.0) != skipped) {
            if let [own, next, ..] = self.lines[machine][place..] {
                tail = tail.max(own.length + self.tails[next.node]);
            }
        }
        tail
    }

    /// Finds the heads and the tails, and keeps the schedule if it is the best. False if the orders make a cycle.
    fn measure(&mut self, timing: &Timing) -> bool {
        self.order.clear();
        for node in 0..self.heads.len() {
            self.awaited[node] = self.before[node].len() + self.places[node].iter().filter(|own| own.1 > 0).count();
            self.order.extend((self.awaited[node] == 0).then_some(node));
        }
        let mut done = 0;
        while let Some(&node) = self.order.get(done) {
            done += 1;
            self.heads[node] = self.head(timing, node, None);
            let on_machines =
                self.places[node].iter().filter_map(|&(machine, place)| Some(self.lines[machine].get(place + 1)?.node));
            for other in timing.after[node].iter().map(|own| own.0).chain(on_machines) {
                self.awaited[other] -= 1;
                if self.awaited[other] == 0 {
                    self.order.push(other);
                }
            }
        }
        if done < self.heads.len() {
            return false;
        }
        for position in (0..done).rev() {
            let node = self.order[position];
            self.tails[node] = self.tail(timing, node, None);
        }
        let makespan = super::makespan(timing, &self.heads);
        if makespan < self.best.0 {
            self.best = (makespan, self.lines.clone(), self.heads.clone());
            self.improved_at = self.moves;
        }
        true
    }

    /// Those of the blocks of one longest path, which it follows from its end.
    fn critical_moves(&self, timing: &Timing, random: &mut SmallRng) -> Vec<Move> {
        let last = timing.ends.iter().max_by_key(|&&(node, offset)| (self.heads[node] + offset, random.random::<u8>()));
        let (mut next, mut moves) = (last.map(|end| end.0), Vec::new());
        while let Some(node) = next {
            let is_tight = |machine: usize, place: usize| {
                let line = &self.lines[machine];
                place > 0 && self.heads[line[place - 1].node] + line[place - 1].length == self.heads[line[place].node]
            };
            let waited_for =
                self.before[node].iter().find(|&&(other, gap)| self.heads[other] + gap == self.heads[node]);
            let block = self.places[node].iter().find(|&&(machine, place)| is_tight(machine, place));
            next = match block {
                Some(&(machine, last)) if waited_for.is_none() || random.random_bool(0.5) => {
                    let first = (0..last).rfind(|&place| !is_tight(machine, place)).unwrap_or(0);
                    let to_ends = (first..last).flat_map(|place| [(place, last), (place + 1, first)]);
                    let inward = (first + 1..last).flat_map(|place| [(first, place), (last, place)]);
                    let distinct = to_ends
                        .chain(inward)
                        .filter(|&(from, to)| from != to + 1 || (from < last && to == first && last > first + 1));
                    moves.extend(distinct.map(|(from, to)| Move { machine, from, to }));
                    Some(self.lines[machine][first].node)
                }
                _ => waited_for.map(|own| own.0),
            };
        }
        moves
    }

    /// The numbers of the operations that the move swaps, in their new order.
    fn pairs_put_in_order(&self, step: Move) -> impl Iterator<Item = (usize, usize)> {
        let line = &self.lines[step.machine];
        let (moved, passed) = (line[step.from].number, step.places().filter(move |&place| place != step.from));
        passed.map(
            move |place| if step.from < step.to { (line[place].number, moved) } else { (moved, line[place].number) },
        )
    }

    /// The longest path through the tasks that move, as the paths to and from them are now. `None` if it may close a cycle.
    fn estimate(&self, timing: &Timing, step: Move, heads: &mut Vec<Value>) -> Option<Value> {
        let (line, skipped) = (&self.lines[step.machine], Some(step.machine));
        let (moved, passed) = (line[step.from], line[step.to]);
        let is_safe = match step.from.abs_diff(step.to) {
            1 => true,
            _ if step.from < step.to => {
                self.tails[passed.node] + moved.length >= self.tail(timing, moved.node, skipped)
            }
            _ => self.heads[passed.node] + passed.length >= self.head(timing, moved.node, skipped),
        };
        if !is_safe {
            return None;
        }
        let previous = line[..step.from.min(step.to)].last();
        let mut ready = previous.map_or(NO_END, |own| self.heads[own.node] + own.length);
        heads.clear();
        for own in step.places().map(|place| line[place]) {
            heads.push(ready.max(self.head(timing, own.node, skipped)));
            ready = heads[heads.len() - 1] + own.length;
        }
        let (mut rest, mut longest) =
            (line.get(step.from.max(step.to) + 1).map_or(NO_END, |own| self.tails[own.node]), NO_END);
        for (own, head) in step.places().rev().map(|place| line[place]).zip(heads.iter().rev()) {
            rest = (rest + own.length).max(self.tail(timing, own.node, skipped));
            longest = longest.max(head + rest);
        }
        Some(longest)
    }

    /// The most promising move that is not banned or would beat the best, or else any.
    fn choose(&self, timing: &Timing, moves: &[Move], random: &mut SmallRng) -> Option<Move> {
        let mut heads = Vec::new();
        let rank = |&step: &Move| {
            let (estimate, count) = (self.estimate(timing, step, &mut heads)?, self.lines[step.machine].len());
            let is_banned = self
                .pairs_put_in_order(step)
                .any(|pair| self.banned_until[step.machine][pair.0 * count + pair.1] > self.moves);
            Some((
                (if is_banned && estimate >= self.best.0 { Value::MAX } else { estimate }, random.random::<u32>()),
                step,
            ))
        };
        moves.iter().filter_map(rank).min_by_key(|own| own.0).map(|own| own.1)
    }
}
