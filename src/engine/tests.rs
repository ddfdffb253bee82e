//! Every form of constraint against brute force, through each way that the engine can represent it.

use std::sync::Arc;

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::*;
use crate::budget::Budget;
use crate::model::random::seeds;
use crate::model::random::{self, FORM_COUNT, Generator};
use crate::model::{Constraint, ConstraintId, Domain, Expression, Model, Polarity, STAR, Table, Value, VariableId};

fn engine_for(model: &Model) -> Engine {
    let budget = Budget::unlimited();
    Engine::new(&Arc::new(Network::new(model, &budget).unwrap().with_cliques(&budget).unwrap()), &budget).unwrap()
}

/// Branches at random on the declared variables, and checks that they determine the auxiliary ones.
fn enumerate(engine: &mut Engine, random: &mut SmallRng, found: &mut Vec<(Vec<Value>, Option<Value>)>) {
    let open = engine.network.declared_variables().filter(|&v| !engine.store.is_fixed(v)).collect_vec();
    let Some(&variable) = open.choose(random) else {
        assert!(engine.network.variables().all(|variable| engine.store.is_fixed(variable)));
        return found.push((engine.assignment(), engine.network.objective.map(|(v, _)| engine.store.min(v))));
    };
    let value = *engine.store.values(variable).collect_vec().choose(random).unwrap();
    let decision = if engine.store.is_enumerated(variable) && random.random_bool(0.7) {
        Literal::equal(variable, value)
    } else {
        Literal::at_most(variable, value.min(engine.store.max(variable) - 1))
    };
    for literal in [decision, !decision] {
        let level = engine.store.level();
        engine.push_level();
        if engine.enforce(literal, &mut ()).is_ok() {
            enumerate(engine, random, found);
        }
        engine.backtrack_to(level);
    }
}

/// `encoding` has the same solutions as `model`. Gives their number.
fn check(model: &Model, encoding: &Model, seed: u64) -> usize {
    let (mut engine, mut found) = (engine_for(encoding), Vec::new());
    if engine.propagate(&mut ()).is_ok() {
        enumerate(&mut engine, &mut SmallRng::seed_from_u64(seed), &mut found);
    }
    let with_objective = |values: Vec<Value>| (values.clone(), model.objective.as_ref().and_then(|o| o.value(&values)));
    let expected = random::solutions(model).into_iter().map(with_objective).collect_vec();
    found.sort();
    assert!(found == expected, "seed {seed}: {} found, {} expected, in {encoding:?}", found.len(), expected.len());
    found.len()
}

/// The same problem on domains that are too wide to tabulate or enumerate, cut down again by unary constraints.
fn widened(model: &Model, reach: Value) -> Option<Model> {
    let mut wide = model.clone();
    for id in model.variable_ids() {
        let values = std::mem::replace(&mut wide.variables[id.index()].domain, Domain::range(-2, reach));
        wide.constraints.push(Constraint::Member { term: id.into(), values, polarity: Polarity::Supports });
    }
    let overflows = wide.constraints.iter().any(|constraint| wide.may_overflow(constraint))
        || wide.objective.iter().any(|objective| wide.objective_may_overflow(objective));
    (!overflows).then_some(wide)
}

fn single_constraint(form: usize, seed: u64) -> Model {
    let mut generator = Generator::new(seed * 100 + form as u64, 4);
    let constraint = generator.constraint_of_form(form);
    Model { constraints: vec![constraint], ..generator.model }
}

#[test]
fn each_form_has_the_solutions_of_its_definition() {
    for form in 0..FORM_COUNT {
        let models = seeds(60).map(|seed| (single_constraint(form, seed), seed));
        let satisfiable = models.filter(|(model, seed)| check(model, model, *seed) > 0).count();
        assert!(satisfiable > 0, "form {form} is only ever tested on unsatisfiable instances");
    }
}

#[test]
fn each_form_keeps_its_solutions_on_wide_domains() {
    for (form, seed) in (0..FORM_COUNT).cartesian_product(seeds(40)) {
        let model = single_constraint(form, seed);
        if let Some(wide) = widened(&model, [300, 20_000, 300_000][seed as usize % 3]) {
            check(&model, &wide, seed);
        }
    }
}

#[test]
fn constraints_and_objectives_combine() {
    for seed in seeds(300) {
        let model = random::optimisation_model(seed);
        let wide = if seed % 4 < 2 { widened(&model, 300_000) } else { None };
        check(&model, wide.as_ref().unwrap_or(&model), seed);
    }
}

