//! Checks the names of elements and attributes, so that nothing is skipped silently.

pub use super::elements::{CONSTRAINTS, OTHERS};
use crate::reader::assembly::Assembly;
use crate::reader::failure::{Failure, Read, fail, unsupported};
use crate::reader::spelling::intended;
pub(super) use crate::reader::stray_text::check_no_text;
use crate::reader::vocabulary::{ElementInfo, ignored_attributes, unknown_element, without_effect};
use crate::syntax::{Attribute, Element};
use crate::text::{Code, Diagnostic, shortened};

/// Any element may have these.
pub const COMMON_ATTRIBUTES: [&str; 3] = ["id", "note", "class"];
pub(super) const REIFICATIONS: [&str; 3] = ["reifiedBy", "hreifiedFrom", "hreifiedTo"];

pub fn describe(name: &str) -> Option<&'static ElementInfo> {
    CONSTRAINTS.iter().chain(OTHERS).find(|info| info.name == name)
}

/// The elements that may stand in `parent`.
pub fn children_of(parent: &str) -> Vec<&'static str> {
    let constraints = CONSTRAINTS.iter().map(|info| info.name).filter(|_| holds_constraints(parent));
    describe(parent).into_iter().flat_map(ElementInfo::children).chain(constraints).collect()
}

fn holds_constraints(name: &str) -> bool {
    matches!(name, "constraints" | "block" | "group" | "slide")
        || matches!(name, "and" | "or" | "xor" | "iff" | "not" | "ifThen" | "ifThenElse")
}

pub(super) fn unknown_child(element: Element) -> Failure {
    unknown_element(element, children_of(element.parent_name()))
}

/// For an element whose children are read one by one, whatever is wrong with it.
pub(super) fn check_container(element: Element, out: &mut Assembly) {
    let own = describe(element.name()).into_iter().flat_map(ElementInfo::attribute_names);
    for warning in ignored_attributes(element, own.chain(COMMON_ATTRIBUTES)) {
        out.report(warning);
    }
    check_no_text(element, out).unwrap_or_else(|failure| out.report(failure));
}

/// In a slide pycsp3 spells it with a `t`.
pub(super) fn is_intension(element: Element) -> bool {
    element.name() == "intension"
        || (element.name() == "intention" && element.parent_name() == "slide" && !element.has_children())
}

pub(super) fn check_constraint(element: Element, out: &mut Assembly) -> Read<()> {
    if !is_intension(element) && !CONSTRAINTS.iter().any(|info| info.name == element.name()) {
        return Err(unknown_child(element));
    }
    if !holds_constraints(element.name()) {
        return check_shape(element, out);
    }
    check_attributes(element, out)?;
    // A slide checks the rest as it is read.
    if element.name() == "slide" {
        return Ok(());
    }
    check_no_text(element, out)?;
    element.children().try_for_each(|part| check_constraint(part, out))
}

/// Its attributes and its children are known, and it does not mix children with text.
pub(super) fn check_shape(element: Element, out: &mut Assembly) -> Read<()> {
    check_attributes(element, out)?;
    if !element.has_children() {
        return Ok(());
    }
    let Some(info) = describe(element.name()) else { return Ok(()) };
    let mut seen = Vec::new();
    for child in element.children() {
        let name = child.name();
        if !seen.contains(&name) {
            if !info.children().any(|known| known == name) {
                return Err(unknown_child(child));
            }
            seen.push(name);
        } else if !info.may_repeat(name) {
            return fail(Code::Misplaced, child.name_span(), format!("`<{}>` takes one `<{name}>`", info.name));
        }
        check_shape(child, out)?;
    }
    if let Some(list) = element.child("list")
        && seen.contains(&"matrix")
    {
        return fail(Code::Misplaced, list.name_span(), "Give a list or a matrix, not both");
    }
    check_no_text(element, out)
}

/// An unknown attribute may change the meaning, so its element is left unread.
pub(super) fn check_attributes(element: Element, out: &mut Assembly) -> Read<()> {
    for attribute in element.attributes().filter(|a| !COMMON_ATTRIBUTES.contains(&a.name()) && !a.is_namespaced()) {
        let is_constraint = CONSTRAINTS.iter().any(|info| info.name == element.name()) && element.name() != "slide";
        let info = describe(element.name());
        let is_part =
            !is_constraint && info.is_some_and(|info| info.children().next().is_none() && info.name != "args");
        let mut known: Vec<_> = info.into_iter().flat_map(ElementInfo::attribute_names).collect();
        known.extend(REIFICATIONS.into_iter().filter(|_| is_constraint).chain(is_part.then_some("as")));
        if !known.contains(&attribute.name()) {
            let suggestion = intended(attribute.name(), known.into_iter().chain(COMMON_ATTRIBUTES));
            return Err(unsupported_attribute(element, attribute).with_suggestion(suggestion).into());
        }
        match effect(element, attribute) {
            Effect::Read => {}
            Effect::None => out.report(without_effect(attribute)),
            Effect::Unknown => return Err(unsupported_attribute(element, attribute).into()),
        }
    }
    Ok(())
}

/// Of a known attribute, where it stands.
enum Effect {
    Read,
    None,
    Unknown,
}

/// Parts such as `<list>` are shared, but each of their attributes belongs to a few constraints.
fn effect(element: Element, attribute: Attribute) -> Effect {
    let (parent, value) = (element.parent_name(), attribute.value().trim());
    let has_positions =
        ["element", "channel", "circuit", "minimum", "maximum"].iter().any(|name| parent.starts_with(name));
    let is_read = match (element.name(), attribute.name()) {
        ("list", "startIndex") => has_positions,
        ("list", "collect" | "offset") => parent == "slide",
        ("matrix", "startRowIndex" | "startColIndex") => parent == "element",
        ("values", "closed") => parent == "cardinality",
        ("values", "covered") => parent == "precedence",
        ("index", "rank") => value == "any" || element.parent().is_none_or(|parent| parent.child("matrix").is_none()),
        ("extension", "type") => value.starts_with("hybrid"),
        ("instantiation", "type") => matches!(value, "solution" | "optimum"),
        ("instantiation", "cost") => false,
        _ => true,
    };
    // Bins and nodes are numbered too, so there a first index may be meant for them.
    let is_idle_start =
        attribute.name().starts_with("start") && (value == "0" || !matches!(parent, "binPacking" | "flow"));
    if is_read {
        Effect::Read
    } else if is_idle_start || value == "false" || attribute.name() == "cost" {
        Effect::None
    } else {
        Effect::Unknown
    }
}

fn unsupported_attribute(element: Element, attribute: Attribute) -> Diagnostic {
    unsupported(attribute.name_span, format!("`<{}>` with `{}`", element.name(), shortened(attribute.name(), 40)))
}
