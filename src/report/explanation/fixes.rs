//! Fixes and repairs as edits, with their titles.

use itertools::Itertools;

use super::members::Member;
use super::{Room, Wording};
use crate::explain::{Explanation, NumberFix, Side, Subject, comment_out, take_out};
use crate::model::{Condition, Constraint, Expression, Part, Piece, Relation};
use crate::reader::{LiteralEdit, Reading, Whereabouts};
use crate::report::labels::{Length, Place};
use crate::text::{Edit, Fix, Span, listed};

/// A fix, found again in the present text.
pub struct PlacedFix<'a> {
    pub found: &'a NumberFix,
    pub span: Span,
    /// "Raise the capacity from 12 to 15".
    pub label: String,
    /// In a pycsp3 model, the edit that makes this change.
    pub literal: Option<LiteralEdit>,
}

impl PlacedFix<'_> {
    pub fn edit(&self) -> Edit {
        Edit::replace(self.span, self.found.new.to_string())
    }

    pub fn whereabouts(&self, reading: &Reading) -> Whereabouts {
        let of_number = reading.whereabouts(self.span, &self.found.subject.variables());
        match reading.origins.as_ref().zip(self.literal) {
            Some((origins, literal)) => {
                Whereabouts { generated_line: of_number.generated_line, ..origins.whereabouts_of_span(literal.span) }
            }
            None => of_number,
        }
    }

    /// Its edits are to the user's own text, so in a model there may be none.
    pub fn quick_fix(&self, reading: &Reading) -> Fix {
        let edits = match reading.origins {
            Some(_) => self.literal.map(LiteralEdit::edit).into_iter().collect(),
            None => self.recount(reading).into_iter().chain([self.edit()]).collect(),
        };
        Fix { title: format!("{} ({})", self.label, self.whereabouts(reading)), edits }
    }

    /// In XCSP 2.x a domain states its size, which would be left with a warning.
    fn recount(&self, reading: &Reading) -> Option<Edit> {
        let (size, holder) = (self.found.domain_size?, reading.tree.element_at(self.span.start())?);
        let stated = [holder].into_iter().chain(holder.parent()).find_map(|element| element.attribute("nbValues"))?;
        (stated.value().parse() != Ok(size)).then(|| Edit::replace(stated.value_span, size.to_string()))
    }
}

impl Explanation {
    /// The likeliest first. No two on one line have the same label, since a menu tells them apart by it.
    pub fn placed_fixes<'a>(&'a self, reading: &Reading) -> Vec<PlacedFix<'a>> {
        let wording = self.wording(reading, Room::BRIEF);
        let place = |found: &'a NumberFix| {
            let span = reading.anchored(found.anchor)?;
            let literal = reading.origins.as_ref().and_then(|origins| origins.literal_edit(span, found.new));
            let label = wording.fix(found) + &repeat_remark(reading, found, span) + &literal_remark(found, literal);
            Some(PlacedFix { found, label, span, literal })
        };
        let mut fixes = self.fixes.iter().filter_map(place).collect_vec();
        let heading = |fix: &PlacedFix| (fix.whereabouts(reading).to_string(), fix.label.clone());
        let counts = fixes.iter().map(heading).counts();
        for fix in &mut fixes {
            if counts[&heading(fix)] > 1 {
                fix.label += &format!(", at column {}", fix.whereabouts(reading).column);
            }
        }
        fixes
    }

    /// The least destructive one: parts where they will do, and else whole constraints.
    pub fn removal(&self, reading: &Reading) -> Option<Fix> {
        self.removal_of_parts(reading).or_else(|| {
            let constraints = &self.repair.as_ref()?.constraints;
            let places = constraints.iter().map(|&id| Place::of(reading, id));
            let places = places.dedup_by(|a, b| (a.line, a.column) == (b.line, b.column));
            Some(Fix {
                title: format!("Repair: comment out {}", listed(places, 2)),
                edits: comment_out(reading, constraints),
            })
        })
    }

    fn removal_of_parts(&self, reading: &Reading) -> Option<Fix> {
        let members = self.removable_members(reading, Length::Short);
        let places = members.iter().map(|member| format!("{} ({})", member.label, member.whereabouts(reading)));
        let edits = take_out(reading, &self.removable).filter(|edits| !edits.is_empty())?;
        Some(Fix { title: format!("Repair: drop {}", listed(places, 2)), edits })
    }

    pub fn removable_members(&self, reading: &Reading, length: Length) -> Vec<Member> {
        let wording = self.wording(reading, Room::of(length));
        let member = |part: &Part| {
            let member = Member::of_part(wording, part, length);
            let label = match &part.constraint {
                Constraint::Instantiation { .. } => format!("the clue {}", member.label),
                Constraint::Cardinality { .. } => format!("the {}", member.label),
                own if part.members.is_some() => {
                    format!("{} from the {}", wording.terms(&own.member_terms(0)[..1]), own.name())
                }
                _ => return member,
            };
            Member { label, ..member }
        };
        self.removable.iter().map(member).collect()
    }
}

