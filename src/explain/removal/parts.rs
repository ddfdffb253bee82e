//! Edits that take a part out of a constraint: a clue, a conjunct, a task.

use itertools::Itertools;

use crate::model::{Constraint, Part, Piece};
use crate::reader::{Format, Reading, WrittenItem};
use crate::syntax::{Element, comment};
use crate::text::{Edit, Span};
use crate::writer::compact_list;

/// Of a part with members, those go. `None` if one cannot go without more than itself: a row of a matrix, or what a
/// template or an `as` shares with other constraints.
pub fn take_out(reading: &Reading, parts: &[Part]) -> Option<Vec<Edit>> {
    let mut edits = Vec::new();
    for (owner, own) in &parts.iter().chunk_by(|part| part.owner) {
        let (own, element) = (own.collect_vec(), reading.constraint_element(owner));
        let is_shared = element
            .descendants()
            .any(|child| child != element && child.attribute("id").or(child.attribute("as")).is_some());
        let has_comment = !reading.tree.comments_in(element.span()).is_empty();
        if reading.format != Some(Format::Xcsp3)
            || matches!(element.name(), "args" | "slide")
            || is_shared
            || has_comment
        {
            return None;
        }
        edits.extend(match (reading.model.constraint(owner), &own[0].path[..]) {
            (Constraint::And(operands), _) if element.name() == "and" => {
                without_children(reading, element, operands, &own)?
            }
            (Constraint::Intension(_), [Piece::Operand(_)]) => without_conjuncts(reading, &own)?,
            (Constraint::Instantiation { .. }, [Piece::Item(_)]) => without_items(reading, &own)?,
            (Constraint::NoOverlap { origins, .. }, _) if origins[0].len() > 1 => return None,
            (Constraint::AllDifferentLists { .. }, _) => return None,
            (_, []) if own[0].members.is_some() => without_items(reading, &own)?,
            _ => return None,
        });
    }
    Some(edits)
}

fn without_children(reading: &Reading, and: Element, operands: &[Constraint], parts: &[&Part]) -> Option<Vec<Edit>> {
    let commented = |part: &&Part| {
        let [Piece::Operand(position)] = part.path[..] else { return None };
        let span = and.children().nth(position)?.span();
        Some(Edit::replace(span, comment(reading.source().slice(span))))
    };
    if parts.len() < operands.len() { parts.iter().map(commented).collect() } else { None }
}

/// One that is left alone loses the `and` around it.
fn without_conjuncts(reading: &Reading, parts: &[&Part]) -> Option<Vec<Edit>> {
    let all = reading.model.parts(parts[0].owner);
    let token = |part: &Part| reading.written_part(part).items.first().map(|item| item.token);
    let whole = token(&Part { path: Vec::new(), ..parts[0].clone() })?;
    let kept = all.iter().filter(|part| !parts.contains(part));
    let kept: Vec<_> =
        kept.map(|part| token(part).filter(|&own| own != whole && part.path.len() == 1)).collect::<Option<_>>()?;
    let operands = kept.iter().map(|&span| reading.source().slice(span)).join(",");
    match kept.len() {
        0 => None,
        1 => Some(vec![Edit::replace(whole, operands)]),
        _ => Some(vec![Edit::replace(whole, format!("and({operands})"))]),
    }
}

fn without_items(reading: &Reading, parts: &[&Part]) -> Option<Vec<Edit>> {
    let items = parts.iter().flat_map(|part| reading.written_part(part).items);
    let items = items.filter(|item| !matches!(item.section.as_str(), "condition" | "conditions" | "limits"));
    let mut edits = Vec::new();
    for (token, gone) in items.into_group_map_by(|item| item.token).into_iter().sorted_by_key(|entry| entry.0) {
        let rest = rest_of_token(reading, token, &gone)?;
        let is_followed_by_blank = reading.source().text()[token.end()..].starts_with(' ');
        let blank = usize::from(rest.is_empty() && is_followed_by_blank);
        edits.push(Edit::replace(Span::new(token.start(), token.end() + blank), rest));
    }
    Some(edits)
}

/// What is left of a token such as `x[2][]` or `7x3` without some of its items.
fn rest_of_token(reading: &Reading, token: Span, gone: &[WrittenItem]) -> Option<String> {
    let positions = gone[0].positions.clone();
    let is_kept = |position: &usize| gone.iter().all(|item| !item.meant.contains(position));
    let kept = positions.clone().filter(is_kept).map(|position| position - positions.start).collect_vec();
    let text = reading.token_text(token);
    if kept.is_empty() {
        return Some(String::new());
    }
    if let Some(variables) = reading.declarations.resolve(&text) {
        return Some(compact_list(&reading.model, kept.iter().map(|&rank| variables[rank])).join(" "));
    }
    if let Some((value, _)) = text.rsplit_once('x') {
        return Some(if kept.len() == 1 { value.to_owned() } else { format!("{value}x{}", kept.len()) });
    }
    let first: i64 = text.split_once("..")?.0.parse().ok()?;
    Some(kept.iter().map(|&rank| first + rank as i64).join(" "))
}
