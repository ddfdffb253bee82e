//! Parts of a model.

use super::{Constraint, ConstraintId, Domain, Expression, Model, Objective, ObjectiveForm, Polarity, Table, Value};

impl Model {
    /// The same variables under these constraints alone. It keeps an objective only if that rules out assignments,
    /// so it is for asking what the solutions are, not which is best.
    pub fn restricted_to(&self, constraints: impl IntoIterator<Item = ConstraintId>) -> Self {
        let constraints: Vec<_> = constraints.into_iter().map(|id| self.constraint(id).clone()).collect();
        let mut objective = self.objective.clone().filter(Objective::may_forbid);
        if let Some(Objective { form: ObjectiveForm::TotalCost { costs, .. }, .. }) = &mut objective {
            *costs = constraints.iter().filter_map(Constraint::cost).collect();
        }
        Self {
            variables: self.variables.clone(),
            symbols: self.symbols.clone(),
            constraints,
            objective,
            ..Self::default()
        }
    }

    /// Without these assignments of all its variables, which stand one after another in `values`.
    pub fn excluding(mut self, values: Vec<Value>) -> Self {
        let constraint = if self.variables.is_empty() {
            Constraint::Intension(Expression::Constant(0).into())
        } else {
            Constraint::Extension {
                list: self.variable_ids().map(Into::into).collect(),
                table: Table { arity: self.variables.len(), cells: values }.into(),
                polarity: Polarity::Conflicts,
            }
        };
        self.constraints.push(constraint);
        self
    }

    /// For each variable, whether a constraint or the objective has it.
    pub fn used_variables(&self) -> Vec<bool> {
        let mut is_used = vec![false; self.variables.len()];
        let mut mark = |term: &Expression| term.for_each_variable(&mut |variable| is_used[variable.index()] = true);
        for constraint in &self.constraints {
            constraint.for_each_term(&mut mark);
        }
        if let Some(objective) = &self.objective {
            objective.for_each_term(&mut mark);
        }
        is_used
    }

    /// Leaves each unused variable one value, so that no search branches on it. Gives the sizes that they had.
    pub fn fix_unconstrained(&mut self) -> Vec<u64> {
        let unused = self.used_variables().into_iter().zip(&mut self.variables).filter(|(is_used, _)| !is_used);
        let fix = |domain: &mut Domain| std::mem::replace(domain, Domain::from_values(domain.nth(0))).size();
        unused.map(|(_, variable)| fix(&mut variable.domain)).collect()
    }
}

impl Constraint {
    pub fn cost(&self) -> Option<std::sync::Arc<super::Cost>> {
        if let Self::Soft(cost) = self { Some(cost.clone()) } else { None }
    }
}

impl Objective {
    /// Through a maximal cost, or by being undefined.
    pub fn may_forbid(&self) -> bool {
        if let ObjectiveForm::TotalCost { maximal, .. } = self.form {
            return maximal.is_some();
        }
        let mut found = false;
        self.for_each_term(&mut |term| found |= term.may_be_undefined());
        found
    }
}