#[test]
fn the_used_constraints_suffice_for_a_refutation() {
    let mut refuted = 0;
    for seed in seeds(150) {
        let model = if seed % 2 == 0 { random::mixed_model(seed) } else { random::table_model(seed, 6, 14) };
        let (mut engine, mut found) = (engine_for(&model), Vec::new());
        if engine.propagate(&mut ()).is_ok() {
            enumerate(&mut engine, &mut SmallRng::seed_from_u64(seed), &mut found);
        }
        if found.is_empty() {
            let constraints = engine.used_constraints().into_iter().map(|id| model.constraint(id).clone()).collect();
            assert_eq!(random::solutions(&Model { constraints, ..model }).len(), 0, "seed {seed}");
            refuted += 1;
        }
    }
    assert!(refuted > 30);
}

#[test]
fn tables_automata_and_all_different_are_domain_consistent() {
    for (form, seed) in [1, 3, 4, 22].into_iter().cartesian_product(seeds(150)) {
        let mut generator = Generator::new(seed, 4);
        let mut constraint = generator.constraint_of_form(form);
        match &mut constraint {
            Constraint::Extension { polarity: Polarity::Conflicts, list, .. } if list.len() > 2 => continue,
            Constraint::Extension { list, .. }
            | Constraint::Regular { list, .. }
            | Constraint::Stretch { list, .. }
            | Constraint::AllDifferent { list, .. } => {
                *list = generator.model.variable_ids().take(list.len()).map(Expression::from).collect();
            }
            _ => unreachable!(),
        }
        let model = Model { constraints: vec![constraint], ..generator.model };
        let (mut engine, solutions) = (engine_for(&model), random::solutions(&model));
        assert_eq!(engine.propagate(&mut ()).is_ok(), !solutions.is_empty(), "{model:?}");
        if solutions.is_empty() {
            continue;
        }
        for variable in model.variable_ids() {
            let supported = Domain::from_values(solutions.iter().map(|values| values[variable.index()]));
            assert_eq!(engine.store.domain(variable), supported, "{model:?}");
        }
    }
}

#[test]
fn an_index_into_a_long_list_loses_its_inner_values() {
    let numbers = (0..20_000).map(|position| position % 7).join(" ");
    for last in ["3", "r"] {
        let element = |result: &str| {
            format!("<element><list> {numbers} {last} </list><index> i </index><value> {result} </value></element>")
        };
        let variables = "<var id='i'> 0..20000 </var><var id='r'> 1 2 </var><var id='s'> 2 4 </var>";
        let reading = crate::reader::tests::xcsp3(variables, &(element("r") + &element("s")));
        let mut engine = engine_for(&reading.model);
        engine.propagate(&mut ()).unwrap();
        let expected = (2..20_000).step_by(7).chain((last == "r").then_some(20_000)).collect_vec();
        assert_eq!(engine.store.values(crate::model::VariableId(0)).collect_vec(), expected);
    }
}

#[test]
fn a_window_has_the_values_of_a_domain_of_any_layout() {
    for seed in seeds(60) {
        let mut random = SmallRng::seed_from_u64(seed);
        let (stride, rate) = ([1, 1, 7][seed as usize % 3], [0.6, 1.0][seed as usize % 2]);
        let values = (-70..130).filter(|_| random.random_bool(rate)).map(|value| stride * value).join(" ");
        let model = crate::reader::tests::xcsp3(&format!("<var id='x'> {values} </var><var id='y' as='x'/>"), "").model;
        let (mut store, [x, y]) = (engine_for(&model).store, [0, 1].map(VariableId));
        store.set_bounds(x, random.random_range(-70..0), random.random_range(20..130)).unwrap();
        for first in -140..140 {
            let expected = (0..64).filter(|&bit| store.contains(x, first + bit)).fold(0u64, |all, bit| all | 1 << bit);
            assert_eq!(store.window(x, first), expected, "seed {seed}, from {first}");
        }
        let offset = stride * random.random_range(-9..10);
        let expected = store.values(x).filter(|value| store.contains(y, value - offset)).collect_vec();
        assert_eq!(store.can_equal(x, y, offset), !expected.is_empty(), "seed {seed}");
        if store.equate(x, y, offset).is_ok() {
            assert_eq!(store.values(y).map(|value| value + offset).collect_vec(), expected, "seed {seed}");
        }
    }
}

