//! Every claim against brute force.

use itertools::Itertools;

use super::domains::widened;
use super::setting::{Excerpt, Verdict};
use super::*;
use crate::budget::Budget;
use crate::model::random::{self, seeds, solutions};
use crate::model::{Constraint, ConstraintId, Domain, Model, Part, Value, VariableId};
use crate::reader::Reading;
use crate::reader::tests::read;
use crate::solvers::Request;
use crate::text::Edit;
use crate::writer::{Remarks, write_instance};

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

/// Whether the constraints can hold while each variable of `facts` keeps to its values.
fn can_hold(model: &Model, constraints: &[&Constraint], facts: &[Fact]) -> bool {
    let domain = |variable: VariableId| {
        let own = facts.iter().filter(|fact| fact.0 == variable);
        own.fold(model.variable(variable).domain.clone(), |domain, fact| domain.intersection(&fact.1))
    };
    facts.iter().all(|fact| !domain(fact.0).is_empty())
        && has_solution(&Excerpt::new(model, constraints, &domain).model)
}

fn has_solution(model: &Model) -> bool {
    let mut assignments = model.variables.iter().map(|variable| variable.domain.values()).multi_cartesian_product();
    assignments.any(|values| model.is_solution(&values))
}

fn constraints_of<'a>(parts: impl IntoIterator<Item = &'a Part>) -> Vec<&'a Constraint> {
    parts.into_iter().map(|part| &part.constraint).collect()
}

/// Small instances of the kinds that the arguments are for, with numbers that often leave no solution.
fn crowded_text(seed: u64) -> String {
    use rand::{Rng, SeedableRng, seq::IndexedRandom};
    let random = &mut rand::rngs::SmallRng::seed_from_u64(seed);
    let forms = [
        "<allDifferent> x[] </allDifferent>",
        "<allDifferent> x[0..2] add(x[3],#) </allDifferent>",
        "<allDifferent><matrix> (x[0],x[1])(x[2],x[3]) </matrix></allDifferent>",
        "<group><intension> ne(%0,%1) </intension><args> x[0..1] </args><args> x[1..2] </args><args> x[0] x[2] </args></group>",
        "<sum><list> x[] </list><condition> (le,#) </condition></sum>",
        "<sum><list> x[1..3] </list><coeffs> # -# # </coeffs><condition> (gt,#) </condition></sum>",
        "<group><sum><list> %... </list><condition> (in,4..7) </condition></sum><args> x[0..1] </args><args> x[2..3] # </args></group>",
        "<group><intension> le(add(%0,%2),%1) </intension><args> x[0..1] # </args><args> x[1..2] # </args></group>",
        "<ordered><list> x[3] x[2] x[0] </list><lengths> # 1 </lengths><operator> le </operator></ordered>",
        "<noOverlap><origins> x[0..2] </origins><lengths> # #x2 </lengths></noOverlap>",
        "<noOverlap><origins> (x[0],x[1])(x[2],x[3]) </origins><lengths> (#,3)(4,#) </lengths></noOverlap>",
        "<cumulative><origins> x[] </origins><lengths> # # 2 3 </lengths><heights> 2 # 1 2 </heights><condition> (le,#) </condition></cumulative>",
        "<cardinality><list> x[] </list><values> 0 1 2 </values><occurs> # 1..2 # </occurs></cardinality>",
        "<binPacking><list> x[] </list><sizes> # # 2 2 </sizes><limits> # 3 # </limits></binPacking>",
        "<instantiation><list> x[1..3] </list><values> # * # </values></instantiation>",
        "<intension> and(lt(x[0],#),ge(x[3],x[1]),ne(x[2],#)) </intension>",
        "<maximum><list> x[] </list><condition> (lt,#) </condition></maximum>",
    ];
    let chosen = forms.choose_multiple(random, 1 + seed as usize % 3).join("\n");
    let constraints = chosen.chars().map(|c| if c == '#' { char::from(b'0' + random.random_range(1..5)) } else { c });
    let constraints = constraints.collect::<String>();
    let domain = ["0..2", "0..3", "1..4", "0 2 3"].choose(random).unwrap();
    format!(
        "<instance format='XCSP3' type='CSP'><variables><array id='x' size='[4]'> {domain} </array></variables>\
         <constraints>{constraints}</constraints></instance>"
    )
}

