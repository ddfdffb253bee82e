//! Every claim against brute force.

use itertools::Itertools;

use super::*;
use crate::budget::Budget;
use crate::model::random::{self, seeds, solutions};
use crate::model::{ConstraintId, Domain, Model};
use crate::solvers::Request;

fn models() -> impl Iterator<Item = Model> {
    seeds(150).map(|seed| match seed % 3 {
        0 => random::table_model(seed, 6, 16),
        1 => random::optimisation_model(seed),
        _ => {
            let mut generator = random::Generator::new(seed, 5);
            generator.model.constraints = (0..5)
                .map(|step| generator.constraint_of_form((seed as usize + 7 * step) % random::FORM_COUNT))
                .collect();
            generator.model
        }
    })
}

/// Costs below zero make a part of a bounded total harder than the whole, and then no conflict is well defined.
fn unsatisfiable_models() -> impl Iterator<Item = Model> {
    models().filter(|model| {
        solutions(model).is_empty() && model.constraints.iter().all(|constraint| constraint.cost().is_none())
    })
}

fn is_satisfiable(model: &Model, constraints: impl IntoIterator<Item = ConstraintId>) -> bool {
    !solutions(&model.restricted_to(constraints)).is_empty()
}

fn first_conflict(prover: &mut Prover) -> Conflict {
    let all = prover.constraints();
    shrink(prover, all, &|id| vec![id.index() / 4, id.index() / 2, id.index()], &mut |_| {})
}

#[track_caller]
fn assert_minimal(model: &Model, conflict: &Conflict) {
    let members = conflict.constraints.iter().copied();
    assert!(conflict.is_minimal && !is_satisfiable(model, members.clone()), "{model:?}");
    assert!(
        members.clone().all(|dropped| is_satisfiable(model, members.clone().filter(|&id| id != dropped))),
        "{model:?}"
    );
}

#[test]
fn each_conflict_is_unsatisfiable_and_minimal_and_the_next_one_differs() {
    let (budget, mut others) = (Budget::unlimited(), 0);
    for model in unsatisfiable_models() {
        let mut prover = Prover::new(&model, &Request::default(), &budget);
        let first = first_conflict(&mut prover);
        assert_minimal(&model, &first);
        match another_conflict(&mut prover, std::slice::from_ref(&first), &|_| Vec::new()).unwrap() {
            Some(second) => {
                assert_minimal(&model, &second);
                assert_ne!(first, second);
                others += 1;
            }
            None => assert!(
                first
                    .constraints
                    .iter()
                    .all(|&dropped| is_satisfiable(&model, model.constraint_ids().filter(|&id| id != dropped)))
            ),
        }
    }
    assert!(others > 10);
}

#[test]
fn each_reason_follows_from_the_constraints_that_it_names() {
    let (budget, mut checked) = (Budget::unlimited(), 0);
    for model in unsatisfiable_models().filter(|model| model.objective.is_none()) {
        let conflict = first_conflict(&mut Prover::new(&model, &Request::default(), &budget)).constraints;
        let first_value = |id| Some((id, model.variable(id).domain.nth(0).map(|value| Domain::range(value, value))?));
        let facts: Vec<_> = model.variable_ids().take(checked % 3).filter_map(first_value).collect();
        for reason in reasons(&prove(&model, &conflict, &facts, &budget), &conflict, &facts).into_iter().take(30) {
            let mut part = model.restricted_to(reason.constraints.iter().copied());
            for (variable, values) in reason.conditions.iter().chain([&(reason.variable, reason.values.clone())]) {
                let domain = &mut part.variables[variable.index()].domain;
                *domain = domain.intersection(values);
            }
            assert!(solutions(&part).is_empty(), "{reason:?} in {model:?}");
            checked += 1;
        }
    }
    assert!(checked > 200);
}

#[test]
fn each_repair_gives_a_solution_and_needs_all_its_members() {
    let budget = Budget::unlimited();
    for model in unsatisfiable_models().filter(|model| is_satisfiable(model, [])) {
        let mut prover = Prover::new(&model, &Request::default(), &budget);
        let conflict = first_conflict(&mut prover);
        let Repair { constraints: removed, is_minimal } = repair(&mut prover, &conflict, &|id| vec![id]).unwrap();
        let kept = model.constraint_ids().filter(|id| !removed.contains(id));
        assert!(is_minimal && is_satisfiable(&model, kept.clone()));
        assert!(removed.iter().all(|&restored| !is_satisfiable(&model, kept.clone().chain([restored]))));
    }
}

#[test]
fn a_value_is_dead_exactly_when_no_solution_has_it() {
    let budget = Budget::unlimited();
    for model in models() {
        let all = solutions(&model);
        let Some(first) = all.first() else { continue };
        let report = possible_values(&mut Prover::new(&model, &Request::default(), &budget), first);
        let alive = model
            .variable_ids()
            .map(|id| Domain::from_values(all.iter().map(|values| values[id.index()])))
            .collect_vec();
        let dead = model
            .variables
            .iter()
            .zip(&alive)
            .map(|(variable, alive)| variable.domain.intersection(&alive.complement()))
            .collect();
        assert_eq!(report, ValueReport { dead, alive, is_complete: true }, "{model:?}");
    }
}
