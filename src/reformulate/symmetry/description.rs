//! Symmetries as their author would name them: cells, rows or columns that can change places.

use itertools::Itertools;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::generator::Generator;
use crate::model::VariableId;
use crate::reformulate::draft::Draft;
use crate::reformulate::note::Remedy;

/// Exchanges of sets that follow each other make one family, as those of the rows of a matrix do.
pub fn describe(draft: &mut Draft, generators: &[&Generator]) {
    let (mut families, mut with_set) = (UnionFind::<usize>::new(generators.len()), FxHashMap::default());
    let mut mirrored = Vec::new();
    for (number, generator) in generators.iter().enumerate() {
        let Some(sets) = exchanged_sets(draft, generator) else {
            mirrored.extend(generator.cells.iter().map(|cell| cell.variable));
            continue;
        };
        for set in sets {
            families.union(number, *with_set.entry(set).or_insert(number));
        }
    }
    let by_family = with_set.into_iter().map(|(set, number)| (families.find(number), set)).into_group_map();
    let (mut cells, mut group_count) = (Vec::new(), 0);
    for sets in by_family.into_values().map(|sets| sets.into_iter().sorted_unstable().collect_vec()).sorted_unstable() {
        let axis = axis_between(draft, &sets[0], &sets[1]);
        if sets[0].len() == 1 {
            cells.extend(sets.concat());
            group_count += 1;
        } else if sets.len() == 2 && axis.is_none() {
            mirrored.extend(sets.concat());
        } else {
            draft.note_on(Remedy::Sets { count: sets.len(), axis }, &sets.concat());
        }
    }
    for (remedy, variables) in [(Remedy::Cells(group_count), cells), (Remedy::Mirror, mirrored)] {
        if !variables.is_empty() {
            draft.note_on(remedy, &variables);
        }
    }
}

/// Of written variables, each in order. They are in the first array that it moves, which its author would name.
fn exchanged_sets(draft: &Draft, generator: &Generator) -> Option<[Vec<VariableId>; 2]> {
    let sources: FxHashMap<_, _> = generator.cells.iter().map(|cell| (cell.variable, cell.source)).collect();
    if !generator.keeps_values() || sources.iter().any(|(variable, source)| sources[source] != *variable) {
        return None;
    }
    let array = |variable: VariableId| draft.variables[variable.index()].name.split('[').next();
    let first = array(*sources.keys().min()?);
    let pairs = sources.into_iter().filter(|&(variable, source)| variable < source && array(variable) == first);
    let sets: [Vec<_>; 2] = <(Vec<_>, Vec<_>)>::from_iter(pairs).into();
    let sets = sets.map(|set| draft.lineage.written_variables(&set));
    (sets[0] != sets[1] && !sets[0].is_empty() && !sets[1].is_empty()).then_some(sets)
}

/// The index that is the same throughout each of the sets, and tells the two apart.
fn axis_between(draft: &Draft, first: &[VariableId], second: &[VariableId]) -> Option<usize> {
    let indexes = |variable: &VariableId| draft.variables[variable.index()].name.split('[').skip(1);
    let index = |set: &[VariableId], axis| set.iter().map(|own| indexes(own).nth(axis)).all_equal_value().ok()?;
    (0..indexes(&first[0]).count())
        .find(|&axis| index(first, axis).zip(index(second, axis)).is_some_and(|(a, b)| a != b))
}