/// Every form of constraint as the writer gives it, and the crowded instances.
fn unsatisfiable_readings() -> impl Iterator<Item = Reading> {
    let of_any_form = seeds(4 * random::FORM_COUNT as u64).map(|seed| {
        let mut generator = random::Generator::new(seed, 3);
        let forms = [seed as usize % random::FORM_COUNT, (seed as usize * 7 / 3) % random::FORM_COUNT];
        generator.model.constraints = forms.map(|form| generator.constraint_of_form(form)).into();
        write_instance(&generator.model, &Remarks::default())
    });
    let readings = of_any_form.chain(seeds(200).map(crowded_text)).map(|text| read(&text));
    readings.filter(|reading| !reading.has_errors() && reading.model.is_fully_read() && !has_solution(&reading.model))
}

fn with_setting(model: &Model, facts: &[Fact], check: impl FnOnce(&Setting)) {
    check(&Setting { model, facts, request: &Request::default(), budget: Budget::unlimited() });
}

fn narrowed(setting: &Setting) -> Narrowed {
    narrow(setting, &first_conflict(&mut setting.prover(setting.model)))
}

#[test]
fn the_parts_have_no_solution_and_each_part_and_member_is_needed() {
    let mut narrower = 0;
    for reading in unsatisfiable_readings() {
        with_setting(&reading.model, &[], |setting| {
            let (model, Narrowed { parts, is_minimal }) = (setting.model, narrowed(setting));
            assert!(is_minimal && !can_hold(model, &constraints_of(&parts), &[]), "{}", reading.source().text());
            for (position, part) in parts.iter().enumerate() {
                let others = constraints_of(parts[..position].iter().chain(&parts[position + 1..]));
                assert!(can_hold(model, &others, &[]), "{}", reading.source().text());
                let count = model.member_count(&part.constraint);
                for kept in (0..count).combinations(count.saturating_sub(1)).filter(|kept| !kept.is_empty()) {
                    let weaker = part.with_members(&kept).constraint;
                    assert!(can_hold(model, &[&others[..], &[&weaker]].concat(), &[]), "{}", reading.source().text());
                }
                narrower += usize::from(!part.is_whole());
            }
        });
    }
    assert!(narrower > 40);
}

#[test]
fn the_named_domains_suffice_and_each_is_needed_as_far_as_it_says() {
    let (mut named, mut measured) = (0, 0);
    for reading in unsatisfiable_readings() {
        with_setting(&reading.model, &[], |setting| {
            let (parts, text) = (narrowed(setting).parts, reading.source().text());
            let (blame, constraints) = (blame_domains(setting, &reading, &parts), constraints_of(&parts));
            let sides = blame.domains.iter().flat_map(|blamed| blamed.sides.iter().map(move |side| (blamed, *side)));
            let sides = sides.collect_vec();
            // All but the sides that are kept move out by the margin.
            let wide = |kept: &[(&BlamedDomain, (Side, Option<Value>))], margin: Value, variable: VariableId| {
                let is_kept =
                    |side| kept.iter().any(|(own, known)| own.variables.contains(&variable) && known.0 == side);
                let dropped = [Side::Gaps, Side::Low, Side::High].into_iter().filter(|&side| !is_kept(side));
                dropped.fold(setting.declared(variable), |domain, side| widened(&domain, side, margin))
            };
            let excerpt = Excerpt::new(setting.model, &constraints, &|variable| wide(&sides, 2, variable));
            assert!(!has_solution(&excerpt.model), "{text}");
            for (position, (blamed, (side, reach))) in sides.iter().enumerate().filter(|_| blame.is_minimal) {
                // A solution proves itself, however it was found.
                let others = [&sides[..position], &sides[position + 1..]].concat();
                let holds =
                    |margin| matches!(setting.decide(&constraints, &|v| wide(&others, margin, v)), Verdict::Holds(_));
                assert!([4, 30, 1000].into_iter().any(holds), "{side:?} in {text}");
                named += 1;
                let (low, high) = setting.declared(blamed.variables[0]).bounds().unwrap();
                let Some(distance) = reach.map(|reach| (reach - high).max(low - reach)).filter(|&far| far < 8) else {
                    continue;
                };
                let holds_at = |margin| {
                    let domain = |variable| {
                        if blamed.variables.contains(&variable) {
                            widened(&setting.declared(variable), *side, margin)
                        } else {
                            setting.declared(variable)
                        }
                    };
                    has_solution(&Excerpt::new(setting.model, &constraints, &domain).model)
                };
                assert!(holds_at(distance) && !holds_at(distance - 1), "{side:?} to {reach:?} in {text}");
                measured += 1;
            }
        });
    }
    assert!(named > 80 && measured > 50);
}

