//! The lowering, the propagators and their explanations against brute force.

use std::sync::Arc;

use itertools::Itertools;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};

use super::*;
use crate::budget::Budget;
use crate::engine::Narrowed;
use crate::model::random::{self, Generator, seeds};
use crate::model::{Model, Value};
use crate::reader::tests::xcsp3;

fn learner_of(model: &Model) -> Option<Learner> {
    let budget = Budget::unlimited();
    // With the declared domains, the propagators meet what narrowing would spare them.
    let mut narrowed = Narrowed::new(model, &budget).unwrap();
    if model.constraints.len() != 2 {
        narrowed.domains =
            narrowed.network.variables().map(|variable| narrowed.network.domain(variable).clone()).collect();
    }
    Some(Learner::new(&Arc::new(Formula::new(&narrowed, &budget).ok()?), &budget))
}

/// Every assignment of all its variables that propagation accepts, by a search that learns nothing.
fn enumerate(learner: &mut Learner, found: &mut Vec<Vec<Value>>) {
    if learner.propagate().is_err() {
        return;
    }
    let (trail, level) = (&learner.trail, learner.trail.level());
    let Some(view) = (0..trail.variable_count()).map(View::of).find(|&view| !trail.is_fixed(view)) else {
        return found.push(trail.values());
    };
    let atom = view.at_most(trail.lower(view).midpoint(trail.upper(view) - 1));
    for decision in [atom, !atom] {
        learner.decide(decision);
        enumerate(learner, found);
        learner.backtrack_to(level);
    }
}

/// Gives the number of explanations and lessons that it checked.
fn check(model: &Model, seed: u64) -> usize {
    let (Some(mut learner), mut all) = (learner_of(model), Vec::new()) else { return 0 };
    enumerate(&mut learner, &mut all);
    let declared = all.iter().map(|values| learner.formula.declared_values(values)).sorted().dedup().collect_vec();
    assert_eq!(declared, random::solutions(model), "seed {seed}: {model:?}");
    for (goal, values) in learner.formula.goal.iter().cartesian_product(&all) {
        let objective = model.objective.as_ref().unwrap().value(&learner.formula.declared_values(values));
        let term =
            |&(weight, view): &(Value, View)| i128::from(weight) * i128::from(Integer::from(view).value_in(values));
        assert_eq!(Some(goal.signed(goal.cost.value_in(values))), objective, "seed {seed}");
        assert_eq!(
            goal.terms.iter().map(term).sum::<i128>() + goal.constant,
            term(&(1, goal.cost.view)),
            "seed {seed}"
        );
    }
    let holds = |clause: &[Atom]| all.iter().all(|values| clause.iter().any(|atom| atom.holds_in(values)));
    let (mut random, mut lesson, mut checked) = (SmallRng::seed_from_u64(seed), Lesson::default(), 0);
    for _ in 0..if all.is_empty() { 0 } else { 30 } {
        let (first, propagated) = (learner.trail.end_of(learner.trail.level().saturating_sub(1)), learner.propagate());
        for position in first..learner.trail.events.len() {
            let (event, mut reasons) = (learner.trail.events[position], Vec::new());
            let weakened = event.atom.view.at_least(random.random_range(event.old + 1..=event.atom.value));
            learner.explain(weakened, event.reason, position as u32, &mut reasons);
            let clause = reasons.iter().map(|&reason| !reason).chain([weakened]).collect_vec();
            assert!(
                matches!(event.reason, trail::Reason::Decision) || holds(&clause),
                "seed {seed}: {:?}",
                event.reason
            );
            checked += 1;
        }
        let open = (0..2 * learner.trail.variable_count() as u32).map(View).filter(|&v| !learner.trail.is_fixed(v));
        if propagated.is_err() {
            assert!(learner.analyse(&mut lesson) && holds(&lesson.atoms), "seed {seed}");
            learner.backtrack_to(lesson.level);
            learner.learn(&lesson).unwrap();
        } else if let Some(&view) = open.collect_vec().choose(&mut random) {
            learner
                .decide(view.at_least(random.random_range(learner.trail.lower(view) + 1..=learner.trail.upper(view))));
        } else {
            learner.backtrack_to(0);
        }
    }
    checked
}

