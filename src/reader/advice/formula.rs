//! A formula as most languages write it, such as `x + 1 <= y`, in functional notation.

use itertools::Itertools;

use super::notation;
use super::signs::{COMPARISON, IMPLICATION, LEVELS, POWER, operator_name};
use crate::model::Operator;
use crate::reader::Reading;

const MOST_DEPTH: usize = 40;
/// An array or a range with more is not spelt out.
const MOST_SPELT_OUT: usize = 30;

struct Parser<'a> {
    reading: &'a Reading,
    rest: &'a str,
    depth: usize,
    /// How XCSP3 differs from what was written, if it does. The first rule that was broken counts.
    rule: Option<&'static str>,
}

/// The rule that `text` breaks, and the same formula in XCSP3. `None` unless every name in it is declared.
pub fn meant(reading: &Reading, text: &str) -> Option<(&'static str, String)> {
    let (rule, formula) = read(reading, text)?;
    Some((rule?, formula))
}

pub fn read(reading: &Reading, text: &str) -> Option<(Option<&'static str>, String)> {
    let mut parser = Parser { reading, rest: text, depth: 0, rule: None };
    let formula = parser.level(0)?;
    if !parser.rest.trim().is_empty() {
        parser.rule.get_or_insert("Nothing may follow the expression");
    }
    let is_all = parser.rest.chars().all(|character| character.is_whitespace() || ");".contains(character));
    is_all.then_some((parser.rule, formula))
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

impl<'a> Parser<'a> {
    fn eat(&mut self, sign: &str) -> bool {
        let rest = self.rest.trim_start().strip_prefix(sign);
        let rest = rest.filter(|rest| !(sign.ends_with(is_in_word) && rest.starts_with(is_in_word)));
        self.rest = rest.unwrap_or(self.rest);
        rest.is_some()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(self.rest.len() - self.rest.trim_start_matches(belongs).len());
        taken
    }

    fn note_infix(&mut self) {
        self.rule = Some("XCSP3 writes each operator as a call");
    }

    /// The operator of the next sign, if it is of that level.
    fn sign(&mut self, level: usize) -> Option<&'static str> {
        let rest = self.rest.trim_start();
        let all = LEVELS.iter().enumerate().flat_map(|(own, signs)| signs.iter().map(move |sign| (own, sign)));
        let (own, &(sign, name)) =
            all.filter(|(_, sign)| rest.starts_with(sign.0)).max_by_key(|(_, sign)| sign.0.len())?;
        (own == level && self.eat(sign)).then(|| {
            self.note_infix();
            name
        })
    }

    fn level(&mut self, level: usize) -> Option<String> {
        if level == LEVELS.len() {
            return self.nested(Self::operand);
        }
        let is_call = self.rest.trim_start().starts_with("not(");
        if level == COMPARISON && !is_call && self.eat("not") {
            self.note_infix();
            return Some(format!("not({})", self.nested(|parser| parser.level(COMPARISON))?));
        }
        let (mut left, mut last_name, mut comparisons) = (self.level(level + 1)?, "", Vec::new());
        while let Some(name) = self.sign(level) {
            let groups_right = matches!(level, IMPLICATION | POWER);
            let right = self.nested(|parser| parser.level(if groups_right { level } else { level + 1 }))?;
            if level == COMPARISON {
                comparisons.push(format!("{name}({left},{right})"));
                left = right;
            } else if name == last_name && matches!(name, "add" | "mul" | "and" | "or") {
                left.insert_str(left.len() - 1, &format!(",{right}"));
            } else {
                left = format!("{name}({left},{right})");
            }
            last_name = name;
        }
        Some(match comparisons.len() {
            0 => left,
            1 => comparisons.concat(),
            _ => format!("and({})", comparisons.join(",")),
        })
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Option<String>) -> Option<String> {
        self.depth += 1;
        let result = if self.depth > MOST_DEPTH { None } else { read(self) };
        self.depth -= 1;
        result
    }

    fn operand(&mut self) -> Option<String> {
        for (opening, closing, name) in [("(", ")", ""), ("|", "|", "abs")] {
            if self.eat(opening) {
                self.note_infix();
                let inside = self.level(0)?;
                if !self.eat(closing) {
                    return None;
                }
                return Some(if name.is_empty() { inside } else { format!("{name}({inside})") });
            }
        }
        if self.eat("-") {
            let inside = self.level(POWER)?;
            if inside.parse::<u64>().is_ok() {
                return Some(format!("-{inside}"));
            }
            self.note_infix();
            return Some(format!("neg({inside})"));
        }
        if self.eat("!") || self.eat("¬") {
            self.note_infix();
            return Some(format!("not({})", self.nested(Self::operand)?));
        }
        if let Some(quote) = ["\"", "'"].into_iter().find(|quote| self.eat(quote)) {
            self.rule.get_or_insert("A symbol takes no quotes");
            let symbol = self.take_while(is_in_word);
            return (self.reading.declarations.symbol(symbol).is_some() && self.eat(quote)).then(|| symbol.to_owned());
        }
        if self.eat("%") {
            return Some(self.take_while(|digit| digit.is_ascii_digit()))
                .filter(|n| !n.is_empty())
                .map(|n| format!("%{n}"));
        }
        self.rest = self.rest.trim_start();
        let word = self.take_while(is_in_word);
        if word.parse::<u64>().is_ok() || self.reading.declarations.symbol(word).is_some() {
            Some(word.to_owned())
        } else if self.reading.declarations.get(word).is_none() && self.eat("(") {
            self.call(word)
        } else {
            self.cells(word)?.into_iter().exactly_one().ok()
        }
    }

    /// The variables that `word` and the indexes after it stand for.
    fn cells(&mut self, word: &str) -> Option<Vec<String>> {
        let mut written = word.to_owned();
        while let Some(closing) = [('[', ']'), ('(', ')')].into_iter().find(|pair| self.rest.starts_with(pair.0)) {
            let indexes;
            (indexes, self.rest) = self.rest.split_at(self.rest.find(closing.1)? + 1);
            written += indexes;
        }
        // In a formula `x[2-1]` is no range.
        if written.contains('-') {
            return None;
        }
        let reference = notation::reference(self.reading, &written)?;
        if reference != written {
            self.rule.get_or_insert(notation::INDEX_RULE);
        }
        let variables = self.reading.declarations.resolve(&reference).filter(|all| all.len() <= MOST_SPELT_OUT)?;
        Some(variables.into_iter().map(|variable| self.reading.model.variable(variable).name.clone()).collect())
    }

    fn call(&mut self, word: &str) -> Option<String> {
        let name = if word == "set" { word } else { operator_name(word)? };
        if name != word {
            self.rule.get_or_insert("XCSP3 has another name for this operator");
        }
        let mut operands = Vec::new();
        loop {
            if matches!(name, "in" | "notin") && operands.len() == 1 && !self.rest.trim_start().starts_with("set") {
                operands.push(self.range()?);
            } else {
                operands.extend(self.operands()?);
            }
            if self.eat(")") {
                break;
            } else if self.rest.trim().is_empty() {
                self.rule.get_or_insert("A `)` is missing");
                break;
            } else if !self.eat(",") {
                self.rule.get_or_insert("A `,` is missing");
            }
        }
        let is_valid = Operator::from_name(name).is_none_or(|operator| operator.arity().contains(&operands.len()));
        is_valid.then(|| format!("{name}({})", operands.join(",")))
    }

    /// One formula, or the cells of an array.
    fn operands(&mut self) -> Option<Vec<String>> {
        let (rest, rule) = (self.rest, self.rule);
        self.rest = rest.trim_start();
        let word = self.take_while(is_in_word);
        if let Some(cells) =
            self.cells(word).filter(|cells| cells.len() > 1 && self.rest.trim_start().starts_with([',', ')']))
        {
            return Some(cells);
        }
        self.rest = rest;
        self.rule = rule;
        Some(vec![self.level(0)?])
    }

    fn range(&mut self) -> Option<String> {
        let (low, high) = self.take_while(|character| character != ')').split_once("..")?;
        let values = low.trim().parse::<i64>().ok()?..=high.trim().parse().ok()?;
        self.rule.get_or_insert("`in` takes a set");
        (1..=MOST_SPELT_OUT)
            .contains(&values.clone().take(MOST_SPELT_OUT + 1).count())
            .then(|| format!("set({})", values.format(",")))
    }
}
