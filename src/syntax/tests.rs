use itertools::Itertools;

use super::*;
use crate::text::Source;

fn outline(element: Element) -> String {
    if element.has_children() {
        format!("{}({})", element.name(), element.children().map(outline).join(" "))
    } else {
        element.name().to_owned()
    }
}

#[track_caller]
fn check(text: &str, expected_outline: &str, marked: &[&str]) {
    let tree = Tree::parse(Source::new(text));
    assert_eq!(outline(tree.root().unwrap()), expected_outline);
    assert_eq!(tree.errors.iter().map(|error| tree.source.slice(error.span)).collect_vec(), marked);
}

#[test]
fn a_half_typed_tag_does_not_swallow_the_next() {
    check("<r>\n <ab\n <c>1</c>\n <d/>\n</r>", "r(ab c d)", &["<ab"]);
    check("<r><ab <c>1</c><d/></r>", "r(ab c d)", &["<ab"]);
    check("<r>\n <a id=\"x\" 1..3 </a>\n <c/>\n</r>", "r(a c)", &["<a"]);
    check("<r>\n <\n <c/>\n</r>", "r(c)", &["<"]);
    check("<r>\n <a>1</\n <c/>\n</r>", "r(a c)", &["</"]);
    check("<r>\n <abc>1</abc\n <c/>\n</r>", "r(abc c)", &["</abc"]);
}

#[test]
fn an_unfinished_quote_gives_one_error_and_keeps_the_value() {
    for text in ["<r><a id=\"x> 1 </a><b k=\"1\"/></r>", "<r><a id=\"x size=\"[3]\"> 1 </a><b/></r>"] {
        check(text, "r(a b)", &["\"x"]);
        assert_eq!(Tree::parse(Source::new(text)).element_at(4).unwrap().value_of("id"), Some("x"));
    }
}

#[test]
fn an_unclosed_element_gives_its_siblings_back() {
    check("<r>\n <g>\n  <a/>\n <b/>\n</r>", "r(g(a) b)", &["g"]);
    check("<r><a> text <b/><c/></r>", "r(a b c)", &["a"]);
    check("<r>\n <a>1</x>\n <b/>\n</r>", "r(a b)", &["</x>"]);
    check("<r>\n <!-- open\n <b/>\n</r>", "r(b)", &["<!--"]);
}

#[test]
fn a_mark_a_doctype_and_a_prefix_change_nothing() {
    let text =
        "\u{feff}<?xml version='1.0'?><!DOCTYPE r [<!ENTITY e SYSTEM 'f>'>]><p:r xmlns:p='u'><p:a k='é>'/></p:r>";
    check(text, "r(a)", &[]);
    let tree = Tree::parse(Source::new(text));
    let attribute = tree.root().unwrap().child("a").unwrap().attribute("k").unwrap();
    assert_eq!(tree.source.slice(attribute.value_span), "é>");
}

#[test]
fn entities_are_never_expanded() {
    check("<!DOCTYPE r [<!ENTITY e SYSTEM 'file'>]><r>&e;</r>", "r", &["&e;"]);
}

#[test]
fn text_is_whole_across_references_comments_and_cdata() {
    let tree = Tree::parse(Source::new("<r> 1&#48; x<!-- c -->y <![CDATA[<z>]]> end</r>"));
    let content = tree.root().unwrap().content();
    assert_eq!(content.text(), " 10 xy <z> end");
    let written = |start, end| tree.source.slice(content.span_of(start, end));
    assert_eq!([written(4, 6), written(7, 10), written(11, 14)], ["x<!-- c -->y", "<z>", "end"]);
}

#[test]
fn nesting_past_the_limit_is_one_error() {
    let tree = Tree::parse(Source::new("<a>".repeat(100_000)));
    assert_eq!(tree.errors.iter().map(|error| error.code.name()).collect_vec(), ["limit"]);
}

#[test]
fn a_less_than_sign_in_an_attribute_is_one_error() {
    check("<r><a note='x < y, y<z'> 1 </a><b/></r>", "r(a b)", &["<"]);
    check("<r><a id='x <b k=''/></r>", "r(a b)", &["'x"]);
}

#[test]
fn what_only_other_parsers_refuse_is_a_warning() {
    let tree =
        Tree::parse(Source::new(" <?xml version='1.0'?><r a='&lt; & b'c='1'><!-- a -- b --><!-- - --><!----></r>"));
    let marked = tree.warnings.iter().map(|warning| tree.source.slice(warning.span)).collect_vec();
    assert_eq!((marked, tree.errors.len()), (vec!["<?xml version='1.0'?>", "&", "c", "--"], 0));
}