#[test]
fn every_form_keeps_its_solutions_and_explains_each_step() {
    for form in 0..random::FORM_COUNT {
        let checked = seeds(12).map(|seed| {
            let mut generator = Generator::new(seed * 100 + form as u64, 4);
            let constraint = generator.constraint_of_form(form);
            generator.model.constraints.push(constraint);
            check(&generator.model, seed * 100 + form as u64)
        });
        assert!(checked.sum::<usize>() > 0, "form {form}");
    }
}

#[test]
fn mixed_models_keep_their_solutions_and_objectives() {
    assert!(seeds(200).map(|seed| check(&random::optimisation_model(seed), seed)).sum::<usize>() > 1000);
}

#[test]
fn a_table_with_two_booleans_is_written_as_clauses_that_bound_its_other_column() {
    for seed in seeds(40) {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut cell =
            |count| if random.random_bool(0.1) { "*".into() } else { random.random_range(0..count).to_string() };
        let tuples = (0..12).map(|_| format!("({},{},{})", cell(2), cell(9), cell(2))).join("");
        let table = format!("<extension><list> a y b </list><supports> {tuples} </supports></extension>");
        let model = xcsp3("<var id='a'> 0 1 </var><var id='b' as='a'/><var id='y'> 0..8 </var>", &table).model;
        check(&model, seed);
        let (mut learner, solutions) = (learner_of(&model).unwrap(), random::solutions(&model));
        assert!(learner.formula.propagators.is_empty() && learner.propagate().is_ok(), "seed {seed}");
        let declared = learner.formula.declared.clone();
        for value in 0..2 {
            learner.trail.push_level();
            let bounds = [declared[0].at_least(value), declared[0].at_most(value)];
            let set = bounds.into_iter().try_for_each(|bound| learner.assume(bound)).and_then(|()| learner.propagate());
            let left = solutions.iter().filter(|values| values[0] == value).map(|values| values[2]).minmax();
            let bounds = [learner.trail.lower(declared[2].view), learner.trail.upper(declared[2].view)];
            let bounds = bounds.map(|bound| declared[2].at(bound));
            assert_eq!(set.ok().map(|()| (bounds[0], bounds[1])), left.into_option(), "seed {seed}");
            learner.backtrack_to(0);
        }
    }
}

