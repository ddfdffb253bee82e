//! What stands in an instance without being part of it: stray characters, and the data of another tool.

use super::assembly::Assembly;
use super::failure::{Read, fail};
use super::spelling::intended;
use super::{xcsp2, xcsp3};
use crate::syntax::{Element, Piece};
use crate::text::{Code, Diagnostic, Edit, shortened};

/// Elements that only hold others, so that one letter in them cannot be a variable or a value.
const SECTIONS: &str =
    "instance variables constraints block group objectives domains relations predicates functions agents";
/// An element whose name has one of these is about how the instance looks, even where it names variables.
const DISPLAY_WORDS: [&str; 5] = ["presentation", "display", "layout", "visual", "drawing"];

/// For an element that holds elements. Text that could mean something is an error, and a stray character a warning.
pub fn check_no_text(element: Element, out: &mut Assembly) -> Read<()> {
    if element.is_damaged() || element.first_text().is_none() {
        return Ok(());
    }
    let is_section = SECTIONS.split(' ').any(|name| name == element.name());
    for piece in element.pieces() {
        let Piece::Text(content) = piece else { continue };
        let text = content.text().trim();
        if text.is_empty() {
            continue;
        }
        let message = format!("This text stands between the elements of `<{}>`", element.name());
        if text.contains(char::is_alphanumeric) && !(is_section && text.chars().count() == 1) {
            return fail(Code::Misplaced, content.span(), message);
        }
        let warning = Diagnostic::new(Code::IgnoredContent, content.span(), message + ", and is ignored");
        out.report(if content.is_plain() {
            warning.with_fix("Remove it", [Edit::replace(content.span(), "")])
        } else {
            warning
        });
    }
    Ok(())
}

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
    let is_known = xcsp2::describe(name).is_some() || xcsp3::schema::describe(name).is_some();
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
