//! Signature help.

use super::operators;
use crate::reader::{Namespace, Reading};
use crate::text::Span;

#[derive(Debug, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    pub parameters: Vec<String>,
    pub active: usize,
    pub documentation: &'static str,
}

const MOST_LOOKBACK: usize = 100_000;

/// Of the innermost call or condition that is open at `offset`.
pub fn signature(reading: &Reading, offset: usize) -> Option<Signature> {
    let element =
        reading.tree.element_at(offset.checked_sub(1)?).filter(|element| element.inside().start() <= offset)?;
    reading
        .text_namespace(element)
        .filter(|namespace| matches!(namespace, Namespace::Variable | Namespace::Parameter(_)))?;
    let start =
        reading.source().text().ceil_char_boundary(element.inside().start().max(offset.saturating_sub(MOST_LOOKBACK)));
    let before = reading.source().slice(Span::new(start, offset));
    let (mut depth, mut commas) = (0, 0);
    let opener = before.bytes().rposition(|byte| {
        depth += i32::from(byte == b')') - i32::from(byte == b'(');
        commas += usize::from(byte == b',' && depth == 0);
        depth < 0
    })?;
    let name = before[..opener].rsplit(|c: char| !c.is_ascii_alphanumeric()).next()?;
    let (name, parameters, documentation) = match name {
        "" if element.name().starts_with("condition") => (
            "",
            "operator, operand",
            "lt, le, gt, ge, eq or ne with an integer or a variable; in or notin with a range.",
        ),
        _ => operators::find(name)?,
    };
    let list: Vec<_> = parameters.split(", ").map(str::to_owned).collect();
    Some(Signature {
        label: format!("{name}({parameters})"),
        active: commas.min(list.len() - 1),
        parameters: list,
        documentation,
    })
}
