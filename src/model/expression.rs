//! Integer expressions and their values.

use std::sync::Arc;

use itertools::Itertools;

use super::{Relation, Value, VariableId};

/// The readers bound its depth, so walks over it may recurse.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Constant(Value),
    Variable(VariableId),
    /// Occurs only in the body of a [`Predicate`].
    Parameter(u32),
    /// The number of operands is within [`Operator::arity`].
    Call(Operator, Box<[Expression]>),
}

/// Booleans are 0 and 1, and a logical operator takes any other value as true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Neg,
    Abs,
    Add,
    Sub,
    Mul,
    /// Truncates toward zero, as does `Mod`.
    Div,
    Mod,
    Sqr,
    Pow,
    Min,
    Max,
    Dist,
    /// Holds between each operand and the next, except that `ne` holds between every two.
    Compare(Relation),
    /// `in(x,set(a,b))` has the operands `x`, `a` and `b`.
    In,
    NotIn,
    Not,
    And,
    Or,
    /// An odd number of operands are true.
    Xor,
    /// All operands are true, or none is.
    Iff,
    Imp,
    If,
}

/// An expression whose body is stored once for all the constraints of a group.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Predicate {
    pub body: Arc<Expression>,
    /// What each [`Expression::Parameter`] stands for.
    pub arguments: Vec<Expression>,
}

/// Up to so many, comparing all pairs is quicker than hashing.
const FEW_OPERANDS: usize = 32;

const OPERATOR_NAMES: [(Operator, &str); 27] = [
    (Operator::Neg, "neg"),
    (Operator::Abs, "abs"),
    (Operator::Add, "add"),
    (Operator::Sub, "sub"),
    (Operator::Mul, "mul"),
    (Operator::Div, "div"),
    (Operator::Mod, "mod"),
    (Operator::Sqr, "sqr"),
    (Operator::Pow, "pow"),
    (Operator::Min, "min"),
    (Operator::Max, "max"),
    (Operator::Dist, "dist"),
    (Operator::Compare(Relation::Less), "lt"),
    (Operator::Compare(Relation::LessOrEqual), "le"),
    (Operator::Compare(Relation::Greater), "gt"),
    (Operator::Compare(Relation::GreaterOrEqual), "ge"),
    (Operator::Compare(Relation::Equal), "eq"),
    (Operator::Compare(Relation::NotEqual), "ne"),
    (Operator::In, "in"),
    (Operator::NotIn, "notin"),
    (Operator::Not, "not"),
    (Operator::And, "and"),
    (Operator::Or, "or"),
    (Operator::Xor, "xor"),
    (Operator::Iff, "iff"),
    (Operator::Imp, "imp"),
    (Operator::If, "if"),
];

impl Operator {
    pub fn all() -> impl Iterator<Item = Self> {
        OPERATOR_NAMES.into_iter().map(|(operator, _)| operator)
    }

