//! A decomposition along one index of the arrays: "one bag for each day d, linked to the next through stock[d]".

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;

use super::ties::PartScopes;
use crate::model::{ConstraintId, VariableId};
use crate::reader::{Declaration, Reading};
use crate::structure::Vertex;

pub struct Slices {
    pub count: usize,
    /// Each array that has the index, by its position among the declarations, with the dimension that is the index.
    pub arrays: Vec<Axis>,
    /// Those of them that neighbouring bags have in common.
    pub links: Vec<Axis>,
    /// How many slices on a constraint may reach.
    pub reach: usize,
    /// Variables with no such index, which the slices have in common.
    pub shared: Vec<Vertex>,
    /// The few constraints that keep to no such bag.
    pub across: Vec<ConstraintId>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Axis {
    array: usize,
    pub dimension: usize,
}

const MOST_LENGTHS: usize = 6;
const LONGEST_REACH: usize = 2;
const MOST_ACROSS: usize = 3;

impl Slices {
    pub fn find(reading: &Reading, parts: &PartScopes) -> Option<Self> {
        let declarations = reading.declarations.all();
        let largest_first = declarations.iter().sorted_by_key(|declaration| Reverse(declaration.variables().len()));
        let lengths = largest_first.flat_map(|declaration| &declaration.dimensions).filter(|&&length| length >= 3);
        let mut found = Vec::new();
        for &count in lengths.unique().take(MOST_LENGTHS) {
            // A stock often has one more entry than there are days, and a change one fewer.
            let matching = |declaration: &Declaration| {
                let near = declaration.dimensions.iter().enumerate().filter(|(_, length)| length.abs_diff(count) <= 1);
                let nearest = near.min_set_by_key(|(_, length)| length.abs_diff(count));
                nearest.into_iter().map(|(dimension, _)| dimension).collect_vec()
            };
            let choices = declarations.iter().map(matching).collect_vec();
            let axes = |pick: fn(&[usize]) -> Option<&usize>| {
                let axis = |(array, own): (usize, &Vec<usize>)| Some(Axis { array, dimension: *pick(own)? });
                choices.iter().enumerate().filter_map(axis).collect_vec()
            };
            for arrays in [axes(<[_]>::first), axes(<[_]>::last)].into_iter().dedup() {
                found.extend(Self::along(reading, parts, count, arrays));
            }
        }
        found.into_iter().min_by_key(|slices| (slices.across.len(), slices.shared.len()))
    }

    fn along(reading: &Reading, parts: &PartScopes, count: usize, arrays: Vec<Axis>) -> Option<Self> {
        let mut places: Vec<Option<(usize, Axis)>> = vec![None; reading.model.variables.len()];
        for &axis in &arrays {
            for (variable, index) in axis.cells(reading) {
                places[variable.index()] = Some((index, axis));
            }
        }
        let sliced = places.iter().flatten().count();
        if 3 * sliced < 2 * places.len() {
            return None;
        }
        let (mut shared, mut across, mut within) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        // A constraint goes into the bag of its last slice or of its first, whichever takes fewer arrays along.
        let (mut earlier, mut later) = (BTreeSet::new(), BTreeSet::new());
        let mut reach = 0;
        let mut is_tied = vec![false; count + 1];
        for (owner, scope) in parts.iter().filter(|(_, scope)| scope.len() > 1) {
            let own = scope.iter().filter_map(|&vertex| places[vertex as usize]);
            let Some((first, last)) = own.clone().map(|place| place.0).minmax().into_option() else { continue };
            if last - first > LONGEST_REACH || 2 * (last - first + 1) > count {
                across.insert(*owner);
                if across.len() > MOST_ACROSS {
                    return None;
                }
                continue;
            }
            reach = reach.max(last - first);
            is_tied[last] = true;
            within.insert(*owner);
            earlier.extend(own.clone().filter(|place| place.0 < last).map(|place| place.1));
            later.extend(own.filter(|place| place.0 > first).map(|place| place.1));
            shared.extend(scope.iter().filter(|&&vertex| places[vertex as usize].is_none()));
        }
        let is_telling = 3 * is_tied.iter().filter(|&&is_tied| is_tied).count() >= 2 * count;
        (is_telling && across.is_disjoint(&within) && shared.len() * count <= sliced).then(|| Self {
            count,
            arrays,
            links: std::cmp::min_by_key(earlier, later, BTreeSet::len).into_iter().collect(),
            reach,
            shared: shared.into_iter().collect(),
            across: across.into_iter().collect(),
        })
    }
}

impl Axis {
    pub fn declaration(self, reading: &Reading) -> &Declaration {
        &reading.declarations.all()[self.array]
    }

    /// Each with its index.
    fn cells(self, reading: &Reading) -> impl Iterator<Item = (VariableId, usize)> {
        let declaration = self.declaration(reading);
        let stride: usize = declaration.dimensions[self.dimension + 1..].iter().product();
        let length = declaration.dimensions[self.dimension];
        (0..declaration.cell_count()).filter_map(move |at| Some((declaration.cell(at)?, at / stride % length)))
    }
}
