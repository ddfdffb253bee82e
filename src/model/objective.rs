//! What an optimisation instance minimises or maximises.

use std::sync::Arc;

use itertools::Itertools;

use super::meaning::{evaluate_all, weighted_values};
use super::{Condition, Constraint, Expression, Extreme, List, Operator, Predicate, Relation, Table, Value};
use super::{WeightedSum, weighted};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Objective {
    pub sense: Sense,
    pub form: ObjectiveForm,
}

/// The objectives after the first. A solver has one objective at a time, so they stand beside the model.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LaterObjectives {
    /// Each has a value in every assignment.
    pub all: Vec<Objective>,
    /// None goes before another. Otherwise each only breaks the ties of those before it.
    pub is_pareto: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    Minimize,
    Maximize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObjectiveForm {
    Expression(Expression),
    /// The list is not empty. `coefficients` is empty when they are all 1.
    List {
        aggregate: Aggregate,
        list: List,
        coefficients: List,
    },
    /// The number of distinct values in the list, leaving out those of `except`.
    NValuesExcept {
        list: List,
        except: Vec<Value>,
    },
    /// A weighted instance: each cost is also a [`super::Constraint::Soft`]. A total that reaches `maximal` is forbidden.
    TotalCost {
        initial: Value,
        costs: Vec<Arc<Cost>>,
        maximal: Option<Value>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Sum,
    Product,
    Minimum,
    Maximum,
    NValues,
    /// Lexicographic order, as a sum whose coefficients make each item outweigh all later ones.
    /// [`super::Model::lexicographic_weights`] gives them.
    Lex,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Cost {
    Table { list: List, table: Arc<CostTable> },
    Function(Predicate),
}

/// `None` is the cost that forbids a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct CostTable {
    /// With no star. Where a tuple repeats, the first counts.
    pub tuples: Table,
    pub costs: Vec<Option<Value>>,
    pub default: Option<Value>,
}

impl Sense {
    pub fn is_better(self, value: Value, than: Value) -> bool {
        match self {
            Self::Minimize => value < than,
            Self::Maximize => value > than,
        }
    }

    /// The factor that makes a value a cost, of which less is better.
    pub fn sign(self) -> Value {
        match self {
            Self::Minimize => 1,
            Self::Maximize => -1,
        }
    }

    /// That which a better value has to a worse one.
    pub fn better(self) -> Relation {
        match self {
            Self::Minimize => Relation::Less,
            Self::Maximize => Relation::Greater,
        }
    }

    pub fn no_worse(self) -> Relation {
        match self {
            Self::Minimize => Relation::LessOrEqual,
            Self::Maximize => Relation::GreaterOrEqual,
        }
    }
}

impl Objective {
    /// The constraint that it has this relation to `value`. `None` for a total cost.
    pub fn compared(&self, relation: Relation, value: Value) -> Option<Constraint> {
        let condition = Condition::Compare(relation, value.into());
        let compared = |term| Constraint::Intension(Expression::compare(term, relation, value.into()).into());
        Some(match &self.form {
            ObjectiveForm::Expression(expression) => compared(expression.clone()),
            ObjectiveForm::NValuesExcept { list, except } => {
                Constraint::NValues { list: list.clone(), except: except.clone(), condition }
            }
            ObjectiveForm::List { aggregate, list, coefficients } => {
                let terms = weighted(list, coefficients);
                match aggregate {
                    Aggregate::Sum | Aggregate::Lex => Constraint::Sum(WeightedSum {
                        list: list.clone(),
                        coefficients: coefficients.clone(),
                        condition,
                    }),
                    Aggregate::Product => compared(Expression::call(Operator::Mul, terms)),
                    Aggregate::Minimum => Constraint::Extremum { extreme: Extreme::Minimum, list: terms, condition },
                    Aggregate::Maximum => Constraint::Extremum { extreme: Extreme::Maximum, list: terms, condition },
                    Aggregate::NValues => Constraint::NValues { list: terms, except: Vec::new(), condition },
                }
            }
            ObjectiveForm::TotalCost { .. } => return None,
        })
    }

    /// `None` when it is undefined or forbidden, and then `values` is no solution.
    pub fn value(&self, values: &[Value]) -> Option<Value> {
        match &self.form {
            ObjectiveForm::Expression(expression) => expression.evaluate(values),
            ObjectiveForm::List { aggregate, list, coefficients } => {
                let terms = weighted_values(list, coefficients, values)?;
                match aggregate {
                    Aggregate::Sum | Aggregate::Lex => Operator::Add.apply(&terms),
                    Aggregate::Product => Operator::Mul.apply(&terms),
                    Aggregate::Minimum => Operator::Min.apply(&terms),
                    Aggregate::Maximum => Operator::Max.apply(&terms),
                    Aggregate::NValues => Some(terms.iter().unique().count() as Value),
                }
            }
            ObjectiveForm::NValuesExcept { list, except } => {
                Some(evaluate_all(list, values)?.iter().filter(|item| !except.contains(item)).unique().count() as Value)
            }
            ObjectiveForm::TotalCost { initial, costs, maximal } => {
                let total = costs.iter().try_fold(*initial, |total, cost| total.checked_add(cost.value(values)?))?;
                maximal.is_none_or(|maximal| total < maximal).then_some(total)
            }
        }
    }
}

impl Cost {
    /// `None` when the tuple is forbidden.
    pub fn value(&self, values: &[Value]) -> Option<Value> {
        match self {
            Self::Table { list, table } => {
                table.tuples.position(&evaluate_all(list, values)?).map_or(table.default, |row| table.costs[row])
            }
            Self::Function(function) => function.evaluate(values),
        }
    }
}
