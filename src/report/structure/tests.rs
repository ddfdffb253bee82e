//! What is said of the structure of small models.

use std::sync::Arc;

use expect_test::{Expect, expect};
use itertools::Itertools;

use crate::budget::Budget;
use crate::explain::Depth;
use crate::generate::Composed;
use crate::ide::testing::{FIXTURES, open, run};
use crate::model::random::{self, seeds};
use crate::report::json::Analyze;
use crate::structure::PrimalGraph;
use crate::tasks::settings::StructureSettings;
use crate::tasks::structure::probes::Lead;
use crate::tasks::structure::*;
use crate::tasks::{Snapshot, Task};
use crate::text::{Code, Severity};

fn instance(variables: &str, constraints: &str, objective: &str) -> String {
    let (kind, objectives) = if objective.is_empty() {
        ("CSP", String::new())
    } else {
        ("COP", format!("<objectives>{objective}</objectives>"))
    };
    format!(
        "<instance format='XCSP3' type='{kind}'><variables>{variables}</variables><constraints>\n{constraints}\n\
         </constraints>{objectives}</instance>"
    )
}

fn group(note: &str, template: &str, rows: impl IntoIterator<Item = String>) -> String {
    let rows = rows.into_iter().map(|row| format!("<args> {row} </args>")).join("");
    format!("<group note='{note}'>{template}{rows}</group>\n")
}

fn examined(text: &str) -> Snapshot {
    let mut snapshot = open(text);
    assert!(!snapshot.reading.has_errors(), "{:?}", snapshot.reading.diagnostics());
    let structure = Structure::complete(&snapshot.reading, &snapshot.settings, 1 << 22, &Budget::unlimited());
    snapshot.structure = Some(Arc::new(structure));
    snapshot
}

fn check(text: &str, expected: Expect) {
    let snapshot = examined(text);
    let structure = snapshot.structure.as_ref().unwrap();
    let findings = structure.findings(&snapshot.reading).into_iter().map(|finding| finding.0);
    let lines = [structure.headline(&snapshot.reading.model)]
        .into_iter()
        .chain(structure.shape.hypertree_sentence())
        .chain(findings);
    expected.assert_eq(&(lines.map(|line| line + "\n").join("")));
}

fn json(text: &str) -> serde_json::Value {
    let snapshot = examined(text);
    serde_json::json!(Analyze::new(&snapshot.reading, &snapshot.structure.unwrap()))
}

