//! A constraint as a form and the values that it may take: a sum, a count, a comparison or a clause.

use itertools::Itertools;

use super::form::{Domains, Form, Term, bounds_of, is_boolean};
use crate::model::{Condition, Constraint, Domain, Expression, Operator, Polarity, Relation, Value, VariableId};
use crate::model::{WeightedSum, weighted};

/// A count with more indicators is not read as a row.
const MOST_COUNTED_TERMS: usize = 100_000;

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Its constant is 0.
    pub form: Form,
    /// Within `range`.
    pub allowed: Domain,
    /// What the form could take, were it not for this row.
    pub range: (Value, Value),
}

/// `variable = value`, or its negation. On a 0/1 variable the value is 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Test {
    pub variable: VariableId,
    pub value: Value,
    pub is_equal: bool,
}

impl Test {
    /// The test that is true where a term of 0 or 1 times its weight is the larger.
    pub fn raising(term: Term, domains: Domains) -> Option<Self> {
        let value = term.value.or(is_boolean(domains(term.variable)).then_some(1))?;
        Some(Self { variable: term.variable, value, is_equal: term.weight > 0 })
    }

    pub fn negated(self) -> Self {
        Self { is_equal: !self.is_equal, ..self }
    }

    pub fn expression(self) -> Expression {
        let relation = if self.is_equal { Relation::Equal } else { Relation::NotEqual };
        Expression::compare(self.variable.into(), relation, self.value.into())
    }
}

/// The values that stand in this relation to 0.
pub fn beside_zero(relation: Relation) -> Domain {
    match relation {
        Relation::Less => Domain::range(Value::MIN, -1),
        Relation::LessOrEqual => Domain::range(Value::MIN, 0),
        Relation::Greater => Domain::range(1, Value::MAX),
        Relation::GreaterOrEqual => Domain::range(0, Value::MAX),
        Relation::Equal => Domain::range(0, 0),
        Relation::NotEqual => Domain::from_intervals([(Value::MIN, -1), (1, Value::MAX)]),
    }
}

/// The statements of which `expression` says that one holds, each with whether it is meant or its negation.
pub fn disjuncts(expression: &Expression, truth: bool) -> Vec<(&Expression, bool)> {
    match (expression, truth) {
        (Expression::Call(Operator::Not, operands), _) => disjuncts(&operands[0], !truth),
        (Expression::Call(Operator::Or, operands), true) | (Expression::Call(Operator::And, operands), false) => {
            operands.iter().flat_map(|operand| disjuncts(operand, truth)).collect()
        }
        (Expression::Call(Operator::Imp, operands), true) => {
            [disjuncts(&operands[0], false), disjuncts(&operands[1], true)].concat()
        }
        _ => vec![(expression, truth)],
    }
}

impl Row {
    /// `form` is normalised.
    pub fn new(mut form: Form, allowed: &Domain, domains: Domains) -> Self {
        let (low, high) = form.range(domains);
        let constant = std::mem::take(&mut form.constant);
        let inside = allowed.intervals().iter().filter(|&&(from, to)| from <= high && to >= low);
        let moved = inside.map(|&(from, to)| (from.max(low) - constant, to.min(high) - constant));
        Self { form, allowed: Domain::from_intervals(moved), range: (low - constant, high - constant) }
    }

    /// `form` need not be normalised.
    pub fn meeting(mut form: Form, condition: &Condition, domains: Domains) -> Option<Self> {
        let allowed = match condition {
            Condition::Compare(relation, operand) => {
                form.add(operand, -1, domains)?;
                beside_zero(*relation)
            }
            Condition::In(set) => set.clone(),
            Condition::NotIn(set) => set.complement(),
        };
        Some(Self::new(form.normalised(domains)?, &allowed, domains))
    }

    pub fn comparing(left: &Expression, relation: Relation, right: &Expression, domains: Domains) -> Option<Self> {
        Some(Self::new(Form::read([(left, 1), (right, -1)], domains)?, &beside_zero(relation), domains))
    }

