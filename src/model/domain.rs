//! Sets of integers, stored as intervals.

use std::fmt;
use std::sync::Arc;

use super::Value;

/// A set of values. Cloning shares the storage.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Domain {
    /// Inclusive, increasing, and never adjacent.
    intervals: Arc<[(Value, Value)]>,
}

impl Domain {
    pub fn range(low: Value, high: Value) -> Self {
        Self::from_intervals([(low, high)])
    }

    /// The intervals may overlap, be empty or come in any order.
    pub fn from_intervals(intervals: impl IntoIterator<Item = (Value, Value)>) -> Self {
        let mut intervals: Vec<_> = intervals.into_iter().filter(|(low, high)| low <= high).collect();
        intervals.sort_unstable();
        intervals.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self { intervals: intervals.into() }
    }

    pub fn from_values(values: impl IntoIterator<Item = Value>) -> Self {
        Self::from_intervals(values.into_iter().map(|value| (value, value)))
    }

    pub fn intervals(&self) -> &[(Value, Value)] {
        &self.intervals
    }

    pub fn values(&self) -> impl Iterator<Item = Value> + Clone + '_ {
        self.intervals.iter().flat_map(|&(low, high)| low..=high)
    }

    pub fn is_empty(&self) -> bool {
        self.intervals.is_empty()
    }

    pub fn size(&self) -> u64 {
        self.intervals.iter().fold(0u64, |size, &(low, high)| size.saturating_add(high.abs_diff(low)).saturating_add(1))
    }

    /// The least and the greatest value.
    pub fn bounds(&self) -> Option<(Value, Value)> {
        Some((self.intervals.first()?.0, self.intervals.last()?.1))
    }

    pub fn contains(&self, value: Value) -> bool {
        let position = self.intervals.partition_point(|&(_, high)| high < value);
        self.intervals.get(position).is_some_and(|&(low, _)| low <= value)
    }

    /// The value with `rank` smaller ones.
    pub fn nth(&self, mut rank: u64) -> Option<Value> {
        for &(low, high) in self.intervals.iter() {
            if rank <= high.abs_diff(low) {
                return low.checked_add_unsigned(rank);
            }
            rank -= high.abs_diff(low) + 1;
        }
        None
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_intervals(self.intervals.iter().chain(other.intervals.iter()).copied())
    }

    pub fn complement(&self) -> Self {
        let starts =
            std::iter::once(Some(Value::MIN)).chain(self.intervals.iter().map(|(_, high)| high.checked_add(1)));
        let ends = self.intervals.iter().map(|(low, _)| low.checked_sub(1)).chain([Some(Value::MAX)]);
        Self::from_intervals(starts.zip(ends).filter_map(|(start, end)| start.zip(end)))
    }

    pub fn intersection(&self, other: &Self) -> Self {
        self.complement().union(&other.complement()).complement()
    }
}

/// XCSP's notation: `1 2 5..9`.
impl fmt::Display for Domain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, &(low, high)) in self.intervals.iter().enumerate() {
            let gap = if position == 0 { "" } else { " " };
            match high.abs_diff(low) {
                0 => write!(out, "{gap}{low}")?,
                1 => write!(out, "{gap}{low} {high}")?,
                _ => write!(out, "{gap}{low}..{high}")?,
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_are_sorted_and_merged() {
        let domain = Domain::from_intervals([(7, 9), (4, 4), (1, 2), (8, 12), (5, 3), (13, 13)]);
        assert_eq!(domain.to_string(), "1 2 4 7..13");
        assert_eq!((domain.size(), domain.nth(3), domain.nth(10)), (10, Some(7), None));
        assert!(domain.contains(4) && !domain.contains(5));
    }

    #[test]
    fn set_operations_keep_wide_ranges_as_intervals() {
        let wide = Domain::range(0, 2_000_000_000).intersection(&Domain::from_values([-1, 5]).complement());
        assert_eq!(wide.intervals(), [(0, 4), (6, 2_000_000_000)]);
    }
}
