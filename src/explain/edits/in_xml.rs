//! The slips that XCSP's own text may hold: an operator, or an index.

use itertools::Itertools;

use super::{Edits, LIKELY, Made, Proposal, Search, Suspect, suspects};
use crate::explain::{Explanation, Setting};
use crate::model::Value;
use crate::reader::Reading;
use crate::syntax::Element;
use crate::text::{Edit, Source, Span};

const MOST_TRIALS: usize = 60;
/// Beside a fix. Turning a comparison round mends nearly any conflict.
const MOST_UNLIKELY: usize = 1;
/// Of one rule, the rows whose indexes are doubted.
const MOST_ROWS: usize = 30;
/// In bytes. A longer text is a table, or a list of data.
const LONGEST_TEXT: usize = 2000;
const LONGEST_QUOTE: usize = 60;

/// What may have been meant for each operator, and how likely that is.
const OPERATORS: [(&str, &[(&str, f64)]); 11] = [
    ("lt", &[("le", 3.5), ("gt", 1.0)]),
    ("gt", &[("ge", 3.5), ("lt", 1.0)]),
    ("le", &[("ge", 1.0)]),
    ("ge", &[("le", 1.0)]),
    ("eq", &[("ne", 1.5), ("le", 1.0), ("ge", 1.0)]),
    ("ne", &[("eq", 1.0)]),
    ("add", &[("sub", 1.0)]),
    ("sub", &[("add", 1.0)]),
    ("and", &[("or", 1.5)]),
    ("max", &[("min", 1.0)]),
    ("min", &[("max", 1.0)]),
];
/// Off an operator that several other rules of the conflict use too.
const HABIT: f64 = 2.0;
const REVERSED_IMPLICATION: f64 = 2.5;
const INDEX_OUT_OF_STEP: f64 = 5.0;
const REPEATED_VARIABLE: f64 = 4.0;
/// Moving a constraint elsewhere mends nearly any conflict.
const ANY_INDEX: f64 = -2.0;

pub fn edits_of_xml(setting: &Setting, reading: &Reading, explanation: &Explanation) -> Edits {
    let conflict = &explanation.conflict.constraints;
    let whole = Suspect { blamed: conflict.clone(), ..Suspect::default() };
    if proposals_in(reading, &whole, explanation.example.is_some()).is_empty() {
        return Edits { is_complete: true, ..Edits::default() };
    }
    let suspects = suspects(setting, reading, explanation);
    let mut proposals = Vec::new();
    let own =
        suspects.iter().map(|suspect| proposals_in(reading, suspect, explanation.example.is_some())).collect_vec();
    let old = |proposal: &Proposal| reading.source().slice(proposal.span);
    for (position, suspect) in suspects.iter().enumerate().filter(|(_, suspect)| !suspect.is_cleared) {
        for proposal in &own[position] {
            let users = own.iter().filter(|others| others.iter().any(|other| old(other) == old(proposal))).count();
            let likelihood = proposal.likelihood + suspect.weight - if users > 2 { HABIT } else { 0.0 };
            proposals.push(Proposal { likelihood, suspect: Some(position), ..proposal.clone() });
        }
    }
    let mut make = |position: usize| {
        let Proposal { span, new, .. } = &proposals[position];
        let text = Edit::apply_all(&[Edit::replace(*span, new)], reading.source().text());
        Some(Made { reading: Reading::new(Source::new(text), Some(reading)), more_warnings: 0 })
    };
    let search =
        Search { setting: setting.clone(), reading, explanation, suspects: &suspects, most_trials: MOST_TRIALS };
    let mut edits = search.run(&proposals, &mut make);
    if !explanation.fixes.is_empty() {
        let likely = edits.found.iter().filter(|edit| edit.likelihood >= LIKELY).count();
        edits.found.truncate(likely + MOST_UNLIKELY);
    }
    Edits { runs: 0, ..edits }
}

fn proposals_in(reading: &Reading, suspect: &Suspect, has_example: bool) -> Vec<Proposal> {
    let mut all = Vec::new();
    let rows = suspect.blamed.iter().map(|&id| reading.constraint_element(id)).dedup().take(MOST_ROWS).collect_vec();
    for statement in rows.iter().map(|&row| statement_of(reading, row)).dedup() {
        for text in texts(statement) {
            add_operators(reading.source(), text, &mut all);
        }
    }
    for row in rows {
        add_indexes(reading, row, has_example, &mut all);
    }
    all
}

/// Where a constraint's operators stand: in the template of its group, in its predicate, or in itself.
fn statement_of<'a>(reading: &'a Reading, row: Element<'a>) -> Element<'a> {
    let template = if row.name() == "args" { row.parent().and_then(|group| group.children().next()) } else { None };
    let predicate = row.value_of("reference").and_then(|name| {
        let mut predicates = reading.tree.root()?.child("predicates")?.children();
        predicates.find(|predicate| predicate.value_of("name") == Some(name))
    });
    template.or(predicate).unwrap_or(row)
}

fn texts(element: Element<'_>) -> impl Iterator<Item = Span> {
    let all = std::iter::once(element).chain(element.descendants()).dedup();
    let leaves = all.filter(|own| !own.has_children() && own.inside().len() <= LONGEST_TEXT);
    leaves.filter(|leaf| leaf.content().is_plain()).map(Element::inside)
}