/// `known` has the facts and the cases so far. Collects the arguments that it meets.
fn assert_follows<'a>(
    model: &Model,
    proof: &Proof,
    branch: &'a Branch,
    mut known: Vec<Fact>,
    met: &mut Vec<&'a Argument>,
) {
    let left = |known: &[Fact], variable| {
        let own = known.iter().filter(|fact| fact.0 == variable);
        own.fold(model.variable(variable).domain.clone(), |domain, fact| domain.intersection(&fact.1))
    };
    let is_known = |known: &[Fact], fact: &Fact| left(known, fact.0).intersection(&fact.1.complement()).is_empty();
    for Deduction { part, fact, given } in &branch.deductions {
        assert!(given.iter().all(|given| is_known(&known, given)), "{proof:?}");
        let denial = [&given[..], &[(fact.0, fact.1.complement())]].concat();
        assert!(!can_hold(model, &[&proof.parts[*part].constraint], &denial), "{proof:?}");
        known.push(fact.clone());
    }
    match &branch.ending {
        Ending::Contradiction { parts, given, argument } => {
            assert!(given.iter().all(|given| is_known(&known, given)), "{proof:?}");
            assert!(
                !can_hold(model, &constraints_of(parts.iter().map(|&part| &proof.parts[part])), given),
                "{proof:?}"
            );
            met.push(argument);
        }
        Ending::Wipeout(variable) => assert!(left(&known, *variable).is_empty(), "{proof:?}"),
        Ending::Split(variable, cases) => {
            let covered = cases.iter().fold(Domain::default(), |all, case| all.union(&case.0));
            assert!(is_known(&known, &(*variable, covered)), "{proof:?}");
            for (values, case) in cases {
                assert_follows(model, proof, case, [&known[..], &[(*variable, values.clone())]].concat(), met);
            }
        }
        Ending::Search(_) | Ending::Objective => {}
    }
}

#[test]
fn every_step_and_reason_follows_and_nothing_with_a_solution_is_refuted() {
    let crowded = seeds(500).map(|seed| Model::clone(&read(&crowded_text(seed)).model));
    let (mut kinds, mut checked) = (Vec::new(), 0);
    for (model, number) in models().filter(|model| model.objective.is_none()).chain(crowded).zip(0..) {
        let first_value = |id| Some((id, model.variable(id).domain.nth(0).map(|value| Domain::range(value, value))?));
        let facts: Vec<_> = model.variable_ids().take(number % 5 / 3).filter_map(first_value).collect();
        with_setting(&model, &facts, |setting| {
            let parts = all_parts(&model, &model.constraint_ids().collect_vec());
            let (proof, mut met) =
                (prove(setting, &parts, &|variable| setting.declared(variable), Effort::Cases), Vec::new());
            assert_follows(&model, &proof, &proof.root, facts.clone(), &mut met);
            kinds.extend(met.into_iter().map(std::mem::discriminant));
            if can_hold(&model, &constraints_of(&parts), &facts) {
                return assert!(!proof.is_complete(), "{proof:?}");
            }
            for reason in reasons(&model, &proof, &facts).into_iter().take(12) {
                let denial = [&reason.conditions[..], &[(reason.variable, reason.values.clone())]].concat();
                let named = constraints_of(reason.parts.iter().map(|&part| &parts[part]));
                assert!(!can_hold(&model, &named, &denial), "{reason:?} in {proof:?}");
                checked += 1;
            }
        });
    }
    assert!(checked > 300 && kinds.iter().unique().count() >= 6, "{:?}", kinds.iter().counts());
}

#[test]
fn a_line_rests_only_on_the_lines_before_it() {
    for model in seeds(40).map(|seed| random::table_model(seed, 6, 24)) {
        with_setting(&model, &[], |setting| {
            let parts = all_parts(&model, &model.constraint_ids().collect_vec());
            let proof = prove(setting, &parts, &|variable| setting.declared(variable), Effort::Cases);
            let kinds = (0..parts.len()).map(|part| part % 3).collect_vec();
            for merging in [Merging::SideBySide, Merging::InTurn, Merging::Alternating] {
                fn reordered(branch: &Branch, kinds: &[usize], merging: Merging) -> Branch {
                    let order = outline(branch, kinds, merging).into_iter().flat_map(|line| line.deductions);
                    let deductions = order.map(|position| branch.deductions[position].clone()).collect_vec();
                    assert_eq!(deductions.len(), branch.deductions.len());
                    let mut ending = branch.ending.clone();
                    if let Ending::Split(_, cases) = &mut ending {
                        for (_, case) in cases.iter_mut() {
                            *case = reordered(case, kinds, merging);
                        }
                    }
                    Branch { deductions, ending }
                }
                assert_follows(&model, &proof, &reordered(&proof.root, &kinds, merging), Vec::new(), &mut Vec::new());
            }
        });
    }
}

