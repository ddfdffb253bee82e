//! Bounds on an expression of any magnitude. They are rounded outward, so they never overflow and never err.

use super::{Expression, Operator, Relation, Value, VariableId};

/// Stands for itself and for everything beyond it. Two of them add up within 128 bits.
const FAR: i128 = 1 << 125;

/// Holds each value that the expression takes where it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub low: i128,
    pub high: i128,
}

impl Expression {
    /// It has no parameter.
    pub fn interval(&self, bounds_of: &dyn Fn(VariableId) -> (Value, Value)) -> Interval {
        match self {
            Self::Constant(value) => Interval::point((*value).into()),
            Self::Variable(variable) => {
                let (low, high) = bounds_of(*variable);
                Interval::new(low.into(), high.into())
            }
            Self::Parameter(_) => Interval::new(-FAR, FAR),
            Self::Call(operator, operands) => {
                let operands: Vec<_> = operands.iter().map(|operand| operand.interval(bounds_of)).collect();
                image(*operator, &operands)
            }
        }
    }
}

fn image(operator: Operator, operands: &[Interval]) -> Interval {
    use Operator::*;
    let (first, rest) = (operands[0], &operands[1..]);
    let folded = |combine: fn(Interval, Interval) -> Interval| rest.iter().copied().fold(first, combine);
    let truths = operands.iter().map(|operand| operand.truth());
    let is_among = || Or.decide(rest.iter().map(|&item| first.compared(Relation::Equal, item)));
    match operator {
        Neg => first.negated(),
        Abs => first.absolute(),
        Add => folded(Interval::plus),
        Sub => first.plus(rest[0].negated()),
        Dist => first.plus(rest[0].negated()).absolute(),
        Mul => folded(Interval::times),
        Sqr => first.absolute().times(first.absolute()),
        Div => first.divided_by(rest[0]),
        Mod => first.remainder(rest[0]),
        Pow => first.power(rest[0]),
        Min => folded(|a, b| Interval::new(a.low.min(b.low), a.high.min(b.high))),
        Max => folded(|a, b| Interval::new(a.low.max(b.low), a.high.max(b.high))),
        If => match first.truth() {
            Some(true) => rest[0],
            Some(false) => rest[1],
            None => Interval::new(rest[0].low.min(rest[1].low), rest[0].high.max(rest[1].high)),
        },
        Compare(Relation::NotEqual) if operands.len() > 2 => Interval::of_truth(None),
        Compare(relation) => {
            Interval::of_truth(And.decide(operands.windows(2).map(|pair| pair[0].compared(relation, pair[1]))))
        }
        In => Interval::of_truth(is_among()),
        NotIn => Interval::of_truth(is_among().map(|is_in| !is_in)),
        And | Or | Imp => Interval::of_truth(operator.decide(truths)),
        Not | Xor | Iff => {
            let known: Option<Vec<_>> = truths.map(|truth| truth.map(Value::from)).collect();
            Interval::of_truth(known.and_then(|known| operator.apply(&known)).map(|value| value != 0))
        }
    }
}

impl Interval {
    /// `None` while it holds both 0 and another value.
    pub fn truth(self) -> Option<bool> {
        self.compared(Relation::NotEqual, Self::point(0))
    }

    fn new(low: i128, high: i128) -> Self {
        Self { low: low.clamp(-FAR, FAR), high: high.clamp(-FAR, FAR) }
    }

    fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    fn of_truth(truth: Option<bool>) -> Self {
        truth.map_or(Self::new(0, 1), |truth| Self::point(truth.into()))
    }

    fn around(values: [i128; 4]) -> Self {
        Self::new(values.into_iter().fold(FAR, i128::min), values.into_iter().fold(-FAR, i128::max))
    }

    fn is_finite(self) -> bool {
        -FAR < self.low && self.high < FAR
    }

    fn is_exact(self) -> bool {
        self.low == self.high && self.is_finite()
    }

    fn compared(self, relation: Relation, other: Self) -> Option<bool> {
        let Self { low, high } = self.plus(other.negated());
        let may_be_either = low < 0 && 0 < high;
        let at_low = relation.holds(low, 0);
        (!may_be_either && at_low == relation.holds(high, 0)).then_some(at_low)
    }

    fn negated(self) -> Self {
        Self::new(-self.high, -self.low)
    }

    fn absolute(self) -> Self {
        Self::new(self.low.max(-self.high).max(0), self.high.max(-self.low))
    }

    fn plus(self, other: Self) -> Self {
        let low = if self.low.min(other.low) == -FAR { -FAR } else { self.low + other.low };
        let high = if self.high.max(other.high) == FAR { FAR } else { self.high + other.high };
        Self::new(low, high)
    }

    /// A product that saturates lies beyond [`FAR`] with the right sign, which is all that is kept of it.
    fn times(self, other: Self) -> Self {
        let corners = [(self.low, other.low), (self.low, other.high), (self.high, other.low), (self.high, other.high)];
        Self::around(corners.map(|(a, b)| a.saturating_mul(b)))
    }

    fn divided_by(self, divisor: Self) -> Self {
        let Self { low, high } = self;
        if self.is_finite() && divisor.truth() == Some(true) {
            return Self::around([low / divisor.low, low / divisor.high, high / divisor.low, high / divisor.high]);
        }
        if low >= 0 && divisor.low >= 0 {
            let least = if divisor.high == FAR { 0 } else { low / divisor.high.max(1) };
            return Self::new(least, high);
        }
        Self::new(-self.absolute().high, self.absolute().high)
    }

    fn remainder(self, divisor: Self) -> Self {
        if self.is_exact() && divisor.is_exact() && divisor.low != 0 {
            return Self::point(self.low % divisor.low);
        }
        let largest = if divisor.is_finite() { (divisor.absolute().high - 1).max(0) } else { FAR };
        Self::new(self.low.clamp(-largest, 0), self.high.clamp(0, largest))
    }

    fn power(self, exponent: Self) -> Self {
        // From 128 on, every base but 0 and 1 gives more than `FAR`.
        let raised = |base: i128, exponent: i128| base.saturating_pow(exponent.clamp(0, 128) as u32);
        let base = self.absolute();
        let least = if exponent.low < 0 || base.low == 0 { 0 } else { raised(base.low, exponent.low) };
        let magnitude = Self::new(least, raised(base.high.max(1), exponent.high));
        let is_odd = exponent.is_exact().then_some(exponent.low % 2 != 0);
        match is_odd {
            _ if self.low >= 0 => magnitude,
            Some(false) => magnitude,
            Some(true) if self.high <= 0 => magnitude.negated(),
            _ => Self::new(-magnitude.high, magnitude.high),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::model::random::{Generator, seeds};
    use crate::model::{Expression, VariableId};

    #[test]
    fn an_interval_holds_every_value_of_its_expression() {
        for seed in seeds(3000) {
            let mut generator = Generator::new(seed, 3);
            let expression: Expression = if seed % 2 == 0 { generator.expression(2) } else { generator.wide_test() };
            let values = generator.assignment();
            let declared = |id: VariableId| generator.model.variable(id).domain.bounds().unwrap();
            if !expression.is_decidable(&declared) {
                continue;
            }
            let Some(value) = expression.evaluate(&values) else {
                continue;
            };
            let fixed = |id: VariableId| (values[id.index()], values[id.index()]);
            for interval in [expression.interval(&declared), expression.interval(&fixed)] {
                assert!((interval.low..=interval.high).contains(&value.into()), "{expression:?} at {values:?}");
            }
        }
    }
}
