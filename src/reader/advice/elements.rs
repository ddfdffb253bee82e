//! Elements and attributes that have another name or another place in XCSP3.

use itertools::Itertools;

use super::{Advice, formula, notation};
use crate::reader::Reading;
use crate::reader::xcsp3::schema;
use crate::syntax::{Attribute, Element, comment};
use crate::text::{Code, Diagnostic, Edit, Span};

/// What other languages call an element. Each is offered only where it may stand.
const SYNONYMS: [(&str, &str); 15] = [
    ("var", "variable int"),
    ("allDifferent", "allDiff distinct"),
    ("extension", "table"),
    ("noOverlap", "disjunctive diffn"),
    ("cardinality", "gcc globalCardinality"),
    ("sum", "linear weightedSum"),
    ("channel", "inverse"),
    ("list", "vars variables scope"),
    ("coeffs", "weights coefficients"),
    ("supports", "tuples allowed"),
    ("conflicts", "forbidden"),
    ("origins", "starts"),
    ("lengths", "durations"),
    ("heights", "demands"),
    ("intension", "constraint"),
];

/// For a finding in the start tag of `element`.
pub fn advice(reading: &Reading, element: Element, finding: &Diagnostic) -> Option<Advice> {
    let attribute =
        element.attributes().find(|own| own.name_span.meets(finding.span) || own.value_span.meets(finding.span));
    match (element.name(), attribute) {
        ("var" | "array", Some(attribute)) => declaration(element, attribute),
        (_, Some(_)) => None,
        ("var" | "array", None) if finding.code == Code::Missing && element.attribute("id").is_none() => {
            let name = element.attribute("name")?.name_span;
            Some(Advice::rewriting("A variable is named by its `id`", name, "id".to_owned()))
        }
        _ if finding.code == Code::Unsupported => misplaced(reading, element).or_else(|| misnamed(reading, element)),
        _ => None,
    }
}

fn declaration(element: Element, attribute: Attribute) -> Option<Advice> {
    let (value, is_empty) = (attribute.value(), !element.has_children() && element.content().is_blank());
    // Its tag without that attribute, around a domain.
    let with_domain = |domain: &str| {
        let others = element.attributes().filter(|other| other.name() != attribute.name());
        let others = others.map(|other| format!(" {}=\"{}\"", other.name(), other.value().replace('"', "&quot;")));
        format!("<{0}{1}> {domain} </{0}>", element.name(), others.format(""))
    };
    match (element.name(), attribute.name()) {
        (_, "type") if value == "int" => {
            Some(Advice::rewriting("There is no such type", attribute.value_span, "integer".into()))
        }
        (_, "type") if matches!(value, "bool" | "boolean") && is_empty => {
            Some(Advice::rewriting("A Boolean variable is an integer, 0 or 1", element.span(), with_domain("0 1")))
        }
        (_, "domain") if is_empty => Some(Advice::rewriting(
            "The domain stands between the tags",
            element.span(),
            with_domain(&notation::domain(value)?),
        )),
        ("var", "size") => Some(renaming(element, "array", "Only an `<array>` has a size".to_owned())),
        ("array", "size") => {
            let lengths = value.split([' ', ',', 'x', '*', '[', ']', '(', ')']).filter(|length| !length.is_empty());
            let lengths: Vec<std::num::NonZeroU32> = lengths.map(str::parse).try_collect().ok()?;
            let size = lengths.iter().map(|length| format!("[{length}]")).join("");
            (size != value && !size.is_empty())
                .then(|| Advice::rewriting("A size has one `[]` for each dimension", attribute.value_span, size))
        }
        ("array", "id") if element.attribute("size").is_none() => {
            let (name, size) = value.split_at(value.find('[')?);
            let whole = Span::new(attribute.name_span.start(), attribute.value_span.end() + 1);
            Some(Advice::rewriting(
                "The size is an attribute of its own",
                whole,
                format!("id=\"{name}\" size=\"{size}\""),
            ))
        }
        _ => None,
    }
}

fn renaming(element: Element, name: &str, message: String) -> Advice {
    let spans = [Some(element.name_span()), element.end_name_span()].into_iter().flatten();
    Advice::new(message, format!("Change to `{name}`"), spans.map(|span| Edit::replace(span, name)).collect())
}

