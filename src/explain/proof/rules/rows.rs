//! The linear comparisons that a constraint implies. What is not linear in them, such as `x = 3` or a product, is
//! taken as a whole.

use crate::explain::proof::view::View;
use crate::model::{BinLoads, Condition, Constraint, Domain, Expression, Extreme, Operator, Relation, Value};

/// `smaller ≤ larger`.
#[derive(Clone, Debug)]
pub struct Row {
    pub part: usize,
    pub smaller: Form,
    pub larger: Form,
    /// Its author wrote the larger side first.
    pub is_reversed: bool,
    /// It is on how often this value occurs, or on the load of this bin.
    pub counted: Option<Value>,
    /// It says that at most one of some distinct terms takes a value.
    pub is_distinctness: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Form {
    pub terms: Vec<(i128, Expression)>,
    pub constant: i128,
}

/// A `cardinality` or a `binPacking` gives a row for each value, with a term for each item.
const MOST_TERMS: usize = 50_000;

impl Form {
    /// `None` on an overflow.
    pub fn of<'a>(terms: impl IntoIterator<Item = &'a Expression>) -> Option<Self> {
        let mut form = Self::default();
        for term in terms {
            form.add(1, term)?;
        }
        Some(form)
    }

    fn add(&mut self, factor: i128, term: &Expression) -> Option<()> {
        use Expression::{Call, Constant};
        match term {
            Constant(value) => self.constant = self.constant.checked_add(factor.checked_mul((*value).into())?)?,
            Call(operator @ (Operator::Add | Operator::Sub | Operator::Neg), operands) => {
                for (position, operand) in operands.iter().enumerate() {
                    let is_negated = *operator == Operator::Neg || (*operator == Operator::Sub && position == 1);
                    self.add(if is_negated { factor.checked_neg()? } else { factor }, operand)?;
                }
            }
            Call(Operator::Mul, operands) if let [Constant(scale), other] | [other, Constant(scale)] = &**operands => {
                self.add(factor.checked_mul((*scale).into())?, other)?;
            }
            _ => self.terms.push((factor, term.clone())),
        }
        Some(())
    }
}

pub fn equals(term: &Expression, value: Value) -> Expression {
    Expression::compare(term.clone(), Relation::Equal, value.into())
}

pub fn rows(part: usize, constraint: &Constraint, view: &View) -> Vec<Row> {
    let mut rows = Rows { part, all: Vec::new(), counted: None };
    // After an overflow the rows so far still hold.
    rows.add(constraint, view);
    rows.all
}

struct Rows {
    part: usize,
    all: Vec<Row>,
    counted: Option<Value>,
}