    pub fn name(self) -> &'static str {
        OPERATOR_NAMES.iter().find(|(operator, _)| *operator == self).map_or("", |(_, name)| name)
    }

    pub fn from_name(name: &str) -> Option<Self> {
        OPERATOR_NAMES.iter().find(|(_, known)| *known == name).map(|(operator, _)| *operator)
    }

    /// How many operands it takes.
    pub fn arity(self) -> std::ops::RangeInclusive<usize> {
        use Operator::*;
        match self {
            Neg | Abs | Sqr | Not => 1..=1,
            Sub | Div | Mod | Pow | Dist | Imp => 2..=2,
            If => 3..=3,
            Compare(_) | Iff => 2..=usize::MAX,
            Add | Mul | Min | Max | And | Or | Xor | In | NotIn => 1..=usize::MAX,
        }
    }

    /// Whether its result is always 0 or 1.
    pub fn is_boolean(self) -> bool {
        use Operator::*;
        matches!(self, Compare(_) | In | NotIn | Not | And | Or | Xor | Iff | Imp)
    }

    /// For `and`, `or` and `imp`, which one operand may decide even where another has no value.
    pub(super) fn decide(self, operands: impl IntoIterator<Item = Option<bool>>) -> Option<bool> {
        let deciding = self != Self::And;
        let mut otherwise = Some(!deciding);
        for (position, operand) in operands.into_iter().enumerate() {
            let is_premise = self == Self::Imp && position == 0;
            match operand {
                Some(truth) if (truth != is_premise) == deciding => return Some(deciding),
                Some(_) => {}
                None => otherwise = None,
            }
        }
        otherwise
    }

    /// `None` on a division by zero, or an overflow.
    pub fn apply(self, operands: &[Value]) -> Option<Value> {
        use Operator::*;
        let (&first, rest) = operands.split_first()?;
        let second = rest.first().copied();
        let true_count = || operands.iter().filter(|&&operand| operand != 0).count();
        Some(match self {
            Neg => first.checked_neg()?,
            Abs => first.checked_abs()?,
            Add => rest.iter().try_fold(first, |sum, &operand| sum.checked_add(operand))?,
            Sub => first.checked_sub(second?)?,
            Mul => rest.iter().try_fold(first, |product, &operand| product.checked_mul(operand))?,
            Div => first.checked_div(second?)?,
            Mod => first.checked_rem(second?)?,
            Sqr => first.checked_mul(first)?,
            Pow => power(first, second?)?,
            Min => *operands.iter().min()?,
            Max => *operands.iter().max()?,
            Dist => first.checked_sub(second?)?.checked_abs()?,
            Compare(Relation::NotEqual) if operands.len() > FEW_OPERANDS => operands.iter().all_unique().into(),
            Compare(Relation::NotEqual) => (1..operands.len()).all(|i| !operands[..i].contains(&operands[i])).into(),
            Compare(relation) => operands.windows(2).all(|pair| relation.holds(pair[0], pair[1])).into(),
            In => rest.contains(&first).into(),
            NotIn => (!rest.contains(&first)).into(),
            Not => (first == 0).into(),
            And => (true_count() == operands.len()).into(),
            Or => (true_count() > 0).into(),
            Xor => (true_count() % 2 == 1).into(),
            Iff => (true_count() % operands.len() == 0).into(),
            Imp => (first == 0 || second? != 0).into(),
            If => *operands.get(if first != 0 { 1 } else { 2 })?,
        })
    }
}

/// A negative exponent divides, and so truncates toward zero.
fn power(base: Value, exponent: Value) -> Option<Value> {
    match base {
        0 if exponent < 0 => None,
        0 => Some((exponent == 0).into()),
        1 | -1 => Some(if exponent % 2 == 0 { 1 } else { base }),
        _ if exponent < 0 => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}

impl Expression {
    pub fn call(operator: Operator, operands: impl IntoIterator<Item = Self>) -> Self {
        Self::Call(operator, operands.into_iter().collect())
    }

    pub fn compare(left: Self, relation: Relation, right: Self) -> Self {
        Self::call(Operator::Compare(relation), [left, right])
    }

    /// The value when variable `i` has `values[i]`. A division by zero has none, and neither has what needs it:
    /// only `and`, `or`, `imp` and `if` can be decided without an operand.
    pub fn evaluate(&self, values: &[Value]) -> Option<Value> {
        self.evaluate_with(&[], values)
    }

    fn evaluate_with(&self, arguments: &[Self], values: &[Value]) -> Option<Value> {
        self.evaluate_in_64_bits(arguments, values).or_else(|| self.evaluate_wide(arguments, values))
    }

    /// `None` also where it needs a value that overflows.
    fn evaluate_in_64_bits(&self, arguments: &[Self], values: &[Value]) -> Option<Value> {
        let (operator, operands) = match self {
            Self::Constant(value) => return Some(*value),
            Self::Variable(variable) => return Some(values[variable.index()]),
            Self::Parameter(position) => return arguments.get(*position as usize)?.evaluate_in_64_bits(&[], values),
            Self::Call(operator, operands) => (*operator, &**operands),
        };
        let value = |operand: &Self| operand.evaluate_in_64_bits(arguments, values);
        let truth = |operand: &Self| value(operand).map(|value| value != 0);
        match (operator, operands) {
            (Operator::And | Operator::Or | Operator::Imp, _) => {
                operator.decide(operands.iter().map(truth)).map(Value::from)
            }
            (Operator::If, [test, then, otherwise]) => value(if truth(test)? { then } else { otherwise }),
            (_, [a]) => operator.apply(&[value(a)?]),
            (_, [a, b]) => operator.apply(&[value(a)?, value(b)?]),
            (_, [a, b, c]) => operator.apply(&[value(a)?, value(b)?, value(c)?]),
            (_, many) => operator.apply(&many.iter().map(value).collect::<Option<Vec<_>>>()?),
        }
    }

    /// False only if it has a value whatever the variables take.
    pub fn may_be_undefined(&self) -> bool {
        let Self::Call(operator, operands) = self else { return false };
        let is_partial = matches!(operator, Operator::Div | Operator::Mod | Operator::Pow);
        let has_safe_right = matches!(operands.last(), Some(Self::Constant(1..)));
        (is_partial && !has_safe_right) || operands.iter().any(Self::may_be_undefined)
    }

    /// A copy with each constant, variable and parameter replaced.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Call(operator, operands) => Self::call(*operator, operands.iter().map(|o| o.map_leaves(replace))),
            leaf => replace(leaf),
        }
    }

    pub fn for_each_variable(&self, visit: &mut impl FnMut(VariableId)) {
        match self {
            Self::Variable(variable) => visit(*variable),
            Self::Call(_, operands) => {
                for operand in operands {
                    operand.for_each_variable(visit);
                }
            }
            Self::Constant(_) | Self::Parameter(_) => {}
        }
    }
}

