use std::sync::Arc;

use expect_test::expect;
use itertools::Itertools;

use super::testing::{FIXTURES, open, run};
use crate::explain::{Conflict, Depth, Explanation, Pin};
use crate::reader::Reading;
use crate::report::json;
use crate::solvers::Outcome;
use crate::tasks::{Results, Snapshot, Task};
use crate::text::{Edit, Source};

/// The lines that have hints, with each hint in «».
fn hinted(snapshot: &Snapshot) -> String {
    let (source, hints) = (
        snapshot.reading.source(),
        snapshot.results.hints(&snapshot.reading, snapshot.reading.source().whole(), &snapshot.settings.hints),
    );
    let edits = hints.into_iter().map(|hint| Edit::insert(hint.offset, format!("«{}»", hint.label))).collect_vec();
    Edit::apply_all(&edits, source.text()).lines().filter(|line| line.contains('«')).map(str::trim).join("\n")
}

fn pin(snapshot: &Snapshot, name: &str, value: i64) -> Pin {
    (snapshot.reading.one_variable(name).unwrap(), value)
}

#[test]
fn values_stand_at_declarations_and_uses() {
    expect![[r#"
        <array id="packed" size="[6]" note="tent, stove, water, book, camera, coat"> 0 1 </array>«= [1 0 1 0 1 0]»
        <var id="weather" type="symbolic"> dry wet </var>«= wet»
        <list> packed[] </list>«packed[] = [1 0 1 0 1 0]»
        <list> weather </list>«weather = wet»
        <intension note="rain calls for a tent or a coat"> imp(eq(weather,wet),or(packed[0],packed[5])) </intension>«weather = wet, packed[0] = 1, …»
        <list> packed[] </list>«packed[] = [1 0 1 0 1 0]»"#]].assert_eq(&hinted(&run(open(FIXTURES[3]), Task::Solve(Depth::Quick))));
}

#[test]
fn a_refutation_puts_nogoods_beside_the_variables() {
    let snapshot = run(open(FIXTURES[0]), Task::Solve(Depth::Quick));
    expect![[r#"
        <var id="maths"> 1..6 </var>«maths ≥ 3»
        <var id="physics"> 1..6 </var>«physics ≥ 4»
        <var id="lab"> 1..6 </var>«lab has no value left»"#]]
    .assert_eq(&hinted(&snapshot));
    expect![[r#"
        The conflict:
          line 14: maths < physics  “physics builds on maths”
          line 15: lab = physics + 1  “the lab follows physics at once”
          line 19: maths ≥ 3  “the maths teacher arrives at period 3”
          line 21: lab ≤ 4  “the lab closes after period 4”

        Step by step:
          maths ≥ 3 (line 19, “the maths teacher arrives at period 3”)
          lab ≤ 4 (line 21, “the lab closes after period 4”)
          The chain maths → physics → lab starts at 3 or later and adds 1 + 1 = 2, so lab ≥ 5, but it is at most 4 (lines 14 and 15)

        Each of these changes gives a solution, the likeliest first:
          line 21: Write `ge` for `le`: ge(lab,4)
          line 21: Change 4 to 5 in lab ≤ 4
          line 19: Change 3 to 2 in maths ≥ 3

        There is also a solution without:
          line 21: lab ≤ 4  “the lab closes after period 4”"#]].assert_eq(&snapshot.results.explanation.as_ref().unwrap().report(&snapshot.reading));
    let codes = snapshot.diagnostics().iter().map(|diagnostic| diagnostic.code.name()).dedup().join(" ");
    assert_eq!(codes, "unsatisfiable nogood conflict fix conflict fix");
}

#[test]
fn why_not_gives_a_solution_the_best_objective_or_a_conflict() {
    let answer = |fixture: usize, name, value| {
        let snapshot = open(FIXTURES[fixture]);
        let asked = run(snapshot.clone(), Task::Why(pin(&snapshot, name, value)));
        asked.results.question.as_ref().unwrap().answer(&asked.reading)
    };
    let answers = [
        answer(1, "hill[0]", 10),
        answer(1, "hill[0]", 3),
        answer(3, "packed[2]", 0),
        answer(0, "sport", 2),
        answer(1, "road[0]", 77),
    ];
    expect![[r#"
        hill[0] = 10 is possible: there is a solution with it
        hill[0] = 3 is impossible: 3 constraints rule it out, and each is needed
        packed[2] = 0 is possible, and the best objective with it is 17
        sport = 2 is impossible, like every value: the chain maths → physics → lab starts at 3 or later and adds 1 + 1 = 2, so lab ≥ 5, but it is at most 4
        road[0] = 77 is outside its domain"#]].assert_eq(&answers.join("\n"));
}

#[test]
fn only_the_pins_that_clash_are_blamed() {
    let mut snapshot = open(FIXTURES[1]);
    let pins = vec![pin(&snapshot, "road[0]", 2), pin(&snapshot, "hill[0]", 1), pin(&snapshot, "road[1]", 2)];
    snapshot.results = Arc::new(Results { pins: pins.clone(), ..Results::default() });
    let explanation = run(snapshot, Task::Solve(Depth::Quick)).results.explanation.clone().unwrap();
    assert_eq!(
        (explanation.pins, explanation.conflict.constraints.len(), explanation.repair),
        (vec![pins[0], pins[2]], 1, None)
    );
}

#[test]
fn next_solution_steps_through_them_all() {
    let first = run(open(FIXTURES[4]), Task::NextSolution);
    let second = run(first.clone(), Task::NextSolution);
    assert_ne!(first.results.solution(), second.results.solution());
    let third = run(second, Task::NextSolution);
    assert_eq!(third.results.sentences(&third.reading)[0], "There is no other solution: 2 in all");
}

#[test]
fn results_outlive_only_the_edits_that_leave_the_model_alone() {
    let solved = run(open(FIXTURES[1]), Task::Solve(Depth::Quick));
    let after = |old: &str, new: &str| {
        solved.followed_by(Reading::new(Source::new(FIXTURES[1].replace(old, new)), Some(&solved.reading)))
    };
    assert!(after("three towns", "3 towns").results.solution().is_some());
    assert!(after("eq(harbour[1],7)", "eq(harbour[1],4)").results.is_empty());
}

const LESS: &str = "<instance format='XCSP3' type='CSP'><variables><var id='x'> 0..3 </var><var id='y'> 0..3 </var>
</variables><constraints><intension> lt(x,y) </intension></constraints></instance>";

#[test]
fn pins_follow_their_variables_through_an_edit_of_the_model() {
    let text =
        |variables: &str| format!("<instance format='XCSP3' type='CSP'><variables>{variables}</variables></instance>");
    let mut before =
        open(&text("<var id='s' type='symbolic'> a b </var><var id='x'> 0..3 </var><var id='y'> 0 1 </var>"));
    let b = before.reading.declarations.symbol("b").unwrap();
    Arc::make_mut(&mut before.results).pins = vec![pin(&before, "s", b), pin(&before, "x", 2), pin(&before, "y", 1)];
    let edited = text("\n<var id='x'> 0..5 </var>\n<var id='s' type='symbolic'> c d b </var>\n");
    let after = run(before, Task::Solve(Depth::Quick)).followed_by(Reading::new(Source::new(edited), None));
    expect![[r#"
        <var id='x'> 0..5 </var>«x = 2 (pinned)»
        <var id='s' type='symbolic'> c d b </var>«s = b (pinned)»"#]]
    .assert_eq(&hinted(&after));
}

#[test]
fn the_solution_of_a_question_is_shown_and_is_not_the_next() {
    let asked = run(open(LESS), Task::Why(pin(&open(LESS), "x", 0)));
    assert_eq!(asked.results.solution().unwrap().values[0], 0);
    let steps = std::iter::successors(Some(asked), |last| Some(run(last.clone(), Task::NextSolution)));
    assert!(steps.take(6).map(|step| step.results.solution().unwrap().values.clone()).all_unique());
}

#[test]
fn what_holds_only_under_a_pin_says_so() {
    let messages = |snapshot: &Snapshot| {
        let all = snapshot.diagnostics().into_iter().map(|diagnostic| diagnostic.message);
        all.filter(|message| !message.starts_with("Satisfiable with x = 2 pinned")).join("\n")
    };
    let mut pinned = open(LESS);
    let asked = run(pinned.clone(), Task::Why(pin(&pinned, "x", 3)));
    pinned.results = Arc::new(Results { pins: vec![pin(&pinned, "x", 2)], ..Results::default() });
    let counted = run(run(pinned, Task::Count), Task::PossibleValues);
    expect![[r#"
        x = 3 is impossible: x < y (line 2) rules it out
        x ≤ 2, by x < y (line 2)
        y ends at 3, and this conflict needs 4
        x < y cannot hold together with x = 3

        Exactly 1 solution with x = 2 pinned
        In every solution with x = 2 pinned, x = 2
        In every solution with x = 2 pinned, y = 3"#]]
    .assert_eq(&[messages(&asked), messages(&counted)].join("\n\n"));
}

#[test]
fn explaining_keeps_a_proved_optimum() {
    let explained = run(run(open(FIXTURES[3]), Task::Solve(Depth::Quick)), Task::Explain(Depth::Full));
    assert_eq!(explained.results.outcome.as_ref().unwrap().status, crate::solvers::Status::Optimal);
}

#[test]
fn json_is_never_abridged() {
    let instance = |variables: &str, constraints: &str| {
        open(&format!(
            "<instance format='XCSP3' type='CSP'><variables>{variables}</variables>\
             <constraints>{constraints}</constraints></instance>"
        ))
    };
    let even = instance("<var id='x'> 0..29 </var>", "<intension> eq(mod(x,2),0) </intension>");
    let dead = run(even.clone(), Task::PossibleValues).results.dead_values(&even.reading.model);
    assert_eq!(dead, [("x".to_owned(), format!("{{{}}}", (1..30).step_by(2).join(", ")))]);

    let long_name = "a".repeat(100);
    let links = (0..1100).map(|cell| format!("<allEqual> x[{cell}] x[{}] </allEqual>", cell + 1)).join("");
    let chain = instance(
        "<array id='x' size='[1101]'> 0..39 </array>",
        &format!(
            "<intension id='{long_name}'> eq(mod(x[0],2),0) </intension>{links}\
             <intension> eq(mod(x[1100],2),1) </intension>"
        ),
    );
    let constraints = chain.reading.model.constraint_ids().collect_vec();
    let (model, request) = (&chain.reading.model, &crate::solvers::Request::default());
    let setting = crate::explain::Setting { model, facts: &[], request, budget: crate::budget::Budget::unlimited() };
    let parts = crate::explain::all_parts(model, &constraints);
    let proof = crate::explain::prove(&setting, &parts, &|id| setting.declared(id), crate::explain::Effort::NoCases);
    let explanation = Explanation {
        reasons: crate::explain::reasons(model, &proof, &[]).into(),
        conflict: Conflict { constraints, is_minimal: true },
        proof: Some(Arc::new(proof)),
        ..Explanation::default()
    };
    let json = serde_json::json!(json::Explain::new(
        &chain.reading,
        &Results { explanation: Some(explanation), ..Results::default() },
        "",
    ));
    assert_eq!(json["conflict"][0]["label"], long_name);
    let deductions = json["steps"].as_array().unwrap().iter().map(|step| step["deductions"].as_array().unwrap().len());
    assert!(deductions.sum::<usize>() > 1100 && json["nogoods"].as_array().unwrap().len() > 1000);
    assert!(!json.to_string().contains('…'));
}

#[test]
fn hints_stay_short_and_mark_a_variable_that_any_value_suits() {
    let text = r#"<instance format="XCSP3" type="CSP"><variables>
        <array id="grid" size="[9][9]"> 5 </array>
        <array id="wide" size="[30]"> 1000 </array>
        <var id="spare"> 3 4 </var>
        <var id="first"> 1 </var> <var id="second"> 2 </var>
        </variables><constraints>
        <intension> le(add(grid[0][0],grid[1][1],grid[2][2],grid[3][3]),wide[0]) </intension>
        <allEqual> grid[0][0] grid[1][1] grid[2][2] grid[3][3] </allEqual>
        <intension> lt(first,
          spare) </intension>
        </constraints></instance>"#;
    let hinted = hinted(&run(open(text), Task::Solve(Depth::Quick))).replace("= 4", "= 3");
    expect![[r#"
        <array id="grid" size="[9][9]"> 5 </array>«= [5 5 5 5 5 5 5 5 5] + 8 rows»
        <array id="wide" size="[30]"> 1000 </array>«= [1000 1000 1000 1000 1000 1000 1000 …]»
        <var id="spare"> 3 4 </var>«= 3 (any value suits)»
        <var id="first"> 1 </var>«= 1» <var id="second"> 2 </var>«= 2»
        <intension> le(add(grid[0][0],grid[1][1],grid[2][2],grid[3][3]),wide[0]) </intension>«grid[0][0] = 5, grid[1][1] = 5, …»
        <allEqual> grid[0][0] grid[1][1] grid[2][2] grid[3][3] </allEqual>«= 5 5 5 5»
        <intension> lt(first,«← first = 1»
        spare) </intension>«spare = 3(any)»"#]].assert_eq(&hinted);
    for line in hinted.lines() {
        assert!(line.split(['«', '»']).skip(1).step_by(2).join("").chars().count() <= 43, "{line}");
    }
}

fn lenses(snapshot: &Snapshot) -> String {
    snapshot.lenses().into_iter().map(|lens| lens.title).join(" | ")
}

#[test]
fn the_lens_carries_the_verdict() {
    let refuted = run(open(FIXTURES[5]), Task::Solve(Depth::Quick));
    assert!(lenses(&refuted).starts_with("Unsatisfiable | Steps | Fix | Solve"), "{}", lenses(&refuted));
    let mut solved = run(open(FIXTURES[3]), Task::Solve(Depth::Quick));
    assert!(lenses(&solved).starts_with("Optimal: objective 21 | Next | Solve"), "{}", lenses(&solved));
    let results = Arc::make_mut(&mut solved.results);
    results.is_running = true;
    results.outcome =
        results.outcome.take().map(|own| Outcome { status: crate::solvers::Status::Sat, bound: Some(28), ..own });
    assert_eq!(lenses(&solved), "Stop | Satisfiable: best 21, bound 28, gap 25.0% | Structure");
}

#[test]
fn the_solutions_after_an_optimum_remember_it() {
    let text = r#"<instance format="XCSP3" type="COP"><variables><array id="x" size="[2]"> 0 1 </array></variables>
        <constraints><clause> x[] </clause></constraints><objectives><minimize type="sum"> x[] </minimize></objectives></instance>"#;
    let second = run(run(open(text), Task::Solve(Depth::Quick)), Task::NextSolution);
    assert!(second.results.verdict(&second.reading).starts_with("Optimal at 1 ("));
    let third = run(second, Task::NextSolution);
    assert!(third.results.verdict(&third.reading).starts_with("Satisfiable, at 2; the optimum is 1 ("));
    assert_eq!(serde_json::json!(json::Solve::new(&third.reading, &third.results))["bound"], 1);
    let asked = run(third.clone(), Task::WhyNotBetter);
    assert_eq!(asked.results.solution(), third.results.solution());
    assert_eq!(asked.results.bound.as_ref().unwrap().optimum, Some(1));
}
