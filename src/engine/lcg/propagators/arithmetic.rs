//! Products, quotients, remainders and powers, on bounds.

use super::{Integer, Propagated, Propagator, Trail, View, both_bounds, both_sides, lower_bound};
use crate::engine::propagators::{image, shaved};
use crate::model::{Operator, Value};

/// Of factors that are never negative, so that each bound has two others for its reason.
#[derive(Clone)]
pub struct Product {
    pub factors: [Integer; 2],
    pub result: Integer,
}

/// Any operator. A bound has all the others for its reason.
#[derive(Clone)]
pub struct Arithmetic {
    pub operator: Operator,
    pub operands: [Integer; 2],
    pub result: Integer,
}

impl Propagator for Product {
    fn triggers(&self) -> Vec<View> {
        both_sides(self.factors.into_iter().chain([self.result]))
    }

    fn attached_to(&self, _: &mut Trail) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        let Self { factors: [a, b], result } = *self;
        trail.spend(30);
        let least = result.at_least(trail.min(a).saturating_mul(trail.min(b)));
        trail.imply(least, &[lower_bound(trail, a), lower_bound(trail, b)])?;
        let most = result.at_most(trail.max(a).saturating_mul(trail.max(b)));
        trail.imply(most, &[lower_bound(trail, -a), lower_bound(trail, -b)])?;
        let (low, high) = (trail.min(result), trail.max(result));
        if a == b {
            trail.imply(a.at_most(high.isqrt()), &[result.at_most(high)])?;
            return trail.imply(a.at_least(if low > 0 { (low - 1).isqrt() + 1 } else { 0 }), &[result.at_least(low)]);
        }
        for (factor, other) in [(a, b), (b, a)] {
            let (least, most) = (trail.min(other), trail.max(other));
            if trail.max(factor).saturating_mul(least) > high {
                let bound = high / least;
                let reasons = [result.at_most((bound + 1).saturating_mul(least) - 1), other.at_least(least)];
                trail.imply(factor.at_most(bound), &reasons)?;
            }
            if most > 0 && trail.min(factor).saturating_mul(most) < low {
                let bound = num_integer::div_ceil(low, most);
                trail.imply(factor.at_least(bound), &[result.at_least((bound - 1) * most + 1), other.at_most(most)])?;
            }
        }
        Ok(())
    }
}

impl Propagator for Arithmetic {
    fn triggers(&self) -> Vec<View> {
        both_sides(self.operands.into_iter().chain([self.result]))
    }

    fn attached_to(&self, _: &mut Trail) -> Box<dyn Propagator> {
        Box::new(self.clone())
    }

    fn propagate(&mut self, trail: &mut Trail) -> Propagated {
        trail.spend(100);
        let ranges = self.operands.map(|operand| (trail.min(operand), trail.max(operand)));
        let mut reasons = self.operands.map(|operand| both_bounds(trail, operand)).concat();
        let (low, high) = image(self.operator, &ranges);
        trail.imply(self.result.at_least(low), &reasons)?;
        trail.imply(self.result.at_most(high), &reasons)?;
        let wanted = (trail.min(self.result), trail.max(self.result));
        if wanted == (low, high) {
            return Ok(());
        }
        reasons.extend(both_bounds(trail, self.result));
        for (position, operand) in self.operands.into_iter().enumerate() {
            let misses = |range: (Value, Value)| {
                let mut ranges = ranges;
                ranges[position] = range;
                let (low, high) = image(self.operator, &ranges);
                high < wanted.0 || low > wanted.1
            };
            let (min, max) = ranges[position];
            let from_below = shaved(max - min, |count| misses((min, min + count - 1)));
            let from_above = shaved(max - min, |count| misses((max - count + 1, max)));
            trail.imply(operand.at_least(min + from_below), &reasons)?;
            trail.imply(operand.at_most(max - from_above), &reasons)?;
        }
        Ok(())
    }
}
