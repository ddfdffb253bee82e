//! Answers and messages that are easy to get wrong.

use serde_json::{Value, json};

use crate::{hard_instance, read, run};

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'><variables>{variables}</variables>\n<constraints>\n{constraints}\n</constraints></instance>"
    )
}

fn permutations(size: usize) -> String {
    instance(&format!("<array id='x' size='[{size}]'> 1..{size} </array>"), "<allDifferent> x[] </allDifferent>")
}

#[test]
fn a_list_says_whether_it_holds_every_solution() {
    for (most, count, is_complete) in [("1", 1, false), ("719", 719, false), ("720", 720, true), ("9999", 720, true)] {
        let answer = run(&["solve", "-", "--json", "--solutions", most], permutations(6)).json();
        let found = (answer["solutions"].as_array().unwrap().len(), &answer["solutions_complete"], &answer["remarks"]);
        assert_eq!(found, (count, &json!(is_complete), &json!([])));
    }
    let refuted = run(&["solve", "fixtures/timetable.xml", "--json", "--solutions=3"], "").json();
    assert_eq!((&refuted["solutions"], &refuted["solutions_complete"]), (&json!([]), &json!(true)));
    let undecided = run(&["solve", "-", "--json", "--solutions=3", "--time-limit=0.3"], hard_instance()).json();
    assert_eq!(undecided["solutions_complete"], false);
}

#[test]
fn a_list_that_a_limit_cuts_says_so() {
    let printed = run(&["solve", "-", "--solutions=999999999", "--time-limit=2"], permutations(14)).output;
    assert!(printed.contains("c The list was cut short by the "), "{}", &printed[..200]);
}

#[test]
fn a_conflict_blames_the_domain_that_a_listed_value_lies_far_beyond() {
    let blamed = |text: String| {
        let answer = run(&["explain", "-", "--json"], text).json();
        answer["domains"].as_array().unwrap().iter().map(|place| place["label"].clone()).collect::<Vec<_>>()
    };
    assert_eq!(
        blamed(read("fixtures/faults/matrix-element-domain.xml")),
        ["x[] ends at 3, and this conflict needs 5000"]
    );
    for constraint in [
        "<element><matrix startRowIndex='5000'> (1,2)(3,4) </matrix><index> x[0] x[1] </index><value> 1 </value></element>",
        "<knapsack><list> x[] </list><weights> 1 1 </weights><condition> (in,5000..5001) </condition><profits> 1 1 </profits><condition> (ge,0) </condition></knapsack>",
        "<channel><list> x[0] </list><list startIndex='5000'> x[1] </list></channel>",
        "<binPacking><list> x[] </list><sizes> 1 1 </sizes><conditions startIndex='5000'> (le,2) </conditions></binPacking>",
    ] {
        assert!(!blamed(instance("<array id='x' size='[2]'> 0..3 </array>", constraint)).is_empty(), "{constraint}");
    }
}

/// Each would take a step for every value.
#[test]
fn wide_variables_that_are_equal_and_kept_apart_are_refuted() {
    let (equal, apart) = ("<intension> eq(x[0],x[1]) </intension>", "<allDifferent> x[] </allDifferent>");
    let cases = [
        [equal, apart],
        ["<intension> le(x[0],x[1]) </intension><intension> le(x[1],x[0]) </intension>", apart],
        ["<allEqual> x[0] x[2] </allEqual>", apart],
        ["<intension> eq(add(x[0],1),x[1]) </intension>", "<allDifferent> add(x[0],1) x[1] </allDifferent>"],
        [equal, "<allDifferent><list> x[] </list><except> -1 </except></allDifferent>"],
        [equal, "<noOverlap><origins> x[] </origins><lengths> 2 2 2 </lengths></noOverlap>"],
        [
            equal,
            "<cumulative><origins> x[] </origins><lengths> 2 2 2 </lengths><heights> 2 2 1 </heights><condition> (le,3) </condition></cumulative>",
        ],
    ];
    let texts = cases.map(|pair| instance("<array id='x' size='[3]'> 0..1000000000 </array>", &pair.concat()));
    for text in texts.into_iter().chain([read("fixtures/faults/wide-equal-different.xml")]) {
        assert_eq!(run(&["solve", "-", "--json", "--time-limit=30"], &text).json()["status"], "unsat", "{text}");
    }
}

