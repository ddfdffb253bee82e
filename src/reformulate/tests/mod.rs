//! Each rule against brute force, for what it says it keeps.

mod plain;
mod slotted;

use std::mem::discriminant;

use itertools::Itertools;

use super::counting::{Count, Counting};
use super::*;
use crate::model::random::{mixed_model, optimisation_model, seeds};

pub fn plain_models(count: u64) -> impl Iterator<Item = Model> {
    seeds(count)
        .flat_map(|seed| plain::KINDS.into_iter().chain(slotted::KINDS).map(move |kind| plain::model(kind, seed)))
}

fn models() -> impl Iterator<Item = Model> {
    let mixed = seeds(400).flat_map(|seed| [mixed_model(seed), optimisation_model(seed)]);
    plain_models(24).chain(mixed).filter(is_supported)
}

/// It tries every value of each variable in turn, and checks a constraint once its last variable has one.
pub fn solutions(model: &Model) -> Vec<Vec<Value>> {
    let mut due = vec![Vec::new(); model.variables.len() + 1];
    for constraint in &model.constraints {
        let last_open = constraint.scope().into_iter().rfind(|&own| model.variable(own).domain.size() > 1);
        due[last_open.map_or(0, |last| last.index() + 1)].push(constraint);
    }
    let mut partial = vec![model.variables.iter().map(|own| own.domain.nth(0).unwrap()).collect_vec()];
    partial.retain(|values| due[0].iter().all(|constraint| constraint.is_satisfied(values)));
    for (position, variable) in model.variables.iter().enumerate() {
        let mut longer = Vec::new();
        for mut values in partial {
            for value in variable.domain.values() {
                values[position] = value;
                if due[position + 1].iter().all(|constraint| constraint.is_satisfied(&values)) {
                    longer.push(values.clone());
                }
            }
        }
        partial = longer;
    }
    partial
}

fn objective(model: &Model, values: &[Value]) -> Option<Value> {
    model.objective.as_ref().map(|objective| objective.value(values).unwrap())
}

/// `None` if there is no solution, and `Some(None)` if there is no objective.
pub fn answer(model: &Model, solutions: &[Vec<Value>]) -> Option<Option<Value>> {
    let sign = model.objective.as_ref().map_or(1, |objective| objective.sense.sign());
    solutions.iter().map(|values| objective(model, values)).min_by_key(|value| value.map(|value| sign * value))
}

fn assert_restores(written: &Model, version: &Model, reformulation: &Reformulation, all: &[Vec<Value>]) {
    for values in all {
        let restored = reformulation.restored(values.clone());
        assert!(written.is_solution(&restored), "{restored:?} of {written:?} from {version:?}");
        assert_eq!(objective(written, &restored), objective(version, values), "{written:?} as {version:?}");
    }
}

fn assert_all_met(met: &[Remedy], wanted: &[Remedy]) {
    for remedy in wanted {
        let count = met.iter().filter(|&own| discriminant(own) == discriminant(remedy)).count();
        assert!(count >= 3, "{remedy:?} was tested {count} times");
    }
}

#[test]
fn recognition_carries_every_solution_over_and_back() {
    let mut met = Vec::new();
    for model in models() {
        let reformulation = Reformulation::new(&model, None, &Budget::unlimited());
        let Some(version) = &reformulation.recognised else { continue };
        assert_restores(&model, version, &reformulation, &solutions(version));
        for values in solutions(&model) {
            let carried = reformulation.carried_over(&values);
            assert!(version.is_solution(&carried), "{values:?} of {model:?} in {version:?}");
            assert_eq!(objective(version, &carried), objective(&model, &values));
        }
        met.extend(reformulation.notes.iter().map(|note| note.remedy));
    }
    use Remedy::*;
    assert_all_met(&met, &[Integers(0), AllDifferent, Cardinality, BinPacking, NoOverlap, Cumulative, Circuit]);
    assert_all_met(&met, &[Indicators(0), Assignment, Selection]);
}

#[test]
fn positions_go_from_most_models_of_each_slotted_kind() {
    for kind in &slotted::KINDS {
        let has_lost_them = |seed: &u64| {
            let recognised = Reformulation::new(&plain::model(*kind, *seed), None, &Budget::unlimited()).recognised;
            recognised.is_some_and(|version| version.variables[..3].iter().all(|slot| slot.domain.size() == 1))
        };
        let count = seeds(24).filter(has_lost_them).count();
        assert!(count >= 4, "{count} of {:?}", plain::model(*kind, 0));
    }
}

