//! Names that XCSP3 accepts, the arrays that they form, and short ways to list them.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Model, Operator, VariableId};

/// `x[2][3]` as `x` and its indexes; any other name whole.
pub(super) fn split(name: &str) -> (&str, Vec<usize>) {
    let cell = name.strip_suffix(']').and_then(|name| name.split_once('[')).and_then(|(array, indexes)| {
        let index =
            |text: &str| text.parse().ok().filter(|index: &usize| index.to_string() == text && *index < 1 << 22);
        Some((array, indexes.split("][").map(index).collect::<Option<_>>()?))
    });
    cell.unwrap_or((name, Vec::new()))
}

pub fn is_legal(name: &str) -> bool {
    let is_keyword =
        Operator::from_name(name).is_some() || ["set", "true", "false", "others", "infinity"].contains(&name);
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
        && !is_keyword
}

/// Each variable's own name where XCSP3 accepts it, and else a new one that resembles it.
pub fn legal_names(model: &Model) -> Vec<String> {
    let mut shapes = FxHashMap::<&str, Option<Vec<usize>>>::default();
    for (array, indexes) in model.variables.iter().map(|variable| split(&variable.name)) {
        let shape = shapes.entry(array).or_insert_with(|| is_legal(array).then(|| indexes.clone()));
        *shape = shape.take().filter(|shape| shape.len() == indexes.len());
        for (largest, index) in shape.iter_mut().flatten().zip(indexes) {
            *largest = index.max(*largest);
        }
    }
    let cell_count = |shape: &[usize]| shape.iter().fold(1usize, |count, largest| count.saturating_mul(largest + 1));
    shapes.retain(|_, shape| shape.as_deref().is_some_and(|shape| cell_count(shape) <= crate::limits::VARIABLES));
    let mut taken: FxHashSet<String> = shapes.keys().map(|&name| name.to_owned()).collect();
    let name = |name: &String| if shapes.contains_key(split(name).0) { name.clone() } else { fresh(name, &mut taken) };
    model.variables.iter().map(|variable| &variable.name).map(name).collect()
}

/// A legal name like `wanted`, which is added to `taken`.
pub(super) fn fresh(wanted: &str, taken: &mut FxHashSet<String>) -> String {
    let plain = wanted.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
    let stem = if is_legal(&plain) { plain } else { format!("v_{plain}") };
    let numbered = (taken.len()..).map(|number| format!("{stem}_{number}"));
    let name = [stem.clone()].into_iter().chain(numbered).find(|name| !taken.contains(name)).unwrap_or_default();
    taken.insert(name.clone());
    name
}

/// The names, with each run along the last index as a range: `x[0..9] y`.
pub(super) fn compact<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let runs = names.into_iter().map(|name| {
        let (array, indexes) = split(name);
        let stem = match name.rfind('[') {
            Some(bracket) if !indexes.is_empty() => &name[..bracket],
            _ => array,
        };
        (stem, indexes.last().map(|&index| (index, index)))
    });
    let runs = runs.coalesce(|run, next| match (run.1, next.1) {
        (Some((first, last)), Some((index, _))) if run.0 == next.0 && index == last + 1 => {
            Ok((run.0, Some((first, index))))
        }
        _ => Err((run, next)),
    });
    runs.map(|(stem, range)| match range {
        None => stem.to_owned(),
        Some((first, last)) if first == last => format!("{stem}[{first}]"),
        Some((first, last)) => format!("{stem}[{first}..{last}]"),
    })
    .collect()
}

/// As [`compact`], under the model's own names.
pub fn compact_list(model: &Model, variables: impl IntoIterator<Item = VariableId>) -> Vec<String> {
    compact(variables.into_iter().map(|variable| model.variable(variable).name.as_str()))
}

/// The variables by the name of their `<var>` or `<array>`, under the first of each.
pub(super) fn declarations(names: &[String]) -> BTreeMap<usize, Vec<usize>> {
    let mut firsts = FxHashMap::default();
    let mut groups = BTreeMap::<usize, Vec<usize>>::new();
    for (index, name) in names.iter().enumerate() {
        groups.entry(*firsts.entry(split(name).0).or_insert(index)).or_default().push(index);
    }
    groups
}