#[test]
fn a_headline_says_when_it_uses_more_than_the_conflict() {
    let printed = run(&["explain", "fixtures/faults/steps-outside-conflict.xml", "--threads=1"], "").output;
    assert!(printed.lines().next().unwrap().ends_with("(this uses line 4 too, which the conflict can do without)"));
    assert!(printed.contains("Step by step, with the help of line 4"), "{printed}");
}

#[test]
fn a_name_is_shown_with_its_references_resolved() {
    let printed = run(&["explain", "fixtures/faults/entity-in-name.xml"], "").output;
    assert!(printed.contains("line 2: R&D: allDifferent") && !printed.contains("&amp;"), "{printed}");
}

#[test]
fn the_first_command_of_the_readme_fits_a_screen() {
    let printed = run(&["check", "--solve", "fixtures/radio.xml"], "").output;
    assert!(printed.lines().count() <= 45 && printed.contains("\nSatisfiable"), "{printed}");
}

#[test]
fn figures_of_structure_that_say_nothing_are_left_out() {
    let links: String = (0..13).map(|i| format!("<intension> le(x[{i}],x[{}]) </intension>", i + 1)).collect();
    let clusters = "<!-- xcsp-ls: cluster a = x[0..6] --><!-- xcsp-ls: cluster b = x[7..13] -->";
    let chain = run(&["check", "-"], instance("<array id='x' size='[14]'> 0 1 </array>", &(links + clusters))).output;
    assert!(chain.contains("clusters is acyclic") && !chain.contains("backtracks"), "{chain}");
}

#[test]
fn the_copy_for_another_solver_keeps_the_forms_that_all_can_read() {
    let constraints = "<allDifferent><matrix> x[][] </matrix></allDifferent>\
        <binPacking><list> x[0][] </list><sizes> 1 2 </sizes><limits> 2 3 </limits></binPacking>\
        <binPacking><list> x[0][] </list><sizes> 1 2 </sizes><loads> x[1][] </loads></binPacking>";
    let text = instance("<array id='x' size='[2][2]'> 0..3 </array>", constraints);
    let script = json!(["sh", "-c", "grep -c -e '<matrix> x.0..1..0..1. <' -e '<limits>' -e '<loads>' \"$0\""]);
    let answer = run(&["solve", "-", "--json", "--solver=mine", &format!("--external=mine={script}")], text).json();
    assert_eq!(answer["remarks"], json!(["mine gave no verdict, and printed: 3."]));
}

#[test]
fn auxiliary_variables_are_derived_and_the_broken_rule_is_blamed() {
    let text = instance(
        "<array id='x' size='[2]'> 0..2 </array><array id='aux_gb' size='[2]'> 0..4 </array>",
        "<intension> eq(aux_gb[0],3) </intension>\n\
         <sum><list> x[] </list><condition> (eq,aux_gb[0]) </condition></sum>\n\
         <element><list> 3 4 </list><index> x[0] </index><value> aux_gb[1] </value></element>",
    );
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("instance.xml");
    std::fs::write(&file, text).unwrap();
    let broken_lines = |values: &str| -> Vec<Value> {
        let solution = format!("<instantiation><list> x[] </list><values> {values} </values></instantiation>");
        let answer = run(&["verify", file.to_str().unwrap(), "-", "--json"], solution).json();
        assert_eq!(answer["valid"], answer["violated"] == json!([]));
        answer["violated"].as_array().unwrap().iter().map(|place| place["line"].clone()).collect()
    };
    assert_eq!(["1 2", "1 1", "2 1"].map(broken_lines), [vec![], vec![json!(3)], vec![json!(5)]]);
}
