//! Small helpers for the sentences that users read.

use std::borrow::Cow;
use std::fmt::Display;

/// "1 variable", "12,000 variables".
pub fn counted(count: impl Display, noun: &str) -> String {
    let digits = count.to_string();
    format!("{} {noun}{}", grouped_digits(&digits), if digits == "1" { "" } else { "s" })
}

/// "12,000", for a count that stands without its noun.
pub fn grouped(count: usize) -> String {
    grouped_digits(&count.to_string())
}

/// A number given by its digits; a long one is rounded down, as in "1.64·10^38".
pub fn magnitude(digits: &str) -> String {
    if digits.len() <= 15 {
        grouped_digits(digits)
    } else {
        format!("{}.{}·10^{}", &digits[..1], &digits[1..3], digits.len() - 1)
    }
}

fn grouped_digits(digits: &str) -> String {
    let mut text = String::new();
    for (position, digit) in digits.char_indices() {
        if position > 0 && (digits.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// "a", "a and b", "a, b and 5 more".
pub fn listed(items: impl IntoIterator<Item = impl Display>, most: usize) -> String {
    let mut items = items.into_iter();
    let mut shown: Vec<_> = items.by_ref().take(most).map(|item| item.to_string()).collect();
    if let Some(next) = items.next() {
        shown.push(match items.count() {
            0 => next.to_string(),
            others => format!("{} more", others + 1),
        });
    }
    match shown.split_last() {
        Some((last, first)) if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => shown.concat(),
    }
}

/// On one line, and cut to `most` characters.
pub fn shortened(text: &str, most: usize) -> String {
    let mut characters = text.split_whitespace().flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let start: String = characters.by_ref().take(most).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

/// With the characters that a terminal would obey replaced.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_command = |c: char| {
        (c.is_control() && c != '\n' && c != '\t') || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if text.contains(is_command) { text.replace(is_command, "\u{fffd}").into() } else { text.into() }
}

/// The candidate that `word` is most likely a misspelling of.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let most = (word.len() / 3).clamp(1, 3);
    let lowered = word.get(..word.len().min(64))?.to_lowercase();
    let near = candidates.into_iter().filter(|other| *other != word && other.len().abs_diff(word.len()) <= most);
    near.filter(|other| other.len() <= 64)
        .map(|other| (strsim::osa_distance(&lowered, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= most)
        .min()
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_and_lists_read_as_prose() {
        assert_eq!([counted(1, "bag"), counted(1234567, "bag")], ["1 bag", "1,234,567 bags"]);
        assert_eq!([listed(1..2, 2), listed(1..4, 2), listed(1..9, 2)], ["1", "1, 2 and 3", "1, 2 and 6 more"]);
        assert_eq!(shortened(" a\n  bé cd", 4), "a bé…");
        assert_eq!(printable("a\u{1b}[2J"), "a\u{fffd}[2J");
    }

    #[test]
    fn only_a_near_word_is_suggested() {
        assert_eq!(closest("frist", ["second", "first"]), Some("first"));
        assert_eq!(closest("alldifferent", ["allDifferent"]), Some("allDifferent"));
        assert_eq!(closest("third", ["second", "first"]), None);
    }
}
