//! What a rule found, for the user to be told.

use crate::model::{ConstraintId, Value, VariableId};

/// It speaks of the model as written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub remedy: Remedy,
    /// In order.
    pub constraints: Vec<ConstraintId>,
    /// In order.
    pub variables: Vec<VariableId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Remedy {
    /// So many rows of 0/1 variables are each one integer.
    Integers(usize),
    AllDifferent,
    Cardinality,
    BinPacking,
    NoOverlap,
    Cumulative,
    Circuit,
    /// So many comparisons with a large factor only switch a precedence on and off.
    Indicators(usize),
    /// The costs are those of an assignment, which bounds the objective.
    Assignment,
    /// Variables that pick different items are one 0/1 variable for each item.
    Selection,
    /// So many values are interchangeable.
    Values(usize),
    /// In each of so many groups, the variables are interchangeable.
    Cells(usize),
    /// So many sets of variables are interchangeable. They may be the slices of an array along one axis.
    Sets {
        count: usize,
        axis: Option<usize>,
    },
    /// A symmetry of another kind, such as a reflection.
    Mirror,
    /// Sums add up to a contradiction.
    Shortage,
    /// Equations add up to one whose sides differ in their remainder by this.
    Remainder(Value),
    /// Sums add up to this bound on the objective.
    Bound(Value),
    /// So many parts were solved apart.
    Parts(usize),
    /// Not applied: so many values would be interchangeable, but for the note's constraints.
    NearlyValues(usize),
}

/// One that can be left out, to show what it adds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    Integers,
    Loads,
    Instants,
    Disjunctions,
    Indicators,
    Circuit,
    Assignment,
    Routes,
    Sequences,
    Selection,
    Symmetry,
}

impl Note {
    /// Joins those that would read alike.
    pub fn merged(notes: impl IntoIterator<Item = Self>) -> Vec<Self> {
        let mut merged: Vec<Self> = Vec::new();
        for note in notes {
            match merged
                .iter_mut()
                .find(|known| known.remedy == note.remedy && !matches!(note.remedy, Remedy::Sets { .. }))
            {
                Some(known) => {
                    known.constraints.extend(note.constraints);
                    known.variables.extend(note.variables);
                }
                None => merged.push(note),
            }
        }
        for note in &mut merged {
            note.constraints.sort_unstable();
            note.constraints.dedup();
            note.variables.sort_unstable();
            note.variables.dedup();
        }
        merged
    }
}
