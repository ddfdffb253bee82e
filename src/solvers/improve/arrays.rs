//! The arrays of a model, from the indexes of its variables. Their rows and columns make good things to change together.

use rustc_hash::FxHashMap;

use crate::model::{Model, VariableId};

#[derive(Clone, Default)]
pub struct Array {
    /// The length of each dimension.
    pub shape: Vec<usize>,
    /// In order.
    pub members: Vec<VariableId>,
}

/// The variables that are in no array make one between them.
pub struct Arrays {
    pub arrays: Vec<Array>,
    /// By variable: its array, and its indexes there.
    cells: Vec<(usize, Vec<usize>)>,
}

impl Arrays {
    pub fn of(model: &Model) -> Self {
        let (mut arrays, mut cells, mut by_name) = (Vec::<Array>::new(), Vec::new(), FxHashMap::default());
        for (id, variable) in model.variable_ids().zip(&model.variables) {
            let (name, rest) = variable.name.split_once('[').unwrap_or_default();
            let mut indexes: Vec<usize> = rest.split(['[', ']']).filter_map(|index| index.parse().ok()).collect();
            let number = *by_name.entry((name, indexes.len())).or_insert(arrays.len());
            arrays.resize(arrays.len().max(number + 1), Array::default());
            let array = &mut arrays[number];
            if indexes.is_empty() {
                indexes.push(array.members.len());
            }
            array.shape.resize(indexes.len(), 0);
            for (length, index) in array.shape.iter_mut().zip(&indexes) {
                *length = (*length).max(index + 1);
            }
            array.members.push(id);
            cells.push((number, indexes));
        }
        Self { arrays, cells }
    }

    pub fn array_of(&self, variable: VariableId) -> &Array {
        &self.arrays[self.cells[variable.index()].0]
    }

    pub fn indexes(&self, variable: VariableId) -> &[usize] {
        &self.cells[variable.index()].1
    }
}
