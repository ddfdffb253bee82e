//! `always-true` and `always-false`. They are decided where that is cheap, and never guessed.

use rustc_hash::FxHashSet;

use super::is_shown;
use super::removal::with_deletion;
use crate::model::{
    Condition, Constraint, Domain, Expression, Model, Operator, Polarity, Relation, Value, VariableId, WeightedSum,
};
use crate::reader::Reading;
use crate::text::{Code, Diagnostic};

/// Of one constraint; a larger one is left alone.
const MOST_TUPLES: u64 = 256;
/// Over the whole instance, so that the lint stays a small part of reading.
const MOST_EVALUATIONS: usize = 50_000;

pub fn check(reading: &Reading, warnings: &mut Vec<Diagnostic>) {
    let model = &reading.model;
    if model.variables.iter().any(|variable| variable.domain.is_empty()) {
        return;
    }
    let mut judge = Judge { model, values: vec![0; model.variables.len()], evaluations: 0 };
    let before = warnings.len();
    let verdicts: Vec<_> = model.constraints.iter().map(|constraint| judge.verdict(constraint)).collect();
    // A loop of a pycsp3 model often has a turn that asks for nothing, such as a precedence after the start.
    let mut useful_expressions = FxHashSet::default();
    if reading.origins.is_some() && verdicts.contains(&Some(true)) {
        let useful = model.constraint_ids().filter(|id| verdicts[id.index()] != Some(true));
        useful_expressions.extend(useful.filter_map(|id| reading.expression_of(id)));
    }
    for id in model.constraint_ids() {
        let Some(holds) = verdicts[id.index()] else { continue };
        if holds && reading.expression_of(id).is_some_and(|expression| useful_expressions.contains(&expression)) {
            continue;
        }
        let (element, span) = (reading.constraint_element(id), reading.constraint_mark(id));
        if !holds {
            warnings.push(Diagnostic::new(
                Code::AlwaysFalse,
                span,
                "No values in the domains satisfy this, so there is no solution",
            ));
        } else if element.name() != "slide" {
            let warning = Diagnostic::new(
                Code::AlwaysTrue,
                span,
                "All values in the domains satisfy this, so it forbids nothing",
            );
            warnings.push(if is_shown(warnings.len() - before) {
                with_deletion(warning, "Remove the constraint", reading, element)
            } else {
                warning
            });
        }
    }
}

struct Judge<'a> {
    model: &'a Model,
    values: Vec<Value>,
    evaluations: usize,
}

impl Judge<'_> {
    fn verdict(&mut self, constraint: &Constraint) -> Option<bool> {
        match constraint {
            Constraint::Soft(_) | Constraint::Unread { .. } => None,
            Constraint::Extension { table, polarity, .. } if table.cells.is_empty() => {
                Some(*polarity == Polarity::Conflicts)
            }
            Constraint::Extension { table, .. } if table.cells.len() > 64 => None,
            Constraint::Regular { .. } => None,
            Constraint::Sum(sum) => self.by_bounds(sum),
            Constraint::Member { term: Expression::Variable(variable), values, polarity } => {
                let domain = &self.model.variable(*variable).domain;
                within(domain, values).map(|is_listed| polarity.allows(is_listed))
            }
            Constraint::Instantiation { list, values } => {
                let is_outside = |(term, &value): (&Expression, _)| matches!(term, Expression::Variable(variable) if !self.model.variable(*variable).domain.contains(value));
                list.iter().zip(values).any(is_outside).then_some(false)
            }
            _ if self.evaluations > MOST_EVALUATIONS => None,
            Constraint::Intension(predicate) => self.by_enumeration(constraint).or_else(|| match &*predicate.body {
                Expression::Call(Operator::Compare(relation), sides)
                    if predicate.arguments.is_empty() && sides.len() == 2 =>
                {
                    let condition = Condition::Compare(*relation, sides[1].clone());
                    self.by_bounds(&WeightedSum { list: vec![sides[0].clone()], coefficients: Vec::new(), condition })
                }
                _ => None,
            }),
            _ => self.by_enumeration(constraint),
        }
    }

    fn by_enumeration(&mut self, constraint: &Constraint) -> Option<bool> {
        let scope = constraint.scope();
        let domain = |variable: VariableId| &self.model.variable(variable).domain;
        self.evaluations += scope.len();
        let count = scope
            .iter()
            .try_fold(1u64, |count, &v| count.checked_mul(domain(v).size()).filter(|&n| n <= MOST_TUPLES))?;
        let mut verdict = None;
        for rank in 0..count {
            // Stepping by a prime visits every tuple, and unlike ones early.
            let mut rest = rank * 257 * 263 % count;
            for &variable in &scope {
                self.values[variable.index()] = domain(variable).nth(rest % domain(variable).size())?;
                rest /= domain(variable).size();
            }
            self.evaluations += 1;
            let holds = constraint.is_satisfied(&self.values);
            if *verdict.get_or_insert(holds) != holds {
                return None;
            }
        }
        verdict
    }

    /// Only over plain variables and constants, which are never undefined.
    fn by_bounds(&self, sum: &WeightedSum) -> Option<bool> {
        let bounds =
            |term: &Expression| if !matches!(term, Expression::Call(..)) { self.model.bounds(term) } else { None };
        let (mut low, mut high) = (0, 0);
        for (position, term) in sum.list.iter().enumerate() {
            let factor = sum.coefficients.get(position).map_or(Some((1, 1)), bounds)?;
            let product = Operator::Mul.bounds(&[bounds(term)?, factor])?;
            (low, high) = Operator::Add.bounds(&[(low, high), product])?;
        }
        match &sum.condition {
            Condition::In(values) => within(&Domain::range(low, high), values),
            Condition::NotIn(values) => within(&Domain::range(low, high), values).map(|is_in| !is_in),
            Condition::Compare(relation, operand) => {
                let (lowest, highest) = Operator::Sub.bounds(&[(low, high), bounds(operand)?])?;
                let crosses_zero =
                    lowest < 0 && 0 < highest && matches!(relation, Relation::Equal | Relation::NotEqual);
                (!crosses_zero && relation.holds(lowest, 0) == relation.holds(highest, 0))
                    .then(|| relation.holds(lowest, 0))
            }
        }
    }
}

/// Whether all of `domain` is in `values`, or none of it.
fn within(domain: &Domain, values: &Domain) -> Option<bool> {
    let common = domain.intersection(values);
    if common.is_empty() { Some(false) } else { (common == *domain).then_some(true) }
}
