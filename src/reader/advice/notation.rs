//! Domains, lists, conditions and tuples, as other languages write them.

use itertools::Itertools;

use super::signs::operator_name;
use crate::model::Relation;
use crate::reader::Reading;
use crate::syntax::Element;

pub const INDEX_RULE: &str = "An array takes one `[]` for each dimension";

/// The rule that the text of `element` breaks, and the same in XCSP3.
pub fn meant(reading: &Reading, element: Element, text: &str) -> Option<(&'static str, String)> {
    let declaration = element.ancestors().find(|own| matches!(own.name(), "var" | "array"));
    let is_symbolic = declaration.is_some_and(|declaration| declaration.value_of("type") == Some("symbolic"));
    match element.name() {
        "var" | "array" | "domain" if is_symbolic => Some(("Symbols are set apart by spaces alone", symbols(text)?)),
        "var" | "array" | "domain" => {
            Some(("A domain is integers and ranges such as `1..5`, between spaces", domain(text)?))
        }
        "condition" => Some(("A condition is an operator and a value, in parentheses", condition(reading, text)?)),
        "operator" => Some(("An operator is written as a word", relation(text)?.to_owned())),
        "supports" | "conflicts" => Some(("Tuples are written `(1,2)(3,4)`", tuples(text)?)),
        "transitions" | "start" | "final" | "matrix" => None,
        _ => list(reading, text),
    }
}

fn is_integer(text: &str) -> bool {
    text.parse::<i64>().is_ok()
}

/// Without the brackets around all of it.
fn unwrapped(text: &str) -> &str {
    let inside = |(opening, closing)| text.strip_prefix(opening)?.strip_suffix(closing);
    [('[', ']'), ('{', '}')].into_iter().find_map(inside).unwrap_or(text)
}

fn symbols(text: &str) -> Option<String> {
    let words = unwrapped(text).split([',', ' ', '\n', '\r', '\t', '"', '\'']).filter(|word| !word.is_empty());
    words
        .clone()
        .all(|word| word.starts_with(char::is_alphabetic) && word.chars().all(|c| c.is_alphanumeric() || c == '_'))
        .then(|| words.format(" ").to_string())
}

pub fn domain(text: &str) -> Option<String> {
    let mut spaced = unwrapped(text).split_whitespace().join(" ");
    // `[0,20]` is an interval.
    if text.starts_with('[') && spaced.matches(',').count() == 1 {
        spaced = spaced.replace(',', "..");
    }
    for sign in ["...", "…", " to ", " - ", "–", ":"] {
        spaced = spaced.replace(sign, "..");
    }
    let spaced = spaced.replace(" ..", "..").replace(".. ", "..").replace([',', ';'], " ");
    let item = |item: &str| {
        if is_integer(item) {
            return Some(item.to_owned());
        }
        let dash = item.match_indices('-').map(|(at, _)| at).find(|&at| at > 0);
        let (low, high) = item.split_once("..").or(dash.map(|at| (&item[..at], &item[at + 1..])))?;
        (low.parse::<i64>().ok()? <= high.parse().ok()?).then(|| format!("{low}..{high}"))
    };
    Some(spaced.split_whitespace().map(item).collect::<Option<Vec<_>>>()?.join(" ")).filter(|all| !all.is_empty())
}

fn relation(written: &str) -> Option<&'static str> {
    operator_name(written).filter(|name| Relation::ALL.iter().any(|relation| relation.name() == *name))
}

fn condition(reading: &Reading, text: &str) -> Option<String> {
    let is_padding = |character: char| character.is_whitespace() || "(),".contains(character);
    let text = text.trim_matches(is_padding);
    let is_word = text.starts_with(char::is_alphabetic);
    let operand = text.trim_start_matches(|c: char| if is_word { c.is_alphabetic() } else { "<>=!≤≥≠".contains(c) });
    let (name, operand) = (relation(&text[..text.len() - operand.len()])?, operand.trim_matches(is_padding));
    let is_value = is_integer(operand) || operand.starts_with('%') || reading.one_variable(operand).is_ok();
    is_value.then(|| format!("({name},{operand})"))
}

fn tuples(text: &str) -> Option<String> {
    let cells =
        |row| str::split(row, [',', ' ', '\t', '\r', '(', '[', '{']).filter(|cell| !cell.is_empty()).collect_vec();
    let rows = text.split([')', ']', '}', '|', ';', '\n']).map(cells).filter(|row| !row.is_empty()).collect_vec();
    let is_plain = |cell: &&str| *cell == "*" || is_integer(cell) || cell.chars().all(char::is_alphabetic);
    let is_table =
        rows.first()?.len() > 1 && rows.iter().map(Vec::len).all_equal() && rows.iter().flatten().all(is_plain);
    let meant = rows.iter().map(|row| format!("({})", row.join(","))).join("");
    (is_table && meant != text.split_whitespace().join("")).then_some(meant)
}

fn list(reading: &Reading, text: &str) -> Option<(&'static str, String)> {
    let (mut depth, mut rule) = (0, "The items of a list are set apart by spaces alone");
    let is_gap = |character: char| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        depth == 0 && (character == ',' || character.is_whitespace())
    };
    let mut items = Vec::new();
    for item in unwrapped(text).split(is_gap).filter(|item| !item.is_empty()) {
        let meant = if is_integer(item) || item.starts_with('%') { item.to_owned() } else { reference(reading, item)? };
        if meant != item {
            rule = if item.contains('-') { "A range of indexes is written with `..`" } else { INDEX_RULE };
        }
        items.push(meant);
    }
    Some((rule, items.join(" ")))
}

/// `x[1][2]` for `x[1,2]` or `x(1,2)`, `x[1]` for `x1`, `x[0..3]` for `x[0-3]`, and `x[][]` for `x` or `x[*]`.
pub fn reference(reading: &Reading, written: &str) -> Option<String> {
    let (mut name, indexes) = written.split_at(written.find(['[', '(']).unwrap_or(written.len()));
    let mut indexes = indexes.replace('(', "[").replace(')', "]").replace(' ', "").replace(',', "][");
    if reading.declarations.get(name).is_none() && indexes.is_empty() {
        let stem = name.trim_end_matches(|digit: char| digit.is_ascii_digit());
        indexes = format!("[{}]", Some(&name[stem.len()..]).filter(|digits| !digits.is_empty())?);
        name = stem.strip_suffix('_').unwrap_or(stem);
    }
    indexes = indexes.replace("[*]", "[]").replace("[:]", "[]").replace('-', "..");
    let dimensions = reading.declarations.get(name)?.dimensions.len();
    if matches!(&indexes[..], "" | "[]") {
        indexes = "[]".repeat(dimensions);
    }
    let meant = format!("{name}{indexes}");
    reading.declarations.resolve(&meant).map(|_| meant)
}