#[test]
fn a_long_nested_ne_flattens_to_a_few_primitives() {
    let variables = "<var id='b'> 0 1 </var><array id='x' size='[1000]'> 0..999 </array>";
    let model = crate::reader::tests::xcsp3(variables, "<intension> or(b,ne(x[])) </intension>").model;
    assert!((1..10).contains(&Network::new(&model, &Budget::unlimited()).unwrap().primitive_ids().len()));
}

#[test]
fn a_long_nested_ne_or_in_has_the_solutions_of_its_definition() {
    let more = (3..60).join(",");
    for test in [format!("ne(x[0],add(x[1],1),{more})"), format!("in(add(x[0],1),set(x[1],{more}))")] {
        for constraint in [format!("not({test})"), format!("or(x[2],{test})"), format!("eq(x[2],{test})")] {
            let text = format!("<intension> {constraint} </intension>");
            let model = crate::reader::tests::xcsp3("<array id='x' size='[3]'> 0..3 </array>", &text).model;
            assert!((1..64).contains(&check(&model, &widened(&model, 20_000).unwrap(), 0)), "{constraint}");
        }
    }
}

#[test]
fn a_clique_of_disequalities_is_refuted_without_search() {
    let mut model = random::table_model(0, 4, 0);
    for [a, b] in model.variable_ids().array_combinations() {
        let differ = Expression::compare(a.into(), crate::model::Relation::NotEqual, b.into());
        model.constraints.push(Constraint::Intension(differ.into()));
    }
    let mut engine = engine_for(&model);
    assert!(engine.propagate(&mut ()).is_err());
    assert_eq!(engine.used_constraints(), (0..6).map(ConstraintId).collect_vec());
}

/// Their sizes call for one word of tuples, for a few, and for compact-table.
#[test]
fn tables_of_every_size_have_the_solutions_of_their_definition() {
    for seed in seeds(30) {
        let (mut random, mut model) = (SmallRng::seed_from_u64(seed), Generator::new(seed, 4).model);
        for variable in &mut model.variables {
            variable.domain = Domain::range(-1, 4);
        }
        for arity in [3, 4] {
            let cell = |random: &mut SmallRng| if random.random_bool(0.02) { STAR } else { random.random_range(-1..5) };
            let cells = (0..arity * [40, 200, 400][seed as usize % 3]).map(|_| cell(&mut random)).collect();
            let list = model.variable_ids().skip(4 - arity).map(Expression::from).collect();
            let table = Arc::new(Table { arity, cells });
            model.constraints.push(Constraint::Extension { list, table, polarity: Polarity::Supports });
        }
        check(&model, &model, seed);
    }
}

/// So many values that no variable takes that the automaton would be too large.
#[test]
fn a_stretch_too_large_for_an_automaton_has_the_solutions_of_its_definition() {
    let mut solutions = 0;
    for seed in seeds(200) {
        let mut model = single_constraint(22, seed);
        let Constraint::Stretch { widths, .. } = &mut model.constraints[0] else { unreachable!() };
        if seed % 3 == 0 {
            widths[0].1 = Domain::from_values([1, 3]);
        }
        widths.extend((100..1500).map(|value| (value, Domain::range(1, 4))));
        let network = engine_for(&model).network;
        assert!(network.primitive_ids().all(|id| !matches!(network.primitive(id), network::Primitive::Regular { .. })));
        solutions += check(&model, &model, seed);
    }
    assert!(solutions > 500);
}

#[test]
fn a_propagator_with_quadratic_work_lets_the_engine_pause() {
    let values = (0..300).join(" ");
    for constraint in [
        format!(
            "<allDifferent> x[] </allDifferent><instantiation><list> x[] </list><values> {values} </values></instantiation>"
        ),
        format!("<precedence><list> x[] </list><values> {values} </values></precedence>"),
    ] {
        let reading = crate::reader::tests::xcsp3("<array id='x' size='[300]'> 0..299 </array>", &constraint);
        let mut engine = engine_for(&reading.model);
        engine.pause_propagation_after(1000);
        let mut pauses = 0;
        loop {
            let before = engine.store.work();
            let result = engine.propagate(&mut ());
            assert!(engine.store.work() - before < 5000);
            if result != Err(Halt::Paused) {
                break;
            }
            pauses += 1;
        }
        assert!(pauses > 30);
        assert!(reading.model.variable_ids().all(|variable| engine.store.max(variable) == Value::from(variable.0)));
    }
}
