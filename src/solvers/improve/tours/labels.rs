//! Dynamic programming over the paths from home, for a tour with windows (after Dumas, Desrosiers, Gélinas and Solomon).
//! Of the paths through the same nodes to the same end, it keeps those that are cheaper or earlier than the others.
//!
//! A sweep keeps only so many paths of each length, and the next keeps more. One that had room for all is a proof.

use itertools::Itertools;

use super::{Tour, home};
use crate::budget::Meter;
use crate::model::Value;
use crate::reformulate::{Resource, Routing};

const FIRST_WIDTH: usize = 64;
const GROWTH: usize = 8;
const MOST_WIDTH: usize = 1 << 18;

type Nodes = u128;

pub enum News {
    None,
    Tour(Tour),
    /// No tour is cheaper. `None` if no tour beats the price that was asked for.
    Cheapest(Option<Tour>),
    TooWide,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Label {
    visited: Nodes,
    last: u8,
    /// The price so far, plus the cheapest arc into each node that is still to be entered.
    estimate: Value,
    time: Value,
    /// Its place among the paths that are one shorter.
    parent: u32,
}

pub struct Labels {
    home: usize,
    clock: Resource,
    /// By node: the price of the cheapest arc into it.
    entries: Vec<Value>,
    /// By node: the others, each with the latest time at which it can still be reached from there. The earliest first.
    deadlines: Vec<Vec<(Value, usize)>>,
    /// For each length so far, the end and the parent of each path.
    history: Vec<Vec<(u8, u32)>>,
    layer: Vec<Label>,
    extended: usize,
    longer: Vec<Label>,
    width: usize,
    is_exact: bool,
}

impl Labels {
    /// It follows the first resource, and only if no node but home lets that start afresh.
    pub fn new(routing: &Routing, meter: &mut Meter) -> Option<Self> {
        let (count, home, clock) = (routing.node_count(), home(routing)?, routing.resources.first()?.clone());
        let has_windows = clock.windows.iter().map(|window| window.0).unique().count() > 2;
        if count > Nodes::BITS as usize || !has_windows {
            return None;
        }
        let entry = |to: usize| routing.prices.iter().filter_map(|onward| onward[to]).min();
        let entries = (0..count).map(entry).collect::<Option<_>>()?;
        meter.spend(2 * count.pow(3));
        let shortest = shortest_gaps(routing, &clock, home)?;
        let deadlines = |from: usize| {
            let others = (0..count).filter(|&to| to != from && to != home);
            others.map(|to| (clock.windows[to].1 - shortest[from][to], to)).sorted_unstable().collect()
        };
        let (deadlines, (history, layer, longer)) = ((0..count).map(deadlines).collect(), Default::default());
        Some(Self { home, clock, entries, deadlines, history, layer, extended: 0, longer, width: 0, is_exact: false })
    }

    /// `to_beat` never rises from one call to the next.
    pub fn advance(&mut self, routing: &Routing, to_beat: Value, until: u64, meter: &mut Meter) -> News {
        if self.history.is_empty() {
            self.width = FIRST_WIDTH.max(GROWTH * self.width);
            if self.width > MOST_WIDTH {
                return News::TooWide;
            }
            let (estimate, time) = (self.entries.iter().sum(), self.clock.windows[self.home].0);
            self.longer = vec![Label { visited: 1 << self.home, last: self.home as u8, estimate, time, parent: 0 }];
            self.is_exact = true;
            self.next_layer(meter);
        }
        while meter.spent() < until {
            if self.history.len() == routing.node_count() || self.layer.is_empty() {
                let tour = self.close(routing).filter(|tour| tour.price < to_beat);
                self.history.clear();
                return if self.is_exact { News::Cheapest(tour) } else { tour.map_or(News::None, News::Tour) };
            }
            if self.extended == self.layer.len() {
                self.next_layer(meter);
                continue;
            }
            self.extend(routing, to_beat, meter);
            if self.longer.len() > 4 * self.width {
                self.thin_out(meter);
            }
        }
        News::None
    }

    fn extend(&mut self, routing: &Routing, to_beat: Value, meter: &mut Meter) {
        let (label, parent, mut work) = (self.layer[self.extended], self.extended as u32, 0);
        self.extended += 1;
        let (from, is_open) = (usize::from(label.last), |node: usize| label.visited >> node & 1 == 0);
        for (to, price) in routing.prices[from].iter().enumerate().filter(|&(to, _)| is_open(to)) {
            let Some(price) = price else { continue };
            let (estimate, time) = (label.estimate + price - self.entries[to], self.clock.after(label.time, from, to));
            let missed = self.deadlines[to].iter().take_while(|deadline| deadline.0 < time).inspect(|_| work += 1);
            if estimate < to_beat
                && time <= self.clock.windows[to].1
                && missed.into_iter().all(|deadline| !is_open(deadline.1))
            {
                self.longer.push(Label { visited: label.visited | 1 << to, last: to as u8, estimate, time, parent });
            }
        }
        meter.spend(10 + routing.node_count() + work / 2);
    }

    fn thin_out(&mut self, meter: &mut Meter) {
        meter.spend(50 * self.longer.len());
        self.longer.sort_unstable();
        self.longer
            .dedup_by(|next, kept| (next.visited, next.last) == (kept.visited, kept.last) && next.time >= kept.time);
        if self.longer.len() > self.width {
            self.is_exact = false;
            self.longer.select_nth_unstable_by_key(self.width, |label| (label.estimate, label.time));
            self.longer.truncate(self.width);
        }
    }

    fn next_layer(&mut self, meter: &mut Meter) {
        self.thin_out(meter);
        self.layer = std::mem::take(&mut self.longer);
        self.extended = 0;
        self.history.push(self.layer.iter().map(|label| (label.last, label.parent)).collect());
    }

    /// The cheapest way home, from paths through all nodes.
    fn close(&self, routing: &Routing) -> Option<Tour> {
        let price = |(place, label): (usize, &Label)| {
            let (last, home) = (usize::from(label.last), self.home);
            let is_in_time = self.clock.after(label.time, last, home) <= self.clock.windows[home].1;
            is_in_time.then_some((label.estimate + routing.prices[last][home]? - self.entries[home], place))
        };
        let (price, mut place) = self.layer.iter().enumerate().filter_map(price).min()?;
        let mut nodes = Vec::new();
        for layer in self.history.iter().rev() {
            nodes.push(usize::from(layer[place].0));
            place = layer[place].1 as usize;
        }
        nodes.reverse();
        Some(Tour { nodes, price })
    }
}

/// By two nodes: the least that the clock rises on a way between them that avoids home. `None` if it can fall.
fn shortest_gaps(routing: &Routing, clock: &Resource, home: usize) -> Option<Vec<Vec<Value>>> {
    let count = routing.node_count();
    let gap = |from: usize, to: usize| match routing.prices[from][to] {
        Some(_) if from != home && to != home => clock.gaps[from][to].max(clock.windows[to].0 - clock.windows[from].1),
        _ => -Resource::NO_GAP,
    };
    let mut shortest = (0..count).map(|from| (0..count).map(|to| gap(from, to)).collect_vec()).collect_vec();
    if shortest.iter().flatten().any(|&gap| gap < 0) {
        return None;
    }
    for (via, from, to) in itertools::iproduct!(0..count, 0..count, 0..count) {
        shortest[from][to] = shortest[from][to].min(shortest[from][via] + shortest[via][to]);
    }
    Some(shortest)
}
