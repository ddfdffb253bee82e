//! The entry points of `fuzz/`, one for each parser. They exist only in its builds.

use crate::budget::Budget;
use crate::ide::exercise::{ask_everything, follow, open};
use crate::model::Labels;
use crate::reader::Reading;
use crate::report::instances::convert;
use crate::report::pictures::ResultsPage;
use crate::structure::{Treewidth, pace};
use crate::syntax::Tree;
use crate::tasks::store::Store;
use crate::tasks::{Results, Verification};
use crate::text::{Source, decode};

const VARIABLES: &str = r#"<variables> <array id="x" size="[3][4]"> -2..5 </array> <var id="y"> 0 1 9 </var>
<var id="s" type="symbolic"> a b </var> </variables>"#;

pub fn xml(bytes: &[u8]) {
    let tree = Tree::parse(Source::new(&decode(bytes.to_vec())));
    let elements = tree.document().descendants().flat_map(|element| {
        let values = element.attributes().map(|attribute| attribute.value_span);
        values.chain(element.gaps()).chain([element.span()])
    });
    let mut spans = elements.chain(tree.errors.iter().map(|error| error.span)).chain(tree.comments.iter().copied());
    assert!(spans.all(|span| tree.source.text().get(span.range()).is_some()));
}

pub fn xcsp3(text: &str) {
    document(&format!("<instance format=\"XCSP3\" {text}"));
}

/// What converts must also read back.
pub fn xcsp2(text: &str) {
    let text = format!("<instance><presentation {text}");
    document(&text);
    if let Ok(converted) = convert(&open(&text).reading) {
        assert!(!open(&converted).reading.has_errors(), "{converted}");
    }
}

/// In the functional notation of XCSP3, and in two of XCSP 2.x.
pub fn expression(text: &str) {
    document(&instance(&format!("<intension> {text} </intension>")));
    for notation in ["infix", "postfix"] {
        document(&format!(
            r#"<instance><presentation/><domains><domain name="D">-2..5</domain></domains>
            <variables><variable name="V" domain="D"/></variables>
            <predicates><predicate name="P"><parameters>int x int y</parameters>
            <expression><{notation}>{text}</{notation}></expression></predicate></predicates>
            <constraints><constraint name="C" scope="V" reference="P"><parameters>V 3</parameters></constraint>
            </constraints></instance>"#
        ));
    }
}

pub fn solution(text: &str) {
    let source = instance("<intension> eq(div(x[0][0],y),1) </intension>");
    let mut labelled = Reading::new(Source::new(source.clone()), None);
    let array = labelled.declarations.own().next().expect("it declares x");
    let names =
        |(axis, &count): (usize, &usize)| (0..count).map(|index| format!("{}{index}", ["r", "c"][axis])).collect();
    let (variables, indexes) =
        (0..array.variables().count() as u32, array.dimensions.iter().enumerate().map(names).collect());
    let labels = Labels { variables, values: vec![(0, "OFF".to_owned()), (1, "ON".to_owned())], indexes };
    std::sync::Arc::make_mut(&mut labelled.model).labels.push(labels);
    for reading in [&*open(&source).reading, &labelled] {
        if let Ok(verification) = Verification::new(reading, text) {
            verification.diagnostics(reading, reading.head());
        }
    }
    document(&instance(&format!("<!-- xcsp-ls: solution {text} -->")));
}

/// As a file of the store.
pub fn kept_results(bytes: &[u8]) {
    let reading = open(&instance("<intension> eq(div(x[0][0],y),1) </intension>")).reading;
    let root = tempfile::tempdir().expect("there is a temporary folder");
    let mut store = Store::new(root.path(), "a.xml");
    store.save(&reading, &Results::default()).expect("there is room");
    let only_entry = |folder: &std::path::Path| folder.read_dir().ok()?.next()?.ok().map(|entry| entry.path());
    let path = only_entry(&root.path().join("results")).and_then(|folder| only_entry(&folder)).expect("it was saved");
    std::fs::write(path, bytes).expect("there is room");
    for results in [store.recall_latest(&reading), store.recall(&reading)].into_iter().flatten() {
        ResultsPage::new(&reading, &results, "").drawing(80);
    }
}

pub fn cluster_comment(text: &str) {
    document(&instance(&format!("<!-- xcsp-ls: {text} -->")));
}

pub fn graph(text: &str) {
    match pace::read_graph(text) {
        Ok(graph) if graph.vertex_count() < 1000 => drop(Treewidth::first(&graph, &Budget::unlimited())),
        Ok(_) => {}
        Err(error) => assert!(text.get(error.span.range()).is_some()),
    }
}

fn instance(constraints: &str) -> String {
    format!(
        "<instance format=\"XCSP3\" type=\"CSP\"> {VARIABLES} <constraints> {constraints} </constraints> </instance>"
    )
}

/// Reads it as an edit that fills a hole, and asks about the place of that edit.
fn document(text: &str) {
    let start = text.floor_char_boundary(text.bytes().map(usize::from).sum::<usize>() % text.len());
    let before = format!("{}{}", &text[..start], &text[text.ceil_char_boundary(start + 1)..]);
    ask_everything(&follow(&open(&before), text), start);
}
