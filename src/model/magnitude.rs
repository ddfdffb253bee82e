//! Bounds on the values of expressions. They tell, before any solver runs, whether arithmetic could overflow.

use std::iter::once;

use super::{Aggregate, WeightedSum};
use super::{Constraint, Cost, Expression, List, Model, Objective, ObjectiveForm, Operator, Value, VariableId};

/// No constant and no value of a term is larger in absolute value. Two of them add up within 64 bits.
pub const MAX_MAGNITUDE: Value = (1 << 62) - 1;

type Bounds = (Value, Value);

/// Whether checking or propagating a constraint could pass [`MAX_MAGNITUDE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overflow {
    /// It does no arithmetic.
    Never,
    NotOverTheseDomains,
    /// A step could, but big integers decide the constraint. It has no propagator of its own.
    Wide,
    /// The readers refuse it.
    Possible,
}

/// Bounds on terms and constraints, given those of the variables.
#[derive(Clone, Copy)]
pub struct Magnitudes<'a> {
    bounds_of: &'a dyn Fn(VariableId) -> Bounds,
    /// Only the value of a term must be within the limit, and not each of its steps.
    allows_wide_steps: bool,
}

impl Operator {
    /// Bounds on the result, given bounds on the operands; `None` if it could pass [`MAX_MAGNITUDE`].
    pub fn bounds(self, operands: &[Bounds]) -> Option<Bounds> {
        use Operator::*;
        let (&first, rest) = operands.split_first()?;
        let (low, high) = first;
        let second = rest.first().copied().unwrap_or(first);
        let difference = || within_limit(low.checked_sub(second.1)?, high.checked_sub(second.0)?);
        match self {
            Neg => Some((-high, -low)),
            Abs => Some(absolute(first)),
            Add => {
                // Bounding the magnitudes keeps every partial sum in range, in any order.
                total(operands.iter().map(|&bounds| Some(magnitude(bounds))))?;
                Some(rest.iter().fold(first, |sum, bounds| (sum.0 + bounds.0, sum.1 + bounds.1)))
            }
            Sub => difference(),
            Dist => difference().map(absolute),
            Mul => rest.iter().try_fold(first, |left, &right| product(left, right)),
            Sqr => product(absolute(first), absolute(first)),
            Div if second.0 >= 0 => Some((low.min(0), high.max(0))),
            Div => Some((-magnitude(first), magnitude(first))),
            Mod => {
                let largest = (magnitude(second) - 1).max(0);
                Some((low.clamp(-largest, 0), high.clamp(0, largest)))
            }
            Pow => {
                let largest = Pow.apply(&[magnitude(first).max(1), second.1.max(0)])?;
                within_limit(if low < 0 { -largest } else { 0 }, largest)
            }
            Min => Some(rest.iter().fold(first, |a, b| (a.0.min(b.0), a.1.min(b.1)))),
            Max => Some(rest.iter().fold(first, |a, b| (a.0.max(b.0), a.1.max(b.1)))),
            If => rest.iter().copied().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
            Compare(_) | In | NotIn | Not | And | Or | Xor | Iff | Imp => Some((0, 1)),
        }
    }
}

impl Model {
    /// Bounds on an expression over the declared domains; `None` if any part could pass [`MAX_MAGNITUDE`].
    pub fn bounds(&self, expression: &Expression) -> Option<Bounds> {
        Magnitudes::new(&|variable| self.declared_bounds(variable)).bounds(expression)
    }

    pub fn overflow(&self, constraint: &Constraint) -> Overflow {
        Magnitudes::new(&|variable| self.declared_bounds(variable)).overflow(constraint)
    }

    /// The readers refuse such a constraint.
    pub fn may_overflow(&self, constraint: &Constraint) -> bool {
        self.overflow(constraint) == Overflow::Possible
    }

    /// Whether any step of it could pass [`MAX_MAGNITUDE`]. The readers refuse such an objective.
    pub fn objective_may_overflow(&self, objective: &Objective) -> bool {
        let bounds_of = |variable| self.declared_bounds(variable);
        let magnitudes = Magnitudes::new(&bounds_of);
        match &objective.form {
            ObjectiveForm::Expression(expression) => self.bounds(expression).is_none(),
            ObjectiveForm::List { aggregate, list, coefficients } => {
                let mut terms = magnitudes.weighted_magnitudes(list, coefficients);
                match aggregate {
                    Aggregate::Sum | Aggregate::Lex => total(terms).is_none(),
                    Aggregate::Product => terms.try_fold((1, 1), |all, term| product(all, (0, term?))).is_none(),
                    _ => terms.any(|term| term.is_none()),
                }
            }
            ObjectiveForm::NValuesExcept { list, .. } => list.iter().any(|term| self.bounds(term).is_none()),
            ObjectiveForm::TotalCost { initial, costs, .. } => {
                total(costs.iter().map(|cost| magnitudes.cost_magnitude(cost)).chain([initial.checked_abs()])).is_none()
            }
        }
    }