    /// The row that holds exactly where `constraint` does.
    pub fn of(constraint: &Constraint, domains: Domains) -> Option<Self> {
        match constraint {
            Constraint::Intension(predicate) => Self::of_clause(&disjuncts(&predicate.expanded(), true), domains),
            Constraint::Clause { literals } => {
                Self::of_clause(&literals.iter().flat_map(|literal| disjuncts(literal, true)).collect_vec(), domains)
            }
            Constraint::Member { term, values, polarity } => {
                let allowed = if *polarity == Polarity::Supports { values.clone() } else { values.complement() };
                Some(Self::new(Form::read([(term, 1)], domains)?, &allowed, domains))
            }
            Constraint::Sum(sum) => Self::of_sum(sum, domains),
            Constraint::Count { list, values, condition } => {
                Self::meeting(occurrences(list.iter().map(|item| (item, 1)), values, domains)?, condition, domains)
            }
            // Another constraint is only left as it is.
            _ => None,
        }
    }

    pub fn of_sum(sum: &WeightedSum, domains: Domains) -> Option<Self> {
        let mut form = Form::default();
        for (position, item) in sum.list.iter().enumerate() {
            match sum.coefficients.get(position) {
                None => form.add(item, 1, domains)?,
                Some(Expression::Constant(weight)) => form.add(item, *weight, domains)?,
                Some(factor) => {
                    form.add(&Expression::call(Operator::Mul, [item.clone(), factor.clone()]), 1, domains)?
                }
            }
        }
        Self::meeting(form, &sum.condition, domains)
    }

    /// Of one comparison, or its negation.
    pub fn of_statement(statement: &Expression, truth: bool, domains: Domains) -> Option<Self> {
        let is_truth = |operand| matches!(bounds_of(operand, domains), Some((0..=1, 0..=1)));
        let (left, relation, right) = match statement {
            Expression::Call(Operator::Compare(relation), operands) if let [left, right] = &**operands => {
                (left, *relation, right)
            }
            Expression::Call(Operator::Iff, operands) if operands.len() == 2 && operands.iter().all(is_truth) => {
                (&operands[0], Relation::Equal, &operands[1])
            }
            Expression::Variable(_) | Expression::Constant(_) => (statement, Relation::NotEqual, &0.into()),
            _ => return None,
        };
        Self::comparing(left, if truth { relation } else { relation.negated() }, right, domains)
    }

    fn of_clause(disjuncts: &[(&Expression, bool)], domains: Domains) -> Option<Self> {
        if let [(statement, truth)] = disjuncts {
            return Self::of_statement(statement, *truth, domains);
        }
        let mut form = Form::default();
        for &(statement, truth) in disjuncts {
            let test = test_of(statement, domains)?;
            form.add(&if truth { test } else { test.negated() }.expression(), 1, domains)?;
        }
        Self::meeting(form, &Condition::Compare(Relation::Greater, 0.into()), domains)
    }

    /// The least that it allows, if it forbids less.
    pub fn low(&self) -> Option<Value> {
        self.allowed.bounds().map(|bounds| bounds.0).filter(|&low| low > self.range.0)
    }

    pub fn high(&self) -> Option<Value> {
        self.allowed.bounds().map(|bounds| bounds.1).filter(|&high| high < self.range.1)
    }

    /// The one value that it allows.
    pub fn target(&self) -> Option<Value> {
        self.allowed.bounds().filter(|(low, high)| low == high).map(|bounds| bounds.0)
    }

    pub fn is_entailed(&self) -> bool {
        self.allowed.intervals() == [self.range]
    }

    /// Whether it only says that its form is at most something.
    pub fn is_ceiling(&self) -> bool {
        matches!(self.allowed.intervals(), &[(low, high)] if low == self.range.0 && high < self.range.1)
    }

    pub fn is_floor(&self) -> bool {
        matches!(self.allowed.intervals(), &[(low, high)] if low > self.range.0 && high == self.range.1)
    }

    pub fn negated(&self) -> Self {
        let allowed = Domain::from_intervals(self.allowed.intervals().iter().map(|&(low, high)| (-high, -low)));
        Self { form: self.form.clone().signed(-1), allowed, range: (-self.range.1, -self.range.0) }
    }

