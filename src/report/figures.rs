//! The figure by which an assignment breaks a constraint: "has 11, at most 10".

use itertools::Itertools;

use crate::model::{
    BinLoads, Condition, Constraint, Expression, Extreme, Operator, Relation, Value, evaluate_all, weighted,
};

/// What a sum, a count or an extremum comes to, with the condition on that.
pub fn measure<'a>(constraint: &'a Constraint, values: &[Value]) -> Option<(Value, &'a Condition)> {
    Some(match constraint {
        Constraint::Sum(sum) => {
            (Operator::Add.apply(&evaluate_all(&weighted(&sum.list, &sum.coefficients), values)?)?, &sum.condition)
        }
        Constraint::Count { list, values: counted, condition } => {
            let counted = evaluate_all(counted, values)?;
            (evaluate_all(list, values)?.iter().filter(|item| counted.contains(item)).count() as Value, condition)
        }
        Constraint::NValues { list, except, condition } => (
            evaluate_all(list, values)?.iter().filter(|item| !except.contains(item)).unique().count() as Value,
            condition,
        ),
        Constraint::Extremum { extreme, list, condition } => {
            let items = evaluate_all(list, values)?.into_iter();
            (if *extreme == Extreme::Minimum { items.min()? } else { items.max()? }, condition)
        }
        _ => return None,
    })
}

/// `None` if `actual` meets the condition.
fn against(actual: Value, condition: &Condition, values: &[Value]) -> Option<String> {
    let wanted = match condition {
        _ if condition.holds(actual, values)? => return None,
        Condition::In(set) => format!("must be in {set}"),
        Condition::NotIn(set) => format!("must not be in {set}"),
        Condition::Compare(relation, operand) => {
            let words = match relation {
                Relation::Less => "must be under",
                Relation::LessOrEqual => "at most",
                Relation::Greater => "must be over",
                Relation::GreaterOrEqual => "at least",
                Relation::Equal => "needs",
                Relation::NotEqual => "anything but",
            };
            format!("{words} {}", operand.evaluate(values)?)
        }
    };
    Some(format!("has {actual}, {wanted}"))
}

/// `None` for a constraint that has no one figure, or that holds.
pub fn figure(constraint: &Constraint, values: &[Value]) -> Option<String> {
    if let Some((actual, condition)) = measure(constraint, values) {
        return against(actual, condition, values);
    }
    match constraint {
        Constraint::Intension(predicate) => match predicate.expanded() {
            Expression::Call(Operator::Compare(relation), sides)
                if sides.len() == 2 && sides.iter().any(is_arithmetic) =>
            {
                against(sides[0].evaluate(values)?, &Condition::Compare(relation, sides[1].clone()), values)
            }
            _ => None,
        },
        Constraint::Cardinality { list, values: counted, occurs, .. } => {
            let items = evaluate_all(list, values)?;
            evaluate_all(counted, values)?.into_iter().zip(occurs).find_map(|(value, condition)| {
                let count = items.iter().filter(|&&item| item == value).count() as Value;
                Some(format!("the value {value} {}", against(count, condition, values)?))
            })
        }
        Constraint::Knapsack { weight, profit } => [("weight", weight), ("profit", profit)]
            .into_iter()
            .find_map(|(name, sum)| Some(format!("the {name} {}", figure(&Constraint::Sum((**sum).clone()), values)?))),
        Constraint::BinPacking { list, sizes, loads } => {
            let totals = evaluate_all(list, values)?.into_iter().zip(sizes.iter().copied()).into_grouping_map().sum();
            let load = |bin: Value, condition| {
                Some(format!("bin {bin} {}", against(*totals.get(&bin).unwrap_or(&0), condition, values)?))
            };
            match loads {
                BinLoads::Used(condition) => totals.keys().sorted().find_map(|&bin| load(bin, condition)),
                BinLoads::PerBin { start, conditions } => {
                    (*start..).zip(conditions).find_map(|(bin, own)| load(bin, own))
                }
            }
        }
        Constraint::Cumulative { origins, lengths, heights, condition, .. } => {
            let tasks = itertools::izip!(
                evaluate_all(origins, values)?,
                evaluate_all(lengths, values)?,
                evaluate_all(heights, values)?
            );
            let steps =
                tasks.filter(|task| task.1 > 0).flat_map(|(at, length, height)| [(at, height), (at + length, -height)]);
            let mut load = 0;
            steps.into_grouping_map().sum().into_iter().sorted().find_map(|(time, step)| {
                load += step;
                if load == 0 {
                    return None;
                }
                Some(format!("at {time} the load {}", against(load, condition, values)?))
            })
        }
        _ => None,
    }
}

fn is_arithmetic(side: &Expression) -> bool {
    matches!(side, Expression::Call(operator, _) if !operator.is_boolean())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::{self, seeds};

    #[test]
    fn only_a_broken_constraint_has_a_figure() {
        let mut kinds = std::collections::BTreeSet::new();
        for seed in seeds(1500) {
            let model = random::mixed_model(seed);
            let values =
                model.variables.iter().filter_map(|own| own.domain.nth(seed % own.domain.size())).collect_vec();
            for constraint in model.constraints.iter().filter(|own| figure(own, &values).is_some()) {
                assert!(!constraint.is_satisfied(&values), "seed {seed}");
                kinds.insert(constraint.name());
            }
        }
        assert!(kinds.len() >= 9, "{kinds:?}");
    }
}
