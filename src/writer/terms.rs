//! Expressions, lists and conditions in XCSP3's notation.

use itertools::Itertools;

use super::names::{compact, split};
use crate::model::{
    Condition, Constraint, Domain, Expression, List, Model, Operator, Relation, STAR, Value, VariableKind,
};

/// A larger set is written with ranges.
pub const MOST_SPELT_VALUES: u64 = 1000;

#[derive(Clone, Copy)]
pub struct Terms<'a> {
    pub model: &'a Model,
    pub names: &'a [String],
}

/// Whether its value is a symbol. A constant is one when it is compared with such a term.
pub fn is_symbolic(model: &Model, term: &Expression) -> bool {
    match term {
        Expression::Variable(variable) => model.variable(*variable).kind == VariableKind::Symbolic,
        Expression::Call(Operator::If, operands) => operands[1..].iter().any(|operand| is_symbolic(model, operand)),
        _ => false,
    }
}

/// A term that shows that the values which a constraint compares are symbols.
pub fn symbolic_term(model: &Model, constraint: &Constraint) -> Option<Expression> {
    let mut found = None;
    if !model.symbols.is_empty() {
        constraint.for_each_term(&mut |term| {
            if found.is_none() && is_symbolic(model, term) {
                found = Some(term.clone());
            }
        });
    }
    found
}

/// `value`, as one that `like` could take.
pub fn value_text(model: &Model, value: Value, like: Option<&Expression>) -> String {
    let symbol =
        like.filter(|like| is_symbolic(model, like)).and_then(|_| model.symbols.get(usize::try_from(value).ok()?));
    symbol.cloned().unwrap_or_else(|| if value == STAR { "*".to_owned() } else { value.to_string() })
}

/// The term that gives the constants among the operands of a call their sort. `outer` is that of the call itself.
pub fn sort_of<'e>(
    model: &Model,
    operator: Operator,
    operands: &'e [Expression],
    outer: Option<&'e Expression>,
) -> Option<&'e Expression> {
    operands.iter().find(|operand| is_symbolic(model, operand)).or(outer.filter(|_| operator == Operator::If))
}

impl Terms<'_> {
    pub fn term(self, term: &Expression) -> String {
        self.term_like(term, None)
    }

    pub fn term_like(self, term: &Expression, like: Option<&Expression>) -> String {
        match term {
            Expression::Constant(value) => value_text(self.model, *value, like),
            Expression::Variable(variable) => self.names[variable.index()].clone(),
            Expression::Parameter(position) => format!("%{position}"),
            Expression::Call(operator, operands) => {
                let like = sort_of(self.model, *operator, operands, like);
                let mut texts = operands.iter().map(|operand| self.term_like(operand, like));
                match operator {
                    Operator::In | Operator::NotIn => {
                        format!("{}({},set({}))", operator.name(), texts.next().unwrap_or_default(), texts.join(","))
                    }
                    _ => format!("{}({})", operator.name(), texts.join(",")),
                }
            }
        }
    }

    pub fn list(self, list: &[Expression]) -> String {
        self.list_like(list, None)
    }

    pub fn list_like(self, list: &[Expression], like: Option<&Expression>) -> String {
        let texts = list.iter().map(|item| self.term_like(item, like)).collect_vec();
        if texts.len() <= 3 { texts.join(" ") } else { compact(texts.iter().map(String::as_str)).join(" ") }
    }

    pub fn values(self, values: &[Value], like: Option<&Expression>) -> String {
        values.iter().map(|&value| value_text(self.model, value, like)).join(" ")
    }

    pub fn domain(self, domain: &Domain, like: &Expression) -> String {
        if is_symbolic(self.model, like) {
            self.values(&domain.values().collect_vec(), Some(like))
        } else {
            domain.to_string()
        }
    }

    pub fn tuples<'v>(self, tuples: impl Iterator<Item = &'v [Value]>, list: &[Expression]) -> String {
        let cell = |(column, &value): (usize, &Value)| value_text(self.model, value, list.get(column));
        tuples.map(|tuple| format!("({})", tuple.iter().enumerate().map(cell).join(","))).collect()
    }

    pub fn matrix(self, rows: &[List], like: Option<&Expression>) -> String {
        rows.iter().map(|row| format!("({})", row.iter().map(|item| self.term_like(item, like)).join(","))).collect()
    }

    /// `x[0..3][1..4]`, if the rows are such a block of an array. Some solvers read a matrix of variables only so.
    pub fn block(self, rows: &[List]) -> Option<String> {
        let cell = |term: &Expression| match term {
            Expression::Variable(variable) => Some(split(&self.names[variable.index()])),
            _ => None,
        };
        let ((array, first), (_, last)) = (cell(rows.first()?.first()?)?, cell(rows.last()?.last()?)?);
        let [down, across] = first.iter().zip(&last).positions(|(a, b)| a != b).collect_array()?;
        for (row, items) in rows.iter().enumerate() {
            for (column, item) in items.iter().enumerate() {
                let mut indexes = first.clone();
                indexes[down] += row;
                indexes[across] += column;
                if cell(item)? != (array, indexes) {
                    return None;
                }
            }
        }
        let range = |(low, high)| if low == high { format!("[{low}]") } else { format!("[{low}..{high}]") };
        Some(format!("{array}{}", first.into_iter().zip(last).map(range).join("")))
    }

    pub fn condition(self, condition: &Condition, like: Option<&Expression>) -> String {
        match condition {
            Condition::Compare(relation, operand) => format!("({},{})", relation.name(), self.term_like(operand, like)),
            Condition::In(values) => format!("(in,{})", set_like(self.model, values, like)),
            Condition::NotIn(values) => format!("(notin,{})", set_like(self.model, values, like)),
        }
    }

    /// As an item of `<occurs>`, which takes only these forms.
    pub fn occurrence(self, condition: &Condition) -> Option<String> {
        match condition {
            Condition::Compare(Relation::Equal, operand) => Some(self.term(operand)),
            Condition::In(values) => Some(set(values)),
            _ => None,
        }
    }
}

/// As [`set`], of values that `like` could take.
pub fn set_like(model: &Model, values: &Domain, like: Option<&Expression>) -> String {
    match like.filter(|like| is_symbolic(model, like)) {
        Some(_) => format!("{{{}}}", values.values().map(|value| value_text(model, value, like)).join(",")),
        None => set(values),
    }
}

/// `2..5` or `{1,3}`.
pub fn set(values: &Domain) -> String {
    match values.intervals() {
        [(low, high)] => format!("{low}..{high}"),
        _ if values.size() <= MOST_SPELT_VALUES => format!("{{{}}}", values.values().join(",")),
        intervals => format!("{{{}}}", intervals.iter().map(|(low, high)| format!("{low}..{high}")).join(",")),
    }
}
