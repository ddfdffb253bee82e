//! Text that stands between elements.

use super::assembly::Assembly;
use super::failure::{Read, fail};
use crate::syntax::{Element, Piece};
use crate::text::{Code, Diagnostic, Edit};

/// Elements that only hold others, so that one letter in them cannot be a variable or a value.
pub const SECTIONS: &str =
    "instance variables constraints block group objectives domains relations predicates functions agents";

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
