//! No edit loses the user's text, on files with comments, CRLF and accents.

use itertools::Itertools;

use super::*;
use crate::explain::{Depth, comment_out};
use crate::ide::language;
use crate::ide::testing::{FIXTURES, awkward, edited, open, run};
use crate::model::random;
use crate::report::instances::{conflict_instance, convert};
use crate::report::verification::check_solution_comments;
use crate::solvers::Status;
use crate::tasks::{Snapshot, Task};
use crate::text::{Code, Span};

fn comments(snapshot: &Snapshot) -> Vec<&str> {
    snapshot.reading.tree.comments.iter().map(|&span| snapshot.reading.source().slice(span)).collect()
}

#[track_caller]
fn assert_nothing_lost(before: &Snapshot, after: &Snapshot) {
    let text = after.reading.source().text();
    assert_eq!(after.reading.diagnostics(), [], "{text}");
    assert!(comments(before).iter().all(|comment| text.contains(comment)), "{text}");
    assert_eq!(text.matches('\n').count(), text.matches("\r\n").count(), "{text}");
}

fn status(snapshot: Snapshot) -> Status {
    run(snapshot, Task::Solve(Depth::Verdict)).results.outcome.as_ref().unwrap().status
}

#[test]
fn formatting_changes_only_blanks_and_is_idempotent() {
    for fixture in FIXTURES {
        let crushed = open(&awkward(fixture).replace("\r\n  ", "\r\n").replace(">\r\n  <", "><"));
        let formatted = edited(&crushed, &format(&crushed.reading, "  "));
        assert_nothing_lost(&crushed, &formatted);
        let letters = |snapshot: &Snapshot| snapshot.reading.source().text().split_whitespace().join("");
        assert_eq!((letters(&formatted), &formatted.reading.model), (letters(&crushed), &crushed.reading.model));
        assert_eq!([format(&formatted.reading, "  "), format(&open(fixture).reading, "  ")], [[], []]);
    }
}

#[test]
fn formatting_keeps_each_kind_of_line_break() {
    for (fixture, line_break) in FIXTURES.into_iter().cartesian_product(["\n", "\r\n", "\r"]) {
        let flat = open(&fixture.replace(">\n  <", ">\n<").replace('\n', line_break));
        let formatted = edited(&flat, &format(&flat.reading, "  "));
        assert_eq!(formatted.reading.source().text(), fixture.replace('\n', line_break));
    }
}

#[test]
fn renaming_any_name_keeps_the_meaning() {
    for fixture in FIXTURES.map(awkward) {
        let solved = run(open(&fixture), Task::Solve(Depth::Verdict));
        let before = solved.results.solution().map_or(solved.clone(), |solution| {
            edited(&solved, &write_solution(&solved.reading, solution, Status::Sat))
        });
        for token in
            before.reading.tokens(before.reading.source().whole()).into_iter().filter(|token| token.is_definition)
        {
            let after = edited(&before, &language::rename(&before.reading, token.span.start(), "fresh").unwrap());
            assert_eq!(
                (after.reading.diagnostics(), &after.reading.model.constraints),
                (Vec::new(), &before.reading.model.constraints)
            );
            assert!(check_solution_comments(&after.reading).iter().all(|check| check.code == Code::Solution));
            assert_eq!(comments(&after).len(), comments(&before).len());
        }
    }
}

#[test]
fn conversion_keeps_names_comments_and_solutions() {
    let before = open(&awkward(FIXTURES[4]));
    let after = open(&convert(&before.reading).unwrap());
    assert_nothing_lost(&before, &after);
    assert_eq!(
        (&after.reading.model.variables, random::solutions(&after.reading.model).len()),
        (&before.reading.model.variables, 2)
    );
    assert!(["id=\"D12\"", "Four queens"].iter().all(|part| after.reading.source().text().contains(part)));
    assert!(convert(&open(&FIXTURES[4].replace("allDifferent", "cycle")).reading).is_err());
}

#[test]
fn a_repair_leaves_a_valid_satisfiable_file() {
    let variants = [
        FIXTURES[0].replace("le(lab,4)", "le(lab,<!-- was 5 -->4)").replace("closes after", "closes -- after"),
        FIXTURES[0].replace("<intension note=\"the lab closes after period 4\"> le(lab,4) </intension>", "<group><intension> le(%0,4) </intension><!-- one row --><args> lab </args></group>"),
        FIXTURES[0].replace("<intension note=\"the lab closes after period 4\"> le(lab,4) </intension>", "<extension><list> lab </list><supports id=\"early\"> 1..4 </supports></extension><extension><list> french </list><supports as=\"early\"/></extension>"),
        FIXTURES[2].to_owned(),
        FIXTURES[4].replace("nbTuples=\"2\" semantics=\"conflicts\">1 4|4 1", "nbTuples=\"2\" semantics=\"conflicts\">2 3|3 2").replace("<constraint name=\"D34\"", "<constraint name=\"C\" arity=\"2\" scope=\"Q1 Q2\" reference=\"global:lexless\"><parameters>[Q1] [Q1]</parameters></constraint><constraint name=\"D34\"").replace("\"7\"", "\"8\""),
    ];
    for text in variants {
        let before = run(open(&awkward(&text)), Task::Explain(Depth::Full));
        let repair = before.results.explanation.as_ref().unwrap().repair.as_ref().unwrap();
        let after = edited(&before, &comment_out(&before.reading, &repair.constraints));
        assert_nothing_lost(&before, &after);
        assert!(comments(&after).iter().all(|comment| !comment[4..comment.len() - 3].contains("--")));
        assert_eq!(status(after), Status::Sat);
    }
}

