//! The words for facts and parts, which steps, hints and members share.

use itertools::Itertools;

use crate::explain::Fact;
use crate::model::{Constraint, Domain, Expression, Part, Piece, Value, VariableId};
use crate::reader::{Reading, Whereabouts};
use crate::report::labels::Length;
use crate::text::{counted, listed};
use crate::writer::{Infix, block_names};

/// How much a sentence spells out. What does not fit is counted or named by its kind, and never cut off.
#[derive(Clone, Copy)]
pub struct Room {
    /// Of a list.
    pub items: usize,
    /// In characters.
    pub statement: usize,
    pub set: usize,
    pub has_note: bool,
}

#[derive(Clone, Copy)]
pub struct Wording<'a> {
    pub reading: &'a Reading,
    /// See [`super::Explanation::optimum`].
    pub optimum: Option<Value>,
    pub room: Room,
}

/// With its indent, a longer step wraps more than once in a terminal.
const LONGEST_SENTENCE: usize = 190;

impl Room {
    pub const WHOLE: Self = Self { items: usize::MAX, statement: usize::MAX, set: usize::MAX, has_note: false };
    pub const BRIEF: Self = Self { items: 3, statement: 60, set: 30, has_note: false };
    /// From the widest to the narrowest.
    const ALL: [Self; 7] = [
        Self { items: 10, statement: 70, set: 40, has_note: true },
        Self { items: 5, statement: 60, set: 30, has_note: true },
        Self { items: 6, statement: 60, set: 30, has_note: false },
        Self { items: 4, statement: 50, set: 24, has_note: false },
        Self { items: 3, statement: 30, set: 20, has_note: false },
        Self { items: 2, statement: 0, set: 16, has_note: false },
        Self { items: 1, statement: 0, set: 12, has_note: false },
    ];

    pub fn of(length: Length) -> Self {
        if length == Length::Whole { Self::WHOLE } else { Self::BRIEF }
    }
}

