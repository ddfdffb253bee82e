//! The argument that ends a proof, in words.

use itertools::Itertools;

use super::Wording;
use super::wording::capitalised;
use crate::explain::{Argument, Fact, Imbalance, Link, Shortage, kinds};
use crate::model::{Constraint, Domain, Expression, Operator, Part, Relation, Value, VariableId};
use crate::reformulate::counting::Remainder;
use crate::report::labels::Length;
use crate::text::{counted, listed};

impl Wording<'_> {
    /// What is wrong, with no word of where but in a shortage. `None` where there is nothing to say but that a part fails.
    pub fn gist(self, argument: &Argument, parts: &[&Part]) -> Option<String> {
        Some(match argument {
            Argument::NoSupport(_) => return None,
            Argument::Pigeonhole { terms, values } => self.pigeonhole(terms, values, parts),
            Argument::TooTall { task, height, capacity, .. } => {
                format!(
                    "the task at {} needs {height}, but the capacity is {capacity}",
                    self.terms(std::slice::from_ref(task))
                )
            }
            Argument::Overload { tasks, window: (from, to), demand, capacity, .. } => {
                let (names, length) = (self.terms(tasks), to.abs_diff(*from));
                let supply = i128::from(*capacity) * i128::from(length);
                match (&parts[0].constraint, length) {
                    (Constraint::NoOverlap { .. }, 1) => format!("the tasks at {names} must both run at time {from}"),
                    (Constraint::NoOverlap { .. }, _) => {
                        format!(
                            "between {from} and {to} the tasks at {names} take {demand} in all, but there is only {supply}"
                        )
                    }
                    (_, 1) => {
                        format!("at time {from} the tasks at {names} need {demand}, but the capacity is {capacity}")
                    }
                    _ => format!(
                        "between {from} and {to} the tasks at {names} need {demand} units of work, \
                         but a capacity of {capacity} gives only {supply}"
                    ),
                }
            }
            Argument::Area { boxes, area, sides: [width, height], .. } => {
                format!("these {boxes} boxes cover {area}, but must fit in {width} × {height} = {}", width * height)
            }
            Argument::Sum(imbalance @ Imbalance { shortage: Some(shortage), .. }) => {
                self.shortage(shortage, imbalance, parts)
            }
            Argument::Remainder { remainder, is_weighted, .. } => indivisible(remainder, parts.len(), *is_weighted),
            Argument::Sum(imbalance) => self.imbalance(imbalance, parts)?,
            Argument::Chain { links, start, end } => self.chain(links, *start, *end),
        })
    }

    /// A whole sentence, but for its first letter.
    pub fn contradiction(self, argument: &Argument, parts: &[&Part], given: &[Fact]) -> String {
        let reference = self.references(parts);
        let Some(gist) = self.gist(argument, parts) else {
            let is_unnamed = |variable: &&VariableId| given.iter().all(|fact| fact.0 != **variable);
            let declared = |&variable| (variable, self.reading.model.variable(variable).domain.clone());
            let others = argument.variables().iter().filter(is_unnamed).map(declared).collect_vec();
            let domains = if others.is_empty() { String::new() } else { format!(" for {}", self.facts(&others)) };
            return match given {
                [] => format!("{reference} cannot hold{domains}"),
                _ if self.room.items < 5 => format!("given {}, {reference} cannot hold", self.facts(given)),
                _ => format!("given {}, {reference} cannot hold{domains}", self.facts(given)),
            };
        };
        match argument {
            Argument::Pigeonhole { terms, .. } if terms.len() == 2 && self.matrix_line(parts[0]).is_some() => {
                gist + &self.source(parts)
            }
            Argument::Pigeonhole { terms, .. } if terms.len() == 2 => format!("{gist}, against {reference}"),
            Argument::Chain { .. } => gist + &self.source(parts),
            _ => {
                let is_named = parts.len() > 1 || self.title(parts[0]) != self.kind(parts[0]);
                let claim = match argument {
                    Argument::Sum(Imbalance { shortage: Some(_), .. }) => gist,
                    _ if is_named => format!("{gist}, by {reference}"),
                    _ => gist + &self.source(parts),
                };
                if given.is_empty() || self.room.items < 4 {
                    claim
                } else {
                    format!("given {}, {claim}", self.facts(given))
                }
            }
        }
    }

    /// "“cover” needs 80 (line 13), and “contracts” allows 76 (line 16)".
    fn shortage(self, shortage: &Shortage, imbalance: &Imbalance, parts: &[&Part]) -> String {
        let Shortage { needed, allowed, values, .. } = shortage;
        let [demands, limits] = shortage.parts.each_ref().map(|own| own.iter().map(|&at| parts[at]).collect_vec());
        let values = values.as_ref().zip(imbalance.variables.first());
        let unit = values.and_then(|(values, &like)| Some((values.size(), self.values(like, values)?)));
        let amount = |count: i128| match &unit {
            Some((1, value)) => format!("{} with the value {value}", counted(count, "cell")),
            Some((_, values)) => format!("{} with a value in {values}", counted(count, "cell")),
            None => count.to_string(),
        };
        let gap = imbalance.least - imbalance.most;
        let demand = self.claim(&demands, "need", &amount(*needed));
        let limit = self.claim(&limits, "allow", &allowed.to_string());
        match (&demands[..], &limits[..], needed - allowed - gap) {
            ([], ..) => format!("there must be {}, and {limit}", amount(allowed + gap)),
            (_, [], _) => format!("{demand}, and there can be only {}", needed - gap),
            (.., rest @ 1..) => format!("{demand}, {limit}, and the other cells give at most {rest}"),
            _ => format!("{demand}, and {limit}"),
        }
    }

    /// The parts go by their author's notes, if they all have one.
    fn claim(self, parts: &[&Part], verb: &str, amount: &str) -> String {
        let note =
            |part: &&Part| if self.is_written(part) { Length::Short.note(self.reading, part.owner) } else { None };
        let notes: Option<Vec<_>> = parts.iter().map(note).dedup().unique().collect();
        let (subject, is_single) = match (notes, parts) {
            (Some(notes), _) if notes.len() <= 2 && self.room.items > 2 => {
                (listed(notes.iter().map(|note| format!("“{note}”")), 2), notes.len() == 1)
            }
            (_, [only]) => (self.title(only), true),
            _ => (self.counted_kind(parts), false),
        };
        format!("{subject} {verb}{} {amount}{}", if is_single { "s" } else { "" }, self.lines(parts))
    }

    fn imbalance(self, imbalance: &Imbalance, parts: &[&Part]) -> Option<String> {
        let Imbalance { least, most, weights, is_reversed, keeps_sides, uses_distinctness, counted, variables, .. } =
            imbalance;
        let is_plain = weights.iter().all(|&weight| weight == 1);
        let is_load = parts.iter().all(|part| matches!(part.constraint, Constraint::BinPacking { .. }));
        let symbol = |value: Value| {
            let text = variables.first().map_or(value.to_string(), |&like| self.reading.model.value_name(like, value));
            format!("the value {text}")
        };
        let claim = match (counted.as_deref().filter(|_| is_plain && *keeps_sides), is_load, is_reversed) {
            (Some([bin]), true, false) => format!("bin {bin} holds at least {least}, but has room for {most}"),
            (Some([bin]), true, true) => format!("bin {bin} holds at most {most}, but must hold {least}"),
            (Some(bins), true, false) => {
                format!("{} bins must hold {least} in all, but have room for {most}", bins.len())
            }
            (Some(&[value]), false, true) if *most == 0 => {
                format!("{} must occur {}, but cannot occur", symbol(value), times(*least))
            }
            (Some(&[value]), false, true) => {
                format!("{} must occur {}, but can occur at most {}", symbol(value), times(*least), times(*most))
            }
            (Some(&[value]), false, false) => {
                format!("{} occurs at least {}, but the limit is {most}", symbol(value), times(*least))
            }
            (Some(all), false, true) => {
                format!("{} counts ask for {least} in all, but can reach at most {most}", all.len())
            }
            (Some(all), false, false) => {
                format!("{} counts come to at least {least}, but their limits add up to {most}", all.len())
            }
            _ if weights.len() == 1 && !*keeps_sides && !*uses_distinctness => return None,
            _ if weights.len() == 1 && is_plain && *keeps_sides => {
                let sum = self.left_side(parts)?;
                if *is_reversed {
                    format!("{sum} is at most {most}, but must be at least {least}")
                } else {
                    format!("{sum} is at least {least}, but the limit is {most}")
                }
            }
            _ => {
                let weighing = match weights.len() {
                    _ if is_plain => String::new(),
                    count if count <= self.room.items => format!(" with the weights {}", listed(weights, count)),
                    _ => " with suitable weights".to_owned(),
                };
                let comparisons = crate::text::counted(weights.len(), "comparison");
                format!(
                    "adding up {comparisons}{weighing} gives a total of at least {least} that must be at most {most}"
                )
            }
        };
        Some(if *uses_distinctness { format!("with all different values, {claim}") } else { claim })
    }

    /// Of the one comparison among `parts`.
    fn left_side(self, parts: &[&Part]) -> Option<String> {
        parts.iter().find_map(|part| match &part.constraint {
            _ if !self.is_written(part) => Some("the objective".to_owned()),
            Constraint::Sum(_) => Some("the sum".to_owned()),
            Constraint::Intension(predicate) => {
                let Expression::Call(Operator::Compare(relation), operands) = predicate.expanded() else { return None };
                let [left, right] = &*operands else { return None };
                // The figure for the other side would be one off from anything that is written.
                if matches!(relation, Relation::Less | Relation::Greater) && !matches!(right, Expression::Constant(_)) {
                    return None;
                }
                let text = Length::Whole.infix(&self.reading.model).term(left);
                let is_constant = matches!(left, Expression::Constant(_));
                (!is_constant).then(|| {
                    if text.chars().count() <= self.room.statement { text } else { "the left side".to_owned() }
                })
            }
            _ => None,
        })
    }

    fn pigeonhole(self, terms: &[Expression], values: &Domain, parts: &[&Part]) -> String {
        let mut like = None;
        terms[0].for_each_variable(&mut |variable| like = Some(variable));
        let text = like.map_or_else(|| Some(values.to_string()), |variable| self.values(variable, values));
        let line = self.matrix_line(parts[0]);
        match (terms, text, line) {
            ([_, _], Some(value), Some(line)) if values.size() == 1 => {
                let plural = if value.ends_with(|c: char| c.is_ascii_digit()) {
                    format!("{value}s")
                } else {
                    format!("of {value}")
                };
                format!("{line} has two {plural}: {}", self.terms(terms))
            }
            ([_, _], Some(value), None) if values.size() == 1 => format!("{} are both {value}", self.terms(terms)),
            (_, text, _) => format!(
                "these {} variables must differ, but share {}{}: {}",
                terms.len(),
                counted(values.size(), "value"),
                text.map_or(String::new(), |text| format!(" ({})", text.trim_matches(['{', '}']))),
                self.terms(terms)
            ),
        }
    }

    fn chain(self, links: &[Link], start: Value, end: Value) -> String {
        let (first, last) = (links[0].from, links[links.len() - 1].to);
        let length: i128 = links.iter().map(|link| i128::from(link.gap)).sum();
        let stops =
            [first].into_iter().chain(links.iter().map(|link| link.to)).map(|variable| self.name(variable).to_owned());
        let (path, gaps) = if links.len() <= self.room.items {
            (
                format!("the chain {}", stops.collect_vec().join(" → ")),
                format!("{} = {length}", links.iter().map(|link| link.gap).join(" + ").replace("+ -", "− ")),
            )
        } else {
            (
                format!("a chain of {} links from {} to {}", links.len(), self.name(first), self.name(last)),
                length.to_string(),
            )
        };
        if first == last {
            return format!("{path} adds {gaps}, so {} would exceed itself", self.name(first));
        }
        format!(
            "{path} starts at {start} or later and adds {gaps}, so {} ≥ {}, but it is at most {end}",
            self.name(last),
            i128::from(start) + length
        )
    }

    /// Parts of any kinds, with those that are alike together.
    pub fn references(self, parts: &[&Part]) -> String {
        let kinds = kinds(self.reading, parts.iter().copied());
        let groups = kinds
            .iter()
            .unique()
            .map(|kind| parts.iter().zip(&kinds).filter(|(_, own)| *own == kind).map(|(&part, _)| part).collect_vec());
        let groups = groups.collect_vec();
        if groups.len() > self.room.items.min(4) {
            return format!("{} constraints{}", parts.len(), self.source(parts));
        }
        listed(groups.iter().map(|alike| self.reference(alike)), groups.len())
    }

    /// Names of variables keep their case.
    pub fn sentence(self, text: String) -> String {
        let first_word = text.split([' ', '[', '(', ',']).next().unwrap_or("");
        let is_prose = [
            "given", "from", "there", "the", "these", "a", "at", "between", "with", "adding", "bin", "row", "column",
            "table", "count", "counts",
        ]
        .contains(&first_word);
        let is_name = self.reading.declarations.get(first_word).is_some() && !text.starts_with("a chain");
        if is_prose && !is_name { capitalised(&text) } else { text }
    }
}

fn indivisible(&Remainder { modulus, left, total }: &Remainder, count: usize, is_weighted: bool) -> String {
    let possible = match (modulus, left) {
        (2, 0) => "an even number".to_owned(),
        (2, _) => "an odd number".to_owned(),
        (_, 0) => format!("a multiple of {modulus}"),
        _ => format!("{left} more than a multiple of {modulus}"),
    };
    let weighing = if is_weighted { " with suitable weights" } else { "" };
    match count {
        1 if !is_weighted => format!("the terms must add up to {total}, but can only make {possible}"),
        _ => format!(
            "adding up {}{weighing} gives a total of {total}, but their terms can only make {possible}",
            counted(count, "equation")
        ),
    }
}

fn times(count: i128) -> String {
    match count {
        1 => "once".to_owned(),
        2 => "twice".to_owned(),
        _ => format!("{count} times"),
    }
}