fn fixes_of(setting: &Setting, reading: &Reading, goal: Goal) -> Vec<NumberFix> {
    let (parts, mut found) = (narrowed(setting).parts, Vec::new());
    let blame = blame_domains(setting, reading, &parts);
    fixes(setting, reading, goal, (&parts, &blame.domains), &mut |fixes| found = fixes.to_vec());
    found
}

/// `None` if the text is then wrong.
fn with_number(reading: &Reading, fix: &NumberFix, value: Value) -> Option<Model> {
    let edit = Edit::replace(reading.anchored(fix.anchor).unwrap(), value.to_string());
    let changed = read(&Edit::apply_all(&[edit], reading.source().text()));
    (!changed.has_errors()).then(|| Model::clone(&changed.model))
}

#[test]
fn every_fix_gives_a_solution_and_no_smaller_change_does() {
    let mut smallest = 0;
    for reading in unsatisfiable_readings().step_by(2) {
        with_setting(&reading.model, &[], |setting| {
            for fix in fixes_of(setting, &reading, Goal::Solution) {
                let (text, distance) = (reading.source().text(), (fix.new - fix.old).abs());
                if distance > 10 {
                    continue;
                }
                assert!(has_solution(&with_number(&reading, &fix, fix.new).unwrap()), "{fix:?} in {text}");
                // A length or a count is not made negative, and a listed domain only grows outwards.
                let is_domain = matches!(fix.subject, Subject::Domain { .. });
                let is_tried = |value: &Value| {
                    *value >= 0.min(fix.new) && (!is_domain || (*value > fix.old) == (fix.new > fix.old))
                };
                for value in (fix.old - distance + 1..fix.old + distance).filter(is_tried).filter(|_| fix.is_smallest) {
                    assert!(
                        !with_number(&reading, &fix, value).is_some_and(|model| has_solution(&model)),
                        "{value} for {fix:?} in {text}"
                    );
                }
                smallest += usize::from(fix.is_smallest);
            }
        });
    }
    assert!(smallest > 80);
}

#[test]
fn the_demand_to_beat_a_value_keeps_exactly_the_better_solutions() {
    let mut compared = 0;
    for model in seeds(150).map(random::optimisation_model) {
        let (objective, all) = (model.objective.as_ref().unwrap(), solutions(&model));
        let Some(value) = all.get(all.len() / 2).and_then(|values| objective.value(values)) else { continue };
        let Some(better) = better_than(&model, value) else { continue };
        let beats = |values: &Vec<Value>| objective.sense.is_better(objective.value(values).unwrap(), value);
        assert_eq!(solutions(&better), all.into_iter().filter(beats).collect_vec(), "{model:?}");
        compared += 1;
    }
    assert!(compared > 40);
}

#[test]
fn every_fix_of_a_bound_reaches_the_objective_that_it_names() {
    let mut checked = 0;
    for seed in seeds(40) {
        let objective = "<objectives><maximize type='sum'> x[] </maximize></objectives></instance>";
        let reading = read(&crowded_text(seed).replace("</instance>", objective).replace("'CSP'", "'COP'"));
        let Some(optimum) = random::optimum(&reading.model) else { continue };
        with_setting(&better_than(&reading.model, optimum).unwrap(), &[], |setting| {
            for fix in fixes_of(setting, &reading, Goal::BetterThan(optimum)) {
                let reached = random::optimum(&with_number(&reading, &fix, fix.new).unwrap());
                assert!(reached > Some(optimum) && reached == fix.objective, "{fix:?} in {}", reading.source().text());
                checked += 1;
            }
        });
    }
    assert!(checked > 15);
}

#[test]
fn each_repair_gives_a_solution_and_needs_all_its_members() {
    let budget = Budget::unlimited();
    for model in unsatisfiable_models().filter(|model| is_satisfiable(model, [])) {
        let mut prover = Prover::new(&model, &Request::default(), &budget);
        let conflict = first_conflict(&mut prover).constraints;
        let kept = |repair: &Repair| model.constraint_ids().filter(|id| !repair.constraints.contains(id)).collect_vec();
        let mut check = |repair: &Repair| assert!(model.restricted_to(kept(repair)).is_solution(&repair.solution));
        let last = repair(&mut prover, &conflict, &|id| vec![id], None, &mut check).unwrap();
        check(&last);
        let is_needed = |&restored: &ConstraintId| !is_satisfiable(&model, kept(&last).into_iter().chain([restored]));
        assert!(last.is_minimal && last.constraints.iter().all(is_needed));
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