    pub fn condition(&self) -> Condition {
        match (self.allowed.intervals(), self.low(), self.high()) {
            (&[(low, high)], ..) if low == high => Condition::equal_to(low),
            ([_], None, Some(high)) => Condition::Compare(Relation::LessOrEqual, high.into()),
            ([_], Some(low), None) => Condition::Compare(Relation::GreaterOrEqual, low.into()),
            (&[(_, below), (above, _)], None, None) if above - below == 2 => {
                Condition::Compare(Relation::NotEqual, (below + 1).into())
            }
            _ => Condition::In(self.allowed.clone()),
        }
    }

    pub fn constraint(&self) -> Constraint {
        let (Form { terms, others, .. }, condition) = (&self.form, self.condition());
        if let Ok(Some(value)) = terms.iter().map(|term| term.value).all_equal_value()
            && others.is_empty()
            && terms.iter().all(|term| term.weight == 1)
        {
            let list = terms.iter().map(|term| term.variable.into()).collect();
            return Constraint::Count { list, values: vec![value.into()], condition };
        }
        let (list, coefficients) = self.form.lists();
        if list.is_empty() {
            return Constraint::Intension(Expression::Constant(self.allowed.contains(0).into()).into());
        }
        Constraint::Sum(WeightedSum { list, coefficients, condition })
    }
}

/// Of a 0/1 variable, or a comparison of a variable with one of its values.
pub fn test_of(statement: &Expression, domains: Domains) -> Option<Test> {
    use Expression::{Call, Constant, Variable};
    let (variable, value, is_equal) = match statement {
        Variable(variable) => (*variable, 0, false),
        Call(Operator::Compare(relation @ (Relation::Equal | Relation::NotEqual)), operands) => match &**operands {
            [Variable(variable), Constant(value)] | [Constant(value), Variable(variable)] => {
                (*variable, *value, *relation == Relation::Equal)
            }
            [inner @ Call(..), Constant(value @ (0 | 1))] => {
                let test = test_of(inner, domains)?;
                return Some(if (*value == 1) == (*relation == Relation::Equal) { test } else { test.negated() });
            }
            _ => return None,
        },
        _ => return None,
    };
    let test = Test { variable, value, is_equal };
    Some(if value == 0 && is_boolean(domains(variable)) { Test { value: 1, ..test.negated() } } else { test })
}

/// The total weight of the items that take one of `values`, which must be constants. It is not normalised.
pub fn occurrences<'e>(
    items: impl ExactSizeIterator<Item = (&'e Expression, Value)>,
    values: &[Expression],
    domains: Domains,
) -> Option<Form> {
    let values: Vec<_> = constants(values)?.into_iter().sorted_unstable().dedup().collect();
    if items.len() * values.len() > MOST_COUNTED_TERMS || values.is_empty() {
        return None;
    }
    let mut form = Form::default();
    for ((item, weight), &value) in items.flat_map(|item| values.iter().map(move |value| (item, value))) {
        match item {
            Expression::Variable(variable) => form.terms.push(Term::indicator(*variable, value, weight)),
            _ => form.add(&Expression::compare(item.clone(), Relation::Equal, value.into()), weight, domains)?,
        }
    }
    Some(form)
}

pub fn constants(list: &[Expression]) -> Option<Vec<Value>> {
    list.iter().map(|item| if let Expression::Constant(value) = item { Some(*value) } else { None }).collect()
}

/// `None` unless they are all plain variables.
pub fn variables(list: &[Expression]) -> Option<Vec<VariableId>> {
    list.iter().map(|item| if let Expression::Variable(variable) = item { Some(*variable) } else { None }).collect()
}

/// The objective's value as a form.
pub fn objective_form(objective: &crate::model::Objective, domains: Domains) -> Option<Form> {
    use crate::model::{Aggregate, ObjectiveForm};
    match &objective.form {
        ObjectiveForm::Expression(expression) => Form::read([(expression, 1)], domains),
        ObjectiveForm::List { aggregate, list, coefficients } => {
            let operator = match aggregate {
                Aggregate::Sum | Aggregate::Lex => Operator::Add,
                Aggregate::Product => Operator::Mul,
                Aggregate::Minimum => Operator::Min,
                Aggregate::Maximum => Operator::Max,
                Aggregate::NValues => return None,
            };
            Form::read([(&Expression::call(operator, weighted(list, coefficients)), 1)], domains)
        }
        ObjectiveForm::NValuesExcept { .. } | ObjectiveForm::TotalCost { .. } => None,
    }
}
