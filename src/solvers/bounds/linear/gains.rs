//! What branching on each column has added to the bound so far, for each unit that it moved it (pseudo-costs).

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: f64,
}

impl Mean {
    fn add(&mut self, value: f64) {
        self.sum += value;
        self.count += 1.0;
    }

    fn get(self) -> Option<f64> {
        (self.count > 0.0).then(|| self.sum / self.count)
    }
}

/// A decision whose effect on the bound is not known yet.
pub struct Split {
    pub column: usize,
    pub is_up: bool,
    /// Of the column's value, above its floor.
    pub fraction: f64,
    pub bound: f64,
}

pub struct Gains {
    /// By column: down, and up.
    own: Vec<[Mean; 2]>,
    all: [Mean; 2],
}

impl Gains {
    pub fn new(column_count: usize) -> Self {
        Self { own: vec![Default::default(); column_count], all: Default::default() }
    }

    pub fn record(&mut self, split: &Split, bound: f64) {
        let distance = if split.is_up { 1.0 - split.fraction } else { split.fraction };
        let (side, gain) = (usize::from(split.is_up), (bound - split.bound).max(0.0) / distance.max(0.01));
        self.own[split.column][side].add(gain);
        self.all[side].add(gain);
    }

    /// The product of the gains to expect on the two sides, since a proof needs both.
    pub fn promise(&self, column: usize, fraction: f64) -> f64 {
        let expected = |side: usize, distance: f64| {
            let usual = self.all[side].get().unwrap_or(1.0);
            (distance * self.own[column][side].get().unwrap_or(2.0 * usual)).max(1e-3 * usual + 1e-9)
        };
        expected(0, fraction) * expected(1, 1.0 - fraction)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_column_that_gains_on_both_sides_beats_one_that_gains_more_on_one() {
        let mut gains = Gains::new(2);
        for (column, is_up, bound) in [(0, false, 3.0), (0, true, 3.0), (1, false, 0.0), (1, true, 20.0)] {
            gains.record(&Split { column, is_up, fraction: 0.5, bound: 0.0 }, bound);
        }
        assert_eq!(gains.promise(0, 0.5), 9.0);
        assert!(gains.promise(1, 0.5) < 1.0);
    }
}
