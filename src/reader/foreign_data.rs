//! The data of another tool, which stands in an instance without being part of it.

use super::assembly::Assembly;
use super::spelling::intended;
use super::stray_text::SECTIONS;
use super::xcsp2::elements as xcsp2;
use super::xcsp3::schema as xcsp3;
use crate::syntax::Element;
use crate::text::{Code, Diagnostic, shortened};

/// An element whose name has one of these is about how the instance looks, even where it names variables.
const DISPLAY_WORDS: [&str; 5] = ["presentation", "display", "layout", "visual", "drawing"];

/// Warns of an unknown child of the root, if it cannot change the solutions. Tells whether that is so.
pub fn skip_foreign_data(element: Element, out: &mut Assembly) -> bool {
    let is_foreign = !element.is_damaged()
        && element.parent_name() == "instance"
        && !element.descendants().any(is_like_xcsp)
        && (is_display_data(element) || (follows_constraints(element) && !names_a_variable(element, out)));
    if is_foreign {
        let message = format!("`<{}>` is no part of the problem, so it is ignored", shortened(element.name(), 40));
        out.report(Diagnostic::new(Code::IgnoredContent, element.name_span(), message));
    }
    is_foreign
}

fn is_like_xcsp(element: Element) -> bool {
    let name = element.name();
    let is_section = element.parent_name() == "instance" && intended(name, SECTIONS.split(' ')).is_some();
    let is_problem = matches!(name, "constraint" | "objective" | "minimize" | "maximize" | "quantification");
    let is_known = xcsp2::describe(name).is_some() || xcsp3::describe(name).is_some();
    is_section || is_problem || (is_known && element.parent_name() == "instance")
}

fn is_display_data(element: Element) -> bool {
    let name = element.name().to_lowercase();
    DISPLAY_WORDS.iter().any(|word| name.contains(word))
}

fn follows_constraints(element: Element) -> bool {
    let constraints = element.parent().and_then(|root| root.child("constraints"));
    constraints.is_some_and(|constraints| constraints.span().end() <= element.span().start())
}

fn names_a_variable(element: Element, out: &Assembly) -> bool {
    element.descendants().any(|part| {
        let texts = part.gaps().map(|gap| out.tree.source.slice(gap));
        let texts = texts.chain(part.attributes().map(|attribute| attribute.value()));
        let mut words = texts.flat_map(|text| text.split(|c: char| c.is_whitespace() || "(){},;=".contains(c)));
        words.any(|word| {
            [word, word.split('[').next().unwrap_or(word)].iter().any(|name| out.declarations.get(name).is_some())
        })
    })
}
