//! How much work a search would need to exhaust its tree, judged by the branches that it has refuted.
//!
//! A branch that held one part in n of the search space suggests a tree of n such branches (Knuth). Their geometric
//! mean is used, since a few shallow failures would make the arithmetic one far too hopeful.

/// Fewer refutations say too little.
const LEAST_SAMPLE: u64 = 30;

#[derive(Default)]
pub struct Sample {
    refutations: u64,
    /// The sum of their depths.
    depths: f64,
}

impl Sample {
    /// `depth` is how often the search space must be halved to be as small as the branch.
    pub fn add(&mut self, depth: f32) {
        self.refutations += 1;
        self.depths += f64::from(depth);
    }

    /// `work` went into this sample.
    pub fn forecast(&self, work: u64) -> Option<u64> {
        let count = self.refutations as f64;
        (self.refutations >= LEAST_SAMPLE).then(|| ((self.depths / count).exp2() * work as f64 / count) as u64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sample(depths: impl IntoIterator<Item = f32>) -> Sample {
        let mut sample = Sample::default();
        for depth in depths {
            sample.add(depth);
        }
        sample
    }

    #[test]
    fn a_part_of_an_even_tree_foretells_the_whole() {
        assert_eq!(sample([10.0; 64]).forecast(64 * 7), Some(1024 * 7));
        assert_eq!(sample([10.0; 5]).forecast(35), None);
    }

    #[test]
    fn one_shallow_failure_leaves_a_deep_tree_out_of_reach() {
        assert_eq!(sample([5000.0; 99].into_iter().chain([1.0])).forecast(100), Some(u64::MAX));
    }
}
