//! The outline of an instance: its sections, their members, and the counts that they state.

use super::describe;
use crate::reader::assembly::Assembly;
use crate::reader::failure::missing;
use crate::reader::foreign_data::skip_foreign_data;
use crate::reader::stray_text::check_no_text;
use crate::reader::vocabulary::{ignored_attributes, unknown_element};
use crate::syntax::{Attribute, Element};
use crate::text::{Code, Diagnostic, Edit};

/// It may stand in any element, and holds data for one solver.
pub const SOLVER_DATA: &str = "extension";

/// The `nb…` attribute of a section.
pub fn count_attribute(section: Element) -> Option<Attribute> {
    section.attributes().find(|attribute| attribute.name().starts_with("nb"))
}

pub fn check_root<'a>(root: Element<'a>, out: &mut Assembly<'a>) {
    check_no_text(root, out).unwrap_or_else(|failure| out.report(failure));
    check_attributes(root, out);
    check_children(root, out);
    for presentation in root.children_named("presentation") {
        check_attributes(presentation, out);
    }
    members(root, "agent", out);
    if root.child("variables").is_none() {
        out.leave_out(missing(root, "a `<variables>` element"));
    }
}

/// The elements called `kind` in the sections that hold such, once these are checked.
pub fn members<'a>(root: Element<'a>, kind: &'static str, out: &mut Assembly<'a>) -> Vec<Element<'a>> {
    let mut members = Vec::new();
    for section in root.children().filter(|section| section.name().strip_suffix('s') == Some(kind)) {
        let first = members.len();
        members.extend(section.children_named(kind));
        check_no_text(section, out).unwrap_or_else(|failure| out.report(failure));
        check_attributes(section, out);
        check_children(section, out);
        if !section.is_damaged() {
            check_count(count_attribute(section), (members.len() - first) as u64, out);
        }
    }
    // Constraints are checked as they are read, so that unchanged ones need not be.
    if kind != "constraint" {
        for &member in members.iter() {
            check_attributes(member, out);
        }
    }
    members
}

pub fn check_attributes(element: Element, out: &mut Assembly) {
    let Some(info) = describe(element.name()) else { return };
    for warning in ignored_attributes(element, info.attribute_names()) {
        out.report(warning);
    }
}

fn check_children(element: Element, out: &mut Assembly) {
    let Some(info) = describe(element.name()) else { return };
    for child in element.children().filter(|child| child.name() != SOLVER_DATA) {
        if !info.children().any(|known| known == child.name()) && !skip_foreign_data(child, out) {
            out.leave_out(unknown_element(child, info.children()));
        }
    }
}

/// Real files miscount, so the content decides.
pub fn check_count(stated: Option<Attribute>, actual: u64, out: &mut Assembly) {
    if let Some(stated) = stated.filter(|stated| stated.value().parse() != Ok(actual)) {
        let message = format!("`{}` should be {actual}; the content decides", stated.name());
        let warning = Diagnostic::new(Code::StaleCount, stated.value_span, message);
        out.report(
            warning.with_fix(format!("Change to {actual}"), [Edit::replace(stated.value_span, actual.to_string())]),
        );
    }
}