/// The 0 of `0x3` is three clues, which change together.
fn repeat_remark(reading: &Reading, fix: &NumberFix, number: Span) -> String {
    let Subject::Part { part, .. } = &fix.subject else { return String::new() };
    let after = reading.source().text()[number.end()..].strip_prefix('x').unwrap_or_default();
    match after.split(|c: char| !c.is_ascii_digit()).next().and_then(|digits| digits.parse::<usize>().ok()) {
        Some(count @ 2..)
            if reading.origins.is_none() && matches!(part.constraint, Constraint::Instantiation { .. }) =>
        {
            format!(", with all {count} that are written as {}x{count}", fix.old)
        }
        _ => String::new(),
    }
}

/// What the label would leave the author of a model wondering about.
fn literal_remark(fix: &NumberFix, literal: Option<LiteralEdit>) -> String {
    match literal {
        Some(LiteralEdit { old, changes_more: true, .. }) if old == fix.old => {
            ", which changes other numbers too".to_owned()
        }
        Some(LiteralEdit { old, new, changes_more: true, .. }) => {
            format!(": write {new} for {old}, which changes other numbers too")
        }
        Some(LiteralEdit { old, new, .. }) if old != fix.old => format!(": write {new} for {old}"),
        _ => String::new(),
    }
}

impl Wording<'_> {
    fn fix(self, fix: &NumberFix) -> String {
        let (old, new) = (fix.old, fix.new);
        let verb = if new > old { "Raise" } else { "Lower" };
        let change = match &fix.subject {
            Subject::Domain { variables, side } => {
                let name = self.domain_name(variables).replace("the domain of ", "");
                match side {
                    _ if self.reading.model.variable(variables[0]).domain.size() == 1 => {
                        format!("Change {name} from {old} to {new}")
                    }
                    Side::Low => format!("Move the lower bound of {name} from {old} to {new}"),
                    _ => format!("{verb} the upper bound of {name} from {old} to {new}"),
                }
            }
            Subject::Part { part, .. }
                if let Constraint::Instantiation { list, .. } = &part.constraint
                    && list.len() == 1 =>
            {
                format!("Change the clue {} from {old} to {new}", self.terms(list))
            }
            Subject::Part { part, section, position } => match self.role(part, section, *position) {
                Some(role) => format!("{verb} {role} from {old} to {new}"),
                None => format!("Change {old} to {new} in {}", self.statement(part)),
            },
        };
        match fix.objective {
            Some(objective) => format!("{change}, and the objective reaches {objective}"),
            None => change,
        }
    }

    /// "the capacity", "the length of s[2]".
    fn role(self, part: &Part, section: &str, position: Option<usize>) -> Option<String> {
        let whole = self.reading.model.constraint(part.owner);
        let of = |noun: &str, items: &[Expression]| {
            let item = position.and_then(|position| items.get(position));
            Some(item.map_or(format!("each such {noun}"), |item| {
                format!("the {noun} of {}", self.terms(std::slice::from_ref(item)))
            }))
        };
        let is_exact = |condition: &Condition| matches!(condition, Condition::Compare(Relation::Equal, _));
        match (section, whole) {
            ("condition", Constraint::Cumulative { .. } | Constraint::BinPacking { .. }) => {
                Some("the capacity".to_owned())
            }
            ("condition" | "limit", Constraint::Knapsack { .. }) if part.path == [Piece::Weight] => {
                Some("the capacity".to_owned())
            }
            ("limits" | "conditions", _) => Some("the capacity of a bin".to_owned()),
            ("condition", Constraint::Sum(sum)) if is_exact(&sum.condition) => Some("the total".to_owned()),
            ("condition", Constraint::Count { condition, .. }) if is_exact(condition) => Some("the count".to_owned()),
            ("condition", _) => Some("the limit".to_owned()),
            ("lengths", Constraint::Cumulative { origins, .. }) => of("length", origins),
            ("lengths", Constraint::NoOverlap { origins, .. }) => of("length", &origins.concat()),
            ("lengths", Constraint::Ordered { list, .. }) => of("length", list),
            ("heights", Constraint::Cumulative { origins, .. }) => of("height", origins),
            ("sizes", Constraint::BinPacking { list, .. }) => of("size", list),
            ("coeffs", Constraint::Sum(sum)) => of("coefficient", &sum.list),
            ("weights", Constraint::Knapsack { weight, .. }) => of("weight", &weight.list),
            ("profits", Constraint::Knapsack { profit, .. }) => of("profit", &profit.list),
            ("occurs", Constraint::Cardinality { values, .. }) => of("count", values),
            _ => None,
        }
    }
}
