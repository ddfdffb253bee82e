//! Reading, from text to findings and to meaning.

use std::sync::Arc;

use expect_test::{Expect, expect};
use itertools::Itertools;

use super::Reading;
use crate::budget::Budget;
use crate::model::Constraint::{Extension, Intension};
use crate::model::{Constraint, random};
use crate::text::{Edit, Source};

pub fn xcsp3(variables: &str, constraints: &str) -> Reading {
    read(&format!(
        "<instance format='XCSP3' type='CSP'>\n<variables>{variables}</variables>\n<constraints>{constraints}</constraints>\n</instance>"
    ))
}

/// Over A, B and C, each in 1..3.
pub(super) fn xcsp2(definitions: &str, constraints: &str) -> Reading {
    let variables = ["A", "B", "C"].map(|name| format!("<variable name='{name}' domain='D'/>")).concat();
    read(&format!(
        "<instance><presentation format='XCSP 2.1'/><domains><domain name='D'>1..3</domain></domains>\
         <variables>{variables}</variables>{definitions}<constraints>{constraints}</constraints></instance>"
    ))
}

pub fn read(text: &str) -> Reading {
    Reading::new(Source::new(text), None)
}

const XYZ: &str = "<array id='x' size='[3]'> 0..2 </array><var id='speed'> 0..2 </var>";

/// One line for each finding: its code, the text that it marks, and its message.
#[track_caller]
pub(super) fn check(readings: impl IntoIterator<Item = Reading>, expected: Expect) {
    let lines = readings.into_iter().map(|reading| {
        let line = |finding: &crate::text::Diagnostic| {
            format!("{} «{}» {}\n", finding.code.name(), reading.source().slice(finding.span), finding.message)
        };
        reading.diagnostics().iter().map(line).join("")
    });
    expected.assert_eq(&lines.collect::<String>());
}

#[track_caller]
pub(super) fn solution_count(reading: &Reading) -> usize {
    assert_eq!(reading.diagnostics(), []);
    random::solutions(&reading.model).len()
}

