//! Each aim against brute force.

use itertools::Itertools;
use rand::Rng;

use super::*;
use crate::model::random::{self, Generator, seeds};
use crate::model::{ConstraintId, LaterObjectives};
use crate::text::Source;

/// With up to so many objectives, and perhaps wishes.
fn case(seed: u64, objectives: usize) -> (Reading, Vec<Wish>, Generator) {
    let mut generator = Generator::new(seed, 0);
    generator.model = if seed.is_multiple_of(3) { random::table_model(seed, 5, 6) } else { random::mixed_model(seed) };
    let declared = generator.model.variables.iter().map(|own| format!("<var id='{}'> 0 </var>", own.name)).join("");
    let text = format!("<instance format='XCSP3' type='CSP'><variables>{declared}</variables></instance>");
    let mut all = Vec::new();
    while all.len() < objectives {
        let before = generator.model.clone();
        generator.add_objective();
        let is_usable = can_rank(&generator.model);
        let added = std::mem::replace(&mut generator.model, before).objective;
        all.extend(added.filter(|own| is_usable && (all.is_empty() || !own.may_forbid())));
    }
    let mut reading = Reading::new(Source::new(text), None);
    reading.model = Model { objective: all.first().cloned(), ..generator.model.clone() }.into();
    reading.later_objectives = LaterObjectives { all: all.into_iter().skip(1).collect(), is_pareto: false };
    let mut wishes = Vec::new();
    for constraint in (0..reading.model.constraints.len() as u32).map(ConstraintId) {
        if seed.is_multiple_of(2) && generator.random.random_bool(0.6) {
            wishes.push(Wish { constraint, weight: generator.random.random_range(1..4) });
        }
    }
    (reading, wishes, generator)
}

/// For every solution: its penalty if there are wishes, its changes if there is a reference, and its objectives.
fn all_costs(reading: &Reading, wishes: &[Wish], reference: Option<&Assignment>) -> Vec<(Vec<Value>, Vec<Value>)> {
    let costs = |values: &[Value]| {
        let parts = wished_parts(&reading.model, wishes);
        let penalty = parts.iter().filter(|own| !own.0.constraint.is_satisfied(values)).map(|own| own.1).sum();
        let changes = |old: &Assignment| old.iter().zip(values).filter(|(a, b)| a.is_some_and(|a| a != **b)).count();
        let signed = |own: &Objective| own.value(values).unwrap() * if own.sense == Sense::Minimize { 1 } else { -1 };
        let first =
            (!wishes.is_empty()).then_some(penalty).into_iter().chain(reference.map(|old| changes(old) as Value));
        first.chain(reading.objectives().map(signed)).collect_vec()
    };
    let solutions = random::solutions(&model_under(&reading.model, &[], wishes));
    solutions.into_iter().map(|values| (costs(&values), values)).sorted().collect()
}

fn with_means<T>(request: &Request, work: impl FnOnce(Means) -> T) -> T {
    work(Means { request, budget: &Budget::unlimited(), observer: &|_, _| {} })
}

fn costs_of<'a>(all: &'a [(Vec<Value>, Vec<Value>)], ranked: &Ranked) -> Option<&'a Vec<Value>> {
    let found = ranked.outcome.solution.as_ref()?;
    Some(&all.iter().find(|own| own.1 == found.values).expect("it is a solution").0)
}

#[test]
fn penalties_nearest_solutions_and_lexicographic_optima_agree_with_brute_force() {
    let (mut solved, mut unproved) = (0, 0);
    for seed in seeds(400) {
        let (reading, wishes, mut generator) = case(seed, seed as usize / 2 % 4);
        let mut value = |_| Some(generator.random.random_range(-1..5)).filter(|&value| value != 4);
        let reference: Assignment = reading.model.variable_ids().map(&mut value).collect();
        let reference = (seed % 5 < 3).then_some(&reference);
        let all = all_costs(&reading, &wishes, reference);
        let goals = Goals::new(&reading, &[], &wishes);
        let goals = if let Some(reference) = reference { goals.near(reference) } else { goals };
        let start = Start { values: reference.cloned().unwrap_or_default(), bound: None };
        let ranked = with_means(&Request::default(), |means| goals.solve(&start, means)).unwrap();
        assert_eq!(costs_of(&all, &ranked), all.first().map(|best| &best.0), "seed {seed}: {ranked:?}");
        assert_eq!(ranked.outcome.status == Status::Unsat, all.is_empty(), "seed {seed}");
        assert!(ranked.levels.iter().all(|level| level.is_proved), "seed {seed}");
        if ranked.outcome.status == Status::Optimal {
            assert_eq!(ranked.outcome.objective(), random::optimum(&reading.model), "seed {seed}");
        }
        solved += usize::from(!ranked.levels.is_empty());

        let hasty = Request { stops_at_first_solution: true, ..Request::default() };
        let ranked = with_means(&hasty, |means| goals.solve(&start, means)).unwrap();
        let proved = ranked.levels.iter().take_while(|level| level.is_proved).count();
        if let Some(costs) = costs_of(&all, &ranked) {
            assert_eq!(costs[..proved], all[0].0[..proved], "seed {seed}");
            unproved += usize::from(proved < ranked.levels.len());
        }
    }
    assert!(solved > 100 && unproved > 100, "{solved} and {unproved}");
}

