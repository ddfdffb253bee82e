use expect_test::{Expect, expect};
use itertools::Itertools;

use crate::explain::Depth;
use crate::ide::testing::{FIXTURES, awkward, edited, open, run};
use crate::ide::{ActionKind, Effect};
use crate::model::random::solutions;
use crate::reader::Reading;
use crate::tasks::{Snapshot, Task};
use crate::text::{Code, Edit, Source};

const SUDOKU: &str = FIXTURES[5];
const WORKSHOP: &str = FIXTURES[6];

fn instance(variables: &str, constraints: &str) -> String {
    format!(
        "<instance format='XCSP3' type='CSP'><variables>\n{variables}\n</variables><constraints>\n{constraints}\n</constraints></instance>"
    )
}

fn explained(text: &str) -> Snapshot {
    run(open(text), Task::Explain(Depth::Full))
}

/// The lines with something underlined, which stands in «».
fn underlined(snapshot: &Snapshot) -> String {
    let marks = snapshot.diagnostics().into_iter().filter(|diagnostic| diagnostic.code == Code::Conflict);
    let edits = marks
        .map(|mark| mark.span)
        .unique()
        .flat_map(|span| [Edit::insert(span.start(), "«"), Edit::insert(span.end(), "»")]);
    let text = Edit::apply_all(&edits.collect_vec(), snapshot.reading.source().text());
    text.lines().filter(|line| line.contains('«')).map(str::trim).join("\n")
}

fn report(snapshot: &Snapshot) -> String {
    snapshot.results.shown_explanation().unwrap().report(&snapshot.reading)
}

fn outlined(steps: &[super::steps::Step]) -> String {
    steps.iter().map(|step| " ".repeat(step.depth) + &step.text).join("\n")
}

#[track_caller]
fn check_marks(variables: &str, constraints: &[&str], expected: Expect) {
    expected.assert_eq(&constraints.iter().map(|own| underlined(&explained(&instance(variables, own)))).join("\n\n"));
}

#[track_caller]
fn check_steps(variables: &str, constraints: &[&str], expected: Expect) {
    let steps = |own: &&str| {
        let snapshot = explained(&instance(variables, own));
        let (steps, _) = snapshot.results.explanation.as_ref().unwrap().steps(&snapshot.reading, 30);
        outlined(&steps)
    };
    expected.assert_eq(&constraints.iter().map(steps).join("\n\n"));
}

fn quick_fixes(snapshot: &Snapshot) -> Vec<(String, Vec<Edit>)> {
    let actions = snapshot.actions(snapshot.reading.head(), &snapshot.diagnostics());
    let fixes = actions.into_iter().filter(|action| action.kind == ActionKind::Fix);
    fixes
        .filter_map(
            |action| if let Effect::Edits(edits, _) = action.effect { Some((action.title, edits)) } else { None },
        )
        .collect()
}