impl Wording<'_> {
    /// The sentence, with as much room as keeps it short.
    pub fn fitted(self, sentence: impl Fn(Self) -> String) -> String {
        let mut text = String::new();
        for room in Room::ALL {
            text = sentence(Self { room, ..self });
            if text.chars().count() <= LONGEST_SENTENCE {
                break;
            }
        }
        text
    }

    pub fn name(&self, variable: VariableId) -> &str {
        &self.reading.model.variable(variable).name
    }

    /// `x[2][], y and 3 more`.
    pub fn names(self, variables: impl IntoIterator<Item = VariableId>) -> String {
        listed(
            block_names(&self.reading.model, &variables.into_iter().sorted_unstable().collect_vec()),
            self.room.items,
        )
    }

    pub fn terms(self, terms: &[Expression]) -> String {
        listed(Length::Whole.infix(&self.reading.model).items(terms, None), self.room.items)
    }

    /// `None` if there is no room for them.
    pub fn values(self, variable: VariableId, values: &Domain) -> Option<String> {
        let is_symbolic = !self.reading.model.counts_values_of(variable);
        let count = if is_symbolic { values.size() } else { values.intervals().len() as u64 };
        let text =
            (count <= self.room.set as u64).then(|| Length::Whole.values(&self.reading.model, variable, values))?;
        Some(text).filter(|text| values.size() == 1 || text.chars().count() <= self.room.set.max(24))
    }

    /// What is said of a variable: "= 5", "≥ 3", "∉ {1, 4}".
    pub fn predicate(self, (variable, allowed): &Fact) -> String {
        let declared = &self.reading.model.variable(*variable);
        let (allowed, excluded) =
            (declared.domain.intersection(allowed), declared.domain.intersection(&allowed.complement()));
        let Some((low, high)) = allowed.bounds() else { return "has no value left".to_owned() };
        let with = |relation: &str, values: &Domain| Some(format!("{relation} {}", self.values(*variable, values)?));
        let is_number = self.reading.model.counts_values_of(*variable);
        let text = match excluded.bounds() {
            _ if low == high => with("=", &allowed),
            Some((_, last)) if last < low && is_number => Some(format!("≥ {low}")),
            Some((first, _)) if first > high && is_number => Some(format!("≤ {high}")),
            None => with("∈", &allowed),
            _ if excluded.size() == 1 => with("≠", &excluded),
            _ => [with("∈", &allowed), with("∉", &excluded)].into_iter().flatten().min_by_key(String::len),
        };
        text.unwrap_or_else(|| format!("has {} left", counted(allowed.size(), "value")))
    }

    pub fn fact(self, fact: &Fact) -> String {
        format!("{} {}", self.name(fact.0), self.predicate(fact))
    }

    /// Cells of which the same is said share it: "x[2][] ≥ 3".
    pub fn facts<'f>(self, facts: impl IntoIterator<Item = &'f Fact>) -> String {
        let mut known: Vec<Fact> = Vec::new();
        let mut positions = rustc_hash::FxHashMap::<VariableId, usize>::default();
        for (variable, allowed) in facts {
            match positions.get(variable) {
                Some(&position) => known[position].1 = known[position].1.intersection(allowed),
                None => {
                    positions.insert(*variable, known.len());
                    known.push((*variable, allowed.clone()));
                }
            }
        }
        let predicates = known.iter().map(|fact| self.predicate(fact)).collect_vec();
        let mut groups = predicates.iter().zip(&known).map(|(predicate, fact)| (predicate, fact.0)).into_group_map();
        let mut texts = Vec::new();
        for predicate in &predicates {
            let variables = groups.remove(predicate).unwrap_or_default().into_iter().sorted_unstable().collect_vec();
            texts.extend(block_names(&self.reading.model, &variables).map(|name| format!("{name} {predicate}")));
        }
        listed(texts, self.room.items)
    }

    /// The demand to beat an optimum is not.
    pub fn is_written(self, part: &Part) -> bool {
        part.owner.index() < self.reading.model.constraints.len()
    }

    pub fn whereabouts(self, part: &Part) -> Option<Whereabouts> {
        self.is_written(part).then(|| self.reading.part_whereabouts(part))
    }

    pub fn line(self, part: &Part) -> Option<usize> {
        self.whereabouts(part).map(|whereabouts| whereabouts.line)
    }

    /// "row 3", for a part of a matrix.
    pub fn matrix_line(self, part: &Part) -> Option<String> {
        match part.path.last()? {
            Piece::Row(row) => Some(format!("row {}", row + 1)),
            Piece::Column(column) => Some(format!("column {}", column + 1)),
            _ => None,
        }
    }

    /// What it says, or else its kind.
    pub fn statement(self, part: &Part) -> String {
        if !self.is_written(part) {
            return format!("the aim to beat {}", self.optimum.unwrap_or_default());
        }
        let most_items = self.room.statement.saturating_add(1);
        let text = Infix { model: &self.reading.model, most_items }.constraint(&part.constraint);
        let fits = |text: &String| text.chars().count() <= self.room.statement;
        // A turn of a loop is better told by its own cells and numbers, unless pycsp3 has put others in their place.
        let origin = self.whereabouts(part).and_then(|place| place.origin);
        let is_turn = !part.is_whole() || origin.as_ref().is_some_and(|origin| !origin.bindings.is_empty());
        let quotation = origin.and_then(|origin| origin.expression).filter(fits);
        let is_clearer = is_turn && !text.contains("aux_gb");
        let text = Some(text).filter(fits);
        (if is_clearer { text.or(quotation) } else { quotation.or(text) }).unwrap_or_else(|| self.kind(part))
    }

    /// "the sum".
    pub fn kind(self, part: &Part) -> String {
        format!("the {}", noun(&part.constraint))
    }

    /// "14 counts".
    pub fn counted_kind(self, parts: &[&Part]) -> String {
        let nouns = parts.iter().map(|part| noun(&part.constraint)).all_equal_value();
        counted(parts.len(), &nouns.unwrap_or_else(|_| "constraint".to_owned()))
    }

    /// " (line 12)", with no note and no turn of a loop.
    pub fn lines(self, parts: &[&Part]) -> String {
        let places = parts.iter().filter_map(|part| self.whereabouts(part));
        Whereabouts::lines_of(places).map_or(String::new(), |lines| format!(" ({lines})"))
    }

    /// Its author's name for it, or else its statement.
    pub fn title(self, part: &Part) -> String {
        let name = self.is_written(part).then(|| self.reading.constraint_name(part.owner)).flatten();
        let name = name.filter(|name| part.path.is_empty() && name.len() <= self.room.statement.max(24));
        name.map_or_else(|| self.statement(part), String::from)
    }

    /// " (line 12)", with the note if there is room.
    pub fn source(self, parts: &[&Part]) -> String {
        let ends = parts.iter().filter(|part| self.is_written(part)).minmax_by_key(|part| (part.owner, &part.path));
        let ends = ends.into_option().into_iter().flat_map(<[_; 2]>::from);
        let Some((first, last)) = ends.filter_map(|part| self.whereabouts(part)).collect_tuple() else {
            return String::new();
        };
        let lines = first.spanning(&last, parts.len());
        let written = parts.iter().filter(|part| self.room.has_note && self.is_written(part));
        match written.map(|part| Length::Whole.note(self.reading, part.owner)).all_equal_value() {
            Ok(Some(note)) => format!(" ({lines}, “{note}”)"),
            _ => format!(" ({lines})"),
        }
    }

    /// "x < y (line 3)", or for several that are alike "x < y and 4 like it (lines 3 to 7)".
    pub fn reference(self, parts: &[&Part]) -> String {
        let titles = match parts {
            [only] => self.title(only),
            [first, ..] if !self.is_written(first) => self.title(first),
            [first, ..] if self.title(first) == self.kind(first) => counted(parts.len(), &noun(&first.constraint)),
            [first, second] if self.room.items > 4 && self.title(first) != self.title(second) => {
                format!("{} and {}", self.title(first), self.title(second))
            }
            [first, others @ ..] => format!("{} and {} like it", self.title(first), others.len()),
            [] => String::new(),
        };
        titles + &self.source(parts)
    }
}

fn noun(constraint: &Constraint) -> String {
    match constraint {
        Constraint::Intension(_) => "constraint".to_owned(),
        Constraint::Extension { .. } => "table".to_owned(),
        Constraint::Instantiation { .. } => "clue".to_owned(),
        Constraint::Sum(_) | Constraint::Count { .. } | Constraint::Clause { .. } => constraint.name().to_owned(),
        other => format!("{} constraint", other.name()),
    }
}

pub fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map_or_else(String::new, |first| first.to_uppercase().chain(characters).collect())
}
