//! Which word of the format a wrong one was meant to be. A suggestion is applied with one click, so it is made only
//! for a slip of the fingers, and never for what may be another constraint or operator.

use itertools::Itertools;

/// Names with a meaning of their own, that are spelt almost like one that is read.
const OTHER_MEANINGS: [&str; 9] =
    ["circuits", "cumulatives", "elements", "elementn", "xnor", "hreifiedBy", "reifiedTo", "reifiedFrom", "divmod"];
/// Up to this length another letter makes another word: `sum` is not `sub`.
const SHORT_WORD: usize = 4;
/// From this length on, two slips still leave the word clear.
const LONG_WORD: usize = 9;
const LONGEST_WORD: usize = 64;

pub fn intended<'a>(word: &str, keywords: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if word.len() > LONGEST_WORD || OTHER_MEANINGS.iter().any(|other| other.eq_ignore_ascii_case(word)) {
        return None;
    }
    let near = keywords.into_iter().filter_map(|keyword| {
        let is_completion = keyword.starts_with(word);
        Some(((slips(word, keyword)?, !is_completion), keyword))
    });
    let nearest = near.unique().min_set_by_key(|&(rank, _)| rank);
    nearest.into_iter().exactly_one().ok().map(|(_, keyword)| keyword)
}

/// How many slips turn `keyword` into `word`; `None` if the difference may be meant.
fn slips(word: &str, keyword: &str) -> Option<usize> {
    let (written, known) = (word.to_lowercase(), keyword.to_lowercase());
    let distance = strsim::osa_distance(&written, &known);
    if word == keyword || distance > if word.len() >= LONG_WORD { 2 } else { 1 } {
        return None;
    }
    let has_same_letters = written.chars().sorted().eq(known.chars().sorted());
    let has_prefix = written.chars().next() != known.chars().next() && !has_same_letters && !known.ends_with(&written);
    let suffix = if written.starts_with(&known) { word.get(keyword.len()..).unwrap_or("") } else { "" };
    let has_suffix = suffix.starts_with(|first: char| !first.is_lowercase());
    let is_other_word = word.len() <= SHORT_WORD && word.len() == keyword.len() && !has_same_letters;
    (!has_prefix && !has_suffix && !is_other_word).then_some(distance)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Operator;
    use crate::reader::xcsp3::schema;

    #[test]
    fn a_slip_is_mended_and_another_meaning_is_left_alone() {
        let element = |word| intended(word, schema::children_of("constraints")).unwrap_or("-");
        assert_eq!(
            ["alldifferent", "cumlative", "extention", "ntension", "usm"].map(element),
            ["allDifferent", "cumulative", "extension", "intension", "sum"]
        );
        assert_eq!(["nCircuits", "nor", "nand", "notAllEqual", "noOverlap2D", "cumulatives"].map(element), ["-"; 6]);
        let operator = |word| intended(word, Operator::all().map(Operator::name)).unwrap_or("-");
        assert_eq!(["ad", "neq", "geq", "mult", "notIn"].map(operator), ["add", "ne", "ge", "mul", "notin"]);
        assert_eq!(["sum", "lte", "xnor", "nin", "log2"].map(operator), ["-"; 5]);
    }
}