#[test]
fn a_duplicate_clue_is_named_and_mended() {
    let snapshot = explained(SUDOKU);
    expect![[r#"
        The conflict:
          line 8: row 3: allDifferent(x[2][1], x[2][7])  “rows and columns”
          line 26: x[2][1] = 5  “clues”
          line 26: x[2][7] = 5

        Step by step:
          x[2][1] = 5 and x[2][7] = 5 (line 26, “clues”)
          Row 3 has two 5s: x[2][1] and x[2][7] (line 8, “rows and columns”)

        This change gives a solution:
          line 37: Change the clue x[2][7] from 5 to 7

        There is also a solution without:
          line 26: the clue x[2][7] = 5  “clues”

        <matrix> «x[][]» </matrix>
        x[2][0] «x[2][1]» x[2][2] x[2][5] «x[2][7]»
        4 «5» 1 3 «5»"#]]
    .assert_eq(&[report(&snapshot), underlined(&snapshot)].join("\n\n"));
}

#[test]
fn a_short_horizon_is_blamed_on_the_domain() {
    let snapshot = explained(WORKSHOP);
    expect![[r#"
        The conflict:
          line 14: s[1][0] + 15 ≤ s[1][1]  “each step waits for the one before”
          line 14: s[1][1] + 22 ≤ s[1][2]
          line 14: s[1][2] + 18 ≤ s[1][3]

        It needs these domains:
          line 4: s[][] starts at 0 and ends at 50, and this chain needs 55

        Step by step:
          The chain s[1][0] → s[1][1] → s[1][2] → s[1][3] starts at 0 or later and adds 15 + 22 + 18 = 55, so s[1][3] ≥ 55, but it is at most 50 (line 14, “each step waits for the one before”)

        Each of these changes gives a solution, the likeliest first:
          line 4: Raise the upper bound of s[][] from 50 to 64
          line 11: Write `ge` for `le`

        There is also a solution without:
          line 14: s[1][0] + 15 ≤ s[1][1], s[1][1] + 22 ≤ s[1][2], s[1][2] + 18 ≤ s[1][3]  “each step waits for the one before”

        <array id="s" size="[3][4]"> «0..50» </array>
        <args> «s[1][]» «15» «22» «18» </args>"#]].assert_eq(&[report(&snapshot), underlined(&snapshot)].join("\n\n"));
}

#[test]
fn the_bound_of_an_optimum_is_explained_with_what_buys_the_most() {
    let snapshot = run(open(FIXTURES[3]), Task::WhyNotBetter);
    expect![[r#"
        Nothing beats 21: it is held back by 1 constraint and 1 domain

        What holds it back:
          line 8: weight: 5·packed[0] + 2·packed[1] + 3·packed[2] + packed[3] + packed[4] + 2·packed[5] ≤ 9

        It needs these domains:
          line 4: packed[] ends at 1, and a better objective needs 2

        Step by step:
          Adding up 2 comparisons with the weights 3 and 2 gives a total of at least 44 that must be at most 43, by weight (line 8) and the aim to beat 21

        Each of these changes allows better, the most for one unit first:
          line 11: Raise the limit from 9 to 10, and the objective reaches 23
          line 10: Lower the coefficient of packed[0] from 5 to 4, and the objective reaches 23
          line 10: Lower the coefficient of packed[2] from 3 to 2, and the objective reaches 23
          line 10: Lower the coefficient of packed[3] from 1 to 0, and the objective reaches 23
          line 10: Lower the coefficient of packed[4] from 1 to 0, and the objective reaches 23
          line 10: Lower the coefficient of packed[1] from 2 to 0, and the objective reaches 24
          line 10: Lower the coefficient of packed[5] from 2 to 0, and the objective reaches 24"#]]
        .assert_eq(&[snapshot.results.headline(&snapshot.reading, Task::WhyNotBetter), report(&snapshot)].join("\n\n"));
}

#[test]
fn a_better_objective_is_not_bought_by_counting_another_value() {
    let count = "<count><list> x[] </list><values> 1 </values><condition> (le,2) </condition></count>";
    let objective = "<objectives><maximize type='sum'> x[] </maximize></objectives></instance>";
    let text = instance("<array id='x' size='[3]'> 0 1 </array>", count).replace("</instance>", objective);
    let snapshot = run(open(&text.replace("'CSP'", "'COP'")), Task::WhyNotBetter);
    let fixes = snapshot.results.shown_explanation().unwrap().placed_fixes(&snapshot.reading);
    assert_eq!(
        fixes.iter().map(|fix| &fix.label).join("; "),
        "Raise the limit from 2 to 3, and the objective reaches 3"
    );
}

#[test]
fn only_the_tokens_of_the_parts_are_underlined() {
    let fixed = "<intension> eq(a,1) </intension>\n";
    check_marks(
        "<var id='a'> 0..9 </var><var id='b'> 0..9 </var><var id='c'> 0..9 </var><var id='d'> 0..9 </var>",
        &[
            "<allDifferent> a b c d </allDifferent>\n<instantiation><list> d a c b </list><values> 4 * 2 4 </values></instantiation>",
            "<allDifferent><matrix> (a,b)(c,d) </matrix></allDifferent>\n<intension> and(ne(a,0),eq(b,d),lt(c,9)) </intension>",
            "<ordered><list> a b c d </list><lengths> 1 2 3 </lengths><operator> le </operator></ordered>\n<intension> eq(b,c) </intension>",
            "<lex><list> a b </list><list> c d </list><list> c d </list><operator> lt </operator></lex>",
            "<cardinality><list> a b c d </list><values> 1 2 3 </values><occurs> 1 5 0..1 </occurs></cardinality>",
            "<slide><list> a b c d </list><intension> lt(%0,%1) </intension></slide>\n<intension> lt(d,c) </intension>",
            &format!("{fixed}<and><intension> lt(b,c) </intension><intension> gt(a,2) </intension></and>"),
            &format!(
                "{fixed}<cumulative><origins> b a c 2 </origins><lengths> 1 3 1 2 </lengths><heights> 1 2 1 2 </heights><condition> (le,3) </condition></cumulative>"
            ),
            &format!(
                "{fixed}<group><noOverlap><origins> %0 %1 %2 </origins><lengths> 3 1 %3 </lengths></noOverlap>\n<args> a b 2 4 </args></group>"
            ),
        ],
        expect![[r#"
            <allDifferent> a «b» c «d» </allDifferent>
            <instantiation><list> «d» a c «b» </list><values> «4» * 2 «4» </values></instantiation>

            <allDifferent><matrix> (a,«b»)(c,«d») </matrix></allDifferent>
            <intension> and(ne(a,0),«eq(b,d)»,lt(c,9)) </intension>

            <ordered><list> a «b c» d </list><lengths> 1 «2» 3 </lengths><operator> le </operator></ordered>
            «<intension> eq(b,c) </intension>»

            <lex><list> a b </list><list> «c d» </list><list> «c d» </list><operator> lt </operator></lex>

            <cardinality><list> a b c d </list><values> 1 «2» 3 </values><occurs> 1 «5» 0..1 </occurs></cardinality>

            <slide><list> a b «c d» </list><intension> lt(%0,%1) </intension></slide>
            «<intension> lt(d,c) </intension>»

            «<intension> eq(a,1) </intension>»
            <and><intension> lt(b,c) </intension><intension> «gt(a,2)» </intension></and>

            «<intension> eq(a,1) </intension>»
            <cumulative><origins> b «a» c «2» </origins><lengths> 1 «3» 1 «2» </lengths><heights> 1 «2» 1 «2» </heights><condition> «(le,3)» </condition></cumulative>

            «<intension> eq(a,1) </intension>»
            <group><noOverlap><origins> %0 %1 %2 </origins><lengths> «3» 1 %3 </lengths></noOverlap>
            <args> «a» b «2 4» </args></group>"#]],
    );
}

#[test]
fn steps_reason_as_the_field_does() {
    let differ = "<group><intension> ne(%0,%1) </intension>\n<args> y[0..1] </args><args> y[1..2] </args><args> y[0] y[2] </args></group>";
    check_steps(
        "<array id='x' size='[12]'> 0..11 </array><array id='y' size='[3]'> 1 2 </array>",
        &[
            "<allDifferent> x[] </allDifferent>\n<maximum><list> x[0..3] </list><condition> (le,2) </condition></maximum>",
            differ,
            "<allDifferent> x[] </allDifferent>\n<sum><list> x[] </list><condition> (le,65) </condition></sum>",
            "<sum><list> x[0..3] </list><condition> (ge,50) </condition></sum>",
            "<noOverlap><origins> x[0..3] </origins><lengths> 6x4 </lengths></noOverlap>",
            "<cumulative><origins> y[] </origins><lengths> 3x3 </lengths><heights> 2x3 </heights><condition> (le,5) </condition></cumulative>",
            "<intension> lt(x[0],x[1]) </intension>\n<intension> lt(x[1],x[0]) </intension>",
            "<intension> eq(add(x[0],x[1]),mul(2,x[2])) </intension>\n<intension> eq(y[0],x[0]) </intension>\n<intension> eq(dist(y[0],x[1]),1) </intension>",
        ],
        expect![[r#"
             x[0..3] ≤ 2 (line 5)
             Given x[0..3] ≤ 2, these 4 variables must differ, but share 3 values (0..2): x[0..3], by allDifferent(x[0..3]) (line 4)

             These 3 variables must differ, but share 2 values (1, 2): y[], by y[0] ≠ y[1] and 2 like it (line 5)

             With all different values, the sum is at least 66, but the limit is 65, by allDifferent(x[]) (line 4) and sum(x[]) ≤ 65 (line 5)

             The sum is at most 44, but must be at least 50, by sum(x[0..3]) ≥ 50 (line 4)

             Between 0 and 17 the tasks at x[0..2] take 18 in all, but there is only 17, by noOverlap(x[0..2]) (line 4)

             At time 2 the tasks at y[] need 6, but the capacity is 5, by cumulative(y[]) ≤ 5 (line 4)

             The chain x[0] → x[1] → x[0] adds 1 + 1 = 2, so x[0] would exceed itself (lines 4 and 5)

             x[0] ∈ {1, 2}, by y[0] = x[0] (line 5)
             x[0] has 2 cases, and each fails:
              If x[0] = 1: y[0] = 1, by y[0] = x[0] (line 5)
               From x[0] = 1, we get x[1] ∉ {0, 2}, by x[0] + x[1] = 2 · x[2] (line 4)
               Given x[1] ∉ {0, 2} and y[0] = 1, |y[0] − x[1]| = 1 (line 6) cannot hold
              If x[0] = 2: y[0] = 2, by y[0] = x[0] (line 5)
               From x[0] = 2, we get x[1] ∉ {1, 3}, by x[0] + x[1] = 2 · x[2] (line 4)
               Given x[1] ∉ {1, 3} and y[0] = 2, |y[0] − x[1]| = 1 (line 6) cannot hold"#]],
    );
}

#[test]
fn a_step_on_a_task_with_two_bounds_gives_the_whole_of_the_bound_that_it_moves() {
    let chain = |job| {
        format!("<ordered><list> s[{job}][] </list><lengths> 2 3 4 </lengths><operator> le </operator></ordered>")
    };
    let machine = "<noOverlap><origins> s[][2] </origins><lengths> 4x3 </lengths></noOverlap>";
    check_steps(
        "<array id='s' size='[3][4]'> 0..16 </array>",
        &[&[chain(0), chain(1), chain(2), machine.to_owned()].join("\n")],
        expect![[r#"
            s[][2] ≤ 12 and s[][1] ≥ 2, by s[0][2] + 4 ≤ s[0][3] and 5 like it (lines 4 to 6)
            From s[][1] ≥ 2, we get s[][2] ≥ 5, by s[0][1] + 3 ≤ s[0][2] and 2 like it (lines 4 to 6)
            Given s[][2] ∈ 5..12, between 5 and 16 the tasks at s[][2] take 12 in all, but there is only 11, by noOverlap(s[][2]) (line 7)"#]],
    );
}

#[test]
fn a_sum_of_distinct_values_takes_one_step_however_wide_the_domains() {
    let sum = |condition| {
        format!("<allDifferent> x[] </allDifferent><sum><list> x[] </list><condition> {condition} </condition></sum>")
    };
    check_steps(
        "<array id='x' size='[6]'> 50..1000000 </array>",
        &[&sum("(le,314)"), &sum("(ge,5999986)")],
        expect![[r#"
            With all different values, the sum is at least 315, but the limit is 314, by allDifferent(x[]) (line 4) and sum(x[]) ≤ 314 (line 4)

            With all different values, the sum is at most 5999985, but must be at least 5999986, by allDifferent(x[]) (line 4) and sum(x[]) ≥ 5999986 (line 4)"#]],
    );
}

#[test]
fn a_variable_is_said_only_once_to_have_no_value_left() {
    let rows = "<args> 2 0 </args><args> 3 0 </args><args> 5 1 </args>";
    let remainders = format!("<group><intension> eq(mod(x,%0),%1) </intension>{rows}</group>");
    check_steps(
        "<var id='x'> 0..5 </var>",
        &[&remainders],
        expect![["x has no value left, by x mod 5 = 1 and x mod 3 = 0 (line 4)"]],
    );
}

#[test]
fn a_conflict_of_one_part_is_named_in_the_headline() {
    let clues = "<instantiation><list> x[] </list><values> 1 10 </values></instantiation>";
    let snapshot = explained(&instance("<array id='x' size='[2]'> 0..8 </array>", clues));
    assert_eq!(snapshot.results.explanation.as_ref().unwrap().summary(&snapshot.reading), "x[1] = 10 can never hold");
}

#[test]
fn a_long_proof_is_summed_up_and_says_so() {
    let snapshot = explained(FIXTURES[2]);
    let (steps, is_complete) = snapshot.results.explanation.as_ref().unwrap().steps(&snapshot.reading, 3);
    assert!(!is_complete);
    expect![[r#"
         This is a summary: the whole proof takes 47 lines.
         The difficulty lies in the choice of values for 2 variables: hill[0] and hill[1]
         The cases that were tried fail at |hill[2] − hill[3]| ≥ 3 and |hill[1] − hill[2]| ≥ 4 (lines 27 and 29, “masts in one town stay well apart”)"#]].assert_eq(&outlined(&steps));
}

#[test]
fn a_number_far_out_of_line_with_its_neighbours_comes_first() {
    let text = WORKSHOP.replace("0..50", "0..90").replace("15 22 18", "15 220 18");
    expect![[r#"
        Lower the length of s[1][1] from 220 to 57 (line 14)
        Raise the upper bound of s[][] from 90 to 253 (line 4)
        Write `ge` for `le` (line 11)
        Repair: comment out s[1][0] + 15 ≤ s[1][1], s[1][1] + 220 ≤ s[1][2], s[1][2] + 1… (line 14)"#]]
    .assert_eq(&quick_fixes(&explained(&text)).into_iter().map(|fix| fix.0).join("\n"));
}

#[test]
fn the_older_format_is_explained_and_mended_too() {
    let snapshot = explained(&FIXTURES[4].replace(">1..4<", ">1..3<").replace("nbValues=\"4\"", ""));
    expect![[r#"
        The conflict:
          line 25: Distinct: allDifferent(Q1, Q2, Q3, Q4)

        It needs these domains:
          line 5: the domain Rows starts at 1 and ends at 3, and this conflict needs 4

        Step by step:
          These 4 variables must differ, but share 3 values (1..3): Q1, Q2, Q3 and Q4, by Distinct (line 25)

        This change gives a solution:
          line 5: Raise the upper bound of the domain Rows from 3 to 4

        There is also a solution without:
          line 25: Distinct: allDifferent(Q1, Q2, Q3, Q4)

        <domain name="Rows" >«1..3»</domain>
        <constraint name="«Distinct»" arity="4" scope="Q1 Q2 Q3 Q4" reference="global:allDifferent"/>"#]]
    .assert_eq(&[report(&snapshot), underlined(&snapshot)].join("\n\n"));
}

#[test]
fn a_quick_fix_keeps_the_stated_size_of_a_domain_right() {
    let snapshot = explained(&FIXTURES[4].replace(">1..4<", ">1..3<").replace("nbValues=\"4\"", "nbValues=\"3\""));
    assert_eq!(Edit::apply_all(&quick_fixes(&snapshot)[0].1, snapshot.reading.source().text()), FIXTURES[4]);
}

#[test]
fn like_fixes_on_one_line_are_told_apart() {
    let snapshot = explained(&instance("<var id='x'> 0 1 </var>", "<intension> or(gt(x,1),gt(x,1)) </intension>"));
    let mut titles = quick_fixes(&snapshot).into_iter().map(|fix| fix.0).filter(|title| title.starts_with("Change"));
    expect![[r#"
        Change 1 to 0 in x > 1 or x > 1, at column 21 (line 4)
        Change 1 to 0 in x > 1 or x > 1, at column 29 (line 4)"#]]
    .assert_eq(&titles.join("\n"));
}

#[test]
fn every_quick_fix_leaves_an_instance_with_a_solution() {
    let cases = [
        "<allDifferent> x[] </allDifferent><instantiation><list> x[] </list><values> 1x3 </values></instantiation>",
        "<intension> and(lt(x[0],x[1]),lt(x[1],x[2]),lt(x[2],x[0])) </intension>",
        "<and><intension> lt(x[0],x[1]) </intension><intension> lt(x[1],x[0]) </intension></and>",
        "<noOverlap><origins> x[] </origins><lengths> 2x3 </lengths></noOverlap>",
        "<cardinality><list> x[] </list><values> 0..2 </values><occurs> 2 1 2 </occurs></cardinality>",
    ];
    let mut titles = Vec::new();
    for constraints in cases {
        let snapshot = explained(&awkward(&instance("<array id='x' size='[3]'> 0..2 </array>", constraints)));
        for (title, edits) in quick_fixes(&snapshot) {
            let after = edited(&snapshot, &edits);
            assert!(after.is_solvable() && !solutions(&after.reading.model).is_empty(), "{title}");
            titles.push(title);
        }
    }
    expect![[r#"
        Repair: drop the clue x[1] = 1 (line 4) and the clue x[2] = 1 (line 4)
        Write `gt` for `lt`: and(gt(x[0],x[1]),lt(x[1],x[2]),lt(x[2],x[0])) (line 4)
        Write `gt` for `lt`: and(lt(x[0],x[1]),gt(x[1],x[2]),lt(x[2],x[0])) (line 4)
        Write `gt` for `lt`: and(lt(x[0],x[1]),lt(x[1],x[2]),gt(x[2],x[0])) (line 4)
        Write `or` for `and`: or(lt(x[0],x[1]),lt(x[1],x[2]),lt(x[2],x[0])) (line 4)
        Repair: drop x[2] < x[0] (line 4)
        Write `x[2]` for `x[1]` (line 4)
        Repair: drop x[1] < x[0] (line 4)
        Raise the upper bound of x[] from 2 to 4 (line 2)
        Lower each such length from 2 to 1 (line 4)
        Repair: drop x[2] from the noOverlap (line 4)
        Lower the count of 0 from 2 to 0 (line 4)
        Lower the count of 2 from 2 to 0 (line 4)
        Repair: drop the count of 2 in x[] = 2 (line 4)"#]]
    .assert_eq(&titles.join("\n"));
}

#[test]
fn a_fix_follows_its_number_through_edits_and_goes_when_the_number_is_written_otherwise() {
    let text = instance(
        "<array id='x' size='[2]'> 0 1 </array>",
        "<noOverlap><origins> x[] </origins><lengths> 2x2 </lengths></noOverlap>",
    );
    let snapshot = explained(&text);
    let fixed_after = |old: &str, new: &str| {
        let after = snapshot.followed_by(Reading::new(Source::new(text.replace(old, new)), Some(&snapshot.reading)));
        let fixes = after.results.explanation.as_ref().unwrap().placed_fixes(&after.reading);
        fixes.first().map(|fix| Edit::apply_all(&[fix.edit()], after.reading.source().text()))
    };
    assert!(fixed_after("<lengths>", "\n<!-- 7 -->\n<lengths>  <!-- 8 -->").unwrap().contains("<!-- 8 --> 1x2 <"));
    assert_eq!(fixed_after("2x2", "2 2"), None);
}
