//! What is said of plain models, and of constraints that are tagged as mere help.

use expect_test::expect;
use itertools::Itertools;

use crate::budget::Budget;
use crate::explain::Depth;
use crate::ide::testing::{open, run};
use crate::reformulate::{near_symmetry, survey};
use crate::report::reformulations::sentence;
use crate::solvers::Outcome;
use crate::tasks::Task;

/// The first constraint is on line 2.
fn instance(variables: &str, constraints: &str, objective: &str) -> String {
    let (kind, objective) = match objective {
        "" => ("CSP", String::new()),
        _ => ("COP", format!("<objectives>{objective}</objectives>")),
    };
    format!(
        "<instance format='XCSP3' type='{kind}'><variables>{variables}</variables><constraints>\n\
         {constraints}\n</constraints>{objective}</instance>"
    )
}

fn count(list: &str, values: &str, condition: &str) -> String {
    format!("<count><list>{list}</list><values>{values}</values><condition>({condition})</condition></count>")
}

fn headline(text: &str, task: Task) -> String {
    let snapshot = run(open(text), task);
    let headline = snapshot.results.headline(&snapshot.reading, task);
    headline.split_once(" s): ").map_or(headline.clone(), |parts| parts.1.to_owned())
}

fn surveyed(text: &str) -> String {
    let reading = open(text).reading;
    sentence("Used", &reading, &survey(&reading.model, &Budget::unlimited())).unwrap_or_default()
}

#[test]
fn shifts_are_counted_in_the_hours_that_limit_them() {
    let sum = |list: String, weights, condition| {
        format!("<sum><list>{list}</list><coeffs>{weights}</coeffs><condition>({condition})</condition></sum>")
    };
    let demand = (0..6).map(|shift| sum(format!("w[][{shift}]"), "1x5", "ge,2")).join("");
    let hours = (0..5).map(|nurse| sum(format!("w[{nurse}][]"), "7 7 7 9 9 9", "le,19")).join("");
    let rules = format!("<block note='demand'>{demand}</block>\n<block note='hours'>{hours}</block>");
    let text = instance("<array id='w' size='[5][6]'> 0 1 </array>", &rules, "");
    let said = headline(&text, Task::Explain(Depth::Quick));
    assert!(said.contains("“demand” needs") && said.contains("(line 2), and “hours” allows"), "{said}");
}

#[test]
fn totals_that_do_not_fit_name_what_has_narrowed_the_domains() {
    let rules = "<sum><list> x[] </list><condition>(ge,4)</condition></sum>\n\
        <sum><list> x[0..3] </list><condition>(le,2)</condition></sum>\n\
        <instantiation><list> x[4] </list><values> 0 </values></instantiation>";
    let said = surveyed(&instance("<array id='x' size='[6]'> 0 1 </array>", rules, ""));
    assert!(said.contains("the totals of lines 2, 3 and 4 do not fit"), "{said}");
}

#[test]
fn a_shortage_names_the_whole_demand_and_the_whole_supply() {
    let cover =
        (0..5).cartesian_product(["1", "2"]).map(|(day, shift)| count(&format!("x[][{day}]"), shift, "eq,2")).join("");
    let contracts = (0..6).map(|nurse| count(&format!("x[{nurse}][]"), "1 2", "lt,4")).join("");
    let constraints = format!("<block note='cover'>{cover}</block>\n<block note='contracts'>{contracts}</block>");
    let text = instance("<array id='x' size='[6][5]'>0..2</array>", &constraints, "");
    expect!["“cover” needs 20 cells with a value in {1, 2} (line 2), and “contracts” allows 18 (line 3)"]
        .assert_eq(&headline(&text, Task::Explain(Depth::Repair)));
    expect!["Used: the totals of lines 2 and 3 do not fit"].assert_eq(&surveyed(&text));
}

#[test]
fn limits_that_leave_too_little_room_are_a_shortage_too() {
    let limits = ["0", "1", "2"].map(|value| count("x[]", value, "le,3")).join("\n");
    let text = instance("<array id='x' size='[10]'>0..2</array>", &limits, "");
    expect!["there must be 10 cells with a value in 0..2, and 3 counts allow 9 (lines 2, 3 and 4)"]
        .assert_eq(&headline(&text, Task::Explain(Depth::Repair)));
}