fn misnamed(reading: &Reading, element: Element) -> Option<Advice> {
    let (written, allowed) = (element.name(), schema::children_of(element.parent_name()));
    let text = if !element.has_children() { reading.written_text(element).map(|(_, text)| text) } else { None };
    if matches!(written, "limit" | "capacity") && matches!(element.parent_name(), "cumulative" | "binPacking") {
        let condition = format!("<condition> (le,{}) </condition>", text?);
        return Some(Advice::rewriting("The capacity is a condition", element.span(), condition));
    }
    if allowed.contains(&written) {
        return None;
    }
    if allowed.contains(&"intension")
        && let Some((_, call)) = text.as_ref().and_then(|text| formula::read(reading, &format!("{written}({text})")))
    {
        let constraint = format!("<intension> {call} </intension>");
        return Some(Advice::rewriting("An operator stands in an expression", element.span(), constraint));
    }
    let is_listed = |others: &str| others.split(' ').any(|other| other.eq_ignore_ascii_case(written));
    let (name, _) = SYNONYMS.into_iter().find(|(name, others)| is_listed(others) && allowed.contains(name))?;
    let message = format!("There is no `<{written}>` here, so solvers leave it out. Did you mean `{name}`?");
    (name != "intension" || text.is_some()).then(|| renaming(element, name, message))
}

/// An objective or a declaration outside its section.
fn misplaced(reading: &Reading, element: Element) -> Option<Advice> {
    let section = match element.name() {
        "minimize" | "maximize" => "objectives",
        "var" | "array" => "variables",
        _ => return None,
    };
    let (source, root) = (reading.source(), reading.tree.root()?);
    if !matches!(element.parent_name(), "instance" | "constraints" | "block") {
        return None;
    }
    let constraints = root.child("constraints").filter(|constraints| constraints.end_name_span().is_some())?;
    let (moved, indent) =
        (source.slice(element.span()), source.indentation(constraints.span().start()).unwrap_or("  "));
    let line = format!("{}{indent}", source.line_break());
    let mut edits = vec![Edit::delete(source.with_own_lines(element.span()))];
    edits.push(match root.child(section) {
        Some(home) => {
            home.end_name_span()?;
            let end = home.inside().start() + source.slice(home.inside()).trim_end().len();
            Edit::insert(end, format!("{line}{indent}{moved}"))
        }
        None if section == "objectives" => Edit::insert(
            constraints.span().end(),
            format!("{line}<objectives>{line}{indent}{moved}{line}</objectives>"),
        ),
        None => return None,
    });
    if let Some(kind) = root.attribute("type").filter(|kind| kind.value() == "CSP" && section == "objectives") {
        edits.push(Edit::replace(kind.value_span, "COP"));
    }
    let message = format!("`<{}>` belongs in `<{section}>`. Here, solvers leave it out", element.name());
    Some(Advice::new(message, format!("Move it to `<{section}>`"), edits))
}

pub fn objective_over_a_list(reading: &Reading, element: Element, text: &str) -> Option<Advice> {
    let lists: Vec<_> =
        text.split_whitespace().map(|item| reading.declarations.resolve(item)).collect::<Option<_>>()?;
    let message = "An objective over several variables needs a `type`, such as `sum` or `maximum`";
    let edit = Edit::insert(element.name_span().end(), " type=\"sum\"");
    (lists.concat().len() > 1).then(|| Advice::new(message, "Add `type=\"sum\"`", vec![edit]))
}

/// One line of text between constraints.
pub fn loose_text(reading: &Reading, around: Element, span: Span) -> Option<Advice> {
    let all = reading.source().slice(span);
    let text =
        Some(all.trim()).filter(|text| !text.contains(['\n', '\r', '<']) && text.len() <= super::LONGEST_TEXT)?;
    let start = span.start() + all.len() - all.trim_start().len();
    let span = Span::new(start, start + text.len());
    if let Some(remark) = text.strip_prefix("//").or(text.strip_prefix(['#', '%'])) {
        return Some(Advice::rewriting("XML has its own comments", span, comment(remark.trim())));
    }
    if !matches!(around.name(), "constraints" | "block") {
        return None;
    }
    let (_, call) = formula::read(reading, text)?;
    Some(Advice::rewriting("An expression needs its element", span, format!("<intension> {call} </intension>")))
}