    /// The coefficients of an [`Aggregate::Lex`] objective; `None` if they pass [`MAX_MAGNITUDE`].
    pub fn lexicographic_weights(&self, list: &[Expression]) -> Option<List> {
        let mut weights = vec![1];
        for item in list.iter().skip(1).rev() {
            let (low, high) = self.bounds(item)?;
            weights.push(product((0, high - low + 1), (0, *weights.last()?))?.1);
        }
        Some(weights.into_iter().rev().map(Expression::Constant).collect())
    }

    pub(super) fn declared_bounds(&self, variable: VariableId) -> Bounds {
        self.variable(variable).domain.bounds().unwrap_or((0, 0))
    }
}

impl<'a> Magnitudes<'a> {
    pub fn new(bounds_of: &'a dyn Fn(VariableId) -> Bounds) -> Self {
        Self { bounds_of, allows_wide_steps: false }
    }

    pub fn overflow(&self, constraint: &Constraint) -> Overflow {
        let parts = constraint.operands();
        if let Some(worst) = parts.into_iter().map(|part| self.overflow(part)).max() {
            return worst;
        }
        let overflow = self.overflow_of_terms(constraint);
        if overflow != Overflow::Possible {
            return overflow;
        }
        let wide = Self { allows_wide_steps: true, ..*self };
        let is_decidable = match constraint {
            Constraint::Intension(predicate) => wide.bounds(&predicate.expanded()).is_some(),
            Constraint::Sum(sum) => wide.bounds(&sum.as_expression()).is_some(),
            Constraint::Soft(_) => false,
            _ => wide.overflow_of_terms(constraint) != Overflow::Possible,
        };
        if is_decidable { Overflow::Wide } else { Overflow::Possible }
    }

    pub fn bounds(&self, term: &Expression) -> Option<Bounds> {
        if !self.allows_wide_steps {
            return self.bounds_with(term, &[]);
        }
        let interval = term.is_decidable(self.bounds_of).then(|| term.interval(self.bounds_of))?;
        within_limit(interval.low.try_into().ok()?, interval.high.try_into().ok()?)
    }

    fn bounds_with(&self, expression: &Expression, arguments: &[Expression]) -> Option<Bounds> {
        let (low, high) = match expression {
            Expression::Constant(value) => (*value, *value),
            Expression::Variable(variable) => (self.bounds_of)(*variable),
            Expression::Parameter(position) => self.bounds(arguments.get(*position as usize)?)?,
            Expression::Call(operator, operands) => {
                let bounds = |operand| self.bounds_with(operand, arguments);
                match &**operands {
                    [a, b] => operator.bounds(&[bounds(a)?, bounds(b)?])?,
                    other => operator.bounds(&other.iter().map(bounds).collect::<Option<Vec<_>>>()?)?,
                }
            }
        };
        within_limit(low, high)
    }

