//! The entrant that builds schedules from precedences and resources alone, and leaves the rest of the model to a
//! completion. Its first schedule takes time in step with the number of tasks.

mod critical;
mod serial;

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};

use super::completion::Completion;
use crate::budget::Meter;
use crate::engine::OutOfBudget;
use crate::model::Value;
use crate::reformulate::Timing;
use crate::solvers::contract::{Context, Solution, Solver, Started, Statistics, Step, Unable};
use critical::Shop;

/// It leaves once so many schedules in a row have missed a deadline.
const MOST_MISSES: u32 = 30;

struct Schedules<'a> {
    timing: Timing,
    /// With time running backwards.
    mirrored: Timing,
    /// The times by node of the schedule that it goes on from. Empty before the first.
    current: Vec<Value>,
    /// If the resources are machines, which take one task at a time.
    shop: Option<Shop>,
    to_beat: Value,
    misses: u32,
    completion: Completion<'a>,
    random: SmallRng,
    meter: Meter,
}

pub fn start<'a>(context: &Context<'a>, _: &()) -> Started<'a> {
    let mut meter = Meter::new(&context.budget);
    let Some(timing) = Timing::of(context.problem.model, &mut meter) else { return Ok(Box::new(Unable(""))) };
    Ok(Box::new(Schedules {
        mirrored: serial::mirrored(&timing),
        current: Vec::new(),
        shop: None,
        to_beat: Value::MAX,
        misses: 0,
        completion: Completion::new(context),
        random: SmallRng::seed_from_u64(context.seed),
        timing,
        meter,
    }))
}

fn makespan(timing: &Timing, times: &[Value]) -> Value {
    timing.ends.iter().map(|&(node, offset)| times[node] + offset).max().unwrap_or(0)
}

impl Schedules<'_> {
    /// `None` if the precedences make a cycle.
    fn next_schedule(&mut self, until: u64) -> Option<Vec<Value>> {
        if let Some(shop) = &mut self.shop {
            return Some(shop.advance(&self.timing, until, &mut self.random, &mut self.meter));
        }
        if self.current.is_empty() {
            let urgencies = serial::latest_times(&self.mirrored, &mut self.meter)?;
            return serial::schedule(&self.timing, &urgencies, &mut self.meter);
        }
        // Tasks that start within about one length of each other may change places.
        let lengths = self.timing.uses.iter().flatten().map(|own| own.length).collect_vec();
        let reach = self.random.random_range(0..=3 * lengths.iter().sum::<Value>() / lengths.len().max(1) as Value);
        let shaken = self.current.iter().map(|time| time + self.random.random_range(0..=reach)).collect_vec();
        let times = serial::schedule(&self.timing, &shaken, &mut self.meter)?;
        serial::justified(&self.timing, &self.mirrored, &times, &mut self.meter)
    }

    fn go_on_from(&mut self, times: Vec<Value>) {
        if self.shop.as_ref().is_none_or(|shop| makespan(&self.timing, &times) < shop.best_makespan()) {
            self.shop = Shop::new(&self.timing, &times);
        }
        self.current = times;
    }
}

impl Solver for Schedules<'_> {
    fn advance(&mut self, effort: u64) -> Result<Step, OutOfBudget> {
        let until = self.meter.spent() + effort;
        while self.meter.spent() < until {
            let has_no_aim = self.timing.ends.is_empty() && self.to_beat < Value::MAX;
            let is_futile = has_no_aim || self.misses > MOST_MISSES || self.completion.is_futile();
            let Some(times) = (!is_futile).then(|| self.next_schedule(until)).flatten() else {
                return Ok(Step::GaveUp(String::new()));
            };
            let (length, is_late) = (
                makespan(&self.timing, &times),
                times.iter().zip(&self.timing.windows).any(|(time, window)| *time > window.1),
            );
            self.misses = if is_late { self.misses + 1 } else { 0 };
            let chosen = self.timing.variables.iter().copied().zip(times.iter().copied()).collect_vec();
            if self.current.is_empty() || length <= makespan(&self.timing, &self.current) {
                self.go_on_from(times);
            }
            if !is_late
                && length < self.to_beat
                && let Some(solution) = self.completion.solution_with(&chosen)
            {
                return Ok(Step::Found(solution));
            }
        }
        Ok(Step::Paused)
    }

    fn require_better_than(&mut self, best: &Solution) {
        let times = self.timing.variables.iter().map(|variable| best.values[variable.index()]).collect_vec();
        self.to_beat = makespan(&self.timing, &times);
        if self.current.is_empty() || self.to_beat < makespan(&self.timing, &self.current) {
            self.go_on_from(times);
        }
    }

    fn work(&self) -> u64 {
        self.meter.spent() + self.completion.work()
    }

    fn statistics(&self) -> Statistics {
        Statistics::default()
    }
}