#[test]
fn a_written_solution_replaces_the_last_and_is_checked_as_the_file_changes() {
    let solved = run(open(&awkward(FIXTURES[3])), Task::Solve(Depth::Verdict));
    let write = |snapshot: &Snapshot| {
        edited(snapshot, &write_solution(&snapshot.reading, solved.results.solution().unwrap(), Status::Optimal))
    };
    let once = write(&solved);
    assert_nothing_lost(&solved, &once);
    assert_eq!(write(&once).reading.source().text(), once.reading.source().text());
    let messages = |snapshot: &Snapshot| {
        check_solution_comments(&snapshot.reading).into_iter().map(|check| check.message).collect_vec()
    };
    assert_eq!(messages(&once), ["The solution is valid, with objective 21"]);
    assert!(
        messages(&open(&once.reading.source().text().replace("(le,9)", "(le,3)")))[1]
            .starts_with("The solution breaks 5·packed[0] + ")
    );
}

#[test]
fn tightening_keeps_the_solutions_and_leaves_no_dead_value() {
    let text = "<instance format=\"XCSP3\" type=\"CSP\">\n  <variables>\n    <array id=\"x\" size=\"[3]\"> 0..4 </array>\n    <var id=\"y\"> 0 3 9 </var>\n  </variables>\n  \
                <constraints>\n    <ordered case=\"strictlyIncreasing\"> x[] y </ordered>\n  </constraints>\n</instance>\n";
    let before = run(open(&awkward(text)), Task::PossibleValues);
    let faded = before.diagnostics().into_iter().filter(|diagnostic| diagnostic.code == Code::DeadValue);
    assert_eq!(faded.map(|diagnostic| before.reading.source().slice(diagnostic.span)).collect_vec(), ["0"]);
    let after = edited(&before, &tighten_domains(&before.reading, before.results.values.as_ref().unwrap()));
    assert_nothing_lost(&before, &after);
    assert_eq!(random::solutions(&after.reading.model), random::solutions(&before.reading.model));
    assert_eq!(
        after.reading.model.variables.iter().map(|variable| &variable.domain).join(", "),
        "0..2, 1..3, 2..4, 3 9"
    );
}

#[test]
fn declared_clusters_read_back_and_get_their_own_diagnostics() {
    let structure = |snapshot: &Snapshot| {
        crate::tasks::structure::Structure::complete(
            &snapshot.reading,
            &snapshot.settings,
            1 << 20,
            &crate::budget::Budget::unlimited(),
        )
    };
    let before = open(&awkward(FIXTURES[1]));
    let after = edited(&before, &declare_clusters(&before.reading, &structure(&before).clustering.unwrap().detected));
    assert_nothing_lost(&before, &after);
    let codes = structure(&after)
        .diagnostics(&after.reading, &after.settings)
        .iter()
        .map(|diagnostic| diagnostic.code.name())
        .join(" ");
    assert_eq!(codes, "treewidth disconnected-bag declared-cluster declared-cluster declared-cluster cluster-cycle");
}

#[test]
fn the_conflict_as_an_instance_is_small_and_unsatisfiable() {
    let explained = run(open(FIXTURES[2]), Task::Explain(Depth::Conflict));
    let core = open(&conflict_instance(&explained.reading, explained.results.explanation.as_ref().unwrap()));
    assert_eq!(
        (core.reading.model.variables.len(), core.reading.constraints_meeting(Span::new(0, 1 << 20)).len()),
        (4, 6)
    );
    assert_eq!(status(core), Status::Unsat);
}

#[test]
fn a_solution_in_a_comment_keeps_the_words_around_it_and_follows_new_names() {
    let write = |snapshot: Snapshot| {
        let solved = run(snapshot, Task::Solve(Depth::Verdict));
        edited(&solved, &write_solution(&solved.reading, solved.results.solution().unwrap(), Status::Sat))
    };
    let written = write(open(&FIXTURES[4].replace("Q1", "Q-1")));
    let noted = written.reading.source().text().replace("</instantiation>", "</instantiation> the one to ship");
    assert_eq!(write(open(&noted)).reading.source().text(), noted);
    let pasted = open(&LISTED.replace(
        "</instance>",
        "<!-- v <instantiation> <list> x[] </list> <values> 0 1 </values> </instantiation> --></instance>",
    ));
    let renamed = edited(&pasted, &language::rename(&pasted.reading, LISTED.find("x'").unwrap(), "y").unwrap());
    for after in [open(&convert(&open(&noted).reading).unwrap()), renamed] {
        assert_eq!(check_solution_comments(&after.reading).iter().map(|one| one.code).collect_vec(), [Code::Solution]);
    }
}

const LISTED: &str = "<instance format='XCSP3' type='CSP'><variables><array id='x' size='[2]'>
<domain for='x[]'> 0..2 </domain></array></variables>
<constraints><intension> lt(x[0],x[1]) </intension></constraints></instance>";

#[test]
fn tightening_splits_a_domain_whose_cells_differ() {
    let asked = run(open(LISTED), Task::PossibleValues);
    let after = edited(&asked, &tighten_domains(&asked.reading, asked.results.values.as_ref().unwrap()));
    let bounds = after.reading.model.variables.iter().filter_map(|variable| variable.domain.bounds()).collect_vec();
    assert_eq!(bounds, [(0, 1), (1, 2)]);
}