    fn overflow_of_terms(&self, constraint: &Constraint) -> Overflow {
        let sum = |sum: &WeightedSum| {
            let operand = sum.condition.operand().map(|operand| self.bounds(operand).map(magnitude));
            total(self.weighted_magnitudes(&sum.list, &sum.coefficients).chain(operand))
        };
        let largest = match constraint {
            Constraint::Intension(predicate) => self.bounds_with(&predicate.body, &predicate.arguments).map(magnitude),
            Constraint::Soft(cost) => self.cost_magnitude(cost),
            Constraint::Sum(weighted) => sum(weighted),
            Constraint::Knapsack { weight, profit } => sum(weight).and(sum(profit)),
            // Columns of data are long, and are checked again at each edit of their template.
            Constraint::Element { list, index, condition, .. }
                if list.items.iter().all(is_number_within_limit)
                    && index.iter().chain(condition.operand()).all(|term| matches!(term, Expression::Variable(_))) =>
            {
                return Overflow::Never;
            }
            _ => {
                let (mut terms, mut has_call) = (Some(0), false);
                constraint.for_each_term(&mut |term| {
                    let bounds = if let Expression::Constant(value) = *term {
                        within_limit(value, value)
                    } else {
                        has_call |= matches!(term, Expression::Call(..));
                        self.bounds(term)
                    };
                    terms = terms.zip(bounds).map(|(all, bounds): (Value, _)| all.saturating_add(magnitude(bounds)));
                });
                match constraint {
                    Constraint::Flow { cost: Some(cost), .. } => total(once(terms)).and(sum(cost)),
                    Constraint::BinPacking { sizes, .. } => total(sizes.iter().map(|s| s.checked_abs()).chain([terms])),
                    _ if adds_its_terms(constraint) => total(once(terms)),
                    _ if terms.is_some() && !has_call => return Overflow::Never,
                    _ => terms,
                }
            }
        };
        largest.map_or(Overflow::Possible, |_| Overflow::NotOverTheseDomains)
    }

    fn weighted_magnitudes(
        &self,
        list: &[Expression],
        coefficients: &[Expression],
    ) -> impl Iterator<Item = Option<Value>> {
        list.iter().enumerate().map(move |(position, term)| {
            let coefficient = coefficients.get(position).map_or(Some((1, 1)), |c| self.bounds(c))?;
            product(self.bounds(term)?, coefficient).map(magnitude)
        })
    }

    fn cost_magnitude(&self, cost: &Cost) -> Option<Value> {
        match cost {
            Cost::Table { table, .. } => {
                let mut costs = table.costs.iter().chain([&table.default]).flatten();
                costs.try_fold(0, |largest, &cost| Some(magnitude(within_limit(cost, cost)?).max(largest)))
            }
            Cost::Function(function) => self.bounds_with(&function.body, &function.arguments).map(magnitude),
        }
    }
}

/// Whether checking it takes sums of its terms, which may overflow though no term does.
fn adds_its_terms(constraint: &Constraint) -> bool {
    use Constraint::*;
    match constraint {
        Intension(_)
        | Ordered { .. }
        | Sum(_)
        | NoOverlap { .. }
        | Cumulative { .. }
        | BinPacking { .. }
        | Knapsack { .. }
        | Flow { .. }
        | Soft(_) => true,
        Extension { .. }
        | Member { .. }
        | Regular { .. }
        | AllDifferent { .. }
        | AllDifferentLists { .. }
        | AllDifferentMatrix { .. }
        | AllEqual { .. }
        | AllEqualLists { .. }
        | Lex { .. }
        | LexMatrix { .. }
        | Precedence { .. }
        | Count { .. }
        | NValues { .. }
        | NValuesLists { .. }
        | Cardinality { .. }
        | Extremum { .. }
        | ExtremumIndex { .. }
        | Element { .. }
        | ElementMatrix { .. }
        | Channel { .. }
        | ChannelValue { .. }
        | Stretch { .. }
        | Circuit { .. }
        | Clause { .. }
        | Instantiation { .. }
        | And(_)
        | Or(_)
        | Xor(_)
        | Iff(_)
        | Not(_)
        | IfThenElse { .. }
        | Unread { .. } => false,
    }
}

fn within_limit(low: Value, high: Value) -> Option<Bounds> {
    (low >= -MAX_MAGNITUDE && high <= MAX_MAGNITUDE).then_some((low, high))
}

fn is_number_within_limit(term: &Expression) -> bool {
    matches!(*term, Expression::Constant(value) if within_limit(value, value).is_some())
}

fn magnitude((low, high): Bounds) -> Value {
    low.abs().max(high.abs())
}

fn absolute(bounds: Bounds) -> Bounds {
    (bounds.0.max(-bounds.1).max(0), magnitude(bounds))
}

fn product(a: Bounds, b: Bounds) -> Option<Bounds> {
    let corners = [a.0.checked_mul(b.0)?, a.0.checked_mul(b.1)?, a.1.checked_mul(b.0)?, a.1.checked_mul(b.1)?];
    within_limit(corners.into_iter().min()?, corners.into_iter().max()?)
}

fn total(mut magnitudes: impl Iterator<Item = Option<Value>>) -> Option<Value> {
    magnitudes.try_fold(0, |sum: Value, next| sum.checked_add(next?).filter(|&sum| sum <= MAX_MAGNITUDE))
}
