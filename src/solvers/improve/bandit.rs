//! Chooses among ways of searching by what each has lately gained for its work.

use rand::Rng;
use rand::rngs::SmallRng;

#[derive(Clone, Copy, Default)]
struct Arm {
    gain: f64,
    work: f64,
}

pub struct Bandit {
    arms: Vec<Arm>,
    /// What is left of an old result after each new one.
    memory: f64,
}

/// The gain that every arm is credited with, so that with no results each gets as much work as the others.
const HOPE: f64 = 0.15;

impl Bandit {
    pub fn new(count: usize, memory: f64) -> Self {
        Self { arms: vec![Arm::default(); count], memory }
    }

    pub fn choose(&self, random: &mut SmallRng) -> usize {
        let usual_work = 1.0 + self.arms.iter().map(|arm| arm.work).sum::<f64>() / self.arms.len() as f64;
        let promise = |arm: &Arm| ((arm.gain + HOPE) / (arm.work + 0.1 * usual_work)).powi(2);
        let mut left = random.random::<f64>() * self.arms.iter().map(promise).sum::<f64>();
        let is_drawn = |arm: &Arm| {
            left -= promise(arm);
            left < 0.0
        };
        self.arms.iter().position(is_drawn).unwrap_or(0)
    }

    pub fn record(&mut self, chosen: usize, gain: f64, work: u64) {
        for arm in &mut self.arms {
            arm.gain *= self.memory;
            arm.work *= self.memory;
        }
        self.arms[chosen].gain += gain;
        self.arms[chosen].work += work as f64;
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_arm_that_gains_is_chosen_most_and_the_others_now_and_then() {
        let (mut bandit, mut random, mut counts) = (Bandit::new(3, 0.99), SmallRng::seed_from_u64(0), [0; 3]);
        for _ in 0..1000 {
            let arm = bandit.choose(&mut random);
            bandit.record(arm, f64::from(u8::from(arm == 1 && random.random_bool(0.3))), 100);
            counts[arm] += 1;
        }
        assert!(counts[1] > 800 && counts[0] > 5 && counts[2] > 5, "{counts:?}");
    }
}