#[test]
fn an_odd_number_of_handshakes_is_told_as_a_remainder() {
    let sum = |member: usize| {
        let pairs = (0..7).array_combinations().positions(|pair: [usize; 2]| pair.contains(&member));
        format!("<sum><list>{}</list><condition>(eq,3)</condition></sum>", pairs.map(|at| format!("x[{at}]")).join(" "))
    };
    let text = instance("<array id='x' size='[21]'>0 1</array>", &(0..7).map(sum).join("\n"), "");
    expect!["adding up 7 equations gives a total of 21, but their terms can only make an even number"]
        .assert_eq(&headline(&text, Task::Explain(Depth::Repair)));
}

#[test]
fn symmetries_are_named_by_values_rows_and_columns() {
    let path = (0..4).map(|at| format!("<intension>ne(x[{at}],x[{}])</intension>", at + 1)).join("\n");
    let colours = instance("<array id='x' size='[5]'>0..3</array>", &path, "<minimize type='nValues'>x[]</minimize>");
    expect!["Used: 4 values of x[] are interchangeable; each solution has a mirror image in x[0], x[1], …"]
        .assert_eq(&surveyed(&colours));
    let sum = |list: String| format!("<sum><list>{list}</list><condition>(le,2)</condition></sum>");
    let lines = (0..3).map(|row| sum(format!("x[{row}][]"))).chain((0..4).map(|column| sum(format!("x[][{column}]"))));
    expect!["Used: 4 columns of x[][] are interchangeable; 3 rows of x[][] are interchangeable"].assert_eq(&surveyed(
        &instance("<array id='x' size='[3][4]'>0 1</array>", &lines.format("\n").to_string(), ""),
    ));
}

#[test]
fn an_open_run_names_the_line_that_spoils_a_symmetry() {
    let path = (0..11).map(|at| format!("<intension>ne(x[{at}],x[{}])</intension>", at + 1)).join("\n");
    let constraints = format!("{path}\n<intension>lt(x[0],x[5])</intension>");
    let reading = open(&instance("<array id='x' size='[12]'>0..3</array>", &constraints, "")).reading;
    let reformulations = Vec::from_iter(near_symmetry(&reading.model, &Budget::unlimited()));
    let outcome = Outcome { reformulations, ..Outcome::unknown("auto") };
    expect!["Not used: 4 values of x[] would be interchangeable but for line 13. If that can be said without telling them apart, the search has far less to try"].assert_eq(&outcome.reformulation_lines(&reading).join("\n"));
}

fn with_tagged(tagged: &str, objective: &str) -> String {
    let constraints = format!(
        "<intension>gt(x[0],x[1])</intension>\n<intension class='redundant'>gt(x[0],0)</intension>\n\
         <block class='symmetry-breaking'><intension>{tagged}</intension></block>"
    );
    instance("<array id='x' size='[3]'>0..3</array>", &constraints, objective)
}

#[test]
fn a_tagged_block_that_is_to_blame_comes_first() {
    expect!["what is tagged symmetry-breaking (line 4) is to blame, as there is a solution without it; the chain x[1] → x[0] → x[1] adds 1 + 0 = 1, so x[1] would exceed itself"].assert_eq(&headline(&with_tagged("le(x[0],x[1])", ""), Task::Solve(Depth::Quick)));
    let innocent = with_tagged("le(x[1],x[2])", "").replace("gt(x[0],x[1])", "gt(x[0],5)");
    assert!(!headline(&innocent, Task::Solve(Depth::Quick)).contains("tagged"));
}

#[test]
fn the_check_of_tags_tells_whether_they_change_the_answer() {
    let least = "<minimize>x[2]</minimize>";
    let cases = [("le(x[0],x[2])", least), ("le(x[1],x[2])", least), ("le(x[0],x[1])", ""), ("le(x[0],x[2])", "")];
    let headlines = cases.map(|(tagged, objective)| headline(&with_tagged(tagged, objective), Task::CheckTags));
    expect![[r#"
        The answer is changed by what is tagged symmetry-breaking (line 4): with it the optimum is 1, and without it the optimum is 0
        The answer is the same without what is tagged redundant and symmetry-breaking (lines 3 and 4)
        The answer is changed by what is tagged symmetry-breaking (line 4): with it there is no solution, and without it there is a solution
        The answer is the same without what is tagged redundant and symmetry-breaking (lines 3 and 4)"#]].assert_eq(&headlines.join("\n"));
}
