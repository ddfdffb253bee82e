//! What follows from a visit of a constraint or an objective: its scope, its terms, its largest number.

use super::visitor::{Content, Field};
use super::{Constraint, Expression, Objective, ObjectiveForm, STAR, Value, VariableId};

type Visit<'a> = &'a mut dyn FnMut(&Expression);

fn scope_of(walk: impl FnOnce(Visit)) -> Vec<VariableId> {
    let mut scope = Vec::new();
    walk(&mut |term| term.for_each_variable(&mut |variable| scope.push(variable)));
    scope.sort_unstable();
    scope.dedup();
    scope
}

impl Expression {
    pub fn scope(&self) -> Vec<VariableId> {
        scope_of(|visit| visit(self))
    }

    pub fn node_count(&self) -> usize {
        1 + if let Self::Call(_, operands) = self { operands.iter().map(Self::node_count).sum() } else { 0 }
    }
}

impl Constraint {
    /// Its distinct variables, in increasing order.
    pub fn scope(&self) -> Vec<VariableId> {
        scope_of(|visit| self.for_each_term(visit))
    }

    /// A predicate gives its body, parameters and all, and then its arguments.
    pub fn for_each_term(&self, visit: Visit) {
        self.visit_contents(&mut |content| match content {
            Content::Term(term) => visit(term),
            Content::Operand(operand) => operand.for_each_term(visit),
            Content::Number(_) | Content::Set(_) | Content::Table(_) | Content::Automaton(_) => {}
        });
    }

    /// A copy with each constant, variable and parameter replaced. They come in the same order for every constraint
    /// of the same shape.
    pub fn map_leaves(&self, replace: &mut impl FnMut(&Expression) -> Expression) -> Self {
        let mut copy = self.clone();
        let mut terms = Vec::new();
        copy.collect_terms(&mut terms);
        for term in terms {
            *term = term.map_leaves(replace);
        }
        copy
    }

    /// The largest magnitude that it names or implies outside its terms: a value, a size or an index.
    pub fn largest_listed_value(&self) -> Value {
        let mut numbers = match self {
            Self::Cardinality { list, .. } => vec![list.len() as Value],
            Self::ElementMatrix { rows, start, .. } => {
                vec![start[0] + rows.len() as Value, start[1] + rows.first().map_or(0, Vec::len) as Value]
            }
            Self::BinPacking { sizes, .. } => vec![sizes.iter().fold(0, |total, &size| size.saturating_add(total))],
            _ => Vec::new(),
        };
        self.visit_contents(&mut |content| match content {
            Content::Term(_) => {}
            Content::Number(number) => numbers.push(number),
            Content::Set(set) => numbers.extend(set.intervals().iter().flat_map(|&(low, high)| [low, high])),
            Content::Table(table) => numbers.push(largest(&table.cells)),
            Content::Automaton(automaton) => {
                numbers.extend(automaton.transitions.iter().map(|transition| transition.value))
            }
            Content::Operand(operand) => numbers.push(operand.largest_listed_value()),
        });
        largest(&numbers)
    }

    /// False only if it has a value whatever the variables take.
    pub fn may_be_undefined(&self) -> bool {
        let mut found = false;
        self.for_each_term(&mut |term| found |= term.may_be_undefined());
        found
    }

    /// About how many steps [`Self::is_satisfied`] takes.
    pub fn checking_cost(&self) -> usize {
        let mut terms = 0;
        self.for_each_term(&mut |term| terms += 20 * term.node_count());
        terms
            + match self {
                Self::Extension { table, .. } => table.tuples().len(),
                Self::Regular { list, automaton } => list.len() * automaton.transitions.len(),
                Self::NoOverlap { origins: items, .. } => items.len().pow(2),
                Self::Cumulative { origins: items, .. } => items.len().pow(2),
                _ => 0,
            }
    }

    /// The constraints that a logical combination combines.
    pub fn operands(&self) -> Vec<&Constraint> {
        let mut operands = Vec::new();
        self.visit_contents(&mut |content| {
            if let Content::Operand(operand) = content {
                operands.push(operand);
            }
        });
        operands
    }
}

impl Objective {
    pub fn scope(&self) -> Vec<VariableId> {
        scope_of(|visit| self.for_each_term(visit))
    }

    pub fn for_each_term(&self, visit: Visit) {
        let mut visitor = |content: Content| {
            if let Content::Term(term) = content {
                visit(term);
            }
        };
        match &self.form {
            ObjectiveForm::Expression(expression) => expression.visit(&mut visitor),
            ObjectiveForm::List { list, coefficients, .. } => {
                list.visit(&mut visitor);
                coefficients.visit(&mut visitor);
            }
            ObjectiveForm::NValuesExcept { list, .. } => list.visit(&mut visitor),
            ObjectiveForm::TotalCost { costs, .. } => costs.visit(&mut visitor),
        }
    }
}

fn largest(values: &[Value]) -> Value {
    values.iter().filter(|&&value| value != STAR && value != Value::MAX).map(|value| value.abs()).max().unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::model::random::{mixed_model, optimisation_model, seeds};

    #[test]
    fn every_variable_of_every_form_is_reached() {
        let shifted = |variable: VariableId| VariableId(variable.0 + 100);
        for model in seeds(400).flat_map(|seed| [mixed_model(seed), optimisation_model(seed)]) {
            for constraint in &model.constraints {
                let moved = constraint.map_leaves(&mut |leaf| match leaf {
                    Expression::Variable(variable) => shifted(*variable).into(),
                    other => other.clone(),
                });
                assert_eq!(moved.scope(), constraint.scope().into_iter().map(shifted).collect::<Vec<_>>());
            }
        }
    }

    /// The property tests of every solver, of the writer and of the explanations know only the forms that are generated.
    #[test]
    fn the_random_models_have_every_form() {
        let declaration = include_str!("../../src/model/constraint.rs").split("pub enum Constraint {").nth(1).unwrap();
        let lines = declaration.lines().take_while(|line| *line != "}").map(str::trim);
        let name = |text: &str| text.split([' ', '(']).next().unwrap().to_owned();
        let declared: BTreeSet<_> = lines.filter(|line| line.starts_with(char::is_uppercase)).map(name).collect();
        let constraints = (0..2000)
            .flat_map(|seed| [mixed_model(seed), optimisation_model(seed)])
            .flat_map(|model| model.constraints);
        let generated: BTreeSet<_> = constraints.map(|constraint| name(&format!("{constraint:?}"))).collect();
        assert_eq!(declared.difference(&generated).collect::<Vec<_>>(), ["Unread"]);
    }
}