#[test]
fn an_error_sits_on_its_token_and_says_what_to_do() {
    let constraints = [
        "<intension> eq(sped,add(y,1)) </intension>",
        "<allDifferent> x[0] x[3] </allDifferent>",
        "<allDifferent> x speed </allDifferent>",
        "<intension id='speed'> eq(x[0],1) </intension>",
        "<extension><list> x[0..1] </list><supports> (0,1)(1,2,0) </supports></extension>",
        "<intension> sub(x[0]) </intension>",
        "<intension> eq(x[0] + 1, 2) </intension>",
        "<intension> eq(ad(x[0],1),2 </intension>",
        "<intension> eq(x[0],2 </intension>",
        "<group><intension> lt(%0,%1) </intension><args> x[] </args><args> x[0] x[1] </args></group>",
        "<group><intension> lt(%0,z) </intension><args> x[0] </args><args> x[1] </args></group>",
        "<sum><list> x[] </list><coeffs> 1 2 </coeffs><condition> (le,3) </condition></sum>",
        "<sum><list> x[] </list><condition> (leq,3) </condition></sum>",
        "<sum><list> x[0], x[1] </list></sum>",
        "<sum><list> x[] </list></sum>",
        "<alldifferent> x[] </alldifferent>",
        "<cumulative><origins> x[] </origins><machines> x[] </machines></cumulative>",
        "<intension> eq(mod(pow(9,add(x[0],30000)),7),1) </intension>",
        "<instantiation><list> x[] </list><values> 1x99999999999 </values></instantiation>",
        "stray",
    ];
    check(
        constraints.map(|constraint| xcsp3(XYZ, constraint)),
        expect![[r#"
            undeclared «sped» `sped` is not declared. Did you mean `speed`?
            undeclared «y» `y` is not declared. Did you mean `x`?
            index-out-of-range «3» This index is out of range: in `x[3]` it runs from 0 to 2
            index-out-of-range «x» An array takes one `[]` for each dimension. Did you mean `x[] speed`?
            duplicate-id «speed» `speed` is declared twice: give this one another name
            tuple-length «(1,2,0)» This tuple has 3 values, but 2 are needed: one for each variable
            argument-count «sub» `sub` takes 2 arguments, but has 1
            bad-expression «+» XCSP3 writes each operator as a call. Did you mean `eq(add(x[0],1),2)`?
            bad-expression «ad» `ad` is not an operator. Did you mean `add`?
            bad-expression «2» A `)` is missing. Did you mean `eq(x[0],2)`?
            argument-count «<args> x[] </args>» This gives 3 arguments, but the template takes 2
            undeclared «z» `z` is not declared. Did you mean `x`?
            length-mismatch «coeffs» `<coeffs>` has 2 items, but needs 3
            bad-expression «leq» A condition is an operator and a value, in parentheses. Did you mean `(le,3)`?
            bad-value «x[0],» The items of a list are set apart by spaces alone. Did you mean `x[0] x[1]`?
            missing «sum» `<sum>` needs a `<condition>`
            unsupported «alldifferent» `<alldifferent>` in `<constraints>` is not supported, so solvers leave it out. Did you mean `allDifferent`?
            unsupported «machines» `<machines>` in `<cumulative>` is not supported, so solvers leave it out
            limit «intension» Over these domains the arithmetic here could pass ±(2^62 − 1): narrow the domains
            limit «1x99999999999» This passes the limit of 30,000,000 list items
            misplaced «stray» This text stands between the elements of `<constraints>`
        "#]],
    );
}

#[test]
fn a_bad_declaration_is_one_error_however_often_it_is_used() {
    let variables = [
        "<var id='v'> 1.5 </var>",
        "<var id='v'> red green </var>",
        "<var id='v' type='set'> 1 </var>",
        "<var id='v'> 1 </var><var id='v'> 2 </var>",
        "<var id='v> 1..3 </var>",
        "<array id='v' size='[9999][9999]'> 1 </array>",
        "<var id='v'> 99999999999999999999 </var>",
    ];
    check(
        variables.map(|variable| xcsp3(variable, "<intension> eq(v,v) </intension>")),
        expect![[r#"
        bad-value «1.5» Cannot read `1.5`: only integers are allowed, and a range is written 1..5
        bad-value «red green» Names as values need `type="symbolic"`
        unsupported «set» A variable that is neither integer nor symbolic is not supported, so solvers leave it out
        duplicate-id «v» `v` is declared twice: give this one another name
        syntax «'v» This quote is never closed
        limit «v» This passes the limit of 4,000,000 variables
        limit «99999999999999999999» Integers are limited to ±(2^62 − 1)
    "#]],
    );
}

#[test]
fn the_rest_of_a_half_typed_file_is_still_read() {
    let reading = xcsp3(XYZ, "\n <intens\n <intension> eq(sped,1) </intension>\n <allDifferent> x[] </allDifferent>\n");
    assert_eq!(
        reading.model.constraints.iter().map(|c| c.name()).collect_vec(),
        ["constraint", "constraint", "allDifferent"]
    );
    check(
        [reading],
        expect![[r#"
        syntax «<intens» This tag is not finished: add `>`
        undeclared «sped» `sped` is not declared. Did you mean `speed`?
    "#]],
    );
}

#[test]
fn other_xml_gets_no_finding() {
    check([read("<project><dependencies></project>"), read(""), read("<instance id='db'/>")], expect![""]);
}

#[test]
fn short_and_rare_forms_mean_what_they_should() {
    let count = |constraint| solution_count(&xcsp3("<array id='x' size='[3]'> 0..2 </array>", constraint));
    let hybrid = |tuples: &str| {
        format!("<extension type='hybrid-2'><list> x[] </list><supports> {tuples} </supports></extension>")
    };
    assert_eq!(count("<ordered case='strictlyIncreasing'> x[] </ordered>"), 1);
    assert_eq!(count("<precedence> x[] </precedence>"), 5);
    assert_eq!(count("<mdd><list> x[0..1] </list><transitions> (r,0,a)(r,1,a)(a,2,t) </transitions></mdd>"), 6);
    assert_eq!(count("<slide circular='true'><list> x[] </list><intension> ne(%0,%1) </intension></slide>"), 6);
    assert_eq!(
        count("<group><sum><list> %... </list><condition> (eq,%0) </condition></sum><args> x[] </args></group>"),
        6
    );
    assert_eq!(count("<group><intension> in(%0,%1) </intension><args> x[0] set(0,2) </args></group>"), 18);
    assert_eq!(count("<minimum><list> x[0..1] </list><index rank='last'> x[2] </index></minimum>"), 9);
    assert_eq!(
        count(
            "<extension><list> x[0..1] </list><supports id='t'> (0,1)(1,2) </supports></extension><extension><list> x[1..2] </list><supports as='t'/></extension>"
        ),
        1
    );
    assert_eq!(count("<intension> lt(x[2],2) </intension><intension reifiedBy='x[2]'> eq(x[0],x[1]) </intension>"), 9);
    let (first, second) = (hybrid("(≠0,{0,2},∁0..1)"), hybrid("(*,c0+1,≤c0)"));
    assert_eq!((count(&first), count(&second)), (4, 3));
}

#[test]
fn a_symbol_never_passes_as_a_number() {
    let variables = "<var id='c' type='symbolic'> red green </var><var id='n'> 0 1 </var>";
    let constraints =
        ["<intension> eq(c,0) </intension>", "<extension><list> c n </list><supports> (0,1) </supports></extension>"];
    check(
        constraints.map(|constraint| xcsp3(variables, constraint)),
        expect![[r#"
        bad-expression «eq» A symbolic value can only be compared with another, by `eq`, `ne`, `in` or `notin`
        bad-expression «0» Expected a symbol, since this variable is symbolic, but found `0`
    "#]],
    );
}

#[test]
fn the_four_notations_of_a_predicate_agree() {
    let notations = [
        "<functional>or(eq(add(X,mul(Y,2)),5),not(ge(X,Y)))</functional>",
        "<postfix>X Y 2 mul add 5 eq X Y ge not or</postfix>",
        "<infix syntax='C'>X+Y*2 == 5 || !(X &gt;= Y)</infix>",
        "<math><apply><or/><apply><eq/><apply><plus/><ci>X</ci><apply><times/><ci>Y</ci><cn>2</cn></apply></apply><cn>5</cn></apply>\
         <apply><not/><apply><geq/><ci>X</ci><ci>Y</ci></apply></apply></apply></math>",
    ];
    let models = notations.map(|notation| {
        let predicate = format!("<predicates><predicate name='P'><parameters>int X <parameter name='Y' type='int'/></parameters><expression>{notation}</expression></predicate></predicates>");
        let reading = xcsp2(&predicate, "<constraint name='c' scope='A B' reference='P'><parameters>A <var name='B'/></parameters></constraint>");
        assert_eq!(solution_count(&reading), 12);
        reading.model
    });
    assert!(models.iter().all_equal());
}

#[test]
fn each_global_of_xcsp2_means_what_it_should() {
    let cases = [
        ("allDifferent", "", 6),
        ("ALL_DIFFERENT", "<list><var name='A'/><i>2</i></list>", 18),
        ("weightedSum", "[[1 A] {/var B /coef 2}] <le/> 4", 6),
        (
            "weightedsum",
            "<list><dict><entry key='coef'><i>1</i></entry><entry key='var'><var name='A'/></entry></dict></list><ne/><i>1</i>",
            18,
        ),
        ("element", "A [3 B] C", 6),
        ("cumulative", "[{A 2 <nil/> 1} {<nil/> 1 B 1}] 1", 18),
        ("disjunctive", "[{A 2} {B 1}]", 12),
        ("among", "A [B C] [1 2]", 8),
        ("atleast", "2 [A B C] 1", 7),
        ("atmost", "0 [A B C] 1", 8),
        ("globalCardinality", "[A B] [{1 C}]", 5),
        ("nvalue", "C [A B]", 9),
        ("nvalues", "[A B C] <lt/> 3", 21),
        ("not_all_equal", "[A B C]", 24),
        ("lexless", "[A B] [B C]", 12),
        ("lexlesseq", "[A B] [B C]", 15),
    ];
    for (name, parameters, count) in cases {
        let constraint = format!(
            "<constraint name='c' scope='A B C' reference='global:{name}'><parameters>{parameters}</parameters></constraint>"
        );
        assert_eq!(solution_count(&xcsp2("", &constraint)), count, "{name}");
    }
}

#[test]
fn tagged_and_abridged_relations_agree() {
    let weighted = |tuples: &str| {
        let relation = format!(
            "<relations><relation name='R' semantics='soft' defaultCost='infinity'>{tuples}</relation></relations>"
        );
        xcsp2(&relation, "<constraint name='c' scope='A B' reference='R'><extension>data</extension></constraint>")
    };
    let tagged = weighted(
        "<weight value='4'><tuple><i>1</i><i>2</i></tuple><tuple>2 2</tuple></weight><weight value='7'>3 1</weight>",
    );
    assert_eq!(tagged.model, weighted("4: 1 2|2 2|7:3 1").model);
    assert_eq!((solution_count(&tagged), random::optimum(&tagged.model)), (9, Some(4)));
}

#[test]
fn a_unary_relation_may_list_its_values_with_spaces() {
    let relation =
        "<relations><relation name='R' arity='1' nbTuples='2' semantics='conflicts'>1 3</relation></relations>";
    assert_eq!(solution_count(&xcsp2(relation, "<constraint name='c' scope='A' reference='R'/>")), 9);
}

#[test]
fn errors_in_xcsp2_sit_on_their_token() {
    let relations = "<relations><relation name='Rel' arity='2' semantics='supports'>1 2|2 3</relation></relations>";
    let readings = [
        xcsp2(relations, "<constraint name='c' scope='A Q' reference='Rel'/>"),
        xcsp2(relations, "<constraint name='c' scope='A B' reference='Rell'/>"),
        xcsp2(relations, "<constraint name='c' arity='2' scope='A B C' reference='Rel'/>"),
        xcsp2(&relations.replace("1 2|", "1|"), ""),
        xcsp2("", "<constraint name='c' scope='A' reference='global:cycle'/>"),
        xcsp2(
            "",
            "<constraint name='c' scope='A' reference='global:element'><parameters>A [1 2</parameters></constraint>",
        ),
        xcsp2(
            "",
            "<constraint name='c' scope='A' reference='global:allDifferent'><parameters>[A B]</parameters></constraint>",
        ),
    ];
    check(
        readings,
        expect![[r#"
        undeclared «Q» `Q` is not declared. Did you mean `A`?
        undeclared «Rell» `Rell` is not declared. Did you mean `Rel`?
        stale-count «2» `arity` should be 3; the content decides
        argument-count «A B C» This scope has 3 variables, but the relation's tuples have 2
        tuple-length «1» This tuple has 1 value, but 2 are needed: one for each variable
        unsupported «cycle» The global constraint `cycle` is not supported, so solvers leave it out
        bad-expression «[» This is never closed: add `]`
        scope-mismatch «A» The parameters use B, which the scope leaves out
    "#]],
    );
}

#[test]
fn each_lint_finds_its_case_and_its_fix_keeps_the_solutions() {
    let reading = xcsp3(
        "<array id='x' size='[3]'> 2 0..1 </array>\n<var id='idle'> 7 </var>",
        "<group><intension> le(%0,%1) </intension><args> x[0] x[1] </args><args> x[0] x[1] </args><args> x[0] 2 </args></group>
         <extension><list> x[1] x[2] </list><supports> (0,1)(1,9)(2,2) </supports></extension>
         <allEqual> x[2] x[2] </allEqual>",
    );
    let findings = [reading.diagnostics(), reading.lints(&Budget::unlimited())].concat();
    let codes = findings.iter().map(|finding| finding.code.name()).join(" ");
    assert_eq!(
        codes,
        "unsorted-domain unused-variable duplicate-constraint always-true tuple-outside-domain repeated-variable always-true"
    );
    for fix in findings.iter().filter_map(|finding| finding.fix.as_ref()) {
        let fixed = read(&Edit::apply_all(&fix.edits, reading.source().text()));
        assert!(!fixed.has_errors() && random::solutions(&fixed.model).len() == 4, "{}", fix.title);
    }
    let impossible = xcsp3(XYZ, "<sum><list> x[] speed </list><condition> (gt,8) </condition></sum>");
    assert_eq!(
        impossible.lints(&Budget::unlimited()).iter().map(|finding| finding.code.name()).join(" "),
        "always-false"
    );
}

#[test]
fn repeats_of_a_warning_are_summed_up() {
    let reading = xcsp3(XYZ, &"<allDifferent> x[] speed </allDifferent>".repeat(500));
    let duplicates = reading
        .lints(&Budget::unlimited())
        .into_iter()
        .filter(|lint| lint.code.name() == "duplicate-constraint")
        .collect_vec();
    assert_eq!(duplicates.len(), 10);
    assert!(duplicates[9].message.ends_with("(and 489 more places like this)"));
}

#[test]
fn cluster_comments_are_read_and_checked() {
    let comments = "<!-- xcsp-ls: cluster engine = x[0..1] speed --><!-- xcsp-ls: cluster b = x[] --><!-- xcsp-ls: cluster c = y -->";
    let reading = xcsp3(XYZ, comments);
    assert_eq!(
        reading.clusters.iter().map(|cluster| (cluster.name.as_str(), cluster.variables.len())).collect_vec(),
        [("engine", 3)]
    );
    check(
        [reading],
        expect![[r#"
        bad-comment «x[]» `x[]` overlaps the cluster `engine`, and a variable has one cluster
        bad-comment «y» `y` names no variable, so this cluster is ignored
    "#]],
    );
}

#[test]
fn solutions_are_read_as_solvers_print_them() {
    let reading =
        xcsp3("<array id='x' size='[4]'><domain for='x[0..2]'> 0..9 </domain></array><var id='y'> 0 1 </var>", "");
    let outputs = [
        "\u{1b}[92ms SATISFIABLE\u{1b}[0m\n\u{1b}[92mv \u{1b}[0m<instantiation id='sol1' type='solution'> <list> x[] y </list> <values> 7x2 1 * * </values> </instantiation>\nc real time",
        "o 3\nv <instantiation>\nv \t<list>x[0] x[1] x[2] </list>\nv \t<values>7 7 1 </values>\nv </instantiation>\n",
        "<instantiation><list> y </list><values> 0 </values></instantiation> <instantiation><list> x[] </list><values> 7 7 1 </values></instantiation>",
    ];
    for output in outputs {
        assert_eq!(reading.read_solution(output), Ok(vec![Some(7), Some(7), Some(1), None]));
    }
    assert_eq!(reading.read_solution("s SATISFIABLE\nv 1 2 3 0\n"), Ok(vec![Some(1), Some(2), Some(3), Some(0)]));
    assert_eq!(reading.read_solution("v 1 2"), Err("The solution has 2 values for 4 variables".into()));
}

#[test]
fn an_edit_reads_again_only_what_it_touches() {
    let table = "<extension><list> x[0..1] </list><supports> (0,1) </supports></extension>";
    let before = xcsp3(XYZ, &format!("<intension> eq(x[0],1) </intension>{table}<intension> ne(x[1],1) </intension>"));
    let after = Reading::new(Source::new(before.source().text().replace("eq(x[0],1)", "eq(x[0],12)")), Some(&before));
    let (
        [_, Extension { table: old, .. }, Intension(old_last)],
        [_, Extension { table: new, .. }, Intension(new_last)],
    ) = (&before.model.constraints[..], &after.model.constraints[..])
    else {
        panic!("{:?}", after.model)
    };
    assert!(Arc::ptr_eq(old, new) && Arc::ptr_eq(&old_last.body, &new_last.body));
}

#[test]
fn any_edit_inside_a_table_reads_as_a_fresh_text_does() {
    for tuples in ["(0,1)(1,*) (2,2)(10,0)", "(0,1)<!-- (1,1) -->(2,2)", "(0,1)(&#49;,2)"] {
        let table =
            |tuples: &str| format!("<extension><list> x[0..1] </list><supports>{tuples}</supports></extension>");
        let before = xcsp3(XYZ, &table(tuples));
        for (start, end) in (0..=tuples.len()).flat_map(|end| (0..=end).map(move |start| (start, end))) {
            for typed in ["", "1", " ", ",", "(", ")", ")(", "(1,0)", "<!---->"] {
                let fresh = xcsp3(XYZ, &table(&[&tuples[..start], typed, &tuples[end..]].concat()));
                let text = fresh.source().text();
                let edited = Reading::new(Source::new(text.to_owned()), Some(&before));
                assert_eq!((&edited.model, edited.diagnostics()), (&fresh.model, fresh.diagnostics()), "{text}");
            }
        }
    }
}

#[test]
fn an_edit_in_a_table_may_split_a_character() {
    let table = |typed: &str| {
        xcsp3(XYZ, &format!("<extension><list> x[0..1] </list><supports> (0,1){typed} </supports></extension>"))
    };
    let (before, fresh) = (table("é"), table("è"));
    let edited = Reading::new(Source::new(fresh.source().text().to_owned()), Some(&before));
    assert!(edited.has_errors() && edited.diagnostics() == fresh.diagnostics());
}

#[test]
fn a_long_row_means_what_its_written_out_constraint_does_through_any_edit() {
    let numbers = (0..3000).map(|number| (number % 7 - 2).to_string()).join(" ");
    let element = |list: &str, value: &str| {
        format!("<element><list> {list} </list><index> x[0] </index><value> {value} </value></element>")
    };
    let mut earlier: Option<Reading> = None;
    for (list, value, row, written_list, written_value) in [
        ("%...", "%0", "x[1] N", "N", "x[1]"),
        ("%...", "%0", "x[2] N", "N", "x[2]"),
        ("%...", "%1", "x[1] 9 N", "N", "9"),
        ("%...", "%0", "x[1] 9 N", "9 N", "x[1]"),
        ("%... 5 %...", "%0", "x[1] 9 N", "9 N 5 9 N", "x[1]"),
        ("%...", "%0", "x[1..2] N", "x[2] N", "x[1]"),
        ("%...", "%0", "x[1] N x[2]", "N x[2]", "x[1]"),
        ("%...", "%0", "x[1] N 4x2", "N 4 4", "x[1]"),
        ("%...", "%0", "x[1] N<!-- 6 --> 8", "N 8", "x[1]"),
        ("%...", "7", "N", "N", "7"),
    ] {
        let group = format!("<group>{}<args> {row} </args></group>", element(list, value));
        let fresh = xcsp3(XYZ, &group.replace('N', &numbers));
        let edited = Reading::new(Source::new(fresh.source().text().to_owned()), earlier.as_ref());
        let written = xcsp3(XYZ, &element(written_list, written_value).replace('N', &numbers));
        assert!(!written.has_errors() && fresh.model == written.model && edited.model == written.model, "{group}");
        earlier = Some(edited);
    }
}

#[test]
fn an_edit_of_a_template_keeps_the_numbers_of_its_long_rows() {
    let template = "<element><list> %... </list><index> x[0] </index><value> %0 </value></element>";
    let before = xcsp3(XYZ, &format!("<group>{template}<args> x[2] {} </args></group>", "1 ".repeat(3000)));
    let edited = |old, new| Reading::new(Source::new(before.source().text().replace(old, new)), Some(&before));
    let list = |reading: &Reading| match &reading.model.constraints[0] {
        Constraint::Element { list, .. } => list.items.clone(),
        other => panic!("{other:?}"),
    };
    assert!(Arc::ptr_eq(&list(&before), &list(&edited("x[0]", "x[1]"))));
    let broken = edited("1  </args>", "1 2y </args>");
    assert_eq!(broken.diagnostics().iter().map(|error| broken.source().slice(error.span)).collect_vec(), ["2y"]);
}

#[test]
fn a_new_domain_keeps_the_constraints_that_do_not_depend_on_it() {
    let long = "1 2 3 ".repeat(1000);
    let before = xcsp3(
        XYZ,
        &format!(
            "<intension> eq(x[0],1) </intension> <intension> lt(pow(speed,20),x[1]) </intension>
             <allDifferent> x[0] pow(speed,20) </allDifferent> <not> <allEqual> x[0] pow(speed,20) </allEqual> </not>
             <precedence> x[] </precedence> <group> <element> <list> {long} </list> <index> %0 </index>
             <value> 2 </value> </element> <args> x[0] </args> <args> x[1] </args> </group>"
        ),
    );
    let edits = [("0..2 </array", "0..3 </array"), ("0..2 </var", "0..99 </var"), ("> 2 <", "> 3 <"), ("3  <", "y <")];
    for (old, new) in edits {
        let text = before.source().text().replace(old, new);
        let (after, fresh) = (Reading::new(Source::new(&text), Some(&before)), read(&text));
        assert_ne!(after.model, before.model);
        assert_eq!((&after.model, after.diagnostics()), (&fresh.model, fresh.diagnostics()));
        let [Intension(kept), Intension(first)] = [&after, &before].map(|reading| &reading.model.constraints[0]) else {
            panic!("{:?}", after.model.constraints[0])
        };
        assert!(Arc::ptr_eq(&kept.body, &first.body));
    }
}

#[test]
fn the_type_must_say_whether_there_is_an_objective() {
    for (kind, objectives) in [("CSP", "<objectives><minimize> speed </minimize></objectives>"), ("COP", "")] {
        let text =
            format!("<instance format='XCSP3' type='{kind}'><variables>{XYZ}</variables>{objectives}</instance>");
        let finding = read(&text).diagnostics().into_iter().exactly_one().unwrap();
        assert_eq!((finding.code.name(), &text[finding.span.range()]), ("wrong-type", kind));
        assert_eq!(read(&Edit::apply_all(&finding.fix.unwrap().edits, &text)).diagnostics(), []);
    }
}

#[test]
fn an_unknown_attribute_on_a_block_leaves_its_constraints_unread() {
    let reading = xcsp3(XYZ, "<block reifiedBy='speed'><intension> eq(x[0],1) </intension></block>");
    assert!(matches!(reading.model.constraints[..], [Constraint::Unread { .. }]));
    assert_eq!(reading.diagnostics()[0].code.name(), "unsupported");
}

#[test]
fn symbols_are_compared_only_with_symbols() {
    let is_refused = |constraint: &str| {
        xcsp3("<array id='s' size='[2]' type='symbolic'> a b </array><var id='i'> 0 1 </var>", constraint).has_errors()
    };
    let forms = [
        ("<allDifferent> s[] @ </allDifferent>", "a", "i"),
        ("<extension><list> s[0] </list><supports> @ </supports></extension>", "b", "1"),
        ("<instantiation><list> i s[0] </list><values> 0 @ </values></instantiation>", "b", "1"),
        ("<count><list> s[] </list><values> @ </values><condition> (eq,i) </condition></count>", "b", "1"),
        ("<nValues><list> s[] </list><condition> (eq,@) </condition></nValues>", "1", "b"),
        ("<element><list> s[] </list><index> i </index><condition> (ne,@) </condition></element>", "b", "1"),
        ("<element><list> s[] </list><index> @ </index><value> a </value></element>", "i", "s[0]"),
        ("<mdd><list> s[0] </list><transitions> (r,@,t) </transitions></mdd>", "b", "1"),
        ("<circuit> @ </circuit>", "i i", "s[]"),
    ];
    for (form, right, wrong) in forms {
        assert_eq!([right, wrong].map(|item| is_refused(&form.replace('@', item))), [false, true], "{form}");
    }
}

#[test]
fn a_task_with_no_duration_cannot_end_before_it_starts() {
    let task = "<constraint name='c' scope='A B' reference='global:cumulative'>
                <parameters> [{A <nil/> B 2}] 1 </parameters></constraint>";
    let solutions = random::solutions(&xcsp2("", task).model);
    assert!(solutions.len() == 9 && solutions.iter().all(|values| values[0] == values[1]));
}

#[test]
fn a_long_template_counts_for_each_of_its_uses() {
    let body = format!("eq(%0,{}%1)", " ".repeat(1 << 20));
    let slide = format!("<slide><list> x[] </list><intension> {body} </intension></slide>");
    assert_eq!(xcsp3("<array id='x' size='[2000]'> 0 1 </array>", &slide).diagnostics()[0].code.name(), "limit");
}