impl From<Value> for Expression {
    fn from(value: Value) -> Self {
        Self::Constant(value)
    }
}

impl From<VariableId> for Expression {
    fn from(variable: VariableId) -> Self {
        Self::Variable(variable)
    }
}

impl Predicate {
    pub fn evaluate(&self, values: &[Value]) -> Option<Value> {
        self.body.evaluate_with(&self.arguments, values)
    }

    /// The body with the arguments in place of its parameters.
    pub fn expanded(&self) -> Expression {
        self.body.map_leaves(&mut |leaf| match leaf {
            Expression::Parameter(position) => self.arguments[*position as usize].clone(),
            other => other.clone(),
        })
    }
}

impl From<Expression> for Predicate {
    fn from(body: Expression) -> Self {
        Self { body: Arc::new(body), arguments: Vec::new() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn division_truncates_toward_zero_and_is_undefined_by_zero() {
        assert_eq!(Operator::Div.apply(&[-7, 2]), Some(-3));
        assert_eq!(Operator::Mod.apply(&[-7, 2]), Some(-1));
        assert_eq!(Operator::Mod.apply(&[7, 0]), None);
        assert_eq!(Operator::Pow.apply(&[0, -1]), None);
        assert_eq!(Operator::Pow.apply(&[-1, -3]), Some(-1));
    }

    #[test]
    fn a_division_by_zero_matters_only_where_its_value_is_needed() {
        use Operator::*;
        let value = |operator, operands: &[Option<Value>]| {
            let undefined = Expression::call(Div, [1.into(), 0.into()]);
            let operands = operands.iter().map(|operand| operand.map_or(undefined.clone(), Expression::from));
            Expression::call(operator, operands).evaluate(&[])
        };
        assert_eq!([value(Or, &[None, Some(1)]), value(Or, &[Some(0), None])], [Some(1), None]);
        assert_eq!([value(And, &[None, Some(0)]), value(And, &[Some(1), None])], [Some(0), None]);
        assert_eq!([value(Imp, &[Some(0), None]), value(Imp, &[Some(1), None])], [Some(1), None]);
        assert_eq!([value(Imp, &[None, Some(1)]), value(Imp, &[None, Some(0)])], [Some(1), None]);
        assert_eq!([value(If, &[Some(0), None, Some(7)]), value(If, &[None, Some(7), Some(7)])], [Some(7), None]);
        assert_eq!([value(Not, &[None]), value(Mul, &[Some(0), None])], [None, None]);
    }

    #[test]
    fn an_overflow_has_no_value() {
        assert_eq!(Operator::Mul.apply(&[1 << 40, 1 << 40]), None);
    }
}