#[test]
fn fronts_agree_with_brute_force() {
    let mut long = 0;
    for seed in seeds(250) {
        let (reading, wishes, _) = case(seed, 2 + seed as usize / 2 % 2);
        let mut all = all_costs(&reading, &wishes, None);
        if let (Some(least), false) = (all.first().map(|best| best.0[0]), wishes.is_empty()) {
            all.retain(|own| own.0[0] == least);
        }
        let beats = |a: &[Value], b: &[Value]| a != b && a.iter().zip(b).all(|(a, b)| a <= b);
        let distinct = all.iter().map(|own| &own.0).dedup().collect_vec();
        let expected =
            distinct.iter().copied().filter(|own| !distinct.iter().any(|other| beats(other, own))).collect_vec();
        let goals = Goals::new(&reading, &[], &wishes);
        let front = |known, request: &Request| {
            with_means(request, |means| goals.front(known, &Start::default(), means, &mut |_| {})).unwrap()
        };
        // It goes on from a point that may be none of the front.
        let Ok(hasty) = front(Vec::new(), &Request { stops_at_first_solution: true, ..Request::default() }) else {
            assert!(all.is_empty(), "seed {seed}");
            continue;
        };
        assert!(!hasty.is_complete);
        let whole = front(if seed % 3 == 1 { hasty.points } else { Vec::new() }, &Request::default()).ok().unwrap();
        let found = whole.points.iter().filter_map(|point| costs_of(&all, point)).collect_vec();
        assert_eq!((found, whole.is_complete), (expected.clone(), true), "seed {seed}");
        long += usize::from(expected.len() > 1);
    }
    assert!(long > 30, "{long}");
}

#[test]
fn each_alternative_is_as_far_from_the_earlier_ones_as_any_solution() {
    let mut checked = 0;
    for seed in seeds(60) {
        let (reading, ..) = case(seed, 0);
        let solutions = random::solutions(&reading.model);
        let mut found = Vec::from_iter(solutions.first().cloned());
        for _ in 0..found.len() * 3 {
            let goals = Goals::new(&reading, &[], &[]).far_from(&found);
            let next = with_means(&Request::default(), |means| goals.solve(&Start::default(), means)).unwrap();
            let distance =
                |own: &Vec<Value>| found.iter().map(|old| old.iter().zip(own).filter(|(a, b)| a != b).count()).min();
            let next = next.outcome.solution.map(|solution| solution.values);
            let greatest = solutions.iter().filter_map(distance).max().filter(|&distance| distance > 0);
            assert_eq!(next.as_ref().and_then(distance), greatest, "seed {seed}");
            checked += usize::from(next.is_some());
            found.extend(next);
        }
    }
    assert!(checked > 50, "{checked}");
}

#[test]
fn with_an_objective_an_alternative_is_the_best_at_half_the_greatest_distance() {
    let mut checked = 0;
    for seed in seeds(80) {
        let (reading, ..) = case(seed, 1);
        let all = all_costs(&reading, &[], None);
        let [(_, first), _, ..] = &all[..] else { continue };
        let distance = |own: &[Value]| first.iter().zip(own).filter(|(a, b)| a != b).count();
        let least = all.iter().map(|own| distance(&own.1)).max().unwrap().div_ceil(2);
        let goals = Goals::new(&reading, &[], &[]).far_from(std::slice::from_ref(first));
        let next = with_means(&Request::default(), |means| goals.solve(&Start::default(), means)).unwrap();
        assert!(distance(&next.outcome.solution.as_ref().unwrap().values) >= least, "seed {seed}");
        assert_eq!(costs_of(&all, &next), all.iter().find(|own| distance(&own.1) >= least).map(|own| &own.0));
        checked += 1;
    }
    assert!(checked > 20, "{checked}");
}