#[test]
fn a_matrix_is_its_lines_and_clues_tie_nothing() {
    let square = "<allDifferent><matrix> x[][] </matrix></allDifferent>
        <instantiation><list> x[0][] x[1..3][0] </list><values> 0 1 2 3 1 2 3 </values></instantiation>";
    check(
        &instance("<array id='x' size='[4][4]'> 0..3 </array>", square, ""),
        expect![[r#"
            Treewidth 9 over 16 variables: too tightly knit for decomposition
            Hypertree width 3–4: no bag needs more than 4 constraints to cover it
            Propagation leaves 9 variables open, of treewidth 5
            A search can use: each solution has a mirror image in x[1][2], x[1][3], …
        "#]],
    );
}

#[test]
fn a_plan_has_one_bag_for_each_day() {
    let variables =
        "<array id='make' note='make[p][d] is how many of p are made on day d' size='[3][12]'> 0..5 </array>
        <array id='stock' size='[13]'> 0..9 </array><var id='cap'> 3..9 </var>";
    let balance = (0..12).map(|day| format!("stock[{}] stock[{day}] make[][{day}]", day + 1));
    let constraints = group("balance", "<intension> eq(%0,add(%1,%2,%3,%4,-3)) </intension>", balance)
        + &group("capacity", "<intension> le(add(%0,%1,%2),cap) </intension>", (0..12).map(|d| format!("make[][{d}]")));
    check(
        &instance(variables, &constraints, ""),
        expect![[r#"
            Treewidth 5 over 50 variables: well suited to decomposition, as small separators cut it into parts of at most 6 variables
            Hypertree width 2: no bag needs more than 2 constraints to cover it
            One bag for each day d in 0..11 holds make[][d] and stock[d], linked to the next by stock[d]; they share cap
            The width comes from the group “balance” on line 3: without it, the treewidth is at most 3
            A search can use: 12 groups of cells are each interchangeable (make[][])
        "#]],
    );
    let total = "<sum note='budget'><list> make[][] </list><condition> (le,40) </condition></sum>";
    check(
        &instance(variables, &(constraints + total), ""),
        expect![[r#"
            Treewidth 36 over 50 variables: too tightly knit for decomposition
            Hypertree width 2: no bag needs more than 2 constraints to cover it
            But for the sum “budget” on line 5, one bag for each day d in 0..11 would hold make[][d] and stock[d], linked to the next by stock[d]; they share cap
            The width comes from the sum “budget” on line 5: without it, the treewidth is at most 5
            A search can use: 12 groups of cells are each interchangeable (make[][])
        "#]],
    );
}

#[test]
fn independent_pieces_are_named_with_what_joins_them() {
    let variables = "<array id='a' size='[4]'> 0..5 </array><array id='b' size='[7]'> 0..9 </array>";
    let pieces = "<allDifferent> a[] </allDifferent><allDifferent> b[] </allDifferent>\n";
    let joint = format!("{pieces}<intension id='link'> lt(a[0],b[0]) </intension>");
    check(
        &instance(variables, pieces, ""),
        expect![[r#"
            Treewidth 6 over 11 variables: too tightly knit for decomposition
            Hypertree width 1: the constraints are acyclic
            It falls into 2 independent pieces: {b[]}, {a[]}
            A search can use: 10 values of b[] are interchangeable; 6 values of a[] are interchangeable; and 1 more
        "#]],
    );
    check(
        &instance(variables, pieces, "<minimize type='sum'> a[] b[] </minimize>"),
        expect![[r#"
            Treewidth 6 over 11 variables: too tightly knit for decomposition
            Hypertree width 1: the constraints are acyclic
            But for the objective, it would fall into 2 independent pieces: {b[]}, {a[]}
            A search can use: the cheapest assignment bounds the costs (line 2); the totals of line 2 bound the objective at 27; 2 parts can be solved apart; 2 groups of cells are each interchangeable (a[], b[])
        "#]],
    );
    check(
        &instance(variables, &joint, "<minimize> a[0] </minimize>"),
        expect![[r#"
            Treewidth 6 over 11 variables: too tightly knit for decomposition
            Hypertree width 1: the constraints are acyclic
            But for the intension “link” on line 3, it would fall into 2 independent pieces: {b[]}, {a[]}
            A search can use: 2 parts can be solved apart, once b[0] is fixed; 2 groups of cells are each interchangeable (a[1..3], b[1..6])
        "#]],
    );
}

#[test]
fn a_narrow_graph_with_only_large_separators_is_not_called_suited() {
    let edges =
        (0..2000).flat_map(|a| [a + 1, a + 40].map(|b| (a, b))).filter(|&(a, b)| b < 2000 && (b % 40 > 0 || b > a + 1));
    let graph = PrimalGraph::new(2000, edges.map(|(a, b)| vec![a, b]));
    let shape = Shape::first(graph, &StructureSettings::default(), None, &Budget::unlimited());
    let headline = shape.headline(shape.suitability(&[]));
    assert!(20 * shape.treewidth.upper() < 2000 && headline.contains("not suited"), "{headline}");
}

#[test]
fn what_only_hangs_from_one_part_or_is_computed_from_it_is_no_reason_to_decompose() {
    let headline = |link: &str| {
        let legs = (0..6).map(|i| format!("c[{i}] c[{}] d[{i}] e[{i}]", (i + 1) % 6));
        let legs = group("legs", &format!("<intension> {link} </intension>"), legs);
        let variables = "<array id='c' size='[6]'> 0..5 </array><array id='d' size='[6]'> 0..5 </array>
            <array id='e' size='[60]'> 0..10 </array>";
        let snapshot = examined(&instance(variables, &format!("<allDifferent> c[] </allDifferent>{legs}"), ""));
        snapshot.structure.unwrap().headline(&snapshot.reading.model)
    };
    let nothing = "Treewidth 5 over 72 variables: decomposition gains nothing, as all that needs a search lies in one \
                   part of 6 variables";
    assert_eq!(headline("and(le(dist(%0,%1),%2),ne(%0,%3))"), nothing);
    assert_eq!(headline("and(eq(dist(%0,%1),%2),eq(add(%0,%2),%3))"), nothing);
    assert!(headline("le(dist(%0,%1),add(%2,%3))").contains("well suited"));
    // The 54 cells that are never used do not make the part a small one.
    assert!(headline("and(le(dist(%0,%1),add(%2,e[0])),ge(%3,1))").contains("not suited"));
}

#[test]
fn clues_close_no_cycle_of_clusters() {
    let text = instance(
        "<!-- xcsp-ls: cluster a = x[0] --><!-- xcsp-ls: cluster b = x[1] --><!-- xcsp-ls: cluster c = x[2] -->
         <array id='x' size='[3]'> 0..3 </array>",
        "<intension> lt(x[0],x[1]) </intension><intension> lt(x[1],x[2]) </intension>
         <instantiation><list> x[0] x[2] </list><values> 0 3 </values></instantiation>",
        "",
    );
    let graph = &json(&text)["cluster_graph"];
    assert_eq!((&graph["acyclic"], graph["links"].as_array().map(Vec::len)), (&true.into(), Some(2)));
}

#[test]
fn what_is_left_open_holds_every_variable_that_solutions_differ_on() {
    let mut narrowed = 0;
    for model in seeds(150).map(random::mixed_model) {
        let graph = PrimalGraph::of(&model);
        let open = open::Open::new(&model, &graph, 1 << 16, 0, &Budget::unlimited()).unwrap();
        let solutions = random::solutions(&model);
        let varying = model.variable_ids().filter(|id| !solutions.iter().map(|values| values[id.index()]).all_equal());
        assert!(varying.count() <= open.variables && (solutions.is_empty() || !open.is_refuted), "{model:?}");
        narrowed += usize::from(!open.is_refuted && open.variables < model.variables.len());
    }
    assert!(narrowed > 5);
}

fn underlined(snapshot: &Snapshot) -> Vec<Code> {
    let codes = snapshot.diagnostics().into_iter().map(|diagnostic| diagnostic.code);
    codes.filter(|code| code.severity() != Severity::Hint).dedup().collect()
}

/// Its last eight variables are a satellite with no solution.
fn composed() -> String {
    let mut class = Composed { satellites: 1, links: 2, ..Composed::default() };
    class.satellite.tightness = 0.65;
    crate::writer::write_instance(&class.generate(0).unwrap(), &Default::default())
}

#[test]
fn a_cluster_is_hard_only_where_a_search_fails() {
    let easy = examined(FIXTURES[1]);
    assert!(easy.diagnostics().iter().any(|one| one.code == Code::DenseCluster && one.message.starts_with("Dense")));
    assert_eq!(underlined(&easy), [Code::Treewidth]);

    let snapshot = examined(&composed());
    let structure = snapshot.structure.as_ref().unwrap();
    let clusters = &structure.clustering.as_ref().unwrap().detected;
    let hard = clusters.iter().filter(|cluster| structure.hardness(cluster).is_some()).collect_vec();
    assert!(hard.len() == 1 && clusters.len() > 1 && hard[0].variables[0] >= 25, "{clusters:?}");
    assert!(underlined(&snapshot).contains(&Code::Cluster));
}

#[test]
fn no_solver_is_recommended_for_its_structure_alone() {
    let chain = group(
        "",
        "<intension> ne(%0,%1) </intension>",
        (0..98).flat_map(|i| [1, 2].map(|step| format!("x[{i}] x[{}]", i + step))),
    );
    let snapshot = examined(&instance("<array id='x' size='[100]'> 0..3 </array>", &chain, ""));
    let structure = snapshot.structure.unwrap();
    assert!(structure.headline(&snapshot.reading.model).contains("well suited"));
    assert_eq!(structure.recommended_solver(), Some("auto"));
}

#[test]
fn advice_takes_a_clear_lead_and_says_how_large_it_is() {
    let auto = |work| crate::solvers::Outcome { work, ..crate::solvers::Outcome::unknown("auto") };
    assert!(Lead::over(&auto(30_000_000), "btd", 10_000_000).is_none());
    assert!(Lead::over(&auto(100_000), "btd", 1000).is_none());
    let snapshot = examined(FIXTURES[1]);
    let lead = Lead::over(&auto(70_000_000), "btd", 10_000_000).map(Arc::new);
    let structure = Structure { lead, ..Structure::clone(snapshot.structure.as_ref().unwrap()) };
    let message = &structure.diagnostics(&snapshot.reading, &snapshot.settings)[0].message;
    assert!(message.ends_with("Try `btd`: in a short trial it finished, and `auto` had not after 7 times the work"));
    assert_eq!(structure.recommended_solver(), Some("btd"));
}

#[test]
fn the_json_has_the_widths_of_the_whole_and_of_what_is_open() {
    let cycle = "<allDifferent> x[0..2] </allDifferent><allDifferent> x[2..4] </allDifferent>
        <allDifferent> x[4..5] x[0] </allDifferent><intension> eq(x[0],1) </intension>";
    let all = json(&instance("<array id='x' size='[6]'> 0..5 </array>", cycle, ""));
    assert_eq!(all["hypertree_width"], serde_json::json!({"lower": 2, "upper": 2}));
    assert_eq!(
        all["open"],
        serde_json::json!({"variables": 5, "treewidth": {"lower": 2, "upper": 2}, "refuted": false})
    );
}

#[test]
fn after_a_run_its_failures_are_ranked_in_the_source() {
    let pigeons = (0..6).array_combinations().map(|[a, b]| format!("p[{a}] p[{b}]"));
    let constraints = group("loose", "<intension> le(%0,%1) </intension>", ["y[0] y[1]".into(), "y[1] y[2]".into()])
        + &group("apart", "<intension> gt(dist(%0,%1),1) </intension>", pigeons);
    let text =
        instance("<array id='y' size='[3]'> 0..99 </array><array id='p' size='[6]'> 0..9 </array>", &constraints, "");
    let snapshot = run(examined(&text), Task::Solve(Depth::Verdict));
    let hints = snapshot.diagnostics().into_iter().filter(|diagnostic| diagnostic.code == Code::Hotspot);
    let lines = hints.map(|hint| format!("{}: {}\n", &text[hint.span.range()], hint.message));
    expect![[r#"
        p: #1 of the variables: the search failed on each of p[] in up to 37% of its 920 failures, inside cluster 1
        <group note='apart'>: #1 of the groups: the search failed here in 100% of its 920 failures
        <args> p[0] p[5] </args>: #1 of the constraints: the search failed here in 12% of its 920 failures, inside cluster 1
        <args> p[1] p[2] </args>: #3 of the constraints: the search failed here in 7% of its 920 failures, inside cluster 1
        <args> p[1] p[3] </args>: #2 of the constraints: the search failed here in 9% of its 920 failures, inside cluster 1
    "#]].assert_eq(&lines.collect::<String>());
}

#[test]
fn the_lower_bound_of_a_large_graph_is_kept_before_any_later_step() {
    let (side, budget) = (100, Budget::unlimited());
    let right = (0..side * side).filter(|vertex| vertex % side != side - 1).map(|vertex| (vertex, vertex + 1));
    let down = (0..side * (side - 1)).map(|vertex| (vertex, vertex + side));
    let grid = PrimalGraph::new((side * side) as usize, right.chain(down).map(|(a, b)| vec![a, b]));
    let first = Shape::first(grid, &StructureSettings::default(), None, &budget);
    assert!(first.treewidth.lower < 4);
    let interim = Interim::new(Structure::of_shape(Arc::clone(&first)));
    first.with_details(&budget, &mut |bounds| {
        interim.keep_bounds(bounds);
        budget.cancel();
    });
    assert!(interim.latest().shape.treewidth.lower >= 4);
}

#[test]
fn no_other_width_is_given_for_bags_that_are_connected_already() {
    let cycle = group("", "<intension> ne(%0,%1) </intension>", (0..6).map(|i| format!("x[{i}] x[{}]", (i + 1) % 6)));
    for (constraints, is_given) in [("<allDifferent> x[] </allDifferent>", false), (&cycle, true)] {
        let snapshot = examined(&instance("<array id='x' size='[6]'> 0..5 </array>", constraints, ""));
        let summary = snapshot.structure.unwrap().summary(&snapshot.reading).join("\n");
        assert_eq!(summary.contains("with connected bags"), is_given, "{summary}");
    }
}
