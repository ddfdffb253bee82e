//! The bags that wait to be filtered, in one of the paper's two orders.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::BagOrder;

pub struct Bag {
    pub combinations: Vec<Vec<usize>>,
    pub members: Vec<usize>,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
}

pub struct Agenda {
    order: BagOrder,
    waiting: BTreeSet<usize>,
    /// The last bag of a sweep, and whether it goes up.
    last: usize,
    is_rising: bool,
    /// The waiting bags by priority, once that is known.
    queue: BTreeSet<(usize, usize)>,
    priorities: FxHashMap<usize, usize>,
    /// For the bags that were looked at, how constrained they are.
    shares: FxHashMap<usize, usize>,
    /// Those that have begun to wait or have lost tuples since the last choice.
    touched: BTreeSet<usize>,
}

impl Agenda {
    pub fn new(order: BagOrder) -> Self {
        Self {
            order,
            waiting: BTreeSet::new(),
            last: usize::MAX,
            is_rising: true,
            queue: BTreeSet::new(),
            priorities: FxHashMap::default(),
            shares: FxHashMap::default(),
            touched: BTreeSet::new(),
        }
    }

    /// One of its relations has lost tuples.
    pub fn touch(&mut self, bag: usize) {
        if self.order == BagOrder::Priority {
            self.shares.remove(&bag);
            self.touched.insert(bag);
        }
    }

    pub fn add(&mut self, bag: usize) {
        self.waiting.insert(bag);
        self.touch(bag);
    }

    /// `removed_share` tells how constrained a bag is. It never falls while this agenda lasts.
    pub fn take(&mut self, bags: &[Bag], removed_share: impl Fn(usize) -> usize) -> Option<usize> {
        let bag = match self.order {
            BagOrder::Priority => self.with_most_constrained_child(bags, removed_share),
            BagOrder::MaxCliques => self.next_in_sweep(),
        }?;
        self.waiting.remove(&bag);
        Some(bag)
    }

    /// Leaves come first.
    fn with_most_constrained_child(&mut self, bags: &[Bag], removed_share: impl Fn(usize) -> usize) -> Option<usize> {
        for bag in std::mem::take(&mut self.touched) {
            let mut share = |bag: usize| *self.shares.entry(bag).or_insert_with(|| removed_share(bag));
            if self.waiting.contains(&bag) && !self.priorities.contains_key(&bag) {
                let priority = bags[bag].children.iter().map(|&child| share(child)).max().unwrap_or(usize::MAX);
                self.priorities.insert(bag, priority);
                self.queue.insert((priority, bag));
            }
            if let Some(parent) = bags[bag].parent
                && let Some(priority) = self.priorities.get_mut(&parent)
            {
                self.queue.remove(&(*priority, parent));
                *priority = share(bag).max(*priority);
                self.queue.insert((*priority, parent));
            }
        }
        let (_, bag) = self.queue.pop_last()?;
        self.priorities.remove(&bag);
        Some(bag)
    }

    /// From the leaves to the root and back.
    fn next_in_sweep(&mut self) -> Option<usize> {
        let above = self.waiting.range(..self.last).next_back().copied();
        let below = self.waiting.range(self.last..).next().copied();
        self.is_rising = if self.is_rising { above.is_some() } else { below.is_none() };
        self.last = if self.is_rising { above } else { below }?;
        Some(self.last)
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use rand::rngs::SmallRng;
    use rand::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn priority_takes_the_bag_with_the_most_constrained_child_however_many_wait() {
        let mut random = SmallRng::seed_from_u64(0);
        let mut bags = Vec::<Bag>::new();
        for bag in 0..300 {
            let parent = (bag > 0).then(|| random.random_range(0..bag));
            bags.push(Bag { combinations: Vec::new(), members: Vec::new(), parent, children: Vec::new() });
            if let Some(parent) = parent {
                bags[parent].children.push(bag);
            }
        }
        let shares = RefCell::new(vec![0; bags.len()]);
        let (mut agenda, mut waiting) = (Agenda::new(BagOrder::Priority), BTreeSet::new());
        for _ in 0..400 {
            for round in 0..4 {
                let bag = random.random_range(0..bags.len());
                shares.borrow_mut()[bag] += random.random_range(0..50);
                agenda.touch(bag);
                if round > 0 {
                    agenda.add(bag);
                    waiting.insert(bag);
                }
            }
            let share = |bag: usize| shares.borrow()[bag];
            let priority = |&bag: &usize| bags[bag].children.iter().copied().map(share).max().unwrap_or(usize::MAX);
            let expected = waiting.iter().copied().max_by_key(priority).unwrap();
            assert_eq!(agenda.take(&bags, share), Some(expected));
            waiting.remove(&expected);
        }
        assert!(waiting.len() > 64);
    }
}
