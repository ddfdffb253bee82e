//! "The objective is better than this" as a constraint, so that an optimum is explained like a refutation.

use crate::model::{Model, Objective, ObjectiveForm, Sense, Value};

/// The solutions of `model` that beat `value`. The demand is one more constraint, after the others, or a lower maximal
/// cost. `None` if there is no objective, or the demand cannot be stated.
pub fn better_than(model: &Model, value: Value) -> Option<Model> {
    let objective = model.objective.as_ref()?;
    if let ObjectiveForm::TotalCost { initial, costs, .. } = &objective.form
        && objective.sense == Sense::Minimize
    {
        let form = ObjectiveForm::TotalCost { initial: *initial, costs: costs.clone(), maximal: Some(value) };
        return Some(Model { objective: Some(Objective { sense: objective.sense, form }), ..model.clone() });
    }
    let demand = objective.compared(objective.sense.better(), value)?;
    let mut better = Model { objective: None, ..model.clone() };
    better.constraints.push(demand);
    Some(better).filter(|better| better.constraints.last().is_some_and(|demand| !better.may_overflow(demand)))
}