/// What the small domains of the random models never reach. Each `#` becomes a number from 1 to 3.
#[test]
fn larger_schedules_tables_and_functions_keep_their_solutions_and_explain_each_step() {
    let cases = [
        (
            "0..5",
            "<cumulative><origins> x[] </origins><lengths> # # # # </lengths><heights> # # # # </heights><condition> (le,4) </condition></cumulative>",
        ),
        (
            "0..4",
            "<cumulative><origins> x[0..2] </origins><lengths> # 2 x[3] </lengths><heights> # x[3] 2 </heights><condition> (le,add(x[0],#)) </condition></cumulative>",
        ),
        (
            "0 1 9 20",
            "<cumulative><origins> x[] </origins><lengths> 1# 1 # 1 </lengths><heights> 2 2 1 # </heights><condition> (le,3) </condition></cumulative>",
        ),
        ("0..5", "<noOverlap><origins> x[] </origins><lengths> # 1 2 # </lengths></noOverlap>"),
        ("0..7", "<noOverlap><origins> x[] </origins><lengths> # # # # </lengths></noOverlap>"),
        ("0..5", "<noOverlap><origins> x[0..2] </origins><lengths> # x[3] add(x[3],1) </lengths></noOverlap>"),
        (
            "0..6",
            "<cumulative><origins> x[] </origins><lengths> # 2 # 1 </lengths><heights> 2 3 2 2 </heights><condition> (le,3) </condition></cumulative>",
        ),
        ("0..3", "<circuit> x[] </circuit><intension> ne(x[0],#) </intension><intension> ne(x[#],#) </intension>"),
        ("-# 0 2 4", "<intension> eq(mul(x[0],x[1]),add(sqr(add(x[2],x[0])),x[3],-#)) </intension>"),
        ("0..4", "<intension> eq(mul(x[0],x[1]),add(mul(x[2],x[3]),#)) </intension>"),
        ("-2..2", "<intension> eq(mod(add(mul(7#,x[0]),x[1]),#),div(add(x[2],x[3]),-#)) </intension>"),
        (
            "-2..2",
            "<intension> eq(mod(add(mul(7#,x[0]),x[1]),4),2) </intension><intension> eq(add(mul(7#,x[0]),x[1]),add(mul(2,x[2]),mul(72,x[0]))) </intension><intension> ne(x[3],#) </intension>",
        ),
        (
            "0..3",
            "<element><matrix> (#,#,0,#)(0,#,#,1)(#,2,#,#)(#,#,3,0) </matrix><index> x[0] x[1] </index><value> x[2] </value></element><element><list> x[0..2] </list><index> x[3] </index><value> x[1] </value></element><intension> ne(x[0],#) </intension>",
        ),
        (
            "0..3",
            "<extension><list> x[] </list><supports> (#,*,#,0)(0,#,*,#)(#,#,#,#)(*,0,0,#)(#,#,0,*) </supports></extension>",
        ),
        (
            "0..5",
            "<extension><list> x[] </list><supports> (0,1,#,1)(1,#,*,#)(#,*,2,1)(3,2,#,*)(4,1,1,#)(*,2,1,#)(5,*,*,#)(#,#,#,#) </supports></extension><intension> and(in(x[1],set(1,2)),in(x[2],set(1,2)),eq(x[3],#)) </intension>",
        ),
        (
            "0 2 3",
            "<intension> eq(x[0],sub(#,x[1])) </intension><intension> iff(eq(x[2],#),gt(x[3],2)) </intension><sum><list> x[] </list><coeffs> #000000007 -#000000000 -# 2 </coeffs><condition> (le,#) </condition></sum>",
        ),
    ];
    for (domain, constraints) in cases {
        let checked = seeds(6).map(|seed| {
            let mut random = SmallRng::seed_from_u64(seed);
            let mut fill = |text: &str| {
                text.replace('#', "\n#")
                    .lines()
                    .map(|l| l.replace('#', &random.random_range(1..4).to_string()))
                    .join("")
            };
            let reading = xcsp3(&format!("<array id='x' size='[4]'> {} </array>", fill(domain)), &fill(constraints));
            assert!(reading.model.is_fully_read(), "{constraints}");
            check(&reading.model, seed)
        });
        assert!(checked.sum::<usize>() > 0, "{constraints}");
    }
}

#[test]
fn wide_cycles_and_clashing_remainders_are_refuted_with_little_work() {
    for constraints in [
        "<intension> lt(x,y) </intension><intension> lt(y,x) </intension>",
        "<intension> lt(mul(2,x),mul(3,y)) </intension><intension> le(y,z) </intension><intension> le(mul(3,z),mul(2,x)) </intension>",
        "<intension> eq(mod(x,2),0) </intension><intension> eq(mod(x,4),1) </intension>",
        "<intension> eq(mod(x,6),2) </intension><intension> eq(mod(x,5),1) </intension><intension> eq(mod(x,15),6) </intension>",
    ] {
        let model =
            xcsp3("<var id='x'> 0..1000000000 </var><var id='y' as='x'/><var id='z' as='x'/>", constraints).model;
        let budget = Budget::unlimited();
        let formula = Formula::new(&Narrowed::new(&model, &budget).unwrap(), &budget).unwrap();
        let mut learner = Learner::new(&Arc::new(formula), &budget);
        assert!(learner.propagate().is_err() && learner.trail.work() < 1_000_000, "{constraints}");
    }
}
