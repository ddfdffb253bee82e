//! From the model that was written to one that an expert would have written. It knows no solver.
//!
//! `form` and `row` read the constraints as sums, whatever their spelling. A `draft` then goes through `presolve`,
//! `recognition` and `symmetry`, and its `lineage` maps solutions and conflicts back. `counting` and `parts` change no
//! model: they give bounds and smaller problems.

mod cost;
pub mod counting;
pub mod distinct;
mod draft;
mod form;
mod implied_rows;
mod lineage;
mod note;
mod parts;
mod presolve;
mod recognition;
mod row;
mod symmetry;
#[cfg(test)]
pub mod tests;

pub use draft::is_supported;
pub use form::{Domains, Form};
pub use note::{Note, Remedy, Rule};
pub use parts::Split;
pub use recognition::{Pairwise, Paths, Resource, Routing, Timing, Use};
pub use row::Row;

use crate::budget::Budget;
use crate::model::Relation::{Equal, GreaterOrEqual};
use crate::model::{Condition, Constraint, ConstraintId, Expression, Model, Value, VariableId, WeightedSum};
use draft::Draft;
use lineage::{Lineage, Support};
use symmetry::Symmetries;

/// Both versions have the verdict and the optimum of the model as written, and the same variables as each other.
pub struct Reformulation {
    /// With the global constraints that were recognised, if there are any. Every written solution carries over to it.
    pub recognised: Option<Model>,
    /// That, and its symmetries broken, if it has any. Its first constraints are those of the other.
    pub ordered: Option<Model>,
    pub notes: Vec<Note>,
    /// In the units of the engine's clock.
    pub work: u64,
    lineage: Lineage,
    /// By constraint, but for those that break symmetries.
    supports: Vec<Support>,
    symmetries: Option<Symmetries>,
}

/// About the work of a [`Reformulation`] that finds nothing, in the units of the engine's clock.
pub fn expected_work(model: &Model) -> u64 {
    let mut terms = 0;
    for constraint in &model.constraints {
        constraint.for_each_term(&mut |term| terms += term.node_count());
    }
    (3 * draft::CONSTRAINT_STEPS * model.constraints.len() + 3 * draft::TERM_STEPS * (terms + model.variables.len()))
        as u64
}

/// Whether most variables lie in rows that add up to 1, or to at least 1. It tells at a glance that reformulating will pay.
pub fn is_mostly_choices(model: &Model) -> bool {
    let length = |constraint: &Constraint| match constraint {
        Constraint::Sum(WeightedSum { list, condition, .. }) | Constraint::Count { list, condition, .. }
            if list.len() > 2
                && matches!(condition, Condition::Compare(Equal | GreaterOrEqual, Expression::Constant(1))) =>
        {
            list.len()
        }
        _ => 0,
    };
    2 * model.constraints.iter().map(length).sum::<usize>() > model.variables.len()
}

/// What the rules find in a model that [`is_supported`], with no search. Under [`crate::budget::interruptible`].
pub fn survey(model: &Model, budget: &Budget) -> Vec<Note> {
    const COUNTING_WORK: u64 = 20_000_000;
    let mut notes = Reformulation::new(model, None, budget).notes;
    match counting::Counting::new(model, budget).attempt(COUNTING_WORK) {
        counting::Count::Refuted(_, note) | counting::Count::Bound(_, note) => notes.push(note),
        counting::Count::Nothing | counting::Count::Unfinished => {}
    }
    notes.extend(Split::of(model, budget).0.map(|split| split.note()));
    notes
}

/// Values that would be interchangeable but for a few constraints. Under [`crate::budget::interruptible`].
pub fn near_symmetry(model: &Model, budget: &Budget) -> Option<Note> {
    symmetry::near_symmetry(&mut recognised(model, None, budget))
}

fn recognised(model: &Model, omitted: Option<Rule>, budget: &Budget) -> Draft {
    let mut draft = Draft::new(model, budget);
    presolve::presolve(&mut draft);
    recognition::recognise(&mut draft, omitted);
    draft
}

impl Reformulation {
    /// Of a model that [`is_supported`]. Under [`crate::budget::interruptible`].
    pub fn new(model: &Model, omitted: Option<Rule>, budget: &Budget) -> Self {
        let mut draft = recognised(model, omitted, budget);
        // Integers only lead to the other rules. Alone they cost the searches for solutions more than they give.
        let is_changed = draft.notes.iter().any(|note| !matches!(note.remedy, Remedy::Integers(_)));
        let recognised = is_changed.then(|| draft.model(model));
        let count = draft.items.len();
        let symmetries = if omitted == Some(Rule::Symmetry) { None } else { symmetry::break_symmetries(&mut draft) };
        if !is_changed && symmetries.is_none() {
            draft.notes.clear();
        }
        let ordered = symmetries.is_some().then(|| draft.model(model));
        let Draft { items, lineage, notes, meter, .. } = draft;
        let supports = items.into_iter().take(count).map(|item| item.support).collect();
        Self { recognised, ordered, notes: Note::merged(notes), work: meter.spent(), lineage, supports, symmetries }
    }

    /// A solution of the model as written, from one of either version. The objective is the same.
    pub fn restored(&self, values: Vec<Value>) -> Vec<Value> {
        self.lineage.restored(values)
    }

    /// A written solution as one of `recognised`.
    pub fn carried_over(&self, values: &[Value]) -> Vec<Value> {
        self.recognised
            .as_ref()
            .or(self.ordered.as_ref())
            .map_or_else(|| values.to_vec(), |model| self.lineage.carried_over(values, model))
    }

    /// A written solution as a hint for `ordered`.
    pub fn carried_over_in_order(&self, values: &[Value]) -> Vec<Value> {
        let mut values = self.carried_over(values);
        if let Some(symmetries) = &self.symmetries {
            symmetries.sort(&mut values);
        }
        values
    }

    /// The written constraints that imply these of `recognised`, in order.
    pub fn constraints_behind(&self, constraints: &[ConstraintId]) -> Vec<ConstraintId> {
        self.lineage.constraints_behind(&Support::of(constraints.iter().map(|id| &self.supports[id.index()])))
    }

    /// The written constraints and variables that these of either version were made from, in order.
    pub fn sources(
        &self,
        constraints: &[ConstraintId],
        variables: &[VariableId],
    ) -> (Vec<ConstraintId>, Vec<VariableId>) {
        let support = Support::of(constraints.iter().filter_map(|id| self.supports.get(id.index())));
        (support.constraints, self.lineage.written_variables(variables))
    }
}

/// Scrambles the bits of a number, so that sums of the results tell sets apart.
fn mixed(number: u64) -> u64 {
    let product = u128::from(number ^ 0x9e37_79b9_7f4a_7c15) * 0xd134_2543_de82_ef95;
    let folded = u128::from((product >> 64) as u64 ^ product as u64) * 0xa076_1d64_78bd_642f;
    (folded >> 64) as u64 ^ folded as u64
}