#[test]
fn a_conflict_of_the_recognised_model_leads_to_one_of_the_written() {
    let mut checked = 0;
    for model in models() {
        let reformulation = Reformulation::new(&model, None, &Budget::unlimited());
        let Some(version) = reformulation.recognised.as_ref().filter(|own| solutions(own).is_empty()) else { continue };
        let mut conflict = version.constraint_ids().collect_vec();
        for position in (0..conflict.len()).rev().take(4) {
            let id = conflict.remove(position);
            if !solutions(&version.restricted_to(conflict.iter().copied())).is_empty() {
                conflict.insert(position, id);
            }
        }
        let behind = reformulation.constraints_behind(&conflict);
        assert!(solutions(&model.restricted_to(behind.iter().copied())).is_empty(), "{behind:?} of {model:?}");
        checked += 1;
    }
    assert!(checked > 10, "{checked}");
}

#[test]
fn breaking_symmetries_keeps_the_verdict_and_the_optimum() {
    let (mut met, mut smaller) = (Vec::new(), 0);
    for model in models() {
        let reformulation = Reformulation::new(&model, None, &Budget::unlimited());
        let Some(version) = &reformulation.ordered else { continue };
        let (written, left) = (solutions(&model), solutions(version));
        assert_restores(&model, version, &reformulation, &left);
        assert_eq!(answer(version, &left), answer(&model, &written), "{model:?} as {version:?}");
        smaller += usize::from(left.len() < written.len());
        met.extend(reformulation.notes.iter().map(|note| note.remedy));
    }
    assert_all_met(&met, &[Remedy::Values(0), Remedy::Sets { count: 0, axis: None }, Remedy::Cells(0), Remedy::Mirror]);
    assert!(smaller > 50, "{smaller}");
}

#[test]
fn adding_up_refutes_no_solution_and_passes_no_optimum() {
    let mut met = Vec::new();
    for model in models() {
        match Counting::new(&model, &Budget::unlimited()).attempt(u64::MAX / 2) {
            Count::Refuted(constraints, note) => {
                assert!(solutions(&model.restricted_to(constraints)).is_empty(), "{note:?} in {model:?}");
                met.push(note.remedy);
            }
            Count::Bound(bound, note) => {
                let sense = model.objective.as_ref().unwrap().sense;
                let optimum = answer(&model, &solutions(&model)).flatten();
                assert!(optimum.is_none_or(|optimum| !sense.is_better(optimum, bound)), "{bound} in {model:?}");
                met.push(note.remedy);
            }
            Count::Nothing | Count::Unfinished => {}
        }
    }
    assert_all_met(&met, &[Remedy::Shortage, Remedy::Remainder(0), Remedy::Bound(0)]);
}

#[test]
fn the_optima_of_the_parts_bound_the_whole_and_meet_it_where_they_join() {
    let (mut joined, mut separated) = (0, 0);
    for model in models() {
        let (Some(split), _) = Split::of(&model, &Budget::unlimited()) else { continue };
        let best_of_case = |case: Vec<Value>| -> Option<Vec<(Value, Vec<Value>)>> {
            let parts = split.parts.iter().map(|part| part.model_with(&split.facts(part, &case)));
            parts
                .map(|part| solutions(&part).into_iter().map(|own| (objective(&part, &own).unwrap(), own)).min())
                .collect()
        };
        let total = |parts: &Vec<(Value, Vec<Value>)>| parts.iter().map(|part| part.0).sum::<Value>();
        let optimum = answer(&model, &solutions(&model)).flatten();
        let Some(best) = split.cases().into_iter().filter_map(best_of_case).min_by_key(total) else {
            assert_eq!(optimum, None, "{model:?}");
            continue;
        };
        let (bound, values) = (split.objective(total(&best)), split.joined(best.iter().map(|part| &part.1[..])));
        let sense = model.objective.as_ref().unwrap().sense;
        assert!(optimum.is_none_or(|optimum| !sense.is_better(optimum, bound)), "{bound} in {model:?}");
        if model.is_solution(&values) {
            assert_eq!(objective(&model, &values), Some(bound), "{model:?}");
            joined += 1;
            separated += usize::from(!split.separator.is_empty());
        }
    }
    assert!(joined > 10 && separated > 2, "{joined} and {separated}");
}