/// Each run of letters and digits, with the brackets that follow it.
fn words(source: &Source, text: Span) -> impl Iterator<Item = (Span, &str)> {
    let mut start = text.start();
    let is_separator = |c: char| !(c.is_ascii_alphanumeric() || "_[].".contains(c));
    source.slice(text).split_inclusive(is_separator).filter_map(move |piece| {
        let word = piece.trim_end_matches(is_separator);
        start += piece.len();
        (!word.is_empty()).then(|| (Span::new(start - piece.len(), start - piece.len() + word.len()), word))
    })
}

fn replacing(source: &Source, span: Span, new: String, likelihood: f64) -> Proposal {
    let label = format!("Write `{new}` for `{}`", source.slice(span));
    Proposal { span, new, label, likelihood, ..Proposal::default() }
}

fn add_operators(source: &Source, text: Span, all: &mut Vec<Proposal>) {
    for (span, word) in words(source, text) {
        let rest = source.slice(Span::new(span.end(), text.end()));
        let is_condition = source.slice(text).trim().strip_prefix('(').is_some_and(|inner| inner.starts_with(word));
        if !(rest.starts_with('(') || is_condition || source.slice(text).trim() == word) {
            continue;
        }
        let meant = OPERATORS.iter().filter(|(old, _)| *old == word).flat_map(|(_, meant)| *meant);
        for &(new, likelihood) in meant {
            let mut proposal = replacing(source, span, new.to_owned(), likelihood);
            let quote = format!("{}{new}{rest}", source.slice(Span::new(text.start(), span.start())));
            if (new.len() + 1..=LONGEST_QUOTE).contains(&quote.trim().len()) {
                proposal.label += &format!(": {}", quote.split_whitespace().join(" "));
            }
            all.push(proposal);
        }
        if word == "imp"
            && let Some((first, second)) = two_operands(rest)
        {
            let operands = Span::new(span.end() + 1, span.end() + 2 + first.len() + second.len());
            let swap = replacing(source, operands, format!("{},{first}", second.trim()), REVERSED_IMPLICATION);
            all.push(Proposal { label: format!("Turn the implication round: imp({})", swap.new), ..swap });
        }
    }
}

/// Of a text that begins with their opening bracket, if they stand on one line.
fn two_operands(call: &str) -> Option<(&str, &str)> {
    let (mut depth, mut comma) = (0, None);
    for (position, character) in call.char_indices() {
        match character {
            '(' => depth += 1,
            ',' if depth == 1 => comma = Some(position),
            ')' if depth == 1 => return Some((&call[1..comma?], &call[comma? + 1..position])),
            ')' => depth -= 1,
            '\n' | '\r' => return None,
            _ => {}
        }
    }
    None
}

/// A cell such as `x[2][3]`.
struct Cell<'a> {
    span: Span,
    array: &'a str,
    indexes: Vec<Value>,
}

fn cells<'a>(source: &'a Source, row: Element) -> Vec<Cell<'a>> {
    let cell = |(span, word): (Span, &'a str)| {
        let (array, indexes) = word.strip_suffix(']')?.split_once('[')?;
        Some(Cell { span, array, indexes: indexes.split("][").map(|index| index.parse().ok()).collect::<Option<_>>()? })
    };
    texts(row).flat_map(|text| words(source, text)).filter_map(cell).collect()
}

fn add_indexes(reading: &Reading, row: Element, has_example: bool, all: &mut Vec<Proposal>) {
    let (source, own) = (reading.source(), cells(reading.source(), row));
    let expected = between_neighbours(source, row, &own);
    for (position, cell) in own.iter().enumerate() {
        let mut propose = |indexes: &[Value], likelihood| {
            let new = format!("{}[{}]", cell.array, indexes.iter().join("]["));
            if indexes != cell.indexes && reading.one_variable(&new).is_ok() {
                all.push(replacing(source, cell.span, new, likelihood));
            }
        };
        if let Some((_, indexes)) = expected.as_ref().filter(|expected| expected.0 == position) {
            propose(indexes, INDEX_OUT_OF_STEP);
        }
        let is_repeated =
            own[..position].iter().any(|other| (other.array, &other.indexes) == (cell.array, &cell.indexes));
        let likelihood = match (is_repeated && own.len() <= 4, has_example) {
            (true, _) => REPEATED_VARIABLE,
            (false, true) => ANY_INDEX,
            (false, false) => continue,
        };
        if let [first, second] = cell.indexes[..] {
            propose(&[second, first], likelihood + 0.5);
        }
        for (dimension, step) in (0..cell.indexes.len()).rev().cartesian_product([1, -1]) {
            let mut indexes = cell.indexes.clone();
            indexes[dimension] = indexes[dimension].saturating_add(step);
            propose(&indexes, likelihood);
        }
    }
}

/// The one cell that keeps a row from lying midway between the rows around it, with the indexes that it would have.
fn between_neighbours(source: &Source, row: Element, own: &[Cell]) -> Option<(usize, Vec<Value>)> {
    let (before, _, after) = row.parent()?.children().tuple_windows().find(|(_, middle, _)| *middle == row)?;
    let (before, after) = (cells(source, before), cells(source, after));
    if before.len() != own.len() || after.len() != own.len() || own.len() < 2 {
        return None;
    }
    let midway = |(low, high): (&Cell, &Cell)| {
        let sums = low.indexes.iter().zip(&high.indexes).map(|(low, high)| low.saturating_add(*high));
        sums.map(|sum| (sum % 2 == 0).then_some(sum / 2)).collect::<Option<Vec<_>>>()
    };
    let expected: Vec<_> = before.iter().zip(&after).map(midway).collect::<Option<_>>()?;
    let strays = expected.into_iter().enumerate().filter(|(position, indexes)| *indexes != own[*position].indexes);
    strays.exactly_one().ok()
}
