//! What other languages write for an operator.

use crate::model::Operator;

/// Each sign with its operator, from the loosest level to the tightest. A sign comes before those that it starts with.
pub const LEVELS: [&[(&str, &str)]; 8] = [
    &[("<->", "iff"), ("<=>", "iff"), ("⇔", "iff")],
    &[("->", "imp"), ("⇒", "imp")],
    &[("||", "or"), ("\\/", "or"), ("∨", "or"), ("or", "or")],
    &[("&&", "and"), ("/\\", "and"), ("∧", "and"), ("and", "and")],
    &[
        ("<=", "le"),
        (">=", "ge"),
        ("==", "eq"),
        ("!=", "ne"),
        ("<>", "ne"),
        ("≤", "le"),
        ("≥", "ge"),
        ("≠", "ne"),
        ("<", "lt"),
        (">", "gt"),
        ("=", "eq"),
    ],
    &[("+", "add"), ("-", "sub")],
    &[("*", "mul"), ("×", "mul"), ("//", "div"), ("/", "div"), ("%", "mod"), ("mod", "mod")],
    &[("**", "pow"), ("^", "pow")],
];
pub const IMPLICATION: usize = 1;
pub const COMPARISON: usize = 4;
pub const POWER: usize = 7;

/// What other languages call an operator.
const SYNONYMS: [(&str, &str); 12] = [
    ("eq", "equal equals"),
    ("ne", "neq diff different notEqual notEquals"),
    ("le", "leq lte"),
    ("ge", "geq gte"),
    ("lt", "less lessThan"),
    ("gt", "greater greaterThan"),
    ("add", "sum plus"),
    ("sub", "minus subtract"),
    ("mul", "times product prod multiply"),
    ("imp", "implies imply"),
    ("min", "minimum"),
    ("max", "maximum"),
];

/// XCSP3's name for a sign or a word.
pub fn operator_name(written: &str) -> Option<&'static str> {
    let by_sign = || LEVELS.iter().copied().flatten().find(|entry| entry.0 == written).map(|entry| entry.1);
    let is_listed = |others: &str| others.split(' ').any(|other| other.eq_ignore_ascii_case(written));
    let by_synonym = || SYNONYMS.iter().find(|entry| is_listed(entry.1)).map(|entry| entry.0);
    Operator::from_name(written).map(Operator::name).or_else(by_sign).or_else(by_synonym)
}