impl Rows {
    fn add(&mut self, constraint: &Constraint, view: &View) -> Option<()> {
        let times = |item: &Expression, factor: Expression| Expression::call(Operator::Mul, [item.clone(), factor]);
        match constraint {
            Constraint::Intension(predicate)
                if matches!(*predicate.body, Expression::Call(Operator::Compare(_), _)) =>
            {
                let Expression::Call(Operator::Compare(relation), operands) = predicate.expanded() else { return None };
                for pair in operands.windows(2) {
                    self.compare(Form::of([&pair[0]])?, relation, Form::of([&pair[1]])?)?;
                }
            }
            Constraint::Ordered { list, lengths, relation } => {
                for (first, pair) in list.windows(2).enumerate() {
                    let before = Form::of([&pair[0]].into_iter().chain(lengths.get(first)))?;
                    self.compare(before, *relation, Form::of([&pair[1]])?)?;
                }
            }
            Constraint::Sum(sum) => {
                let weighted = |(position, item)| match sum.coefficients.get(position) {
                    Some(factor) => times(item, Expression::clone(factor)),
                    None => item.clone(),
                };
                self.meet(Form::of(&sum.list.iter().enumerate().map(weighted).collect::<Vec<_>>())?, &sum.condition)?;
            }
            Constraint::Count { list, values, condition } if let [Expression::Constant(value)] = values[..] => {
                self.count(list, value, condition)?;
            }
            Constraint::Count { list, values, condition } if list.len() * values.len() <= MOST_TERMS => {
                let constant =
                    |value: &Expression| if let Expression::Constant(own) = value { Some(*own) } else { None };
                let values = Domain::from_values(values.iter().map(constant).collect::<Option<Vec<_>>>()?);
                let terms = list.iter().flat_map(|item| values.values().map(move |value| (1, equals(item, value))));
                self.meet(Form { terms: terms.collect(), constant: 0 }, condition)?;
            }
            Constraint::Cardinality { list, values, occurs, .. } if list.len() * values.len() <= MOST_TERMS => {
                for (value, condition) in values.iter().zip(occurs) {
                    if let Expression::Constant(value) = value {
                        self.count(list, *value, condition)?;
                    }
                }
            }
            Constraint::BinPacking { list, sizes, loads: BinLoads::PerBin { start, conditions } }
                if list.len() * conditions.len() <= MOST_TERMS =>
            {
                for (bin, condition) in (*start..).zip(conditions) {
                    self.load(list, sizes, bin, condition)?;
                }
                self.counted = None;
                let last = start + conditions.len() as Value - 1;
                for item in list {
                    self.meet(Form::of([item])?, &Condition::In(Domain::range(*start, last)))?;
                }
            }
            // An empty bin is within such a capacity too.
            Constraint::BinPacking { list, sizes, loads: BinLoads::Used(condition) }
                if let Condition::Compare(Relation::Less | Relation::LessOrEqual, Expression::Constant(1..)) =
                    condition =>
            {
                let bins =
                    list.iter().try_fold(Domain::default(), |bins, item| Some(bins.union(&view.values(item)?)))?;
                for bin in bins.values().take(MOST_TERMS / list.len().max(1)) {
                    self.load(list, sizes, bin, condition)?;
                }
            }
            Constraint::Extremum { extreme, list, condition: Condition::Compare(Relation::Equal, result) } => {
                let relation =
                    if *extreme == Extreme::Maximum { Relation::LessOrEqual } else { Relation::GreaterOrEqual };
                for item in list {
                    self.compare(Form::of([item])?, relation, Form::of([result])?)?;
                }
            }
            _ => {}
        }
        Some(())
    }

    fn load(&mut self, list: &[Expression], sizes: &[Value], bin: Value, condition: &Condition) -> Option<()> {
        self.counted = Some(bin);
        let shares = list.iter().zip(sizes).map(|(item, &size)| (size.into(), equals(item, bin)));
        self.meet(Form { terms: shares.collect(), constant: 0 }, condition)
    }

    fn count(&mut self, list: &[Expression], value: Value, condition: &Condition) -> Option<()> {
        self.counted = Some(value);
        self.meet(Form { terms: list.iter().map(|item| (1, equals(item, value))).collect(), constant: 0 }, condition)
    }

    fn meet(&mut self, subject: Form, condition: &Condition) -> Option<()> {
        match condition {
            Condition::Compare(relation, operand) => self.compare(subject, *relation, Form::of([operand])?),
            Condition::In(set) => {
                let (low, high) = set.bounds()?;
                self.compare(subject.clone(), Relation::GreaterOrEqual, Form::of([&low.into()])?)?;
                self.compare(subject, Relation::LessOrEqual, Form::of([&high.into()])?)
            }
            Condition::NotIn(_) => Some(()),
        }
    }

    fn compare(&mut self, left: Form, relation: Relation, right: Form) -> Option<()> {
        let (mut smaller, mut larger, is_reversed) = match relation {
            Relation::Less | Relation::LessOrEqual => (left, right, false),
            Relation::Greater | Relation::GreaterOrEqual => (right, left, true),
            Relation::Equal => {
                self.compare(left.clone(), Relation::LessOrEqual, right.clone())?;
                return self.compare(left, Relation::GreaterOrEqual, right);
            }
            Relation::NotEqual => return Some(()),
        };
        // The side that its author wrote first stays as it is.
        match relation {
            Relation::Less => larger.constant = larger.constant.checked_sub(1)?,
            Relation::Greater => smaller.constant = smaller.constant.checked_add(1)?,
            _ => {}
        }
        self.all.push(Row {
            part: self.part,
            smaller,
            larger,
            is_reversed,
            counted: self.counted,
            is_distinctness: false,
        });
        Some(())
    }
}
